"""Whether the Kaplan-Meier curves of two groups cross by more than chance, as the log-rank test needs them not to."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.intervals import normal_score
from outlast.lifedata.nonparametric import risk_sets
from outlast.lifedata.records import Records

_SHARES = np.linspace(0.1, 0.9, 9)
"""The curves are compared at the ages by which these shares of all the failures had come."""
_CHANCE = 0.1
"""The two-sided level of each comparison, which is shared among the pairs. A crossing needs two that differ in sign."""


class _Curve:
    """The steps of a curve, summed between the ages of a grid."""

    def __init__(self, records: Records, grid: Floats) -> None:
        timed = replace(records, lower=records.times, upper=np.where(records.failed, records.times, np.inf))
        times, died, at_risk = risk_sets(timed)
        self.units, self.first, self.last = records.units, records.first_entry, records.longest
        cells = np.searchsorted(grid, times)
        with np.errstate(divide="ignore"):
            self.risk = np.bincount(cells, -np.log1p(-died / at_risk), len(grid) + 1)[:-1]
            self.variance = np.bincount(cells, died / at_risk / (at_risk - died), len(grid) + 1)[:-1]

    def from_step(self, first: int) -> tuple[Floats, Floats]:
        """The reliability, and the size of a complete sample that would give it Greenwood's variance."""
        working, variance = np.exp(-np.cumsum(self.risk[first:])), np.cumsum(self.variance[first:])
        with np.errstate(all="ignore"):
            size = (1 - working) / (working * variance)
        return working, np.where(np.isfinite(size), size, self.units)


def crossing_pairs(groups: Mapping[str, Records], whole: Records) -> list[tuple[str, str]]:
    """The pairs in which the first is clearly the more reliable at some age, and clearly the less at a later one."""
    grid = np.quantile(whole.times, _SHARES, weights=whole.failure_count, method="inverted_cdf")
    grid = np.union1d(grid, [group.first_entry for group in groups.values() if group.first_entry])
    curves = {name: _Curve(records, grid) for name, records in groups.items() if records.failures}
    pairs, found = list(combinations(curves, 2)), []
    clear = normal_score(1 - _CHANCE / max(len(pairs), 1))
    for pair in pairs:
        one, other = (curves[name] for name in pair)
        both_watched = max(one.first, other.first)
        first = int(np.searchsorted(grid, both_watched, "right")) if both_watched else 0
        (a, size_a), (b, size_b) = one.from_step(first), other.from_step(first)
        known = ((grid[first:] <= one.last) | (a == 0)) & ((grid[first:] <= other.last) | (b == 0))
        pooled = (a * size_a + b * size_b) / (size_a + size_b)
        margin = clear * np.sqrt(np.maximum(pooled * (1 - pooled), 0) * (1 / size_a + 1 / size_b))
        above, below = known & (a - b > margin), known & (b - a > margin)
        if above.any() and below.any():
            found.append(pair if above.argmax() < below.argmax() else (pair[1], pair[0]))
    return found
