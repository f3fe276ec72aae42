"""A plot as SVG, with its text left as text."""

import io
import math
import textwrap
import warnings
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from outlast._base.messages import Language
from outlast._base.plots import Axis, Plot, Series
from outlast.report.text import harmless

_COLOURS = ("#1f4e79", "#d1600a", "#2e8b57", "#a23b72", "#7a6a00", "#3a9bc7", "#666666", "#b22222")
_STYLE: Any = {
    "svg.fonttype": "none", "text.parse_math": False, "text.usetex": False, "font.size": 9,
    "font.family": "sans-serif", "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "axes.spines.top": False, "axes.spines.right": False, "axes.edgecolor": "#777777", "axes.axisbelow": True,
    "grid.color": "#e4e4e4", "legend.frameon": False, "legend.fontsize": 8, "lines.linewidth": 1.6,
}  # fmt: skip


def plot_svg(plot: Plot, language: Language, number: int) -> str:
    """`number` keeps the ids of one page's plots apart."""
    with (
        matplotlib.rc_context(_STYLE | {"svg.hashsalt": str(number)}),
        warnings.catch_warnings(),
        np.errstate(all="ignore"),
    ):
        warnings.simplefilter("ignore")  # glyphs that only the browser has, and log axes with nothing positive on them
        labels = [_said(series.label, language, 36) for series in plot.series if series.label]
        in_one_row = sum(len(label) + 8 for label in labels) < 95
        columns = max(len(labels), 1) if in_one_row else 3 if max(map(len, labels)) < 30 else 2
        figure = Figure(figsize=(7, 3.1 + 0.18 * math.ceil(len(labels) / columns)), layout="constrained")
        axes = figure.add_subplot()
        axes.grid()
        handles = [_drawn(axes, series, i, language) for i, series in enumerate(plot.series)]
        if all(np.asarray(series.x).dtype.kind == "i" for series in plot.series):
            axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        _scale(axes, plot.x, "x", language, named=any(_is_named(series) for series in plot.series))
        _scale(axes, plot.y, "y", language, named=False)
        if labels:
            keys = [handle for handle, series in zip(handles, plot.series, strict=True) if series.label]
            figure.legend(keys, labels, loc="outside lower center", ncols=columns)
        out = io.StringIO()
        figure.savefig(out, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return "<svg" + out.getvalue().partition("<svg")[2]


def _said(value: object, language: Language, most: int) -> str:
    text = harmless(language.say(value))
    return text if len(text) <= most else text[: most - 1] + "…"


def _is_named(series: Series) -> bool:
    return isinstance(series.x, list | tuple) and any(isinstance(name, str) for name in series.x)


def _drawn(axes: Any, series: Series, position: int, language: Language) -> Any:
    colour = _COLOURS[(position if series.colour is None else series.colour) % len(_COLOURS)]
    x: Any = series.x
    y = np.asarray(series.y, float)
    y = np.where(np.isfinite(y), y, np.nan)
    if _is_named(series):
        slanted = len(y) > 4 and len(y) * max(len(language.say(name)) for name in x) > 80
        names = [_said(name, language, 22) if slanted else textwrap.fill(_said(name, language, 50), 20) for name in x]
        x = np.arange(len(y))
        axes.set_xticks(x, names, **({"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if slanted else {}))
        axes.grid(visible=False, axis="x")
    if series.kind == "band":
        return axes.fill_between(x, y, series.upper, color=colour, alpha=0.16, linewidth=0)
    if series.kind == "bars" and len(x) > len(y):
        return axes.bar(x[:-1], y, np.diff(x), align="edge", color=colour, alpha=0.3, edgecolor="white")
    if series.kind == "bars":
        return axes.bar(x, y, 0.7 * (np.diff(np.unique(x)).min() if len(set(x)) > 1 else 1), color=colour, alpha=0.85)
    looks: dict[str, dict[str, Any]] = {
        "line": {}, "dashed": {"linestyle": "--", "linewidth": 1.2}, "steps": {"drawstyle": "steps-post"},
        "points": {"linestyle": "", "marker": "o", "markersize": 3.5},
    }  # fmt: skip
    return axes.plot(x, y, color=colour, **looks[series.kind])[0]


def _name_mark(axes: Any, side: str, position: float, name: str) -> None:
    """Above its line, or below a level that leaves no room above."""
    if side == "x":
        where = {"xy": (position, 1), "xycoords": ("data", "axes fraction"), "ha": "center", "xytext": (0, 3)}
    else:
        rise = -10 if (axes.transScale + axes.transLimits).transform((1, position))[1] > 0.93 else 3
        where = {"xy": (1, position), "xycoords": ("axes fraction", "data"), "ha": "right", "xytext": (0, rise)}
    text = axes.annotate(name, textcoords="offset points", size=8, **where)
    text.set(color="#555555", bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 0.5})


def _scale(axes: Any, axis: Axis, side: str, language: Language, named: bool) -> None:
    ruler = getattr(axes, side + "axis")
    ruler.set_label_text(textwrap.fill(_said(axis.label, language, 120), 90 if side == "x" else 38))
    if axis.log:
        axes.set(**{side + "scale": "log"})
    for position in axis.marks:
        (axes.axvline if side == "x" else axes.axhline)(position, color="#777777", linewidth=0.8, linestyle=":")
    low, high = getattr(axes, f"set_{side}lim")(*axis.limits)
    for position, label in axis.marks.items():
        _name_mark(axes, side, position, _said(label, language, 40))
    if axis.ticks is not None:
        ticks = {
            position: _said(value, language, 22) for position, value in axis.ticks.items() if low <= position <= high
        }
        ruler.set_ticks(list(ticks), list(ticks.values()))
    elif not named:
        if axis.log and high < 300 * low:
            ruler.set_major_locator(LogLocator(subs=(1, 2, 5)) if high > 8 * low else MaxNLocator(6))

        def tick(value: float, _: object) -> str:
            if value and max(abs(low), abs(high)) < 1e-3:  # or one axis would show both 7.5e-5 and 0.0001
                mantissa, exponent = f"{value:.9e}".split("e")
                return f"{language.say(float(mantissa))}e{int(exponent)}"
            return language.say(float(f"{value:.12g}"))

        ruler.set_major_formatter(FuncFormatter(tick))
    ruler.set_minor_formatter(NullFormatter())
