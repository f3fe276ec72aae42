"""Advice whose long run lies beyond the horizon."""

import math

from pytest import approx
from scipy.integrate import quad

from outlast import Component, Model, Weibull, improve, parallel, series
from outlast.model.repair import RepairPolicy

YEAR = 8760
TRANSFORMER = Component("tx", life=Weibull(scale=40 * YEAR, shape=5), mttr=2000, cost=200_000)
VALVES = """mission_time: 10 yr
repair: {downtime_cost: 10000}
components:
  v: {rate: 2e-6, mttr: 24, test_interval: 1 yr, cost: 60000}
  s: {rate: 6e-7, mttr: 8, test_interval: 1 yr, cost: 1200}
common_cause: [{members: [v], model: beta, beta: 0.1}]
system: {parallel: [{copies: 2, of: {series: [v, s]}}]}
"""


def plant(system, price):
    return Model(system, repair=RepairPolicy(downtime_cost=price))


def test_a_new_transformer_gets_no_spare_for_its_old_age():
    def hours_lost(t):
        density = 5 * t**4 / (40 * YEAR) ** 5 * math.exp(-((t / 40 / YEAR) ** 5))
        return density * -2000 * math.expm1((t - 10 * YEAR) / 2000)

    result = improve(plant(TRANSFORMER, 1000), 10 * YEAR, goal="cost")
    assert (result.plan.additions, result.plan.search, result.from_start.left_out) == ((), "heuristic", ("tx",))
    assert result.from_start.downtime_cost == approx(1000 * quad(hours_lost, 0, 10 * YEAR)[0], rel=0.01)


def test_what_pays_within_the_horizon_stays_in_the_plan():
    pump = Component("pump", mttf=5000, mttr=10, cost=20_000)
    result = improve(plant(series(TRANSFORMER, pump), 1000), 10 * YEAR, goal="cost")
    assert [(row.of, row.count) for row in result.plan.additions] == [("pump", 1)]
    down = 10 / 5010
    assert result.from_start.saving == approx(1000 * 10 * YEAR * (down - down**2) - 20_000, rel=0.01)


def test_a_target_keeps_its_spare_and_says_what_that_costs():
    result = improve(plant(TRANSFORMER, 1000), 10 * YEAR, goal="cost", target=0.999)
    assert result.plan.meets_target
    assert result.from_start.saving == approx(-200_000, rel=0.01)


def test_a_part_that_is_never_repaired_is_named_and_counted_from_the_start():
    system = parallel(Component("a", mttf=1e6, cost=500), Component("b", mttf=1000, mttr=10, cost=300))
    for goal in ("availability", "cost"):
        result = improve(plant(system, 100), YEAR, goal=goal, discount_rate=0.5)
        assert any("never recover" in warning for warning in result.warnings)
        cost = quad(lambda t: 100 * -math.expm1(-t / 1e6) * 10 / 1010 * 1.5 ** (-t / YEAR), 0, YEAR)[0]
        assert result.from_start.downtime_cost == approx(cost, rel=0.01)


def test_a_cold_spare_that_gains_only_after_decades_says_so_first(cli, write):
    write("m.yaml", VALVES)
    command = "improve", "m.yaml", "--goal", "availability", "--spare", "cold", "--budget", 60000
    found = cli(*command, "--json").json
    # It escapes the common cause only once its original has failed, which about one in six does in ten years.
    assert found["from_start"]["bounds"]["gain"]["high"] < 0.2 * found["unavailability"]
    assert "The long run is not reached within" in cli(*command).text.split("Add 1")[0]


def test_a_plant_that_settles_at_once_keeps_its_proof():
    result = improve(plant(Component("pump", mttf=5000, mttr=10, cost=20_000), 1000), 10 * YEAR, goal="cost")
    assert (result.from_start, result.plan.search) == (None, "optimal")


def test_of_several_spares_those_that_pay_within_the_horizon_stay():
    # Nearly two hours in all are lost without a spare, and next to none with one. The long run would buy a second.
    result = improve(plant(TRANSFORMER, 200_000), 10 * YEAR, goal="cost")
    assert [row.count for row in result.plan.additions] == [1]
    assert result.from_start.left_out == ("tx",)
