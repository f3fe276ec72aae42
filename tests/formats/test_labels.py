"""Labels in the columns that the user names: with `--by`, `--covariates` and `--where`. All the records are made up."""

import numpy as np
import pytest
from pytest import approx

import outlast
from outlast.formats.cells import PerCent

ALIKE = [("2.1", "2.10"), ("020", "2E1"), ("5 MW", "5 mW"), ("AA", "Aa"), ("rev A", "rev A."), ("200", "200.0")]


def two_lots(write, first, second):
    """The mean lives are 2 and 20."""
    write("r.csv", f"lot,time\n{first},1\n{first},3\n{second},10\n{second},30\n")


def fit(cli, *flags):
    return cli("fit", "r.csv", "--laws", "exponential", *flags, "--json").json


@pytest.mark.parametrize(("first", "second"), ALIKE)
def test_labels_that_are_written_differently_stay_apart(cli, write, first, second):
    two_lots(write, first, second)
    found = fit(cli, "--by", "lot")
    assert {name: group["mean"] for name, group in found["groups"].items()} == approx({first: 2, second: 20})
    assert f'kept apart: "{first}" ≠ "{second}"' in found["warnings"][0]
    found = fit(cli, "--covariates", "lot", "--category", f"lot={second}", "--use", f"lot={first}")
    assert (found["regression"]["life_ratios"], found["mean"]) == (approx({f"lot={first}": 0.1}), approx(2))


@pytest.mark.parametrize(("first", "second"), ALIKE)
def test_where_takes_the_exact_label_and_offers_the_other(cli, write, first, second):
    two_lots(write, first, second)
    found = fit(cli, "--where", f"lot={second}")
    assert found["mean"] == approx(20)
    assert f'does not apply to "{first}"' in found["warnings"][0]
    assert f"lot={second},{first}" in found["warnings"][0]
    both = fit(cli, "--where", f"lot={second},{first}")
    assert (both["mean"], any("--where" in text for text in both["warnings"])) == (approx(11), False)
    assert fit(cli, "--where", f"lot=not {second}")["mean"] == approx(2)


def test_a_label_that_is_not_exact_may_mean_one_or_several(cli, write):
    two_lots(write, "West", "7.0")
    assert [fit(cli, "--where", f"lot={given}")["mean"] for given in ("west", "7")] == approx([2, 20])
    two_lots(write, "5 mW", "5 MW")
    found = fit(cli, "--where", "lot=5 mw")
    assert (found["units"], 'taken to mean all of "5 mW", "5 MW"' in found["warnings"][0]) == (4, True)
    assert "Write one of them exactly" in " ".join(
        cli("fit", "r.csv", "--covariates", "lot", "--use", "5 mw", status=2).err.split()
    )


def test_a_list_of_exact_labels_comes_before_a_decimal_comma(cli, write):
    write("r.csv", "lot,time\n1,1\n2,3\n1.2,10\n")
    assert fit(cli, "--where", "lot=1,2")["mean"] == approx(2)


def test_a_quantity_with_two_spellings_of_a_number_is_asked_about(cli, write):
    write("r.csv", "firmware,time\n2.1,1\n2.10,3\n2.2,10\n2.2,30\n")
    assert "--category firmware" in fit(cli, "--covariates", "firmware")["warnings"][0]


@pytest.mark.parametrize("mark", ["NA", "-", "n/a"])
def test_a_mark_of_a_missing_value_is_a_label_with_a_warning(cli, write, mark):
    two_lots(write, "EU", mark)
    found = fit(cli, "--covariates", "lot", "--use", f"lot={mark}")
    assert (found["mean"], f'--where "lot=not {mark}"' in found["warnings"][0]) == (approx(20), True)
    write("r.csv", f"lot,time\nEU,1\nEU,3\n{mark},10\n{mark},30\n,5\n,9\n")
    groups = fit(cli, "--by", "lot")["groups"]
    assert {name: group["mean"] for name, group in groups.items()} == approx({"EU": 2, mark: 20, "(blank)": 7})
    assert fit(cli, "--where", f"lot={mark}")["mean"] == approx(20)
    assert list(fit(cli, "--by", "lot", "--where", f"lot=not {mark}")["groups"]) == ["EU", "(blank)"]


@pytest.mark.parametrize("cells", [["7%", "57 %"], [PerCent(0.07), PerCent(0.57)]])
@pytest.mark.parametrize("use", ["57%", 57])
def test_a_covariate_in_per_cent_counts_in_points(cells, use):
    table = {"duty": [cells[0], cells[0], cells[1], cells[1]], "time": [1, 3, 10, 30]}
    found = outlast.fit(table, "exponential", covariates="duty", use=use)
    assert (found.regression.life_ratios["duty"], found.mean) == approx((10 ** (1 / 50), 20))


def test_per_cent_in_some_rows_only_is_refused():
    with pytest.raises(outlast.InputError, match="row 3: duty has no % here"):
        outlast.fit({"duty": ["7%", "9%", "0.5"], "time": [1, 3, 10]}, covariates="duty")


@pytest.mark.parametrize("kind", [list, np.array])
@pytest.mark.parametrize(("level", "mean"), [(True, 20), (np.False_, 2)])
def test_a_column_of_true_and_false_is_used_at_either(kind, level, mean):
    table = {"coated": kind([False, False, True, True]), "time": [1, 3, 10, 30]}
    assert outlast.fit(table, "exponential", covariates="coated", use={"coated": level}).mean == approx(mean)
