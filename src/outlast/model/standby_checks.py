"""What a standby block cannot have, and what it can but is unlikely to be meant."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator

from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.laws.deterministic import Constant
from outlast.model.arrangements import Group, Standby, Vote, standby_blocks, switch_law, switch_part
from outlast.model.block import Block, place_of, stem, walk
from outlast.model.component import Component, is_perfect
from outlast.model.detection import can_hide, coverage_of
from outlast.model.labels import kind_label, listed
from outlast.model.likeness import shape
from outlast.model.operation import Member, Operation
from outlast.model.upkeep import is_idle, is_repairable


def check_standby(system: Block, blocks: list[Block]) -> None:
    if not standby_blocks(blocks):
        return
    operation = Operation(system)
    for standby in operation.standbys:
        if len(set(standby.parts)) < len(standby.parts):
            twice = next(part for part in standby.parts if standby.parts.count(part) > 1)
            raise InputError(
                msg('"{name}" is twice in one standby block. Use copies, or another name.', name=kind_label(twice)),
                place_of(standby),
            )
    for member in operation.members:
        if member.is_swing:
            _check_swing(operation, member)
        trials = operation.start_trials(member)
        if operation.home[member.block] is member and any(position.standby.start < 1 for position in member.positions):
            trials.append(operation.start_trial(member.block, 0.0))
        for trial in (trial for trial in trials if not trial.outcomes):
            raise InputError(
                msg(
                    '"{name}" has no component of its own to which a failure to start can be put down. Remove start, or'
                    " put a component with it in series.",
                    name=kind_label(trial.block),
                ),
                place_of(trial.block),
            )


def _check_swing(operation: Operation, swing: Member) -> None:
    name, sharing = kind_label(swing.block), [position.standby for position in swing.positions]
    if len({standby.dormancy for standby in sharing}) > 1:
        raise InputError(
            msg('the blocks that share the spare "{name}" differ in dormancy. Give them the same.', name=name),
            place_of(sharing[-1]),
        )
    if any(operation.home[standby] is not swing.outer for standby in sharing) or not set(sharing).isdisjoint(
        walk(part for standby in sharing for part in standby.parts)
    ):
        raise InputError(
            msg(
                'the blocks that share the spare "{name}" are in each other, or in different members of another standby'
                " block. Give each a spare of its own.",
                name=name,
            ),
            place_of(sharing[-1]),
        )


def standby_cautions(system: Block, blocks: list[Block], with_spares: bool) -> Iterator[str]:
    components = [block for block in blocks if isinstance(block, Component)]
    if not standby_blocks(blocks):
        yield from _idle_keys(blocks, set(blocks) if with_spares else set(), set())
        return
    operation = Operation(system)
    repaired: set[Block] = set()
    for block in blocks:
        if is_repairable([block]) or not repaired.isdisjoint(block.parts):
            repaired.add(block)

    def inside(holds: Callable[[Member], bool]) -> set[Block]:
        """The blocks that have such a member around them."""
        members: set[Member | None] = set()
        for member in reversed(operation.members):
            if member.outer in members or holds(member):
                members.add(member)
        return {block for block in blocks if operation.home[block] in members}

    def may_be_called(member: Member) -> bool:
        """One that works from the start may come to wait once it is repaired."""
        returns = member.positions[0].standby.return_to_primary
        return _waits(member) or (_takes_turns(member) and not returns and member.block in repaired)

    waiting = inside(_waits)
    yield from _idle_keys(blocks, set(blocks) if with_spares else inside(may_be_called), inside(_takes_turns))
    if unlike := [standby for standby in operation.standbys if _may_not_return(operation, standby)]:
        yield msg(
            "In {names} the members are unlike, and a spare goes on working after the first is repaired. Set"
            " return_to_primary to true if it hands back, or to false if this is meant.",
            names=listed(unlike),
        )
    if unseen := [c for c in components if c in waiting and c.test_interval and _may_stay_unseen(c)]:
        yield msg(
            "A failure of {names} stays hidden until the next test even while it works. Set evident_when_working to"
            " true if it would be noticed, or to false if this is meant.",
            names=listed(unseen),
        )
    ageless = inside(lambda member: _waits(member) and not member.dormancy)
    if idle := [c for c in components if c in ageless and c.test_interval and c.evident_when_working]:
        yield msg(
            "With a dormancy of 0, {names} cannot fail by itself while it waits, so its tests find no such failure."
            " Give its standby block a dormancy.",
            names=listed(idle),
        )
    cold = inside(lambda member: _waits(member) and member.dormancy < 1)
    fixed = [c for c in components if c in cold and isinstance(c.law, Constant)]
    if fixed := [c for c in fixed if not is_perfect(c) and stem(c.name) != "voter"]:
        yield msg(
            "The fixed reliability or probability of {names} is the same in standby as at work, so waiting cold gains"
            " nothing. If it is that of a mission, add the mission's length as at.",
            names=listed(fixed),
        )
    if running := [m.block for m in operation.members if _waits(m) and operation.home[m.block] is not m]:
        yield msg(
            "{names} is listed as a spare and is also used elsewhere, so it always runs. For a unit that waits, use"
            " copies or another name.",
            names=listed(running),
        )
    if lent := _in_spares_of_several(operation):
        yield msg(
            "{names} is inside the spares of several standby blocks, so it is a support system: it always runs, and"
            " serves them all at once. If it can serve only one, list it by itself as their spare.",
            names=listed(lent),
        )
    for standby in operation.standbys:
        yield from _of_block(operation, standby)


def _in_spares_of_several(operation: Operation) -> list[Block]:
    """Support systems that no primary needs, and that may have been meant for swing units."""
    users: dict[Block, list[Member]] = defaultdict(list)
    for member in operation.members:
        supports = operation.supports_of(member)
        for support in set(supports).difference([member.block], *(block.parts for block in supports)):
            users[support].append(member)
    return [
        block
        for block in operation.blocks
        if all(map(_waits, users[block])) and len({member.positions[0].standby for member in users[block]}) > 1
    ]


def mission_cautions(blocks: list[Block]) -> Iterator[str]:
    """For the figures of a mission without repair, in which a block is lost for good or not at all."""
    if interrupted := [standby for standby in standby_blocks(blocks) if _may_interrupt(standby)]:
        yield msg(
            "{names} may be down during its switch_time. Reliability and mttf without repair leave that out, and end"
            " only when no spare is left. For service with no break, see the figures with repair.",
            names=listed(interrupted),
        )


def _may_interrupt(standby: Standby) -> bool:
    law = switch_law(standby)
    return law is not None and bool(standby.spares) and law.reliability(standby.reserve or 0.0) > 0


def _waits(member: Member) -> bool:
    return member.positions[0].is_spare


def _takes_turns(member: Member) -> bool:
    return bool(member.positions[0].standby.spares)


def _may_stay_unseen(component: Component) -> bool:
    return component.evident_when_working is None and coverage_of(component) < 1


def _may_not_return(operation: Operation, standby: Standby) -> bool:
    if standby.return_to_primary is not None or operation.returns_to_primary(standby) or is_idle(standby):
        return False
    return is_repairable(walk(standby.of[: standby.need])) and len(set(map(_behaviour, standby.of))) > 1


def _behaviour(member: Block) -> Hashable:
    """What makes it matter which of two members works."""

    def keys_of(block: Block) -> dict[str, object]:
        if isinstance(block, Component):
            life = block.law if block.age is None else (block.life, block.mttf, block.rate)
            return {"": (life, block.repair_law, block.start, coverage_of(block), block.test_interval)}
        return {"parts": block.parts, "need": getattr(block, "need", None), "start": getattr(block, "start", None)}

    return shape(member, keys_of)


def _idle_keys(blocks: list[Block], called: set[Block], sharing: set[Block]) -> Iterator[str]:
    """A key that has an effect on any copy is left alone."""

    def idle(given: list[Block], active: set[Block]) -> list[Block]:
        used = {kind_label(block) for block in given if block in active}
        return [block for block in given if kind_label(block) not in used]

    starting = [b for b in blocks if isinstance(b, Component | Group) and not isinstance(b, Standby) and b.start < 1]
    if never := idle(list(starting), called):
        yield msg(
            "start applies only when a standby block calls on a spare, and {names} waits in none.", names=listed(never)
        )
    if never := idle([b for b in blocks if can_hide(b) and getattr(b, "evident_when_working", None)], sharing):
        yield msg(
            "{names} never waits in standby, so under evident_when_working all its failures are seen at once.",
            names=listed(never),
        )
    partial = [b for b in blocks if isinstance(b, Standby | Vote) and b.partial_output]
    if unrated := [b for b in partial if all(getattr(part, "capacity", None) is None for part in walk(b.of))]:
        yield msg("partial_output has no effect in {names}, as nothing in it has a capacity.", names=listed(unrated))
    if single := [b for b in partial if b.need == 1 and b not in unrated]:
        yield msg("partial_output has no effect in {names}, as it needs only one member.", names=listed(single))


def _of_block(operation: Operation, standby: Standby) -> Iterator[str]:
    name = kind_label(standby)
    given = {
        "dormancy": standby.dormancy,
        "switch": standby.switch != 1,
        "switch_time": switch_law(standby),
        "start": standby.start < 1,
        "return_to_primary": standby.return_to_primary,
    }
    if not standby.spares:
        if keys := [key for key, value in given.items() if value]:
            yield msg("{name} needs all its members and has no spare, so {keys} has no effect.", name=name, keys=keys)
        return
    if standby.return_to_primary and not is_repairable(walk(standby.of)):
        yield msg("return_to_primary has no effect in {name}, as nothing in it is repaired.", name=name)
    if standby.return_to_primary is False and operation.returns_to_primary(standby):
        yield msg("{name} gives its swing unit back as soon as it can, in spite of return_to_primary.", name=name)
    if (switch := switch_part(standby)) and not set(walk([switch])).isdisjoint(standby.of[: standby.need]):
        yield msg(
            "The switch of {name} needs one of its working members, so it may be down whenever it is wanted.", name=name
        )
