"""A prior on the Weibull shape, against the one-dimensional integrals that it comes to for timed records."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

import outlast

MU, SIGMA = math.log(2.5), 0.3
PRIOR = {"mu": MU, "sigma": SIGMA}
ONE = {"time": [900, 900, 400], "failed": [1, 0, 0], "count": [1, 3, 5]}
MANY = {"time": [*(100 * np.linspace(0.01, 1, 60) ** 0.4), 100], "failed": [1] * 60 + [0], "count": [1] * 60 + [10**6]}
LATE = {"time": [500, 700, 800, 900], "failed": [1, 1, 1, 0], "count": [1, 1, 1, 9], "entry": [300, 0, 600, 200]}


def by_shape(records):
    """Shapes b, their posterior weights, and W: given b, scale^-b is gamma with the shape r and the rate W."""
    time, failed, count = (np.array(records[name], float) for name in ("time", "failed", "count"))
    b, r = np.exp(np.linspace(MU - 9 * SIGMA, MU + 9 * SIGMA, 6001)), failed @ count
    w = (time ** b[:, None] - np.array(records.get("entry", 0.0)) ** b[:, None]) @ count
    log_density = stats.norm.logpdf(np.log(b), MU, SIGMA) + (r - 1) * np.log(b) + b * (failed @ np.log(time))
    log_density += np.log(b) * ("entry" in records)  # flat in the log of scale^-b, and not of the scale
    return b, special.softmax(log_density - r * np.log(w)), w, r


@pytest.mark.parametrize("records", [ONE, MANY, LATE])
def test_each_figure_has_the_posterior_of_the_closed_form(records):
    found = outlast.fit(records, shape_prior=PRIOR, times=600, percents=90).posterior
    b, weights, w, r = by_shape(records)

    def chances(figure, of):
        return [weights @ of(x) for x in (figure.low, figure.median, figure.high)]

    def life_below(hazard):
        return lambda t: special.gammaincc(r, w * hazard / t**b)

    levels = approx([0.05, 0.5, 0.95], abs=2e-6)
    assert chances(found.scale, life_below(1)) == levels
    assert chances(found.percent_life[90], life_below(-math.log(0.9))) == levels
    assert chances(found.mean_life, life_below(special.gamma(1 + 1 / b) ** b)) == levels
    assert chances(found.reliability[0], lambda x: special.gammaincc(r, -w * math.log(x) / 600**b)) == levels
    shapes = [found.shape.low, found.shape.median, found.shape.high]
    assert np.interp(shapes, b, weights.cumsum() - weights / 2) == approx([0.05, 0.5, 0.95], abs=2e-5)
    assert (found.shape.mean, found.reliability[0].mean) == approx((weights @ b, weights @ (w / (w + 600**b)) ** r))
    mean = weights @ (w ** (1 / b) * special.poch(r, -1 / b)) if records is MANY else math.inf
    assert found.scale.mean == approx(mean, rel=1e-6)


def test_a_forecast_mixes_over_the_same_posterior():
    b, weights, w, r = by_shape(ONE)
    wanted = sum(n * weights @ (1 - (w / (w + (a + 300) ** b - a**b)) ** r) for a, n in ((900, 3), (400, 5)))
    assert outlast.forecast(ONE, ahead=300, shape_prior=PRIOR).predictive.expected == approx(wanted, rel=1e-6)


REACH = stats.norm.ppf(0.95) * SIGMA
LOW, HIGH = 2.5 / math.exp(REACH), 2.5 * math.exp(REACH)


@pytest.mark.parametrize(
    "prior",
    [
        (LOW, HIGH),
        f"{LOW}..{HIGH}",
        f"{LOW} to {HIGH}",
        f"median=2.5,error_factor={math.exp(REACH)}",
        f"lognormal:mu={MU},sigma={SIGMA}",
        {"median": 2.5, "sigma": SIGMA},
        outlast.Lognormal(MU, SIGMA),
    ],
)
def test_every_wording_is_the_same_prior(prior):
    found = outlast.fit(ONE, shape_prior=prior).posterior.prior
    assert (found.mu, found.sigma) == approx((MU, SIGMA))


def test_a_very_narrow_prior_is_a_known_shape():
    found = outlast.fit(ONE, shape_prior={"median": 2, "sigma": 2e-4}).posterior.scale
    wanted = ((4 * 900**2 + 5 * 400**2) / stats.gamma.ppf([0.95, 0.5, 0.05], 1)) ** 0.5
    assert [found.low, found.median, found.high] == approx(wanted, rel=1e-5)


def test_a_one_sided_bound_is_an_end_of_a_wider_interval(cli, write):
    one, two = (
        outlast.fit(ONE, shape_prior=PRIOR, times=600, **way) for way in ({"sides": "lower"}, {"confidence": 0.8})
    )
    assert (one.bounds["reliability"].low, one.bounds["reliability"].high) == (
        approx(two.bounds["reliability"].low),
        [1],
    )
    assert one.fits[0].bounds["shape"] == approx((two.fits[0].bounds["shape"][0], math.inf))
    write("a.csv", "time,status\n500,F\n900,S\n")
    assert "one-sided 90% credible bound" in cli("fit", "a.csv", "--shape-prior", "1.5..4", "--sides", "lower").text


def test_records_that_contradict_the_prior_are_warned_of():
    early = {"time": 1000 * stats.weibull_min.ppf(np.linspace(0.05, 0.95, 12), 0.7)}
    for prior in (2, 4), (2.9, 3.1):
        assert "they point to a lower shape" in outlast.fit(early, shape_prior=prior).warnings[0]
    assert "contradict" not in str(outlast.fit(early, shape_prior=(0.5, 1.5)).warnings)


def test_a_system_says_that_it_does_not_carry_the_posterior():
    pump = outlast.Component("pump", life=outlast.fit(ONE, shape_prior=PRIOR).law)
    assert any("is not carried into any bounds" in text for text in outlast.analyze(pump, 500).warnings)


@pytest.mark.parametrize(
    ("flags", "text"),
    [
        (["2.5"], "For a known shape, give --shape"),
        (["4..1.5"], "is not a prior"),
        (["centre=2,sigma=1"], "is not a prior"),
        (["median=2"], "error_factor"),
        (["median=2,error_factor=1"], "--shape-prior: "),
        (["median=2000,error_factor=2"], "its median must lie"),
        (["mu=0,sigma=9"], "says nothing"),
        (["1..3", "--laws", "gamma"], "Weibull law alone"),
        *((["1..3", flag, value], f"does not go with {flag}") for flag, value in
          [("--shape", 2), ("--method", "rank"), ("--form", "shifted"), ("--bounds", "wald")]),
        (["1..3", "--tests"], "--tests does not go with --shape-prior"),
        (["1..3", "--covariates", "site"], "--covariates does not go with --shape-prior"),
    ],
)  # fmt: skip
def test_bad_input_is_named(cli, write, flags, text):
    write("a.csv", "time,status,site\n500,F,a\n600,F,b\n700,F,a\n900,S,b\n")
    assert text in cli("fit", "a.csv", "--shape-prior", *flags, status=2).err


@pytest.mark.parametrize("language", ["en", "ru"])
def test_the_reports_call_the_bounds_credible(cli, write, tmp_path, language):
    write("a.csv", "time,status\n500,F\n900,S\n")
    reports = [word for end in ("html", "docx", "xlsx") for word in ("--report", f"a.{end}")]
    word = "credible bounds" if language == "en" else "байесовские границы"
    assert word in cli("fit", "a.csv", "--shape-prior", "1.5..4", "--lang", language, *reports).text
    assert word in (tmp_path / "a.html").read_text("utf-8")
