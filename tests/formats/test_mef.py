import csv
import math

import pytest
from hypothesis import given, settings
from pytest import approx
from scipy import stats
from trees import probability, structures

from outlast import Component, Exponential, InputError, Model, Weibull, analyze, export, load, network, series, standby


def document(*parts):
    return "<opsa-mef>\n" + "\n".join(parts) + "\n</opsa-mef>"


def tree(top, *more, **events):
    given = {"a": number(0.1), "b": number(0.2), "c": number(0.3)} | events
    basics = [f'<define-basic-event name="{name}">{body}</define-basic-event>' for name, body in given.items()]
    return document(
        f'<define-fault-tree name="t"><define-gate name="top">{top}</define-gate>',
        *more,
        *basics,
        "</define-fault-tree>",
    )


def number(*values):
    return "".join(f'<float value="{value}"/>' if isinstance(value, int | float) else value for value in values)


def tag(name, *inside):
    return f"<{name}>{number(*inside)}</{name.split()[0]}>"


A, B, C = (f'<event name="{name}"/>' for name in "abc")
TIME = "<system-mission-time/>"


@pytest.fixture
def solve(write):
    return lambda text, time=None: analyze(load(write("t.xml", text)), time)


def test_the_feature_examples_match_scram(data):
    folder = data / "fault-trees/features"
    with (folder / "expected.csv").open() as file:
        for row in csv.DictReader(file):
            result = analyze(load(*(folder / name for name in row["files"].split())))
            if row["result"].startswith("sequence "):
                assert result.sequences[row["result"].split()[1]] == approx(float(row["probability"]), rel=5e-6), row
            else:
                assert result.unreliability[0] == approx(float(row["probability"]), rel=5e-6), row
                assert result.cut_sets.count == int(row["cut_sets"]), row


@pytest.mark.parametrize(
    ("top", "holds"),
    [
        (tag("nand", A, B), lambda a, b, c: not (a and b)),
        (tag("nor", A, B, C), lambda a, b, c: not (a or b or c)),
        (tag("xor", A, B, C), lambda a, b, c: a ^ b ^ c),
        (tag("iff", A, B), lambda a, b, c: a == b),
        (tag("iff", A, B, C), lambda a, b, c: (a == b) == c),
        (tag("imply", A, B), lambda a, b, c: not a or b),
        (tag('cardinality min="1" max="2"', A, B, C), lambda a, b, c: 1 <= a + b + c <= 2),
        (tag('atleast min="2"', A, B, '<constant value="true"/>'), lambda a, b, c: a or b),
        (tag("xor", A, '<constant value="true"/>'), lambda a, b, c: not a),
        (tag("and", A, '<constant value="false"/>'), lambda a, b, c: False),
        (A, lambda a, b, c: a),
    ],
)
def test_connectives(solve, top, holds):
    expected = probability(lambda failed: holds(*(name in failed for name in "abc")), {"a": 0.1, "b": 0.2, "c": 0.3})
    assert solve(tree(top)).unreliability[0] == approx(expected)


def test_a_true_house_event_is_in_no_cut_set(solve):
    house = '<define-house-event name="h"><constant value="true"/></define-house-event>'
    assert [
        found.components for found in solve(tree(tag("and", A, '<house-event name="h"/>'), house)).cut_sets.top
    ] == [("a",)]


@pytest.mark.parametrize(
    ("expression", "time", "expected"),
    [
        (tag("exponential", 1e-20, TIME), 10, 1e-19),
        (tag("exponential", 1e-3, 100), 10, 1 - math.exp(-0.1)),
        (tag("Weibull", 100, 2, 10, TIME), 60, 1 - math.exp(-0.25)),
        (tag("GLM", 0.1, 0.01, 0.09, TIME), 5, 0.1),
        (tag("GLM", 0, 0.01, 0.09, TIME), 5, 0.1 * (1 - math.exp(-0.5))),
        (tag("sub", 1, tag("exp", tag("mul", tag("neg", 0.01), TIME))), 10, 1 - math.exp(-0.1)),
        (tag("switch", tag("case", tag("lt", TIME, 5), 0.1), tag("case", tag("lt", TIME, 50), 0.2), 0.3), 10, 0.2),
        (
            tag("div", tag("mean", 1, 2, 6), tag("pow", 2, tag("mod", 7, 4)), tag("ite", '<bool value="true"/>', 2, 9)),
            1,
            3 / 16,
        ),
        (tag("histogram", 0, tag("bin", 1, 0.1), tag("bin", 4, 0.5)), 1, 0.4),
        # The rest are SCRAM's figures.
        (tag("periodic-test", 1e-3, 100, 50, TIME), 150, 0.0951626),
        (tag("periodic-test", 1e-3, 100, 50, TIME), 160, 0.00995017),
        (tag("periodic-test", 1e-3, 0.05, 100, 50, TIME), 1000, 0.0548239),
        (tag("periodic-test", 1e-3, 2e-3, 0.05, 100, 50, 0.05, 10, 0, 0.8, 0.1, TIME), 1000, 0.10761),
        (tag("periodic-test", 1e-3, 2e-3, 0.05, 100, 50, 0.05, 10, 0, 0.8, 0.1, TIME), 155, 0.999798),
    ],
)
def test_expressions(solve, expression, time, expected):
    assert solve(tree(A, a=expression), time).unreliability[0] == approx(
        expected, rel=5e-6, abs=0
    )  # SCRAM prints six digits


def test_an_exponential_tree_has_an_mttf_and_a_tested_one_has_none(solve):
    assert solve(tree(A, a=tag("exponential", 1e-3, TIME))).mttf == approx(1000)
    tested = solve(tree(A, a=tag("periodic-test", 1e-3, 100, 50, TIME))).to_dict()
    assert (tested["mttf"], tested["hazard"]) == (None, None)


SIGMA = math.log(3) / stats.norm.ppf(0.95)


@pytest.mark.parametrize(
    ("deviate", "law"),
    [
        (tag("lognormal-deviate", 0.01, 3, 0.95), stats.lognorm(SIGMA, scale=0.01 * math.exp(-(SIGMA**2) / 2))),
        (tag("lognormal-deviate", -5, 0.5), stats.lognorm(0.5, scale=math.exp(-5))),
        (tag("uniform-deviate", 0.1, 0.3), stats.uniform(0.1, 0.2)),
        (tag("normal-deviate", 0.1, 0.01), stats.norm(0.1, 0.01)),
        (tag("gamma-deviate", 4, 0.01), stats.gamma(4, scale=0.01)),
        (tag("beta-deviate", 5, 50), stats.beta(5, 50)),
    ],
)
def test_a_deviate_gives_its_mean_and_a_shared_parameter_one_draw(solve, deviate, law):
    shared = '<parameter name="p"/>'
    result = solve(
        tree(tag("and", A, B), f'<define-parameter name="p">{deviate}</define-parameter>', a=shared, b=shared)
    )
    assert result.unreliability[0] == approx(law.mean() ** 2)
    bounds = result.bounds["unreliability"]
    assert [*bounds.low, *bounds.high] == approx(law.ppf([0.05, 0.95]) ** 2, rel=0.06)


def test_private_names_are_found_from_inside_first_and_by_path_from_outside(solve):
    inner = f'<define-gate name="g">{A}</define-gate><define-basic-event name="a">{number(0.5)}</define-basic-event>'
    part = f'<define-component name="part" role="private">{inner}</define-component>'
    result = solve(tree(tag("and", A, '<gate name="part.g"/>'), part))
    assert (result.unreliability[0], result.cut_sets.top[0].components) == (approx(0.05), ("a", "t.part.a"))


@pytest.mark.parametrize(
    ("model", "factors", "shares"),
    [
        ("MGL", (0.1, 0.3), (0.9, 0.035, 0.03)),
        ("alpha-factor", (0.95, 0.04, 0.01), (0.95 / 1.06, 0.04 / 1.06, 0.03 / 1.06)),
        ("phi-factor", (0.9, 0.06, 0.04), (0.9, 0.06, 0.04)),
    ],
)
def test_common_cause_groups(solve, model, factors, shares):
    members = [f'<basic-event name="{name}"/>' for name in "xyz"]
    parts = tag("members", *members), tag("distribution", 0.1), tag("factors", *(tag("factor", f) for f in factors))
    result = solve(tree(tag("and", *members), tag(f'define-CCF-group name="g" model="{model}"', *parts)))
    chances = {hit: 0.1 * shares[len(hit) - 1] for hit in ("x", "y", "z", "xy", "xz", "yz", "xyz")}
    assert result.unreliability[0] == approx(probability(lambda failed: set("".join(failed)) == set("xyz"), chances))


def test_an_event_tree_with_a_rule_a_test_a_house_event_and_a_link(solve):
    def fork(event, **paths):
        return tag(
            f'fork functional-event="{event}"', *(tag(f'path state="{state}"', body) for state, body in paths.items())
        )

    top = '<gate name="top"/>'
    first = fork(
        "F",
        ok=tag("collect-formula", tag("not", A)) + '<sequence name="on"/>',
        bad=tag("collect-formula", A) + '<rule name="r"/><sequence name="on"/>',
    )
    second = tag("if", '<test-functional-event name="F" state="ok"/>', tag("collect-expression", 0.5))
    second += fork(
        "G",
        ok=tag("collect-formula", tag("not", top)) + '<sequence name="safe"/>',
        bad=tag("collect-formula", top) + '<sequence name="lost"/>',
    )
    study = document(
        '<define-initiating-event name="I" event-tree="one"/>',
        tag('define-rule name="r"', tag('set-house-event name="h"', '<constant value="true"/>')),
        tag(
            'define-event-tree name="one"',
            '<define-functional-event name="F"/>',
            tag('define-sequence name="on"', '<event-tree name="two"/>'),
            tag("initial-state", first),
        ),
        tag(
            'define-event-tree name="two"',
            '<define-functional-event name="G"/><define-sequence name="safe"/><define-sequence name="lost"/>',
            tag("initial-state", second),
        ),
        tree(tag("or", B, tag("and", C, '<event name="h"/>')), '<define-house-event name="h"/>')[11:-12],
    )
    assert solve(study).sequences == approx(
        {"lost": 0.9 * 0.5 * 0.2 + 0.1 * 0.44, "safe": 0.9 * 0.5 * 0.8 + 0.1 * 0.56}
    )


def test_several_roots_need_a_choice_and_the_rest_are_warned_of(cli, write):
    write("t.xml", tree(A, f'<define-gate name="other">{B}</define-gate>'))
    assert "top, other. Choose one with --top" in cli("analyze", "t.xml", status=2).err
    result = cli("analyze", "t.xml", "--top", "other", "--json").json
    assert result["unreliability"] == [0.2]
    assert any("The gates top are" in text for text in result["warnings"])


@pytest.mark.parametrize(
    ("text", "error"),
    [
        (tree('<event name="aa"/>'), r't.xml:2: no event is named "aa". Did you mean "a"'),
        (tree('<gate name="a"/>'), r"t.xml:2: .* is a basic-event, not a gate"),
        (tree('<event name="a" kind="x"/>'), r't.xml:2: <event> has no key "kind"'),
        (tree(tag("or", '<gate name="top"/>', A)), r"t.xml:2: .* contains itself"),
        (tree(tag("inhibit", A)), r"t.xml:2: <inhibit> is not known"),
        (tree(tag('atleast min="3"', A, B)), r"t.xml:2: .* needs 3 members but has 2"),
        (tree(A, '<define-gate name="a"/>'), r"t.xml:4: .* already defined at .*t.xml:3"),
        (tree(A, a=""), r't.xml:3: "a" has no probability'),
        (tree(A, a=number(1.5)), r"t.xml:3: probability cannot be 1.5"),
        (tree(A, a=tag("exponential", -1, TIME)), r"t.xml:3: .* cannot be -1"),
        (tree(A, a=tag("mul", 0.1, TIME)), r"t.xml:3: the probability comes to 876"),
        (tree(A, a='<extern-function name="f"/>'), r"t.xml:3: <extern-function> is not supported"),
        (
            tree(A, '<define-parameter name="p"><parameter name="p"/></define-parameter>'),
            r"t.xml:3: .* by way of itself",
        ),
        (document('<define-substitution name="s"/>'), r"t.xml:2: <define-substitution> is not supported"),
        ('<!DOCTYPE a [<!ENTITY x "y">]>' + tree(A), r"t.xml:1: it uses entities"),
        ('<!DOCTYPE a [<!ENTITY x SYSTEM "other.xml">]>' + tree(A), r"t.xml:1: it uses entities"),
        ('<!DOCTYPE a SYSTEM "other.dtd">' + tree('<event name="a&x;"/>'), r"t.xml:1: it uses entities"),
        (tree(A)[:-3], r"t.xml:7: this is not XML"),
        (tree("<not>" * 200 + A + "</not>" * 200), "nested too deeply"),
    ],
)
def test_what_cannot_be_used_is_refused_at_its_line(solve, text, error):
    with pytest.raises(InputError, match=error):
        solve(text)


@pytest.mark.parametrize(
    ("declared", "encoding"), [("windows-1251", "cp1251"), ("UTF-8", "utf-16"), ("UTF-8", "utf-8-sig")]
)
def test_encodings(solve, declared, encoding):
    text = f'<?xml version="1.0" encoding="{declared}"?>\n<!DOCTYPE opsa-mef>' + tree(A).replace('"a"', '"насос"')
    assert solve(text.encode(encoding)).importance[0].component == "насос"


def test_thousands_of_gates_may_lie_one_under_another(solve):
    gates = [
        tag(f'define-gate name="g{i}"', tag(("and", "or")[i % 2], B, f'<gate name="g{i + 1}"/>')) for i in range(3000)
    ]
    assert solve(tree('<gate name="g0"/>', *gates, tag('define-gate name="g3000"', A))).unreliability[0] == approx(0.2)


@given(case=structures(negations=True))
@settings(max_examples=40)
def test_an_exported_tree_reads_back_to_the_enumerated_value(tmp_path, case):
    block, fails, chances = case
    export(block, tmp_path / "out.xml")
    assert analyze(load(tmp_path / "out.xml")).unreliability[0] == approx(probability(fails, chances), rel=1e-12, abs=0)


def test_export_converts_units_mends_names_and_says_what_it_froze(tmp_path):
    links = [(*ends, Component(f"link {ends}", rate=0.1)) for ends in ("sa", "sb", "ab", "at", "bt")]
    spares = standby(Component("1", rate=0.1), Component("2", rate=0.1), name="a.b & <c>")
    system = series(
        network(links, "st"),
        spares,
        Component("w", life=Weibull(5, 2)),
        Component("x", life=Exponential(4).shifted(0.5)),
    )
    result = export(Model(system, time_unit="yr", mission_time=1), tmp_path / "out.xml")
    p = math.exp(-0.1)
    bridge = 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5
    assert analyze(load(tmp_path / "out.xml")).reliability[0] == approx(bridge * 1.1 * p * math.exp(-0.04 - 0.125))
    assert ["a.b & <c>" in text for text in result.warnings] == [True]


def test_export_keeps_expressions_and_their_shared_parameters(data, cli):
    source = data / "fault-trees/features/BSCU.xml"
    cli("export", source, "--to", "out.xml")
    before, after = (cli("analyze", name, "--time", 500, "--json").json for name in (source, "out.xml"))
    assert after["unreliability"] == approx(before["unreliability"], rel=1e-12)
    assert after["bounds"]["unreliability"]["high"] == approx(before["bounds"]["unreliability"]["high"])
