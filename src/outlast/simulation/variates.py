"""Random variates in the kernel: by formula for the commonest laws, else by inverting a table of cumulative hazard."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.kernels import helper
from outlast.laws import Exponential, Fixed, Law, Lognormal, Weibull, traits
from outlast.laws.deterministic import Constant
from outlast.simulation.records import EXPONENTIAL, FIXED, LOGNORMAL, TABULATED, WEIBULL, Plant
from outlast.simulation.streams import exponential, normal, uniform

_RELATIVE, _ABSOLUTE = 1e-6, 1e-10
"""How far the table's cumulative hazard may stray from the law's."""
_RELATIVE_WHEN_SMALL, _LEAST_INVERTIBLE = 1e-4, 1e-30
"""A forced failure is weighted by its chance, so its table keeps some digits of hazards far below `_ABSOLUTE`."""
_MOST_KNOTS = 40_000
_HIGHEST_NEW, _HIGHEST_AGED = 45.0, 1e5
"""The cumulative hazard up to which a table goes. No draw from new gets past the first; minimal repairs add up."""


@helper
def draw(plant: Plant, number: int, random: Any, age: float) -> float:
    """The age at which a life ends that has lasted to `age`, by the plant's law of that number."""
    run, law, knots = plant.run[0], plant.laws[number], plant.knots
    if law.kind == FIXED:
        return max(law.a, age)
    if law.kind == LOGNORMAL and age == 0:
        return math.exp(law.a + law.b * normal(run, random))
    hazard = exponential(run, random)
    if law.kind == EXPONENTIAL:
        return age + float(law.a) * hazard
    if law.kind == WEIBULL:
        if age > 0:
            hazard += (age / law.a) ** (1 / law.b)
        return max(law.a * math.exp(law.b * math.log(hazard)), age)
    return _invert_table(law, knots, hazard, age)


@helper
def succeeds(run: Any, random: Any, chance: float) -> bool:
    """A trial, such as a start. One with less risk than `least_risk` is made to fail that often, and weighted."""
    if chance == 1:
        return True
    drawn = uniform(run, random)
    if 1 - chance >= run.least_risk:
        return drawn < chance
    if drawn < run.least_risk:
        run.weight *= (1 - chance) / run.least_risk
        return False
    run.weight *= chance / (1 - run.least_risk)
    return True


@helper
def cumulative_hazard(law: Any, knots: Any, age: float) -> float:
    """Of an `invertible` law with no jumps."""
    if law.kind == EXPONENTIAL:
        return age / float(law.a)
    if law.kind == WEIBULL:
        return math.exp(math.log(age / law.a) / law.b) if age > 0 else 0.0
    i = _knot_after(knots, law.first, law.last, age, True)
    if i == law.last:
        return float(knots[i - 1].hazard)
    low, high = knots[i - 1], knots[i]
    return float(low.hazard + (high.hazard - low.hazard) * ((age - low.time) / (high.time - low.time)))


@helper
def hazard_rate(law: Any, knots: Any, age: float) -> float:
    """Of a law that may be drawn from at any age. It is infinite where the life must end."""
    if law.kind == EXPONENTIAL:
        return 1 / float(law.a)
    if law.kind == WEIBULL:
        return math.exp((1 / law.b - 1) * math.log(age / law.a)) / float(law.a * law.b) if age > 0 else 0.0
    if law.kind == FIXED:
        return math.inf if age >= law.a else 0.0
    i = _knot_after(knots, law.first, law.last, age, True)
    if i == law.last:
        return math.inf if law.a < math.inf else 0.0
    return float((knots[i].hazard - knots[i - 1].hazard) / (knots[i].time - knots[i - 1].time))


@helper
def age_at_hazard(law: Any, knots: Any, hazard: float) -> float:
    """The inverse of `cumulative_hazard`."""
    if law.kind == EXPONENTIAL:
        return hazard * float(law.a)
    if law.kind == WEIBULL:
        return float(law.a) * math.exp(law.b * math.log(hazard))
    return _invert_table(law, knots, hazard, 0.0)


@helper
def _invert_table(law: Any, knots: Any, hazard: float, age: float) -> float:
    """The age at which the cumulative hazard is greater by `hazard` than it is at `age`."""
    if age > 0:
        i = _knot_after(knots, law.first, law.last, age, True)
        if i == law.last:
            return max(law.a, age)
        low, high = knots[i - 1], knots[i]
        hazard += low.hazard + (high.hazard - low.hazard) * ((age - low.time) / (high.time - low.time))
    i = _knot_after(knots, law.first, law.last, hazard, False)
    if i == law.first:
        return age
    if i == law.last:
        return max(law.a, age)
    low, high = knots[i - 1], knots[i]
    return max(low.time + (high.time - low.time) * ((hazard - low.hazard) / (high.hazard - low.hazard)), age)


@helper
def _knot_after(knots: Any, low: int, high: int, value: float, by_time: bool) -> int:
    """A bisection with no branch in it: the processor would guess each one wrongly half the time."""
    size = high - low
    while size > 0:
        half = size >> 1
        knot = knots[np.uint64(low + half)]
        passed = (knot.time if by_time else knot.hazard) <= value
        low += (size - half) * passed
        size = half
    return low


def sampling_rule(law: Law, aged: bool, invertible: bool = False) -> tuple[int, float, float, Floats]:
    """A law's kind, its two numbers `a` and `b`, and its knots. `aged` says whether lives may begin at an age above 0.

    For a table, `a` is the life that lies beyond the last knot. An `invertible` rule also gives the cumulative hazard
    at any age, however small that is.
    """
    none = np.zeros((0, 2))
    if isinstance(law, Exponential):
        return EXPONENTIAL, law.mean, 0.0, none
    if isinstance(law, Weibull):
        return WEIBULL, law.scale, 1 / law.shape, none
    if isinstance(law, Fixed):
        return FIXED, law.time, 0.0, none
    if isinstance(law, Lognormal) and not aged and not invertible:
        return LOGNORMAL, law.mu, law.sigma, none
    if isinstance(law, Constant):
        return TABULATED, math.inf, 0.0, np.array([[-traits.log_never(law), 0.0]])
    knots = _knots(law, _HIGHEST_AGED if aged else _HIGHEST_NEW, _LEAST_INVERTIBLE if invertible else _ABSOLUTE)
    return TABULATED, math.inf if traits.log_never(law) > -math.inf else knots[-1, 1], 0.0, knots


@lru_cache(maxsize=32)  # a search lays the same laws out again and again
def _knots(law: Law, highest: float, least_error: float) -> Floats:
    """Cumulative hazards and times, close enough for straight lines between them."""

    def hazard(t: Floats) -> Floats:
        return np.minimum(-law.log_reliability(t), 1e30)  # type: ignore[no-any-return]

    with np.errstate(over="ignore"):
        spread = (traits.time_scale(law) * 2.0 ** np.append(np.arange(-60, 60), np.arange(60, 900, 10))).clip(max=1e290)
    times = np.unique([0.0, *spread, *traits.breaks(law), *traits.landmarks(law)])
    hazards = hazard(times)
    ended = np.flatnonzero(hazards >= min(highest, -traits.log_never(law) * (1 - 1e-13)))
    times, hazards = (values[: ended[0] + 2 if len(ended) else None] for values in (times, hazards))
    # A jump stands as two knots at one time.
    jumps = np.array([t for t in traits.jumps(law) if t <= times[-1]])
    found = [np.column_stack([hazards, times]), np.column_stack([hazard(np.nextafter(jumps, 0)), jumps])]
    knots = _sorted(found)
    low, high = knots[:-1], knots[1:]
    while len(low) and sum(map(len, found)) < _MOST_KNOTS:
        # Off the middle, where a curve that is symmetric about it would pass for straight.
        guess = low + 0.45 * (high - low)
        middle = np.column_stack([hazard(guess[:, 1]), guess[:, 1]])
        absolute = np.clip(_RELATIVE_WHEN_SMALL * middle[:, 0], least_error, _ABSOLUTE)
        bent = abs(middle[:, 0] - guess[:, 0]) > absolute + _RELATIVE * middle[:, 0] * (1 + middle[:, 0] / 10)
        bent &= (high[:, 1] - low[:, 1] > 1e-12 * high[:, 1] + 1e-300) & (low[:, 0] < highest)
        found.append(middle[bent])
        low, high = np.vstack([low[bent], middle[bent]]), np.vstack([middle[bent], high[bent]])
    knots = _sorted(found)
    knots[:, 0] = np.maximum.accumulate(knots[:, 0])
    return knots


def _sorted(pieces: list[Floats]) -> Floats:
    knots = np.vstack(pieces)
    return knots[np.lexsort(knots.T)]
