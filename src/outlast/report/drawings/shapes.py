"""The shapes that drawings are made of, and their SVG. Lengths are pixels, with y downwards."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from html import escape
from itertools import pairwise
from typing import Literal, TypeAlias

from outlast._base.messages import Language

LETTER = 7.0
"""The width to allow for a character."""
_INK = "#3b4654"


@dataclass(frozen=True)
class Box:
    """`x` and `y` are its centre. `shade` runs from 0 (white) to 1. A `frame` is a dashed outline with a title."""

    x: float
    y: float
    width: float
    height: float
    lines: Sequence[object] = ()
    _: KW_ONLY
    shade: float = 0.0
    form: Literal["box", "round", "stack", "frame", "solid", "none"] = "box"


@dataclass(frozen=True)
class Wire:
    points: Sequence[tuple[float, float]]
    _: KW_ONLY
    dashed: bool = False
    arrow: bool = False
    shade: float = 0.0


Shape: TypeAlias = Box | Wire


@dataclass(frozen=True)
class Drawing:
    """Its size is that of its shapes. Wires lie under boxes."""

    caption: str
    shapes: Sequence[Shape]


def label(x: float, y: float, text: object, most: int = 30) -> Box:
    return Box(x, y, LETTER * min(len(str(text)) + 4, most), 14, [text], form="none")


def width_for(*lines: object, least: float = 64, most: float = 170) -> float:
    return min(max(least, *(LETTER * len(str(line)) + 16 for line in lines)), most)


def moved(shapes: Iterable[Shape], dx: float, dy: float) -> list[Shape]:
    return [
        replace(shape, x=shape.x + dx, y=shape.y + dy)
        if isinstance(shape, Box)
        else replace(shape, points=[(x + dx, y + dy) for x, y in shape.points])
        for shape in shapes
    ]


def drawing_svg(drawing: Drawing, language: Language) -> str:
    boxes = [shape for shape in drawing.shapes if isinstance(shape, Box)]
    wires = [shape for shape in drawing.shapes if isinstance(shape, Wire)]
    corners = [(box.x + side * box.width / 2, box.y + side * box.height / 2) for box in boxes for side in (-1, 1)]
    xs, ys = zip(*corners, *(point for wire in wires for point in wire.points), strict=True)
    width, height = max(xs) - min(xs) + 16, max(ys) - min(ys) + 16
    return (
        f'<svg role="img" aria-label="{escape(language.say(drawing.caption))}" width="{width:.0f}"'
        f' viewBox="{min(xs) - 8:.0f} {min(ys) - 8:.0f} {width:.0f} {height:.0f}" font-size="12" text-anchor="middle">'
        + "".join([*map(_wire, wires), *(_box(box, language) for box in boxes)])
        + "</svg>"
    )


def _colour(shade: float) -> str:
    """White through amber to red, light enough throughout for dark text."""
    shade = min(max(shade, 0.0), 1.0) if math.isfinite(shade) else 0.0
    return f"rgb({255 - 17 * shade**2:.0f},{255 - 135 * shade:.0f},{255 - 165 * shade**0.6:.0f})"


def _wire(wire: Wire) -> str:
    def path(points: Iterable[tuple[float, float]]) -> str:
        return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)

    line = f'<polyline points="{path(wire.points)}" fill="none" '
    glow = line + f'stroke="{_colour(wire.shade)}" stroke-width="7"/>' if wire.shade > 0 else ""
    svg = glow + line + f'stroke="{_INK}" stroke-width="1.2"' + ' stroke-dasharray="4 3"' * wire.dashed + "/>"
    if not wire.arrow:
        return svg
    (x0, y0), (x, y) = list(pairwise(wire.points))[-1]
    angle = math.atan2(y - y0, x - x0)
    barbs = [(x - 9 * math.cos(angle + turn), y - 9 * math.sin(angle + turn)) for turn in (-0.38, 0.38)]
    return svg + f'<polygon points="{path([(x, y), *barbs])}" fill="{_INK}"/>'


def _halves(text: str) -> list[str]:
    """Broken near its middle, between words if it has any there."""
    breaks = [match.end() for match in re.finditer(r"[ _.-]|[a-zа-я0-9](?=[A-ZА-Я])", text)]
    at = min(breaks, key=lambda i: abs(2 * i - len(text)), default=0)
    at = at if abs(2 * at - len(text)) < len(text) / 3 else len(text) // 2
    return [text[:at].strip(), text[at:]]


def height_for(name: object, width: float, least: float) -> float:
    """A name that is too long for a box takes a second line."""
    return least + 14 * (LETTER * len(str(name)) + 8 > width)


def _box(box: Box, language: Language) -> str:
    def rectangle(offset: float, look: str) -> str:
        radius = min(box.width / 2, box.height / 2, 17) if box.form == "round" else 3
        x, y = box.x - box.width / 2 + offset, box.y - box.height / 2 - offset
        return f'<rect x="{x:.1f}" y="{y:.1f}" width="{box.width:.1f}" height="{box.height:.1f}" rx="{radius}" {look}/>'

    filled = f'fill="{_INK if box.form == "solid" else _colour(box.shade)}" stroke="{_INK}"'
    outlines = {
        "none": "",
        "frame": rectangle(0, 'fill="none" stroke="#9aa5b1" stroke-dasharray="3 3"'),
        "stack": rectangle(3, filled) + rectangle(0, filled),
    }
    svg = outlines.get(box.form, rectangle(0, filled))
    lines = [" ".join(language.say(line).split()) for line in box.lines]
    title, room = " · ".join(lines), int((box.width - 8) / LETTER)
    major = 1
    if lines and len(lines[0]) > room and box.height >= 14 * len(lines) + 18 and box.form != "frame":
        lines[:1], major = _halves(lines[0]), 2
    top = box.y - box.height / 2 + 13 if box.form == "frame" else box.y + 4 - 7 * (len(lines) - 1)
    for i, line in enumerate(lines):
        minor = i >= major or box.form in ("frame", "none")
        most = max(3, int((box.width - 4) / (LETTER * (0.8 if minor else 0.96))))
        look = ' font-size="10.5"' + ' fill="#46505c"' * (box.shade < 0.4) if minor else ""
        look += ' stroke="white" stroke-width="4" paint-order="stroke"' * (box.form == "none")
        shown = line if len(line) <= most else line[: most // 2] + "…" + line[len(line) - (most - 1) // 2 :]
        svg += f'<text x="{box.x:.1f}" y="{top + 14 * i:.1f}"{look}>{escape(shown)}</text>'
    return f"<g><title>{escape(title)}</title>{svg}</g>" if lines else svg
