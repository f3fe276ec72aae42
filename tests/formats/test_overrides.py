"""`--set` gives the model that editing the file would."""

import math
import zipfile

import pytest
from pytest import approx

import outlast

MODEL = """
mission_time: 100
parameters: {n: 2, life: 1 yr}
repair: {crews: 1, spares: [{of: [pump], stock: 1, lead_time: 9}]}
common_cause: [{members: [fan], model: beta, beta: 0.1}]
components:
  pump: &pump {life: {law: weibull, eta: $life, shape: 2}, repair: {law: lognormal, mean: 8, sd: 2}}
  twin: *pump
  fan: {rate: 0.001, mttr: 4}
  v1.2: {reliability: 0.9, at: 50}
  belt: {life: "gamma:shape=2,scale=700"}
blocks:
  pumps: {standby: {of: [{copies: $n, of: pump}], switch: 0.9}}
  fans: {parallel: [{copies: 2, of: fan}]}
system: {series: [pumps, twin, fans, v1.2, belt]}
"""
OWN_PUMP = (
    "twin: *pump",
    "twin: {life: {law: weibull, eta: $life, shape: 2}, repair: {law: lognormal, mean: 8, sd: 2}}",
)


@pytest.mark.parametrize(
    ("given", "old", "new"),
    [
        ({"n": 4}, "n: 2", "n: 4"),
        ({"life": "2 * $n yr"}, "1 yr", "4 yr"),
        ({"life": 500}, "1 yr", "500"),
        ({"pump.mttr": "1 d"}, "repair: {law: lognormal, mean: 8, sd: 2}", "mttr: 24"),
        ({"pump.life.scale": 70}, "eta: $life", "scale: 70"),
        ({"fan.mttf": "$life / 2"}, "rate: 0.001", "mttf: 4380"),
        ({"fan.life": outlast.Weibull(9, 2).shifted(1)}, "rate: 0.001", "life: 'weibull:scale=9,shape=2,shift=1'"),
        ({"fan.life.sd": 1, "fan.life": "{law: normal, mean: 9, sd: 2}"}, "rate: 0.001", "life: 'normal:mean=9,sd=1'"),
        ({"fan.factors.dust": 2}, "rate: 0.001", "rate: 0.001, factors: {dust: 2}"),
        ({"v1.2.mttf": 7}, "reliability: 0.9, at: 50", "mttf: 7"),
        ({"v1.2.probability": "20%"}, "reliability: 0.9", "probability: 0.2"),
        ({"belt.life.shape": 3}, "shape=2", "shape=3"),
        ({"pumps.switch": 0.5, "pumps.dormancy": 0.1}, "switch: 0.9", "switch: 0.5, dormancy: 0.1"),
        ({"fans.copies": 3}, "copies: 2", "copies: 3"),
        ({"repair.crews": 2}, "crews: 1", "crews: 2"),
        ({"repair.spares.1.stock": 5}, "stock: 1", "stock: 5"),
        ({"common_cause.beta": 0.2}, "beta: 0.1", "beta: 0.2"),
        ({"mission_time": "1 wk"}, "time: 100", "time: 168"),
    ],
)
def test_a_value_that_is_set_is_as_one_in_the_file(write, tmp_path, given, old, new):
    outlast.save(outlast.load(write("a.yaml", MODEL), set=given), tmp_path / "set.yaml")
    edited = MODEL.replace(old, new).replace(*OWN_PUMP) if "pump." in next(iter(given)) else MODEL.replace(old, new)
    outlast.save(outlast.load(write("b.yaml", edited)), tmp_path / "edited.yaml")
    assert (tmp_path / "set.yaml").read_text() == (tmp_path / "edited.yaml").read_text()


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("lfie=3", 'lfie=3: no parameter, component or block is named "lfie". Did you mean "life"?'),
        ("pmup.mttr=3", 'Did you mean "pump"?'),
        ("pump#1.mttr=3", "leave out the #"),
        ("pump=3", "Name one, as in pump.mttr"),
        ("fan.mttrr=3", 'Did you mean "mttr"?'),
        ("fan.mttr=-3", "fan.mttr=-3: mttr cannot be -3"),
        ("fan.mttr=3/yr", "unit of rate"),
        ("fan.mttr.x=3", "one value here"),
        ("fan.life.scale=3", '"fan" has no life with keys of its own'),
        ("fan.mttf=3 fan.rate=2", "together"),
        ("pump.life.scael=3", 'Did you mean "scale"?'),
        ("pumps.swich=1", 'Did you mean "switch"?'),
        ("repair.crew=1", 'Did you mean "crews"?'),
        ("repair.spares.2.stock=1", "from 1 to 1"),
        ("n=2**3", 'n=2**3: character 3 of "2**3"'),
        ("n=2.5", "whole number"),
        ("n=1 n=2", "more than once"),
        ("n", "lacks a name or a value"),
    ],
)
def test_a_bad_override_is_refused_by_name(write, cli, words, said):
    flags = [word for own in words.split() for word in ("--set", own)]
    assert said in cli("analyze", write("m.yaml", MODEL), *flags, status=2).err


def test_losing_the_shape_of_a_law_is_warned_of(write):
    (warning,) = outlast.load(write("m.yaml", MODEL), set={"pump.mttf": 9, "fan.mttf": 9}).warnings
    assert "pump.life.KEY" in warning


def test_rows_of_a_table_are_set_with_all_their_copies(write, cli):
    write("parts.csv", "id,law,scale,shape,rate\na,weibull,100,2,\nb,,,,0.5\nc,,,,1\n")
    write("m.yaml", "components: parts.csv\nsystem: {series: [{copies: 2, of: a}, b]}")
    flags = ["--set", "a.life.scale=20", "--set", "b.mttf=1 d", "--time", 10, "--json"]
    expected = approx([math.exp(-2 * 0.25 - 10 / 24)])
    assert cli("analyze", "m.yaml", *flags).json["reliability"] == expected
    assert cli("analyze", "--formula", "a-a-b", "--components", "parts.csv", *flags).json["reliability"] == expected
    assert "changes nothing" in outlast.load("m.yaml", set={"c.rate": 2}).warnings[0]


def test_an_event_of_an_open_psa_file_is_set_and_exported_so(write, cli):
    write("m.yaml", "components: {a: {probability: 0.1}, b: {probability: 0.2}}\nsystem: {parallel: [a, b]}")
    cli("export", "m.yaml", "--to", "a.xml")
    cli("export", "a.xml", "--to", "b.xml", "--set", "a.probability=0.5")
    assert cli("analyze", "b.xml", "--json").json["unreliability"] == approx([0.1])


def test_every_output_says_what_was_overridden(write, cli, tmp_path):
    write("m.yaml", "components: {a: {mttf: 9}}\nsystem: a")
    assert "Overridden: a.mttf = 1 d." in cli("analyze", "m.yaml", "--set", "a.mttf=1 d", "--report", "a.html").out
    assert cli("simulate", "m.yaml", "--set", "a.mttf=3", "--runs", 9, "--json").json["set"] == {"a.mttf": "3"}
    outlast.write_report(outlast.analyze(outlast.load("m.yaml", set={"a.mttf": "1 d"})), "b.xlsx")
    assert "a.mttf = 1 d" in (tmp_path / "a.html").read_text("utf-8")
    assert b"a.mttf = 1 d" in zipfile.ZipFile("b.xlsx").read("xl/sharedStrings.xml")
