"""Plots and drawings as PNG, which every version of Word and LibreOffice shows alike."""

import math
import re
from typing import NamedTuple

import fontpkg
import resvg_py

from outlast._base.messages import Language
from outlast._base.plots import Plot
from outlast.report.drawings.shapes import Drawing, drawing_svg
from outlast.report.plots.figure import plot_svg
from outlast.report.word.markup import writable

_FONT = "Roboto"
"""It comes as a package, so that Latin, Greek and Cyrillic are drawn on a machine that has no fonts."""
_BEYOND_FONT = re.compile("[^\0-\u017f\u0391-\u03c9\u0400-\u04ff–—…−≤≥∞№]")
"""Only such letters are worth the time that a search of the machine's fonts takes."""
_ARROWS = str.maketrans({"→": "-&gt;", "⇄": "&lt;-&gt;"})
"""The signs of our own drawings that the font lacks."""
_ZOOM = 2.5
"""About 240 dots to the inch."""
_MOST_PIXELS = 16e6


class Picture(NamedTuple):
    """Its size is that on a web page, in pixels of 1/96 inch."""

    png: bytes
    width: float
    height: float


def picture_of(item: Plot | Drawing, language: Language) -> Picture:
    svg = writable(drawing_svg(item, language) if isinstance(item, Drawing) else plot_svg(item, language, 1))
    svg = svg.translate(_ARROWS)
    view_box = svg.partition(' viewBox="')[2].partition('"')[0]
    width, height = map(float, view_box.split()[2:])
    png = resvg_py.svg_to_bytes(
        svg.replace("<svg", f'<svg xmlns="http://www.w3.org/2000/svg" height="{height}" font-family="{_FONT}"', 1),
        background="white",
        zoom=min(_ZOOM, math.sqrt(_MOST_PIXELS / (width * height))),
        font_files=[str(fontpkg.path(_FONT))],
        skip_system_fonts=not _BEYOND_FONT.search(svg),
    )
    return Picture(png, width, height)
