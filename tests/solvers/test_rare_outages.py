"""Figures that plain runs cannot see: by forced failures where that works, and as an upper bound where it does not."""

import math
import subprocess
import sys

import numpy as np
import pytest
from pytest import approx

import outlast
from outlast import CommonCause, Component, Model, RepairPolicy, Weibull, analyze, copies, laws, parallel, standby
from outlast.simulation.forcing.job import Scores
from outlast.solvers.protocol import SIMULATION
from outlast.solvers.selection import preferring

SURE = 0.9999
FIGURES = (
    "unavailability", "failure_frequency", "mean_down_time", "point_unavailability", "operational_readiness",
    "unreliability_with_repair", "mttf_with_repair",
)  # fmt: skip


@pytest.fixture
def analyzed(write):
    def call(text, time=1000, only="reliability,availability,mttf"):
        return outlast.analyze(outlast.load(write("model.yaml", text)), time, only=only, confidence=SURE)

    return call


def holds(found, key, true):
    return np.all((np.array(found.bounds[key].low) <= true) & (true <= np.array(found.bounds[key].high)))


def was_forced(found, figure):
    return any(figure in step.figures and "failures were forced" in step.reason for step in found.plan)


@pytest.mark.parametrize(
    ("unit", "system", "truth"),
    [
        pytest.param(
            "life: {law: gamma, shape: 2, scale: 2500}, repair: {law: gamma, shape: 3, scale: 2}",
            "vote: {need: 2, of: [{copies: 5, of: unit}]}",
            {
                "unavailability": 4.598454e-11,
                "failure_frequency": 1.529946e-11,
                "unreliability_with_repair": 3.590714e-10,
                "mttf_with_repair": 6.544039e10,
            },
            id="a chain of Erlang stages",
        ),
        pytest.param(
            "mttf: 5000, repair: {law: fixed, time: 10}",
            "parallel: [{copies: 4, of: unit}]",
            {"unavailability": 1.612129e-11, "failure_frequency": 6.419078e-12},
            id="a chain at the ends of fixed repairs",
        ),
        pytest.param(
            "mttf: 5000, repair: {law: lognormal, mu: 1.802585093, sigma: 1}",
            "parallel: [{copies: 4, of: unit}]",
            {"unavailability": 5.737859e-9, "failure_frequency": 1.216787e-10},
            id="a chain at the ends of lognormal repairs",
        ),
        pytest.param(
            "life: {law: weibull, scale: 2000, shape: 3}, repair: {law: lognormal, mu: 2, sigma: 0.5}",
            "standby: {of: [{copies: 2, of: unit}]}",
            {"unavailability": 3.854100e-10, "failure_frequency": 8.697339e-11, "mttf_with_repair": 1.149777e10},
            id="the renewal cycle of a cold pair",
        ),
    ],
)
def test_outages_of_one_in_a_billion_are_found_within_a_tenth(analyzed, unit, system, truth):
    found = analyzed(f"repair: {{crews: 1}}\ncomponents: {{unit: {{{unit}}}}}\nsystem: {{{system}}}")
    for key, true in truth.items():
        assert np.ravel(getattr(found, key))[0] == approx(true, rel=0.1, abs=0)
        assert holds(found, key, true)
    assert was_forced(found, "availability")


WITH_A_CHAIN = {
    "priority crew": """
        repair: {crews: 1, order: priority}
        components:
          a: {mttf: 1e5, mttr: 5, priority: 2}
          b: {mttf: 3e5, mttr: 20, priority: 1}
          c: {mttf: 5e4, mttr: 2}
        system: {parallel: [a, b, c]}""",
    "shared crew": """
        repair: {crews: 1, order: shared}
        components: {a: {mttf: 1e5, mttr: 5}}
        system: {vote: {need: 2, of: [{copies: 4, of: a}]}}""",
    "start and switch": """
        components: {a: {mttf: 1e5, mttr: 5, start: 0.9998}}
        system: {standby: {of: [{copies: 3, of: a}], switch: 0.99999997, dormancy: 0.2}}""",
    "stop while down": """
        repair: {while_down: stop, crews: 1}
        components: {a: {mttf: 1e5, mttr: 5}, b: {mttf: 2e5, mttr: 9}}
        system: {series: [{parallel: [{copies: 2, of: a}]}, {parallel: [{copies: 2, of: b}]}]}""",
    "common cause": """
        repair: {crews: 2}
        components: {a: {mttf: 1e5, mttr: 5}}
        common_cause: [{members: [a], model: beta, beta: 1e-7, repair: separately}]
        system: {parallel: [{copies: 3, of: a}]}""",
    "swing unit and trades": """
        repair: {crews: {m: 1, e: 1}}
        components:
          a: {mttf: 1e5, mttr: 5, trade: m}
          b: {mttf: 1e5, mttr: 5, trade: e}
          s: {mttf: 1e5, mttr: 9, trade: m}
        system: {series: [{standby: {of: [a, s]}}, {standby: {of: [b, s]}}]}""",
}  # fmt: skip


@pytest.mark.parametrize("name", WITH_A_CHAIN)
def test_forced_failures_agree_with_the_exact_chain(analyzed, name):
    exact = analyzed(WITH_A_CHAIN[name])
    with preferring(SIMULATION):
        found = analyzed(WITH_A_CHAIN[name])
    assert SIMULATION not in {step.solver for step in exact.plan}
    assert [key for key in FIGURES if not holds(found, key, np.array(getattr(exact, key)))] == []
    assert found.unavailability == approx(exact.unavailability, rel=0.1, abs=0)
    assert found.mttf_with_repair == approx(exact.mttf_with_repair, rel=0.1)


def test_a_state_that_is_seldom_entered_and_seldom_left_for_the_worse_is_found(analyzed):
    text = """
        system:
          markov:
            start: ok
            up: [ok, weak]
            transitions: [[ok, weak, 1e-5], [weak, ok, 0.1], [weak, out, 1e-7], [out, ok, 0.05]]"""
    with preferring(SIMULATION):
        found = analyzed(text, only="availability")
    assert found.unavailability == approx(1e-5 / 0.1 * 1e-7 / 0.05, rel=0.05, abs=0)


def test_a_short_test_that_is_in_hand_as_a_mission_begins_counts_towards_its_loss(analyzed):
    text = """
        components:
          a: {mttf: 1e6, mttr: 5, test_interval: 700}
          b: {mttf: 1e6, mttr: 5, test_interval: 700, first_test: 350, test_duration: 2}
          c: {mttf: 1e5, mttr: 10}
        repair: {crews: 2}
        system: {parallel: [a, b, c]}"""
    exact = analyzed(text.replace("repair: {crews: 2}", ""), 2000, "availability")
    found = analyzed(text, 2000, "availability")
    assert 1 - found.operational_readiness[0] == approx(1 - exact.operational_readiness[0], rel=0.15)
    assert was_forced(found, "operational_readiness")


def test_a_way_down_that_opens_only_after_a_change_of_roles_is_found(analyzed):
    """The spare always starts. It then stays at work, and when it fails the primary does not start half the time."""
    text = """
        components: {a: {mttf: 1e10, mttr: 0.001, start: 0.5}, b: {mttf: 1000, mttr: 0.001}}
        system: {standby: {of: [a, b]}}"""
    exact = analyzed(text, only="reliability")
    with preferring(SIMULATION):
        found = analyzed(text, only="reliability")
    assert found.unreliability_with_repair == approx(exact.unreliability_with_repair, rel=0.15, abs=0)


def test_a_cold_triple_with_a_call_out_is_a_loss_system(analyzed):
    """Erlang's loss formula holds for any law of the 12 hours that a unit is away."""
    found = analyzed("""
        repair: {call_out: 4}
        components: {p: {mttf: 100000, mttr: 8}}
        system: {standby: {of: [{copies: 3, of: p}]}}""")
    load = 12 / 100_000
    assert holds(found, "unavailability", load**3 / 6 / (1 + load))
    assert holds(found, "failure_frequency", load**2 / 2 / 100_000)
    assert holds(found, "mean_down_time", 4)
    assert found.bounds["unavailability"].high < 1.1 * found.unavailability


def test_a_switch_over_that_seldom_outlasts_the_reserve_is_found(analyzed):
    """Each call of the perfect spare outlasts the reserve with the chance exp(-12), and then by 0.01 h on average."""
    found = analyzed("""
        components: {grid: {mttf: 1000, mttr: 2}, spare: {rate: 0}}
        system:
          standby:
            of: [grid, spare]
            switch_time: {law: exponential, mean: 0.01}
            reserve: 0.12
            return_to_primary: true""")
    assert holds(found, "unavailability", math.exp(-12) * 0.01 / 1002)
    assert found.unavailability == approx(math.exp(-12) * 0.01 / 1002, rel=0.1, abs=0)


def test_parts_that_are_replaced_by_age_have_fallen_out_of_step_in_the_long_run(analyzed):
    """They start together, and their first stops bring the system down. Later they are independent."""
    text = """
        repair: {spares: [{of: [pump], stock: 50, lead_time: 1}]}  # never short, but it ties the two together
        components:
          pump: {life: {law: weibull, scale: 10000, shape: 2}, mttr: 24, replace_at_age: 3000, replace_time: 8}
        system: {parallel: [{copies: 2, of: pump}]}"""
    lasts, working = math.exp(-0.09), 10_000 * math.sqrt(math.pi) / 2 * math.erf(0.3)
    away = 8 * lasts + 24 * (1 - lasts)
    found = analyzed(text, only="availability")
    assert holds(found, "unavailability", (away / (away + working)) ** 2)
    assert found.unavailability == approx((away / (away + working)) ** 2, rel=0.1)


def test_a_failure_that_no_test_finds_is_there_to_stay(analyzed):
    text = """
        repair: {call_out: 1, crews: 1}
        components:
          valve: {mttf: 1e5, mttr: 8, test_interval: 100, test_coverage: 0.999}
          pump: {life: {law: weibull, scale: 100, shape: 1}, repair: {law: fixed, time: 9}}
        system: {parallel: [valve, pump]}"""
    assert holds(analyzed(text, only="availability"), "unavailability", 10 / 110)


BEYOND_FORCING = """
mission_time: 1 yr
repair: {crews: 3}
components: {valve: {life: {law: weibull, scale: 5e5, shape: 1.5}, mttr: 5, test_interval: 700}}
system: {vote: {need: 25, of: [{copies: 40, of: valve}]}}
"""


def test_what_forcing_cannot_reach_is_given_as_an_upper_bound(cli, write):
    path = write("model.yaml", BEYOND_FORCING)
    said, found = " ".join(cli("analyze", path).text.split()), cli("analyze", path, "--json").json
    assert "the system is down for at most" in said
    assert "it fails at most once in" in said
    assert "with probability at least" in said
    assert "down for 0" not in said
    assert "rely on the bounds" in said
    assert found["bounds"]["unavailability"]["low"] == 0 < found["bounds"]["unavailability"]["high"]


def test_an_interval_is_wider_where_one_history_makes_most_of_its_variance():
    def width(scores):
        found = Scores(len(scores), *(np.array([x]) for x in (scores.sum(), scores @ scores, scores.max()))).mean(
            0, 0.9
        )
        return found.high - found.low

    even, lopsided = np.resize([9.0, 11.0], 400), np.append(np.full(399, 10.0), 30.0)
    assert lopsided.std() == approx(even.std(), rel=0.01)
    assert width(lopsided) > 1.5 * width(even)


def test_an_ordinary_model_does_not_load_the_kernel_of_forced_failures(examples):
    code = (
        f"import sys, outlast; found = outlast.analyze(outlast.load({str(examples / 'compressor-hall/hall.yaml')!r}));"
        "print(found.methods['unavailability'], 'outlast.simulation.forcing.job' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == ["simulated", "False"]


def nearly_constant(name, mean, **keys):
    return Component(name, life=Weibull(mean, 1.00001), **keys)


def test_a_rare_common_cause_is_not_lost_beside_a_common_one():
    """All four fail together at 1e-5 times 1e-4. Two pairs at once add 2% to that."""
    system = parallel(*(copies(nearly_constant(name, 1e5, mttr=10), 2) for name in "ab"))
    shares = {("a",): 0.1, ("b",): 0.1, ("a", "b"): 1e-4}
    groups = [CommonCause(members, model="beta", beta=beta) for members, beta in shares.items()]
    found = analyze(Model(system, common_cause=groups), 8760, only="reliability")
    assert found.unreliability_with_repair[0] == approx(1.02e-9 * 8760, rel=0.1)


def test_an_early_time_is_not_judged_by_what_matters_at_a_late_one():
    fast, slow = nearly_constant("fast", 1e3, mttr=1), nearly_constant("slow", 1e6, mttr=1e4)
    model = Model(parallel(copies(fast, 2), slow), repair=RepairPolicy(crews=2))
    assert analyze(model, [100, 8760], only="availability").point_unavailability[0] == approx(2e-10, rel=0.3)


def test_readiness_allows_for_the_short_turns_of_a_poor_spare():
    """Any switch-over ends it. The spare works for 300 h in each 300,300."""
    members = nearly_constant("main", 3e5, mttr=10), nearly_constant("spare", 300, mttr=5)
    found = analyze(standby(members, switch_time=0.01, return_to_primary=False), 24, only="availability")
    assert 1 - found.operational_readiness[0] == approx(24 / 3e5 + 1e-3 * -math.expm1(-24 / 300), rel=0.1)


@pytest.mark.parametrize("count", [2, 3])
def test_parts_that_are_replaced_by_age_are_out_of_step_in_the_long_run(count):
    unit = Component("unit", life=Weibull(1e5, 4), mttr=24, replace_at_age=8760, replace_time=4)
    found = analyze(Model(parallel(copies(unit, count)), repair=RepairPolicy(crews=1)), 1, only="availability")
    bounds = found.bounds["unavailability"]
    assert bounds.low <= (4 / 8764) ** count <= bounds.high < 1e-4
    assert any("will stop together" in warning for warning in found.warnings)


def test_a_repair_with_a_rare_long_mode_gets_a_true_bound_and_no_mean_down_time():
    """With the crew shared, only the means count: 3! (2 / mean life)^3."""
    repair = laws.Mixture((laws.Exponential(1), laws.Exponential(1e4)), (0.9999, 0.0001))
    system = parallel(copies(Component("unit", life=Weibull(1e5, 3), repair=repair), 3))
    found = analyze(Model(system, repair=RepairPolicy(crews=1, order="shared")), 1, only="availability")
    bounds = found.bounds["unavailability"]
    assert bounds.low <= 6 * (2 / 89_298) ** 3 <= bounds.high
    assert found.mean_down_time is None
