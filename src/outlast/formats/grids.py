"""The cells of a text file or a workbook, before anything is known of what they mean."""

import csv
import io
import re
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from outlast._base.errors import InputError, closest, suggest
from outlast._base.messages import msg
from outlast.formats.packed import packed_columns
from outlast.formats.reading import current, decode

MOST_CELLS = 100_000_000
_MOST_UNPACKED = 1 << 30
_MOST_SHEET_CELLS = 20_000_000
_HEAD = 60
_LARGE = 100_000
Score: TypeAlias = Callable[[Sequence[Any]], int]
"""How much a row looks like the header: 0 if it names none of the wanted columns."""


@dataclass
class Grid:
    """`lines` gives each row's number in the file. `header` is None for a bare list of numbers."""

    header: list[str] | None
    columns: list[Sequence[Any]]
    lines: Sequence[int]
    notes: list[str]
    sheet: str | None = None
    delimiter: str | None = None


def read_grid(data: bytes, score: Score, sheet: str | None, optional: bool = False) -> Grid:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _workbook(data, score, sheet, optional)
    text, encoding = decode(data)
    grid = _delimited(text, score)
    grid.notes.insert(0, encoding)
    return grid


def _delimited(text: str, score: Score) -> Grid:
    end = text.find("\n", len(text.rstrip()))
    text = text if end < 0 else text[:end]
    lines = text.split("\n", _HEAD)[:_HEAD]
    sizes, spaced = [len(line) + 1 for line in lines], _spaced(text[text.rfind("\n") + 1 :])
    given = current().delimiter
    given = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " "}.get(given or "", given)
    if given and (len(given) != 1 or given in '"\n\r'):
        raise InputError(msg("a delimiter is one character, or the word tab. Give one."), "--delimiter")
    if not given and (stated := re.fullmatch(r"sep=([^\"])", lines[0])):
        given, lines[0] = stated[1], ""
    heads = [
        (score(_cells(line, delimiter)), -number, -rank, delimiter)
        for rank, delimiter in enumerate(given or "\t;,| ")
        for number, line in enumerate(lines[:_HEAD])
        if len(line) < 100_000 and (delimiter in line or not rank) and (delimiter != " " or given or spaced)
    ]
    best, number, _, delimiter = max(heads, default=(0, 0, 0, ""))
    if not best:
        return _headless(text)
    # A title may happen to name a column. The header is the last of the best rows before the data.
    number = -max(
        -row
        for found, row, _, mark in heads
        if (found, mark) == (best, delimiter) and not _numbers(lines[-number:-row])
    )
    header, first = _cells(lines[-number], delimiter), 2 - number
    text = text[sum(sizes[: first - 1]) :]
    names = {"\t": msg("tabs"), ";": msg("semicolons"), ",": msg("commas"), " ": msg("spaces")}
    notes = [names.get(delimiter, delimiter)] * (len(header) > 1)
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
    return replace(_from_rows(header, rows, numbers, notes), delimiter=delimiter)


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []


def _spaced(line: str) -> bool:
    return not any(mark in line for mark in "\t;,|") and " " in line.strip() and not _NUMBER.fullmatch(line[:200])


_NUMBER = re.compile(r'\s*"?[-+]?(\d{1,3}([ \xa0\u202f]\d{3})+|\d*)[.,]?\d*([eE][-+]?\d+)?(?<=[\d.])"?[\s;,]*')


def _numbers(lines: Sequence[str]) -> bool:
    return any(re.match(r'\s*"?[-+.]?\d', line) for line in lines)


def _headless(text: str) -> Grid:
    """A bare list of numbers: one to a line, or else parted by spaces, semicolons or commas."""
    if len(text) > _LARGE and not re.search(r"[^-+.\deE\n]", text) and (columns := packed_columns(text, ",", 1)):
        return Grid(None, list(columns), range(1, len(columns[0]) + 1), [])
    lines = text.split("\n")
    start = next((i for i, line in enumerate(lines[:_HEAD]) if _numbers([line])), None)
    filled = [(number, line.strip()) for number, line in enumerate(lines[start:], (start or 0) + 1) if line.strip()]
    if start is None or re.search(r"[^-+.,;\d\seE\"]", "".join(line for _, line in filled[:_HEAD])):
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


def _from_rows(header: list[str], rows: Sequence[Sequence[Any]], lines: Sequence[int], notes: list[str]) -> Grid:
    width, kept, numbers = len(header), [], []
    for row, line in zip(rows, lines, strict=True):
        if not any(cell.strip() if isinstance(cell, str) else True for cell in row) or str(row[0]).startswith("# "):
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


def _workbook(data: bytes, score: Score, wanted: str | None, optional: bool) -> Grid:
    from python_calamine import CalamineWorkbook

    try:
        if data.startswith(b"PK"):
            _check_size(zipfile.ZipFile(io.BytesIO(data)))
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = book.sheet_names if wanted is None else _sheet_named(wanted, book.sheet_names, optional)
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a damaged file can make the Rust reader panic, which is no Exception
        raise InputError(
            msg("it is not a workbook that can be read ({reason}). Save it again.", reason=str(error)[:80])
        ) from None
    heads = {
        name: max(((score(row), i) for i, row in enumerate(rows[:_HEAD])), default=(0, 0))
        for name, rows in sheets.items()
    }
    fitting = [name for name in names if heads[name][0] == max(heads.values())[0] and sheets[name]]
    if len(fitting) > 1:
        raise InputError(msg("several sheets could hold the table: {names}. Choose one with --sheet.", names=fitting))
    if not fitting:
        return Grid([], [], [], [])
    rows, (found, start) = sheets[fitting[0]], heads[fitting[0]]
    notes: list[str] = [msg('sheet "{name}"', name=fitting[0])]
    if found:
        start = next(
            i for i, row in enumerate(rows) if score(row) == found and (i == start or score(rows[i + 1]) < found)
        )
        grid = _from_rows(list(map(str, rows[start])), rows[start + 1 :], range(start + 2, len(rows) + 1), notes)
    else:
        cells = [(i, j, cell) for i, row in enumerate(rows, 1) for j, cell in enumerate(row) if cell != ""]
        cells = cells[next((k for k, cell in enumerate(cells) if _numbers([str(cell[2])])), len(cells)) :]
        if min(len({cell[axis] for cell in cells}) for axis in (0, 1)) == 1:
            grid = Grid(None, [[cell for _, _, cell in cells]], [i for i, _, _ in cells], notes)
        else:
            grid = Grid([str(cell) for cell in next((row for row in rows if any(row)), [])], [], [], notes)
    grid.sheet = fitting[0]
    return grid


def _sheet_named(wanted: str, names: list[str], optional: bool) -> list[str]:
    """The one sheet, or none if it is optional and no name is near enough to be a slip."""
    by_word = {str(i): name for i, name in enumerate(names, 1)} | {name.strip().lower(): name for name in names}
    for word in wanted.lower().split("|"):
        if word.strip() in by_word:
            return [by_word[word.strip()]]
    if optional and not any(closest(word, names, 0.85) for word in wanted.split("|")):
        return []
    wanted = wanted.partition("|")[0]
    raise InputError(msg('no sheet is named "{name}". {remedy}', name=wanted, remedy=suggest(wanted, names)))


def _check_size(archive: zipfile.ZipFile) -> None:
    """The reader lays a sheet out as a full rectangle, so one far-off cell can cost gigabytes."""
    too_large = InputError(msg("the workbook is too large, or has cells far from its table. Save the table as CSV."))
    if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED:
        raise too_large
    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and name.endswith(".xml"):
            xml = archive.read(name)
            letters = {b"A", *re.findall(rb"""\br=["']([A-Z]+)\d""", xml)}
            columns = max(sum((c - 64) * 26**i for i, c in enumerate(reversed(word))) for word in letters)
            if (
                columns * max(map(int, re.findall(rb"""\br=["'][A-Z]*(\d{1,12})""", xml)), default=0)
                > _MOST_SHEET_CELLS
            ):
                raise too_large
        elif name == "content.xml":
            filled = re.findall(rb"<table:table-row\b.*?</table:table-row>", archive.read(name), re.S)
            rows, widest = 0, 0
            for row in filled[: max((i + 1 for i, row in enumerate(filled) if b"value-type" in row), default=0)]:
                rows += int((re.findall(rb'rows-repeated="(\d{1,12})', row) or [1])[0])
                used = row[: row.find(b">", row.rfind(b"value-type"))] if b"value-type" in row else b""
                repeats = sum(map(int, re.findall(rb'columns-repeated="(\d{1,12})', used)))
                widest = max(widest, used.count(b"<table:table-cell") + repeats)
            if rows * widest > _MOST_SHEET_CELLS:
                raise too_large
