"""A column that may say which suspended units have left service is honoured, or raised. The records are made up."""

import pytest

import outlast


def forecast(header, cells, **more):
    """Three failures, and then units suspended at 300, 350, 400 and 450."""
    records = {"hours": [100, 250, 400, 300, 350, 400, 450], "status": ["failed"] * 3 + ["suspended"] * 4}
    found = outlast.forecast(records | {header: ["", "", "", *cells]}, "exponential", ahead=10, step=10, **more)
    return [unit.age for unit in found.units], [text for text in found.warnings if f'"{header}"' in text]


@pytest.mark.parametrize(
    ("header", "gone", "there"),
    [
        ("в эксплуатации", "нет", "да"),
        ("Still in service?", "no", "yes"),
        ("active", "0", "1"),
        ("not in service", "yes", "no"),
        ("scrapped", "yes", "no"),
        ("written_off", "x", ""),
        ("Снят с эксплуатации", "да", ""),
        ("remarks", "Removed", ""),
        ("Примечание", "списан", ""),
    ],
)
def test_a_plain_sign_of_removal_is_honoured(header, gone, there):
    ages, [warning] = forecast(header, [gone, there, there, gone])
    assert ages == [350, 400]
    assert "Left out of the forecast" in warning


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("remarks", ["to be removed in May", "", "", ""]),
        ("remarks", ["seal replaced", "lost in the fire", "painted blue", "looks fine"]),
        ("comment", ["sold to a dealer"] * 4),
        ("location", ["yard", "line", "line", "yard"]),
        ("in service", ["", "yes", "yes", ""]),
        ("overhauled", ["yes", "no", "no", "yes"]),
        ("scrap date", ["2024-05-01", "", "", "2024-06-01"]),
    ],
)
def test_any_other_column_that_parts_them_is_raised(header, cells):
    ages, warnings = forecast(header, cells)
    assert (ages, len(warnings)) == ([300, 350, 400, 450], 1)
    with outlast.reading(ignore=header):
        assert not forecast(header, cells)[1]


def test_words_that_are_not_known_are_raised_beside_those_that_are():
    ages, warnings = forecast("remarks", ["scrapped", "stolen", "", ""])
    assert ages == [350, 400, 450]
    assert any('"stolen"' in text and "--removed-words remarks=WORD" in text for text in warnings)


def test_a_word_may_be_given_for_one_column():
    cells = ["yes", "no", "no", "yes"]
    assert forecast("overhauled", cells, removed_words="Overhauled=yes")[0] == [350, 400]
    with pytest.raises(outlast.InputError, match="no column holds the words status=yes"):
        forecast("overhauled", cells, removed_words="status=yes")


def test_ids_part_nothing():
    assert forecast("serial", ["A1", "A2", "A3", "A4"]) == ([300, 350, 400, 450], [])
