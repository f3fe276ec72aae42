"""`compare`, `sweep` and the tornado chart, against closed forms."""

import math
import pickle

import pytest
from pytest import approx

import outlast
from outlast import Component, Model, Weibull, copies, series, standby
from outlast.formats.value_lists import values_listed
from outlast.solvers.monte_carlo import MonteCarloSolver

PUMPS = """
mission_time: $t
parameters: {n: 2, life: 1000 h, t: 500, rest: $life / 100}
repair: {downtime_cost: 50/h}
components: {pump: {mttf: $life, mttr: $rest, cost: 7, repair_cost: 30}}
system: {parallel: [{copies: $n, of: pump}]}
"""
DOWN = 10 / 1010
NEARLY_ONE = 1 + 1e-9
"""A Weibull law of this shape is exponential for all purposes, but has to be simulated."""


def cold_pair(life, repair):
    """Its unavailability with two crews, from the birth and death chain."""
    load = repair / life
    return load**2 / 2 / (1 + load + load**2 / 2)


def simulated_pair(life, repair, name="pump"):
    return standby(*copies(Component(name, life=Weibull(life, NEARLY_ONE), mttr=repair), 2))


def test_a_sweep_has_the_closed_forms_of_parallel_pumps(write, cli):
    rows = cli("sweep", write("m.yaml", PUMPS), "--vary", "n=1..3", "--json").json["rows"]
    assert [row["value"] for row in rows] == [1, 2, 3]
    for n, row in enumerate(rows, 1):
        assert row["unreliability"] == approx([(1 - math.exp(-0.5)) ** n])
        assert row["mttf"] == approx(sum(1000 / k for k in range(1, n + 1)))
        assert (row["unavailability"], row["availability"]) == approx((DOWN**n, 1 - DOWN**n))
        assert (row["failure_frequency"], row["mean_down_time"]) == approx((DOWN**n * n / 10, 10 / n))
        assert (row["cost_rate"], row["purchase_cost"]) == approx((50 * DOWN**n + 30 * n / 1010, 7 * n))
    change = rows[2]["differences"]["unavailability"]
    assert (change["value"], change["is_noise"]) == (approx(DOWN**3 - DOWN), False)


def test_a_value_that_cannot_be_used_keeps_its_row_and_loses_no_other(write, cli):
    answer = cli("sweep", write("m.yaml", PUMPS), "--vary", "n=0,1,1.5,2", "--json").json
    assert [row["unavailability"] for row in answer["rows"]] == [None, approx(DOWN), None, approx(DOWN**2)]
    assert "copies cannot be 1.5" in answer["rows"][2]["error"]
    assert [text[:16] for text in answer["warnings"]] == ["n = 0: It is lef", "n = 1.5: It is l"]


def test_the_mission_time_may_be_what_is_varied(write):
    rows = outlast.sweep(write("m.yaml", PUMPS), {"t": ["1 d", 1000]}, set={"n": 1}).rows
    assert [(row.value, *row.reliability) for row in rows] == [approx((t, math.exp(-t / 1000))) for t in (24, 1000)]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1, 2 d", ["1", "2 d"]),
        ("{law: fixed, time: 3},4", ["{law: fixed, time: 3}", "4"]),
        ("gamma:mean=7,sd=2,fixed:time=3", ["gamma:mean=7,sd=2", "fixed:time=3"]),
        ("{fit: ../a.csv}", ["{fit: ../a.csv}"]),
        ("0.1..0.3:0.1", ["0.1", "0.2", "0.3"]),
        ("1..2 yr:6 mo", ["1 yr", "1.5 yr", "2 yr"]),
        ("1 d..2 d:8 h", ["1 d", "1.33333333333 d", "1.66666666667 d", "2 d"]),
        ("1..2/yr", ["1/yr", "2/yr"]),
        ("90%..99%:5", ["90%", "95%"]),
    ],
)
def test_lists_and_ranges(text, values):
    assert values_listed(text) == values


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--vary m=1,2", 'named "m"'),
        ("--vary n=1,,2", "empty"),
        ("--vary n=3..1", "no second value"),
        ("--vary n=1..1e9", "over 1000"),
        ("--vary n=1..x", "not a range"),
        ("--vary n=1,2 --set n=3", "both set and varied"),
        ("--vary n=1,2 --vary t=1,2", "more than once"),
        ("--vary n=1,2 --by 5%", "for a tornado"),
        ("--time 5", "long run"),
    ],
)
def test_a_bad_sweep_is_refused(write, cli, flags, said):
    assert said in cli("sweep", write("m.yaml", PUMPS), *flags.split(), status=2).err


def test_an_unchanged_module_is_simulated_once(monkeypatch):
    played, schedule = [], MonteCarloSolver._schedule
    monkeypatch.setattr(MonteCarloSolver, "_schedule", lambda own, work: played.append(work) or schedule(own, work))
    system = series(simulated_pair(100, 20), Component("pipe", mttf=900, mttr=5))
    rows = outlast.sweep(system, {"pipe.mttr": [5, 5.001, 100]}).rows
    assert len(played) == 1
    small = rows[1].differences["unavailability"]
    assert not small.is_noise
    assert small.value == approx((1 - cold_pair(100, 20)) * (5.001 / 905.001 - 5 / 905), rel=0.01)


def test_designs_are_judged_at_one_time_and_in_one_unit(write, cli):
    write("a.yaml", PUMPS)
    write("b.yaml", "time_unit: d\n" + PUMPS)
    answer = cli("compare", "a.yaml", "b.yaml", "--json").json
    first, second = answer["designs"]
    assert (first["name"], second["name"], answer["times"], answer["time_unit"]) == ("a", "b", [500], "h")
    for key in ("reliability", "mttf", "unavailability", "failure_frequency", "mean_down_time", "cost_rate"):
        assert second[key] == approx(first[key])
    assert second["differences"]["failure_frequency"]["value"] == 0
    assert "the mission time of b is another" in answer["warnings"][0]
    write("c.yaml", "time_unit: km\ncomponents: {a: {mttf: 5}}\nsystem: a")
    assert "km cannot be converted to h" in cli("compare", "a.yaml", "c.yaml", status=2).err
    assert "two models" in cli("compare", "a.yaml", status=2).err


def test_shared_random_numbers_show_a_difference_that_is_smaller_than_the_noise_of_either_figure():
    designs = {"now": simulated_pair(100, 20), "quicker": simulated_pair(100, 19.9)}
    first, second = outlast.compare(designs, confidence=0.999).designs
    change, exact = second.differences["unavailability"], cold_pair(100, 19.9) - cold_pair(100, 20)
    assert change.low < exact < change.high < 0
    assert not change.is_noise
    assert abs(exact) < first.bounds["unavailability"].high - first.bounds["unavailability"].low


def test_a_difference_within_the_noise_is_called_so(write, cli):
    for name, shape in ("a", NEARLY_ONE), ("b", 1):
        life = "mttf: 100" if shape == 1 else f"life: 'weibull:scale=100,shape={shape}'"
        write(
            f"{name}.yaml",
            f"components: {{p: {{{life}, mttr: 20}}}}\nsystem: {{standby: {{of: {{copies: 2, of: p}}}}}}",
        )
    command = "compare", "a.yaml", "b.yaml", "--confidence", 0.9999
    assert cli(*command, "--json").json["designs"][1]["differences"]["unavailability"]["is_noise"]
    assert "the same within the noise of the simulation" in cli(*command).text


def test_outages_too_rare_for_paired_runs_are_still_told_apart():
    first, second = outlast.compare([simulated_pair(1e5, 1), simulated_pair(1e5, 2)], confidence=0.9999).designs
    change = second.differences["unavailability"]
    assert first.unavailability == approx(cold_pair(1e5, 1), rel=0.1, abs=0)
    assert 0 < change.low < cold_pair(1e5, 2) - cold_pair(1e5, 1) < change.high


def test_the_error_of_a_simulated_life_cancels_only_where_it_is_shared():
    def design(scale, mttf):
        spares = standby(*copies(Component("a", life=Weibull(scale, NEARLY_ONE)), 6), need=3, dormancy=0.5)
        return series(spares, Component("b", mttf=mttf))

    def exact(scale, mttf):
        rates = [(3 + 0.5 * waiting) / scale for waiting in range(4)]
        terms = (math.exp(-r * 100) * math.prod(s / (s - r) for s in rates if s != r) for r in rates)
        return 1 - sum(terms) * math.exp(-100 / mttf)

    cases = [(100, 1000), (100, 1001), (100.01, 1000)]
    result = outlast.compare([design(*case) for case in cases], 100, confidence=0.9999)
    assert result.methods["unreliability"] == "simulated"
    for case, row, is_noise in zip(cases[1:], result.designs[1:], (False, True), strict=True):
        (change,) = row.differences["unreliability"]
        assert change.low < exact(*case) - exact(*cases[0]) < change.high
        assert change.is_noise == is_noise


def test_warnings_keep_the_name_of_their_design_and_fits_are_said_to_be_taken_as_exact(write, cli, examples):
    write("valves.csv", (examples / "pumping-station/valves.csv").read_bytes())
    write("fitted.yaml", "components: {v: {life: {fit: valves.csv, law: weibull}}}\nsystem: v")
    write("idle.yaml", "components: {v: {mttf: 9, mttr: 1}, w: {mttf: 9}}\nsystem: v")
    answer = cli("compare", "fitted.yaml", "idle.yaml", "--time", 5, "--json").json
    assert "idle: The system does not use w." in answer["warnings"]
    assert "The laws fitted for v are taken as exact" in answer["warnings"][-1]
    assert [row["availability"] for row in answer["designs"]] == [None, approx(0.9)]


def test_a_tornado_moves_parameters_by_a_share_and_counts_by_one(write):
    text = PUMPS.replace("$life / 100", "10").replace("n: 2,", "n: 2, p: 0.99,").replace("parallel:", "vote:")
    text = text.replace("[{copies: $n, of: pump}]", "{need: 1, of: [{copies: $n, of: pump}], voter: $p}")
    result = outlast.sweep(write("m.yaml", text), by="10%")

    def down(n=2, p=0.99, life=1000, rest=10, t=0):
        return 1 - p * (1 - (rest / (life + rest)) ** n)

    ends = {"n": (1, 3), "p": (0.989, 0.991), "life": (900, 1100), "rest": (9, 11), "t": (450, 550)}
    assert [bar.name for bar in result.tornado] == list(ends)
    for bar in result.tornado:
        assert (bar.down.value, bar.up.value) == approx(ends[bar.name])
        assert (bar.down.figure, bar.up.figure) == approx([down(**{bar.name: end}) for end in ends[bar.name]])
    assert pickle.loads(pickle.dumps(result)) == result


def test_without_parameters_a_tornado_moves_the_parts():
    parts = Component("a", rate=0.001), Component("b", life=Weibull(200, 2)), Component("c", reliability=0.9)
    result = outlast.sweep(Model(series(*copies(parts[0], 2), *parts[1:]), mission_time=100))

    def lost(a=1, b=1, c=0.1):
        return 1 - math.exp(-0.2 / a - (0.5 / b) ** 2) * (1 - c)

    assert (result.figure, result.base) == ("unreliability", approx(lost()))
    assert [(bar.name, bar.down.figure, bar.up.figure) for bar in result.tornado] == [
        (name, approx(lost(**{name: low})), approx(lost(**{name: high})))
        for name, low, high in (("b", 0.8, 1.2), ("a", 0.8, 1.2), ("c", 0.08, 0.12))
    ]
    life, repair = outlast.sweep(Component("a", mttf=90, repair_rate=0.1), by=0.5).tornado
    assert (life.kind, life.down.figure, repair.kind, repair.up.figure) == approx(("life", 10 / 55, "repair", 15 / 105))


@pytest.mark.parametrize("lang", ["en", "ru"])
@pytest.mark.parametrize("command", ["compare m.yaml m.yaml", "sweep m.yaml", "sweep m.yaml --vary life=0,1d,2yr"])
def test_each_study_has_a_report_with_a_picture(write, cli, tmp_path, command, lang):
    write("m.yaml", "title: <b>x</b>\n" + PUMPS)
    cli(*command.split(), "--lang", lang, *(f"--report=r.{kind}" for kind in ("html", "docx", "xlsx")))
    page = (tmp_path / "r.html").read_text("utf-8")
    assert "<svg" in page
    assert "<b>x" not in page
    assert ("Unavailability" in page) == (lang == "en")


def test_only_values_that_cannot_be_told_from_the_lowest_are_called_its_rivals(write, cli):
    pump = f"{{life: 'weibull:scale=100,shape={NEARLY_ONE}', mttr: 1}}"
    write("m.yaml", f"components: {{p: {pump}}}\nsystem: {{standby: {{of: {{copies: 2, of: p}}}}}}")
    said = cli("sweep", "m.yaml", "--vary", "p.mttr=400,10.5,10,600 min").text
    assert "it may as well be lowest at 600 min." in said


def test_a_mission_that_is_almost_surely_lost_keeps_the_digits_of_its_differences():
    result = outlast.sweep(Component("a", mttf=1), times=100)
    assert result.tornado[0].up.difference.value == approx(math.exp(-100) - math.exp(-100 / 1.2), abs=0)
    assert "almost surely lost" in result.warnings[0]


def test_an_override_of_designs_in_different_units_is_warned_of_and_so_is_the_design_that_lacks_a_price(cli, write):
    hours = write("hours.yaml", "components: {a: {mttf: 1000, mttr: 5, cost: 9}}\nsystem: a")
    parts = "{a: {mttf: 90, mttr: 1}, b: {mttf: 90, mttr: 1, cost: 1}}"
    days = write("days.yaml", f"time_unit: d\ncomponents: {parts}\nsystem: {{series: [a, b]}}")
    warnings = cli("compare", hours, days, "--set", "a.mttr=20", "--json").json["warnings"]
    assert "different units of time" in warnings[0]
    assert any(text.startswith("days: The purchase cost leaves out") for text in warnings)
