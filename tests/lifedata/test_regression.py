"""`fit --covariates`: accelerated failure time and Cox regressions."""

import json
import math
import pickle

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import outlast
from outlast.lifedata.regression import accelerated_failure_time, cox

NAMES = ["load", "site=north", "site=west"]
LAWS = {
    "weibull": lambda scale, shape: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda scale, shape: stats.lognorm(1 / shape, scale=scale),
    "loglogistic": lambda scale, shape: stats.fisk(shape, scale=scale),
}


def sample(seed=0, size=80, late=False):
    """Tied ages, counts and suspensions, with a number and a category."""
    random = np.random.default_rng(seed)
    site, load = random.integers(3, size=size), random.uniform(10, 30, size).round(1)
    lives = np.ceil(60 * np.exp(0.3 * site - 0.05 * load) * random.weibull(2, size))
    limits = np.ceil(random.uniform(10, 70, size))
    table = {
        "time": np.minimum(lives, limits), "failed": lives <= limits, "count": random.integers(1, 4, size),
        "load": load, "site": np.array(["east", "north", "west"])[site],
    }  # fmt: skip
    if late:
        table["entry"] = np.floor(table["time"] * random.random(size)) * random.integers(2, size=size)
    return table


def rows(table, kept):
    return {key: column[kept] for key, column in table.items()}


def regress(table, laws=None, **options):
    return outlast.fit(table, laws, covariates=["load", "site"], **options)


def columns(table):
    return np.column_stack([table["load"], table["site"] == "north", table["site"] == "west"])


def hessian(function, x, steps):
    moves = np.diag(steps)
    corners = [
        [sum(a * b * function(x + a * u + b * v) for a in (1, -1) for b in (1, -1)) for u in moves] for v in moves
    ]
    return np.array(corners) / np.outer(steps, steps) / 4


def gradient(function, x, steps):
    return np.array([function(x + move) - function(x - move) for move in np.diag(steps)]) / (2 * steps)


def partial_loglik(table, ties, g, drift=None):
    """By the definition, unit by unit. `drift` gives what is added to the coefficients at a time."""
    units = rows(table, np.repeat(np.arange(len(table["time"])), table["count"]))
    total = 0.0
    for t in np.unique(units["time"][units["failed"]]):
        risks = np.exp(columns(units) @ (g + (drift(t) if drift else 0)))
        dead = risks[units["failed"] & (units["time"] == t)]
        everyone = risks[(units["time"] >= t) & (units.get("entry", 0) < t)].sum()
        taken = np.arange(len(dead)) / len(dead) * dead.sum() * (ties == "efron")
        total += np.log(dead).sum() - np.log(everyone - taken).sum()
    return total


@pytest.mark.parametrize("name", ["glass_capacitors", "tires"])
@pytest.mark.parametrize("ties", ["efron", "breslow"])
def test_published_records_give_the_figures_of_r(cli, data, name, ties):
    expected = json.loads((data / "fleets" / "expected.json").read_text())[name]
    flags = ["--covariates", ",".join(expected["covariates"]), *["--ties", "breslow"] * (ties == "breslow")]
    found = cli("fit", data / "fleets" / f"{name}.csv", *flags, "--json").json
    assert list(found["regression"]["coefficients"]) == ["intercept", *expected["covariates"]]
    for ours, theirs in (found["regression"], expected["weibull_aft"]), (found["cox"], expected[f"cox_{ties}"]):
        assert list(ours["coefficients"].values()) == approx(theirs["coefficients"])
        assert list(ours["standard_errors"].values()) == approx(theirs["se"])
        for key in theirs.keys() - {"coefficients", "se"}:
            assert ours[key] == approx(theirs[key])
    if name == "glass_capacitors":
        assert found["regression"]["loglik_null"] == approx(expected["weibull_by_volts"]["loglik_pooled"])


@pytest.mark.parametrize("law", LAWS)
def test_every_kind_of_record_against_scipys_laws(law):
    table = sample(late=True)
    kind, time = np.arange(80) % 4, table.pop("time")
    failed, entry = table.pop("failed"), table["entry"]
    lower = np.where(failed & (kind == 1), entry, np.where(failed & (kind == 2), (entry + time) / 2, time))
    upper = np.where(failed, time * np.where(kind == 3, 1 + 1e-7, 1), np.inf)

    def loglik(x):
        life = LAWS[law](np.exp(x[0] + columns(table) @ x[1:4]), x[4])
        thin = life.pdf((lower + time * (1 + 1e-7 * (kind == 3))) / 2) * np.where(kind == 3, time * 1e-7, 1)
        chance = np.where(failed & (kind % 3 == 0), thin, life.sf(lower) - life.sf(upper))
        return table["count"] @ np.log(chance / life.sf(entry))

    result = regress(table | {"lower": lower, "upper": upper}, law)
    found = result.regression
    x, steps = np.array([*found.coefficients.values(), 1 / found.sigma]), np.array([1e-3, 5e-5, 1e-3, 1e-3, 1e-3])
    assert found.loglik == approx(loglik(x), rel=1e-8)
    assert gradient(loglik, x, steps / 100) == approx(0, abs=1e-4)
    errors = np.sqrt(np.linalg.inv(-hessian(loglik, x, steps)).diagonal())
    assert list(found.standard_errors.values()) == approx(errors[:4], rel=1e-4)
    assert result.cox is None
    assert any("Cox's model needs the time of each failure" in text for text in result.warnings)


@pytest.mark.parametrize("late", [False, True])
@pytest.mark.parametrize(("ties", "tied"), [("efron", True), ("breslow", True), ("efron", False)])
def test_cox_against_the_definition(late, ties, tied):
    table = sample(late=late)
    if not tied:
        table |= {"time": table["time"] + np.arange(80) / 100, "count": np.ones(80, int)}
    found, steps = regress(table, ties=ties).cox, np.array([1e-4, 1e-3, 1e-3])
    g = np.array([found.coefficients[name] for name in NAMES])

    def loglik(g):
        return partial_loglik(table, ties, g)

    assert (found.loglik, found.loglik_null) == approx((loglik(g), loglik(0 * g)), rel=1e-10)
    assert gradient(loglik, g, steps / 10) == approx(0, abs=1e-5)
    errors = np.sqrt(np.linalg.inv(-hessian(loglik, g, steps)).diagonal())
    assert list(found.standard_errors.values()) == approx(errors, rel=1e-5)
    without = optimize.minimize_scalar(lambda load: -loglik(np.array([load, 0, 0])), bounds=(-1, 1))
    assert (found.terms["site"].statistic, found.terms["site"].df) == approx((2 * (found.loglik + without.fun), 2))
    for end in found.bounds["load"]:
        held = optimize.minimize(lambda rest, end=end: -loglik(np.array([end, *rest])), g[1:])
        assert 2 * (found.loglik + held.fun) == approx(stats.chi2.ppf(0.9, 1), rel=1e-5)
    assert found.hazard_ratios["load"] == approx(math.exp(g[0]))
    assert found.hazard_ratio_bounds["load"] == approx(np.exp(found.bounds["load"]))


def test_the_test_of_proportionality_is_the_score_test_of_a_drift():
    table = sample()
    found, units = regress(table).cox, rows(table, np.repeat(np.arange(80), table["count"]))
    curve = stats.ecdf(stats.CensoredData.right_censored(units["time"], ~units["failed"])).cdf
    for name, own in ("load", [0]), ("site", [1, 2]):

        def loglik(x, own=own):
            return partial_loglik(table, "efron", x[:3], lambda t: x[3:] @ np.eye(3)[own] * curve.evaluate(t - 0.5))

        x = np.array([*found.coefficients.values(), *np.zeros(len(own))])
        steps = np.array([1e-4, 1e-3, 1e-3])[[0, 1, 2, *own]]
        score = gradient(loglik, x, steps / 10)
        assert found.proportionality[name].statistic == approx(
            score @ np.linalg.solve(-hessian(loglik, x, steps), score), rel=1e-4
        )


@pytest.mark.parametrize("law", [*LAWS, "exponential"])
@pytest.mark.parametrize("bounds", ["likelihood-ratio", "wald"])
@pytest.mark.parametrize("sides", ["both", "lower", "upper"])
def test_a_linear_stress_gives_the_same_law_and_bounds(law, bounds, sides):
    table = sample(late=True)
    del table["site"]
    asked = {"use": 12, "times": [0, 5, 40], "percents": [99, 50], "bounds": bounds, "confidence": 0.8, "sides": sides}
    ours, theirs = (
        outlast.fit(table, law, **way, **asked) for way in ({"covariates": "load"}, {"stress": "load:linear"})
    )
    found, fit = ours.regression, theirs.fits[0]
    for name, other in ("intercept", "intercept"), ("load", "slope"):
        assert found.coefficients[name] == approx(fit.parameters[other])
        assert found.bounds[name] == approx(fit.bounds[other], rel=1e-5)
    assert (found.loglik, found.aicc, ours.mean) == approx((fit.loglik, fit.aicc, theirs.mean))
    assert (found.shape_bounds or found.sigma_bounds or ()) == approx(
        fit.bounds.get("shape", fit.bounds.get("sigma", ())), rel=1e-5
    )
    assert ours.parameters == approx({key: fit.parameters[key] for key in ours.parameters})
    assert (ours.reliability, ours.percent_life) == (approx(theirs.reliability), approx(theirs.percent_life))
    for key in ["percent_life", "mean"] + ["reliability", "unreliability"] * (
        bounds != "wald" or law in ("weibull", "exponential")
    ):
        assert ours.bounds[key].low == approx(theirs.bounds[key].low, rel=1e-5)
        assert ours.bounds[key].high == approx(theirs.bounds[key].high, rel=1e-5)


def test_a_one_sided_bound_is_one_end_of_a_wider_two_sided_pair():
    both, lower = regress(sample(), confidence=0.8), regress(sample(), confidence=0.9, sides="lower")
    for wide, own in (both.regression, lower.regression), (both.cox, lower.cox):
        for name in NAMES:
            assert own.hazard_ratio_bounds[name] == approx((wide.hazard_ratio_bounds[name][0], math.inf))
    assert lower.regression.sigma_bounds == approx((1 / both.regression.shape_bounds[1], math.inf))


def test_two_exponential_groups_have_closed_forms():
    table = {"time": [1, 2, 6, 10, 30, 50, 70], "failed": [1, 1, 1, 1, 1, 0, 0], "site": list("aaabbbb")}
    found = outlast.fit(table, "exponential", covariates="site", bounds="wald", use="b")
    life, error = found.regression, math.sqrt(1 / 3 + 1 / 2)
    assert (life.life_ratios["site=b"], life.hazard_ratios["site=b"], found.mean) == approx((80 / 3, 3 / 80, 80))
    assert life.standard_errors["site=b"] == approx(error)
    assert life.life_ratio_bounds["site=b"] == approx(80 / 3 * np.exp(stats.norm.ppf([0.05, 0.95]) * error))
    assert life.hazard_ratio_bounds["site=b"] == approx(3 / 80 * np.exp(stats.norm.ppf([0.05, 0.95]) * error))
    assert life.terms["site"].statistic == approx((math.log(80 / 3) / error) ** 2)
    assert life.overall.statistic == approx(2 * (5 * math.log(169 / 5) - 3 * math.log(3) - 2 * math.log(80)))
    known = outlast.fit(table, covariates="site", shape=2).regression
    assert (known.shape, known.life_ratios["site=b"]) == approx((2, math.sqrt(8400 / 2 / (41 / 3))))
    assert known.hazard_ratios["site=b"] == approx(known.life_ratios["site=b"] ** -2)


@pytest.mark.parametrize(("size", "origin", "clock"), [(1e-12, 0, 1e9), (1e15, 0, 1e-9), (1, 1e7, 1)])
def test_units_origins_order_and_counts_change_nothing(size, origin, clock):
    table = sample(late=True)
    other = rows(table, np.random.default_rng(1).permutation(np.repeat(np.arange(80), table["count"])))
    other |= {"load": other["load"] * size + origin, "time": other["time"] * clock, "entry": other["entry"] * clock}
    del other["count"]
    first, second = regress(table, percents=90), regress(other, percents=90)
    for a, b in (first.regression, second.regression), (first.cox, second.cox):
        for name, unit in zip(NAMES, (size, 1, 1), strict=True):
            assert np.array([b.coefficients[name], b.standard_errors[name], *b.bounds[name]]) * unit == approx(
                [a.coefficients[name], a.standard_errors[name], *a.bounds[name]]
            )
        assert [test.statistic for test in b.terms.values()] == approx([test.statistic for test in a.terms.values()])
    assert second.cox.proportionality["load"].statistic == approx(first.cox.proportionality["load"].statistic)
    assert second.bounds["percent_life"].low[90] / clock == approx(first.bounds["percent_life"].low[90])


@pytest.mark.parametrize("spared", [None, "west"])
@pytest.mark.parametrize("ties", ["efron", "breslow"])
def test_the_start_from_a_part_of_many_rows_changes_nothing(monkeypatch, ties, spared):
    table = sample(size=20_000, late=True)
    table["failed"] = table["failed"] & (table["site"] != spared)
    first = regress(table, ties=ties)
    for module in accelerated_failure_time, cox:
        monkeypatch.setattr(module, "ROWS_FOR_A_START", 10**9)
    second = regress(table, ties=ties)
    assert first.cox.proportionality["load"].statistic == approx(second.cox.proportionality["load"].statistic)
    for a, b in (first.regression, second.regression), (first.cox, second.cox):
        assert (a.coefficients, a.standard_errors) == (approx(b.coefficients), approx(b.standard_errors))
        assert a.bounds_method == "wald"


def test_many_coefficients_get_walds_bounds():
    table = {"time": np.random.default_rng(0).exponential(size=126), "lot": [f"L{i % 42}" for i in range(126)]}
    found = outlast.fit(table, "exponential", covariates="lot").regression
    assert found.bounds_method == "wald"
    assert np.ptp(found.bounds["lot=L7"]) == approx(2 * stats.norm.ppf(0.95) * math.sqrt(2 / 3))


def test_references_and_numbers_as_categories(cli, write):
    write("r.csv", "time,volts\n1,300\n3,300\n8,50\n12,50\n5,100\n7,100\n")
    flags = ["fit", "r.csv", "--laws", "exponential", "--covariates", "volts", "--category"]
    found = cli(*flags, "volts", "--use", "100.0", "--json").json
    assert found["covariates"] == [{"name": "volts", "levels": ["50", "100", "300"], "reference": "50"}]
    assert (found["regression"]["life_ratios"], found["mean"]) == (
        approx({"volts=100": 0.6, "volts=300": 0.2}),
        approx(6),
    )
    assert cli(*flags, "volts=300", "--json").json["regression"]["life_ratios"] == approx(
        {"volts=50": 5, "volts=100": 3}
    )
    assert "its reference: volts=50" in cli(*flags, "volts").text


def test_numbered_lots_are_asked_about():
    table = {"time": [1, 3, 8, 12, 5, 7], "lot": [1, 1, 2, 2, 3, 3]}
    assert "--category lot" in outlast.fit(table, covariates="lot").warnings[0]
    assert not any("--category" in text for text in outlast.fit(table, covariates="lot", categories="lot").warnings)


def test_the_law_is_weibulls_unless_others_are_named():
    random = np.random.default_rng(0)
    load = random.normal(size=200)
    table = {"time": np.exp(load + random.normal(size=200)), "load": load}
    found = outlast.fit(table, covariates="load")
    assert (found.regression.law, [one.law for one in found.regression.laws]) == ("weibull", ["lognormal", "weibull"])
    assert any("lognormal law fits clearly better" in text for text in found.warnings)
    named = outlast.fit(table, "weibull,lognormal", covariates="load").regression
    assert (named.law, named.shape, named.hazard_ratios) == ("lognormal", None, None)
    assert [named.coefficients[name] for name in ("load", "intercept")] == approx(
        np.polyfit(load, np.log(table["time"]), 1)
    )


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("spared", ["east", "west"])
def test_a_level_without_failures_is_infinite_and_the_rest_is_as_without_it(law, spared):
    table = sample()
    table["failed"] = table["failed"] & (table["site"] != spared)
    found, rest = regress(table, law), regress(rows(table, table["site"] != spared), law)
    for model, other, sign in (found.regression, rest.regression, 1), (found.cox, rest.cox, -1):
        assert model.coefficients == approx(other.coefficients | {f"site={spared}": sign * math.inf})
        assert model.standard_errors == approx(other.standard_errors | {f"site={spared}": None})
        assert model.bounds["load"] == approx(other.bounds["load"], rel=1e-5)
        assert (model.loglik, model.terms["site"].df) == approx((other.loglik, 2))
    assert f"No finite estimate (monotone likelihood): site={spared}." in found.warnings[0]
    assert f"Nothing failed at site={spared}" in found.warnings[1]
    there = regress(table, law, use={"site": spared})
    assert (there.parameters, there.mean) == (None, None)
    with pytest.raises(outlast.NoAnswerError):
        _ = there.law


def test_several_levels_without_failures_are_each_infinite():
    table = sample()
    table["failed"] = table["failed"] & (table["site"] == "north")
    found = regress(table)
    assert [found.regression.life_ratios[f"site={name}"] for name in ("east", "west")] == [math.inf] * 2
    assert [found.cox.hazard_ratios[f"site={name}"] for name in ("east", "west")] == [0, 0]


@pytest.mark.parametrize("count", [10**4, 10**7])
def test_rounding_under_large_counts_does_not_pass_for_a_maximum(count):
    table = sample()
    table |= {"failed": table["failed"] & (table["site"] != "west"), "count": np.where(table["count"] > 1, count, 1)}
    found = regress(table, ties="breslow")
    assert (found.regression.coefficients["site=west"], found.cox.coefficients["site=west"]) == (math.inf, -math.inf)


def test_an_outlier_does_not_pass_for_a_level_likelihood():
    table = sample()
    odd = np.argmin(table["failed"])
    table["load"][odd] = -999_999  # it would last for ever, and so tells nothing
    found, rest = regress(table), regress(rows(table, np.arange(80) != odd))
    assert found.regression.coefficients == approx(rest.regression.coefficients)
    assert found.cox.coefficients == approx(rest.cox.coefficients)


def test_a_reference_without_failures_makes_the_other_levels_infinite():
    table = sample()
    table["failed"] = table["failed"] & (table["site"] != "east")
    found = regress(table, categories={"site": "east"}, use={"site": "west"})
    assert [found.regression.coefficients[name] for name in ("intercept", *NAMES[1:])] == [
        math.inf,
        -math.inf,
        -math.inf,
    ]
    assert found.mean == approx(regress(table, use={"site": "west"}).mean)


@pytest.mark.parametrize("size", [6, 40, 2000])
def test_failures_in_the_order_of_a_covariate_give_cox_no_finite_coefficient(size):
    table = {"time": np.sort(np.random.default_rng(0).weibull(2, size)), "load": np.sqrt(np.arange(size, 0, -1))}
    found = outlast.fit(table, covariates="load")
    assert found.cox is None or found.cox.coefficients == {"load": math.inf}
    assert any("monotone likelihood" in text and "load" in text for text in found.warnings)
    assert -math.inf < found.regression.coefficients["load"] < 0


def test_lives_with_no_scatter_give_no_regression_of_life():
    table = {"time": [1, 1, 2, 2, 4, 4], "load": [1, 1, 2, 2, 3, 3]}
    found = outlast.fit(table, covariates="load")
    assert found.regression is None
    assert any("with some scatter" in text for text in found.warnings)


def test_collinear_covariates_are_named():
    table = sample()
    table |= {"twice": 2 * table["load"] + 3 * (table["site"] == "west")}
    with pytest.raises(outlast.NoAnswerError, match="twice follows from load, site=west,"):
        outlast.fit(table, covariates="load,site,twice")
    table["twice"] += np.random.default_rng(0).normal(size=80) / 2
    assert any(
        "Nearly collinear" in text and "twice" in text
        for text in outlast.fit(table, covariates="load,site,twice").warnings
    )


def test_sound_records_get_no_warning_and_each_fault_gets_its_own():
    table = sample()
    del table["count"]
    assert regress(table).warnings == ()

    def warned(table, **options):
        return " ".join(regress(table, **options).warnings)

    assert "With under ten for each" in warned(rows(table, slice(30)))
    assert "Nothing was seen to fail with load at 45" in warned(table, use={"load": 45})
    assert "No unit was watched beyond" in warned(table, times=[500])
    assets = table | {"asset": [f"P{i % 20}" for i in range(80)]}
    with outlast.reading(ignore="asset"):
        assert 'several lives under "asset"' in warned(assets)
    tied = table | {"load": (table["load"] + 40 * (table["site"] == "west")).round(1)}
    assert "No unit had these levels together" in warned(tied, use={"load": 20, "site": "west"})
    shapes = np.where(table["site"] == "west", 6, 0.8)
    crossed = table | {"time": np.random.default_rng(0).weibull(shapes), "failed": np.ones(80, bool)}
    assert 'not proportional in "site"' in warned(crossed)


def test_a_failure_at_time_zero_leaves_cox_standing():
    table = sample()
    table["time"][np.argmax(table["failed"])] = 0
    found = regress(table)
    g = np.array(list(found.cox.coefficients.values()))
    assert (found.regression, found.cox.loglik) == (
        None,
        approx(partial_loglik(table | {"entry": np.full(80, -1)}, "efron", g)),
    )


def test_huge_counts_take_breslows_rule():
    table = sample()
    many = table | {"count": table["count"] * 10**9}
    assert any("--ties breslow" in text for text in regress(many).warnings)
    found, few = regress(many, ties="breslow"), regress(table, ties="breslow")
    assert found.cox.coefficients == approx(few.cox.coefficients)
    assert found.regression.coefficients == approx(few.regression.coefficients)


RECORDS = "time,load,site,made,rig\n5,1,a,2020-01-31,2\n9,3,b,2020-02-20,2\n7,2,b,2020-03-20,2\n4,5,a,2020-03-20,2\n"


@pytest.mark.parametrize(
    ("text", "flags", "status", "said"),
    [
        (RECORDS, "load --method rank", 2, "does not go with --method"),
        (RECORDS, "load --form shifted", 2, "does not go with --form"),
        (RECORDS, "load --fix scale=3", 2, "does not go with --fix"),
        (RECORDS, "site --stress load:linear", 2, "does not go with --stress"),
        (RECORDS, "load --shape-prior 1..3", 2, "does not go with --shape-prior"),
        (RECORDS, "load --bounds small-sample", 2, "does not go with --bounds small-sample"),
        (RECORDS, "load --regress time", 2, "does not go with --regress"),
        (RECORDS, "load --sides lower --confidence 0.4", 2, "above 0.5"),
        (RECORDS, "load --tests", 2, "does not go with --tests"),
        (RECORDS, "load --bins 3", 2, "does not go with --bins"),
        (RECORDS, "load --strata site", 2, "does not go with --strata"),
        (RECORDS, "load --right-truncation 50", 2, "--covariates cannot allow for right truncation"),
        (RECORDS, "load --laws gamma", 2, "does not take the gamma law"),
        (RECORDS, "load --laws lognormal --shape 2", 2, "a known shape is a Weibull law's"),
        (RECORDS, "load,Load", 2, "named twice"),
        (RECORDS, ",", 2, "names no column"),
        (RECORDS, "laod", 2, 'Did you mean "load"'),
        (RECORDS, "time", 2, "part of the life itself"),
        (RECORDS, "made", 2, "holds dates"),
        (RECORDS, "load,site --use 3", 2, "COLUMN=LEVEL"),
        (RECORDS, "load --use site=a", 2, "not a covariate"),
        (RECORDS, "site --use c", 2, 'no row has "c"'),
        (RECORDS, "load --use high", 2, "high"),
        (RECORDS, "load --category site", 2, "not a covariate"),
        (RECORDS, "site --category site=z", 2, 'no row has "z"'),
        (RECORDS, "rig", 3, '"rig" is the same in all rows'),
        (RECORDS.replace("9,3", "9,"), "load", 2, "r.csv:3: load is empty"),
        (RECORDS.replace("9,3", "9,3O"), "load", 2, "r.csv:3"),
        (RECORDS.replace("9,3,b", "9,3,"), "site", 2, "r.csv:3: site is empty"),
        ("time,load\n5+,1\n7+,2\n", "load", 3, "nothing failed"),
        ("time,intercept\n5,1\n7,2\n", "intercept", 2, "Rename the column"),
        ("time,tag\n" + "".join(f"{i + 1},T{i}\n" for i in range(300)), "tag", 3, '299 of them for "tag"'),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_cannot_be_done_is_refused_by_name(cli, write, text, flags, status, said):
    write("r.csv", text)
    outcome = cli("fit", "r.csv", "--ignore", "*", "--covariates", *flags.split(), status=status)
    assert said in " ".join(outcome.err.split())


def test_the_result_pickles_and_its_law_is_a_life():
    found = pickle.loads(pickle.dumps(regress(sample(), use={"load": 20, "site": "WEST"})))
    c = found.regression.coefficients
    scale = math.exp(c["intercept"] + 20 * c["load"] + c["site=west"])
    mean = scale * math.gamma(1 + 1 / found.regression.shape)
    assert outlast.analyze(outlast.Component("part", life=found.law)).mttf == approx(mean)
