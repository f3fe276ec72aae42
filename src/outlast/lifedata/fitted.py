"""One fitted law, with its bounds."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from outlast._base.arguments import Duration, Percent, accept
from outlast._base.arrays import Floats
from outlast._base.errors import NoAnswerError
from outlast._base.intervals import normal_score
from outlast._base.messages import msg
from outlast._base.results import HIDDEN, ON_REQUEST, Interval
from outlast.laws import Law, traits
from outlast.lifedata.chi_square_bounds import mean_bounds
from outlast.lifedata.confidence_bounds import profile, wald
from outlast.lifedata.estimation import Estimate, shift_floor
from outlast.lifedata.families import Exponential
from outlast.lifedata.goodness_of_fit import Distance, Pearson
from outlast.lifedata.newton import Function, Optimum, maximize
from outlast.lifedata.records import Records

BoundsMethod: TypeAlias = Literal["likelihood-ratio", "wald", "chi-square"]
_BEYOND_ROUNDING = 1e-3
"""Standard errors."""


@dataclass(frozen=True, eq=False)
class Bounder:
    """Two-sided bounds on any figure of an estimate."""

    estimate: Estimate
    method: BoundsMethod
    confidence: float

    @cached_property
    def quick_optimum(self) -> Optimum:
        likelihood, optimum, _ = self.estimate
        return optimum if likelihood.quick is likelihood else maximize(likelihood.quick, optimum.x)

    def extreme(self, figure: Function, z: float) -> tuple[float, Floats]:
        """The bound that lies z normal scores from the estimate, and the coordinates that give it."""
        if self.method == "wald":
            return wald(self.estimate.optimum, figure, z)
        if self.method == "likelihood-ratio":
            return profile(self.estimate.likelihood.quick, self.quick_optimum, figure, z)
        rises = wald(self.estimate.optimum, figure, z)[1][0] > self.estimate.optimum.x[0]
        x = np.array([math.log(self._mean_bounds(z)[int(rises)] / self.estimate.likelihood.sample.unit)])
        with np.errstate(all="ignore"):
            return float(figure(x)), x

    def _mean_bounds(self, z: float) -> tuple[float, float]:
        records = self.estimate.likelihood.sample.records
        running = records.lower[~records.failed & (records.lower > 0)]
        at_failure = not len(running) or running.min() == running.max() == records.lower[records.failed].max()
        return mean_bounds(records.exposure, records.failures, math.erfc(abs(z) / math.sqrt(2)) / 2, at_failure)

    def of(self, figure: Function) -> tuple[float, float]:
        z = normal_score(self.confidence)
        return self.extreme(figure, -z)[0], self.extreme(figure, z)[0]

    def _coordinate_bounds(self) -> list[tuple[float, float]]:
        """A search may keep to a lower ridge of the likelihood. Where another has gone further, that is the bound."""
        likelihood, optimum, _ = self.estimate
        z = normal_score(self.confidence)
        if self.method == "wald":
            reach = z * np.sqrt(np.diag(optimum.covariance))
            return list(zip((optimum.x - reach).tolist(), (optimum.x + reach).tolist(), strict=True))
        searches = [
            [self.extreme(partial(likelihood.coordinate, i), side) for side in (-z, z)] for i in likelihood.free
        ]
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
        for index, ends in zip(likelihood.free, self._coordinate_bounds(), strict=True):
            low, high = sorted(family.parameters[index].value(end, unit) for end in ends)
            found[family.parameters[index].name] = low, high
        if (floor := shift_floor(self.estimate, self.confidence)) is not None:
            found["shift"] = floor, likelihood.sample.records.first_failure
        for name in family.derived(likelihood.theta(optimum.x), unit):
            found[name] = self.of(lambda x, name=name: family.derived(likelihood.theta(x), unit)[name])  # type: ignore[misc]
        return found


def has_exact_bounds(estimate: Estimate) -> bool:
    likelihood, records = estimate.likelihood, estimate.likelihood.sample.records
    plain = records.timed and records.right_truncation is None
    return isinstance(likelihood.family, Exponential) and plain and not likelihood.held


@dataclass(frozen=True, kw_only=True, eq=False)
class Fit(traits.FromRecords):
    """`law` is the law's name, and `life` the law itself. `bounds` are two-sided, and only for maximum likelihood."""

    law: str
    parameters: Mapping[str, float]
    bounds: Mapping[str, tuple[float, float]] | None
    bounds_method: BoundsMethod | None
    loglik: float
    aicc: float
    pearson: Pearson | None = None
    kolmogorov_smirnov: Distance | None = field(default=None, metadata=ON_REQUEST)
    anderson_darling: Distance | None = field(default=None, metadata=ON_REQUEST)
    causes: Mapping[str, str] | None = field(default=None, metadata=ON_REQUEST)
    """The law of each failure mode, in a fit by mode."""
    warnings: tuple[str, ...] = ()
    _estimate: Estimate = field(metadata=HIDDEN, repr=False)
    _bounder: Bounder | None = field(metadata=HIDDEN, repr=False)

    @cached_property
    def life(self) -> Law:
        """The fitted law. A system that is built on it gets bounds from these records."""
        return traits.with_origin(self._law_at(self._estimate.optimum.x), self)

    def reliability_bounds(self, t: ArrayLike) -> Interval:
        """Bounds on the reliability at a time, or at each of several."""
        times = np.asarray(t, dtype=float)
        risk = self._estimate.likelihood.log_risk
        ends = np.full((2, times.size), -np.inf)
        for i, time in enumerate(times.ravel().tolist()):
            if accept(time, Duration, "time") or self.life.unreliability(0.0):
                ends[:, i] = self._needed_bounder.of(partial(risk, np.array([time])))
        with np.errstate(over="ignore"):
            high, low = np.exp(-np.exp(ends)).reshape(2, *times.shape).tolist()
        return Interval(low, high)

    def life_bounds(self, percent: float) -> Interval:
        """Bounds on the age that `percent` per cent of units outlast."""
        likelihood, bounder = self._estimate.likelihood, self._needed_bounder
        percent = accept(percent, Percent, "percent")
        if self.life.percent_life(percent) == math.inf:
            return Interval(None, math.inf)
        if likelihood.lives_in_logs and self.life.reliability(0.0) <= percent / 100:
            return Interval(0.0, self._last_age_with(percent / 100))
        ends = np.array(bounder.of(partial(likelihood.life, percent)))
        with np.errstate(over="ignore"):
            lives = np.exp(ends) if likelihood.lives_in_logs else ends.clip(0)
        return Interval(*(lives * likelihood.sample.unit).tolist())

    def _last_age_with(self, reliability: float) -> float:
        """Where the upper bound falls to a reliability that the estimate lacks even at 0, as normal parts allow."""
        from scipy.optimize import brentq

        def margin(age: float) -> float:
            return float(self.reliability_bounds([age]).high[0]) - reliability

        if margin(0.0) <= 0:
            return 0.0
        longest = self._records.longest
        return float(brentq(margin, 0.0, longest, xtol=1e-9 * longest)) if margin(longest) < 0 else math.inf

    @property
    def _records(self) -> Records:
        return self._estimate.likelihood.sample.records

    def _law_at(self, x: Floats) -> Law:
        return traits.with_time_unit(self._estimate.likelihood.law(x), self._records.time_unit)

    @property
    def _needed_bounder(self) -> Bounder:
        if self._bounder is None:
            raise NoAnswerError(msg("bounds come from the likelihood. Fit with --method mle."))
        return self._bounder


# `Fit` is public, so what other modules may ask of it stands beside it.


def estimate_of(fit: Fit) -> Estimate:
    return fit._estimate


def records_of(fit: Fit) -> Records:
    return fit._records


def bounder_of(fit: Fit) -> Bounder | None:
    """None unless the fit is by maximum likelihood."""
    return fit._bounder


def law_at(fit: Fit, x: Floats) -> Law:
    """The law of the same family at other coordinates, in the records' unit."""
    return fit._law_at(x)
