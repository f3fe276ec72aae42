"""From work orders to up time, down time and failures."""

import datetime as dt
import random

import numpy as np
import pytest
from pytest import approx

import outlast
from outlast.fleets.results import histories_of

ZERO = dt.datetime(2024, 1, 1)


def at(hours):
    return "" if hours is None else str(ZERO + dt.timedelta(hours=hours))


def order(asset, start, end, kind="corrective", **more):
    return {"asset": asset, "type": kind, "start": at(start), "restored": at(end), **more}


def register(**windows):
    return [{"asset": name, "from": at(opens), "to": at(closes)} for name, (opens, closes) in windows.items()]


def random_log(seed):
    draw = random.Random(seed)
    windows = {name: (draw.randrange(0, 100), draw.randrange(300, 500)) for name in "ABCD"}
    stops = [
        (draw.choice("ABC"), start := draw.randrange(500), start + draw.randrange(1, 25), draw.random() < 0.3)
        for _ in range(45)
    ]
    return windows, stops + stops[:3]


def hour_by_hour(stops, opens, closes):
    """Up, repair and planned hours, and the ages at failure, from walking through each hour of one asset's window."""
    stops = [(start, end, planned) for start, end, planned in stops if end > opens and start <= closes]
    hours, ages, has_failed = {"up": 0, "repair": 0, "planned": 0}, [], False
    for hour in range(opens, closes + 1):
        for start, _, planned in sorted(stop for stop in stops if max(stop[0], opens) == hour):
            if not planned and not has_failed:
                has_failed = True
                ages += [hours["up"]] * (start >= opens)
        now = [planned for start, end, planned in stops if start <= hour < end]
        has_failed &= bool(now)
        hours["up" if not now else "planned" if all(now) else "repair"] += hour < closes
    return hours, ages


def orders_of(stops):
    return [
        order(name, start, end, "planned" if planned else "corrective", mode="ab"[end % 2], cost=start)
        for name, start, end, planned in stops
    ]


@pytest.mark.parametrize("seed", range(25))
def test_random_orders_give_what_a_walk_through_each_hour_gives(seed):
    windows, stops = random_log(seed)
    found = outlast.fleet(orders_of(stops), register(**windows))
    histories, rows = histories_of(found), {row.asset: row for row in found.assets}
    for i, (name, window) in enumerate(windows.items()):
        hours, ages = hour_by_hour([stop[1:] for stop in stops if stop[0] == name], *window)
        assert [rows[name].running_time, rows[name].down_time, histories.assets.planned[i]] == list(hours.values())
        assert histories.failures.age[histories.failures.asset == i].tolist() == ages


def figures(result):
    """Every number of the result, by its path."""

    def walk(value, path):
        if isinstance(value, dict | list):
            for key, item in value.items() if isinstance(value, dict) else enumerate(value):
                if key not in ("changes", "warnings"):
                    yield from walk(item, f"{path}.{key}")
        else:
            yield path, value

    return dict(walk(result.to_dict(), ""))


@pytest.mark.parametrize("seed", range(5))
def test_the_order_of_rows_and_their_parting_into_files_change_nothing(seed):
    windows, stops = random_log(seed)
    orders, assets = orders_of(stops), register(**windows)
    whole = figures(outlast.fleet(orders, assets, ahead=100))
    random.Random(seed).shuffle(orders)
    parts = [orders[:20], orders[15:40], orders[40:]]  # exports that overlap
    assert figures(outlast.fleet(parts, assets[::-1], ahead=100)) == whole


def test_the_unit_of_time_changes_nothing(examples):
    files = examples / "cooling-water/orders.csv", examples / "cooling-water/assets.csv"
    asked = {"ahead": "1 yr", "times": ["1 yr"], "overhaul_cost": 9000}
    hours, days = (figures(outlast.fleet(*files, time_unit=unit, **asked)) for unit in ("h", "d"))
    assert hours.keys() == days.keys()
    for path, value in hours.items():
        if isinstance(value, str) and path.endswith("_unit"):
            continue
        if not isinstance(value, float) or "loglik" in path or path.endswith("power_law.rate"):
            assert days[path] == value or isinstance(value, float), path
        else:
            assert any(days[path] == approx(value * factor, rel=1e-4, abs=1e-7) for factor in (1, 24, 1 / 24)), path
    assert (days[".mtbf"], days[".availability"]) == approx((hours[".mtbf"] / 24, hours[".availability"]))


YEAR = register(A=(0, 8760))


def test_an_order_that_was_never_closed_does_not_swallow_the_later_ones():
    found = outlast.fleet([order("A", 1000, None), order("A", 4000, 4010), order("A", 7000, 7020)], YEAR)
    assert (found.failures, found.mttr, found.down_time) == (3, 15, 45)
    assert [row.kind for row in found.changes] == ["never_closed"]
    assert "row 1: the order has no end" in found.warnings[0]


def test_an_order_that_one_export_has_open_and_the_next_closed_counts_once():
    found = outlast.fleet([[order("A", 100, 110), order("A", 5000, None)], [order("A", 5000, 5030)]], YEAR)
    assert (found.failures, found.down_time, [row.kind for row in found.changes]) == (2, 40, ["duplicate"])


def test_a_later_export_may_cancel_an_order_or_revise_its_cost():
    first = [order("A", 100, 110, order=1, cost=1000, status="closed"), order("A", 5000, None, order=2, status="open")]
    later = [first[0] | {"cost": 1200}, first[1] | {"status": "cancelled"}]
    for files in ([first, later], [later, first], first + later):
        found = outlast.fleet(files, YEAR)
        assert (found.failures, found.assets[0].cost) == (1, 1200)
        assert "same start and other figures" in found.warnings[0]


def test_an_order_that_is_open_for_months_is_raised():
    found = outlast.fleet([order("A", 1000, 1010), order("A", 3000, 3010), order("A", 5000, None)], YEAR)
    assert found.down_time == 20 + 3760
    assert "row 3: the order is still open, so the asset counts as down for 3760 h" in found.warnings[0]


def test_a_slip_in_an_end_date_that_hides_other_failures_is_raised():
    orders = [order("A", hour, hour + 8) for hour in range(400, 8760, 800)]
    orders[2]["restored"] = at(2008 + 4000)
    assert "row 3: the asset counts as down for 4010 h" in outlast.fleet(orders, YEAR).warnings[0]


def test_a_mode_has_all_the_running_time_and_only_its_own_repairs():
    orders = [
        order("A", 1000, 1010, mode="seal"),
        order("A", 4000, 4050, mode="Belt"),
        order("A", 7000, 7020, mode="SEAL"),
    ]
    belt, seal = outlast.fleet(orders, YEAR).modes
    assert (seal.failures, seal.mtbf, seal.mttr, belt.mtbf, belt.mttr) == (2, 8680 / 2, 15, 8680, 50)
    assert seal.availability == approx(8680 / 8710)


def test_duty_shortens_the_ages_and_leaves_the_availability():
    orders = [order("A", 1000, 1010), order("A", 6000, 6030)]
    full, half = (outlast.fleet(orders, [YEAR[0] | {"duty": duty}]) for duty in ("100%", "50%"))
    assert (half.mtbf, half.availability) == approx((8720 / 4, full.availability))
    assert [point.time for point in half.mcf] == [500, (6000 - 10) / 2]


def test_an_asset_installed_before_its_window_enters_with_that_age():
    found = outlast.fleet([order("A", 1000, 1010), order("A", 6000, 6030)], [YEAR[0] | {"installed": at(-5000)}])
    assert ([point.time for point in found.mcf], found.running_time) == ([6000, 10990], 8720)
    assert found.renewal is None


def test_with_no_window_one_asset_has_the_mean_of_its_gaps():
    starts = [500, 1300, 4000, 4400, 7700]
    found = outlast.fleet([order("A", hour, hour + 10) for hour in starts])
    assert (found.failures, found.mtbf) == (5, approx(np.diff(starts).mean() - 4 * 10 / 5))
    assert "--since" in " ".join(found.warnings)
