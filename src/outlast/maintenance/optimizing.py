"""`maintain --optimize` and its result."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from outlast._base.errors import NoAnswerError
from outlast._base.messages import msg, some
from outlast._base.progress import task
from outlast._base.results import HIDDEN, ON_REQUEST, SIMULATED, Figures, Interval, Result, weakest
from outlast.maintenance.choices import NEVER, Choices, Decision, PolicyName, Rule, Scope, rules_of
from outlast.maintenance.prices import default_cautions, with_defaults
from outlast.maintenance.search import Search
from outlast.model.cautions import cautions, long_run_cautions, repair_cautions
from outlast.model.component import Component, is_replaced
from outlast.model.fitted_laws import fits_in, fitted_cautions
from outlast.model.labels import listed
from outlast.model.model import Model
from outlast.solvers.designs import Designs, Performance
from outlast.solvers.plan import Step

CONFIDENCE = 0.9
"""Of the bounds of simulated figures."""
_CONFIRMING_WORK = 10.0
"""The two designs that are reported get this many times the runs of a trial."""


@dataclass(frozen=True)
class Policy:
    """For all the copies of a part. A part that is both tested and replaced has a row for each.

    `interval` is the value of the model's key, and None for run to failure. If `staggered`, the copies take turns.
    """

    component: str
    policy: PolicyName
    interval: float | None
    staggered: bool = False


@dataclass(frozen=True)
class Verdict:
    """On the `topic` of replacement, test or stock, for a type of part or a pool.

    It is not `searched` if it was kept for want of a price, or of effort. The words of a `reason` may change.
    """

    subject: str
    topic: str
    changed: bool
    searched: bool
    reason: str


@dataclass(frozen=True, kw_only=True, repr=False)
class MaintenancePolicy(Result):
    """The cheapest policy that was found, beside the model's own, whose figures end in `_now`.

    Costs are for each unit of time in the long run, and `costs` splits them. `stock` goes by the parts that each pool
    serves. `model` follows the advice, and has every default written into it.
    """

    time_unit: str
    policies: tuple[Policy, ...]
    policies_now: tuple[Policy, ...]
    stock: Mapping[str, int]
    stock_now: Mapping[str, int]
    cost_rate: float
    cost_rate_now: float | None
    saving: float | None
    costs: Mapping[str, float]
    costs_now: Mapping[str, float] | None
    unavailability: float
    unavailability_now: float | None
    bounds: Mapping[str, Interval] = field(default_factory=dict)
    verdicts: tuple[Verdict, ...]
    trials: int
    solver_plan: tuple[Step, ...] = ()
    written: str | None = field(default=None, metadata=ON_REQUEST)
    model: Model = field(metadata=HIDDEN, compare=False)


def optimize(given: Model, effort: float) -> MaintenancePolicy:
    scope, figures = Scope(given, with_defaults(given)), Figures()
    with task(msg("Trying maintenance policies"), 1.0) as reached:
        search = Search(scope, effort, reached)
        choices = scope.out_of_step(_changes(scope, search.best()))
    with task(msg("Confirming the cost"), 1.0):
        designs, now, advised, steps = _confirmed(scope, choices, figures)
        if now and choices.keys() - search.start.keys() and designs.difference(now, advised, "cost_rate").high >= 0:
            figures.warn(msg("The best that the search found was no cheaper in fresh runs, so it is not advised."))
            choices = search.start
            designs, now, advised, steps = _confirmed(scope, choices, figures)
        _add_figures(figures, designs, now, advised)
    weighed = [scope.types[str(own.subject)].part for own in scope.open if own.topic == "replacement"]
    verdicts = tuple(_verdicts(scope, search, choices, is_simulated=figures.methods["cost_rate"] == SIMULATED))
    figures.warn(*_cautions(designs, now, advised, verdicts, search), *default_cautions(given, scope.model, weighed))
    policies = tuple(_policies(scope, advised.model, choices))
    if aged := [row.component for row in policies if row.policy == "age" and row.staggered]:
        figures.warn(
            msg(
                "Bring the first replacements of these forward by even steps, or their copies will stop together:"
                " {names}. The advised model does that by giving them different ages.",
                names=some(aged),
            )
        )
    figures.warn(*cautions(given, of_mission=False, with_intervals=True))
    figures.warn(*repair_cautions(advised.model), *long_run_cautions(advised.model), *fitted_cautions(given.blocks))
    return MaintenancePolicy(
        time_unit=given.time_unit,
        policies=policies,
        policies_now=tuple(_policies(scope, scope.model, {})),
        stock=_stock(advised.model),
        stock_now=_stock(given),
        verdicts=verdicts,
        trials=search.trials,
        solver_plan=steps,
        model=advised.model,
        **figures.fields(),
    )


def _changes(scope: Scope, choices: Choices) -> Choices:
    """Without those that came back to what the model has."""

    def own(decision: Decision) -> Rule | int | None:
        if decision.topic == "stock":
            return scope.model.repair.spares[int(decision.subject)].stock
        return scope.present(decision, {})

    return {decision: choice for decision, choice in choices.items() if choice != own(decision)}


class _Confirmed(NamedTuple):
    """`now` is None if the model as it is has no long run. The `steps` are those that solved the advised one."""

    designs: Designs
    now: Performance | None
    advised: Performance
    steps: tuple[Step, ...]


def _confirmed(scope: Scope, choices: Choices, figures: Figures) -> _Confirmed:
    """By runs of their own: those that chose the best of many designs would flatter it."""
    designs = Designs(CONFIDENCE, seed=1, warn=figures.warn)
    advised = designs.performance(scope.model_with(choices), _CONFIRMING_WORK)
    steps = designs.planner.plan.steps()
    try:
        now = designs.performance(scope.model, _CONFIRMING_WORK) if choices else advised
    except NoAnswerError as error:
        figures.warn(msg("No figure for {figures}: {reason}", figures=["cost_rate_now"], reason=error.text))
        return _Confirmed(designs, None, advised, steps)
    return _Confirmed(designs, now, advised, steps)


def _add_figures(figures: Figures, designs: Designs, now: Performance | None, advised: Performance) -> None:
    for design, suffix in ((advised, ""), (now, "_now")):
        rate, costs, down = (key + suffix for key in ("cost_rate", "costs", "unavailability"))
        if design is None:
            figures.add(None, **dict.fromkeys((rate, costs, down, "saving")))
            continue
        estimate, bounds = design.estimate, design.cost_rate_bounds
        figures.add(estimate.method, estimate.tolerance, **{down: estimate.down})
        method = SIMULATED if bounds else estimate.method
        figures.add(method, estimate.tolerance, **{rate: design.cost_rate, costs: dict(design.spending)})
        if bounds:
            figures.bounds[rate] = bounds
        if estimate.interval:
            figures.bounds[down] = Interval(estimate.interval[0].down, estimate.interval[1].down)
    if now:
        change = designs.difference(advised, now, "cost_rate")
        method = weakest(*(str(figures.methods[key]) for key in ("cost_rate", "cost_rate_now")))
        figures.add(method, now.estimate.tolerance + advised.estimate.tolerance, saving=change.value)
        if method == SIMULATED and now is not advised:
            figures.bounds["saving"] = Interval(change.low, change.high)


def _policies(scope: Scope, model: Model, choices: Choices) -> Iterator[Policy]:
    staggered = {
        (own.subject, rule.policy) for own, rule in choices.items() if isinstance(rule, Rule) and rule.staggered
    }
    for name, kind in scope.types.items():
        for rule in list(rules_of(model.components[kind.part.name])) or [NEVER]:
            yield Policy(name, rule.policy, rule.interval, (name, rule.policy) in staggered)


def _stock(model: Model) -> dict[str, int]:
    return {", ".join(pool.of): pool.stock for pool in model.repair.spares}


def _verdicts(scope: Scope, search: Search, choices: Choices, is_simulated: bool) -> Iterator[Verdict]:
    pools = list(_stock(scope.model))
    for decision in scope.decisions:
        if decision in choices and decision not in scope.settled:
            reason: str = msg("It costs least of all that was tried.")
        elif decision in search.unsearched:
            reason = msg("Kept: the search ran out of effort before its turn.")
        elif is_simulated:
            reason = msg("Nothing that was tried is cheaper beyond the noise of simulation.")
        else:
            reason = msg("Nothing that was tried saves enough to be worth a change.")
        known = scope.reasons if decision in choices else scope.reasons | search.reasons
        subject = pools[decision.subject] if isinstance(decision.subject, int) else decision.subject
        is_searched = decision in choices or not (decision in scope.kept or decision in search.unsearched)
        yield Verdict(subject, decision.topic, decision in choices, is_searched, known.get(decision, reason))


def _cautions(
    designs: Designs, now: Performance | None, advised: Performance, verdicts: tuple[Verdict, ...], search: Search
) -> Iterator[str]:
    if now and designs.difference(now, advised, "down").low > 0:
        yield msg(
            "The advice raises the unavailability from {before:.3g} to {after:.3g}. It weighs cost alone, so check it"
            " against any safety or availability target.",
            before=now.estimate.down, after=advised.estimate.down,
        )  # fmt: skip
    old, new = ({} if design is None else design.model.components for design in (now, advised))
    if seldom := [part for name, part in old.items() if _test_gap(new[name]) > _test_gap(part)]:
        yield msg(
            "These are to be tested less often, which a safety case or a regulation may forbid: {names}.",
            names=listed(seldom),
        )
    if search.is_cut_short:
        yield msg("The search ran out of effort, so a cheaper policy may have been missed. Raise --effort.")
    kept: dict[str, list[str]] = {}
    for verdict in (verdict for verdict in verdicts if not verdict.searched):
        kept.setdefault(verdict.topic, []).append(verdict.subject)
    if "test" in kept:
        yield msg("The tests of these were not weighed, and stay as they are: {names}.", names=some(kept["test"]))
    if "replacement" in kept:
        yield msg(
            "The replacements of these were not weighed, and stay as they are: {names}.",
            names=some(kept["replacement"]),
        )
    if "stock" in kept:
        yield msg("The stock of these was not weighed, and stays as it is: {names}.", names=some(kept["stock"]))
    if doubtful := list(filter(_may_not_wear, advised.model.components.values())):
        yield msg(
            "The records of {names} do not show that the failure rate rises with age, so replacing them may save"
            " nothing. Gather more before you act.",
            names=listed(doubtful),
        )
    if overdue := list(filter(_is_overdue, advised.model.components.values())):
        yield msg(
            "These are past their age of replacement already, so replace them now: {names}.", names=listed(overdue)
        )


def _may_not_wear(part: Component) -> bool:
    """Whether it is to be replaced, though the bounds of a fitted shape reach down to a constant failure rate."""
    shapes = [
        fit.bounds["shape"]
        for fit in fits_in(part.life)
        if fit.law in ("weibull", "gamma") and "shape" in (fit.bounds or ())
    ]
    return is_replaced(part) and any(low <= 1 for low, _ in shapes)


def _is_overdue(part: Component) -> bool:
    return bool(part.replace_at_age and (part.age or 0.0) >= part.replace_at_age)


def _test_gap(part: Component) -> float:
    return part.test_interval or math.inf
