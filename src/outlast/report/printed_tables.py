"""A table as text for a page of A4: its first rows, and in several parts if its columns do not fit side by side."""

from collections.abc import Sequence
from numbers import Real
from typing import NamedTuple

from outlast._base.messages import Language, msg
from outlast.report.document import Table
from outlast.report.text import shown

MOST_ROWS = 200
PAGE_LETTERS = 108
"""Across the page, in the small type of a wide table."""
_PADDING = 2
_LONGEST_WORD, _LONGEST_LINE = 24, 70
"""Longer words and cells are broken."""


class Column(NamedTuple):
    """It needs `least` letters of width so that no word is broken, and `most` so that no line is."""

    title: str
    cells: Sequence[str]
    is_numeric: bool
    least: int
    most: int


def parts_of(table: Table, language: Language) -> list[list[Column]]:
    """Each part begins with the first column, which names the rows."""
    columns = zip(table.header, zip(*table.rows[:MOST_ROWS], strict=True), strict=True)
    first, *others = (_column(title, cells, language) for title, cells in columns)
    parts = [[first]]
    for column in others:
        if sum(own.least for own in parts[-1]) + column.least > PAGE_LETTERS:
            parts.append([first])
        parts[-1].append(column)
    return parts


def rows_left_out(table: Table) -> str | None:
    rest = len(table.rows) - MOST_ROWS
    return msg("The other {n} {n:row is|rows are} in the .xlsx report.", n=rest) if rest > 0 else None


def _column(title: object, cells: Sequence[object], language: Language) -> Column:
    texts = [shown(cell, language) for cell in (title, *cells)]
    longest_word = max((len(word) for text in texts for word in text.split()), default=1)
    longest_word = max(longest_word, *(len(word) + 1 for word in texts[0].split()), 1)  # a title is bold
    least = min(longest_word, _LONGEST_WORD)
    most = max(least, min(max(map(len, texts)), _LONGEST_LINE))
    if max(map(len, texts[1:])) > 2 * _LONGEST_WORD:  # sentences, which would stand one word to a line
        least = _LONGEST_WORD
    is_numeric = any(isinstance(cell, Real) for cell in cells)
    return Column(texts[0], texts[1:], is_numeric, least + _PADDING, most + _PADDING)
