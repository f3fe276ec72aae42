"""Which meaning each column of a table has: the one that the user gave it, or else the one in its header."""

import datetime as dt
import re
from collections.abc import Sequence, Set
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from outlast._base import units
from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.formats.cells import as_text, day_and_time
from outlast.formats.grids import Grid, begins_with_number
from outlast.formats.headers import Wanted, unit_in, word_of
from outlast.formats.packed import Packed
from outlast.formats.profiles import Profile
from outlast.formats.reading import Reading, Request
from outlast.formats.selection import LabelDoubt, select

THE_REST = Request("ignore", "*")
"""It is heeded last, when it is known which columns are left."""
_CLOCK_WORDS = re.compile(r"\b(time of day|time|clock|время|час)\b")
_DAY_WORDS = re.compile(r"\b(date|day|дата|день)\b")


@dataclass
class Column:
    """`label` is its header; or its number, where the header is empty or not its own."""

    label: str
    cells: Sequence[Any]
    meaning: str | None = None
    unit: str | None = None
    named: str = ""
    """The meaning as the user spelt it, if the user gave one."""
    weak: bool = False
    """Whether its header has this meaning only if no other column does."""
    has_header: bool = True
    ignored: bool = False
    selects: bool = False
    filters: bool = False
    """Whether --where has kept or left out rows by it."""
    unselected: list[tuple[Sequence[Any], Any]] = field(default_factory=list)
    """For each --where: its cells as they stood before, and the rows that were left out."""
    merged_from_above: Set[int] = frozenset()
    """The lines in which its cell only goes on from the row above."""
    part_of: "Column | None" = None
    """For times of day, the column of dates that they were added to."""


@dataclass
class Assignment:
    """`heeded` gathers what the user said of this table's columns."""

    grid: Grid
    wanted: Wanted
    options: Reading
    heeded: set[Request] = field(default_factory=set)
    doubts: list[LabelDoubt] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.lines, self.columns = self.grid.lines, list[Column]()
        headers = self.wanted.names[:1] if self.grid.header is None else self.grid.header
        for number, (header, cells) in enumerate(zip(headers, self.grid.columns, strict=False), 1):
            header = " ".join(header.split())
            if header or any(as_text(cell).strip() for cell in cells):
                taken = any(column.label == header for column in self.columns)
                column = Column(f"{header} ({number})" if header and taken else header or str(number), cells)
                column.meaning, column.unit = self.wanted.recognise(header)
                column.weak, column.has_header = self.wanted.is_weak(header), bool(header)
                column.merged_from_above = self.grid.merged_from_above.get(number - 1, frozenset())
                self.columns.append(column)
        if self.grid.title:
            self.columns[0].unit = _unit_of_list(self.grid.title, self.wanted.names[0])
        self._heed()
        self.half_merged = self._join_merged_rows()
        self._join_clocks()
        for column in self.columns:
            if column.meaning and not column.named and self._gives_way(column):
                column.meaning = None

    def _gives_way(self, column: Column) -> bool:
        rivals = [other for other in self.columns if other.meaning == column.meaning and other is not column]
        rivals = [other for other in rivals if other.named or word_of(other.label) not in self.wanted.factors]
        if any(other.named for other in rivals) or (rivals and word_of(column.label) in self.wanted.factors):
            return True
        return column.weak and any(not other.weak or _is_constant(column) for other in rivals)

    def _find(self, header: str) -> Column | None:
        for same in (str.strip, word_of):
            if found := [column for column in self.columns if same(column.label) == same(header)]:
                return found[0]
        return None

    def _heed(self) -> None:
        for request in self.options.requests:
            if request.kind == "columns":
                self._name(request)
            elif request.kind == "where":
                self._select(request)
        for request in self.options.requests:
            if request.kind == "ignore":
                self._ignore(request)
        if any(column.ignored for column in self.columns):  # samples side by side may differ in length
            kept = [column for column in self.columns if not column.ignored]
            filled = [_filled(column.cells) for column in kept]
            if filled and not (rows := np.any(filled, axis=0)).all():
                self._keep(np.flatnonzero(rows))

    def _name(self, request: Request) -> None:
        meaning, unit = self.wanted.recognise(request.meaning)
        column, clock = self._find(request.header), None
        if column is None and "+" in request.header:
            column, clock = map(self._find, request.header.split("+", 1))
            column = clock and column
        if meaning is None or column is None:
            return
        for other in self.columns:
            if other.named and (other is column or other.meaning == meaning):
                text = msg(
                    '--column names "{name}" twice. Give it once.', name=column.label if other is column else meaning
                )
                raise InputError(text)
        column.unit = unit or (column.unit if column.meaning == meaning else unit_in(column.label, meaning))
        column.meaning, column.named = meaning, request.meaning
        if clock:
            _join(column, clock)
        self.heeded.add(request)

    def _ignore(self, request: Request) -> None:
        whole = self._find(request.header)
        found = [] if request == THE_REST else [whole] if whole else list(map(self._find, request.header.split(",")))
        if None in found:
            return
        for column in filter(None, found):
            if column.named:
                raise InputError(msg('"{name}" is given a meaning and is ignored too. Choose one.', name=column.label))
            column.meaning, column.ignored = None, True
        self.heeded.add(request)

    def _select(self, request: Request) -> None:
        if (column := self._find(request.header)) is None:
            return
        rows, values, leave_out, doubts = select(column.label, column.cells, request.meaning)
        self.doubts += doubts
        told = {"n": len(self.lines), "value": values, "name": column.label}
        self.grid.notes.append(
            msg('those of {n} without {value} under "{name}"', **told)
            if leave_out
            else msg('those of {n} with {value} under "{name}"', **told)
        )
        left_out = np.delete(np.arange(len(self.lines)), rows)
        for other in self.columns:
            other.unselected.append((other.cells, left_out))
        self._keep(rows)
        column.filters = True
        column.selects = not leave_out  # the rows that are left may still differ by it
        self.heeded.add(request)

    def _keep(self, rows: Any) -> None:
        self.lines = np.asarray(self.lines)[rows].tolist()
        for column in self.columns:
            cells: Any = column.cells
            column.cells = cells[rows] if isinstance(cells, Packed | np.ndarray) else [cells[i] for i in rows]

    def _join_merged_rows(self) -> dict[int, list[Column]]:
        """A row with nothing of its own only goes on with the record above it.

        This gives the rows that are left with no number of their own, each with the columns in which it has some text.
        """
        heeded = [column for column in self.columns if not column.ignored]
        merged = {line for column in heeded for line in column.merged_from_above}
        own: dict[int, list[Column]] = {}
        for row, line in enumerate(self.lines if merged else ()):
            if line in merged:
                filled = [column for column in heeded if as_text(column.cells[row]).strip()]
                numbers = [column for column in filled if begins_with_number(as_text(column.cells[row]))]
                apart = [column for column in filled if line not in column.merged_from_above]
                if not apart or (numbers and all(line in column.merged_from_above for column in numbers)):
                    own[line] = apart
        if whole := {line for line, apart in own.items() if not apart}:
            self.grid.notes.append(msg("rows that are merged in every column count once"))
            self._keep([row for row, line in enumerate(self.lines) if line not in whole])
        return {row: own[line] for row, line in enumerate(self.lines if own else ()) if line in own}

    def _join_clocks(self) -> None:
        """Add times of day to their dates: those with the same words in their header, or else just before them."""
        if not self.wanted.names or not len(self.lines):
            return
        for i, clock in enumerate(self.columns):
            if clock.named or clock.ignored or clock.part_of or not _CLOCK_WORDS.search(word_of(clock.label)):
                continue
            stem = _CLOCK_WORDS.sub("", re.sub(r" \(\d+\)$", "", word_of(clock.label))).split()
            days = [day for day in self.columns if _DAY_WORDS.sub("", word_of(day.label)).split() == stem]
            for day in (days if stem else []) or self.columns[max(i - 1, 0) : i if not stem else 0]:
                if not day.ignored and _are_day_and_clock(day, clock):
                    day.meaning = day.meaning or (clock.meaning if stem else None)
                    _join(day, clock)
                    break


def _unit_of_list(title: str, meaning: str) -> str | None:
    """The unit that ends a title, after a comma or in brackets, if it suits the list."""
    if not (stated := re.search(r"(?:, |[(\[])([^,()\[\]]+)[)\]]?\s*$", title.lower())):
        return None
    suits = re.fullmatch("[kmg]?w|[кмг]?вт", stated[1]) if meaning.endswith("_mw") else units.multiple(stated[1])[1]
    return stated[1] if suits else None


def _is_constant(column: Column) -> bool:
    return len(column.cells) > 1 and Profile(column.label, column.cells).is_constant


def _filled(cells: Sequence[Any]) -> Any:
    return ~cells.empty if isinstance(cells, Packed) else [bool(as_text(cell).strip()) for cell in cells]


def _are_day_and_clock(day: Column, clock: Column) -> bool:
    times, days = Profile(clock.label, clock.cells[:200]), Profile(day.label, day.cells[:200])
    if days.is_day_numbers and days.is_whole and _DAY_WORDS.search(word_of(day.label)):
        return times.is_clock or bool(len(times.filled) and times.filled.min() >= 0 and times.filled.max() < 1)
    return days.is_dates and times.is_clock and not any(re.search(r":(?!00)", word) for word in days.sample)


def _join(day: Column, clock: Column) -> None:
    joined: list[dt.datetime | str] = list(map(day_and_time, day.cells, clock.cells))
    day.cells, clock.part_of, clock.meaning = joined, day, None
