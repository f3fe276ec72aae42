"""Each rule of standby, common cause and crews against a chain that is written out here, for both engines.

A case gives a model, the first state, the moves from each state as (target, rate), and which states are down.
"""

from typing import NamedTuple

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import expm

from outlast import (
    CommonCause,
    Component,
    Exponential,
    Model,
    RepairPolicy,
    analyze,
    copies,
    fails_when,
    parallel,
    series,
    standby,
)
from outlast.solvers.protocol import SIMULATION
from outlast.solvers.selection import preferring

TIME = 9.0
A, B, C = 0.11, 0.17, 0.07
"""Rates of failure."""
M, N, R = 0.5, 0.3, 0.2
"""Rates of repair."""
S = 0.7


class Case(NamedTuple):
    model: Model
    first: object
    moves: object
    is_down: object


def generator_of(first, moves, jumps=lambda state: []):
    states, entries = [first], []
    for state in states:
        for target, rate in [*moves(state), *((target, None) for target in jumps(state))]:
            if rate != 0 and target not in states:
                states.append(target)
            if rate:
                entries.append((states.index(state), states.index(target), rate))
    generator = np.zeros((len(states), len(states)))
    for source, target, rate in entries:
        generator[source, target] += rate
        generator[source, source] -= rate
    return states, generator


def stationary(change):
    return np.linalg.lstsq(np.vstack([change.T, np.ones(len(change))]), np.eye(len(change) + 1)[-1], rcond=None)[0]


def figures_of(case):
    states, generator = generator_of(case.first, case.moves)
    down = np.array([bool(case.is_down(state)) for state in states])
    limit, inner = stationary(generator), generator[~down][:, ~down]
    return {
        "unavailability": limit[down].sum(),
        "failure_frequency": limit[~down] @ generator[~down][:, down].sum(axis=1),
        "point_unavailability": expm(TIME * generator)[0, down].sum(),
        "unreliability_with_repair": 1 - expm(TIME * inner)[0].sum(),
        "mttf_with_repair": -np.linalg.inv(inner)[0].sum(),
    }


def check(model, expected, engine):
    if engine == "chain":
        found = analyze(model, TIME, only="availability,reliability,mttf")
        for name, value in expected.items():
            assert np.ravel(getattr(found, name))[0] == approx(value, rel=1e-8), name
            assert found.methods[name] != "simulated"
        return
    with preferring(SIMULATION):
        found = analyze(model, TIME, only="availability,reliability,mttf", confidence=1 - 1e-6)
    for name, value in expected.items():
        low, high = np.ravel([found.bounds[name].low, found.bounds[name].high])
        assert low < value < high < 1.25 * low, name


def unit(name, rate, repair, **keys):
    return Component(name, rate=rate, repair_rate=repair, **keys)


def return_to_primary():
    table = {
        "grid": [("generator", A * S), ("none", A * (1 - S))],
        "generator": [("grid", M), ("none", B)],
        "none": [("grid alone", M), ("generator", N)],
        "grid alone": [("grid", N), ("none", A)],
    }
    block = standby(unit("grid", A, M), unit("generator", B, N, start=S), return_to_primary=True)
    return Case(Model(block), "grid", table.get, lambda state: state == "none")


def switch_part():
    """A state is the number of pumps out, whether one works, and the state of the switch."""
    seen = 0.4

    def moves(state):
        out, works, switch = state
        if works and out == 0:
            yield ((1, True, "sound") if switch == "sound" else (1, False, "found")), A
        if works and out == 1:
            yield (2, False, switch), A
        yield (out - 1, True, switch), out * M
        if switch == "sound":
            yield (out, works, "hidden"), C * (1 - seen)
        if switch == "found":
            yield (out, out < 2, "sound"), R
        else:
            yield (out, works, "found"), C * seen

    block = standby(copies(unit("pump", A, M), 2), switch=unit("switch", C, R, coverage=seen))
    return Case(Model(block), (0, True, "sound"), moves, lambda state: not state[1])


def switch_time():
    """A state is the number out, and whether a switch-over is under way. A member that is back needs none."""

    def moves(state):
        out, switching = state
        yield (out + 1, switching or out == 0), A * (out < 2)
        yield (out - 1, switching), out * M
        yield (out, False), switching * 0.8

    block = standby(copies(unit("pump", A, M), 2), switch_time=Exponential(rate=0.8))
    return Case(Model(block), (0, False), moves, lambda state: state[0] == 2 or state[1])


def support_system():
    """The water runs whether the trains do or not, and is never started. When it is back, so is a train."""

    def moves(state):
        out, water = state
        if water and out == 0:
            yield from (((1, True), A * S), ((2, True), A * (1 - S)))
        yield (2, True), A * (water and out == 1)
        yield (out - 1, water), out * M
        yield (out, not water), C if water else R

    water = unit("water", C, R, start=0.5)
    block = standby(series(pump, water) for pump in copies(unit("pump", A, M, start=S), 2))
    return Case(Model(block), (0, True), moves, lambda state: state[0] == 2 or not state[1])


def swing_unit():
    """A state is the blocks that are short, longest first, and whom the swing unit works for, or "idle" or "out"."""
    rates = {"x": (A, M), "y": (B, N), "z": (C, R)}

    def called(short, rate):
        if not short:
            return [(((), "idle"), rate)]
        return [((short[1:], short[0]), rate * S), ((short, "out"), rate * (1 - S))]

    def moves(state):
        short, swing = state
        for name, (failure, repair) in rates.items():
            if name == swing:
                yield from called(short, repair)
                yield ((*short, name), "out"), B
            elif name in short:
                yield (tuple(other for other in short if other != name), swing), repair
            elif swing == "idle":
                yield from called((name,), failure)
            else:
                yield ((*short, name), swing), failure
        if swing == "out":
            yield ((short[1:], short[0]) if short else ((), "idle")), M

    swing = unit("swing", B, M, start=S)
    x, y, z = (standby(unit(name, *own), swing) for name, own in rates.items())
    return Case(Model(series(x, parallel(y, z))), ((), "idle"), moves, lambda s: "x" in s[0] or {"y", "z"} <= set(s[0]))


def partial_start():
    """A state is whether the main unit is sound, and how many of the two spare engines are."""

    def moves(state):
        main, engines = state
        if main:
            starting = {0: [1], 1: [1 - S, S], 2: [(1 - S) ** 2, 2 * S * (1 - S), S**2]}[engines]
            yield from (((False, count), A * chance) for count, chance in enumerate(starting))
        else:
            yield from (((True, engines), M), ((False, engines - 1), engines * B))
        yield (main, engines + 1), (2 - engines) * N

    engines = parallel(copies(unit("engine", B, N, start=S), 2))
    block = standby(unit("main", A, M), engines, return_to_primary=True)
    return Case(Model(block), (True, 2), moves, lambda state: state == (False, 0))


def start_of_a_train_and_of_the_block():
    """Two trials, each put down to the engine or the pump by their rates. A state is the set of parts that are out."""
    rates = {"main": (A, M), "engine": (B, N), "pump": (C, R)}

    def trial(start):
        return [(set(), start), ({"engine"}, (1 - start) * B / (B + C)), ({"pump"}, (1 - start) * C / (B + C))]

    def moves(out):
        yield from ((out - {name}, rates[name][1]) for name in out)
        if not out:
            yield from ((frozenset({"main"} | x | y), A * p * q) for x, p in trial(S) for y, q in trial(0.6))
        elif "main" not in out:
            yield out | {"main"}, A
        elif len(out) == 1:
            yield from ((out | {"engine"}, B), (out | {"pump"}, C))

    main, engine, pump = (unit(name, *own) for name, own in rates.items())
    block = standby(main, series(engine, pump, start=S), start=0.6, return_to_primary=True)
    return Case(Model(block), frozenset(), moves, lambda out: "main" in out and len(out) > 1)


def hidden_in_a_train(evident=False):
    """A state is whether the grid is up, and that of the warm engine. A call finds a hidden failure."""
    seen, dormancy = 0.3, 0.5

    def moves(state):
        grid, engine = state
        yield ((False, "found" if engine == "hidden" else engine), A) if grid else ((True, engine), M)
        if engine == "sound":
            rate, share = (B * dormancy, seen) if grid else (B, 1 if evident else seen)
            yield from (((grid, "found"), rate * share), ((grid, "hidden"), rate * (1 - share)))
        else:
            yield ((grid, "found"), B * seen) if engine == "hidden" else ((grid, "sound"), N)

    train = series(unit("engine", B, N, coverage=seen, evident_when_working=evident), Component("shaft", rate=0))
    block = standby(unit("grid", A, M), train, dormancy=dormancy, return_to_primary=True)
    return Case(Model(block), (True, "sound"), moves, lambda state: not state[0] and state[1] != "sound")


def evident_when_working():
    return hidden_in_a_train(evident=True)


def hidden_failure_anywhere_in_the_line():
    """A state is the one that works and those that wait, in order, as "s" for sound and "h" for hidden."""
    seen = 0.3

    def without(state, place):
        rest = state[:place] + state[place + 1 :]
        return rest if place else rest.lstrip("h")

    def moves(state):
        for place, own in enumerate(state):
            rate = B * (0.5 if place and own == "s" else 1)
            yield without(state, place), rate * seen
            yield state[:place] + "h" + state[place + 1 :], rate * (1 - seen) * (own == "s")
        yield state + "s", (3 - len(state)) * N

    block = standby(copies(unit("pump", B, N, coverage=seen), 3), dormancy=0.5)
    return Case(Model(block), "sss", moves, lambda state: not state.startswith("s"))


def hidden_shared_failure():
    """Either member's monitor reveals it. A state holds the two own failures and the shared one, which share a crew."""
    seen, beta = 0.4, 0.3
    rates = [((1 - beta) * B, (1 - beta) * B * seen)] * 2 + [(beta * B, 2 * B * seen)]

    def moves(state):
        for i, (own, (rate, revealed)) in enumerate(zip(state, rates, strict=True)):
            changes = {
                "s": [("f", rate * seen), ("h", rate * (1 - seen))],
                "h": [("f", revealed)],
                "f": [("s", M / max(state.count("f"), 1))],
            }
            yield from ((state[:i] + new + state[i + 1 :], speed) for new, speed in changes[own])

    model = Model(
        parallel(copies(unit("pump", B, M, coverage=seen), 2)),
        common_cause=(CommonCause(("pump",), model="beta", beta=beta),),
        repair=RepairPolicy(crews=1, order="shared"),
    )
    return Case(model, "sss", moves, lambda state: state[2] != "s" or "s" not in state[:2])


def separate_repair():
    """A state is the line for the one crew. Of two that fail together, the quicker repair goes first."""
    beta, repair = 0.3, {"slow": R, "quick": M}

    def moves(line):
        sound = tuple(name for name in ("quick", "slow") if name not in line)
        yield from (((*line, name), (1 - beta) * B) for name in sound)
        yield (*line, *sound), beta * B
        yield line[1:], repair[line[0]] if line else 0

    model = Model(
        parallel(unit(name, B, rate) for name, rate in repair.items()),
        common_cause=(CommonCause(tuple(repair), model="beta", beta=beta, repair="separately"),),
        repair=RepairPolicy(crews=1),
    )
    return Case(model, (), moves, lambda line: len(line) == 2)


def separate_detection():
    """One draw serves both, so the worse monitor never sees a shared failure that the better one misses."""
    beta, seen = 0.3, (0.7, 0.4)

    def moves(state):
        for i, own in enumerate(state):
            rate = (1 - beta) * B
            changes = {"s": [("f", rate * seen[i]), ("h", rate * (1 - seen[i]))], "h": [("f", rate * seen[i])]}
            yield from ((state[:i] + new + state[i + 1 :], speed) for new, speed in changes.get(own, [("s", M)]))
        for struck, chance in (("ff", 0.4), ("fh", 0.3), ("hh", 0.3)):
            yield "".join(new if own == "s" else own for own, new in zip(state, struck, strict=True)), beta * B * chance

    model = Model(
        parallel(unit(name, B, M, coverage=own) for name, own in zip("ab", seen, strict=True)),
        common_cause=(CommonCause(("a", "b"), model="beta", beta=beta, repair="separately"),),
    )
    return Case(model, "ss", moves, lambda state: "s" not in state)


def trades():
    """A state is the line of each trade, and the part that has its own crew."""
    lines = ({"pump": (A, M), "fan": (B, R)}, {"motor": (B, N), "drive": (C, M)}, {"valve": (C, N)})

    def moves(state):
        for i, (line, rates) in enumerate(zip(state, lines, strict=True)):
            changes = [((*line, name), rate) for name, (rate, _) in rates.items() if name not in line]
            changes += [(line[1:], rates[name][1]) for name in line[:1]]
            yield from (((*state[:i], new, *state[i + 1 :]), rate) for new, rate in changes)

    def is_down(state):
        out = set().union(*state)
        return {"pump", "motor"} <= out or {"fan", "drive", "valve"} <= out

    pump, fan, motor, drive, valve = (
        unit(name, *own, trade=trade)
        for rates, trade in zip(lines, ("mechanical", "electrical", None), strict=True)
        for name, own in rates.items()
    )
    policy = RepairPolicy(crews={"mechanical": 1, "electrical": 1})
    return Case(
        Model(series(parallel(pump, motor), parallel(fan, drive, valve)), repair=policy), ((),) * 3, moves, is_down
    )


def failed_member_before_the_spare_that_does_not_start():
    """One crew. The spare's repair is the quicker, but it joins the line second."""
    table = {
        (): [(("main",), A * S), (("main", "spare"), A * (1 - S))],
        ("main",): [((), R), (("main", "spare"), B)],
        ("main", "spare"): [(("spare",), R)],
        ("spare",): [((), M), (("spare", "main"), A)],
        ("spare", "main"): [(("main",), M)],
    }
    block = standby(unit("main", A, R), unit("spare", B, M, start=S), return_to_primary=True)
    return Case(Model(block, repair=RepairPolicy(crews=1)), (), table.get, lambda line: len(line) == 2)


def repair_of_a_part_that_only_fails_to_start():
    """It has a rate of 0, and yet takes the one crew."""
    table = {
        (): [(("main",), A * S), (("main", "spare"), A * (1 - S))],
        ("main",): [((), R)],
        ("main", "spare"): [(("spare",), R)],
        ("spare",): [((), N), (("spare", "main"), A)],
        ("spare", "main"): [(("main",), N)],
    }
    block = standby(unit("main", A, R), unit("spare", 0, N, start=S), return_to_primary=True)
    return Case(Model(block, repair=RepairPolicy(crews=1)), (), table.get, lambda line: len(line) == 2)


CASES = [
    return_to_primary,
    switch_part,
    switch_time,
    support_system,
    swing_unit,
    partial_start,
    start_of_a_train_and_of_the_block,
    hidden_in_a_train,
    evident_when_working,
    hidden_failure_anywhere_in_the_line,
    hidden_shared_failure,
    separate_repair,
    separate_detection,
    trades,
    failed_member_before_the_spare_that_does_not_start,
    repair_of_a_part_that_only_fails_to_start,
]
both_engines = pytest.mark.parametrize("engine", ["chain", "simulator"])


@both_engines
@pytest.mark.parametrize("rule", CASES, ids=lambda rule: rule.__name__)
def test_a_rule_agrees_with_its_chain(rule, engine):
    case = rule()
    check(case.model, figures_of(case), engine)


@both_engines
def test_a_swing_unit_that_is_back_with_a_primary_fills_the_other_vacancy_without_a_start(engine):
    """y is soon lost for good, and the swing unit works in its place. The water then fails that and x, and no more."""
    water = unit("water", B, M)
    swing = series(unit("swing", 0, R, start=0.5), water)
    x, y = standby(series(Component("x", rate=0), water), swing), standby(Component("y", rate=1), swing)
    check(Model(series(x, y)), {"unavailability": B / (B + M), "failure_frequency": B * M / (B + M)}, engine)


@both_engines
@pytest.mark.parametrize("test_coverage", [1, 0.6])
def test_a_tested_spare(test_coverage, engine):
    """A test every 4 h finds the shallow failures, and every second one the deep ones too. So does a call."""

    def moves(state):
        grid, engine = state
        yield ((False, "sound" if engine == "sound" else "found"), A) if grid else ((True, engine), M)
        if engine == "sound" and grid:
            yield from (((True, "shallow"), B * test_coverage), ((True, "deep"), B * (1 - test_coverage)))
        yield (grid, "found"), B * (engine == "sound" and not grid)
        yield (grid, "sound"), N * (engine == "found")

    states, generator = generator_of((True, "sound"), moves)
    down, size = np.array([not grid and engine != "sound" for grid, engine in states]), len(states)

    def jump(*found):
        return np.eye(size)[[states.index((grid, "found" if own in found else own)) for grid, own in states]]

    def over_a_period(rates):
        """The matrix for 8 h, the time spent in each state, and the matrix for 9 h."""
        both = expm(4 * np.block([[rates, np.eye(size)], [np.zeros((size, 2 * size))]]))
        run, spent = both[:size, :size], both[:size, size:]
        period = run @ jump("shallow") @ run @ jump("shallow", "deep")
        return period, spent + run @ jump("shallow") @ spent, period @ expm(rates)

    period, spent, until_time = over_a_period(generator)
    mean = stationary(period - np.eye(size)) @ spent / 8
    period, spent, until_first = over_a_period(generator * ~down[:, None])
    expected = {
        "unavailability": mean[down].sum(),
        "failure_frequency": mean[~down] @ generator[~down][:, down].sum(axis=1),
        "point_unavailability": until_time[0, down].sum(),
        "unreliability_with_repair": until_first[0, down].sum(),
        "mttf_with_repair": np.linalg.solve((np.eye(size) - period)[~down][:, ~down], spent[~down] @ ~down)[0],
    }
    tests = {"test_interval": 4} | (
        {"test_coverage": test_coverage, "full_test_interval": 8} if test_coverage < 1 else {}
    )
    spare = unit("engine", B, N, evident_when_working=True, **tests)
    check(Model(standby(unit("grid", A, M), spare, dormancy=1, return_to_primary=True)), expected, engine)


@both_engines
def test_blocks_that_fall_short_together_are_in_order_for_a_priority_gate(engine):
    """The water fails both blocks and their swing unit at a stroke, and nothing else can fail."""
    water = unit("water", B, M)
    x, y, swing = (series(Component(name, rate=0), water) for name in ("x", "y", "swing"))
    gate = fails_when("priority_and", standby(x, swing), standby(y, swing))
    check(Model(gate), {"unavailability": B / (B + M), "mttf_with_repair": 1 / B}, engine)
