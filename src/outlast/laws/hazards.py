"""Laws that are simplest to state by their hazard."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, Literal, Self

import numpy as np
import scipy

from outlast._base.arguments import Confidence, Duration, Lifetime, Positive, PositiveRate, Rate, set_fields
from outlast._base.arrays import Floats, log_complement, log_power
from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast._base.units import InHours
from outlast.laws.law import Law


def _exp(x: float) -> float:
    return math.exp(x) if x < 709.78 else math.inf


@dataclass(frozen=True, init=False)
class Exponential(Law):
    """A constant hazard: sudden failures, no ageing. Give `mean`, `rate`, or `reliability` with `at`."""

    name = "exponential"
    _forms = ("mean", "rate", "reliability at")
    mean: float = field()

    def __init__(
        self,
        mean: Lifetime | None = None,
        *,
        rate: PositiveRate | None = None,
        reliability: Confidence | None = None,
        at: Lifetime | None = None,
    ) -> None:
        given = self._given(locals())
        if "at" in given:
            self._keep(mean=-given["at"] / math.log(given["reliability"]))
        else:
            set_fields(self, {"mean": given.get("mean") or 1 / given["rate"]})

    @property
    def rate(self) -> float:
        return 1 / self.mean

    def _log_reliability(self, t: Floats) -> Floats:
        return -t / self.mean

    def _log_hazard(self, t: Floats) -> Floats:
        return 0 * t - np.log(self.mean)  # type: ignore[no-any-return]

    def _life_at(self, log_survival: Floats) -> Floats:
        return -self.mean * log_survival

    @cached_property
    def variance(self) -> float:
        return self.mean * self.mean

    def _with_hazard_times(self, factor: float) -> Law:
        return Exponential(self.mean / factor)


@dataclass(frozen=True, init=False)
class Weibull(Law):
    """Wear-in for `shape` (or `beta`) below 1, and wear-out above 1.

    Give with it `scale` (or `eta`), `theta` for exp(-theta t^shape), or `reliability` with `at`.
    """

    name = "weibull"
    _forms = ("scale shape", "theta shape", "shape reliability at")
    _other_names: ClassVar[Mapping[str, str]] = {"eta": "scale", "beta": "shape"}
    scale: float
    shape: float

    def __init__(
        self,
        scale: Lifetime | None = None,
        shape: Positive | None = None,
        *,
        theta: Positive | None = None,
        eta: Lifetime | None = None,
        beta: Positive | None = None,
        reliability: Confidence | None = None,
        at: Lifetime | None = None,
    ) -> None:
        given = self._given(locals())
        if "theta" in given:
            given["scale"] = _exp(-math.log(given["theta"]) / given["shape"])
        elif "at" in given:
            given["scale"] = self._scale_for(given, scale=1.0, shape=given["shape"])
        self._keep(scale=given["scale"], shape=given["shape"])

    def _log_reliability(self, t: Floats) -> Floats:
        return -((t / self.scale) ** self.shape)

    def _log_unreliability(self, t: Floats) -> Floats:
        exponent = self.shape * np.log(t / self.scale)
        return np.where(exponent < -700, exponent, log_complement(self._log_reliability(t)))

    def _log_hazard(self, t: Floats) -> Floats:
        return np.log(self.shape / self.scale) + log_power(t / self.scale, self.shape - 1)  # type: ignore[no-any-return]

    def _life_at(self, log_survival: Floats) -> Floats:
        return self.scale * (-log_survival) ** (1 / self.shape)

    @cached_property
    def mean(self) -> float:
        return self.scale * _exp(math.lgamma(1 + 1 / self.shape))

    @cached_property
    def variance(self) -> float:
        x = 1 / self.shape
        if x > 0.05:
            excess = math.lgamma(1 + 2 * x) - 2 * math.lgamma(1 + x)
        else:  # the two terms cancel to first order, so sum the series of their difference
            excess = sum(float(scipy.special.zeta(k)) * (2**k - 2) * (-x) ** k / k for k in range(2, 20))
        return self.mean * self.mean * (math.expm1(excess) if excess < 709 else math.inf)

    def _with_hazard_times(self, factor: float) -> Law:
        return Weibull(self.scale * _exp(-math.log(factor) / self.shape), self.shape)


@dataclass(frozen=True, init=False)
class Rayleigh(Law):
    """A hazard that grows in step with age: t / mode². `reliability` with `at` may stand for `mode`."""

    name = "rayleigh"
    _forms = ("mode", "reliability at")
    mode: float

    def __init__(
        self, mode: Lifetime | None = None, *, reliability: Confidence | None = None, at: Lifetime | None = None
    ) -> None:
        given = self._given(locals())
        self._keep(mode=given.get("mode") or self._scale_for(given, mode=1.0))

    def _log_reliability(self, t: Floats) -> Floats:
        return np.square(t / self.mode) * -0.5

    def _log_hazard(self, t: Floats) -> Floats:
        return np.log(t / self.mode / self.mode)

    def _life_at(self, log_survival: Floats) -> Floats:
        return self.mode * np.sqrt(-2 * log_survival)

    @cached_property
    def mean(self) -> float:
        return self.mode * math.sqrt(math.pi / 2)

    @cached_property
    def variance(self) -> float:
        return self.mode * self.mode * (2 - math.pi / 2)


@dataclass(frozen=True, init=False)
class Gompertz(Law):
    """A hazard that grows exponentially: rate exp(growth t). `reliability` with `at` may stand for `rate`."""

    name = "gompertz"
    _forms = ("rate growth", "growth reliability at")
    rate: float
    growth: float

    def __init__(
        self,
        rate: PositiveRate | None = None,
        growth: PositiveRate | None = None,
        *,
        reliability: Confidence | None = None,
        at: Lifetime | None = None,
    ) -> None:
        given = self._given(locals())
        if "at" in given:
            exponent = given["growth"] * given["at"]
            given["rate"] = -math.log(given["reliability"]) / given["at"] / float(scipy.special.exprel(exponent))
        self._keep(rate=given["rate"], growth=given["growth"])

    def _log_reliability(self, t: Floats) -> Floats:
        return -self.rate / self.growth * np.expm1(self.growth * t)

    def _log_hazard(self, t: Floats) -> Floats:
        return np.log(self.rate) + self.growth * t  # type: ignore[no-any-return]

    def _life_at(self, log_survival: Floats) -> Floats:
        return np.log1p(-log_survival * self.growth / self.rate) / self.growth


@dataclass(frozen=True, init=False)
class Loglogistic(Law):
    """A hazard that rises and then falls. `scale` is the median; the mean is infinite for shape <= 1.

    `reliability` with `at` may stand for `scale`.
    """

    name = "loglogistic"
    _forms = ("scale shape", "shape reliability at")
    scale: float
    shape: float

    def __init__(
        self,
        scale: Lifetime | None = None,
        shape: Positive | None = None,
        *,
        reliability: Confidence | None = None,
        at: Lifetime | None = None,
    ) -> None:
        given = self._given(locals())
        if "at" in given:
            given["scale"] = self._scale_for(given, scale=1.0, shape=given["shape"])
        self._keep(scale=given["scale"], shape=given["shape"])

    def _log_reliability(self, t: Floats) -> Floats:
        return -np.logaddexp(0, self.shape * np.log(t / self.scale))

    def _log_unreliability(self, t: Floats) -> Floats:
        return -np.logaddexp(0, -self.shape * np.log(t / self.scale))

    def _log_hazard(self, t: Floats) -> Floats:
        rising = np.log(self.shape / self.scale) + log_power(t / self.scale, self.shape - 1)
        return rising + self._log_reliability(t)  # type: ignore[no-any-return]

    def _life_at(self, log_survival: Floats) -> Floats:
        return self.scale * np.exp((log_complement(log_survival) - log_survival) / self.shape)

    @cached_property
    def mean(self) -> float:
        return self.scale / float(np.sinc(1 / self.shape)) if self.shape > 1 else math.inf

    @cached_property
    def variance(self) -> float:
        angle = math.pi / self.shape
        return self.mean * self.mean * (math.tan(angle) / angle - 1) if self.shape > 2 else math.inf


@dataclass(frozen=True)
class Piecewise(Law):
    """A hazard given at `times` from 0 on: held until the next time, or joined by straight lines.

    The last step or line goes on for ever, except that a falling line levels off at the last time.
    """

    name = "piecewise"
    times: tuple[Duration, ...]
    rates: tuple[Rate, ...]
    between: Literal["step", "linear"] = "step"

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.times) != len(self.rates) or not self.times:
            raise InputError(msg("times and rates differ in length or are empty. Give one rate for each time."))
        if self.times[0] != 0 or (np.diff(self.times) <= 0).any():
            raise InputError(msg("the times of a piecewise hazard are out of order. Start at 0 and let them rise."))
        with_unit = {isinstance(x, InHours) for x in (*self.times, *self.rates) if x}
        if len(with_unit) > 1:
            raise InputError(msg("only some of the times and rates have a unit. Give all of them one."))
        if True in with_unit:
            vars(self)["time_unit"] = "h"

    @cached_property
    def _pieces(self) -> Floats:
        """Rows: start, hazard there, slope, cumulative hazard there."""
        start, rate = np.array(self.times), np.array(self.rates)
        width, slope = np.diff(start), np.zeros(len(start))
        if self.between == "linear" and len(start) > 1:
            slope[:-1] = np.diff(rate) / width
            slope[-1] = max(slope[-2], 0)
        gained = np.cumsum(width * (rate[:-1] + slope[:-1] * width / 2))
        return np.array([start, rate, slope, np.concatenate([[0], gained])])

    def _log_reliability(self, t: Floats) -> Floats:
        start, rate, slope, before = self._pieces[:, np.searchsorted(self.times, t, side="right") - 1]
        return -(before + (t - start) * (rate + slope * (t - start) / 2))  # type: ignore[no-any-return]

    def _log_hazard(self, t: Floats) -> Floats:
        start, rate, slope, _ = self._pieces[:, np.searchsorted(self.times, t, side="right") - 1]
        return np.log(np.maximum(rate + slope * (t - start), 0))  # type: ignore[no-any-return]

    def _life_at(self, log_survival: Floats) -> Floats:
        piece = np.maximum(np.searchsorted(self._pieces[3], -log_survival) - 1, 0)
        start, rate, slope, before = self._pieces[:, piece]
        left = -log_survival - before
        return start + 2 * left / (rate + np.sqrt(np.maximum(rate * rate + 2 * slope * left, 0)))  # type: ignore[no-any-return]

    @property
    def _log_never(self) -> float:
        return -math.inf if self.rates[-1] else -float(self._pieces[3, -1])

    @property
    def _breaks(self) -> tuple[float, ...]:
        return self.times[1:]

    def _stretched(self, factor: float) -> Self:
        return type(self)(tuple(t * factor for t in self.times), tuple(r / factor for r in self.rates), self.between)
