"""A module: a block that shares no state with the rest of the system, under a repair policy."""

from collections.abc import Callable, Hashable, Iterable
from functools import cache, cached_property, partial
from operator import attrgetter
from typing import Any

import numpy as np

from outlast._base.arguments import parameters
from outlast.model.arrangements import Group, Standby, standby_blocks
from outlast.model.block import Block, changed, rebuilt, substituted, walk
from outlast.model.chain import Markov
from outlast.model.component import REPAIR_KEYS, Component
from outlast.model.likeness import shape
from outlast.model.operation import Operation, start_of
from outlast.model.repair import RepairPolicy, spares_taken
from outlast.model.shared_failure import Covered
from outlast.model.upkeep import without_idle_standby
from outlast.solvers.features import (
    ACCOUNTING_KEYS,
    LAW_KEYS,
    SHARED_UPKEEP_KEYS,
    STANDBY_UPKEEP_KEYS,
    UPKEEP_KEYS,
    Feature,
    Features,
    Origin,
    features_of,
    fields_of,
)

NO_REPAIR = RepairPolicy()
"""The policy of a module in which nothing is repaired."""


class Module:
    def __init__(self, block: Block, policy: RepairPolicy) -> None:
        self.block, self.policy = block, policy
        self.features = features_of(walk([block]) if block.parts else [block], policy)

    @cached_property
    def outer_features(self) -> Features:
        """Those of its outermost block and the components right in it, for a solver that is given the other lives."""
        components = [part for part in self.block.parts if isinstance(part, Component)]
        found = features_of([*components, self.block], self.policy)
        for member in (member for member in self.block.parts if start_of(member) < 1):
            found.setdefault(Feature.START_FAILURE, Origin(member, "start"))
        return found

    @property
    def is_component(self) -> bool:
        return isinstance(self.block, Component)

    @property
    def component(self) -> Component:
        assert isinstance(self.block, Component)
        return self.block


def signature(block: Block, policy: RepairPolicy) -> Hashable:
    """Equal for modules that behave alike under one policy, whatever their names and costs."""

    def keys_of(part: Block) -> dict[str, Any]:
        if isinstance(part, Component):
            return {"": _component_signature(part, policy)}
        return {field.key: getattr(part, field.key) for field in fields_of(type(part))}

    return _component_signature(block, policy) if isinstance(block, Component) else shape(block, keys_of)


def _component_signature(component: Component, policy: RepairPolicy) -> Hashable:
    kind: type = type(component)
    return _behaviour(kind)(component), *[spares_taken(pool, component) for pool in policy.spares]


@cache
def _behaviour(kind: type) -> Callable[[Component], Hashable]:
    """The two laws stand for all the ways of giving them."""
    in_laws = (*LAW_KEYS, *REPAIR_KEYS)
    return attrgetter(
        "__class__", "law", "repair_law", *(field.key for field in fields_of(kind) if field.key not in in_laws)
    )


def is_twin_standby(module: Module) -> bool:
    """Whether it is a standby block of two like members."""
    members = module.block.parts
    if not standby_blocks([module.block]) or len(members) != 2:
        return False
    return signature(members[0], module.policy) == signature(members[1], module.policy)


def without_upkeep(block: Block) -> Block:
    """The block in a mission without repair, tests or replacements, in which whatever fails stays failed."""

    operation = Operation(block)
    never_called = {
        part for part in operation.blocks if not any(member.positions[0].is_spare for member in operation.around(part))
    }

    def bare(old: Block, part: Block) -> Block:
        if isinstance(part, Standby):
            return _without(part, STANDBY_UPKEEP_KEYS)
        if isinstance(part, Covered):
            return part.of[0]
        if isinstance(part, Markov):
            return _absorbing(part)
        if not isinstance(part, Component | Group):
            return part
        return _without(part, [*UPKEEP_KEYS, *SHARED_UPKEEP_KEYS, *["start"] * (old in never_called)])

    block = substituted(block, {part: partial(bare, part) for part in operation.blocks})
    return without_idle_standby(block, walk([block]))


def _absorbing(block: Markov) -> Markov:
    """It stays in a down state, and in an up state from which it can never fail, where a simulation would never end."""
    chain = block.chain
    safe = chain.lasting & ~np.isin(chain.classes, chain.classes[~block.is_up])
    if not block.recovers and not safe[chain.source].any():
        return block
    moving = {state for state in block.up if not safe[block.states[state]]}
    return changed(block, transitions=tuple((a, b, rate if a in moving else 0.0) for a, b, rate in block.transitions))


def without_accounting(block: Block) -> Block:
    """The block with no costs or capacities, which no solver is asked about."""
    return rebuilt([block], lambda part: _without(part, ACCOUNTING_KEYS))[block]


def _without(block: Block, keys: Iterable[str]) -> Block:
    """With those of some keys that it has back at their defaults."""
    known = parameters(type(block))
    given = {key: known[key].default for key in keys if key in known and getattr(block, key) != known[key].default}
    return changed(block, **given) if given else block
