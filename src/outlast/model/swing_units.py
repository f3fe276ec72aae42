"""A spare that is written out alike in several standby blocks, from the same parts, is one swing unit."""

from collections import defaultdict
from collections.abc import Hashable
from functools import partial

from outlast.model.arrangements import Group, Parallel, Series, Standby, Vote, standby_blocks
from outlast.model.block import Block, changed, substituted, walk


def with_swing_units_joined(system: Block, blocks: list[Block]) -> Block:
    """A name is one physical thing, so two trains of the same named parts are one too."""
    standbys = standby_blocks(blocks)
    if len(standbys) < 2:
        return system
    makes = _makes([spare for standby in standbys for spare in standby.spares])
    alike: dict[Hashable, dict[Block, list[Standby]]] = defaultdict(lambda: defaultdict(list))
    for standby in standbys:
        for spare in standby.spares:
            alike[makes[spare]][spare].append(standby)
    one_for: dict[Block, Block] = {}
    for spares in alike.values():
        users = [standby for own in spares.values() for standby in own]
        if len(spares) > 1 and len(set(users)) == len(users):
            one_for |= dict.fromkeys(spares, next((spare for spare in spares if spare.name), next(iter(spares))))
    changes = {
        standby: partial(_with_spares, standby, one_for)
        for standby in standbys
        if not one_for.keys().isdisjoint(standby.spares)
    }
    return substituted(system, changes) if changes else system  # type: ignore[arg-type]


def _with_spares(old: Standby, one_for: dict[Block, Block], new: Standby) -> Block:
    spares = (one_for.get(before, now) for before, now in zip(old.spares, new.spares, strict=True))
    return changed(new, of=(*new.of[: new.need], *spares))


def _makes(roots: list[Block]) -> dict[Block, Hashable]:
    """Equal for blocks that join the same parts in the same way, whatever their order and brackets."""
    makes: dict[Block, Hashable] = {}
    joined: dict[Block, frozenset[Hashable]] = {}
    for block in walk(roots):
        if not isinstance(block, Series | Parallel | Vote):
            makes[block] = block
            continue
        joined[block] = frozenset().union(
            *(joined[part] if _merges(part, block) else [makes[part]] for part in block.of)
        )
        if isinstance(block, Vote):
            keys = block.need, block.voter and makes[block.voter], block.partial_output
            makes[block] = Vote, joined[block], block.start, keys
        elif len(joined[block]) == 1 and block.start == 1:
            (makes[block],) = joined[block]
        else:
            makes[block] = isinstance(block, Series), joined[block], block.start
    return makes


def _merges(part: Block, block: Group) -> bool:
    return isinstance(part, Series | Parallel) and type(part) is type(block) and part.start == 1
