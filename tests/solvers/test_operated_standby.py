"""Standby as a plant has it: known figures, lives without repair, the short cuts, and the lumping of like blocks."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats
from scipy.linalg import expm

from outlast import (
    CommonCause,
    Component,
    Exponential,
    Fixed,
    Gamma,
    Model,
    RepairPolicy,
    Weibull,
    analyze,
    copies,
    fails_when,
    network,
    parallel,
    series,
    standby,
    state_graph,
    vote,
)
from outlast._base.errors import LimitError
from outlast.model.model import operated_system
from outlast.solvers.ctmc.dynamic import DynamicAutomaton
from outlast.solvers.ctmc.generation import generate
from outlast.solvers.protocol import SIMULATION
from outlast.solvers.selection import preferring


def life(block, time=1.0):
    return analyze(block, time, only="reliability,mttf")


def states(model):
    return len(generate(operated_system(model), model.repair, 100_000).chain)


def test_four_units_with_a_common_cause_that_one_crew_repairs_separately():
    group = CommonCause(("u",), model="beta", beta=0.1, repair="separately")
    system = vote(3, copies(Component("u", mttf=10_000, mttr=24), 4))
    model = Model(system, common_cause=(group,), repair=RepairPolicy(crews=1))
    assert analyze(model, 1, only="availability").unavailability == approx(7.78e-4, abs=5e-7)
    assert states(model) == 5


def test_a_train_that_may_not_start():
    train = series(Component("engine", mttf=1e5, mttr=20, start=0.9), Component("alternator", mttf=1e5, mttr=20))
    found = analyze(standby(Component("grid", mttf=5000, mttr=4), train), 1, only="availability")
    assert found.unavailability == approx(6.8172e-6, abs=5e-11)


def test_a_generator_that_hands_back_to_the_grid():
    grid, generator = Component("grid", rate="2/yr", mttr=2), Component("gen", mttf=500, mttr=48, start=0.99)
    found = analyze(standby(grid, generator, return_to_primary=True), 1, only="availability")
    assert found.unavailability == approx(6.17e-6, abs=5e-9)


def test_a_switch_over_ends_during_a_mission_from_the_long_run():
    """A block is up or switching with its spare in hand, the same without, or lost. Until then, repairs are instant."""
    rates = np.array([[-1, 0, 0, 1, 0], [2, -3, 0, 1, 0], [0, 0, -1, 0, 1], [0, 0, 2, -3, 1], [0, 0, 0, 0, 0]])
    own_start, own_down = np.array([2 / 3, 1 / 3, 0, 0, 0]), np.array([0, 1, 0, 1, 1])
    both, up = np.kron(rates, np.eye(5)) + np.kron(np.eye(5), rates), np.kron(own_down, own_down) == 0
    expected = np.kron(own_start, own_start)[up] @ expm(both[up][:, up]).sum(axis=1)
    blocks = (standby(copies(Component(name, rate=1, mttr=1e-7), 2), switch_time=Exponential(0.5)) for name in "ab")
    found = analyze(Model(parallel(blocks), repair=RepairPolicy(crews=1)), 1, only="availability")
    assert found.operational_readiness[0] == approx(expected, rel=1e-5)


# Without repair


def test_a_switch_must_have_lasted_until_it_is_needed():
    found = life(standby(copies(Component("u", rate=1), 2), switch=Component("switch", rate=0.5)))
    assert found.reliability[0] == approx(math.exp(-1) * (1 + (1 - math.exp(-0.5)) / 0.5), rel=1e-10)


def test_a_swing_unit_serves_whichever_block_needs_it_first():
    """The series fails with the second of the failures that come at rate 2."""
    swing = Component("swing", rate=1)
    found = life(series(standby(Component(name, rate=1), swing) for name in "ab"))
    assert found.reliability[0] == approx(stats.poisson.cdf(1, 2), rel=1e-10)


def test_a_block_that_is_down_for_good_keeps_no_claim_on_the_swing_unit():
    """The first failure takes the swing unit. Two then work, and the last of the two to fail ends it."""
    swing = Component("swing", rate=1)
    assert life(parallel(standby(Component(name, rate=1), swing) for name in "ab")).mttf == approx(0.5 + 1.5)


def test_a_spare_goes_to_work_with_those_of_its_parts_that_start():
    engines = parallel(copies(Component("engine", rate=1, start=0.6), 2))
    assert life(standby(Component("main", rate=1), engines)).mttf == approx(1 + 0.36 * 1.5 + 0.48 * 1)


def test_a_spare_that_may_start_in_part_is_not_convolved():
    engines = parallel(copies(Component("engine", life=Fixed(2), start=0.6), 2))
    assert life(standby(Component("main", life=Fixed(1)), engines), 2).reliability[0] == approx(0.84, abs=0.01)


def test_the_starts_of_a_train_and_of_its_block_multiply_in_a_convolution():
    train = series(Component("engine", life=Weibull(2, 2), start=0.9), Component("pump", life=Weibull(2, 2)), start=0.8)
    found = life(standby(Component("main", life=Gamma(3, 1)), train, start=0.7))
    assert found.mttf == approx(3 + 0.9 * 0.8 * 0.7 * math.sqrt(2) * math.gamma(1.5), rel=1e-8)
    assert found.methods["mttf"] == "numerical"


def test_a_convolution_takes_the_rest_of_each_life_at_its_duty():
    def rest(t):
        return math.exp(1 - (1 + 0.5 * t) ** 2)

    found = life(standby(copies(Component("u", life=Weibull(1, 2), age=1, duty=0.5), 2)))
    assert found.mttf == approx(2 * integrate.quad(rest, 0, math.inf)[0], rel=1e-7)


@pytest.mark.parametrize("is_used_outside", [False, True])
def test_a_support_of_every_member_is_in_series_with_an_ageing_block(is_used_outside):
    water = standby(copies(Component("water", life=Gamma(2, 1)), 2))
    block = standby(series(pump, water) for pump in copies(Component("pump", life=Gamma(1.5, 1)), 2))
    found = life(series(block, water) if is_used_outside else block, 2.5)
    assert found.reliability[0] == approx(stats.gamma.sf(2.5, 3) * stats.gamma.sf(2.5, 4), rel=1e-8)
    assert found.methods["reliability"] == "numerical"


def test_a_support_of_only_some_members_is_not_taken_out():
    """The water is lost at 1, and both trains that need it with it. The third then lasts for 2."""
    water = Component("water", life=Fixed(1))
    trains = [series(pump, water) for pump in copies(Component("pump", life=Fixed(5)), 2)]
    assert life(standby(trains, Component("diesel", life=Fixed(2)))).mttf == approx(3, rel=0.01)


def test_members_that_share_a_switch_are_not_convolved():
    """The switch is sound or not for both, so the number of lives is 2 or 4, and never 3."""
    switch = Component("switch", probability=0.5)
    pairs = [standby(copies(Component(name, life=Fixed(1)), 2), switch=switch) for name in "ab"]
    assert life(standby(pairs), [2.5, 3.5]).reliability == approx([0.5, 0.5], abs=0.01)


def test_a_gate_that_is_safe_for_good_is_not_failed_by_a_failure_to_start():
    gate = fails_when("priority_and", Component("early", life=Fixed(9)), Component("late", life=Fixed(1)))
    block = standby(Component("main", life=Fixed(2)), gate, dormancy=1, start=0.5)
    assert life(block, 3).reliability[0] == approx(1, abs=0.01)


def test_a_repaired_pair_waits_for_its_own_call_out():
    def first_failure(own, policy):
        pair = standby(copies(Component("u", life=Weibull(20, 2), mttr=2, call_out=own), 2))
        found = analyze(Model(pair, repair=RepairPolicy(call_out=policy)), 50, only="reliability")
        return found.unreliability_with_repair[0]

    assert first_failure(3, 9) == approx(first_failure(None, 3), rel=1e-9)
    assert first_failure(3, 9) < 0.5 * first_failure(None, 9)


# Lumping


def test_like_trains_are_lumped():
    """Each train that is out has one of its two parts in repair."""
    train = series(Component("engine", mttf=60, mttr=20), Component("pump", mttf=120, mttr=10))
    assert states(Model(standby(copies(train, 8)))) == sum(out + 1 for out in range(9))


def test_like_blocks_that_share_a_swing_unit_are_lumped():
    swing = Component("swing", mttf=100, mttr=5)
    assert states(Model(series(standby(pump, swing) for pump in copies(Component("pump", mttf=100, mttr=5), 10)))) == 22


def _supported(units):
    water = Component("water", mttf=30, mttr=2)
    return standby((series(unit, water) for unit in units), dormancy=0.5, switch=0.8)


_ARRANGEMENTS = {
    "in turn": lambda units: standby(units, dormancy=0.5),
    "back to the first": lambda units: standby(units, dormancy=0.5, return_to_primary=True),
    "around another": lambda units: standby(
        units[0], Component("x", mttf=4, mttr=3), units[1:], return_to_primary=True
    ),
    "supported": _supported,
    "in a vote": lambda units: vote(3, units[0], Component("x", mttf=4, mttr=3), units[1:]),
}


@pytest.mark.parametrize("crews", [None, 1])
@pytest.mark.parametrize("coverage", [None, 0.5])
@pytest.mark.parametrize("arrangement", _ARRANGEMENTS)
def test_lumping_changes_no_figure(arrangement, coverage, crews):
    """Members that differ in the tenth digit are not lumped."""

    def figures(spread):
        units = [Component(f"u{i}", mttf=9 + i * spread, mttr=3, start=0.8, coverage=coverage) for i in range(3)]
        groups = (CommonCause(("u0", "x", "u1", "u2"), model="beta", beta=0.2, repair="separately"),)
        model = Model(
            _ARRANGEMENTS[arrangement](units),
            repair=RepairPolicy(crews=crews),
            common_cause=groups if arrangement == "in a vote" else (),
        )
        found = analyze(model, 5, only="availability")
        assert found.methods["unavailability"] != "simulated"
        return found.unavailability, found.failure_frequency, *found.point_unavailability

    assert figures(0) == approx(figures(1e-9), rel=1e-7)


def test_a_module_that_is_bound_to_be_too_large_is_not_searched(monkeypatch):
    water = Component("water", mttf=5000, mttr=4)
    pairs = (copies(Component(f"pump {i}", mttf=300 + i, mttr=8), 2) for i in range(10))
    system = series(standby(series(pump, water) for pump in pair) for pair in pairs)
    monkeypatch.setattr(DynamicAutomaton, "moves", None)
    with pytest.raises(LimitError, match="too intricate"):
        states(Model(system))


def test_the_long_run_of_a_simulation_depends_on_each_switch_over_that_came_before():
    """Two members fail for good, one after the other. The last, which is repaired, is reached by two switch-overs."""
    block = standby(copies(Component("old", mttf=10), 2), Component("new", mttf=30, mttr=10), switch=0.5)
    with preferring(SIMULATION):
        found = analyze(block, 10, only="availability", confidence=1 - 1e-6)
    low, high = found.bounds["availability"].low, found.bounds["availability"].high
    assert low < 0.5**2 * 0.75 < high < 0.5 * 0.75


def test_a_simulated_life_ends_though_a_state_graph_goes_round_its_up_states_for_ever():
    moves = [("new", "broken", 1), ("new", "left", 1), ("left", "right", 1), ("right", "left", 1)]
    block = standby(Component("first", mttf=1), state_graph(moves, start="new", up=["new", "left", "right"]))
    with preferring(SIMULATION):
        assert analyze(block, 50, only="reliability").reliability[0] == approx(0.5, abs=0.004)


@pytest.mark.parametrize("reserve", [2, 500])
def test_no_reserve_keeps_up_for_good_a_block_that_is_never_repaired(reserve):
    block = standby(copies(Component("unit", mttf=1000), 2), reserve=reserve)
    assert analyze(block, 1000, only="availability").unavailability == approx(1)


def test_a_swing_train_is_one_unit_however_it_is_written():
    a, b = (Component(name, mttf=1000, mttr=100) for name in "ab")
    pump, motor = (Component(name, mttf=50_000, mttr=10) for name in ("pump", "motor"))

    def down(first, second):
        return analyze(series(standby(a, first), standby(b, second)), 1, only="availability").unavailability

    train = series(pump, motor)
    assert down(train, train) == approx((1 / 11) ** 2, rel=0.01)
    assert down(series(pump, motor), series(series(motor), pump)) == approx(down(train, train))
    assert down(series(pump), parallel(pump)) == approx(down(pump, pump))


def test_a_failure_to_start_falls_on_what_a_network_cannot_run_without():
    grid = Component("grid", mttf=1000, mttr=10)
    engine, frame = Component("engine", mttf=1000, mttr=1), Component("frame", mttf=1e6, mttr=1000)
    first, second = (
        analyze(standby(grid, series(spare, start=0.9), return_to_primary=True), 1).unavailability
        for spare in (series(engine, frame), network([("s", "x", engine), ("x", "t", frame)], "st"))
    )
    assert first == approx(second)


@pytest.mark.parametrize(
    "keys",
    [
        {"rate": 1e-5, "mttr": 8, "test_interval": 168, "test_coverage": 0.6, "full_test_interval": 87_360},
        {"life": Weibull(1000, 3), "mttr": 10, "replace_every": 100, "first_replacement": 5000},
    ],
    ids=["full test", "late first replacement"],
)
def test_a_simulation_reaches_the_long_run_of_a_slow_calendar(keys):
    """Deep failures lie for half of ten years. A life that is cut at a tenth of its scale fails once in 1000 times."""
    hidden = 0.4e-5 * 87_360
    right = 1 + math.expm1(-hidden) / hidden if "rate" in keys else 1e-3 * 10 / 100
    with preferring(SIMULATION):
        assert analyze(Component("unit", **keys), 1, only="availability").unavailability == approx(right, rel=0.1)
