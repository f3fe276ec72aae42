"""Forecasts, updates and priors against reference figures that were worked out apart from this code."""

import json

import pytest
from pytest import approx

import outlast
from outlast.lifedata.fitted import estimate_of
from outlast.lifedata.forecast.predictive import Predictive, flat_posterior
from outlast.lifedata.forecast.survivors import Survivors

PROTOTYPES = {"time": [1180, 1842, 2000], "status": ["F", "F", "S"], "count": [1, 1, 16]}


@pytest.fixture(scope="module")
def expected(data):
    return json.loads((data / "fleets" / "expected.json").read_text("utf-8"))


def assert_by_the_fitted_law(found, wanted):
    assert (found.expected, found.sd) == approx((wanted["expected"], wanted["sd"]), rel=1e-6)
    assert found.p_none == approx(wanted["p_none"], rel=1e-6, abs=0)
    assert [found.low, found.high] == wanted["interval"]
    assert [unit.expected for unit in found.units] == approx(wanted["by_row"], rel=1e-6)


def test_the_bearing_cages(data, expected):
    case = expected["bearing_cage"]
    found = outlast.forecast(data / "fleets" / case["file"], "weibull", ahead=case["horizon"])
    assert found.parameters == approx({"shape": case["shape"], "scale": case["scale"]}, rel=1e-6)
    assert_by_the_fitted_law(found, case["plug_in"])
    mixed, wanted = found.predictive, case["predictive"]
    assert (mixed.expected, mixed.p_none) == approx((wanted["expected"], wanted["p_none"]), rel=1e-5)
    assert [mixed.low, mixed.high] == wanted["interval"]

    estimate = estimate_of(found.fit.fits[0])
    survivors = Survivors(found.units.ages, found.units.counts, case["horizon"])
    failures = Predictive(estimate.likelihood, flat_posterior(estimate), None).failures(survivors)
    assert list(map(failures.at_most, wanted["interval"])) == approx(wanted["cdf_at_ends"], rel=1e-5)


@pytest.mark.parametrize(("key", "choice"), [("ages_as_intervals", None), ("ages_at_period_end", "period-end")])
def test_the_nevada_chart(data, expected, key, choice):
    case = expected["warranty_nevada"]
    with outlast.reading(return_age=choice):
        found = outlast.forecast(data / "fleets" / "warranty_nevada.csv", "weibull", ahead=1)
        (fit,) = outlast.fit(data / "fleets" / "warranty_nevada.csv", "weibull").fits
    wanted = case[key]
    assert [[unit.age, unit.count] for unit in found.units] == case["at_risk"]
    assert fit.parameters == found.parameters == approx({name: wanted[name] for name in ("shape", "scale")}, rel=1e-6)
    assert fit.loglik == approx(wanted["loglik"], rel=1e-6)
    assert_by_the_fitted_law(found, wanted["next_month"])
    if choice:
        ours = {name: round(value, 4) for name, value in found.parameters.items()}
        assert ours | {"next_month": round(found.expected)} == case["published"]


def test_the_nevada_chart_needs_no_flag(data, cli):
    found = cli("forecast", data / "fleets" / "warranty_nevada.csv", "--ahead", 1, "--laws", "weibull", "--json").json
    assert (round(found["expected"], 2), found["low"], found["high"]) == (15.40, 9, 22)
    assert [unit["id"] for unit in found["units"]] == ["June", "July", "August"]
    assert "returns as intervals of age" in found["inputs"][0]


def test_the_update_of_a_rate(expected):
    case = expected["rate_update"]
    given = dict(case["inputs"])
    found = outlast.calc("update-rate", median=given.pop("prior_median"), **given)

    def figures(answer, prefix=""):
        return [getattr(answer, prefix + name) for name in ("mean", "low", "high")]

    def wanted(key):
        return approx([case[key]["mean"], *case[key]["bounds"]], rel=1e-6, abs=0)

    assert figures(found) == wanted("lognormal")
    assert figures(found, "matched_") == wanted("matched_gamma")
    assert figures(found, "jeffreys_") == wanted("jeffreys")
    assert (found.prior_sigma, found.prior_mean) == approx((case["prior_sigma"], case["prior_mean"]), rel=1e-6, abs=0)
    assert {"shape": found.matched_a, "rate": found.matched_b} == approx(case["matched_prior"], rel=1e-6)
    assert figures(outlast.calc("update-rate", mean=case["prior_mean"], **given)) == wanted("lognormal")
    assert figures(outlast.calc("update-rate", mean=case["prior_mean"], prior="gamma", **given)) == wanted(
        "matched_gamma"
    )
    assert found.warnings == ()


def test_the_prototypes_with_a_prior_on_the_shape(expected):
    case = expected["weibull_prior"]
    prior = {"mu": case["inputs"]["ln_shape_mean"], "sigma": case["inputs"]["ln_shape_sd"]}
    result = outlast.fit(PROTOTYPES, shape_prior=prior, times=case["time"], percents=90)
    found = result.posterior
    (working,), life = found.reliability, found.percent_life[90]
    assert (found.shape.mean, working.mean) == approx((case["shape_mean"], case["reliability_mean"]), rel=1e-6)
    medians = [found.shape.median, found.scale.median, working.median, life.median]
    assert medians == approx([case[f"{name}_median"] for name in ("shape", "scale", "reliability", "b10")], rel=1e-5)
    for name, figure in ("shape", found.shape), ("reliability", working), ("b10", life):
        assert [figure.low, figure.high] == approx(case[f"{name}_bounds"], rel=1e-5)
    tenth = outlast.fit(PROTOTYPES, shape_prior=prior, times=case["time"], confidence=0.8).bounds["reliability"].low
    assert tenth == approx([case["reliability_10_percent"]], rel=1e-5)
    assert (*result.reliability, result.percent_life[90]) == approx((working.median, life.median))
    assert (result.fits[0].bounds_method, result.warnings) == ("credible", ())
