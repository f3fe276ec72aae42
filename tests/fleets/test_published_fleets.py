"""Fleets whose figures were worked out elsewhere: by hand, or by R, SurPyval and RePyability."""

import json
from pathlib import Path

import pytest
from pytest import approx

import outlast
from outlast.fleets.lives import life_records, repair_records
from outlast.fleets.results import histories_of

CASES = Path(__file__).parents[1] / "formats" / "cases"


@pytest.fixture(scope="module")
def expected(data):
    return json.loads((data / "fleets" / "expected.json").read_text())


def agree(found, wanted, names, rel=1e-6):
    assert {name: found[name] for name in names} == approx({name: wanted[name] for name in names}, rel=rel)


def check_trend_and_power_law(found, wanted):
    if "trend" in wanted:
        agree(found["trend"], wanted["trend"], wanted["trend"])
    law, known = found["power_law"], wanted["power_law"]
    agree(law, known, ["shape", "scale", "rate", "loglik"])
    assert [*law["bounds"]["shape"], law["likelihood_ratio"], found["failures"]] == approx(
        [*known["shape_bounds"], known["lr_against_steady"], known["events"]], rel=1e-6
    )


@pytest.mark.parametrize("name", ["pump", "fan"])
def test_work_orders_give_the_lives_repairs_and_rates_of_each_class(data, expected, name):
    own = outlast.fleet(data / "fleets/work_orders.csv", data / "fleets/assets.csv").classes[name]
    wanted, histories = expected["work_orders"][name], histories_of(own)
    agree(own.to_dict(), wanted, ["failures", "mtbf", "mttr", "availability", "utilisation"])
    assert [own.running_time, own.down_time, own.planned_time] == [wanted[key] for key in ("up", "repair", "planned")]
    assert (histories.assets.closes - histories.assets.opens).sum() == wanted["window"]
    assert [own.bounds["mtbf"].low, own.bounds["mtbf"].high] == approx(wanted["mtbf_bounds"], rel=1e-6)
    lives, repairs = life_records(histories, for_shape=False), repair_records(histories)
    assert lives.lower[lives.failed].tolist() == wanted["lives_failed"]
    assert lives.lower[~lives.failed].tolist() == wanted["lives_suspended"]
    assert repairs.lower[repairs.failed].tolist() == wanted["repairs_done"]
    assert repairs.lower[~repairs.failed].tolist() == wanted["repairs_open"]
    failures = histories.failures
    assert wanted["operating_ages"] == {
        asset: {"failures": failures.age[failures.asset == i].tolist(), "end": histories.assets.end[i]}
        for i, asset in enumerate(histories.assets.names)
    }


def test_each_change_to_the_work_orders_is_listed_with_its_row(data):
    changes = outlast.fleet(data / "fleets/work_orders.csv", data / "fleets/assets.csv").changes
    assert {(row.kind, row.order, row.place.rpartition(":")[2]) for row in changes} == {
        ("overlap", "1005", "6"), ("planned", "1006", "7"), ("duplicate", "1009", "11"),
        ("outside_window", "1010", "12"), ("open", "1011", "13"),
    }  # fmt: skip


def test_valve_seats(cli, data, expected):
    times = [word for time in (100, 400, 653) for word in ("--time", time)]
    costs = "--overhaul-cost", 4, "--repair-cost", 1
    found, wanted = (
        cli("fleet", data / "fleets/valve_seats.csv", *times, *costs, "--json").json,
        expected["valve_seats"],
    )
    for point, known in zip(found["mcf"], wanted["mcf"].values(), strict=True):
        agree(point, known, ["mcf", "se", "poisson_se"])
        assert [point["low"], point["high"]] == approx(known["bounds"], rel=1e-6)
    check_trend_and_power_law(found, wanted)
    agree(found["overhaul"], wanted["overhaul"], wanted["overhaul"])
    assert "beyond the greatest age in the log, 761 d" in " ".join(found["warnings"])
    assert found["pooling"]["obstacles"] == ["trend"]


def test_air_conditioners(cli, data, expected):
    found, wanted = cli("fleet", data / "fleets/air_conditioners.csv", "--json").json, expected["air_conditioners"]
    check_trend_and_power_law(found, wanted)
    known = wanted["bad_actors"]
    spread = found["spread"] | {"chi2": found["spread"]["statistic"], "p": found["spread"]["p_value"]}
    agree(spread | {"pooled_rate": 1 / found["mtbf"]}, known, known.keys() - {"assets"})
    assert [row["asset"] for row in found["assets"]] == list(known["assets"])
    for row in found["assets"]:
        row |= {"exposure": row["running_time"], "p": row["p_value"], "p_bonferroni": row["adjusted_p"]}
        agree(row | {"ratio": row["failures"] / row["expected"]}, own := known["assets"][row["asset"]], own)
    assert not any(row["stands_out"] for row in found["assets"])
    assert found["pooling"]["weibull_shape"] == approx(wanted["weibull_of_pooled_gaps"], rel=1e-6)
    assert found["pooling"]["obstacles"] == ["spread"]


def test_a_last_failure_counts_in_the_trend_if_the_log_says_that_watching_ended_there(data, expected):
    rows = [line.split(",") for line in (data / "fleets/air_conditioners.csv").read_text().split()[2:]]
    gaps = [{"asset": asset, "gap": gap, "status": "failed"} for asset, gap in rows]
    ends = [{"asset": asset, "gap": 0, "status": "suspended"} for asset in dict(rows)]
    wanted = expected["air_conditioners"]["trend_if_last_failure_kept"]
    agree(vars(outlast.fleet(gaps + ends).trend), wanted, wanted)


def test_six_systems(cli, data, expected):
    found, wanted = cli("fleet", data / "fleets/six_systems.csv", "--json").json, expected["six_systems"]
    check_trend_and_power_law(found, wanted)
    for kind in ("kijima_1", "kijima_2"):
        agree(found["renewal"][kind], wanted[kind], wanted[kind].keys() - {"q_bounds"}, rel=1e-5)
        assert found["renewal"][kind]["q_bounds"] == wanted[kind]["q_bounds"]
    assert found["renewal"]["best"] == "kijima_2"


def test_three_engines_whose_failures_thin_out():
    found = outlast.fleet(CASES / "engines.csv")
    assert (found.power_law.scale, found.power_law.shape) == approx((110.648, 0.5556), rel=1e-4)
    assert found.trend.direction == "improving"
