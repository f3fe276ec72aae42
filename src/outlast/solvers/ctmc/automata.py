"""The rules by which units with constant rates fail and come back, as small automata."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from outlast._base.errors import LimitError
from outlast._base.messages import msg
from outlast.laws.deterministic import Constant
from outlast.markov.composition import Action, Automaton, OutOfStatesError
from outlast.model.chain import Markov
from outlast.model.component import Component
from outlast.model.detection import coverage_of, reveal_rate_of

MOST_OWN_STATES = 25_000
"""The states of one automaton are listed by interpreted code, which takes some seconds for this many."""


IN_MISSION, AT_FIRST_TEST = 1, 2
"""Marks: of the moves that go on in a mission without repair, and of those at the first kind of occasion for tests."""
WEAR = Action(pauses=True, mark=IN_MISSION)


class Move(NamedTuple):
    rate: float
    state: Any
    action: Action


class UnitAutomaton:
    """How a unit passes from state to state. A state is any hashable value."""

    def starts(self) -> Iterator[tuple[float, Any]]:
        """Each state that it may begin in, with its chance."""
        raise NotImplementedError

    def moves(self, state: Any) -> Iterator[Move]:
        """At full speed. Those that come from ageing are the ones that can pause."""
        raise NotImplementedError

    def down(self, state: Any) -> int:
        """How many of the units that it stands for are down."""
        raise NotImplementedError

    def jobs(self, state: Any) -> Counter[int]:
        """The repairs that it waits for."""
        return Counter()

    def fewest_states(self) -> int:
        """A number that it has at least, to spare a search that is bound to fail."""
        return 1


SOUND, FOUND, HIDDEN = (0, 0), (1, 0), (0, 1)
"""The states of a single component."""


def hidden_at(depth: float) -> tuple[float, ...]:
    """Where some tests are partial, a hidden failure has a third entry: the least coverage that is sure to find it."""
    return HIDDEN if depth == 1 else (*HIDDEN, depth)


def is_hidden(state: Any, coverage: float = 1.0) -> bool:
    """Whether the state of a single component is that of a hidden failure that a test of this coverage would find."""
    return state[:2] == HIDDEN and (state[2] if len(state) > 2 else 1.0) <= coverage


class ComponentAutomaton(UnitAutomaton):
    """Interchangeable components. A state is how many are known to have failed, and how many have failed unseen."""

    def __init__(self, component: Component, count: int, job: int | None) -> None:
        self.component, self.count = component, count
        self.brings = () if job is None else (job,)

    def starts(self) -> Iterator[tuple[float, Any]]:
        law, n = self.component.law, self.count
        failed, working = (law.failed, law.working) if isinstance(law, Constant) else (0.0, 1.0)
        for k in range(n + 1 if failed else 1):
            yield math.comb(n, k) * failed**k * working ** (n - k), (k, 0)

    def moves(self, state: Any) -> Iterator[Move]:
        (found, hidden), component = state[:2], self.component
        rate, seen = getattr(component.law, "rate", 0.0), coverage_of(component)
        wear = rate * (self.count - found - hidden)
        yield Move(wear * seen, (found + 1, hidden), WEAR._replace(brings=self.brings))
        yield Move(wear * (1 - seen), (found, hidden + 1), WEAR)
        if hidden:
            yield Move(reveal_rate_of(component) * hidden, (found + 1, hidden - 1), Action(brings=self.brings))
        if found and self.brings and component.repair_law:
            yield Move(1 / component.repair_law.mean, (found - 1, hidden), Action(serves=self.brings[0]))

    def down(self, state: Any) -> int:
        return int(sum(state))

    def jobs(self, state: Any) -> Counter[int]:
        return Counter(dict.fromkeys(self.brings, state[0]))


class MarkovAutomaton(UnitAutomaton):
    """A markov block. It needs no crew, and ages only in its up states."""

    def __init__(self, block: Markov) -> None:
        self._block, self._from = block, defaultdict(list)
        for source, target, rate in block.transitions:
            self._from[source].append((target, rate))
        self._up = set(block.up)

    def starts(self) -> Iterator[tuple[float, Any]]:
        yield 1.0, self._block.start

    def moves(self, state: Any) -> Iterator[Move]:
        up = state in self._up
        return (Move(rate, target, WEAR if up else Action()) for target, rate in self._from[state])

    def down(self, state: Any) -> int:
        return state not in self._up


def tabulated(automaton: UnitAutomaton, max_states: int, *, until_down: bool = False) -> tuple[Automaton, list[Any]]:
    """An automaton as tables, and its states in the order of those."""
    _check_size(automaton, 1 if until_down else automaton.fewest_states(), max_states)
    start = defaultdict[Any, float](float)
    for chance, state in automaton.starts():
        if chance:
            start[state] += chance
    if any(+automaton.jobs(state) for state in start):
        raise too_intricate()
    states = list(start)
    number = {state: i for i, state in enumerate(states)}
    entries = defaultdict(list)
    for source, state in enumerate(states):
        taken = Counter[Action]()
        for rate, target, action in () if until_down and automaton.down(state) else automaton.moves(state):
            if rate:
                if number.setdefault(target, len(states)) == len(states):
                    states.append(target)
                entries[action, taken[action]].append((source, number[target], rate))
                taken[action] += 1
        _check_size(automaton, len(states), max_states)
    moves = []
    for (action, _), rows in entries.items():
        sources, *columns = map(list, zip(*rows, strict=True))
        targets, rates = np.zeros(len(states), np.int64), np.zeros(len(states))
        targets[sources], rates[sources] = columns
        moves.append((action, targets, rates))
    jobs = [automaton.jobs(state) for state in states]
    held = {job: np.array([own[job] for own in jobs]) for job in sorted(set().union(*jobs))}
    chances = np.pad(list(start.values()), (0, len(states) - len(start)))
    return Automaton(chances, moves, held), states


def _check_size(automaton: UnitAutomaton, states: int, max_states: int) -> None:
    is_listed_slowly = not isinstance(automaton, ComponentAutomaton | MarkovAutomaton)
    if is_listed_slowly and states > MOST_OWN_STATES and max_states > MOST_OWN_STATES:
        raise too_intricate()
    if states > max_states:
        raise OutOfStatesError(max_states)


def too_intricate() -> LimitError:
    return LimitError(msg("a block in it is too intricate for a chain."))
