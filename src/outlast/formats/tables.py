"""The one table reader: text files, workbooks, data frames and columns in memory.

A caller says which columns it wants and what they may be called. The reader finds the header among any title rows,
takes units from it, and gives each column as text, numbers, yes/no or dates, with errors that name the row. It keeps
track of the columns that were used, so that `accounting` can judge the rest.
"""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from outlast._base.arguments import Finite, Range, range_of
from outlast._base.arrays import Bools, Floats, Ints
from outlast._base.doubts import Choice
from outlast._base.errors import InputError, at, closest
from outlast._base.messages import msg, some
from outlast.formats import cells
from outlast.formats.cells import as_text
from outlast.formats.columns import Columns
from outlast.formats.date_columns import DateColumn
from outlast.formats.delimited import text_grid
from outlast.formats.grids import memory_grid, numbered
from outlast.formats.headers import Wanted, word_of
from outlast.formats.numerals import Numerals
from outlast.formats.reading import current, read_bytes

_MOST_BYTES = 2 << 30
_NEAR = 0.8
_LARGEST = 1e100
"""Products of three such numbers still fit a float."""
_YES, _NO = (
    {"yes", "y", "true", "1", "x", "+", "да", "д", "истина"},
    {"no", "n", "false", "0", "", "-", "нет", "н", "ложь"},
)


def one_of(words: Iterable[str]) -> re.Pattern[str]:
    """For `Table.awaited`."""
    return re.compile("|".join(map(re.escape, words)), re.IGNORECASE)


YES = one_of(_YES)


class Table(Columns):
    """Reading a column as text, numbers, flags or dates uses it; `raw` and `profile` only look."""

    @property
    def is_stored(self) -> bool:
        """Whether a model that says nothing of its columns names it. That may be an old model, which must open."""
        return self.options.in_model and not self.options.requests

    def waive_refusals(self) -> None:
        for found in self.doubts:
            found.refuses = False

    def was_refused_as_slip(self, name: str) -> bool:
        """Whether its header is so like that of an absent column that no old model can have opened with it."""
        known = self._wanted.spellings
        near = closest(word_of(name), (word for word in known if len(word) > 3), _NEAR)
        return near is not None and known[near] not in self

    def raw(self, name: str) -> Sequence[Any]:
        self.require(name)
        return self._columns[name].cells

    def _used(self, name: str) -> Sequence[Any]:
        self.require(name)
        self.use(name)
        return self.raw(name)

    def text(self, name: str) -> list[str]:
        return [cell.strip() if type(cell) is str else as_text(cell).strip() for cell in self._used(name)]

    def categories(self, name: str) -> tuple[list[str], Ints]:
        """A column as some texts, and the index of each row's among them. It is quick where the texts are few."""
        self._used(name)
        return self.profile(name).cells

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
        limits = hint if isinstance(hint, Range) else range_of(hint) or Range()
        if blank is not None and name not in self:
            self.awaited[name] = limits
            return np.full(len(self), blank)
        self._used(name)
        if limits.whole and not self.is_named(name) and word_of(self.headers[name]) in ("n", "number", "units"):
            self._refuse_numbering(name)
        values = Numerals(self, self.options.decimal).read(name, limits, blank, unit)
        if (huge := np.isfinite(values) & (np.abs(values) > _LARGEST)).any():
            text = (
                msg("the time is above {most}. Check it, or use a larger unit.", most=_LARGEST)
                if limits.power == 1
                else msg("{name} is above {most}. Check it.", name=self.headers[name], most=_LARGEST)
            )
            raise InputError(text, self.place(int(np.argmax(huge))))
        return values

    def _refuse_numbering(self, name: str) -> None:
        if self.profile(name).is_numbering:
            question = msg('"{name}" looks like the numbers of the rows.', name=self.headers[name])
            choices = [self.ignoring([name], msg("it is so")), self.naming({name: name})]
            if not self.is_stored:
                self.refuse(question, [name], choices)
            self.ask(question, [name], choices)

    def date_order(self, name: str) -> str | None:
        return self.options.dates or cells.date_order(DateColumn(self.raw(name)).samples())

    def dates(self, *names: str) -> list[Floats]:
        """Columns of dates, as hours since 1970, and NaN where empty. They share one order of day and month."""
        columns = [DateColumn(self.raw(name)) for name in names]
        order = self.options.dates or cells.date_order(chain.from_iterable(column.samples() for column in columns))
        if order is None:
            name, row = next((n, i) for n in names for i, c in enumerate(self.raw(n)) if cells.date_order([c]) is None)
            self.refuse(
                msg('in "{text}" either the day or the month may come first.', text=self.raw(name)[row]), [name],
                [Choice(msg("it is the day"), {"dates": "dmy"}), Choice(msg("it is the month"), {"dates": "mdy"})],
                row=row,
            )  # fmt: skip
        if order:
            self.note(msg("day before month") if order == "dmy" else msg("month before day"))
        for name in names:
            if any(cells.day_number(cell) for cell in self._used(name)[:200]):
                self.note(msg("dates as a spreadsheet's day numbers"))
        return [column.hours(order, self.place) for column in columns]


def read_table(
    source: Any,
    columns: Mapping[str, str],
    *,
    sheet: str | None = None,
    bare: bool = False,
    optional: bool = False,
    factors: Iterable[str] = (),
    totals: bool = False,
) -> Table:
    """Read a path ("-" is standard input), a data frame, a mapping of columns or a list of row mappings.

    `columns` maps each wanted name to its other spellings, parted by "|". `sheet` may list spellings likewise;
    a path may name its own, as in "book.xlsx[Pumps]". With `bare`, a plain list of numbers is taken as the first
    column. An `optional` table may have no rows, and its sheet may be missing. A header among `factors` leaves its
    meaning to any other column that has it. With `totals`, the caller sees to a row of totals itself.
    """
    options = current()
    meanings = [(one.meaning, one.header) for one in options.requests if one.kind == "columns"]
    wanted = Wanted(columns, meanings, factors)
    place, names = None, some(list(columns), 8) if columns else "name, a, b, ..."
    if isinstance(source, str | os.PathLike):
        path, named = _split_sheet(Path(source))
        sheet = named or sheet
        place = "<stdin>" if str(path) == "-" else str(path)
        with at(place):
            data = read_bytes(path, _MOST_BYTES)
            if _is_workbook(data):
                from outlast.formats.sheets import sheet_grid

                grid = sheet_grid(data, wanted, sheet or options.sheet, optional and not named, bare)
            else:
                grid = text_grid(data, wanted, bare)
            del data
        place += f"[{grid.sheet}]" if sheet and grid.sheet else ""
    else:
        grid = memory_grid(source)
    if not grid.columns:
        if optional:
            return Table(grid, place, wanted)
        raise InputError(msg("it is empty. Give a table with the columns {names}.", names=names), place)
    if grid.header is None and not bare:
        raise InputError(msg("it is a list, and a table is needed. Give the columns {names}.", names=names), place)
    if not columns and grid.header == numbered(len(grid.columns)):
        raise InputError(
            msg("no header was found. Name the columns in a row above the data: {names}.", names=names), place
        )
    table = Table(grid, place, wanted)
    if not len(table) and not optional:
        raise InputError(msg("it has a header but no rows. Add the data."), place)
    options.log.append(table)
    if options.accounting:
        options.accounting.add(table)
    table.refuse_rivals()
    if place and not totals:
        table.refuse_totals()
    for name, text in grid.cautions:
        if name in table.headers.values():
            table.ask(text, [key for key, header in table.headers.items() if header == name], [])
    return table


def _is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def _split_sheet(path: Path) -> tuple[Path, str | None]:
    """The file and the sheet of "book.xlsx[Pumps]"."""
    found = re.fullmatch(r"(.+\.(?:xls[xm]?|ods))\[(.+)\]", path.name, re.IGNORECASE)
    return (path.with_name(found[1]), found[2]) if found else (path, None)
