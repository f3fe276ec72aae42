import math

import pytest
from printed import close, printed

from outlast import (
    CommonCause,
    Component,
    Model,
    NoAnswerError,
    Normal,
    Weibull,
    copies,
    maintain,
    parallel,
    series,
    standby,
)  # fmt: skip


@pytest.fixture
def plan(cli, examples):
    def call(*flags, status=0):
        return cli("maintain", examples / "course" / "machine.yaml", "--horizon", 4500, *flags, status=status)

    return call


def test_a_floor_for_the_system(plan):
    found = plan("--step", 50, "--system-floor", 0.5, "--json").json
    schedule = " ".join(f"{row['time']:.0f}:{row['component']}" for row in found["renewals"])
    assert schedule == "950:28 1450:3 2000:28 2400:3 2650:28 2850:17 3000:22 3150:40 3500:3 4000:28"
    assert found["spares"] == {"3": 3, "17": 1, "22": 1, "28": 4, "40": 1}
    assert (found["times"][-1], found["reliability"][-1]) == (4500, printed("0.558100"))
    assert min(found["reliability"]) >= 0.5 > found["lowest"]


def test_a_floor_for_each_element(plan):
    found = plan("--step", 150, "--element-floor", 0.5, "--json").json
    schedule = " ".join(f"{row['time']:.0f}:{row['component']}" for row in found["renewals"])
    assert schedule == "1950:28 2100:3 3600:40 3750:28 4050:17 4200:3 4500:22"
    assert list(found["intervals"].values()) == [*map(printed, ["2079.44", "4000.00", "4424.99", "1802.18", "3500.00"])]
    assert found["renewals"][3]["due"] == close(2 * 2600 * math.log(2))
    index = dict(zip(found["times"], found["reliability"], strict=True))
    assert [index[t] for t in (900, 1950, 2100, 3000)] == [
        *map(printed, ["0.517587", "0.440071", "0.764810", "0.239937"])
    ]
    assert found["elements"]["22"][20] == printed("0.805735")


@pytest.mark.parametrize("flag", ["--system-floor", "--element-floor"])
def test_a_floor_that_new_elements_miss_gives_the_best_that_can_be_had(plan, flag):
    found = plan("--step", 50, flag, 0.9999, "--json", status=3).json
    assert found["highest_floor"] == printed("0.999313")  # the normal law of 17, 3.2 deviations above zero
    assert "0.99931" in plan("--step", 50, flag, 0.9999, status=3).text


@pytest.mark.parametrize("flags", [[], ["--system-floor", 0.5, "--element-floor", 0.5]])
def test_exactly_one_floor_is_needed(plan, flags):
    assert "--system-floor, --element-floor" in plan("--step", 50, *flags, status=2).err


@pytest.mark.parametrize(("lang", "words"), [("en", "an index, not the chance of no failure"), ("ru", "индекс")])
def test_the_report_says_what_the_curve_is(plan, tmp_path, lang, words):
    assert words in plan("--step", 50, "--system-floor", 0.5, "--lang", lang, "--report", "r.html").text
    assert (tmp_path / "r.html").read_text(encoding="utf-8").count("<svg") == 2


@pytest.mark.parametrize("scale", [1, 1e-7, 1 / 3, 8760])
def test_a_crossing_on_a_step_counts_at_that_step_in_any_unit(scale):
    part = Component("a", life=Normal(3 * scale, 0.3 * scale))
    found = maintain(part, 9 * scale, 0.1 * scale, element_floor=0.5)
    assert (found.spares, len(found.times), found.reliability[30]) == ({"a": 3}, 91, close(1))


def test_a_step_longer_than_the_interval_loses_no_renewal():
    found = maintain(Component("a", mttf=10), 100, 70, element_floor=0.5)
    assert (found.times, found.spares["a"], found.lowest) == ((0, 70, 100), 14, close(0.5))
    assert "do not age" in found.warnings[0]


def test_a_worn_but_redundant_part_is_left_alone():
    weak, sound = Component("weak", life=Weibull(10, 2)), Component("sound", reliability=0.999)
    found = maintain(series(parallel(weak, sound), Component("main", life=Weibull(100, 2))), 100, 1, system_floor=0.9)
    assert found.spares == {"weak": 0, "sound": 0, "main": 3}
    assert found.reliability[100] == close(0.999 * math.exp(-1e-4))


def test_a_standby_block_is_renewed_whole():
    found = maintain(standby(copies(Component("p", mttf=1), 2)), 5, 1, element_floor=3 * math.exp(-2))
    assert found.spares == {"p#1": 2, "p#2": 2}
    assert found.reliability[-1] == close(2 * math.exp(-1), 1e-9)


def test_a_common_cause_counts_in_the_index():
    pair = parallel(copies(Component("p", life=Weibull(10, 2)), 2))
    found = maintain(Model(pair, common_cause=[CommonCause(["p"], model="beta", beta=0.2)]), 30, 1, system_floor=0.9)
    assert found.reliability[3] == close(math.exp(-0.018) * (1 - (1 - math.exp(-0.072)) ** 2))
    assert min(found.reliability) >= 0.9


def test_a_fixed_reliability_below_the_floor_cannot_be_renewed_away():
    with pytest.raises(NoAnswerError, match=r'"relay" has 0\.8'):
        maintain(series(Component("relay", reliability=0.8), Component("a", mttf=5)), 9, 1, element_floor=0.9)


def test_a_horizon_that_ends_within_a_step_is_looked_at_too():
    found = maintain(Component("a", life=Weibull(10, 2)), 7.5, 2, system_floor=0.89)
    assert [renewal.time for renewal in found.renewals] == [4, 7.5]
    assert found.lowest == close(math.exp(-0.16))
    assert maintain(Component("a", life=Weibull(10, 2)), 7, 2, system_floor=0.89).reliability[-1] == close(
        math.exp(-0.09)
    )


def wearing(name, **keys):
    return Component(name, life=Weibull(10, 2), **keys)


def lasts(age):
    return math.exp(-((age / 10) ** 2))


@pytest.mark.parametrize("floor", ["element_floor", "system_floor"])
@pytest.mark.parametrize(
    ("keys", "due"),
    [({"age": 3}, [2, 7, 12]), ({"age": 9}, [0, 5, 10]), ({"duty": 0.5}, [10]), ({"age": 3, "duty": 0.5}, [4, 14])],
)
def test_an_age_brings_the_first_renewal_forward_and_a_duty_puts_all_off(floor, keys, due):
    found = maintain(wearing("a", **keys), 14.5, 1, **{floor: lasts(5) * (1 + 1e-9)})
    assert [renewal.due for renewal in found.renewals] == pytest.approx(due, abs=1e-6)
    assert found.reliability[-1] == pytest.approx(lasts((14.5 - due[-1]) * keys.get("duty", 1)))
    assert found.lowest == pytest.approx(lasts(max(5, keys.get("age", 0))))


def test_a_module_counts_from_when_each_of_its_parts_was_new():
    hot = standby(wearing("a", age=6), wearing("b", age=2), dormancy=1)
    found = maintain(hot, 4, 1, system_floor=0.9)
    pairs = [(6, 2), (7, 3), (8, 4), (0, 0), (1, 1)]
    assert found.reliability == pytest.approx([1 - (1 - lasts(a)) * (1 - lasts(b)) for a, b in pairs])


def test_a_common_cause_within_a_standby_block_is_solved_with_it():
    model = Model(
        standby(copies(Component("p", mttf=10), 2)), common_cause=[CommonCause(["p"], model="beta", beta=0.2)]
    )
    found = maintain(model, 5, 5, system_floor=0.1)
    assert found.reliability[-1] == pytest.approx(math.exp(-0.5) * 1.4)
    assert not any("safe side" in warning for warning in found.warnings)


def test_a_common_cause_across_elements_fails_each_and_is_warned_of():
    a, b, c = (Component(name, rate=rate) for name, rate in (("a", 0.1), ("b", 0.1), ("c", 0.4)))
    groups = [CommonCause(["a", "b"], model="beta", beta=0.1), CommonCause(["b", "c"], model="beta", beta=0.1)]
    found = maintain(Model(parallel(standby(a, b), c), common_cause=groups), 5, 5, system_floor=0.1)
    # Of b's 0.1, 0.01 goes with a and 0.1 * sqrt(0.1 * 0.4) with c.
    pair = math.exp(-0.05) * (0.09 * math.exp(-0.35) - 0.07 * math.exp(-0.45)) / 0.02
    assert found.reliability[-1] == pytest.approx(math.exp(-0.1) * (1 - (1 - pair) * -math.expm1(-1.9)))
    assert any("safe side" in warning for warning in found.warnings)


def test_a_common_cause_is_as_old_as_its_oldest_member():
    groups = [CommonCause(["a", "b"], model="beta", beta=0.2)]
    found = maintain(Model(parallel(wearing("a", age=4), wearing("b")), common_cause=groups), 2, 2, system_floor=0.1)
    assert found.reliability[-1] == pytest.approx(lasts(6) ** 0.2 * (1 - (1 - lasts(6) ** 0.8) * (1 - lasts(2) ** 0.8)))


def test_blocks_that_share_a_swing_unit_are_renewed_as_one():
    a, b, swing = (Component(name, mttf=10) for name in ("a", "b", "swing"))
    found = maintain(series(standby(a, swing), standby(b, swing)), 6, 3, system_floor=0.8)
    assert found.reliability == pytest.approx([1, 1.6 * math.exp(-0.6), 1])
    assert found.spares == {"a": 1, "swing": 1, "b": 1}
    assert any("as one element" in warning for warning in found.warnings)
