"""The limits of the records in the figures with repair, against likelihood ratios that are worked out here."""

import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from outlast import Component, Model, RepairPolicy, Weibull, analyze, copies, fit, load, series, simulate, standby
from outlast.solvers.protocol import SIMULATION
from outlast.solvers.selection import preferring

FALL = 1.6448536**2 / 2


def rate_bounds(failures, exposure):
    def excess(ratio):
        return failures * (ratio - 1 - math.log(ratio)) - FALL

    return [failures / exposure * brentq(excess, *ends) for ends in ((1e-6, 1), (1, 100))]


def exponential(*times):
    return fit({"time": times}, "exponential").law


def ends(analysis, key):
    return [float(np.ravel(end)[-1]) for end in (analysis.bounds[key].low, analysis.bounds[key].high)]


def test_three_failures_leave_the_availability_uncertain():
    found = analyze(load(Path(__file__).with_name("cases") / "fitted.yaml"))
    assert ends(found, "availability") == approx([0.9919, 0.9988], abs=5e-5)
    assert found.bounds_cover["availability"] == ("records", "simulation")
    assert found.bounds_cover.keys() == found.bounds.keys()


def test_every_figure_with_repair_of_one_part_moves_with_its_rate():
    found, rates = analyze(Component("a", life=exponential(300, 900, 1800), mttr=50), 100), rate_bounds(3, 3000)
    formulas = {
        "unavailability": lambda x: x / (x + 0.02),
        "failure_frequency": lambda x: 1 / (1 / x + 50),
        "point_unavailability": lambda x: x / (x + 0.02) * -math.expm1(-100 * (x + 0.02)),
        "operational_readiness": lambda x: 0.02 / (x + 0.02) * math.exp(-100 * x),
        "reliability_with_repair": lambda x: math.exp(-100 * x),
        "mttf_with_repair": lambda x: 1 / x,
        "mean_down_time": lambda x: 50,
    }
    for key, formula in formulas.items():
        assert ends(found, key) == approx(sorted(map(formula, rates)), rel=1e-4), key


def test_a_fitted_life_and_a_fitted_repair_share_the_fall_of_the_likelihood():
    found = analyze(Component("a", life=exponential(300, 900, 1800), repair=exponential(2, 4, 6, 8, 30)), 100)
    life, repair = np.meshgrid(*[np.exp(np.linspace(-2, 2, 1500))] * 2)
    is_likely = 3 * (life - 1 - np.log(life)) + 5 * (repair - 1 - np.log(repair)) <= FALL
    odds = (life / repair)[is_likely] * 10 / 1000
    assert ends(found, "unavailability") == approx([x / (1 + x) for x in (odds.min(), odds.max())], rel=0.01)
    assert ends(found, "mean_down_time") == approx(sorted(1 / x for x in rate_bounds(5, 50)), rel=1e-3)
    assert [row.failures for row in found.downtime_data_shares] == [3, 5]


@pytest.mark.parametrize(
    "key", ["unavailability", "failure_frequency", "unreliability_with_repair", "mttf_with_repair"]
)
def test_a_simulated_system_gets_the_bounds_that_its_chain_does(key):
    pump = Component("pump", life=exponential(300, 900, 1800, 500, 1500), repair=exponential(40, 90, 170))
    model = Model(series(standby(copies(pump, 2)), Component("v", mttf=2e4, mttr=50)), repair=RepairPolicy(crews=1))
    exact = analyze(model, 1000)
    with preferring(SIMULATION):
        played = analyze(model, 1000, only="availability,reliability,mttf")
    assert ends(played, key) == approx(ends(exact, key), rel=0.2)


def test_rare_outages_of_fitted_parts_get_bounds_too_and_what_has_none_is_named():
    life = fit({"time": Weibull(9000, 2).percent_life(np.arange(5, 100, 10))}, "weibull").law
    found = analyze(standby(copies(Component("pump", life=life, mttr=2), 2), dormancy=1 / 2), 1000, only="availability")
    low, high = ends(found, "unavailability")
    assert low < 0.8 * found.unavailability < 1.25 * found.unavailability < high
    assert found.bounds_cover["point_availability"] == ("simulation",)
    assert any("too narrow" in text and "point_availability" in text for text in found.warnings)


def test_a_mean_time_too_long_for_short_runs_moves_as_the_time_between_failures_does():
    pump = Component("pump", life=exponential(300, 900, 1800), mttr=2, call_out=1e-3)
    found = analyze(standby(copies(pump, 2)), 100, only="availability,mttf")
    assert ends(found, "mttf_with_repair") == approx(
        sorted((2 * x + 0.5) / x**2 for x in rate_bounds(3, 3000)), rel=0.2
    )


def test_a_simulation_says_that_its_intervals_leave_out_the_records():
    found = simulate(Component("a", life=exponential(300, 900, 1800), mttr=50), 100, runs=1000)
    assert any("taken as exact" in text for text in found.warnings)
