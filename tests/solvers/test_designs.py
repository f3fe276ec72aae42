"""Designs weighed against each other: their workloads and costs, and differences from common random numbers."""

import math

import numpy as np
import pytest
from pytest import approx

from outlast import CommonCause, Component, Model, RepairPolicy, SparePool, copies, parallel, series, simulate, standby
from outlast.laws import Weibull
from outlast.solvers.designs import Designs
from outlast.solvers.protocol import SIMULATION
from outlast.solvers.selection import preferring


def pumps(mttr=50.0, **policy):
    pump = Component("pump", mttf=1000, mttr=mttr, repair_cost=200)
    valve = Component("valve", mttf=3000, mttr=40, repair_cost=70)
    return Model(series(standby(*copies(pump, 2)), valve), repair=RepairPolicy(downtime_cost=100, **policy))


def test_the_cost_rate_of_a_standby_pair_and_a_valve_is_that_of_their_chains():
    found = Designs().performance(pumps(crew_cost=3))
    states = np.array([1, 0.05, 0.05**2 / 2]) / (1 + 0.05 + 0.05**2 / 2)
    pump_repairs, valve_repairs = (1 - states[2]) / 1000, 1 / 3040
    assert found.workload["pump#2"].repairs == approx(pump_repairs / 2)
    assert found.spending == approx(
        {
            "downtime": 100 * (1 - (1 - states[2]) * 3000 / 3040),
            "repairs": 200 * pump_repairs + 70 * valve_repairs,
            "crews": 3 * (50 * pump_repairs + 40 * valve_repairs),
            "replacements": 0, "tests": 0, "stock": 0,
        }
    )  # fmt: skip
    assert found.cost_rate_bounds is None


def test_age_replacement_has_the_workload_of_the_renewal_reward_theorem():
    belt = Component("belt", life=Weibull(scale=1000, shape=2), mttr=0, replace_at_age=500, replace_cost=1)
    found = Designs().performance(Model(belt)).workload["belt"]
    cycle, survives = 500 * math.sqrt(math.pi) * math.erf(0.5), math.exp(-0.25)
    assert (found.repairs, found.replacements) == approx(((1 - survives) / cycle, survives / cycle), rel=0.01)


def priced(name, **keys):
    return Component(name, mttf=900, repair_cost=50, **{"mttr": 30} | keys)


BETA = CommonCause(members=("a", "b"), model="beta", beta=0.3)
PLANTS = {
    "call-out": Model(series(priced("a"), priced("b", reserve=10)), repair=RepairPolicy(call_out=20, crew_cost=1)),
    "rest": Model(series(priced("a"), priced("b", mttr=90)), repair=RepairPolicy(while_down="stop", crew_cost=1)),
    "one crew": Model(
        parallel(priced("a"), series(priced("b"), priced("c", mttr=200))),
        repair=RepairPolicy(crews=1, crew_cost=2, standing_crew_cost=0.1, downtime_cost=5),
    ),
    "tests": Model(priced("a", mttr=3, test_interval=200, test_duration=2, test_cost=9, coverage=0.4)),
    "tested spare": Model(standby(priced("a"), priced("b", mttr=3, test_interval=300, test_cost=4), dormancy=0.5)),
    "start": Model(standby(priced("a"), priced("b", start=0.7))),
    "shared": Model(parallel(priced("a"), priced("b")), common_cause=(BETA,)),
    "pool": Model(
        series(*copies(priced("a"), 3)),
        repair=RepairPolicy(spares=(SparePool(of=("a",), stock=1, lead_time=200, holding_cost=0.05),), downtime_cost=1),
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", PLANTS)
def test_spending_is_what_a_long_simulation_spends(name):
    spending, horizon = Designs().performance(PLANTS[name]).spending, 2e6
    played = simulate(PLANTS[name], horizon, runs=100).costs
    assert {key: spending[key] for key in played} == approx({key: x / horizon for key, x in played.items()}, rel=0.02)
    assert sum(spending.values()) == approx(sum(played.values()) / horizon, rel=0.02)


def test_a_paired_difference_is_far_more_precise_than_either_design_and_covers_the_truth():
    before, after = pumps(crews=1), pumps(mttr=49.5, crews=1)
    exact = Designs()
    truth = exact.difference(exact.performance(before), exact.performance(after))
    assert not truth.is_noise
    covered, narrower = 0, []
    with preferring(SIMULATION):
        for seed in range(40):
            designs = Designs(seed=seed)
            old, new = designs.performance(before, 0.02), designs.performance(after, 0.02)
            found, (better, worse) = designs.difference(old, new), old.estimate.interval
            covered += found.low <= truth.value <= found.high
            narrower.append((found.high - found.low) / (worse.down - better.down))
    assert covered >= 31
    assert np.median(narrower) < 0.7  # independent runs would give 1.4


def test_a_change_that_changes_nothing_is_noise():
    with preferring(SIMULATION):
        designs = Designs()
        found = designs.difference(
            designs.performance(pumps(crews=2)), designs.performance(pumps(crews=2)), "cost_rate"
        )
    assert (found.value, found.is_noise) == (0, True)


def test_a_spare_that_is_named_like_its_original_does_not_share_its_random_numbers():
    pump = Component("pump", life=Weibull(scale=1000, shape=2), mttr=100)
    model = Model(
        parallel(pump, *copies(pump, 1), Component("c", probability=1)), repair=RepairPolicy(while_down="stop")
    )
    with preferring(SIMULATION):
        found = Designs().performance(model).estimate
    assert found.down == approx((100 / (100 + 500 * math.sqrt(math.pi))) ** 2, rel=0.05)


def test_a_long_outage_too_seldom_for_the_runs_to_meet_still_counts():
    def plant(mttr, crews):
        pair = parallel(*copies(Component("a", life=Weibull(scale=100, shape=2), mttr=1), 2))
        return Model(series(pair, Component("tx", mttf=1e8, mttr=mttr)), repair=RepairPolicy(crews=crews))

    designs = Designs(0.999)
    slow, quick, apart = (designs.performance(plant(*keys)) for keys in ((5000, 2), (500, 2), (5000, 3)))
    assert designs.difference(slow, quick).value == approx(-4.5e-5, rel=0.02)
    assert designs.difference(slow, apart).is_noise
    assert slow.blame.by_type["tx"].criticality == approx(5e-5 / (5e-5 + (1 / 89.62) ** 2), rel=0.1)
    assert slow.workload["tx"].repairs == approx(1e-8, rel=1e-3)
