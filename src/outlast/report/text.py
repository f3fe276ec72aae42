"""A document for a terminal: doubts on the files, the findings, the heads of tables, warnings and methods."""

import math
import re
import textwrap
from collections.abc import Iterator
from numbers import Real

from outlast._base.messages import Language, msg
from outlast.report.document import Document, Table

_CONTROL = re.compile("[\0-\t\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def harmless(text: str) -> str:
    """Users' text cannot steer the terminal: control characters are spelt out."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def shown(value: object, language: Language) -> str:
    """A cell or a sentence, as it is read."""
    endless = isinstance(value, float) and math.isinf(value)
    return str(value).replace("inf", "∞") if endless else harmless(language.say(value))


def as_text(document: Document, language: Language, width: int = 100) -> str:
    def paragraph(text: str, indent: str = "") -> str:
        return textwrap.fill(harmless(language.say(text)), width, subsequent_indent=indent, break_on_hyphens=False)

    def warned(texts: list[str]) -> str:
        return "\n".join(paragraph(msg("Warning: {text}", text=text), "  ") for text in texts)

    overridden = paragraph(msg("Overridden: {values}.", values="; ".join(document.overrides)), "  ")
    blocks = [warned(document.doubts()), overridden if document.overrides else ""]
    blocks += ["\n".join(map(paragraph, document.findings))]
    for section in document.sections:
        items = [
            paragraph(item) if isinstance(item, str) else "\n".join(_table(item, language, width))
            for item in section.items
            if isinstance(item, str) or (isinstance(item, Table) and item.brief and item.rows)
        ]
        if items:
            blocks.append(paragraph(section.title) + "\n" + "\n\n".join(items))
    blocks.append(warned(document.warnings()))
    blocks.append("\n".join(paragraph(text, "  ") for text in (*document.methods(), *document.inputs)))
    return "\n\n".join(filter(None, blocks))


def _table(table: Table, language: Language, width: int) -> Iterator[str]:
    def say(value: object) -> str:
        return shown(value, language).replace("\n", " ")

    rows = table.rows[: table.brief if len(table.rows) > table.brief + 1 else None]
    columns = list(zip(*rows, strict=True))
    cells = [[say(cell) for cell in column] for column in columns]
    titles = [say(title) for title in table.header]
    numeric = [any(isinstance(cell, Real) for cell in column) for column in columns]
    widths = [max(len(title), *map(len, column)) for title, column in zip(titles, cells, strict=True)]
    if sum(widths) + 2 * len(widths) > width:
        widths = [max(map(len, (*title.split(), *column))) for title, column in zip(titles, cells, strict=True)]
    while sum(widths) + 2 * len(widths) > width and max(widths) > 18:
        widths[widths.index(max(widths))] -= 1

    def lines(row: list[str], from_below: bool = False) -> Iterator[str]:
        wrapped = [textwrap.wrap(cell, max(size, 1)) for cell, size in zip(row, widths, strict=True)]
        height = max(map(len, wrapped))
        padded = [[""] * (height - len(cell)) + cell if from_below else cell + [""] * height for cell in wrapped]
        for line in list(zip(*padded, strict=False))[:height]:
            aligned = (c.rjust(w) if n else c.ljust(w) for c, w, n in zip(line, widths, numeric, strict=True))
            yield ("  " + "  ".join(aligned)).rstrip()

    if table.caption:
        yield "  " + say(table.caption)
    yield from lines(titles, from_below=True)
    yield "  " + "  ".join("-" * size for size in widths)
    for row in zip(*cells, strict=True):
        yield from lines(list(row))
    if rest := len(table.rows) - len(rows):
        yield "  " + say(msg("... and {n} more {n:row|rows}: see --json or --report.", n=rest))
