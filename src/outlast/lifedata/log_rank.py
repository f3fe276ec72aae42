"""The log-rank test of whether groups of units share one life law. It is weak where their curves cross.

At each time of failure, the failures are shared out among the groups by their numbers at risk, with the hypergeometric
variance. Strata add up their observed and expected failures and their variances.
"""

from typing import NamedTuple

import numpy as np

from outlast._base.arrays import Floats, Ints
from outlast.lifedata.records import Records
from outlast.lifedata.significance import chi_square_test

_MOST_CELLS = 2_000_000
"""Of the table of times by groups that is held at once."""


class LogRank(NamedTuple):
    """Each group's failures, and those expected if all were alike. The statistic is chi-square on `df`."""

    observed: Floats
    expected: Floats
    statistic: float
    df: int
    p_value: float


def at_risk_after(records: Records) -> Floats | None:
    """A unit is at risk at ages above this. One that was watched from new, or failed on entry, is at that age too."""
    if records.entry is None:
        return None
    at_once = (records.entry == 0) | (records.failed & (records.entry == records.times))
    return np.where(at_once, np.nextafter(records.entry, -1), records.entry)


def failures_are_ordered(records: Records) -> bool:
    """Whether any two failures are either tied or known to be in one order, as they are with common inspections."""
    if records.timed:
        return True
    lower, upper = np.unique([records.lower[records.failed], records.upper[records.failed]], axis=1)
    return bool((upper[:-1] <= lower[1:]).all())


def log_rank(records: Records, group: Ints, stratum: Ints | None = None) -> LogRank:
    """`group` and `stratum` number the rows' own from 0. A failure between inspections counts at their middle."""
    size, after = int(group.max()) + 1, at_risk_after(records)
    expected, variance = np.zeros(size), np.zeros((size, size))
    stratum = np.zeros(len(group), np.int64) if stratum is None else stratum
    for rows in np.split(np.argsort(stratum, kind="stable"), np.cumsum(np.bincount(stratum))[:-1]):
        ages, count, failed = records.times[rows], records.count[rows], records.failed[rows]
        times, which = np.unique(ages[failed], return_inverse=True)
        failures = np.bincount(which, count[failed], len(times))
        for start in range(0, len(times), _MOST_CELLS // size):
            block = slice(start, start + _MOST_CELLS // size)
            at_risk = _reaching(times[block], ages, count, group[rows], size)
            if after is not None:
                at_risk -= _reaching(times[block], after[rows], count, group[rows], size)
            died, everyone = failures[block], np.maximum(at_risk.sum(axis=1), 1)
            shares, weights = at_risk / everyone[:, None], died * (everyone - died) / np.maximum(everyone - 1, 1)
            expected += died @ shares
            variance -= shares.T @ (weights[:, None] * shares)
    # Each row adds up to 0. Summing the others keeps the digits of a group that has nearly all the units.
    np.fill_diagonal(variance, 0.0)
    np.fill_diagonal(variance, -variance.sum(axis=1))
    observed = np.bincount(group, records.failure_count, size).astype(float)
    # The rank is one less than the number of groups, unless some were never at risk beside the rest.
    errors = np.sqrt(np.where(variance.diagonal() > 0, variance.diagonal(), np.inf))
    values, vectors = np.linalg.eigh(variance / errors / errors[:, None])
    kept = values > 1e-10
    scores = (vectors.T @ ((observed - expected) / errors))[kept]
    test = chi_square_test(scores @ (scores / values[kept]), int(kept.sum()))
    return LogRank(observed, expected, test.statistic, test.df, test.p_value)


def _reaching(times: Floats, ends: Floats, count: Floats, group: Ints, size: int) -> Floats:
    """For each time and each group, the units whose end is at that time or later."""
    table = np.bincount(np.searchsorted(times, ends, "right") * size + group, count, (len(times) + 1) * size)
    return np.cumsum(table.reshape(-1, size)[::-1], axis=0, dtype=float)[::-1][1:]
