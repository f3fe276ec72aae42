"""The propagator of a large periodic chain, which never forms a dense matrix.

A distribution goes from jump to jump by uniformization. The long run is the fixed point of one cycle, by GMRES on each
state's relative change, so that rare states keep their digits beside likely ones.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from outlast._base.arrays import Bools, Floats, Ints
from outlast._base.errors import LimitError
from outlast._base.messages import msg
from outlast.markov.chain import Chain, Solution
from outlast.markov.propagators import Leg, Propagator
from outlast.markov.uniformization import TOLERANCE, poisson_limit, poisson_weights

MOST_WORK = 2e10
"""Transitions that may be visited for one answer: about half a minute."""
_STEP_OVERHEAD = 6000
"""The fixed cost of a step, in transitions."""
_DEPTH = 80.0
"""The steps left out weigh exp(-80), which is small even beside a state that takes several rare jumps to reach."""
_NOISE = 1e-13
"""The relative rounding error of a cycle."""
_WORST = 1e-5
"""The relative error above which a long run is refused."""
_MOST_DIRECTIONS, _MOST_ROUNDS = 150, 8


def work_of(chain: Chain, length: float) -> float:
    """Transitions visited in running for so long."""
    steps = poisson_limit(min(float(chain.leaving.max()) * length, 1e300), _DEPTH)
    return float(steps) * (len(chain.rate) + 2 * len(chain) + _STEP_OVERHEAD)


class Sparse(Propagator):
    """`absorbing` are states that neither a rate nor a jump leads out of."""

    tolerance = TOLERANCE

    def __init__(self, chain: Chain, absorbing: Bools) -> None:
        from scipy.sparse import diags_array

        self._chain, self._absorbing = chain, absorbing
        self._rate = float(chain.leaving.max()) or 1.0
        self._step = (chain.inflow + diags_array(self._rate - chain.leaving)).tocsr() / self._rate

    def _steps(self, row: Floats, length: float) -> Iterator[Floats]:
        self._check(work_of(self._chain, length))
        for _ in range(poisson_limit(self._rate * length, _DEPTH) + 1):
            yield row
            row = self._step @ row

    def _weights(self, length: float) -> Floats:
        weights = poisson_weights(self._rate * length, poisson_limit(self._rate * length, _DEPTH))
        return np.asarray(weights / weights.sum())

    def _check(self, work: float) -> None:
        if work > MOST_WORK:
            raise LimitError(msg("a chain of {n} states is too slow to follow from test to test.", n=len(self._chain)))

    def run(self, rows: Floats, length: Any) -> Floats:
        self._check(len(rows) * work_of(self._chain, length))
        found, weights = np.zeros(rows.shape), self._weights(length).tolist()
        for row, total in zip(rows, found, strict=True):
            for weight, stepped in zip(weights, self._steps(row, length), strict=True):
                if weight > 1e-200:
                    total += weight * stepped
        return found

    def rewards_after(self, origins: Floats, which: Ints, since: Floats, rewards: Floats) -> Floats:
        found = np.empty((len(since), rewards.shape[1]))
        for number, origin in enumerate(origins):
            (own,) = np.nonzero(which == number)
            table = np.array([stepped @ rewards for stepped in self._steps(origin, since[own].max())])
            for i in own:
                weights = self._weights(since[i])[: len(table)]
                found[i] = weights @ table[: len(weights)]
        return found

    def _cycle(self, legs: Sequence[Leg]) -> Callable[[Floats], Floats]:
        """One cycle, as a function that keeps account of its work."""
        each, spent = sum(work_of(self._chain, leg.length) for leg in legs), 0.0

        def once(row: Floats) -> Floats:
            nonlocal spent
            spent += each
            self._check(spent)
            return np.asarray(self.through(row[None], legs)[0])

        return once

    def after_cycles(self, start: Floats, legs: Sequence[Leg], counts: Floats) -> Floats:
        """Once what is not yet absorbed has stopped changing shape, the further cycles are a geometric series."""
        cycle, absorbing = self._cycle(legs), self._absorbing
        absorbed, left = start[0] * absorbing, start[0] * ~absorbing
        found, done, steady = np.empty((len(counts), len(absorbing))), 0, False
        gained = np.zeros(len(absorbing))
        for i in np.argsort(counts):
            while done < counts[i] and not steady and left.any():
                shape = left / left.sum()
                moved = cycle(shape)
                moved /= moved.sum()
                gained, kept = moved * absorbing, moved * ~absorbing
                steady = np.allclose(kept, shape * kept.sum(), rtol=10 * _NOISE, atol=1e-280)
                absorbed, left, done = absorbed + left.sum() * gained, left.sum() * kept, done + 1
            loss = float(gained.sum())
            decay = (counts[i] - done) * math.log1p(-min(loss, 1 - 1e-16))
            found[i] = absorbed + left * math.exp(decay) - left.sum() * math.expm1(decay) * gained / (loss or 1.0)
        return found

    def limit(self, start: Floats, legs: Sequence[Leg], restarting: Floats | None = None) -> Solution:
        once = self._cycle(legs)

        def cycle(row: Floats) -> Floats:
            row = once(row)
            return row if restarting is None else row * (1 - restarting) + (row @ restarting) * start

        row, error = start, math.inf
        for _ in range(_MOST_ROUNDS):
            moved = cycle(row)
            while ((moved > 0) & (row == 0)).any():  # a mean of the two has the same limit, and loses no state
                row = (row + moved) / 2
                moved = cycle(row)
            factors, error = _relative_correction(cycle, row, moved)
            # What cannot be told from 0 is dropped. The next cycle fills it again, unless it is left for good.
            row = row * np.where(factors > min(10 * error, 1e-3), factors, 0)
            row /= row.sum()
            if (abs(np.log2(factors.clip(1e-300))) < 4).all():  # else the states were weighed wrongly
                break
        else:
            error = math.inf
        if error > _WORST:
            raise LimitError(msg("a chain of {n} states settles too slowly from test to test.", n=len(self._chain)))
        return Solution(row, max(error, TOLERANCE))


def _relative_correction(cycle: Callable[[Floats], Floats], row: Floats, moved: Floats) -> tuple[Floats, float]:
    """The factors that make `row`, which a cycle takes to `moved`, a fixed point, and an estimate of their error."""
    scale = np.where(row > 0, row, 1.0)
    residual = (moved * (row.sum() / moved.sum()) - row) / scale
    size = float(np.linalg.norm(residual))
    if size <= _NOISE:
        return np.ones(len(row)), _NOISE
    basis, hessenberg = residual[None] / size, np.zeros((_MOST_DIRECTIONS + 1, _MOST_DIRECTIONS))
    for count in range(1, _MOST_DIRECTIONS + 1):
        direction = basis[-1] - cycle(basis[-1] * scale) * (row.sum() / moved.sum()) / scale
        for _ in range(2):  # Gram-Schmidt needs a second pass
            along = basis @ direction
            direction, hessenberg[:count, count - 1] = direction - along @ basis, hessenberg[:count, count - 1] + along
        hessenberg[count, count - 1] = new = np.linalg.norm(direction)
        matrix, wanted = hessenberg[: count + 1, :count], size * np.eye(count + 1)[0]
        amounts, _, _, singular = np.linalg.lstsq(matrix, wanted, rcond=1e-15)
        missed, correction = float(np.linalg.norm(matrix @ amounts - wanted)), amounts @ basis
        noise = _NOISE * max(1.0, float(abs(correction).max()))
        if missed <= 10 * noise or new <= _NOISE:
            break
        basis = np.vstack([basis, direction / new])
    return 1 + correction, (missed + noise) / max(float(singular[-1]), 1e-300)
