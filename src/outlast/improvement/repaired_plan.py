"""The plan for a repaired plant: its search, and its figures from runs that had no part in that."""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from outlast._base.messages import msg, some
from outlast._base.progress import task
from outlast._base.results import SIMULATED, Interval, weakest
from outlast.improvement.horizon_check import HorizonCheck
from outlast.improvement.measures import Choice, Measure, Setting, Spares, spares_in
from outlast.improvement.paired_search import Aim, PairedSearch
from outlast.improvement.repaired_plant import FRESH_WORK, RepairedPlant
from outlast.improvement.results import (
    Place,
    Plan,
    additions_of,
    places_of,
)
from outlast.improvement.space import Space
from outlast.solvers.estimate import Estimate

_WITH_CARE, _IN_HASTE, _OTHER_PLANS, _PROOF = 2000, 2800, 3400, 4800
"""Effort, counted from the start, at which each stage of the search ends."""
_FOR_TARGET, _TO_TRIM = 2400, 400
"""Further effort: while a target is not yet met, and to drop what a plan does not need."""
_MOST_PLANS = 6000
"""A proof that would take more is not begun."""
_MOST_ATTEMPTS, _MARGIN = 3, 1.02
"""A further attempt aims at less down time by this factor, so that it does not miss by a hair again."""


def add_plan(plant: RepairedPlant, target: float | None, budget: float | None, check: HorizonCheck) -> Choice:
    limits = {measure: measure.most for measure in plant.measures.all if measure.is_priced}
    # The slack is the rounding of the target and of sums of costs.
    down = None if target is None else (1 - target) * (1 + 1e-13) + 1.2e-16 * (target < 1)
    aim = Aim(down, math.inf if budget is None else budget * (1 + 1e-13), plant.least_cost)
    search = PairedSearch(plant.runs, Space(limits, plant.measures.cost), aim, plant.shares)
    choice: Choice
    if down is not None and plant.now.down <= down and not plant.least_cost:
        choice, estimate, search.is_proven = {}, plant.now, plant.now.method != SIMULATED
    else:
        choice, estimate = _searched(plant, search)
    choice = {measure: choice[measure] for measure in limits if measure in choice}
    if (standing := _checked(plant, check, choice, estimate, down)) is not None:
        search.is_proven = False
        if standing != choice:
            choice, estimate = standing, plant.analysed(standing) if standing else plant.now
    figures = plant.figures_of(choice, estimate)
    saving = _saving(plant, choice, figures)
    plan = Plan(
        cost=plant.measures.cost(choice), saving=saving, **figures,
        search="optimal" if search.is_proven else "heuristic", is_cut_short=search.is_cut_short,
        meets_target=None if down is None else estimate.down <= down,
        additions=additions_of(spares_in(choice), plant.measures.names, plant.measures.spare_cost),
        changes=plant.measures.changes(choice),
        searched=_places([own for own in limits if own not in plant.runs.refused]),
    )  # fmt: skip
    plant.figures.add(weakest(estimate.method, *[SIMULATED] * bool(plan.bounds)), estimate.tolerance, plan=plan)
    plant.warn(planned=True)
    plant.figures.warn(*_cautions(plant, search, choice, plan))
    return choice


def _searched(plant: RepairedPlant, search: PairedSearch) -> tuple[Choice, Estimate]:
    """Where fresh runs put the plan short of a target that the search's had it meet, the search aims higher."""
    aim, effort, title = search.aim, plant.effort, msg("Searching for the best measures")
    with effort.up_to(_WITH_CARE, title):
        search.climb()
    if search.is_cut_short:
        with effort.up_to(_IN_HASTE + _FOR_TARGET * (aim.down is not None and not search.meets(search.best)), title):
            search.climb(in_haste=True)
    with effort.up_to(max(_OTHER_PLANS, effort.spent + _TO_TRIM), msg("Trying other plans")):
        search.start_again()
        search.exchange()
    with effort.up_to(_PROOF, msg("Trying every plan that could do better")):
        search.prove(_MOST_PLANS)
    for attempts_left in reversed(range(_MOST_ATTEMPTS)):
        with task(msg("Solving the improved plant"), 1):
            estimate = plant.analysed(search.best.choice) if search.best.choice else plant.now
        if aim.down is None or estimate.down <= aim.down or not search.meets(search.best) or not attempts_left:
            break
        search.aim, search.is_proven = replace(aim, down=search.best.down * aim.down / estimate.down / _MARGIN), False
        last = search.best
        with effort.up_to(effort.spent + _FOR_TARGET / _MOST_ATTEMPTS, title):
            search.climb(in_haste=True)
        if search.best is last:
            break
    return search.best.choice, estimate


def _checked(
    plant: RepairedPlant, check: HorizonCheck, choice: Choice, estimate: Estimate, down: float | None
) -> Choice | None:
    """None if the long run holds within the horizon. Otherwise the plan that stands."""
    gain, saving = float(plant.now.down - estimate.down), None
    if choice and (before := plant.runs.tried({})) and (after := plant.runs.tried(choice)):
        gain = plant.runs.less_down(before, after).low
        saving = plant.runs.saving(before, after).value if plant.model.repair.downtime_cost else None
    is_short = choice and check.short_gain(choice, gain, saving)
    if not is_short and not (plant.least_cost and check.misses_long_run()):
        return None
    standing = check.paying(choice, down) if plant.least_cost else choice
    check.report(standing, tuple({own.in_words: None for own in choice if standing.get(own) != choice[own]}))
    return standing


def _saving(plant: RepairedPlant, choice: Choice, figures: dict[str, Any]) -> float | None:
    """From paired runs, so that its interval is far narrower than those of the two costs."""
    if "life_cycle_cost" not in figures:
        return None
    before, after = plant.fresh.as_it_is(FRESH_WORK), plant.fresh.tried(choice, FRESH_WORK)
    assert after is not None
    saving = plant.fresh.saving(before, after)
    if before.is_simulated or after.is_simulated:
        figures["bounds"] = {**(figures["bounds"] or {}), "saving": Interval(saving.low, saving.high)}
    return saving.value


def _cautions(plant: RepairedPlant, search: PairedSearch, choice: Choice, plan: Plan) -> Iterator[str]:
    full = [own for own, count in choice.items() if count == own.most]
    if not plant.most and (names := [own.in_words for own in full if isinstance(own, Spares)]):
        yield msg("These have as many spares as are tried: {names}. Raise --max-spares.", names=some(names))
    # No stock at all, or one crew, is the end of what there is to try.
    if ends := [own.in_words for own in full if isinstance(own, Setting) and own.values[-1] > (own.key == "crews")]:
        yield msg(
            "For {names}, the plan goes as far as the search does. To go on, improve the improved model.",
            names=some(ends, 3),
        )
    if rarer := [row.of for row in plan.changes if row.key == "test_interval" and row.after > row.before]:
        yield msg(
            "The plan tests {names} less often. Check that against any interval that a rule or the maker requires.",
            names=some(rarer),
        )
    is_blind = not plant.runs.forces_failures and search.best.performance.unseen("down") > search.best.down
    if (is_blind or search.met_noise) and not (plan.meets_target and not plant.least_cost):
        yield msg("Further measures may gain, but no more than the noise of the simulation, so they are left out.")


def _places(measures: Sequence[Measure]) -> tuple[Place, ...]:
    sites = {site: own.most // len(own.sites) for own in measures if isinstance(own, Spares) for site in own.sites}
    settings: dict[Hashable, Place] = {}
    for own in (own for own in measures if isinstance(own, Setting)):
        known = settings.get(own.subjects)
        low, high = min(own.before, *own.values), max(own.before, *own.values)
        if known and known.values:
            low, high = min(low, known.values.low), max(high, known.values.high)
        settings[own.subjects] = Place(
            own.key, own.of, own.of, 1, max(own.most, known.most if known else 0), Interval(low, high)
        )
    return *places_of(sites), *settings.values()
