"""How the long runs of several designs are simulated so that they share their random numbers."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

_BATCHES = 16
"""Of runs. The scatter of the differences between like batches of two designs gives the error of their difference."""
_SHORTER_WARM_UP, _OTHER_WORK = 0.5, 3.0
"""How far a schedule may stray from what a module would choose for itself, and still be taken over."""


class Schedule(NamedTuple):
    """Each run is watched for `span` after its `warm_up`."""

    warm_up: float
    span: float
    runs: int


class Pairing:
    """Only runs on one schedule pair off, so a module takes over that of an earlier one with the same parts.

    `events` is the allowance of each simulated module in the trial in hand.
    """

    def __init__(self, events: float, batches: int = _BATCHES) -> None:
        self.events, self.batches = events, batches
        self.granted = 0.0
        """The allowances of all the modules so far."""
        self._schedules: dict[tuple[str, float], Schedule] = {}

    def schedule(self, names: Sequence[str], own: Schedule) -> Schedule:
        self.granted += self.events
        met = Counter(found for name in names if (found := self._schedules.get((name, self.events))))
        for earlier, _ in met.most_common():
            length = earlier.runs * (earlier.span + earlier.warm_up) / (own.runs * (own.span + own.warm_up) or 1e-300)
            if earlier.warm_up >= _SHORTER_WARM_UP * own.warm_up and 1 / _OTHER_WORK < length < _OTHER_WORK:
                return earlier
        for name in names:
            self._schedules.setdefault((name, self.events), own)
        return own


def half_width(batches: Any, confidence: float) -> float:
    """Of Student's interval for the mean of some batches. A single number has none."""
    if not np.ndim(batches):
        return 0.0
    from scipy.special import stdtrit

    error = np.std(batches, ddof=1) / math.sqrt(len(batches))
    return float(stdtrit(len(batches) - 1, (1 + confidence) / 2) * error)
