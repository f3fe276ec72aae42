"""When the stops in a log began and how long they lasted: from a `start` or a `date`, an `end` and a `duration`."""

import math
from collections.abc import Sequence

import numpy as np

from outlast._base.arguments import Duration
from outlast._base.arrays import Floats
from outlast._base.doubts import Choice
from outlast._base.messages import msg
from outlast.formats.cells import as_text, day_and_time
from outlast.formats.tables import Table

_ROUNDING_H = 0.051
"""A duration may be written to a tenth of an hour."""
_SMALL_SHARE = 0.05


def join_dates_to_clocks(table: Table) -> list[str]:
    """A `date` is the start, or else the day of the times of day under `start` and `end`. This names those."""
    clocks = [name for name in ("start", "end") if "date" in table and name in table and table.profile(name).is_clock]
    for name in clocks:
        table.replace_cells(name, list(map(day_and_time, table.raw("date"), table.raw(name))))
        table.use("date")
    if "date" in table and "start" not in table:
        table.reassign("date", "start")
    return clocks


def read_stoppages(table: Table, without_lengths: Sequence[Choice] = ()) -> tuple[Floats, Floats]:
    """When each began, and its hours; NaN where empty. `without_lengths` is the way on if the log cannot give those."""
    clocks = join_dates_to_clocks(table)
    if "end" not in table and "duration" in table:
        return table.dates("start")[0], table.numbers("duration", Duration, blank=math.nan, unit="h")
    table.require("start")
    lengths = [name for name in table.others if len(table.profile(name).filled) and not table.profile(name).is_clock]
    dated = any(table.profile(name).is_dates or table.profile(name).is_day_numbers for name in table.others)
    if "end" not in table and lengths and not dated:
        table.require("duration", among=lengths)
    start, end = table.dates("start", "end")
    hours = np.round((end - start) * 3600, 3) / 3600  # hours since 1970 are good to a microsecond only
    if "end" in clocks and (hours < 0).any():
        hours = np.where(hours < 0, hours + 24, hours)
        table.note(msg("an end before the start is on the next day"))
    whole_days = not (np.nan_to_num(np.append(start, end)) % 24).any()
    if "duration" in table:
        return start, _with_duration(table, hours, whole_days)
    if whole_days and not hours.all():
        question = msg("the dates have no times of day, so an outage within one day would last no time.")
        advice = msg("Add the times, or a column of durations.")
        choices = [table.naming({"duration": name}) for name in lengths]
        clocks = [name for name in table.others if table.profile(name).is_clock]
        if len(clocks) == 2:
            headers = table.headers
            joined = {
                end: f"{headers[end]}+{headers[clock]}" for end, clock in zip(("start", "end"), clocks, strict=True)
            }
            choices.insert(0, Choice(msg("those are in the other columns"), {"columns": joined}))
        names = ["start", "end", *lengths, *clocks]
        table.refuse(question, names, [*choices, *without_lengths], advice=None if choices else advice)
    return start, hours


def _with_duration(table: Table, between: Floats, whole_days: bool) -> Floats:
    """The stated duration is the finer where the dates have no times of day. Either way the two must agree."""
    stated = table.numbers("duration", Duration, blank=math.nan, unit="h")
    slack = 24.0 if whole_days else _ROUNDING_H + 0.01 * between
    if not table.unit("duration") and not whole_days:
        bare = all(as_text(cell).strip()[-1:].isdigit() for cell in table.raw("duration") if as_text(cell).strip())
        for hours in (1 / 60, 1 / 3600, 24) if bare and (np.abs(stated - between) > slack).any() else ():
            if not (np.abs(stated * hours - between) > slack).any():
                stated = stated * hours
                break
    if (wrong := np.abs(stated - between) > slack).any():
        row, headers = int(np.argmax(wrong)), table.headers
        question = msg(
            '"{name}" gives {stated} h, but from "{a}" to "{b}" is {between} h. Rows that differ: {n}.',
            name=headers["duration"], stated=stated[row], a=headers["start"], b=headers["end"], between=between[row],
            n=int(wrong.sum()),
        )  # fmt: skip
        choices = [
            table.ignoring(["duration"], msg("the dates are right")),
            table.ignoring(["end"], msg('"{name}" is right', name=headers["duration"])),
        ]
        if whole_days and not table.unit("duration"):
            choices.insert(0, table.naming({"duration (min)": "duration"}, msg("it is in minutes")))
        grave = whole_days or np.nansum(np.abs(stated - between)) > _SMALL_SHARE * np.nansum(between)
        table.ask(
            question,
            ["duration", "end"],
            choices,
            refuse=bool(grave),
            row=row,
            advice=None if grave else msg("The dates are used."),
        )
    if whole_days:
        table.note(msg('lengths from "{name}", as the dates have no times of day', name=table.headers["duration"]))
        return stated
    return np.where(np.isnan(between), stated, between)
