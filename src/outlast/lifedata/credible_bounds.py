"""The posterior of each figure of a Weibull law, from that of its parameters. Its quantiles are the credible bounds."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from outlast._base.arrays import Floats
from outlast.lifedata.posterior import Posterior
from outlast.lifedata.sides import Sides, normal_scores

SCALE, SHAPE = 0, 1
_FINER = 8
_FARTHEST = 1e12
"""A quantile of a log that lies further out than this is infinite."""


@dataclass(frozen=True)
class Credible:
    """A figure's posterior mean and median, and its credible bounds. Two-sided ones leave equal tails."""

    mean: float
    median: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class CredibleBounder:
    """At one shape, every figure rises with the scale. So its distribution is a sum over the posterior's lines.

    `log_risk`, `life` and `mean` give bounds as the other bounders do: in logs, with times in the sample's `unit`.
    """

    posterior: Posterior
    unit: float
    failures: int
    confidence: float
    sides: Sides

    def log_risk(self, time: float) -> tuple[float, float]:
        _, low, high = self._log_safeties(time)
        return -high, -low

    def life(self, percent: float) -> tuple[float, float]:
        _, low, high = self._log_lives(self._to_life(percent))
        return low, high

    def mean(self) -> tuple[float, float]:
        _, low, high = self._log_lives(self._to_mean)
        return low, high

    def median_risk(self, time: float) -> float:
        """Of the cumulative hazard, from which a reliability and an unreliability both keep their digits."""
        with np.errstate(over="ignore"):
            return float(np.exp(-self._log_safeties(time)[0]))

    def of_shape(self) -> Credible:
        from scipy.interpolate import make_interp_spline

        weights, logs = self.posterior.weights.sum(axis=1), self.posterior.nodes[:, 0, SHAPE]
        # The weights are of even steps in the lines' numbers, which a smooth map turns into shapes.
        numbers = np.arange(len(logs))
        area, number = make_interp_spline(numbers, weights, 5).antiderivative(), make_interp_spline(logs, numbers, 5)

        def below(x: float) -> float:
            return float(area(number(min(max(x, logs[0]), logs[-1]))) / area(numbers[-1]))

        return Credible(float(weights @ self._shapes), *np.exp(self._quantiles(below, SHAPE)).tolist())

    def of_scale(self) -> Credible:
        return self._of_time(0 * self._shapes)

    def of_life(self, percent: float) -> Credible:
        return self._of_time(self._to_life(percent))

    def of_mean_life(self) -> Credible:
        return self._of_time(self._to_mean)

    def of_reliability(self, time: float) -> Credible:
        with np.errstate(over="ignore", divide="ignore"):
            log_risks = (np.log(time / self.unit) - self.posterior.nodes[..., SCALE]) * self._shapes[:, None]
            mean = min(float((self.posterior.weights * np.exp(-np.exp(log_risks))).sum()), 1.0)
            return Credible(mean, *np.exp(-np.exp(-np.array(self._log_safeties(time)))).tolist())

    def _to_life(self, percent: float) -> Floats:
        """On each line, the log of a life over the scale."""
        return math.log(-math.log1p((percent - 100) / 100)) / self._shapes

    @property
    def _to_mean(self) -> Floats:
        return np.asarray(scipy.special.gammaln(1 + 1 / self._shapes))

    def _of_time(self, shift: Floats) -> Credible:
        """Given the shape b and r failures, a life's posterior has a tail like t^(-r b), and no mean if r b <= 1.

        The mean is given only if no shape that the posterior reaches comes near that.
        """
        weights, log_lives = self.posterior.weights, self.posterior.nodes[..., SCALE] + shift[:, None]
        with np.errstate(over="ignore"):
            mean = float((weights * np.exp(log_lives)).sum()) if self.failures * self._shapes.min() > 2 else math.inf
            return Credible(mean * self.unit, *(np.exp(self._log_lives(shift)) * self.unit).tolist())

    def _log_lives(self, shift: Floats) -> list[float]:
        return self._quantiles(lambda log_life: self._below(log_life - shift), SCALE)

    def _log_safeties(self, time: float) -> list[float]:
        """Minus the log of the cumulative hazard, which rises with the reliability."""
        if not time:
            return [math.inf] * 3
        return self._quantiles(lambda x: self._below(math.log(time / self.unit) + x / self._shapes), SCALE)

    def _quantiles(self, below: Callable[[float], float], near: int) -> list[float]:
        """The median and the bounds of an unbounded figure, searched for from the mode of one coordinate."""
        start, found = float(self.posterior.mode[near]), []
        for level in scipy.special.ndtr([0.0, *normal_scores(self.confidence, self.sides)]).tolist():
            reach = 1.0 if 0 < level < 1 else math.inf
            while reach < _FARTHEST and not below(start - reach) < level < below(start + reach):
                reach *= 4
            if reach < _FARTHEST:
                span = start - reach, start + reach
                found.append(scipy.optimize.brentq(lambda x, level: below(x) - level, *span, (level,), xtol=1e-12))
            else:
                found.append(math.copysign(math.inf, level - 0.5))
        return found

    @cached_property
    def _shapes(self) -> Floats:
        return np.exp(self.posterior.nodes[:, 0, SHAPE])

    @cached_property
    def _cumulative(self) -> Floats:
        """The cubic pieces of each line's distribution function, as SciPy lays them out, on a finer grid."""
        from scipy.interpolate import CubicSpline, make_interp_spline

        points = self.posterior.log_mass.shape[1]
        fine = np.linspace(0, points - 1, _FINER * (points - 1) + 1)
        log_mass = self.posterior.log_mass - self.posterior.log_mass.max()
        density = np.exp(make_interp_spline(np.arange(points), log_mass, k=5, axis=1)(fine).clip(max=1))
        pieces = CubicSpline(np.arange(len(fine)), density, axis=1).antiderivative().c
        return np.asarray(pieces / pieces[:, -1].sum())

    def _below(self, log_scales: Floats) -> float:
        """The chance that the scale is below the one that is given for each line."""
        low, high = self.posterior.nodes[:, 0, SCALE], self.posterior.nodes[:, -1, SCALE]
        size = self._cumulative.shape[1]
        position = ((log_scales - low) / (high - low)).clip(0, 1) * size
        piece = np.minimum(position.astype(int), size - 1)
        return float(np.polyval(self._cumulative[:, piece, np.arange(len(piece))], position - piece).sum())
