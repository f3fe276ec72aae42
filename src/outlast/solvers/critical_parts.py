"""Blame within a module, to first order: in which of its down states it would be up if some parts were sound.

That leaves out what a perfect part would have changed before the outage, such as which member is at work. It does take
in that a part under repair keeps a crew from those that wait.
"""

from collections.abc import Iterator, Sequence, Set
from functools import cached_property
from typing import Any

import numpy as np

from outlast._base.arrays import Bools, Floats, Ints
from outlast.logic.evaluation import Truth
from outlast.logic.graph import Graph
from outlast.model.arrangements import Entangled, Standby
from outlast.model.block import Block, walk
from outlast.model.component import Component
from outlast.model.repair import RepairPolicy, crews_of, short_of_crews
from outlast.model.shared_failure import Exposed
from outlast.model.structure import failure
from outlast.solvers.accounts import ACTIVITIES, CODE, DownStates, member_in

_MOST_CELLS = 4_000_000
"""Blocks times cases, in one pass."""


class CriticalParts:
    def __init__(self, states: DownStates, policy: RepairPolicy) -> None:
        self._states, self._policy = states, policy
        self._blocks, self._parts = walk([states.root]), list(states.places)
        self._row = {part: row for row, part in enumerate(self._parts)}
        self._codes = np.array([states.codes[part] for part in self._parts])
        self._has_queue = (self._codes == CODE["waiting_for_crew"]).any(axis=0)
        self._weights = states.weights / states.weights.sum()
        self._rules = {block: _rule(block) for block in self._blocks if block.parts and not block.is_dynamic}
        self._members = {block: own for block in self._blocks if (own := member_in(block))}
        self._down = self._evaluated(np.arange(len(self._weights)), None)

    def removed(self, suspects: Sequence[Set[int]]) -> Floats:
        """For each set of places, the share of the down time in which the module would be up with those parts sound."""
        sound = np.zeros((len(self._parts), len(suspects)), bool)
        row_at = {place: self._row[part] for part, place in self._states.places.items()}
        for number, suspect in enumerate(suspects):
            sound[[row_at[place] for place in suspect if place in row_at], number] = True
        removed = np.zeros(len(suspects))
        for numbers, states in self._cured(sound):
            removed += np.bincount(numbers, self._weights[states], len(suspects))
        return np.minimum(removed, 1.0)

    def spent(self) -> dict[str, float]:
        """The time in a state is shared among its critical parts, or if none is critical, among all that are down."""
        counted = np.zeros(self._codes.shape, bool)
        for rows, states in self._cured(np.eye(len(self._parts), dtype=bool), own_failures_only=True):
            counted[rows, states] = True
        counted = np.where(counted.any(axis=0), counted, self._codes > 0)
        count = counted.sum(axis=0)
        rows, states = np.nonzero(counted)
        shares = np.bincount(self._codes[rows, states], self._weights[states] / count[states], len(ACTIVITIES) + 1)
        is_switching = np.any([codes > 0 for codes in self._states.codes.values()], axis=0)
        spent = dict(zip(ACTIVITIES, shares[1:].tolist(), strict=True))
        spent["switch_over"] += float(self._weights[(count == 0) & is_switching].sum())
        spent["other"] += float(self._weights[(count == 0) & ~is_switching].sum())
        return spent

    def _cured(self, sound: Bools, *, own_failures_only: bool = False) -> Iterator[tuple[Ints, Ints]]:
        """The pairs of a column of `sound` and a state in which the module would be up."""
        touched = self._codes > 0
        for block, own in () if own_failures_only else self._members.items():
            touched[self._row[own]] = self._down[block]
        cases = [np.flatnonzero(touched[column].any(axis=0)) for column in sound.T]
        numbers, states = np.repeat(np.arange(len(cases)), list(map(len, cases))), np.concatenate(cases)
        width = max(1, _MOST_CELLS // len(self._blocks))
        for start in range(0, len(states), width):
            own_numbers, own_states = numbers[start : start + width], states[start : start + width]
            is_up = ~self._evaluated(own_states, sound.take(own_numbers, axis=1), own_failures_only)[self._states.root]
            yield own_numbers[is_up], own_states[is_up]

    def _evaluated(self, states: Ints, sound: Bools | None, own_failures_only: bool = False) -> dict[Block, Bools]:
        """Whether each block is down in some states: as it was, or with the parts `sound` in each."""
        codes = self._codes.take(states, axis=1)
        failed = codes > 0
        if sound is not None:
            failed &= ~sound
        if sound is not None and not own_failures_only and len(queues := np.flatnonzero(self._has_queue[states])):
            failed[:, queues] &= ~self._served_sooner(codes[:, queues], sound[:, queues])
        down = dict(zip(self._parts, failed, strict=True))
        for block in self._blocks:
            if not block.parts:
                continue
            parts = np.array([down[part] for part in block.parts])
            if block in self._rules:
                down[block] = self._rules[block](parts)
            elif isinstance(block, Exposed | Entangled):
                down[block] = parts.any(axis=0)
            else:
                down[block] = self._states.codes[block][states] > 0
                if sound is not None:
                    down[block] &= ~self._is_relieved(block, parts, states)
            if sound is not None and not own_failures_only and block in self._members:
                down[block] &= ~sound[self._row[self._members[block]]]
        return down

    def _is_relieved(self, block: Block, parts: Bools, states: Ints) -> Any:
        """A dynamic block is up if one of its parts is that was not, and in standby, enough members are."""
        came_back = (np.array([self._down[part][states] for part in block.parts]) & ~parts).any(axis=0)
        if isinstance(block, Standby):
            return came_back & (parts[: len(block.of)].sum(axis=0) <= len(block.spares))
        return came_back

    def _served_sooner(self, codes: Any, sound: Bools) -> Bools:
        """The parts that wait, where the sound ones would free enough crews for the whole line to move on."""
        served = np.zeros(codes.shape, bool)
        for crews, rows in self._lines:
            waiting = codes[rows] == CODE["waiting_for_crew"]
            freed = ((codes[rows] == CODE["repair"]) & sound[rows]).sum(axis=0)
            served[rows] = waiting & (freed >= np.minimum(waiting.sum(axis=0), crews))
        return served

    @cached_property
    def _lines(self) -> list[tuple[int, list[int]]]:
        repaired = [part for part in self._parts if isinstance(part, Component) and part.repair_law]
        return [
            (crews_of(self._policy, trade), [self._row[part] for part in parts])
            for trade, parts in short_of_crews(self._policy, repaired).items()
        ]


def _rule(block: Block) -> Truth:
    graph = Graph()
    return Truth(graph, failure(graph, block, [graph.variable() for _ in block.parts]))
