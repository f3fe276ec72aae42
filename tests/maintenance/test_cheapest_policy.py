"""`maintain --optimize` against searches that use formulas of their own."""

import itertools
import math

import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.special import gammainc

import outlast
from outlast import Component, Model, RepairPolicy, SparePool, Weibull, copies, maintain, parallel, series, vote


def optimized(system, **policy):
    return maintain(Model(system, repair=RepairPolicy(**policy)), optimize=True)


def rules(found):
    return {row.component: (row.policy, row.interval) for row in found.policies}


def by_age(part, age):
    """The share of time down, and the cost rate, of a Weibull part that is replaced at an age."""
    scale, shape = part.life.scale, part.life.shape
    hazard = (np.asarray(age, float) / scale) ** shape
    up, failed = scale * math.gamma(1 + 1 / shape) * gammainc(1 / shape, hazard), -np.expm1(-hazard)
    down = failed * part.mttr + (1 - failed) * (part.replace_time or 0)
    return down / (up + down), (failed * part.repair_cost + (1 - failed) * part.replace_cost) / (up + down)


STRUCTURES = {
    "series": (series, (1, 1, 1), lambda a, b, c: 1 - (1 - a) * (1 - b) * (1 - c)),
    "unlike pair": (lambda a, b, c: series(parallel(a, b), c), (1, 1, 1), lambda a, b, c: 1 - (1 - a * b) * (1 - c)),
    "three abreast": (parallel, (1, 1, 1), lambda a, b, c: a * b * c),
    "trains": (
        lambda a, b, c: series(parallel(copies(series(a, b), 2)), c),
        (2, 2, 1),
        lambda a, b, c: 1 - (1 - (a + b - a * b) ** 2) * (1 - c),
    ),
    "vote": (
        lambda a, b, c: parallel(series(vote(2, copies(a, 3)), b), c),
        (3, 1, 1),
        lambda a, b, c: (1 - (1 - 3 * a**2 + 2 * a**3) * (1 - b)) * c,
    ),
}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", STRUCTURES)
def test_it_finds_what_an_exhaustive_search_of_ages_finds(name, seed):
    random, (build, counts, down) = np.random.default_rng([seed, len(name)]), STRUCTURES[name]
    parts = [
        Component(
            own, life=Weibull(random.uniform(500, 3000), random.uniform(0.8, 4)), mttr=random.uniform(10, 100),
            replace_time=random.uniform(0, 10), repair_cost=random.uniform(100, 900),
            replace_cost=random.uniform(50, 400),
        )
        for own in "abc"
    ]  # fmt: skip
    price = 10 ** random.uniform(0, 4)

    def cost(ages):
        shares, spent = zip(*map(by_age, parts, ages), strict=True)
        return price * down(*shares) + sum(count * own for count, own in zip(counts, spent, strict=True))

    grid = [*np.geomspace(25, 1e4, 90), math.inf]
    found = optimized(build(*parts), downtime_cost=price)
    assert found.cost_rate_now == pytest.approx(cost([math.inf] * 3), rel=1e-7)
    assert found.cost_rate <= cost(np.meshgrid(grid, grid, grid, sparse=True)).min() * 1.002
    assert found.saving == pytest.approx(found.cost_rate_now - found.cost_rate)
    if any(row.policy == "calendar" for row in found.policies):  # it joins or parts stops, which no age can
        played = outlast.simulate(found.model, 1e7, runs=20)
        assert found.cost_rate == pytest.approx(played.cost.mean / 1e7, rel=0.02)
    else:
        assert found.cost_rate == pytest.approx(cost([rules(found)[own][1] or math.inf for own in "abc"]), rel=1e-7)


def between_tests(part, interval, times, first=0):
    """The chance of being down at each time, and the cost rate, of a part that a test puts right at once."""
    found = -math.expm1(-interval / part.mttf)
    return -np.expm1(-((times - first) % interval) / part.mttf), (part.test_cost + found * part.repair_cost) / interval


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", ["series", "unlike pair"])
def test_it_finds_what_an_exhaustive_search_of_test_intervals_finds(name, seed):
    random, (build, _, down) = np.random.default_rng(seed), STRUCTURES[name]
    parts = [
        Component(
            own, mttf=random.uniform(2e4, 2e5), test_interval=1024, test_cost=random.uniform(20, 400), repair_cost=99
        )
        for own in "abc"
    ]
    price, period = 10 ** random.uniform(0.7, 2), 105 * 2**13
    times = (np.arange(105 * 2**9) + 0.5) * 16

    def cost(intervals):
        shares, spent = zip(*map(between_tests, parts, intervals, [times] * 3), strict=True)
        return price * down(*shares).mean() + sum(spent)

    found = optimized(build(*parts), downtime_cost=price)
    intervals = [rules(found)[own][1] for own in "abc"]
    assert {policy for policy, _ in rules(found).values()} == {"test"}
    assert found.cost_rate == pytest.approx(cost(intervals), rel=0.003)
    grid = [period // 105 // 2**k for k in range(7)]
    assert found.cost_rate <= min(map(cost, itertools.product(grid, repeat=3))) * 1.003


def test_a_lone_test_interval_is_found_to_three_digits():
    valve = Component("valve", mttf=1e5, test_interval=8760, test_cost=200, repair_cost=1000)

    def cost(interval):
        found = -math.expm1(-interval / 1e5)
        return 30 * (1 - found * 1e5 / interval) + (200 + 1000 * found) / interval

    best = minimize_scalar(cost, bounds=(100, 1e4))
    found = optimized(valve, downtime_cost=30)
    assert rules(found)["valve"] == ("test", pytest.approx(best.x, rel=0.01))
    assert found.cost_rate == pytest.approx(best.fun, rel=1e-4)


def test_redundant_copies_are_tested_in_turn():
    valve = Component("valve", mttf=1e5, test_interval=8760, test_cost=200, repair_cost=0)
    found = optimized(parallel(copies(valve, 2)), downtime_cost=1000)
    (row,) = found.policies
    times = (np.arange(10_000) + 0.5) * row.interval / 10_000
    (first, spent), (second, _) = (between_tests(valve, row.interval, times, lag * row.interval) for lag in (0, 0.5))
    assert row.staggered
    assert found.cost_rate == pytest.approx(1000 * (first * second).mean() + 2 * spent, rel=1e-4)
    # To first order the cost is 1000 (5/24) (T / mttf)² + 400 / T.
    assert row.interval == pytest.approx((400 * 1e10 * 24 / 5 / 2000) ** (1 / 3), rel=0.03)


def test_the_textbook_age_is_found():
    part = Component("part", life=Weibull(1000, 2.5), mttr=0, repair_cost=5, replace_cost=1)
    best = minimize_scalar(lambda age: by_age(part, age)[1], bounds=(100, 1000))
    found = optimized(part)
    assert rules(found)["part"] == ("age", round(best.x))
    assert found.cost_rate == pytest.approx(best.fun, rel=1e-6)


def test_a_part_pays_for_the_down_time_that_it_causes():
    def pump(name):
        return Component(name, life=Weibull(5000, 3), mttr=40, repair_cost=1000, replace_cost=1200, replace_time=2)

    found = optimized(series(pump("lone"), parallel(copies(pump("spared"), 2))), downtime_cost=200)
    assert (rules(found)["lone"][0], rules(found)["spared"][0]) == ("age", "run_to_failure")


@pytest.mark.parametrize("duty", [1, 0.25])
def test_minimal_repair_has_its_own_optimum_and_no_cost_without_it(duty):
    keys = {"mttr": 0, "restoration": 0, "repair_cost": 30, "replace_cost": 100, "duty": duty}
    found = optimized(Component("part", life=Weibull(1000, 3), **keys))
    best = 1000 * (100 / 30 / 2) ** (1 / 3)
    assert rules(found)["part"] == ("age", pytest.approx(best, rel=0.01))
    assert found.cost_rate == pytest.approx(duty * 150 / best, rel=1e-4)
    assert found.cost_rate_now is found.saving is None


def block_replacement(life, interval):
    """The renewal function, from its equation on a grid."""
    failed = life.unreliability(np.linspace(0, interval, 401))
    counts, steps = np.zeros(401), np.diff(failed)
    for i in range(1, 401):
        counts[i] = (failed[i] + steps[:i] @ (counts[i:0:-1] + counts[i - 1 :: -1]) / 2) / (1 - steps[0] / 2)
    return counts[-1]


@pytest.mark.parametrize("as_copies", [True, False])
def test_parts_in_series_share_one_stop_by_the_calendar(as_copies):
    keys = {"life": Weibull(20_000, 3), "mttr": 12, "replace_time": 10, "repair_cost": 100, "replace_cost": 50}
    parts = copies(Component("roll", **keys), 5) if as_copies else [Component(name, **keys) for name in "abcde"]
    found = optimized(series(parts), downtime_cost=500)
    best = min(
        (5 * 50 + 500 * 10 + 5 * (100 + 500 * 12) * block_replacement(keys["life"], interval)) / interval
        for interval in range(5000, 15_000, 500)
    )
    assert len({(row.policy, row.interval) for row in found.policies}) == 1
    assert found.policies[0].policy == "calendar"
    assert found.cost_rate == pytest.approx(best, rel=0.015)
    assert found.bounds["saving"].low > 0


@pytest.mark.parametrize("stock", [0, 9])
def test_the_stock_is_the_cheapest_of_all_that_are_simulated(stock):
    def plant(count):
        pool = SparePool(of=("pump",), stock=count, lead_time=500, holding_cost=1)
        pumps = copies(Component("pump", mttf=2000, mttr=2, repair_cost=10), 4)
        return Model(series(pumps), repair=RepairPolicy(spares=(pool,), downtime_cost=40))

    costs = [outlast.simulate(plant(count), 2e6, runs=20).unavailability.mean * 40 + count for count in range(8)]
    found = maintain(plant(stock), optimize=True)
    assert (found.stock, found.stock_now) == ({"pump": np.argmin(costs)}, {"pump": stock})
    assert found.cost_rate == pytest.approx(min(costs) + 0.02, rel=0.03)


def test_the_advice_is_left_alone_when_it_is_asked_about_again():
    part = Component("part", life=Weibull(1000, 2.5), mttr=30, repair_cost=500, replace_cost=100, replace_time=1)
    first = optimized(parallel(copies(part, 2)), downtime_cost=300)
    again = maintain(first.model, optimize=True)
    assert rules(again) == rules(first)
    assert (again.cost_rate, again.saving) == (pytest.approx(first.cost_rate), 0)


def test_redundant_copies_do_not_stop_together_in_the_advised_model():
    part = Component("part", life=Weibull(1000, 4), mttr=100, repair_cost=100, replace_cost=100, replace_time=1)
    found = optimized(parallel(copies(part, 2)), downtime_cost=20_000)
    assert found.policies[0].staggered
    assert outlast.simulate(found.model, 2e4, runs=40_000).cost.mean / 2e4 == pytest.approx(found.cost_rate, rel=0.1)


def test_the_unit_of_time_changes_nothing():
    def found(hours):
        keys = {"life": Weibull(9000 / hours, 2), "mttr": 48 / hours, "replace_time": 4 / hours, "cost": 700}
        return optimized(Component("part", **keys), downtime_cost=100 * hours)

    assert found(24).policies[0].interval * 24 == pytest.approx(found(1).policies[0].interval, rel=0.01)
    assert found(24).cost_rate / 24 == pytest.approx(found(1).cost_rate, rel=1e-4)


def test_a_reserve_that_covers_a_planned_stop_makes_it_free():
    keys = {"mttr": 6, "reserve": 4, "repair_cost": 500, "replace_cost": 400, "replace_time": 3}
    part = outlast.Component("a", life=outlast.Weibull(1000, 3), **keys)
    found = outlast.maintain(outlast.Model(part, repair=outlast.RepairPolicy(downtime_cost=1000)), optimize=True)
    assert found.policies[0].interval == pytest.approx(395, rel=0.15)  # by the renewal-reward formula


def test_a_replacement_that_few_records_call_for_is_warned_of():
    life = outlast.fit({"time": [600, 1500, 2900]}, "weibull").law
    part = outlast.Component("a", life=life, mttr=20, repair_cost=5000, replace_cost=500)
    found = outlast.maintain(part, optimize=True)
    assert found.policies[0].policy == "age"
    assert any("do not show that the failure rate rises" in text for text in found.warnings)
