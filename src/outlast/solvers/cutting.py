"""Cutting a system into modules: blocks that share no state with the rest."""

from collections import defaultdict
from collections.abc import Callable, Sequence, Set
from functools import partial
from itertools import count

from outlast.model.arrangements import Entangled, Gate, Parallel, Series, Standby, Vote, in_series
from outlast.model.block import Block, changed, substituted, walk, with_parts
from outlast.model.operation import Operation
from outlast.model.shared_failure import SharedFailure
from outlast.model.structure import is_unit


def are_independent(units: Sequence[Block]) -> bool:
    """Whether nothing inside one of these different blocks is, or is inside, another."""
    insides = [walk(unit.parts) for unit in units if unit.parts]
    return not insides or len(set(units).union(*insides)) == len(units) + sum(map(len, insides))


def modularised(system: Block) -> Block:
    """An equal system whose units are independent.

    The order of failures inside a dynamic block matters to whatever shares a part with it. The smallest block that
    holds them all and shares nothing further becomes one unit, marked as `Entangled`.
    """
    outer = walk([system], lambda block: not is_unit(block))
    if are_independent([block for block in outer if is_unit(block)]):
        return system
    closed = _closed_blocks(system)
    made: dict[Block, Block] = {}
    tied: set[Block] = set()
    for block in outer:
        if is_unit(block):
            made[block] = block
            if block not in closed:
                tied.add(block)
            continue
        parts = tuple(made[part] for part in block.parts)
        made[block] = block if parts == block.parts else with_parts(block, parts)
        if tied.isdisjoint(parts):
            continue
        if block in closed:
            made[block] = _with_tied_parts_marked(made[block], tied)
        else:
            tied.add(made[block])
    return made[system]


def with_common_supports_outside(system: Block) -> Block:
    """An equal system for a mission without repair, whose modules may be smaller.

    A support system or a shared failure that fails every member of a standby block is in series with the block, and
    need not be in it.
    """
    operation = Operation(system)
    changes: dict[Block, Callable[[Block], Block]] = {}
    for standby in operation.standbys:
        members = operation.members_of(standby)
        supports = {block for member in members for block in operation.supports_of(member)}
        if not supports or any(member.is_swing for member in members) or not changes.keys().isdisjoint(walk(supports)):
            continue
        first, *others = (walk([member.block], partial(_is_own_series, supports)) for member in members)
        common = [part for part in first if part in supports and all(part in own for own in others)]
        if operation.home[standby]:  # out of this block, a support system would be started with the member around it
            common = [part for part in common if isinstance(part, SharedFailure)]
        if common and all(_without(common, supports, member.block) for member in members):
            changes[standby] = partial(_in_series_with, common, supports)
    return substituted(system, changes) if changes else system


def _is_own_series(supports: Set[Block], block: Block) -> bool:
    return in_series(block) and block not in supports


def _without(common: Sequence[Block], supports: Set[Block], block: Block) -> Block | None:
    """What is left of a member, if anything is."""
    if not _is_own_series(supports, block):
        return None if block in common else block
    parts = [rest for part in block.parts if (rest := _without(common, supports, part))]
    return with_parts(block, parts) if parts else None


def _in_series_with(common: Sequence[Block], supports: Set[Block], standby: Block) -> Block:
    assert isinstance(standby, Standby)
    return Series((changed(standby, of=tuple(_without(common, supports, member) for member in standby.of)), *common))


def entangled_modules(system: Block) -> list[set[Block]]:
    """For each, the blocks in it. Its components and dynamic blocks are the system's own."""
    outer = walk([modularised(system)], lambda block: not is_unit(block))
    return [set(walk(block.parts)) for block in outer if isinstance(block, Entangled)]


def _closed_blocks(system: Block) -> set[Block]:
    """Those whose parts are reached only through them, by the visiting dates of Dutuit and Rauzy's linear method."""
    clock = count()
    entered, left, last = {system: next(clock)}, dict[Block, int](), dict[Block, int]()
    path = [(system, iter(system.parts))]
    while path:
        block, parts = path[-1]
        if (part := next(parts, None)) is None:
            left[block] = last[block] = next(clock)
            path.pop()
        elif part in entered:
            last[part] = next(clock)
        else:
            entered[part] = next(clock)
            path.append((part, iter(part.parts)))
    span: dict[Block, tuple[int, int]] = {}  # the first and the last visit to a block or to anything in it
    closed = set()
    for block in left:
        first = min((span[part][0] for part in block.parts), default=left[block])
        final = max((span[part][1] for part in block.parts), default=entered[block])
        if entered[block] < first and final < left[block]:
            closed.add(block)
        span[block] = min(first, entered[block]), max(final, last[block])
    return closed


def _with_tied_parts_marked(block: Block, tied: set[Block]) -> Block:
    """Of a series or a parallel block, the members that share nothing with a tied one stay outside the mark."""
    kind: type[Series | Parallel] = Series if _is(block, Series) else Parallel
    parts: list[Block] = []
    for group in unshared(list(dict.fromkeys(block.parts))) if _is(block, kind) else ():
        if tied.isdisjoint(group):
            parts += group
            continue
        for inner in unshared(members(kind(tuple(group)), kind)):
            parts += inner if tied.isdisjoint(walk(inner)) else [Entangled((_gate_like(block, kind, inner),))]
    if len(parts) < 2:
        return changed(Entangled((changed(block, name=None),)), name=block.name)
    return changed(_gate_like(block, kind, parts), name=block.name)


def _gate_like(block: Block, kind: type[Series | Parallel], parts: list[Block]) -> Block:
    """A fault tree stays in the words of a fault tree."""
    return changed(block, of=tuple(parts), name=None) if isinstance(block, Gate) else kind(tuple(parts))


def members(block: Block, kind: type[Series | Parallel]) -> list[Block]:
    """The blocks that stand in series, or in parallel, to make this one; itself if it is not of that kind."""
    found, seen, stack = [], set(), [block]
    while stack:
        if (block := stack.pop()) in seen:
            continue
        seen.add(block)
        if isinstance(block, Vote) and block.voter and kind is Series:
            stack += [block.voter, changed(block, voter=None, name=block.name)]
        elif block.parts and _is(block, kind):
            stack += reversed(block.parts)
        else:
            found.append(block)
    return found


def _is(block: Block, kind: type[Series | Parallel]) -> bool:
    if isinstance(block, Gate):
        return block.kind == ("or" if kind is Series else "and")
    if isinstance(block, Vote):
        return not block.voter and block.need == (len(block.of) if kind is Series else 1)
    return isinstance(block, kind) or (isinstance(block, Series | Parallel) and len(block.of) == 1)


def unshared(blocks: list[Block]) -> list[list[Block]]:
    """The blocks in groups that have nothing in common."""
    owner: dict[Block, int] = {}
    leader = list(range(len(blocks)))

    def root(i: int) -> int:
        while leader[i] != i:
            leader[i] = leader[leader[i]]
            i = leader[i]
        return i

    for i, block in enumerate(blocks):
        stack = [block]
        while stack:
            if (part := stack.pop()) in owner:
                leader[root(owner[part])] = root(i)
            else:
                owner[part] = i
                stack += part.parts
    groups = defaultdict(list)
    for i, block in enumerate(blocks):
        groups[root(i)].append(block)
    return list(groups.values())


def joined(blocks: list[Block], kind: type[Series | Parallel] = Series) -> Block:
    return blocks[0] if len(blocks) == 1 else kind(tuple(blocks))


def isolated(system: Block, tied: set[Block], *, only_series: bool = False) -> tuple[Block, Block]:
    """An equal system, and the smallest block found in it that holds all the `tied` components and shares nothing."""
    block, outside = system, list[tuple[type[Series | Parallel], list[Block]]]()
    while not (only_series and outside):
        kind = Series if only_series or len(members(block, Series)) > 1 else Parallel
        inside, rest = list[Block](), list[Block]()
        for group in unshared(members(block, kind)):
            (rest if tied.isdisjoint(walk(group)) else inside).extend(group)
        if not rest:
            break
        block = joined(inside, kind)
        outside.append((kind, rest))
    whole = block
    for kind, rest in reversed(outside):
        whole = kind((whole, *rest))
    return whole, block
