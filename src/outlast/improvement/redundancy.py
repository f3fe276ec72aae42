"""Spares for a mission without repair: what each would buy alone, and the best plan for a target or a budget.

The links of the chain are searched first, and then what is inside them, with the effort that is left.
"""

import math
from collections.abc import Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from functools import cache, partial

import numpy as np

from outlast._base.arrays import log_complement
from outlast._base.errors import InputError, NoAnswerError, OutlastError
from outlast._base.messages import msg, some
from outlast._base.results import SIMULATED, Figures, weakest
from outlast.improvement.effort import Effort, OutOfEffortError
from outlast.improvement.kinds import Kinds
from outlast.improvement.local_search import LocalSearch
from outlast.improvement.missions import Missions
from outlast.improvement.places import Way, link_sites, sites_within
from outlast.improvement.results import (
    Plan,
    Point,
    SingleMeasure,
    additions_of,
    by_worth,
    copied_name,
    named_places,
    per_cost,
    places_of,
    site_names,
)
from outlast.improvement.rows import Frontier, Ladder
from outlast.improvement.series_search import Found, SeriesSearch
from outlast.improvement.sites import Site, pricing, reinforced
from outlast.improvement.space import Counts, Space, loss_within
from outlast.improvement.trials import Trials, for_mission, gain_of, loss_of
from outlast.model.block import walk
from outlast.model.component import as_new
from outlast.model.labels import kind_label
from outlast.model.model import Model
from outlast.model.repair import RepairPolicy
from outlast.solvers.estimate import Estimate
from outlast.solvers.planner import Planner

_MOST_HOT, _MOST_OTHER = 50, 8
_SINGLES, _SEARCH, _PROOF, _FOR_TARGET = 2500, 4200, 1200, 12_000
"""Effort: for the single spares; for a search; for its proof; and for the links alone, if a target hangs on them."""
_ORDINARY_SIZE = 500
"""Blocks. A larger model gets more effort in proportion."""
_MOST_PLANS = 8000
"""A proof that is sure to take more is not begun."""
_MOST_SIMULATED_PARTS = 12
"""The search looks inside a link that is simulated only if it is as small as this."""
_MOST_SINGLES = 50


class Redundancy:
    def __init__(self, model: Model, time: float, way: Way, planner: Planner, figures: Figures) -> None:
        self._model, self._time, self._planner, self._figures = model, time, planner, figures
        self._effort, self._scale = Effort(), max(1.0, len(model.blocks) / _ORDINARY_SIZE)
        self._missions = Missions(planner, time, self._effort)
        kinds = Kinds(model, repaired=False)
        self._links, self._in_series = link_sites(model, way, kinds)
        self._within = sites_within(model, self._links, way, kinds)
        self._inner = [site for own in self._within.values() for site in own]
        self._names = site_names(self._links, self._inner)
        self._limits: dict[Site, int] = {}
        self._left_out: dict[Site, str] = {}
        self.apart: list[str] = []
        """The blocks whose cold spares would escape a common cause."""

    def _trials(self, sites: Sequence[Site], model: Model | None = None) -> Trials:
        return Trials(model or self._model, sites, self._time, self._planner, self._missions)

    def _warn_of_those_left_out(self) -> None:
        for why in dict.fromkeys(self._left_out.values()):
            lacking = {kind_label(site.spare): None for site, own in self._left_out.items() if own == why}
            self._figures.warn(
                msg("Further spares of {names} were not tried: {reason}", names=some(list(lacking)), reason=why)
            )

    # Each spare alone

    def add_single_measures(self) -> None:
        sites = [*self._links, *self._inner]
        trials, found = self._trials(sites), dict[Site, Estimate]()
        (now,) = trials.system([{}])
        self._missions.simulates = False
        # All the closed sites are tried in one pass, and each of the others takes a diagram of its own.
        singly = [[site] for site in sites if site not in trials.closed]
        for batches, scale in (([list(trials.closed)], self._scale), (singly, 1.0)):
            stage = self._effort.up_to(self._effort.spent + _SINGLES * scale, msg("Trying spares inside the blocks"))
            with suppress(OutOfEffortError), stage:
                for batch in batches:
                    chances = self._chances(trials, [{site: 1} for site in batch])
                    found |= {site: own for site, own in zip(batch, chances, strict=True) if own}
        untried = [site for site in sites if site not in found and site not in self._left_out]
        self._left_out |= dict.fromkeys(untried, msg("the search had done as much work as it may."))
        rows: dict[tuple[object, ...], SingleMeasure] = {}
        for site, chance in found.items():
            row = self._single(site, now, chance)
            rows.setdefault((row.measure, kind_label(site.block), row.of, row.cost, f"{row.gain:.6e}"), row)
        ranked = sorted(rows.values(), key=by_worth)[:_MOST_SINGLES]
        tolerance = max((chance.tolerance for chance in found.values()), default=0.0)
        self._figures.add(weakest(*(row.method for row in ranked)), tolerance, measures=tuple(ranked))
        self.apart += [self._names[s.block] for s in found if s.way == "cold" and trials.groups_in(s.block)]
        self._warn_of_those_left_out()

    def _single(self, site: Site, now: Estimate, chance: Estimate) -> SingleMeasure:
        cost, gain = None if site.cost is None else site.cost * len(site.each), gain_of(now, chance)
        return SingleMeasure(
            measure=site.kind, block=kind_label(site.block) if site.twins else self._names[site.block],
            of=copied_name(site), count=len(site.each), places=named_places([site], self._model), cost=cost,
            reliability=chance.up, unreliability=chance.down,
            gain=gain, gain_per_cost=per_cost(gain, cost), method=chance.method,
        )  # fmt: skip

    def _chances(self, trials: Trials, plans: Sequence[Counts[Site]]) -> Sequence[Estimate | None]:
        """None for a plan that is beyond the solvers. A site whose spares are so by themselves gets no more."""
        try:
            return trials.system(plans)
        except OutlastError as error:
            if len(plans) > 1:
                return [self._chances(trials, [plan])[0] for plan in plans]
            if len(plans[0]) == 1:
                ((site, count),) = plans[0].items()
                self._limits[site], self._left_out[site] = count - 1, error.message
            return [None]

    def _losses(
        self, trials: Trials, space: Space[Site], simulates: bool, plans: Sequence[Counts[Site]]
    ) -> list[float]:
        self._missions.simulates = simulates
        try:
            chances = self._chances(trials, plans)
        finally:
            self._missions.simulates = True
        for plan, chance in zip(plans, chances, strict=True):
            space.most |= {} if chance else {site: self._limits[site] for site in plan}
        return [loss_of(chance) if chance else math.inf for chance in chances]

    # A plan

    def add_plan(self, target: float | None, budget: float | None, most: int | None) -> Counts[Site]:
        trials = self._trials(self._links)
        self._set_limits(trials, most)
        allowed, loss, money = dict(self._limits), loss_within(target), budget and budget * (1 + 1e-13)
        is_chain = self._in_series and len(trials.closed) == len(self._links)
        search = self._along_chain if is_chain else self._as_a_whole
        found = search(trials, loss, money)
        counts, chance = self._confirmed(found)
        if loss is not None and loss * (1 + 1e-12) < loss_of(chance) < loss * (1 + 1e-4):
            # The search's figures are a little rougher than the last word, and had it just inside the target.
            counts, chance = self._confirmed(found := search(trials, loss * (1 - 1e-4), money)._replace(proven=False))
        if full := [self._names[site.block] for site, count in counts.items() if count == allowed[site] and not most]:
            self._figures.warn(
                msg("These have as many spares as are tried: {names}. Raise --max-spares.", names=some(full))
            )
        self._warn_of_those_left_out()
        is_proven = found.proven and chance.up > 0  # a reliability that underflows tells no plans apart
        plan = Plan(
            cost=pricing(counts)(counts), reliability=chance.up, unreliability=chance.down,
            search="optimal" if is_proven else "heuristic", is_cut_short=found.is_cut_short,
            meets_target=None if loss is None else loss_of(chance) <= loss * (1 + 1e-12),
            additions=additions_of(counts, self._names), searched=places_of(self._limits),
        )  # fmt: skip
        curve = tuple(Point(cost, math.exp(-own), -math.expm1(-own)) for cost, own in found.curve)
        self._figures.add(chance.method, chance.tolerance, plan=plan)
        self._figures.add(chance.method, max(chance.tolerance, self._missions.tolerance), curve=curve)
        return counts

    def _confirmed(self, found: Found[Site]) -> tuple[Counts[Site], Estimate]:
        """The plan in the order of the system, and the chances of the very model that it makes."""
        counts = {site: found.counts[site] for site in self._limits if site in found.counts}
        improved = reinforced(self._model, counts)
        return counts, self._planner.life_until(for_mission(improved.system, improved.common_cause), self._time)

    def _set_limits(self, trials: Trials, most: int | None) -> None:
        names, warn, sites = self._names, self._figures.warn, [*self._links, *self._inner]
        if all(site.cost is None for site in sites):
            raise InputError(msg("no block has a cost, so no plan can be priced. Give the components a cost."))
        bare = [names[site.block] for site in self._links if site.cost is None and site.block not in self._within]
        bare += [kind_label(site.block) for site in self._inner if site.cost is None and not site.block.parts]
        if bare:
            warn(msg("With no cost given, these get no spares: {names}.", names=some(list(dict.fromkeys(bare)))))
        tied = {site: why for site in self._links if site.cost is not None and (why := _why_not_searched(site, trials))}
        for why in dict.fromkeys(tied.values()):
            lacking = some([names[site.block] for site in tied if tied[site] == why])
            warn(msg("The plan has no cold spare for {names}: {reason}", names=lacking, reason=why))
        for site in (site for site in sites if site.cost is not None and site not in tied):
            grouped = bool(trials.groups_in(site.block))
            self._limits[site] = most or (
                _MOST_OTHER if site.waits or grouped or trials.is_entangled(site) else _MOST_HOT
            )
            self.apart += [names[site.block]] * (grouped and site.way == "cold")

    def _space(self, sites: Sequence[Site]) -> Space[Site]:
        limits = {site: self._limits[site] for site in sites if site in self._limits}
        return Space(limits, pricing(limits))

    def _stage(self, limit: float, title: str) -> AbstractContextManager[None]:
        return self._effort.up_to(limit * self._scale, title)

    def _proof(self) -> AbstractContextManager[None]:
        limit = min(self._effort.spent / self._scale, _SEARCH) + _PROOF
        return self._stage(limit, msg("Trying every plan that could do better"))

    def _along_chain(self, trials: Trials, loss: float | None, budget: float | None) -> Found[Site]:
        ladders = [self._ladder(trials, site) for site in self._links]
        search = SeriesSearch(ladders, loss, budget, self._effort)
        with self._stage(_SEARCH if loss is None else _FOR_TARGET, msg("Searching for the best redundancy")):
            search.solve()
        outer = search.found()
        for place, ladder in enumerate(ladders):
            if any(site in self._limits for site in self._within.get(ladder.measure.block, ())):
                search.rows[place] = self._frontier(trials, ladder)
        if search.rows != ladders:
            with self._stage(_SEARCH, msg("Trying spares inside the blocks")):
                search.widen()
            with self._proof():
                search.prove(_MOST_PLANS)
        found = search.found()
        return found._replace(curve=outer.curve) if found.counts == outer.counts else found

    def _ladder(self, trials: Trials, site: Site) -> Ladder[Site]:
        own, most = trials.own(site, 0), self._limits.get(site, 0)
        losses = [loss_of(own)]
        if most and trials.multiplies(site):
            new = as_new(site.spare)
            spare = own if new is site.block else trials.alone(new)
            with np.errstate(all="ignore"):
                logs = [np.log1p(-c.up) if c.up < 0.5 else np.log(c.down) for c in (own, spare)]
                failed = logs[0] + logs[1] * np.arange(1, most + 1)
            losses += np.minimum(-log_complement(failed), losses[0]).tolist()

        def loss(count: int) -> float:
            try:
                return loss_of(trials.own(site, count))
            except OutlastError as error:
                self._limits[site], self._left_out[site] = count - 1, error.message
                return math.inf

        return Ladder(site, site.cost or 0.0, most, losses, loss)

    def _frontier(self, whole: Trials, ladder: Ladder[Site]) -> Frontier[Site]:
        link = ladder.measure
        space = self._space([link, *self._within[link.block]])
        is_small = sum(not block.parts for block in walk([link.block])) <= _MOST_SIMULATED_PARTS
        simulates = is_small and whole.own(link, 0).method == SIMULATED

        @cache
        def trials() -> Trials:
            groups = tuple(whole.groups_in(link.proper))
            alone = replace(self._model, system=link.proper, common_cause=groups, repair=RepairPolicy())
            return self._trials(list(space.most), alone)

        frontier = Frontier(space, lambda plans: self._losses(trials(), space, simulates, plans))
        frontier.learn([ladder.plan(rung) for rung in range(len(ladder.losses))], ladder.losses)
        frontier.is_cut_short = ladder.is_cut_short
        return frontier

    def _as_a_whole(self, trials: Trials, loss: float | None, budget: float | None) -> Found[Site]:
        space, (now,) = self._space(self._links), trials.system([{}])
        search = LocalSearch(space, partial(self._losses, trials, space, True), loss, budget, loss_of(now))
        with self._stage(_SEARCH if loss is None else _FOR_TARGET, msg("Searching for the best redundancy")):
            search.climb()
        has_inner = any(site in self._limits for site in self._inner)
        with self._stage(_SEARCH / 2 if has_inner else _SEARCH, msg("Searching for the best redundancy")):
            search.start_again()
        if has_inner:
            space = self._space([*self._links, *self._inner])
            search.widen(space, partial(self._losses, self._trials(list(space.most)), space, now.method == SIMULATED))
            with self._stage(_SEARCH, msg("Trying spares inside the blocks")):
                search.climb()
                search.start_again()
        with self._proof():
            search.prove(_MOST_PLANS)
        return search.found()


def _why_not_searched(site: Site, trials: Trials) -> str | None:
    """A cold spare for a block that shares parts or causes is solved with all of them, afresh for every trial."""
    if site.way != "cold" or site in trials.closed:
        return None
    try:
        now, spared = trials.system([{}, {site: 1}])
    except (NoAnswerError, InputError) as error:
        return error.message
    if spared.method == SIMULATED and now.method != SIMULATED:
        return msg("with its shared parts or common cause, every trial would need a simulation.")
    return None
