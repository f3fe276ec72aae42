"""The life of something whose states form a small Markov chain."""

import math
from functools import cached_property

import numpy as np

from outlast._base.arrays import Bools, Floats
from outlast.laws.derived import Derived
from outlast.laws.law import State
from outlast.markov.squaring import Ladder
from outlast.model.chain import Markov


class PhaseType(Derived):
    """The time until a chain first leaves its `up` states."""

    name = "markov"

    def __init__(self, rates: Floats, start: Floats, up: Bools) -> None:
        self._failing = rates[up][:, ~up].sum(axis=1)
        lumped = np.pad(np.column_stack([rates[up][:, up], self._failing]), ((0, 1), (0, 0)))
        self._start = np.append(start[up], start[~up].sum())
        self._ladder = Ladder(lumped)

    def _state(self, t: Floats) -> State:
        chances = self._ladder.at(self._start, t)
        return State(chances[:, -1], chances[:, :-1].sum(axis=1), chances[:, :-1] @ self._failing)

    @cached_property
    def _log_never(self) -> float:
        never = float(self._state(np.array([1e300])).working[0])
        return min(math.log(never), 0.0) if never else -math.inf


def markov_law(block: Markov) -> PhaseType:
    states = block.states
    rates = np.zeros((len(states), len(states)))
    for source, target, rate in block.transitions:
        rates[states[source], states[target]] += rate
    return PhaseType(rates, np.eye(len(states))[states[block.start]], np.array([state in block.up for state in states]))
