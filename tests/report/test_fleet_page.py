"""What the report of a fleet says and draws."""

import pytest

import outlast
from outlast._base.plots import Plot
from outlast.report.pages import document_of


@pytest.fixture
def site(examples):
    return examples / "cooling-water/orders.csv", "--assets", examples / "cooling-water/assets.csv"


def plots_of(result):
    return [item for part in document_of(result).sections for item in part.in_full() if isinstance(item, Plot)]


def test_the_timeline_has_every_failure_and_the_curve_ends_at_the_mean_count():
    rows = {
        "asset": list("AABBC"),
        "age": [10, 50, 30, 50, 50],
        "status": list("FSFSS"),
        "mode": ["x", "", "y", "", ""],
    }
    timeline, *pareto, curve = plots_of(outlast.fleet(rows))
    assert {(own.label, *own.x, timeline.y.ticks[own.y[0]]) for own in timeline.series[1:]} == {
        ("x", 10, "A"),
        ("y", 30, "B"),
    }
    assert [list(chart.series[0].y) for chart in pareto] == [[50, 50]] * 2
    assert (curve.series[0].x[-1], curve.series[0].y[-1]) == pytest.approx((50, 2 / 3))


def test_the_worst_of_many_assets_is_not_called_bad_when_chance_explains_it(cli, data):
    text = cli("fleet", data / "fleets/air_conditioners.csv").text
    assert 'No one asset is shown to be bad. "7912" had 30 failures where 19.2 would be its share' in text
    assert "Do not pool the times between failures as lives of one law: the assets differ." in text
    assert "A repair leaves" not in text


@pytest.mark.parametrize("language", ["en", "ru"])
def test_every_kind_of_report_is_written_with_all_the_findings(cli, site, tmp_path, language):
    reports = [word for kind in ("html", "docx", "xlsx") for word in ("--report", f"fleet.{kind}")]
    cli("fleet", *site, "--ahead", "1 yr", "--overhaul-cost", 9000, "--time", "1 yr", "--lang", language, *reports)
    page = (tmp_path / "fleet.html").read_text("utf-8")
    assert (page.count("<figure"), "F-6" in page) == (8, True)
    assert all((tmp_path / f"fleet.{kind}").stat().st_size for kind in ("docx", "xlsx"))


@pytest.mark.parametrize(
    "log",
    [
        "asset,age,status\nA,100,suspended\nB,50,suspended\n",
        "age\n70\n",
        "asset,class,age,status,mode\n<b>,a,0,failed,=1+1\n<b>,a,9,suspended,\nC,b,0,suspended,\n",
    ],
)
def test_a_log_with_next_to_nothing_in_it_still_has_a_report(cli, write, tmp_path, log):
    assert "The log has" in cli("fleet", write("log.csv", log), "--ahead", 5, "--report", "a.html").text
    assert "<b>" not in (tmp_path / "a.html").read_text("utf-8")
