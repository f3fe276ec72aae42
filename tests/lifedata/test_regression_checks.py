"""What `fit --covariates` checks of its own model, and says of it. The samples are made up, unless they are named."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import outlast

LAWS = {
    "weibull": lambda scale, shape: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda scale, shape: stats.lognorm(1 / shape, scale=scale),
    "loglogistic": lambda scale, shape: stats.fisk(shape, scale=scale),
}
KINDS = ["exact", "suspended", "intervals", "late"]


def two_lots(law, kind, shapes, size=120, seed=0):
    random, lot = np.random.default_rng(seed), np.arange(2 * size) % 2
    lives = LAWS[law](np.array([500, 900])[lot], np.array(shapes)[lot]).rvs(random_state=random)
    lower = np.floor(lives / 150) * 150 if kind == "intervals" else lives
    upper = lower + 150 if kind == "intervals" else lives
    if kind != "exact":
        lower, upper = np.minimum(lower, 1200), np.where(lives > 1200, np.inf, upper)
    entry = random.uniform(0, 300, len(lot)) * random.integers(2, size=len(lot)) * (kind == "late")
    table = {"lot": np.array(["A", "B"])[lot], "lower": lower, "upper": upper, "entry": entry}
    return {key: column[entry < lives] for key, column in table.items()}


def warned(found):
    return " ".join(found.warnings)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("law", LAWS)
def test_unlike_shapes_are_warned_of_and_like_ones_are_not(law, kind):
    unlike, like = (outlast.fit(two_lots(law, kind, shapes), law, covariates="lot") for shapes in ((1.2, 4), (2, 2)))
    assert f'One {"sigma" if law == "lognormal" else "shape"} does not suit all the levels of "lot"' in warned(unlike)
    assert "does not suit" not in warned(like)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("law", LAWS)
def test_the_statistic_against_the_differences_of_scipys_laws(law, kind):
    table = two_lots(law, kind, (1.8, 2.4), size=40)
    table["count"] = count = 1 + np.arange(len(table["lot"])) % 3
    found, b = outlast.fit(table, law, covariates="lot").regression, table["lot"] == "B"

    def logliks(x):
        life = LAWS[law](np.exp(x[0] + x[1] * b), np.exp(x[2] + x[3] * b))
        lower, upper = table["lower"], table["upper"]
        chance = np.where(lower == upper, life.pdf(lower), life.sf(lower) - life.sf(upper))
        return np.log(chance / life.sf(table["entry"]))

    def slopes(function, x):
        return np.array([function(x + step) - function(x - step) for step in 1e-4 * np.eye(4)]) / 2e-4

    x = np.array([*found.coefficients.values(), -math.log(found.sigma), 0])
    scores, curve = slopes(logliks, x), slopes(lambda x: slopes(logliks, x) @ count, x)
    by_outer_product = np.linalg.inv((scores * count) @ scores.T)[3, 3]
    efficient = scores[2] - np.linalg.solve(curve[:2, :2], curve[:2, 2]) @ scores[:2]
    a_failed, b_failed = np.bincount(b, count * (table["upper"] < np.inf))
    per_failure = count @ efficient**2 / (a_failed + b_failed - 2)
    by_shares = (1 / a_failed + 1 / b_failed) / per_failure
    test = found.common_shape["lot"]
    assert (test.statistic, test.df) == (
        approx((scores[3] @ count) ** 2 * min(by_outer_product, by_shares), rel=1e-4),
        1,
    )


@pytest.mark.parametrize(("levels", "each"), [(2, 30), (20, 3), (12, 10)])
def test_like_shapes_are_seldom_said_to_differ(levels, each):
    random, lots = np.random.default_rng(0), [f"L{i}" for i in range(levels)] * each
    tables = [{"lot": lots, "time": random.weibull(2, len(lots))} for _ in range(60)]
    found = [outlast.fit(table, "weibull", covariates="lot", bounds="wald").regression for table in tables]
    assert sum(one.common_shape["lot"].p_value < 0.01 for one in found) <= 3


def test_only_the_term_whose_shape_changes_is_named():
    random = np.random.default_rng(0)
    load, speed = random.uniform(-1, 1, (2, 300))
    table = {"time": np.exp(speed) * random.weibull(2 * np.exp(load)), "load": load, "speed": speed}
    said = warned(outlast.fit(table, "weibull", covariates="load,speed"))
    assert ('levels of "load"' in said, 'levels of "speed"' in said) == (True, False)


def test_one_inspection_of_each_level_shows_nothing_of_its_shape():
    table = {"lot": list("AABB"), "lower": [0, 5, 0, 9], "upper": [5, math.inf, 9, math.inf], "count": [20, 80, 50, 50]}
    assert outlast.fit(table, covariates="lot", shape=2).regression.common_shape == {}


def test_hazards_that_are_not_proportional_concern_coxs_model_alone():
    said = warned(outlast.fit(two_lots("lognormal", "exact", (3, 3), size=600), "lognormal", covariates="lot"))
    assert "its hazard ratio in Cox's model is only an average" in said
    assert "shape" not in said
    assert "does not suit" not in said


def test_a_level_that_was_watched_briefly_gets_the_warning_of_a_plain_fit():
    # By 10 hours, 1 - exp(-10 / 990) of lot B has failed.
    table = {"lot": list("AABB"), "time": [500, 1500, 5, 10], "failed": [1, 1, 1, 0], "count": [20, 20, 2, 197]}
    at_a, at_b = (warned(outlast.fit(table, "exponential", covariates="lot", use=lot)) for lot in "AB")
    assert "At lot B: By the longest record, 10, only 1% have failed" in at_b
    assert "extrapolate" not in at_a


SPARED = {"lot": list("AAAAABBB"), "time": [3, 5, 8, 9, 15, 10, 20, 30], "failed": [1] * 5 + [0] * 3}


@pytest.mark.parametrize("bounds", ["likelihood-ratio", "wald"])
@pytest.mark.parametrize(("sides", "level"), [("both", 0.9), ("lower", 0.8)])
def test_a_level_without_failures_has_one_bound_in_closed_form(sides, level, bounds):
    # At a life ratio r, the profile likelihood has fallen by 5 ln(1 + 60 / 40 r).
    least = 60 / 40 / math.expm1(stats.chi2.ppf(level, 1) / 10)
    found = outlast.fit(SPARED, "exponential", covariates="lot", sides=sides, bounds=bounds).regression
    assert found.life_ratio_bounds["lot=B"] == approx((least, math.inf))
    assert found.hazard_ratio_bounds["lot=B"] == approx((0, 1 / least if sides == "both" else math.inf))


@pytest.mark.parametrize("law", LAWS)
def test_that_bound_against_a_search_of_scipys_laws(law):
    found = outlast.fit(SPARED, law, covariates="lot")
    times = np.array(SPARED["time"])

    def loglik(x, effect=found.regression.bounds["lot=B"][0]):
        a, b = (LAWS[law](math.exp(x[0] + shift), math.exp(x[1])) for shift in (0, effect))
        return a.logpdf(times[:5]).sum() + b.logsf(times[5:]).sum()

    held = optimize.minimize(lambda x: -loglik(x), [2, 0.5], method="Nelder-Mead", tol=1e-9)
    assert 2 * (found.regression.loglik + held.fun) == approx(stats.chi2.ppf(0.9, 1), rel=1e-5)
    # In Cox's model, lot B has three units at risk at the first four failures, and two at the last.
    low, high = found.cox.hazard_ratio_bounds["lot=B"]
    fall = np.log1p(high * np.array([3, 3, 3, 3, 2]) / [5, 4, 3, 2, 1]).sum()
    assert (low, 2 * fall) == approx((0, stats.chi2.ppf(0.9, 1)))


def test_the_report_gives_that_bound(cli, write):
    write(
        "r.csv",
        "\n".join(["lot,time,failed", *(",".join(map(str, row)) for row in zip(*SPARED.values(), strict=True))]),
    )
    flags = "fit", "r.csv", "--covariates", "lot", "--laws", "exponential"
    assert "the life is at least 4.8 times that with lot=A" in cli(*flags).text
    assert "the life is at most 0.21 times that with lot=B" in cli(*flags, "--category", "lot=B").text


def test_an_infinity_of_coxs_model_alone_is_said_to_be_so():
    found = outlast.fit({"x": [1, 2, 3, 4, 5, 6], "time": [14, 21, 30, 44, 52, 61]}, covariates="x")
    assert "Cox's model has no finite estimate" in warned(found)
    assert "No finite estimate" not in warned(found)


def test_bounds_that_leave_out_one_beside_a_failed_test_are_explained(cli, examples):
    said = cli("fit", examples / "life-data" / "seals.csv", "--covariates", "supplier,site,pressure").text
    assert "The 90% bounds for site=west leave out 1, but the test of site asks for 95% confidence" in said
    assert said.count("leave out 1") == 1


def test_verdicts_that_part_come_with_both_p_values(cli, data):
    said = cli("fit", data / "fleets" / "glass_capacitors.csv", "--covariates", "celsius,volts").text
    assert "For celsius, Cox's model, which assumes no law, has p = 0.050" in said
    assert "against p = 0.034 here" in said
