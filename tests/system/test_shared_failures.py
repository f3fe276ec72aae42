"""A shared failure is a failure of its members. Each rule is on the least model that shows it."""

import math

from pytest import approx

from outlast import (
    CommonCause,
    Component,
    Model,
    RepairPolicy,
    Weibull,
    analyze,
    copies,
    fails_when,
    improve,
    maintain,
    parallel,
    series,
    standby,
)
from outlast.model.repair import SparePool


def pair(beta, repair=None, **keys):
    groups = (CommonCause(("unit",), model="beta", beta=beta),) if beta is not None else ()
    return Model(parallel(copies(Component("unit", **keys), 2)), common_cause=groups, repair=repair or RepairPolicy())


def unavailability(model):
    return analyze(model, 100, only="availability").unavailability


def test_a_common_cause_of_zero_changes_nothing_in_standby():
    block = standby(copies(Component("unit", mttf=100), 2))
    model = Model(block, common_cause=(CommonCause(("unit",), model="beta", beta=0),))
    assert analyze(model, 100).reliability == approx([2 / math.e])


def test_a_cold_spare_for_a_group_is_in_the_improved_model():
    assert len(improve(pair(0.1, mttf=100), 50, spare="cold").model.components) > 2


def test_beta_stays_the_share_of_failures_when_the_members_age():
    """A member fails once in 892.98 + 24 h. For 2% of those both are out, and for the rest they are independent."""
    down = 24 / (892.98 + 24)
    found = unavailability(pair(0.02, life=Weibull(1000, 3), mttr=24))
    assert found == approx(0.02 * down + (0.98 * down) ** 2, rel=0.15)


def test_a_vanishing_common_cause_is_not_replaced_by_age():
    keys = {"life": Weibull(100, 2), "mttr": 5, "replace_at_age": 60, "replace_time": 4}
    assert unavailability(pair(1e-12, **keys)) == approx(unavailability(pair(None, **keys)), rel=0.1)


def test_a_vanishing_common_cause_does_not_lie_hidden():
    keys = {"mttf": 100, "mttr": 5, "coverage": 0.9}
    assert unavailability(pair(1e-12, **keys)) == approx(unavailability(pair(None, **keys)), rel=0.01)


def test_a_shared_failure_is_found_by_the_test_of_either_member():
    units = [Component(name, rate=5e-6, mttr=8, test_interval=every) for name, every in (("a", 8760), ("b", 2190))]
    for members in (("a", "b"), ("b", "a")):
        model = Model(parallel(units), common_cause=(CommonCause(members, model="beta", beta=0.1),))
        assert unavailability(model) == approx(6.6e-4, rel=0.02)


def test_a_shared_failure_waits_for_spares():
    """Every failure is shared, and there is no stock."""
    policy = RepairPolicy(spares=(SparePool(of=("unit",), stock=0, lead_time=40),))
    assert unavailability(pair(1, policy, mttf=100, mttr=10)) == approx(50 / 150, rel=0.05)


def test_a_train_does_not_start_if_its_engine_does_not():
    train = series(Component("engine", mttf=200, start=0.6), Component("alternator", mttf=200))
    found = analyze(standby(Component("grid", mttf=100), train), 100)
    assert found.reliability == approx([(1 + 0.6) / math.e])


def test_a_vanishing_common_cause_leaves_a_priority_gate_its_renewals():
    gate = fails_when("priority_and", copies(Component("unit", mttf=100), 2))
    model = Model(gate, common_cause=(CommonCause(("unit",), model="beta", beta=1e-15),))
    assert maintain(model, 500, 10, system_floor=0.8).spares == maintain(gate, 500, 10, system_floor=0.8).spares


def test_an_old_member_keeps_its_total_beside_a_new_one_and_the_new_one_is_warned_of():
    old, new = (Component(name, life=Weibull(1000, 3), age=age) for name, age in (("old", 1000), ("new", 0)))
    groups = (CommonCause(("old", "new"), model="beta", beta=0.3),)
    found = analyze(Model(series(old, parallel(new, Component("never", rate=0))), common_cause=groups), 200)
    assert found.reliability == approx([math.exp(1 - 1.2**3)], abs=0.003)
    assert any("may fail more often than its own life says" in warning for warning in found.warnings)


def test_maintain_errs_on_the_safe_side_for_members_of_unlike_laws():
    system = series(Component("a", mttf=1000), Component("b", life=Weibull(1100, 2)))
    model = Model(system, common_cause=(CommonCause(("a", "b"), model="beta", beta=0.2),))
    assert maintain(model, 500, 100, system_floor=1e-6).reliability[-1] <= analyze(model, 500).reliability[0]
