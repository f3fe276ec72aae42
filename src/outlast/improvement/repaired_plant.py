"""A plant that is repaired, as it is: its long run, its costs, who is to blame, and the measures on offer."""

import math
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from outlast._base.errors import InputError, NoAnswerError
from outlast._base.messages import msg, some
from outlast._base.progress import task
from outlast._base.results import Figures, Interval
from outlast._base.units import HOURS
from outlast.improvement.effort import Effort
from outlast.improvement.long_runs import SURE, LongRuns
from outlast.improvement.measures import Choice, Measure, Measures, Setting, Spares, improved
from outlast.improvement.options import apart_caution
from outlast.improvement.pairs import CONFIDENCE
from outlast.improvement.places import Way
from outlast.improvement.sites import Site
from outlast.model.block import walk
from outlast.model.common_cause import is_member
from outlast.model.component import is_perfect, is_replaced
from outlast.model.labels import kind_label, listed
from outlast.model.model import Model
from outlast.model.upkeep import is_repairable
from outlast.solvers.designs import Designs
from outlast.solvers.estimate import Estimate

FRESH_WORK = 4.0
"""Of the runs that confirm a figure, against those of the search."""
_BLAME_SLACK, _LEAST_SHARE = 1.5, 2e-4
"""Blame within a module is only of the first order, and noisy, so a measure is hoped to do somewhat more."""
_KINDS = {
    "spares": msg("spares"), "test_interval": msg("test intervals"), "stock": msg("stock"), "crews": msg("crews"),
}  # fmt: skip


def force_of_interest(discount_rate: float, unit: str) -> float:
    """For each unit of time. The rate is for a year, compounded yearly."""
    if not discount_rate:
        return 0.0
    if unit not in HOURS:
        raise InputError(msg("the discount rate is for a year, and the model counts {unit}. Leave it out.", unit=unit))
    return math.log1p(discount_rate) * HOURS[unit] / HOURS["yr"]


def annuity(time: float, force: float) -> float:
    """The present worth of 1 for each unit of time, paid steadily."""
    return -math.expm1(-force * time) / force if force else time


class RepairedPlant:
    """A plan has spares of one `way`. Single measures are of both, unless it is given.

    `runs` are those of the search, and `fresh` ones confirm what it has found.
    """

    def __init__(
        self,
        model: Model,
        worth: float,
        way: Way | None,
        most: int | None,
        figures: Figures,
        *,
        least_cost: bool,
        plans: bool,
    ) -> None:
        if not is_repairable(model.blocks):
            raise InputError(
                msg(
                    "nothing in the model is repaired, so it has no long run to improve. Give its components an mttr,"
                    " or use --goal reliability."
                )
            )
        self.model, self.figures, self.least_cost, self.way = model, figures, least_cost, way or "hot"
        ways: Sequence[Way] = [self.way] if way or plans else ["hot", "cold"]
        self.measures = Measures(model, ways, most, worth, savings=least_cost)
        if plans:
            self._check_prices()
        self.effort, self.most = Effort(), most
        self.runs = LongRuns(self.measures, worth, self.effort, Designs(SURE, seed=1, warn=figures.warn))
        self.fresh = LongRuns(self.measures, worth, Effort(), Designs(CONFIDENCE, seed=2, warn=figures.warn))
        self.steps = self.runs.designs.planner.plan.steps
        with task(msg("Solving the plant as it is"), 1):
            self.now = self.analysed({})
            self._check_long_run()
            self.shares = self._blamed()
        figures.add(self.now.method, self.now.tolerance, **self.figures_of({}, self.now))
        figures.bounds |= figures.values.pop("bounds") or {}
        del figures.methods["bounds"]

    @property
    def counts_running_costs(self) -> bool:
        """Whether any figure hangs on the period that was taken."""
        is_running = any(isinstance(own, Setting) and any(own.running or ()) for own in self.measures.all)
        is_tested = any(part.test_interval and part.test_cost for part in self.model.components.values())
        return is_running or is_tested or bool(self.model.repair.downtime_cost)

    def _check_prices(self) -> None:
        missing: list[str] = []
        if self.least_cost and not self.model.repair.downtime_cost:
            missing.append(msg("downtime_cost under repair"))
        if not any(measure.is_priced for measure in self.measures.all):
            missing += dict.fromkeys(_price_key(measure) for measure in self.measures.all)
        if missing:
            raise InputError(msg("this goal lacks its costs. Give: {keys}.", keys=missing))

    def _check_long_run(self) -> None:
        parts = (part for part in self.model.components.values() if not is_perfect(part))
        if not self.now.up and (lost := [p for p in parts if p.repair_law is None and not is_replaced(p)]):
            raise InputError(
                msg(
                    "in the long run the system is down for good, as there is no repair for {names}. Give an mttr.",
                    names=listed(lost),
                )
            )

    def analysed(self, choice: Choice) -> Estimate:
        return self.fresh.designs.as_analysed(improved(self.model, choice))

    def _blamed(self) -> dict[Measure, float]:
        """Name the type of part that is most to blame, and put the most blamed of like places first."""
        parts: dict[str, float] | None = None
        self.figures.add(None, weakest=None)
        now = self.runs.as_it_is()
        if now.performance.unseen("down") > now.down:  # its plain runs saw few outages, or none
            self.runs.force_failures()
        with suppress(NoAnswerError):
            blame = now.performance.blame
            parts = {name: max(share.criticality or 0.0, 0.0) for name, share in blame.by_part.items()}
            self.figures.add(now.estimate.method, weakest=next(iter(blame.by_type)))

        def share(site: Site) -> float:
            inside = walk(own.block for own in site.each)
            return (
                1.0
                if parts is None
                else math.fsum(parts.get(part.name or "", 0.0) for part in inside if not part.parts)
            )

        def magnitude(site: Site) -> float:
            return -round(math.log10(share(site) + _LEAST_SHARE))

        measures = self.measures.all
        measures[:] = [
            replace(own, sites=tuple(sorted(own.sites, key=magnitude))) if isinstance(own, Spares) else own
            for own in measures
        ]
        return {
            own: _LEAST_SHARE + _BLAME_SLACK * sum(map(share, own.sites)) if isinstance(own, Spares) else 1.0
            for own in measures
        }

    def figures_of(self, choice: Choice, estimate: Estimate) -> dict[str, Any]:
        """Its availability as `analyze` gives it, and its life-cycle cost from runs that had no part in the search."""
        figures: dict[str, Any] = {"availability": estimate.up, "unavailability": estimate.down}
        bounds = {}
        if estimate.interval:
            better, worse = estimate.interval
            bounds = {
                "availability": Interval(worse.up, better.up),
                "unavailability": Interval(better.down, worse.down),
            }
        if self.model.repair.downtime_cost and (trial := self.fresh.tried(choice, FRESH_WORK)):
            figures["life_cycle_cost"] = self.fresh.life_cycle_cost(trial)
            if rates := trial.performance.cost_rate_bounds:
                bought, worth = self.measures.purchases(choice), self.fresh.annuity
                bounds["life_cycle_cost"] = Interval(bought + worth * rates.low, bought + worth * rates.high)
        return figures | {"bounds": bounds or None}

    def warn(self, *, planned: bool) -> None:
        """Of the measures that lack a price, cannot be judged, or escape a common cause; and of fitted laws."""
        lacking: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
        for measure in (own for own in self.measures.all if not own.is_priced):
            lacking[_price_key(measure), measure.key if isinstance(measure, Setting) else "spares"][measure.of] = None
        for (key, kind), names in lacking.items():
            what = msg("{kind} ({names})", kind=_KINDS[kind], names=some(list(names))) if any(names) else _KINDS[kind]
            self.figures.warn(
                msg("With no {key}, the plan leaves out {measures}.", key=key, measures=what)
                if planned
                else msg("With no {key}, there is no price for {measures}.", key=key, measures=what)
            )
        refused = self.runs.refused
        for why in dict.fromkeys(refused.values()):
            subjects = some(list({own.in_words: None for own in refused if refused[own] == why}))
            self.figures.warn(msg("A measure for {names} could not be judged: {reason}", names=subjects, reason=why))
        spares = [site for own in self.measures.all if isinstance(own, Spares) for site in own.sites]
        grouped = {part for part in self.model.blocks for group in self.model.common_cause if is_member(part, group)}
        if apart := [site.block for site in spares if site.way == "cold" and not grouped.isdisjoint(site.copied)]:
            self.figures.warn(apart_caution(list(dict.fromkeys(map(kind_label, apart)))))


def _price_key(measure: Measure) -> str:
    if isinstance(measure, Spares) or measure.key == "stock":
        return msg("cost on components")
    return msg("standing_crew_cost under repair") if measure.key == "crews" else msg("test_cost on components")
