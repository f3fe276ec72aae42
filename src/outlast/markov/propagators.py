"""How a periodic chain is carried from jump to jump, and through many cycles: by dense matrices, of one
chain or of a batch. `sparse_cycles` has the way of a large chain.

Distributions are rows. Every step adds non-negative terms only, so small probabilities keep their digits.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from outlast._base.arrays import Bools, Floats, Ints
from outlast.markov.chain import Chain, Solution
from outlast.markov.scaling_and_squaring import ScalingAndSquaring
from outlast.markov.steady import long_run

_MOST_KEPT = 20_000_000
"""Entries of the transition matrices that are kept for use again, or of the rows that are worked on at once."""
_FEW_ROWS = 200
"""With so many states for each row, the rows are run by themselves sooner than a transition matrix is made."""
_SHORT_STEP = 0.25
"""Rate times time, up to which a series is summed; a longer step is squared from it."""


class Leg(NamedTuple):
    """The chain runs for `length`, and then jumps by a stochastic matrix."""

    length: Any
    jump: Any


class Propagator:
    """The powers of a cycle come from its matrix, by squaring."""

    tolerance = 0.0

    def matrix(self, length: Any) -> Floats:
        raise NotImplementedError

    def rewards_after(self, origins: Floats, which: Ints, since: Floats, rewards: Floats) -> Floats:
        """A row of expected rewards for each time `since`, from the row of `origins` that `which` names for it."""
        raise NotImplementedError

    def product(self, left: Floats, right: Any) -> Floats:
        return np.asarray(left @ right)

    def run(self, rows: Floats, length: Any) -> Floats:
        return self.product(rows, self.matrix(length))

    def through(self, rows: Floats, legs: Sequence[Leg]) -> Floats:
        for length, jump in legs:
            rows = self.product(self.run(rows, length), jump)
        return rows

    def cycle_matrix(self, legs: Sequence[Leg]) -> Floats:
        return _normalized(self.through(self.product(self.matrix(legs[0].length), legs[0].jump), legs[1:]))

    def after_cycles(self, start: Floats, legs: Sequence[Leg], counts: Floats) -> Floats:
        """A row for each number of cycles."""
        rows = np.broadcast_to(start, (len(counts), start.shape[-1]))
        if not counts.any():
            return rows
        power = self.cycle_matrix(legs)
        while True:
            half = np.floor(counts / 2)
            rows, counts = np.where((counts > 2 * half)[:, None], self.product(rows, power), rows), half
            if not counts.any():
                return rows
            power = _normalized(self.product(power, power))

    def limit(self, start: Floats, legs: Sequence[Leg], restarting: Floats | None = None) -> Solution:
        """The distribution between cycles in the long run. The states marked 1 in `restarting` then begin anew."""
        matrix = self.cycle_matrix(legs)
        if restarting is not None:
            matrix = matrix * (1 - restarting) + np.outer(matrix @ restarting, start)
        return long_run(Chain.of_matrix(matrix), start)


class Dense(Propagator):
    """One chain, by scaling and squaring."""

    def __init__(self, chain: Chain) -> None:
        self._chain = chain
        self._last_cycle: tuple[Sequence[Leg], Floats] | None = None
        self._kept: Callable[[float], Floats] = lru_cache(1 + _MOST_KEPT // len(chain) ** 2)(self._matrix)

    @cached_property
    def _squaring(self) -> ScalingAndSquaring:
        return ScalingAndSquaring(self._chain.dense())

    def _matrix(self, length: float) -> Floats:
        size = len(self._chain)
        return self._squaring.from_rows(np.eye(size), np.arange(size), np.full(size, length))

    def matrix(self, length: Any) -> Floats:
        return self._kept(float(length))

    def run(self, rows: Floats, length: Any) -> Floats:
        if len(self._chain) > _FEW_ROWS * len(rows):
            return self._squaring.from_rows(rows, np.arange(len(rows)), np.full(len(rows), length))
        return super().run(rows, length)

    def cycle_matrix(self, legs: Sequence[Leg]) -> Floats:
        if self._last_cycle is None or self._last_cycle[0] is not legs:
            self._last_cycle = legs, super().cycle_matrix(legs)
        return self._last_cycle[1]

    def rewards_after(self, origins: Floats, which: Ints, since: Floats, rewards: Floats) -> Floats:
        found, at_once = np.empty((len(since), rewards.shape[1])), 1 + _MOST_KEPT // (40 * len(self._chain))
        for first in range(0, len(since), at_once):
            part = slice(first, first + at_once)
            used, own = np.unique(which[part], return_inverse=True)
            found[part] = self._squaring.from_rows(origins[used], own, since[part]) @ rewards
        return found


class Batch(Propagator):
    """Many small chains side by side, one for each draw of uncertain parameters.

    Arrays have the draws on their first axis, which may have length 1. They are kept in Fortran order, so that NumPy's
    inner loops run over the draws and not over a handful of states.
    """

    def __init__(self, rates: Floats) -> None:
        self._rates = rates

    def product(self, left: Floats, right: Any) -> Floats:
        return np.asarray(np.einsum("bi,bij->bj" if left.ndim == 2 else "bij,bjk->bik", left, right, order="F"))

    def matrix(self, length: Any) -> Floats:
        length = np.ravel(length)
        if self._rates.shape[-1] == 2:
            return self._of_two_states(length)
        cells, leaving = self._cells, self._rates.sum(axis=-1).T
        fastest = leaving.max(axis=0)
        reach = fastest * length
        longest = float(reach.max(initial=0, where=np.isfinite(reach)))
        squarings = max(math.frexp(longest / _SHORT_STEP)[1], 0)
        identity = (cells.rows == cells.columns)[:, None]
        shifted = self._rates.T[cells.columns, cells.rows] + identity * (fastest - leaving[cells.rows])
        step = shifted * np.ldexp(length, -squarings)
        values = np.broadcast_to(identity, step.shape).astype(float)
        for jumps in range(_terms_needed(math.ldexp(longest, -squarings)) + len(leaving) - 2, 0, -1):
            values = cells.product(values, step, 1 / jumps)
            values[identity[:, 0]] += 1
        for _ in range(squarings):
            values = cells.normalized(values)
            values = cells.product(values, values)
        matrices = np.zeros((step.shape[1], len(leaving), len(leaving)), order="F")
        matrices.T[cells.columns, cells.rows] = cells.normalized(values)
        return matrices

    @cached_property
    def _cells(self) -> "_Cells":
        return _Cells(np.asarray(self._rates.any(axis=0)))

    def _of_two_states(self, time: Floats) -> Floats:
        there, back = self._rates[:, 0, 1], self._rates[:, 1, 0]
        both = there + back
        kept, moved = np.exp(-both * time), -np.expm1(-both * time) / np.where(both == 0, 1, both)
        return stacked([[kept + back * moved, there * moved], [back * moved, kept + there * moved]])


class _Cells:
    """The cells of a transition matrix that can be above 0. Values have a row for each, and a column for each draw."""

    def __init__(self, leads_to: Bools) -> None:
        reaches = np.linalg.matrix_power(leads_to + np.eye(len(leads_to)), len(leads_to)) > 0
        self.rows, self.columns = np.nonzero(reaches)
        number = np.cumsum(reaches).reshape(reaches.shape) - 1
        source, by, target = np.nonzero(reaches[:, :, None] & reaches)
        self._left, self._right = number[source, by], number[by, target]
        self._sums = np.eye(len(self.rows))[:, number[source, target]]
        self._same_row = (self.rows[:, None] == self.rows).astype(float)

    def product(self, left: Floats, right: Floats, factor: float = 1.0) -> Floats:
        terms = left[self._left]
        terms *= right[self._right]
        return np.asarray((factor * self._sums) @ terms)

    def normalized(self, values: Floats) -> Floats:
        return np.asarray(values / (self._same_row @ values))


def stacked(cells: Sequence[Sequence[Any]]) -> Floats:
    """A matrix for each draw, from cells that are numbers or arrays over the draws."""
    draws = max(np.size(cell) for row in cells for cell in row)
    matrices = np.empty((draws, len(cells), len(cells[0])), order="F")
    for i, row in enumerate(cells):
        for j, cell in enumerate(row):
            matrices[:, i, j] = cell
    return matrices


def _terms_needed(reach: float) -> int:
    """Of the series of exp(reach), for the last digit."""
    count, term = 1, reach
    while term > 1e-16:
        count += 1
        term *= reach / count
    return count


def _normalized(matrix: Floats) -> Floats:
    """With rows that sum to 1, so that rounding errors do not grow with the squaring."""
    return np.asarray(matrix / matrix.sum(axis=-1, keepdims=True))
