"""Goodness of fit: Pearson's chi-square, and the Kolmogorov-Smirnov and Anderson-Darling tests by simulation."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from outlast._base.arrays import Floats
from outlast._base.errors import InputError, NoAnswerError
from outlast._base.messages import msg
from outlast._base.progress import task
from outlast.laws import Law
from outlast.lifedata.nonparametric import risk_sets, survival
from outlast.lifedata.records import Records

_MOST_BINS = 10_000
_MOST_SIMULATED_UNITS = 50_000
"""The law is fitted anew to each simulated sample."""


@dataclass(frozen=True)
class Pearson:
    """`df` is the number of bins, less one, less the fitted parameters. `critical` is at the result's confidence."""

    statistic: float
    df: int
    p_value: float | None
    critical: float | None
    expected: tuple[float, ...]


@dataclass(frozen=True)
class Distance:
    """A distance between the law and the records, and the share of simulated samples that lie as far from their fit."""

    statistic: float
    p_value: float


@dataclass(frozen=True)
class Bins:
    """The count of units between each two edges. For the test, the outer bins reach to the ends of a law's range."""

    edges: tuple[float, ...]
    observed: tuple[int, ...]


def binned(records: Records, bins: int | Sequence[float] | None) -> Bins | None:
    """None if some record could lie in either of two bins, as it does when suspensions come among the failures."""
    if records.truncated or not records.failures:
        return None
    running = ~records.failed & (records.lower > 0)
    for rows in (slice(1000), slice(None)):  # the first rows are mostly enough to show that
        stop = float(records.lower[rows][running[rows]].min(initial=math.inf))
        last = float(records.upper[rows][records.failed[rows]].max(initial=0))
        if stop < last and bins is None:
            return None
    if bins is not None and not isinstance(bins, int):
        edges = np.array(bins, float)
        if len(edges) < 3 or (np.diff(edges) <= 0).any():
            raise InputError(msg("the edges of the bins are too few or out of order. Give three or more, rising."))
    elif bins is not None and not 2 <= bins <= _MOST_BINS:
        raise InputError(msg("there cannot be {n} bins. Give from 2 to {most}.", n=bins, most=_MOST_BINS))
    elif records.timed:
        edges = np.unique(
            _equal_shares(records) if bins is None else np.linspace(records.first_failure, last, bins + 1)
        )
    else:
        edges = np.union1d(records.lower[records.failed], records.upper[records.failed])
    if stop < math.inf and (bins is None or stop >= edges[-1]):
        edges = np.append(edges if not records.timed else np.append(edges[:-1], stop), math.inf)
    inner = edges[1:-1]
    first, final = np.searchsorted(inner, records.lower, "right"), np.searchsorted(inner, records.upper, "left")
    if stop < math.inf and len(inner):  # a failure at the moment the test stopped is not among the survivors
        first[records.exact & (records.lower == stop) & (stop == inner[-1])] -= 1
    counted = records.failed | running
    if len(edges) > _MOST_BINS + 2 or len(edges) < 3 or ((first < final) & ~records.exact & counted).any():
        return None
    observed = np.bincount(first, records.count * counted, len(edges) - 1)
    return Bins(tuple(edges.tolist()), tuple(map(int, observed)))


def _equal_shares(records: Records) -> Floats:
    """About 2 n^0.4 bins with five failures or more in each, but at least four. Edges fall between failure times."""
    n = records.failures
    if records.count.max() == 1:
        times, ranks = np.sort(records.lower[records.failed]), np.arange(1.0, n + 1)
    else:
        times, died, _ = risk_sets(records)
        ranks = np.cumsum(died)
    count = max(min(round(2 * n**0.4), n // 5, 100), 4)
    below = times[np.searchsorted(ranks, np.arange(1, count) * n / count)]
    above = np.searchsorted(times, below, "right")
    inner = (below[above < len(times)] + times[above[above < len(times)]]) / 2
    return np.concatenate([times[:1], inner, times[-1:]])


def pearson(law: Law, bins: Bins, fitted: int, confidence: float) -> Pearson:
    inner, observed = np.array(bins.edges[1:-1]), np.array(bins.observed, float)
    failed, working = np.concatenate([[0], law.unreliability(inner), [1]]), law.reliability(inner)
    shares = np.where(failed[1:] < 0.5, np.diff(failed), -np.diff(np.concatenate([[1], working, [0]])))
    expected, df = observed.sum() * shares, len(observed) - 1 - fitted
    with np.errstate(all="ignore"):
        statistic = float(np.where(observed == expected, 0, (observed - expected) ** 2 / expected).sum())
    if df < 1:
        return Pearson(statistic, df, None, None, tuple(expected.tolist()))
    p_value, critical = scipy.special.chdtrc(df, statistic), scipy.special.chdtri(df, 1 - confidence)
    return Pearson(statistic, df, float(p_value), float(critical), tuple(expected.tolist()))


class Distances(NamedTuple):
    kolmogorov_smirnov: float
    anderson_darling: float


def distances(law: Law, records: Records) -> Distances:
    """From the Kaplan-Meier curve, up to the longest record; for a complete sample, the usual statistics."""
    times, died, at_risk = risk_sets(records)
    with np.errstate(all="ignore"):
        steps = np.append(0, -np.expm1(np.cumsum(np.log1p(-died / at_risk))))
        edges = np.concatenate([[-np.inf], times, [np.inf if steps[-1] == 1 else records.longest]])
        log_failed, log_working = law.log_unreliability(edges), law.log_reliability(edges)
        failed = np.exp(log_failed)
        gap = max(abs(failed[:-1] - steps).max(), abs(failed[1:] - steps).max())
        # On each level step, the integral of (step - F)² / (F (1 - F)) over F.
        low = np.where(steps > 0, steps**2 * np.diff(log_failed), 0)
        high = np.where(steps < 1, (1 - steps) ** 2 * np.diff(log_working), 0)
    return Distances(float(gap), records.units * float((low - high).sum() - failed[-1]))


def bootstrap(
    law: Law, records: Records, refit: Callable[[Records], Law], runs: int, seed: int
) -> tuple[Distance, Distance]:
    """Draw samples like the records from the fitted law and fit each again, so that the fitting is allowed for.

    A suspended unit keeps its time of suspension. One that failed is given a later one from the others'.
    """
    if records.right_truncation is not None:
        raise NoAnswerError(msg("the distance tests cannot allow for right truncation. Compare the laws by AICc."))
    if not records.timed or records.entry is not None or records.units > _MOST_SIMULATED_UNITS:
        raise NoAnswerError(
            msg(
                "the distance tests need failure times, no late entries and at most {n} units. Use Pearson's test.",
                n=_MOST_SIMULATED_UNITS,
            )
        )
    order = np.lexsort((records.failed, records.lower))
    rows = np.repeat(order, records.count[order].astype(int))
    ages, failed, ones = records.lower[rows], records.failed[rows], np.ones(records.units)
    leaving = survival(Records(ages, np.where(failed, np.inf, ages), ones))
    stays = np.append(1, leaving.reliability)[np.searchsorted(leaving.times, ages, "left")]
    random, seen, found = np.random.default_rng(seed), distances(law, records), []
    with task(msg("Simulating samples for the tests of fit"), runs) as reached:
        for run in range(runs):
            drawn = np.searchsorted(-leaving.reliability, -stays * random.random(len(ages)))
            limits = np.where(failed, np.append(leaving.times, np.inf)[drawn], ages)
            lives = law.sample(len(ages), random)
            # A normal law's lives may be negative. They are kept so, or the test would be of another law.
            like = Records(np.minimum(lives, limits), np.where(lives <= limits, lives, np.inf), ones)
            with suppress(NoAnswerError, InputError):
                found.append(distances(refit(like), like))
            reached(run + 1)
    if len(found) < runs / 4:
        raise NoAnswerError(msg("most samples drawn from this law cannot be fitted. More failures are needed."))
    further = (np.array(found) >= np.array(seen) * (1 - 1e-9)).sum(axis=0)
    first, second = (Distance(x, (int(n) + 1) / (len(found) + 1)) for x, n in zip(seen, further, strict=True))
    return first, second
