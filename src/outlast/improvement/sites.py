"""Where a spare can go, and the model with spares in it."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from outlast.model.arrangements import (
    Gate,
    Group,
    Parallel,
    Series,
    Standby,
    Vote,
    in_series,
    standby_blocks,
    switch_part,
)
from outlast.model.block import Block, changed, stem, substituted, walk, with_parts
from outlast.model.common_cause import CommonCause, Sharing, among, is_member
from outlast.model.component import Component, as_new, is_perfect
from outlast.model.likeness import shape
from outlast.model.model import Model
from outlast.model.operation import Operation
from outlast.model.repair import RepairPolicy, serves
from outlast.model.structure import is_unit, top_level

_MOST_GATES = 40


@dataclass(frozen=True, eq=False)
class Site:
    """New copies of `spare` go beside `block`, hot or cold, or become further members of it."""

    block: Block
    spare: Block
    way: Literal["hot", "cold", "member"]

    @cached_property
    def cost(self) -> float | None:
        """Of one spare; None unless everything in it has a cost, perfect parts of a larger block aside."""
        parts = [part for part in walk([self.spare]) if not part.parts]
        costs = [part.cost if isinstance(part, Component) else None for part in parts]
        if any(cost is not None for cost in costs):
            costs = [cost for part, cost in zip(parts, costs, strict=True) if cost is not None or not is_perfect(part)]
        return None if None in costs else math.fsum(cost or 0.0 for cost in costs)

    @property
    def waits(self) -> bool:
        return self.way == "cold" or (self.way == "member" and bool(standby_blocks([self.block])))

    @cached_property
    def proper(self) -> Block:
        """The block without a voter that is a site of its own."""
        return changed(self.block, voter=None) if self.way == "member" and _voter(self.block) else self.block

    def grown(self, block: Block, spares: Sequence[Block]) -> Block:
        if self.way == "member":
            assert isinstance(block, Group)
            return changed(block, of=(*block.of, *spares))
        return (Parallel if self.way == "hot" else Standby)((block, *spares))


def _voter(block: Block) -> Block | None:
    return block.voter if isinstance(block, Vote) else None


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


def sites(model: Model, way: Literal["hot", "cold"]) -> tuple[list[Site], bool]:
    """Where the search for the best redundancy may add spares, and whether the system is their series."""
    if _is_large_tree(model):
        return [_site(block, way) for block in main_blocks(model)[0]], False
    chain = _chain([model.system])
    is_opened = len(chain) == 1 and bool(chain[0].parts) and not _takes_members(chain[0])
    is_opened = is_opened and not (isinstance(chain[0], Group) and chain[0].start < 1)
    links = _chain(chain[0].parts) if is_opened else chain
    serving = [_site(block, way) for block in _serving(model, links) if block not in links]
    return [
        *(_site(block, way) for block in links),
        *(site for site in serving if site.cost is not None),
    ], not is_opened


def _serving(model: Model, links: Sequence[Block]) -> list[Block]:
    """The switches and support systems of standby links. No number of further members makes up for a poor switch."""
    if not (standbys := standby_blocks(links)):
        return []
    operation = Operation(model.system)
    found = [switch for standby in standbys if (switch := switch_part(standby))]
    for member in (member for standby in standbys for member in operation.members_of(standby)):
        supports = operation.supports_of(member)
        inner = {part for support in supports for part in support.parts}
        found += [support for support in supports if support not in inner]
    return _chain(found)


def _opens(block: Block) -> bool:
    """A series with a `start` of its own does not: a spare for a part of it would start without fail."""
    return isinstance(block, Group) and in_series(block) and block.start == 1


def _chain(roots: Sequence[Block]) -> list[Block]:
    """Series are opened, and a voter is in series with what it votes on."""
    links = [block for block in walk(roots, _opens) if not _opens(block)]
    voters = [voter for block in links if (voter := _voter(block)) and _takes_members(block)]
    return list(dict.fromkeys([*links, *(_chain(voters) if voters else ())]))


def _takes_members(block: Block) -> bool:
    """A standby block takes more of its last spare, and a parallel or voting block more of its like members."""
    if not isinstance(block, Parallel | Vote):
        return bool(standby_blocks([block]))
    members = map(as_new, block.of)
    kinds = [(part.law, part.cost) if isinstance(part, Component) else shape(part) for part in members]
    return all(kind == kinds[0] for kind in kinds)


def _site(block: Block, way: Literal["hot", "cold"]) -> Site:
    if isinstance(block, Group) and _takes_members(block):
        return Site(block, block.of[-1], "member")
    return Site(block, block, way)


class SpareMaker:
    """Makes new spares, numbered after the copies in `blocks`, and keeps the common-cause groups up to date.

    A spare joins the groups of what it copies, unless it is kept `apart`. Its members then get another name, since a
    name stands for all its copies, and share failures only among themselves.
    """

    def __init__(self, blocks: Sequence[Block] = (), groups: Iterable[CommonCause] = ()) -> None:
        self.groups = list(groups)
        self._blocks, self._given = blocks, len(self.groups)
        self._stems = {stem(block.name) for block in blocks if block.name}
        self._renamed: list[tuple[Component, str]] = []
        self._numbers = Counter[str]()
        for name, _, number in ((block.name or "").partition("#") for block in blocks):
            if number:
                self._numbers[name] = max(self._numbers[name], int(number))

    def spare(self, block: Block, *, apart: bool = False) -> Block:
        made: dict[Block, Block] = {}
        for part in walk([block]):
            copy = with_parts(part, [made[inner] for inner in part.parts]) if part.parts else changed(part)
            if part.name:
                name = self._other_name(part) if apart else stem(part.name)
                self._numbers[name] += 1
                copy = changed(copy, name=f"{name}#{self._numbers[name]}")
            made[part] = copy
        for i, group in enumerate(self.groups[: self._given]):
            copies = [copy for part, copy in made.items() if is_member(part, group)]
            if not apart:
                joining = [str(copy.name) for copy in copies if not is_member(copy, group)]
                self.groups[i] = replace(group, members=(*group.members, *joining)) if joining else group
            elif len(copies) > 1:
                members = [part for part in self._blocks if isinstance(part, Component) and is_member(part, group)]
                self.groups.append(among(Sharing(group, members), [str(copy.name) for copy in copies]))
        return as_new(made[block])

    def _other_name(self, part: Block) -> str:
        name = stem(part.name or "")
        if isinstance(part, Component) and any(is_member(part, group) for group in self.groups):
            while name in self._stems:
                name += "_spare"
            self._renamed.append((part, name))
        return name

    def growth(self, site: Site, count: int) -> Callable[[Block], Block]:
        spares = [self.spare(site.spare, apart=site.way == "cold") for _ in range(count)]
        return lambda block: site.grown(block, spares) if spares else block

    def supplying(self, policy: RepairPolicy) -> RepairPolicy:
        """With pools that serve the renamed spares as they do their originals."""
        pools = [
            replace(pool, of=(*pool.of, *{name: None for part, name in self._renamed if serves(pool, part)}))
            for pool in policy.spares
        ]
        return replace(policy, spares=tuple(pools))


def reinforced(model: Model, counts: Mapping[Site, int]) -> Model:
    maker = SpareMaker(model.blocks, model.common_cause)
    system = substituted(model.system, {site.block: maker.growth(site, n) for site, n in counts.items() if n})
    policy = maker.supplying(model.repair)
    return replace(model, system=system, repair=policy, common_cause=tuple(maker.groups), warnings=())
