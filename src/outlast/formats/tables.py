"""The one table reader: text files, workbooks, data frames and columns in memory.

A caller says which columns it wants and what they may be called. The reader finds the header among any title rows,
takes units from it, and gives each column as text, numbers, yes/no or dates, with errors that name the row.
"""

import datetime as dt
import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from outlast._base import units
from outlast._base.arguments import Finite, Range, range_of
from outlast._base.arrays import Bools, Floats, Ints
from outlast._base.errors import InputError, at, closest
from outlast._base.messages import msg, some
from outlast.formats import cells
from outlast.formats.grids import Grid, read_grid
from outlast.formats.packed import Packed
from outlast.formats.reading import current, read_bytes

_MOST_BYTES = 2 << 30
_TOTAL = re.compile(r"((grand )?totals?|sum|итого?|всего|сумма):?", re.IGNORECASE)
_WITH_UNIT = re.compile(
    r"(.+?)\s*(?:[(\[]\s*(.+?)\s*[)\]]|(?:,\s*|_| in | в | )((?:10\^?-\d+ |тыс\.? |thousand |1000 )?\S+))"
)
_NUMERAL = re.compile(r"\s*[-+]?\d[\d .,:/-]*")
_YES, _NO = (
    {"yes", "y", "true", "1", "x", "+", "да", "д", "истина"},
    {"no", "n", "false", "0", "", "-", "нет", "н", "ложь"},
)


def _word(text: object) -> str:
    return re.sub(r"[\s_]+", " ", str(text)[:200].lower().replace("ё", "е")).strip(" :*#?")


class Table:
    """Columns go by the caller's names; one that it did not ask for goes by its own header, and is in `others`."""

    def __init__(self, grid: Grid, source: str | None, names: Mapping[str, str], wanted: Sequence[str]) -> None:
        self.source, self.lines, self.notes = source, grid.lines, grid.notes
        self.bare, self._semicolons = grid.header is None, grid.delimiter == ";"
        self.headers: dict[str, str] = {}
        self.others: list[str] = []
        self._units: dict[str, str | None] = {}
        self._cells: dict[str, Sequence[Any]] = {}
        self._options = current()
        for header, column in zip(wanted[:1] if grid.header is None else grid.header, grid.columns, strict=False):
            name, unit = _recognised(header, names)
            if name in self._cells and name in wanted:
                raise InputError(
                    msg(
                        'the columns "{a}" and "{b}" mean the same. Remove or rename one.',
                        a=self.headers[name],
                        b=header,
                    ),
                    source,
                )
            name = name or header.strip()
            if name not in wanted and name:
                self.others.append(name)
            self.headers[name], self._units[name], self._cells[name] = header.strip(), unit, column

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
        return msg("Read {source}: {notes}.", source=self.source, notes=[rows, *self.notes])

    def raw(self, name: str) -> Sequence[Any]:
        self.require(name)
        return self._cells[name]

    def unit(self, name: str) -> str | None:
        """The unit in a column's header, as it is written."""
        return self._units.get(name)

    def text(self, name: str) -> list[str]:
        return [cell.strip() if type(cell) is str else _as_text(cell).strip() for cell in self.raw(name)]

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
                return [_as_text(cell.item()).strip() for cell in (column[0], second)], other.view(np.int8)
            column = column.tolist()
        try:
            known = {cell: i for i, cell in enumerate(dict.fromkeys(column))}
        except TypeError:  # cells that are lists
            return self.text(name), np.arange(len(self))
        return [_as_text(cell).strip() for cell in known], np.fromiter(map(known.__getitem__, column), np.int64)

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
        column, scale = self.raw(name), 1.0
        if unit and limits.power and (own := self._units[name]):
            with at(self.source):
                scale = units.conversion(own, unit, limits.power)
        self._check_points(column)
        with suppress(ValueError, TypeError, OverflowError):
            values, empty = self._at_once(column, blank)
            given = values if empty is None else values[~empty]
            inside = not len(given) or (limits.holds(given.min()) and limits.holds(given.max()))
            if values.ndim == 1 and inside and not (limits.whole and (given != np.floor(given)).any()):
                values *= scale
                return values if empty is None else np.where(empty, blank or 0.0, values)
        mark, values = self._decimal_mark(name), np.empty(len(self))
        known: dict[Any, float] = {}
        for row, cell in enumerate(column):
            if isinstance(cell, str) and cell in known:
                values[row] = known[cell]
                continue
            try:
                values[row] = value = self._number(cell, name, limits, mark, blank, unit, scale)
            except InputError:
                with at(self.place(row)):
                    raise
            if isinstance(cell, str) and len(known) < 10_000:
                known[cell] = value
        return values

    def _check_points(self, column: Sequence[Any]) -> None:
        """Semicolons go with decimal commas, and there a point may group thousands."""
        if self._semicolons and not self._options.decimal and not self._marks:
            row = next(
                (i for i, cell in enumerate(column[:5000]) if re.fullmatch(r"\s*[1-9]\d{0,2}\.\d{3}\s*", cell)), None
            )
            if row is not None:
                raise InputError(
                    msg(
                        'the point in "{text}" may mark decimals or thousands. Give --decimal point or --decimal'
                        " comma.",
                        text=column[row].strip(),
                    ),
                    self.place(row),
                )

    def _at_once(self, column: Sequence[Any], blank: float | None) -> tuple[Floats, Bools | None]:
        """The numbers, and which cells are empty. Raises ValueError if the cells have to be read one by one."""
        if isinstance(column, np.ndarray) and column.dtype.kind in "fiu":
            return column.astype(float), None if blank is None else np.isnan(column)
        option = self._options.decimal
        commas = option == "comma" or (
            not option and "." not in cells.decimal_marks(column[:50]) and self._marks == {","}
        )
        if isinstance(column, Packed):
            values = column.floats("," if commas else ".", blank is not None)
            if commas and not option:
                self.note(msg("decimal commas"))
            return values, None if blank is None else column.empty
        if commas:
            raise ValueError("a point may group thousands")
        return np.array(column, dtype=float), None

    def _number(
        self, cell: Any, name: str, limits: Range, mark: str, blank: float | None, unit: str | None, scale: float
    ) -> float:
        if isinstance(cell, dt.timedelta | dt.time) and limits.power == 1:
            clock = cell if isinstance(cell, dt.timedelta) else dt.datetime.combine(dt.date.min, cell) - dt.datetime.min
            cell = f"{clock.total_seconds()} s"
        elif isinstance(cell, str):
            cell = cells.with_point(cell, mark)
        if _as_text(cell) in ("", "-", "—", "NA", "NaN", "nan"):
            if blank is None:
                raise InputError(msg("{name} is empty. Fill it in, or remove the row.", name=self.headers[name]))
            return blank
        with suppress(ValueError, TypeError, OverflowError):
            cell = math.inf if cell == "∞" else cell if isinstance(cell, bool) else float(cell)
        own = unit or units.multiple(self._units[name] or "")[1] or "h"
        return float(limits.accept(cell, self.headers[name], own)) * (1 if isinstance(cell, str) else scale)

    @cached_property
    def _marks(self) -> set[str]:
        return cells.decimal_marks(chain.from_iterable(column[:5000] for column in self._cells.values()))

    def _decimal_mark(self, name: str) -> str:
        if self._options.decimal:
            return "," if self._options.decimal == "comma" else "."
        column = self._cells[name]
        shown = cells.decimal_marks(column[:5000]) or cells.decimal_marks(column[5000:]) or self._marks
        row = next((i for i, cell in enumerate(column) if isinstance(cell, str) and re.search(r"\d,\d", cell)), None)
        unclear = row is not None and re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", column[row].strip())
        if row is not None and unclear and len(shown) != 1:
            raise InputError(
                msg(
                    'the comma in "{text}" may mark decimals or thousands. Give --decimal comma or --decimal point.',
                    text=column[row].strip(),
                ),
                self.place(row),
            )
        if "," in shown or (row is not None and not unclear and not shown):
            self.note(msg("decimal commas"))
            return ","
        return "."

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
                    if _as_text(cell).strip(" -—"):
                        column[row] = (cells.read_date(cell, order) - dt.datetime(1970, 1, 1)).total_seconds() / 3600
                except InputError:
                    with at(self.place(row)):
                        raise
        return list(hours)


def _as_text(cell: Any) -> str:
    if isinstance(cell, float):
        return "" if math.isnan(cell) else f"{cell:.15g}"
    return "" if cell is None or str(cell) in ("<NA>", "NaT") else str(cell)


@lru_cache(maxsize=64)
def _spellings(columns: tuple[tuple[str, str], ...]) -> Mapping[str, str]:
    names = {_word(word): name for name, others in columns for word in others.split("|") if word}
    return names | {_word(name): name for name, _ in columns}


def _recognised(header: object, names: Mapping[str, str]) -> tuple[str | None, str | None]:
    """The wanted column that a header names, and the unit in it. A header that is only a unit is both."""
    word, raw = _word(header), " ".join(str(header)[:200].lower().split())
    if word in names:
        return names[word], word if units.find_unit(word) else None
    first, _, rest = word.partition(" ")
    if units.find_unit(first) and f"time {rest}" in names:  # as in "hours to failure"
        return names[f"time {rest}"], first
    for text in (raw, re.sub(r"[ _]per[ _]", " /", raw)):
        if (
            (match := _WITH_UNIT.fullmatch(text))
            and _word(match[1]) in names
            and (match[2] or units.is_unit(match[3]) or ", " in text)
        ):
            return names[_word(match[1])], match[2] or match[3]
    return None, None


def read_table(
    source: Any, columns: Mapping[str, str], *, sheet: str | None = None, bare: bool = False, optional: bool = False
) -> Table:
    """Read a path ("-" is standard input), a data frame, a mapping of columns or a list of row mappings.

    `columns` maps each wanted name to its other spellings, parted by "|". `sheet` may list spellings likewise. With
    `bare`, a plain list of numbers is taken as the first column. With no `columns`, the wordiest row is the header.
    An `optional` table may have no rows, and its sheet may be missing.
    """

    def score(row: Sequence[Any]) -> int:
        if columns:
            found = len({_recognised(cell, names)[0] for cell in row[:300] if isinstance(cell, str)} - {None})
            # A row of data may hold a word such as "failed" that is also a header. Its numbers give it away.
            return found and 2 * found - any(_NUMERAL.fullmatch(str(cell)[:40]) for cell in row[:300])
        titles = [_as_text(cell).strip() for cell in row[1:]]
        counted = titles == [str(i + 1) for i in range(len(titles))]
        return 2 * sum(bool(re.search(r"[^\W\deE]|^[eE]", title)) for title in titles) + (counted and len(titles) > 1)

    names = _spellings(tuple(columns.items()))
    place, wanted = None, some(list(columns), 8) if columns else "name, a, b, ..."
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        place = "<stdin>" if str(path) == "-" else str(path)
        with at(place):
            grid = read_grid(read_bytes(path, _MOST_BYTES), score, sheet or current().sheet, optional)
        place += f"[{grid.sheet}]" if sheet and grid.sheet else ""
    else:
        grid = _in_memory(source)
    if not grid.columns or (grid.header is None and not bare):
        found = [cell.strip()[:30] for cell in grid.header or () if cell.strip()]
        if not found and grid.header is not None:
            if optional:
                return Table(grid, place, names, list(columns))
            raise InputError(msg("it is empty. Give a table with the columns {names}.", names=wanted), place)
        raise InputError(
            msg(
                "no header was found; it begins with {found}. Name the columns in a row above the data: {names}.",
                found=some(found) if found else msg("a number"), names=wanted,
            ),
            place,
        )  # fmt: skip
    table = Table(grid, place, names, list(columns))
    if not len(table) and not optional:
        raise InputError(msg("it has a header but no rows. Add the data."), place)
    for other in table.others:
        near = closest(_word(other), (word for word in names if len(word) > 3), 0.8)
        if near and names[near] not in table:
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


def _in_memory(source: Any) -> Grid:
    if hasattr(source, "columns"):
        source = {name: source[name] for name in source.columns}
    elif not isinstance(source, Mapping):
        if not isinstance(source, Iterable):
            raise InputError(
                msg("{value} is not a table. Give a file, a data frame or columns.", value=repr(source)[:60])
            )
        rows = source if isinstance(source, np.ndarray) else list(source)
        if not (len(rows) and isinstance(rows[0], Mapping)):
            return Grid(None if len(rows) else [], [rows] * bool(len(rows)), range(len(rows)), [])  # type: ignore[list-item]
        source = {name: [row.get(name) for row in rows] for name in dict.fromkeys(chain.from_iterable(rows))}
    columns: list[Any] = [_column(column) for column in source.values()]
    if len({len(column) for column in columns}) > 1:
        raise InputError(msg("the columns differ in length. Give each a value for every row."))
    return Grid(list(map(str, source)), columns, range(len(columns[0]) if columns else 0), [])


def _column(values: Any) -> Any:
    array = np.asarray(values) if hasattr(values, "__array__") else None
    if array is not None and array.dtype.kind in "bfiuU":
        return array
    return list(values) if array is None else array.astype("M8[us]" if array.dtype.kind == "M" else object).tolist()
