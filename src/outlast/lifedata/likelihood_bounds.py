"""The bounds of a maximum-likelihood fit, by the method that was chosen for it."""

import math
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.intervals import normal_tails
from outlast.lifedata.chi_square_bounds import mean_bounds
from outlast.lifedata.confidence_bounds import profile, wald
from outlast.lifedata.estimation import Estimate, shift_floor
from outlast.lifedata.families import Exponential
from outlast.lifedata.newton import Function, Optimum, maximize
from outlast.lifedata.sides import Sides, normal_scores

if TYPE_CHECKING:
    from outlast.lifedata.small_sample import ModifiedRoot

BoundsMethod: TypeAlias = Literal["likelihood-ratio", "wald", "chi-square", "small-sample", "simulation", "credible"]
_BEYOND_ROUNDING = 1e-3
"""Standard errors."""


@dataclass(frozen=True, eq=False)
class Bounder:
    """Bounds on any figure of an estimate. Those of the figures of `Likelihood` are on the scales that it gives."""

    estimate: Estimate
    method: BoundsMethod
    confidence: float
    sides: Sides = "both"

    @cached_property
    def quick_optimum(self) -> Optimum:
        likelihood, optimum, _ = self.estimate
        return optimum if likelihood.quick is likelihood else maximize(likelihood.quick, optimum.x)

    @cached_property
    def _modified_root(self) -> "ModifiedRoot":
        from outlast.lifedata.small_sample import ModifiedRoot

        return ModifiedRoot(self.estimate.likelihood.quick, self.quick_optimum)

    def extreme(self, figure: Function, z: float) -> tuple[float, Floats]:
        """The bound that lies z normal scores from the estimate, and the coordinates that give it."""
        if math.isinf(z):
            return z, self.estimate.optimum.x
        if self.method == "wald":
            return wald(self.estimate.optimum, figure, z)
        if self.method == "small-sample" and self.estimate.likelihood.free:
            return self._modified_root.extreme(figure, z)
        if self.method != "chi-square":
            return profile(self.estimate.likelihood.quick, self.quick_optimum, figure, z)
        rises = wald(self.estimate.optimum, figure, z)[1][0] > self.estimate.optimum.x[0]
        x = np.array([math.log(self._chi_square(z)[int(rises)] / self.estimate.likelihood.sample.unit)])
        with np.errstate(all="ignore"):
            return float(figure(x)), x

    def _chi_square(self, z: float) -> tuple[float, float]:
        records = self.estimate.likelihood.sample.records
        running = records.lower[~records.failed & (records.lower > 0)]
        at_failure = not len(running) or running.min() == running.max() == records.lower[records.failed].max()
        return mean_bounds(records.exposure, records.failures, normal_tails(z) / 2, at_failure)

    def of(self, figure: Function, falling: bool = False) -> tuple[float, float]:
        low, high = (self.extreme(figure, z)[0] for z in normal_scores(self.confidence, self.sides, falling))
        return low, high

    def log_risk(self, t: float) -> tuple[float, float]:
        return self.of(partial(self.estimate.likelihood.log_risk, np.array([t])), falling=True)

    def life(self, percent: float) -> tuple[float, float]:
        return self.of(partial(self.estimate.likelihood.life, percent))

    def mean(self) -> tuple[float, float]:
        return self.of(self.estimate.likelihood.mean)

    def _coordinate_bounds(self, z: float) -> list[tuple[float, float]]:
        """A search may keep to a lower ridge of the likelihood. Where another has gone further, that is the bound."""
        likelihood, optimum, _ = self.estimate
        if self.method == "wald":
            reach = z * np.sqrt(np.diag(optimum.covariance))
            return list(zip((optimum.x - reach).tolist(), (optimum.x + reach).tolist(), strict=True))
        searches = [
            [self.extreme(partial(likelihood.coordinate, i), side) for side in (-z, z)] for i in likelihood.free
        ]
        if self.method == "small-sample":  # each of its bounds lies at another height, so none can stand for another
            return [(low, high) for (low, _), (high, _) in searches]
        bounds = []
        for position, ((low, _), (high, _)) in enumerate(searches):
            slack = _BEYOND_ROUNDING * math.sqrt(optimum.covariance[position, position])
            for end, x in (search for other in searches if other is not searches[position] for search in other):
                if x[position] < low - slack:
                    low = -math.inf if math.isinf(end) else float(x[position])
                if x[position] > high + slack:
                    high = math.inf if math.isinf(end) else float(x[position])
            bounds.append((low, high))
        return bounds

    def parameters(self) -> dict[str, tuple[float, float]]:
        likelihood, optimum, _ = self.estimate
        family, unit, found = likelihood.family, likelihood.sample.unit, {}
        z = min(map(abs, normal_scores(self.confidence, self.sides)))
        for index, ends in zip(likelihood.free, self._coordinate_bounds(z), strict=True):
            parameter = family.parameters[index]
            low, high = sorted(parameter.value(end, unit) for end in ends)
            least, most = sorted(parameter.value(end, unit) for end in (-math.inf, math.inf))
            found[parameter.name] = least if self.sides == "upper" else low, most if self.sides == "lower" else high
        if (floor := shift_floor(self.estimate, self.confidence)) is not None:
            found["shift"] = 0.0 if self.sides == "upper" else floor, likelihood.sample.records.first_failure
        for name in family.derived(likelihood.theta(optimum.x), unit):
            found[name] = self.of(lambda x, name=name: family.derived(likelihood.theta(x), unit)[name])  # type: ignore[misc]
        return found


def has_exact_bounds(estimate: Estimate) -> bool:
    likelihood, records = estimate.likelihood, estimate.likelihood.sample.records
    plain = records.timed and records.right_truncation is None
    return isinstance(likelihood.family, Exponential) and plain and not likelihood.held
