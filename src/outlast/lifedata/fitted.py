"""One fitted law, with its bounds."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from outlast._base.arguments import Duration, Percent, accept
from outlast._base.arrays import Floats
from outlast._base.errors import NoAnswerError
from outlast._base.messages import msg
from outlast._base.results import HIDDEN, ON_REQUEST, Interval
from outlast.laws import Law, traits
from outlast.lifedata.credible_bounds import CredibleBounder
from outlast.lifedata.estimation import Estimate
from outlast.lifedata.goodness_of_fit import Distance, Pearson
from outlast.lifedata.likelihood_bounds import Bounder, BoundsMethod
from outlast.lifedata.records import Records
from outlast.lifedata.sides import Sides


class AnyBounder(Protocol):
    """What a fit asks of its bounds: those of the likelihood, of rank regression, or of a posterior."""

    @property
    def confidence(self) -> float: ...
    def log_risk(self, t: float) -> tuple[float, float]: ...
    def life(self, percent: float) -> tuple[float, float]: ...
    def mean(self) -> tuple[float, float]: ...


@dataclass(frozen=True, kw_only=True, eq=False)
class Fit(traits.FromRecords):
    """`law` is the law's name, and `life` the law itself.

    Of one-sided bounds, the other end is the end of the figure's range, such as 0 or infinity.
    """

    law: str
    parameters: Mapping[str, float]
    bounds: Mapping[str, tuple[float, float]] | None
    bounds_method: BoundsMethod | None
    sides: Sides = "both"
    correlation: float | None = field(default=None, metadata=ON_REQUEST)
    """Of the points on the law's probability paper, for rank regression."""
    loglik: float
    aicc: float
    pearson: Pearson | None = None
    kolmogorov_smirnov: Distance | None = field(default=None, metadata=ON_REQUEST)
    anderson_darling: Distance | None = field(default=None, metadata=ON_REQUEST)
    causes: Mapping[str, str] | None = field(default=None, metadata=ON_REQUEST)
    """The law of each failure mode, in a fit by mode."""
    warnings: tuple[str, ...] = ()
    _estimate: Estimate = field(metadata=HIDDEN, repr=False)
    _bounder: AnyBounder | None = field(metadata=HIDDEN, repr=False)

    @cached_property
    def life(self) -> Law:
        """The fitted law. A system that is built on it gets bounds from these records."""
        return traits.with_origin(self._law_at(self._estimate.optimum.x), self)

    def reliability_bounds(self, t: ArrayLike) -> Interval:
        """Bounds on the reliability at a time, or at each of several."""
        high, low = np.exp(-self._risk_bounds(t)).tolist()
        return Interval(low, high)

    def _risk_bounds(self, t: ArrayLike) -> Floats:
        """On the cumulative hazard, from which a reliability and an unreliability both keep their digits."""
        times = np.asarray(t, dtype=float)
        ends = np.full((2, times.size), -np.inf)
        for i, time in enumerate(times.ravel().tolist()):
            if accept(time, Duration, "time") or self.life.unreliability(0.0):
                ends[:, i] = self._needed_bounder.log_risk(time)
        with np.errstate(over="ignore"):
            return np.asarray(np.exp(ends)).reshape(2, *times.shape)

    def life_bounds(self, percent: float) -> Interval:
        """Bounds on the age that `percent` per cent of units outlast."""
        likelihood, bounder = self._estimate.likelihood, self._needed_bounder
        percent = accept(percent, Percent, "percent")
        if self.life.percent_life(percent) == math.inf:
            return Interval(None, math.inf)
        if likelihood.lives_in_logs and self.life.reliability(0.0) <= percent / 100:
            return Interval(0.0, self._last_age_with(percent / 100))
        ends = np.array(bounder.life(percent))
        with np.errstate(over="ignore"):
            lives = np.exp(ends) if likelihood.lives_in_logs else ends.clip(0)
        return Interval(*(lives * likelihood.sample.unit).tolist())

    def mean_bounds(self) -> Interval:
        """Bounds on the mean life. If that is infinite, there is no lower one."""
        likelihood, bounder = self._estimate.likelihood, self._needed_bounder
        if self.life.mean == math.inf:
            return Interval(None, math.inf)
        if self.bounds and "mean" in self.bounds and "shift" not in self.parameters:
            return Interval(*self.bounds["mean"])
        ends = np.array(bounder.mean())
        with np.errstate(over="ignore"):
            return Interval(*((np.exp(ends) if likelihood.mean_in_logs else ends) * likelihood.sample.unit).tolist())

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
    def _needed_bounder(self) -> AnyBounder:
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
    return fit._bounder if isinstance(fit._bounder, Bounder) else None


def credible_bounder_of(fit: Fit) -> CredibleBounder | None:
    """None unless the fit has a prior."""
    return fit._bounder if isinstance(fit._bounder, CredibleBounder) else None


def confidence_of(fit: Fit) -> float | None:
    """None if it has no bounds."""
    return None if fit._bounder is None else fit._bounder.confidence


def share_bounds(fit: Fit, times: ArrayLike) -> dict[str, Interval]:
    """On the reliability and the unreliability. A lower bound on the one is an upper bound on the other."""
    risks = fit._risk_bounds(times)
    return {
        "reliability": Interval(*np.exp(-risks)[::-1].tolist()),
        "unreliability": Interval(*(-np.expm1(-risks)).tolist()),
    }


def law_at(fit: Fit, x: Floats) -> Law:
    """The law of the same family at other coordinates, in the records' unit."""
    return fit._law_at(x)
