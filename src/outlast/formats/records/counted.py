"""Records that count failures: at inspections, in a life table, or in the periods of one system's history."""

import numpy as np

from outlast._base import units
from outlast._base.arguments import Count, Duration, Whole
from outlast._base.arrays import Floats
from outlast._base.doubts import Choice
from outlast._base.messages import msg
from outlast.formats.records.lives import Lives, own_unit, refuse_rows
from outlast.formats.records.timed import read_bounds
from outlast.formats.tables import Table

COUNTS = ("number failed", "cumulative failures", "remaining")
GROUPS = ("inspected", "found sound", "at risk", "group size", "remaining", "number suspended")
_FOLLOWED = ("at risk", "group size", "remaining")
_FIRST_YEAR = 1900
_LAST_OF_A_YEAR = (12, 52, 53)


def is_counted(table: Table, history: bool) -> bool:
    """Whether the table needs `read_counted`. If its numbers of failures only weigh the rows, they become its count."""
    statuses = any(name in table for name in ("status", "failed", "censored"))
    by_periods = history and ("period" in table or ("time" in table and are_periods(table.profile("time").filled)))
    if by_periods and "count" in table and not statuses and not any(name in table for name in COUNTS):
        table.reassign("count", "number failed")
    if not any(name in table for name in COUNTS):
        return "period" in table
    if any(name in table for name in (*GROUPS, "cumulative failures")) or (history and "upper" not in table):
        return True
    name, header = "number failed", table.headers["number failed"]
    if "count" in table and table.is_named("count") and "upper" not in table:
        table.reassign("count", "inspected")
        return True
    if "count" in table:
        question = msg('"{a}" and "{b}" both count units.', a=table.headers["count"], b=header)
        table.refuse(question, ["count", name], [*group_choices(table, "count", name), table.ignoring([name])])
    if "upper" not in table and not table.is_named(name):
        choices = [table.naming({"count": name}, msg("it counts the units in each row"))]
        if np.isin(table.profile(name).filled, (0, 1)).all():
            choices.append(table.naming({"failed": name}, msg("1 means failed")))
        for other in table.others:
            if table.profile(other).holds_counts and not table.profile(other).is_ids:
                choices += group_choices(table, other, name)
        question = msg(
            '"{name}" may count the units that failed at each time, or the repairs of one unit up to it.', name=header
        )
        table.refuse(question, [name], [*choices, table.ignoring([name])])
    table.reassign(name, "count")
    return False


def group_choices(table: Table, size: str, failed: str) -> list[Choice]:
    """What a number of units beside a number of failures may mean, as far as the values allow."""
    once = {"inspected": size, "number failed": failed}
    choices = [table.naming(once, msg("each row is another group, inspected once"))]
    sizes, failures = table.profile(size).numbers, table.profile(failed).numbers
    if sizes is None or failures is None:
        return choices
    failures, same = np.nan_to_num(failures), (sizes == sizes[0]).all()
    if same and failures.sum() <= sizes[0]:
        answer = msg("it is one group, and each row counts the failures since the row above")
        choices.append(table.naming({"group size": size, "number failed": failed}, answer))
    elif (sizes[1:] <= (sizes - failures)[:-1]).all():
        answer = msg("the rows follow one group from the start")
        choices.append(table.naming({"at risk": size, "number failed": failed}, answer))
    if same and (np.diff(failures) >= 0).all():
        answer = msg("it is one group, and each row counts all its failures so far")
        choices.append(table.naming({"group size": size, "cumulative failures": failed}, answer))
    return choices


def are_periods(times: Floats) -> bool:
    """Failures do not come at even steps."""
    steps = np.diff(times)
    return len(times) > 2 and bool(steps[0] > 0 and np.allclose(steps, steps[0]))


def follows_one_group(table: Table) -> str | None:
    """The column, if any, with which each row is read from the one above."""
    names = ["cumulative failures", *_FOLLOWED, *["inspected"] * ("lower" in table and "upper" in table)]
    return next((name for name in names if name in table), None)


def read_counted(table: Table, unit: str | None, history: bool) -> Lives:
    if not any(name in table for name in COUNTS):
        table.require("number failed", among=[name for name in table.others if table.profile(name).holds_counts])
    since, until, unit = _periods(table, unit)
    failures, before = _failures(table), np.append(0.0, until[:-1])
    if history:
        _refuse_running_totals(table, failures)
    if "inspected" in table and "cumulative failures" not in table and "lower" not in table:
        _refuse_one_group(table, until)
    once = "found sound" in table or ("inspected" in table and "cumulative failures" not in table and since is None)
    if once:
        sound = (
            table.numbers("found sound", Count)
            if "found sound" in table
            else table.numbers("inspected", Count) - failures
        )
        since = np.zeros(len(table)) if since is None else since
        table.note(msg("each row is another group, inspected once"))
    elif history or any(name in table for name in (*_FOLLOWED, "inspected", "cumulative failures")):
        if since is None:
            refuse_rows(
                table,
                (until <= before) & ((until > 0) | (failures > 0)),
                msg("the time is not after the one above. Give each row's end, counted from the start, in order."),
            )
            table.note(msg("failures are counted since the row above"))
        since, sound = (
            before if since is None else since,
            np.zeros(len(table)) if history else _withdrawn(table, failures),
        )
    else:
        sound = table.numbers("number suspended", Count, blank=0.0)
        table.note(
            msg("suspensions count at the end of their interval")
            if since is not None
            else msg("failures and suspensions count at the time in their row")
        )
        since = until if since is None else since
    refuse_rows(table, sound < 0, msg("more units fail or go on than there are. Check the counts."))
    rows = np.arange(len(table))
    lives = Lives(
        np.append(since, np.where(until < np.inf, until, since)), np.append(until, np.full(len(table), np.inf)),
        np.append(failures, sound), unit, rows=np.append(rows, rows),
    )  # fmt: skip
    if not once:  # a life table follows its units to its last row, and loses some on the way
        ages = lives.lower[len(table) :]
        lives.withdrawn = np.append(np.zeros(len(table), bool), ages < ages.max())
    lives.keep(np.append(until > 0 if history else failures > 0, sound > 0))
    return lives


def _periods(table: Table, unit: str | None) -> tuple[Floats | None, Floats, str | None]:
    """When each row's period began, if the table says; when it ended; and the unit of both."""
    if "upper" in table and "lower" in table:
        unit = unit or own_unit(table, "lower", "upper")
        lower, upper = read_bounds(table, unit)
        refuse_rows(table, lower > upper, msg("lower is above upper. Swap them."))
        return np.nan_to_num(lower), upper, unit
    if "period" in table and "time" not in table:
        numbers, own = _period_numbers(table), own_unit(table, "period")
        first, calendar = numbers.min(), "calendar" in table.spellings("period")[1].lower()
        if first <= _FIRST_YEAR:
            _refuse_late_start(table, "period", first)
        _raise_skipped(table, numbers)
        ends = numbers - (first - 1 if calendar or first > _FIRST_YEAR or first < 1 else 0)
        size = units.ratio(own, unit) if own and unit else 1.0
        return (ends - 1) * size, ends * size, unit or own
    name = "upper" if "upper" in table else "time"
    unit = unit or own_unit(table, name)
    if "period" in table.meanings and name in table and (times := table.profile(name)).is_run and len(table) > 1:
        _refuse_late_start(table, name, times.filled[0])
    return None, table.numbers(name, Duration, unit=unit), unit


def _period_numbers(table: Table) -> Floats:
    """Months and weeks that begin again at 1 go on into the next year."""
    numbers = table.numbers("period", Whole)
    falls = np.diff(numbers) < 0
    if not (falls.any() and np.isin(numbers[:-1][falls], _LAST_OF_A_YEAR).all() and (numbers[1:][falls] == 1).all()):
        return numbers
    table.note(msg("the periods go on into the next year"))
    return np.asarray(numbers + np.append(0, np.cumsum(numbers[:-1] * falls)))


def _raise_skipped(table: Table, numbers: Floats) -> None:
    skipped = int(np.ptp(numbers)) + 1 - len(np.unique(numbers))
    if skipped and table.is_named("period"):
        table.note(msg("periods with no row count as tested and free of failures"))
    elif skipped:
        question = msg(
            'periods with no row under "{name}" count as tested and free of failures. Such periods: {n}.',
            name=table.headers["period"], n=skipped,
        )  # fmt: skip
        table.ask(question, ["period"], [table.naming({"period": "period"}, msg("it is so"))])


def _refuse_late_start(table: Table, name: str, first: float) -> None:
    """Weeks 23 to 28 may be the calendar's, in a test that began with the first of them."""
    if first <= 1 or table.is_named(name):
        return
    question = msg('the periods under "{name}" begin at {first}, not at 1.', name=table.headers[name], first=int(first))
    answer = (
        msg("the test began at 1, and nothing failed before these")
        if name == "period"
        else msg("the first row counts all the failures since time 0")
    )
    choices = [
        table.naming({"calendar period": name}, msg("the test began with the first of them")),
        table.naming({name: name}, answer),
    ]
    table.refuse(question, [name], choices)


def _failures(table: Table) -> Floats:
    if "number failed" in table:
        failures = table.numbers("number failed", Count, blank=0.0)
        if "cumulative failures" in table and np.array_equal(
            table.profile("cumulative failures").filled, failures.cumsum()
        ):
            table.reassign("cumulative failures", None)
        return failures
    if "cumulative failures" in table:
        failures = np.diff(table.numbers("cumulative failures", Count), prepend=0.0)
    else:
        remaining = table.numbers("remaining", Count)
        if table.profile("time" if "time" in table else "upper").filled[:1].any():
            table.require("number failed")  # the size of the group is not known
        failures = -np.diff(remaining, prepend=remaining[0])
    refuse_rows(table, failures < 0, msg("fewer have failed than in the row above. Check the counts."))
    return failures


def _withdrawn(table: Table, failures: Floats) -> Floats:
    """The units of one group that leave it unfailed at the end of each row. All that are left do so after the last."""
    if "at risk" in table:
        at_risk = table.numbers("at risk", Count)
    elif "group size" in table:
        size, gone = table.numbers("group size", Count), failures + table.numbers("number suspended", Count, blank=0.0)
        text = msg("the group has another size than in the first row. If units leave it, name the column at_risk.")
        refuse_rows(table, size != size[0], text)
        at_risk = size - (gone.cumsum() - gone)
    elif "remaining" in table:
        at_risk = table.numbers("remaining", Count) + failures
    else:
        table.require("inspected")
        at_risk = table.numbers("inspected", Count) - (failures.cumsum() - failures) * ("cumulative failures" in table)
    withdrawn = at_risk - failures - np.append(at_risk[1:], 0.0)
    if "number suspended" in table and np.array_equal(table.profile("number suspended").filled[:-1], withdrawn[:-1]):
        table.use("number suspended")
    return np.asarray(withdrawn)


def _refuse_running_totals(table: Table, failures: Floats) -> None:
    name, steps = "number failed", np.diff(failures)
    if name in table and not table.is_named(name) and len(table) > 2 and (steps >= 0).all() and steps.any():
        choices = [
            table.naming({name: name}, msg("it counts the failures in each period")),
            table.naming({"cumulative failures": name}, msg("it counts all the failures so far")),
        ]
        table.refuse(
            msg('the counts under "{name}" never fall, so they may be running totals.', name=table.headers[name]),
            [name],
            choices,
        )


def _refuse_one_group(table: Table, times: Floats) -> None:
    """Inspections of the same units, again and again, are not so many independent groups."""
    if table.is_named("inspected") or len(table) < 2 or not (np.diff(times) > 0).all():
        return
    choices = group_choices(table, "inspected", "number failed")
    if len(choices) == 1:
        return
    question = msg('"{name}" may count the same units at every inspection.', name=table.headers["inspected"])
    table.refuse(question, ["inspected", "number failed"], choices)
