"""The cells of a text file or of a table in memory, before anything is known of what they mean."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np

from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.formats.headers import HEAD, Wanted
from outlast.formats.packed import packed_columns
from outlast.formats.reading import current, decode

MOST_CELLS = 100_000_000
_LARGE = 100_000
_QUOTED = re.compile(r'(?<![^\t;,\n])"(?:[^"]|""){0,200}"(?![^\t;,\n])')  # a header's cell may be wrapped
_REMARK = re.compile(r"# (?!\d+$)")


@dataclass
class Grid:
    """`lines` gives each row's number in the file. `header` is None for a bare list of numbers."""

    header: list[str] | None
    columns: list[Sequence[Any]]
    lines: Sequence[int]
    notes: list[str]
    sheet: str | None = None
    delimiter: str | None = None


def text_grid(data: bytes, wanted: Wanted) -> Grid:
    text, encoding = decode(data)
    grid = _delimited(text, wanted)
    grid.notes.insert(0, encoding)
    return grid


def _delimited(text: str, wanted: Wanted) -> Grid:
    end = text.find("\n", len(text.rstrip()))
    text = text if end < 0 else text[:end]
    top = _QUOTED.sub(lambda cell: cell[0].replace("\n", " "), text[:_LARGE]) + text[_LARGE : HEAD * _LARGE]
    lines = top.split("\n", HEAD)[:HEAD]
    sizes, spaced = [len(line) + 1 for line in lines], _spaced(text[text.rfind("\n") + 1 :])
    given = current().delimiter
    given = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " "}.get(given or "", given)
    if given and (len(given) != 1 or given in '"\n\r'):
        raise InputError(msg("a delimiter is one character, or the word tab. Give one."), "--delimiter")
    if not given and (stated := re.fullmatch(r"sep=([^\"])", lines[0])):
        given, lines[0] = stated[1], ""
    heads = []
    for rank, delimiter in enumerate(given or "\t;,|" + " " * spaced):
        top_rows = [_cells(line, delimiter) if delimiter in line or not rank else [] for line in lines]
        fit, index = wanted.header(top_rows)
        heads.append((-fit, index, rank, delimiter, top_rows[index]))
    fit, index, _, delimiter, header = best = min(heads)
    if len(header) == 1:  # a title that names a column, if a wider row below fits as well
        wider = (head for head in heads if head[0] == fit and head[1] > index and len(head[4]) > 1)
        fit, index, _, delimiter, header = min(wider, default=best)
    if not fit:
        return _headless(text)
    body = sum(sizes[: index + 1])
    first, text = text.count("\n", 0, body) + 1, text[body:]
    if delimiter == "," and ", " in lines[index]:
        whole = wanted.rejoined(header)
        header = whole if {len(_cells(line, ",")) for line in lines[index + 1 :]} - {0} == {len(whole)} else header
    names = {"\t": msg("tabs"), ";": msg("semicolons"), ",": msg("commas"), " ": msg("spaces")}
    notes = [names.get(delimiter, delimiter)] * (len(header) > 1)
    notes += titles_passed([[line] for line in lines[:index]], first - 1)
    if len(header) * text.count("\n") > MOST_CELLS:
        raise InputError(msg("it has more than {n} cells. Split it, or drop columns.", n=MOST_CELLS))
    if len(text) > _LARGE and (columns := packed_columns(text, delimiter, len(header))):
        return Grid(header, list(columns), range(first, first + len(columns[0])), notes, delimiter=delimiter)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows, numbers = [], []
    try:
        for row in reader:
            rows.append(row)
            numbers.append(first - 1 + reader.line_num)
    except csv.Error:
        line = numbers[-1] + 1 if numbers else first
        raise InputError(
            msg("a quotation mark on line {line} is out of place or not closed. Mend it.", line=line)
        ) from None
    return replace(from_rows(header, rows, numbers, notes), delimiter=delimiter)


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line] * (len(line) < _LARGE), delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []


def _spaced(line: str) -> bool:
    return not any(mark in line for mark in "\t;,|") and " " in line.strip() and not _NUMBER.fullmatch(line[:200])


_NUMBER = re.compile(r'\s*"?[-+]?(\d{1,3}([ \xa0\u202f]\d{3})+|\d*)[.,]?\d*([eE][-+]?\d+)?(?<=[\d.])"?[\s;,]*')


def begins_with_number(line: str) -> bool:
    return bool(re.match(r'\s*"?[-+.]?\d', line))


def _headless(text: str) -> Grid:
    """A bare list of numbers: one to a line, or else parted by spaces, semicolons or commas."""
    if len(text) > _LARGE and not re.search(r"[^-+.\deE\n]", text) and (columns := packed_columns(text, ",", 1)):
        return Grid(None, list(columns), range(1, len(columns[0]) + 1), [])
    lines = text.split("\n")
    start = next((i for i, line in enumerate(lines[:HEAD]) if begins_with_number(line)), None)
    filled = [(number, line.strip()) for number, line in enumerate(lines[start:], (start or 0) + 1) if line.strip()]
    if start is None or re.search(r"[^-+.,;\d\seE\"]", "".join(line for _, line in filled[:HEAD])):
        head = filled[0][1] if filled and not start else next((line for line in lines if line.strip()), "")
        return Grid(re.split(r"[\t;,]", head[:2000]), [], [], [])
    if all(_NUMBER.fullmatch(line) for _, line in filled):
        if len(filled) > 1 and not current().decimal and all(line.endswith((",0", ",1")) for _, line in filled):
            raise InputError(
                msg("it may hold decimal commas or a column of status. Add a header, or give --decimal comma.")
            )
        return Grid(None, [[line.strip('";, \t') for _, line in filled]], [number for number, _ in filled], [])
    commas = current().decimal != "comma" and not any(";" in line or "\t" in line for _, line in filled)
    spaced = not any(re.search(r"\d,\d", line) and re.search(r"\d,? +\d", line) for _, line in filled)
    cut = re.compile(r"[\s;,]+" if commas and spaced else r",?[\s;]+")
    rows = [[cell for cell in cut.split(line.rstrip(",")) if cell] for _, line in filled]
    if len(rows) > 2 and {len(row) for row in rows} in ({2}, {3}):
        return Grid(re.split(r"[\t;,]", lines[max(start - 1, 0)][:2000]), [], [], [])
    numbers = [number for (number, _), row in zip(filled, rows, strict=True) for _ in row]
    return Grid(None, [[cell for row in rows for cell in row]], numbers, [])


def _holds_data(row: Sequence[Any]) -> bool:
    return any(cell.strip() if isinstance(cell, str) else True for cell in row) and not _REMARK.match(str(row[0]))


def titles_passed(above: Sequence[Sequence[Any]], line: int) -> list[str]:
    """The note that some rows were taken for titles."""
    return [msg("header on line {line}", line=line)] * any(map(_holds_data, above))


def from_rows(header: list[str], rows: Sequence[Sequence[Any]], lines: Sequence[int], notes: list[str]) -> Grid:
    width, kept, numbers = len(header), [], []
    for row, line in zip(rows, lines, strict=True):
        if not _holds_data(row):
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
    return Grid(header, [[row[i] for row in kept] for i in range(width)], numbers, notes)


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
    return list(values) if array is None else array.astype("M8[us]" if array.dtype.kind == "M" else object).tolist()
