"""Turning standby blocks into the kernel's records: their members, their positions, and what a call looks at."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate

from outlast.model.arrangements import Standby, switch_chance, switch_law, switch_part
from outlast.model.block import Block, walk
from outlast.model.detection import can_hide
from outlast.model.operation import Member, Operation, Position, StartTrial
from outlast.simulation import records as r
from outlast.simulation.tables import Row, Tables


def position_numbers(standbys: Sequence[Standby]) -> dict[Position, int]:
    positions = [Position(standby, place) for standby in standbys for place in range(len(standby.of))]
    return {position: number for number, position in enumerate(positions)}


class StandbyTables:
    """`home` numbers the member with which each part runs and waits, if there is one."""

    def __init__(self, operation: Operation, tables: Tables) -> None:
        self._operation, self._tables = operation, tables
        self._positions = position_numbers(operation.standbys)
        self.member_numbers = {member: number for number, member in enumerate(operation.members)}
        self.home: dict[int, int] = {}
        self._own_parts: dict[Member, list[int]] = defaultdict(list)
        for unit, i in tables.number_of.items():
            for member in operation.around(unit):
                self.home.setdefault(i, self.member_numbers[member])
                self._own_parts[member].append(i)
        self.checks: list[Row] = []
        self.positions: list[Row] = []
        self.members = [self._member(member) for member in operation.members]
        self.standbys = [self._standby(standby, number) for number, standby in enumerate(operation.standbys)]

    def _member(self, member: Member) -> Row:
        parts = self._own_parts[member]
        return {
            "dormancy": member.dormancy,
            "first_role": r.WAITING if member.positions[0].is_spare else r.WORKING,
            "outer": -1 if member.outer is None else self.member_numbers[member.outer],
            "flow": -1,
            "first": min(parts, default=0),
            "last": max(parts, default=-1) + 1,
        }

    def _standby(self, standby: Standby, number: int) -> Row:
        tables, first = self._tables, len(self.positions)
        self.positions += [self._position(Position(standby, place), number) for place in range(len(standby.of))]
        row = {
            "node": tables.literals.bare[standby] >> 1,
            "known_node": tables.known_node(standby),
            "need": standby.need,
            "first": first,
            "last": len(self.positions),
            "returns": self._operation.returns_to_primary(standby),
            "switch": switch_chance(standby),
            "switch_down": -1,
            "switch_law": tables.law(switch_law(standby)),
        }
        if switch_law(standby):
            row["clock"] = tables.timer(r.SWITCH_OVER, number)
        if switch := switch_part(standby):
            row["switch_down"], row["switch_known"] = self._watchers(switch, number)
            row["first_check"] = len(self.checks)
            self._add_search(walk([switch]), ())
            row["last_check"] = len(self.checks)
        return row

    def _watchers(self, block: Block, standby: int) -> tuple[int, int]:
        """Of whether it is down, and of whether that is known."""
        tables, down, known = self._tables, self._tables.literals.down[block], self._tables.literals.known[block]
        watcher = tables.watcher(r.BLOCK_WATCHER, down, standby)
        return watcher, watcher if known == down else tables.watcher(r.BLOCK_WATCHER, known, standby)

    def _position(self, position: Position, standby: int) -> Row:
        operation = self._operation
        member = operation.member_at[position]
        ring = member.positions
        row = {
            "member": self.member_numbers[member],
            "standby": standby,
            "next_position": self._positions[ring[(ring.index(position) + 1) % len(ring)]],
            "flow": -1,
            "first_check": len(self.checks),
        }
        row["down"], row["known"] = self._watchers(member.block, standby)
        in_use = list(operation.inner_members(member))
        for inner, guards in in_use:
            self._add_search(operation.directly_in(inner), guards)
        row["first_start"] = len(self.checks)
        if position.standby.start < 1 and operation.home[member.block] is member:
            self._add_start(operation.start_trial(member.block, position.standby.start), ())
        for inner, guards in in_use:
            for trial in operation.start_trials(inner):
                if any(outer is member for outer in operation.around(trial.block)):
                    self._add_start(trial, guards)
        return row | {"last_check": len(self.checks)}

    def _add_search(self, blocks: Iterable[Block], guards: Sequence[Member]) -> None:
        if hiding := [(block, 0.0, 1.0) for block in blocks if can_hide(block)]:
            self.checks.append(self._tables.linked(hiding) | self._guarded(guards))

    def _add_start(self, trial: StartTrial, guards: Sequence[Member]) -> None:
        ends = [*accumulate((chance for chance, _ in trial.outcomes[:-1]), initial=0.0), 1.0]
        links = [(part, ends[k], ends[k + 1]) for k, (_, parts) in enumerate(trial.outcomes) for part in parts]
        self.checks.append({"start": trial.start} | self._tables.linked(links) | self._guarded(guards))

    def _guarded(self, guards: Sequence[Member]) -> Row:
        return self._tables.list_of((self.member_numbers[member] for member in guards), "guard")
