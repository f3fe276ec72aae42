"""The automaton of a dynamic block with everything in it: what can happen to its parts, and at which rates.

Its states are found by trying each event on a snapshot. One snapshot stands for all that have its key.
"""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from enum import Enum
from itertools import filterfalse, groupby, pairwise
from typing import Any, NamedTuple

from outlast.laws import Exponential
from outlast.laws.deterministic import Constant
from outlast.markov.composition import Action
from outlast.model.arrangements import Standby, switch_chance, switch_law
from outlast.model.block import Block
from outlast.model.chain import Markov
from outlast.model.component import Component
from outlast.model.detection import coverage_of
from outlast.model.operation import Operation, vital_to
from outlast.model.shared_failure import SharedFailure
from outlast.solvers.ctmc.automata import (
    AT_FIRST_TEST,
    FOUND,
    HIDDEN,
    IN_MISSION,
    MOST_OWN_STATES,
    SOUND,
    WEAR,
    ComponentAutomaton,
    MarkovAutomaton,
    Move,
    UnitAutomaton,
    hidden_at,
    is_hidden,
    too_intricate,
)
from outlast.solvers.ctmc.crews import Crews
from outlast.solvers.ctmc.occasions import Occasions
from outlast.solvers.ctmc.snapshot import Layout, Snapshot, first_state
from outlast.solvers.ctmc.standby import StandbyRules
from outlast.solvers.ctmc.symmetry import Symmetry

_DEEPEST = 40
"""Levels of standby. Each event is followed through them all."""
_UNDRAWN = "undrawn"
"""The state of a component with a fixed probability, before it is settled whether it has failed."""


class Detail(Enum):
    """How finely a chain tells who makes each move: not at all, by lumps, or by parts that are truly alike."""

    NONE, LUMPS, PARTS = range(3)


class _Event(NamedTuple):
    """`states` are those that it gives some blocks, before any standby block responds."""

    rate: float
    states: Mapping[Block, Any]
    action: Action


class Summary(NamedTuple):
    """The blocks that are down in one of the snapshots that a state stands for, and those known to be."""

    down: tuple[Block, ...]
    known: tuple[Block, ...]
    is_switching: bool
    jobs: Counter[int]


class DynamicAutomaton(UnitAutomaton):
    """A state is the key of a snapshot. To save memory, the moves from each can be asked for only once.

    With any `detail`, the actor of a move is 1 more than the label of the block whose event it is.
    """

    def __init__(self, block: Block, crews: Crews, occasions: Occasions, detail: Detail = Detail.NONE) -> None:
        self._occasions, self._names_actors = occasions, detail is not Detail.NONE
        self._operation = operation = Operation(block)
        if max(operation.ranks.values(), default=0) > _DEEPEST:
            raise too_intricate()
        self._symmetry = symmetry = Symmetry(operation, crews, by_part=detail is Detail.PARTS)
        self.blurs_parts = symmetry.blurs_parts
        self._layout, self._rules, self._turn = Layout(operation, symmetry), StandbyRules(operation), crews.turn
        self._automata: dict[int, UnitAutomaton] = {}
        """For each label of a component or a markov block."""
        self._job: dict[Block, int] = {}
        jobs: dict[int, int | None] = {}
        for part in operation.blocks:
            label = symmetry.label[part]
            if isinstance(part, Markov):
                self._automata[label] = MarkovAutomaton(part)
            elif isinstance(part, Component):
                if label not in jobs:
                    jobs[label] = crews.new_job(part)
                    self._automata[label] = ComponentAutomaton(part, 1, jobs[label])
                if (job := jobs[label]) is not None:
                    self._job[part] = job
        self._simple = {member.block for member in operation.members if symmetry.is_simple(member.block)}
        self._unexplored: dict[int, Snapshot] = {}
        self._summaries: dict[int, Summary] = {}

    def down(self, state: int) -> int:
        return self._layout.root in self._summaries[state].down

    def summary(self, state: int) -> "Summary":
        return self._summaries[state]

    @property
    def labels(self) -> Mapping[Block, int]:
        """Equal for interchangeable blocks."""
        return self._symmetry.label

    def jobs(self, state: int) -> Counter[int]:
        return self._summaries[state].jobs

    def fewest_states(self) -> int:
        """The blocks that always run can each be in any of their own states, whatever the others are in."""
        if self._layout.forgets:
            return 1
        label, home = self._symmetry.label, self._operation.home
        running = Counter((label[block], self._fewest_own(block)) for block in home if home[block] is None)
        return math.prod(math.comb(count + states - 1, count) for (_, states), count in running.items())

    def _fewest_own(self, block: Block) -> int:
        """A standby block can lose its members one by one, and each switch-over may fail."""
        if not isinstance(block, Standby):
            return 1 + _can_fail(block)
        home = self._operation.home
        for member in self._operation.members_of(block):
            if member.is_swing or not any(_can_fail(part) and home[part] is member for part in vital_to(member.block)):
                return 1
        return 2 + len(block.spares) * (1 + (0 < switch_chance(block) < 1))

    def starts(self) -> Iterator[tuple[float, Any]]:
        for chance, drawn in self._drawn():
            drawn.forget_keys()
            for share, state, _ in self._settled(drawn):
                yield chance * share, state

    def _drawn(self) -> list[tuple[float, Snapshot]]:
        """With each component that has a fixed probability failed or not. Like outcomes are merged at each draw."""
        blocks = self._operation.blocks
        laws = {b: b.law for b in blocks if isinstance(b, Component) and isinstance(b.law, Constant) and b.law.failed}
        states = {block: state for block in blocks if (state := first_state(block)) is not None}
        outcomes, work = [(1.0, Snapshot(self._layout, states | dict.fromkeys(laws, _UNDRAWN)))], 0
        for component, law in laws.items():
            if (work := work + 2 * len(outcomes)) > MOST_OWN_STATES:
                raise too_intricate()
            chances, snapshots = defaultdict[int, float](float), {}
            for chance, before in outcomes:
                for share, state in ((law.working, SOUND), (law.failed, FOUND)):
                    after = before.copy().change({component: state})
                    chances[after.key()] += chance * share
                    snapshots[after.key()] = after
            outcomes = [(chance, snapshots[key]) for key, chance in chances.items() if chance]
        return outcomes

    def moves(self, state: int) -> Iterator[Move]:
        now, rates = self._unexplored.pop(state), defaultdict[tuple[int, Action], float](float)
        events = [
            (count, self._names_actors * (self.labels[block] + 1), event)
            for block, count in self._distinct(now)
            for event in self._events(now, block)
        ]
        for count, actor, (rate, states, action) in (*events, *((1, 0, test) for test in self._tests(now))):
            # The rate of a repair is for each crew that is at its kind of job.
            total = rate * count if action.serves is None else rate * count / self.jobs(state)[action.serves]
            for chance, target, jobs in self._settled(now.copy().change(states)):
                if target != state or jobs:
                    rates[target, Action(action.pauses, action.serves, jobs, action.mark, actor)] += total * chance
        return (Move(rate, target, action) for (target, action), rate in rates.items())

    def _settled(self, snapshot: Snapshot) -> Iterator[tuple[float, int, tuple[int, ...]]]:
        """The states that an event leads to, each with its chance and the jobs that it brings, in their turn."""
        for chance, after in self._rules.responses(snapshot):
            after.end_instant()
            found = [part for group in after.found for part in sorted(self._job.keys() & group, key=self._turn_of)]
            after.found = ()
            if (key := after.key()) not in self._summaries:
                jobs = Counter(map(self._job.__getitem__, self._job.keys() & after.known))
                is_switching = any(after.state[standby].is_switching for standby in self._operation.standbys)
                self._summaries[key] = Summary(tuple(after.down), tuple(after.known), is_switching, jobs)
                self._unexplored[key] = after
            yield chance, key, tuple(map(self._job.__getitem__, found))

    def _turn_of(self, component: Block) -> tuple[int, int]:
        return self._turn.get(component, -1), self._job[component]

    def _distinct(self, now: Snapshot) -> Iterator[tuple[Block, int]]:
        """The blocks that still matter. Of those that are interchangeable and in one state, one stands for them all."""
        waiting = [(self._layout.root, 1)]
        while waiting:
            block, count = waiting.pop()
            if not now.is_decided(block):
                yield block, count
                if self._symmetry.owned[block]:
                    waiting += [(like[0], count * len(like)) for like in self._alike_in(now, block)]

    def _alike_in(self, now: Snapshot, owner: Block) -> Iterator[list[Block]]:
        owned = self._symmetry.owned[owner]
        if not isinstance(owner, Standby):
            yield from now.alike(owned)
            return
        own, roster = set(owned), now.state[owner]
        yield from now.alike(filter(own.__contains__, roster.working))
        yield from now.alike(filter(own.__contains__, roster.out))
        # It matters where in the line something happens, unless it takes the member out of a run of like ones.
        for _, run in groupby(roster.waiting, now.key):
            if (like := list(run))[0] in own:
                yield from [like] if like[0] in self._simple else ([member] for member in like)
        yield from now.alike(filterfalse(set(owner.of).__contains__, owned))

    def _events(self, now: Snapshot, block: Block) -> Iterator[_Event]:
        """What can happen to a block itself."""
        if isinstance(block, Standby):
            if (roster := now.state[block]).is_switching and (law := switch_law(block)):
                yield _Event(1 / law.mean, {block: roster._replace(is_switching=False)}, Action(mark=IN_MISSION))
        elif isinstance(block, SharedFailure) and not block.together and isinstance(block.law, Exponential):
            yield from self._shocks(now, block, block.law.rate)
        elif not block.parts:
            for rate, state, action in self._automata[self._symmetry.label[block]].moves(now.state[block]):
                if rate and (rate := rate * self._speed(now, block) if action.pauses else rate):
                    if state != HIDDEN:
                        yield _Event(rate, {block: state}, action)
                    elif self._is_evident(now, block):
                        yield _Event(rate, {block: FOUND}, action)
                    else:
                        yield from (_Event(rate * share, deep, action) for share, deep in self._hidden([block]))

    def _hidden(self, components: Sequence[Block]) -> Iterator[tuple[float, dict[Block, Any]]]:
        """The states of components that one event fails unseen, by its depth, with the chances."""
        depths = {component: self._occasions.depths(component) for component in components}
        for low, high in pairwise(sorted({0.0, 1.0}.union(*depths.values()))):
            yield high - low, {part: hidden_at(own[bisect_left(own, high)]) for part, own in depths.items()}

    def _tests(self, now: Snapshot) -> Iterator[_Event]:
        """Those that would find something. They have a chance of 1 in place of a rate."""
        for mark, coverages in enumerate(self._occasions.coverages, AT_FIRST_TEST):
            if found := [part for part, coverage in coverages.items() if is_hidden(now.state[part], coverage)]:
                yield _Event(1.0, dict.fromkeys(found, FOUND), Action(mark=mark))

    def _shocks(self, now: Snapshot, shock: SharedFailure, rate: float) -> Iterator[_Event]:
        """A shared failure that is repaired separately. One draw from 0 to 1 says which members see it at once."""
        members = self._members(shock)
        best = max(map(coverage_of, members))
        limits: dict[Block, float] = {
            member: 1.0 if self._is_evident(now, member) else best and coverage_of(shock) * coverage_of(member) / best
            for member in members
            if now.state[member] == SOUND
        }
        for low, high in pairwise(sorted({0.0, *limits.values(), 1.0})) if limits else ():
            for share, unseen in self._hidden([member for member, limit in limits.items() if limit < high]):
                yield _Event(rate * (high - low) * share, dict.fromkeys(limits, FOUND) | unseen, WEAR)

    def _members(self, shared: SharedFailure) -> list[Component]:
        """Each stands first in a series with it."""
        firsts = (user.parts[0] for user, _ in self._symmetry.uses[shared])
        return [first for first in firsts if isinstance(first, Component) and first.name in shared.members]

    def _speed(self, now: Snapshot, block: Block) -> float:
        """How fast it ages."""
        idle = (member for member in self._operation.around(block) if not self._rules.is_working(now, member))
        return math.prod(member.dormancy for member in idle)

    def _is_evident(self, now: Snapshot, block: Block) -> bool:
        """Whether any failure of it would be seen at once, because it is working."""
        if isinstance(block, SharedFailure):
            return any(self._is_evident(now, member) for member in self._members(block))
        if not (isinstance(block, Component) and block.evident_when_working):
            return False
        return all(self._rules.is_working(now, member) for member in self._operation.around(block))


def _can_fail(block: Block) -> bool:
    """Whether it is a component that comes to be down at some rate."""
    is_shock = isinstance(block, SharedFailure) and not block.together
    return isinstance(block, Component) and isinstance(block.law, Exponential) and not is_shock
