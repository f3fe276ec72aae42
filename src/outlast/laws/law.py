"""What every life law can do. A law states two log forms, and the rest is derived here once.

`Shifted` and `ScaledHazard` stand here because any law can make them of itself.
"""

import copy
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from outlast._base.arguments import Duration, Percent, Positive, accept, accept_all, parameters, set_fields
from outlast._base.arrays import Floats, log_complement
from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast._base.quadrature import area_over_time
from outlast._base.results import EXACT
from outlast._base.units import InHours, ratio
from outlast.laws.forms import in_one_form
from outlast.laws.inversion import invert

Values: TypeAlias = Any
"""A float for one time, and an array of the same shape for an array of times."""
MOST_BREAKS = 400
"""Each break that quadrature is told of costs it an interval. It is left to find any later ones by bisection."""


class State(NamedTuple):
    """Failure and survival side by side, so that neither is ever 1 minus the other, and the failure density."""

    failed: Floats
    working: Floats
    density: Floats


class Law:
    """The distribution of a life.

    A subclass is a frozen dataclass that gives `_log_reliability` and one of `_log_density` and `_log_hazard`, for
    finite times from 0 on. It overrides `_log_unreliability`, `_life_at`, `mean` and `variance` where it knows better.
    """

    name: ClassVar[str] = "law"
    time_unit: str | None = None
    """The unit of its times, if it was given one. A model converts such a law to its own unit."""
    _origin: Any = None
    """The fit that it came from, if any."""
    _source: Any
    """How a model file gave it. It is set only where that was not by its parameters."""
    _method: str = EXACT
    _tolerance: float = 0.0
    _earliest: ClassVar[float] = 0.0
    _is_life: bool = True
    """False where there is only a probability of being failed at each time, which may fall as well as rise."""
    _forms: ClassVar[tuple[str, ...]] = ()
    """For a law with a constructor of its own: each set of keys that fixes it. See `laws/forms.py`."""
    _other_names: ClassVar[Mapping[str, str]] = {}

    def reliability(self, t: ArrayLike) -> Values:
        """The probability of lasting beyond t."""
        return np.exp(self.log_reliability(t))

    def unreliability(self, t: ArrayLike) -> Values:
        """The probability of having failed by t."""
        return np.exp(self.log_unreliability(t))

    def density(self, t: ArrayLike) -> Values:
        return np.exp(self.log_density(t))

    def hazard(self, t: ArrayLike) -> Values:
        """The failure rate of a unit that has lasted to t."""
        return self._over(lambda x: np.exp(self._log_hazard(x)), t, 0.0, lambda: np.nan)

    def conditional_reliability(self, t: ArrayLike, age: ArrayLike) -> Values:
        """The probability of lasting beyond t, for a unit that has lasted to `age`."""
        with np.errstate(invalid="ignore"):
            return np.exp(np.minimum(self.log_reliability(t) - self.log_reliability(age), 0.0))

    def log_reliability(self, t: ArrayLike) -> Values:
        return self._over(self._log_reliability, t, 0.0, lambda: self._log_never)

    def log_unreliability(self, t: ArrayLike) -> Values:
        return self._over(self._log_unreliability, t, -np.inf, lambda: log_complement(np.array(self._log_never)))

    def log_density(self, t: ArrayLike) -> Values:
        return self._over(self._log_density, t, -np.inf, lambda: -np.inf)

    def percent_life(self, percent: ArrayLike) -> Values:
        """The gamma-percent life: the age that `percent` per cent of units outlast. 90 gives the B10 life."""
        share = np.asarray(percent, dtype=float)
        for extreme in (share.min(initial=50), share.max(initial=50)):
            accept(float(extreme), Percent, "percent")
        with np.errstate(all="ignore"):
            return self._life_at(np.where(share > 50, np.log1p((share - 100) / 100), np.log(share / 100)))[()]

    def sample(self, size: int | tuple[int, ...], seed: int | np.random.Generator | None = None) -> Floats:
        """Random lives."""
        with np.errstate(all="ignore"):
            return self._life_at(-np.random.default_rng(seed).standard_exponential(size))

    @cached_property
    def mean(self) -> float:
        return self._area[0]

    @cached_property
    def variance(self) -> float:
        mean = self.mean
        if not 0 < mean < math.inf:
            return mean

        def log_f(t: Floats) -> Floats:  # measured from the mean, so that a narrow law keeps its digits
            return np.log(2 * abs(t - mean)) + np.where(t < mean, self.log_unreliability(t), self.log_reliability(t))

        # The integrand is 0 at the mean itself, where it would seem to have ended for a law that ends soon after.
        return area_over_time(log_f, mean * (1 + 1e-12), (mean, *self._breaks, *self._landmarks))[0]

    @cached_property
    def sd(self) -> float:
        return math.sqrt(self.variance)

    @property
    def parameters(self) -> dict[str, Any]:
        return {f.name: getattr(self, f.name) for f in fields(self)}  # type: ignore[arg-type]

    def shifted(self, shift: float) -> "Law":
        """The same law after a failure-free period."""
        return Shifted(self, shift)

    def _log_reliability(self, t: Floats) -> Floats:
        raise NotImplementedError

    def _log_unreliability(self, t: Floats) -> Floats:
        return log_complement(self._log_reliability(t))

    def _log_density(self, t: Floats) -> Floats:
        survival = self._log_reliability(t)
        return np.where(survival > -np.inf, self._log_hazard(t) + survival, -np.inf)

    def _log_hazard(self, t: Floats) -> Floats:
        return self._log_density(t) - self._log_reliability(t)

    def _life_at(self, log_survival: Floats) -> Floats:
        """The first time at which the log reliability has fallen to each given value."""
        # The landmarks come from this very search, so they guide it only once they are known.
        scale = self._scale if "_landmarks" in vars(self) else min(self._breaks, default=1.0)
        return invert(self.log_reliability, log_survival, scale, self._breaks[:MOST_BREAKS])

    def _state(self, t: Floats) -> State:
        log = self.log_reliability(t)
        return State(0.0 - np.expm1(log), np.exp(log), self.density(t))

    @property
    def _log_never(self) -> float:
        """The log probability of never failing."""
        return -math.inf

    @property
    def _breaks(self) -> tuple[float, ...]:
        """The times after 0 at which the reliability jumps or its density is not smooth."""
        return ()

    @property
    def _jumps(self) -> tuple[float, ...]:
        """Those of the breaks at which the reliability may jump."""
        return ()

    @cached_property
    def _landmarks(self) -> tuple[float, ...]:
        """A time inside each hump of the density, so that quadrature cannot step over a narrow one."""
        middle = (self.reliability(0.0) + math.exp(self._log_never)) / 2
        with np.errstate(all="ignore"):
            time = float(self._life_at(np.log([middle]))[0])
        return (time,) if 0 < time < math.inf else ()

    @property
    def _scale(self) -> float:
        """A time at which something happens."""
        return min(self._landmarks or self._breaks or (1.0,))

    @cached_property
    def _area(self) -> tuple[float, float]:
        """The area under the reliability from time 0, and its relative error."""
        if self._log_never > -math.inf:
            return math.inf, 0.0
        return area_over_time(self.log_reliability, self._scale, self._breaks[:MOST_BREAKS])

    def _with_hazard_times(self, factor: float) -> "Law":
        return ScaledHazard(self, factor)

    def _stretched(self, factor: float) -> Self:
        """The law of `factor` times this life."""
        changed = {}
        for name, value in self.parameters.items():
            limits = parameters(type(self))[name].limits
            changed[name] = value * factor**limits.power if limits else value
        return type(self)(**changed)

    def _stretched_part(self, factor: float) -> Self:
        """The same, for a law inside another: it still knows the fit that it came from."""
        return self._stretched(factor)._tagged(_origin=self._origin)

    def _in_unit(self, unit: str) -> Self:
        if self.time_unit in (None, unit):
            return self
        return self._stretched_part(ratio(self.time_unit or unit, unit))._tagged(time_unit=unit)

    def _tagged(self, **notes: Any) -> Self:
        """A copy with notes such as `time_unit` or `_origin` set."""
        tagged = copy.copy(self)
        vars(tagged).update(notes)
        return tagged

    def _over(self, form: Callable[[Floats], Floats], t: ArrayLike, before: float, after: Callable[[], Any]) -> Values:
        """Apply a form where it holds, and give its limits before time begins and at infinity, which may be costly."""
        times = np.asarray(t, dtype=float)
        early, late = times < self._earliest, times == np.inf
        with np.errstate(all="ignore"):
            if not (early.any() or late.any()):
                return np.asarray(form(times))[()]
            return np.where(early, before, np.where(late, after(), form(np.where(early | late, 1.0, times))))[()]

    def __post_init__(self) -> None:
        vars(self).update(self._accept(vars(self)))

    def _given(self, arguments: Mapping[str, Any]) -> dict[str, Any]:
        """Those of a constructor's `locals()` that were given, checked and under the law's own names."""
        return in_one_form(self.name, self._accept(arguments), self._forms, self._other_names)

    def _keep(self, **values: float) -> None:
        """Set the parameters. One that was worked out from others may have overflowed, so each is checked again."""
        set_fields(self, accept_all(type(self), values))

    def _scale_for(self, given: Mapping[str, Any], **of_scale_one: float) -> float:
        """How far the law with these parameters must be stretched to have the given `reliability` at `at`."""
        with np.errstate(all="ignore"):
            return float(given["at"] / type(self)(**of_scale_one)._life_at(np.log([given["reliability"]]))[0])

    def _accept(self, arguments: Mapping[str, Any]) -> dict[str, Any]:
        """Hold the constructor's arguments to their annotations, and note a unit."""
        given = accept_all(type(self), arguments)
        if set(map(type, given.values())) == {float}:
            return given
        if any(isinstance(value, InHours) for value in given.values()):
            for name, value in given.items():
                limits = parameters(type(self))[name].limits
                if limits and limits.power and not isinstance(value, InHours) and 0 < abs(value) < math.inf:
                    raise InputError(msg("{name} has no unit, but another parameter has. Give both one.", name=name))
            vars(self)["time_unit"] = "h"
        return {name: float(value) if isinstance(value, float) else value for name, value in given.items()}


@dataclass(frozen=True)
class Shifted(Law):
    """A law that begins after a failure-free period."""

    _earliest = -np.finfo(float).max
    of: Law
    shift: Duration

    def __post_init__(self) -> None:
        with_unit = isinstance(self.shift, str | InHours)
        super().__post_init__()
        unit = self.of.time_unit
        if with_unit and unit is None:
            raise InputError(msg("the shift has a unit, but the law has none. Give both one."))
        vars(self).update(time_unit=unit, shift=self.shift * ratio("h", unit) if unit and with_unit else self.shift)

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.of.name

    @property
    def parameters(self) -> dict[str, float]:
        return self.of.parameters | {"shift": self.shift}

    def _log_reliability(self, t: Floats) -> Floats:
        return np.asarray(self.of.log_reliability(t - self.shift))

    def _log_unreliability(self, t: Floats) -> Floats:
        return np.asarray(self.of.log_unreliability(t - self.shift))

    def _log_density(self, t: Floats) -> Floats:
        return np.asarray(self.of.log_density(t - self.shift))

    def _log_hazard(self, t: Floats) -> Floats:
        return np.asarray(np.log(self.of.hazard(t - self.shift)))

    def _life_at(self, log_survival: Floats) -> Floats:
        return self.shift + self.of._life_at(log_survival)

    @cached_property
    def mean(self) -> float:
        return self.shift + self.of.mean

    @cached_property
    def variance(self) -> float:
        return self.of.variance

    @property
    def _log_never(self) -> float:
        return self.of._log_never

    @property
    def _breaks(self) -> tuple[float, ...]:
        return tuple(self.shift + t for t in (0, *self.of._breaks) if self.shift + t > 0)

    @property
    def _jumps(self) -> tuple[float, ...]:
        at_once = self.shift > 0 and self.of.unreliability(0.0) > self.of.unreliability(-1e-300)
        own = (0.0, *self.of._jumps) if at_once else self.of._jumps
        return tuple(self.shift + t for t in own)

    @cached_property
    def _landmarks(self) -> tuple[float, ...]:
        return tuple(self.shift + t for t in self.of._landmarks)

    def _with_hazard_times(self, factor: float) -> Law:
        """The shift stays outermost, where a convolution can see it."""
        if self.of.unreliability(0.0):
            return super()._with_hazard_times(factor)
        return Shifted(self.of._with_hazard_times(factor), float(self.shift))

    def _stretched(self, factor: float) -> Self:
        return type(self)(self.of._stretched_part(factor), self.shift * factor)


@dataclass(frozen=True)
class ScaledHazard(Law):
    """A law whose hazard is `factor` times another's."""

    of: Law
    factor: Positive

    def _log_reliability(self, t: Floats) -> Floats:
        return self.factor * self.of._log_reliability(t)

    def _log_hazard(self, t: Floats) -> Floats:
        return math.log(self.factor) + self.of._log_hazard(t)

    def _life_at(self, log_survival: Floats) -> Floats:
        return np.maximum(self.of._life_at(log_survival / self.factor), 0)

    @property
    def _log_never(self) -> float:
        return self.factor * self.of._log_never

    @property
    def _breaks(self) -> tuple[float, ...]:
        return self.of._breaks

    @property
    def _jumps(self) -> tuple[float, ...]:
        return self.of._jumps

    def _stretched(self, factor: float) -> Self:
        return type(self)(self.of._stretched_part(factor), self.factor)
