"""What a header's unit and a merged row mean, in made-up tables whose answers are sums done by hand."""

import io
import shlex

import pytest
import xlsxwriter
from pytest import approx

from outlast.formats.headers import unit_in


@pytest.mark.parametrize(
    ("header", "meaning", "unit"),
    [
        ("OutageMinutes", "duration", "minutes"),
        ("DurationMin", "duration", "min"),
        ("MTBFYears", "mttf", "years"),
        ("Продолжительность в минутах", "duration", "минутах"),
        ("Наработка тыс. ч", "time", "1000 ч"),
        ("Thousand hours", "time", "1000 hours"),
        ("Hours x1000", "time", "1000 hours"),
        ("FailuresPerYear", "rate", "/year"),
        ("FPMH", "rate", "fpmh"),
        ("FIT value", "rate", "fit"),
        ("RatedKW", "capacity_mw", "kw"),
        ("Rated kW output", "capacity_mw", "kw"),
        ("Fit time", "time", None),
        ("MinLife", "time", None),
        ("Second reading", "time", None),
    ],
)
def test_a_column_that_the_user_names_keeps_the_unit_in_its_header(header, meaning, unit):
    assert unit_in(header, meaning) == unit


def test_and_the_figures_follow_it(cli, write):
    log = write("log.csv", "Start,OutageMinutes,Customers\n2024-01-15 10:00,120,100\n2024-03-20 08:00,90,200\n")
    found = cli("power", "outages", log, "--customers", 1000, "--column", "duration=OutageMinutes", "--json").json
    assert found["saidi"] == approx(0.5)
    units = write("units.csv", "name,RatedKW,forced_outage_rate\nA,50000,0.1\nB,30000,0.2\n")
    refusal = cli("power", "adequacy", units, "--load", 60, status=2).err
    assert ("capacity_mw=RatedKW" in refusal, "capacity_mw=name" in refusal) == (True, False)
    found = cli("power", "adequacy", units, "--load", 60, "--column", "capacity_mw=RatedKW", "--json").json
    assert found["lolp"] == approx(1 - 0.9 * 0.8)
    lives = write("lives.csv", "Пробег тыс. ч;Исход\n1;отказ\n3;отказ\n")
    found = cli("fit", lives, "--laws", "exponential", "--column", "time=Пробег тыс. ч", "--json").json
    assert found["fits"][0]["parameters"]["mean"] == approx(2000)


def two_rows_high(header, records):
    """A cell that is a pair has a row for each item, and any other is merged over both."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, header)
        for i, record in enumerate(records):
            for column, cell in enumerate(record):
                if isinstance(cell, tuple):
                    sheet.write_column(1 + 2 * i, column, cell)
                else:
                    sheet.merge_range(1 + 2 * i, column, 2 + 2 * i, column, cell)
    return out.getvalue()


def test_a_record_that_is_two_rows_high_counts_once(cli, write):
    path = write("r.xlsx", two_rows_high(["Hours", "Status"], [(100, "F"), (300, "F"), (800, "S")]))
    found = cli("fit", path, "--laws", "exponential", "--json").json
    assert (found["failures"], found["fits"][0]["parameters"]["mean"]) == (2, approx(600))


def test_rows_that_differ_in_some_text_alone_are_raised_with_a_remedy_that_works(cli, write):
    records = [("R", 10, 2, ("thin film", "0603")), ("U", 2, 50, ("controller", "BGA"))]
    path = write("p.xlsx", two_rows_high(["Part", "Qty", "Rate (FIT)", "Details"], records))
    assert "If merged rows are one record, give --ignore Details." in cli("predict", path, "--json").json["warnings"][0]
    assert cli("predict", path, "--ignore", "Details", "--json").json["rate"] == approx(120e-9)


def test_a_list_of_designators_is_raised_and_can_be_counted(cli, write):
    path = write("p.csv", "Part;Designators;Rate (FIT)\nRes;R1, R2, R5-R7;2\nCap;C1 C2 C3;4\nMCU;U1;50\n")
    assert "--column count=Designators" in cli("predict", path, "--json").json["warnings"][0]
    assert cli("predict", path, "--column", "count=Designators", "--json").json["rate"] == approx(72e-9)


def test_times_of_day_under_unknown_headers_are_offered_beside_their_dates(cli, write):
    rows = "2024-01-15,10:00,2024-01-15,12:00,100\n2024-06-18,22:00,2024-06-19,02:00,40\n"
    call = "power", "outages", write("log.csv", "Start,Off at,End,On at,Customers\n" + rows), "--customers", 1000
    (choice,) = cli(*call, "--json", status=2).json["tables"][0]["doubts"][0]["choices"]
    assert cli(*call, *shlex.split(choice["flags"]), "--json").json["saidi"] == approx(0.36)


def test_a_shape_that_is_given_in_two_ways_is_refused(cli, write):
    assert "given twice" in cli("fit", write("r.csv", "1\n2\n4\n"), "--shape", 2, "--fix", "shape=3", status=2).err


@pytest.mark.parametrize("command", ["fit", "fleet"])
def test_an_entry_with_no_unit_has_that_of_the_times_whatever_the_unit_of_the_results(cli, write, command):
    path = write("r.csv", "asset,hours,status,entry\nA,480,failed,12\nB,960,suspended,12\n")
    laws = ["--laws", "exponential"] * (command == "fit")
    found = cli(command, path, *laws, "--time-unit", "d", "--json").json
    assert found.get("mtbf", found.get("mean")) == pytest.approx((480 + 960 - 24) / 24)
