"""The plots of a fleet's report: the timeline of events, the cumulative curves and the Pareto charts."""

from collections.abc import Iterator, Sequence

import numpy as np

from outlast._base.arrays import Bools, Floats
from outlast._base.messages import msg, some
from outlast._base.plots import Axis, Plot, Series
from outlast.fleets.calendar import date_text
from outlast.fleets.mean_cumulative import FEWEST_ASSETS, RiskSets
from outlast.fleets.power_law import expected_between
from outlast.fleets.results import AssetRow, Fleet, ModeRow, histories_of
from outlast.report.document import percent
from outlast.report.pages.fleets.findings import burdens_of, groups_of, modes_by_class
from outlast.report.pages.fleets.tables import age_title
from outlast.report.pareto import pareto_chart

_MOST_LINES = 15
"""So many assets' names fit beside a plot."""
_MOST_CURVES = 4
_MODE_COLOURS = 1, 0, 2, 3, 5, 4
"""The last is for the rest of the modes."""
_MONTH_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 600)
_MOST_DATES = 7


def timeline(result: Fleet) -> Iterator[Plot]:
    histories = histories_of(result)
    assets, failures = histories.assets, histories.failures
    shown = np.argsort(-histories.counts, kind="stable")[:_MOST_LINES]
    shown = np.sort(shown) if result.size <= _MOST_LINES else shown
    height = np.full(result.size, np.nan)
    height[shown] = np.arange(len(shown), 0, -1)
    first, last, when = assets.start, assets.end, failures.age
    if assets.opens is not None and assets.closes is not None and failures.date is not None:
        first, last, when = assets.opens, assets.closes, failures.date
    ends = np.column_stack([first[shown], last[shown], np.full(len(shown), np.nan)]).ravel()
    series = [Series(ends, np.repeat(height[shown], 3), msg("watched"), colour=6)]
    drawn = ~np.isnan(height[failures.asset])
    for colour, (label, own) in zip(_MODE_COLOURS, _by_mode(result, drawn), strict=False):
        series.append(Series(when[own], height[failures.asset[own]], label, kind="points", colour=colour))
    caption = msg("The failures of each asset.")
    if result.size > _MOST_LINES:
        caption = msg("The failures of the {n} assets that had the most.", n=_MOST_LINES)
    x = Axis(age_title(result))
    if failures.date is not None:
        x = Axis(msg("Date"), ticks=_date_ticks(np.nanmin(ends), np.nanmax(ends)))
    names = {height[asset]: assets.names[asset] for asset in shown.tolist()}
    yield Plot(caption, x, Axis(msg("Asset"), limits=(0.4, len(shown) + 0.6), ticks=names), series)


def _by_mode(result: Fleet, drawn: Bools) -> Iterator[tuple[str, Bools]]:
    """The commonest modes each have a colour of their own."""
    histories, rest = histories_of(result), drawn.copy()
    if (mode := histories.failures.mode) is not None:
        counts = np.bincount(mode[drawn & (mode >= 0)], minlength=1)
        commonest = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
        for index in commonest[: len(_MODE_COLOURS) - 1].tolist():
            rest &= mode != index
            yield histories.mode_names[index], drawn & (mode == index)
    if rest.any():
        yield msg("failure") if (rest == drawn).all() else msg("the rest"), rest


def _date_ticks(first: float, last: float) -> dict[float, object]:
    """At the starts of months; of days, if the log is short."""
    start, end = (np.datetime64(int(hours), "h") for hours in (first, last))
    months = np.arange(start.astype("M8[M]"), end.astype("M8[M]") + 1)
    if len(months) < 4:
        days = np.arange(start.astype("M8[D]"), end.astype("M8[D]") + 1)
        hours: Floats = days[:: -(-len(days) // _MOST_DATES)].astype("M8[h]").astype(float)
        return {at: date_text(at) for at in hours.tolist()}
    step = next((step for step in _MONTH_STEPS if len(months) <= step * _MOST_DATES), len(months))
    hours = months[months.astype(int) % step == 0].astype("M8[h]").astype(float)
    return {at: date_text(at)[: 7 if step < 12 else 4] for at in hours.tolist()}


def cumulative(result: Fleet) -> Iterator[Plot | str]:
    groups = [(name, own) for name, own in groups_of(result).items() if own.failures]
    for name, own in groups[:_MOST_CURVES]:
        caption = msg("The mean cumulative function. A curve that bends upwards means that things are getting worse.")
        caption = msg("{place}: {message}", place=name, message=caption) if name else caption
        yield Plot(
            caption,
            Axis(age_title(own), limits=(0, None)),
            Axis(msg("Failures per asset"), limits=(0, None)),
            list(_curve(own)),
        )
    if rest := [name or "" for name, _ in groups[_MOST_CURVES:]]:
        yield msg("The tables have the same for {names}.", names=some(rest))


def _curve(group: Fleet) -> Iterator[Series]:
    histories = histories_of(group)
    first, last = float(histories.assets.start.min()), float(histories.assets.end.max())
    points = RiskSets(histories).curve().points(group.confidence)
    ages = np.array([first, *(point.time for point in points), last])
    held = [(0.0, 0.0, 0.0), *((point.mcf, point.low, point.high) for point in (*points, points[-1]))]
    mean, low, high = np.array(held, float).T
    if group.size >= FEWEST_ASSETS:
        label, corners = msg("{level} bounds", level=percent(group.confidence)), np.repeat(ages, 2)[1:]
        yield Series(corners, np.repeat(low, 2)[:-1], label, kind="band", upper=np.repeat(high, 2)[:-1], colour=0)
    yield Series(ages, mean, msg("records"), kind="steps", colour=0)
    if group.power_law:
        grid = np.linspace(first, last, 200)
        yield Series(grid, expected_between(group.power_law, grid[:1], grid), msg("power law"), kind="dashed", colour=1)


def pareto_of_assets(result: Fleet) -> Iterator[Plot]:
    rows = result.assets or ()
    yield from _pareto([row.asset for row in rows], rows, msg("Asset"))


def pareto_of_modes(result: Fleet) -> Iterator[Plot]:
    rows = modes_by_class(result)
    yield from _pareto([row.mode or msg("no mode") for row in rows], rows, msg("Mode"))


def _pareto(names: list[str], rows: Sequence[AssetRow | ModeRow], of: str) -> Iterator[Plot]:
    titles = {
        "down_time": msg("Share of down time, %"), "cost": msg("Share of cost, %"),
        "failures": msg("Share of failures, %"),
    }  # fmt: skip
    for key in burdens_of(rows):
        values = np.array([getattr(row, key) or 0 for row in rows], float)
        order = np.argsort(-values, kind="stable")[: np.count_nonzero(values)].tolist()
        if len(rows) > 1 and order:
            yield pareto_chart([names[i] for i in order], (values[order] / values.sum()).tolist(), of, titles[key])
