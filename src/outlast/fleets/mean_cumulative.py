"""Nelson's mean cumulative function, with the Lawless-Nadeau variance, which assumes nothing of how failures recur.

The variance is a sum over assets of squared residuals. Here it is built from its step at each failure, so the work
is one sort, and no table of assets by ages is needed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from outlast._base.arrays import Floats, Ints
from outlast._base.intervals import normal_score
from outlast.fleets.by_asset import sums_before, totals
from outlast.fleets.histories import Histories

_MOST_POINTS = 500
"""A result lists the curve at no more ages than these, which is all that a plot can show."""
FEWEST_ASSETS = 10
"""The variance comes from the scatter among assets. Fewer show it poorly, and at some ages not at all."""


@dataclass(frozen=True, slots=True)
class MeanCumulative:
    """What one asset has had by the age `time`, on average, with its standard error and bounds.

    `poisson_se` is the error that it would have if failures came at random, and at one rate for all assets.
    """

    time: float
    mcf: float | None
    se: float | None
    low: float | None
    high: float | None
    poisson_se: float | None
    at_risk: int


class Curve(NamedTuple):
    """The function and its variance at each age of failure; and the ages at which assets enter and leave, sorted."""

    ages: Floats
    mean: Floats
    variance: Floats
    poisson_variance: Floats
    entries: Floats
    exits: Floats

    def points(self, confidence: float, ages: Sequence[float] | None = None) -> tuple[MeanCumulative, ...]:
        """By default at the ages of failure. One asset shows no scatter, and nothing is known past the last exit."""
        steps = np.unique(np.linspace(0, len(self.ages) - 1, min(len(self.ages), _MOST_POINTS)).astype(int))
        at = self.ages[steps] if ages is None else np.array(ages, float)
        passed = np.searchsorted(self.ages, at, "right")
        mean = np.where(at <= self.exits.max(initial=-1), np.append(0.0, self.mean)[passed], np.nan)
        error = np.sqrt(np.append(0.0, self.variance)[passed]) if len(self.exits) > 1 else np.nan
        with np.errstate(invalid="ignore"):
            reach = np.exp(normal_score(confidence) * error / mean)
        poisson_error = np.sqrt(np.append(0.0, self.poisson_variance)[passed])
        columns = (mean, error + 0 * mean, mean / reach, mean * reach, poisson_error + 0 * mean)
        figures = [[None if x != x else x for x in column.tolist()] for column in columns]
        return tuple(map(MeanCumulative, at.tolist(), *figures, _at_risk(self.entries, self.exits, at).tolist()))


def _at_risk(entries: Floats, exits: Floats, ages: Floats) -> Ints:
    return np.searchsorted(entries, ages) - np.searchsorted(exits, ages)


class RiskSets:
    """The assets that were watched at each age of failure."""

    def __init__(self, histories: Histories) -> None:
        assets, self._asset, age = histories.assets, histories.failures.asset, histories.failures.age
        self._is_watched = (histories.exposure > 0) | (histories.counts > 0)
        # An asset is watched from just after its start, but a failure at that very age must have an asset at risk.
        at_once = assets.start == 0
        at_once[self._asset[age == assets.start[self._asset]]] = True
        entry = np.where(at_once, np.nextafter(assets.start, -np.inf), assets.start)
        self._entries, self._exits = np.sort(entry[self._is_watched]), np.sort(assets.end[self._is_watched])
        self._ages, self._step = np.unique(age, return_inverse=True)
        watched = self._is_watched.astype(float)
        self._entered, self._left = (np.searchsorted(self._ages, ends, "right") for ends in (entry, assets.end))
        self._at_risk = self._so_far(np.append(self._entered, self._left), np.append(watched, -watched))

    def _so_far(self, steps: Ints, values: Floats) -> Floats:
        """At each age of failure, the sum of the values whose step has come."""
        order = np.argsort(steps)
        lengths = np.diff(steps[order], prepend=0, append=len(self._ages))
        return np.repeat(np.append(0.0, np.cumsum(values[order])), lengths)

    def curve(self, weights: Floats | None = None) -> Curve:
        """Of the number of failures, or of their `weights`, such as costs."""
        asset, step, at_risk, size = self._asset, self._step, self._at_risk, len(self._ages)
        share = (1.0 if weights is None else weights) / at_risk[step]
        rise, squares = totals(step, share, size), totals(step, share * share, size)
        # An asset's residual is its own shares of the rises, less the shares that it was expected to have.
        expected = np.append(0.0, np.cumsum(rise / at_risk))
        on_entry = expected[self._entered]
        before = sums_before(share, asset) - (expected[step] - on_entry[asset])
        final = totals(asset, share, len(on_entry)) - (expected[self._left] - on_entry)
        # All residuals add up to nothing, so those of the assets at risk balance those of the assets that have left.
        of_those_gone = self._so_far(self._left, final * self._is_watched)
        growth = squares + 2 * totals(step, share * before, size) + rise / at_risk * (2 * of_those_gone - rise)
        variance = np.maximum(np.cumsum(growth), 0)
        return Curve(self._ages, np.cumsum(rise), variance, np.cumsum(squares), self._entries, self._exits)
