"""The likelihood of failures whose hazard is a power of the age, over any stretches of age.

The stretches are the assets' windows for the power-law process, and the gaps between virtual ages for general renewal.
The scale is at its best for each shape, and what is left is concave in the shape.
"""

import math

import numpy as np

from outlast._base.arrays import Floats, dot

SHAPES = 1e-3, 500.0
"""A maximum beyond these is taken for none."""
_SETTLED = 1e-7
"""A Newton step of this relative size leaves an error of about its square."""


class PowerLikelihood:
    """Ages are divided by the greatest, so that no power of them overflows."""

    def __init__(self, starts: Floats, ends: Floats, failure_ages: Floats) -> None:
        self.failures, self.top = len(failure_ages), float(ends.max())
        self._sum_of_logs = float(np.log(failure_ages / self.top).sum())
        self._starts, self._ends = np.log(starts[starts > 0] / self.top), np.log(ends[ends > 0] / self.top)

    def _wear(self, shape: float) -> float:
        return float(np.exp(shape * self._ends).sum() - np.exp(shape * self._starts).sum())

    def height(self, shape: float) -> float:
        """The log-likelihood, of densities in the ages' own unit."""
        n = self.failures
        return n * (math.log(n * shape / self._wear(shape) / self.top) - 1) + (shape - 1) * self._sum_of_logs

    def log_scale(self, shape: float) -> float:
        return math.log(self.top) + math.log(self._wear(shape) / self.failures) / shape

    def slope_and_information(self, shape: float) -> tuple[float, float]:
        """The first derivative of the height, and minus the second."""
        moments = np.zeros(3)
        for logs, sign in ((self._ends, 1), (self._starts, -1)):
            powers = np.exp(shape * logs)
            weighted = powers * logs
            moments += sign * np.array([powers.sum(), weighted.sum(), dot(weighted, logs)])
        mean, square = (moments[1:] / moments[0]).tolist()
        n = self.failures
        return n * (1 / shape - mean) + self._sum_of_logs, n * (shape**-2 + square - mean**2)

    def best_shape(self, shape: float = 1.0) -> float | None:
        """By Newton steps from `shape`, kept within a bracket. None if the likelihood rises to the end of the range."""
        low, high = SHAPES
        while high > low * (1 + _SETTLED):
            slope, information = self.slope_and_information(shape)
            step = slope / information if information > 0 else math.copysign(math.inf, slope)
            if abs(step) < _SETTLED * shape:
                return shape + step
            low, high = (shape, high) if slope > 0 else (low, shape)
            shape = shape + step if low < shape + step < high else math.sqrt(low * high)
        return None if low == SHAPES[0] or high == SHAPES[1] else shape
