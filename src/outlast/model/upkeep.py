"""What every engine needs to know of a repaired system before it starts."""

import math
from collections.abc import Callable, Mapping
from functools import partial

from outlast._base.errors import InputError, at, suggest
from outlast._base.messages import msg
from outlast.laws.traits import is_life
from outlast.model.arrangements import Group, Standby, Vote, standby_blocks, switch_law, switch_part
from outlast.model.block import Block, changed, substituted, walk
from outlast.model.chain import Markov
from outlast.model.component import Component, age_of, is_replaced, law_when_new, unplanned_keys
from outlast.model.detection import can_hide
from outlast.model.operation import Operation
from outlast.model.repair import RepairPolicy, serves


def is_repairable(blocks: list[Block]) -> bool:
    """Whether anything among the blocks comes back from failure, or is renewed before it."""
    return any(map(_comes_back, blocks))


def _comes_back(block: Block) -> bool:
    if isinstance(block, Component):
        return block.repair_law is not None or is_replaced(block)
    if isinstance(block, Standby):
        return bool(block.spares and switch_law(block)) or bool(block.reserve)
    return isinstance(block, Markov) and block.recovers


def as_operated(system: Block, blocks: list[Block]) -> Block:
    """Without idle standby or unplanned upkeep, and with what never waits, and is evident at work, as monitored."""
    system = _without_unplanned_upkeep(without_idle_standby(system, blocks), blocks)
    if not any(isinstance(block, Component) and block.evident_when_working for block in blocks):
        return system
    operation = Operation(system)
    evident: dict[Block, Callable[[Block], Block]] = {
        block: partial(changed, coverage=1.0, evident_when_working=None)
        for block in operation.blocks
        if isinstance(block, Component) and block.evident_when_working and operation.home[block] is None
    }
    return substituted(system, evident) if evident else system


def _without_unplanned_upkeep(system: Block, blocks: list[Block]) -> Block:
    """So no engine meets the time or the price of a replacement or a test that never comes."""

    def without(keys: list[str], block: Block) -> Block:
        return changed(block, **dict.fromkeys(keys))

    components = (block for block in blocks if isinstance(block, Component))
    bare: dict[Block, Callable[[Block], Block]] = {
        component: partial(without, keys) for component in components if (keys := unplanned_keys(component))
    }
    return substituted(system, bare) if bare else system


def without_idle_standby(system: Block, blocks: list[Block]) -> Block:
    """A standby block in which nothing waits, or waiting changes nothing, is a vote."""
    if not (idle := [block for block in standby_blocks(blocks) if is_idle(block)]):
        return system
    swings = [member for member in Operation(system).members if member.is_swing]
    sharing = {position.standby for member in swings for position in member.positions}
    votes: dict[Block, Callable[[Block], Block]] = {block: _as_vote for block in idle if block not in sharing}
    return substituted(system, votes) if votes else system


def is_idle(block: Standby) -> bool:
    if block.reserve or (switch_part(block) and not block.spares):
        return False
    if not block.spares:
        return True
    if not block.dormancy == block.switch == block.start == 1 or switch_law(block):
        return False
    parts = [part for part in walk(block.of) if isinstance(part, Component | Group)]
    return not any(part.start < 1 or can_hide(part) or _is_interrupted(part) for part in parts)


def _is_interrupted(block: Block) -> bool:
    """Whether it may be down while it switches over, which is no reason for a block around it to do so."""
    return isinstance(block, Standby) and switch_law(block) is not None


def _as_vote(block: Block) -> Block:
    assert isinstance(block, Standby)
    return changed(Vote(block.of, need=block.need, partial_output=block.partial_output), name=block.name)


_SHORTER = (
    ("test_duration", "test_interval"),
    ("replace_time", "replace_every"),
    ("test_interval", "full_test_interval"),
)


def check_upkeep(policy: RepairPolicy, components: dict[str, Component]) -> None:
    """What can be judged only in a model, where all times are in one unit and all names are known."""
    for component in components.values():
        if component.test_interval or component.replace_time or component.age or component.trade:
            with at(component._place):
                _check_component(policy, component)
    if policy.spares:
        with at("spares"):
            _check_pools(policy, components)


def _check_component(policy: RepairPolicy, component: Component) -> None:
    name = component.name
    for short, long in _SHORTER:
        if (getattr(component, short) or 0) >= (getattr(component, long) or math.inf):
            raise InputError(
                msg('the {short} of "{name}" is not below its {long}. Shorten it.', name=name, short=short, long=long)
            )
    check_age(component)
    if component.trade and isinstance(policy.crews, Mapping) and component.trade not in policy.crews:
        raise InputError(
            msg(
                'the trade "{trade}" of "{name}" has no crews. {remedy}',
                trade=component.trade, name=name, remedy=suggest(component.trade, policy.crews),
            )
        )  # fmt: skip


def check_age(component: Component) -> None:
    if component.age:
        law = law_when_new(component)
        if not is_life(law) or law.log_reliability(age_of(component)) == -math.inf:
            raise InputError(
                msg('by its life, "{name}" cannot be sound at its age. Check the two.', name=component.name)
            )


def _check_pools(policy: RepairPolicy, components: dict[str, Component]) -> None:
    known = components | {name.partition("#")[0]: component for name, component in components.items()}
    for name in (name for pool in policy.spares for name in pool.of):
        if name not in known:
            remedy = suggest(name, known)
            raise InputError(
                msg('a spare pool serves "{name}", which the system lacks. {remedy}', name=name, remedy=remedy)
            )
        if known[name].repair_law is None:
            raise InputError(msg('a spare pool serves "{name}", which has no repair. Give it an mttr.', name=name))
    for component in components.values():
        if sum(serves(pool, component) for pool in policy.spares) > 1:
            raise InputError(msg('"{name}" draws on two spare pools. Keep it in one.', name=component.name))
