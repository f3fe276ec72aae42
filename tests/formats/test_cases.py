"""Made-up files that were once misread or refused. The right answers were worked out apart from this code."""

import json
import math
import shlex
from pathlib import Path

import pytest
from printed import printed
from pytest import approx

CASES = Path(__file__).with_name("cases")


def weibull(cli, name, *flags):
    found = cli("fit", CASES / name, "--laws", "weibull", *flags, "--json").json
    return list(found["fits"][0]["parameters"].values()), found["tables"][0]["doubts"]


def right(text):
    return [printed(number) for number in text.split()]


@pytest.mark.parametrize(
    ("name", "answer"),
    [
        ("serial_and_life.csv", "2577.04 3.70156"),
        ("specimens.txt", "653.317 2.86899"),
        ("suspended_as_mode.csv", "802.877 1.72572"),
        ("none_as_mode.csv", "66334.4 2.11694"),
        ("failures_beside_suspensions.csv", "1086.83 1.575"),
        ("right_censored_column.csv", "159.9 1.65953"),
        ("number_in_state.csv", "2016.97 1.93364"),
        ("state_end_time.csv", "2016.97 1.93364"),
        ("start_end_frequency.csv", "981.329 1.93594"),
        ("inspected_failed.csv", "2012.53 2.34369"),
        ("status_with_decimals.csv", "30.3591 2.52486"),
        ("failure_id.csv", "705.613 3.31105"),
    ],
)
def test_records_that_are_read_with_no_flag(cli, name, answer):
    assert weibull(cli, name) == (right(answer), [])


def test_kilocycles_keep_their_name(cli):
    assert cli("fit", CASES / "specimens.txt", "--json").json["time_unit"] == "kilocycles"


@pytest.mark.parametrize(
    ("name", "column", "flags", "more", "answer"),
    [
        (
            "samples_side_by_side.csv", "Hot",
            "--column time=Hot --column status=HotCens --ignore Cold --ignore ColdCens", "--status-one failed",
            "89.1416 2.86787",
        ),
        ("bounds_and_entry.csv", "L", "--column lower=L --column upper=U --column entry=T", "", "101.43 5.28447"),
        (
            "removals.csv", "reason",
            "--column status=reason --failed-words failure --suspended-words scheduled,upgrade", "", "19078.1 2.86004",
        ),
        (
            "cohorts.csv", "Returns", '--column "inspected=Units shipped" --column number_failed=Returns', "",
            "48.2885 1.37191",
        ),
        ("suppliers.csv", "supplier", "--where supplier=Alfa", "", "123.198 7.83429"),
        ("suppliers.csv", "supplier", "--where supplier=Beta", "", "1108.73 7.64414"),
        ("start_as_entry.csv", "start", "--column entry=start", "", "36.1683 1.60009"),
    ],
)  # fmt: skip
def test_records_that_are_asked_about_and_then_read(cli, name, column, flags, more, answer):
    refusal = cli("fit", CASES / name, "--json", status=2)
    (doubt,) = refusal.json["tables"][0]["doubts"]
    assert column in doubt["columns"]
    assert flags in [choice["flags"] for choice in doubt["choices"]]
    assert flags in refusal.err
    assert weibull(cli, name, *shlex.split(f"{flags} {more}")) == (right(answer), [])


@pytest.mark.parametrize(
    ("name", "flags", "answer"),
    [
        (
            "samples_side_by_side.csv",
            "--column time=Hot --column failed=HotCens --ignore Cold,ColdCens",
            "89.1416 2.86787",
        ),
        ("removals.csv", "--suspended-words scheduled,upgrade", "19078.1 2.86004"),
        ("removals.csv", "--column status=reason --failed-words failure", "19078.1 2.86004"),
        ("cohorts.csv", '--column "count=Units shipped" --column failed=Returns', "48.2885 1.37191"),
    ],
)
def test_other_ways_to_say_the_same(cli, name, flags, answer):
    assert weibull(cli, name, *shlex.split(flags))[0] == right(answer)


@pytest.mark.parametrize(
    ("command", "name", "column"),
    [("fit", "stops.csv", "End"), ("fit", "engines.csv", "engine"), ("growth", "engines.csv", "engine")],
)
def test_a_log_of_repairable_units_is_refused_with_a_remedy_that_works(cli, command, name, column):
    refusal = cli(command, CASES / name, "--json", status=2)
    assert [text for text in ("repairable units", f'"{column}"', "outlast fleet") if text not in refusal.err] == []
    whole, choice, *_ = refusal.json["tables"][0]["doubts"][0]["choices"]
    assert cli(whole["command"], CASES / name, "--json").json["failures"] == (5 if name == "stops.csv" else 10)
    found = cli(choice["command"] or command, CASES / name, *shlex.split(choice["flags"]), "--json").json
    assert (found["failures"], found["tables"][0]["doubts"]) == (5 if name == "stops.csv" else 4, [])


def test_units_that_were_only_last_seen_did_not_fail(cli, write):
    path = write("r.csv", "installed,last seen\n2020-01-01,2020-01-11\n2020-01-01,2020-01-21")
    found = cli("fit", path, "--json", status=3).json
    assert (found["failures"], found["zero_failure"]["exposure"]) == (0, 720)


def test_records_are_cut_at_the_day_that_is_named(cli):
    parameters, (doubt,) = weibull(cli, "failure_after_as_of.csv", "--as-of", "2022-01-01")
    assert parameters == right("24374.9 1.85825")
    assert "cut at 2022-01-01" in doubt["question"]


def test_a_failure_on_entry_is_kept_with_a_warning(cli):
    parameters, (doubt,) = weibull(cli, "entry_at_failure.csv")
    assert (parameters, doubt["columns"], doubt["refuses"]) == (right("28.1644 2.49553"), ["entry"], False)


@pytest.mark.parametrize(
    ("line", "figures"),
    [
        ("outages outage_dates_only.csv --customers 100", {"saifi": 0.4, "saidi": 0.5}),
        ("outages outage_without_load.csv --customers 1000", {"saifi": 0.6, "saidi": 1.1, "ens_mwh": 1.2}),
        ("outages caifi.csv --customers 100", {"caifi": 1}),
        ("adequacy merged_count.xlsx --load 100", {"lole_hours": 241.338}),
        ("feeder merged_fuse.xlsx", {"saifi": 0.2}),
        ("adequacy per_cent.xlsx --load 70", {"lolp": 0.19}),
        ("adequacy unit_that_never_fails.csv --load 60", {"lolp": 0.1, "lold": 50}),
    ],
)
def test_power_tables(cli, line, figures):
    study, name, *flags = line.split()
    found = cli("power", study, CASES / name, *flags, "--json").json
    assert {key: found[key] for key in figures} == approx(figures, rel=1e-6)
    assert any("only a part" in warning for warning in found["warnings"]) == ("ens_mwh" in figures)


def test_units_under_the_headers_of_rts_gmlc(cli, write):
    text = "GEN UID,Fuel,PMax MW,PMin MW,FOR,MTTF Hr,MTTR Hr\na,Oil,50,8,0.1,450,50\nb,Sun,20,0,0,0,0\nc,Oil,0,0,0,0,0"
    found = cli("power", "adequacy", write("gen.csv", text), "--load", 60, "--json").json
    assert (found["lolp"], found["lold"]) == approx((0.1, 50))
    assert '"Fuel", "PMin MW"' in found["warnings"][0]


def analysis(cli, name, *flags):
    return cli("analyze", CASES / name, *flags, "--json").json


def test_the_sequences_lead_and_a_gate_beside_them_is_named(cli):
    found = analysis(cli, "unused_gate.xml")
    assert (found["sequences"], found.get("unreliability")) == ({"damage": approx(0.02)}, None)
    assert "--top spare" in found["warnings"][0]
    assert analysis(cli, "unused_gate.xml", "--top", "spare")["unreliability"] == approx([0.75])


def test_a_tree_with_no_probabilities_has_cut_sets_and_nothing_else(cli, tmp_path):
    sets = analysis(cli, "no_probabilities.xml", "--only", "cut-sets", "--report", "r.html")["cut_sets"]
    assert (sets["by_order"], [one["probability"] for one in sets["top"]]) == ({"2": 3}, [None] * 3)
    for command in (["analyze"], ["analyze", "--only", "importance"], ["export", "--to", "t.xml"]):
        assert "has no probability" in cli(*command, CASES / "no_probabilities.xml", status=2).err


def test_the_forms_of_xfta(cli):
    assert analysis(cli, "xfta_root.xml")["unreliability"] == approx([0.28])
    assert analysis(cli, "xfta_top_level.xml", "--time", 500)["unreliability"] == approx([0.1 * -math.expm1(-0.05)])


def test_an_initiating_event_has_its_own_frequency(cli):
    assert analysis(cli, "initiating_frequency.xml")["sequences"] == approx({"ok": 0.0072, "bad": 0.0028})


def test_rounded_alpha_factors_are_scaled_with_a_warning(cli):
    found = analysis(cli, "alpha99.xml")
    assert found["unreliability"] == [printed("0.00166647")]
    assert "add up to 0.99" in found["warnings"][0]


def test_a_parameter_used_in_another_unit_is_refused(cli):
    assert "the units differ" in cli("analyze", CASES / "unit_mismatch.xml", status=2).err


def test_an_exported_histogram_is_warned_of(cli, write):
    bins = '<histogram><float value="0"/><bin><float value="1"/><float value="0.2"/></bin></histogram>'
    write("t.xml", (CASES / "xfta_root.xml").read_text().replace('<float value="0.1"/>', bins))
    assert any("SCRAM" in text for text in cli("export", "t.xml", "--to", "out.xml", "--json").json["warnings"])


@pytest.fixture
def pandapower(cli, write):
    """A transformer, then 1 km of line to the mill's bus, then a switch and 2 km to the farm's."""

    def study(switch="CB", parallel=1, people="bus,customers\n2,1\n3,1", **more):
        frames = {
            "bus": ("name", [[None]] * 4),
            "ext_grid": ("bus", [[0]]),
            "trafo": ("hv_bus lv_bus parallel", [[0, 1, parallel]]),
            "line": ("from_bus to_bus length_km in_service", [[1, 2, 1, True], [2, 3, 2, True]]),
            "switch": ("bus element et type closed", [[2, 1, "l", switch, True]]),
            "load": ("bus p_mw", [[2, 1], [3, 1]]),
        } | more
        net = {
            name: {"_object": {"columns": columns.split(), "index": list(range(len(rows))), "data": rows}}
            for name, (columns, rows) in frames.items()
        }
        write(
            "kinds.csv", "type,failure_rate,per,repair_h,switching_h\nline,0.1,km_year,5,1\ntransformer,0.02,year,100,1"
        )
        tables = "--equipment", "kinds.csv", "--loads", write("people.csv", people)
        return cli("power", "feeder", write("net.json", json.dumps(net)), *tables, "--json").json

    return study


@pytest.mark.parametrize("kind", ["CB_DTOC", "CB_IDMT", "CB_IDTOC", "recloser"])
def test_pandapower_switches_with_relays_are_breakers(pandapower, kind):
    found = pandapower(kind)
    assert (found["loads"][0]["rate"], found["warnings"]) == (approx(0.12), pandapower()["warnings"])


def test_an_unknown_type_of_switch_is_named(pandapower):
    found = pandapower("sectionaliser")
    assert found["loads"][0]["rate"] == approx(0.32)
    assert "sectionaliser" in found["warnings"][0]


def test_motors_and_asymmetric_loads_are_loads(pandapower):
    found = pandapower(
        load=("bus p_mw", []),
        motor=("bus pn_mech_mw loading_percent efficiency_percent", [[2, 0.9, 50, 90]]),
        asymmetric_load=("bus p_a_mw p_b_mw p_c_mw", [[3, 0.1, 0.2, 0.4]]),
    )
    assert [row["ens_mwh"] for row in found["loads"]] == approx([0.5 * 2.5, 0.7 * 3.5])


def test_a_line_out_of_service_that_closes_a_ring_is_named(pandapower):
    lines = [[1, 2, 1, True], [2, 3, 2, True], [1, 3, 4, False]]
    assert "line 2" in pandapower(line=("from_bus to_bus length_km in_service", lines))["warnings"][0]


def test_parallel_transformers_fail_twice_as_often(pandapower):
    assert pandapower(parallel=2)["loads"][0]["rate"] == approx(0.14)
