import csv
import itertools
import math
import random

import pytest
from feeders import EQUIPMENT, Naive, random_network
from pytest import approx
from scipy.stats import poisson

import outlast


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_every_reference_case_by_editing_the_tables_and_by_options(data):
    taken = {
        "B": ["disconnectors", "fuses", "ties"],
        "C": ["disconnectors", "ties"],
        "D": ["fuses"],
        "F": ["fuses", "ties"],
    }
    cases = rows(data / "power" / "feeders-expected.csv")
    assert len(cases) == 17
    for case in cases:
        tables = {path.stem: rows(path) for path in (data / "power" / case["system"]).iterdir()}
        without = taken.get(case["case"], [])
        for section in tables["sections"]:
            section["type"] = case["type"]
        for kind in tables["equipment"]:
            kind["repair_h"] = 10 if (case["case"], kind["type"]) == ("E", "transformer") else kind["repair_h"]
        by_options = outlast.feeder(tables, without=without)
        for section in tables["sections"]:
            if "disconnectors" in without:
                section["switch_from"] = section["switch_to"] = "no"
            if "fuses" in without and section["protection"] == "fuse":
                section["protection"] = "none"
        edited = outlast.feeder(tables | ({"ties": []} if "ties" in without else {}))
        for result, key in itertools.product((by_options, edited), ("saifi", "saidi", "caidi", "ens_mwh")):
            assert getattr(result, key) == approx(float(case[key]), rel=1e-9), case


@pytest.mark.parametrize("limited", [False, True])
def test_random_networks_agree_with_a_search_for_each_fault(limited):
    for seed in range(150):
        tables = random_network(seed, limited=limited)
        fuse, transfer = (0.8, 0.7) if seed % 2 else (1.0, 1.0)
        result = outlast.feeder(tables, fuse_success=fuse, transfer_success=transfer)
        events, loads = list(Naive(tables).events(fuse, transfer)), tables["loads"]
        for row in result.loads:
            own = [(rate, hours[row["node"]]) for _, rate, hours in events if row["node"] in hours]
            assert row["rate"] == approx(sum(rate for rate, _ in own), rel=1e-11, abs=1e-14), seed
            assert row["outage_h"] == approx(sum(rate * time for rate, time in own), rel=1e-11, abs=1e-13), seed
        for row in result.contributors:
            own = [(rate, hours) for name, rate, hours in events if name == row["section"]]
            energy = sum(
                rate * hours.get(load["node"], 0) * load["average_mw"] for rate, hours in own for load in loads
            )
            assert row["ens_mwh"] == approx(energy, rel=1e-11, abs=1e-13), seed
        for key in ("saifi", "saidi"):
            assert sum(row[key] for row in result.contributors) == approx(getattr(result, key), rel=1e-11)
            by_feeder = sum(row[key] * row["customers"] for row in result.feeders)
            assert by_feeder == approx(getattr(result, key) * result.customers, rel=1e-11)


def test_row_order_and_the_direction_of_a_section_change_nothing():
    for seed in range(30):
        tables = random_network(seed, limited=True)
        mixed = {name: random.Random(seed).sample(table, len(table)) for name, table in tables.items()}
        s = mixed["sections"][0]
        turned = {"from": s["to"], "to": s["from"], "switch_from": s["switch_to"], "switch_to": s["switch_from"]}
        mixed["sections"][0] = s | turned
        result = outlast.feeder(mixed)
        assert result.saidi == approx(outlast.feeder(tables).saidi, rel=1e-13)
        assert any("turned round" in warning for warning in result.warnings)


def chain(n, **tables):
    """A kilometre of line after each disconnector, and a customer with 1 MW at each node."""
    sections = {
        "from": [f"n{i}" for i in range(n)], "to": [f"n{i + 1}" for i in range(n)], "length_km": [1] * n,
        "type": ["line"] * n, "protection": ["breaker"] + ["none"] * (n - 1), "switch_from": ["yes"] * n,
    }  # fmt: skip
    loads = {"node": sections["to"], "customers": [1] * n, "average_mw": [1] * n, "class": ["a"] * n}
    sources = {"node": ["n0", "spare"] if "ties" in tables else ["n0"]}
    return {"sections": sections, "loads": loads, "equipment": EQUIPMENT, "sources": sources} | tables


def test_a_deep_chain_with_a_limited_tie_matches_its_closed_form():
    n, carried = 5000, 1200
    result = outlast.feeder(chain(n, ties=[{"from": f"n{n}", "to": "spare"}]), tie_capacity=carried)
    waits = (n - carried) * (n - carried + 1) / 2 + carried
    assert result.saidi == approx(0.07 * (n + 4 * waits / n), rel=1e-11)


def test_a_generator_carries_only_what_fits():
    result = outlast.feeder(chain(3, generators=[{"node": "n3", "capacity_mw": 1.5, "availability": 0.9}]))
    assert [row["outage_h"] / 0.07 for row in result.loads] == approx([7, 11, 5 + 2 * (0.9 * 1 + 0.1 * 5)])


@pytest.mark.parametrize(
    ("costs", "short", "long"),
    [
        ([{"cost_per_kw": 2, "cost_per_kwh": 3}], 5000, 17000),
        ([{"duration_h": 4, "cost_per_kw": 10}, {"duration_h": 2, "cost_per_kw": 4}], 2000, 13000),
        ([{"hourly_loss": 1000, "sudden_loss": 5000, "process": "refined", "tripped": 0.25}], 2250, 6250),
    ],
)
def test_each_interruption_is_priced_by_its_duration(costs, short, long):
    result = outlast.feeder(chain(2), costs=[row | {"class": "a"} for row in costs])
    assert result.cost == approx(0.07 * (short + 3 * long))
    assert [sum(row["cost"] for row in table) for table in (result.contributors, result.classes)] == approx(
        [result.cost] * 2
    )


def test_the_ranking_is_that_of_putting_each_device_in_by_hand():
    for seed in range(12):
        tables, options = random_network(seed, 9, limited=seed % 2), {"fuse_success": 0.9, "transfer_success": 0.8}
        result = outlast.feeder(tables, rank="saidi", **options)

        def saved(tables=tables, options=options, now=result.saidi, **changed):
            return now - outlast.feeder(tables | changed, **options).saidi

        expected, level = {}, {row["node"]: 0 for row in tables["sources"]}
        for s in tables["sections"]:
            level[s["to"]] = level[s["from"]] + bool(s["transformer"])
            changes = {
                "protection": ("recloser", "from"),
                "switch_from": ("switch", "from"),
                "switch_to": ("switch", "to"),
            }
            for column, (device, end) in changes.items():
                new = s | {column: "breaker" if device == "recloser" else True}
                expected[device, s["section"], s[end]] = saved(
                    sections=[new if t is s else t for t in tables["sections"]]
                )
        found = {(r["device"], r["section"], r["node"]): r["saidi_saved"] for r in result.upgrades if r["section"]}
        assert {key: found.get(key, 0) for key in expected} == approx(expected, abs=1e-11)
        low_sides = {s["to"] for s in tables["sections"] if s["transformer"]} - {s["from"] for s in tables["sections"]}
        pairs = [
            pair for pair in itertools.combinations(level.keys() - low_sides, 2) if level[pair[0]] == level[pair[1]]
        ]
        gains = {frozenset((a, b)): saved(ties=[*tables["ties"], {"from": a, "to": b}]) for a, b in pairs}
        ties = [row for row in result.upgrades if row["device"] == "tie"]
        assert (ties[0]["saidi_saved"] if ties else 0) == approx(max(gains.values(), default=0), abs=1e-11)
        for tie in ties:
            assert tie["saidi_saved"] == approx(gains[frozenset((tie["node"], tie["other_node"]))], abs=1e-11)
        order = [round(row["saidi_saved"], 9) for row in result.upgrades]
        assert order == sorted(order, reverse=True)


def test_a_ranking_that_is_too_large_leaves_the_indices_standing():
    result = outlast.feeder(chain(5000), rank="saidi")
    assert result.upgrades is None
    assert result.saifi == approx(350)
    assert any("every position" in warning for warning in result.warnings)


def test_before_and_after_a_recloser():
    after = chain(2)
    after["sections"]["protection"] = ["breaker", "recloser"]
    found = outlast.feeder(after, before=chain(2)).comparison
    assert (found["rnre"], found["arae"], found["saved"]["saidi"]) == approx((0.25, 0.25, 0.035))


def test_simulated_years_have_the_mean_and_variance_of_the_compound_poisson_law():
    for seed in range(8):
        tables, years = random_network(seed, limited=True), 200_000
        result = outlast.feeder(tables, fuse_success=0.7, transfer_success=0.6, years=years, repair_cv=0, seed=seed)
        sizes = [
            (rate, sum(hours.get(load["node"], 0) * load["customers"] for load in tables["loads"]) / result.customers)
            for _, rate, hours in Naive(tables).events(0.7, 0.6)
        ]
        k1, k2, k4 = (sum(rate * size**power for rate, size in sizes) for power in (1, 2, 4))
        assert result.spread.mean.value == approx(k1, abs=4 * math.sqrt(k2 / years))
        assert result.spread.sd**2 == approx(k2, abs=4 * math.sqrt((k4 + 2 * k2**2) / years))


def test_percentiles_and_the_chance_of_passing_a_limit_on_one_line():
    tables = chain(1)
    tables["sections"]["length_km"] = [40]
    spread = outlast.feeder(tables, years=100_000, saidi_limit=20, repair_cv=0).spread
    assert [found.value for found in spread.percentiles.values()] == [
        5 * poisson.ppf(p / 100, 2.8) for p in spread.percentiles
    ]
    assert spread.chance_over_limit.low < poisson.sf(4, 2.8) < spread.chance_over_limit.high
    assert outlast.feeder(tables, years=100_000).spread.sd == approx(math.sqrt(2.8 * 2 * 25), rel=0.02)


def test_a_network_that_cannot_fail_answers_every_question(tmp_path):
    tables = chain(2)
    tables["sections"] |= {"type": ["", ""], "length_km": [0, 0]}
    result = outlast.feeder(tables, rank="saifi", saidi_limit=1, before=tables)
    assert (result.saidi, result.caidi, result.upgrades, result.spread.chance_over_limit.value) == (0, None, (), 0)
    outlast.write_report(result, tmp_path / "r.html")
    assert "No single added device" in (tmp_path / "r.html").read_text(encoding="utf-8")
