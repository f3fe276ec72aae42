"""A pair of keys that contradict each other is refused, and a key that can have no effect is warned of, by name."""

import pytest

from outlast import InputError, load
from outlast.model.cautions import cautions, repair_cautions

A, B = "a: {mttf: 100, mttr: 5}", "b: {mttf: 100, mttr: 5}"
PAIR = "{standby: {of: [a, b]}}"


def text(components, system, more=""):
    return f"components: {{{components}}}\nsystem: {system}\n{more}"


def lone(keys, more=""):
    return text(f"a: {{{keys}}}", "a", more)


def group(a, b, keys):
    return text(f"a: {{{a}}}, b: {{{b}}}", "{parallel: [a, b]}", f"common_cause: [{{members: [a, b], {keys}}}]")


def sharing(first, second):
    blocks = f"{{standby: {{of: [a, c]{first}}}}}, {{standby: {{of: [b, c]{second}}}}}"
    return text(f"{A}, {B}, c: {{mttf: 9, mttr: 1}}", f"{{series: [{blocks}]}}")


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (lone("mttf: 9, mtbf: 9"), "mttf, mtbf together"),
        (lone("mttf: 9, at: 5"), "has at, which needs one of: reliability, probability"),
        (lone("reliability: 0, at: 5"), "sure to fail"),
        (lone("reliability: 0.9, age: 5"), "takes no age"),
        (lone("reliability: 0.9, replace_cost: 5"), "takes no replace_cost"),
        (lone("mttf: 9, duty: 0"), "duty cannot be 0"),
        (lone("life: {law: uniform, upper: 10}, age: 11"), "cannot be sound at its age"),
        (lone("mttf: 9, mttr: 1, test_coverage: 0.9"), "test_coverage, which needs one of: test_interval"),
        (lone("mttf: 9, test_interval: 5, full_test_interval: 50"), "needs one of: test_coverage"),
        (lone("mttf: 9, test_interval: 5, test_coverage: 0.9, full_test_interval: 5"), "not below its full_test"),
        (lone("mttf: 9, first_replacement: 5"), "needs one of: replace_every"),
        (lone("mttf: 9, call_out: 5"), "has call_out, which needs"),
        (lone("mttf: 9, mttr: 1, trade: fiter", "repair: {crews: {fitter: 1}}"), 'Did you mean "fitter"'),
        (text(A, "{standby: {of: [a, a]}}"), "twice in one standby block"),
        (text(f"{A}, {B}", "{standby: {of: [a, b], switch: b}}"), "twice in one standby block"),
        (sharing("", ", dormancy: 0.5"), "differ in dormancy"),
        (group("mttf: 9, mttr: 1", "mttf: 9", "model: beta, beta: 0.1"), "repair: separately"),
        (group("mttf: 9", "mttf: 9", "model: mgl, factors: [0.1], beta_detected: 0.1"), "beta model only"),
    ],
)
def test_it_is_refused(write, model, words):
    with pytest.raises(InputError) as refusal:
        load(write("model.yaml", model))
    assert words in str(refusal.value)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (lone("mttf: 9, mttr: 1, replace_cost: 5, replace_time: 1"), "--optimize uses its replace_time, replace_cost"),
        (lone("mttf: 9, mttr: 1, coverage: 0.5, test_cost: 5"), "--optimize uses its test_cost"),
        (lone("mtbf: 9, mttr: 1"), "read as mttf"),
        (lone("mttf: 9, mttr: 1, age: 5"), "age has no effect on a"),
        (lone("mttf: 9, test_interval: 5"), "With no mttr, a"),
        (lone("mttf: 9, mttr: 1, test_interval: 5, test_coverage: 90%"), "full_test_interval"),
        (lone("mttf: 9, mttr: 1, test_interval: 5, coverage: 1"), "its tests find nothing"),
        (lone("mttf: 9, mttr: 1, test_interval: 5, hidden_until_test: true"), "hidden_until_test has no effect"),
        (lone("mttf: 9, mttr: 1, test_interval: 5, evident_when_working: true"), "never waits in standby"),
        (lone("mttf: 9, mttr: 1, trade: fitter"), "crews: {fitter: 1}"),
        (lone("mttf: 9, mttr: 1, trade: fitter", "repair: {crews: {fitter: 1, welder: 1}}"), "trade welder"),
        (text(f"{A}, {B}", "{series: [a, b], start: 0.9}"), "start applies only"),
        (text(f"{A}, {B}", "{standby: {of: [a, b], need: 2, switch_time: 1}}"), "so switch_time has no effect"),
        (text(f"{A}, {B}", "{standby: {of: [a, b], switch_time: 2, reserve: 1}}"), "down during its switch_time"),
        (text(f"{A}, {B}", "{vote: {of: [a, b], need: 2, partial_output: true}}"), "nothing in it has a capacity"),
        (text(f"{A}, {B}", f"{{series: [{PAIR}, b]}}"), "always runs"),
        (text(f"{A}, b: {{mttf: 9, test_interval: 5, mttr: 1, evident_when_working: true}}",
              "{standby: {of: [a, b], return_to_primary: true}}"), "Give its standby block a dormancy"),
        (text(f"{A}, b: {{reliability: 1, start: 0.9}}", "{standby: {of: [a, b], return_to_primary: true}}"),
         "once they fail to start: b"),
        (text(f"{A}, {B}, s: {{mttf: 9, mttr: 1}}, v: {{mttf: 9, mttr: 1}}",
              "{series: [{standby: {of: [a, {series: [s, {copies: 1, of: v}]}], return_to_primary: true}},"
              " {standby: {of: [b, {series: [s, {copies: 1, of: v}]}], return_to_primary: true}}]}"),
         "s is inside the spares of several"),
        (group("mttf: 9, mttr: 1, trade: x", "mttf: 9, mttr: 2, trade: y", "model: beta, beta: 0.1")
         + "\nrepair: {crews: {x: 1, y: 1}}", "only the crew of b"),
        (sharing(", return_to_primary: false", ""), "in spite of return_to_primary"),
        (group("mttf: 9, mttr: 1", "mttf: 9, mttr: 1", "model: beta, beta: 0.1, beta_detected: 0.2"), "beta to none"),
    ],
)  # fmt: skip
def test_it_is_the_one_warning(write, model, words):
    loaded = load(write("model.yaml", model))
    (warning,) = (*cautions(loaded), *repair_cautions(loaded))
    assert words in warning


@pytest.mark.parametrize(
    "model",
    [
        text(f"{A}, {B}", PAIR),
        text(f"{A}, {B}", "{standby: {of: [a, b], switch_time: 1, reserve: 1, start: 0.9}}"),
        text("a: {mttf: 100, mttr: 5, start: 0.9}, b: {mttf: 100, mttr: 5, start: 0.9}", PAIR),
        sharing("", ""),
    ],
)
def test_a_sound_model_has_no_warning(write, model):
    loaded = load(write("model.yaml", model))
    assert [*cautions(loaded), *repair_cautions(loaded)] == []
