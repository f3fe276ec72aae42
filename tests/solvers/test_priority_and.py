"""The priority-AND gate, against closed forms, hand-written chains and direct sampling of the lives."""

import itertools
import math
import pickle
import random

import mpmath
import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.linalg import expm, null_space

import outlast
from outlast import (
    CommonCause,
    Component,
    Fixed,
    InputError,
    Model,
    RepairPolicy,
    Weibull,
    analyze,
    fails_when,
    improve,
    maintain,
    parallel,
    series,
    simulate,
    standby,
)


def pand(*inputs, **keys):
    return fails_when("priority_and", *inputs, **keys)


def either(*inputs):
    return fails_when("or", *inputs)


def parts(names, rate=1.0, **keys):
    return [Component(name, rate=rate, **keys) for name in names]


def in_turn(first, second, time):
    """The chance that exponential lives with these rates end in this order by a time."""
    with mpmath.workdps(60):
        a, b = mpmath.mpf(first), mpmath.mpf(second)
        return 1 - mpmath.exp(-b * time) - b / (a + b) * (1 - mpmath.exp(-(a + b) * time))


def unreliability(system, time=1.0):
    found = analyze(system, time)
    assert found.methods["unreliability"] in ("exact", "numerical")
    return found.unreliability[0]


def covers(mean, value):
    return mean.low <= value <= mean.high


def test_inputs_that_fail_together_through_a_shared_event_are_in_order():
    a, b, x = parts("abx")
    gate = pand(either(a, x), either(b, x))
    assert unreliability(gate) == approx(0.5479270729, rel=1e-9)
    assert covers(simulate(gate, 1, runs=200_000, confidence=0.999).reliability, 1 - 0.5479270729)


def test_an_event_that_is_also_used_outside_the_gate_is_not_taken_as_independent():
    a, b = parts("ab")
    assert unreliability(either(pand(a, b), a)) == approx(1 - math.exp(-1), rel=1e-12)
    assert unreliability(fails_when("and", pand(a, b), pand(b, a))) == 0
    assert unreliability(either(pand(a, b), pand(b, a))) == approx((1 - math.exp(-1)) ** 2, rel=1e-12)


def test_tiny_probabilities_keep_their_digits():
    (a, b, c), d = parts("abc", 1e-9), Component("d", rate=2e-9)
    assert unreliability(either(pand(a, b), pand(c, d))) == approx(1.499999998e-18, rel=1e-9, abs=0)
    slow = pand(Component("a", rate=5.11e-5), Component("b", rate=1.11e-4))
    assert unreliability(slow, 10) == approx(2.833469586e-7, rel=1e-9, abs=0)


def test_a_gate_that_may_never_fail_has_an_infinite_mean_life():
    found = analyze(pand(Component("a", rate=3), Component("b", rate=1)), 1e3)
    assert (found.mttf, found.unreliability[0]) == (math.inf, approx(0.75))


def test_many_events_under_each_input_stay_exact():
    gate = pand(either(*parts(f"a{i}" for i in range(15))), either(*parts((f"b{i}" for i in range(15)), 0.1)))
    assert unreliability(gate, 0.2) == approx(float(in_turn(15, 1.5, 0.2)), rel=1e-10)


def test_only_what_shares_a_part_with_the_gate_is_solved_with_it():
    (a, b, c), worn = parts("abc"), Component("worn", life=Weibull(2, 3))
    found = analyze(either(pand(a, b), either(fails_when("and", a, c), worn)), 1)
    with_a_first = float(in_turn(1, 1, 1))
    core = with_a_first + (1 - math.exp(-1) - with_a_first) * (1 - math.exp(-1))
    assert found.reliability[0] == approx((1 - core) * math.exp(-1 / 8), rel=1e-10)
    assert {row.component for row in found.importance} == {"worn", "or(priority_and(a, b), and(a, c))"}


def test_fixed_probabilities_and_equal_fixed_lives_fail_at_one_instant():
    gate = pand(Component("a", probability=0.3), Component("b", probability=0.5))
    assert unreliability(gate) == approx(0.15)
    assert covers(simulate(gate, 1, confidence=0.999).reliability, 0.85)
    for lives, lost in (((5, 5), 1), ((4, 5), 1), ((5, 4), 0)):
        gate = pand(Component(name, life=Fixed(life)) for name, life in zip("ab", lives, strict=True))
        assert simulate(gate, 9, runs=50).reliability.mean == 1 - lost


def weibull_in_turn(first, second, time):
    """Each is a scale and a shape."""

    def density(t):
        hazard = (t / second[0]) ** second[1]
        return -math.expm1(-((t / first[0]) ** first[1])) * second[1] * hazard / t * math.exp(-hazard)

    return quad(density, 0, time, epsabs=0, epsrel=1e-12)[0]


def worn(name, scale, shape, **keys):
    return Component(name, life=Weibull(scale, shape), **keys)


@pytest.mark.parametrize(
    ("first", "second", "time"), [((2, 3), (3, 1.5), 4), ((2e5, 2), (5e4, 2), 1e3), ((9, 0.5), (1, 0.4), 2)]
)
def test_independent_inputs_with_any_laws_are_integrated(first, second, time):
    found = unreliability(pand(worn("a", *first), worn("b", *second)), time)
    assert found == approx(weibull_in_turn(first, second, time), rel=1e-8, abs=0)


def test_so_are_three_of_them_and_those_that_fail_at_fixed_times():
    assert unreliability(pand(worn(name, 1, 2) for name in "abc"), 0.1) == approx(
        (-math.expm1(-0.01)) ** 3 / 6, rel=1e-8
    )
    at_five = pand(worn("a", 5, 2), Component("b", life=Fixed(5)), Component("c", life=Fixed(5)))
    assert analyze(at_five, [4.9, 5]).unreliability == approx([0, 1 - 1 / math.e])
    assert unreliability(pand(Component("a", probability=0.9), worn("b", 1, 2))) == approx(0.9 * (1 - 1 / math.e))


def test_even_a_rare_failure_out_of_turn_makes_the_mean_life_infinite():
    found = analyze(pand(worn("a", 1e3, 4), worn("b", 5e4, 4)), 1e7)
    assert (found.mttf, found.reliability[0]) == (math.inf, approx(1 / (1 + 50**4), rel=1e-7))


def test_ageing_lives_that_are_shared_are_simulated_and_say_so():
    a, b = worn("a", 2, 3), worn("b", 3, 1.5)
    found = analyze(fails_when("and", pand(a, b), a), 4, confidence=0.999)
    assert found.methods["unreliability"] == "simulated"
    ends = found.bounds["unreliability"]
    assert ends.low[0] < weibull_in_turn((2, 3), (3, 1.5), 4) < ends.high[0]


def test_what_the_runs_did_not_see_is_not_made_up(cli, write):
    laws = "a: {life: {law: weibull, scale: 1000, shape: 4}}, b: {life: {law: weibull, scale: 500000, shape: 4}}"
    text = f"components: {{{laws}}}\nsystem: {{fails_when: {{and: [{{priority_and: [a, b]}}, a]}}}}"
    path = write("m.yaml", text)
    found, said = cli("analyze", path, "--time", 1000, "--json").json, cli("analyze", path, "--time", 1000).text
    assert (found["unreliability"], found["bounds"]["unreliability"]["low"]) == ([0], [0])
    assert found["bounds"]["mttf"]["high"] == "inf"
    for words in ("the chance of failure is from 0 to 6.8e-6", "too few failures", "Its MTTF is then infinite"):
        assert words in said


def test_a_named_block_that_a_module_takes_in_is_named_in_a_warning():
    a, b, c = parts("abc")
    found = analyze(series(pand(a, b, name="guard"), parallel(b, c, name="both")), 1)
    assert "no figures of their own: guard, both." in found.warnings[0]


def test_a_common_cause_fails_both_inputs_in_order():
    model = Model(pand(*parts("ab", 2.0)), common_cause=(CommonCause(("a", "b"), model="beta", beta=0.5),))
    assert unreliability(model) == approx(0.5479270729, rel=1e-9)
    assert maintain(model, 1, 1, system_floor=0.4).reliability[-1] == approx(1 - 0.5479270729, rel=1e-9)


def random_tree(chance, events, depth):
    """A block, and its time of failure as a function of the events' lives."""
    if not depth or chance.random() < 0.2:
        i = chance.randrange(len(events))
        return events[i], lambda lives: lives[i]
    kind = chance.choice(["priority_and", "priority_and", "or", "or", "and", "at_least"])
    blocks, times = zip(*(random_tree(chance, events, depth - 1) for _ in range(chance.choice([2, 2, 3]))), strict=True)

    def time(lives):
        own = np.array([of(lives) for of in times])
        if kind == "priority_and":
            return np.where((own[:-1] <= own[1:]).all(axis=0), own[-1], np.inf)
        return np.sort(own, axis=0)[{"or": 0, "at_least": 1, "and": -1}[kind]]

    return fails_when(kind, blocks, need=2 if kind == "at_least" else 1), time


@pytest.mark.parametrize("seed", range(40))
def test_random_trees_with_shared_events_agree_with_a_sum_over_every_order_of_failures(seed):
    chance = random.Random(seed)
    rates = [chance.uniform(0.3, 2) for _ in range(6)]
    tree, time_of = random_tree(chance, [Component(f"e{i}", rate=rate) for i, rate in enumerate(rates)], 3)
    orders = np.array(list(itertools.permutations(range(6))))
    steps = time_of(np.argsort(orders).T + 1.0)
    truth = 0.0
    for prefix in {tuple(order[: int(step)]) for order, step in zip(orders, steps, strict=True) if step < math.inf}:
        leaving = sum(rates) - np.cumsum([0, *(rates[i] for i in prefix[:-1])])
        stages = np.diag([*-leaving, 0]) + np.diag([rates[i] for i in prefix], 1)
        truth += expm(stages)[0, -1]
    assert unreliability(tree) == approx(truth, rel=1e-9, abs=1e-15)
    assert covers(simulate(tree, 1, runs=40_000, seed=seed, confidence=0.9999).reliability, 1 - truth)


def test_with_repair_it_is_down_while_the_present_outages_began_in_order():
    la, lb, ma, mb = 0.4, 0.7, 1.0, 2.0
    moves = {
        ("up", "a"): la, ("up", "b"): lb, ("a", "up"): ma, ("b", "up"): mb,
        ("a", "ab"): lb, ("b", "ba"): la, ("ab", "b"): ma, ("ab", "a"): mb, ("ba", "b"): ma, ("ba", "a"): mb,
    }  # fmt: skip
    states, generator = ["up", "a", "b", "ba", "ab"], np.zeros((5, 5))
    for (source, target), rate in moves.items():
        generator[states.index(source), states.index(target)] = rate
    generator -= np.diag(generator.sum(axis=1))
    limit = null_space(generator.T)[:, 0]
    limit /= limit.sum()
    gate = pand(Component("a", rate=la, repair_rate=ma), Component("b", rate=lb, repair_rate=mb))
    found = analyze(gate, 3)
    assert (found.unavailability, found.failure_frequency) == (approx(limit[-1]), approx(limit[1] * lb))
    assert found.point_unavailability[0] == approx(expm(3 * generator)[0, -1])
    assert found.reliability_with_repair[0] == approx(expm(3 * generator[:4, :4])[0].sum())
    assert covers(simulate(gate, 2000, runs=200, confidence=0.999).unavailability, limit[-1])


def test_in_the_long_run_the_order_of_unrepaired_failures_still_counts():
    gate = pand(Component("a", life=Weibull(1, 0.5)), Component("b", life=Weibull(9, 0.5)))
    found = analyze(parallel(gate, Component("c", mttf=1, mttr=1)), 1, only="availability", confidence=0.999)
    bounds = found.bounds["unavailability"]
    assert bounds.low < 0.75 * 0.5 < bounds.high < bounds.low + 0.02


def test_it_nests_with_standby_either_way():
    a, b, c = parts("abc")
    after_spare = quad(lambda t: (1 - math.exp(-t) * (1 + t)) * math.exp(-t), 0, 2)[0]
    with_spare = quad(lambda t: (1 - math.exp(-t)) * math.exp(-t) * (1 - math.exp(t - 2)), 0, 2)[0]
    for system, truth in ((pand(standby(a, b), c), after_spare), (standby(pand(a, b), c), with_spare)):
        assert unreliability(system, 2) == approx(truth, rel=1e-9)
        assert covers(simulate(system, 2, runs=100_000, confidence=0.999).reliability, 1 - truth)


def test_improve_does_not_take_an_input_for_a_mere_probability():
    a, b, c = parts("abc", cost=1)
    system = series(pand(a, b), parallel(a, c), b)
    found = improve(system, 1, target=0.5, max_spares=2)
    assert found.plan.reliability == approx(analyze(found.model, 1).reliability[0], rel=1e-10)
    hot = next(option for option in found.options if (option.block, option.spare) == ("b", "hot"))
    spare = parallel(b, Component("b2", rate=1))
    assert hot.unreliability == approx(unreliability(series(pand(a, spare), parallel(a, c), spare)), rel=1e-10)
    cold = next(option for option in found.options if (option.block, option.spare) == ("b", "cold"))
    spare = standby(b, Component("b2", rate=1))
    assert cold.unreliability == approx(unreliability(series(pand(a, spare), parallel(a, c), spare)), rel=1e-10)


def test_what_can_recover_without_repair_is_refused_by_name():
    a, b = parts("ab")
    with pytest.raises(InputError, match='order of failures matters in "guard"'):
        analyze(pand(fails_when("not", a), b, name="guard"), 1)
    assert covers(simulate(pand(fails_when("not", a), b), 1, confidence=0.999).reliability, 1 + math.expm1(-2) / 2)


def test_a_model_file_has_it_and_keeps_it_and_an_export_warns(cli, write):
    path = write(
        "tree.yaml",
        "outlast: 1\nmission_time: 1\ncomponents: {a: {rate: 1}, b: {rate: 1}, c: {rate: 1, mttr: 1}}\n"
        "system: {fails_when: {or: [{priority_and: [a, b]}, {and: [a, c]}]}}\n",
    )
    found = cli("analyze", path, "--json", "--report", "tree.html").json
    assert "Markov chain" in {step["solver"] for step in found["plan"]}
    assert "priority AND" in path.with_suffix(".html").read_text("utf-8")
    outlast.save(pickle.loads(pickle.dumps(outlast.load(path))), "again.yaml")
    assert cli("analyze", "again.yaml", "--json").json["unreliability"] == found["unreliability"]
    assert "no form for or(priority_and(a, b), and(a, c))" in cli("export", path, "--to", "tree.xml").text
    assert cli("analyze", "tree.xml", "--time", 1, "--json").json["unreliability"] == approx(found["unreliability"])


def test_crews_reach_into_the_gate():
    gate = pand(*parts("ab", mttr=1))
    model = Model(series(gate, Component("c", rate=1, mttr=2)), repair=RepairPolicy(crews=1))
    exact = analyze(model, only="availability")
    assert exact.methods["unavailability"] == "exact"
    assert covers(simulate(model, 5000, runs=100, confidence=0.999).unavailability, exact.unavailability)


def test_improve_takes_a_vote_whose_other_members_are_drawn_into_the_module():
    a, b, c = parts("abc")
    found = improve(outlast.vote(2, pand(a, b), a, c), 1)
    options = {(option.block, option.spare): option.unreliability for option in found.options}
    spare = parallel(c, Component("c2", rate=1))
    assert options["c", "hot"] == approx(unreliability(outlast.vote(2, pand(a, b), a, spare)), rel=1e-10)
    # With `a` sound the gate is too, so the vote fails only with `a`, and then with the gate or with both of `c`.
    failed, in_order = 1 - math.exp(-1), (1 - math.exp(-1)) ** 2 / 2
    assert options["c", "cold"] == approx(in_order + (failed - in_order) * (1 - 2 * math.exp(-1)), rel=1e-9)


def test_the_long_run_waits_until_the_last_cold_spare_under_the_gate_has_failed():
    spares = standby(outlast.copies(worn("c", 1e4, 3), 20))
    found = analyze(pand(spares, worn("a", 1e3, 2, mttr=100)), 1000, only="availability", confidence=0.999)
    ends, share = found.bounds["unavailability"], 100 / (100 + 500 * math.sqrt(math.pi))
    assert ends.low < share < ends.high
    assert found.operational_readiness[0] == approx((1 - share) * math.erfc(1), abs=0.05)
