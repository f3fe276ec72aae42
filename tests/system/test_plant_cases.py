"""Made-up plant models that were once out by up to 2000 times. The right figures were worked out apart from Outlast."""

from pathlib import Path

import pytest
from pytest import approx

from outlast import Component, analyze, copies, load, simulate, standby, write_report

CASES = Path(__file__).with_name("cases")


@pytest.fixture
def case(write):
    def loaded(name, *edits):
        text = (CASES / f"{name}.yaml").read_text()
        for old, new in edits:
            assert old in text
            text = text.replace(old, new)
        return load(write("model.yaml", text))

    return loaded


def long_run(model):
    return analyze(model, only="availability")


def says(result, words):
    return any(words in warning for warning in result.warnings)


RETURNING = ("[grid, gen]", "[grid, gen], return_to_primary: true")
EVIDENT = ("test_interval: 1 mo", "test_interval: 1 mo, evident_when_working: true")


@pytest.mark.parametrize(
    ("name", "edits", "right", "within"),
    [
        ("ccf_stagger", (), 5.05e-4, 0.02),
        ("ccf_stagger0", (), 4.91e-4, 0.02),
        ("ccf_crews", [("beta: 0.1", "beta: 0.1, repair: separately")], 7.78e-4, 1e-3),
        ("start_train", (), 6.8172e-6, 1e-4),
        ("start_lumped", (), 6.8172e-6, 1e-4),
        ("failback", [RETURNING], 6.17e-6, 1e-3),
        ("ptc", [("coverage: 0.9", "test_coverage: 0.9, full_test_interval: 10 yr")], 8.3e-3, 0.01),
    ],
)
def test_constant_rates_get_the_right_figure_without_simulation(case, name, edits, right, within):
    found = long_run(case(name, *edits))
    assert found.unavailability == approx(right, rel=within)
    assert found.methods["unavailability"] != "simulated"


@pytest.mark.parametrize(
    ("name", "edits", "right"),
    [
        ("ccf_pool", (), 2.22e-4),
        ("ccf_pm", (), 5.7e-6),
        ("ccf_weibull", (), 5.9e-5),
        ("tested_gen", [RETURNING, EVIDENT], 2.9e-5),
    ],
)
def test_what_runs_by_the_clock_gets_the_right_figure(case, name, edits, right):
    assert long_run(case(name, *edits)).unavailability == approx(right, rel=0.05)


def test_beta_is_the_share_of_the_failures_of_ageing_members(case):
    failures = {cause.component: cause.failures for cause in simulate(case("ccf_weibull"), runs=20_000).causes}
    shared = failures["[pump#1, pump#2]"]
    assert shared / (shared + failures["pump#1"]) == approx(0.02, rel=0.05)


def test_a_shared_failure_costs_the_repair_of_each_member(case):
    """Each of two members fails at its total rate of 1e-6 for 100 years, and is down for next to none of that."""
    assert simulate(case("ccf_pool"), runs=50_000).costs["repairs"] == approx(2 * 0.876 * 1000, rel=0.02)


def test_a_start_in_a_train_is_not_said_to_be_idle(case):
    assert not says(long_run(case("start_train")), "start applies only")


@pytest.mark.parametrize(
    ("name", "key", "settled"), [("failback", "return_to_primary", RETURNING), ("tested_gen", "evident_when", EVIDENT)]
)
def test_a_default_that_is_unlikely_to_be_meant_is_warned_of_until_its_key_is_set(case, name, key, settled):
    assert says(long_run(case(name)), f"Set {key}")
    for word in ("true", "false"):
        assert not says(long_run(case(name, (settled[0], settled[1].replace("true", word)))), f"Set {key}")


def test_a_default_keeps_its_figure(case):
    assert long_run(case("failback")).unavailability == approx(9.7e-6, rel=0.01)
    assert long_run(case("tested_gen")).unavailability * 8760 == approx(319, rel=0.05)


def test_a_cold_spare_gains_only_if_its_reliability_is_that_of_a_time():
    fixed, timed = (
        analyze(standby(copies(Component("unit", reliability=0.95, **at), 2)), 1000) for at in ({}, {"at": 1000})
    )
    assert (fixed.reliability[0], says(fixed, "as at.")) == (approx(0.9975), True)
    assert (timed.reliability[0], timed.warnings) == (approx(0.998729, abs=1e-6), ())


def test_a_rare_outage_has_a_figure_with_an_interval(case):
    """Three outages in a row, each begun within the one before. A cold line of them is Erlang's loss system."""
    load = 12 / 100_000
    found = long_run(case("rare"))
    assert found.unavailability == approx(load**3 / 6, rel=0.1)
    assert 0 < found.bounds["unavailability"].low < found.unavailability < found.bounds["unavailability"].high


def test_a_curve_that_would_be_noise_is_not_drawn(case, tmp_path):
    write_report(long_run(case("rare")), tmp_path / "rare.html")
    assert "would show only its noise" in (tmp_path / "rare.html").read_text("utf-8")
