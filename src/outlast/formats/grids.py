"""The cells of a table, before anything is known of what they mean."""

import re
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np

from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.formats.headers import REMARK


@dataclass
class Grid:
    """`lines` gives each row's number in the file. `header` is None for a bare list of numbers."""

    header: list[str] | None
    columns: list[Sequence[Any]]
    lines: Sequence[int]
    notes: list[str]
    sheet: str | None = None
    delimiter: str | None = None
    asides: Sequence[str] = ()
    """The titles and remarks that were passed over."""
    title: str = ""
    """What stands above a bare list."""
    cautions: Sequence[tuple[str, str]] = ()
    """Warnings, each with the header that it is about."""
    merged_from_above: Mapping[int, Set[int]] = field(default_factory=dict)
    """By column, the lines in which its cell is merged with the one above."""


def _holds_data(row: Sequence[Any]) -> bool:
    return any(cell.strip() if isinstance(cell, str) else True for cell in row) and not REMARK.match(str(row[0]))


def titles_passed(above: Sequence[Sequence[Any]], line: int) -> list[str]:
    """The note that some rows were taken for titles."""
    return [msg("header on line {line}", line=line)] * any(map(_holds_data, above))


def from_rows(header: list[str], rows: Sequence[Sequence[Any]], lines: Sequence[int], notes: list[str]) -> Grid:
    width, kept, numbers, remarks = len(header), [], [], []
    for row, line in zip(rows, lines, strict=True):
        if not _holds_data(row):
            remarks += [" ".join(map(str, row)).strip()] if any(row) else []
            continue
        if len(row) > width and any(str(cell).strip() for cell in row[width:]):
            raise InputError(
                msg(
                    "line {line} has {count} cells under a header of {width}. Put cells that hold the delimiter in"
                    " quotes.",
                    line=line, count=len(row), width=width,
                )
            )  # fmt: skip
        kept.append(row if len(row) == width else [*row[:width], *[""] * (width - len(row))])
        numbers.append(line)
    return Grid(header, [[row[i] for row in kept] for i in range(width)], numbers, notes, asides=remarks)


def numbered(width: int) -> list[str]:
    """The header of a table that has none."""
    return [str(number) for number in range(1, width + 1)]


def begins_with_number(text: str) -> bool:
    return bool(re.match(r'\s*"?[-+.]?\d', text))


def memory_grid(source: Any) -> Grid:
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
    if array is None:
        return list(values)
    return array.astype(f"{array.dtype.kind}8[us]" if array.dtype.kind in "Mm" else object).tolist()
