"""Advice by availability and by life-cycle cost."""

import math
import random
from itertools import product

import numpy as np
import pytest
from printed import close
from pytest import approx

from outlast import (
    CommonCause,
    Component,
    InputError,
    Model,
    NoAnswerError,
    Weibull,
    analyze,
    copies,
    improve,
    load,
    parallel,
    series,
    standby,
)
from outlast.improvement import repaired_plan
from outlast.model.repair import RepairPolicy, SparePool

RANK = """mission_time: 5 yr
components:
  pump: {mttf: 8000, mttr: 4, cost: 10000}
  transformer: {mttf: 200000, mttr: 1000, cost: 10000}
blocks: {pumps: {parallel: [{copies: 2, of: pump}]}}
system: {series: [pumps, transformer]}
"""
PUMP, TRANSFORMER = 4 / 8004, 1000 / 201000


def said(run):
    return " ".join(run.text.split())


def unavailability(model):
    return analyze(model, only="availability").unavailability


def test_a_budget_buys_the_transformer_and_the_written_model_bears_that_out(cli, write):
    write("m.yaml", RANK)
    plan = cli("improve", "m.yaml", "--goal", "availability", "--budget", 10000, "--write", "new.yaml", "--json").json[
        "plan"
    ]
    expected = PUMP**2 + TRANSFORMER**2 - (PUMP * TRANSFORMER) ** 2
    assert ([row["of"] for row in plan["additions"]], plan["search"]) == (["transformer"], "optimal")
    assert (plan["unavailability"], unavailability(load("new.yaml"))) == (close(expected), close(expected))


def test_single_measures_are_ranked_by_gain_for_cost(cli, write):
    write("m.yaml", RANK)
    rows = cli("improve", "m.yaml", "--goal", "availability", "--json").json["measures"]
    ratio = 1000 / 200000
    cold = (ratio**2 / 2) / (1 + ratio + ratio**2 / 2)
    gains = [(1 - PUMP**2) * (TRANSFORMER - left) for left in (cold, TRANSFORMER**2)]
    assert [(row["of"], row["measure"]) for row in rows] == [
        ("transformer", "cold"),
        ("transformer", "hot"),
        ("pump", "hot"),
    ]
    assert [row["gain"] for row in rows] == approx([*gains, (1 - TRANSFORMER) * (PUMP**2 - PUMP**3)])
    assert rows[0]["gain_per_cost"] == approx(gains[0] / 10000)
    assert 'spare (hot) beside "transformer" is in new.yaml' in said(
        cli("improve", "m.yaml", "--goal", "availability", "--write", "new.yaml")
    )


def independent_plant(seed):
    """A model; and the unavailability, purchases and cost rate of each plan with up to two spares at a place."""
    rng = random.Random(seed)
    rate, mttr = (np.array([10 ** rng.uniform(*span) for _ in range(4)]) for span in ((-3.5, -2.3), (0.8, 2)))
    cost, repair = (np.array([rng.choice(prices) for _ in range(4)]) for prices in ([1000, 2000, 5000, 8000], [0, 100]))
    a, b, c, d = (
        Component(name, rate=rate[i], mttr=mttr[i], cost=int(cost[i]), repair_cost=int(repair[i]))
        for i, name in enumerate("abcd")
    )
    down, downtime, found = rate * mttr / (1 + rate * mttr), 10 ** rng.uniform(1, 2.7), []
    for *spares, trains, whole in product(range(3), repeat=6):
        up, units = 1 - down ** (np.array(spares) + 1), np.array(spares) + 1
        if seed % 2:
            group = ((1 - up[0] * up[1]) ** (trains + 1) * (1 - up[2])) ** (whole + 1)
            lost, units = 1 - (1 - group) * up[3], units * [*[(trains + 1) * (whole + 1)] * 2, whole + 1, 1]
        elif trains or whole:
            continue
        else:
            lost = 1 - up.prod()
        found.append((lost, (units - 1) @ cost, downtime * lost + units @ (rate * (1 - down) * repair)))
    system = series(parallel(series(a, b), c), d) if seed % 2 else series(a, b, c, d)
    return Model(system, mission_time=30000, repair=RepairPolicy(downtime_cost=downtime)), *np.array(found).T, rng


@pytest.mark.parametrize("seed", range(12))
def test_each_goal_agrees_with_exhaustive_search(seed):
    model, down, bought, rate, rng = independent_plant(seed)
    budget, most_down = rng.randint(2, 15) * 1000, 1.1 * down[bought <= rng.randint(2, 15) * 1000].min()
    years = 30000 / 8760
    life_cycle = bought + rate * 8760 * (1 - 1.07**-years) / math.log(1.07)

    def plan(**asked):
        found = improve(model, max_spares=2, **asked).plan
        assert found.search == "optimal"
        return found

    assert plan(goal="availability", budget=budget).unavailability == approx(down[bought <= budget].min())
    assert plan(goal="availability", target=1 - most_down).cost == bought[down <= most_down].min()
    assert plan(goal="cost", discount_rate=0.07).life_cycle_cost == approx(life_cycle.min())
    limited = plan(goal="cost", discount_rate=0.07, target=1 - most_down, budget=16000)
    assert limited.life_cycle_cost == approx(life_cycle[(down <= most_down) & (bought <= 16000)].min())


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("goal", ["availability", "cost"])
def test_plans_with_shared_crews_and_a_common_cause_agree_with_exhaustive_search(seed, goal):
    """Each plan is written out by hand here, and its chain solved by `analyze`."""
    rng = random.Random(seed)
    keys = [{"mttf": rng.uniform(100, 900), "mttr": rng.uniform(5, 40), "cost": rng.choice([300, 900])} for _ in "ab"]

    def plant(a, b, crews):
        groups = [
            parallel(copies(Component(name, **own), n)) for name, own, n in zip("ab", keys, (2 + a, 1 + b), strict=True)
        ]
        policy = RepairPolicy(crews=1 + crews, order="shared", downtime_cost=20, standing_crew_cost=0.4)
        return Model(
            series(groups), mission_time=1000, repair=policy, common_cause=[CommonCause(["a"], model="beta", beta=0.05)]
        )

    found = [
        (a * keys[0]["cost"] + b * keys[1]["cost"] + 400 * crews, unavailability(plant(a, b, crews)))
        for a, b, crews in product(range(3), range(3), range(4))
    ]
    if goal == "cost":
        plan = improve(plant(0, 0, 0), goal=goal, max_spares=2).plan
        assert plan.life_cycle_cost == approx(min(cost + 400 + 20000 * down for cost, down in found))
    else:
        plan = improve(plant(0, 0, 0), goal=goal, budget=1500, max_spares=2).plan
        assert plan.unavailability == approx(min(down for cost, down in found if cost <= 1500))
    assert plan.search == "optimal"


def test_a_spare_that_would_keep_the_only_crew_from_better_work_is_not_bought():
    fan = Component("fan", mttf=10, mttr=10, cost=1)
    system = series(
        parallel(*copies(fan, 2), Component("draught", probability=0)), Component("boiler", mttf=100, mttr=1)
    )
    plan = improve(Model(system, repair=RepairPolicy(crews=1)), goal="availability", budget=2).plan
    assert (plan.additions, plan.search) == ((), "optimal")


def hidden(rate, interval):
    return 1 + math.expm1(-rate * interval) / (rate * interval)


def with_tests(interval, downtime_cost=0.0, **keys):
    valve = Component("valve", rate=1e-5, test_interval=interval, **keys)
    return Model(valve, mission_time=80000, repair=RepairPolicy(downtime_cost=downtime_cost))


@pytest.mark.parametrize("now", [500, 8000])
def test_the_cheapest_test_interval_is_found_from_either_side(now):
    plan = improve(with_tests(now, 5, test_cost=100), goal="cost").plan
    assert [(row.key, row.before, row.after) for row in plan.changes] == [("test_interval", now, 2000)]
    assert plan.life_cycle_cost == approx(80000 * (5 * hidden(1e-5, 2000) + 100 / 2000))


def test_further_tests_count_against_the_budget():
    result = improve(with_tests(8000, test_cost=100), goal="availability", budget=3500)
    assert (result.plan.cost, result.plan.unavailability) == approx((30 * 100, hidden(1e-5, 2000)))
    assert result.model.components["valve"].test_interval == 2000


def test_staggered_tests_stay_staggered():
    pair = parallel(
        Component("a", rate=1e-5, test_interval=8000, test_cost=1, first_test=4000),
        Component("b", rate=1e-5, test_interval=8000, test_cost=1),
    )
    part = improve(pair, 8000, goal="availability", budget=99).model.components["a"]
    assert (part.test_interval, part.first_test) == (500, 250)


def test_stock_is_bought_while_it_pays():
    """A part whose repair waits for nothing but a spare is down as often as Erlang's loss formula says."""
    pool = SparePool(of=("seal",), stock=0, lead_time=300, holding_cost=0.002)
    seal = Component("seal", mttf=1000, mttr=0, cost=1000)
    model = Model(seal, mission_time=50000, repair=RepairPolicy(spares=(pool,), downtime_cost=10))
    plan = improve(model, goal="cost").plan

    def loss(servers):
        return 0.3**servers / math.factorial(servers) / sum(0.3**k / math.factorial(k) for k in range(servers + 1))

    assert ([(row.key, row.after) for row in plan.changes], plan.additions) == ([("stock", 3)], ())
    assert (plan.cost, plan.search) == (approx(3300), "heuristic")
    assert plan.unavailability == approx(loss(4), rel=0.1)
    assert plan.saving == approx(500000 * (loss(1) - loss(4)) - 3300, rel=0.03)


def test_crews_are_hired_and_let_go_by_trade():
    parts = [
        *copies(Component("pump", mttf=50, mttr=10, trade="fitters"), 2),
        *copies(Component("relay", mttf=1e5, mttr=1, trade="electricians"), 2),
    ]
    policy = RepairPolicy(crews={"fitters": 1, "electricians": 2}, downtime_cost=1000, standing_crew_cost=5)
    result = improve(Model(series(parts), mission_time=1000, repair=policy), goal="cost")
    assert dict(result.model.repair.crews) == {"fitters": 2, "electricians": 1}
    assert result.plan.life_cycle_cost == approx(1000 * (15 + 1000 * (1 - (5 / 6) ** 2)), rel=1e-4)


def test_like_parts_of_a_large_plant_get_spares_as_far_as_the_budget_goes():
    parts = [
        *copies(Component("a", mttf=999, mttr=1, cost=10), 20),
        *copies(Component("b", mttf=9999, mttr=1, cost=10), 20),
    ]
    plan = improve(series(parts), goal="availability", budget=250).plan
    assert plan.availability == approx((1 - 1e-6) ** 20 * (1 - 1e-8) ** 5 * (1 - 1e-4) ** 15, rel=1e-10)


def simulated_plant():
    pump = Component("pump", life=Weibull(400, 2), mttr=40, cost=100)
    lamps = parallel(copies(Component("lamp", life=Weibull(9000, 2), mttr=1, cost=1), 3))
    return Model(series(standby(copies(pump, 2)), lamps), repair=RepairPolicy(crews=2))


def test_a_simulated_plant_buys_nothing_on_noise_and_its_figure_is_that_of_analyze():
    result = improve(simulated_plant(), goal="availability", budget=150)
    plan, bounds = result.plan, result.plan.bounds["unavailability"]
    assert ([(row.of, row.count) for row in plan.additions], plan.search) == ([("pump", 1)], "heuristic")
    assert bounds.low < plan.unavailability < bounds.high < result.bounds["unavailability"].low
    assert unavailability(result.model) == close(plan.unavailability)


def test_a_gain_within_the_noise_is_called_so():
    rows = improve(simulated_plant(), goal="availability", spare="hot").measures
    assert (rows[0].of, rows[0].is_noise) == ("pump", False)
    assert [row.is_noise for row in rows if row.of == "lamp"] == [True]


def test_a_search_in_haste_still_reaches_its_target(monkeypatch):
    monkeypatch.setattr(repaired_plan, "_WITH_CARE", 1)
    assert improve(simulated_plant(), goal="availability", target=0.9999).plan.unavailability <= 1e-4


def test_a_target_out_of_reach_gives_the_best_that_can_be_had(cli, write, tmp_path):
    write("m.yaml", RANK.replace("mttr: 1000, cost: 10000", "mttr: 1000"))
    found = cli(
        "improve", "m.yaml", "--goal", "availability", "--target", 0.999, "--write", "new.yaml", "--json", status=3
    ).json
    assert (found["plan"]["meets_target"], found["plan"]["unavailability"]) == (False, approx(TRANSFORMER, rel=1e-3))
    assert found["warnings"] == ["With no cost on components, the plan leaves out spares (transformer)."]
    assert not (tmp_path / "new.yaml").exists()
    with pytest.raises(NoAnswerError, match=r"0\.995025"):
        improve(load("m.yaml"), goal="availability", target=0.999)


def test_a_goal_that_lacks_its_costs_names_the_keys(cli, write):
    write("m.yaml", RANK)
    assert "downtime_cost" in cli("improve", "m.yaml", "--goal", "cost", status=2).err
    with pytest.raises(InputError, match=r"downtime_cost under repair, cost on components, test_cost"):
        improve(with_tests(100), goal="cost")


def test_a_measure_with_no_price_is_left_out_by_name():
    model = Model(Component("a", rate=1e-3, test_interval=100, cost=1), repair=RepairPolicy(crews=1))
    warnings = " ".join(improve(model, goal="availability", budget=1).warnings)
    assert "no test_cost" in warnings
    assert "no standing_crew_cost" in warnings


@pytest.mark.parametrize(
    ("system", "asked", "words"),
    [
        (Component("a", mttf=9, cost=1), {"goal": "availability"}, "nothing in the model is repaired"),
        (series(Component("a", mttf=9), Component("b", mttf=9, mttr=1)), {"goal": "availability"}, "no repair for a"),
        (Component("a", mttf=9, mttr=1), {"discount_rate": 0.1}, "no running costs to discount"),
        (Model(Component("a", mttf=9, mttr=1), time_unit="km"), {"goal": "cost", "discount_rate": 0.1}, "counts km"),
    ],
)
def test_what_has_no_answer_is_refused(system, asked, words):
    with pytest.raises(InputError, match=words):
        improve(system, **asked)


@pytest.mark.parametrize(("lang", "words"), [("en", "discounted at 8% a year"), ("ru", "8% в год")])
def test_the_report_says_what_period_and_rate_were_taken(cli, write, tmp_path, lang, words):
    write("m.yaml", RANK + "repair: {downtime_cost: 500}")
    run = cli("improve", "m.yaml", "--goal", "cost", "--discount-rate", 0.08, "--lang", lang, "--report", "r.html")
    assert words in said(run)
    assert words in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_outages_that_plain_runs_never_see_are_forced():
    """A cold standby of n with a crew each is Erlang's loss system, whatever the law of its 12 h outages."""
    block = standby(copies(Component("p", mttf=1e5, mttr=8, cost=1), 3))
    result = improve(Model(block, repair=RepairPolicy(call_out=4)), goal="availability", budget=1)
    assert [(row.of, row.count) for row in result.plan.additions] == [("p", 1)]
    assert result.plan.unavailability == approx(1.2e-4**4 / 24, rel=0.15, abs=0)


def test_fitted_laws_and_rarer_tests_are_warned_of(examples):
    station = improve(load(examples / "pumping-station/station.yaml"), goal="availability", budget=900)
    assert any("laws fitted for pump, valve are taken as exact" in text for text in station.warnings)
    assert any("valve less often" in text for text in improve(with_tests(500, 5, test_cost=100), goal="cost").warnings)


def test_a_plant_with_hundreds_of_types_spends_its_budget_where_it_counts():
    down = np.linspace(1e-5, 4e-3, 400)
    parts = [Component(f"p{i}", mttf=1 / share - 1, mttr=1, cost=1) for i, share in enumerate(down.tolist())]
    plan = improve(series(parts), goal="availability", budget=300).plan
    assert plan.availability == approx((1 - down[:100]).prod() * (1 - down[100:] ** 2).prod())
