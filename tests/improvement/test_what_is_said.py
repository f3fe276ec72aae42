"""The costs and the sentences of the advice, and its limit of work."""

import math

import pytest
from pytest import approx

from outlast import Component, Model, improve, load, parallel, series
from outlast.improvement import long_runs
from outlast.model.repair import RepairPolicy

PUMP = "mission_time: 5 yr\nrepair: {downtime_cost: 10}\ncomponents: {p: {mttf: 1000, mttr: 50, cost: 90}}\nsystem: p"
TRAINS = """mission_time: 1000
components: {seal: {mttf: 3000, mttr: 10, cost: 1}}
system: {standby: {of: [{copies: 2, of: {series: [{copies: 2, of: seal}]}}]}}
"""


def said(run):
    return " ".join(run.text.split())


@pytest.mark.parametrize("gate", ["{and: [a, {not: b}]}", "{xor: [a, b]}"])
def test_a_gate_with_no_life_is_left_without_a_cold_spare(gate, write):
    parts = "{a: {mttf: 2000, cost: 500}, b: {mttf: 5000, cost: 300}, c: {mttf: 9000, cost: 100}}"
    path = write("m.yaml", f"components: {parts}\nsystem: {{fails_when: {{or: [{gate}, c]}}}}")
    result = improve(load(path), 2000, budget=1050, spare="cold", max_spares=1)
    assert "c" in [row.of for row in result.plan.additions]
    assert any("were not tried: it has no life law" in warning for warning in result.warnings)


@pytest.mark.parametrize("budget", [16_000, 40_000, 80_000, 200_000])
def test_the_cost_of_a_plan_has_every_further_test(budget):
    valve = Component("v", rate=1e-5, mttr=8, test_interval=8760, test_cost=1000, cost=2000)
    result = improve(series(valve, Component("w", rate=1e-9, mttr=1)), 87600, goal="availability", budget=budget)
    valves = [part for part in result.model.components.values() if part.test_interval]
    cost = 2000 * (len(valves) - 1) + sum(1000 * 87600 / part.test_interval for part in valves) - 10_000
    assert len(valves) > 1
    assert result.plan.cost == approx(cost)
    assert cost <= budget
    assert math.fsum(row.cost for row in (*result.plan.additions, *result.plan.changes)) == approx(cost)


def test_a_cold_spare_that_leads_the_table_is_named(cli, write):
    write("m.yaml", PUMP)
    text = said(cli("improve", "m.yaml", "--goal", "availability"))
    assert 'With them, the best buy is a spare (cold) beside "p"' in text


def test_a_proof_names_its_conditions(cli, write):
    write("m.yaml", PUMP)
    assert "that meets the target costs less" in said(cli("improve", "m.yaml", "--goal", "cost", "--target", 0.99))
    assert "within the budget costs less" in said(cli("improve", "m.yaml", "--goal", "cost", "--budget", 100))


def test_an_availability_is_not_rounded_up_to_one(cli, write):
    write("m.yaml", "components: {p: {mttf: 1e6, mttr: 10, cost: 1}}\nsystem: p")
    assert "to 1 − 1e-20" in said(cli("improve", "m.yaml", "--goal", "availability", "--budget", 3))


def test_places_are_named_where_only_some_copies_get_a_spare(cli, write):
    write("m.yaml", TRAINS)
    for goal in ("reliability", "availability"):
        assert "seal#1, seal#3" in said(cli("improve", "m.yaml", "--goal", goal))


def test_chains_that_are_dear_to_solve_count_for_more(monkeypatch):
    states, counted = [], long_runs._effort_of
    monkeypatch.setattr(long_runs, "_effort_of", lambda own: states.append(getattr(own, "states", 0)) or counted(own))
    keys = [("a", 20000, 20, 250), ("b", 300, 5, 1500), ("c", 3000, 5, 250)]
    a, b, c = (Component(name, mttf=mttf, mttr=mttr, cost=cost) for name, mttf, mttr, cost in keys)
    model = Model(parallel(series(a, b), c), repair=RepairPolicy(crews=1, order="shared", standing_crew_cost=0.02))
    improve(model, 26280, goal="availability", budget=14763, max_spares=2)
    assert sum(1500 < count < 4500 for count in states) <= 10  # each takes about half a second
