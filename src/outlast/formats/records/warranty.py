"""Warranty tables: a row for each shipment, with its quantity and a column of returns for each period.

A return failed at some age within its period. What has not come back is suspended at the end of the row.
"""

import math
import re

import numpy as np

from outlast._base import units
from outlast._base.arguments import Count
from outlast._base.arrays import Floats, Ints
from outlast._base.doubts import Choice
from outlast._base.errors import InputError, at
from outlast._base.messages import msg
from outlast.formats import cells
from outlast.formats.cells import as_text
from outlast.formats.headers import word_of
from outlast.formats.records.lives import Lives
from outlast.formats.records.periods import IN_A_YEAR, Period, period_of
from outlast.formats.records.vocabulary import SHIPPED, SIZE, WARRANTY_COLUMNS
from outlast.formats.records.warranty_ages import Ages, Chart, ages_in
from outlast.formats.records.warranty_quantities import (
    counts_no_units,
    raise_titles_of_returns,
    raise_titles_of_sizes,
    read_sizes,
)
from outlast.formats.records.warranty_totals import TOTAL, check_sums, per_period
from outlast.formats.tables import Table

_WHEN = re.compile(r"month|date|period|week|quarter|year|cohort|batch|lot|месяц|дата|период|недел|квартал|год|парти")


def read_shipments(table: Table, periods: dict[str, Period], unit: str | None) -> Lives | None:
    """None if the table has no quantity beside its columns of `periods`, and so is of another kind."""
    if (size := _size_column(table, periods)) is None:
        return None
    label = _label_column(table, periods, size)
    names = _named(table, periods, size, label)
    order = _date_order(table, names)
    headers = [period_of(table.headers[name], order) or periods[name] for name in names]
    if all(header.dated and header.kind != "number" for header in headers) or _are_ages(table, headers):
        in_order = np.argsort([header.number for header in headers], kind="stable").tolist()
        names, headers = [names[i] for i in in_order], [headers[i] for i in in_order]
    elif _run_backwards(headers):
        names, headers = names[::-1], headers[::-1]
    raise_titles_of_returns(table)
    sizes = read_sizes(table)
    returns = np.column_stack([table.numbers(name, Count, blank=math.nan) for name in names])
    texts = table.text("shipment") if "shipment" in table else [""] * len(table)
    rows = _shipments(table, texts, sizes, returns, names)
    raise_titles_of_sizes(table, sizes[rows])
    # The columns of periods that are still to come.
    width = int(np.flatnonzero(~np.isnan(returns[rows]).all(axis=0)).max(initial=-1)) + 1
    if not width:
        raise InputError(msg("the table has no returns, not even zeros. Fill them in."), table.source)
    chart = Chart(
        table, names[:width], headers[:width], returns[rows, :width], rows, "shipment" if "shipment" in table else None,
        [period_of(texts[row], order) for row in rows],
    )  # fmt: skip
    return _lives(chart, ages_in(chart), sizes[rows], unit)


def _size_column(table: Table, periods: dict[str, Period]) -> str | None:
    if "shipment size" in table:
        return "shipment size"
    numbers = [name for name in table.headers if name not in periods and _holds_numbers(table, name)]
    numbers = [name for name in numbers if name == "count" or not table.is_named(name)]
    words = {name: word_of(table.headers[name]) for name in numbers}
    counts = [name for name in numbers if not _WHEN.search(words[name]) or SIZE.search(words[name])]
    counts = [name for name in counts if not re.search("return|claim|fail|возврат|отказ|рекламац", words[name])]
    counts = [name for name in counts if not counts_no_units(words[name])] or counts
    shipped = [name for name in counts if SHIPPED.search(words[name])]
    sized = [name for name in counts if name == "count" or SIZE.search(words[name])]
    found = [name for name in shipped if name in sized] or shipped or sized
    by_calendar = len(periods) > 1 and next(iter(periods.values())).kind != "number"
    by_calendar &= all(table.profile(name).is_empty or table.profile(name).holds_counts for name in periods)
    if not shipped and (len(periods) < 2 or ("time" in table and not by_calendar and not _is_triangle(table, periods))):
        return None
    if len(found) > 1 or (not found and counts and (by_calendar or _is_triangle(table, periods))):
        table.require("shipment size", among=found or counts)
    return found[0] if found else None


def _holds_numbers(table: Table, name: str) -> bool:
    """For the most part, so that a spoilt cell is named as that."""
    profile = table.profile(name)
    return profile.numbers is not None or 2 * sum(map(str.isdecimal, profile.sample)) > len(profile.sample) > 0


def _is_triangle(table: Table, periods: dict[str, Period]) -> bool:
    profiles = [table.profile(name) for name in periods]
    return len(profiles) > 1 and all(one.holds_counts for one in profiles) and any(one.blank.any() for one in profiles)


def _label_column(table: Table, periods: dict[str, Period], size: str) -> str | None:
    """The one that best names a period in each row; or else the first, if it stands before the quantity."""
    if table.is_named("shipment"):
        return "shipment"
    names = [name for name in table.headers if name not in periods and name != size]

    def merit(name: str) -> tuple[bool, bool]:
        found = list(filter(None, map(period_of, table.profile(name).sample)))
        if 2 * len(found) < max(len(table.profile(name).sample), 1):
            return False, False
        word = word_of(table.headers[name])
        return found[0].kind != "number", bool(_WHEN.search(word) or SHIPPED.search(word))

    best = max(names, key=merit, default=None)
    if best is not None and any(merit(best)):
        return best
    first = next(iter(table.headers))
    return first if first in names and not table.selects(first) else None


def _named(table: Table, periods: dict[str, Period], size: str, label: str | None) -> list[str]:
    """Give the columns their meanings here, and take away those of other layouts. This gives the returns' names."""
    if "shipment" in table and label != "shipment":
        freed = table.reassign("shipment", None)
        size = freed if size == "shipment" else size
    table.reassign(size, "shipment size")
    if label:
        table.reassign(label, "shipment")
    for name in [name for name in table.headers if name not in (*table.others, *WARRANTY_COLUMNS)]:
        if name in periods:
            periods[table.reassign(name, None)] = periods.pop(name)
        elif not table.is_named(name):
            table.reassign(name, None)
    return [name for name in table.headers if name in periods]


def _date_order(table: Table, names: list[str]) -> str:
    """Where no date shows it, periods begin on the first of a month."""
    texts = [table.headers[name] for name in names]
    texts += [as_text(cell) for cell in table.raw("shipment")] if "shipment" in table else []
    order = table.options.dates or cells.date_order(texts)
    if order is not None:
        return order or "dmy"
    parts = [found.groups() for text in texts if (found := re.match(r"\s*(\d\d?)[-/](\d\d?)[-/]", text))]
    for order, place in ("dmy", 0), ("mdy", 1):
        if {int(part[place]) for part in parts} == {1}:
            table.note(msg("day before month") if order == "dmy" else msg("month before day"))
            return order
    choices = [Choice(msg("it is the day"), {"dates": "dmy"}), Choice(msg("it is the month"), {"dates": "mdy"})]
    text = next(text for text in texts if cells.date_order([text]) is None)
    return table.refuse(msg('in "{text}" either the day or the month may come first.', text=text), [], choices)


def _are_ages(table: Table, headers: list[Period]) -> bool:
    """Numbers that plainly cannot begin again with a new year."""
    return table.options.returns_by == "age" or all(header.is_age or header.number > 53 for header in headers)


def _run_backwards(headers: list[Period]) -> bool:
    """Whether periods with no year, which may begin again with a new one, are listed from the newest."""
    steps = np.diff([header.number for header in headers])
    if cycle := IN_A_YEAR.get(headers[0].kind):
        return bool(len(steps) and (steps % cycle > cycle / 2).all())
    return bool((steps == -1).sum() > (steps == 1).sum() or (len(steps) > 1 and (steps < 0).all()))


def _shipments(table: Table, labels: list[str], sizes: Floats, returns: Floats, names: list[str]) -> Ints:
    """The rows that are shipments. A row of totals is checked, and so is one with nothing shipped."""
    totals = np.array([bool(TOTAL.match(word_of(label))) for label in labels])
    if len(table) > 2 and not labels[-1] and sizes[-1] == np.nansum(sizes[:-1]):
        totals[-1] = True
    columns = np.column_stack([sizes, returns])
    for row in np.flatnonzero(totals).tolist():
        table.note(msg("a row of totals is left out"))
        if (wrong := abs(columns[row] - np.nansum(columns[~totals], axis=0)) > 0).any():
            name = ["shipment size", *names][int(np.argmax(wrong))]
            question = msg(
                'the total under "{name}" is not the sum of the other rows, which are used. Check them.',
                name=table.headers[name],
            )
            table.ask(question, [], [], row=row)
    empty = ~(np.nan_to_num(columns) > 0).any(axis=1)
    if (unknown := np.isnan(sizes) & ~totals & ~empty).any():
        text = msg("{name} is empty. Fill it in, or remove the row.", name=table.headers["shipment size"])
        raise InputError(text, table.place(int(np.argmax(unknown))))
    return np.flatnonzero(~totals & ~empty)


def _lives(chart: Chart, ages: Ages, sizes: Floats, unit: str | None) -> Lives:
    table = chart.table
    cell = np.arange(len(chart.names))
    held = cell < ages.lengths[:, None]
    by_age = np.take_along_axis(chart.returns, (ages.first[:, None] + cell).clip(max=cell[-1]), axis=1)
    by_age = np.where(held, by_age, 0.0)
    by_age = per_period(chart, by_age, ages.first, held, sizes)
    left = sizes - by_age.sum(axis=1)
    if (left < 0).any():
        over = int(np.argmax(left < 0))
        text = msg(
            "{returns} units came back, of {size} shipped. Check the counts: only a unit's first return belongs here.",
            returns=int(by_age[over].sum()), size=int(sizes[over]),
        )  # fmt: skip
        chart.refuse(over, text)
    check_sums(chart, sizes - left, left)
    _refuse_other_counts(chart)
    if (later := ages.lengths < 0).any():
        question = msg("shipments after the table's last period are left out. Units: {n}.", n=int(sizes[later].sum()))
        table.ask(question, [], [], row=int(chart.rows[np.argmax(later)]))
    with at(table.source):
        edges = ages.edges * (units.ratio(ages.unit, unit) if ages.unit and unit else 1.0)
    (row, k), running = np.nonzero(by_age), np.flatnonzero((left > 0) & ~later)
    at_end = table.options.return_age == "period-end"
    table.note(msg("returns at the end of their period") if at_end else msg("returns as intervals of age"))
    lower = np.append(edges[k + at_end], edges[ages.lengths[running]])
    upper = np.append(edges[k + 1], np.full(len(running), np.inf))
    return Lives(
        lower, upper, np.append(by_age[row, k], left[running]), unit or ages.unit, warnings=(_caution(at_end),),
        rows=chart.rows[np.append(row, running)], withdrawn=np.append(np.zeros(len(row), bool), ages.older[running]),
    )  # fmt: skip


def _caution(at_end: bool) -> str:
    ages = (
        msg("Each return is taken to have failed at the very end of its period, which overstates the rise with age.")
        if at_end
        else msg("Each return is taken to have failed within its period; --return-age period-end puts it at the end.")
    )
    late = msg("Claims that are yet to come in make the newest counts, and so the failure rate, too low.")
    return msg("{first} {second}", first=ages, second=late)


def _refuse_other_counts(chart: Chart) -> None:
    """A column of counts among the returns, or next to them, may be a period whose header was not understood."""
    table, names = chart.table, list(chart.table.headers)
    places = [names.index(name) for name in chart.names]
    for name in names[max(min(places) - 1, 0) : max(places) + 2]:
        if name in table.left_to_judge() and table.profile(name).holds_counts and not table.selects(name):
            question = msg('"{name}" may hold returns too, but names no period like theirs.', name=table.headers[name])
            advice = msg("If it does, write its header like the others.")
            table.ask(question, [name], [table.ignoring([name])], refuse=True, advice=advice)
