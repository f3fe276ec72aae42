"""Rank regression either way round, and its simulated bounds. All the samples are made up."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import outlast
from outlast.lifedata.model_selection import Plan
from outlast.lifedata.records import Records

LIVES = np.array([212, 340, 455, 590, 640, 788, 905, 1130, 1380, 1910.0])
RANKS = (np.arange(1, 11) - 0.3) / 10.4
WAYS = "time", "probability"
PAPERS = {
    "weibull": (np.log(LIVES), np.log(-np.log1p(-RANKS)), lambda a, b: {"scale": math.exp(a), "shape": 1 / b}),
    "loglogistic": (np.log(LIVES), stats.logistic.ppf(RANKS), lambda a, b: {"scale": math.exp(a), "shape": 1 / b}),
    "lognormal": (np.log(LIVES), stats.norm.ppf(RANKS), lambda a, b: {"mu": a, "sigma": b}),
    "normal": (LIVES, stats.norm.ppf(RANKS), lambda a, b: {"mean": a, "sd": b}),
}


def ranked(table, law, regress="time", **options):
    return outlast.fit(table, law, method="rank", regress=regress, **options).fits[0]


@pytest.mark.parametrize("law", PAPERS)
def test_each_way_round_is_the_least_squares_line(law):
    x, y, parameters = PAPERS[law]
    on_y, on_x = stats.linregress(y, x), stats.linregress(x, y)
    first, second = (ranked(LIVES, law, way) for way in WAYS)
    assert first.parameters == approx(parameters(on_y.intercept, on_y.slope))
    assert second.parameters == approx(parameters(-on_x.intercept / on_x.slope, 1 / on_x.slope))
    assert [first.correlation, second.correlation] == approx([on_x.rvalue] * 2)


def test_the_exponential_line_goes_through_the_origin():
    risk = -np.log1p(-RANKS)
    means = [ranked(LIVES, "exponential", way).parameters["mean"] for way in WAYS]
    assert means == approx([LIVES @ risk / (risk @ risk), LIVES @ LIVES / (LIVES @ risk)])


@pytest.mark.parametrize("regress", WAYS)
def test_weibull_bounds_have_the_tails_of_the_pivots_under_type_2_censoring(regress):
    fit = ranked(
        {"time": [*LIVES, 1910], "failed": [True] * 10 + [False], "count": [1] * 10 + [20]}, "weibull", regress
    )
    x = np.log(np.sort(np.random.default_rng(7).exponential(size=(50_000, 30)))[:, :10])
    y = np.log(-np.log1p(-(np.arange(1, 11) - 0.3) / 30.4))
    products = (x * (y - y.mean())).mean(axis=1)
    spread = products / y.var() if regress == "time" else x.var(axis=1) / products
    location, (scale, shape) = x.mean(axis=1) - spread * y.mean(), fit.parameters.values()
    tails = approx([0.05, 0.95], abs=0.008)  # three standard errors of the two simulations
    assert [(shape * spread < end).mean() for end in fit.bounds["shape"]] == tails
    lives = scale * np.exp((math.log(-math.log(0.9)) - location) / spread / shape)
    ends = fit.life_bounds(90)
    assert [(lives < ends.low).mean(), (lives < ends.high).mean()] == tails
    assert fit.reliability_bounds(ends.low).low == approx(0.9, abs=1e-4)
    assert fit.reliability_bounds(ends.high).high == approx(0.9, abs=1e-4)


@pytest.mark.parametrize(("name", "regress"), [("gamma", "time"), ("gamma", "probability"), ("dn", "probability")])
def test_at_a_bound_on_a_curved_laws_shape_the_estimate_is_in_the_tail(name, regress):
    """At 50% confidence, so that few samples tell: a quarter of them lie beyond, within three standard errors."""
    key = "shape" if name == "gamma" else "cv"
    fit, random = ranked(LIVES, name, regress, confidence=0.5), np.random.default_rng(3)
    plan = Plan(laws=[name], method="rank", regress=regress)
    for end, share in zip(fit.bounds[key], (0.25, 0.75), strict=True):
        law = type(fit.life)(**fit.parameters | {key: end})
        drawn = [plan.refit(name, Records(x, x, np.ones(10))) for x in law.sample(1000, random).reshape(100, 10)]
        assert np.mean([one.parameters[key] > fit.parameters[key] for one in drawn]) == approx(share, abs=0.13)


def test_with_a_known_shape_the_bounds_are_those_of_the_mean_log_life():
    fit = ranked(LIVES, "lognormal", fixed={"sigma": 0.7})
    assert fit.bounds["mu"] == approx(stats.norm.interval(0.9, np.log(LIVES).mean(), 0.7 / math.sqrt(10)), abs=0.015)


def test_many_failures_have_the_bounds_of_the_mean_though_few_points_are_simulated():
    lives = stats.norm.ppf((np.arange(5000) + 0.5) / 5000, 1000, 100)
    low, high = ranked(lives, "normal").bounds["mean"]
    assert [low - 1000, high - 1000] == approx(stats.norm.interval(0.9, 0, 100 / math.sqrt(5000)), rel=0.05)


@pytest.mark.parametrize("law", ["weibull", "dn"])
def test_only_the_seed_moves_the_bounds(law):
    table = {"time": np.append(LIVES, [300, 700, 2500]), "failed": np.arange(13) < 10}
    turned = {"time": 60 * table["time"][::-1], "failed": table["failed"][::-1]}
    low = ranked(table, law).life_bounds(90).low
    assert ranked(turned, law).life_bounds(90).low == approx(60 * low, rel=1e-5)
    assert 1e-5 < abs(ranked(table, law, seed=1).life_bounds(90).low / low - 1) < 0.1


@pytest.mark.parametrize(
    ("table", "law"),
    [
        (LIVES, "gompertz"),
        ({"time": LIVES, "entry": LIVES / 9}, "weibull"),
        ({"lower": LIVES, "upper": LIVES + 9}, "dn"),
    ],
)
def test_where_there_are_no_bounds_the_run_says_so(table, law):
    found = outlast.fit(table, law, method="rank", percents=90)
    assert found.bounds is None
    assert any("Rank regression has" in warning for warning in found.warnings)


def test_flags_that_do_not_apply_are_not_passed_over():
    with pytest.raises(outlast.InputError, match="--regress"):
        outlast.fit(LIVES, regress="time")
    assert "--bounds wald" in outlast.fit(LIVES, "weibull", method="rank", bounds="wald").warnings[0]
