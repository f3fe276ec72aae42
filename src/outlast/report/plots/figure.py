"""A whole plot as SVG, with its text left as text: the frame, the axes, the marks and the legend around its series."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from html import escape
from typing import NamedTuple

import numpy as np

from outlast._base.messages import Language
from outlast._base.plots import Axis, Plot
from outlast.report.drawings.shapes import LETTER
from outlast.report.plots.scales import Scale, tick_labels
from outlast.report.plots.series import Drawable, Frame, names_of
from outlast.report.text import harmless

# Pixels
_WIDTH, _DATA_HEIGHT, _LINE, _GAP = 672, 236, 15, 6
_KEY_WIDTH, _TICK_LENGTH = 22, 4
_MOST_TICKS_ACROSS, _MOST_TICKS_UP = 8, 7
_SLANT = math.radians(35)
"""Of names that do not fit side by side."""


class _Tick(NamedTuple):
    value: float
    lines: list[str]


def plot_svg(plot: Plot, language: Language, number: int) -> str:
    """`number` keeps the ids of one page's plots apart."""
    return _Figure(plot, language).svg(f"plot{number}")


class _Figure:
    def __init__(self, plot: Plot, language: Language) -> None:
        self._plot, self._language = plot, language
        self._series = series = [Drawable.of(own, i) for i, own in enumerate(plot.series)]
        self._x = Scale.of(plot.x, np.concatenate([[], *(x for own in series for x in (own.x, own.x_end))]))
        heights = np.concatenate([[], *(y for own in series for y in (own.y, own.upper))])
        self._y = Scale.of(plot.y, heights, stands_on_zero=any(own.has_bars for own in series))
        self._names = next(filter(None, map(names_of, plot.series)), [])
        room_needed = len(self._names) * max((len(language.say(name)) + 1 for name in self._names), default=0)
        self._slanted = len(self._names) > 4 and room_needed > 80
        self._x_ticks = self._name_ticks() if self._names else self._number_ticks()
        self._y_ticks = self._ticks(plot.y, self._y, _MOST_TICKS_UP)
        self._x_title = textwrap.wrap(self._said(plot.x.label, 120), 90)
        self._y_title = textwrap.wrap(self._said(plot.y.label, 120), 34)
        self._frame = self._framed()

    def _said(self, value: object, most: int) -> str:
        text = " ".join(harmless(self._language.say(value)).split())
        return text if len(text) <= most else text[: most - 1] + "…"

    def _ticks(self, axis: Axis, scale: Scale, most: int, whole: bool = False) -> list[_Tick]:
        if axis.ticks is not None:
            return [_Tick(at, [self._said(value, 36)]) for at, value in axis.ticks.items() if scale.holds(at)]
        values = scale.ticks(most, whole=whole)
        return [_Tick(at, [text]) for at, text in zip(values, tick_labels(values, self._language), strict=True)]

    def _number_ticks(self) -> list[_Tick]:
        """Fewer, if their labels are long."""
        whole = all(np.asarray(own.x).dtype.kind == "i" for own in self._plot.series)
        ticks = self._ticks(self._plot.x, self._x, _MOST_TICKS_ACROSS, whole)
        fitting = int(0.8 * _WIDTH / (_widest(ticks) + 2 * _GAP))
        return ticks if len(ticks) <= fitting else self._ticks(self._plot.x, self._x, max(fitting - 1, 2), whole)

    def _name_ticks(self) -> list[_Tick]:
        if self._slanted:
            return [_Tick(i, [self._said(name, 22)]) for i, name in enumerate(self._names)]
        return [_Tick(i, textwrap.wrap(self._said(name, 50), 20)) for i, name in enumerate(self._names)]

    def _framed(self) -> Frame:
        """What is left for the data inside the labels."""
        left = _LINE * len(self._y_title) + _widest(self._y_ticks) + 3 * _GAP
        if self._slanted:
            left = max(left, _widest(self._x_ticks[:2]) * math.cos(_SLANT))
        overhang = 0.0 if self._names else _widest(self._x_ticks[-1:]) / 2
        top = _GAP + (_LINE if self._plot.x.marks else _GAP)
        return Frame(left, _WIDTH - max(overhang, 2 * _GAP), top, top + _DATA_HEIGHT)

    def _across(self, value: float) -> float:
        return float(self._x.pixels(value, self._frame.left, self._frame.right))

    def _up(self, value: float) -> float:
        return float(self._y.pixels(value, self._frame.bottom, self._frame.top))

    def svg(self, clip_id: str) -> str:
        left, right, top, bottom = frame = self._frame
        if self._slanted:
            labels_height = _widest(self._x_ticks) * math.sin(_SLANT) + _LINE
        else:
            labels_height = _LINE * max((len(tick.lines) for tick in self._x_ticks), default=1)
        title_top = bottom + _GAP + labels_height
        legend_top = title_top + _LINE * len(self._x_title) + _GAP
        legend, legend_height = self._legend(legend_top)
        outline = f"M{left:.1f},{top - 1}H{right:.1f}V{bottom + 1}H{left:.1f}Z"
        parts = [
            f'<clipPath id="{clip_id}"><path d="{outline}"/></clipPath>',
            *self._rules(),
            f'<g clip-path="url(#{clip_id})">',
            *(own.svg(self._x, self._y, frame) for own in self._series),
            "</g>",
            *self._marks(),
            *self._tick_texts(),
            _text((left + right) / 2, title_top + _LINE, self._x_title),
            _text(-(top + bottom) / 2, _LINE - 3, self._y_title, 'transform="rotate(-90)"'),
            legend,
        ]
        caption = escape(harmless(self._language.say(self._plot.caption)))
        return (
            f'<svg role="img" aria-label="{caption}" width="{_WIDTH}"'
            f' viewBox="0 0 {_WIDTH} {legend_top + legend_height:.0f}" font-size="12" text-anchor="middle">'
            + "".join(parts)
            + "</svg>"
        )

    def _rules(self) -> Iterator[str]:
        """The grid, and the two axes with their ticks."""
        left, right, top, bottom = self._frame
        xs, ys = [self._across(tick.value) for tick in self._x_ticks], [self._up(tick.value) for tick in self._y_ticks]
        grid = [f"M{left:.1f},{y:.1f}H{right:.1f}" for y in ys]
        if not self._names:
            grid += [f"M{x:.1f},{top}V{bottom}" for x in xs]
        yield f'<path d="{"".join(grid)}" stroke="#e4e4e4"/>'
        ticks = [f"M{x:.1f},{bottom}v{_TICK_LENGTH}" for x in xs] + [f"M{left:.1f},{y:.1f}h{-_TICK_LENGTH}" for y in ys]
        yield f'<path d="M{left:.1f},{top}V{bottom}H{right:.1f}{"".join(ticks)}" fill="none" stroke="#777777"/>'

    def _tick_texts(self) -> Iterator[str]:
        for value, lines in self._y_ticks:
            yield _text(self._frame.left - _GAP - 1, self._up(value) + 4, lines, 'text-anchor="end"')
        for value, lines in self._x_ticks:
            x, y = self._across(value), self._frame.bottom + _LINE + 2
            turned = f'text-anchor="end" transform="rotate({-math.degrees(_SLANT):.0f} {x:.1f} {y})"'
            yield _text(x, y, lines, turned if self._slanted else "")

    def _marks(self) -> Iterator[str]:
        """Each is named above its line, or below a level that leaves no room above."""
        left, right, top, bottom = self._frame
        rule = '<path d="{}" stroke="#777777" stroke-dasharray="1.5 2.5"/>'
        look = 'font-size="11" fill="#555555" stroke="white" stroke-width="3" paint-order="stroke"'
        for value, name in self._plot.x.marks.items():
            if self._x.holds(value):
                x, text = self._across(value), self._said(name, 40)
                half = LETTER * len(text) / 2
                yield rule.format(f"M{x:.1f},{top}V{bottom}")
                yield _text(min(max(x, half), _WIDTH - half), top - _GAP, [text], look)
        for value, name in self._plot.y.marks.items():
            if self._y.holds(value):
                y = self._up(value)
                yield rule.format(f"M{left:.1f},{y:.1f}H{right:.1f}")
                baseline = y + _LINE - 2 if y < top + _LINE else y - 5
                yield _text(right, baseline, [self._said(name, 40)], look + ' text-anchor="end"')

    def _legend(self, top: float) -> tuple[str, float]:
        """In one centred row if it fits, and else in columns. It comes with its height."""
        entries = [
            (own, self._said(given.label, 36))
            for own, given in zip(self._series, self._plot.series, strict=True)
            if given.label
        ]
        if not entries:
            return "", 0.0
        widths = [_KEY_WIDTH + LETTER * len(text) + 3 * _GAP for _, text in entries]
        if sum(widths) > _WIDTH:
            widths = [max(widths)] * int(_WIDTH / max(widths))
        starts = (_WIDTH - sum(widths)) / 2 + _GAP + np.cumsum([0.0, *widths])
        svg = ""
        for i, (own, text) in enumerate(entries):
            row, column = divmod(i, len(widths))
            x, y = float(starts[column]), top + (row + 0.7) * _LINE
            svg += own.key(x, y, _KEY_WIDTH)
            svg += _text(x + _KEY_WIDTH + _GAP, y + 4, [text], 'font-size="11" text-anchor="start"')
        return svg, _LINE * math.ceil(len(entries) / len(widths)) + 2 * _GAP


def _widest(ticks: Sequence[_Tick]) -> float:
    return LETTER * max((len(line) for tick in ticks for line in tick.lines), default=0)


def _text(x: float, y: float, lines: Sequence[str], look: str = "") -> str:
    """`y` is the baseline of the first line."""
    look = look and " " + look
    return "".join(
        f'<text x="{x:.1f}" y="{y + _LINE * i:.1f}"{look}>{escape(line)}</text>' for i, line in enumerate(lines)
    )
