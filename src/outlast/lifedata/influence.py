"""The coordinates at which a fit pushes some figure of a system furthest, given only that figure's slope.

A figure is far from linear in the coordinates, but close to linear in the component's log cumulative hazard at some
age: the mission time, or a shorter one for a spare. That age is found by matching slopes, and what is left over is
taken as linear.
"""

from collections.abc import Iterator

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.units import ratio
from outlast.lifedata.fitted import Fit
from outlast.lifedata.jets import Jet
from outlast.lifedata.newton import profile


class Influence:
    """Slopes are along axes that are each one standard error long, and uncorrelated."""

    def __init__(self, fit: Fit, times: Floats, time_unit: str) -> None:
        self._likelihood = fit._estimate.likelihood.quick
        self._peak = fit._needed_bounder.quick_peak
        self._axes = np.linalg.cholesky(self._peak.covariance)
        own = times * ratio(time_unit, fit._records.time_unit or time_unit)
        with np.errstate(all="ignore"):
            lives = fit.life._life_at(-np.exp(np.linspace(-14, 3, 52)))
            ages = np.concatenate([own, lives])
            self._ages = ages[(ages > 0) & (ages < np.inf)]
            self._slopes = self._axes.T @ self._likelihood.log_risk(self._ages, self._peak.x).slope

    def nudged(self, step: float) -> Iterator[Floats]:
        return (self._peak.x + step * axis for axis in self._axes.T)

    def extreme(self, slope: Floats, z: float) -> Floats:
        """Where the figure is furthest up, or for negative z down, among the points z normal scores away."""
        if not slope.any():
            return self._peak.x
        with np.errstate(all="ignore"):
            slopes = np.broadcast_to(self._slopes, (len(slope), len(self._ages)))
            match = np.nan_to_num(abs(slope @ slopes) / np.linalg.norm(slopes, axis=0) / np.linalg.norm(slope))
        best = int(np.argmax(match.round(4)))  # the mission's own times come first, and win a tie
        weight = float(slope @ slopes[:, best] / (slopes[:, best] @ slopes[:, best]))
        rest = np.linalg.solve(self._axes.T, slope - weight * slopes[:, best]) * (match[best] < 0.99995)

        def figure(x: Floats) -> Jet:
            linear = Jet(np.array([rest @ (x - self._peak.x)]), rest[:, None], np.zeros((len(x), len(x), 1)))
            return self._likelihood.log_risk(self._ages[best : best + 1], x) * weight + linear

        return profile(self._likelihood, self._peak, figure, z)[1]
