"""What forcing does not reach, and would leave out of a figure with no sign in its scatter."""

import math

import numpy as np

from outlast.laws import Exponential, Fixed, Law
from outlast.laws.traits import life_at
from outlast.logic.diagram import Chances
from outlast.model.component import Component, age_of, law_when_new, replacement_age_of
from outlast.simulation.forcing.importance import StaticModel
from outlast.simulation.plant import Layout
from outlast.simulation.time_scales import chance_of_parting, typical

_MOST_DEPTH = 6.0
"""Repairs are stretched far enough for laws up to this `_depth`, such as a lognormal one with a sigma of 2.5."""
_TELLING_OVERLAPS = 0.05
"""The share of the down time from which coinciding replacements by age may not be missed."""
_SELDOM_REPLACED = 0.01


def has_long_tail(layout: Layout) -> bool:
    repairs = {unit.repair_law for unit in layout.units if isinstance(unit, Component)}
    return any(_depth(law) > _MOST_DEPTH for law in repairs if law and not isinstance(law, Exponential | Fixed))


def _depth(repair: Law) -> float:
    """The mean cumulative hazard at which repairs end, weighted by their length. It is 2 for a constant rate."""
    hazards = np.arange(0.25, 40, 0.5)
    weights = life_at(repair, -hazards).clip(0, 1e290) * np.exp(-hazards)
    return float(hazards @ weights / weights.sum()) if weights.any() else 0.0


def rarest_stop(layout: Layout, horizon: float) -> float:
    """The least share of the time that a part is down by its age, not by chance. No forcing moves such a stop."""
    shares = [1.0]
    for unit in layout.units:
        if isinstance(unit, Component):
            age, law = replacement_age_of(unit) or math.inf, law_when_new(unit)
            if unit.replace_time and age - age_of(unit) < horizon:
                shares.append(unit.replace_time / age)
            if isinstance(law, Fixed) and 0 < law.time < horizon + age_of(unit):
                shares.append(typical(unit.repair_law) / law.time or 1.0)
    return min(shares)


def overlaps_in_a_run(layout: Layout, model: StaticModel, horizon: float) -> float:
    """About how often replacements by age coincide afresh. It is infinite where that does not matter."""
    chances, cycles = model.chances(longest=horizon), []
    stops = np.zeros(len(chances))
    for unit, variable, member in zip(layout.units, model.variables, layout.plant.parts["member"], strict=True):
        if not (isinstance(unit, Component) and unit.replace_time and (age := replacement_age_of(unit))):
            continue
        is_cold = member >= 0 and layout.plant.members[member]["dormancy"] == 0
        if variable >= 0 and not is_cold and law_when_new(unit).reliability(age) > _SELDOM_REPLACED:
            stops[variable] = min(unit.replace_time / age, 0.25)
            cycles.append(horizon / age * chance_of_parting(unit))
    if len(cycles) < 2:
        return math.inf
    # The static model, with the stops scaled down. What is not linear in that scale takes several of them.
    scales = np.array([0.0, 1e-3, 0.5, 1.0])
    down = (chances - stops).clip(0)[:, None] + stops[:, None] * scales
    none, slight, half, whole = model.diagram.evaluate(Chances(down, 1 - down))[0][0]
    slope = (slight - none) / scales[1]
    at_half, at_whole = half - none - slope / 2, whole - none - slope
    if at_whole <= _TELLING_OVERLAPS * whole:
        return math.inf
    order = round(math.log2(at_whole / max(at_half, at_whole * 1e-9)))
    return float((1 + min(cycles)) * (2 * stops[stops > 0].min()) ** (order - 1))
