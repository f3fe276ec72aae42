import math
import pickle

import numpy as np
import pytest
from scipy import optimize, stats

import outlast
from outlast import Component, analyze, copies, parallel, series, standby

DROP = stats.chi2.ppf(0.9, 1) / 2
FEW, MANY = [300, 1100, 2600], np.linspace(50, 4000, 25)
WEAR = [410, 520, 700, 760, 905, 1010, 1200, 1480]


def rate_bounds(lives):
    n = len(lives)
    return [
        n / sum(lives) * optimize.brentq(lambda x: n * (x - 1 - math.log(x)) - DROP, *ends)
        for ends in ((1e-3, 1), (1, 50))
    ]


def part(name, lives, law="exponential", **more):
    return Component(name, life=outlast.fit(lives, law).law, **more)


def test_a_lone_component_has_its_own_likelihood_ratio_bounds():
    fit = outlast.fit(WEAR, "weibull").fits[0]
    found, own = (
        analyze(Component("a", life=fit.life), [100, 600]).bounds["reliability"],
        fit.reliability_bounds([100, 600]),
    )
    assert (found.low, found.high) == (pytest.approx(own.low, rel=1e-6), pytest.approx(own.high, rel=1e-6))


def test_copies_move_together_and_factors_apply():
    low, high = rate_bounds(FEW)
    bounds = analyze(series(*copies(part("a", FEW, factors={"heat": 2}), 3)), 100).bounds
    assert (*bounds["reliability"].low, *bounds["reliability"].high) == pytest.approx(np.exp([-600 * high, -600 * low]))
    assert (bounds["mttf"].low, bounds["mttf"].high) == pytest.approx((1 / (6 * high), 1 / (6 * low)))


def test_a_standby_block_is_worked_out_again():
    low, high = rate_bounds(FEW)
    ends = analyze(standby(*copies(part("a", FEW), 2)), 500).bounds["reliability"]
    assert (*ends.low, *ends.high) == pytest.approx([math.exp(-500 * r) * (1 + 500 * r) for r in (high, low)])


@pytest.mark.parametrize("block", [series, parallel])
def test_two_sets_of_records_share_one_fall_of_the_likelihood(block):
    result = analyze(block(part("many", MANY), part("few", FEW)), 200)
    a, b = np.meshgrid(*[np.exp(np.linspace(-1.6, 1.2, 1500))] * 2)
    inside = 3 * (a - 1 - np.log(a)) + 25 * (b - 1 - np.log(b)) <= DROP
    first, second = -np.expm1(-200 * a[inside] * 3 / sum(FEW)), -np.expm1(-200 * b[inside] * 25 / sum(MANY))
    failed = first * second if block is parallel else first + second - first * second
    ends = result.bounds["unreliability"]
    assert (*ends.low, *ends.high) == pytest.approx((failed.min(), failed.max()), rel=0.01)
    assert (result.needs_data, sum(row.share for row in result.data_shares)) == ("few", pytest.approx(1))


def test_the_mttf_of_a_cold_pair_of_wearing_units_is_bounded_by_twice_the_mean():
    law = outlast.fit(WEAR, "weibull").law
    scale, shape = np.meshgrid(np.linspace(700, 1400, 700), np.linspace(1, 6, 700))
    heights = sum(stats.weibull_min.logpdf(t, shape, 0, scale) for t in WEAR)
    inside = heights > heights.max() - DROP
    means = 2 * stats.weibull_min.mean(shape[inside], 0, scale[inside])
    ends = analyze(standby(*copies(Component("a", life=law), 2)), only="mttf").bounds["mttf"]
    assert (ends.low, ends.high) == pytest.approx((means.min(), means.max()), rel=2e-3)


def test_the_unit_of_the_records_and_a_shift_carry_through(write):
    write("a.csv", "Time (days)\n" + "\n".join(map(str, FEW)))
    model = write(
        "m.yaml", "outlast: 1\ncomponents:\n  a: {life: {fit: a.csv, law: exponential, shift: 100}}\nsystem: a"
    )
    low, high = rate_bounds(FEW)
    ends = analyze(outlast.load(model), 2500).bounds["reliability"]
    assert (*ends.low, *ends.high) == pytest.approx((math.exp(-100 * high), math.exp(-100 * low)))


def test_components_that_name_one_file_share_its_fit(write):
    write("a.csv", "\n".join(map(str, FEW)))
    life = "{life: {fit: a.csv, law: exponential}}"
    result = analyze(
        outlast.load(write("m.yaml", f"outlast: 1\ncomponents: {{a: {life}, b: {life}}}\nsystem: {{series: [a, b]}}")),
        1,
    )
    assert [row.components for row in result.data_shares] == [("a", "b")]
    assert result.bounds["mttf"].low == pytest.approx(1 / (2 * rate_bounds(FEW)[1]))


def test_a_fit_without_a_likelihood_gives_no_bounds_and_says_so():
    result = analyze(Component("a", life=outlast.fit(WEAR, "weibull", method="rank").law), 100)
    assert result.bounds is None
    assert "not carried" in result.warnings[-1]


def test_a_fitted_law_can_be_sent_to_another_process():
    law = outlast.fit(WEAR).law
    assert pickle.loads(pickle.dumps(law)) == law


def test_a_model_fitted_to_real_records_runs_through_to_a_report(cli, write, data, tmp_path):
    fans = (data / "life" / "diesel_fans.csv").as_posix()
    write(
        "m.yaml",
        f"outlast: 1\ncomponents:\n  fan: {{life: {{fit: '{fans}', law: weibull}}}}\n"
        "system: {parallel: [{copies: 2, of: fan}]}",
    )
    found = cli("analyze", "m.yaml", "--time", 5000, "--json", "--report", "r.html").json
    assert found["unreliability"] == pytest.approx(
        [math.expm1(-((5000 / 26296.845174820464) ** 1.058445849943758)) ** 2]
    )
    assert (
        found["bounds"]["reliability"]["low"][0] < found["reliability"][0] < found["bounds"]["reliability"]["high"][0]
    )
    assert "fan: the records and the Weibull law on probability paper" in (tmp_path / "r.html").read_text("utf-8")


def test_bounds_keep_the_age_and_the_duty():
    low, high = rate_bounds(FEW)
    ends = analyze(part("a", FEW, duty=0.25), 400).bounds["reliability"]
    assert (*ends.low, *ends.high) == pytest.approx(np.exp([-100 * high, -100 * low]))
    full, half = (
        analyze(part("a", WEAR, "weibull", age=900, duty=duty), 100 / duty).bounds["reliability"] for duty in (1, 0.5)
    )
    assert (*half.low, *half.high) == pytest.approx((*full.low, *full.high), rel=1e-3)
    assert full.high[0] < 0.9 < analyze(part("a", WEAR, "weibull"), 100).bounds["reliability"].low[0]


def test_what_unlike_members_share_moves_with_the_fit():
    group = outlast.CommonCause(["a", "b"], model="beta", beta=0.1)
    found = analyze(outlast.Model(parallel(part("a", FEW), Component("b", rate=1e-4)), common_cause=[group]), 100)

    def lost(rate):
        shared = 0.1 * math.sqrt(rate * 1e-4)
        return 1 - math.exp(-100 * shared) * (1 - math.expm1(100 * (shared - rate)) * math.expm1(100 * (shared - 1e-4)))

    ends = found.bounds["unreliability"]
    assert (*ends.low, *ends.high) == pytest.approx([lost(rate) for rate in rate_bounds(FEW)])
    assert found.data_shares[0].components == ("a",)
