"""A place for spares, what they cost, and the model with spares in it."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from outlast.model.arrangements import (
    Group,
    Parallel,
    Standby,
    Vote,
    standby_blocks,
)
from outlast.model.block import Block, changed, stem, walk, with_parts
from outlast.model.common_cause import CommonCause, Sharing, among, is_member
from outlast.model.component import Component, as_new, is_perfect
from outlast.model.model import Model
from outlast.model.repair import RepairPolicy, serves

_NONE: Mapping[Block, Callable[[Block], Block]] = {}


@dataclass(frozen=True, eq=False)
class Site:
    """New copies of `spare` go beside `block`, hot or cold, or become further members of it.

    Its `twins` are like places that get as many. A copy of a block has the spares that the plan puts inside the block.
    """

    block: Block
    spare: Block
    way: Literal["hot", "cold", "member"]
    twins: tuple["Site", ...] = ()

    @property
    def each(self) -> tuple["Site", ...]:
        return self, *self.twins

    @cached_property
    def subjects(self) -> frozenset[Hashable]:
        """A block gets hot spares or cold ones, and not both."""
        return frozenset((own.block, own.spare if own.way == "member" else None) for own in self.each)

    @cached_property
    def copied(self) -> list[Block]:
        """The blocks that a spare has a copy of."""
        return walk([self.spare])

    @cached_property
    def cost(self) -> float | None:
        """Of one spare; None unless everything in it has a cost, perfect parts of a larger block aside."""
        parts = [part for part in self.copied if not part.parts]
        costs = [part.cost if isinstance(part, Component) else None for part in parts]
        if any(cost is not None for cost in costs):
            costs = [cost for part, cost in zip(parts, costs, strict=True) if cost is not None or not is_perfect(part)]
        return None if None in costs else math.fsum(cost or 0.0 for cost in costs)

    @property
    def waits(self) -> bool:
        return self.way == "cold" or (self.way == "member" and bool(standby_blocks([self.block])))

    @property
    def kind(self) -> Literal["hot", "cold", "standby"]:
        """A `standby` spare waits as its block's others do."""
        return "cold" if self.way == "cold" else "standby" if self.waits else "hot"

    @cached_property
    def proper(self) -> Block:
        """The block without a voter that is a site of its own."""
        return changed(self.block, voter=None) if self.way == "member" and voter_of(self.block) else self.block

    def grown(self, block: Block, spares: Sequence[Block]) -> Block:
        if self.way == "member":
            assert isinstance(block, Group)
            return changed(block, of=(*block.of, *spares))
        return (Parallel if self.way == "hot" else Standby)((block, *spares))


def voter_of(block: Block) -> Block | None:
    return block.voter if isinstance(block, Vote) else None


class SpareMaker:
    """Makes new spares, numbered after the copies in `blocks`, and keeps the common-cause groups up to date.

    A spare joins the groups of what it copies, unless it is kept `apart`. Its members then get another name, since a
    name stands for all its copies, and share failures only among themselves.
    """

    def __init__(self, blocks: Sequence[Block] = (), groups: Iterable[CommonCause] = ()) -> None:
        self._groups = list(groups)
        self._blocks, self._given = blocks, tuple(self._groups)
        self._joined: dict[int, list[Component]] = defaultdict(list)
        self._stems = {stem(block.name) for block in blocks if block.name}
        self._renamed: list[tuple[Component, str]] = []
        self._numbers = Counter[str]()
        for name, _, number in ((block.name or "").partition("#") for block in blocks):
            if number:
                self._numbers[name] = max(self._numbers[name], int(number))

    @property
    def groups(self) -> list[CommonCause]:
        """With the spares that have been made. Each cause strikes as often as it did without them."""
        groups = self._groups.copy()
        for i, spares in self._joined.items():
            before = self._sharing(self._given[i])
            groups[i] = _as_frequent(groups[i], [*before.members, *spares], before)
        return groups

    def _sharing(self, group: CommonCause) -> Sharing:
        return Sharing(group, [part for part in self._blocks if isinstance(part, Component) and is_member(part, group)])

    def spare(self, block: Block, *, apart: bool = False) -> Block:
        made: dict[Block, Block] = {}
        for part in walk([block]):
            copy = with_parts(part, [made[inner] for inner in part.parts]) if part.parts else changed(part)
            if part.name:
                name = self._other_name(part) if apart else stem(part.name)
                self._numbers[name] += 1
                copy = changed(copy, name=f"{name}#{self._numbers[name]}")
            made[part] = copy
        for i, group in enumerate(self._groups[: len(self._given)]):
            copies = [copy for part, copy in made.items() if isinstance(copy, Component) and is_member(part, group)]
            if copies and not apart:
                self._joined[i] += copies
                joining = [str(copy.name) for copy in copies if not is_member(copy, group)]
                self._groups[i] = replace(group, members=(*group.members, *joining)) if joining else group
            elif len(copies) > 1:
                sharing = self._sharing(group)
                self._groups.append(_as_frequent(among(sharing, [copy.name for copy in copies]), copies, sharing))
        return as_new(made[block])

    def _other_name(self, part: Block) -> str:
        name = stem(part.name or "")
        if isinstance(part, Component) and any(is_member(part, group) for group in self._groups):
            while name in self._stems:
                name += "_spare"
            self._renamed.append((part, name))
        return name

    def grown(
        self, system: Block, counts: Mapping[Site, int], changes: Mapping[Block, Callable[[Block], Block]] = _NONE
    ) -> Block:
        """The system with spares, the inner ones first. Some blocks undergo `changes` before they get theirs."""
        spares, made = _by_block(counts), dict[Block, Block]()
        spares |= {site.proper: spares[site.block] for site in counts if site.block in spares}
        for block in walk([system]):
            parts = tuple([made[part] for part in block.parts])
            new = block if parts == block.parts else with_parts(block, parts)
            new = changes[block](new) if block in changes else new
            for site, count in spares.get(block, ()):
                copied = made[site.spare] if site.way == "member" else new
                new = site.grown(new, [self.spare(copied, apart=site.way == "cold") for _ in range(count)])
            made[block] = new
        return made[system]

    def supplying(self, policy: RepairPolicy) -> RepairPolicy:
        """With pools that serve the renamed spares as they do their originals."""
        pools = [
            replace(pool, of=(*pool.of, *{name: None for part, name in self._renamed if serves(pool, part)}))
            for pool in policy.spares
        ]
        return replace(policy, spares=tuple(pools))


def _as_frequent(group: CommonCause, members: Sequence[Component], before: Sharing) -> CommonCause:
    """Factors are shares of the members' geometric mean rate, which moves when some unlike members are copied.

    They are rescaled, so that each member shares as many failures as it did `before`.
    """
    if before.is_alike or group.model == "shock" or not before.sizes or not before.level:
        return group
    scale = before.level / Sharing(group, members).level
    if math.isclose(scale, 1, rel_tol=1e-12):
        return group
    if group.factors is None:
        beta, detected = (own and min(own * scale, 1.0) for own in (group.beta, group.beta_detected))
        return replace(group, beta=beta, beta_detected=detected)
    if group.model == "mgl":
        return replace(group, factors=(min(group.factors[0] * scale, 1.0), *group.factors[1:]))
    # An alpha factor counts events, each of which fails k members; a phi factor counts a member's failures.
    sizes = [k if group.model == "alpha" else 1 for k in range(1, len(group.factors) + 1)]
    failures = [k * factor for k, factor in zip(sizes, group.factors, strict=True)]
    shared = [scale * own for own in failures[1:]]
    events = [own / k for k, own in zip(sizes, [max(sum(failures) - sum(shared), 0.0), *shared], strict=True)]
    return replace(group, factors=tuple(own / sum(events) for own in events))


def _by_block(counts: Mapping[Site, int]) -> dict[Block, list[tuple[Site, int]]]:
    """A block gets its further members before it is copied whole."""
    found = defaultdict(list)
    for site in sorted(counts, key=lambda site: site.way != "member"):
        for own in site.each if counts[site] > 0 else ():
            found[own.block].append((own, counts[site]))
    return dict(found)


def purchase(site: Site) -> float:
    return site.cost or 0.0


def prices(counts: Mapping[Site, int], bare: Callable[[Site], float] = purchase) -> dict[Site, float]:
    """Of one spare at each place of a plan, with the spares inside it. `bare` is its price without those."""
    spares, found = _by_block(counts), dict[Site, float]()

    def price(site: Site) -> float:
        if site not in found:
            inner = [pair for block in site.copied for pair in spares.get(block, ())]
            found[site] = bare(site) + math.fsum(
                count * price(own) for own, count in inner if own.way == "member" or own.block is not site.block
            )
        return found[site]

    return {site: price(site) for own in spares.values() for site, _ in own}


def pricing(sites: Iterable[Site], bare: Callable[[Site], float] = purchase) -> Callable[[Mapping[Site, int]], float]:
    """What a plan for these sites costs."""
    steps = {site: bare(site) * len(site.each) for site in sites}
    at = Counter(own.block for site in steps for own in site.each)
    outer = {site for site in steps if sum(at[block] for block in site.copied) > (site.way != "member")}

    def cost(counts: Mapping[Site, int]) -> float:
        if outer.isdisjoint(counts):
            return math.fsum([count * steps[site] for site, count in counts.items()])
        each = prices(counts, bare)
        return math.fsum(count * each[own] for site, count in counts.items() for own in site.each)

    return cost


def reinforced(model: Model, counts: Mapping[Site, int]) -> Model:
    maker = SpareMaker(model.blocks, model.common_cause)
    system = maker.grown(model.system, counts)
    policy = maker.supplying(model.repair)
    return replace(model, system=system, repair=policy, common_cause=tuple(maker.groups), warnings=())
