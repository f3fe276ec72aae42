"""Scaling and squaring: the transient of a small chain at any number of times, however stiff it is.

The transition matrix over a short step comes from a series of non-negative terms, and is squared again and again.
A time is a sum of such steps, by its binary digits. Nothing is subtracted from a small number, so a probability of
1e-30 keeps its digits, and the cost grows only with the logarithm of rate times time.
"""

import math
from collections.abc import Iterator
from functools import reduce

import numpy as np

from outlast._base.arrays import Floats, Ints


class ScalingAndSquaring:
    """`rates[i, j]` is the rate from state i to state j; the diagonal is ignored."""

    def __init__(self, rates: Floats) -> None:
        rates = rates * (1 - np.eye(len(rates)))
        leaving = rates.sum(axis=1)
        self._rate = float(leaving.max()) or 1.0
        self._jump = (rates + np.diag(self._rate - leaving.clip(max=self._rate))) / self._rate
        self._step = 2.0 ** math.floor(-math.log2(self._rate))
        self._squares = [
            _stochastic(reduce(np.add, self._terms(np.eye(len(rates)))) * math.exp(-self._rate * self._step))
        ]
        self._settled = False

    def at(self, start: Floats, times: Floats) -> Floats:
        """The state probabilities, with a row for each time."""
        steps, rest = self._in_steps(times)
        terms = np.array(list(self._terms(start)))
        return self._finished(np.vander(rest, len(terms), increasing=True) @ terms, steps, rest)

    def from_rows(self, starts: Floats, which: Ints, times: Floats) -> Floats:
        """The same, where each time has its own start: the row of `starts` that `which` names for it."""
        steps, rest = self._in_steps(times)
        rows = np.zeros((len(times), starts.shape[1]))
        for term in reversed(list(self._terms(starts))):
            rows *= rest[:, None]
            rows += term.take(which, axis=0)
        return self._finished(rows, steps, rest)

    def _in_steps(self, times: Floats) -> tuple[Floats, Floats]:
        """The whole steps in each time, and the part of a step that is left."""
        with np.errstate(over="ignore"):
            exact = np.minimum(times / self._step, 2.0**1020)
        steps = np.floor(exact)
        return steps, exact - steps

    def _finished(self, series: Floats, steps: Floats, rest: Floats) -> Floats:
        """From the sums of the series for the parts of a step, through the whole steps."""
        rows: Floats = series * np.exp(-self._rate * self._step * rest)[:, None]
        needed = math.frexp(steps.max(initial=0))[1]
        while len(self._squares) < needed and not self._settled:
            self._squares.append(_stochastic(self._squares[-1] @ self._squares[-1]))
            self._settled = bool(np.allclose(self._squares[-1], self._squares[-2], rtol=1e-14, atol=0))
        if self._settled:  # the last square leads to the limit, and no other is needed with it
            steps = np.minimum(steps, 2.0 ** (len(self._squares) - 1))
        for matrix in self._squares[:needed]:
            half = np.floor(steps / 2)
            (odd,) = np.nonzero(steps > 2 * half)
            rows[odd], steps = rows.take(odd, axis=0) @ matrix, half
        return rows

    def _terms(self, start: Floats) -> Iterator[Floats]:
        """The terms of the series for one whole step. For a part of a step, each takes a power of that part."""
        term = total = start
        for jumps in range(1, 200):
            yield term
            term = term @ self._jump * (self._rate * self._step / jumps)
            total = total + term
            if (term <= 1e-18 * total).all():
                return


def _stochastic(matrix: Floats) -> Floats:
    """Put each row's rounding error into its largest entry, where it cannot grow with the squaring."""
    rows, largest = np.arange(len(matrix)), matrix.argmax(axis=1)
    matrix[rows, largest] = 0.0
    matrix[rows, largest] = 1 - matrix.sum(axis=1)
    return matrix
