"""Where a condition that stays true, once it is, first holds. Bisection needs no import and finds the last digit."""

import struct
from collections.abc import Callable

from outlast._base.errors import LimitError
from outlast._base.messages import msg


def least_whole(holds: Callable[[int], object], start: int = 1, most: int = 2**53) -> int:
    """The least whole number from `start` on."""
    low, high = start - 1, start
    while not holds(high):
        if high >= most:
            raise LimitError(msg("the answer is above {n:.3g}. Ask for less.", n=most))
        low, high = high, min(2 * high - start + 1, most)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high


def least_number(holds: Callable[[float], object], low: float, high: float) -> float:
    """The least float above `low` >= 0, where it does not hold, and up to `high`, where it does.

    Floats of one sign are in the order of their bits, so this takes at most 63 steps over any range.
    """
    below, above = struct.unpack("2q", struct.pack("2d", low, high))
    while above - below > 1:
        middle = (below + above) // 2
        below, above = (below, middle) if holds(_from_bits(middle)) else (middle, above)
    return _from_bits(above)


def _from_bits(bits: int) -> float:
    return float(struct.unpack("d", struct.pack("q", bits))[0])
