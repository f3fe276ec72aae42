"""MTBF, MTTR and availability with their bounds, for many groups of failures at once: assets, classes or modes."""

from typing import Any, NamedTuple

import numpy as np
import scipy

from outlast._base.arrays import Bools, Floats, Ints
from outlast.fleets.by_asset import totals
from outlast.fleets.histories import Histories
from outlast.lifedata.chi_square_bounds import mean_bounds

_FEWEST_FOR_SCATTER = 5
"""Fewer repairs say less of their scatter than the exponential law does."""


class Bounded(NamedTuple):
    """NaN stands for a figure that the log does not give."""

    value: Floats
    low: Floats
    high: Floats


class Rates(NamedTuple):
    failures: Ints
    down: Floats
    cost: Floats
    mtbf: Bounded
    mttr: Bounded
    availability: Bounded


class Exposure(NamedTuple):
    """Of each group: its running time, its time up, its down time from before the window, and how watching ended."""

    running: Floats
    up: Floats
    down_at_start: Floats
    ends_at_failure: Bools


def of_fleet(histories: Histories, confidence: float) -> Rates:
    assets = histories.assets
    sums = (column.sum(keepdims=True) for column in (histories.exposure, assets.up, assets.down_at_start))
    exposure = Exposure(*sums, _ends_at_failure(histories).all(keepdims=True))  # type: ignore[call-arg]
    return _rates(histories, np.zeros(len(histories.failures.asset), np.int64), exposure, confidence)


def of_assets(histories: Histories, confidence: float) -> Rates:
    exposure = Exposure(
        histories.exposure, histories.assets.up, histories.assets.down_at_start, _ends_at_failure(histories)
    )
    return _rates(histories, histories.failures.asset, exposure, confidence)


def of_modes(histories: Histories, confidence: float) -> Rates:
    """The failures with no mode come first. Every mode has had all the running time in which to strike."""
    assert histories.failures.mode is not None
    ones = np.ones(len(histories.mode_names) + 1)
    exposure = Exposure(ones * histories.exposure.sum(), ones * histories.assets.up.sum(), 0 * ones, ones < 0)
    return _rates(histories, histories.failures.mode + 1, exposure, confidence)


def _ends_at_failure(histories: Histories) -> Bools:
    """A window of dates was not closed by a failure, even if its asset was under repair then."""
    return np.asarray(histories.assets.ends_at_failure & (histories.assets.closes is None))


def _rates(histories: Histories, group: Ints, exposure: Exposure, confidence: float) -> Rates:
    failures, size, tail = histories.failures, len(exposure.running), (1 - confidence) / 2
    count, nothing = np.bincount(group, minlength=size), np.full(size, np.nan)
    cost = nothing if failures.cost is None else totals(group, np.nan_to_num(failures.cost), size)
    mttr = availability = Bounded(nothing, nothing, nothing)
    down = nothing
    with np.errstate(all="ignore"):
        factors = _chi_square_factors(count, exposure.ends_at_failure, tail)
        mtbf = Bounded(exposure.running / count, *(exposure.running * factor for factor in factors))
        if failures.down is not None:
            down = totals(group, failures.down, size) + exposure.down_at_start
            mttr = _repair_time(histories, group, size, tail)
            if histories.repair_unit == histories.time_unit:
                availability = _availability(down / exposure.up, mtbf, mttr)
    return Rates(count, down, cost, mtbf, mttr, availability)


def _chi_square_factors(count: Any, ends_at_failure: Bools, tail: float) -> tuple[Floats, Floats]:
    """What a total time is multiplied by for the bounds on its mean."""
    cases, which = np.unique(2 * count.astype(np.int64) + (ends_at_failure & (count > 0)), return_inverse=True)
    low, high = np.array([mean_bounds(1.0, case // 2, tail, case % 2 == 1) for case in cases.tolist()]).T
    return low[which], high[which]


def _repair_time(histories: Histories, group: Ints, size: int, tail: float) -> Bounded:
    """The time under repair for each finished repair.

    The chi-square bounds hold for exponential times, and real repairs often scatter more. So Student's bounds on the
    log of the mean stand in wherever they are the wider. A sample seldom holds its share of the longest repairs, so
    the upper one also reaches as far as a lognormal tail would take it.
    """
    repair, finished = histories.failures.repair, histories.failures.finished
    assert repair is not None
    assert finished is not None
    times = np.nan_to_num(repair)
    total, done = totals(group, times, size), totals(group, finished, size)
    mean = np.where(done > 0, total / done, np.nan)
    low, high = _chi_square_factors(done, totals(group, ~finished & (times > 0), size) == 0, tail)
    error = np.sqrt(totals(group, (times - mean[group] * finished) ** 2, size) * done / (done - 1)) / total
    counts, which = np.unique(done, return_inverse=True)
    score = np.where(counts < _FEWEST_FOR_SCATTER, np.nan, -scipy.special.stdtrit(counts - 1, tail))[which]
    timed = finished & (times > 0)
    reach, by_tail = np.exp(score * error), _lognormal_bound(np.log(times[timed]), group[timed], score)
    high = np.fmax(np.fmax(total * high, mean * reach), by_tail * totals(group, timed, size) / done)
    return Bounded(mean, np.fmin(total * low, mean / reach) + 0 * mean, high + 0 * mean)


def _lognormal_bound(logs: Floats, group: Ints, score: Floats) -> Floats:
    """Cox's upper bound on a lognormal mean. Only the longer times set sigma, since the short ones move no mean."""
    count = np.bincount(group, minlength=len(score))
    middle = totals(group, logs, len(score)) / count
    variance = 2 * totals(group, np.maximum(logs - middle[group], 0) ** 2, len(score)) / (count - 1)
    error = np.sqrt(variance / count + variance**2 / (2 * (count - 1)))
    return np.asarray(np.exp(middle + variance / 2 + score * error))


def _availability(odds: Floats, mtbf: Bounded, mttr: Bounded) -> Bounded:
    """`odds` are down time over up time. The two means' relative errors are independent, and add in squares.

    This is Zou and Donner's method of variance estimates recovery, on the log scale.
    """
    worse = np.hypot(np.log(mttr.high / mttr.value), np.log(mtbf.value / mtbf.low))
    better = np.hypot(np.log(mttr.value / mttr.low), np.log(mtbf.high / mtbf.value))
    return Bounded(*(1 / (1 + odds * factor) for factor in (1.0, np.exp(worse), np.exp(-better))))
