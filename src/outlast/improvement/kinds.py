"""Which members of a group are of one kind, so that a copy of any of them would do for a spare."""

from collections.abc import Hashable

from outlast._base.arguments import parameters
from outlast.model.arrangements import Parallel, Vote, standby_blocks
from outlast.model.block import Block, walk
from outlast.model.common_cause import is_member
from outlast.model.component import LIFE_KEYS, REPAIR_KEYS, Component, as_new, law_when_new
from outlast.model.detection import coverage_of
from outlast.model.likeness import shape
from outlast.model.model import Model
from outlast.model.repair import serves

_IN_THE_LAWS, _NO_BEARING = (*LIFE_KEYS, *REPAIR_KEYS, "at", "factors"), ("name", "description", "age", "capacity")
_WITH_REPAIR = tuple(key for key in parameters(Component) if key not in (*_IN_THE_LAWS, *_NO_BEARING))
"""Every other key counts, so that one which is added later does too."""


class Kinds:
    """For a model as it is `repaired`, or else for a mission, on which its upkeep has no bearing."""

    def __init__(self, model: Model, *, repaired: bool) -> None:
        self._groups, self._pools = model.common_cause, model.repair.spares if repaired else ()
        self._repaired, self._has_calls = repaired, bool(standby_blocks(model.blocks))

    def of(self, member: Block) -> Hashable:
        """Equal for members whose new copies are the same in all that bears on the goal, and in their price."""
        if not isinstance(member, Component):
            return self.with_names(as_new(member))
        kind = law_when_new(member), member.cost, self._ties(member)
        if self._repaired:
            return kind, member.repair_law, *(getattr(member, key) for key in _WITH_REPAIR)
        splits_by_coverage = any(own.beta_detected is not None and is_member(member, own) for own in self._groups)
        return kind, self._has_calls and member.start, splits_by_coverage and coverage_of(member)

    def with_names(self, block: Block) -> Hashable:
        """Equal for copies of one block that are in the same groups and pools."""
        is_tied = self._groups or self._pools
        return shape(block), is_tied and tuple(
            self._ties(part) for part in walk([block]) if isinstance(part, Component)
        )

    def _ties(self, part: Component) -> tuple[bool, ...]:
        return *(is_member(part, group) for group in self._groups), *(serves(pool, part) for pool in self._pools)

    def takes_members(self, block: Block) -> bool:
        """A standby block takes more of its last spare, and a parallel or voting block more of its like members."""
        if not isinstance(block, Parallel | Vote):
            return bool(standby_blocks([block]))
        first = self.of(block.of[0])
        return all(self.of(member) == first for member in block.of[1:])
