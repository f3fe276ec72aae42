"""`update-rate`, against sums on a fine grid and SciPy's laws."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

import outlast


def update(**given):
    return outlast.calc("update-rate", **given)


def figures(found):
    return [found.mean, found.low, found.high]


@pytest.mark.parametrize(
    ("median", "factor", "failures", "size"),
    [
        (1e-6, 30, 0, {"exposure": 1e7}),
        (1e-15, 3, 0, {"exposure": 1}),
        (1e-6, 1.5, 400, {"exposure": 1e4}),
        (1e-3, 100, 5000, {"exposure": 1e12}),
        (1e-3, 10, 2, {"demands": 300}),
        (0.1, 10, 0, {"demands": 4}),
        (0.1, 3, 6, {"demands": 6}),
    ],
)
def test_the_lognormal_posterior_is_that_of_a_fine_grid(median, factor, failures, size):
    y = np.linspace(-45, 0, 2_000_001)[:-1] + 45 / 4_000_000
    x = np.exp(y)
    seen = stats.binom(size["demands"], x) if "demands" in size else stats.poisson(x * size["exposure"])
    prior = stats.norm.logpdf(y, math.log(median), math.log(factor) / stats.norm.ppf(0.95))
    weights = special.softmax(prior + seen.logpmf(failures))
    wanted = [weights @ x, *np.exp(np.interp([0.05, 0.95], weights.cumsum() - weights / 2, y))]
    assert figures(update(median=median, error_factor=factor, failures=failures, **size)) == approx(wanted, 1e-6, 0)


def test_conjugate_priors_have_their_closed_forms():
    gamma, beta = stats.gamma(3.5, scale=1 / 3000), stats.beta(1.2 + 2, 58.8 + 98)
    found = update(prior_failures=1.5, prior_exposure=1000, failures=2, exposure=2000)
    assert figures(found) == approx([gamma.mean(), *gamma.ppf([0.05, 0.95])])
    found = update(prior="beta", mean=0.02, sd=stats.beta(1.2, 58.8).std(), failures=2, demands=100)
    assert figures(found) == approx([beta.mean(), *beta.ppf([0.05, 0.95])])
    assert found.jeffreys_high == approx(stats.beta.ppf(0.95, 2.5, 98.5))


def test_the_unit_of_time_changes_nothing():
    hours = update(median=3e-6, error_factor=10, failures=2, exposure=438_000)
    years = update(median="3000 FIT", error_factor=10, failures=2, exposure="438000 h", time_unit="yr")
    assert figures(years) == approx([8760 * x for x in figures(hours)])


@pytest.mark.parametrize("prior", ["lognormal", "gamma"])
@pytest.mark.parametrize(
    ("failures", "exposure", "side"), [(9, 1e5, "9 or more"), (0, 1e9, "0 or fewer"), (1, 1e6, None)]
)
def test_data_that_contradict_the_handbook_are_warned_of(prior, failures, exposure, side):
    warnings = update(median=1e-6, error_factor=3, failures=failures, exposure=exposure, prior=prior).warnings
    assert [side in text for text in warnings] == [True] * bool(side)


@pytest.mark.parametrize(
    ("given", "text"),
    [
        ({"median": 1e-3, "mean": 1e-3, "error_factor": 3, "exposure": 1}, "exactly one of median, mean"),
        ({"median": 1e-3, "exposure": 1}, "exactly one of error_factor, sd"),
        ({"median": 1e-3, "error_factor": 1, "exposure": 1}, "error_factor cannot be 1"),
        ({"median": 1e-3, "error_factor": 3}, "exactly one of exposure, demands"),
        ({"median": 1e-3, "error_factor": 3, "demands": 1}, "more failures than demands"),
        ({"median": 2, "error_factor": 3, "demands": 9}, "is a probability"),
        ({"median": 1e-3, "error_factor": 3, "demands": 9, "prior": "gamma"}, "a beta prior for demands"),
        ({"median": 0.1, "error_factor": 30, "demands": 9, "prior": "beta"}, "no beta law"),
        ({"prior_failures": 1, "exposure": 1}, "needs both"),
        ({"prior_failures": 1, "prior_exposure": 1, "median": 1, "exposure": 1}, "median does not go with"),
    ],
)
def test_bad_input_is_named(given, text):
    with pytest.raises(outlast.InputError, match=text):
        update(failures=2, **given)


@pytest.mark.parametrize(
    "given",
    [
        {"median": "0.01/yr", "error_factor": 3},
        {"mean": "50 FIT", "error_factor": 3},
        {"mean": 0.01, "sd": "0.01/h"},
        {"median": 0.01, "error_factor": 3, "time_unit": "yr"},
    ],
)
def test_a_rate_is_no_probability_on_demand(given):
    with pytest.raises(outlast.InputError, match="is a probability, which has none"):
        update(failures=0, demands=500, **given)


def test_a_probability_may_be_written_as_text():
    both = [figures(update(median=x, error_factor=3, failures=0, demands=500)) for x in ("1e-3", 1e-3)]
    assert both[0] == both[1]


@pytest.mark.parametrize(("median", "factor", "has_beta"), [(0.05, 100, False), (1e-3, 100, False), (0.3, 2.5, True)])
def test_the_handbooks_mean_is_that_of_the_prior_as_cut_off(median, factor, has_beta):
    given = {"median": median, "error_factor": factor, "failures": 1, "demands": 5}
    prior, found = stats.lognorm(math.log(factor) / stats.norm.ppf(0.95), scale=median), update(**given)
    assert found.prior_mean == approx(prior.expect(lb=0, ub=1) / prior.cdf(1), rel=1e-5)
    assert ("Try --prior beta" in found.warnings[-1], "cut off" in found.warnings[-1]) == (has_beta, True)
    if has_beta:
        assert update(prior="beta", **given).prior_mean == approx(prior.mean())
