"""The reports of `fit --by` and `fit --covariates`."""

import re
import zipfile

import pytest
from python_calamine import CalamineWorkbook

QUESTIONS = {
    "by": ["--by", "supplier", "--laws", "weibull", "--ignore", "*", "--time", "4000"],
    "covariates": ["--covariates", "supplier,site,pressure", "--use", "supplier=Beta", "--time", "4000"],
}


@pytest.fixture
def seals(examples):
    return examples / "life-data" / "seals.csv"


@pytest.mark.parametrize("sides", ["both", "lower"])
@pytest.mark.parametrize("question", QUESTIONS)
def test_a_workbook_has_the_figures_of_the_json_in_full(cli, tmp_path, seals, question, sides):
    found = cli("fit", seals, *QUESTIONS[question], "--sides", sides, "--json", "--report", "r.xlsx").json
    book = CalamineWorkbook.from_path(tmp_path / "r.xlsx")
    cells = [cell for name in book.sheet_names for row in book.get_sheet_by_name(name).to_python() for cell in row]
    numbers = [cell for cell in cells if isinstance(cell, float)]
    if question == "by":
        own, tests = found["groups"]["Beta"], found["comparison"]
        figures = [tests["log_rank"]["statistic"], *tests["log_rank"]["expected"].values()]
        figures += [tests["weibull"]["scales"]["p_value"], *own["parameters"].values()]
    else:
        own, figures = found, list(found["parameters"].values())
        for model in found["regression"], found["cox"]:
            figures += [*model["coefficients"].values(), *model["standard_errors"].values(), model["loglik_null"]]
            figures += [model["hazard_ratio_bounds"]["pressure"][0], model["terms"]["supplier"]["p_value"]]
    for figure in [*figures, own["mean"], own["bounds"]["reliability"]["low"][0]]:
        assert any(number == pytest.approx(figure, rel=1e-14) for number in numbers)


@pytest.mark.parametrize("question", QUESTIONS)
def test_russian_reports_have_no_english_but_the_users_own(cli, tmp_path, seals, question):
    said = cli("fit", seals, *QUESTIONS[question], "--lang", "ru", "--report", "r.docx").text
    with zipfile.ZipFile(tmp_path / "r.docx") as file:
        written = " ".join(re.findall(r"<w:t[ >][^<]*", file.read("word/document.xml").decode()))
    for text in said, written:
        assert "Beta" in text
        assert not re.search(r"\b(the|of|bound|test|ratio|law)\b", text.replace(str(seals), ""), re.IGNORECASE)


def test_the_first_two_plots_overlay_the_groups_whose_names_stay_text(cli, write, tmp_path):
    names = ["<b>A</b>", "=1+1", "{x}"]
    rows = [f"{name},{t * (i + 1)}{'+' * (i == 2)}" for i, name in enumerate(names) for t in (3, 5, 9, 14)]
    write("r.csv", "\n".join(["lot,time", *rows]))
    cli("fit", "r.csv", "--by", "lot", "--laws", "weibull", "--report", "r.html")
    page = (tmp_path / "r.html").read_text("utf-8")
    paper, curves = re.findall(r"<figure.*?</figure>", page, re.DOTALL)[:2]
    assert "<b>A" not in page
    assert [name in paper for name in ("&lt;b&gt;A", "=1+1", "{x}")] == [True, True, False]
    assert all(name in curves for name in ("&lt;b&gt;A", "=1+1", "{x}"))


def test_of_many_groups_the_plots_show_the_largest_and_say_so(cli, write, tmp_path):
    write("r.csv", "\n".join(["lot,time", *(f"L{i},{t + i}" for i in range(10) for t in range(1, 3 + i))]))
    cli("fit", "r.csv", "--by", "lot", "--laws", "exponential", "--report", "r.html")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert "The plots show the 8 groups" in page
    assert re.findall(r">(L\d)<", re.findall(r"<figure.*?</figure>", page, re.DOTALL)[1]) == [
        f"L{i}" for i in range(2, 10)
    ]


def test_a_sentence_gives_a_ratio_for_a_step_within_the_records(cli, write):
    # The mean lives are 100 and 25, and 200 volts apart.
    write("r.csv", "time,volts,count\n50,100,200\n150,100,200\n20,300,200\n30,300,200\n")
    said = cli("fit", "r.csv", "--covariates", "volts", "--laws", "exponential", "--sides", "upper").text
    assert "For each rise of 100 in volts, the life is multiplied by 0.5 (one-sided upper 90% bound: 0.53)" in said
