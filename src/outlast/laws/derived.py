"""Laws that are worked out, rather than written down with parameters."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from outlast._base.arguments import Positive
from outlast._base.arrays import Floats, log_of
from outlast.laws.law import Law, State


class Derived(Law):
    """A subclass gives `_state` for a flat array of finite times from 0 on, and `_log_never`."""

    name = "derived"

    def _state(self, t: Floats) -> State:
        raise NotImplementedError

    def _shaped(self, t: Floats) -> State:
        return State(*(values.reshape(np.shape(t)) for values in self._state(np.ravel(t))))

    def _log_reliability(self, t: Floats) -> Floats:
        failed, working, _ = self._shaped(t)
        return log_of(working, failed)

    def _log_unreliability(self, t: Floats) -> Floats:
        failed, working, _ = self._shaped(t)
        return log_of(failed, working)

    def _log_density(self, t: Floats) -> Floats:
        return np.log(np.maximum(self._shaped(t).density, 0))

    @property
    def parameters(self) -> dict[str, Any]:
        return {}

    def _stretched(self, factor: float) -> Any:
        return Stretched(self, factor)

    def __repr__(self) -> str:
        return f"<{self.name} law>"


@dataclass(frozen=True)
class Stretched(Law):
    """The law of `factor` times another life."""

    of: Law
    factor: Positive

    def __post_init__(self) -> None:
        vars(self).update({key: getattr(self.of, key) for key in ("name", "_method", "_tolerance", "_is_life")})

    def _log_reliability(self, t: Floats) -> Floats:
        return self.of._log_reliability(t / self.factor)

    def _log_unreliability(self, t: Floats) -> Floats:
        return self.of._log_unreliability(t / self.factor)

    def _log_density(self, t: Floats) -> Floats:
        return self.of._log_density(t / self.factor) - math.log(self.factor)

    @property
    def _log_never(self) -> float:
        return self.of._log_never

    @property
    def _breaks(self) -> tuple[float, ...]:
        return tuple(t * self.factor for t in self.of._breaks)

    @property
    def _jumps(self) -> tuple[float, ...]:
        return tuple(t * self.factor for t in self.of._jumps)

    def _stretched(self, factor: float) -> Any:
        return Stretched(self.of, self.factor * factor)
