"""Members that differ in what bears on the goal, and spares in common-cause groups of unlike members."""

import math
from itertools import permutations

import pytest
from pytest import approx

from outlast import CommonCause, Component, Model, analyze, improve, load, parallel, save, series
from outlast.model.repair import RepairPolicy, SparePool


def part(name, **keys):
    return Component(name, **{"mttf": 1000, "mttr": 5, "cost": 250} | keys)


@pytest.mark.parametrize("worse", [{"mttr": 100}, {"test_interval": 1000}, {"call_out": 80}])
@pytest.mark.parametrize("in_series", [False, True])
def test_the_member_that_is_down_less_is_copied_in_either_order(worse, in_series):
    for members in permutations([part("quick"), part("slow", **worse)]):
        system = series(part("x", mttf=1e6, cost=1000), parallel(*members)) if in_series else parallel(*members)
        plan = improve(system, 8760, goal="availability", budget=260).plan
        assert [row.of for row in plan.additions] == ["quick"]


def test_a_member_that_waits_for_stock_is_unlike_one_that_does_not():
    policy = RepairPolicy(spares=(SparePool(of=("slow",), stock=0, lead_time=300),))
    model = Model(parallel(part("quick", cost=100), part("slow", cost=100)), repair=policy)
    assert {row.of for row in improve(model, goal="availability").measures if row.measure == "hot"} == {"quick", "slow"}


def test_a_member_outside_a_common_cause_is_unlike_those_in_it():
    own, shared = -math.expm1(-0.5), -math.expm1(-0.15)
    pair = shared + (1 - shared) * math.expm1(-0.35) ** 2
    for members in permutations([part(name, mttf=2000) for name in ("own", "a", "b")]):
        model = Model(parallel(*members), common_cause=(CommonCause(("a", "b"), model="beta", beta=0.3),))
        assert improve(model, 1000, budget=250).plan.unreliability == approx(own**2 * pair)


def test_repair_does_not_set_members_apart_in_a_mission():
    plan = improve(parallel(part("quick"), part("slow", mttr=100)), 1000, budget=250).plan
    assert [(row.block, row.of) for row in plan.additions] == [("quick/slow", "slow")]


@pytest.mark.parametrize(
    ("keys", "share"),
    [
        ({"model": "beta", "beta": 0.15}, 0.15),
        ({"model": "mgl", "factors": (0.15,)}, 0.15),
        ({"model": "phi", "factors": (0.85, 0.15)}, 0.15),
        ({"model": "alpha", "factors": (0.95, 0.05)}, 0.1 / 1.05),
    ],
)
@pytest.mark.parametrize("copied", ["diesel", "electric"])
def test_a_spare_leaves_each_member_as_many_shared_failures(keys, share, copied, tmp_path):
    rates = {"diesel": 1 / 2000, "electric": 1 / 50000}
    members = [Component(name, rate=rate, cost=1 if name == copied else 100) for name, rate in rates.items()]
    model = Model(parallel(*members), common_cause=(CommonCause(tuple(rates), **keys),))
    save(improve(model, 1000, budget=1).model, tmp_path / "new.yaml")
    (group,) = load(tmp_path / "new.yaml").common_cause
    mean = (rates["diesel"] * rates["electric"] * rates[copied]) ** (1 / 3)
    factor = group.beta or group.factors[-1]
    new = 2 * factor / (1 + factor) if group.model == "alpha" else factor
    assert new * mean == approx(share * 1e-4)


def test_no_hot_spare_takes_away_the_down_time_of_a_common_cause():
    members = [part("diesel", mttf=2000, mttr=10), part("electric", mttf=50000, mttr=10)]
    model = Model(parallel(*members), common_cause=(CommonCause(("diesel", "electric"), model="beta", beta=0.15),))
    shared = 1.5e-5 * 10 / (1 + 1.5e-5 * 10)
    result = improve(model, goal="availability", budget=1500)
    assert result.plan.unavailability == approx(shared, rel=1e-4)
    assert analyze(result.model, only="availability").unavailability == approx(shared, rel=1e-4)
    assert not [warning for warning in result.warnings if "Lower the shares" in warning]
