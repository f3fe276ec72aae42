"""Records with dates: when each unit entered service, and when it failed, was removed or was last seen."""

import datetime as dt
from contextlib import suppress
from pathlib import PurePath
from typing import NoReturn

import numpy as np

from outlast._base import units
from outlast._base.arrays import Bools, Floats
from outlast._base.doubts import Choice
from outlast._base.errors import InputError, at
from outlast._base.messages import msg
from outlast.formats import cells
from outlast.formats.records.lives import Lives, counts, refuse_rows
from outlast.formats.records.status import Status, read_status, refuse_disagreement, words_of
from outlast.formats.records.vocabulary import FALSE, RUNNING
from outlast.formats.tables import Table

ENDS = ("failure date", "end", "last seen")
_FEWEST_STOPS = 3
_CHECKED_ROWS = 2000
"""Dates that only stand beside times are checked in so many rows."""


def read_dates(table: Table, unit: str, as_of: str | dt.date | None) -> Lives:
    if "restored" in table and not (table.is_named("failure date") and "start" in table):
        refuse_stops(table, "start" if "start" in table else "failure date", "restored")
    names = [name for name in ENDS if name in table]
    table.require(*names or ["failure date"])
    start, *columns = table.dates("start", *names)
    dates, none = dict(zip(names, columns, strict=True)), np.full(len(table), np.nan)
    failure, removal, seen = (dates.get(name, none) for name in ENDS)
    refuse_rows(table, np.isnan(start), msg("the date of entry into service is empty. Fill it in, or remove the row."))
    end = np.where(np.isnan(failure), np.where(np.isnan(removal), seen, removal), failure)
    refuse_rows(table, end < start, msg("the last date comes before the entry into service. Check both."))
    if (late := failure > removal + 24).any():
        question = msg('the unit failed after its date under "{name}".', name=table.headers["end"])
        choices = [table.ignoring([name]) for name in ("end", "failure date")]
        choices = [
            Choice(msg('"{name}" is right', name=table.headers[right]), one.options)
            for one, right in zip(choices, ENDS, strict=False)
        ]
        table.refuse(question, ENDS[:2], choices, row=int(np.argmax(late)))
    if names[0] == "end" and not table.is_named("end") and _are_stops(table, start, end):
        refuse_stops(table, "start", "end")
    status = read_status(table)
    if status and "failure date" in table:
        refuse_disagreement(table, status.name, "failure date", ~status.failed & ~np.isnan(failure))
    if status and (status.left is not None or status.interval is not None):
        text = msg("a failure found at an inspection needs ages, and these are dates. Give lower and upper.")
        raise InputError(text, table.source)
    status = status or Status(names[0], ~np.isnan(removal if names[0] == "end" else failure))
    failed = status.failed
    refuse_rows(table, failed & np.isnan(end), msg("the unit failed, but has no date of failure. Fill it in."))
    if status.name == "last seen":
        table.note(msg("no date of failure means suspended"))
    watched = None
    if as_of is not None:
        end, failed, watched = _cut(table, start, end, failed, as_of)
    refuse_rows(
        table, np.isnan(end), msg("the unit has no last date. Give the day the records were taken with --as-of.")
    )
    table.note(msg("times from dates"))
    with at(table.source):
        ages = (end - start) * units.ratio("h", unit)
    lives = Lives(ages, np.where(failed, ages, np.inf), counts(table), unit, status, told=status.name != "end")
    lives.watched_to = None if as_of is None else cells.hours_of(_moment(table, as_of))
    if watched is not None:
        lives.keep(watched)
    return lives


def ask_about_removals(table: Table, lives: Lives) -> None:
    """A date of removal does not say that the unit failed. Several on the last day suggest the records' end."""
    if lives.told or not lives.status or lives.status.name != "end" or any(found.refuses for found in table.doubts):
        return
    (removal,) = table.dates("start", "end")[1:]
    question = msg('nothing says whether a unit with a date under "{name}" failed.', name=table.headers["end"])
    choices = [
        table.naming({"failure date": "end"}, msg("every one did")),
        table.naming({"last seen": "end"}, msg("none did")),
    ]
    refuse = bool((removal == np.nanmax(removal, initial=0)).sum() > 1)
    table.ask(question, ["end"], choices, refuse=refuse, advice=None if refuse else msg("Each counts as a failure."))


def _cut(
    table: Table, start: Floats, end: Floats, failed: Bools, as_of: str | dt.date
) -> tuple[Floats, Bools, Bools | None]:
    """The records as they stood on that day, and which units were in service by then, unless all were."""
    moment = _moment(table, as_of)
    day = cells.hours_of(moment)
    # What happened during the day that is named had happened as of that day.
    later, absent = (
        end >= day + 24 if moment.time() == dt.time() else end > day,
        start > np.fmax(day, np.where(end < day + 24, end, day)),
    )
    later &= ~absent
    if absent.all():
        raise InputError(msg("no unit was in service by then. Give a later day."), "--as-of")
    if later.any() or absent.any():
        question = msg(
            "the records are cut at {day}, as --as-of asks. Failures after it count as suspensions on that day:"
            " {failures}. Other lives cut short: {others}. Units left out, as not yet in service: {absent}.",
            day=str(moment).removesuffix(" 00:00:00"), failures=int((later & failed).sum()),
            others=int((later & ~failed).sum()), absent=int(absent.sum()),
        )  # fmt: skip
        table.ask(question, [name for name in ENDS if name in table], [])
    return np.where(later | np.isnan(end), day, end), failed & ~later, ~absent if absent.any() else None


def _moment(table: Table, as_of: str | dt.date) -> dt.datetime:
    with at("--as-of"):
        return cells.read_date(as_of, table.options.dates or cells.date_order([as_of]) or "dmy")


def _are_stops(table: Table, start: Floats, end: Floats) -> bool:
    """Lives overlap or follow one another. Stops fill little of the time that a log covers, or are very short in it."""
    closed = ~np.isnan(start + end)
    survivors = "status" in table and not (RUNNING | FALSE).isdisjoint(words_of(table, "status")[0])
    in_service = table.profile("start").says("instal|in service|commis|ввод|установ")
    if np.count_nonzero(closed) < _FEWEST_STOPS or in_service or survivors or "failed" in table or "censored" in table:
        return False
    lengths, span = (end - start)[closed], end[closed].max() - start[closed].min()
    return bool(lengths.sum() < span / 2 or np.median(lengths) < span / 100)


def refuse_stops(table: Table, first: str, last: str, length: str | None = None) -> NoReturn:
    question = msg(
        'it looks like a log of repairable units: from "{a}" to "{b}" is the length of a stop, not a life.',
        a=table.headers[first], b=table.headers[last],
    )  # fmt: skip
    aside = [table.headers[name] for name in table.others if table.profile(name).names_an_asset]
    names = {"time": length} if length else {"start": first, "failure date": last}
    answer = msg("you want the law of these lengths, such as a repair time's")
    choice = table.naming(names, answer, **{"ignore": aside} if aside else {})
    table.refuse(question, [first, last], [*for_fleet(table), choice])


def for_fleet(table: Table) -> list[Choice]:
    """The way on for a log of repairable units. A model has a key in place of the command."""
    if table.options.in_model:
        key = {"from_log": {"log": PurePath(table.source or "").name}}
        return [Choice(msg("you want the component's life and repair from such a log"), key)]
    return [Choice(msg("you want the analysis of such a log"), {}, "fleet")]


def check_dates_beside_times(table: Table, times: Floats, unit: str | None) -> None:
    """Dates are harmless beside times that fit between them, unless those are the lengths of stops."""
    first = next((name for name in ("start", "failure date") if name in table), None)
    last = next((name for name in ("restored", *ENDS) if name in table and name != first), None)
    if first is None or last is None or (first == "failure date" and last != "restored"):
        return
    columns = [table.raw(name)[:_CHECKED_ROWS] for name in (first, last)]
    order = table.options.dates or cells.date_order(cell for column in columns for cell in column)
    start, end = np.full((2, len(columns[0])), np.nan)
    for row, (a, b) in enumerate(zip(*columns, strict=True)):
        with suppress(InputError):
            start[row], end[row] = (cells.hours_of(cells.read_date(cell, order or "")) for cell in (a, b))
    known, lengths = ~np.isnan(start + end), end - start
    ratios = times[: len(start)][known & (lengths > 0)] / lengths[known & (lengths > 0)]
    same = table.profile("time").says("duration|длительность") or (len(ratios) and np.ptp(ratios) < 0.05 * ratios.max())
    if (
        same
        and not table.is_named("time")
        and (last == "restored" or (last == "end" and _are_stops(table, start, end)))
    ):
        refuse_stops(table, first, last, "time")
    if unit in units.HOURS and last != "restored" and order is not None:
        # A day either way allows for dates with no hour, and a twentieth for months and years that are rounded.
        longer = times[: len(start)] * units.HOURS[unit] > 1.05 * lengths + max(24, units.HOURS[unit])
        if longer.any():
            question = msg(
                'the time under "{name}" is longer than from "{a}" to "{b}". The time is used.',
                name=table.headers["time"], a=table.headers[first], b=table.headers[last],
            )  # fmt: skip
            choices = [
                table.ignoring([first], msg("it is so")),
                table.ignoring(["time"], msg("the dates are right")),
            ]
            table.ask(question, ["time", first, last], choices, row=int(np.argmax(longer)))
    table.pass_over(first, msg('agrees with "{name}"', name=table.headers["time"]))
