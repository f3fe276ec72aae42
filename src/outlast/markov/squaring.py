"""The transient of a small chain at any number of times, however stiff it is.

The transition matrix over a short step comes from a series of non-negative terms, and is squared again and again.
A time is a sum of such steps, by its binary digits. Nothing is subtracted from a small number, so a probability of
1e-30 keeps its digits, and the cost grows only with the logarithm of rate times time.
"""

import math

import numpy as np

from outlast._base.arrays import Floats


class Ladder:
    """`rates[i, j]` is the rate from state i to state j; the diagonal is ignored."""

    def __init__(self, rates: Floats) -> None:
        rates = rates * (1 - np.eye(len(rates)))
        leaving = rates.sum(axis=1)
        self._pace = float(leaving.max()) or 1.0
        self._jump = (rates + np.diag(self._pace - leaving.clip(max=self._pace))) / self._pace
        self._step = 2.0 ** math.floor(-math.log2(self._pace))
        self._rungs = [_stochastic(self._briefly(np.eye(len(rates)), np.full(len(rates), self._step)))]
        self._settled = False

    def at(self, start: Floats, times: Floats) -> Floats:
        """The state probabilities, with a row for each time."""
        with np.errstate(over="ignore"):
            steps = np.minimum(np.floor(times / self._step), 2.0**1020)
        rows = self._briefly(np.tile(start, (len(times), 1)), np.fmod(times, self._step))
        rung = 0
        while steps.any():
            matrix = self._rung(rung)
            last = self._settled and rung >= len(self._rungs) - 1
            taken = steps > 0 if last else steps % 2 == 1
            rows[taken] = rows[taken] @ matrix
            steps, rung = 0 * steps if last else np.floor(steps / 2), rung + 1
        return rows

    def _rung(self, index: int) -> Floats:
        if index == len(self._rungs) and not self._settled:
            self._rungs.append(_stochastic(self._rungs[-1] @ self._rungs[-1]))
            self._settled = bool(np.allclose(self._rungs[-1], self._rungs[-2], rtol=1e-14, atol=0))
        return self._rungs[min(index, len(self._rungs) - 1)]

    def _briefly(self, rows: Floats, times: Floats) -> Floats:
        """Advance each row by its own time, which is at most one step."""
        expected = (self._pace * times)[:, None]
        term = total = rows
        for jumps in range(1, 200):
            term = term @ self._jump * (expected / jumps)
            total = total + term
            if (term <= 1e-18 * total).all():
                break
        return total * np.exp(-expected)


def _stochastic(matrix: Floats) -> Floats:
    """Put each row's rounding error into its largest entry, where it cannot grow with the squaring."""
    rows, largest = np.arange(len(matrix)), matrix.argmax(axis=1)
    matrix[rows, largest] = 0.0
    matrix[rows, largest] = 1 - matrix.sum(axis=1)
    return matrix
