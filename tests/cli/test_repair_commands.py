import pytest
from pytest import approx

_RESTING = """
mission_time: 300
repair: {while_down: stop}
components:
  a: {life: {law: fixed, time: 100}, repair: {law: fixed, time: 10}}
  b: {life: {law: fixed, time: 120}, repair: {law: fixed, time: 10}}
system: {series: [a, b]}
"""
_KEPT = """
time_unit: d
repair:
  crews: 1
  call_out: 2 h
  downtime_cost: 100/h
  spares: [{of: [pump], stock: 1, lead_time: 240 h}]
components:
  pump: {life: {law: weibull, scale: 100, shape: 2}, mttr: 1, capacity: 0.6, repair_cost: 50, replace_at_age: 80}
system: {parallel: [{copies: 2, of: pump}]}
"""
_GRAPH = """
system:
  markov:
    start: both
    up: [both, <one>]
    transitions: [[both, <one>, 0.01], [<one>, both, 0.1], [<one>, none, 0.01], [none, <one>, 0.2]]
"""


def test_simulate_gives_the_keys_of_the_design(cli, write):
    found = cli("simulate", write("m.yaml", _RESTING), "--horizon", 300, "--runs", 20, "--seed", 1, "--json").json
    assert found["availability"]["mean"] == approx(260 / 300)
    assert all(found[key].keys() == {"mean", "low", "high"} for key in ("availability", "reliability", "failures"))
    assert (found["events"], found["confidence"], found["methods"]["availability"]) == (160, 0.95, "simulated")


def test_the_keys_of_upkeep_are_read_with_their_units(cli, write):
    found = cli("simulate", write("m.yaml", _KEPT), "--horizon", "2 yr", "--runs", 200, "--json").json
    assert found["horizon"] == 730
    assert found["costs"]["downtime"] == approx(2400 * 730 * found["unavailability"]["mean"])
    assert found["downtime"]["waiting_for_spare"] > 0
    assert 0.9 < found["throughput"]["mean"] < found["availability"]["mean"]


@pytest.mark.parametrize(("lang", "words"), [("en", "waiting for a spare"), ("ru", "в ожидании запасной части")])
def test_the_report_of_a_simulation(cli, write, tmp_path, lang, words):
    outcome = cli("simulate", write("m.yaml", _KEPT), "--runs", 200, "--lang", lang, "--report", "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert words in outcome.text
    assert words in page
    assert page.count("<svg") == 3


def test_a_state_graph_is_drawn_and_gives_availability(cli, write, tmp_path):
    outcome = cli("analyze", write("m.yaml", _GRAPH), "--time", 10, "--report", "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "the long-run availability is 0.995475" in outcome.text
    assert "State graphs" in page
    assert "&lt;one&gt;" in page
    assert "<one>" not in page


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("of: [pump], stock", "of: [pmup], stock", 'Did you mean "pump"?'),
        ("mttr: 1, ", "", "repair_cost, which needs one of: repair, mttr"),
        ("replace_at_age: 80", "test_interval: 1, test_duration: 30 h", "is not below its test_interval"),
        ("stock: 1", "stock: -1", "stock cannot be -1"),
    ],
)
def test_a_slip_in_the_upkeep_is_explained(cli, write, old, new, words):
    assert words in cli("simulate", write("m.yaml", _KEPT.replace(old, new)), status=2).err


def test_a_run_without_end_is_refused(cli, write):
    assert "Shorten the horizon" in cli("simulate", write("m.yaml", _RESTING), "--horizon", 1e30, status=3).err


def test_bounds_that_are_partly_simulated_are_labelled_so(cli, examples):
    model = examples / "pumping-station" / "station.yaml"
    assert cli("analyze", model, "--only", "reliability", "--json").json["methods"]["bounds"] == (
        "likelihood-ratio and simulation"
    )


def test_it_says_how_a_common_cause_failure_uses_the_crews(cli, write):
    text = """outlast: 1
components: {a: {rate: 0.01, mttr: 10}}
system: {parallel: [{copies: 2, of: a}]}
repair: {crews: 1}
common_cause: [{members: [a], model: beta, beta: 0.1}]"""
    assert "takes one crew" in cli("analyze", write("m.yaml", text), "--time", 1, "--json").json["warnings"][0]
