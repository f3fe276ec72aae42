"""`improve`: its arguments, and which goal's search answers them."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Annotated, NamedTuple, TypeAlias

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
from outlast.model.cautions import cautions, long_run_cautions, repair_cautions
from outlast.model.common_cause import in_effect
from outlast.model.fitted_laws import LIVES, fitted_cautions
from outlast.model.mission import mission_times, time_cautions
from outlast.model.model import Model
from outlast.model.upkeep import is_repairable
from outlast.solvers.plan import Step
from outlast.solvers.planner import Planner
from outlast.solvers.protocol import Settings

Target: TypeAlias = Annotated[float, Range(0, 1, "(]")]
DiscountRate: TypeAlias = Annotated[float, Range(0, 1, "[]")]
MostSpares: TypeAlias = Annotated[int, Range(1, 1000, "[]", whole=True)]
_Outcome: TypeAlias = tuple[Callable[[Model], Model], tuple[Step, ...]]
"""What makes the improved model of the given one, and the account of the solvers."""


class _Request(NamedTuple):
    goal: Goal
    target: float | None
    budget: float | None
    spare: Way | None
    most: int | None
    has_horizon: bool

    @property
    def wants_plan(self) -> bool:
        return self.goal == "cost" or self.target is not None or self.budget is not None


def improve(
    model: Model | Block,
    times: Iterable[float | str] | float | str | None = None,
    *,
    goal: Goal | None = None,
    target: float | None = None,
    budget: float | None = None,
    spare: Way | None = None,
    max_spares: int | None = None,
    discount_rate: float | None = None,
) -> Improvement:
    """What limits a system, what each measure would buy, and the best plan.

    The `goal` is "reliability" (the default) over a mission without repair until the last of `times`; or, with repair,
    the long-run "availability", or the least life-cycle "cost" until that time at a yearly `discount_rate`.

    With a `cost` on components, `plan` is the cheapest that reaches the `target`, or the best within the `budget`.
    `spare` is the kind that goes into the plan and the improved `model`, hot by default, and `max_spares` the most at
    one place. A target out of reach raises `NoAnswerError`, whose `best` has the nearest plan.
    """
    model = model if isinstance(model, Model) else Model(model)
    goal = goal if goal is None else accept(goal, Goal, "goal")
    target = target if target is None else accept(target, Target, "target")
    budget = budget if budget is None else accept(budget, NonNegative, "budget")
    max_spares = max_spares if max_spares is None else accept(max_spares, MostSpares, "max_spares")
    spare = spare if spare is None else accept(spare, Way, "spare")
    discount_rate = discount_rate if discount_rate is None else accept(discount_rate, DiscountRate, "discount_rate")
    if not getattr(model, "has_top", True):
        raise InputError(msg("the model has only event trees. Choose a gate with --top."))
    time, figures = float(mission_times(model, times)[-1]), Figures()
    groups = in_effect(model.common_cause, model.components.values())
    judged = model if groups == model.common_cause else replace(model, common_cause=groups)
    request = _Request(
        goal or "reliability", target, budget, spare, max_spares, times is not None or bool(model.mission_time)
    )
    if request.goal == "reliability":
        if discount_rate is not None:
            raise InputError(msg("a mission has no running costs to discount. Give --goal cost or availability."))
        figures.warn(*[IGNORES_REPAIR] * (goal is None and is_repairable(model.blocks)))
        figures.warn(*cautions(model, with_spares=True), *time_cautions(model, times))
        figures.warn(*fitted_cautions(model.blocks, LIVES))
        make, steps = _for_mission(judged, time, request, figures)
    else:
        figures.warn(*cautions(model, of_mission=False, with_spares=spare == "cold"), *fitted_cautions(model.blocks))
        make, steps = _with_repair(judged, time, discount_rate, request, figures)
        if "discount_rate" in figures.values:
            figures.warn(*time_cautions(model, times))
    result = Improvement(
        goal=request.goal, time=time, time_unit=model.time_unit, target=target, budget=budget, solver_plan=steps,
        _given=model, _improved=partial(make, model), _spare=spare, **figures.fields(),
    )  # fmt: skip
    if result.plan and result.plan.meets_target is False:
        raise NoAnswerError(_out_of_reach(result, result.plan), best=result)
    return result


def _for_mission(model: Model, time: float, request: _Request, figures: Figures) -> _Outcome:
    planner, spare = Planner(Settings(confidence=CONFIDENCE)), request.spare or "hot"
    block, apart = add_options(model, time, planner, figures)
    counts, redundancy = {Site(block, block, spare): 1}, Redundancy(model, time, spare, planner, figures)
    if request.wants_plan:
        counts = redundancy.add_plan(request.target, request.budget, request.most)
    else:
        redundancy.add_single_measures()
    if apart := list(dict.fromkeys([*apart, *redundancy.apart])):
        figures.warn(apart_caution(apart))
    figures.warn(*planner.sampling_caution())
    return partial(reinforced, counts=counts), planner.plan.steps()


def _with_repair(
    model: Model, time: float, discount_rate: float | None, request: _Request, figures: Figures
) -> _Outcome:
    from outlast.improvement.horizon_check import HorizonCheck
    from outlast.improvement.measures import improved
    from outlast.improvement.repaired_plan import add_plan
    from outlast.improvement.repaired_plant import RepairedPlant, annuity, force_of_interest
    from outlast.improvement.single_measures import add_single_measures

    force = force_of_interest(discount_rate or 0.0, model.time_unit)
    worth = annuity(time, force)
    plant = RepairedPlant(
        model, worth, request.spare, request.most, figures, least_cost=request.goal == "cost", plans=request.wants_plan
    )
    if plant.counts_running_costs:
        figures.values["discount_rate"] = discount_rate or 0.0
    elif discount_rate:
        figures.warn(msg("The discount rate has no effect, as no running cost has a price."))
    figures.warn(*repair_cautions(model), *long_run_cautions(model))
    check = HorizonCheck(plant, time if request.has_horizon or plant.counts_running_costs else None, force)
    if request.wants_plan:
        choice = add_plan(plant, request.target, request.budget, check)
    else:
        choice = add_single_measures(plant, check)
    return partial(improved, choice=choice), plant.steps()


def _out_of_reach(result: Improvement, plan: Plan) -> str:
    remedy = msg("Lower the target, give more components a cost, or raise --max-spares.")
    return msg(
        "the target {target} is out of reach: the best plan found gives {r} for {cost}. {remedy}",
        target=result.target, r=plan.reliability if plan.availability is None else plan.availability, cost=plan.cost,
        remedy=remedy if result.budget is None else msg("Lower the target, or raise the budget."),
    )  # fmt: skip
