"""Named values and their arithmetic. Each expected value is worked out by hand."""

import json
import math

import jsonschema
import pytest
import yaml
from pytest import approx

import outlast
from outlast.formats.schema import model_schema

HEAD = "parameters: {n: 3, life: 9000 h, t: 2 d, r: 99.9%, bare: 50, wear: 0.5/yr}\n"
EVERYWHERE = """
mission_time: $t * 10
parameters: {n: 3, need: $n - 1, life: 9000 h, t: 2 d, p: 0.99, one: 1}
repair: {crews: $need, spares: [{of: [pump], stock: $n - 2, lead_time: $t}]}
components:
  pump: {life: {law: weibull, scale: $life, shape: $n / 2}, mttr: $t / 4}
  fan: {life: "weibull:scale=2*$life,shape=2", mttr: 5}
system:
  series:
    - vote: {need: $need, of: [{copies: $n, of: pump}], voter: $p}
    - standby: {of: [{copies: 2, of: fan}], switch: $p, switch_time: ($t / 48)}
    - parallel: [{copies: $one, of: fan}]
"""
WRITTEN_OUT = """
mission_time: 480
repair: {crews: 2, spares: [{of: [pump], stock: 1, lead_time: 48}]}
components:
  pump: {life: {law: weibull, scale: 9000, shape: 1.5}, mttr: 12}
  fan: {life: {law: weibull, scale: 18000, shape: 2}, mttr: 5}
system:
  series:
    - vote: {need: 2, of: [{copies: 3, of: pump}], voter: 0.99}
    - standby: {of: [{copies: 2, of: fan}], switch: 0.99, switch_time: 1}
    - parallel: [{copies: 1, of: fan}]
"""


def part(write, keys, head=HEAD):
    return outlast.load(write("m.yaml", f"{head}components:\n  a: {{{keys}}}\nsystem: a\n")).components["a"]


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("mttf", "2 * $life", 18000),
        ("mttf", "$life / 2", 4500),
        ("mttf", "$t + 3 d", 120),
        ("mttf", "$life - $t - $t", 8904),
        ("mttf", "$life / 3 / 2", 1500),
        ("mttf", "1 + 2 * $n", 7),
        ("mttf", "(1 + 2) * $n", 9),
        ("mttf", "-$n + 2 * -1 + 10", 5),
        ("mttf", "($n + 1) yr", 35040),
        ("mttf", "$bare + 1 d", 74),
        ("mttf", "1 / $wear", 17520),
        ("mttf", "$life * 110%", 9900),
        ("rate", "1 / $life", 1 / 9000),
        ("rate", "$n * 50 FIT", 1.5e-7),
        ("rate", "$n / 2 yr", 3 / 17520),
        ("rate", "$n / yr + $wear", 3.5 / 8760),
        ("rate", "$n * 2 per day", 0.25),
        ("probability", "$t * $wear", 24 / 8760),
        ("probability", "(1 - $r) * 1e-15", 1e-18),
    ],
)
def test_arithmetic_and_units(write, key, text, value):
    assert getattr(part(write, f"{key}: {text}"), key) == approx(value, rel=1e-14, abs=0)


def test_units_are_converted_to_the_models(write):
    made = part(write, "rate: 1 / $life + $wear, mttr: $t + $n", "time_unit: d\n" + HEAD)
    assert (made.rate, made.mttr) == approx((1 / 375 + 0.5 / 365, 5))


@pytest.mark.parametrize(
    ("keys", "at", "cause"),
    [
        ("mttf: 2 ** $life", "* $life", '"*" cannot stand here'),
        ("life: 'weibull:shape=2,scale=$life^2'", "^", "cannot stand here"),
        ("mttf: $life ^ 2", "^", "Put one of + - * /"),
        ("mttf: '2 * $lfie'", "$lfie", 'no parameter is named "lfie". Did you mean "life"?'),
        ("mttf: &x $n * (2 + 1", "(", "not closed"),
        ("mttf: $n * life", "life}", "write $life"),
        ("mttf: $life / ($n - 3)", "/", "divides by zero"),
        ("mttf: $life + $wear", "+", "a time and a rate cannot be added"),
        ("mttf: $life + 10%", "+", "per cent cannot be added"),
        ("mttf: $life * $t", "$life", "a time to the power 2, but mttf is a time"),
        ("mttf: $life / $t", "$life", "a number, but mttf is a time"),
        ("rate: $life", "$life", "a time, but rate is a rate"),
        ("reliability: $t", "$t", "a time, but reliability is a number"),
        ("mttf: $life h", "h}", "has a unit already"),
        ("mttf: $n furlong", "furlong", "not a unit of time"),
        ("mttf: $t - $life", "$t", "mttf cannot be -8952"),
        ("mttf: $n * 1e999", "$n", "too large"),
        ("mttf: $n +", "}", "ends too soon"),
        ("mttf: $500", "$500", "no name follows"),
        ("mttf: __import__('os').getpid() + $n", "__import__", "is not a number"),
        ("mttf: " + "(" * 41 + "$n" + ")" * 41, "($n", "nested too deeply"),
    ],
)
def test_a_bad_expression_is_refused_with_its_line_and_column(write, keys, at, cause):
    column = f"  a: {{{keys}}}".index(at) + 1
    with pytest.raises(outlast.InputError) as refusal:
        part(write, keys)
    assert f"m.yaml:3: column {column}, in" in str(refusal.value)
    assert cause in str(refusal.value)


def test_a_circle_is_refused_even_if_nothing_uses_it(write):
    with pytest.raises(outlast.InputError, match=r"m.yaml:1: column 28.*itself \(a, b, a\)"):
        part(write, "mttf: 5", "parameters: {a: $b, b: 2 * $a}\n")


def test_a_count_must_be_whole_but_not_to_the_last_bit(write):
    text = "parameters: {n: 10}\ncomponents: {a: {mttf: 5}}\nsystem: {series: [{copies: %s, of: a}]}"
    for whole in ("0.1 * 3 * $n", "$n / 3 * 0.9"):
        assert len(outlast.load(write("m.yaml", text % whole)).components) == 3
    with pytest.raises(outlast.InputError, match=r"copies cannot be 2\.5\. Give a whole number"):
        outlast.load(write("m.yaml", text % "$n / 4"))


def test_a_long_chain_of_parameters_needs_no_deep_recursion(write):
    chain = "".join(f"  p{k}: $p{k + 1} + 1\n" for k in range(1500))
    assert part(write, "mttf: $p0", f"parameters:\n{chain}  p1500: 1\n").mttf == 1501


def test_parameters_stand_wherever_a_number_does(write, tmp_path):
    for name, text in ("a", EVERYWHERE), ("b", WRITTEN_OUT):
        outlast.save(outlast.load(write("m.yaml", text)), tmp_path / f"{name}.yaml")
    assert (tmp_path / "a.yaml").read_text() == (tmp_path / "b.yaml").read_text()
    jsonschema.validate(json.loads(json.dumps(yaml.safe_load(EVERYWHERE))), model_schema())


def test_a_parameter_that_nothing_uses_is_warned_of(write):
    text = "parameters: {a: 1, b: 2 * $a, c: 3, d: $c}\ncomponents: {x: {mttf: $b}}\nsystem: x"
    assert outlast.load(write("m.yaml", text)).warnings == ("Nothing uses these parameters: c, d.",)


def test_a_dollar_in_a_title_or_a_name_is_text(write):
    text = """
title: Costs $n, or $5
components: {$a: {mttf: 100, description: $x + 1}, $v: {reliability: 0.5}, $s: {reliability: 1}}
system: {vote: {need: 1, of: [{standby: {of: [{copies: 2, of: $a}], switch: $s}}], voter: $v}}
"""
    model = outlast.load(write("m.yaml", text))
    assert (model.title, model.components["$a#1"].description) == ("Costs $n, or $5", "$x + 1")
    assert outlast.analyze(model, 100).reliability == approx([0.5 * 2 / math.e])


def test_a_saved_model_says_that_it_has_numbers_and_still_points_to_its_records(write, cli, examples):
    write("valves.csv", (examples / "pumping-station/valves.csv").read_bytes())
    life = "{fit: valves.csv, law: weibull, shape: $b, shift: 2 * $b}"
    path = write("m.yaml", f"parameters: {{b: 1.5}}\ncomponents: {{v: {{life: {life}, cost: 1}}}}\nsystem: v")
    (warning,) = outlast.save(outlast.load(path), "saved.yaml")
    assert "numbers in place of the named parameters: b" in warning
    saved = yaml.safe_load(path.with_name("saved.yaml").read_text())["components"]["v"]["life"]
    assert saved == {"fit": "valves.csv", "law": "weibull", "shape": 1.5, "shift": 3}
    assert warning in cli("improve", path, "--budget", 1, "--write", "better.yaml", "--json").json["warnings"]
