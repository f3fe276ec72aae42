import pytest
from printed import printed
from pytest import approx

LOG = """start,end,customers,location,cause
2024-01-15 10:00,2024-01-15 12:00,400,a,trees
2024-06-30 23:45,2024-07-01 00:15,1000,b,cable
2024-12-01 08:00,2024-12-01 12:00,250,a,trees
2024-03-03 08:00,2024-03-03 08:05,500,c,birds
"""


def test_the_indices_of_a_year(cli, write):
    found = cli("power", "outages", write("log.csv", LOG), "--customers", 2000, "--json").json
    assert (found["saifi"], found["saidi"], found["caidi"]) == (approx(0.825), approx(1.15), printed("1.39394"))
    assert (found["caifi"], found["maifi"], found["warnings"]) == (approx(1650 / 1400), 0.25, [])
    assert [(row["cause"], row["saidi"]) for row in found["causes"]] == [("trees", 0.9), ("cable", 0.25), ("birds", 0)]


def test_the_threshold_and_the_period_can_be_set(cli, write):
    flags = "--customers", 2000, "--momentary", "3 min", "--years", 2, "--affected", 1075, "--json"
    found = cli("power", "outages", write("log.csv", LOG), *flags).json
    assert (found["saifi"], found["maifi"], found["caifi"]) == approx((2150 / 4000, 0, 1))


def test_a_longer_log_is_averaged_with_a_warning(cli, write):
    path = write("log.csv", LOG + "2025-11-01 00:00,2025-11-01 01:00,350,d,ice\n")
    found = cli("power", "outages", path, "--customers", 2000, "--json").json
    assert (found["saifi"], [row["saifi"] for row in found["by_year"]]) == (0.5, [0.825, 0.175])
    assert "2 years" in found["warnings"][0]


def test_a_russian_log_without_locations_has_no_caifi(cli, write):
    text = "Начало;Окончание;Число потребителей;Нагрузка, кВт\n01.02.2024 10:00;01.02.2024 11:30;10;200,5\n"
    found = cli("power", "outages", write("log.csv", text.encode("cp1251")), "--customers", 20, "--json").json
    assert (found["saidi"], found["ens_mwh"], found["caifi"]) == (0.75, approx(0.30075), None)


def test_a_repeated_row_is_pointed_out(cli, write):
    write("log.csv", LOG + LOG.splitlines()[1])
    assert "log.csv:6" in cli("power", "outages", "log.csv", "--customers", 2000, "--json").json["warnings"][0]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("2024-05-02 10:00,2024-05-02 09:00,5,a,x", "ends before it starts"),
        ("03/04/2024 10:00,03/04/2024 11:00,5,a,x", "--dates dmy"),
        ("2024-05-02 10:00,,5,a,x", "no end"),
        ("2024-05-02 10:00,2024-05-02 11:00,2001,a,x", "more than the 2000"),
    ],
)
def test_a_bad_row_is_named(cli, write, row, cause):
    error = cli("power", "outages", write("log.csv", LOG + row), "--customers", 2000, status=2).err
    assert "log.csv:6" in error
    assert cause in error


def test_a_missing_location_costs_only_caifi(cli, write):
    found = cli("power", "outages", write("log.csv", LOG.replace(",b,", ",,")), "--customers", 2000, "--json").json
    assert (found["saifi"], found["caifi"]) == (0.825, None)
