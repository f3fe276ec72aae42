"""`improve` and its result."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Literal, TypeAlias

from outlast._base.arguments import NonNegative, Range, accept
from outlast._base.errors import InputError, NoAnswerError
from outlast._base.messages import msg, some
from outlast._base.results import HIDDEN, ON_REQUEST, SIMULATED, Figures, Result
from outlast.improvement.options import Option, add_options, apart_caution
from outlast.improvement.pairs import CONFIDENCE
from outlast.improvement.search import LocalSearch, SeriesSearch, cost_of
from outlast.improvement.sites import Site, reinforced, sites
from outlast.improvement.trials import Trials, loss_of
from outlast.model.block import Block, stem
from outlast.model.cautions import cautions
from outlast.model.common_cause import in_effect
from outlast.model.labels import labels
from outlast.model.mission import mission_times, time_cautions
from outlast.model.model import Model
from outlast.solvers.estimate import Estimate
from outlast.solvers.plan import Step
from outlast.solvers.planner import Planner
from outlast.solvers.protocol import Settings

Target: TypeAlias = Annotated[float, Range(0, 1, "(]")]
Spare: TypeAlias = Literal["hot", "cold"]
MostSpares: TypeAlias = Annotated[int, Range(1, 1000, "[]", whole=True)]
_MOST_HOT, _MOST_OTHER = 50, 8


@dataclass(frozen=True)
class Addition:
    """`count` copies of `of` go to `block`, for `cost` in all. A `standby` spare waits as the block's others do."""

    block: str
    of: str
    spare: Literal["hot", "cold", "standby"]
    count: int
    cost: float


@dataclass(frozen=True)
class Plan:
    """`search` is "optimal" if no other numbers of spares do better, and "heuristic" if that is not proven."""

    cost: float
    reliability: float
    unreliability: float
    search: Literal["optimal", "heuristic"]
    meets_target: bool | None
    additions: tuple[Addition, ...]


@dataclass(frozen=True)
class Point:
    cost: float
    reliability: float
    unreliability: float


@dataclass(frozen=True, kw_only=True, repr=False)
class Improvement(Result):
    """`reliability` is of the system as it is, and `blocks` of its blocks, the most limiting first.

    `solver_plan` says which solver took which module of the systems that were tried, and why.
    """

    time: float
    time_unit: str
    reliability: float
    unreliability: float
    weakest: str
    blocks: Mapping[str, float]
    options: tuple[Option, ...]
    target: float | None = field(default=None, metadata=ON_REQUEST)
    budget: float | None = field(default=None, metadata=ON_REQUEST)
    plan: Plan | None = field(default=None, metadata=ON_REQUEST)
    curve: tuple[Point, ...] | None = field(default=None, metadata=ON_REQUEST)
    written: str | None = field(default=None, metadata=ON_REQUEST)
    solver_plan: tuple[Step, ...] = ()
    _given: Model = field(metadata=HIDDEN, compare=False)
    _counts: Mapping[Site, int] = field(metadata=HIDDEN, compare=False)

    @property
    def model(self) -> Model:
        """The improved model: with the plan's spares, or else with one spare for the weakest block."""
        return reinforced(self._given, self._counts)


def given_model(result: Improvement) -> Model:
    """The model before it was improved."""
    return result._given


def sites_of(result: Improvement) -> list[Site]:
    """Where the improved model has its spares."""
    return list(result._counts)


def improve(
    model: Model | Block,
    times: Iterable[float | str] | float | str | None = None,
    *,
    target: float | None = None,
    budget: float | None = None,
    spare: Spare = "hot",
    max_spares: int | None = None,
) -> Improvement:
    """The block that limits a system at the last of `times`, and what a spare of each kind would buy.

    With a `cost` on components, `plan` is the cheapest redundancy that reaches the `target` reliability, or the best
    within the `budget`. `spare` is the kind that goes into the plan and the improved `model`, and `max_spares` the most
    at one block. A target out of reach raises `NoAnswerError`, whose `best` has the nearest plan.
    """
    model = model if isinstance(model, Model) else Model(model)
    target = target if target is None else accept(target, Target, "target")
    budget = budget if budget is None else accept(budget, NonNegative, "budget")
    max_spares = max_spares if max_spares is None else accept(max_spares, MostSpares, "max_spares")
    spare = accept(spare, Spare, "spare")
    if not getattr(model, "has_top", True):
        raise InputError(msg("the model has only event trees. Choose a gate with --top."))
    time, figures = float(mission_times(model, times)[-1]), Figures()
    figures.warn(*dict.fromkeys(cautions(model, with_spares=True)), *time_cautions(model, times))
    groups, planner = in_effect(model.common_cause, model.components.values()), Planner(Settings(confidence=CONFIDENCE))
    judged = model if groups == model.common_cause else replace(model, common_cause=groups)
    block = add_options(judged, time, planner, figures)
    counts = {Site(block, block, spare): 1}
    if target is not None or budget is not None:
        counts = _add_plan(judged, time, target, budget, spare, max_spares, planner, figures)
    figures.warn(*planner.sampling_caution())
    result = Improvement(
        time=time, time_unit=model.time_unit, target=target, budget=budget, _given=model, _counts=counts,
        solver_plan=planner.plan.steps(), **figures.fields(),
    )  # fmt: skip
    if result.plan and result.plan.meets_target is False:
        raise NoAnswerError(
            msg(
                "the target {target} is out of reach: the best plan found gives {r} for {cost}. {remedy}",
                target=target, r=result.plan.reliability, cost=result.plan.cost,
                remedy=msg("Lower the target, or raise the budget.") if budget is not None
                else msg("Lower the target, give more components a cost, or raise --max-spares."),
            ),
            best=result,
        )  # fmt: skip
    return result


def _add_plan(
    model: Model, time: float, target: float | None, budget: float | None, spare: Spare, most: int | None,
    planner: Planner, figures: Figures,
) -> dict[Site, int]:  # fmt: skip
    places, in_series = sites(model, spare)
    names, trials = labels(site.block for site in places), Trials(model, places, time, planner)
    if all(site.cost is None for site in places):
        raise InputError(msg("no block has a cost, so no plan can be priced. Give the components a cost."))
    if unpriced := [names[site.block] for site in places if site.cost is None]:
        figures.warn(msg("With no cost given, these get no spares: {names}.", names=some(unpriced)))
    tied = {site: why for site in places if site.cost is not None and (why := _why_not_searched(site, trials))}
    for why in dict.fromkeys(tied.values()):
        lacking = some([names[site.block] for site in tied if tied[site] == why])
        figures.warn(msg("The plan has no cold spare for {names}: {reason}", names=lacking, reason=why))
    if grouped := [names[s.block] for s in places if s.way == "cold" and s not in tied and trials.groups_in(s.block)]:
        figures.warn(apart_caution(grouped))
    limits = {
        site: most
        or (_MOST_OTHER if site.waits or trials.groups_in(site.block) or trials.is_entangled(site) else _MOST_HOT)
        for site in places
        if site.cost is not None and site not in tied
    }
    # The slack is the rounding of the target and of sums of costs, so that two parts of 0.9 do reach 0.99.
    loss = None if target is None else -math.log(target) * (1 + 1e-13) + 1.2e-16 * (target < 1)
    search = SeriesSearch if in_series and len(trials.closed) == len(places) else LocalSearch
    found = search(trials, limits).best(loss, budget if budget is None else budget * (1 + 1e-13))
    counts = {site: found.counts[site] for site in places if found.counts.get(site)}
    (chance,) = trials.system([counts])
    if full := [names[site.block] for site, count in counts.items() if count == limits[site] and not most]:
        figures.warn(msg("These have as many spares as are tried: {names}. Raise --max-spares.", names=some(full)))
    additions = tuple(_addition(site, count, names[site.block]) for site, count in counts.items())
    plan = Plan(
        cost_of(counts), chance.up, chance.down, "optimal" if found.proven else "heuristic",
        None if loss is None else _meets(chance, loss), additions,
    )  # fmt: skip
    curve = tuple(Point(cost, math.exp(-own), -math.expm1(-own)) for cost, own in found.curve)
    figures.add(chance.method, chance.tolerance, plan=plan, curve=curve)
    return counts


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


def _meets(chance: Estimate, loss: float) -> bool:
    return loss_of(chance) <= loss * (1 + 1e-12)


def _addition(site: Site, count: int, name: str) -> Addition:
    copied = stem(site.spare.name) if site.spare.name else labels([site.spare])[site.spare]
    kind: Literal["hot", "cold", "standby"] = "cold" if site.way == "cold" else "standby" if site.waits else "hot"
    return Addition(name, copied, kind, count, count * (site.cost or 0.0))
