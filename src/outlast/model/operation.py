"""Who runs when, in a block with standby in it: members, support systems, swing units, and what a call tries.

This is only the layout. The rules by which members take turns are in `simulation/` and in `solvers/ctmc/`.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from outlast.laws import Exponential, Weibull
from outlast.model.arrangements import Group, Standby, Vote, in_series, standby_blocks
from outlast.model.block import Block, walk
from outlast.model.component import Component, law_when_new
from outlast.model.shared_failure import Exposed, SharedFailure
from outlast.model.structure import is_down_with


class Position(NamedTuple):
    """A place in the list of a standby block."""

    standby: Standby
    place: int

    @property
    def is_spare(self) -> bool:
        return self.place >= self.standby.need


@dataclass(frozen=True, eq=False)
class Member:
    """A block that takes turns. A swing unit has several `positions`, and works in one at a time.

    `outer` is the member that its standby block is in, if any.
    """

    block: Block
    positions: tuple[Position, ...]
    outer: "Member | None"

    @property
    def is_swing(self) -> bool:
        return len(self.positions) > 1

    @property
    def dormancy(self) -> float:
        return self.positions[0].standby.dormancy


class StartTrial(NamedTuple):
    """`block` starts with the chance `start`. Each of the `outcomes` of a failure has its chance, and its parts."""

    block: Block
    start: float
    outcomes: tuple[tuple[float, tuple[Component, ...]], ...]


class Operation:
    """`home` gives each block the innermost member that holds every use of it, and with which it runs and waits.

    A block that is used in several members, or outside them too, is a support system: its home is further out, or None.
    """

    def __init__(self, root: Block) -> None:
        self.blocks = walk([root])
        self.standbys = standby_blocks(self.blocks)
        self.home: dict[Block, Member | None] = {}
        self.member_at: dict[Position, Member] = {}
        uses: dict[Block, list[Position | Member | None]] = defaultdict(list, {root: [None]})
        for block in reversed(self.blocks):
            self.home[block] = home = self._home(block, uses.pop(block))
            members = len(block.of) if isinstance(block, Standby) else 0
            for place, part in enumerate(block.parts):
                uses[part].append(Position(block, place) if place < members else home)  # type: ignore[arg-type]

    def _home(self, block: Block, uses: list[Position | Member | None]) -> Member | None:
        if isinstance(block, SharedFailure):  # it strikes waiting members at full rate
            return None
        positions = [use for use in uses if isinstance(use, Position)]
        if len(positions) == len(uses) > 1 and all(position.is_spare for position in positions):
            outer = _innermost_around([self.home[position.standby] for position in positions])
            swing = Member(block, tuple(reversed(positions)), outer)
            self.member_at |= dict.fromkeys(positions, swing)
            return swing
        for position in positions:
            self.member_at[position] = Member(block, (position,), self.home[position.standby])
        return _innermost_around([self.member_at[use] if isinstance(use, Position) else use for use in uses])

    def members_of(self, standby: Standby) -> list[Member]:
        return [self.member_at[Position(standby, place)] for place in range(len(standby.of))]

    @cached_property
    def members(self) -> list[Member]:
        """Each once, the inner ones first."""
        return list(dict.fromkeys(member for standby in self.standbys for member in self.members_of(standby)))

    def around(self, block: Block) -> Iterator[Member]:
        """The members that must all work for a block to run, from the innermost out."""
        return _outwards(self.home[block])

    def returns_to_primary(self, standby: Standby) -> bool:
        """A block that borrows a swing unit gives it back, so it always does."""
        return bool(standby.return_to_primary) or any(member.is_swing for member in self.members_of(standby))

    def directly_in(self, member: Member) -> list[Block]:
        """Its blocks, support systems too, down to any standby blocks but not inside them."""
        return walk([member.block], lambda block: not isinstance(block, Standby))

    def supports_of(self, member: Member) -> list[Block]:
        """The blocks directly in it that are not its own."""
        return [block for block in self.directly_in(member) if self.home[block] is not member]

    def inner_members(self, member: Member) -> Iterator[tuple[Member, tuple[Member, ...]]]:
        """It, and those of the standby blocks in it, each with the members that must work for it to be in use there."""
        waiting: list[tuple[Member, tuple[Member, ...]]] = [(member, ())]
        seen = {member}
        while waiting:
            outer, chain = waiting.pop()
            yield outer, chain
            for standby in standby_blocks(self.directly_in(outer)):
                waiting += [(inner, (*chain, inner)) for inner in self.members_of(standby) if inner not in seen]
                seen.update(self.members_of(standby))

    def start_trials(self, member: Member) -> list[StartTrial]:
        """For each `start` of its own. When it is called, so are the working members of any standby block in it."""
        return [
            self.start_trial(block, block.start)
            for block in self.directly_in(member)
            if isinstance(block, Component | Group)
            and block.start < 1
            and not isinstance(block, Standby)
            and self.home[block] is member
        ]

    def start_trial(self, block: Block, start: float) -> StartTrial:
        """A failure to start is put down to a part that the block cannot run without, by the parts' failure rates.

        If it has no such part, they all fail. With no components of its own it has no outcomes.
        """
        home = self.home[block]

        def own(blocks: list[Block]) -> list[Component]:
            parts = [part for part in blocks if isinstance(part, Component) and not isinstance(part, SharedFailure)]
            return [part for part in parts if any(member is home for member in self.around(part))]

        every, in_line = tuple(own(walk([block]))), set(vital_to(block))
        if not (vital := [part for part in every if part in in_line or is_down_with(block, {part}, in_order=False)]):
            return StartTrial(block, start, ((1.0, every),) if every else ())
        weights = [1 / (law_when_new(part).mean or math.inf) for part in vital] if len(vital) > 1 else [1.0]
        if not any(weights):
            weights = [1.0] * len(vital)
        total = math.fsum(weights)
        return StartTrial(
            block, start, tuple((w / total, (part,)) for w, part in zip(weights, vital, strict=True) if w)
        )

    @cached_property
    def ranks(self) -> dict[Standby, int]:
        """A block responds to an event after those of lower rank, which are in it. Those with a swing unit tie."""
        height: dict[Block, int] = defaultdict(int)
        swings = [member for member in self.members if member.is_swing]
        for _ in range(len(swings) + 1):
            for block in self.blocks:
                below = max((height[part] for part in block.parts), default=0)
                height[block] = max(height[block], below + isinstance(block, Standby))
            for swing in swings:
                sharing = [position.standby for position in swing.positions]
                height |= dict.fromkeys(sharing, max(height[standby] for standby in sharing))
        return {standby: height[standby] for standby in self.standbys}


def vital_to(block: Block) -> list[Block]:
    """The block, and those in series in it, whose failure is its own."""

    def is_series(own: Block) -> bool:
        return in_series(own) or isinstance(own, Exposed) or (isinstance(own, Vote) and own.need == len(own.of))

    return walk([block], is_series)


def start_of(member: Block) -> float:
    """The chance that nothing in series in a member fails to start."""
    return math.prod(
        block.start
        for block in vital_to(member)
        if isinstance(block, Component | Group) and not isinstance(block, Standby)
    )


def partly_started(member: Block, dormancy: float = 0.0) -> Block | None:
    """A block in a member whose failure to start need not fail the member, so that `start_of` does not tell all.

    The spares of a standby block in it count too, if one of them may be working by the time that the member is called.
    """
    vital, waiting = set(vital_to(member)), [member]
    while waiting:
        for block in walk([waiting.pop()], lambda block: not isinstance(block, Standby)):
            if isinstance(block, Standby):
                first = block.of[: block.need]
                waiting += block.of if dormancy or any(map(_may_fail_while_cold, walk(first))) else first
            elif block not in vital and isinstance(block, Component | Group) and block.start < 1:
                return block
    return None


def _may_fail_while_cold(block: Block) -> bool:
    if not isinstance(block, Component) or isinstance(block.law, Exponential | Weibull):
        return isinstance(block, SharedFailure)
    return isinstance(block, SharedFailure) or block.law.unreliability(0.0) > 0


def _outwards(member: Member | None) -> Iterator[Member]:
    while member is not None:
        yield member
        member = member.outer


def _innermost_around(members: list[Member | None]) -> Member | None:
    """The innermost member that is, or holds, each of these."""
    first, *others = dict.fromkeys(members)
    if not others:
        return first
    holders = [set(_outwards(member)) for member in others]
    return next((outer for outer in _outwards(first) if all(outer in own for own in holders)), None)
