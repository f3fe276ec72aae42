"""What is left of a life that has lasted to some age."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from outlast._base.arguments import Lifetime
from outlast._base.arrays import Floats
from outlast.laws.law import Law

_SHORT = 1e-5
"""Over a time this far below the age, the difference of two cumulative hazards has fewer digits than their slope."""


@dataclass(frozen=True)
class Residual(Law):
    """The further life of a unit that is sound at `age`."""

    name = "residual"
    of: Law
    age: Lifetime

    @cached_property
    def _log_survived(self) -> float:
        return float(self.of.log_reliability(self.age))

    def _log_reliability(self, t: Floats) -> Floats:
        log = np.minimum(self.of.log_reliability(self.age + t) - self._log_survived, 0.0)
        short = t < min(self._breaks, default=math.inf)
        short &= t < _SHORT * self.age
        return np.where(short, -t * self.of.hazard(self.age + t / 2), log) if short.any() else np.asarray(log)

    def _log_density(self, t: Floats) -> Floats:
        return np.asarray(self.of.log_density(self.age + t) - self._log_survived)

    def _life_at(self, log_survival: Floats) -> Floats:
        return np.maximum(self.of._life_at(log_survival + self._log_survived) - self.age, 0.0)

    @property
    def _log_never(self) -> float:
        return min(self.of._log_never - self._log_survived, 0.0)

    @property
    def _breaks(self) -> tuple[float, ...]:
        return tuple(t - self.age for t in self.of._breaks if t > self.age)

    @property
    def _jumps(self) -> tuple[float, ...]:
        return tuple(t - self.age for t in self.of._jumps if t > self.age)

    def _stretched(self, factor: float) -> Self:
        return type(self)(self.of._stretched_part(factor), self.age * factor)
