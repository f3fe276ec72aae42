"""Headers that mean different things in different layouts. Their values settle which, or else the user must."""

import numpy as np

from outlast._base import units
from outlast._base.doubts import Choice
from outlast._base.messages import msg
from outlast.formats.cells import as_text
from outlast.formats.headers import word_of
from outlast.formats.records.counted import GROUPS
from outlast.formats.records.lives import share_unit
from outlast.formats.records.status import given_words, words_of
from outlast.formats.records.vocabulary import INTERVAL, LEFT, RIGHT
from outlast.formats.tables import Table

TIMES = ("time", "gap", "lower", "upper", "entry", "right truncation", "suspension time")
_CLOCKS = ("time", "gap", "lower", "upper", "start", "period")
_PLAIN_ENDS = frozenset({"start", "end", "stop", "start time", "end time", "начало", "конец", "окончание"})
"""These head dates in a log, the bounds of an interval in Minitab and JMP, and ages of entry and exit in R."""
_LIKELY_DAYS = 32874, 55153
"""The day numbers from 1990 to 2050."""
_SERIAL_FROM = 100
_ALL_DIFFERENT_FROM = 6
"""So many counts seldom all differ."""


def settle_meanings(table: Table, history: bool) -> None:
    if "calendar period" in table:
        table.reassign("calendar period", "period")
    for name in ("entry", "lower", "upper", "gap", "period", "restored", "suspension time", "count", "time"):
        # A weak header over words, or over nothing, was no more than a label.
        if table.is_weak(name) and (table.profile(name).is_text or table.profile(name).is_empty):
            table.reassign(name, None)
    if "period" in table and (any(name in table for name in _CLOCKS[:-1]) or table.profile("period").numbers is None):
        table.reassign("period", None)
    _settle_ends(table)
    _settle_failed(table, history)
    _settle_count(table)
    _settle_unit(table)
    share_unit(table, *TIMES)


def _settle_ends(table: Table) -> None:
    if "lower" in table and "upper" in table and table.profile("lower").is_dates:
        if "time" in table:
            table.reassign("lower", None)
            table.reassign("upper", None)
        else:
            choices = [
                table.naming(
                    {"start": "lower", "failure date": "upper"}, msg("units served from the one until they failed")
                ),
                table.naming({"start": "lower", "end": "upper"}, msg("another column tells which of them failed")),
            ]
            question = msg(
                '"{a}" and "{b}" hold dates, where ages are needed.', a=table.headers["lower"], b=table.headers["upper"]
            )
            table.refuse(question, ["lower", "upper"], choices)
    if "start" in table and not _holds_dates(table, "start"):
        if any(name in table for name in ("time", "gap", "upper")) or "end" not in table:
            table.reassign("start", None)
        else:
            _settle_numbered_ends(table)
    lone = "start" in table and "lower" in table and "upper" not in table and "last seen" not in table
    if lone and (table.profile("lower").is_dates or "time" not in table):
        table.reassign("lower", "last seen")
    if "lower" in table and "upper" not in table and "time" in table:
        if not (table.is_named("lower") or table.profile("lower").says("last|lower|нижн")):
            question = msg('"{name}" stands beside a time, and has no upper bound.', name=table.headers["lower"])
            table.refuse(question, ["lower"], [*_entry_or_interval(table, "lower", "time"), table.ignoring(["lower"])])
        if table.profile("lower").is_dates:
            table.reassign("lower", None)


def _holds_dates(table: Table, name: str) -> bool:
    profile = table.profile(name)
    if profile.numbers is None:
        return True  # or else text, which will be refused as no date
    if table.is_named(name) or word_of(profile.header) not in _PLAIN_ENDS:
        return profile.is_day_numbers or "time" not in table
    likely = len(profile.filled) and _LIKELY_DAYS[0] < profile.filled.min() <= profile.filled.max() < _LIKELY_DAYS[1]
    if likely and "end" in table and "time" not in table:
        question = msg('the numbers under "{name}" are taken as a spreadsheet\'s dates.', name=profile.header)
        table.ask(
            question, [name], [table.naming({"start": name}, msg("it is so")), *_entry_or_interval(table, name, "end")]
        )
    return bool(likely)


def _entry_or_interval(table: Table, first: str, second: str) -> list[Choice]:
    return [
        table.naming({"lower": first, "upper": second}, msg("the unit failed between the two")),
        table.naming({"entry": first, "time": second}, msg("the unit was watched from the one age to the other")),
    ]


def _settle_numbered_ends(table: Table) -> None:
    start, end = table.profile("start"), table.profile("end")
    statuses = [name for name in ("status", "failed", "censored") if name in table and not _holds_counts(table, name)]
    censoring = any(set(words_of(table, name)[0]) & (LEFT | RIGHT | INTERVAL) for name in statuses)
    open_ended = end.numbers is not None and not (np.isfinite(end.numbers) & (end.numbers >= 0)).all()
    counted = any(name in table for name in ("count", "number failed", "failed"))
    if not (censoring or start.blank.any() or open_ended or (counted and not statuses)):
        question = msg(
            '"{a}" and "{b}" hold ages, which may bound a failure or the time that a unit was watched.',
            a=start.header, b=end.header,
        )  # fmt: skip
        table.refuse(question, ["start", "end"], _entry_or_interval(table, "start", "end"))
    table.reassign("start", "lower")
    table.reassign("end", "upper")


def _holds_counts(table: Table, name: str) -> bool:
    """Whether a column that may be a status holds other numbers than 0 and 1, or the user's own codes."""
    if name not in table or name == "status":
        return False
    words = table.profile(name).cells[0]
    if len(words) <= 3 and not given_words(table).keys().isdisjoint(words_of(table, name)[0]):
        return False
    if set(words[:4]) <= {"0", "1", "True", "False", ""} and len(words) <= 3:
        return False
    return bool(len(numbers := table.profile(name).filled)) and not np.isin(numbers, (0, 1)).all()


def _settle_failed(table: Table, history: bool) -> None:
    """The headers "failed" and "censored" stand over a status, over counts, or over times."""
    clock = next((name for name in _CLOCKS if name in table), None)
    if "failed" in table and "start" in table and "failure date" not in table:
        profile = table.profile("failed")
        if profile.is_dates or profile.is_day_numbers or profile.is_empty:
            table.reassign("failed", "failure date")
    failed, censored = _holds_counts(table, "failed"), _holds_counts(table, "censored")
    counted = any(name in table for name in GROUPS)
    if clock is None:
        if failed and not censored:
            _refuse_periods(table)
        if failed:
            table.reassign("failed", "time")
        if censored and "time" in table:
            table.reassign("censored", "suspension time")
        return
    if "failed" in table and "number failed" not in table:
        profile = table.profile("failed")
        by_period = history and (clock == "period" or table.profile(clock).is_numbering)
        numbered = failed and profile.is_run and profile.filled[0] == 1 and not (by_period or counted or censored)
        if numbered and (history or not profile.says("failures|failed|отказы|отказов|отказало")):
            table.pass_over(table.reassign("failed", None), msg("unique ids"))
        coded = profile.says("event|observed|событие|признак") and not table.is_named("failed")
        if "failed" in table and not coded and profile.holds_counts and (failed or censored or counted or by_period):
            table.reassign("failed", "number failed")
    if "censored" in table and (censored or ("number failed" in table and table.profile("censored").holds_counts)):
        _settle_censored(table)


def _refuse_periods(table: Table) -> None:
    """Whole numbers under "failures" are times, unless some other column could name the periods that they fell in."""
    profile = table.profile("failed")
    periods = [
        name
        for name in table.others
        if not (other := table.profile(name)).is_constant and other.is_unique and not other.names_a_label
    ]
    if table.is_named("failed") or not profile.holds_counts or not (periods or profile.filled.min() == 0):
        return
    choices = [table.naming({"time": "failed"}, msg("it holds the times of failures"))]
    for name in (name for name in periods if table.profile(name).numbers is not None):
        answer = msg('it counts the failures up to each time under "{name}"', name=table.headers[name])
        choices.append(table.naming({"time": name, "number failed": "failed"}, answer))
    table.refuse(
        msg('"{name}" may hold the times of failures, or count them.', name=profile.header),
        ["failed", *periods],
        choices,
    )


def _settle_censored(table: Table) -> None:
    profile = table.profile("censored")
    if "number failed" not in table:
        if "time" in table and (
            profile.blank.any() or table.unit("censored") or table.profile("time").says("fail|ttf|отказ")
        ):
            table.reassign("censored", "suspension time")
            return
        choices = [table.naming({"suspension time": "censored"}, msg("it holds the times of units that did not fail"))]
        if profile.holds_counts and len(profile.words) <= 3:
            codes = list(filter(None, profile.words))
            choices.append(
                table.naming(
                    {"status": "censored"},
                    msg("units with {words} did not fail", words=codes[-1]),
                    suspended_words=codes[-1:],
                )
            )
        question = msg('"{name}" holds other numbers than 0 and 1.', name=profile.header)
        table.refuse(question, ["censored"], [*choices, table.ignoring(["censored"])])
    if "number suspended" in table:
        table.reassign("censored", "suspension time")
    elif not profile.says("surviv|running|работает"):
        table.reassign("censored", "number suspended")
    else:
        choices = [
            table.naming({"number suspended": "censored"}, msg("those units left the test at that time")),
            table.naming({"remaining": "censored"}, msg("they are all that still work of one group")),
            table.naming({"found sound": "censored"}, msg("each row is another group, inspected once")),
        ]
        table.refuse(msg('it is not clear which units "{name}" counts.', name=profile.header), ["censored"], choices)


def _settle_count(table: Table) -> None:
    """The headers "number" and "units" stand over counts, or over the units' own numbers."""
    if not table.is_weak("count") or word_of(table.headers["count"]) not in ("number", "units"):
        return
    profile = table.profile("count")
    if profile.is_numbering:
        table.reassign("count", None)
    elif len(table) > 1 and profile.is_unique and profile.is_whole and "number failed" not in table:
        like_ids = profile.is_run or profile.filled.min() >= _SERIAL_FROM or len(table) >= _ALL_DIFFERENT_FROM
        if like_ids:
            choices = [
                table.naming({"count": "count"}, msg("it counts the units in each row")),
                table.ignoring(["count"], msg("it only tells the units apart")),
            ]
            table.refuse(
                msg('"{name}" may hold counts, or the numbers of the units.', name=profile.header), ["count"], choices
            )


def _settle_unit(table: Table) -> None:
    """A column may give the unit of the times in its row."""
    for name in table.others if "time unit" not in table else ():
        profile = table.profile(name)
        if name in table.used or profile.is_empty or not all(map(units.find_unit, profile.sample)):
            continue
        if profile.says("unit|uom|ед|размерн") or (len(profile.sample) > 1 and max(map(len, profile.sample)) > 1):
            table.reassign(name, "time unit")
            break
        if len(profile.sample[0]) > 1 and not any(map(table.unit, TIMES)):
            question = msg(
                '"{name}" may give the unit of the times ({words}), and is not used.',
                name=profile.header,
                words=profile.sample,
            )
            table.ask(question, [name], [table.naming({"time unit": name}, msg("it does")), table.ignoring([name])])
    if "time unit" not in table:
        return
    profile = table.profile("time unit")
    found = {units.find_unit(word) for word in profile.words}
    for name in (name for name in TIMES if name in table):
        if table.unit(name) and found != {units.find_unit(table.unit(name) or "")}:
            question = msg('"{a}" and the header "{b}" give different units.', a=profile.header, b=table.headers[name])
            if not table.is_named("time unit"):
                choices = [
                    table.naming({"time unit": "time unit"}, msg('"{name}" is right', name=profile.header)),
                    table.ignoring(["time unit"], msg('"{name}" is right', name=table.headers[name])),
                ]
                table.refuse(question, ["time unit", name], choices)
        if not profile.is_constant:
            pairs = zip(map(as_text, table.raw(name)), table.text("time unit"), strict=True)
            table.replace_cells(
                name, [f"{time} {unit or '?'}" if time.strip()[-1:].isdigit() else time for time, unit in pairs]
            )
        table.set_unit(name, profile.sample[0] if profile.sample else None)
    table.use("time unit")
