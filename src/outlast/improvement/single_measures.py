"""Each measure for a repaired plant taken alone, in the order of what it gains for its cost."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from outlast._base.messages import msg, some
from outlast._base.results import SIMULATED, Interval, weakest
from outlast.improvement.effort import OutOfEffortError
from outlast.improvement.horizon_check import HorizonCheck
from outlast.improvement.measures import Choice, Measure, Setting, Spares
from outlast.improvement.repaired_plant import FRESH_WORK, RepairedPlant
from outlast.improvement.results import (
    SingleMeasure,
    best_buy,
    by_worth,
    copied_name,
    leading,
    named_places,
    per_cost,
)
from outlast.model.block import stem
from outlast.model.labels import kind_label

_SINGLES, _CONFIRMING = 2800, 4000
"""Effort, counted from the start: until the measures are tried, and until the best of them are tried again."""
_MOST_CONFIRMED = 5


def add_single_measures(plant: RepairedPlant, check: HorizonCheck) -> Choice:
    """Return the best buy of those that a plan could have."""
    measures = sorted(plant.measures.all, key=partial(_promise, plant))
    choices: list[Choice] = [{own: count} for own in measures for count in _first_steps(own)]
    rows: dict[int, SingleMeasure] = {}
    with suppress(OutOfEffortError), plant.effort.up_to(_SINGLES, msg("Trying each measure")):
        for place, choice in enumerate(choices):
            if row := _single(plant, choice, 1.0):
                rows[place] = row
        place += 1
    if untried := [own.in_words for choice in choices[place:] for own in choice]:
        plant.figures.warn(
            msg(
                "The search reached its limit of work before it had tried every measure for {names}.",
                names=some(list(dict.fromkeys(untried))),
            )
        )
    with suppress(OutOfEffortError), plant.effort.up_to(_CONFIRMING, msg("Confirming the best measures")):
        for place in sorted(rows, key=lambda place: by_worth(rows[place]))[:_MOST_CONFIRMED]:
            if rows[place].method == SIMULATED:
                rows[place] = _single(plant, choices[place], FRESH_WORK) or rows[place]
    ranked = sorted(rows, key=lambda place: by_worth(rows[place]))
    distinct: dict[tuple[object, ...], int] = {}
    for place in ranked:
        row = rows[place]
        distinct.setdefault((row.measure, stem(row.block), row.of, row.count, row.after, f"{row.gain:.6e}"), place)
    _check_horizon(plant, check, rows, choices, list(distinct.values()))
    methods = (row.method for row in rows.values())
    plant.figures.add(weakest(*methods), plant.now.tolerance, measures=tuple(map(rows.__getitem__, distinct.values())))
    plant.warn(planned=False)
    best = best_buy([rows[place] for place in ranked], plant.way)
    return next((choices[place] for place in ranked if rows[place] is best), {})


def _check_horizon(
    plant: RepairedPlant, check: HorizonCheck, rows: dict[int, SingleMeasure], choices: list[Choice], ranked: list[int]
) -> None:
    """First the measures that the findings name, and then the rest in their order, as far as the effort allows."""
    named = leading(map(rows.__getitem__, ranked), plant.way)
    first = [place for row in named for place in ranked if rows[place] is row]
    unchecked = list(dict.fromkeys([*first, *ranked]))
    with check.further():
        while unchecked:
            row = rows[place := unchecked[0]]
            if short := check.short_gain(choices[place], row.gain_bounds.low if row.gain_bounds else row.gain):
                rows[place] = replace(row, gain_from_start=short.value)
            del unchecked[0]
    if any(row.gain_from_start is not None for row in rows.values()):
        check.report({})
        if names := list({own.in_words: None for place in unchecked for own in choices[place]}):
            plant.figures.warn(
                msg("The gain within that time was not checked for every measure for {names}.", names=some(names))
            )


def _promise(plant: RepairedPlant, measure: Measure) -> tuple[bool, bool, float]:
    """To sort by. Cold spares come after the rest, as they are dearer to judge and gain much the same."""
    if isinstance(measure, Setting):
        return False, False, 0.0
    cost = plant.measures.cost({measure: len(measure.sites)})
    return True, measure.sites[0].way == "cold", -plant.shares[measure] / (cost or 1e-200)


def _single(plant: RepairedPlant, choice: Choice, work: float) -> SingleMeasure | None:
    before, after = plant.runs.tried({}, work), plant.runs.tried(choice, work)
    if not before or not after:
        return None
    ((measure, count),) = choice.items()
    gain, estimate = plant.runs.less_down(before, after), after.estimate
    cost, is_simulated = after.cost if measure.is_priced else None, before.is_simulated or after.is_simulated
    return SingleMeasure(
        **_described(plant, measure, count), cost=cost, availability=estimate.up, unavailability=estimate.down,
        gain=gain.value, gain_per_cost=per_cost(gain.value, cost), is_noise=gain.is_noise,
        gain_bounds=Interval(gain.low, gain.high) if is_simulated else None,
        method=weakest(before.estimate.method, estimate.method),
    )  # fmt: skip


def _described(plant: RepairedPlant, measure: Measure, count: int) -> dict[str, Any]:
    if isinstance(measure, Setting):
        values = {"before": measure.before, "after": measure.values[count - 1]}
        return {"measure": measure.key, "block": measure.of, "of": measure.of, "count": 1, **values}
    site, places = measure.sites[0], sum(len(site.each) for site in measure.dealt(count))
    named = named_places(measure.dealt(count), plant.model)
    block = kind_label(site.block) if places > 1 else plant.measures.names[site.block]
    return {"measure": site.kind, "block": block, "of": copied_name(site), "count": places, "places": named}


def _first_steps(measure: Measure) -> list[int]:
    """At all its like places, and at one."""
    return sorted({len(measure.sites), 1}, reverse=True) if isinstance(measure, Spares) else [1]
