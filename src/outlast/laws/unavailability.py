"""Parts that recover. They have no life law, only a probability of being failed at each time.

The formula takes arrays in every argument, so that uncertain parameters can be drawn all at once.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.laws.derived import Derived
from outlast.laws.law import State


class Unavailability(Derived):
    """Failed at time t with probability `chance(t)`. `place` names it if that leaves the range of a probability."""

    name = "unavailability"
    _is_life = False

    def __init__(self, chance: Callable[[Floats], Any], place: str | None = None) -> None:
        self._chance, self._place = chance, place

    def _state(self, t: Floats) -> State:
        with np.errstate(all="ignore"):
            failed = np.broadcast_to(np.asarray(self._chance(t), float), t.shape)
        if (wrong := ~((failed >= 0) & (failed <= 1 + 1e-12))).any():
            text = msg(
                "the probability comes to {value} at the time {time}. Keep it from 0 to 1.",
                value=failed[wrong][0],
                time=t[wrong][0],
            )
            raise InputError(text, self._place)
        return State(failed.clip(0, 1), (1 - failed).clip(0, 1), np.zeros(t.shape))


class Unquantified(Unavailability):
    """An event that was given no probability. Whatever asks for one is refused."""

    def __init__(self, event: str, place: str | None) -> None:
        self._event, self._place = event, place

    def _state(self, t: Floats) -> State:
        text = msg(
            '"{name}" has no probability. Give it an expression, or analyze with --only cut-sets.', name=self._event
        )
        raise InputError(text, self._place)


def repaired(at_start: Any, rate: Any, repair_rate: Any, t: Any) -> Any:
    """With constant rates of failure and repair, from a probability of being failed at the start."""
    both = rate + repair_rate
    return at_start * np.exp(-both * t) + rate * _lived(both, t)


def _lived(rate: Any, t: Any) -> Any:
    """The integral of exp(-rate * t)."""
    return np.where(rate > 0, -np.expm1(-rate * t) / np.where(rate > 0, rate, 1), t)
