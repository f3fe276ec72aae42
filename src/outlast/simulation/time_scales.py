"""The orders of the times in a plant, by which a simulation is sized. None of them enters a result."""

import math
from collections.abc import Iterable

import numpy as np

from outlast.laws import Exponential, Fixed, Law
from outlast.laws.deterministic import Constant
from outlast.laws.traits import is_life, life_at, log_never
from outlast.model.block import Block
from outlast.model.chain import Markov
from outlast.model.component import Component, law_when_new, replacement_age_of
from outlast.model.detection import coverage_of, repair_after_test_of, reveal_rate_of, tests_of
from outlast.model.shared_failure import SharedFailure

_LOOSE_SPREAD = 0.3
"""Lives that scatter by this share of their length fall out of step within a few."""
_SOON_PARTED = 0.25


def typical(law: Law | None) -> float:
    """A time of the order of a law's mean, which costs no integral."""
    if law is None:
        return math.inf
    if isinstance(law, Exponential):
        return law.mean
    with np.errstate(all="ignore"):
        return max(float(life_at(law, np.array([-1.0]))[0]), 0.0)


def pace(units: list[Block]) -> float:
    """Roughly how many events there are in a unit of time."""
    total = 0.0
    cycle_rates: dict[tuple[Law, Law | None], float] = {}
    for unit in units:
        if isinstance(unit, Markov):
            if unit.recovers:
                total += 2 * len(unit.chain) / float((1 / unit.chain.leaving.clip(1e-300)).sum())
        elif isinstance(unit, Component):
            laws = law_when_new(unit), unit.repair_law
            if laws not in cycle_rates:
                cycle_rates[laws] = 2 / max(sum(map(typical, laws)), 1e-300)
            intervals = unit.test_interval, unit.replace_every, replacement_age_of(unit)
            total += cycle_rates[laws] + sum(2 / interval for interval in intervals if interval)
            # Full tests, and those that find a shared failure, make no stops of their own.
            total += sum(1 / test.interval for test in tests_of(unit)[bool(unit.test_interval) :])
    return total


def renewal_interval(component: Component) -> float:
    """The longest that it runs before it is replaced."""
    return min(replacement_age_of(component) or math.inf, component.replace_every or math.inf)


def chance_of_parting(component: Component) -> float:
    """About the chance that one of its lives takes it out of step with a like part that began with it.

    It is 1 where there is nothing to wait for: it has no age, or a calendar or fixed times keep it in step for good.
    """
    law, age = law_when_new(component), replacement_age_of(component)
    if component.replace_every or not is_life(law) or isinstance(law, Constant):
        return 1.0
    if age and age < typical(law):
        return float(law.unreliability(age)) or 1.0
    if isinstance(law, Exponential) or log_never(law) > -math.inf or component.repair_law is None:
        return 1.0
    early, late = life_at(law, np.log([0.84, 0.16])).tolist()
    scatter = late - early + (0.0 if isinstance(component.repair_law, Fixed) else typical(component.repair_law))
    return min((scatter / (late + early) / _LOOSE_SPREAD) ** 2, 1.0) if scatter and late > 0 else 1.0


def in_step(units: Iterable[Block]) -> list[Component]:
    """Parts that begin new together, and that chance takes more than a few lives to part."""
    parts = [unit for unit in units if isinstance(unit, Component) and not isinstance(unit, SharedFailure)]
    cycles = {part: (law_when_new(part), part.repair_law, part.replace_at_age, part.replace_every) for part in parts}
    parting = {cycle: chance_of_parting(part) for cycle, part in {c: part for part, c in cycles.items()}.items()}
    tight = [part for part in parts if parting[cycles[part]] < _SOON_PARTED]
    return tight if len(tight) > 1 else []


def longest_repair(component: Component) -> float:
    """The typical time of its repair, or of that after a test if that is longer."""
    return max(typical(component.repair_law), typical(repair_after_test_of(component)))


def times_hidden(component: Component) -> list[tuple[float, float]]:
    """Shares of its failures that are not seen at once, each with the time within which they are found.

    That is infinite for those that nothing but a call in standby can find.
    """
    hidden = 1 - coverage_of(component)
    if not hidden:
        return []
    longest = min(component.replace_every or math.inf, 1 / rate if (rate := reveal_rate_of(component)) else math.inf)
    found, covered = [], 0.0
    for test in sorted(tests_of(component)):
        if test.coverage > covered:
            found.append((hidden * (test.coverage - covered), min(test.interval, longest)))
            covered = test.coverage
    return [*found, (hidden * (1 - covered), longest)] if covered < 1 else found
