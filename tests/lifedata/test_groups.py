"""`fit --by`: a fit for each group, the log-rank test and the Weibull tests."""

import dataclasses
import json
import math
import pickle
import shlex

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import outlast
from outlast.lifedata import log_rank
from outlast.lifedata.groups import comparison
from outlast.lifedata.model_selection import Plan
from outlast.lifedata.records import Records
from outlast.lifedata.regression import regressing
from outlast.lifedata.supported import PLAIN_RECORDS, refuse_unsupported

ALFA, BETA = [90, 105, 118, 126, 140], [820, 950, 1040, 1130, 1270]
SUPPLIERS = "supplier,hours\n" + "".join(
    f"{name},{hours}\n" for name, lives in {"Alfa": ALFA, "Beta": BETA}.items() for hours in lives
)


@pytest.fixture(scope="module")
def capacitors(data):
    expected = json.loads((data / "fleets" / "expected.json").read_text())["glass_capacitors"]
    return data / "fleets" / "glass_capacitors.csv", expected


def sample(seed=0, size=90, late=False):
    """Three lots with tied ages, counts and suspensions, at two sites."""
    random = np.random.default_rng(seed)
    lot = random.integers(3, size=size)
    lives, limits = np.ceil(20 * (1 + lot / 2) * random.weibull(2, size)), np.ceil(random.uniform(10, 70, size))
    table = {
        "time": np.minimum(lives, limits), "failed": lives <= limits, "count": random.integers(1, 4, size),
        "lot": np.array(["a", "b", "c"])[lot], "site": random.choice(["east", "west"], size),
    }  # fmt: skip
    if late:
        table["entry"] = np.floor(table["time"] * random.random(size)) * random.integers(2, size=size)
    return table


def by_lot(table, laws="weibull", **options):
    with outlast.reading(ignore=["site"] if "site" in table and "strata" not in options else []):
        return outlast.fit(table, laws, by="lot", **options)


def by_definition(table, strata):
    """The log-rank statistic, one time of failure after another."""
    excess, variance = np.zeros(3), np.zeros((3, 3))
    member = np.array([table["lot"] == lot for lot in "abc"]) * table["count"]
    for stratum in np.unique(strata):
        for t in np.unique(table["time"][table["failed"] & (strata == stratum)]):
            watched = (table["time"] >= t) & (table.get("entry", 0) < t) & (strata == stratum)
            n, d = member @ watched, member @ (watched & table["failed"] & (table["time"] == t))
            p = n / n.sum()
            excess += d - d.sum() * p
            variance += d.sum() * (n.sum() - d.sum()) / max(n.sum() - 1, 1) * (np.diag(p) - np.outer(p, p))
    return excess[1:] @ np.linalg.solve(variance[1:, 1:], excess[1:])


@pytest.mark.parametrize(
    ("key", "flags"),
    [
        ("logrank_by_volts", "--by volts"),
        ("logrank_by_celsius", "--by celsius"),
        ("logrank_by_celsius_within_volts", "--by celsius --strata volts"),
    ],
)
def test_the_log_rank_test_of_the_glass_capacitors(cli, capacitors, key, flags):
    path, expected = capacitors[0], capacitors[1][key]
    test = cli("fit", path, "--laws", "weibull", *flags.split(), "--json").json["comparison"]["log_rank"]
    assert (test["statistic"], test["df"], test["p_value"]) == approx((expected["chi2"], expected["df"], expected["p"]))
    assert list(test["observed"].values()) == expected["observed"]
    assert list(test["expected"].values()) == approx(expected["expected"])


def test_the_weibull_tests_of_the_glass_capacitors(cli, capacitors):
    found = cli("fit", capacitors[0], "--laws", "weibull", "--by", "volts", "--json").json
    tests, expected = found["comparison"]["weibull"], capacitors[1]["weibull_by_volts"]
    assert list(found["groups"]) == ["200", "250", "300", "350"]
    for name in "shape", "scale":
        assert [group["parameters"][name] for group in found["groups"].values()] == approx(expected[f"{name}s"])
        wanted = {"statistic": expected[f"lr_{name}"], "df": expected["df"], "p_value": expected[f"p_{name}"]}
        assert tests[f"{name}s"] == approx(wanted)
    for key in "common_shape", "loglik_separate", "loglik_common_shape", "loglik_pooled":
        assert tests[key] == approx(expected[key])


def test_the_doubt_about_two_suppliers_offers_by_and_by_settles_it(cli, write):
    write("s.csv", SUPPLIERS)
    choice = cli("fit", "s.csv", "--json", status=2).json["tables"][0]["doubts"][0]["choices"][0]
    assert (choice["flags"], choice["arguments"], choice["options"]) == ("--by supplier", {"by": "supplier"}, {})
    found = cli("fit", "s.csv", "--laws", "weibull", *shlex.split(choice["flags"]), "--json").json
    assert found["groups"]["Alfa"]["parameters"] == approx({"scale": 123.198, "shape": 7.83429}, rel=5e-6)
    assert found["groups"]["Beta"]["parameters"] == approx({"scale": 1108.73, "shape": 7.64414}, rel=5e-6)
    assert found["tables"][0]["doubts"] == []
    assert found["comparison"]["differ"] is True
    assert 'the lives differ by "supplier"' in cli("fit", "s.csv", "--by", "supplier").text
    assert cli("fit", "s.csv", "--covariates", "supplier", "--json").json["tables"][0]["doubts"] == []


def test_by_is_not_offered_where_it_cannot_be_given(cli, write):
    path = write("s.csv", SUPPLIERS)
    write("m.yaml", "components:\n  pump: {life: {fit: s.csv}}\nsystem: pump\n")
    said = cli("analyze", "m.yaml").text
    assert "the lives differ" in said
    assert "--by" not in said
    assert "by:" not in said
    with pytest.raises(outlast.InputError, match="the lives differ") as error:
        outlast.survival(path)
    assert "--by" not in str(error.value)


def test_another_column_that_splits_the_lives_is_offered_as_strata_unless_it_only_follows_the_groups(capacitors, cli):
    doubts = cli("fit", capacitors[0], "--by", "volts", "--laws", "weibull", "--json").json["tables"][0]["doubts"]
    assert not any(doubt["refuses"] or doubt["columns"] == ["volts"] for doubt in doubts)
    (doubt,) = cli("fit", capacitors[0], "--by", "celsius", "--laws", "weibull", "--json").json["tables"][0]["doubts"]
    assert (doubt["refuses"], doubt["choices"][0]["flags"]) == (False, "--strata volts")
    table = {"time": ALFA + BETA, "supplier": ["Alfa"] * 5 + ["Beta"] * 5, "country": ["FI"] * 5 + ["SE"] * 5}
    assert not any("country" in text for text in outlast.fit(table, by="supplier").warnings)


@pytest.mark.parametrize(
    "flags",
    [
        "--time 10",
        "--method rank --laws weibull,lognormal",
        "--method moments",
        "--method rank --regress probability --laws weibull --seed 3",
        "--sides lower --bounds small-sample --laws weibull --time 100",
        "--shape-prior 2..9 --time 100",
        "--shape 2 --bounds wald --confidence 0.8",
        "--fix sigma=0.5 --percent 95",
        "--form shifted --laws weibull,exponential",
        "--bins 3 --tests --runs 9 --seed 4 --laws weibull --time-unit d",
    ],
)
def test_a_group_gets_the_very_fit_that_where_gives(cli, write, flags):
    rows = [f"Alfa,{t},0" for t in ALFA] + [f"Beta,{t},{t // 3}" for t in BETA]
    write("s.csv", "\n".join(["supplier,hours,entry (h)", *rows]))
    groups = cli("fit", "s.csv", "--by", "supplier", *flags.split(), "--json").json["groups"]
    for name, group in groups.items():
        alone = cli(
            "fit", "s.csv", "--where", f"supplier={name}", *flags.split(), "--json", status=3 * (not group["fits"])
        )
        shared = {key: value for key, value in alone.json.items() if key not in ("inputs", "tables", "error")}
        assert {key: value for key, value in group.items() if key not in ("parameters", "reason")} == shared
        assert group["parameters"] == (shared["fits"][0]["parameters"] if shared["fits"] else None)


@pytest.mark.parametrize("late", [False, True])
def test_counts_ties_late_entry_and_strata_against_the_definition(late, monkeypatch):
    table = sample(late=late)
    plain = by_definition(table, np.zeros(90))
    assert by_lot(table).comparison.log_rank.statistic == approx(plain)
    assert by_lot(table, strata="site").comparison.log_rank.statistic == approx(by_definition(table, table["site"]))
    monkeypatch.setattr(log_rank, "_MOST_CELLS", 12)
    assert by_lot(table).comparison.log_rank.statistic == approx(plain)


def test_two_groups_agree_with_scipy():
    table = {key: column[sample()["lot"] != "c"] for key, column in sample().items() if key != "count"}
    x, y = (
        stats.CensoredData.right_censored(table["time"][own], ~table["failed"][own])
        for own in (table["lot"] == "a", table["lot"] == "b")
    )
    assert by_lot(table).comparison.log_rank.p_value == approx(stats.logrank(x, y).pvalue)


def test_the_unit_of_time_the_order_of_rows_and_counts_change_no_test():
    table = sample(late=True)
    order = np.random.default_rng(1).permutation(np.repeat(np.arange(90), table["count"]))
    other = {key: column[order] * 1e7 if key in ("time", "entry") else column[order] for key, column in table.items()}
    del other["count"]
    first, second = by_lot(table).comparison, by_lot(other).comparison
    assert second.log_rank.expected == approx(first.log_rank.expected)
    for name in "shapes", "scales":
        assert getattr(second.weibull, name).statistic == approx(getattr(first.weibull, name).statistic)


def test_a_group_without_failures_stays_listed_and_tested(cli, write):
    write("s.csv", SUPPLIERS + "Gamma,1500+\n" * 4 + "Delta,700\n")
    found = cli("fit", "s.csv", "--by", "supplier", "--laws", "weibull", "--json").json
    assert list(found["groups"]) == ["Alfa", "Beta", "Delta", "Gamma"]
    gamma, tests = found["groups"]["Gamma"], found["comparison"]
    assert (gamma["best"], gamma["parameters"]) == (None, None)
    assert gamma["zero_failure"]["mtbf"] == approx(6000 / math.log(10))
    assert "no finite estimate" in found["groups"]["Delta"]["reason"]
    assert (tests["log_rank"]["df"], tests["log_rank"]["observed"]["Gamma"]) == (3, 0)
    assert tests["log_rank"]["expected"]["Gamma"] == approx(sum(4 / n for n in range(5, 16)))
    assert (tests["weibull"]["shapes"]["df"], tests["weibull"]["scales"]["df"]) == (1, 3)
    assert tests["weibull"]["without_shape"] == ["Delta", "Gamma"]

    def loglik(shape):  # each scale at its best for the shape; Gamma's is infinite, and adds nothing
        lives = map(np.array, (ALFA, BETA, [700]))
        return sum(stats.weibull_min.logpdf(t, shape, scale=np.mean(t**shape) ** (1 / shape)).sum() for t in lives)

    best = optimize.minimize_scalar(lambda shape: -loglik(shape), bounds=(2, 20))
    assert tests["weibull"]["loglik_common_shape"] == approx(-best.fun)
    assert "Gamma: nothing failed" in cli("fit", "s.csv", "--by", "supplier").text


def test_a_known_shape_is_the_common_one():
    table = {"time": ALFA + BETA, "lot": list("aaaaabbbbb")}
    tests = by_lot(table, shape=1).comparison.weibull
    assert (tests.shapes, tests.common_shape) == (None, 1)
    means = np.mean(ALFA), np.mean(BETA)
    assert tests.scales.statistic == approx(20 * math.log(np.mean(means)) - 10 * np.log(means).sum())


def test_when_nothing_failed_each_group_has_its_bound(cli, write):
    write("s.csv", "lot,time\na,100+\nb,300+\n")
    groups = cli("fit", "s.csv", "--by", "lot", "--json", status=3).json["groups"]
    assert [group["zero_failure"]["mtbf"] * math.log(10) for group in groups.values()] == approx([100, 300])
    cli("fit", "s.csv", "--by", "lot", "--report", "r.html", status=3)


def test_crossing_curves_are_not_called_alike(cli, write):
    shares = (np.arange(30) + 0.5) / 30
    lives = {
        "early": stats.weibull_min.ppf(shares, 0.8, scale=100),
        "worn": stats.weibull_min.ppf(shares, 5, scale=100),
    }
    write("s.csv", "lot,time\n" + "".join(f"{lot},{t}\n" for lot, times in lives.items() for t in times))
    tests = cli("fit", "s.csv", "--by", "lot", "--json").json["comparison"]
    assert tests["log_rank"]["p_value"] > 0.1
    assert (tests["differ"], tests["crossing"]) == (None, [["worn", "early"]])
    said = cli("fit", "s.csv", "--by", "lot").text
    assert 'The curves cross: "worn" is ahead early and "early" later' in said
    assert "do not show that the lives differ" not in said


def test_like_groups_are_seldom_said_to_differ_or_to_cross():
    random, found = np.random.default_rng(0), []
    for _ in range(150):
        table = {"time": random.weibull(2, 60), "lot": random.choice(list("abc"), 60)}
        found.append(by_lot(table, "exponential").comparison)
    assert 5 <= sum(tests.differ is True for tests in found) <= 28  # about one in ten
    assert sum(bool(tests.crossing) for tests in found) <= 6


def test_blank_cells_are_a_group(cli, write):
    write("s.csv", "lot,time\n200,5\n200,7\n30,9\n30,4\n,6\n ,8\nFar west,3\nFar  west ,10\n")
    found = cli("fit", "s.csv", "--by", "LOT", "--laws", "exponential", "--json").json
    means = {name: group["mean"] for name, group in found["groups"].items()}
    assert list(means) == ["30", "200", "Far west", "(blank)"]
    assert list(means.values()) == approx([6.5, 6, 6.5, 7])
    assert 's.csv:6: rows with nothing under "lot"' in found["warnings"][0]


def test_a_group_of_which_little_is_known_is_not_ranked(cli, write):
    rows = [f"A,{t}" for t in range(10, 20)] + [f"B,{t}" for t in range(15, 45)] + ["C,11+", "D,1"]
    write("s.csv", "\n".join(["lot,time", *rows]))
    said = cli("fit", "s.csv", "--by", "lot", "--laws", "weibull").text
    assert '"B" does best, with 30 failures' in said
    assert '"A" does worst, with 10 against' in said
    assert 'to rank "C", "D"' in said


def test_common_inspections_give_the_life_table_test_and_others_leave_it_to_the_weibull_test():
    table = {
        "lower": [0, 10, 20] * 2, "upper": [10, 20, math.inf] * 2, "count": [6, 3, 1, 2, 3, 5], "lot": list("aaabbb"),
    }  # fmt: skip
    excess, variance = 6 - 4 + 3 - 2, 8 * 12 / 19 / 4 + 6 * 6 / 11 * 2 / 9
    assert by_lot(table).comparison.log_rank.statistic == approx(excess**2 / variance)
    found = by_lot(table | {"lower": [0, 10, 20, 0, 15, 30], "upper": [10, 20, math.inf, 15, 30, math.inf]})
    assert found.comparison.log_rank is None
    assert any("overlap" in text for text in found.warnings)
    # Two parameters fit each group's three shares exactly.
    saturated = sum(n * math.log(n / 10) for n in table["count"])
    assert (found.comparison.weibull.loglik_separate, found.comparison.differ) == (approx(saturated), True)


def test_dated_records_lose_the_groups_that_were_not_yet_in_service():
    table = {
        "installed": ["2020-01-01"] * 4 + ["2021-01-01"],
        "failed on": ["2020-01-11", "2020-01-21", "2020-01-06", "", ""],
        "lot": list("aabbc"),
    }
    found = by_lot(table, "exponential", as_of="2020-01-31", time_unit="d")
    assert {name: group.mean for name, group in found.groups.items()} == approx({"a": 15, "b": 35})
    assert any("Units left out, as not yet in service: 1" in text for text in found.warnings)


@pytest.mark.parametrize("by", ["plant", "Month"])
def test_a_warranty_table_is_compared_by_any_of_its_labels(cli, write, by):
    rows = ["A,2024-01,100,2,3,5", "B,2024-02,120,,6,9", "A,2024-03,80,,,1", ",Total,300,2,9,15"]
    write("w.csv", "\n".join(["plant,Month,Shipped,2024-02,2024-03,2024-04", *rows]))
    found = cli("fit", "w.csv", "--by", by, "--laws", "exponential", "--json").json
    expected = {"plant": [(180, 11), (120, 15)], "Month": [(100, 10), (120, 15), (80, 1)]}[by]
    assert [(group["units"], group["failures"]) for group in found["groups"].values()] == expected
    assert found["comparison"]["log_rank"]["df"] == len(expected) - 1
    assert not any("(blank)" in text for text in found["warnings"])


def test_strata_that_part_the_groups_leave_no_test():
    found = by_lot({"time": ALFA + BETA, "lot": list("aaaaabbbbb"), "site": list("xxxxxyyyyy")}, strata="site")
    assert (found.comparison.log_rank, found.comparison.differ) == (None, None)


@pytest.mark.parametrize("header", ["age", "frequency", "state", "Load, kN", "unit"])
def test_a_header_that_could_mean_something_else_may_name_the_groups(header):
    values = ["h", "d"] if header == "unit" else [2, 7]
    table = {header: np.repeat(values, 5), "time": ALFA + BETA, "failed": [1] * 10}
    found = outlast.fit(table, "exponential", by=header)
    assert sorted(group.mean for group in found.groups.values()) == approx([np.mean(ALFA), np.mean(BETA)])
    assert len(outlast.fit(table, covariates=header).cox.coefficients) == 1


@pytest.mark.parametrize(
    ("text", "flags", "said"),
    [
        (SUPPLIERS, "--by suplier", 'Did you mean "supplier"'),
        (SUPPLIERS, "--by hours", "part of the life itself"),
        (SUPPLIERS, "--by supplier --ignore supplier", "ignored too"),
        (SUPPLIERS, "--by supplier --strata Supplier", "named twice"),
        (SUPPLIERS, "--strata supplier", "--strata is for --by"),
        (SUPPLIERS, "--by supplier --ties efron", "--ties is for --covariates"),
        (SUPPLIERS, "--by supplier --category supplier", "--category is for --covariates"),
        (SUPPLIERS, "--by supplier --covariates supplier", "--covariates does not go with --by"),
        (SUPPLIERS, "--by supplier --use 3", "--by does not go with --use"),
        (SUPPLIERS, "--by supplier --right-truncation 5000", "--by cannot allow for right truncation"),
        ("lot,time,volts\na,1,5\na,2,6\nb,3,5\n", "--by lot --stress volts:linear", "does not go with --stress"),
        ("time,status\n1,F\n2,S\n3,F\n", "--by status", "part of the life itself"),
        ("time,cause\n1,wear\n2,crack\n", "--by cause", "--form by-mode"),
        ("lot,time,number failed,at risk\na,1,2,9\na,2,1,7\nb,3,1,5\n", "--by lot", 'with "at risk" the rows follow'),
        ("lot,time,number failed,inspected\na,1,2,9\na,2,1,9\nb,1,1,5\nb,2,1,5\n", "--by lot", "the same units"),
        ("engine,time,status\nE1,5,F\nE1,9,F\nE1,12,S\nE2,3,F\nE2,8,S\n", "--by engine", "log of repairable units"),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(cli, write, text, flags, said):
    write("s.csv", text)
    assert said in " ".join(cli("fit", "s.csv", *flags.split(), status=2).err.split())


def test_survivors_at_the_end_of_one_groups_test_are_noticed():
    found = by_lot({"time": [3, 5, 9, 9, 9, 9, 20, 31, 47], "lot": list("aaaaaabbb")})
    assert "lot=a: there is no status" in found.warnings[0]


def test_a_field_that_comes_later_is_refused_until_it_is_listed():
    @dataclasses.dataclass(frozen=True, kw_only=True)
    class LaterPlan(Plan):
        new_option: float | None = None

    @dataclasses.dataclass(frozen=True, eq=False, kw_only=True)
    class LaterRecords(Records):
        new_column: np.ndarray | None = None

    for supported in comparison.SUPPORTED_PLAN, regressing.SUPPORTED_PLAN:
        refuse_unsupported(LaterPlan(laws=()), supported, "--by")
        with pytest.raises(outlast.InputError, match="--new-option"):
            refuse_unsupported(LaterPlan(laws=(), new_option=0.0), supported, "--by")
    with pytest.raises(outlast.InputError, match="--new-column"):
        refuse_unsupported(LaterRecords(*np.ones((3, 2)), new_column=np.zeros(2)), PLAIN_RECORDS, "--by")


def test_the_result_pickles_and_a_groups_law_carries_its_records_into_a_model():
    found = pickle.loads(pickle.dumps(by_lot(sample())))
    analysis = outlast.analyze(outlast.Component("part", life=found.groups["a"].law))
    assert analysis.bounds["mttf"].low < found.groups["a"].mean < analysis.bounds["mttf"].high
