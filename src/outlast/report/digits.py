"""Significant digits for prose: a figure is written no finer than its interval supports.

Tables may keep more digits, and JSON and workbooks keep all.
"""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from typing import overload

_FEWEST_DIGITS = 2
"""With one digit, 1.4 and 0.95 would both be written as 1."""
_MOST_DIGITS = 14
"""Beyond these a float holds the noise of its arithmetic, which must not push a bound outwards."""


def supported(value: float, low: float | None, high: float | None, *, target: float | None = None) -> float:
    """The value, moved by at most a quarter of the way to its nearer bound: 8428.73 in 5900 to 12000 is 8400.

    It keeps two significant digits at least. A probability is never rounded to 0 or 1, and no figure onto or across
    a `target` that it is judged by. A bound that is infinite or missing supports nothing. Equal bounds say that the
    value is exact, and so leave it as it is.
    """
    if low is not None and low == high:
        return value
    ends = [end for end in (low, high) if end is not None and math.isfinite(end)]
    nearest = min((abs(value - end) for end in ends if end != value), default=math.inf)
    may_reach_one = high is not None and 1 < high < math.inf
    return _rounded(value, nearest / 2, ROUND_HALF_EVEN, target, may_reach_one)


def supported_bounds(low: float, high: float, *, target: float | None = None) -> tuple[float, float]:
    """The bounds rounded outwards, each by at most a quarter of their width, and never onto or across a `target`."""
    if low == high:
        return low, high
    step = (high - low) / 4
    return _rounded(low, step, ROUND_FLOOR, target), _rounded(high, step, ROUND_CEILING, target)


@overload
def significant(value: float) -> float: ...
@overload
def significant(value: None) -> None: ...
def significant(value: float | None) -> float | None:
    """Three digits, for a figure that has no interval but rests on estimated rates. Leading nines do not count."""
    if value is None:
        return None
    return _rounded(value, min(abs(value), 1 - value if 0.9 < value < 1 else math.inf) / 100, ROUND_HALF_EVEN)


def _rounded(
    value: float, step: float, direction: str, target: float | None = None, may_reach_one: bool = False
) -> float:
    """To the coarsest decimal place that is no larger than the step."""
    if not value or not math.isfinite(value):
        return value
    digits = Decimal(f"{value:.{_MOST_DIGITS}g}")
    coarsest = digits.adjusted() + 1 - _FEWEST_DIGITS
    if 0 < step < math.inf:
        coarsest = min(coarsest, Decimal(f"{step:.6g}").adjusted())
    for place in range(coarsest, digits.adjusted() - _MOST_DIGITS, -1):
        rounded = float(digits.quantize(Decimal(1).scaleb(place), direction))
        keeps_side = target is None or (rounded < target, rounded > target) == (value < target, value > target)
        if keeps_side and (may_reach_one or value >= 1 or rounded < 1):
            return rounded
    return value
