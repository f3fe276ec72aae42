"""What the user says of a table is heeded or refused, and how it was read is told: as data, and above the findings."""

import pickle
import zipfile

import pytest
from clean_tables import NETWORK
from pytest import approx

import outlast
from outlast import InputError

RECORDS = "id,T,why,cost,site\na,10,worn,5.5,N\nb,30,worn,900.25,N\nc,40,fine,71.5,N\n"
TOLD = "--column", "status=why", "--failed-words", "worn", "--suspended-words", "fine"


@pytest.fixture(autouse=True)
def _records(write):
    write("r.csv", RECORDS)


def test_each_column_has_its_role_and_each_doubt_its_choices(cli):
    (table,) = cli("fit", "r.csv", *TOLD, "--ignore", "site", "--json").json["tables"]
    assert [(column["header"], column["role"], column["meaning"], column["reason"]) for column in table["columns"]] == [
        ("id", "harmless", None, "unique ids"), ("T", "used", "time", None), ("why", "used", "status", None),
        ("cost", "raised", None, None), ("site", "ignored", None, None),
    ]  # fmt: skip
    (doubt,) = table["doubts"]
    assert (doubt["columns"], doubt["refuses"]) == (["cost"], False)
    assert [(choice["options"], choice["flags"]) for choice in doubt["choices"]] == [
        ({"ignore": ["cost"]}, "--ignore cost")
    ]


def test_a_doubt_stands_above_the_findings_wherever_they_are_shown(cli, tmp_path):
    assert cli("fit", "r.csv", *TOLD, "--report", "r.html", "--report", "r.xlsx").out.startswith(
        'Warning: r.csv: the column "cost"'
    )
    page = (tmp_path / "r.html").read_text("utf-8")
    cells = zipfile.ZipFile(tmp_path / "r.xlsx").read("xl/sharedStrings.xml").decode()
    for text in (page, cells):
        assert text.index("--ignore") < text.index("best law" if "best law" in text else "mean life")
    assert cli("fit", "r.csv", *TOLD, "--lang", "ru").out.startswith("Предупреждение: r.csv: столбец «cost»")


def test_python_says_the_same_and_a_result_with_a_doubt_pickles(tmp_path):
    with outlast.reading(columns={"status": "why"}, failed_words=["worn"], suspended_words="fine") as read:
        found = outlast.survival(tmp_path / "r.csv")
    assert found.reliability.tolist() == approx([2 / 3, 1 / 3])
    assert read.tables[0].doubts[0].choices[0].options == {"ignore": ["cost"]}
    assert pickle.loads(pickle.dumps(found)).warnings == found.warnings


def test_a_model_file_says_the_same_and_is_given_its_remedy_in_keys(cli, write, tmp_path):
    life = "fit: r.csv, law: exponential, columns: {status: why}, failed_words: [worn], suspended_words: [fine]"
    write("m.yaml", f"components: {{a: {{life: {{{life}}}}}}}\nsystem: a")
    assert "give ignore: [cost]." in cli("analyze", "m.yaml", "--time", 1).text.partition("reliability")[0]
    write("m.yaml", f"components: {{a: {{life: {{{life}, ignore: [cost]}}}}}}\nsystem: a")
    outlast.save(outlast.load(tmp_path / "m.yaml"), tmp_path / "again.yaml")
    found = cli("analyze", "again.yaml", "--time", 1, "--json").json
    assert (found["mttf"], found["tables"][0]["doubts"]) == (approx(40), [])


def test_a_model_names_the_columns_of_its_parts_and_components(cli, write):
    write("c.csv", "Teil,Dauer (d),Preis\na,2,5.5\nb,4,1.5")
    write("m.yaml", "components: {table: c.csv, columns: {id: Teil, mttf: Dauer (d)}, ignore: [Preis]}\nsystem: a")
    found = cli("analyze", "m.yaml", "--time", 1, "--json").json
    assert (found["mttf"], found["warnings"]) == (approx(48), [])
    write("p.csv", "rate,Stk\n0.01,2\n0.02,1")
    write("m.yaml", "components: {table: {life: {parts: p.csv, columns: {count: Stk}}}}\nsystem: table")
    assert cli("analyze", "m.yaml", "--time", 1, "--json").json["mttf"] == approx(25)


def test_every_command_takes_the_flags(cli, write):
    write("u.csv", "Leistung kW,Stk,FOR\n50000,2,0.1")
    flags = "--column", "capacity_mw=Leistung kW", "--column", "count=Stk"
    assert cli("power", "adequacy", "u.csv", "--load", 70, *flags, "--json").json["lolp"] == approx(0.19)
    write("p.csv", "rate,Stk\n0.01,2\n0.02,1")
    assert "--column count=Stk" in cli("predict", "p.csv", status=2).err
    assert cli("predict", "p.csv", *flags[2:], "--json").json["rate"] == approx(0.04)
    write("log.csv", "Lauf,repair,cost\n400,10,1.5\n200,20,7")
    found = cli("calc", "operating-log", "--log", "log.csv", "--column", "up=Lauf", "--json").json
    assert (found["mtbf"], '"cost"' in found["warnings"][0]) == (300, True)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--column time=Hours", 'there is no column "Hours" among id, T'),
        ("--column tmie=T", 'Did you mean "time"'),
        ("--column time=T --column time=cost", "Write it once"),
        ("--column time=T --column hours=cost", "twice"),
        ("--column time=T --ignore T", "ignored too"),
        ("--ignore price", 'no column "price"'),
        ("--where site=S", 'no row has "S"'),
        ("--where plant=N", 'no column "plant"'),
        ("--ignore why,cost --suspended-words gone", "no column holds the words gone"),
        ("--failed-words worn --suspended-words worn", "both failed and suspended"),
    ],
)
def test_what_cannot_be_heeded_is_refused(cli, flags, message):
    assert message in cli("fit", "r.csv", *flags.split(), status=2).err


def test_a_word_about_tables_is_refused_where_there_is_none(cli, write):
    write("m.yaml", "components: {a: {mttf: 1}}\nsystem: a")
    assert "--ignore is for tables" in cli("analyze", "m.yaml", "--ignore", "x", status=2).err


def test_a_header_that_only_looks_like_another_is_offered_no_meaning(cli, write):
    write("c.csv", "id,mttf,meantime,paint_coverage\na,5,4,0.9\nb,7,6,0.8")
    (doubt,) = cli("analyze", "--formula", "a-b", "--components", "c.csv", "--time", 1, "--json").json["tables"][0][
        "doubts"
    ]
    assert [list(choice["options"]) for choice in doubt["choices"]] == [["ignore"]]


@pytest.mark.parametrize(
    ("study", "text", "words"),
    [
        (lambda path: outlast.adequacy(path, 1), "capacity,FOR,mttf,mttr\n5,0.5,450,50", '"FOR" is 0.5, but'),
        (lambda path: outlast.adequacy(path, 1), "capacity,FOR,uom\n5,0.5,kW", '"uom" holds units'),
        (lambda path: outlast.adequacy(path, 1), "capacity,FOR,mttr\n5,0.5,0", "takes no time"),
        (
            lambda path: outlast.outages(path, 9),
            "start,end,duration (h),customers\n2024-01-01 08:00,2024-01-01 09:00,5,1",
            "gives 5 h",
        ),
        (lambda path: outlast.outages(path, 9), "start,end,customers\n2024-01-01,2024-01-01,1", "no times of day"),
        (lambda path: outlast.outages(path, 9), "start,duration,customer,zork\n2024-01-01,1,a,7", "may count them"),
    ],
)
def test_power_tables_that_would_mislead_are_refused(write, study, text, words):
    with pytest.raises(InputError, match=words):
        study(write("t.csv", text))


def test_ignoring_the_rest_spares_the_columns_that_are_known_by_their_form():
    with outlast.reading(ignore="*"):
        found = outlast.predict({"rate": [1e-3, 2e-3], "k_quality": [2, 3], "price": [5.5, 0.5]})
        curve = outlast.survival({"time": [1, 2], "what": ["failed", "running"], "cost": [7.5, 900]})
    assert (found.rate, curve.reliability.tolist(), curve.warnings) == (approx(8e-3), approx([0.5]), ())
    assert not any("price" in warning for warning in found.warnings)


@pytest.mark.parametrize("column", ["state,active,retired", "left out,,yes", "No,2,3", "sets,2,2"])
def test_a_few_different_words_or_a_constant_that_could_be_a_count_are_not_harmless(column):
    header, *cells = column.split(",")
    found = outlast.adequacy({"capacity": [50, 20], "FOR": [0.1, 0.1], header: cells}, 60)
    assert f'"{header}"' in found.warnings[0]


def test_a_list_of_loads_takes_the_unit_of_its_title(write):
    loads = write("l.csv", "Demand in the north (kW)\n40000\n60000")
    assert outlast.adequacy({"capacity": [50], "FOR": [0.1]}, loads).lole_hours == approx(1.1)


def test_a_rate_by_length_must_agree_with_its_basis(write):
    tables = {name: write(f"{name}.csv", text) for name, text in NETWORK.items()}
    write("equipment.csv", NETWORK["equipment"].replace("failure_rate", "failure_rate (1/100 km yr)"))
    with outlast.reading() as read, pytest.raises(InputError, match="different units"):
        outlast.feeder(tables)
    with outlast.reading(**read.tables[1].doubts[0].choices[1].options):
        assert outlast.feeder(tables).loads[0]["rate"] > 0.2


def test_a_load_below_its_own_ratio_is_raised():
    parts = [{"type": "ceramic-capacitor", "rate": 1e-6, "load": 0.2, "voltage": 40, "rated_voltage": 50}]
    assert '"load" is 0.2, but' in outlast.predict(parts).warnings[0]
