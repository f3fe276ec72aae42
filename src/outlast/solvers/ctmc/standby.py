"""How standby blocks respond to an event, for chains. The simulator has its own rules, and each checks the other.

The steps are those of docs/standby.md, under "What follows an event".
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import filterfalse
from typing import TypeAlias

from outlast.model.arrangements import Standby, standby_blocks, switch_chance, switch_law, switch_part
from outlast.model.block import Block, walk
from outlast.model.component import Component
from outlast.model.operation import Member, Operation, StartTrial
from outlast.solvers.ctmc.automata import FOUND, SOUND, is_hidden
from outlast.solvers.ctmc.snapshot import Roster, Snapshot

Outcomes: TypeAlias = list[tuple[float, Snapshot]]
"""What a step may lead to, with the chances. A step that applies uses up its snapshot; one that does not has none."""


class StandbyRules:
    def __init__(self, operation: Operation) -> None:
        self._operation = operation
        self._member = {
            (standby, member.block): member
            for standby in operation.standbys
            for member in operation.members_of(standby)
        }
        self._place = {standby: {block: i for i, block in enumerate(standby.of)} for standby in operation.standbys}
        self._returning = set(filter(operation.returns_to_primary, operation.standbys))
        self._swings = {member.block: member for member in operation.members if member.is_swing}
        self._rivals: dict[Block, tuple[Standby, ...]] = {standby: (standby,) for standby in operation.standbys}
        """For each block, all that are linked to it by swing units. They take each step together."""
        for swing in self._swings.values():
            linked = {rival for position in swing.positions for rival in self._rivals[position.standby]}
            self._rivals |= dict.fromkeys(linked, tuple(filter(linked.__contains__, operation.standbys)))
        inner_first = sorted(operation.standbys, key=operation.ranks.__getitem__)
        self._order: dict[Block, int] = {standby: i for i, standby in enumerate(inner_first)}
        self._contents: dict[Block, tuple[list[Block], list[Standby]]] = {}
        self._own_trials: dict[Member, list[StartTrial]] = {}
        self._spare_trials: dict[tuple[Block, float], StartTrial] = {}

    def is_working(self, now: Snapshot, member: Member) -> bool:
        return any(member.block in now.state[position.standby].working for position in member.positions)

    def responses(self, snapshot: Snapshot) -> Iterator[tuple[float, Snapshot]]:
        """Each way in which things may stand when no step is left to take, with its chance."""
        open_ends = [(1.0, snapshot)]
        while open_ends:
            chance, now = open_ends.pop()
            while now.unsettled:
                rivals = self._rivals[min(now.unsettled, key=self._order.__getitem__)]
                if outcomes := self._step(now, rivals):
                    open_ends += [(chance * share, after) for share, after in outcomes if share]
                    break
                if len(rivals) > 1:
                    self._leave_line_for_swing(now, rivals)
                now.unsettled.difference_update(rivals)
            else:
                yield chance, now

    def _step(self, now: Snapshot, rivals: Sequence[Standby]) -> Outcomes:
        """The first that applies. The block that has been short longest has the first go at each."""
        for block in rivals:
            if outcomes := self._go_out(now, block) or self._switch_over(now, block):
                return outcomes
        if len(rivals) > 1:
            if outcomes := self._join_line_for_swing(now, rivals):
                return outcomes
            rivals = sorted(rivals, key=lambda block: now.state[block].turn or len(rivals) + 1)
        for step in (self._come_back, self._call, self._hand_back):
            for block in rivals:
                if outcomes := step(now, block):
                    return outcomes
        return []

    # The four steps. Hidden failures are found before a member is put to work, and the blocks in it respond to that.
    # So the second and the fourth may be taken up again, and the third is in two halves.

    def _go_out(self, now: Snapshot, block: Standby) -> Outcomes:
        """A member that is known to be down goes out."""
        roster: Roster = now.state[block]
        if not (failed := now.known.intersection(roster.working + roster.waiting)):
            return []
        roster = roster._replace(
            working=_without(roster.working, failed),
            waiting=_without(roster.waiting, failed),
            out=(*roster.out, *failed),
            called=None if roster.called in failed else roster.called,
        )
        return [(1.0, now.change({block: roster}))]

    def _come_back(self, now: Snapshot, block: Standby) -> Outcomes:
        """A member that is back takes a vacant place at once, or else waits."""
        roster: Roster = now.state[block]
        if now.known.issuperset(roster.out):
            return []
        back = sorted(set(roster.out) - now.known, key=self._place[block].__getitem__)
        if len(roster.working) < block.need and (member := self._first_free(now, back)):
            if found := self._finding(now, member):
                return [(1.0, now.change(found))]
            roster = roster._replace(
                working=(*roster.working, member), out=_without(roster.out, [member]), lost=max(roster.lost - 1, 0)
            )
            return [(1.0, now.change({block: roster}))]
        roster = roster._replace(waiting=self._line(block, (*roster.waiting, *back)), out=_without(roster.out, back))
        return [(1.0, now.change({block: roster}))]

    def _call(self, now: Snapshot, block: Standby) -> Outcomes:
        """For a vacant place the first in line is called, unless the switch is down."""
        roster: Roster = now.state[block]
        if len(roster.working) + roster.lost >= block.need or not (spare := self._first_free(now, roster.waiting)):
            return []
        if (switch := switch_part(block)) and switch in now.down:
            return [(1.0, now.change(found))] if (found := self._finding(now, switch)) else []
        call = {block: roster._replace(called=spare), **self._finding(now, spare)}
        return [
            (chance, now.copy().change(call | dict.fromkeys(failed, FOUND)))
            for failed, chance in _failures_to_start(now, self._trials(now, block, spare)).items()
        ]

    def _switch_over(self, now: Snapshot, block: Standby) -> Outcomes:
        """To a spare that was called and is up. If that fails it goes on waiting, and the place is lost."""
        roster: Roster = now.state[block]
        if (spare := roster.called) is None:
            return []
        outcomes = []
        if (chance := switch_chance(block)) < 1:
            failed = roster._replace(called=None, lost=roster.lost + 1)
            outcomes.append((1 - chance, now.copy().change({block: failed})))
        roster = roster._replace(
            working=(*roster.working, spare),
            waiting=_without(roster.waiting, [spare]),
            is_switching=switch_law(block) is not None,
            called=None,
        )
        return [*outcomes, (chance, now.change({block: roster}))]

    def _hand_back(self, now: Snapshot, block: Standby) -> Outcomes:
        """A waiting member takes over from the last listed working one, if it is listed before that."""
        roster: Roster = now.state[block]
        if block not in self._returning or len(roster.working) < block.need:
            return []
        place = self._place[block].__getitem__
        first = next((member for member in roster.waiting if member not in self._swings), None)
        last = max(roster.working, key=place)
        if first is None or place(first) > place(last):
            return []
        if found := self._finding(now, first):
            return [(1.0, now.change(found))]
        roster = roster._replace(
            working=(*_without(roster.working, [last]), first),
            waiting=self._line(block, (*_without(roster.waiting, [first]), last)),
        )
        return [(1.0, now.change({block: roster}))]

    def _line(self, block: Standby, members: tuple[Block, ...]) -> tuple[Block, ...]:
        return tuple(sorted(members, key=self._place[block].__getitem__)) if block in self._returning else members

    # Swing units

    def _first_free(self, now: Snapshot, members: Iterable[Block]) -> Block | None:
        """A swing unit that works for one block stays in the lines of the others, and is passed over."""
        swings = self._swings
        return next((own for own in members if own not in swings or not self.is_working(now, swings[own])), None)

    def _join_line_for_swing(self, now: Snapshot, rivals: Sequence[Standby]) -> Outcomes:
        """One of the blocks that have just fallen short comes next. Each has the same chance."""
        short = [block for block in rivals if block in now.known and not now.state[block].turn]
        turn = max(now.state[block].turn for block in rivals) + 1
        alike = defaultdict[Hashable, list[Snapshot]](list)
        for block in short:
            after = now.copy().change({block: now.state[block]._replace(turn=turn)})
            alike[after.key()].append(after)
        return [(len(like) / len(short), like[0]) for like in alike.values()]

    def _leave_line_for_swing(self, now: Snapshot, rivals: Sequence[Standby]) -> None:
        """The blocks that have all their members again leave it, and the rest move up."""
        short = sorted((block for block in rivals if block in now.known), key=lambda block: now.state[block].turn)
        turns = dict.fromkeys(rivals, 0) | {block: turn for turn, block in enumerate(short, 1)}
        now.change({b: now.state[b]._replace(turn=turn) for b, turn in turns.items() if turn != now.state[b].turn})

    # What is tried and found in a member

    def _finding(self, now: Snapshot, block: Block) -> dict[Block, object]:
        """Its hidden failures, found: its support systems' too, and those of its standby blocks' working members."""
        hidden: dict[Block, object] = {}
        in_use = [block]
        for own in in_use:
            parts, standbys = self._directly_in(own)
            hidden |= {part: FOUND for part in parts if is_hidden(now.state[part])}
            in_use += [member for standby in standbys for member in now.state[standby].working]
        return hidden

    def _trials(self, now: Snapshot, block: Standby, spare: Block) -> list[StartTrial]:
        """Every `start` that a call tries. A support system is not started, nor is anything in it."""
        operation, trials = self._operation, []
        called = [self._member[block, spare]]
        if block.start < 1 and operation.home[spare] is called[0]:
            if (spare, block.start) not in self._spare_trials:
                self._spare_trials[spare, block.start] = operation.start_trial(spare, block.start)
            trials.append(self._spare_trials[spare, block.start])
        for member in called:
            if member not in self._own_trials:
                self._own_trials[member] = operation.start_trials(member)
            trials += self._own_trials[member]
            for inner in self._directly_in(member.block)[1]:
                if operation.home[inner] is member:
                    called += [self._member[inner, working] for working in now.state[inner].working]
        return trials

    def _directly_in(self, block: Block) -> tuple[list[Block], list[Standby]]:
        """Its components, and its standby blocks, but nothing inside those."""
        if block not in self._contents:
            blocks = walk([block], lambda own: not isinstance(own, Standby))
            self._contents[block] = [own for own in blocks if isinstance(own, Component)], standby_blocks(blocks)
        return self._contents[block]


def _failures_to_start(now: Snapshot, trials: Sequence[StartTrial]) -> dict[frozenset[Block], float]:
    """The chance of each set of sound parts that they may be put down to."""
    chances = {frozenset[Block](): 1.0}
    for trial in trials:
        before, chances = chances, defaultdict(float)
        for failed, chance in before.items():
            chances[failed] += chance * trial.start
            for share, parts in trial.outcomes:
                sound = (part for part in parts if now.state[part] == SOUND)
                chances[failed.union(sound)] += chance * (1 - trial.start) * share
    return chances


def _without(members: tuple[Block, ...], some: Iterable[Block]) -> tuple[Block, ...]:
    return tuple(filterfalse(set(some).__contains__, members))
