"""The age of a shipment in each column of a warranty table: by the calendar (a Nevada chart), or as the header says."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, NoReturn

import numpy as np

from outlast._base import units
from outlast._base.arrays import Bools, Floats, Ints
from outlast._base.doubts import Choice
from outlast._base.errors import InputError
from outlast._base.messages import msg, some
from outlast.formats.records.periods import IN_A_YEAR, Period, month_of
from outlast.formats.tables import Table

_YEARS = 1900, 2200
_LENGTHS = {"month": (1.0, "mo"), "quarter": (3.0, "mo"), "week": (1.0, "wk"), "date": (1.0, "d")}
_SHORTEST_MONTH = 28


class Chart(NamedTuple):
    """`returns` has a column for each of the table's `names`, and NaN where it is blank. `rows` are the table's.

    `headers` are the columns' periods. `shipped` are the rows', as far as they can be read under the column `label`.
    """

    table: Table
    names: Sequence[str]
    headers: Sequence[Period]
    returns: Floats
    rows: Ints
    label: str | None
    shipped: Sequence[Period | None]

    def refuse(self, row: int, text: str) -> NoReturn:
        raise InputError(text, self.table.place(int(self.rows[row])))

    def header(self, column: int) -> str:
        return self.table.headers[self.names[column]]

    def refuse_blank(self, row: int, column: int) -> NoReturn:
        text = msg(
            'the cell under "{name}" is blank, though the shipment was then in service. Blank is not zero: write 0 if'
            " nothing came back.",
            name=self.header(column),
        )
        self.refuse(row, text)

    @property
    def label_unit(self) -> str | None:
        words = self.table.profile(self.label).terms if self.label else []
        return next(filter(None, (units.find_unit(word) for word in words if len(word) > 2)), None)


class Ages(NamedTuple):
    """A row's cells begin in the column `first`, and its k-th holds the ages from `edges[k]` to `edges[k + 1]`.

    A row has `lengths` cells, and a negative number if it was shipped after the table's end. `older` marks the rows
    that have gone on past their last cell.
    """

    first: Ints
    lengths: Ints
    edges: Floats
    unit: str | None
    older: Bools


def ages_in(chart: Chart) -> Ages:
    ages = _by_calendar(chart) if _is_by_calendar(chart) else _by_age(chart)
    for row, (first, length) in enumerate(zip(ages.first.tolist(), ages.lengths.tolist(), strict=True)):
        if (blank := np.isnan(chart.returns[row, first : first + max(length, 0)])).any():
            chart.refuse_blank(row, first + int(np.argmax(blank)))
    return ages


def _is_by_calendar(chart: Chart) -> bool:
    """Numbers may head either. Blanks before a row's cells show a calendar, and blanks after them ages."""
    table, first = chart.table, chart.headers[0]
    given = table.options.returns_by
    if first.kind != "number" and not (first.kind == "quarter" and not first.dated):
        if given == "age":
            raise InputError(msg("the headers name periods of the calendar, not ages. Leave it out."), "--returns-by")
        return True
    if given:
        return given == "calendar"
    filled = ~np.isnan(chart.returns)
    filled = filled[filled.any(axis=1)]
    late, early = not filled[:, 0].all(), not filled[:, -1].all()
    if any(header.is_age for header in chart.headers) or (early and not late and not _is_year(first)):
        return False
    if late or _is_year(first):
        return True
    if first.number > 1 or (len(filled) > 1 and None not in chart.shipped):
        choices = [
            Choice(msg("they are ages"), {"returns_by": "age"}),
            Choice(msg("they are periods of the calendar"), {"returns_by": "calendar"}),
        ]
        table.refuse(msg("the numbers over the returns may be ages, or periods of the calendar."), [], choices)
    return False


def _is_year(period: Period) -> bool:
    return period.kind == "number" and _YEARS[0] < period.number < _YEARS[1]


def _by_calendar(chart: Chart) -> Ages:
    table, returns = chart.table, chart.returns
    if chart.label is None:
        table.require("shipment")
    columns, shipped, (size, unit) = _on_one_calendar(chart)
    steps = np.diff(columns)
    step = steps.min() if len(steps) else 1.0
    if (uneven := (steps != step) | (steps <= 0)).any():
        i = int(np.argmax(uneven))
        text = msg(
            'the periods "{a}" and "{b}" do not follow one another as the rest do. Give one column for every period.',
            a=chart.header(i), b=chart.header(i + 1),
        )  # fmt: skip
        raise InputError(text, table.source)
    if (between := (shipped - columns[0]) % step > 0).any() and unit != "d":
        row = int(np.argmax(between))
        chart.refuse(row, msg("the shipment falls between the periods of the returns. Name it by one of them."))
    own = np.floor((shipped - columns[0]) / step).astype(np.int64)
    first = own + (not _has_returns_in_own_period(chart, own))
    if (first < 0).any():
        text = msg(
            'the returns begin with "{name}", so the first ones of this shipment are missing. Add their columns, or'
            " leave the row out.",
            name=chart.header(0),
        )
        chart.refuse(int(np.argmax(first < 0)), text)
    column = np.arange(len(columns))
    if (too_soon := (column < first[:, None]) & (returns > 0)).any():
        row, i = np.argwhere(too_soon)[0].tolist()
        chart.refuse(row, msg('the returns under "{name}" come before the shipment. Check both.', name=chart.header(i)))
    lengths = len(columns) - first
    # Where every old row stops at one age, that is the end of the warranty.
    seen = np.where(~np.isnan(returns) & (column >= first[:, None]), column + 1 - first[:, None], 0).max(axis=1)
    older = lengths > seen.max()
    if older.any():
        table.note(msg("returns end after {n} {n:period|periods}", n=int(seen.max())))
    table.note(msg("a warranty table by calendar period"))
    edges = size * step * np.arange(len(columns) + 1.0)
    return Ages(first, np.minimum(lengths, seen.max()), edges, unit, older)


def _has_returns_in_own_period(chart: Chart, own: Ints) -> bool:
    """Whether a shipment's first cell is under its own period, and not under the next."""
    rows = np.flatnonzero((own >= 0) & (own < len(chart.names)))
    cells = chart.returns[rows, own[rows]]
    if (cells > 0).any():
        chart.table.note(msg("a shipment's first period is its own"))
        return True
    if np.isnan(cells).all() or (own < 0).any():
        return False
    earlier = chart.returns[np.arange(len(chart.names)) < own[:, None]]
    if np.isnan(earlier).all():
        chart.table.note(msg("a shipment's first period is its own"))
        return True
    question = msg(
        "the zeros under each shipment's own period are taken as filling, like those before them, so its first period"
        " is the next. If it was in service then, empty the cells before that period."
    )
    chart.table.ask(question, [], [])
    return False


def _on_one_calendar(chart: Chart) -> tuple[Floats, Floats, tuple[float, str | None]]:
    """The columns' periods and the rows' as numbers, and the time from one number to the next."""
    headers = list(chart.headers)
    days = [header.number for header in headers]
    if headers[0].kind == "date" and all(b - a >= _SHORTEST_MONTH for a, b in pairwise(days)):
        four_weekly = len(days) > 2 and {b - a for a, b in pairwise(days)} == {_SHORTEST_MONTH}
        headers = headers if four_weekly else list(map(month_of, headers))
    named = {period.kind for period in chart.shipped if period}
    if headers[0].kind == "number" and named & {"month", "date"} and all(1 <= h.number <= 12 for h in headers):
        headers = [Period("month", header.number - 1, dated=False) for header in headers]
    kind, shipped = headers[0].kind, []
    for row, period in enumerate(chart.shipped):
        if (found := period and _as_kind(period, headers[0])) is None:
            text = msg(
                '"{text}" does not name a period like "{name}", so the age of the shipment is not known. Write both'
                " alike.",
                text=chart.table.text(chart.label or "")[chart.rows[row]][:60], name=chart.header(0),
            )  # fmt: skip
            chart.refuse(row, text)
        shipped.append(found)
    columns, rows = (np.array([period.number for period in own], float) for own in (headers, shipped))
    length: tuple[float, str | None]
    if kind == "number":
        length = 1.0, "yr" if _is_year(headers[0]) else headers[0].unit or chart.label_unit
        falls = np.diff(columns) < 0
        cycle = columns[:-1][falls].max() if falls.any() else 12 if length[1] == "mo" and max(rows) == 12 else 0
        wraps = cycle in (4, 12, 52, 53) and max(columns) <= cycle
    else:
        length, cycle = _LENGTHS[kind], IN_A_YEAR.get(kind, 0)
        wraps = not all(period.dated for period in (*headers, *shipped))
    if wraps:
        columns = columns[0] % cycle + np.append(0, np.cumsum((np.diff(columns) - 1) % cycle + 1))
        rows = _with_years(chart, columns, rows, cycle)
    return columns, rows, length


def _as_kind(period: Period, header: Period) -> Period | None:
    """A shipment's date or month lies in a month, a quarter or a year, and a number may be a month's."""
    if period.kind == header.kind:
        return period
    if period.kind == "number":
        fits = 1 <= period.number <= IN_A_YEAR.get(header.kind, 0) and header.kind != "week"
        return Period(header.kind, period.number - 1, dated=False) if fits else None
    if period.kind == "date" and header.kind == "week":
        return Period("week", (period.number - 1) // 7)
    period = month_of(period) if period.kind == "date" else period
    if period.kind == "month" and _is_year(header) and period.dated:
        return Period("number", period.number // 12)
    if period.kind == "month" and header.kind in ("month", "quarter"):
        return Period(header.kind, period.number // (3 if header.kind == "quarter" else 1), period.dated)
    return None


def _with_years(chart: Chart, columns: Floats, rows: Floats, cycle: float) -> Floats:
    """A period with no year lies near its row's first cell; or with no cell, near the table's end."""
    filled = ~np.isnan(chart.returns)
    if len(columns) >= cycle and filled.all():
        raise InputError(msg("the table covers more than a year, and names no years. Add them."), chart.table.source)
    reference = np.where(filled.any(axis=1), columns[filled.argmax(axis=1)] + cycle // 4, columns[-1] + cycle // 2)
    # Zeros may fill the cells before a shipment. It then lies within the table, or just before it.
    padded = filled[:, 0] & (chart.returns[:, 0] == 0) & (len(columns) < cycle)
    reference = np.where(padded, columns[0] + cycle - 2, reference)
    return np.asarray(reference - (reference - rows) % cycle)


def _by_age(chart: Chart) -> Ages:
    table, filled = chart.table, ~np.isnan(chart.returns)
    ends = np.array([header.number for header in chart.headers], float)
    size, unit = 1.0, chart.headers[0].unit
    if chart.headers[0].kind == "quarter":
        ends, (size, unit) = ends + 1, _LENGTHS["quarter"]
    elif not ends[0]:
        table.note(msg("the age 0 is the first period"))
        ends += ends[1] if len(ends) > 1 else 1
    if (twice := np.diff(ends) <= 0).any():
        i = int(np.argmax(twice))
        text = msg('the age "{b}" is not above "{a}". Give each once.', a=chart.header(i), b=chart.header(i + 1))
        raise InputError(text, table.source)
    if len(set(np.diff(ends, prepend=0))) > 1:
        question = msg(
            "the ages {ages} are not evenly spaced from 0. Each column is taken to hold all the returns since the one"
            " before, so check that none is missing.",
            ages=some([chart.header(i) for i in range(len(ends))], 12),
        )
        table.ask(question, [], [])
    lengths = np.where(filled, np.arange(1, len(ends) + 1), 0).max(axis=1)
    shipped, (own_size, own_unit) = _cohorts(chart)
    if unit is None and own_unit and (own_size == 1 or set(np.diff(ends, prepend=0)) == {1}):
        size, unit = own_size, own_unit
    edges, older = size * np.append(0, ends), np.zeros(len(lengths), bool)
    if shipped is not None and (unit == own_unit or {unit, own_unit} <= units.HOURS.keys()):
        ratio = units.ratio(own_unit, unit) if own_unit and unit else 1.0
        older = _check_lengths(chart, shipped * own_size * ratio, edges, lengths)
    table.note(msg("a warranty table by age"))
    return Ages(np.zeros(len(lengths), np.int64), lengths, edges, unit or chart.label_unit, older)


def _cohorts(chart: Chart) -> tuple[Floats | None, tuple[float, str | None]]:
    """When each row was shipped, if the table says so plainly; and the time from one such number to the next."""
    periods = [period for period in chart.shipped if period]
    if len(periods) < len(chart.shipped) or len({period.kind for period in periods}) != 1:
        return None, (1.0, None)
    if periods[0].kind == "date":
        days = sorted({period.number for period in periods})
        if any(b - a < _SHORTEST_MONTH for a, b in pairwise(days)):
            weekly = all((day - days[0]) % 7 == 0 for day in days)
            return np.array([period.number / 7 for period in periods]), (1.0, "wk" if weekly else None)
        periods = list(map(month_of, periods))
    numbers = np.array([period.number for period in periods], float)
    if periods[0].kind == "number":
        unit = "yr" if _is_year(periods[0]) else periods[0].unit or chart.label_unit
        is_time = unit or re.search("period|период", chart.table.headers[chart.label or ""], re.IGNORECASE)
        cycle = 12 if unit == "mo" and numbers.max() == 12 else 0
        if not is_time:
            return None, (1.0, None)
        length: tuple[float, str | None] = 1.0, unit
    else:
        length, cycle = _LENGTHS[periods[0].kind], 0 if all(p.dated for p in periods) else IN_A_YEAR[periods[0].kind]
    if cycle:  # the row with the fewest cells is the newest, and each other lies as far back as its own cells suggest
        cells = (~np.isnan(chart.returns)).sum(axis=1)
        if cells.min() == cells.max():
            return numbers[0] + np.append(0, np.cumsum(np.diff(numbers) % cycle)), length
        back = (numbers[np.argmin(cells)] - numbers) % cycle
        numbers = -back - cycle * np.ceil((cells - cells.min() - back - cycle // 2) / cycle).clip(0)
    return numbers, length


def _check_lengths(chart: Chart, shipped: Floats, edges: Floats, lengths: Ints) -> Bools:
    """All shipments are watched to one date, so an earlier one has more cells. This marks those that outrun them."""
    if not lengths.any():
        return np.zeros(len(lengths), bool)
    now = (shipped + edges[lengths])[lengths > 0].max()
    reached = np.searchsorted(edges, (now - shipped) * (1 + 1e-9), "right") - 1
    if (short := reached > lengths).any():
        row = int(np.argmax(short))
        chart.refuse_blank(row, int(lengths[row]))
    if (lengths == len(edges) - 1).all():
        _ask_about_filling(chart, shipped, edges)
    return np.asarray((lengths == len(edges) - 1) & (now - shipped > edges[-1] * (1 + 1e-9)))


def _ask_about_filling(chart: Chart, shipped: Floats, edges: Floats) -> None:
    """Zeros, or a running total that is carried on, may fill the ages that later shipments have not reached."""
    later_by = np.searchsorted(edges, (shipped - shipped.min()) * (1 + 1e-9), "right") - 1
    future = np.arange(len(edges) - 1) >= len(edges) - 1 - later_by[:, None]
    if future.any() and not (chart.returns[future].any() and np.diff(chart.returns, prepend=0.0)[future].any()):
        question = msg(
            "the later a shipment, the more of its last cells show no returns, as if they filled ages not yet reached."
            " They count as watched. If they are filling, empty them."
        )
        if chart.table.options.returns_by == "age":
            chart.table.ask(question, [], [])
        else:
            chart.table.refuse(question, [], [Choice(msg("every age was reached"), {"returns_by": "age"})])
