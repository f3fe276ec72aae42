"""Warranty tables in every form come to the same lives. All the tables are made up."""

import datetime as dt
import math
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest
import xlsxwriter

import outlast
from outlast.formats.records import read_records

INF = math.inf
LIVES = {(0, 1): 9, (1, 2): 6, (2, 3): 2, (3, INF): 90, (2, INF): 137, (1, INF): 146}


def nevada(head, a, b, c):
    return f"{head}\n{a},100,3,5,2\n{b},140,,2,1\n{c},150,,,4\n"


def cohort(head, a, b, c):
    return f"{head}\n{a},100,3,5,2\n{b},140,2,1,\n{c},150,4,,\n"


PLAIN = nevada("month,shipped,July,August,September", "June", "July", "August")


def lives(records, scale=1):
    found = Counter()
    for lower, upper, count in zip(records.lower / scale, records.upper / scale, records.count, strict=True):
        found[lower, upper] += count
    return dict(found)


@pytest.mark.parametrize(
    ("table", "unit", "scale"),
    [
        (PLAIN, "mo", 1),
        (nevada("Ship month,Units sold,Dec,Jan,Feb", "Nov", "Dec", "Jan"), "mo", 1),
        (nevada("Месяц,Отгружено,Июль,Август,Сентябрь", "июнь", "июль", "август"), "mo", 1),
        (nevada('Дата отгрузки,"Количество, шт",май 2024 г.,июн.24,июл.24',
                "15.04.2024", "03.05.2024", "30.06.2024"), "mo", 1),
        (nevada("shipped,quantity,2024-12,2025-01,2025-02", "2024-11", "2024-12", "2025-01"), "mo", 1),
        (nevada("date,qty,2024-01-31,2024-02-29,2024-03-31", "2023-12-31", "2024-01-31", "2024-02-29"), "mo", 1),
        (nevada("date,sales,02/01/2024,03/01/2024,04/01/2024", "01/01/2024", "02/01/2024", "03/01/2024"), "mo", 1),
        (nevada("Sales month,Sales,Returns Jul-24,Returns Aug-24,Returns Sep-24",
                "Jun-24", "Jul-24", "Aug-24"), "mo", 1),
        (nevada("month,shipped,202412,202501,202502", "202411", "202412", "202501"), "mo", 1),
        (nevada("month,shipped,2,3,4", 1, 2, 3), "mo", 1),
        (nevada("month,shipped,12,1,2", 11, 12, 1), "mo", 1),
        (nevada("month,shipped,7,8,9", "June", "July", "August"), "mo", 1),
        (nevada("period,shipped,1,2,3", 1, 2, 3), None, 1),
        (nevada(",shipped,July,August,September", "July", "August", "September"), "mo", 1),
        (nevada("year,sold,2022,2023,2024", 2021, 2022, 2023), "yr", 1),
        (nevada("quarter,sold,Q4 2023,Q1 2024,Q2 2024", "Q3 2023", "Q4 2023", "Q1 2024"), "mo", 3),
        (nevada("week,sold,2024-W52,2025-W01,2025-W02", "2024-W51", "2024-W52", "2025-W01"), "wk", 1),
        (nevada("date,sold,2024-01-08,2024-01-15,2024-01-22", "2024-01-01", "2024-01-08", "2024-01-15"), "d", 7),
        (cohort("month,shipped,1,2,3", "June", "July", "August"), "mo", 1),
        (cohort("month,shipped,1.0,2.0,3.0", "June", "July", "August"), "mo", 1),
        (cohort("month,shipped,0,1,2", "Nov", "Dec", "Jan"), "mo", 1),
        (cohort("cohort,size,Month 1,Month 2,Month 3", "A", "B", "C"), "mo", 1),
        (cohort("lot,quantity,3 MIS,6 MIS,9 MIS", 7, 8, 9), "mo", 3),
        (cohort("Партия,Продано,1-3 мес,4-6 мес,7-9 мес", "I кв. 2024", "II кв. 2024", "III кв. 2024"), "mo", 3),
        (cohort("batch,units,age 1,age 2,age 3", "A", "B", "C"), None, 1),
        ("shipped,1,2,3\n100,3,5,2\n140,2,1\n150,4\n", None, 1),
        ("month,shipped,July,August,September\nAugust,150,,,4\nJune,100,3,5,2\nJuly,140,,2,1\n", "mo", 1),
        ("month,shipped,2024-09,2024-08,2024-07\n2024-06,100,2,5,3\n2024-07,140,1,2,\n2024-08,150,4,,\n", "mo", 1),
        ("month,shipped,Jul,Aug,Sep,Oct\nJun,100,3,5,2,\nJul,140,-,2,1,\nAug,150,-,-,4,\n", "mo", 1),
        ("month,shipped,Jul,Aug,Sep\nJun,100,3,5,2\nJul,140,0,2,1\nAug,150,0,0,4\n", "mo", 1),
        ("Returns of pumps\n\n" + PLAIN.replace(",", ";"), "mo", 1),
        (PLAIN + "Total,390,3,7,7\n", "mo", 1),
        (PLAIN + ",390,3,7,7\n", "mo", 1),
        ("month,shipped,Jul,Aug,Sep,Total,Remaining\n"
         "Jun,100,3,5,2,10,90\nJul,140,,2,1,3,137\nAug,150,,,4,4,146\n", "mo", 1),
        ("month,shipped,Jul,Aug,Sep,Total\nJun,100,3,8,10,10\nJul,140,,2,3,3\nAug,150,,,4,4\n", "mo", 1),
        ("month,shipped,cum 1,cum 2,cum 3\nJun,100,3,8,10\nJul,140,2,3,\nAug,150,4,,\n", "mo", 1),
    ],
)  # fmt: skip
def test_each_form_gives_the_same_lives(write, table, unit, scale):
    records = read_records(write("returns.csv", table))
    assert (lives(records, scale), records.time_unit) == (LIVES, unit)
    assert len(records.warnings) == 1
    assert "within its period" in records.warnings[0]
    assert "yet to come in" in records.warnings[0]


def test_a_workbook_with_dates_and_columns_in_memory(tmp_path):
    months = [dt.date(2024, month, 1) for month in (6, 7, 8, 9)]
    rows = [["month", "shipped", *months[1:]], [months[0], 100, 3, 5, 2], [months[1], 140, None, 2, 1]]
    rows.append([months[2], 150, None, None, 4])
    with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"default_date_format": "mmm-yy"}) as book:
        sheet = book.add_worksheet()
        for i, row in enumerate(rows):
            sheet.write_row(i, 0, row)
    columns = {head: cells for head, *cells in zip(*rows, strict=True)}
    assert lives(read_records(tmp_path / "a.xlsx")) == lives(read_records(columns)) == LIVES


def test_returns_at_the_end_of_their_period_and_in_another_unit(write):
    with outlast.reading(return_age="period-end"):
        records = read_records(write("returns.csv", PLAIN), unit="h")
    assert lives(records, 730) == {(b, b) if b < INF else (a, b): n for (a, b), n in LIVES.items()}
    assert "at the very end" in records.warnings[0]


def test_a_gap_in_the_shipments_and_one_too_new_for_returns(write):
    table = "month,shipped,Jul,Aug,Sep\nJun,100,3,5,2\nAug,150,,,4\nSep,70,,,\nOct,60,,,\n"
    records = read_records(write("returns.csv", table))
    assert lives(records) == {(0, 1): 7, (1, 2): 5, (2, 3): 2, (3, INF): 90, (1, INF): 146, (0, INF): 70}
    assert "after the table's last period are left out. Units: 60" in records.warnings[0]


def test_more_than_a_year_of_months_with_no_years(write):
    names = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"] * 2
    rows = [[names[i], 100, *[""] * i, *[(k + 1) % 2 for k in range(14 - i)]] for i in (13, 0, 12, 1)]
    table = "\n".join(",".join(map(str, row)) for row in [["month", "shipped", *names[1:15]], *rows])
    records = read_records(write("returns.csv", table))
    assert records.lower[~records.failed].tolist() == [1, 14, 2, 13]


@pytest.mark.parametrize(
    "table",
    [
        "month,shipped,Jul,Aug,Sep\nJun,100,3,2,\nJul,140,,2,1\nAug,150,,,4\n",
        "month,shipped,1,2\nJun,100,3,2\nJul,140,2,1\nAug,150,4,\n",
    ],
)
def test_a_shipment_that_the_table_stops_following_is_not_forecast(write, table):
    found = outlast.forecast(write("returns.csv", table), "exponential", ahead=1)
    assert ([unit.id for unit in found.units], found.removed) == (["Jul", "Aug"], 95)


RISING = "lot,shipped,1,2,3,4\nA,100,1,2,4,7\nB,100,2,2,5,\nC,100,1,3,,\nD,100,2,,,\n"


@pytest.mark.parametrize(
    ("table", "text"),
    [
        (PLAIN.replace("3,5,2", "3,,2"), 'returns.csv:2: the cell under "August" is blank'),
        (PLAIN.replace(",2,1", ",2,"), 'returns.csv:3: the cell under "September" is blank'),
        (PLAIN.replace(",,,4", ",,,"), "Blank is not zero"),
        (cohort("month,shipped,1,2,3", "May", "June", "August"), "Blank is not zero"),
        (PLAIN.replace("150", "3"), "returns.csv:4: 4 units came back, of 3 shipped"),
        (PLAIN.replace("150", "#REF!"), 'returns.csv:4: shipped cannot be "#REF!"'),
        (PLAIN.replace("150", ""), "returns.csv:4: shipped is empty"),
        (PLAIN.replace(",,,4", ",,,-4"), "September cannot be -4"),
        (PLAIN.replace(",,,4", ",,,1.5"), "September cannot be 1.5"),
        (PLAIN.replace(",,,4", ",1,,4"), 'returns.csv:4: the returns under "July" come before the shipment'),
        (PLAIN.replace("June", "May"), "returns.csv:2: the returns begin with"),
        (PLAIN.replace("June", "early"), '"early" does not name a period'),
        (PLAIN.replace("September", "October"), '"August" and "October" do not follow one another'),
        (PLAIN.replace("September", "Setpember"), '"Setpember" may hold returns too'),
        (PLAIN.replace("shipped", "X"), "--column shipment_size=X"),
        (RISING, "--returns cumulative"),
        ("lot,shipped,cum 1,cum 2\nA,100,3,2\nB,90,1,\n", 'the running total falls under "cum 2"'),
        ("month,shipped,1,2,3\n1,100,3,5,2\n2,140,0,2,1\n3,150,0,0,4\n", "--returns-by calendar"),
        ("month,shipped,age 1,age 2,age 3\nJun,100,3,5,2\nJul,140,2,1,0\nAug,150,4,0,0\n", "ages not yet reached"),
        ("month,shipped,Jul,Aug\nJun,100,,\nJul,140,,\n", "no returns, not even zeros"),
    ],
)
def test_what_is_wrong_or_unclear_is_refused(cli, write, table, text):
    write("returns.csv", table)
    assert text in " ".join(cli("fit", "returns.csv", status=2).err.split())


def test_the_flags_answer_the_questions(write):
    path = write("returns.csv", RISING)
    for returns, failures in ("per-period", 29), ("cumulative", 17):
        with outlast.reading(returns=returns):
            assert read_records(path).failures == failures
    with outlast.reading(columns={"shipment_size": "X"}):
        assert lives(read_records(write("returns.csv", PLAIN.replace("shipped", "X")))) == LIVES


@pytest.mark.parametrize(
    ("table", "text"),
    [
        (cohort("lot,shipped,1,2,4", "A", "B", "C"), "are not evenly spaced"),
        (PLAIN + "Total,390,3,7,8\n", 'the total under "September" is not the sum'),
        ("month,shipped,Jul,Aug,Total\nJun,100,5,3,9\nJul,140,,2,2\n", "has 9, where the returns of the row give 8"),
        ("month,shipped,Jul,Aug\nJun,100,3,5\nJul,140,,2\n", "may be running totals"),
        ("month,shipped,Jun,Jul,Aug\nJun,100,0,5,3\nJul,140,0,0,2\n", "are taken as filling"),
    ],
)  # fmt: skip
def test_what_is_doubtful_is_warned_of(write, table, text):
    assert text in read_records(write("returns.csv", table)).warnings[0]


def test_its_flags_are_refused_for_other_records(cli, write):
    write("lives.csv", "time,status,count,2023,2024\n100,F,2,1,1\n200,F,1,1,1\n300,S,5,1,1\n")
    assert cli("fit", "lives.csv", "--json").json["units"] == 8
    assert "--returns is for warranty tables" in cli("fit", "lives.csv", "--returns", "cumulative", status=2).err
    assert "--as-of" in cli("fit", write("returns.csv", PLAIN), "--as-of", "2024-01-01", status=2).err


def test_a_model_reads_it_too(write):
    write("returns.csv", RISING)
    text = "components: {a: {life: {fit: returns.csv, law: exponential, returns: cumulative}}}\nsystem: a\n"
    with outlast.reading(returns="cumulative"):
        mean = outlast.fit(write("returns.csv", RISING), "exponential").mean
    assert outlast.analyze(outlast.load(write("model.yaml", text)), 1).mttf == pytest.approx(mean)


@pytest.mark.parametrize(
    ("head", "rows"),
    [
        ("month,shipped,Sep,Aug,Jul", ("Jun", "Jul", "Aug")),
        ("month,shipped,Feb,Jan,Dec", ("Nov", "Dec", "Jan")),
        ("month,shipped,2,1,12", (11, 12, 1)),
    ],
)
def test_periods_with_no_year_may_run_from_the_newest(write, head, rows):
    table = "{}\n{},100,2,5,3\n{},140,1,2,\n{},150,4,,\n".format(head, *rows)
    assert lives(read_records(write("returns.csv", table))) == LIVES


@pytest.mark.parametrize("name", ["month", None])
def test_a_data_frame_may_keep_the_shipments_in_its_index(name):
    class Frame(dict):
        columns = property(list)
        index = SimpleNamespace(names=[name], dtype=np.dtype(object))

        def reset_index(self):
            return {name or "index": ["Jun", "Jul", "Aug"]} | self

    frame = Frame(shipped=[100, 140, 150], Jul=[3, None, None], Aug=[5, 2, None], Sep=[2, 1, 4])
    assert lives(read_records(frame)) == LIVES


@pytest.mark.parametrize(
    ("header", "gone", "there"), [("status", "withdrawn", "in service"), ("in service", "no", "yes")]
)
def test_a_whole_shipment_may_have_left_service(write, header, gone, there):
    table = f"month,shipped,Jul,Aug,Sep,{header}\nJun,100,3,5,2,{gone}\nJul,140,,2,1,{there}\nAug,150,,,4,{there}\n"
    assert lives(read_records(write("returns.csv", table))) == LIVES
    found = outlast.forecast(write("returns.csv", table), "exponential", ahead=1)
    assert (found.removed, found.in_service) == (90, 137 + 146)


NEVER_FALLS = PLAIN.replace("3,5,2", "3,5,6").replace("2,1", "2,2")


@pytest.mark.parametrize(
    "title",
    ["Returns per month (not cumulative)", "Non-cumulative returns", "Возвраты не нарастающим итогом",
     "Cumulative shipments are on the next sheet"],
)  # fmt: skip
def test_a_title_does_not_make_the_returns_running_totals(write, title):
    for table, failures in (PLAIN, 17), (NEVER_FALLS, 22):
        assert read_records(write("returns.csv", f"{title}\n{table}")).failures == failures


def test_a_title_of_running_totals_raises_a_question(write):
    with pytest.raises(outlast.InputError, match=r'says "Cumulative returns".*--returns cumulative'):
        read_records(write("returns.csv", "Cumulative returns\n" + NEVER_FALLS))
    falling = read_records(write("returns.csv", "Cumulative returns\n" + PLAIN))
    assert lives(falling) == LIVES
    assert 'says "Cumulative returns", but some returns fall' in falling.warnings[0]


@pytest.mark.parametrize(
    ("header", "factor"),
    [("shipped (thousands)", 1e3), ('"Отгружено, тыс. шт."', 1e3), ("Sales ('000)", 1e3), ("units x1000", 1e3),
     ("Qty (000s)", 1e3), ("sold (millions)", 1e6), ("Total units shipped in 2000", 1)],
)  # fmt: skip
def test_a_multiple_in_the_quantitys_header_is_honoured(write, header, factor):
    sizes = [size / factor for size in (100, 140, 150)]
    table = "month,{},Jul,Aug,Sep\nJun,{},3,5,2\nJul,{},,2,1\nAug,{},,,4\n".format(header, *sizes)
    records = read_records(write("returns.csv", table))
    assert (lives(records), len(records.warnings)) == (LIVES, 1)


@pytest.mark.parametrize(
    "header",
    ["cumulative shipped", "Отгружено нарастающим итогом", "shipped YTD", "sales ($)", "Sales kEUR (net)",
     "Продано тыс. руб.", "shipped (crates)", "shipped (M)"],
)  # fmt: skip
def test_a_quantity_that_may_be_no_number_of_units_is_refused(write, header):
    with pytest.raises(outlast.InputError, match="may not be the number of units"):
        read_records(write("returns.csv", PLAIN.replace("shipped", header)))


def test_a_word_that_is_not_known_is_raised_until_the_column_is_named(write):
    path = write("returns.csv", PLAIN.replace("shipped", "crates shipped"))
    assert 'it says "crates"' in read_records(path).warnings[0]
    with outlast.reading(columns={"shipment_size": "crates shipped"}):
        assert len(read_records(path).warnings) == 1


@pytest.mark.parametrize(
    ("title", "answer"),
    [
        ("Returns per 1000 units shipped", {"returns": "per-period"}),
        ("Возвраты на 1000 изделий", {"returns": "per-period"}),
        ("Returns (%)", {"returns": "per-period"}),
        ("Shipments in thousands", {"columns": {"shipment_size": "shipped"}}),
    ],
)
def test_a_title_that_changes_what_is_counted_must_be_answered(write, title, answer):
    path = write("returns.csv", f"{title}\n{PLAIN}")
    with pytest.raises(outlast.InputError, match="the file says"):
        read_records(path)
    with outlast.reading(**answer):
        assert lives(read_records(path)) == LIVES
