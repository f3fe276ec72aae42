import math

import pytest
from pytest import approx

from outlast import CommonCause, Component, InputError, Model, analyze, copies, parallel, vote


def failure(block, group, time=1):
    return analyze(Model(block, common_cause=[group]), time).unreliability[0]


def pumps(n, **life):
    return copies(Component("pump", **life), n)


def test_beta_splits_the_rate_and_leaves_each_members_total():
    model = Model(parallel(pumps(2, rate=1e-3)), common_cause=[CommonCause(["pump"], model="beta", beta=0.1)])
    result = analyze(model, 100)
    assert result.reliability[0] == approx(math.exp(-0.01) * (1 - math.expm1(-0.09) ** 2), rel=1e-14)
    assert result.blocks["pump#1"][0] == approx(math.exp(-0.1), rel=1e-14)
    assert result.importance[0].component == "[pump#1, pump#2]"


def two_of_three_work(one, two, three):
    return math.exp(-three - 3 * two) * (3 * math.exp(-2 * one) - 2 * math.exp(-3 * one))


def test_multiple_greek_letters():
    group = CommonCause(["pump"], model="mgl", factors=[0.1, 0.3])
    expected = two_of_three_work(0.2 * 0.9, 0.2 * 0.1 * 0.7 / 2, 0.2 * 0.1 * 0.3)
    assert 1 - failure(vote(2, pumps(3, rate=0.2)), group) == approx(expected, rel=1e-13)


def test_alpha_factors():
    group = CommonCause(["pump#1", "pump#2", "pump#3"], model="alpha", factors=[0.95, 0.04, 0.01])
    expected = two_of_three_work(0.2 * 0.95 / 1.06, 0.2 * 0.04 / 1.06, 0.2 * 0.03 / 1.06)
    assert 1 - failure(vote(2, pumps(3, rate=0.2)), group) == approx(expected, rel=1e-13)


@pytest.mark.parametrize(
    ("rate", "hit", "expected"), [(0, 0.5, 9.90058e-5), (0.01, 1, 9.95017e-3), (0.01, 0.5, 2.55257e-3)]
)
def test_a_pair_under_shocks(rate, hit, expected):
    group = CommonCause(["pump"], model="shock", rate=rate, probability=hit)
    assert failure(parallel(pumps(2, rate=0.01)), group) == approx(expected, rel=2e-6)


def test_a_fixed_probability_is_split_as_a_probability():
    group = CommonCause(["pump"], model="beta", beta=0.2)
    assert failure(parallel(pumps(2, probability=0.1)), group) == approx(1 - 0.98 * (1 - 0.08**2))


@pytest.mark.parametrize(
    ("block", "members", "cause"),
    [
        (parallel(pumps(2, rate=1)), ["pmup"], 'Did you mean "pump"'),
        (parallel(pumps(2, rate=1)), ["pump#1"], "fewer than two"),
        (parallel(pumps(2, rate=1)), ["pump", "pump#1"], "twice"),
        (parallel(Component("a", rate=1), Component("b", rate=2000)), ["a", "b"], "nearer rates"),
        (parallel(Component("a", rate=1), Component("b", probability=0.1)), ["a", "b"], "no mean life"),
    ],
)
def test_a_group_that_makes_no_sense_is_refused(block, members, cause):
    with pytest.raises(InputError, match=cause):
        Model(block, common_cause=[CommonCause(members, model="beta", beta=0.1)])


def test_a_group_in_a_file_is_refused_at_its_line(cli, write):
    text = "components: {a: {rate: 1}, b: {rate: 1}}\nsystem: {parallel: [a, b]}\ncommon_cause:\n"
    write("m.yaml", text + "  - {members: [a, b], model: alpha, factors: [0.5, 0.1]}\n")
    assert cli("analyze", "m.yaml", status=2).err.startswith("m.yaml:4: the factors add up to 0.6")
