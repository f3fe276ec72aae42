"""Public data sets against 30-digit solutions."""

import csv
import json
import math

import numpy as np
import pytest

import outlast
from outlast._api.fitting import growth

SETS = (
    "nist_censored", "bearing_cage", "shock_absorber", "diesel_fans", "ball_bearings", "integrated_circuits",
    "air_conditioner", "turbine_wheels", "turbine_cracks",
)  # fmt: skip
Z = 1.6448536269514722


@pytest.fixture(scope="module")
def life(data):
    return data / "life"


@pytest.fixture(scope="module")
def expected(life):
    return json.loads((life / "expected.json").read_text())


def columns(path, keep=lambda row: True):
    with path.open() as file:
        rows = [row for row in csv.DictReader(file) if keep(row)]
    return {name: [row[name] for row in rows] for name in rows[0]}


def check(fit, reference):
    assert fit.loglik == pytest.approx(reference["loglik"], abs=1e-9)
    for name in reference.keys() - {"loglik", "cov_mu_logsigma"}:
        assert fit.parameters[name] == pytest.approx(reference[name], rel=1e-7), name


@pytest.mark.parametrize("law", ["weibull", "lognormal"])
@pytest.mark.parametrize("name", SETS)
def test_estimates_and_wald_bounds(life, expected, name, law):
    fit, reference = outlast.fit(life / f"{name}.csv", law, bounds="wald").fits[0], expected[name][law]
    check(fit, reference)
    location, spread = fit.bounds.values()
    widths = np.diff([np.log(location) if law == "weibull" else location, np.log(spread)]).ravel()
    assert widths == pytest.approx(2 * Z * np.sqrt(np.diag(reference["cov_mu_logsigma"])), rel=1e-5)


def test_the_wald_bounds_on_a_life_use_the_covariance(life, expected):
    reference, w = expected["diesel_fans"]["weibull"], math.log(-math.log(0.9))
    slope = np.array([1, w / reference["shape"]])
    reach = Z * math.sqrt(slope @ np.array(reference["cov_mu_logsigma"]) @ slope)
    found = outlast.fit(life / "diesel_fans.csv", "weibull", bounds="wald").fits[0].life_bounds(90)
    centre = reference["scale"] * math.exp(w / reference["shape"])
    assert (found.low, found.high) == pytest.approx((centre * math.exp(-reach), centre * math.exp(reach)), rel=1e-5)


def test_a_limited_failure_population(life, expected):
    result = outlast.fit(life / "integrated_circuits.csv", "weibull", form="limited-failure")
    reference = expected["integrated_circuits"]["limited_failure_weibull"]
    check(result.fits[0], reference)
    assert result.law.unreliability(1e12) == pytest.approx(reference["p"])
    assert result.mean == math.inf


@pytest.mark.parametrize(("key", "coolest"), [("weibull", 150), ("lognormal", 150), ("lognormal_above_150C", 170)])
def test_arrhenius(life, expected, key, coolest):
    table = columns(life / "motor_insulation.csv", lambda row: float(row["celsius"]) >= coolest)
    table["kelvin"] = [float(degrees) + 273.2 for degrees in table["celsius"]]  # the reference's own zero
    fit = outlast.fit(table, key.partition("_")[0], stress="kelvin:arrhenius", bounds="wald").fits[0]
    check(fit, expected["motor_insulation"][key])


@pytest.mark.parametrize("law", ["weibull", "lognormal"])
def test_inverse_power_with_a_prediction_at_use(life, expected, law):
    reference = expected["insulating_fluid"][law]
    result = outlast.fit(life / "insulating_fluid.csv", law, stress="kilovolts:power", use=20, percents=50)
    check(result.fits[0], reference)
    median = math.exp(reference["intercept"] + reference["slope"] * math.log(20))
    median *= math.log(2) ** (1 / reference["shape"]) if law == "weibull" else 1
    assert result.percent_life[50] == pytest.approx(median, rel=1e-7)
    assert result.bounds["percent_life"].low[50] < median < result.bounds["percent_life"].high[50]
    assert "extrapolates" in result.warnings[-1]


def test_each_voltage_alone(life, expected):
    for level, reference in expected["insulating_fluid"]["weibull_by_kilovolts"].items():
        table = columns(life / "insulating_fluid.csv", lambda row, level=level: row["kilovolts"] == level)
        assert list(outlast.fit(table, "weibull").law.parameters.values()) == pytest.approx(reference, rel=1e-8)


def test_growth_of_a_program(life, expected):
    result = growth(life / "musa_sys1.csv")
    fits = {fit.model: fit for fit in result.fits}
    for name in ("crow_amsaa", "goel_okumoto"):
        check(fits[name], expected["musa_sys1"][name])
    assert (result.best, [row.model for row in result.refused]) == ("crow_amsaa", ["schick_wolverton"])


def test_turnbulls_estimate_of_one_look_at_each_unit_is_the_isotonic_regression(life):
    from scipy.optimize import isotonic_regression

    table = {name: np.array(cells, float) for name, cells in columns(life / "turbine_wheels.csv").items()}
    failed = table["upper"] < math.inf
    ages, which = np.unique(np.where(failed, table["upper"], table["lower"]), return_inverse=True)
    seen = np.bincount(which, table["count"])
    shares = isotonic_regression(np.bincount(which, table["count"] * failed) / seen, weights=seen).x
    curve = outlast.fit(table, "exponential").survival
    steps = np.append(0, curve.unreliability)[np.searchsorted(curve.times, ages, "right")]
    assert (curve.estimator, steps) == ("turnbull", pytest.approx(shares, abs=1e-7))
