"""How the failures of a component come to light: by monitoring, by proof tests, or by a further failure."""

import math

from outlast.laws import Exponential, Law
from outlast.laws.traits import stretched
from outlast.model.block import Block
from outlast.model.component import Component, law_when_new, repair_in
from outlast.model.shared_failure import ProofTest, SharedFailure


def coverage_of(component: Component) -> float:
    """The share of its failures that are seen at once. A tested component is not monitored unless it says so."""
    return float(not component.test_interval) if component.coverage is None else component.coverage


def can_hide(block: Block) -> bool:
    return isinstance(block, Component) and coverage_of(block) < 1


def tests_of(component: Component) -> tuple[ProofTest, ...]:
    """`first_test` shifts the full tests as it does the others. Tests that fall at one instant are one."""
    if isinstance(component, SharedFailure):
        return component.tests
    if not (interval := component.test_interval):
        return ()
    first, duration = interval if component.first_test is None else component.first_test, component.test_duration or 0.0
    usual = ProofTest(interval, first, duration, 1.0 if component.test_coverage is None else component.test_coverage)
    if not (full := component.full_test_interval):
        return (usual,)
    return usual, ProofTest(full, first - interval + full, duration, 1.0)


def reveal_rate_of(component: Component) -> float:
    """The rate at which a hidden failure comes to light by a further one that is seen; for an ageing life, its mean."""
    if isinstance(component, SharedFailure):
        return component.reveal_rate
    seen = 0.0 if component.hidden_until_test else coverage_of(component)
    return seen and seen / (law_when_new(component).mean or math.inf)


def repair_after_test_of(component: Component) -> Law | None:
    """The law of the repair of a failure that a test has found: that of any other, scaled to its mean."""
    law, mean = component.repair_law, component.repair_after_test
    if law is None or mean is None or mean == law.mean:
        return law
    if not mean or isinstance(law, Exponential) or not 0 < law.mean < math.inf:
        return repair_in(mean)
    return stretched(law, mean / law.mean)
