import pytest

RECORDS = "Time (h),Status,Mode,celsius\n" + "\n".join(
    f"{t},{'failed' if mode else 'suspended'},{mode},{heat}"
    for t, mode, heat in [
        (12, "<b>seal", 120), (25, "shaft", 120), (31, "<b>seal", 120), (44, "shaft", 90), (58, "<b>seal", 90),
        (73, "shaft", 90), (90, "", 90), (120, "", 90),
    ]
)  # fmt: skip


@pytest.fixture(autouse=True)
def _records(write):
    write("r.csv", RECORDS)


def test_the_json_has_the_promised_keys(cli):
    found = cli("fit", "r.csv", "--json", "--time", "1 d").json
    weibull = next(fit for fit in found["fits"] if fit["law"] == "weibull")
    assert weibull["parameters"] == pytest.approx({"scale": 74.41971, "shape": 1.315348})
    assert {"bounds", "loglik", "aicc", "pearson"} <= weibull.keys()
    assert (found["best"], found["refused"], found["times"]) == (found["fits"][0]["law"], [], [24])
    assert found["methods"]["bounds"] == "likelihood-ratio"
    assert found["damage_number"] > 0


def test_the_answer_comes_first_and_in_either_language(cli):
    line = "fit", "r.csv", "--laws", "weibull", "--ignore", "celsius"
    assert cli(*line).out.startswith("The fitted law is Weibull: scale 74, shape 1.3.")
    assert "масштаб 74; форма 1,3" in cli(*line, "--lang", "ru").out.splitlines()[0]


def test_status_3_still_lists_the_refusals_and_the_bound(cli, write):
    write("none.csv", "time,status\n100,S\n200,S\n300,S")
    found = cli("fit", "none.csv", "--json", status=3).json
    assert (found["best"], len(found["refused"]), found["zero_failure"]["mtbf"]) == (None, 6, pytest.approx(260.5767))
    assert cli("fit", "none.csv", status=3).text.startswith("Nothing failed in 600.")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--laws weibul", 'Did you mean "weibull"'),
        ("--laws mixture", "cannot be fitted"),
        ("--stress celsus:arrhenius", 'Did you mean "celsius"'),
        ("--stress celsius", "like celsius:arrhenius"),
        ("--stress celsius:arrhenius --use -300", "absolute"),
        ("--use 40", "--use needs its stress"),
        ("--method rank --form shifted", "do not go together"),
        ("--bins 5,3,9", "out of order"),
        ("--fix scale=-1", "scale cannot be fixed at -1"),
        ("--form shifted --fix shift=20", "shift cannot be fixed at 20"),
    ],
)
def test_bad_flags(cli, flags, message):
    assert message in cli("fit", "r.csv", *flags.split(), status=2).err


@pytest.mark.parametrize(
    ("flags", "shown"),
    [
        ("--laws weibull,normal", ["Probability paper", "histogram", "Kaplan-Meier"]),
        ("--laws weibull --stress celsius:arrhenius --use 60 --bounds wald", ["Life against stress", "celsius 60"]),
        ("--laws exponential --form by-mode --bounds wald", ["&lt;b&gt;seal"]),
    ],
)
def test_reports(cli, tmp_path, flags, shown):
    cli("fit", "r.csv", *flags.split(), "--report", "r.html")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert [text for text in shown if text not in page] == []
    assert "<b>seal" not in page


def test_growth_leads_with_the_trend_and_draws_it(cli, write, tmp_path):
    write("g.csv", "time,status\n2,F\n7,F\n15,F\n31,F\n52,F\n90,F\n160,F\n270,F\n400,S")
    assert cli("growth", "g.csv", "--target", 300, "--report", "g.html").text.startswith("Reliability is growing")
    assert "<svg" in (tmp_path / "g.html").read_text("utf-8")
    assert {"best", "fits", "trend"} <= cli("growth", "g.csv", "--json").json.keys()
