"""A document as one HTML file that needs no network and runs no script."""

import re
from functools import partial
from itertools import count
from pathlib import Path

import jinja2
from markupsafe import Markup

from outlast._base.messages import Language, msg
from outlast._base.plots import Plot
from outlast.report.document import Document, Item
from outlast.report.drawings.shapes import Drawing, drawing_svg
from outlast.report.layout import is_wordy, layout
from outlast.report.plots.figure import plot_svg
from outlast.report.printed_tables import parts_of, rows_left_out
from outlast.report.text import shown

_UNBROKEN = re.compile(r"((?<!\S)--[a-z-]{1,30}|\d[\d.,]{0,20}e-\d{1,3})")
"""A browser would break a line at the hyphen of a flag or of an exponent."""


def as_html(document: Document, language: Language) -> str:
    numbers = count(1)

    say = partial(shown, language=language)

    def prose(value: object) -> Markup:
        parts = enumerate(_UNBROKEN.split(say(value)))
        return Markup().join(Markup('<span class="name">{}</span>').format(x) if i % 2 else x for i, x in parts)

    def picture(item: Plot | Drawing) -> tuple[Markup, str]:
        """With its caption."""
        number = next(numbers)
        svg = drawing_svg(item, language) if isinstance(item, Drawing) else plot_svg(item, language, number)
        return Markup(svg), msg("{kind} {n}. {caption}", kind=msg("Fig."), n=number, caption=item.caption)

    def kind(item: Item) -> str:
        return "text" if isinstance(item, str) else type(item).__name__.lower()

    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=jinja2.StrictUndefined,
        trim_blocks=True, lstrip_blocks=True,
    )  # fmt: skip
    pages.filters |= {"say": say, "prose": prose}
    return pages.get_template("page.html").render(
        report=layout(document, language), lang=language.code, kind=kind, picture=picture,
        parts_of=partial(parts_of, language=language), rows_left_out=rows_left_out,
        is_wordy=partial(is_wordy, language=language),
        contents=msg("Contents"), input_file=msg("Input file"),
    )  # fmt: skip
