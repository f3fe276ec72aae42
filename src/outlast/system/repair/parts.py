"""Cutting a repaired system into independent parts, and what the steps that solve them share."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from functools import cached_property
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import numpy as np

from outlast._base.errors import LimitError
from outlast._base.messages import msg, some
from outlast._base.results import Interval
from outlast.model.arrangements import Gate, Network, Parallel, Series, Vote
from outlast.model.block import Block, walk
from outlast.model.component import Component
from outlast.model.labels import labels
from outlast.model.upkeep import without_idle_standby
from outlast.system.repair.course import Sight
from outlast.system.study import Study

if TYPE_CHECKING:
    from outlast.system.repair.simulated import Simulated

extras = attrgetter("coverage", "test_interval", "reserve", "restoration", "replace_at_age", "replace_every")
_details = attrgetter("start", "priority", "test_duration", "first_test", "replace_time")


class Workshop:
    """The system and its policy, and a record of what had to be simulated and why."""

    def __init__(self, study: Study) -> None:
        self.study, self.policy = study, study.model.repair
        blocks = study.model.blocks if study.system is study.model.system else walk([study.system])
        self.system = without_idle_standby(study.system, blocks)
        self.components = [block for block in blocks if isinstance(block, Component)]
        self._simulated: dict[Block, Simulated] = {}
        self._rough: list[str] = []
        self._reasons: dict[str, dict[Block, None]] = defaultdict(dict)

    @cached_property
    def pooled(self) -> set[Component]:
        return {component for pool in self.policy.spares for component in self.components if pool._serves(component)}

    def short_of_crews(self, components: Iterable[Block]) -> bool:
        crews = self.policy.crews
        return crews is not None and crews < sum(isinstance(c, Component) and bool(c.repair_law) for c in components)

    def simulated(self, block: Block, reason: LimitError) -> "Simulated":
        from outlast.system.repair.simulated import Simulated

        if block not in self._simulated:
            self._simulated[block] = Simulated(block, self.policy, self.study.confidence, self.study.figures.warn)
        self._reasons[reason.message][block] = None
        return self._simulated[block]

    def add(self, sight: Sight, *, single: bool = False, **names: str) -> None:
        """Add the system's figures under the given names for `down`, `up` and `frequency`."""
        figures = self.study.figures
        for row, side in enumerate(("down", "up", "frequency")):
            if name := names.get(side):
                values = sight.values[row].ravel()
                figures.add(
                    sight.label, sight.tolerance, **{name: float(values[0]) if single else tuple(values.tolist())}
                )
                if sight.ends:
                    low, _, high = np.sort([values, *(end[row].ravel() for end in sight.ends)], axis=0).tolist()
                    figures.bounds[name] = Interval(low[0], high[0]) if single else Interval(low, high)
        if (
            sight.ends
            and "up" in names
            and (abs(sight.ends[1] - sight.ends[0])[0] > sight.values[:2].min(axis=0)).any()
        ):
            self._rough.append(names["up"])

    def explain(self) -> None:
        figures, level = self.study.figures, 100 * self.study.confidence
        for reason, blocks in self._reasons.items():
            own = [labels([block])[block].partition("#")[0] for block in blocks if block is not self.system]
            names = some(list(dict.fromkeys(own))) if own else msg("the whole system")
            figures.warn(
                msg(
                    "Figures with repair that rest on {names} are simulated, with bounds at {level}%: {reason}",
                    names=names, level=level, reason=reason,
                )
            )  # fmt: skip
        if self._rough:
            text = msg(
                "Simulation saw too few failures or survivals for {names}: rely on the bounds.", names=self._rough
            )
            figures.warn(text)


def members(block: Block, kind: type[Series | Parallel]) -> list[Block]:
    """The blocks that stand in series, or in parallel, to make this one; itself if it is not of that kind."""
    found, seen, stack = [], set(), [block]
    while stack:
        if (block := stack.pop()) in seen:
            continue
        seen.add(block)
        if isinstance(block, Vote) and block.voter and kind is Series:
            stack += [block.voter, block._with(voter=None, name=block.name)]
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


def signature(block: Block) -> Hashable:
    """Equal for blocks that are built alike of components that behave alike."""
    number: dict[Block, int] = {}
    entries: list[Any] = []
    for part in walk([block]):
        number[part] = len(number)
        own: Any
        if isinstance(part, Component):
            own = part.law, part.repair_law, extras(part), _details(part)
        elif isinstance(part, Network):
            own = tuple(link[:2] for link in part.links), part.terminals, part.directed, *(part.nodes or ())
        else:
            own = tuple(getattr(part, key) for key in part.__dataclass_fields__ if key not in ("name", "of", "voter"))
        entries.append(
            (type(part), own, getattr(part, "voter", None) is None, *[number[inner] for inner in part.parts])
        )
    return tuple(entries)
