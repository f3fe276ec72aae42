"""Components with a crew each, which go through the decision diagram."""

import itertools
import math
import subprocess
import sys

import mpmath
import numpy as np
import pytest
from pytest import approx
from scipy.linalg import expm

from outlast import Component, Fixed, Gamma, Lognormal, Model, Weibull, analyze, copies, parallel, series, standby
from outlast.model.arrangements import Gate
from outlast.model.repair import RepairPolicy


def test_one_unit():
    found = analyze(Component("unit", rate=0.01, mttr=10), [10, 20])
    assert (found.availability, found.failure_frequency, found.mean_down_time) == approx((10 / 11, 1 / 110, 10))
    assert (*found.point_availability, found.operational_readiness[1]) == approx((0.939352, 0.91916, 0.74430), abs=5e-6)
    assert (found.mttf_with_repair, found.reliability_with_repair) == (approx(100), approx(found.reliability))


def test_a_bridge_with_shared_components_and_any_laws_agrees_with_enumeration():
    lives, repairs = [30, 50, 70, 90, 110], [3, 1, 4, 1, 5]
    a, b, c, d, e = (
        Component(f"c{i}", life=Gamma(3, scale=life / 3), repair=Lognormal(mean=repair, sd=2))
        for i, (life, repair) in enumerate(zip(lives, repairs, strict=True))
    )
    found = analyze(parallel(series(a, b), series(c, d), series(a, e, d), series(c, e, b)), 0, only="availability")

    def works(x):
        return any(all(x[i] for i in path) for path in ((0, 1), (2, 3), (0, 4, 3), (2, 4, 1)))

    down = frequency = 0
    for x in itertools.product((0, 1), repeat=5):
        chance = math.prod((m if up else r) / (m + r) for up, m, r in zip(x, lives, repairs, strict=True))
        down += chance * (not works(x))
        frequency += sum(chance / lives[i] for i in range(5) if works(x) and not works((*x[:i], 0, *x[i + 1 :])))
    assert (found.unavailability, found.failure_frequency) == approx((down, frequency), rel=1e-12)
    assert found.methods["availability"] == found.methods["failure_frequency"] == "exact"


def test_tiny_unavailabilities_keep_their_digits():
    found = analyze(parallel(copies(Component("unit", mttf=1e9, mttr=1), 5)), 1e3, only="availability")
    assert (found.unavailability, found.mean_down_time) == approx(((1 + 1e9) ** -5, 0.2), rel=1e-13, abs=0)


def test_six_thousand_components():
    units = [Component(f"c{i}", mttf=1000 + i, mttr=2) for i in range(6000)]
    found = analyze(series(map(parallel, zip(units[::2], units[1::2], strict=True))), 1, only="availability")
    down = (2 / (1002 + np.arange(6000))).reshape(-1, 2).prod(axis=1)
    assert found.unavailability == approx(-math.expm1(np.log1p(-down).sum()), rel=1e-11)


@pytest.mark.parametrize(("shape", "mttr"), [(0.6, 5), (2.5, 5), (2.5, 0.001), (40, 2)])
def test_point_availability_for_any_life_agrees_with_the_laplace_transform(shape, mttr):
    def transform(s):
        life, repair = (1 + s * 100 / shape) ** -shape, 1 / (1 + s * mttr)
        return life * (1 - repair) / s / (1 - life * repair)

    times = [60, 250]
    with mpmath.workdps(40):
        expected = [float(mpmath.invertlaplace(transform, t, method="dehoog")) for t in times]
    found = analyze(Component("unit", life=Gamma(shape, scale=100 / shape), mttr=mttr), times, only="availability")
    assert found.point_unavailability == approx(expected, rel=found.tolerances["point_availability"])
    assert found.tolerances["point_availability"] <= 1e-5


def test_readiness_of_an_ageing_unit_follows_its_residual_life():
    found = analyze(Component("unit", life=Weibull(100, 2), mttr=10), [30, 400], only="availability")
    mean = 50 * math.sqrt(math.pi)
    assert found.operational_readiness == approx([mean * math.erfc(x) / (mean + 10) for x in (0.3, 4)], rel=1e-9)


def test_a_reserve_rides_through_short_outages():
    found = analyze(Component("unit", mttf=100, mttr=1, reserve=2), [1.5, 1e3], only="availability")
    assert found.availability == approx(0.998660, abs=5e-7)
    assert found.point_availability == approx((1, found.availability))
    assert (found.failure_frequency, found.mean_down_time) == approx((math.exp(-2) / 101, 1))


def test_a_call_out_lengthens_each_outage():
    model = Model(Component("unit", mttf=100, repair=Fixed(5), reserve=1), repair=RepairPolicy(call_out=3))
    found = analyze(model, [5, 3000], only="availability")
    assert (found.unavailability, found.mean_down_time) == approx((7 / 108, 7))
    assert found.point_unavailability == approx((-math.expm1(-0.04), 7 / 108), rel=1e-6)


def proof_tested(name, **more):
    return Component(name, rate=1e-4, mttr=1e-7, test_interval=1000, **more)


def test_the_mean_unavailability_of_a_tested_unit():
    found = analyze(proof_tested("unit"), [999, 2400], only="availability")
    assert found.unavailability == approx(1 + math.expm1(-0.1) / 0.1, rel=1e-8)
    assert found.point_unavailability == approx([-math.expm1(-0.0999), -math.expm1(-0.04)], rel=1e-8)


def test_units_that_are_tested_together_are_down_together():
    def mean(lag):
        def both(t):
            return mpmath.expm1(-1e-4 * t) * mpmath.expm1(-1e-4 * ((t + lag) % 1000))

        return float(mpmath.quad(both, [0, 500, 1000])) / 1000

    for lag in (0, 500):
        found = analyze(parallel(proof_tested("a"), proof_tested("b", first_test=lag)), 1, only="availability")
        assert found.unavailability == approx(mean(lag), rel=1e-7)


def test_a_test_takes_the_unit_out_of_service_without_failing_it():
    found = analyze(Component("unit", rate=1e-12, mttr=1, test_interval=100, test_duration=2), 101, only="availability")
    assert (found.unavailability, *found.point_unavailability) == approx((0.02, 1))
    assert found.failure_frequency == approx(0.98e-12)


def test_a_repair_can_bring_down_a_system_with_an_xor_gate():
    found = analyze(Gate(tuple(copies(Component("unit", mttf=10, mttr=10), 2)), kind="xor"), 1, only="availability")
    assert (found.availability, found.failure_frequency) == approx((0.5, 0.1))


def test_the_unit_of_time_changes_nothing():
    def plant(unit):
        pump = Component("pump", mttf="1000 h", mttr="1 d", test_interval="30 d", coverage=0.5, test_duration="1 h")
        return analyze(Model(parallel(copies(pump, 2)), time_unit=unit), "100 d", only="availability")

    hours, years = plant("h"), plant("yr")
    assert (years.unavailability, *years.point_unavailability) == approx(
        (hours.unavailability, *hours.point_unavailability)
    )
    assert years.failure_frequency == approx(8760 * hours.failure_frequency)


def test_only_skips_the_other_figures():
    model = parallel(copies(Component("unit", mttf=10, mttr=1), 2))
    with_repair = {"availability", "reliability_with_repair", "mttf_with_repair"}
    for topic, name in zip(
        ("availability", "reliability", "mttf"),
        ("availability", "reliability_with_repair", "mttf_with_repair"),
        strict=True,
    ):
        assert with_repair & analyze(model, 1, only=topic).to_dict().keys() == {name}


def test_a_model_without_repair_has_no_such_figures():
    assert "availability" not in analyze(Component("unit", mttf=10), 1).to_dict()
    assert "Nothing in the model is repaired" in analyze(Component("unit", mttf=10), 1, only="availability").warnings[0]


def test_one_simulated_part_leaves_the_rest_exact():
    """With Erlang lives, the pair can be checked against a chain of its stages."""
    pumps = standby(copies(Component("pump", life=Gamma(2, 0.2), mttr=2), 2), name="pumps")
    found = analyze(series(pumps, Component("valve", mttf=30, mttr=10)), 5, only="availability", confidence=0.9999)
    # Stages of the working pump with the spare sound, the same with it in repair, and both in repair.
    rates = np.zeros((5, 5))
    rates[[0, 1, 2, 3], [1, 2, 3, 4]], rates[[2, 3, 4], [0, 1, 2]] = 0.2, [0.5, 0.5, 1]
    limit = np.linalg.matrix_power(rates + np.diag(1 - rates.sum(axis=1)), 2000)[0]
    bounds = found.bounds["availability"]
    assert bounds.low < 0.75 * (1 - limit[4]) < bounds.high < bounds.low + 1e-3
    assert 'rest on pumps are simulated, with bounds at 99.99%: the life of "pump"' in found.warnings[0]


def test_a_figure_that_simulation_cannot_reach_leaves_the_others_standing():
    """With a part that is never repaired, the system has no steady rate of failure that forcing could find."""
    units = copies(Component("unit", life=Weibull(1e6, 2), mttr=1), 3)
    found = analyze(parallel(units, Component("kept", mttf=1e6)), 100, only="availability,mttf")
    assert (found.mttf_with_repair, found.methods["availability"]) == (None, "exact")
    assert any("too seldom" in warning for warning in found.warnings)


def test_a_small_model_with_repair_loads_no_compiler():
    code = (
        "import sys; from outlast import *; unit = Component('unit', mttf=10, mttr=1);"
        "print(analyze(series(unit, parallel(copies(unit, 3)), standby(copies(unit, 2))), 8).mttf_with_repair > 0,"
        " 'numba' in sys.modules, 'scipy.sparse' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["True", "False", "False"]


def test_a_system_that_may_never_fail_has_an_infinite_mean_with_repair_too():
    system = parallel(Component("unit", life=Weibull(100, 2), mttr=1), Component("relay", reliability=0.9))
    assert analyze(system, 1, only="mttf").mttf_with_repair == math.inf


def test_a_very_late_time_does_not_starve_an_early_one_of_runs():
    system = parallel(copies(Component("unit", life=Weibull(100, 1), mttr=10), 2))
    bounds = analyze(system, [50, 1e12], only="reliability", confidence=0.9999).bounds["reliability_with_repair"]
    exact = analyze(parallel(copies(Component("unit", mttf=100, mttr=10), 2)), 50).reliability_with_repair[0]
    assert bounds.low[0] < exact < bounds.high[0] < bounds.low[0] + 0.01


@pytest.mark.parametrize("life", [{"mttf": 100}, {"life": Gamma(2, scale=50)}])
def test_a_repair_that_takes_no_time_is_a_failure_and_no_down_time(life):
    found = analyze(Component("unit", mttr=0, **life), [0, 70], only="availability")
    assert (found.unavailability, found.failure_frequency, *found.point_unavailability) == approx((0, 0.01, 0, 0))
    assert "simulation" not in {step.solver for step in found.plan}


def test_an_own_call_out_takes_the_place_of_the_policys():
    units = [Component(f"c{delay}", mttf=100, mttr=0, call_out=delay) for delay in (0, 10)]
    found = analyze(Model(series(units, Component("c", mttf=100, mttr=2)), repair=RepairPolicy(call_out=3)), 0)
    assert found.availability == approx(100 / 110 * 100 / 105)
    alone = analyze(Model(units[1], repair=RepairPolicy(call_out=3)), [8, 15], only="availability")
    assert alone.point_availability == approx([math.exp(-0.08), math.exp(-0.15) + 0.05 * math.exp(-0.05)], rel=1e-5)
    assert alone.methods["point_availability"] == "numerical"


@pytest.mark.parametrize("duty", [1, 0.4])
def test_a_unit_with_an_age_begins_a_delayed_renewal_process(duty):
    """A gamma life of shape 2 is two stages. At an age of x scales it is in the first with chance 1 / (1 + x)."""
    stage, times = duty / 50, [10, 60, 400]
    generator = np.array([[-stage, stage, 0], [0, -stage, stage], [0.05, 0, -0.05]])
    unit = Component("unit", life=Gamma(2, scale=50), mttr=20, age=150, duty=duty)
    found = analyze(unit, times)
    assert found.point_unavailability == approx([([0.25, 0.75, 0] @ expm(generator * t))[2] for t in times], rel=1e-5)
    assert found.availability == approx(100 / (100 + 20 * duty))
    lasting = [found.availability * math.exp(-stage * t) * (1 + stage * t / 2) for t in times]
    assert found.operational_readiness == approx(lasting)
    assert found.mttf_with_repair == approx(1.25 / stage)
    assert "simulation" not in {step.solver for step in found.plan}


def test_parts_that_rest_while_the_system_is_down_forget_their_ages():
    old, quick = Component("old", life=Gamma(2, scale=50), mttr=20, age=150), Component("quick", mttf=10, mttr=0)
    found = analyze(Model(series(old, quick), repair=RepairPolicy(while_down="stop")), 0, only="availability")
    assert (found.availability, found.failure_frequency) == approx((1 / 1.2, 0.11 / 1.2))
