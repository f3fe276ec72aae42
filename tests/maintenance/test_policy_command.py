"""`maintain --optimize`: its defaults, what it leaves alone, its refusals and what it writes."""

import math

import pytest

import outlast

WEARING = "life: {law: weibull, scale: 9000, shape: 4}"
MEAN = 9000 * math.gamma(1.25)


@pytest.fixture
def optimize(cli, write):
    def call(components, system, more="", *flags, status=0):
        path = write("plant.yaml", f"components: {{{components}}}\nsystem: {system}\n{more}")
        return cli("maintain", path, "--optimize", *flags, status=status)

    return call


def rules(found):
    return [(row["component"], row["policy"], row["interval"]) for row in found["policies"]]


def said(found, words):
    return any(words in warning for warning in found["warnings"])


def test_parts_with_only_a_cost_run_to_failure_and_each_default_is_said(optimize):
    parts = f"plc: {{mttf: 20000, cost: 5000}}, belt: {{{WEARING}, cost: 50}}"
    found = optimize(parts, "{series: [plc, belt]}", "", "--json").json
    assert rules(found) == [("plc", "run_to_failure", None), ("belt", "run_to_failure", None)]
    assert found["cost_rate"] == found["cost_rate_now"] == pytest.approx(5000 / 20000 + 50 / MEAN)
    assert all(said(found, f"With no {key}") for key in ("downtime_cost", "mttr", "repair_cost", "replace_cost"))


@pytest.mark.parametrize("key", ["replace_at_age", "replace_every"])
def test_replacing_a_part_that_does_not_age_is_stopped(optimize, key):
    part = f"plc: {{mttf: 20000, mttr: 0, cost: 5000, {key}: 4000}}"
    found = optimize(part, "plc", "", "--json").json
    assert (rules(found), found["cost_rate"]) == ([("plc", "run_to_failure", None)], pytest.approx(0.25))
    assert found["saving"] > 1
    assert optimize(part, "plc").text.startswith('Run "plc" to failure')


def test_a_model_with_no_cost_is_refused_with_the_keys(optimize):
    error = optimize(f"belt: {{{WEARING}, mttr: 5}}", "belt", status=2).err
    assert all(key in error for key in ("repair_cost", "replace_cost", "downtime_cost"))


@pytest.mark.parametrize(
    ("keys", "policy", "missing"),
    [
        ("mttf: 1e5, mttr: 8, test_interval: 4000, test_cost: 900", "", "downtime_cost"),
        ("mttf: 1e5, mttr: 8, test_interval: 4000, cost: 900", "downtime_cost: 50", "test_cost"),
        ("mttf: 1e5, replace_every: 4000, replace_cost: 900", "", "downtime_cost"),
        (f"{WEARING}, mttr: 8, replace_at_age: 4000, cost: 900", "", "downtime_cost"),
        (f"{WEARING}, mttr: 8, replace_at_age: 4000", "downtime_cost: 50", "replace_cost"),
    ],
)
def test_what_cannot_be_priced_is_kept_and_the_key_is_named(optimize, keys, policy, missing):
    found = optimize(f"valve: {{{keys}}}", "valve", f"repair: {{{policy}}}", "--json").json
    assert (found["policies"], found["policies"][0]["interval"]) == (found["policies_now"], 4000)
    (kept,) = (verdict for verdict in found["verdicts"] if not verdict["searched"])
    assert f"Give {missing}" in kept["reason"]
    assert said(found, "not weighed")


def test_testing_less_often_is_warned_of(optimize):
    valve = "valve: {mttf: 1e6, mttr: 8, test_interval: 100, test_cost: 900}"
    found = optimize(valve, "valve", "repair: {downtime_cost: 50}", "--json").json
    assert found["policies"][0]["interval"] == pytest.approx(math.sqrt(2 * 900 * 1e6 / 50), rel=0.02)
    assert said(found, "raises the unavailability")
    assert said(found, "tested less often")


def test_a_part_with_hidden_failures_is_given_tests(optimize):
    valve = "valve: {mttf: 1e5, mttr: 0, coverage: 0.5, test_cost: 100}"
    found = optimize(valve, "valve", "repair: {downtime_cost: 40}", "--json").json
    assert rules(found) == [("valve", "test", pytest.approx(math.sqrt(2 * 100 * 2e5 / 40), rel=0.03))]


def test_the_price_of_down_time_at_which_replacing_pays_is_told():
    def found(price):
        belt = outlast.Component("belt", life=outlast.Weibull(9000, 2), mttr=10, cost=5000)
        return outlast.maintain(outlast.Model(belt, repair=outlast.RepairPolicy(downtime_cost=price)), optimize=True)

    price = float(found(0).verdicts[0].reason.rpartition(" ")[2].rstrip("."))
    low, high = found(price / 1.5), found(price * 1.5)
    assert low.saving < 0.01 * low.cost_rate_now
    assert high.saving > 0.01 * high.cost_rate_now


PUMPS = f"pump: {{{WEARING}, mttr: 200, start: 0.95, cost: 900, repair_cost: 2000, replace_time: 8}}"
PAIR = "{standby: {of: [{copies: 2, of: pump}]}}"
SHOP = "repair: {crews: 1, downtime_cost: 300, spares: [{of: [pump], stock: 0, lead_time: 60 d}]}"


def test_the_written_model_costs_what_was_promised_and_no_other_age_does_better(optimize, tmp_path):
    found = optimize(PUMPS, PAIR, SHOP, "--write", tmp_path / "best.yaml", "--json").json
    text, best = (tmp_path / "best.yaml").read_text(), found["policies"][0]["interval"]

    def played(age):
        (tmp_path / "other.yaml").write_text(text.replace(f"replace_at_age: {best:.0f}", f"replace_at_age: {age}"))
        return outlast.simulate(outlast.load(tmp_path / "other.yaml"), 2e7, runs=40).cost.mean / 2e7

    assert f"replace_at_age: {best:.0f}" in text
    assert found["cost_rate"] == pytest.approx(played(best), rel=0.03)
    assert found["cost_rate"] < 1.04 * min(map(played, range(2000, 9000, 1000)))
    assert found["stock"]["pump"] > 0
    assert 0 < found["bounds"]["saving"]["low"] < found["saving"] < found["bounds"]["saving"]["high"]
    assert said(found, "With no holding_cost")


def test_a_search_that_runs_out_of_effort_says_so(optimize):
    found = optimize(PUMPS, PAIR, SHOP, "--effort", 0.001, "--json").json
    assert said(found, "Raise --effort")
    assert not any(verdict["searched"] for verdict in found["verdicts"])
    assert found["policies"] == found["policies_now"]


@pytest.mark.parametrize(
    "flags", [("--horizon", 5), ("--step", 5), ("--system-floor", 0.5), ("--element-floor", 0.5)], ids=str
)
def test_the_flags_of_a_renewal_plan_are_refused_by_name(optimize, flags):
    assert f"Leave out {flags[0]}" in optimize(PUMPS, PAIR, "", *flags, status=2).err


@pytest.mark.parametrize(
    ("flags", "words"),
    [([], "--horizon, --step"), (["--write", "new.yaml"], "takes --write"), (["--effort", 2], "takes --effort")],
)
def test_a_renewal_plan_takes_its_own_flags_only(cli, examples, flags, words):
    assert words in cli("maintain", examples / "course" / "machine.yaml", *flags, status=2).err


def test_python_refuses_the_same():
    with pytest.raises(outlast.InputError, match="Leave out horizon"):
        outlast.maintain(outlast.Component("a", mttf=5, cost=1), 100, optimize=True)


@pytest.mark.parametrize(("lang", "words"), [("en", "when it has run for"), ("ru", "по наработке")])
def test_the_report_leads_with_what_to_do(optimize, tmp_path, lang, words):
    assert words in optimize(PUMPS, PAIR, SHOP, "--lang", lang, "--report", "r.html").text[:80]
    assert "<svg" in (tmp_path / "r.html").read_text(encoding="utf-8")
