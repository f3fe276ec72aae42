"""The chances of a system at one time, with spares at some of its sites.

A site is closed if nothing inside it is used outside it, and no common cause crosses its edge. It is then one
independent variable of the system's diagram, and any number of trials are columns of one evaluation. Spares at an
open site change the logic itself, so the diagram is built again. If they tie closed sites into a module, as a cold
spare for a block with shared parts can, the trial is solved whole.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, partial
from typing import TypeAlias

import numpy as np

from outlast._base.arrays import Floats, log_of
from outlast._base.errors import LimitError, NoAnswerError
from outlast._base.messages import msg
from outlast._base.results import SIMULATED, weakest
from outlast.improvement.missions import Missions
from outlast.improvement.sites import Site, SpareMaker
from outlast.laws.traits import method_of, tolerance_of
from outlast.logic.diagram import Chances
from outlast.model.arrangements import Parallel, Vote, standby_blocks
from outlast.model.block import Block, changed, stem, walk
from outlast.model.common_cause import CommonCause, is_member
from outlast.model.component import Component
from outlast.model.expansion import expanded
from outlast.model.model import Model, expanded_system
from outlast.model.operation import Operation
from outlast.model.shared_failure import SharedFailure
from outlast.model.standby_checks import check_standby
from outlast.solvers.cutting import entangled_modules, with_common_supports_outside
from outlast.solvers.estimate import Estimate
from outlast.solvers.planner import Planner
from outlast.solvers.system_law import SystemLaw, estimate_of

Trial: TypeAlias = Mapping[Site, int | Estimate]
"""It gives some sites a number of spares, or closed ones a chance outright."""
_Spares: TypeAlias = tuple[tuple[Site, int], ...]
"""A count of -1 makes a site perfect."""
_CERTAIN_LOSS = 1e4
_MOST_TIED = 200
"""Parts that spares may newly tie into one module. A larger one would be simulated, and is far too slow to search."""
_DIAGRAM, _BLOCK, _GATE, _COLUMN, _VARIABLE = 1.5, 0.06, 0.02, 0.08, 0.001
"""Effort: to build a diagram, with each block and each gate of a vote in it; and for a trial, with each variable."""
_STAND_IN = "\0"
"""Begins the name of a variable that stands for a closed site. Copies of the block around it keep that name."""


def loss_of(estimate: Estimate) -> float:
    """Minus the log reliability, which adds up along a series."""
    return min(-float(log_of(np.asarray(estimate.up), np.asarray(estimate.down))), _CERTAIN_LOSS)


def gain_of(before: Estimate, after: Estimate) -> float:
    """The rise in the chance of being up, taken from whichever side keeps its digits."""
    return float(before.down - after.down if before.down < before.up else after.up - before.up)


class Trials:
    """With `missions` they are a search's: the effort is counted, and modules are solved at that time only."""

    def __init__(
        self, model: Model, sites: Sequence[Site], time: float, planner: Planner, missions: Missions | None = None
    ) -> None:
        self.model, self.sites, self.time, self.planner, self._missions = model, sites, time, planner, missions
        self._uses = Counter(part for block in model.blocks for part in block.parts)
        self._members = [{block for block in model.blocks if is_member(block, group)} for group in model.common_cause]
        self._nested = set(walk(part for site in sites for part in site.proper.parts))
        self._places = Counter(own.block for site in sites for own in site.each)
        self._numbers = {site: number for number, site in enumerate(sites)}
        self._ordered = set(walk(part for block in model.blocks if block.is_dynamic for part in block.parts))
        self._entangled = [_leaves(module) for module in entangled_modules(expanded_system(model))]
        self.closed = {site: None for site in sites if all(map(self._is_closed, site.each))}
        self.own = cache(self._own)
        self._skeleton = cache(self._built)

    def is_entangled(self, site: Site) -> bool:
        """Whether it is only a part of a module with a dynamic block, which needs its life and not just a chance."""
        if site.block in self._ordered or (self._entangled and site.block in self._nested):
            return True
        if not self._entangled:
            return False
        own = _leaves(walk([site.proper]))
        return any(not own.isdisjoint(module) and not own >= module for module in self._entangled)

    def touches_module(self, site: Site) -> bool:
        """Whether anything in it is in a module with blocks outside it."""
        own = _leaves(walk([site.block]))
        return any(not own.isdisjoint(module) for module in self._entangled)

    def _is_closed(self, site: Site) -> bool:
        if self.is_entangled(site) or self._places[site.block] > 1:
            return False
        if site.block in self._nested and self.groups_in(site.block):
            return False  # the spares of the site around it would join its groups
        inside = walk([site.proper])
        if not self._places.keys().isdisjoint(inside[:-1]):
            return False
        own = Counter(part for block in inside for part in block.parts)
        whole = all(members <= {site.block, *inside} or members.isdisjoint(inside) for members in self._members)
        return whole and all(own[block] == self._uses[block] for block in inside[:-1])

    def groups_in(self, block: Block, groups: Sequence[CommonCause] | None = None) -> list[CommonCause]:
        if not self._members:
            return []
        inside = walk([block])
        if groups is None:
            pairs = zip(self.model.common_cause, self._members, strict=True)
            return [group for group, members in pairs if not members.isdisjoint(inside)]
        return [group for group in groups if any(is_member(part, group) for part in inside)]

    def has_members_of_one_group(self, block: Block) -> bool:
        inside = walk([block])
        return any(len(members.intersection(inside)) > 1 for members in self._members)

    def multiplies(self, site: Site) -> bool:
        """Whether each spare only multiplies the site's chance of failure by its own."""
        parallel = site.way == "hot" or (site.way == "member" and isinstance(site.block, Parallel))
        return parallel and not self.groups_in(site.block)

    def _own(self, site: Site, count: int) -> Estimate:
        """Of a closed site alone, with `count` spares."""
        block, groups = site.proper, self.groups_in(site.proper)
        if count:
            maker = SpareMaker(self.model.blocks if groups else (), self.model.common_cause)
            block = maker.grown(block, {site: count})
            groups = self.groups_in(block, maker.groups)
            if site.way == "cold":
                check_standby(block, walk([block]))
        return self.alone(for_mission(block, groups))

    def alone(self, block: Block) -> Estimate:
        if not self._missions or not (block.parts or block.is_dynamic):
            return self.planner.life_until(block, self.time)
        return estimate_of(self._law(block), self.time, self.planner.settings.confidence)

    def _law(self, system: Block) -> SystemLaw:
        if not self._missions:
            return self.planner.system_law(system)
        blocks = walk([system])
        gates = sum(
            min(block.need, len(block.of) - block.need + 1) * len(block.of)
            for block in blocks
            if isinstance(block, Vote)
        )
        self._missions.effort.spend(_DIAGRAM + _BLOCK * len(blocks) + _GATE * gates)
        return SystemLaw(system, self._missions.law, max_nodes=self.planner.settings.max_nodes)

    def _with_spares(self, counts: _Spares, stand_ins: Mapping[Site, Block]) -> Block:
        """Spares are added first, and common causes are expanded then."""
        maker = SpareMaker(self.model.blocks, self.model.common_cause)
        changes: dict[Block, Callable[[Block], Block]] = {
            site.block: partial(_standing_in, site, part) for site, part in stand_ins.items()
        }
        changes |= {site.block: _made_perfect for site, count in counts if count < 0}
        system = maker.grown(self.model.system, dict(counts), changes)
        if cold := [own.block for site, _ in counts if site.way == "cold" for own in site.each]:
            self._check_swing_units(cold)
            check_standby(system, walk([system]))
        return for_mission(system, self.groups_in(system, maker.groups))

    def _check_swing_units(self, backed: Sequence[Block]) -> None:
        if not (inside := set(standby_blocks(walk(backed)))):
            return
        for member in Operation(self.model.system).members:
            if len({position.standby in inside for position in member.positions}) > 1:
                raise NoAnswerError(msg("it shares a swing unit, so it cannot also take turns with a spare."))

    def _built(self, counts: _Spares) -> tuple[SystemLaw, dict[Site, list[int]], Floats] | None:
        """The system with these spares at open sites; each closed site's variables; and the variables' chances.

        None if a closed site is then no variable of its own.
        """
        named = {f"{_STAND_IN}{number}": site for number, site in enumerate(self.closed)}
        stand_ins = {
            own: changed(_perfect(), name=f"{name}#-{copy}")
            for name, site in named.items()
            for copy, own in enumerate(site.each)
        }
        system = self._with_spares(counts, stand_ins)
        tied = entangled_modules(system) if counts else []
        if not self._entangled and any(len(_leaves(module)) > _MOST_TIED for module in tied):
            raise LimitError(msg("it would tie over {n} parts into one module.", n=_MOST_TIED))
        held = [*tied, *(walk([block]) for block in standby_blocks(walk([system])) if counts)]
        if any(stem(block.name or "") in named for module in held for block in module):
            return None
        law = self._law(system)
        failed, working, _ = law.batch.state(np.array([self.time]))
        values = np.hstack([failed, working])[law.batch.row]
        rows: dict[Site, list[int]] = defaultdict(list)
        for row, unit in enumerate(law.structure.units):
            if site := named.get(stem(unit.name or "")):
                rows[site].append(row)
        for site, own in rows.items():
            values[own] = self.own(site, 0)[:2]
        return law, rows, values

    def _open_spares(self, trial: Trial) -> _Spares:
        spares = _spares({site: count for site, count in trial.items() if site not in self.closed})
        return tuple(sorted(spares, key=lambda pair: self._numbers.get(pair[0], 0)))

    def _whole(self, trial: Trial) -> Estimate:
        return self.alone(self._with_spares(_spares(trial), {}))

    def with_interval(self, trial: Trial) -> Estimate:
        """One trial. Where it rests on simulation, it is tried again with all that is simulated at each end."""
        (found,) = self.system([trial])
        if found.method != SIMULATED or not (skeleton := self._skeleton(self._open_spares(trial))):
            return found
        law, rows, _ = skeleton
        units = [estimate_of(own, self.time, self.planner.settings.confidence) for own in law.unit_laws]
        for site, (row,) in rows.items():
            given = trial.get(site, 0)
            units[row] = given if isinstance(given, Estimate) else self.own(site, given)
        ends = np.array([[(end.down, end.up) for end in own.interval or (own, own)] for own in units])
        down, up, _ = law.diagram.evaluate(Chances(ends[:, :, 0].copy(), ends[:, :, 1].copy()))
        better, worse = (Estimate(float(down[0, end]), float(up[0, end])) for end in (0, 1))
        return found._replace(interval=(better, worse))

    def system(self, trials: Sequence[Trial]) -> list[Estimate]:
        alike = defaultdict(list)
        for i, trial in enumerate(trials):
            alike[self._open_spares(trial)].append(i)
        base = [self.own(site, 0) for site in self.closed]
        method, tolerance = weakest(*{own.method for own in base}), sum(own.tolerance for own in base)
        found: dict[int, Estimate] = {}
        for key, numbers in alike.items():
            if not (skeleton := self._skeleton(key)):
                found |= {i: self._whole(trials[i]) for i in numbers}
                continue
            law, rows, values = skeleton
            width = max(1, 2_000_000 // len(values))
            for batch in (numbers[start : start + width] for start in range(0, len(numbers), width)):
                if self._missions:
                    self._missions.effort.spend(_DIAGRAM / 4 + len(batch) * (_COLUMN + _VARIABLE * len(values)))
                given = np.repeat(values.T[:, :, None], len(batch), axis=2)
                labels = []
                for column, i in enumerate(batch):
                    changed = {
                        site: n if isinstance(n, Estimate) else self.own(site, n)
                        for site, n in trials[i].items()
                        if site in rows
                    }
                    for site, own in changed.items():
                        given[0, rows[site], column], given[1, rows[site], column] = own[:2]
                    labels.append((
                        weakest(method, method_of(law), *{own.method for own in changed.values()}),
                        tolerance + tolerance_of(law) + sum(own.tolerance for own in changed.values()),
                    ))  # fmt: skip
                true, false, _ = law.diagram.evaluate(Chances(given[0], given[1]))
                for i, q, p, label in zip(batch, true[0].tolist(), false[0].tolist(), labels, strict=True):
                    found[i] = Estimate(q, p, 0.0, *label)
        return [found[i] for i in range(len(trials))]


def _spares(trial: Trial) -> _Spares:
    return tuple((site, count) for site, count in trial.items() if isinstance(count, int) and count)


def for_mission(block: Block, groups: Sequence[CommonCause]) -> Block:
    if not groups:
        return block
    block = expanded(block, groups)
    return with_common_supports_outside(block) if standby_blocks(walk([block])) else block


def _leaves(blocks: Iterable[Block]) -> set[Block | str]:
    """Components go by name, as a common cause makes them anew. The events that they share are left out."""
    leaves = [block for block in blocks if not block.parts and not isinstance(block, SharedFailure)]
    return {leaf.name if isinstance(leaf, Component) else leaf for leaf in leaves}


def _standing_in(site: Site, part: Block, block: Block) -> Block:
    return part if site.proper is site.block else Vote((part,), need=1, voter=block.parts[-1])


def _perfect() -> Block:
    return Component("part", probability=0.0)


def _made_perfect(block: Block) -> Block:
    return Parallel((block, _perfect()))
