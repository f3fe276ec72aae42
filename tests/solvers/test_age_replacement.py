import math

import pytest
from scipy.special import erf

from outlast import Component, Fixed, Model, RepairPolicy, Weibull, analyze, simulate
from outlast.solvers.designs import Designs


def long_run(part, **policy):
    return analyze(Model(part, repair=RepairPolicy(**policy)), only="availability")


@pytest.mark.parametrize("duty", [1, 0.5])
def test_a_cycle_ends_in_a_repair_or_a_planned_replacement(duty):
    part = Component("a", life=Weibull(100, 2), mttr=20, replace_at_age=50, replace_time=2, duty=duty, age=10)
    failed, up = -math.expm1(-0.25), 50 * math.sqrt(math.pi) * erf(0.5) / duty
    down = failed * 23 + (1 - failed) * 2
    found = long_run(part, call_out=3)
    assert (found.unavailability, found.failure_frequency) == pytest.approx((down / (up + down), failed / (up + down)))
    assert found.methods["unavailability"] == "numerical"


def test_under_minimal_repair_it_fails_at_its_hazard():
    part = Component("a", life=Weibull(100, 2), mttr=20, restoration=0, replace_at_age=150, replace_time=5)
    assert long_run(part).unavailability == pytest.approx(50 / 200)
    assert simulate(part, 1e6, runs=20).unavailability.mean == pytest.approx(50 / 200, rel=0.01)
    assert Designs().performance(Model(part)).workload["a"] == pytest.approx((2.25 / 200, 1 / 200, 0))


def test_a_replacement_at_the_very_end_of_a_life_comes_first():
    part = Component("a", life=Fixed(90), mttr=50, replace_at_age=90, replace_time=10)
    assert (long_run(part).unavailability, long_run(part).failure_frequency) == pytest.approx((0.1, 0))
