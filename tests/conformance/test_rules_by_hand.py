"""Rules that are easy to lose, each against a closed form. Two engines can share a misreading; these cannot."""

import math

import pytest
from pytest import approx

import outlast
from outlast import CommonCause, Component, Fixed, Model, RepairPolicy, Weibull, copies, parallel, series, standby


def test_the_sound_parts_of_a_cold_train_do_not_age_while_it_is_out():
    """So a train has one failed part at most, and the block is a birth-death chain on the number of trains out."""
    train = series(Component("engine", mttf=60, mttr=20), Component("pump", mttf=120, mttr=20))
    load = (1 / 60 + 1 / 120) * 20
    weights = [1, load, load**2 / 2]
    found = outlast.analyze(standby(copies(train, 2)), 100, only="availability")
    assert found.unavailability == approx(weights[2] / sum(weights), rel=1e-9)
    assert found.failure_frequency == approx(weights[2] / sum(weights) * 2 / 20, rel=1e-9)


@pytest.mark.parametrize(
    "stop", [{"replace_every": 100, "replace_time": 10}, {"test_interval": 100, "test_duration": 10}], ids=str
)
def test_units_that_keep_one_calendar_are_down_together(stop):
    """They never fail, and both stop for a tenth of the time. Independent stops would overlap for a hundredth."""
    pair = parallel(copies(Component("unit", life=Weibull(1e9, 2), mttr=5, **stop), 2))
    assert outlast.analyze(pair, 50, only="availability").unavailability == approx(0.1, rel=1e-3)


@pytest.mark.parametrize(
    ("reserve", "felt", "down"),
    [(10, math.exp(-6 / 8), 8 * math.exp(-6 / 8)), (3, 1, 1 + 8)],
    ids=["longer than the call-out", "shorter"],
)
def test_a_reserve_runs_out_during_the_call_out_too(reserve, felt, down):
    """A cycle is 100 h of life, 4 h of call-out and 8 h of repair. `felt` is the share of them that outlast it."""
    model = Model(Component("feed", mttf=100, mttr=8, reserve=reserve), repair=RepairPolicy(call_out=4))
    found = outlast.analyze(model, 50, only="availability")
    assert (found.failure_frequency, found.unavailability) == approx((felt / 112, down / 112), rel=1e-9)


def test_a_repaired_spare_is_out_for_the_call_out_as_well_as_the_repair():
    """Failures are a Poisson process, and the pair lasts while no two are within the 15 + 10 h of an outage."""
    model = Model(Component("pump", mttf=100, repair=Fixed(10)), repair=RepairPolicy(call_out=15))
    spaced = sum(((190 - 25 * (k - 1)) / 100) ** k / math.factorial(k) for k in range(9))
    (option,) = (option for option in outlast.improve(model, 190).options if option.spare == "cold_repaired")
    assert option.reliability == approx(math.exp(-1.9) * spaced, rel=1e-5)


def test_a_standby_block_is_given_more_of_its_last_member():
    """The three lives add up: one of rate a, and two of rate b."""
    a, b, time = 1 / 200, 1 / 50, 150
    block = standby(Component("mains", rate=a, cost=11), Component("diesel", rate=b, cost=10))
    plan = outlast.improve(block, time, budget=10).plan
    ratio = b / (b - a)
    lasts = ratio**2 * math.exp(-a * time) + (1 - ratio**2 + (1 - ratio) * b * time) * math.exp(-b * time)
    assert [(addition.of, addition.count) for addition in plan.additions] == [("diesel", 1)]
    assert plan.reliability == approx(lasts, rel=1e-9)


def test_a_common_cause_is_as_old_as_the_oldest_member_of_its_group():
    pumps = [Component(name, life=Weibull(100, 2)) for name in "ab"]
    model = Model(parallel(pumps), common_cause=(CommonCause(("a", "b"), model="beta", beta=0.2),))
    plan = outlast.maintain(model, 300, 10, system_floor=0.7)

    def ages(time):
        done = [renewal for renewal in plan.renewals if renewal.due <= time]
        return [time - max((own.due for own in done if own.component == name), default=0) for name in "ab"]

    def index(ages):
        both_failed = math.prod(1 - math.exp(-0.8 * (age / 100) ** 2) for age in ages)
        return math.exp(-0.2 * (max(ages) / 100) ** 2) * (1 - both_failed)

    assert any(len(set(ages(time))) == 2 for time in plan.times)
    assert plan.reliability == approx([index(ages(time)) for time in plan.times], rel=1e-9)


def test_a_shortfall_may_begin_with_the_step_from_the_last_hour_to_the_first():
    """70 MW needs both units and 30 MW either. The step up begins a shortfall if just one is out."""
    units = [{"capacity_mw": 50, "count": 2, "forced_outage_rate": 0.1, "mttr_h": 20}]
    both, one, rate = 0.81, 0.18, 1 / 180
    assert outlast.adequacy(units, [70, 30]).lolf == approx(both * 2 * rate + one * rate + one, rel=1e-9)
