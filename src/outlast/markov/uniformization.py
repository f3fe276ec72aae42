"""Uniformization: the transient of a large chain, as a Poisson number of steps of a discrete one.

The distribution over the states soon stops changing shape, and from then on is only absorbed at a steady rate. The
steps after that are summed in closed form, so the work does not grow with the time asked for.
"""

import math
from collections.abc import Callable

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.messages import msg
from outlast._base.progress import task
from outlast.markov.chain import Chain

TOLERANCE = 1e-10
_DEPTH, _DEEPEST = 25.0, 300.0
"""The steps left out weigh exp(-25), about 1e-11, of the least result; but need never weigh less than exp(-300)."""
_UNDERFLOW_SCORE = 38
"""So many standard deviations below its mean, a Poisson count has a probability that no float holds."""


class Uniformization:
    """The columns of a result are the expected rewards, and last the probability of absorption."""

    def __init__(self, chain: Chain, start: Floats, rewards: Callable[[Floats], Floats], most_steps: int) -> None:
        self._chain, self._rewards, self._most = chain, rewards, most_steps
        self._rate = 1.05 * float(chain.leaving.max()) or 1.0  # above the fastest rate, so that no cycle stays in phase
        self._stay = self._rate - chain.leaving
        self._distribution = self._earlier = start / start.sum()
        self._step_rewards = [self._rewards(self._distribution)]
        self._log_left = [0.0]
        self._decay: float | None = None
        self._check, self._absorbs = 16, bool(chain.absorption_rate.any())

    def at(self, time: float) -> Floats | None:
        """None if it takes too many steps."""
        mean = min(self._rate * time, 1e300)
        depth = _DEPTH + 3  # enough at once for results down to 0.05
        while True:
            last = poisson_limit(mean, depth)
            if not self._advance(last):
                return None
            steps = len(self._step_rewards) - 1
            if self._decay is not None and mean - _UNDERFLOW_SCORE * math.sqrt(mean) > steps:
                log_left = self._log_left[-1] + mean * math.expm1(self._decay) - steps * self._decay
                return np.append(self._step_rewards[-1] * math.exp(log_left), -math.expm1(log_left))
            found = self._poisson_mixture(mean, last)
            # The steps that are left out must be negligible beside the smallest result.
            least = float(found.min() if self._absorbs else found[:-1].min())
            needed = min(_DEPTH - math.log(least) if least else 2 * depth, _DEEPEST)
            if needed <= depth:
                return found
            depth = needed + 1

    def _poisson_mixture(self, mean: float, last: int) -> Floats:
        counts, weights = np.arange(last + 1), poisson_weights(mean, last)
        known = np.minimum(counts, len(self._step_rewards) - 1)
        log_left = np.array(self._log_left)[known] + (counts - known) * (self._decay or 0.0)
        table = np.column_stack([np.array(self._step_rewards)[known] * np.exp(log_left)[:, None], -np.expm1(log_left)])
        return np.asarray(weights @ table / weights.sum())

    def _advance(self, last: int) -> bool:
        chain, first = self._chain, len(self._step_rewards)
        if self._decay is not None or first > last:
            return True
        with task(msg("Following a chain of {n} states", n=len(chain)), min(last, self._most)) as reached:
            for step in range(first, min(last, self._most) + 1):
                decay = 0.0
                if self._absorbs:
                    decay = math.log1p(-float(chain.absorption_rate @ self._distribution) / self._rate)
                distribution = chain.inflow @ self._distribution
                distribution += self._stay * self._distribution
                self._distribution = np.multiply(distribution, 1 / distribution.sum(), out=distribution)
                self._step_rewards.append(self._rewards(self._distribution))
                self._log_left.append(self._log_left[-1] + decay)
                if step >= self._check:  # against a step long past, since a slow drift hardly shows in one step
                    if np.allclose(self._distribution, self._earlier, rtol=1e-12, atol=1e-280):
                        self._decay = decay
                        return True
                    self._earlier, self._check = self._distribution, step + 16 + step // 4
                reached(step)
        return last <= self._most


def poisson_weights(mean: float, last: int) -> Floats:
    """In proportion to the chances of the counts from 0 to `last`. That of the mode is 1, so none overflows."""
    counts, mode = np.arange(last + 1), int(mean)
    return np.concatenate([np.cumprod(counts[mode:0:-1] / mean)[::-1], [1], np.cumprod(mean / counts[mode + 1 :])])


def poisson_limit(mean: float, depth: float) -> int:
    """A count that a Poisson variable passes with a chance below exp(-depth), by Chernoff's bound."""
    count = mean + math.sqrt(2 * depth * mean) + depth
    for _ in range(5 if 1e-200 < mean < 1e12 else 0):
        count = (depth + count - mean) / math.log(count / mean)
    return math.ceil(count) if mean else 0
