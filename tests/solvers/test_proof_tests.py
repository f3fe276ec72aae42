"""Tested components and their shared failures, against chains that are written out here."""

import itertools
import math

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import expm

from outlast import CommonCause, Component, Model, RepairPolicy, analyze, copies, parallel, vote
from outlast.formats.mef.periodic_tests import tested_at_once as open_psa
from outlast.report.pages import document_of
from outlast.solvers.protocol import SIMULATION
from outlast.solvers.selection import preferring

YEAR = 8760


def long_run(model):
    found = analyze(model, 0, only="availability")
    assert "simulation" not in {step.solver for step in found.plan}
    return found


def findings(result):
    return " ".join(document_of(result).findings)


def mean_shares(states, rates, events, period):
    """The long-run share of time in each state. `events` are (time, {state: next state}) within one period."""
    size, number = len(states), {state: i for i, state in enumerate(states)}
    generator = np.zeros((2 * size, 2 * size))
    for (source, target), rate in rates.items():
        generator[number[source], number[target]] += rate
        generator[number[source], number[source]] -= rate
    generator[:size, size:] = np.eye(size)
    cycle, spent, last = np.eye(size), np.zeros((size, size)), 0.0
    for time, moves in [*sorted(events, key=lambda event: event[0]), (period, {})]:
        step = expm(generator * (time - last))
        spent += cycle @ step[:size, size:]
        cycle = cycle @ step[:size, :size] @ np.eye(size)[[number[moves.get(state, state)] for state in states]]
        last = time
    shares = np.linalg.matrix_power(cycle, 4096)[0] @ spent
    return dict(zip(states, shares / shares.sum(), strict=True))


@pytest.mark.parametrize("until_test", [False, True])
def test_partial_tests_with_monitoring_a_duration_and_a_repair_of_their_own(until_test):
    rate, reveal = 2e-3, 0.0 if until_test else 0.3 * 2e-3
    rates = {
        ("up", "repair"): 0.3 * rate, ("up", "shallow"): 0.7 * 0.6 * rate, ("up", "deep"): 0.7 * 0.4 * rate,
        ("shallow", "repair"): reveal, ("deep", "repair"): reveal, ("repair", "up"): 1 / 5, ("found", "up"): 1 / 40,
    }  # fmt: skip
    partial = {"up": "test", "shallow": "found"}
    events = [(30, partial), (130, partial), (230, partial | {"deep": "found"})]
    events += [(time + 7, {"test": "up"}) for time, _ in events]
    expected = mean_shares(["up", "shallow", "deep", "repair", "found", "test"], rates, events, 300)
    unit = Component(
        "unit", rate=rate, mttr=5, coverage=0.3, test_interval=100, first_test=30, test_duration=7, test_coverage=0.6,
        full_test_interval=300, repair_after_test=40, hidden_until_test=until_test,
    )  # fmt: skip
    found = long_run(unit)
    assert (found.availability, found.failure_frequency) == approx((expected["up"], rate * expected["up"]), rel=1e-9)


def test_a_full_test_that_falls_within_a_partial_one_does_not_lengthen_the_stop():
    rates = {("up", "shallow"): 5e-4, ("up", "deep"): 5e-4}
    partial, full = {"up": "partial", "shallow": "up"}, {"up": "full", "shallow": "up", "deep": "up"}
    events = [(time, partial) for time in range(100, 1100, 100)] + [
        (t % 1100, {"partial": "up"}) for t in range(120, 1200, 100)
    ]
    events += [(time, full) for time in range(110, 1100, 110)] + [
        (t % 1100, {"full": "up"}) for t in range(130, 1100, 110)
    ]
    events += [(0, full), (20, {"full": "up"})]
    events.sort(key=lambda event: "up" in event[1])  # at one instant, what ends comes before what begins
    expected = mean_shares(["up", "shallow", "deep", "partial", "full"], rates, events, 1100)
    unit = Component(
        "unit", rate=1e-3, mttr=0, test_interval=100, test_duration=20, test_coverage=0.5, full_test_interval=110
    )
    assert long_run(unit).availability == approx(expected["up"], rel=1e-9)


@pytest.mark.parametrize(("own", "of_policy"), [(30, 0), (None, 30), (30, 500)])
def test_a_call_out_follows_the_test_that_finds_a_failure(own, of_policy):
    rates = {("up", "shallow"): 1.2e-3, ("up", "deep"): 8e-4, ("repair", "up"): 1 / 40}
    events = [(0, {"shallow": "found", "deep": "found"}), (100, {"shallow": "found"})]
    events += [(time + 30, {"found": "repair"}) for time, _ in events]
    expected = mean_shares(["up", "shallow", "deep", "found", "repair"], rates, events, 200)
    unit = Component(
        "unit", rate=2e-3, mttr=40, test_interval=100, test_coverage=0.6, full_test_interval=200, call_out=own
    )
    model = Model(unit, repair=RepairPolicy(call_out=of_policy))
    assert long_run(model).availability == approx(expected["up"], rel=1e-9)


def test_a_repair_that_takes_no_time_leaves_only_the_hidden_time_and_still_counts():
    found = long_run(Component("unit", rate=1e-3, test_interval=500))
    up = -math.expm1(-0.5) / 0.5
    assert (found.availability, found.failure_frequency) == approx((up, 1e-3 * up), rel=1e-10)


def test_with_no_full_test_a_deep_failure_is_found_by_monitoring_or_never():
    keys = {"rate": 1e-3, "mttr": 0, "test_interval": 100, "test_coverage": 0.9}
    assert long_run(Component("unit", **keys)).unavailability == approx(1)
    rates = {("up", "shallow"): 4.5e-4, ("up", "deep"): 5e-5, ("shallow", "up"): 5e-4, ("deep", "up"): 5e-4}
    expected = mean_shares(["up", "shallow", "deep"], rates, [(0, {"shallow": "up"})], 100)
    assert long_run(Component("unit", coverage=0.5, **keys)).availability == approx(expected["up"], rel=1e-9)


def test_a_partial_test_leaves_the_deep_failures_standing_at_a_time():
    unit = Component("unit", rate=1e-3, test_interval=100, test_coverage=0.75, full_test_interval=200)
    deep = 0.25 * -math.expm1(-0.1)
    found = analyze(unit, [50, 150, 250], only="availability")
    assert found.point_availability == approx([math.exp(-0.05), (1 - deep) * math.exp(-0.05), math.exp(-0.05)])


def pair(beta, rate, first, second):
    a, b = (Component(name, rate=rate, mttr=8, **keys) for name, keys in (("a", first), ("b", second)))
    groups = [CommonCause(names, model="beta", beta=beta) for names in (["a", "b"], ["b", "a"])]
    return [Model(parallel(a, b), common_cause=[group]) for group in groups]


YEARLY = {"test_interval": YEAR}
STAGGERED = YEARLY | {"first_test": YEAR / 2}


@pytest.mark.parametrize(
    ("rate", "first", "second", "expected"),
    [
        (2e-6, YEARLY | {"test_duration": 8}, STAGGERED | {"test_duration": 8}, 5.05e-4),
        (2e-6, YEARLY, STAGGERED, 4.91e-4),
        (5e-6, YEARLY, {"test_interval": 2190}, 6.6e-4),
    ],
)
def test_the_first_test_of_any_member_finds_a_shared_failure(rate, first, second, expected):
    one, other = (long_run(model).unavailability for model in pair(0.1, rate, first, second))
    assert one == approx(other, rel=1e-12)
    assert one == approx(expected, rel=0.02)


def test_a_shared_failure_of_unlike_tests_agrees_with_the_chain_of_all_three_faults():
    own = {("up", "shallow"): 0.7 * 8e-4, ("up", "deep"): 0.3 * 8e-4, ("repair", "up"): 1 / 8}
    plain = {("up", "shallow"): 8e-4, ("repair", "up"): 1 / 8}
    shared = {("up", "shallow"): 0.7 * 2e-4, ("up", "deep"): 0.3 * 2e-4, ("repair", "up"): 1 / 8}
    states = list(itertools.product(["up", "shallow", "deep", "repair"], repeat=3))
    rates = {
        (state, (*state[:i], target, *state[i + 1 :])): rate
        for state in states
        for i, table in enumerate((own, plain, shared))
        for (source, target), rate in table.items()
        if state[i] == source
    }

    def finding(member, depths):
        return {s: tuple("repair" if i in (member, 2) and x in depths else x for i, x in enumerate(s)) for s in states}

    both = ("shallow", "deep")
    events = [(0, finding(0, both)), (100, finding(0, ("shallow",))), (150, finding(1, both))]
    shares = mean_shares(states, rates, events, 200)
    expected = sum(share for (a, b, c), share in shares.items() if c != "up" or "up" not in (a, b))
    first = {"test_interval": 100, "test_coverage": 0.7, "full_test_interval": 200}
    for model in pair(0.2, 1e-3, first, {"test_interval": 200, "first_test": 150}):
        assert long_run(model).unavailability == approx(expected, rel=1e-9)


def test_members_whose_failures_are_all_shared_are_still_stopped_by_their_tests():
    keys = {"test_interval": 100, "test_duration": 5}
    assert long_run(pair(1.0, 1e-12, keys, keys)[0]).unavailability == approx(0.05)


def test_a_test_that_finds_nine_failures_in_ten():
    unit = Component("unit", rate=1e-6, mttr=8, test_interval="1 yr", test_coverage=0.9, full_test_interval="10 yr")
    assert long_run(unit).unavailability == approx(1e-6 * (0.9 * YEAR + 0.1 * 10 * YEAR) / 2, rel=0.01)


@pytest.mark.parametrize(
    ("need", "count", "rate", "coverage", "beta", "keys", "exact", "within"),
    [
        (1, 1, 5e-6, 0.6, 0, {}, 8.74823e-3, 1e-5),
        (2, 2, 5e-6, 0.6, 0, {}, 1.73949e-2, 1e-5),
        (1, 2, 5e-6, 0.6, 0.1, {}, 9.59057e-4, 0.005),
        (2, 3, 5e-6, 0.6, 0.1, {}, 1.12267e-3, 0.005),
        (1, 3, 5e-6, 0.6, 0.1, {}, 8.77253e-4, 0.005),
        (1, 2, 5e-6, 0.0, 0.1, {}, 2.69040e-3, 0.005),
        (1, 2, 5e-6, 0.0, 0.1, {"test_coverage": 0.9, "full_test_interval": 10 * YEAR}, 5.62928e-3, 0.025),
        (1, 2, 2.5e-5, 0.9, 0.02, {"test_interval": 10 * YEAR}, 1.52845e-2, 0.005),
        (2, 3, 2.5e-5, 0.9, 0.02, {"test_interval": 10 * YEAR}, 3.76432e-2, 0.005),
    ],
)
def test_the_architectures_of_iec_61508(need, count, rate, coverage, beta, keys, exact, within):
    """`exact` is from a chain in which only sound channels fail. Here a shared fault stands beside their own."""
    channel = Component("channel", rate=rate, mttr=8, coverage=coverage, hidden_until_test=True, **YEARLY | keys)
    groups = [CommonCause(["channel"], model="beta", beta=beta, beta_detected=beta / 2)] if beta else []
    model = Model(vote(need, copies(channel, count)), common_cause=groups)
    assert long_run(model).unavailability == approx(exact, rel=within)


def test_the_interval_and_the_first_test_mean_what_they_do_in_open_psa():
    times = np.array([20.0, 45, 131, 777])
    unit = Component("unit", rate=2e-3, mttr=15, test_interval=100, first_test=30)
    found = analyze(unit, times.tolist(), only="availability")
    assert found.point_unavailability == approx(open_psa(2e-3, 1 / 15, 100.0, 30.0, times))


def test_planned_stops_are_said_apart_from_the_down_time_of_failures():
    found = long_run(Component("unit", rate=1e-6, mttr=10, coverage=1, test_interval=1000, test_duration=8))
    assert found.mean_down_time > 8000
    assert (found.unavailability_without_stops, found.mean_down_time_without_stops) == approx((10 / (1e6 + 10), 10))
    assert "Planned stops cause 99.9% of its down time" in findings(found)
    assert "Without the planned stops it has 10 h of down time for each failure" in findings(found)
    assert long_run(Component("unit", rate=1e-6, mttr=10, test_interval=1000)).unavailability_without_stops is None


def test_planned_stops_are_said_apart_in_a_simulation_too():
    unit = Component("unit", mttf=100, mttr=10, replace_every=50, replace_time=5)
    found = analyze(unit, 10, only="availability")
    assert found.unavailability_without_stops == approx(10 / 110, rel=0.02)
    assert "Planned stops cause" in findings(found)


def test_the_simulator_plays_the_same_rules():
    keys = {"coverage": 0.3, "test_duration": 7, "repair_after_test": 40}
    first = keys | {"test_interval": 100, "test_coverage": 0.6, "full_test_interval": 250, "hidden_until_test": True}
    model = pair(0.3, 4e-3, first, keys | {"test_interval": 125, "first_test": 20})[0]
    times = [103, 255, 990]
    exact = analyze(model, times, only="availability")
    with preferring(SIMULATION):
        played = analyze(model, times, only="availability", confidence=1 - 1e-6)
    assert "simulation" not in {step.solver for step in exact.plan}
    for key in ("unavailability", "failure_frequency", "point_unavailability"):
        bounds, value = played.bounds[key], np.array(getattr(exact, key))
        assert np.all(
            (bounds.low <= value) & (value <= bounds.high) & (np.subtract(bounds.high, bounds.low) < value / 4)
        )
