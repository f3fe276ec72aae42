"""Which solver takes which module, and what happens to a key or a block that none has heard of."""

import dataclasses
import math
import re

import pytest
from pytest import approx
from scipy.integrate import quad

from outlast import (
    CommonCause,
    Component,
    Gamma,
    Lognormal,
    Model,
    RepairPolicy,
    Weibull,
    analyze,
    copies,
    improve,
    maintain,
    parallel,
    series,
    simulate,
    standby,
    state_graph,
)
from outlast.model.arrangements import Group, Series, Standby
from outlast.solvers import standby_convolution
from outlast.solvers.ctmc import solver as ctmc
from outlast.solvers.features import Feature
from outlast.solvers.monte_carlo import MonteCarloSolver
from outlast.solvers.protocol import Question
from outlast.solvers.selection import preferring

WORN = Weibull(100, 2)


def solvers_of(result, figure):
    steps = result.plan if hasattr(result, "curves") else result.solver_plan
    return {step.module: step.solver for step in steps if figure in step.figures}


def pair(name, **keys):
    return standby(copies(Component("unit", **keys), 2), name=name)


def counted(monkeypatch, module, name):
    calls, function = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *given, **named: calls.append(given) or function(*given, **named))
    return calls


def test_each_module_goes_to_the_first_solver_that_supports_it():
    found = analyze(
        series(
            Component("steady", mttf=100, mttr=1),
            Component("worn", life=WORN, mttr=1),
            Component("tested", mttf=100, mttr=1, test_interval=10),
            Component("chancy", reliability=0.9),
            pair("steady pair", mttf=100, mttr=1),
            pair("worn pair", life=WORN, mttr=10),
            state_graph([("up", "down", 0.01), ("down", "up", 1)], start="up", up=["up"], name="graph"),
        ),
        50,
    )
    assert solvers_of(found, "availability") == {
        "steady": "closed form",
        "worn": "alternating renewal",
        "tested": "proof tests",
        "chancy": "life law",
        "steady pair": "Markov chain",
        "graph": "Markov chain",
        "worn pair": "simulation",
    }
    lives = solvers_of(found, "reliability")
    assert [lives[name] for name in ("steady pair", "worn pair", "the whole system")] == [
        "Erlang law",
        "convolution",
        "decision diagram",
    ]
    assert solvers_of(found, "reliability_with_repair")["worn pair"] == "renewal equation"
    reasons = {step.reason for step in found.plan if step.solver == "simulation"}
    assert reasons == {'the life of "unit" is not exponential.'}


def test_the_simulator_supports_everything():
    assert (MonteCarloSolver.supports, MonteCarloSolver.questions) == ({*Feature}, {*Question})


def test_crews_that_run_short_tie_their_components_into_one_module():
    parts = [Component(name, mttf=100, mttr=10) for name in "abc"]
    alone, tied = (analyze(Model(series(parts), repair=RepairPolicy(crews=n)), only="availability") for n in (3, 2))
    assert solvers_of(alone, "availability") == {"a, b, c": "closed form"}
    assert solvers_of(tied, "availability") == {"the whole system": "Markov chain"}


def test_a_budget_that_runs_out_passes_the_module_on_and_says_so():
    model = Model(parallel(Component(str(i), mttf=3 + i, mttr=10) for i in range(4)), repair=RepairPolicy(crews=1))
    exact, rough = (analyze(model, only="availability", max_states=n, confidence=0.999) for n in (1000, 10))
    (step,) = rough.plan
    assert (step.solver, "over the budget of 10 states" in step.reason) == ("simulation", True)
    assert rough.bounds["availability"].low < exact.availability < rough.bounds["availability"].high


def test_with_too_many_modules_to_simulate_the_whole_system_is_simulated_once():
    parts = [Component(str(i), life=Weibull(100 + i, 2), mttr=1, restoration=0.5) for i in range(25)]
    assert solvers_of(analyze(series(parts), only="availability"), "availability") == {"the whole system": "simulation"}


def test_a_life_too_large_for_a_quick_chain_and_unfit_for_a_convolution_gets_a_large_chain():
    block = standby([Component(str(i), rate=1 + i / 10) for i in range(10)], need=2, dormancy=0.5)
    found = analyze(block, 3, only="reliability")
    assert (found.methods["reliability"], found.plan[0].solver) == ("numerical", "Markov chain")
    played = simulate(block, 3, runs=100_000, confidence=0.999).reliability
    assert played.low < found.reliability[0] < played.high


def test_like_modules_are_solved_once_whatever_their_names_and_costs(monkeypatch):
    chains = counted(monkeypatch, ctmc, "generated")
    pairs = [standby(copies(Component(f"u{i}", mttf=100, mttr=10, cost=i), 2)) for i in range(30)]
    found = analyze(series(pairs), only="availability")
    assert len(chains) == 1
    assert found.availability == approx((1.1 / 1.105) ** 30)


def test_modules_that_differ_in_any_key_are_solved_apart():
    blocks = [pair("a", mttf=100, mttr=10), pair("b", mttf=100, mttr=10, start=0.9), pair("c", mttf=100, mttr=11)]
    each = [analyze(block, only="availability").availability for block in blocks]
    assert analyze(series(blocks), only="availability").availability == approx(math.prod(each), rel=1e-12)
    assert len(set(each)) == 3


def test_an_unchanged_module_is_not_solved_again_in_the_next_trial(monkeypatch):
    convolutions = counted(monkeypatch, standby_convolution, "position_laws")
    shared = Component("shared", rate=0.002, cost=1)
    legs = [parallel(shared, Component(name, rate=0.01, cost=1)) for name in "ab"]
    found = improve(series(pair("fixed", life=WORN), *legs), 50, target=0.97)
    assert found.plan.meets_target
    assert len(convolutions) == 1
    assert solvers_of(found, "reliability")["fixed"] == "convolution"


def test_maintain_asks_the_planner_too():
    found = maintain(series(pair("pumps", life=WORN), Component("valve", life=WORN)), 100, 10, system_floor=0.8)
    assert solvers_of(found, "reliability")["pumps"] == "convolution"


def test_the_first_failure_of_a_worn_cold_pair_by_the_renewal_equation():
    """Before 30 h no repair can end, so the pair is as if unrepaired; later the simulator is the judge."""
    block = pair("pumps", life=Weibull(40, 2), repair=Lognormal(mean=10, sd=5).shifted(30))
    early = quad(lambda u: u / 800 * math.exp(-((u / 40) ** 2)) * -math.expm1(-(((30 - u) / 40) ** 2)), 0, 30)[0]
    found = analyze(block, [0, 30, 150], only="reliability")
    assert found.unreliability_with_repair[:2] == approx([0, early], rel=1e-7)
    with preferring("simulation"):
        played = analyze(block, 150, only="reliability", confidence=0.999).bounds["reliability_with_repair"]
    assert played.low[0] < found.reliability_with_repair[2] < played.high[0]


def test_standby_nested_hundreds_deep_needs_no_deep_recursion():
    block = Component("last", probability=0.5)
    for i in range(300):
        block = standby(Component(str(i), probability=0.99), block, dormancy=1)
    assert analyze(block, only="reliability").unreliability[0] == approx(0.5 * 0.99**300)


@pytest.mark.parametrize("beta", [0, 1e-12])
def test_a_common_cause_does_not_make_improve_forget_that_a_spare_may_not_start(beta):
    parts = [Component(name, mttf=100, start=0.5) for name in "ab"]
    found = improve(Model(series(parts), common_cause=(CommonCause(("a", "b"), model="beta", beta=beta),)), 50)
    cold = next(option for option in found.options if option.spare == "cold")
    assert cold.unreliability == approx(1 - math.exp(-1) * (1 + 0.5 * 0.5))


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SlowStandby(Standby):
    warm_up_time: float = 0.0


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DelayedSeries(Series):
    delay: float = 0.0


class Unheard(Group):
    pass


class UnheardAndDynamic(Group):
    is_dynamic = True


@pytest.mark.parametrize("kind", [SlowStandby, DelayedSeries, Unheard, UnheardAndDynamic])
@pytest.mark.parametrize("only", ["reliability", "availability"])
def test_a_block_or_a_key_that_the_solvers_were_not_told_of_stops_the_analysis(kind, only):
    with pytest.raises(NotImplementedError, match=kind.__name__):
        analyze(series(kind(tuple(copies(Component("x", mttf=9, mttr=1), 2))), Component("y", rate=1)), only=only)


@pytest.mark.parametrize("kind", [Unheard, UnheardAndDynamic])
def test_and_such_a_block_stops_the_simulator(kind):
    with pytest.raises(NotImplementedError, match=kind.__name__):
        simulate(kind(tuple(copies(Component("x", mttf=9), 2))), 1)


@pytest.mark.parametrize("command", ["analyze", "improve", "maintain --horizon 4000 --step 500 --system-floor 0.7"])
def test_explain_prints_the_plan_and_a_report_has_it_anyway(cli, examples, tmp_path, command):
    name, *flags = command.split()
    call = name, examples / "pumping-station/station.yaml", *flags
    assert "convolution" not in cli(*call, "--report", "r.html").text
    assert "How it was solved" in (tmp_path / "r.html").read_text("utf-8")
    assert re.search(r"^  pumps .* convolution ", cli(*call, "--explain").out, re.MULTILINE)
    assert "свёртка" in cli(*call, "--explain", "--lang", "ru").text


def test_the_tolerance_of_a_pair_that_is_all_but_sure_to_fail_is_that_of_its_small_chance_of_lasting():
    block = pair("pumps", life=Gamma(2, scale=100), mttr=50)
    likely, hopeless = (analyze(block, time, only="reliability") for time in (15_000, 50_000))
    assert likely.tolerances["reliability_with_repair"] > 1e-9 / likely.reliability_with_repair[0]
    assert hopeless.methods["reliability_with_repair"] == "simulated"
