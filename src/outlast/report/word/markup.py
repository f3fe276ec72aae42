"""The WordprocessingML that python-docx has no calls for, or is too slow at: fields, links, bookmarks and tables.

Lengths are twips, twenty to the point. Every text passes through `run`, and so stays text.
"""

import re
from collections.abc import Iterable, Sequence
from html import escape

from outlast.report.text import harmless

_NOT_XML = re.compile("[\ud800-\udfff\ufffe\uffff]")
_LONGEST_UNSPLIT = 600
"""Characters of a cell. Word cuts off a row that is taller than a page and may not be split."""


def writable(text: str) -> str:
    """With what XML cannot hold spelt out."""
    return _NOT_XML.sub(lambda match: ascii(match[0])[1:-1], harmless(text))


def run(text: str, style: str | None = None) -> str:
    look = f'<w:rPr><w:rStyle w:val="{style}"/></w:rPr>' if style else ""
    lines = (f'<w:t xml:space="preserve">{escape(line)}</w:t>' for line in writable(text).split("\n"))
    return f"<w:r>{look}{'<w:br/>'.join(lines)}</w:r>"


def paragraph(style: str, content: str = "", properties: str = "") -> str:
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{properties}</w:pPr>{content}</w:p>'


FIELD_END = '<w:r><w:fldChar w:fldCharType="end"/></w:r>'


def field_start(instruction: str) -> str:
    return (
        '<w:r><w:fldChar w:fldCharType="begin"/></w:r>'
        f'<w:r><w:instrText xml:space="preserve"> {instruction} </w:instrText></w:r>'
        '<w:r><w:fldChar w:fldCharType="separate"/></w:r>'
    )


def field(instruction: str, value: str) -> str:
    """`value` is shown until the reader's program works the field out."""
    return field_start(instruction) + run(value) + FIELD_END


def link(anchor: str, content: str) -> str:
    return f'<w:hyperlink w:anchor="{anchor}">{content}</w:hyperlink>'


def bookmark(number: int, anchor: str, content: str) -> str:
    return f'<w:bookmarkStart w:id="{number}" w:name="{anchor}"/>{content}<w:bookmarkEnd w:id="{number}"/>'


def table(style: str, widths: Sequence[int], rows: Iterable[Sequence[str]], *, has_header: bool = False) -> str:
    """Each cell is one or more paragraphs. A header is repeated on every page."""
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    parts = [
        f'<w:tbl><w:tblPr><w:tblStyle w:val="{style}"/><w:tblW w:w="{sum(widths)}" w:type="dxa"/>'
        f'<w:tblLayout w:type="fixed"/><w:tblLook w:val="{"0620" if has_header else "0600"}"/></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>"
    ]
    for number, row in enumerate(rows):
        is_short = max(map(len, row)) < _LONGEST_UNSPLIT
        properties = "<w:cantSplit/>" * is_short + "<w:tblHeader/>" * (has_header and not number)
        cells = (
            f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/></w:tcPr>{cell}</w:tc>'
            for width, cell in zip(widths, row, strict=True)
        )
        parts.append(f"<w:tr><w:trPr>{properties}</w:trPr>{''.join(cells)}</w:tr>")
    return "".join(parts) + "</w:tbl>"
