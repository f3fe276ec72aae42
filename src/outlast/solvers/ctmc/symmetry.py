"""Which blocks of a module are interchangeable, so that states which differ only by swapping them can be lumped.

Two blocks may be swapped if they are alike, share the same parts with the rest, and stand alike in the same blocks.
Where a rule goes by the written order, they must also be neighbours in it, and have only one way of being up.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from outlast.model.arrangements import Gate, Parallel, Series, Standby, Vote
from outlast.model.block import Block, walk
from outlast.model.component import Component
from outlast.model.detection import can_hide
from outlast.model.likeness import shape
from outlast.model.operation import Operation, vital_to
from outlast.model.shared_failure import Exposed
from outlast.model.upkeep import is_repairable
from outlast.solvers.ctmc.crews import Crews
from outlast.solvers.features import fields_of


class Symmetry:
    """`label` is equal for blocks that some swaps turn into each other.

    A block's `owner` is the innermost one that holds every use of it: its immediate dominator.

    Neighbours in a listed order are all one to the block, but the earlier does more of the work. With `by_part` they
    are kept apart, and `blurs_parts` says whether any were not.
    """

    def __init__(self, operation: Operation, crews: Crews, *, by_part: bool = False) -> None:
        self._operation, self._crews, self._by_part, self.blurs_parts = operation, crews, by_part, False
        blocks = operation.blocks
        self.number = {block: number for number, block in enumerate(blocks)}
        self.uses: dict[Block, list[tuple[Block, int]]] = {block: [] for block in blocks}
        """Each block that it is a part of, with its place there."""
        for block in blocks:
            for place, part in enumerate(block.parts):
                self.uses[part].append((block, place))
        self.owner: dict[Block, Block] = {}
        self.owned: dict[Block, list[Block]] = {block: [] for block in blocks}
        for block in reversed(blocks[:-1]):
            self.owner[block] = self._holding([user for user, _ in self.uses[block]])
        for block in blocks[:-1]:
            self.owned[self.owner[block]].append(block)
        self.label = dict(self.number)
        for first, *others in self._classes():  # the inner ones first, so that their labels are ready to be copied
            for other in others:
                for own, like in zip(walk([first]), walk([other]), strict=True):
                    self.label[like] = self.label[own]

    def _holding(self, blocks: Sequence[Block]) -> Block:
        holder, *others = blocks
        for other in others:
            while other is not holder:
                if self.number[other] < self.number[holder]:
                    other = self.owner[other]
                else:
                    holder = self.owner[holder]
        return holder

    def _private(self, block: Block) -> list[Block]:
        """The block, and all that is used only in it."""
        found = [block]
        for own in found:
            found += self.owned[own]
        return found

    def is_simple(self, block: Block) -> bool:
        """Whether it has only one way of being up, and is known to be down as soon as anything of its own fails."""
        return self._is_series(block) and not any(map(can_hide, walk([block])))

    def _is_series(self, block: Block) -> bool:
        vital = set(vital_to(block))
        return all(own in vital and (isinstance(own, Exposed) or not own.is_dynamic) for own in self._private(block))

    def _classes(self) -> Iterator[list[Block]]:
        for owner in self._operation.blocks:
            placed_alike = defaultdict(list)
            for block in self.owned[owner]:
                placed_alike[self._standing(block)].append(block)
            for blocks in (blocks for blocks in placed_alike.values() if len(blocks) > 1):
                alike = defaultdict(list)
                for block in blocks:
                    alike[self._shape(block)].append(block)
                for like in alike.values():
                    for run in self._by_listed_order(like):
                        yield from self._by_turn_for_crews(run)

    def _standing(self, block: Block) -> Hashable:
        uses = self.uses[block]
        if len(uses) > 1 and any(isinstance(user, Standby) for user, _ in uses):
            return block
        return tuple((user, None if _is_like_the_others(user, place) else place) for user, place in uses)

    def _shape(self, block: Block) -> Hashable:
        if isinstance(block, Component):
            return self._crews.kind(block)
        private = set(self._private(block))

        def keys_of(part: Block) -> dict[str, Any]:
            if part not in private:
                return {"": self.number[part]}
            if isinstance(part, Component):
                return {"": self._crews.kind(part)}
            return {field.key: getattr(part, field.key) for field in fields_of(type(part))}

        return shape(block, keys_of)

    def _by_listed_order(self, like: list[Block]) -> list[list[Block]]:
        """It counts in a standby block that returns to its primaries, or whose members can come back together."""
        standby = self.uses[like[0]][0][0]
        if not isinstance(standby, Standby) or len(like) == 1:
            return [like]
        shared = set(walk(standby.of)).difference(*map(self._private, standby.of))
        if not (self._operation.returns_to_primary(standby) or is_repairable(list(shared))):
            return [like]
        if self._by_part or not self.is_simple(like[0]):
            return []
        self.blurs_parts = True
        return _neighbours({block: self.uses[block][0][1] for block in like})

    def _by_turn_for_crews(self, like: list[Block]) -> list[list[Block]]:
        """A line does not tell interchangeable components apart, so those that are in it must be in like states."""
        turn = self._crews.turn
        if len(like) == 1 or turn.keys().isdisjoint(self._private(like[0])):
            return [like]
        parts = {block: [own for own in self._private(block) if not own.parts] for block in like}
        if len(parts[like[0]]) > 1 or not self._is_series(like[0]):
            return []
        return _neighbours({block: turn[parts[block][0]] for block in like}) if self._join_at_once else [like]

    @cached_property
    def _join_at_once(self) -> bool:
        """Whether several failures can be found at one instant."""
        return any(
            isinstance(block, Exposed) or can_hide(block) or (block.parts and getattr(block, "start", 1) < 1)
            or (isinstance(block, Component) and block.start < 1)
            for block in self._operation.blocks
        )  # fmt: skip


def _is_like_the_others(block: Block, place: int) -> bool:
    """Whether this is one of the places in a block that are all alike. A standby block keeps a roster of them."""
    if isinstance(block, Gate):
        return not block.is_dynamic
    return isinstance(block, Series | Parallel | Vote | Standby) and place < len(block.of)


def _neighbours(places: Mapping[Block, int]) -> list[list[Block]]:
    """The blocks in runs of successive places."""
    runs = defaultdict(list)
    for count, block in enumerate(sorted(places, key=places.__getitem__)):
        runs[places[block] - count].append(block)
    return list(runs.values())
