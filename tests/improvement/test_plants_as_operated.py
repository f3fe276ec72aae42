"""Spares for parts that have an age, a common cause, a switch, a support system or a swing unit."""

import math

import pytest
from pytest import approx
from scipy.integrate import quad

import outlast
from outlast import CommonCause, Component, Model, Weibull, analyze, copies, improve, parallel, series, standby, vote
from outlast.model.common_cause import Sharing, among
from outlast.model.repair import RepairPolicy, SparePool


def gains(result, block):
    return {option.spare: option.reliability for option in result.options if option.block == block}


def beta(share, *names, **keys):
    return [CommonCause(names, model="beta", beta=share, **keys)]


def unit(name, rate=0.01, cost=1, **keys):
    return Component(name, rate=rate, cost=cost, **keys)


OLD = Component("old", life=Weibull(100, 2), age=80, cost=1)


def old_lasts(time):
    return math.exp(0.64 - ((80 + time) / 100) ** 2)


def test_a_spare_is_new():
    lasts, new = old_lasts(50), math.exp(-0.25)
    covered = quad(lambda u: (80 + u) / 5000 * old_lasts(u) * math.exp(-(((50 - u) / 100) ** 2)), 0, 50)[0]
    result = improve(OLD, 50, budget=2)
    assert gains(result, "old") == approx({"hot": 1 - (1 - lasts) * (1 - new), "cold": lasts + covered})
    assert result.plan.reliability == approx(1 - (1 - lasts) * (1 - new) ** 2)
    assert [part.age for part in result.model.components.values()] == [80, None, None]


def test_members_that_differ_in_age_alone_take_a_further_member():
    pair = parallel(OLD, Component("young", life=Weibull(100, 2), age=10, cost=1))
    plan = improve(series(pair, unit("z", 0, cost=9)), 50, budget=1).plan
    assert 1 - plan.reliability == approx((1 - old_lasts(50)) * -math.expm1(0.01 - 0.36) * -math.expm1(-0.25))


@pytest.mark.parametrize("share", [0, 1e-12, 0.2])
def test_a_cold_spare_shares_no_cause_with_what_it_backs(share):
    """`b` must last, so `a` can only have failed by itself. Its spare starts half the time, and has the whole rate."""
    model = Model(series(unit("a", start=0.5), unit("b", start=0.5)), common_cause=beta(share, "a", "b"))
    own = 0.01 * (1 - share)
    covered = quad(lambda u: own * math.exp(-own * u - 0.01 * (50 - u)), 0, 50)[0]
    expected = math.exp(-0.5) * (math.exp(-50 * own) + 0.5 * covered)
    result = improve(model, 50, spare="cold", budget=1)
    assert (gains(result, "a")["cold"], result.plan.reliability) == approx((expected, expected))
    assert share > 1e-9 or 1 - expected == approx(0.540151, abs=5e-7)
    assert any("share no common cause" in warning for warning in result.warnings) == (share > 0)


def test_the_common_cause_within_a_cold_spare_strikes_it_as_it_waits():
    """A train of two fails by itself at 0.018 and as a whole at 0.001. The spare must escape its own from time 0."""
    train = series(copies(unit("p"), 2), name="train")
    result = improve(Model(series(train, unit("z", 0)), common_cause=beta(0.1, "p")), 100, spare="cold")
    covered = quad(lambda u: 0.019 * math.exp(-0.019 * u - 0.018 * (100 - u) - 0.1), 0, 100)[0]
    expected = math.exp(-1.9) + covered
    assert (gains(result, "train")["cold"], analyze(result.model, 100).reliability[0]) == approx((expected, expected))


def test_copies_of_some_members_fail_together_as_often_as_their_originals():
    parts = [unit(name) for name in "abcd"]
    group = CommonCause(list("abcd"), model="mgl", factors=[0.3, 0.5, 0.4])
    whole = Model(series(parallel(parts[:2]), parallel(*parts[2:], unit("never", 0))), common_cause=[group])
    alone = Model(parallel(parts[:2]), common_cause=[among(Sharing(group, parts), ["a", "b"])])
    assert analyze(alone, 50).reliability == approx(analyze(whole, 50).reliability)


def test_a_renamed_spare_draws_on_the_pool_of_its_original():
    policy = RepairPolicy(spares=(SparePool(of=("a",), stock=1, lead_time=9),))
    model = Model(series(unit("a", 0.02, mttr=1), unit("b", mttr=1)), common_cause=beta(0.1, "a", "b"), repair=policy)
    assert improve(model, 50, spare="cold").model.repair.spares[0].of == ("a", "a_spare")


def test_a_switch_takes_spares_of_its_own():
    block = standby(copies(unit("p", cost=100), 2), switch=unit("ats", 0.02))
    plan = improve(block, 50, budget=1).plan
    served = quad(lambda u: 0.01 * (1 - math.expm1(-0.02 * u) ** 2), 0, 50)[0]
    assert ([row.of for row in plan.additions], plan.reliability) == (["ats"], approx(math.exp(-0.5) * (1 + served)))


def test_a_support_system_takes_spares_of_its_own():
    water = unit("water", 0.02)
    block = standby(series(unit("a", cost=100), water), series(unit("b", cost=100), water))
    plan = improve(block, 50, budget=1).plan
    assert plan.reliability == approx(1.5 * math.exp(-0.5) * (1 - math.expm1(-1) ** 2))


def swinging():
    swing = unit("swing")
    return series(standby(unit("a"), swing, name="left"), standby(unit("b"), swing, name="right"))


def test_a_block_that_shares_a_swing_unit_has_no_cold_spare():
    result = improve(swinging(), 50)
    assert (result.reliability, gains(result, "left")["cold"]) == (approx(2 * math.exp(-1)), None)
    assert any("No figure for a cold spare" in warning and "swing" in warning for warning in result.warnings)


def test_a_start_that_need_not_fail_a_spare_is_tried():
    """The spare has both its parts with chance 0.5, and otherwise one."""
    water = unit("water", 0)
    block = series(parallel(unit("a", start=0.5), unit("b")), water, name="block")

    def lasts(t):
        return 1 - math.expm1(-0.01 * t) ** 2

    def covered(u):
        return -0.02 * math.expm1(-0.01 * u) * math.exp(-0.01 * u) * (lasts(90 - u) + math.exp(-0.01 * (90 - u))) / 2

    for system in (series(block, unit("z", 0)), series(block, water)):
        assert gains(improve(system, 90), "block")["cold"] == approx(lasts(90) + quad(covered, 0, 90)[0])


def test_noise_does_not_pass_for_the_gain_from_a_spare():
    pair = vote(2, [Component(name, life=Weibull(1e6, 2)) for name in "abc"], name="pair")
    result = improve(Model(series(pair, unit("z", 0)), common_cause=beta(0.1, "a", "b", "c")), 50)
    assert gains(result, "pair")["cold"] is None
    assert any("too few failures" in warning for warning in result.warnings)


def plants():
    water, mgl = unit("water", 0.003), CommonCause(["a", "b", "c"], model="mgl", factors=[0.2, 0.5])
    trains = standby(series(unit("a"), water, start=0.9), series(unit("b"), water, start=0.9), switch=unit("ats"))
    yield Model(series(OLD, unit("z", 0.001, duty=0.5)))
    yield Model(swinging())
    yield Model(series(trains, water))
    yield Model(series(trains, unit("z", 0.001)), common_cause=beta(0.1, "a", "b"))
    yield Model(vote(2, unit("a"), unit("b", 0.02), unit("z", 0.005)), common_cause=beta(0.1, "a", "b"))
    yield Model(vote(3, unit("a"), unit("b"), unit("c"), unit("z", 0.005)), common_cause=[mgl])
    yield Model(series(unit("a"), unit("b"), unit("c")), common_cause=[*beta(0.1, "a", "b"), *beta(0.2, "b", "c")])


@pytest.mark.parametrize("spare", ["hot", "cold"])
@pytest.mark.parametrize("model", list(plants()))
def test_the_written_model_gives_the_figure_that_was_stated(model, spare, tmp_path):
    def written(result):
        outlast.save(result.model, tmp_path / "better.yaml", overwrite=True)
        return analyze(outlast.load(tmp_path / "better.yaml"), 50, only="reliability").reliability[0]

    planned = improve(model, 50, budget=2, spare=spare, max_spares=2)
    assert planned.plan.reliability > planned.reliability
    assert written(planned) == approx(planned.plan.reliability)
    single = improve(model, 50, spare=spare)
    if (stated := gains(single, single.weakest)[spare]) is not None:
        assert written(single) == approx(stated)


def test_a_plan_does_not_escape_the_start_of_a_train_by_sparing_its_parts():
    train = series(unit("pump"), unit("motor"), start=0.5)
    result = improve(series(train, unit("z", 0, cost=9)), 50, budget=2, spare="cold")
    assert (result.plan.reliability, result.warnings) == (approx(1.5 / math.e), ())


def test_runs_that_saw_no_failure_give_a_repaired_spare_no_figure():
    result = improve(Component("pump", life=Weibull(2000, 3), mttr=0.1, replace_every=5000, age=100), 1000)
    assert gains(result, "pump")["cold_repaired"] is None
