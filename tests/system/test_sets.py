import csv
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from trees import least, probability, structures

from outlast import Component, analyze, copies, fails_when, parallel, series, vote

CASES = st.booleans().flatmap(structures)


@given(CASES)
@settings(max_examples=150)
def test_minimal_sets_agree_with_enumeration(case):
    block, fails, chances = case
    result = analyze(block, only="cut-sets,path-sets")
    cuts, paths = least(fails, chances), least(lambda working: not fails(frozenset(chances) - working), chances)
    for expected, summary, dual in ((cuts, result.cut_sets, False), (paths, result.path_sets, True)):
        found = list(result.minimal_sets(paths=dual))
        assert sorted(sorted(one.components) for one in found) == sorted(map(sorted, expected))
        assert summary.by_order == {k: n for k in range(9) if (n := sum(len(one) == k for one in expected))}
        products = [math.prod(1 - chances[name] if dual else chances[name] for name in one) for one in expected]
        assert [one.probability for one in found] == approx(sorted(products, reverse=True), rel=1e-8, abs=0)
    kept = {one for one in cuts if len(one) <= 2 and math.prod(map(chances.get, one)) >= 1e-3}
    assert {frozenset(one.components) for one in result.minimal_sets(max_order=2, cut_off=1e-3)} == kept


@given(CASES)
@settings(max_examples=150)
def test_importance_agrees_with_enumeration(case):
    block, fails, chances = case
    total, cuts = probability(fails, chances), least(fails, chances)
    for row in analyze(block, only="importance").importance if total else ():
        name = row.component
        down, up = (probability(fails, chances | {name: q}) for q in (1, 0))
        assert row.birnbaum == approx(down - up, rel=1e-9, abs=1e-13 * max(down, up))
        assert row.raw == approx(down / total, rel=1e-9)
        assert row.rrw == (approx(total / up, rel=1e-9) if up else math.inf)
        union = probability(lambda failed, name=name: any(name in cut and cut <= failed for cut in cuts), chances)
        assert row.fussell_vesely == approx(union / total, rel=1e-9, abs=0)


def test_an_indispensable_event_has_an_infinite_risk_reduction_worth():
    a, b, c = (Component(name, probability=0.1) for name in "ABC")
    row = analyze(fails_when("and", a, fails_when("or", b, c))).to_dict()["importance"][0]
    assert (row["component"], row["rrw"], row["fussell_vesely"]) == ("A", "inf", approx(1))


def test_counts_are_exact_past_what_a_float_holds():
    triples = parallel(series(copies(Component(f"x{i}", probability=0.1), 3)) for i in range(50))
    assert analyze(triples).cut_sets.by_order == {50: 3**50}


def test_fussell_vesely_of_a_wide_vote_and_its_budget():
    wide = vote(18, copies(Component("x", probability=0.1), 30))
    tail = lambda n, k: sum(math.comb(n, i) * 0.1**i * 0.9 ** (n - i) for i in range(k, n + 1))  # noqa: E731
    assert [row.fussell_vesely for row in analyze(wide).importance] == approx([0.1 * tail(29, 12) / tail(30, 13)] * 30)
    cramped = analyze(wide, max_nodes=1000)
    assert cramped.importance[0].birnbaum == approx(math.comb(29, 12) * 0.1**12 * 0.9**17)
    assert None in [row.fussell_vesely for row in cramped.importance]
    assert any("Fussell-Vesely" in text for text in cramped.warnings)


MODEL = """
components: {"=a": {probability: 0.1}, b: {probability: 0.2}, c: {probability: 0.3}, d: {probability: 0.001}}
system: {fails_when: {or: [d, {at_least: 2, of: ["=a", b, c]}]}}
"""


@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        ((), [["b", "c"], ["'=a", "c"], ["'=a", "b"], ["d"]]),
        (("--max-order", 1), [["d"]]),
        (("--cut-off", 0.05), [["b", "c"]]),
    ],
)
def test_sets_are_streamed_to_a_file_the_most_probable_first(cli, write, limits, expected):
    folder = write("m.yaml", MODEL).parent
    cli("analyze", "m.yaml", "--cut-sets", "cuts.csv", *limits)
    assert [row[2:] for row in csv.reader((folder / "cuts.csv").read_text().splitlines()[1:])] == expected


def test_a_limit_without_a_file_is_refused(cli, write):
    write("m.yaml", MODEL)
    assert "--cut-sets" in cli("analyze", "m.yaml", "--max-order", 2, status=2).err


def test_the_count_survives_when_the_orders_are_over_budget(monkeypatch):
    monkeypatch.setattr("outlast.logic.cutsets._MOST_CELLS", 300)
    one_or_two = series(Component("a", probability=0.1), parallel(copies(Component("b", probability=0.1), 2)))
    result = analyze(parallel(copies(one_or_two, 30)), only="cut-sets")
    assert (result.cut_sets.count, result.cut_sets.by_order) == (2**30, None)
    assert "cut_sets.by_order" in result.warnings[0]
