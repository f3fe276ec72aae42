"""A probability or a share may be written in per cent, and is converted once."""

import json

import jsonschema
import pytest
import xlsxwriter
from pytest import approx

import outlast
from outlast import Component, InputError
from outlast._base.arguments import Confidence, Count, Lifetime, Percent, Positive, Probability, Share, accept
from outlast.formats.schema import model_schema


@pytest.mark.parametrize(
    ("text", "hint", "value"),
    [
        ("99.5%", Probability, 0.995),
        ("99.9 %", Probability, 0.999),
        ("99.9\u00a0%", Confidence, 0.999),
        ("1e-3%", Probability, 1e-5),
        ("0.5%", Probability, 0.005),
        ("120%", Share, 1.2),
        ("90%", Percent, 90),
    ],
)
def test_per_cent_is_the_very_number(text, hint, value):
    assert accept(text, hint, "x") == value


@pytest.mark.parametrize("hint", [Positive, Lifetime, Count])
def test_what_is_no_share_takes_no_per_cent(hint):
    with pytest.raises(InputError, match=r"cannot be|not a unit of time"):
        accept("100%", hint, "x")


@pytest.mark.parametrize(("value", "hinted"), [(95, True), ("95", True), (950, False), ("9500%", False), (-95, False)])
def test_a_bare_number_above_1_is_refused_and_told_of_the_sign_where_that_would_do(value, hinted):
    with pytest.raises(InputError) as error:
        Component("a", reliability=value)
    assert ("write 95%" in str(error.value), "per cent" in str(error.value)) == (hinted, hinted)


def test_in_a_model_and_its_schema(tmp_path):
    model = {
        "components": {"a": {"reliability": "90%"}, "b": {"probability": "20 %"}},
        "system": {"series": ["a", "b"]},
    }
    jsonschema.validate(model, model_schema())
    (tmp_path / "m.yaml").write_text(json.dumps(model))
    assert outlast.analyze(outlast.load(tmp_path / "m.yaml"), 1).reliability == approx([0.72])


def test_in_flags(cli):
    def life(percent):
        out = cli("calc", "law", "--law", "exponential:reliability=95%,at=1000", "--percent", percent, "--json").out
        return json.loads(out)["percent_life"]

    assert [life("95"), life("95%")] == approx([1000, 1000])


@pytest.mark.parametrize("header", ["reliability", "reliability (%)"])
@pytest.mark.parametrize("cell", ["0.5%", "0,5 %", "5e-1%", 0.005])
def test_a_cell_is_converted_once(tmp_path, header, cell):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["id", header])
        sheet.write(1, 0, "a")
        sheet.write(1, 1, cell, book.add_format({"num_format": "0.0%"}))
    (tmp_path / "m.yaml").write_text("components: t.xlsx\nsystem: a")
    assert outlast.load(tmp_path / "m.yaml").system.reliability == approx(0.005)
