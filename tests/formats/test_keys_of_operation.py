"""The keys of standby, common cause, tests and upkeep in saved models, the schema, exports and reports."""

import math
import re
from pathlib import Path

import jsonschema
import pytest
import yaml
from pytest import approx

import outlast
from outlast import CommonCause, Component, Model, Weibull, analyze, load, parallel, save, standby
from outlast.formats.schema import model_schema
from outlast.model.likeness import shape
from outlast.report.drawings.blocks import block_diagram
from outlast.report.drawings.shapes import Box, Wire
from outlast.report.model_tables import model_tables
from outlast.report.upkeep import repair_assumptions

PLANT = Path(__file__).with_name("every-key.yaml")


@pytest.fixture(scope="module")
def plant():
    return load(PLANT)


def test_every_key_is_saved(plant, tmp_path):
    assert save(plant, tmp_path / "again.yaml") == []
    again = load(tmp_path / "again.yaml")
    assert (shape(again.system), again.repair, again.common_cause) == (
        shape(plant.system),
        plant.repair,
        plant.common_cause,
    )


def test_the_schema_takes_them_as_typed_and_as_saved(plant, tmp_path):
    save(plant, tmp_path / "again.yaml")
    validator = jsonschema.Draft202012Validator(model_schema())
    for path in (PLANT, tmp_path / "again.yaml"):
        assert validator.is_valid(yaml.safe_load(path.read_text(encoding="utf-8")))
    assert not validator.is_valid({"system": "a", "repair": {"crews": {"mechanical": 0}}})


@pytest.mark.parametrize("name", ["52-G", "7", "1", "0.5"])
def test_a_switch_whose_name_begins_like_a_number_stays_a_part(name, tmp_path):
    a, b, switch = (Component(own, rate=1) for own in ("a", "b", name))
    save(standby(a, b, switch=switch), tmp_path / "m.yaml")
    assert list(load(tmp_path / "m.yaml").components) == ["a", "b", name]


def test_an_export_names_every_key_that_it_cannot_carry(plant, tmp_path):
    named = set(re.findall(r"\w+", " ".join(outlast.export(plant, tmp_path / "t.xml").warnings)))
    lost = (
        "mttr trade call_out crews test_interval test_duration test_coverage full_test_interval repair_after_test age"
        " hidden_until_test evident_when_working test_cost replace_every first_replacement start switch switch_time"
        " reserve return_to_primary partial_output dormancy capacity repair"
    )
    assert named >= set(lost.split())
    assert named.isdisjoint({"duty", "mtbf", "beta"})


def test_what_an_export_carries_holds_at_any_time(tmp_path):
    a, b = Component("a", reliability=0.9, at=100), Component("b", mtbf=500, duty=0.5, mttr=1, reserve=2)
    c = Component("c", life=Weibull(200, 2), duty=0.25)
    group = CommonCause(["a", "b"], model="beta", beta=0.1, repair="separately")
    warnings = outlast.export(
        Model(parallel(a, b, c), mission_time=1, common_cause=[group]), tmp_path / "t.xml"
    ).warnings
    rate = -math.log(0.9) / 100
    shared = 0.1 * math.sqrt(rate * 1e-3)
    pair = 1 - math.exp(-400 * shared) * (1 - math.expm1(400 * (shared - rate)) * math.expm1(400 * (shared - 1e-3)))
    assert analyze(load(tmp_path / "t.xml"), 400).unreliability == approx([pair * -math.expm1(-0.25)])
    assert not any("no form" in warning for warning in warnings)


def test_unlike_reserves_do_not_tie_a_group_in_a_mission_without_repair():
    pair = parallel(Component("a", mttf=100, mttr=1, reserve=2), Component("b", mttf=100, mttr=1))
    found = analyze(Model(pair, common_cause=[CommonCause(["a", "b"], model="beta", beta=0.1)]), 9, only="importance")
    assert {row.component for row in found.importance} == {"a", "b", "[a, b]"}


def test_a_switch_is_not_drawn_as_a_spare():
    a, b, switch = (Component(name, rate=1) for name in ("a", "b", "ats"))
    shapes = block_diagram(standby(a, b, switch=switch), {}).shapes
    assert sum(isinstance(shape, Wire) and shape.dashed for shape in shapes) == 2
    assert {"ats", "switch"} <= {line for shape in shapes if isinstance(shape, Box) for line in shape.lines}


def test_swing_units_and_support_systems_are_marked(plant):
    boxes = [tuple(shape.lines) for shape in block_diagram(plant.system, {}).shapes if isinstance(shape, Box)]
    assert (boxes.count(("swing", "swing unit")), boxes.count(("water", "support system"))) == (2, 2)


def test_the_tables_of_a_report_hold_the_keys(plant):
    rows = {table.caption: [tuple(row) for row in table.rows] for table in model_tables(plant)}
    assert ("sensor", 0.6, 8760, None, 0.9, 43800, 24) in rows["Hidden failures and tests"]
    assert ("ats", "electrical", 4, None) in rows["How repairs are made"]
    assert rows["Planned replacements"] == [("pump_a", 17520, 4380, 8)]
    assert rows["Starting on demand"] == [("engine", 0.99), ("genset", 0.98)]
    assert rows["Standby blocks"][0][:4] == ("supply", "1/2", 0.05, "ats")


def test_the_assumptions_follow_the_keys(plant):
    said = " ".join(repair_assumptions(plant))
    for words in (
        '2 of "mechanical"',
        "takes over again",
        "In sensor a failure that is seen",
        "A failure of engine is",
    ):
        assert words in said
    assert "waits as the last spare" not in said


def test_a_report_shows_a_life_as_it_was_given(cli, write, tmp_path):
    write("m.yaml", "components: {a: {life: 'weibull:scale=900,shape=2', age: 77, duty: 0.5, mttr: 0}}\nsystem: a")
    cli("analyze", "m.yaml", "--time", 10, "--report", "r.html")
    cells = re.findall("<td[^>]*>([^<]*)</td>", (tmp_path / "r.html").read_text(encoding="utf-8"))
    assert {"Weibull (scale 900, shape 2)", "77", "0.5", "at once"} <= set(cells)
