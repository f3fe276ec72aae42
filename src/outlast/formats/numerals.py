"""A table's column as numbers: its decimal mark, its unit and its range."""

import datetime as dt
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, Protocol

import numpy as np

from outlast._base import units
from outlast._base.arguments import Range
from outlast._base.arrays import Bools, Floats
from outlast._base.errors import InputError, at
from outlast._base.messages import msg
from outlast.formats import cells
from outlast.formats.cells import PerCent, as_text
from outlast.formats.packed import Packed

_DAY_ZERO, _TWO_MONTHS_ON = dt.datetime(1899, 12, 31), dt.datetime(1900, 3, 1)
"""A spreadsheet counts its first sixty days from this one."""


class NumberedTable(Protocol):
    """What the reading of numbers needs of a table."""

    source: str | None
    delimiter: str | None

    @property
    def headers(self) -> dict[str, str]: ...
    @property
    def marks(self) -> set[str]: ...
    def __len__(self) -> int: ...
    def raw(self, name: str) -> Sequence[Any]: ...
    def unit(self, name: str) -> str | None: ...
    def place(self, row: int) -> str: ...
    def note(self, text: str) -> None: ...


class Numerals:
    def __init__(self, table: NumberedTable, decimal: str | None) -> None:
        self.table, self.decimal = table, decimal

    def read(self, name: str, limits: Range, blank: float | None, unit: str | None) -> Floats:
        column, scale = self.table.raw(name), 1.0
        if unit and limits.power and (own := self.table.unit(name)):
            with at(self.table.source):
                scale = units.conversion(own, unit, limits.power)
        elif limits.is_share and (own := self.table.unit(name)):
            if own == "%":
                self.table.note(msg('"{name}" in per cent', name=self.table.headers[name]))
                limits, scale = Range(100 * limits.low, 100 * limits.high, limits.ends, in_per_cent=True), 0.01
            elif re.search(r"(10\^?|e)-\d|‰|ppm", own):
                text = msg(
                    'the column "{name}" is in a unit that is not converted. Give it in {unit}.',
                    name=self.table.headers[name],
                    unit=msg("shares of 1"),
                )
                raise InputError(text, self.table.source)
        self._check_points(column)
        if isinstance(column, list) and (limits.high == 100 or self.table.unit(name) == "%"):
            column = [round(100 * cell, 13) if isinstance(cell, PerCent) else cell for cell in column]
        with suppress(ValueError, TypeError, OverflowError):
            values, empty = self._at_once(column, blank)
            given = values if empty is None else values[~empty]
            inside = not len(given) or (limits.holds(given.min()) and limits.holds(given.max()))
            if values.ndim == 1 and inside and not (limits.whole and (given != np.floor(given)).any()):
                values *= scale
                return values if empty is None else np.where(empty, blank or 0.0, values)
        mark, values = self._decimal_mark(name), np.empty(len(self.table))
        known: dict[Any, float] = {}
        for row, cell in enumerate(column):
            if isinstance(cell, str) and cell in known:
                values[row] = known[cell]
                continue
            try:
                values[row] = value = self._number(cell, name, limits, mark, blank, unit, scale)
            except InputError:
                with at(self.table.place(row)):
                    raise
            if isinstance(cell, str) and len(known) < 10_000:
                known[cell] = value
        return values

    def _check_points(self, column: Sequence[Any]) -> None:
        """Semicolons go with decimal commas, and there a point may group thousands."""
        if self.table.delimiter == ";" and not self.decimal and not self.table.marks:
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
                    self.table.place(row),
                )

    def _at_once(self, column: Sequence[Any], blank: float | None) -> tuple[Floats, Bools | None]:
        """The numbers, and which cells are empty. Raises ValueError if the cells have to be read one by one."""
        if isinstance(column, np.ndarray) and column.dtype.kind in "fiu":
            return column.astype(float), None if blank is None else np.isnan(column)
        option = self.decimal
        commas = option == "comma" or (
            not option and "." not in cells.decimal_marks(column[:50]) and self.table.marks == {","}
        )
        if isinstance(column, Packed):
            values = column.floats("," if commas else ".", blank is not None)
            if commas and not option:
                self.table.note(msg("decimal commas"))
            return values, None if blank is None else column.empty
        if commas:
            raise ValueError("a point may group thousands")
        return np.array(column, dtype=float), None

    def _number(
        self, cell: Any, name: str, limits: Range, mark: str, blank: float | None, unit: str | None, scale: float
    ) -> float:
        if isinstance(cell, dt.date) and cell.toordinal() < _TWO_MONTHS_ON.toordinal() and limits.power == 1:
            # A day or more, in a cell that is shown as a time of day.
            cell = dt.datetime.combine(cell, cell.time() if isinstance(cell, dt.datetime) else dt.time()) - _DAY_ZERO
        if isinstance(cell, dt.timedelta | dt.time) and limits.power == 1:
            clock = cell if isinstance(cell, dt.timedelta) else dt.datetime.combine(dt.date.min, cell) - dt.datetime.min
            cell = f"{clock.total_seconds()} s"
        elif isinstance(cell, str):
            cell = cells.with_point(cell, mark)
            if limits.power == 1 and (watch := re.fullmatch(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d))?", cell)):
                # Two fields may also be minutes and seconds, so they need a header in hours.
                if (
                    watch[3]
                    or units.find_unit(self.table.unit(name) or self.table.headers[name].rpartition("_")[2]) == "h"
                ):
                    cell = f"{3600 * int(watch[1]) + 60 * int(watch[2]) + int(watch[3] or 0)} s"
            elif limits.in_per_cent or limits.high == 100:
                # As a number it takes the scale of its column, which text with a unit of its own does not.
                cell = cell if (number := units.read_per_cent(cell, as_share=False)) is None else number
        if as_text(cell) in ("", "-", "—", "NA", "NaN", "nan", "*", ".", "•"):
            if blank is None:
                raise InputError(msg("{name} is empty. Fill it in, or remove the row.", name=self.table.headers[name]))
            return blank
        with suppress(ValueError, TypeError, OverflowError):
            cell = math.inf if cell == "∞" else cell if isinstance(cell, bool) else float(cell)
        own = unit or units.multiple(self.table.unit(name) or "")[1] or "h"
        return float(limits.accept(cell, self.table.headers[name], own)) * (1 if isinstance(cell, str) else scale)

    def _decimal_mark(self, name: str) -> str:
        if self.decimal:
            return "," if self.decimal == "comma" else "."
        column = self.table.raw(name)
        shown = cells.decimal_marks(column[:5000]) or cells.decimal_marks(column[5000:]) or self.table.marks
        row = next((i for i, cell in enumerate(column) if isinstance(cell, str) and re.search(r"\d,\d", cell)), None)
        unclear = row is not None and re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", column[row].strip())
        if row is not None and unclear and len(shown) != 1:
            raise InputError(
                msg(
                    'the comma in "{text}" may mark decimals or thousands. Give --decimal comma or --decimal point.',
                    text=column[row].strip(),
                ),
                self.table.place(row),
            )
        if "," in shown or (row is not None and not unclear and not shown):
            self.table.note(msg("decimal commas"))
            return ","
        return "."
