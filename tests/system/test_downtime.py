"""Who causes the down time of a repaired system. Expected values are formulas, or other solutions."""

from dataclasses import replace
from pathlib import Path

import pytest
from plants import random_plant
from pytest import approx

from outlast import (
    CommonCause,
    Component,
    Exponential,
    Model,
    RepairPolicy,
    Weibull,
    analyze,
    copies,
    load,
    parallel,
    series,
    simulate,
    standby,
    vote,
)
from outlast.model.block import rebuilt
from outlast.report.language import language
from outlast.report.pages import document_of
from outlast.solvers import perfect_parts
from outlast.solvers.protocol import SIMULATION
from outlast.solvers.selection import preferring

CASES = Path(__file__).with_name("cases")
DEMO = Path(__file__).parents[2] / "examples/pumping-station/station.yaml"


def blamed(model):
    return analyze(model, 1, only="importance")


def shares(rows, key="criticality"):
    return {row.component: getattr(row, key) for row in rows}


def findings(analysis):
    return [language("en").say(text) for text in document_of(analysis).findings]


def without(model, names):
    def perfect(block):
        is_named = isinstance(block, Component) and {block.name, block.name.partition("#")[0]} & set(names)
        return Component(block.name.replace("#", " ") + " perfect", rate=0) if is_named else block

    return replace(model, system=rebuilt([model.system], perfect)[model.system])


def unavailability(model):
    return analyze(model, 1, only="availability").unavailability


def test_a_slow_transformer_is_blamed_and_not_the_pumps_that_fail_more_often():
    found, pump, transformer = analyze(load(CASES / "rank.yaml")), 4 / 8004, 1000 / 201_000
    total = 1 - (1 - pump**2) * (1 - transformer)
    assert shares(found.downtime_importance) == approx(
        {"transformer": 1 - pump**2 / total, "pump#1": 1 - transformer / total, "pump#2": 1 - transformer / total}
    )
    by_pumps, by_transformer = 2 * pump / 8004 * (1 - transformer), (1 - pump**2) / 201_000
    assert shares(found.downtime_by_type, "outages")["pump"] == approx(by_pumps / (by_pumps + by_transformer))
    said = findings(found)
    assert said[0].startswith("With repair the long-run availability")
    assert '"transformer" causes the most down time' in next(text for text in said if '"' in text)


def test_in_the_pumping_station_the_valve_causes_half_of_the_down_time_and_power_little():
    found = analyze(load(DEMO))
    assert shares(found.downtime_importance)["valve"] == approx(0.5, abs=0.03)
    assert shares(found.downtime_by_block)["power"] < 0.04
    assert all("repair" in text for text in findings(found) if "power" in text or "mean time" in text)


@pytest.mark.parametrize("seed", [seed for seed in range(24) if seed % 12 != 11])
def test_criticality_is_what_goes_when_the_system_is_solved_with_the_part_perfect(seed, monkeypatch):
    monkeypatch.setattr(perfect_parts, "_EFFORT", 1e9)
    model = random_plant(seed)
    found, total = blamed(model), unavailability(model)
    for row in (*found.downtime_importance, *found.downtime_by_type):
        if row.component.startswith("c"):
            assert row.criticality == approx(1 - unavailability(without(model, [row.component])) / total, abs=1e-7)


@pytest.mark.parametrize("seed", [0, 2, 4, 5, 6, 8, 10, 13, 16, 17])
def test_a_simulation_finds_the_shares_that_the_chain_does(seed):
    exact = blamed(model := random_plant(seed))
    with preferring(SIMULATION):
        played = blamed(model)
    assert shares(played.downtime_by_type) == approx(shares(exact.downtime_by_type), abs=0.06)
    assert shares(played.downtime_by_type, "outages") == approx(shares(exact.downtime_by_type, "outages"), abs=0.01)
    assert played.downtime_spent_on == approx(exact.downtime_spent_on, abs=0.03)
    assert sum(row.outages for row in exact.downtime_importance) == approx(1)


def test_a_member_of_a_common_cause_group_is_spared_the_shared_failures_too():
    group = CommonCause(members=("u",), model="beta", beta=0.1)
    found = blamed(Model(vote(2, copies(Component("u", mttf=1000, mttr=10), 3)), common_cause=(group,)))
    own, shared = 9 / 1009, 1 / 1001
    total = shared + (1 - shared) * (3 * own**2 - 2 * own**3)
    assert shares(found.downtime_importance)["u#1"] == approx(1 - (shared + (1 - shared) * own**2) / total)
    assert shares(found.downtime_importance)["[u#1, u#2, u#3]"] == approx(1 - (3 * own**2 - 2 * own**3) / total)
    assert shares(found.downtime_by_type)["u"] == approx(1)


def test_a_part_that_only_keeps_the_crew_busy_is_blamed_for_the_waiting():
    lamps = parallel(Component("lamp", mttf=300, mttr=60), Component("daylight", rate=0))
    model = Model(series(Component("pump", mttf=1000, mttr=5), lamps), repair=RepairPolicy(crews=1))
    expected = 1 - (5 / 1005) / unavailability(model)
    assert shares(blamed(model).downtime_importance)["lamp"] == approx(expected)
    with preferring(SIMULATION):
        assert shares(blamed(model).downtime_importance)["lamp"] == approx(expected, abs=0.02)


def test_outages_too_rare_for_plain_runs_are_shared_out_by_forced_ones():
    def trains(life):
        train = series(Component("a", life=life(1e5), mttr=30), Component("b", life=life(1e5), mttr=10))
        return Model(standby(copies(train, 3), dormancy=0.5))

    exact, forced = blamed(trains(Exponential)), blamed(trains(lambda mean: Weibull(mean, 1.0001)))
    assert forced.methods["downtime_by_type"] == "simulated"
    assert shares(forced.downtime_by_type) == approx(shares(exact.downtime_by_type), abs=0.03)
    assert shares(forced.downtime_by_type, "outages") == approx(shares(exact.downtime_by_type, "outages"), abs=0.04)


def test_in_a_series_the_time_is_spent_as_a_long_simulation_spends_it():
    tested = Component("trip", mttf=4e4, mttr=20, test_interval=500, test_duration=2)
    model = Model(series(tested, Component("pump", mttf=5000, mttr=12, call_out=8)))
    played = simulate(model, 5e6, runs=100).downtime
    expected = {activity: time / sum(played.values()) for activity, time in played.items()}
    assert blamed(model).downtime_spent_on == approx(expected, abs=0.01)


def test_an_outage_that_takes_two_parts_is_shared_equally_between_what_they_are_doing():
    pair = parallel(Component("a", mttf=1e4, mttr=0, call_out=100), Component("b", mttf=1e4, mttr=100))
    found = blamed(series(pair, Component("c", mttf=1e4, mttr=1 / 1.01**2)))
    assert found.downtime_spent_on["call_out"] == approx(0.25, abs=1e-3)


def test_planned_stops_are_told_apart_where_the_long_run_is_simulated():
    belt = Component("belt", life=Weibull(1e5, 3), mttr=10, replace_every=1000, replace_time=4)
    found = analyze(series(belt, Component("motor", mttf=1e4, mttr=10)), 100)
    assert found.downtime_spent_on["replacement"] == approx(0.8, abs=0.01)
    assert any(text.startswith("Planned stops cause 80% of its down time, or 35 h a year") for text in findings(found))


def test_a_mission_that_is_all_but_lost_is_no_finding():
    said = " ".join(findings(analyze(series(copies(Component("a", mttf=100, mttr=1), 2)), 1250)))
    assert "e-11" not in said
    assert "limits it most" not in said
    assert "all but sure to fail" in said


def test_a_chain_too_large_to_solve_for_every_part_says_so(monkeypatch):
    monkeypatch.setattr(perfect_parts, "_EFFORT", 0)
    parts = [Component(name, mttf=100, mttr=mttr) for name, mttr in (("a", 1), ("b", 3))]
    found = blamed(Model(series(parts), repair=RepairPolicy(crews=1)))
    assert "first order" in found.warnings[-1]
    assert shares(found.downtime_importance) == approx({"a": 0.25, "b": 0.75}, abs=0.02)


def test_like_members_that_return_to_the_primary_are_told_apart():
    model = Model(standby(copies(Component("pump", mttf=1000, mttr=20), 2), switch=0.9, return_to_primary=True))
    found, total = shares(blamed(model).downtime_importance), unavailability(model)
    assert found["pump#1"] == 1
    assert found["pump#2"] == approx(1 - unavailability(without(model, ["pump#2"])) / total)
    assert found["pump#2"] < 0.5


def test_a_failure_during_the_planned_stop_of_its_partner_is_put_down_to_the_stop():
    stopped = Component("a", life=Weibull(5e4, 2), mttr=10, replace_every=1000, replace_time=100)
    said = findings(analyze(parallel(stopped, Component("b", mttf=5000, mttr=50)), 100))
    assert any(text.startswith("Planned stops cause 99.99") for text in said)
    assert any(text.startswith("Without the planned stops it has 8.3") for text in said)  # 50 * 10 / (50 + 10)


def test_parts_that_rest_while_the_system_is_down_are_blamed_exactly_whatever_their_laws():
    worn = Component("c", life=Weibull(1000, 1.0001), mttr=10)
    parts = [Component("a", mttf=100, mttr=100), Component("b", mttf=200, mttr=50), worn]
    found = blamed(Model(series(parts), repair=RepairPolicy(while_down="stop")))
    assert shares(found.downtime_importance)["a"] == approx(1 - (0.26 / 1.26) / (1.26 / 2.26), rel=1e-4)


def test_a_lost_mission_ranks_no_part_even_if_its_reliability_is_not_asked_for():
    found = analyze(series(copies(Component("a", mttf=100, mttr=1), 2)), 1250, only="importance")
    assert not any("limits it most" in text for text in findings(found))


def test_a_chain_too_large_to_itemise_is_shared_out_by_forced_failures(monkeypatch):
    parts = [Component(name, mttf=1e6, mttr=mttr) for name, mttr in zip("abcd", (1, 1, 2, 2), strict=True)]
    model = Model(series(parallel(parts[:2]), parallel(parts[2:])), repair=RepairPolicy(crews=1))
    exact = blamed(model)
    monkeypatch.setattr("outlast.solvers.ctmc.accounts.MOST_ITEMISED", 2)
    found = blamed(model)
    assert found.methods["downtime_importance"] == "simulated"
    assert shares(found.downtime_importance) == approx(shares(exact.downtime_importance), abs=0.03)
