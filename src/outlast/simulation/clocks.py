"""Many clocks, of which the earliest is always known: a tournament tree, whose every entry is the least of two others.

An entry is one integer: the bits of a time, with the last few given over to the number of its clock. So a match is a
minimum with no branch to mispredict. Times that differ only in those bits go in the order of their clocks.
"""

import math
from typing import Any

import numpy as np

from outlast._base.kernels import helper

_NEVER = 0x7FF0000000000000
"""The bits of infinity. Times are never negative, so their bits are ordered as they are."""


def clocks(count: int) -> tuple[Any, Any]:
    """The times, and their tree. Its entry 0 holds the mask for a clock's number."""
    tree = np.zeros(2 * count, np.int64)
    tree[0] = (1 << count.bit_length()) - 1
    return np.zeros(count), tree


@helper
def stop_all(clocks: Any) -> None:
    times, tree = clocks
    for slot in range(len(times)):
        times[slot] = math.inf
    for i in range(1, len(tree)):
        tree[i] = _NEVER


@helper
def set_clock(clocks: Any, slot: int, due: float) -> None:
    times, tree = clocks
    times[slot] = due
    entry = np.float64(due).view(np.int64) & ~tree[0] | slot
    i, one = np.uint64(len(times) + slot), np.uint64(1)  # unsigned, so that no index is tested for being negative
    tree[i] = entry
    while i > one:
        entry = min(entry, tree[i ^ one])
        i >>= one
        tree[i] = entry


@helper
def earliest(clocks: Any) -> tuple[int, float]:
    times, tree = clocks
    slot = tree[1] & tree[0]
    return slot, times[slot]
