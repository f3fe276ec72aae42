"""Plots of records against their fitted laws."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.messages import msg
from outlast._base.plots import Axis, Plot, Series
from outlast._base.units import quantity, with_unit
from outlast.laws.catalogue import law_title
from outlast.lifedata.accelerated_life import Accelerated
from outlast.lifedata.fitted import Fit, confidence_of, estimate_of, records_of
from outlast.lifedata.fitting import Fitting, fitted_records
from outlast.lifedata.nonparametric import Survival, plotting_positions
from outlast.lifedata.probability_paper import paper_height
from outlast.lifedata.records import Records
from outlast.report.document import time_title

_MOST_POINTS = 300
_PERCENTS = (1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1, 0.3, 1, 2, 5, 10, 20, 30, 50, 70, 90, 99, 99.9, 99.999)


def paper_axis(paper: str, limits: tuple[float, float]) -> Axis:
    ticks: dict[float, object] = {}
    for position, share in zip(
        paper_height(paper, np.log1p(-np.array(_PERCENTS) / 100)).tolist(), _PERCENTS, strict=True
    ):
        if position > max(ticks, default=-math.inf) + (limits[1] - limits[0]) / 16:
            ticks[position] = share
    return Axis(msg("Failed, %"), limits=limits, ticks=ticks)


def _paces(fit: Fit, levels: dict[str, Floats]) -> Floats:
    """The acceleration factor at some levels of the stresses."""
    likelihood, optimum, _ = estimate_of(fit)
    assert isinstance(likelihood.family, Accelerated)
    return np.exp(likelihood.family.log_pace(likelihood.theta(optimum.x), likelihood.family.marks(levels)).value)


def records_at_use(fit: Fit) -> Records:
    """The records, with those of an accelerated test carried to the stress of use."""
    records = records_of(fit)
    if not records.stresses:
        return records
    return records.scaled(_paces(fit, dict(records.stresses)))


def probability_plot(fit: Fit, caption: str, others: Sequence[Fit] = ()) -> Plot:
    records, paper = records_at_use(fit), fit.law
    times, log_reliability = plotting_positions(records, _MOST_POINTS)
    in_logs = paper not in ("normal", "truncated_normal") and records.first_failure > 0
    low, high = float(times.min(initial=records.first_failure)), records.longest
    if records.first_entry:
        log_reliability = log_reliability + fit.life.log_reliability(records.first_entry)
    if records.last_truncation < math.inf:
        log_reliability = np.log1p(np.expm1(log_reliability) * fit.life.unreliability(records.last_truncation))
    reach = max((high / low) ** 0.1, 1.02) if in_logs and high > low else 1.5
    grid = np.geomspace(low / reach, high * reach, 121) if in_logs else np.linspace(low / 1.1, high * 1.05 or 1, 121)
    line, points = paper_height(paper, fit.life.log_reliability(grid)), paper_height(paper, log_reliability)
    series = [Series(grid, line, law_title(fit.law), colour=0)]
    seen = np.concatenate([points, np.clip(line, points.min(initial=0) - 1, points.max(initial=-5) + 1.5)])
    if confidence := confidence_of(fit):
        ages = grid[::8]
        bounds = fit.reliability_bounds(ages)
        with np.errstate(divide="ignore"):
            lower, upper = (paper_height(paper, np.log(side)).clip(-50, 50) for side in (bounds.high, bounds.low))
        if fit.sides == "both":
            label = msg("{level}% bounds", level=100 * confidence)
            series.append(Series(ages, lower, label, kind="band", upper=upper, colour=0))
        elif fit.sides == "lower":
            label = msg("upper {level}% bound on the share failed", level=100 * confidence)
            series.append(Series(ages, upper, label, kind="dashed", colour=0))
        else:
            label = msg("lower {level}% bound on the share failed", level=100 * confidence)
            series.append(Series(ages, lower, label, kind="dashed", colour=0))
    series.append(Series(times, points, msg("records"), kind="points", colour=1))
    for i, other in enumerate(others, 2):
        heights = paper_height(paper, other.life.log_reliability(grid))
        series.append(Series(grid, heights, law_title(other.law), kind="dashed", colour=i))
    limits = float(np.nanmin(seen)) - 0.3, float(np.nanmax(seen)) + 0.3
    x = Axis(time_title(records.time_unit), log=in_logs, limits=(grid[0], grid[-1]))
    return Plot(caption, x, paper_axis(paper, limits), series)


def survival_series(curve: Survival, end: float) -> list[Series]:
    """Turnbull's estimate is not defined inside a cell, and is drawn straight across it."""
    kept = np.unique(np.linspace(0, len(curve.times) - 1, min(len(curve.times), 2 * _MOST_POINTS)).astype(int))
    corners = np.concatenate([[0], np.column_stack([curve.starts[kept], curve.times[kept]]).ravel(), [end]])

    def levels(values: Floats) -> Floats:
        return np.repeat(np.append(1, values[kept]), 2)

    name = msg("Kaplan-Meier") if curve.estimator == "kaplan-meier" else msg("Turnbull")
    series = [Series(corners, levels(curve.reliability), name, colour=1)]
    if curve.bounds and curve.sides != "both":
        label = msg("Lower bound") if curve.sides == "lower" else msg("Upper bound")
        bound = curve.bounds.low if curve.sides == "lower" else curve.bounds.high
        series.append(Series(corners, levels(bound), label, kind="dashed", colour=1))
    elif curve.bounds:
        series.append(Series(corners, levels(curve.bounds.low), kind="band", upper=levels(curve.bounds.high), colour=1))
    return series


def _watched(fit: Fit) -> float:
    """The share that lasts to the first entry, or fails by the last truncation: the records show only these."""
    records = records_of(fit)
    if records.last_truncation < math.inf:
        return float(fit.life.unreliability(records.last_truncation))
    return float(fit.life.reliability(records.first_entry)) if records.first_entry else 1.0


def _reliability_of_watched(fit: Fit, ages: Floats) -> Floats:
    if records_of(fit).last_truncation < math.inf:
        return np.asarray(1 - fit.life.unreliability(ages) / _watched(fit)).clip(0)
    return np.asarray(fit.life.reliability(ages) / _watched(fit)).clip(0, 1)


def among_watched(caption: str, curve: Survival) -> str:
    if curve.given_failure_by is None:
        return caption
    time = quantity(curve.given_failure_by, curve.time_unit)
    return msg("{caption} It is only of the units that fail by {time}.", caption=caption, time=time)


def survival_plot(result: Fitting) -> Plot:
    end = fitted_records(result).longest
    grid = np.linspace(0, 1.05 * end, 200)
    series = survival_series(result.survival, end) + [
        Series(
            grid,
            _reliability_of_watched(fit, grid),
            law_title(fit.law),
            kind="dashed" if i else "line",
            colour=i + bool(i),
        )
        for i, fit in enumerate(result.fits[:3])
    ]
    caption = among_watched(msg("The share still working, with no law assumed, beside the best laws."), result.survival)
    return Plot(caption, Axis(time_title(result.time_unit), limits=(0, None)), Axis(msg("Reliability")), series)


def histogram(result: Fitting) -> Plot:
    """Each bar holds the fall of the reliability across it, so suspensions and inspections count as they should."""
    curve, records = result.survival, fitted_records(result)
    edges = np.array([edge for edge in (result.bins.edges if result.bins else ()) if edge < math.inf])
    # Pearson's bins will do, but for the narrow and uneven ones that are chosen to hold equal shares of exact times.
    if not 2 < len(edges) < 60 or (records.timed and not np.allclose(np.diff(edges), edges[1] - edges[0], atol=0)):
        first, last = float(curve.starts.min()), float(curve.times.max())
        count = min(max(round(2 * records.failures ** (1 / 3)), 4), 50)
        edges = np.linspace(first if last / 3 < first < last else 0, last or 1, count + 1)
    corners = np.column_stack([np.nextafter(curve.starts, -np.inf), curve.times]).ravel()
    failed = np.interp(edges, corners, np.repeat(np.append(0, curve.unreliability), 2)[1:-1])
    heights = np.diff(np.append(0, failed[1:])) / np.diff(edges)
    grid = np.linspace(edges[0], edges[-1], 240)[1:]
    series = [Series(edges, heights, msg("records"), kind="bars", colour=1)] + [
        Series(
            grid,
            fit.life.density(grid) / _watched(fit),
            law_title(fit.law),
            kind="dashed" if i else "line",
            colour=i + bool(i),
        )
        for i, fit in enumerate(result.fits[:3])
    ]
    y = Axis(with_unit(msg("Density"), result.time_unit, -1), limits=(0, 1.5 * heights.max()))
    return Plot(
        among_watched(msg("A histogram of lives with the fitted densities."), curve),
        Axis(time_title(result.time_unit)),
        y,
        series,
    )


def life_against_stress(result: Fitting) -> Iterator[Plot]:
    """With several stresses, the records are carried to the level of use of the others."""
    fit, records, stresses = result.fits[0], fitted_records(result), result.stresses or ()
    shown = np.unique(np.linspace(0, len(records.count) - 1, min(len(records.count), 3 * _MOST_POINTS)).astype(int))
    for stress in stresses:
        own = records.stresses[stress.column][shown]
        grid = np.linspace(min(own.min(), stress.use), max(own.max(), stress.use), 60)

        def pace(levels: Floats, varied: str = stress.column) -> Floats:
            return _paces(fit, {s.column: levels if s.column == varied else s.use + 0 * levels for s in stresses})

        ages, failed = records_at_use(fit).times[shown] / pace(own), records.failed[shown]
        series = [
            Series(
                grid, fit.life.percent_life(percent) / pace(grid), msg("{share}% still working", share=percent),
                kind="line" if percent == 50 else "dashed", colour=colour,
            )
            for percent, colour in ((90, 2), (50, 0), (10, 3))
        ]  # fmt: skip
        for rows, label, colour in ((failed, msg("failures"), 1), (~failed, msg("suspensions"), 6)):
            series += [Series(own[rows], ages[rows], label, kind="points", colour=colour)] * bool(rows.any())
        x = Axis(stress.column, log=stress.relation == "power", marks={stress.use: msg("use")})
        yield Plot(msg("Life against stress."), x, Axis(with_unit(msg("Life"), result.time_unit), log=True), series)
