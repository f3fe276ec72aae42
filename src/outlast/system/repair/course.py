"""What is asked of each independent part of a repaired system, and the form of its answer."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from outlast._base.arrays import Floats
from outlast._base.results import EXACT, NUMERICAL, SIMULATED


@dataclass(frozen=True)
class Sight:
    """`values` holds the chances of being down and up, and the frequency of failures.

    Its further axes run over parts, times and phases of the test calendar; any of them may have length 1. If it was
    simulated, `ends` holds the same at the better and the worse end of the interval.
    """

    values: Floats
    tolerance: float = 0.0
    ends: tuple[Floats, Floats] | None = None

    @classmethod
    def of(cls, down: ArrayLike, up: ArrayLike, frequency: ArrayLike = 0.0, *, tolerance: float = 0.0) -> "Sight":
        """From numbers, from arrays over times, or from arrays with all three axes."""
        values = np.array(np.broadcast_arrays(np.clip(down, 0, 1), np.clip(up, 0, 1), frequency), float)
        return cls(values if values.ndim == 4 else values.reshape(3, 1, -1, 1), tolerance)

    @property
    def label(self) -> str:
        return SIMULATED if self.ends else NUMERICAL if self.tolerance else EXACT


class Course:
    """How one part fares with repair, or several of one family."""

    def long_run(self, phases: Floats) -> Sight:
        """Long after the start. `phases` are times within the common period of all periodic tests."""
        raise NotImplementedError

    def at(self, times: Floats) -> Sight:
        """At some times after a start with everything new."""
        raise NotImplementedError

    def ready(self, times: Floats, phases: Floats) -> Sight:
        """Up means up at a moment of the long run, and then through a mission of each time without repair."""
        raise NotImplementedError
