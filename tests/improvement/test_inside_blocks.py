"""Spares for the parts and trains inside a block, and what is said of a mission in a plant that is repaired."""

import math
import random
from itertools import product

import numpy as np
import pytest
from printed import close
from pytest import approx
from scipy.integrate import quad

from outlast import (
    CommonCause,
    Component,
    Gamma,
    Model,
    Weibull,
    analyze,
    copies,
    improve,
    network,
    parallel,
    series,
    standby,
    vote,
)
from outlast.improvement import redundancy
from outlast.solvers.cold_standby_grid import on_grid
from outlast.solvers.modules import NO_REPAIR, Module
from outlast.solvers.planner import Planner

GROUP = """mission_time: 1000
components:
  header: {reliability: 0.9999, cost: 5000}
  motor: {reliability: 0.98, cost: 20000}
  seal: {reliability: 0.8, cost: 100}
  turbine: {reliability: 0.95, cost: 60000}
  governor: {reliability: 0.85, cost: 500}
blocks: {drives: {parallel: [{series: [motor, seal]}, {series: [turbine, governor]}]}}
system: {series: [header, drives]}
"""
RANK = """mission_time: 5 yr
components:
  pump: {mttf: 8000, mttr: 4, cost: 10000}
  transformer: {mttf: 200000, mttr: 1000, cost: 10000}
blocks: {pumps: {parallel: [{copies: 2, of: pump}]}}
system: {series: [pumps, transformer]}
"""


def part(name, p, cost):
    return Component(name, reliability=p, cost=cost)


def said(run):
    return " ".join(run.text.split())


def test_two_seals_do_what_a_second_pair_of_drives_would(cli, write):
    write("m.yaml", GROUP)
    plan = cli("improve", "m.yaml", "--target", 0.99, "--json").json["plan"]
    assert (plan["cost"], plan["search"]) == (200, "optimal")
    assert plan["reliability"] == close(0.9999 * (1 - (1 - 0.98 * (1 - 0.2**3)) * (1 - 0.95 * 0.85)))
    assert {"seal", "motor-seal", "drives"} <= {place["of"] for place in plan["searched"]}
    assert "among the measures searched" in said(cli("improve", "m.yaml", "--target", 0.99))


def test_one_more_train_is_offered_beside_one_more_part(cli, write):
    write("m.yaml", GROUP)
    rows = {row["of"]: row for row in cli("improve", "m.yaml", "--json").json["measures"]}
    first, second = 1 - 0.98 * 0.8, 1 - 0.95 * 0.85
    assert next(iter(rows)) == "seal"
    assert rows["seal"]["reliability"] == close(0.9999 * (1 - (1 - 0.98 * 0.96) * second))
    assert (rows["motor-seal"]["cost"], rows["motor-seal"]["gain"]) == (20100, close(0.9999 * first * second * 0.784))


def either(a, b):
    return a + b - a * b


def two_of(*members):
    none = math.prod(1 - p for p in members)
    return 1 - none - sum(p * math.prod(1 - q for j, q in enumerate(members) if j != i) for i, p in enumerate(members))


def random_plant(seed):
    """A system, and its reliability and cost for every number of spare parts and of whole spare trains."""
    rng = random.Random(seed)
    p, cost = [rng.uniform(0.6, 0.97) for _ in range(5)], [rng.choice([1, 2, 3, 5.5, 8]) for _ in range(5)]
    a, b, c, d, e = (part(name, *keys) for name, *keys in zip("abcde", p, cost, strict=True))
    shape = seed % 3
    group = [
        parallel(series(a, b), series(c, d)),
        vote(2, series(a, b), c, d),
        network([("s", "m", series(a, b)), ("m", "t", c), ("s", "t", d)], ["s", "t"]),
    ][shape]
    found = []
    for *spares, x, y, z, whole in product(range(3), repeat=9):
        r = [1 - (1 - own) ** (n + 1) for own, n in zip(p, spares, strict=True)]
        paid = [own * (n + 1) for own, n in zip(cost, spares, strict=True)]
        train, price = 1 - (1 - r[0] * r[1]) ** (x + 1), (paid[0] + paid[1]) * (x + 1)
        if shape == 0 and not z:
            inner, price = either(train, 1 - (1 - r[2] * r[3]) ** (y + 1)), price + (paid[2] + paid[3]) * (y + 1)
        elif shape == 1:
            inner = two_of(*[r[0] * r[1]] * (x + 1), *[r[2]] * (y + 1), *[r[3]] * (z + 1))
            price += paid[2] * (y + 1) + paid[3] * (z + 1)
        elif shape == 2 and not y and not z:
            inner, price = either(train * r[2], r[3]), price + paid[2] + paid[3]
        else:
            continue
        found.append(((1 - (1 - inner) ** (whole + 1)) * r[4], price * (whole + 1) + paid[4] - sum(cost)))
    return series(group, e), *np.array(found).T, rng


@pytest.mark.parametrize("seed", range(18))
def test_a_plan_for_groups_and_trains_agrees_with_exhaustive_search(seed):
    system, chances, costs, rng = random_plant(seed)
    budget = rng.randint(2, 12)
    target = (chances[costs <= rng.randint(2, 12)].max() - 1e-6) * rng.uniform(0.99, 1)
    cheapest, best = improve(system, target=target, max_spares=2), improve(system, budget=budget, max_spares=2)
    assert (cheapest.plan.cost, cheapest.plan.search) == (close(costs[chances >= target].min()), "optimal")
    assert (best.plan.reliability, best.plan.search) == (close(chances[costs <= budget].max()), "optimal")
    assert analyze(best.model, only="reliability").reliability[0] == close(best.plan.reliability)
    assert sum(own.cost for own in best.model.components.values()) - best.plan.cost == close(
        sum(own.cost for own in Model(system).components.values())
    )


def test_a_new_train_has_the_spares_of_the_others_and_pays_for_them():
    """Each train has a pair of seals, and the three work one after another."""
    train = series(Component("seal", rate=1, cost=1), Component("pump", rate=0.5, cost=20), name="train")
    result = improve(standby(copies(train, 2)), 2, budget=24, max_spares=1)

    def lasts(t):
        return 2 * math.exp(-1.5 * t) - math.exp(-2.5 * t)

    def after(then):
        def chance(t):
            return lasts(t) + quad(lambda u: (3 * math.exp(-1.5 * u) - 2.5 * math.exp(-2.5 * u)) * then(t - u), 0, t)[0]

        return chance

    assert (result.plan.cost, result.plan.reliability) == (24, approx(after(after(lasts))(2), rel=1e-8))
    assert sorted(name.partition("#")[0] for name in result.model.components) == ["pump"] * 3 + ["seal"] * 6


def test_a_spare_part_inside_a_train_joins_its_common_cause():
    train = series(Component("p", rate=0.1, cost=1), Component("m", rate=0.01, cost=50))
    model = Model(parallel(copies(train, 2)), common_cause=[CommonCause(["p"], model="beta", beta=0.2)])
    own, motor = math.exp(-0.4), math.exp(-0.05)
    expected = math.exp(-0.1) * either(either(own, own) * motor, own * motor)
    assert improve(model, 5, budget=1).plan.reliability == close(expected)


def test_a_search_that_is_cut_short_says_so_and_claims_nothing(cli, write, monkeypatch):
    monkeypatch.setattr(redundancy, "_SEARCH", 1)
    write("m.yaml", GROUP)
    plan = cli("improve", "m.yaml", "--target", 0.99, "--json").json["plan"]
    assert (plan["search"], plan["is_cut_short"], plan["meets_target"]) == ("heuristic", True, True)
    assert "cut short" in said(cli("improve", "m.yaml", "--target", 0.99))


@pytest.mark.parametrize("time", [0.01, 3, 15])
@pytest.mark.parametrize(
    "block",
    [
        standby(copies(Component("a", life=Weibull(2, 1.4), start=0.9), 5), need=2, switch=0.95),
        standby(Component("a", life=Gamma(3, scale=2)), Component("b", mttf=4), Component("c", life=Weibull(9, 2))),
        standby(copies(series(Component("a", life=Weibull(20, 3)), Component("b", reliability=0.9)), 4), need=3),
    ],
)
def test_the_grid_agrees_with_the_whole_convolution_to_its_own_tolerance(block, time):
    planner, block = Planner(), Model(block).system
    found, expected = on_grid(Module(block, NO_REPAIR), planner.life, time), planner.life_until(block, time)
    assert found[:2] == approx(expected[:2], rel=found.tolerance, abs=0)


def test_a_spare_is_not_credited_with_what_repair_gives(cli, write):
    """The mean time to the loss of a repaired pair is (3 lambda + mu) / (2 lambda^2)."""
    write("m.yaml", RANK)
    found = cli("improve", "m.yaml", "--json").json
    (option,) = (row for row in found["options"] if (row["block"], row["spare"]) == ("pumps", "cold_repaired"))
    repaired = math.exp(-43800 / 200000 - 43800 * 2 / 8000**2 / (3 / 8000 + 0.25))
    assert option["without_spare"] == approx(repaired, rel=1e-5)
    assert option["gain"] == approx(option["reliability"] - repaired, rel=1e-3)
    assert option["gain"] < 0.005
    assert "buys most (cold)" in said(cli("improve", "m.yaml"))


def test_with_repair_in_the_model_it_says_first_and_once_that_it_ignores_it(cli, write):
    write("m.yaml", RANK)
    text = said(cli("improve", "m.yaml"))
    assert (text.startswith("This advice ignores repair"), text.count("--goal availability")) == (True, 1)
    assert "ignores repair" in cli("improve", "m.yaml", "--json").json["warnings"][0]
    assert "ignores repair" not in cli("improve", "m.yaml", "--goal", "reliability").text
    write("m.yaml", GROUP)
    assert "ignores repair" not in cli("improve", "m.yaml").text


def test_a_saturated_reliability_is_no_finding(cli, write):
    write("m.yaml", RANK)
    text = said(cli("improve", "m.yaml", "--time", "30 yr"))
    assert "all but sure to fail" in text
    assert "e-1" not in text.partition("Exact")[0]


def test_the_warning_on_cold_spares_is_given_once():
    parts = [Component(name, rate=0.01, cost=cost) for name, cost in (("a", 1), ("b", None))]
    model = Model(series(parts), common_cause=[CommonCause(["a", "b"], model="beta", beta=0.1)])
    assert sum("share no common cause" in text for text in improve(model, 9, spare="cold", budget=1).warnings) == 1
