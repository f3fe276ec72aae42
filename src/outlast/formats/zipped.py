"""A look inside an xlsx or ods file before it is read.

The reader lays each sheet out as a full rectangle and copies a shared text into each of its cells, so a small file can
cost gigabytes. It also gives an error value as an empty cell, which could pass for a default.
"""

import io
import re
import zipfile
from collections.abc import Iterator

from outlast._base.errors import InputError
from outlast._base.messages import msg

_MOST_BYTES = 1 << 30
_MOST_CELLS = 20_000_000
_STRIDE = 1 << 24
_FILLED = re.compile(rb"""r=["']([A-Z]{1,3})(\d{1,12})["'][^>]*(?<!/)>""")
_SHARED = re.compile(rb"""t=["']s["'][^>]*>\s*<[\w:]*v>(\d{1,12})""")
_AS_TEXT = (
    (b' t="e"', rb' t="e"(?=[^<>]*>)', b' t="str"'),
    # A formula that no spreadsheet has worked out yet.
    (b"</f><v", rb'(<c r="\w+"(?: s="\d+")?)><f>([^<]*)</f><v(?: ?/>|></v>)', rb'\1 t="str"><v>=\2</v>'),
    (b'type="error"', rb'office:value-type=[^<>]*calcext:value-type="error"', b'office:value-type="string"'),
)


def vetted(data: bytes) -> bytes:
    """The workbook with its error values as text, unless it is too large."""
    archive, cells, changed = zipfile.ZipFile(io.BytesIO(data)), 0, dict[str, bytes]()
    size = sum(member.file_size for member in archive.infolist())
    _check(cells, size)
    shared = [name for name in archive.namelist() if name.lower() == "xl/sharedstrings.xml"]
    lengths = [len(text) for name in shared for text in re.split(rb"</[\w:]*si>", archive.read(name))]
    for name in archive.namelist():
        if name == "content.xml" or re.fullmatch(r"xl/(worksheets/)?[^/]+\.xml", name):
            xml = mended = archive.read(name)
            for more_cells, more_bytes in _ods_costs(xml) if name == "content.xml" else _xlsx_costs(xml, lengths):
                cells, size = cells + more_cells, size + more_bytes
                _check(cells, size)
            for sign, pattern, text in _AS_TEXT:
                mended = re.sub(pattern, text, mended) if sign in xml else mended
            changed |= {name: mended} if mended != xml else {}
    if not changed:
        return data
    with zipfile.ZipFile(out := io.BytesIO(), "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, changed.get(name) or archive.read(name))
    return out.getvalue()


def _check(cells: int, size: int) -> None:
    if cells > _MOST_CELLS or size > _MOST_BYTES:
        raise InputError(msg("the workbook is too large, or has cells far from its table. Save the table as CSV."))


def _xlsx_costs(xml: bytes, lengths: list[int]) -> Iterator[tuple[int, int]]:
    """The cells between a sheet's corners, and the bytes of its shared texts. A cell with only a style is free."""
    letters, rows = set[bytes](), 0
    for start in range(0, len(xml), _STRIDE):
        found = _FILLED.findall(xml, start, start + _STRIDE + 1000)
        letters |= {column for column, _ in found}
        rows = max([rows, *(int(row) for _, row in found)])
    columns = max((sum((c - 64) * 26**i for i, c in enumerate(reversed(word))) for word in letters), default=0)
    yield rows * columns, 0
    size = max(lengths, default=0) * rows * columns
    if size > _STRIDE:  # too much to let pass as a bound
        size = sum(lengths[index] for cell in _SHARED.finditer(xml) if (index := int(cell[1])) < len(lengths))
    yield 0, size


def _ods_costs(xml: bytes) -> Iterator[tuple[int, int]]:
    """The same for each sheet, where rows and cells may be repeated. Empty ones at the end are free."""
    for sheet in xml.split(b"<table:table "):
        rows = height = width = size = 0
        for row in sheet.split(b"<table:table-row")[1:]:
            times = _repeats(row, b"rows")
            rows += times
            if b"value-type" in row:
                height, columns = rows, 0
                for cell in row.split(b"table-cell")[1:]:
                    columns += (count := _repeats(cell, b"columns") * (cell[:1] != b">"))
                    if b"value-type" in cell:
                        width, size = max(width, columns), size + len(cell) * (count * times - 1)
        yield height * width, size


def _repeats(xml: bytes, what: bytes) -> int:
    found = b"-repeated" in xml and re.search(what + rb"""-repeated=["'](\d{1,12})""", xml)
    return int(found[1]) if found else 1
