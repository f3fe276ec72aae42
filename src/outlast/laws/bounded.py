"""Laws for a time that is known only by its limits, as an estimate of a repair often is: uniform and triangular."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from outlast._base.arguments import Confidence, Duration, Lifetime
from outlast._base.arrays import Floats, log_of
from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.laws.forms import LIMIT_NAMES, out_of_reach
from outlast.laws.law import Law


def check_limits(lower: float, upper: float) -> None:
    if lower >= upper:
        raise InputError(msg("lower is not below upper. Swap them or widen the range."))


class _Bounded(Law):
    """A subclass gives both tails, each measured from its own end so that it keeps its digits there."""

    _other_names = LIMIT_NAMES
    lower: float
    upper: float

    def _tails(self, t: Floats) -> tuple[Floats, Floats]:
        """The probabilities before and after times that lie within the limits."""
        raise NotImplementedError

    def _log_reliability(self, t: Floats) -> Floats:
        before, after = self._tails(np.clip(t, self.lower, self.upper))
        return log_of(after, before)

    def _log_unreliability(self, t: Floats) -> Floats:
        return log_of(*self._tails(np.clip(t, self.lower, self.upper)))

    def _log_hazard(self, t: Floats) -> Floats:
        return np.where(t < self.upper, super()._log_hazard(t), np.inf)

    @property
    def _breaks(self) -> tuple[float, ...]:
        return tuple(sorted({t for t in self.parameters.values() if t > 0}))


@dataclass(frozen=True, init=False)
class Uniform(_Bounded):
    """Any time from `lower` (0) to `upper` is as likely as another. `reliability` with `at` may stand for `upper`."""

    name = "uniform"
    _forms = ("[lower] upper", "[lower] reliability at")
    lower: float
    upper: float

    def __init__(
        self,
        lower: Duration | None = None,
        upper: Lifetime | None = None,
        *,
        min: Duration | None = None,
        max: Lifetime | None = None,
        low: Duration | None = None,
        high: Lifetime | None = None,
        reliability: Confidence | None = None,
        at: Lifetime | None = None,
    ) -> None:
        given = {"lower": 0.0} | self._given(locals())
        start = given["lower"]
        if "at" in given:
            if given["at"] <= start:
                raise out_of_reach(self.name, given)
            given["upper"] = start + (given["at"] - start) / (1 - given["reliability"])
        check_limits(start, given["upper"])
        self._keep(lower=start, upper=given["upper"])

    def _tails(self, t: Floats) -> tuple[Floats, Floats]:
        width = self.upper - self.lower
        return (t - self.lower) / width, (self.upper - t) / width

    def _log_density(self, t: Floats) -> Floats:
        return np.where((t >= self.lower) & (t < self.upper), -math.log(self.upper - self.lower), -np.inf)

    def _life_at(self, log_survival: Floats) -> Floats:
        return self.lower - (self.upper - self.lower) * np.expm1(log_survival)

    @cached_property
    def mean(self) -> float:
        return (self.lower + self.upper) / 2

    @cached_property
    def variance(self) -> float:
        width = self.upper - self.lower
        return width * width / 12


@dataclass(frozen=True, init=False)
class Triangular(_Bounded):
    """A three-point estimate: at least `lower` (0), most likely `mode`, and at most `upper`.

    `reliability` with `at` may stand for `upper`.
    """

    name = "triangular"
    _forms = ("[lower] mode upper", "[lower] mode reliability at")
    lower: float
    mode: float
    upper: float

    def __init__(
        self,
        lower: Duration | None = None,
        mode: Duration | None = None,
        upper: Lifetime | None = None,
        *,
        min: Duration | None = None,
        max: Lifetime | None = None,
        low: Duration | None = None,
        high: Lifetime | None = None,
        reliability: Confidence | None = None,
        at: Lifetime | None = None,
    ) -> None:
        given = {"lower": 0.0} | self._given(locals())
        start, peak = given["lower"], given["mode"]
        if "at" in given:
            given["upper"] = start + _triangle_width(peak - start, given["at"] - start, given["reliability"])
            if given["at"] <= start <= peak or given["upper"] < peak:
                raise out_of_reach(self.name, {key: x for key, x in given.items() if key != "upper"})
        else:
            check_limits(start, given["upper"])
        if not start <= peak <= given["upper"]:
            raise InputError(msg("mode does not lie between lower and upper. Check the order of the three."))
        self._keep(lower=start, mode=peak, upper=given["upper"])

    def _sides(self, t: Floats) -> tuple[Floats, Floats]:
        """The density over its peak on the rising side, and on the falling side. Each is 1 off its own side."""
        rising = np.where(t < self.mode, np.divide(t - self.lower, self.mode - self.lower), 1.0)
        falling = np.where(t > self.mode, np.divide(self.upper - t, self.upper - self.mode), 1.0)
        return rising, falling

    def _tails(self, t: Floats) -> tuple[Floats, Floats]:
        # Each tail is a triangle, and a trapezium too if it takes in the mode.
        rising, falling = self._sides(t)
        early, late = np.minimum(t, self.mode), np.maximum(t, self.mode)
        before = (early - self.lower) * rising + (late - self.mode) * (1 + falling)
        after = (self.upper - late) * falling + (self.mode - early) * (1 + rising)
        return before / (self.upper - self.lower), after / (self.upper - self.lower)

    def _log_density(self, t: Floats) -> Floats:
        rising, falling = self._sides(t)
        inside = (t >= self.lower) & (t < self.upper)
        return np.log(np.where(inside, 2 * rising * falling / (self.upper - self.lower), 0.0))

    def _life_at(self, log_survival: Floats) -> Floats:
        width, rise, fall = self.upper - self.lower, self.mode - self.lower, self.upper - self.mode
        failed, working = -np.expm1(log_survival), np.exp(log_survival)
        early = self.lower + width * np.sqrt(failed * rise / width)
        # This is upper - sqrt(working * width * fall), in a form that keeps its digits where the mode is at lower.
        late = self.lower + (rise + failed * fall) / (1 + np.sqrt(working * fall / width))
        return np.where(failed * width < rise, early, late)

    @cached_property
    def mean(self) -> float:
        return (self.lower + self.mode + self.upper) / 3

    @cached_property
    def variance(self) -> float:
        rise, fall = self.mode - self.lower, self.upper - self.mode
        return (rise * rise + rise * fall + fall * fall) / 18


def _triangle_width(mode: float, at: float, reliability: float) -> float:
    """The width of the triangle from 0 with this mode that has this reliability at this time."""
    failed = 1 - reliability
    if 0 < at <= mode:
        return at * at / (mode * failed)
    # The larger root of (width - at)² = reliability * width * (width - mode).
    half = at - reliability * mode / 2
    return (half + math.sqrt(max(half * half - failed * at * at, 0.0))) / failed
