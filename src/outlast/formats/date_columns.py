"""A whole column of dates. In a long one, cells of one pattern, such as 0000-00-00 00:00, are read together.

Whatever has no such pattern, or makes no date by it, is left to `cells.read_date`, which has the last word.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from outlast._base.arrays import Floats, Ints
from outlast._base.errors import InputError, at
from outlast.formats import cells
from outlast.formats.packed import blocks_of

_FEWEST_ROWS = 500
"""A shorter column is read as quickly cell by cell."""
_MOST_PATTERNS = 64
_NO_DATE = re.compile(r"(0+[-./]0+[-./]0+|0001-01-01|01[./]01[./]0001)(?!\d)")
"""How SAP and 1C write an empty date."""
_ZONE = re.compile(r"Z|([-+])(00):?(00)")
_ISO_MOMENT = re.compile(r"0000-00-00[ T]00:00(:00(\.0{1,6})?)?")


class _Batch(NamedTuple):
    """Rows of one pattern: the three numbers of each date as they stand, and its time, which is NaN if it is none."""

    rows: Ints
    numbers: NDArray[np.int32]
    seconds: Floats
    year_first: bool


class DateColumn:
    def __init__(self, column: Sequence[Any]) -> None:
        self._column, self._batches = column, list[_Batch]()
        self._unread = np.ones(len(column), bool)
        first = 0
        for block in blocks_of(column) if len(column) >= _FEWEST_ROWS else ():
            self._read_block(block, first)
            first += len(block)

    def _read_block(self, block: NDArray[np.bytes_], first: int) -> None:
        letters = block.view(np.uint8).reshape(len(block), -1)
        digits = letters - np.uint8(ord("0"))
        patterns = np.where(digits < 10, np.uint8(ord("0")), letters).view(block.dtype)[:, 0]
        left = np.arange(len(block))
        for _ in range(_MOST_PATTERNS):
            if not len(left):
                break
            pattern, same = patterns[left[0]], patterns[left] == patterns[left[0]]
            rows, left = left[same], left[~same]
            if batch := _batch(pattern.decode("latin-1"), first + rows, digits[rows]):
                self._batches.append(batch)
            self._unread[first + rows] = bool(pattern) and batch is None

    def samples(self) -> Iterator[Any]:
        """Cells that show as much of the order of day and month as the whole column does."""
        for rows, (first, second, _), _, year_first in self._batches:
            for shows in () if year_first else (first > 12, second > 12, first != second, first == second):
                yield from (self._column[row] for row in rows[shows][:1].tolist())
        yield from (self._column[row] for row in np.flatnonzero(self._unread).tolist())

    def hours(self, order: str, place: Callable[[int], str]) -> Floats:
        """Since 1970, and NaN where a cell is empty."""
        hours, unread = np.full(len(self._column), np.nan), self._unread.copy()
        for batch in self._batches:
            hours[batch.rows] = found = _hours(batch, order)
            unread[batch.rows] = np.isnan(found)
        for row in np.flatnonzero(unread).tolist():
            try:
                text = cells.as_text(cell := self._column[row]).strip(" -—")
                if text and not _NO_DATE.match(text):
                    hours[row] = cells.hours_of(cells.read_date(cell, order))
            except InputError:
                with at(place(row)):
                    raise
        return hours


def _batch(pattern: str, rows: Ints, digits: NDArray[np.uint8]) -> _Batch | None:
    if not (match := cells.NUMERIC_DATE.match(pattern)):
        return None
    zone = _ZONE.fullmatch(pattern, match.end()) if _ISO_MOMENT.fullmatch(match[0]) else None
    if match.end() < len(pattern) and not zone:
        return None

    def number(start: int, end: int) -> Floats:
        value = np.zeros(len(rows))
        for place in range(start, end):
            value = 10 * value + digits[:, place]
        return value

    hour, minute = number(*match.span(5)), number(*match.span(6))
    start, end = match.span(7)
    second = number(start, min(start + 2, end))
    if end > start + 3:
        second += number(start + 3, end) / 10.0 ** (end - start - 3)
    if match[8]:
        hour = hour % 12 + 12 * (match[8].lower() == "pm")
    seconds = np.where((hour < 24) & (minute < 60) & (second < 60), 3600 * hour + 60 * minute + second, np.nan)
    if zone and zone[1]:
        offset = 3600 * number(*zone.span(2)) + 60 * number(*zone.span(3))
        seconds -= np.where(offset < 86400, offset, np.nan) * (1 if zone[1] == "+" else -1)
    numbers = np.array([number(*match.span(group)) for group in (1, 3, 4)], np.int32)
    return _Batch(rows, numbers, seconds, len(match[1]) > 2)


def _hours(batch: _Batch, order: str) -> Floats:
    a, b, c = batch.numbers.astype(np.int64)
    year, month, day = (a, b, c) if batch.year_first else (c, a, b) if order == "mdy" else (c, b, a)
    year = year + np.select([year > 99, year < cells.CENTURY_TURN], [0, 2000], 1900)
    months = (12 * (year - 1970) + month - 1).astype("M8[M]")
    first, after = (own.astype("M8[D]").astype(np.int64) for own in (months, months + 1))
    exists = ((a if batch.year_first else c) != 1) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= after - first)
    return np.where(exists, (86400 * (first + day - 1) + batch.seconds) / 3600, np.nan)
