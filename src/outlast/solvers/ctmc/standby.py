"""The rules of a standby block, for chains. The simulator has its own, and each checks the other."""

from collections import Counter
from collections.abc import Iterator, Sequence
from enum import IntEnum
from itertools import groupby
from typing import Any, NamedTuple

from outlast.model.arrangements import Standby, switch_chance
from outlast.solvers.ctmc.automata import FOUND, HIDDEN, ComponentAutomaton, Move, UnitAutomaton, joint_starts


class Role(IntEnum):
    WORKING = 0
    WAITING = 1
    OUT = 2


class Member(NamedTuple):
    """`kind` is the number of its automaton. Members that are interchangeable share one, and so are not told apart."""

    kind: int
    state: Any


class Roster(NamedTuple):
    """The members in each role. Those that wait are in the order in which they will be called."""

    working: tuple[Member, ...]
    waiting: tuple[Member, ...]
    out: tuple[Member, ...]

    def with_members(self, role: Role, members: tuple[Member, ...]) -> "Roster":
        return Roster._make(members if own is role else self[own] for own in Role)

    def without(self, role: Role, place: int) -> "Roster":
        return self.with_members(role, (*self[role][:place], *self[role][place + 1 :]))

    def joined_by(self, member: Member, role: Role) -> "Roster":
        return self.with_members(role, (*self[role], member))

    def canonical(self) -> "Roster":
        """Only among those that wait does order matter."""
        return Roster(tuple(sorted(self.working)), self.waiting, tuple(sorted(self.out)))


class Outcome(NamedTuple):
    """`jobs` are the repairs of the spares that were called and would not start."""

    chance: float
    roster: Roster
    jobs: tuple[int, ...] = ()


class StandbyAutomaton(UnitAutomaton):
    """A state is a `Roster`."""

    def __init__(self, block: Standby, members: Sequence[UnitAutomaton]) -> None:
        self._block, self._members = block, members
        self._kinds = list(dict.fromkeys(members))

    def starts(self) -> Iterator[tuple[float, Any]]:
        for chance, states in joint_starts(self._members):
            roster = Roster((), (), ())
            for place, (automaton, state) in enumerate(zip(self._members, states, strict=True)):
                member = Member(self._kinds.index(automaton), state)
                listed = Role.WORKING if place < self._block.need else Role.WAITING
                roster = roster.joined_by(member, Role.OUT if self._is_known_down(member) else listed)
            outcomes = [Outcome(chance, roster)]
            for _ in range(self._block.need - len(roster.working)):
                outcomes = [
                    Outcome(before.chance * after.chance, after.roster)
                    for before in outcomes
                    for after in self._call_for_spare(before.roster)
                ]
            for outcome in outcomes:
                yield outcome.chance, outcome.roster.canonical()

    def moves(self, state: Roster, speed: float) -> Iterator[Move]:
        for role in Role:
            own_speed = speed if role is Role.WORKING else speed * self._block.dormancy
            place = 0
            for member, run in groupby(state[role]):
                count = len(list(run))
                for rate, new_state, action in self._kinds[member.kind].moves(member.state, own_speed):
                    if not rate:
                        continue
                    total = rate * count if action.serves is None else rate  # a repair's rate is for each crew at it
                    for chance, roster, jobs in self._after(state, role, place, Member(member.kind, new_state)):
                        yield Move(total * chance, roster.canonical(), action._replace(brings=action.brings + jobs))
                place += count

    def _after(self, roster: Roster, role: Role, place: int, member: Member) -> Iterator[Outcome]:
        """What follows when the member at a place in a role passes into a new state."""
        failed = self._is_known_down(member)
        if failed == (role is Role.OUT):  # it keeps its role
            yield Outcome(1.0, roster.with_members(role, (*roster[role][:place], member, *roster[role][place + 1 :])))
        elif not failed:  # a repaired member fills a vacancy, or else waits last
            vacancy = len(roster.working) < self._block.need
            yield Outcome(1.0, roster.without(role, place).joined_by(member, Role.WORKING if vacancy else Role.WAITING))
        elif role is Role.WAITING:
            yield Outcome(1.0, roster.without(role, place).joined_by(member, Role.OUT))
        else:
            yield from self._call_for_spare(roster.without(role, place).joined_by(member, Role.OUT))

    def _call_for_spare(self, roster: Roster) -> Iterator[Outcome]:
        """Spares are tried in turn until one starts. If the switch-over to it fails, the place stays vacant."""
        chance, jobs = 1.0, tuple[int, ...]()
        while roster.waiting and chance:
            spare, others = roster.waiting[0], roster.without(Role.WAITING, 0)
            automaton = self._kinds[spare.kind]
            starts, repair = 1.0, tuple[int, ...]()
            if isinstance(automaton, ComponentAutomaton):
                starts = 0.0 if spare.state == HIDDEN else automaton.component.start
                repair = automaton.brings
            yield Outcome(chance * starts * switch_chance(self._block), others.joined_by(spare, Role.WORKING), jobs)
            yield Outcome(chance * starts * (1 - switch_chance(self._block)), roster, jobs)
            chance, jobs = chance * (1 - starts), jobs + repair
            roster = others.joined_by(Member(spare.kind, FOUND), Role.OUT)
        if chance:
            yield Outcome(chance, roster, jobs)

    def _is_known_down(self, member: Member) -> bool:
        automaton = self._kinds[member.kind]
        hidden = isinstance(automaton, ComponentAutomaton) and member.state == HIDDEN
        return bool(automaton.down(member.state)) and not hidden

    def down(self, state: Roster) -> int:
        vacancy = len(state.working) < self._block.need
        return vacancy or any(self._kinds[member.kind].down(member.state) for member in state.working)

    def jobs(self, state: Roster) -> Counter[int]:
        total = Counter[int]()
        for member, count in Counter(member for members in state for member in members).items():
            total.update({job: n * count for job, n in self._kinds[member.kind].jobs(member.state).items()})
        return total
