"""What the pages say, whatever they are written into."""

import re

import pytest

import outlast
from outlast._base.plots import Plot
from outlast.report.pages import document_of

PARTS = "components: {1: {rate: 0.1}, 2: {rate: 0.2}, 3: {probability: 0.5}, 4: {probability: 0.25}}\n"


@pytest.fixture
def said(cli, write):
    def call(model, *flags):
        return cli("analyze", write("m.yaml", PARTS + model).name, "--time", 1, *flags).text

    return call


@pytest.mark.parametrize(
    "system",
    [
        "{series: [{standby: {of: [1, 2]}}, {vote: {need: 2, of: [{copies: 3, of: 3}]}}, 4]}",
        "{series: [{network: {links: [[7, 8, 1], [7, 8, 2]], terminals: [7, 8]}}, 3, 4]}",
        "{fails_when: {xor: [1, 2]}}",
    ],
)
def test_nothing_english_is_left_in_a_russian_analysis(said, system):
    words = set(re.findall("[A-Za-z_]{2,}", said(f"system: {system}", "--lang", "ru")))
    assert words <= {"RAW", "RRW", "yaml", "utf"}


def test_a_chance_that_can_rise_again_is_not_called_reliability(said):
    text = said("system: {fails_when: {xor: [1, 2]}}")
    assert "Chance of working" in text
    assert "without repair" not in text
    assert "No figure for mean time to failure, percent lives" in text


def test_a_model_of_fixed_probabilities_names_no_time(said):
    text = said("system: {series: [3, 4]}")
    assert "Reliability Unreliability ----------- ------------- 0.375 0.625" in text
    assert not re.search("1 h|lives|mean time", text)


def test_common_cause_events_are_explained(cli, examples):
    text = cli("analyze", examples / "fault-tree/cooling.yaml").text
    assert "[pump A, pump B]" in text
    assert "square brackets stand for the common cause" in text


@pytest.mark.parametrize(("down", "text"), [(1e-3, "8.76 h"), (1e-5, "5.26 min"), (1e-7, "3.15 s")])
def test_the_down_time_of_a_year_is_in_a_unit_that_suits_it(down, text):
    result = outlast.analyze(outlast.Component("a", mttf=1 - down, mttr=down), 1)
    assert f"down for {text} a year" in " ".join(document_of(result).findings)


def test_the_histogram_stands_on_the_bins_that_were_asked_for():
    lives = [10, 30, 50, 70, 110, 130, 150, 210, 230, 290]
    sections = document_of(outlast.fit(lives, bins=[0, 100, 200, 300])).sections
    plots = [item for section in sections for item in section.in_full() if isinstance(item, Plot)]
    (bars,) = (series for plot in plots for series in plot.series if series.kind == "bars")
    assert list(bars.x) == [0, 100, 200, 300]
    assert list(bars.y) == pytest.approx([0.004, 0.003, 0.003])
