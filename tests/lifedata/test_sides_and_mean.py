"""One-sided bounds, and bounds on the mean life. All the samples are made up."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, special, stats

import outlast
from outlast.lifedata.autodiff import Jet
from outlast.lifedata.families import FAMILIES
from outlast.lifedata.fitted import estimate_of
from outlast.lifedata.gamma_derivatives import log_gamma

LIVES = np.array([212, 340, 455, 590, 640, 788, 905, 1130, 1380, 1910.0])
WAYS = [{}, {"bounds": "wald"}, {"bounds": "small-sample"}, {"method": "rank"}]


@pytest.mark.parametrize("law", ["weibull", "exponential", "lognormal"])
@pytest.mark.parametrize("way", WAYS, ids=str)
def test_a_one_sided_bound_at_90_is_an_end_of_the_two_sided_bounds_at_80(law, way):
    both = outlast.fit(LIVES, law, confidence=0.8, times=300, percents=90, **way)
    lower, upper = (outlast.fit(LIVES, law, sides=s, times=300, percents=90, **way) for s in ("lower", "upper"))
    for name, ends in both.fits[0].bounds.items():
        assert lower.fits[0].bounds[name] == approx((ends[0], math.inf))
        assert upper.fits[0].bounds[name] == approx((-math.inf if name == "mu" else 0, ends[1]))
    for name in "mean", "reliability", "percent_life":
        assert lower.bounds[name].low == approx(both.bounds[name].low)
        assert upper.bounds[name].high == approx(both.bounds[name].high)
    assert (lower.bounds["reliability"].high, lower.bounds["unreliability"].low) == ([1], [0])
    assert lower.bounds["unreliability"].high[0] == approx(1 - both.bounds["reliability"].low[0])
    assert (lower.to_dict()["sides"], upper.to_dict()["fits"][0]["sides"]) == ("lower", "upper")


def test_the_upper_bound_on_a_tiny_unreliability_keeps_its_digits():
    found = outlast.fit(LIVES, "exponential", sides="lower", times=1e-15)
    assert found.bounds["unreliability"].high[0] == approx(1e-15 * stats.chi2.ppf(0.9, 20) / 2 / LIVES.sum(), 1e-9, 0)


def test_the_lower_bound_on_a_shift_is_on_the_shift_and_not_on_its_coordinate():
    lives = 500 + stats.weibull_min.ppf((np.arange(40) + 0.5) / 40, 2, scale=300)
    both = outlast.fit(lives, "weibull", form="shifted", confidence=0.8).fits[0].bounds["shift"]
    lower = outlast.fit(lives, "weibull", form="shifted", sides="lower").fits[0].bounds["shift"]
    assert lower == approx((both[0], lives.min()))


def test_the_curve_and_the_groups_follow_the_side():
    lower, both = outlast.fit(LIVES, "weibull", sides="lower"), outlast.survival(LIVES, confidence=0.8)
    assert lower.survival.bounds.low == approx(both.bounds.low)
    assert (lower.survival.bounds.high == 1).all()
    table = {"time": [*LIVES, *(2 * LIVES)], "site": ["east"] * 10 + ["west"] * 10}
    groups = outlast.fit(table, "weibull", by="site", sides="lower").groups
    assert groups["west"].bounds["mean"].low == approx(2 * lower.bounds["mean"].low)


@pytest.mark.parametrize("options", [{"method": "moments"}, {"confidence": 0.5}])
def test_a_side_that_cannot_be_given_is_refused(options):
    with pytest.raises(outlast.InputError, match="side"):
        outlast.fit(LIVES, sides="lower", **options)


@pytest.mark.parametrize("report", ["r.html", "r.docx", "r.xlsx"])
def test_every_output_says_which_side_it_gives(cli, tmp_path, report):
    (tmp_path / "a.csv").write_text("time\n" + "\n".join(map(str, LIVES)))
    text = cli("fit", "a.csv", "--laws", "weibull", "--sides", "lower", "--time", "300", "--report", report).out
    assert "one-sided lower 90% bound" in text
    assert "One-sided upper 90% bound" in text.partition("Unreliability")[2].splitlines()[0]
    assert "inf" not in text
    if report == "r.html":
        assert "upper 90% bound on the share failed" in (tmp_path / report).read_text("utf-8")


def test_the_bounds_on_a_weibull_mean_are_where_its_profile_has_fallen():
    found = outlast.fit(LIVES, "weibull")

    def profile(mean):
        def lack(shape):
            return -stats.weibull_min.logpdf(LIVES, shape, scale=mean / special.gamma(1 + 1 / shape)).sum()

        return -optimize.minimize_scalar(lack, bounds=(0.3, 6), method="bounded").fun

    ends = found.bounds["mean"]
    assert ends.low < found.mean < ends.high
    assert [2 * (found.fits[0].loglik - profile(end)) for end in (ends.low, ends.high)] == approx([2.70554] * 2, 1e-5)


def test_walds_bounds_on_a_lognormal_mean_are_coxs():
    logs, ends = np.log(LIVES), outlast.fit(LIVES, "lognormal", bounds="wald").bounds["mean"]
    reach = stats.norm.ppf(0.95) * math.sqrt(logs.var() / 10 + logs.var() ** 2 / 20)
    assert np.log([ends.low, ends.high]) == approx(logs.mean() + logs.var() / 2 + np.array([-reach, reach]))


def samples():
    random = np.random.default_rng(1)
    causes = np.array([1000 * random.weibull(3, 60), 1400 * random.weibull(1.2, 60)])
    two = np.append(random.normal(200, 30, 30), random.normal(1000, 150, 40))
    yield from ((LIVES, name, {}) for name in FAMILIES)
    yield 500 + causes[0], "weibull", {"form": "shifted"}
    yield 500 + causes[1], "exponential", {"form": "shifted"}
    yield from ((two, name, {"form": "two-population"}) for name in ("normal", "weibull", "dn"))
    modes = {"time": causes.min(axis=0), "mode": np.array(["crack", "wear"])[causes.argmin(axis=0)]}
    yield from ((modes, name, {"form": "by-mode"}) for name in ("weibull", "lognormal", "loglogistic", "normal"))
    yield {"time": LIVES, "load": [3, 3, 2, 3, 2, 1, 2, 1, 2, 1]}, "gamma", {"stress": "load:power"}


@pytest.mark.parametrize(("table", "law", "options"), list(samples()))
def test_the_mean_of_every_law_and_form_has_the_bounds_of_the_delta_method(table, law, options):
    """The slopes are differences of the area under the reliability."""
    found = outlast.fit(table, law, bounds="wald", **options)
    likelihood, optimum, _ = estimate_of(found.fits[0])
    linear = law == "normal" and not options

    def mean(x):
        life = likelihood.law(x)
        if law == "normal" and options.get("form") != "by-mode":  # its lives below zero count
            return life.mean
        edges = np.unique([0, *life.percent_life([100 - 1e-9, 99, 70, 50, *10.0 ** np.arange(1, -16, -2)]).clip(0)])
        return sum(integrate.quad(life.reliability, *edges[i : i + 2])[0] for i in range(len(edges) - 1))

    slopes = (
        np.array([mean(optimum.x + step) - mean(optimum.x - step) for step in 1e-4 * np.eye(len(optimum.x))]) / 2e-4
    )
    reach = stats.norm.ppf(0.95) * math.sqrt(slopes @ optimum.covariance @ slopes) * np.array([-1, 1])
    expected = found.mean + reach if linear else found.mean * np.exp(reach / found.mean)
    assert [found.bounds["mean"].low, found.bounds["mean"].high] == approx(expected, rel=1e-4)


def test_a_mean_that_may_be_infinite_has_no_upper_bound():
    found = outlast.fit(LIVES**2, "loglogistic")
    assert found.fits[0].bounds["shape"][0] < 1 < found.fits[0].parameters["shape"]
    assert 0 < found.bounds["mean"].low < found.mean < found.bounds["mean"].high == math.inf
    assert outlast.fit(LIVES**4, "loglogistic").bounds is None


def test_the_log_gamma_function_and_its_derivatives_are_scipys():
    x = np.geomspace(1e-6, 1e4, 31)
    found = log_gamma(Jet(x, np.ones((1, 1)), np.zeros((1, 1, 1))))
    expected = special.gammaln(x), special.digamma(x), special.polygamma(1, x)
    assert np.array([found.value, found.slope[0], found.curve[0, 0]]) == approx(np.array(expected), rel=1e-11)
