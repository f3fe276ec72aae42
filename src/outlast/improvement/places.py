"""Where spares can go: at the links of a system's chain, and inside them."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import Literal, TypeAlias

from outlast.improvement.kinds import Kinds
from outlast.improvement.sites import Site, voter_of
from outlast.model.arrangements import (
    Gate,
    Group,
    Network,
    Parallel,
    Series,
    Vote,
    in_series,
    standby_blocks,
    switch_part,
)
from outlast.model.block import Block, walk
from outlast.model.component import as_new, is_perfect
from outlast.model.model import Model
from outlast.model.operation import Operation
from outlast.model.structure import is_unit, top_level

Way: TypeAlias = Literal["hot", "cold"]
_MOST_GATES = 40
MOST_APART = 12
"""Components of a static link. With more, its like members get like spares, as those of a standby block always do."""


def main_blocks(model: Model) -> tuple[Sequence[Block], bool]:
    """The blocks that are weighed against one another, and whether the system is their series.

    In a large fault tree these are the basic events, since its gates overlap too much to stand for things.
    """
    if _is_large_tree(model):
        return [block for block in walk([model.system], lambda block: not is_unit(block)) if is_unit(block)], False
    top = model.system
    while isinstance(top, Series | Parallel) and len(top.of) == 1 and not is_unit(top.of[0]):
        top = top.of[0]
    return top_level(top), in_series(top) or is_unit(top)


def _is_large_tree(model: Model) -> bool:
    return sum(isinstance(block, Gate) for block in model.blocks) > _MOST_GATES


def link_sites(model: Model, way: Way, kinds: Kinds) -> tuple[list[Site], bool]:
    """A site for each link of the chain, and whether the system is their series."""
    if _is_large_tree(model):
        return [_site(block, way, kinds) for block in main_blocks(model)[0]], False
    chain = _chain([model.system], kinds)
    is_opened = len(chain) == 1 and bool(chain[0].parts) and not kinds.takes_members(chain[0])
    is_opened = is_opened and not (isinstance(chain[0], Group) and chain[0].start < 1)
    links = _chain(chain[0].parts, kinds) if is_opened else chain
    serving = [_site(block, way, kinds) for block in _serving(model, links, kinds) if block not in links]
    return [
        *(_site(block, way, kinds) for block in links),
        *(site for site in serving if site.cost is not None),
    ], not is_opened


def _serving(model: Model, links: Sequence[Block], kinds: Kinds) -> list[Block]:
    """The switches and support systems of standby links. No number of further members makes up for a poor switch."""
    if not (standbys := standby_blocks(links)):
        return []
    operation = Operation(model.system)
    found = [switch for standby in standbys if (switch := switch_part(standby))]
    for member in (member for standby in standbys for member in operation.members_of(standby)):
        supports = operation.supports_of(member)
        inner = {part for support in supports for part in support.parts}
        found += [support for support in supports if support not in inner]
    return _chain(found, kinds)


def _opens(block: Block) -> bool:
    """A series with a `start` of its own does not: a spare for a part of it would start without fail."""
    return isinstance(block, Group) and in_series(block) and block.start == 1


def _chain(roots: Sequence[Block], kinds: Kinds) -> list[Block]:
    """Series are opened, and a voter is in series with what it votes on."""
    links = [block for block in walk(roots, _opens) if not _opens(block)]
    voters = [voter for block in links if (voter := voter_of(block)) and kinds.takes_members(block)]
    return list(dict.fromkeys([*links, *(_chain(voters, kinds) if voters else ())]))


def _site(block: Block, way: Way, kinds: Kinds) -> Site:
    if isinstance(block, Group) and kinds.takes_members(block):
        return Site(block, block.of[-1], "member")
    return Site(block, block, way)


def inner_sites(link: Block, way: Way, kinds: Kinds, apart: bool | None = None) -> list[Site]:
    """For the parts and the trains inside a link, and for further members of the groups there.

    Unless they are kept `apart`, like members get like spares: one site then stands for a place in each of them.
    """
    if not link.parts or (way == "cold" and isinstance(link, Group) and link.start < 1):
        return []
    inside = walk([link])
    if apart is None:
        apart = sum(not block.parts for block in inside) <= MOST_APART
    found: dict[tuple[Block, Block, str], Site] = {}
    pending: list[list[Block]] = [[link]]
    seen = {link}
    while pending:
        like = pending.pop(0)
        for first, *twins in zip(*(_sites_at(block, way, kinds, link) for block in like), strict=False):
            found.setdefault((first.block, first.spare, first.way), replace(first, twins=tuple(twins)))
        if way == "cold" and isinstance(like[0], Group) and like[0].start < 1 and not standby_blocks(like):
            continue  # a spare for a part of it would start without fail
        for kind in _like_parts(like[0], kinds, apart):
            if parts := [part for part in dict.fromkeys(b.parts[i] for b in like for i in kind) if part not in seen]:
                seen.update(parts)
                pending.append(parts)
    return [site for site in found.values() if not is_perfect(site.spare)]


def _like_parts(block: Block, kinds: Kinds, apart: bool) -> list[list[int]]:
    """The places of the parts that are worth entering, with those that get like spares together."""
    alike: dict[Hashable, list[int]] = defaultdict(list)
    members = len(block.of) if isinstance(block, Group) else len(block.parts)
    is_static_group = kinds.takes_members(block) and not block.is_dynamic
    for place, part in enumerate(block.parts):
        if is_static_group and place < members and not part.parts:
            continue  # a further member does all that a spare beside one of them would
        is_alone = place >= members or (apart and not block.is_dynamic)
        alike[place if is_alone else kinds.with_names(part)].append(place)
    return list(alike.values())


def _sites_at(block: Block, way: Way, kinds: Kinds, link: Block) -> Iterator[Site]:
    """Those of the link itself are left out, as it has them already."""
    if not block.parts:
        yield Site(block, block, way)
    elif kinds.takes_members(block):
        if block is not link:
            yield _site(block, way, kinds)
    elif isinstance(block, Parallel | Vote):
        unlike = {
            kinds.with_names(as_new(member)): member for member in block.of if member.parts or isinstance(block, Vote)
        }
        yield from (Site(block, member, "member") for member in unlike.values() if len(block.of) > 1)
    elif isinstance(block, Network) or (isinstance(block, Gate) and block.kind in ("and", "at_least")):
        yield from (Site(part, part, way) for part in dict.fromkeys(block.parts) if in_series(part))


def sites_within(
    model: Model, links: Sequence[Site], way: Way, kinds: Kinds, apart: bool | None = None
) -> dict[Block, list[Site]]:
    """The inner sites of each link, none of them twice. The system stands for what is in no link."""
    if _is_large_tree(model):
        return {}
    taken = {(site.block, site.spare, site.way) for site in links}
    found = {}
    roots = [site.block for site in links if site.block.parts]
    around = [block for block in _chain([model.system], kinds) if block.parts]
    for root in dict.fromkeys([*roots, *around]):
        own = [
            site for site in inner_sites(root, way, kinds, apart) if not any(_key(one) in taken for one in site.each)
        ]
        taken.update(_key(one) for site in own for one in site.each)
        if own:
            found[root] = own
    return found


def _key(site: Site) -> tuple[Block, Block, Literal["hot", "cold", "member"]]:
    return site.block, site.spare, site.way
