"""The true chance of no failure under a renewal plan, and the warnings on renewals that are of no use."""

import math

import numpy as np
import pytest

from outlast import CommonCause, Component, Model, Weibull, copies, maintain, parallel, series, standby, vote


def lasts(age, scale=10, shape=2):
    return math.exp(-((age / scale) ** shape))


def wearing(name, scale=10, **keys):
    return Component(name, life=Weibull(scale, 2), **keys)


def test_renewing_a_part_with_infant_mortality_is_said_to_harm(cli, tmp_path):
    (tmp_path / "m.yaml").write_text("components: {a: {life: {law: weibull, scale: 20000, shape: 0.6}}}\nsystem: a")
    call = "maintain", tmp_path / "m.yaml", "--horizon", "1 yr", "--step", "1 mo", "--system-floor", 0.8
    found = cli(*call, "--json").json
    assert found["failure_free"] == pytest.approx(lasts(2190, 20000, 0.6) ** 4)
    assert found["failure_free_without_plan"] == pytest.approx(lasts(8760, 20000, 0.6))
    assert "from 0.544 to 0.346" in found["warnings"][0]
    assert "causes failures: a." in found["warnings"][1]
    assert cli(*call).text.startswith("Do not follow this plan")


@pytest.mark.parametrize("life", [{"mttf": 10}, {"life": Weibull(10, 1)}])
def test_renewing_a_part_that_does_not_age_changes_nothing(life):
    found = maintain(Component("a", **life), 20, 1, system_floor=0.8)
    assert [found.failure_free, found.failure_free_without_plan] == pytest.approx([math.exp(-2)] * 2)
    assert [warning.partition(",")[0] for warning in found.warnings] == ["These do not age"]


def test_a_harmed_part_is_named_though_the_plan_helps_on_the_whole():
    found = maintain(series(wearing("old"), Component("new", life=Weibull(100, 0.5))), 30, 1, element_floor=0.8)
    assert found.failure_free > found.failure_free_without_plan
    assert [warning.rpartition(": ")[2] for warning in found.warnings] == ["new."]


def test_a_renewal_brings_back_a_redundant_part_that_has_failed():
    found = maintain(parallel(copies(Component("p", mttf=10), 2)), 9, 1, element_floor=math.exp(-0.3))
    assert found.failure_free == pytest.approx((1 - math.expm1(-0.3) ** 2) ** 3)
    assert found.failure_free_without_plan == pytest.approx(1 - math.expm1(-0.9) ** 2)
    assert "Inspect them" in found.warnings[0]


def test_a_part_with_an_age_is_sound_now():
    found = maintain(wearing("a", age=3), 9, 1, element_floor=lasts(5))
    assert found.failure_free == pytest.approx(lasts(5) / lasts(3) * lasts(5) * lasts(2))
    assert found.failure_free_without_plan == pytest.approx(lasts(12) / lasts(3))
    overdue = maintain(wearing("a", age=30), 4, 1, element_floor=lasts(5))
    assert (overdue.failure_free, overdue.warnings) == (pytest.approx(lasts(4)), ())


def test_a_standby_block_with_ages_is_sound_now():
    found = maintain(standby(wearing("a", age=6), wearing("b", age=2), dormancy=1), 4, 1, system_floor=0.9)
    first = 1 - (1 - lasts(9) / lasts(6)) * (1 - lasts(5) / lasts(2))
    assert found.failure_free == pytest.approx(first * (1 - (1 - lasts(1)) ** 2))


def test_a_common_cause_fails_members_that_are_renewed_apart():
    model = Model(parallel(copies(wearing("p"), 2)), common_cause=[CommonCause(["p"], model="beta", beta=0.2)])
    found = maintain(model, 9, 1, element_floor=lasts(3))
    assert found.failure_free == pytest.approx((lasts(3) ** 0.2 * (1 - (1 - lasts(3) ** 0.8) ** 2)) ** 3)


def played(plan, scales, need, runs=200_000):
    """The share of histories in which `need` of the parts always work, from their drawn lives."""
    random = np.random.default_rng(5)
    ends = {name: scale * random.weibull(2, runs) for name, scale in scales.items()}
    lasted = np.ones(runs, bool)
    for time, name in [*((renewal.due, renewal.component) for renewal in plan.renewals), (plan.times[-1], None)]:
        lasted &= sum(end > time for end in ends.values()) >= need
        if name:
            ends[name] = time + scales[name] * random.weibull(2, runs)
    return lasted.mean()


@pytest.mark.parametrize(("count", "need", "method"), [(3, 2, "exact"), (5, 3, "exact"), (24, 20, "simulated")])
def test_the_chance_of_a_vote_renewed_out_of_step_agrees_with_its_histories(count, need, method):
    scales = {f"p{i}": 10 + i for i in range(count)}
    found = maintain(vote(need, [wearing(*item) for item in scales.items()]), 20, 1, system_floor=0.9)
    assert found.methods["failure_free"] == method
    assert found.failure_free == pytest.approx(played(found, scales, need), abs=0.008)
    assert bool(found.bounds) == (method == "simulated")


def test_each_renewal_is_the_one_that_gains_most():
    scales = {"a": 9, "b": 11, "c": 8, "d": 25}

    def index(ages):
        a, b, c, d = (lasts(ages[name], scale) for name, scale in scales.items())
        return (a * b + b * c + a * c - 2 * a * b * c) * d

    a, b, c, d = (wearing(*item) for item in scales.items())
    found = maintain(series(vote(2, [a, b, c]), d), 60, 1, system_floor=0.85)
    born = dict.fromkeys(scales, 0)
    assert len({renewal.component for renewal in found.renewals}) > 2
    for renewal in found.renewals:
        ages = {name: renewal.due - time for name, time in born.items()}
        assert index(ages) < 0.85
        assert renewal.component == max(scales, key=lambda name: index(ages | {name: 0}))
        born[renewal.component] = renewal.due
