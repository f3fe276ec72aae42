"""Small-sample bounds, against exact ones where a pivot gives them. All the samples are made up."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

import outlast

LIVES = np.array([212, 340, 455, 590, 640, 788, 905, 1130, 1380, 1910.0])
TAILS = approx([0.05, 0.95], abs=0.003)
"""The likelihood ratio's tails are from 0.02 to 0.11 on these samples."""
SCATTERED = {"time": np.append(LIVES, np.linspace(100, 2500, 30)), "failed": np.arange(40) < 10}


def small(table, law, **options):
    return outlast.fit(table, law, bounds="small-sample", **options)


def test_lognormal_bounds_have_the_tails_of_students_law_chi_square_and_the_noncentral_t():
    found, logs = small(LIVES, "lognormal", percents=90, times=300), np.log(LIVES)
    mean, sd, root = logs.mean(), logs.std(ddof=1), math.sqrt(10)
    bounds, lives, working = found.fits[0].bounds, found.bounds["percent_life"], found.bounds["reliability"]
    assert stats.t.cdf((np.array(bounds["mu"]) - mean) / sd * root, 9) == TAILS
    assert stats.chi2.sf(9 * sd**2 / np.square(bounds["sigma"]), 9) == TAILS
    scores = (mean - np.log([lives.low[90], lives.high[90]])) / sd * root
    assert stats.nct.sf(scores, 9, stats.norm.ppf(0.9) * root) == TAILS
    shifts = stats.norm.ppf([working.low[0], working.high[0]]) * root
    assert stats.nct.sf((mean - math.log(300)) / sd * root, 9, shifts) == TAILS


@pytest.mark.parametrize("confidence", [0.51, 0.55, 0.8, 0.95, 0.99])
def test_a_one_sided_exponential_bound_under_type_2_censoring_is_chi_square(confidence):
    table = {"time": [*LIVES, 1910], "failed": [True] * 10 + [False], "count": [1] * 10 + [90]}
    exposure = LIVES.sum() + 90 * 1910
    for sides, end, share in ("lower", "low", confidence), ("upper", "high", 1 - confidence):
        bound = getattr(small(table, "exponential", sides=sides, confidence=confidence).bounds["mean"], end)
        assert bound == approx(2 * exposure / stats.chi2.ppf(share, 20), rel=1e-3)


def test_rare_failures_in_a_fixed_time_get_the_mid_p_bounds_of_poissons_law():
    table = {"time": [*LIVES, 2000], "failed": [True] * 10 + [False], "count": [1] * 10 + [100_000]}
    expected = 2e8 / np.array(small(table, "exponential").fits[0].bounds["mean"])
    assert stats.poisson.cdf(9, expected) + stats.poisson.pmf(10, expected) / 2 == TAILS


def test_weibull_bounds_under_type_2_censoring_are_the_exact_conditional_ones():
    """These equal the posterior's quantiles under a prior that is flat in the logs of the scale and the shape."""
    table = {"time": [*LIVES, 1910], "failed": [True] * 10 + [False], "count": [1] * 10 + [40]}
    fit, ages = small(table, "weibull").fits[0], LIVES / 1910

    def wear(shape):
        return (ages**shape).sum() + 40

    def mass(top, weight=lambda shape: 1):
        return integrate.quad(lambda b: b**8 * (ages**b).prod() * (40 / wear(b)) ** 10 * weight(b), 0, top)[0]

    def life_below(age):
        return mass(10, lambda b: stats.gamma.sf(-math.log(0.9) * wear(b) / (age / 1910) ** b, 10)) / mass(10)

    assert [mass(shape) / mass(10) for shape in fit.bounds["shape"]] == TAILS
    assert [life_below(fit.life_bounds(90).low), life_below(fit.life_bounds(90).high)] == TAILS


def test_an_accelerated_lognormal_test_has_students_bounds_on_its_slope():
    load = np.array([3, 3, 2, 3, 2, 1, 2, 1, 2, 1.0])
    line = stats.linregress(np.log(load), np.log(LIVES))
    ends = small({"time": LIVES, "load": load}, "lognormal", stress="load:power").fits[0].bounds["slope"]
    assert stats.t.cdf((np.array(ends) - line.slope) / line.stderr, 8) == approx([0.05, 0.95], abs=0.004)


def test_late_entry_leaves_the_exponential_pivot_as_it_is():
    ends = small({"time": LIVES, "entry": LIVES[::-1] / 10}, "exponential").fits[0].bounds["mean"]
    assert stats.chi2.sf(2 * 0.9 * LIVES.sum() / np.array(ends), 20) == TAILS


def test_right_truncated_exponential_bounds_have_the_tails_of_the_sum():
    lives, draws = LIVES / 2, np.random.default_rng(0).random((200_000, 10))
    ends = small(lives, "exponential", right_truncation=1500).fits[0].bounds["mean"]
    sums = [(-mean * np.log1p(draws * math.expm1(-1500 / mean))).sum(axis=1) for mean in ends]
    assert [(own > lives.sum()).mean() for own in sums] == TAILS


@pytest.mark.parametrize("law", ["weibull", "gamma"])
def test_the_order_the_unit_and_the_grouping_of_rows_change_nothing(law):
    def ends(table, unit=1):
        found = small(table, law, times=500 * unit)
        mean, working = found.bounds["mean"], found.bounds["reliability"]
        return [*found.fits[0].bounds["shape"], mean.low / unit, mean.high / unit, *working.low, *working.high]

    twice = {name: np.append(column, column[5:15])[::-1] for name, column in SCATTERED.items()}
    counted = SCATTERED | {"count": 1 + np.isin(np.arange(40), range(5, 15))}
    assert ends(twice | {"time": twice["time"] * 3600}, 3600) == approx(ends(counted), rel=1e-4)


def test_a_profile_that_runs_onto_the_exponential_edge_keeps_its_bound():
    fit = small(SCATTERED, "gompertz").fits[0]
    wear = SCATTERED["time"].sum() / 10
    rate = optimize.brentq(lambda x: 10 * (x - 1 - math.log(x)) - 4, 1, 10) / wear
    assert fit.bounds["growth"][0] == 0
    assert fit.parameters["rate"] < fit.bounds["rate"][1] < rate


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (LIVES, {"form": "shifted", "fixed": {"shift": 100}}),
        (LIVES, {"method": "rank"}),
        (LIVES, {"method": "moments"}),
        ({"lower": LIVES, "upper": LIVES + 100}, {}),
        ({"time": LIVES, "load": [1, 2] * 5}, {"covariates": "load"}),
    ],
)
def test_where_it_is_refused_nothing_points_to_it(table, options):
    with pytest.raises(outlast.InputError, match="--bounds small-sample"):
        small(table, "weibull", **options)
    assert "small-sample" not in str(outlast.fit(table, "weibull", **options).warnings)


def test_fit_points_to_it_when_failures_are_few_and_a_model_does_not():
    found = outlast.fit(LIVES, "weibull")
    assert "--bounds small-sample" in found.warnings[-1]
    others = (
        small(LIVES, "weibull"), outlast.fit(LIVES, "exponential"), outlast.fit([*LIVES, *(LIVES + 1)], "weibull"),
        outlast.analyze(outlast.Component("pump", life=found.law), 100),
    )  # fmt: skip
    assert not any("small-sample" in str(other.warnings) for other in others)
