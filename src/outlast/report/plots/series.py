"""One series of a plot as SVG. Lengths are pixels, with y downwards."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.plots import Series
from outlast.report.plots.scales import Scale

_COLOURS = ("#1f4e79", "#d1600a", "#2e8b57", "#a23b72", "#7a6a00", "#3a9bc7", "#666666", "#b22222")
_BAR_WIDTH = 0.7
"""Of the distance between neighbours."""
_MOST_POINTS = 4000
"""Of a longer line, only what shows at half a pixel is drawn."""
_LOOKS = {
    "line": 'fill="none" stroke="{colour}" stroke-width="2.1" stroke-linejoin="round"',
    "steps": 'fill="none" stroke="{colour}" stroke-width="2.1"',
    "dashed": 'fill="none" stroke="{colour}" stroke-width="1.6" stroke-dasharray="6 3"',
    "points": 'stroke="{colour}" stroke-width="6" stroke-linecap="round"',
    "band": 'fill="{colour}" fill-opacity="0.16"',
    "bars": 'fill="{colour}" fill-opacity="0.85"',
    "across": 'fill="{colour}"',
    "histogram": 'fill="{colour}" fill-opacity="0.3" stroke="white"',
}


class Frame(NamedTuple):
    """The rectangle that the data are drawn in."""

    left: float
    right: float
    top: float
    bottom: float


@dataclass(frozen=True, eq=False)
class Drawable:
    """A series as numbers. Bars run from `x` to `x_end`, and a band from `y` to `upper`."""

    kind: str
    colour: str
    x: Floats
    y: Floats
    x_end: Floats
    upper: Floats

    @classmethod
    def of(cls, series: Series, position: int) -> "Drawable":
        colour = _COLOURS[(position if series.colour is None else series.colour) % len(_COLOURS)]
        y = np.asarray(series.y, float)
        x = np.arange(len(y), dtype=float) if names_of(series) else np.asarray(series.x, float)
        upper = y if series.upper is None else np.asarray(series.upper, float)
        if series.kind == "across":
            return cls(series.kind, colour, x, y - _BAR_WIDTH / 2, np.zeros(len(x)), y + _BAR_WIDTH / 2)
        if series.kind != "bars":
            return cls(series.kind, colour, x, y, x, upper)
        if len(x) > len(y):
            return cls("histogram", colour, x[:-1], y, x[1:], upper)
        with np.errstate(all="ignore"):  # a bar beyond the range of numbers is left out
            gaps = np.diff(np.unique(x[np.isfinite(x)]))
            half = _BAR_WIDTH / 2 * (gaps.min() if len(gaps) else 1.0)
            return cls("bars", colour, x - half, y, x + half, upper)

    @property
    def has_bars(self) -> bool:
        return self.kind in ("bars", "histogram")

    def svg(self, x_scale: Scale, y_scale: Scale, frame: Frame) -> str:
        x, x_end = (x_scale.pixels(values, frame.left, frame.right) for values in (self.x, self.x_end))
        y, upper = (y_scale.pixels(values, frame.bottom, frame.top) for values in (self.y, self.upper))
        if self.has_bars:
            base = frame.bottom if y_scale.log else float(y_scale.pixels(0.0, frame.bottom, frame.top))
            bars = np.column_stack([x, x_end, y])
            path = "".join(f"M{a:.1f},{base:.1f}V{top:.1f}H{b:.1f}V{base:.1f}Z" for a, b, top in _finite(bars))
        elif self.kind == "across":
            bars = np.column_stack([x, x_end, y, upper])
            path = "".join(f"M{a:.1f},{low:.1f}H{b:.1f}V{top:.1f}H{a:.1f}Z" for a, b, low, top in _finite(bars))
        elif self.kind == "band":
            if y_scale.log:  # a lower end of 0 lies below the plot
                y = np.where(self.y <= 0, frame.bottom, y)
            outlines = (np.vstack([run[:, :2], run[::-1, ::2]]) for run in _runs(np.column_stack([x, y, upper])))
            path = "".join(_line(outline) + "Z" for outline in outlines)
        elif self.kind == "points":
            path = "".join(dict.fromkeys(f"M{a:.1f},{b:.1f}h0" for a, b in _finite(np.column_stack([x, y]))))
        else:
            if self.kind == "steps":  # each value holds until the next
                x, y = np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1]
            path = "".join(_line(_thinned(run)) for run in _runs(np.column_stack([x, y])))
        return self._drawn(path)

    def key(self, x: float, y: float, width: float) -> str:
        """A sample of it for the legend, from x to the right and centred on y."""
        if self.kind == "points":
            return self._drawn(f"M{x + width / 2:.1f},{y:.1f}h0")
        if self.has_bars or self.kind in ("band", "across"):
            return self._drawn(f"M{x:.1f},{y - 4:.1f}h{width}v8h{-width}Z")
        return self._drawn(f"M{x:.1f},{y:.1f}h{width}")

    def _drawn(self, path: str) -> str:
        return f'<path d="{path}" {_LOOKS[self.kind].format(colour=self.colour)}/>' if path else ""


def names_of(series: Series) -> list[object]:
    """What stands under its bars or points, if they stand on names and not on numbers."""
    x = series.x
    return list(x) if isinstance(x, list | tuple) and any(isinstance(name, str) for name in x) else []


def _finite(rows: Floats) -> list[list[float]]:
    return rows[np.isfinite(rows).all(axis=1)].tolist()  # type: ignore[no-any-return]


def _runs(rows: Floats) -> Iterator[Floats]:
    """The stretches between the rows that cannot be drawn."""
    drawn = np.isfinite(rows).all(axis=1)
    for run in np.split(rows, np.flatnonzero(np.diff(drawn)) + 1):
        if len(run) and np.isfinite(run[0]).all():
            yield run


def _thinned(points: Floats) -> Floats:
    """In each half pixel across: the first point, the highest, the lowest and the last."""
    if len(points) <= _MOST_POINTS:
        return points
    kept: set[int] = set()
    for rows in np.split(np.arange(len(points)), np.flatnonzero(np.diff(np.floor(2 * points[:, 0]))) + 1):
        heights = points[rows, 1]
        kept.update(rows[[0, heights.argmin(), heights.argmax(), -1]].tolist())
    return points[sorted(kept)]


def _line(points: Floats) -> str:
    return "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in points.tolist())
