"""Records with ages: a time and a status, two lists of times, or the bounds of intervals."""

import math
import re
from itertools import pairwise

import numpy as np

from outlast._base.arguments import Count, Duration, Range
from outlast._base.arrays import Bools, Floats
from outlast._base.doubts import Choice
from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.formats.cells import as_text
from outlast.formats.records.dated import check_dates_beside_times
from outlast.formats.records.lives import Lives, counts, own_unit, refuse_rows
from outlast.formats.records.status import Status, given_words, heed_words, read_status, refuse_disagreement
from outlast.formats.records.vocabulary import spelling
from outlast.formats.tables import Table

_UPPER = Range(0, ends="[]", power=1)
_OPEN_END = re.compile(r"-1([.,]0*)?")
_STILL_RUNNING = re.compile(r"[>≥]=?\s*(\d.*)|(\d.*?)\s*\+")
_FEWEST_TIED = 3


def read_times(table: Table, unit: str | None) -> Lives:
    _require_time(table)
    unit = unit or own_unit(table, "time")
    times, marked = marked_times(table, unit)
    status = read_status(table, by_mode=marked is None)
    if "failure date" in table:
        dated = Status("failure date", ~table.profile("failure date").blank)
        table.use("failure date")
        if status is None:
            table.note(msg("no date of failure means suspended"))
        else:
            refuse_disagreement(table, status.name, dated.name, dated.failed & ~status.failed)
        status = status or dated
    if marked is not None:
        if status:
            refuse_disagreement(table, status.name, "time", marked & status.failed)
        status = status or Status("time", ~marked)
    status = status or _status_by_time(table, times)
    check_dates_beside_times(table, times, unit)
    if status is None:
        return Lives(times, times, counts(table), unit, told=False)
    if status.interval is not None:
        text = msg(
            "the unit failed in an interval, but has one time. Name the bounds with --column lower=HEADER and"
            " --column upper=HEADER."
        )
        refuse_rows(table, status.interval, text)
    lower = times if status.left is None else np.where(status.left, 0.0, times)
    return Lives(lower, np.where(status.failed, times, np.inf), counts(table), unit, status)


def _require_time(table: Table) -> None:
    """Where it is missing, offer each column of numbers; with its own status, if samples stand side by side."""
    if "time" in table:
        return
    profiles = {name: table.profile(name) for name in table.others}
    flags = [name for name, one in profiles.items() if len(one.sample) <= 2 and not one.is_empty and not one.is_unique]
    times = [name for name, one in profiles.items() if one.numbers is not None and name not in flags and not one.is_ids]
    samples = [(a, b) for a, b in pairwise(profiles) if a in times and b in flags]
    if len(samples) > 1:
        choices = [
            table.naming(
                {"time": time, "status": flag}, msg('you want the sample "{name}"', name=table.headers[time]),
                ignore=[table.headers[name] for pair in samples if time not in pair for name in pair],
            )
            for time, flag in samples
        ]  # fmt: skip
        question = msg("it seems to hold samples side by side: {names}.", names=[table.headers[a] for a, _ in samples])
        table.refuse(question, [name for pair in samples for name in pair], choices)
    periods = [name for name, one in profiles.items() if one.is_numbering]
    if "period" in table.meanings and periods and len(times) == 1 and profiles[times[0]].holds_counts:
        question = msg('"{name}" may hold the times of failures, or count them.', name=table.headers[times[0]])
        choices = [
            table.naming({"time": times[0]}, msg("it holds the times of failures")),
            table.naming(
                {"period": periods[0], "number failed": times[0]}, msg("it counts the failures in each period")
            ),
        ]
        table.refuse(question, times, choices)
    table.require("time", among=times or None)


def marked_times(table: Table, unit: str | None) -> tuple[Floats, Bools | None]:
    """The times, and which of them are written like "1000+" or ">1000", if any is."""
    try:
        return table.numbers("time", Duration, unit=unit), None
    except InputError:
        found = [_STILL_RUNNING.fullmatch(as_text(cell).strip()) for cell in table.raw("time")]
        if not any(found):
            raise
    cells = zip(found, table.raw("time"), strict=True)
    table.replace_cells("time", [(match[1] or match[2]) if match else cell for match, cell in cells])
    table.note(msg('a time with "+" or ">" means suspended'))
    return table.numbers("time", Duration, unit=unit), np.array(list(map(bool, found)))


def _status_by_time(table: Table, times: Floats) -> Status | None:
    """A test that was stopped leaves its survivors at one time, the longest. The user's words may be that time."""
    last = times == times.max()
    word = spelling(as_text(table.raw("time")[int(np.argmax(last))]))
    if kind := given_words(table).get(word):
        heed_words(table, [word])
        return Status("time", ~last if kind == "suspended" else np.ones(len(table), bool))
    if tied := survivors_at_end(times, counts(table)):
        question = msg(
            'there is no status, so all units count as failed; but {n} share the longest time under "{name}", as'
            " the survivors of a test would.",
            n=tied, name=table.headers["time"],
        )  # fmt: skip
        choices = [
            Choice(msg("those units did not fail"), {"suspended_words": [word]}),
            Choice(msg("they failed"), {"failed_words": [word]}),
        ]
        table.ask(question, ["time"], choices)
    return None


def survivors_at_end(times: Floats, weights: Floats) -> int:
    """The number of units at the longest time, if they are so many that a test seems to have stopped there."""
    last = times == times.max()
    tied = int(weights[last].sum())
    if tied < _FEWEST_TIED or last.all():
        return 0
    most_elsewhere = np.bincount(np.unique(times[~last], return_inverse=True)[1], weights[~last]).max()
    return tied if tied > 2 * most_elsewhere else 0


def read_two_lists(table: Table, unit: str | None) -> Lives:
    """The times of failures in one column and of suspensions in another, each perhaps with its own counts."""
    _require_time(table)
    unit = unit or own_unit(table, "time", "suspension time")
    failed, running = (table.numbers(name, Duration, blank=math.nan, unit=unit) for name in ("time", "suspension time"))
    both = ~np.isnan(failed) & ~np.isnan(running)
    one_unit = [
        name for name in table.others if table.profile(name).names_an_asset or table.profile(name).says("serial|id$")
    ]
    for name in [
        name
        for name in ("count", "status", "failed", "entry", "right truncation", *one_unit)
        if name in table and both.any()
    ]:
        question = msg(
            'the row has the times of a failure and of a suspension, and "{name}" may belong to either.',
            name=table.headers[name],
        )
        choices = [
            table.ignoring([name], msg("they are two lists of different units")),
            table.ignoring(["suspension time"], msg('"{name}" is right', name=table.headers["time"])),
        ]
        table.refuse(question, [name, "suspension time"], choices, row=int(np.argmax(both)))
    rows = [np.flatnonzero(~np.isnan(times)) for times in (failed, running)]
    weights = [
        (table.numbers(name, Count, blank=math.nan) if name in table else counts(table))[own]
        for name, own in zip(("number failed", "number suspended"), rows, strict=True)
    ]
    lower, count, every = np.append(failed[rows[0]], running[rows[1]]), np.concatenate(weights), np.concatenate(rows)
    refuse_rows(table, np.isnan(count), msg("the time has no count beside it. Fill it in."), every)
    table.note(msg('"{name}" lists the units that did not fail', name=table.headers["suspension time"]))
    return Lives(lower, np.append(failed[rows[0]], np.full(len(rows[1]), np.inf)), count, unit, rows=every)


def read_bounds(table: Table, unit: str | None) -> tuple[Floats, Floats]:
    """NaN for a lower bound that is not given, and infinity for an upper one."""
    table.require("lower", "upper")
    lower = table.numbers("lower", Duration, blank=math.nan, unit=unit)
    try:
        return lower, table.numbers("upper", _UPPER, blank=math.inf, unit=unit)
    except InputError:
        table.replace_cells("upper", ["" if _OPEN_END.fullmatch(as_text(x).strip()) else x for x in table.raw("upper")])
    table.note(msg("an upper bound of -1 means still running"))
    return lower, table.numbers("upper", _UPPER, blank=math.inf, unit=unit)


def read_intervals(table: Table, unit: str | None) -> Lives:
    """With a time in place of the upper bound, as Weibull++ has it, a suspended unit ran until that time."""
    until_time = "upper" not in table and "time" in table
    if until_time:
        table.reassign("time", "upper")
    unit = unit or own_unit(table, "lower", "upper")
    lower, upper = read_bounds(table, unit)
    endless = upper == np.inf
    refuse_rows(table, np.isnan(lower) & endless, msg("both lower and upper are empty. Fill in one of them."))
    refuse_rows(table, lower > upper, msg("lower is above upper. Swap them."))
    if (status := read_status(table, by_mode=not endless.any())) is not None:
        running = ~status.failed
        if status.left is not None:
            refuse_rows(table, status.left & (lower > 0) & (lower < upper) & ~endless, _contradicts(table, status))
            lower, upper = np.where(status.left, 0.0, lower), np.where(status.left & endless, lower, upper)
            endless = upper == np.inf
        lower = np.where(running & ~endless & (np.isnan(lower) | until_time | table.is_named("upper")), upper, lower)
        if until_time:  # with no earlier inspection, the time is that of the failure itself
            lower = np.where(np.isnan(lower), upper, lower)
        refuse_rows(table, np.where(running, (upper > lower) & ~endless, endless), _contradicts(table, status))
        upper = np.where(running, np.inf, upper)
    lower = np.nan_to_num(lower)
    times = table.profile("time").numbers if "time" in table else None
    if times is not None and ((times >= lower) & (times <= upper) | np.isnan(times)).all():
        table.pass_over("time", msg('agrees with "{name}"', name=table.headers["upper"]))
    status = status or (Status("upper", ~endless) if endless.any() else None)
    return Lives(lower, upper, counts(table), unit, status, told=status is not None)


def _contradicts(table: Table, status: Status) -> str:
    return msg(
        "the status contradicts upper. Leave upper empty only for a unit still running, or give {flags}.",
        flags=table.spelt(table.ignoring([status.name])),
    )
