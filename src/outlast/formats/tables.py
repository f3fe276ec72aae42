"""The one table reader: text files, workbooks, data frames and columns in memory.

A caller says which columns it wants and what they may be called. The reader finds the header among any title rows,
takes units from it, and gives each column as text, numbers, yes/no or dates, with errors that name the row.
"""

import datetime as dt
import os
import re
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from outlast._base.arguments import Finite, Range, range_of
from outlast._base.arrays import Bools, Floats, Ints
from outlast._base.errors import InputError, at, closest
from outlast._base.messages import msg, some
from outlast.formats import cells
from outlast.formats.cells import as_text
from outlast.formats.grids import Grid, memory_grid, text_grid
from outlast.formats.headers import Wanted, word_of
from outlast.formats.numerals import Numerals
from outlast.formats.packed import Packed
from outlast.formats.reading import current, read_bytes
from outlast.formats.sheets import is_workbook, sheet_grid, split_sheet

_MOST_BYTES = 2 << 30
_TOTAL = re.compile(r"((grand )?totals?|sum|итого?|всего|сумма):?", re.IGNORECASE)
_YES, _NO = (
    {"yes", "y", "true", "1", "x", "+", "да", "д", "истина"},
    {"no", "n", "false", "0", "", "-", "нет", "н", "ложь"},
)


class Table:
    """Columns go by the caller's names; one that it did not ask for goes by its own header, and is in `others`.

    The account of the file calls those unused, so a caller that does use one takes it out of `others`.
    """

    def __init__(self, grid: Grid, source: str | None, wanted: Wanted) -> None:
        self.source, self.lines, self.notes = source, grid.lines, grid.notes
        self.bare, self.delimiter = grid.header is None, grid.delimiter
        self.headers: dict[str, str] = {}
        self.others: list[str] = []
        self._units: dict[str, str | None] = {}
        self._cells: dict[str, Sequence[Any]] = {}
        self._options = current()
        for header, column in zip(wanted.names[:1] if grid.header is None else grid.header, grid.columns, strict=False):
            header = " ".join(header.split())
            if not header and not any(as_text(cell).strip() for cell in column):
                continue
            name, unit = wanted.recognise(header)
            if name in self._cells:
                raise InputError(
                    msg(
                        'the columns "{a}" and "{b}" mean the same. Remove or rename one.',
                        a=self.headers[name],
                        b=header,
                    ),
                    source,
                )
            if name is None:
                name = f"{header} ({len(self._cells) + 1})".strip() if header in self._cells else header
                self.others += [name] * bool(header)
            self.headers[name], self._units[name], self._cells[name] = header, unit, column

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, name: str) -> bool:
        return name in self._cells

    def place(self, row: int) -> str:
        return f"{self.source}:{self.lines[row]}" if self.source else msg("row {n}", n=row + 1)

    def require(self, *names: str) -> None:
        for name in names:
            if name not in self:
                near = closest(name, self.others)
                remedy = msg('Is "{other}" meant?', other=near) if near else msg("Add it, or rename one.")
                found = some(list(self.headers.values()), 12)
                raise InputError(
                    msg('there is no column "{name}" among {found}. {remedy}', name=name, found=found, remedy=remedy),
                    self.source,
                )

    def note(self, text: str) -> None:
        """Add to the account of how the file was read."""
        if text not in self.notes:
            self.notes.append(text)

    @property
    def account(self) -> str:
        rows = msg("{n} {n:row|rows}", n=len(self))
        unused = [msg("not used: {names}", names=some(self.others, 12))] * bool(self.others)
        return msg("Read {source}: {notes}.", source=self.source, notes=[rows, *self.notes, *unused])

    def raw(self, name: str) -> Sequence[Any]:
        self.require(name)
        return self._cells[name]

    def unit(self, name: str) -> str | None:
        """The unit in a column's header, as it is written."""
        return self._units.get(name)

    def text(self, name: str) -> list[str]:
        return [cell.strip() if type(cell) is str else as_text(cell).strip() for cell in self.raw(name)]

    def categories(self, name: str) -> tuple[list[str], Ints]:
        """A column as some texts, and the index of each row's among them. It is quick where the texts are few."""
        column: Any = self.raw(name)
        if isinstance(column, Packed):
            words, codes = column.categories()
            return [word.strip() for word in words], codes
        if isinstance(column, np.ndarray) and column.dtype.kind in "bfiuU":
            other = column != column[0]
            second = column[np.argmax(other)]
            if np.count_nonzero(column == second) == (np.count_nonzero(other) or len(column)):
                return [as_text(cell.item()).strip() for cell in (column[0], second)], other.view(np.int8)
            column = column.tolist()
        try:
            known = {cell: i for i, cell in enumerate(dict.fromkeys(column))}
        except TypeError:  # cells that are lists
            return self.text(name), np.arange(len(self))
        return [as_text(cell).strip() for cell in known], np.fromiter(map(known.__getitem__, column), np.int64)

    def flags(self, name: str) -> Bools:
        words = [word.lower() for word in self.text(name)]
        if unknown := set(words) - _YES - _NO:
            row = min(map(words.index, unknown))
            raise InputError(
                msg('{name} cannot be "{value}". Write yes or no.', name=self.headers[name], value=words[row]),
                self.place(row),
            )
        return np.array([word in _YES for word in words], bool)

    def numbers(self, name: str, hint: Any = Finite, *, blank: float | None = None, unit: str | None = None) -> Floats:
        """A column held to the range of `hint`. An empty cell is an error, unless `blank` stands in for it.

        Given a `unit` of time, durations and rates are converted to it from a unit in the header or in the cell.
        A missing column is all `blank`.
        """
        if blank is not None and name not in self:
            return np.full(len(self), blank)
        limits = hint if isinstance(hint, Range) else range_of(hint) or Range()
        return Numerals(self, self._options.decimal).read(name, limits, blank, unit)

    @cached_property
    def marks(self) -> set[str]:
        """The decimal marks that the first rows show, in any column."""
        return cells.decimal_marks(chain.from_iterable(column[:5000] for column in self._cells.values()))

    def dates(self, *names: str) -> list[Floats]:
        """Columns of dates, as hours since 1970, and NaN where empty. They share one order of day and month."""
        order = self._options.dates or cells.date_order(chain.from_iterable(map(self.raw, names)))
        if order is None:
            name, row = next((n, i) for n in names for i, c in enumerate(self.raw(n)) if cells.date_order([c]) is None)
            raise InputError(
                msg(
                    'in "{text}" either the day or the month may come first. Give --dates dmy or --dates mdy.',
                    text=self.raw(name)[row],
                ),
                self.place(row),
            )
        if order:
            self.note(msg("day before month") if order == "dmy" else msg("month before day"))
        hours = np.full((len(names), len(self)), np.nan)
        for column, name in zip(hours, names, strict=True):
            for row, cell in enumerate(self.raw(name)):
                try:
                    if as_text(cell).strip(" -—"):
                        column[row] = (cells.read_date(cell, order) - dt.datetime(1970, 1, 1)).total_seconds() / 3600
                except InputError:
                    with at(self.place(row)):
                        raise
        return list(hours)


def read_table(
    source: Any, columns: Mapping[str, str], *, sheet: str | None = None, bare: bool = False, optional: bool = False
) -> Table:
    """Read a path ("-" is standard input), a data frame, a mapping of columns or a list of row mappings.

    `columns` maps each wanted name to its other spellings, parted by "|". `sheet` may list spellings likewise;
    a path may name its own, as in "book.xlsx[Pumps]". With `bare`, a plain list of numbers is taken as the first
    column. An `optional` table may have no rows, and its sheet may be missing.
    """
    wanted = Wanted(columns)
    place, names = None, some(list(columns), 8) if columns else "name, a, b, ..."
    if isinstance(source, str | os.PathLike):
        path, named = split_sheet(Path(source))
        sheet = named or sheet
        place = "<stdin>" if str(path) == "-" else str(path)
        with at(place):
            data = read_bytes(path, _MOST_BYTES)
            if is_workbook(data):
                grid = sheet_grid(data, wanted, sheet or current().sheet, optional and not named)
            else:
                grid = text_grid(data, wanted)
            del data
        place += f"[{grid.sheet}]" if sheet and grid.sheet else ""
    else:
        grid = memory_grid(source)
    if not grid.columns or (grid.header is None and not bare):
        found = [cell.strip()[:30] for cell in grid.header or () if cell.strip()]
        if not found and grid.header is not None:
            if optional:
                return Table(grid, place, wanted)
            raise InputError(msg("it is empty. Give a table with the columns {names}.", names=names), place)
        raise InputError(
            msg(
                "no header was found; it begins with {found}. Name the columns in a row above the data: {names}.",
                found=some(found) if found else msg("a number"), names=names,
            ),
            place,
        )  # fmt: skip
    table = Table(grid, place, wanted)
    if not len(table) and not optional:
        raise InputError(msg("it has a header but no rows. Add the data."), place)
    for other in table.others:
        near = closest(word_of(other), (word for word in wanted.spellings if len(word) > 3), 0.8)
        if near and wanted.spellings[near] not in table:
            raise InputError(
                msg(
                    'the column "{other}" is not known. Did you mean "{name}"? If not, rename it.',
                    other=other,
                    name=near,
                ),
                place,
            )
    if place:
        _refuse_totals(table)
        current().log.append(table)
    return table


def _refuse_totals(table: Table) -> None:
    """A spreadsheet's last row of totals would count everything twice."""
    for cell in (table.raw(name)[len(table) - 1] for name in table.headers if len(table) > 1):
        if isinstance(cell, str) and _TOTAL.fullmatch(cell.strip()):
            text = msg('"{text}" looks like a row of totals. Remove the row, or rename it.', text=cell.strip())
            raise InputError(text, table.place(len(table) - 1))
