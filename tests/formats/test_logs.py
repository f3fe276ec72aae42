"""Reading the logs of repairable assets: their layouts, and what is asked or raised."""

import datetime as dt
import random
import shlex

import numpy as np
import pytest
from pytest import approx

import outlast
from outlast.formats import cells
from outlast.formats.tables import read_table

ORDERS = """order,asset,type,start,restored,mode
1,P-1,corrective,2024-02-10 08:00,2024-02-10 20:00,seal
2,P-2,corrective,2024-04-20 00:00,2024-04-21 06:00,bearing
3,P-2,planned,2024-07-01 00:00,2024-07-03 00:00,
4,P-1,corrective,2024-10-02 10:00,2024-10-02 16:00,seal
"""
ASSETS = "asset,class,from,to\n" + "".join(f"P-{i},pump,2024-01-01,2025-01-01\n" for i in (1, 2, 3))
FIGURES = (3, (3 * 8784 - 96) / 3, 16)


@pytest.fixture
def run(cli, write):
    def call(orders, *flags, assets=ASSETS, status=0):
        register = ["--assets", write("assets.csv", assets).name] if assets else []
        return cli("fleet", write("orders.csv", orders).name, *register, *flags, "--json", status=status).json

    return call


def figures(found):
    return found["failures"], found["mtbf"], found["mttr"]


def doubts(found):
    return [doubt for table in found["tables"] for doubt in table["doubts"]]


def test_a_russian_export_with_durations(run):
    orders = (
        "Наряд;Оборудование;Вид работ;Дата отказа;Простой, ч;Вид отказа\n1;Н-1;Аварийный;10.02.2024 8:00;12;сальник\n"
        "2;н-2;внеплановый ремонт;20.04.2024 0:00;30,0;подшипник\n3;Н-2;ППР;01.07.2024 0:00;48;\n"
        "4;Н-1;отказ;02.10.2024 10:00;6;сальник\n"
    )
    assets = "Оборудование;Тип;С;По\n" + "".join(f"Н-{i};насос;01.01.2024;01.01.2025\n" for i in (1, 2, 3))
    found = run(orders.encode("cp1251"), assets=assets)
    assert (figures(found), doubts(found), list(found["classes"])) == (FIGURES, [], ["насос"])


@pytest.mark.parametrize(
    ("row", "kind", "words"),
    [
        ("5,P-1,corrective,2024-05-02 10:00,2024-05-01 10:00,seal", "ends_before_start", "ends before it starts"),
        ("5,X-9,corrective,2024-05-02 10:00,2024-05-03 10:00,seal", "unknown_asset", '"X-9" is not in the register'),
        ("5,P01,corrective,2024-05-02 10:00,2024-05-03 10:00,seal", "unknown_asset", 'Did you mean "P-1"?'),
        ("5,,corrective,2024-05-02 10:00,2024-05-03 10:00,seal", "unknown_asset", "names no asset"),
        ("5,P-1,corrective,,2024-05-03 10:00,seal", "no_start", "has no start"),
    ],
)
def test_an_order_that_cannot_be_used_is_left_out_and_named_by_its_row(run, row, kind, words):
    found = run(f"{ORDERS}{row}\n")
    assert figures(found) == FIGURES
    assert found["warnings"][0].startswith("orders.csv:6: ")
    assert words in found["warnings"][0]
    assert {"kind": kind, "place": "orders.csv:6", "order": "5"}.items() <= found["changes"][0].items()


def test_swapped_columns_are_refused(run):
    assert (
        "orders.csv:2: the order ends before"
        in run(ORDERS.replace("start,restored", "restored,start"), status=2)["error"]
    )


def test_a_cancelled_order_is_no_failure_and_an_unknown_status_is_raised(run):
    lines = [*ORDERS.splitlines(), "5,P-3,corrective,2024-05-02 10:00,2024-05-03 10:00,seal"]
    states = ["status", "closed", "Closed", "WAPPR", "closed", "Cancelled"]
    found = run("\n".join(map(",".join, zip(lines, states, strict=True))))
    assert (figures(found), found["changes"][0]["kind"]) == (FIGURES, "cancelled")
    assert "wappr" in found["warnings"][0]


@pytest.mark.parametrize("word", ["PM02", "not planned", "planned corrective", "failure finding test", ""])
def test_a_type_of_work_that_is_not_plain_is_asked_about_and_each_answer_works(run, word):
    orders = ORDERS.replace(",planned,", f",{word},")
    choices = doubts(run(orders, status=2))[0]["choices"]
    failure, stop, nothing = (run(orders, *shlex.split(choice["flags"])) for choice in choices)
    assert (failure["failures"], figures(stop), nothing["planned_time"], nothing["failures"]) == (4, FIGURES, 0, 3)


def test_the_type_of_work_is_found_under_any_header(run):
    assert figures(run(ORDERS.replace("type", "Job"))) == FIGURES


def test_planned_work_that_only_the_mode_shows_is_asked_about(run):
    orders = "asset,date,downtime,mode\nP-1,2024-02-10,12,seal\nP-2,2024-07-01,48,inspection"
    choice = doubts(run(orders, status=2))[0]["choices"][0]
    assert run(orders, *shlex.split(choice["flags"]))["failures"] == 1


def test_steps_of_one_order_are_raised(run):
    assert (
        "orders.csv:5: the order's number stands in an earlier row"
        in run(ORDERS.replace("\n4,", "\n1,"))["warnings"][0]
    )


def test_a_log_with_no_ends_has_rates_and_no_availability(run):
    found = run(ORDERS, "--ignore", "restored")
    assert (figures(found), found["availability"]) == ((3, 8784, None), None)


def test_dates_of_installation_long_before_the_log_are_no_window(run):
    assets = "asset,installed\nP-1,2005-01-01\nP-2,2005-01-01\nP-3,2005-01-01\n"
    assert "--since" in run(ORDERS, assets=assets, status=2)["error"]
    assert figures(run(ORDERS, "--since", "2024-01-01", "--as-of", "2025-01-01", assets=assets)) == FIGURES


def test_a_stretch_that_the_log_does_not_cover_is_raised(run):
    days = [dt.date(2024, 1, 1) + dt.timedelta(days) for days in range(1, 365, 3)]
    orders = "asset,date\n" + "".join(f"P-1,{day}\n" for day in days if day.month not in (6, 7))
    assert "there is no order from 2024-05-31 to 2024-08-02" in run(orders)["warnings"][0]


def test_with_no_register_missing_assets_and_near_twins_are_raised(run):
    warnings = " ".join(run(ORDERS.replace("4,P-1", "4,P1"), assets=None)["warnings"])
    assert [text for text in ("--assets", '"P-1" and "P1" count as two assets') if text not in warnings] == []


@pytest.mark.parametrize(
    ("assets", "words"),
    [
        (ASSETS + "p-1,pump,2024-01-01,2025-01-01\n", 'assets.csv:5: "P-1" is listed twice'),
        (ASSETS + "P-4,pump,2025-01-01,2024-01-01\n", "assets.csv:5: the window closes before it opens"),
        (ASSETS.replace("P-", "Q-"), "no row of the log names an asset of the register"),
    ],
)
def test_a_bad_register_is_refused(run, assets, words):
    assert words in run(ORDERS, assets=assets, status=2)["error"]


SITES = ORDERS.replace("mode\n", "mode,site\n").replace("seal\n", "seal,North\n").replace("g\n", "g,South\n")
SITES = SITES.replace(",\n", ",,South\n")


def test_a_filter_on_assets_takes_out_their_running_time_and_one_on_orders_does_not(run):
    two = ASSETS.rpartition("P-3")[0]
    assert run(SITES, "--where", "site=North", assets=two)["mtbf"] == (8784 - 18) / 2
    assert run(ORDERS, "--where", "asset=P-1", assets=ASSETS.replace("asset,", "tag,"))["mtbf"] == (8784 - 18) / 2
    assert run(ORDERS, "--where", "mode=seal", assets=two)["mtbf"] == (2 * 8784 - 18) / 2
    assert "whether P-3 belong" in run(SITES, "--where", "site=North", status=2)["error"]
    listed = run(ORDERS, "--where", "site=N", assets="asset,from,to,site\nP-1,2024-01-01,2025-01-01,N\nP-2,,,S\n")
    assert (listed["mtbf"], doubts(listed)) == ((8784 - 18) / 2, [])


def test_an_asset_with_no_class_and_a_count_of_assets_are_raised(run):
    assert "class of P-3" in run(ORDERS, assets=ASSETS.replace("P-3,pump", "P-3,"))["warnings"][0]
    assert "one asset" in run(ORDERS, assets="asset,quantity\nP-1,3\nP-2,3\n", status=2)["error"]


@pytest.mark.parametrize("none", ["00.00.0000", "0001-01-01 00:00:00", "1900-01-01", "9999-12-31"])
def test_a_database_s_word_for_no_date_is_an_open_order(run, none):
    found = run(f"{ORDERS}5,P-3,corrective,2024-12-31 20:00,{none},seal\n")
    assert (found["failures"], found["down_time"]) == (4, 48 + 4)


def test_a_journal_with_one_date_and_two_times_of_day(run):
    found = run(
        "Дата;Оборудование;Время остановки;Время пуска\n27.01.2024;P-2;17:00;02:00\n04.03.2024;P-1;13:00;22:00\n"
    )
    assert (found["failures"], found["mttr"]) == (2, 9)


def test_lengths_of_time_in_an_array_or_in_cells_shown_as_clocks_are_read_as_such():
    hours = np.array([35, 2, 24], "m8[h]")
    as_clocks = [dt.datetime(1900, 1, 1, 11), dt.time(2), dt.date(1900, 1, 1)]
    for column in (hours, hours.astype("m8[ns]"), as_clocks):
        assert outlast.fleet({"gap (h)": [900, 400, 700], "downtime": column}).down_time == approx(61)
    assert outlast.fit({"time": hours.astype("m8[ns]")}, "exponential", time_unit="h").mean == approx(61 / 3)


AGES = "asset,age (d),status\nA,10,failed\nA,45,failed\nA,60,suspended\nB,30,failed\nB,80,suspended\n"


@pytest.mark.parametrize(
    ("log", "flags"),
    [
        ("asset,gap (d),status\nA,10,F\nB,30,F\nA,35,F\nA,15,S\nB,50,S\n", []),
        ("Machine no,days,status\nA,10,F\nA,35,F\nA,15,S\nB,30,F\nB,50,S\n", ["--gaps"]),
        ("A,B\n10,30\n45,80+\n60+,\n", ["--time-unit", "d"]),
        ("A,B\n10,30\n35,50+\n15+,\n", ["--time-unit", "d", "--gaps"]),
        ("asset,age (h),failed\nB,1920,0\nA,1080,1\nA,1440,0\nB,720,1\nA,240,1\n", ["--time-unit", "d"]),
    ],
)
def test_each_layout_of_ages_gives_the_same(run, log, flags):
    plain, other = run(AGES, assets=None), run(log, *flags, assets=None)
    assert (other["failures"], other["mtbf"], other["time_unit"], doubts(other)) == (3, approx(140 / 3), "d", [])
    assert other["power_law"]["shape"] == approx(plain["power_law"]["shape"])


def test_gaps_that_pass_for_ages_are_asked_about(run):
    log = "asset,hours,status\nA,10,F\nA,35,F\nA,15,S\n"
    choice = doubts(run(log, assets=None, status=2))[0]["choices"][0]
    assert run(log, *shlex.split(choice["flags"]), assets=None)["mtbf"] == 30
    choices = doubts(run(unknown := "asset,span\nA,10\nA,35\nA,15\n", assets=None, status=2))[0]["choices"]
    assert [run(unknown, *shlex.split(own["flags"]), assets=None)["mtbf"] for own in choices] == approx([20, 35 / 3])
    assert "out of order" in run("asset,hours\nA,10\nA,35\nA,15\n", assets=None)["warnings"][0]


def test_ends_of_watching_that_would_count_as_failures_are_raised(run):
    assert "--column status=flag" in run("asset,age,flag\nA,10,1\nA,35,1\nA,50,0\n", assets=None, status=2)["error"]
    assert "as if watching ended there" in run("asset,age\nA,10\nA,50\nB,50\n", assets=None)["warnings"][0]


def test_a_register_gives_an_asset_with_no_rows_its_age_or_is_raised(run):
    assert run(AGES, assets="asset,to (d)\nA,\nB,\nC,70\n")["mtbf"] == 70
    assert "the log has no row of C" in run(AGES, assets="asset\nA\nB\nC\n")["warnings"][0]


def test_repairs_beside_distances_keep_their_hours_and_give_no_availability(run):
    found = run("vehicle,km,downtime (min)\nV1,1000,90\nV1,4000,150\n", assets=None)
    assert [found[key] for key in ("mtbf", "time_unit", "mttr", "repair_unit", "availability")] == [
        2000,
        "km",
        2,
        "h",
        None,
    ]


@pytest.mark.parametrize(
    "flags",
    [["--since", "2024-01-01"], ["--repair-cost", "1"], ["--overhaul-cost", "1"], ["--time", "5", "--only", "trend"]],
)
def test_a_flag_that_would_do_nothing_is_refused_by_name(run, flags):
    assert run(AGES, *flags, assets=None, status=2)["error"].startswith(flags[0])


@pytest.mark.parametrize(
    ("form", "order"),
    [
        ("{:%Y-%m-%d %H:%M}", ""), ("{:%Y-%m-%dT%H:%M:%S.%f}+03:30", ""), ("{:%Y-%m-%dT%H:%M:%S}Z", ""),
        ("{0.day}.{0.month}.{0:%y} {0.hour}:{0:%M:%S}", "dmy"), ("{0.month}/{0.day}/{0:%Y %I:%M %p}", "mdy"),
        ("{:%d %b %Y}", ""),
    ],
)  # fmt: skip
@pytest.mark.parametrize("rows", [600, 9000])
def test_a_long_column_of_dates_is_read_as_each_cell_is(write, form, order, rows):
    draw = random.Random(1)
    texts = [form.format(dt.datetime(1995, 1, 1) + dt.timedelta(seconds=draw.uniform(0, 1e9))) for _ in range(rows)]
    path = write("dates.csv", "id,start\n0,\n" + "".join(f'"a, b",{text}\n' for text in texts))
    (hours,) = read_table(path, {"start": ""}).dates("start")
    assert hours[1:].tolist() == approx(
        [cells.hours_of(cells.read_date(text, order)) for text in texts], abs=1e-9, rel=0
    )
    assert hours[0] != hours[0]


def test_a_day_that_does_not_exist_is_named_in_a_long_column(write):
    path = write("dates.csv", "id,start\n" + "1,2023-02-28 10:00\n" * 9000 + "1,2023-02-29 10:00\n")
    with pytest.raises(outlast.InputError, match=r"dates\.csv:9002"):
        read_table(path, {"start": ""}).dates("start")
