"""The form of every solver's answer."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from outlast._base.arrays import Floats
from outlast._base.results import EXACT, NUMERICAL


class Estimate(NamedTuple):
    """The chances of being down and up, so that neither is ever 1 minus the other, and the frequency of failures.

    They are numbers, or else arrays with an axis each for modules, times and phases of the test calendar, any of which
    may have length 1. If it was simulated, `interval` holds the same at its better and its worse end. If it was paired,
    `batches` has a row for down and one for the frequency, and a column for each batch of runs.
    """

    down: Any
    up: Any
    frequency: Any = 0.0
    method: str = EXACT
    tolerance: float = 0.0
    interval: "tuple[Estimate, Estimate] | None" = None
    batches: Floats | None = None

    @classmethod
    def of(cls, down: ArrayLike, up: ArrayLike, frequency: ArrayLike = 0.0, *, tolerance: float = 0.0) -> "Estimate":
        """With all three axes: from numbers, from arrays over times, or from arrays that have them already."""
        table = np.array(np.broadcast_arrays(np.clip(down, 0, 1), np.clip(up, 0, 1), frequency), float)
        down, up, frequency = table if table.ndim == 4 else table.reshape(3, 1, -1, 1)
        return cls(down, up, frequency, NUMERICAL if tolerance else EXACT, tolerance)

    @property
    def table(self) -> Floats:
        """Down, up and frequency along a new first axis."""
        return np.array([self.down, self.up, self.frequency])

    def as_numbers(self) -> "Estimate":
        """Of one module at one time."""
        down, up, frequency = self.table.ravel().tolist()
        interval = self.interval and (self.interval[0].as_numbers(), self.interval[1].as_numbers())
        return Estimate(down, up, frequency, self.method, self.tolerance, interval, self.batches)
