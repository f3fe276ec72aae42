import math
import random
from itertools import product

import numpy as np
import pytest
from printed import close, printed

from outlast import (
    CommonCause,
    Component,
    Model,
    NoAnswerError,
    Weibull,
    analyze,
    copies,
    fails_when,
    improve,
    load,
    network,
    parallel,
    series,
    standby,
    vote,
)  # fmt: skip
from outlast.improvement.knapsack import choose

TABLE = "id,mttf,mttr\n19,16,0.6\n14,21,0.3\n38,72,2\n59,220,3\n44,450,4\n60,860,5\n"
FORMULA = ("--formula", "19/19/19-14-38/38-59-44-60", "--components", "t.csv", "--time", 8)
PRICED = (
    "mission_time: 1\ncomponents: {a: {reliability: 0.9, cost: 2}, b: {reliability: 0.95}}\nsystem: {series: [a, b]}"
)


def part(name, p, cost=None):
    return Component(name, reliability=p, cost=cost)


def gains(result, block):
    return {option.spare: option.reliability for option in result.options if option.block == block}


def reliability(model, time=1):
    return analyze(model, time, only="reliability").reliability[0]


def test_the_weakest_link_and_its_three_spares(cli, write):
    write("t.csv", TABLE)
    found = cli("improve", *FORMULA, "--json").json
    assert (found["weakest"], found["reliability"]) == ("14#1", printed("0.595492"))
    assert {row["spare"]: row["reliability"] for row in found["options"] if row["block"] == "14#1"} == {
        "hot": printed("0.784138"), "cold": printed("0.822346"), "cold_repaired": printed("0.867176"),
    }  # fmt: skip


@pytest.mark.parametrize(("spare", "expected"), [("hot", "0.784138"), ("cold", "0.822346")])
def test_the_written_model_has_the_promised_reliability(cli, write, spare, expected):
    write("t.csv", TABLE)
    cli("improve", *FORMULA, "--spare", spare, "--write", "new.yaml")
    assert reliability(load("new.yaml"), None) == printed(expected)


def test_the_input_is_never_overwritten(cli, write):
    path = write("m.yaml", PRICED)
    assert "is an input" in cli("improve", "m.yaml", "--write", "./m.yaml", status=2).err
    assert path.read_text() == PRICED


def test_a_shared_part_is_counted_once():
    a, b, c = part("a", 0.7), part("b", 0.6), part("c", 0.8)
    result = improve(series(parallel(a, b, name="x"), parallel(a, c, name="y")))
    assert (result.weakest, result.reliability) == ("x", close(0.7 + 0.3 * 0.6 * 0.8))
    assert gains(result, "x")["hot"] == close(0.7 + 0.3 * 0.8 * (1 - 0.4 * 0.3 * 0.4))


def test_the_limit_of_a_network_is_not_its_least_reliable_link():
    links = [("s", "m", part("feed", 0.9)), ("m", "t", part("x", 0.8)), ("m", "t", part("y", 0.85))]
    result = improve(network(links, ["s", "t"]))
    assert (result.weakest, gains(result, "feed")["hot"]) == ("feed", close(0.99 * 0.97))


@pytest.mark.parametrize("members", [["p"], ["p#1", "p#2"]])
def test_a_hot_spare_joins_the_common_cause(members):
    pair = parallel(copies(Component("p", mttf=10, cost=1), 2), name="pair")
    model = Model(series(pair, part("z", 0.999)), common_cause=[CommonCause(members, model="beta", beta=0.1)])
    result = improve(model, 2, budget=1)
    assert gains(result, "pair")["hot"] == close(0.999 * math.exp(-0.02) * (1 - (1 - math.exp(-0.18)) ** 4))
    expected = 0.999 * math.exp(-0.02) * (1 - (1 - math.exp(-0.18)) ** 3)
    assert (result.plan.reliability, reliability(result.model, 2)) == (close(expected), close(expected))


def test_tiny_chances_of_failure_keep_their_digits():
    parts = [Component(name, probability=q, cost=1) for name, q in (("a", 1e-20), ("b", 3e-19))]
    result = improve(series(parts), budget=2)
    assert (result.weakest, result.plan.unreliability) == ("b", close(1e-40 + 9e-38))


@pytest.mark.parametrize("seed", range(30))
def test_a_series_plan_agrees_with_exhaustive_search(seed):
    rng = random.Random(seed)
    p = np.array([rng.uniform(0.3, 0.99) for _ in range(5)])
    cost = np.array([rng.choice([rng.randint(1, 4), rng.uniform(0.5, 9)]) for _ in p])
    counts = np.array(list(product(range(5), repeat=5)))
    chances, costs = (1 - (1 - p) ** (counts + 1)).prod(axis=1), counts @ cost
    system = series(part(str(i), p[i], float(cost[i])) for i in range(5))
    target, budget = rng.uniform(0.5, 0.999) * chances.max(), rng.randint(0, 40)
    cheapest, best = improve(system, target=target, max_spares=4), improve(system, budget=budget, max_spares=4)
    assert (cheapest.plan.cost, cheapest.plan.search) == (close(costs[chances >= target].min()), "optimal")
    assert best.plan.reliability == close(chances[costs <= budget].max())
    assert reliability(best.model) == close(best.plan.reliability)


@pytest.mark.parametrize("seed", range(40))
def test_the_knapsack_needs_no_diminishing_returns(seed):
    rng = np.random.default_rng(seed)
    values, weights = ([rng.integers(0, 12, size).astype(float) for size in (1, 4, 2, 5, 3)] for _ in range(2))
    limit = float(rng.integers(8, 35))
    sums = [(sum(v), sum(w)) for v, w in zip(product(*values), product(*weights), strict=True) if sum(w) <= limit]
    choice = choose(values, weights, limit)
    totals = choice and tuple(sum(r[i] for r, i in zip(x, choice.items, strict=True)) for x in (values, weights))
    assert totals == min(sums, default=None)


@pytest.mark.parametrize("budget", [3, 7, 12])
def test_redundant_blocks_take_further_members(budget):
    voter = part("v", 0.95, 2)

    def plant(a, b, c, d):
        return series(
            vote(2, copies(part("s", 0.8, 1), 3 + a), voter=parallel(copies(voter, 1 + b)) if b else voter),
            standby(copies(Component("p", mttf=1.5, cost=3), 2 + c), switch=0.98),
            parallel(copies(part("f", 0.6, 1.5), 2 + d)),
        )  # fmt: skip

    choices = [n for n in product(range(4), repeat=4) if np.dot(n, [1, 2, 3, 1.5]) <= budget]
    result = improve(plant(0, 0, 0, 0), 1, budget=budget, max_spares=3)
    best = max(reliability(plant(*n)) for n in choices)
    assert (result.plan.reliability, reliability(result.model)) == (close(best), close(best))
    assert result.plan.search == "optimal"


def test_cold_spares_can_be_planned():
    plan = improve(Component("a", mttf=1, cost=5), 1, target=0.98, spare="cold").plan
    assert (plan.cost, plan.reliability) == (15, close(math.exp(-1) * (1 + 1 + 1 / 2 + 1 / 6)))


@pytest.mark.parametrize("seed", range(8))
def test_a_small_bridge_gets_its_optimum(seed):
    rng = random.Random(seed)
    p, cost = np.array([rng.uniform(0.5, 0.9) for _ in range(5)]), [rng.randint(1, 5) for _ in range(5)]
    counts = np.array(list(product(range(4), repeat=5)))
    a, b, c, d, e = (1 - (1 - p) ** (counts + 1)).T
    chances = e * (a + b - a * b) * (c + d - c * d) + (1 - e) * (a * c + b * d - a * b * c * d)
    ends = ["sx", "sy", "xt", "yt", "xy"]
    bridge = network([(*ends[i], part(ends[i], p[i], cost[i])) for i in range(5)], ["s", "t"])
    result, cheap = improve(bridge, budget=10, max_spares=3), improve(bridge, target=0.98, max_spares=3).plan
    assert result.plan.search == "optimal"
    assert result.plan.cost <= 10
    assert result.plan.reliability == close(chances[counts @ cost <= 10].max())
    assert reliability(result.model) == close(result.plan.reliability)
    assert cheap.cost == (counts @ cost)[chances >= 0.98].min()


def test_a_plan_for_shared_parts_is_exact_in_its_figures():
    a, b, c = part("a", 0.7, 1), part("b", 0.6, 2), part("c", 0.8, 3)
    result = improve(fails_when("or", fails_when("and", a, b), fails_when("and", a, c)), target=0.99)
    assert reliability(result.model) == close(result.plan.reliability)
    assert result.plan.reliability >= 0.99


def test_a_target_that_is_met_exactly_needs_no_more():
    assert improve(part("a", 0.9, 1), target=0.9999).plan.cost == 3


def test_an_unreachable_target_gives_the_best_that_can_be_had(cli, write, tmp_path):
    write("m.yaml", PRICED)
    plan = cli("improve", "m.yaml", "--target", 0.96, "--json", "--write", "new.yaml", status=3).json["plan"]
    assert (plan["meets_target"], plan["reliability"]) == (False, pytest.approx(0.95, abs=6e-5))
    assert not (tmp_path / "new.yaml").exists()
    with pytest.raises(NoAnswerError) as caught:
        improve(load("m.yaml"), target=0.945, budget=3)
    assert caught.value.best.plan.reliability == close(0.99 * 0.95)


def test_a_plan_needs_costs(cli, write):
    write("t.csv", TABLE)
    assert "no block has a cost" in cli("improve", *FORMULA, "--target", 0.9, status=2).err


def test_a_cold_spare_of_a_wearing_part():
    from scipy.integrate import quad

    law = Weibull(700, 2.5)
    expected = law.reliability(900) + quad(lambda u: law.density(u) * law.reliability(900 - u), 0, 900)[0]
    assert gains(improve(Component("a", life=law), 900), "a")["cold"] == close(expected, 1e-8)


@pytest.mark.parametrize(("lang", "words"), [("en", 'Add 1 of "a"'), ("ru", "Добавьте 1 шт. «a»")])
def test_the_report_begins_with_the_advice(cli, write, tmp_path, lang, words):
    write("m.yaml", PRICED)
    assert cli("improve", "m.yaml", "--target", 0.94, "--lang", lang, "--report", "r.html").text.startswith(words)
    assert (tmp_path / "r.html").read_text(encoding="utf-8").count("<svg") == 3


def test_a_cold_spare_of_a_block_that_shares_a_part():
    # x = a-b and y = a/c. The system lives if a and b do; or if the spare covers x, and a or c lives.
    from scipy.integrate import quad

    a, b, c = (Component(name, rate=rate) for name, rate in (("a", 0.3), ("b", 0.5), ("c", 0.2)))

    def covered(u):
        y_after_b = 1 - (1 - math.exp(-0.3 * (2 - u))) * (1 - math.exp(-0.4))
        return math.exp(-0.8 * u) * (0.3 * math.exp(-0.4) + 0.5 * y_after_b) * math.exp(-0.8 * (2 - u))

    result = improve(series(series(a, b, name="x"), parallel(a, c, name="y")), 2)
    assert gains(result, "x")["cold"] == close(math.exp(-1.6) + quad(covered, 0, 2)[0], 1e-9)


@pytest.mark.parametrize("mttr", [0.001, 0.3, 20])
def test_a_repaired_pair_with_a_wearing_life_agrees_with_its_laplace_transform(mttr):
    import mpmath

    from outlast import Gamma

    def transform(s):
        life, safe = (1 + 5 * s) ** -2, (1 + 5 * s) ** -2 - (1 + 5 * (s + 1 / mpmath.mpf(mttr))) ** -2
        return life * (life - safe) / (1 - safe) / s

    with mpmath.workdps(30):
        expected = mpmath.invertlaplace(transform, 40)
    options = improve(Component("a", life=Gamma(2, scale=5), mttr=mttr), 40).options
    assert (options[2].spare, options[2].unreliability) == ("cold_repaired", close(expected, 1e-7))


def test_a_repaired_pair_that_no_equation_holds_is_simulated():
    from outlast import Fixed

    # The first unit fails at 50, and the second at 100. The pair lives on if the first is back by then.
    option = improve(Component("a", life=Fixed(50), mttr=50), 120).options[2]
    assert (option.method, option.reliability) == ("simulated", pytest.approx(1 - math.exp(-1), abs=0.006))
    assert option.reliability - 0.004 < option.bounds.low < option.bounds.high < option.reliability + 0.004
