"""The rules of standby, tests and common causes that run by the clock, each against a history or a closed form."""

import math
from functools import partial

import pytest
from pytest import approx

from outlast import (
    CommonCause,
    Component,
    Fixed,
    Model,
    RepairPolicy,
    Weibull,
    copies,
    parallel,
    series,
    simulate,
    standby,
    vote,
)
from outlast.model.repair import SparePool

SURE = 1 - 1e-6


def clockwork(name, life, repair=None, **more):
    return Component(name, life=Fixed(life), repair=repair and Fixed(repair), **more)


def history(system, horizon, runs=1, groups=(), **policy):
    model = Model(system, repair=RepairPolicy(**policy), common_cause=groups)
    return simulate(model, horizon, runs=runs, confidence=SURE)


def outages(result):
    return result.failures.mean, result.unavailability.mean * result.horizon


def holds(estimate, value, width=0.05):
    return estimate.low <= value <= estimate.high <= estimate.low + width * value


def own_failures(result):
    return {cause.component: cause.failures for cause in result.causes}


@pytest.mark.parametrize(("reserve", "felt"), [(None, (2, 6)), (1, (2, 4)), (3, (0, 0))])
def test_a_switch_over_takes_its_time_and_a_reserve_rides_through_it(reserve, felt):
    """The grid fails at 100 h and at 210 h. Changing back takes no time."""
    block = standby(
        clockwork("grid", 100, 10), clockwork("diesel", 999), switch_time=3, reserve=reserve, return_to_primary=True
    )
    found = history(block, 250)
    assert outages(found) == approx(felt)
    assert found.downtime["switch_over"] == approx(felt[1])


def test_a_reserve_covers_the_beginning_of_an_outage_with_no_spare_left():
    block = standby(clockwork("grid", 100, 50), clockwork("diesel", 20), reserve=12, return_to_primary=True)
    assert outages(history(block, 200)) == approx((1, 150 - 120 - 12))


def test_a_block_does_not_switch_over_while_one_in_it_does():
    inner = standby(clockwork("a", 10), clockwork("b", 999), switch_time=2)
    found = history(standby(inner, clockwork("last resort", 1)), 50)
    assert (outages(found), own_failures(found)["last resort"]) == (approx((1, 2)), 0)


def test_the_switch_over_waits_for_the_repair_of_the_switch():
    """The switch is down from 95 h to 115 h, which matters only once the primary fails at 100 h."""
    block = standby(clockwork("grid", 100), clockwork("diesel", 999), switch=clockwork("ats", 95, 20))
    assert outages(history(block, 150)) == approx((1, 15))


def test_a_hidden_failure_of_the_switch_is_found_on_demand():
    switch = clockwork("ats", 30, 8, test_interval=1000)
    assert outages(history(standby(clockwork("grid", 100), clockwork("diesel", 999), switch=switch), 130)) == (1, 8)


def test_a_swing_unit_goes_to_the_block_that_has_needed_it_longest():
    """It serves `a` from 10 h to 40 h, and then `c`, which has waited since 20 h, and not `b`."""
    swing = clockwork("swing", 999, capacity=0.25)
    pumps = [("a", 10, 30, 0.1), ("b", 25, 500, 0.2), ("c", 20, 500, 0.4)]
    blocks = []
    for name, life, repair, limit in pumps:
        pipe = Component(f"{name} pipe", rate=0, capacity=limit)
        blocks.append(series(standby(clockwork(name, life, repair, capacity=1), swing), pipe))
    output = 20 * 0.7 + 5 * 0.3 + 15 * 0.1 + 5 * (0.1 + 0.25)
    assert history(parallel(blocks), 45).throughput.mean == approx(output / 45)


def test_chance_decides_which_of_two_blocks_gets_the_swing_unit():
    swing, bus = clockwork("swing", 999), clockwork("bus", 10)
    first, second = (standby(series(bus, clockwork(name, 999)), swing) for name in "ab")
    found = history(series(first, parallel(second, Component("never", rate=0))), 20, runs=20_000)
    assert holds(found.reliability, 0.5, width=0.1)


def test_a_support_system_runs_while_its_members_wait():
    water = clockwork("water", 30, 5)
    block = standby(clockwork("grid", 32), series(water, clockwork("a", 999)), series(water, clockwork("b", 999)))
    assert outages(history(block, 60)) == approx((1, 3))


@pytest.mark.parametrize("kind", [partial(vote, 2), partial(standby, need=2)], ids=["vote", "standby"])
@pytest.mark.parametrize(("goes_on", "then"), [(False, 0), (True, 0.5)])
def test_what_still_works_gives_partial_output_through_a_series(kind, goes_on, then):
    trains = clockwork("a", 10, capacity=0.5), clockwork("b", 999, capacity=0.5), clockwork("c", 0, capacity=0.5)
    found = history(series(kind(*trains, partial_output=goes_on), clockwork("scrubber", 30)), 40)
    assert (found.availability.mean, found.throughput.mean) == approx((10 / 40, (10 + 20 * then) / 40))


def test_a_member_gives_no_output_until_it_has_been_switched_to():
    trains = [clockwork(name, life, capacity=0.5) for name, life in (("a", 10), ("b", 999), ("c", 999))]
    plain, stored = (standby(trains, need=2, switch_time=4, partial_output=True, reserve=r) for r in (None, 3))
    assert [history(block, 20).throughput.mean for block in (plain, stored)] == approx([18 / 20, 19.5 / 20])


@pytest.mark.parametrize(("evident", "down"), [(False, 80 + 5), (True, 5)])
def test_the_failure_of_a_running_spare_may_be_evident(evident, down):
    diesel = clockwork("diesel", 10, 5, test_interval=100, evident_when_working=evident)
    assert outages(history(standby(clockwork("grid", 10), diesel), 110 if not evident else 30)) == approx((1, down))


def test_a_full_test_finds_what_the_others_miss_and_is_paid_for_once():
    """It fails at 5 h. Three times in four that is found at 10 h, and else at 30 h."""
    valve = Component(
        "valve", life=Weibull(5, 1e4), repair=Fixed(1000), test_interval=10, test_coverage=0.75, full_test_interval=30,
        test_cost=1,
    )  # fmt: skip
    found = history(valve, 35, runs=40_000)
    assert found.downtime["hidden"] == approx(0.75 * 5 + 0.25 * 25, rel=0.02)
    assert found.costs["tests"] == approx(0.75 * 1 + 0.25 * 3, rel=0.02)


def test_age_duty_and_a_first_replacement_shift_the_history():
    assert outages(history(clockwork("old", 100, 10, age=70), 145)) == approx((2, 10 + 5))
    assert outages(history(clockwork("half time", 100, 10, duty=0.5, age=70), 100)) == approx((1, 10))
    assert outages(history(clockwork("kept", 100, 10, replace_every=200, first_replacement=90), 195)) == approx((1, 5))


def test_each_trade_has_its_own_line_and_a_part_its_own_call_out():
    parts = [
        clockwork("pump", 10, 20, trade="fitter"),
        clockwork("motor", 11, 20, trade="wireman", call_out=0),
        clockwork("valve", 12, 20, trade="fitter"),
    ]
    policy = {"crews": {"fitter": 1, "wireman": 1}, "call_out": 2}
    down = [
        outages(history(series(part, parallel(*parts, Component("never", rate=0))), 40, **policy))[1] for part in parts
    ]
    assert down == approx([22, 20, 28])


def test_an_instant_repair_is_a_failure_with_no_down_time():
    assert outages(history(Component("fuse", life=Fixed(10), mttr=0), 35)) == (3, 0)


def test_a_shared_failure_takes_a_spare_for_each_member():
    """With one in stock, the second must be waited for. The pool is full again before the next failure."""
    pair = parallel(copies(Component("unit", mttf=1e6, repair=Fixed(10)), 2))
    groups, spares = [CommonCause(["unit"], model="beta", beta=1)], [SparePool(of=("unit",), stock=1, lead_time=40)]
    failures, down = outages(history(pair, 1e8, runs=10, groups=groups, spares=spares))
    assert down / failures == approx(50, rel=1e-3)


@pytest.mark.parametrize("repair", ["together", "separately"])
def test_members_that_share_every_failure_live_and_are_renewed_as_one(repair):
    pair = parallel(copies(Component("unit", life=Weibull(100, 3), repair=Fixed(10)), 2))
    found = history(pair, 200_000, runs=50, groups=[CommonCause(["unit"], model="beta", beta=1, repair=repair)])
    assert holds(found.unavailability, 10 / (100 * math.gamma(4 / 3) + 10), width=0.02)


def test_a_shared_failure_strikes_a_cold_spare_at_its_full_rate():
    """Both pumps are in the spare, which is sound at 100 h only if no shared failure has come."""
    pumps = parallel(copies(Component("pump", rate=0.02), 2))
    found = history(
        standby(clockwork("grid", 100), pumps), 100.001, 20_000, [CommonCause(["pump"], model="beta", beta=0.25)]
    )
    assert holds(found.reliability, math.exp(-0.5), width=0.1)


def test_a_block_that_needs_one_member_gives_nothing_while_it_switches_over():
    members = clockwork("a", 10, 2, capacity=1), clockwork("b", 999, capacity=1)
    found = history(standby(members, switch_time=5, return_to_primary=True, partial_output=True), 20)
    assert (found.availability.mean, found.throughput.mean) == approx((0.75, 0.75))
