"""Layouts of records, as other programs and people write them. Each expected row is (lower, upper, count)."""

import math

import numpy as np
import pytest
from pytest import approx

import outlast
from outlast import InputError, reading
from outlast.formats.records import read_records
from outlast.lifedata.log_rank import log_rank

INF = math.inf
LIVES = [(10, 10, 2), (20, 20, 1), (50, INF, 4)]
INSPECTED = [(0, 10, 2), (10, 20, 3), (20, INF, 5)]
ONCE = [(0, 10, 2), (0, 20, 3), (10, INF, 8), (20, INF, 9)]
DATED = [(26, 26, 1), (51.5, 51.5, 1), (72, INF, 1)]


def rows(write, text, history=False, **options):
    with reading(**options):
        records = read_records(write("r.csv", text.replace("|", "\n")), unit="h", history=history)
    found = {}
    for *ends, count in zip(records.lower.tolist(), records.upper.tolist(), records.count.tolist(), strict=True):
        found[tuple(ends)] = found.get(tuple(ends), 0) + count
    return sorted((*ends, count) for ends, count in found.items()), records.warnings


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Number in State,State F or S,Time to F or S (hr),Subset ID 1|2,F,10,|1,F,20,|4,S,50,", LIVES),
        ("Number in State,Last Inspected,State F or S,State End Time|2,0,F,10|3,10,F,20|5,10,S,20", INSPECTED),
        ("Start,End,Frequency|*,10,2|10,20,3|20,*,5", INSPECTED),
        ("Hours,Censor,Freq|10,F,2|20,F,1|50,C,4", LIVES),
        ("Start Time,End Time,Count|.,10,2|10,20,3|20,.,5", INSPECTED),
        ("Time Left,Time Right,Freq|•,10,2|10,20,3|20,•,5", INSPECTED),
        ("left,right,qty|0,10,2|10,20,3|20,-1,5", INSPECTED),
        ("time,event,qty|10,1,2|20,1,1|50,0,4", LIVES),
        ("event time,censor code,number of events|10,F,2|20,F,1|50,C,4", LIVES),
        ("category,time,quantity|F,10,2|F,20,1|C,50,4", LIVES),
        ("failures,number of failures,right censored,number of right censored|10,2,50,4|20,1,,", LIVES),
        ("Hours,Status,Count|10,Left,2|20,Left,3|10,Right,8|20,Right,9", ONCE),
        ("lower,upper,status,n|,10,Left,2|10,20,Interval,3|20,,Right,5", INSPECTED),
        ("lower,upper,status,n|10,10,left censored,2|10,20,interval,3|20,20,right censored,5", INSPECTED),
        ("ttf,state,units|10,F,2|20,F,1|50,S,4", LIVES),
        ("TBF,state,number|10,F,2|20,F,1|50,S,4", LIVES),
        ("time,failed,suspended|10,2,0|20,1,0|50,0,4", LIVES),
        ("time,at risk,failed|10,10,2|20,8,3", INSPECTED),
        ("lower,upper,n,mode|0,10,2,wear|10,20,3,crack|20,,5,", INSPECTED),
        ("time,n,mode|10,2,wear|20,1,crack|50+,4,", LIVES),
        ("time,count|10,2|20,1|50+,3|>50,1", LIVES),
        ("time,unit,status,count|600,min,F,2|20,h,F,1|3000,min,S,4", LIVES),
        ("id,time,count,status,hours again|a,10,2,F,10|b,20,1,F,20|c,50,4,S,50", LIVES),
        ("Lives (min)|600|1200", [(10, 10, 1), (20, 20, 1)]),
        ("Стойкость, мин|630,0|1200", [(10.5, 10.5, 1), (20, 20, 1)]),
        ("Pump lives|1 265|1 412|980", [(980, 980, 1), (1265, 1265, 1), (1412, 1412, 1)]),
        ("Наработки до отказа;Наработки до приостановки|10;50|10;50|20;50|;50", LIVES),
        ("Наработка, ч;Осмотрено;Отказало|10;10;2|20;12;3", ONCE),
        ("От;До;Число отказов;Число снятых|0;10;2;0|10;20;3;5", INSPECTED),
        ("Наработка;Вид отказа;Штук|10;износ;2|20;трещина;1|50;нет;4", LIVES),
        ("Время;Число работоспособных|0;10|10;8|20;5", INSPECTED),
        ("Образец Наработка|1 265|2 412", [(265, 265, 1), (412, 412, 1)]),
        ("installed,failure date,last seen|43831.25,43832.3333333,|43831,43833.1458333,|43900,,43903", DATED),
        (
            "start date,start time,end date,end time,status|2024-01-01,08:00,2024-01-02,10:00,F|"
            "2024-01-01,9:00 AM,2024-01-03,12:30 PM,F|2024-01-01,09:00,2024-01-04,09:00,S",
            DATED,
        ),
        (
            "Дата ввода;Время;Дата снятия;Время;Статус|01.01.2024;08:00;02.01.2024;10:00;отказ|"
            "01.01.2024;09:00;03.01.2024;12:30;отказ|01.01.2024;09:00;04.01.2024;09:00;работает",
            DATED,
        ),
    ],
)
def test_a_layout_is_read_as_it_is(write, text, expected):
    found, warnings = rows(write, text)
    assert (found, warnings) == ([approx(row) for row in expected], ())


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (
            "Wert,Art,Anzahl|10,a,2|20,b,1|50,ganz,4",
            {
                "columns": {"time": "wert", "status": "Art", "count": "Anzahl"},
                "failed_words": "a,b",
                "suspended_words": "ganz",
            },
            LIVES,
        ),
        ("time,status,n|10,2,2|20,2,1|50,1,4", {"failed_words": ["2"], "suspended_words": ["1"]}, LIVES),
        ("time,mode,n|10,1,2|20,2,1|50,0,4", {"suspended_words": "0"}, LIVES),
        ("time,mode,n|10,a,2|20,b,1|50,,4", {"suspended_words": "blank"}, LIVES),
        ("time,n|10,2|20,1|50,4", {"suspended_words": "50"}, LIVES),
        ("10,F,2|20,F,1|50,S,4", {"columns": {"time": 1, "count": 3}}, LIVES),
        ("Age (est.),s,n|600,F,2|1200,F,1|3000,S,4", {"columns": {"time (min)": "Age (est.)"}}, LIVES),
        ("A,B|10,7|20,8|,9", {"columns": {"time": "A"}, "ignore": "B"}, [(10, 10, 1), (20, 20, 1)]),
        ("lot,time,s,n|a,10,F,2|b,20,F,1|c,5,F,1|a,50,S,4", {"where": {"lot": "A,b"}}, LIVES),
        ("time,failed,survived|10,2,8|20,3,9", {"columns": {"found_sound": "survived"}}, ONCE),
        ("time,failed,survived|10,2,8|20,3,5", {"columns": {"remaining": "survived"}}, INSPECTED),
        ("time,inspected,failed|10,10,2|20,10,5", {"columns": {"cumulative_failures": "failed"}}, INSPECTED),
        ("D,H,failure date|2024-01-01,08:00,2024-01-02 10:00", {"columns": {"start": "D+H"}}, DATED[:1]),
    ],
)
def test_the_user_can_say_what_a_table_means(write, text, options, expected):
    assert rows(write, text, **options) == (expected, ())


DOUBTFUL = [
    ("a,b|2041,1830|2042,2760", "b"),
    ("Номер;Стойкость|1;100|2;250|3;400", "Стойкость"),
    ("time,weight|10,3|20,1|30,1", "weight"),
    ("time,censor|10,0|20,1|30,0", "censor"),
    ("time,x|12,*|13,|20,|25,*|30,", "x"),
    ("number,time|1,30|2,10|3,50", "number"),
    ("start,stop,event|0,10,1|5,20,0|3,14,1", "start"),
    ("Failure time,Censoring time|10,50|20,60|30,", "Censoring time"),
    ("time,failed,survived|10,2,18|20,3,15|30,1,14", "survived"),
    ("time,inspected,failed|10,20,2|20,18,3|30,15,1", "inspected"),
    ("time,failures|10,2|20,0|30,3", "failures"),
    ("week,failures|1,9|2,6|3,7|4,1", "failures"),
    ("time,gap|3,3|33,30|146,113", "gap"),
    ("time|10|20|35|50|50|50|50", "time"),
    ("hours,mode|10,wear|20,scheduled|50,crack", "mode"),
    ("hours,status,mode|10,F,wear|20,F,suspended|50,S,", "mode"),
    ("hours,status,mode|10,F,wear|20,S,wear|50,S,", "mode"),
    ("lower,upper,mode|0,10,wear|10,20,suspended|20,,", "mode"),
    ("hours,status,now|10,F,failed|20,F,running|50,S,running", "now"),
    ("hours,status,notes|10,F,seal|20,F,no failure found|50,S,", "notes"),
    ("hours,status,failure date|10,F,2020-01-01|20,S,2020-02-01|50,F,2020-03-01", "failure date"),
    ("hours,installed,failure date|900,2020-01-01,2020-01-03|20,2020-01-01,2020-02-01", "hours"),
    ("installed,removed|2020-01-01,2020-06-01|2020-01-01,2021-02-01", "removed"),
    ("installed,last seen,Ausfall|2020-01-01,2021-01-01,2020-06-01|2020-01-01,2021-02-01,", "Ausfall"),
    ("from,to|2020-01-01,2021-01-01|2020-01-01,2021-02-01", "from"),
    ("№;Наработка, ч;Примечание|1;100;|2;250;износ подшипника|3;400;снят без отказа", "Примечание"),
    ("Наработка;Результат|10;сломался|20;сломался|50;цел|45;цел", "Результат"),
    ("Агрегат;Наработка|Н1;40|Н1;110|Н1;300|Н2;25|Н2;190", "Агрегат"),
    ("Hours,Design B|100,150|200,260|300,390", "Design B"),
    ("Hours,Sample 2|100,150|200,260|300,390", "Sample 2"),
    ("Hours,Lot size|100,50|200,70|300,20|310,90", "Lot size"),
    ("Hours,Type|100,1|200,0|300,1|310,1", "Type"),
    ("Hours,Removal type|100,U|200,S|300,U|310,U", "Removal type"),
    ("Hours,Failure code|100,B12|200,|300,S4|310,", "Failure code"),
    ("Hours,Comment|100,bearing|200,good|300,seal", "Comment"),
    ("Hours,status,Age at install|100,F,50|200,F,50|300,S,50", "Age at install"),
    ("Order,Date,Duration|1,2024-01-01,4|2,2024-02-01,7|3,2024-03-01,2", "Duration"),
    ("Cumulative time|10|35|70|90", "Cumulative time"),
    ("Note: 12 more units survived to 1000 h|time|100|250|700", "time"),
    ("time|100|250|700|# остальные не отказали", "time"),
    ("k,time,status|x,40,F|x,110,F|x,300,S|y,25,F|y,190,F|y,300,S", "k"),
    ("pump,time|P-1,40|P-1,110|P-1,300", "pump"),
    (
        "Начало;Окончание|01.01.24 08:00;01.01.24 12:00|01.02.24 08:00;01.02.24 15:00|01.03.24 08:00;01.03.24 10:00",
        "Начало",
    ),
    (
        "start,end,duration|2024-01-01 08:00,2024-01-01 12:00,4|2024-02-01 08:00,2024-02-01 15:00,7|"
        "2024-03-01,2024-03-01 02:00,2",
        "end",
    ),
    ("Завод;Наработка|А;9|А;11|А;12|А;14|Б;82|Б;95|Б;104|Б;113", "Завод"),
    ("hours,months,status|10000,5,F|22000,14,F|30000,16,S", "months"),
]


@pytest.mark.parametrize(("text", "column"), DOUBTFUL)
def test_a_doubtful_column_is_raised_and_each_choice_settles_that_doubt(write, text, column):
    def doubts(choice=None):
        with reading(**choice.options if choice else {}) as read:
            try:
                rows(write, text, history=bool(choice and choice.command))
            except InputError:
                assert any(doubt.refuses for doubt in read.tables[0].doubts)
        return read.tables[0].doubts

    doubt = doubts()[0]
    assert column in doubt.columns
    assert doubt.choices
    for choice in (choice for choice in doubt.choices if choice.command != "fleet"):  # which reads no records
        assert doubt.question not in [left.question for left in doubts(choice)], choice.flags


@pytest.mark.parametrize(
    "text",
    [
        "2041,1830|2042,2760|2043,1415|2044,3390",
        "Failure time|1 265|2 412|3 588|4 731",
        "t,d|12,1|13,0",
        "time, flag|5,1|7,2",
    ],
)
def test_a_mark_that_may_part_columns_or_digits_is_not_guessed(write, text):
    with pytest.raises(InputError, match="--delimiter"):
        rows(write, text)


@pytest.mark.parametrize(
    "header", ["period,failures", "hours,count", "t,n", "Период;Число отказов", "time,number of failures"]
)
def test_growth_takes_counts_beside_period_numbers_for_counts_in_periods(write, header):
    text = "|".join([header, *(row.replace(",", ";") if ";" in header else row for row in ("1,9", "2,0", "3,4"))])
    assert rows(write, text, history=True) == ([(0, 1, 9), (1, 2, 0), (2, 3, 4)], ())


def test_growth_asks_whether_counts_that_never_fall_are_running_totals(write):
    with pytest.raises(InputError, match="--column cumulative_failures=n"):
        rows(write, "week,n|1,5|2,9|3,10", history=True)
    found = rows(write, "week,n|1,5|2,9|3,10", history=True, columns={"cumulative_failures": "n"})
    assert found == ([(0, 168, 5), (168, 336, 4), (336, 504, 1)], ())


def test_growth_adds_up_times_between_failures_and_knows_a_failures_number(write):
    expected = [(5, 5, 1), (25, 25, 1), (28, 28, 1), (68, 68, 1)]
    assert rows(write, "TBF|5|20|3|40", history=True) == (expected, ())
    assert rows(write, "Failure,Time,Gap|1,5,5|2,25,20|3,28,3|4,68,40", history=True) == (expected, ())


def test_a_unit_that_fails_on_entry_is_at_risk_then():
    curve = outlast.survival({"time": [5, 8, 9], "failed": [1, 1, 0], "entry": [5, 0, 0]})
    assert curve.reliability.tolist() == approx([2 / 3, 1 / 3])


def test_records_cut_at_a_day_leave_out_the_units_that_came_later():
    table = {
        "installed": ["2020-01-01", "2020-01-01", "2020-03-01"],
        "failed on": ["2020-01-11 18:00", "2020-02-01", ""],
    }
    records = read_records(table, as_of="2020-01-11")
    assert (records.lower.tolist(), records.failures) == ([258, 240], 1)


def test_the_log_rank_test_matches_r(data):
    records = read_records(data / "fleets" / "glass_capacitors.csv", stresses=["volts", "celsius"])
    for name, statistic in ("volts", 11.59490), ("celsius", 2.188168):
        assert log_rank(records, np.unique(records.stresses[name], return_inverse=True)[1]).statistic == approx(
            statistic
        )


@pytest.mark.parametrize("name", ["air_conditioners", "six_systems", "valve_seats", "work_orders"])
def test_public_logs_of_repairable_units_are_known_for_what_they_are(data, name):
    with reading() as read, pytest.raises(InputError) if name != "air_conditioners" else reading():
        outlast.fit(data / "fleets" / f"{name}.csv", "exponential")
    assert "repairable units" in read.tables[0].doubts[0].question
