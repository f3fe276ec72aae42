"""A document as a workbook: a front sheet, then one for each section with its tables and the data of its plots."""

import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import xlsxwriter

from outlast._base.messages import Language, msg
from outlast._base.plots import Plot
from outlast.report.document import Document, Table
from outlast.report.layout import title_lines

_MOST_ROWS = 1_000_000
_A4 = 9
_FRONT_WIDTHS = (32, 26, 52)
"""Of the front sheet's columns, in letters."""
_LINE_HEIGHT, _MOST_LINES = 15, 27
"""Excel's rows are at most 409 points high."""


class _Link(NamedTuple):
    title: str
    sheet: str


def as_workbook(document: Document, language: Language) -> bytes:
    out = io.BytesIO()
    book = xlsxwriter.Workbook(out, {"in_memory": True})
    front = _Sheet(book, msg("Findings"), language)
    sheets = []
    for section in document.sections:
        items = [_data(item) if isinstance(item, Plot) else item for item in section.in_full()]
        if kept := [item for item in items if isinstance(item, str) or (isinstance(item, Table) and item.rows)]:
            sheets.append((_Sheet(book, section.title, language), section.title, kept))
    front.fill_front(document, [_Link(title, sheet.sheet.name) for sheet, title, _ in sheets])
    for sheet, title, kept in sheets:
        sheet.fill(title, kept)
    book.close()
    return out.getvalue()


def _front(document: Document, contents: Sequence[_Link]) -> Iterator[tuple[str, Sequence[Sequence[object]]]]:
    """Headings, each with its rows."""
    yield document.title, title_lines(document)
    yield msg("Input files"), [(file.name, f"SHA-256 {file.sha256}") for file in document.files]
    yield msg("Check how the files were read"), [[text] for text in document.doubts()]
    yield msg("Key figures"), [(figure.label, figure.value, figure.note) for figure in document.key_figures]
    yield msg("Findings"), [[text] for text in document.findings]
    yield msg("Warnings"), [[text] for text in document.warnings()]
    yield msg("Contents"), contents
    notes = (*document.methods(), *document.assumptions, *document.inputs)
    yield msg("Methods and assumptions"), [[text] for text in notes]


def _data(plot: Plot) -> Table | None:
    """The numbers behind a plot, unless its axes show something other than the values that are drawn."""
    if plot.x.ticks is not None or plot.y.ticks is not None:
        return None
    header, columns, last = [], [], None
    for series in plot.series:
        x = list(series.x) if isinstance(series.x, list | tuple) else np.asarray(series.x).tolist()
        if x != last:
            header.append(plot.x.label)
            columns.append(last := x)
        for values in (series.y, series.upper):
            if values is not None:
                header.append(series.label or plot.y.label)
                columns.append(np.asarray(values, float).tolist())
    return Table(header, list(zip_longest(*columns)), caption=plot.caption)


class _Sheet:
    def __init__(self, book: Any, title: str, language: Language) -> None:
        name = re.sub(r"[\[\]:*?/\\'\0-\x1f]", " ", language.say(title))[:31].strip()
        if not name or name.lower() in {sheet.name.lower() for sheet in book.worksheets()} | {"history"}:
            name = f"{name[:26]} {len(book.worksheets()) + 1}".strip()
        self.sheet, self.language = book.add_worksheet(name), language
        self.sheet.set_paper(_A4)
        self.sheet.fit_to_pages(1, 0)
        self.book = book
        self.bold = book.add_format({"bold": True})
        self.head = book.add_format({"bold": True, "bottom": 1, "text_wrap": True, "valign": "bottom"})

    def fill(self, title: str, items: Iterable[str | Table]) -> None:
        self.sheet.set_column(0, 0, 30)
        self.sheet.set_column(1, 30, 18)
        for number, (cells, style) in enumerate(self._rows(title, items)):
            if number == _MOST_ROWS:
                self._put(number, 0, msg("A sheet holds no more rows. The rest are in --json."), self.bold)
                break
            for column, cell in enumerate(cells):
                self._put(number, column, cell, style)

    def fill_front(self, document: Document, contents: Sequence[_Link]) -> None:
        """The title block, the key figures, the summary, the contents and the methods, with long lines wrapped."""
        for column, width in enumerate(_FRONT_WIDTHS):
            self.sheet.set_column(column, column, width)
        wrapped = self.book.add_format({"text_wrap": True, "valign": "top", "align": "left"})
        row = 0
        for heading, rows in _front(document, contents):
            if not rows:
                continue
            self._put(row, 0, heading, self.bold)
            for cells in rows:
                row += 1
                if isinstance(cells, _Link):
                    self.sheet.write_url(row, 0, f"internal:'{cells.sheet}'!A1", string=self.language.say(cells.title))
                else:
                    self._put_across(row, cells, wrapped)
            row += 2

    def _put_across(self, row: int, cells: Sequence[object], style: Any) -> None:
        """The last cell takes the rest of the row. Excel does not fit the height to merged cells, so it is set here."""
        last = len(cells) - 1
        if last < len(_FRONT_WIDTHS) - 1:
            self.sheet.merge_range(row, last, row, len(_FRONT_WIDTHS) - 1, "", style)
        widths = [*_FRONT_WIDTHS[:last], sum(_FRONT_WIDTHS[last:])]
        lines = max(len(self.language.say(cell)) // width + 1 for cell, width in zip(cells, widths, strict=True))
        self.sheet.set_row(row, _LINE_HEIGHT * min(lines, _MOST_LINES))
        for column, cell in enumerate(cells):
            self._put(row, column, cell, style)

    def _rows(self, title: str, items: Iterable[str | Table]) -> Iterator[tuple[Sequence[object], Any]]:
        yield [title], self.bold
        for item in items:
            if isinstance(item, str):
                yield [item], None
                continue
            yield [], None
            if item.caption:
                yield [item.caption], self.bold
            yield item.header, self.head
            yield from ((row, None) for row in item.rows)
            yield [], None

    def _put(self, row: int, column: int, cell: object, style: Any) -> None:
        """Text is written as a string whatever it begins with, so nothing of the user's becomes a formula or a link."""
        if isinstance(cell, Real) and not isinstance(cell, bool) and abs(cell) < 1e308:  # type: ignore[operator]
            self.sheet.write_number(row, column, float(cell), style)
        elif cell is not None and not (isinstance(cell, float) and math.isnan(cell)):
            text = self.language.say(cell).encode(errors="replace").decode()  # a file's name may be in no encoding
            # XlsxWriter takes text in these tags for its own rich-text markup.
            self.sheet.write_string(row, column, text + " " * (text[:3] == "<r>" and text[-4:] == "</r>"), style)
