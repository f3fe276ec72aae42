"""`improve`: its arguments, and which goal's search answers them."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Annotated, TypeAlias

from outlast._base.arguments import NonNegative, Range, accept
from outlast._base.errors import InputError, NoAnswerError
from outlast._base.messages import msg
from outlast._base.results import Figures
from outlast.improvement.options import add_options, apart_caution
from outlast.improvement.pairs import CONFIDENCE
from outlast.improvement.places import Way
from outlast.improvement.redundancy import Redundancy
from outlast.improvement.results import IGNORES_REPAIR, Goal, Improvement, Plan
from outlast.improvement.sites import Site, reinforced
from outlast.model.block import Block
from outlast.model.cautions import cautions
from outlast.model.common_cause import in_effect
from outlast.model.mission import mission_times, time_cautions
from outlast.model.model import Model
from outlast.model.upkeep import is_repairable
from outlast.solvers.planner import Planner
from outlast.solvers.protocol import Settings

Target: TypeAlias = Annotated[float, Range(0, 1, "(]")]
MostSpares: TypeAlias = Annotated[int, Range(1, 1000, "[]", whole=True)]


def improve(
    model: Model | Block,
    times: Iterable[float | str] | float | str | None = None,
    *,
    goal: Goal | None = None,
    target: float | None = None,
    budget: float | None = None,
    spare: Way | None = None,
    max_spares: int | None = None,
) -> Improvement:
    """The block that limits a system at the last of `times`, and what a spare of each kind would buy.

    With a `cost` on components, `plan` is the cheapest redundancy that reaches the `target` reliability, or the best
    within the `budget`. `spare` is the kind that goes into the plan and the improved `model`, and `max_spares` the most
    at one block. A target out of reach raises `NoAnswerError`, whose `best` has the nearest plan.
    """
    model = model if isinstance(model, Model) else Model(model)
    goal = goal if goal is None else accept(goal, Goal, "goal")
    target = target if target is None else accept(target, Target, "target")
    budget = budget if budget is None else accept(budget, NonNegative, "budget")
    max_spares = max_spares if max_spares is None else accept(max_spares, MostSpares, "max_spares")
    spare = spare if spare is None else accept(spare, Way, "spare")
    if not getattr(model, "has_top", True):
        raise InputError(msg("the model has only event trees. Choose a gate with --top."))
    time, figures = float(mission_times(model, times)[-1]), Figures()
    if goal is None and is_repairable(model.blocks):
        figures.warn(IGNORES_REPAIR)
    figures.warn(*cautions(model, with_spares=True), *time_cautions(model, times))
    result = _for_mission(model, time, target, budget, spare or "hot", max_spares, figures)
    if result.plan and result.plan.meets_target is False:
        raise NoAnswerError(_out_of_reach(result, result.plan), best=result)
    return result


def _for_mission(
    model: Model,
    time: float,
    target: float | None,
    budget: float | None,
    spare: Way,
    most: int | None,
    figures: Figures,
) -> Improvement:
    groups, planner = in_effect(model.common_cause, model.components.values()), Planner(Settings(confidence=CONFIDENCE))
    judged = model if groups == model.common_cause else replace(model, common_cause=groups)
    block, apart = add_options(judged, time, planner, figures)
    counts, redundancy = {Site(block, block, spare): 1}, Redundancy(judged, time, spare, planner, figures)
    if target is None and budget is None:
        redundancy.add_single_measures()
    else:
        counts = redundancy.add_plan(target, budget, most)
    if apart := list(dict.fromkeys([*apart, *redundancy.apart])):
        figures.warn(apart_caution(apart))
    figures.warn(*planner.sampling_caution())
    return Improvement(
        time=time, time_unit=model.time_unit, target=target, budget=budget, solver_plan=planner.plan.steps(),
        _given=model, _improved=partial(reinforced, model, counts), _spare=spare, **figures.fields(),
    )  # fmt: skip


def _out_of_reach(result: Improvement, plan: Plan) -> str:
    remedy = msg("Lower the target, give more components a cost, or raise --max-spares.")
    return msg(
        "the target {target} is out of reach: the best plan found gives {r} for {cost}. {remedy}",
        target=result.target, r=plan.reliability if plan.availability is None else plan.availability, cost=plan.cost,
        remedy=remedy if result.budget is None else msg("Lower the target, or raise the budget."),
    )  # fmt: skip
