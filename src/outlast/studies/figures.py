"""One figure of one design, with what is known of its error, and the difference of two such figures."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace

from outlast._base.results import EXACT, SIMULATED, Interval, weakest

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Figure:
    """If it is simulated it has `bounds`, and `shifts` says how far each simulation that it rests on may move it.

    A shift is a pair: with that simulation at one end of its interval, and at the other. A chance near 1 comes with its
    `complement`, which has the digits that it lacks.
    """

    value: float
    method: str = EXACT
    tolerance: float = 0.0
    bounds: Interval | None = None
    shifts: Mapping[Hashable, tuple[float, float]] = field(default_factory=dict)
    complement: float | None = None

    @classmethod
    def within(cls, value: float, *ends: float) -> "Figure":
        """From a simulation that no other figure shares."""
        low, high = min(value, *ends), max(value, *ends)
        return cls(value, SIMULATED, bounds=Interval(low, high), shifts={object(): (low - value, high - value)})

    def times(self, factor: float) -> "Figure":
        """In another unit."""
        bounds = self.bounds and Interval(self.bounds.low * factor, self.bounds.high * factor)
        shifts = {source: (one * factor, other * factor) for source, (one, other) in self.shifts.items()}
        return replace(self, value=self.value * factor, bounds=bounds, shifts=shifts)

    @property
    def relative_width(self) -> float:
        if self.bounds is None:
            return 0.0
        return float((self.bounds.high - self.bounds.low) / self.value) if self.value else math.inf


@dataclass(frozen=True)
class Difference:
    """A design's figure less that of the first. It `is_noise` if it is simulated and its interval takes in 0.

    Where nothing is simulated the interval is the tolerance of the numerical methods, and within that the value is 0.
    """

    value: float
    low: float
    high: float
    is_noise: bool
    method: str


def difference(first: Figure, second: Figure) -> Difference | None:
    """The errors of the simulations are added, which holds however they are correlated. Shared ones largely cancel."""
    method = weakest(first.method, second.method)
    if math.inf in (first.value, second.value):
        return None
    value, size = second.value - first.value, max(first.value, second.value)
    if first.complement is not None and second.complement is not None:
        value, size = first.complement - second.complement, max(first.complement, second.complement)
    error = (first.tolerance + second.tolerance + _ROUNDING) * size
    if method != SIMULATED:
        return Difference(value if abs(value) > error else 0.0, value - error, value + error, False, method)
    low, high = value - error, value + error
    for source in {**first.shifts, **second.shifts}:
        before, after = (figure.shifts.get(source, (0.0, 0.0)) for figure in (first, second))
        moves = [new - old for old, new in zip(before, after, strict=True)]
        if any(map(math.isnan, moves)):  # neither has an upper bound
            moves = [-math.inf, math.inf]
        low, high = low + min(0.0, *moves), high + max(0.0, *moves)
    return Difference(value, low, high, low <= 0 <= high, method)
