"""Array operations on events that stand in runs, one run for each asset."""

from typing import Any

import numpy as np

from outlast._base.arrays import Bools, Floats, Ints


def is_by_asset(asset: Ints, time: Any) -> bool:
    """Whether events stand by asset, and each asset's by time."""
    return bool(((asset[1:] > asset[:-1]) | ((asset[1:] == asset[:-1]) & (time[1:] >= time[:-1]))).all())


def order_by_asset(asset: Ints, time: Any) -> Ints:
    """The order in which they do. Ties stand in no set order."""
    order = np.argsort(asset, kind="stable")  # enough for a log that stands in order of time, as most do
    if is_by_asset(asset[order], time[order]):
        return order
    rank = np.empty(len(asset), np.int64)
    rank[np.argsort(time)] = np.arange(len(asset))
    return np.argsort(asset * len(asset) + rank)


def is_first(asset: Ints) -> Bools:
    return np.append(True, asset[1:] != asset[:-1])[: len(asset)]


def is_last(asset: Ints) -> Bools:
    return np.append(asset[1:] != asset[:-1], True)[: len(asset)]


def _less_the_first(values: Any, asset: Ints) -> Any:
    first = np.flatnonzero(is_first(asset))
    return values - np.repeat(values[first], np.diff(first, append=len(asset)))


def positions(asset: Ints) -> Ints:
    """How many events of the same asset stand before each."""
    return np.asarray(_less_the_first(np.arange(len(asset)), asset))


def sums_before(values: Any, asset: Ints) -> Any:
    """The sum of the same asset's earlier values. It is exact for whole numbers."""
    return _less_the_first(np.cumsum(values) - values, asset)


def fading_sums(values: Floats, position: Ints, factor: float) -> Floats:
    """Each value plus `factor` times the sum before it in its run. Nothing is subtracted, so no digit is lost.

    Each pass doubles the reach of the sums, so the longest run of n events takes log2(n) passes.
    """
    sums, reach, longest = values.copy(), 1, position.max(initial=0)
    while reach <= longest and factor:
        sums[reach:] += factor * sums[:-reach] * (position[reach:] >= reach)
        reach, factor = 2 * reach, factor * factor
    return sums


def totals(group: Ints, values: Any, size: int) -> Floats:
    """The sum of the values in each of `size` groups."""
    return np.bincount(group, values, size).astype(float, copy=False)
