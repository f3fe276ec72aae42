"""Records that hold a unit only because it failed by some age. All the samples are made up."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import outlast

LAWS = {
    "exponential": lambda mean: stats.expon(scale=mean),
    "rayleigh": lambda mode: stats.rayleigh(scale=mode),
    "weibull": lambda scale, shape: stats.weibull_min(shape, scale=scale),
    "loglogistic": lambda scale, shape: stats.fisk(shape, scale=scale),
    "normal": stats.norm,
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "gamma": lambda shape, rate: stats.gamma(shape, scale=1 / rate),
    "dn": lambda mean, cv: stats.invgauss(cv**2, scale=mean / cv**2),
    "gompertz": lambda rate, growth: stats.gompertz(rate / growth, scale=1 / growth),
    "truncated_normal": lambda mu, sigma: stats.truncnorm(-mu / sigma, np.inf, mu, sigma),
}


def returns(units=150, seed=1):
    random = np.random.default_rng(seed)
    lives, limits = 1000 * random.weibull(2, units), random.uniform(600, 3000, units)
    return {"time": lives[lives < limits], "right_truncation": limits[lives < limits]}


def every_kind():
    """Late entries, intervals, and untruncated suspensions among the truncated failures."""
    lives, limits = returns().values()
    row = np.arange(len(lives))
    lower, upper = lives.copy(), lives.copy()
    lower[::3], upper[::3] = 0.8 * lives[::3], np.minimum(1.2 * lives[::3], limits[::3])
    upper[1::10] = limits[1::10] = np.inf
    return {"lower": lower, "upper": upper, "entry": np.where(row % 4, 0, lower / 2), "right_truncation": limits}


def loglik(cdf, pdf, table):
    lower, upper, entry, limits = table.values()
    seen = np.where(lower == upper, pdf(lower), cdf(upper) - cdf(lower))
    return np.log(seen / (cdf(limits) - np.where(entry > 0, cdf(entry), 0))).sum()


def assert_maximum(fit, height):
    """The height is the same, and SciPy's own search from nearby finds nothing higher."""
    x = np.array(list(fit.parameters.values()))
    assert fit.loglik == approx(height(x), abs=1e-7)
    with np.errstate(divide="ignore"):
        found = optimize.minimize(lambda y: -height(x * y), np.full(len(x), 0.98), method="Nelder-Mead")
    assert -found.fun < fit.loglik + 1e-7


@pytest.mark.parametrize("name", LAWS)
def test_each_law_has_the_maximum_of_the_conditional_likelihood(name):
    table = every_kind()
    assert_maximum(outlast.fit(table, name).fits[0], lambda x: loglik(LAWS[name](*x).cdf, LAWS[name](*x).pdf, table))


def test_a_shifted_law_allows_for_it():
    table = {name: np.where(ages > 0, ages + 500, 0) for name, ages in every_kind().items()}

    def height(x):
        law = stats.weibull_min(x[1], x[2], x[0])
        return loglik(law.cdf, law.pdf, table)

    assert_maximum(outlast.fit(table, "weibull", form="shifted").fits[0], height)


def test_two_populations_allow_for_it():
    random = np.random.default_rng(2)
    lives = np.exp(np.append(random.normal(4, 0.3, 40), random.normal(7, 0.3, 80)))
    lives = lives[lives < 1600]

    def height(x):
        first, second = LAWS["lognormal"](*x[:2]), LAWS["lognormal"](*x[2:4])
        within = x[4] * first.cdf(1600) + (1 - x[4]) * second.cdf(1600)
        return np.log((x[4] * first.pdf(lives) + (1 - x[4]) * second.pdf(lives)) / within).sum()

    assert_maximum(outlast.fit(lives, "lognormal", form="two-population", right_truncation=1600).fits[0], height)


def test_a_failure_of_any_mode_brings_a_unit_into_the_records():
    random = np.random.default_rng(3)
    causes = np.array([1000 * random.weibull(3, 150), 1400 * random.weibull(2, 150)])
    causes = causes[:, causes.min(axis=0) < 1200]
    lives, mode = causes.min(axis=0), causes.argmin(axis=0)
    table = {"time": lives, "mode": np.array(["crack", "wear"])[mode]}
    found = outlast.fit(table, "weibull", form="by-mode", right_truncation=1200)

    def height(x):
        a, b = LAWS["weibull"](*x[:2]), LAWS["weibull"](*x[2:])
        seen = np.where(mode, b.pdf(lives) * a.sf(lives), a.pdf(lives) * b.sf(lives))
        return np.log(seen / (1 - a.sf(1200) * b.sf(1200))).sum()

    assert_maximum(found.fits[0], height)
    assert found.fits[0].causes == {"crack": "weibull", "wear": "weibull"}
    assert found.modes is None
    wider = outlast.fit(table, "exponential,weibull,rayleigh", form="by-mode", right_truncation=1200)
    assert wider.fits[0].aicc <= found.fits[0].aicc + 1e-6


def test_an_accelerated_test_allows_for_it():
    random = np.random.default_rng(4)
    load = np.repeat([1.0, 2.0], 60)
    lives = 1000 * random.weibull(3, 120) / load
    load, lives = load[lives < 1200], lives[lives < 1200]
    fit = outlast.fit({"time": lives, "load": load}, "weibull", stress="load:power", right_truncation=1200).fits[0]
    law = LAWS["weibull"](fit.parameters["scale"] * load ** fit.parameters["slope"], fit.parameters["shape"])
    assert fit.loglik == approx((law.logpdf(lives) - law.logcdf(1200)).sum())


def test_the_exponential_law_has_likelihood_ratio_bounds_and_no_chi_square_ones():
    lives = np.array([5, 12, 20, 31, 44, 60, 85, 110, 150, 260.0])
    fit = outlast.fit(lives, "exponential", right_truncation=400).fits[0]
    assert fit.bounds_method == "likelihood-ratio"
    for mean in fit.bounds["mean"]:
        height = stats.truncexpon(400 / mean, scale=mean).logpdf(lives).sum()
        assert 2 * (fit.loglik - height) == approx(stats.chi2.ppf(0.9, 1), abs=1e-4)


def test_there_is_no_exponential_estimate_when_the_mean_is_past_half_the_limit():
    with pytest.raises(outlast.NoAnswerError, match=r"no finite estimate\. Right-truncated"):
        outlast.fit([30, 50, 60, 90], "exponential", right_truncation=100)


def test_failures_that_crowd_towards_the_limit_leave_no_law_with_a_spurious_maximum():
    lives = 100 * np.array([0.05, 0.3, 0.6, 0.75, 0.85, 0.9, 0.94, 0.97, 0.99])
    with pytest.raises(outlast.NoAnswerError) as caught:
        outlast.fit(lives, "weibull,lognormal,gamma,normal,loglogistic,rayleigh", right_truncation=100)
    assert all("no finite estimate" in row.reason for row in caught.value.best.refused)


def test_a_limit_beyond_every_life_changes_nothing():
    lives = returns()["time"]
    assert outlast.fit(lives, "weibull", right_truncation=1e6).mean == approx(outlast.fit(lives, "weibull").mean)


def test_the_curve_is_lynden_bells():
    times, limits = np.array([1, 2, 2, 3, 5, 6.0]), np.array([2, 2, 6, 5, 7, 7.0])
    curve = outlast.survival({"time": times, "right_truncation": limits})
    steps = {t: 1 - (times == t).sum() / ((times <= t) & (t <= limits)).sum() for t in np.unique(times)}
    assert curve.times.tolist() == curve.starts.tolist() == [1, 2, 3, 5, 6]
    assert curve.unreliability == approx([np.prod([p for u, p in steps.items() if u > t]) for t in steps])
    assert curve.given_failure_by == 7
    assert "only that of the units that fail by 7" in curve.warnings[0]


def test_the_curve_of_a_reporting_triangle_is_the_chain_ladder():
    table = {"lower": [0, 1, 2, 0, 1, 0], "upper": [1, 2, 3, 1, 2, 1], "count": [10, 6, 4, 12, 5, 9]}
    curve = outlast.survival(table | {"right_truncation": [3, 3, 3, 2, 2, 1]})
    assert (curve.starts.tolist(), curve.times.tolist()) == ([0, 1, 2], [1, 2, 3])
    assert curve.unreliability == approx([16 / 20 * 22 / 33, 16 / 20, 1])


@pytest.mark.parametrize(
    "ask",
    [
        lambda: outlast.fit(returns(), method="rank"),
        lambda: outlast.fit(returns(), method="moments"),
        lambda: outlast.fit(returns(), shape_prior=(1, 3)),
        lambda: outlast.forecast(returns(), ahead=100),
        lambda: outlast.fit(returns(), form="limited-failure"),
        lambda: outlast.fit(returns(), right_truncation=5000),
        lambda: outlast.fit([10, 20, 300], right_truncation=100),
        lambda: outlast.fit({"time": [10, 20, 30], "status": ["F", "F", "S"]}, right_truncation=100),
        lambda: outlast.fit({"time": [10, 20, 30], "truncation": [50, 60, 70]}),
        lambda: outlast.fit({"time": [10, 20, 30], "tr": [50, 60, 70]}),
        lambda: outlast.growth({"time": [10, 20, 30], "right_truncation": [50, 50, 50]}),
        lambda: outlast.survival(every_kind()),
    ],
)
def test_what_cannot_allow_for_it_names_it(ask):
    with pytest.raises(outlast.OutlastError, match=r"right.truncat"):
        ask()


def test_no_test_of_fit_takes_the_sample_as_complete():
    found = outlast.fit(returns(), "weibull,gamma", bins=5, tests=True)
    assert all(fit.pearson is None and fit.anderson_darling is None for fit in found.fits)
    assert sum("cannot allow for right truncation" in warning for warning in found.warnings) == 2
    assert found.damage_number == next(fit for fit in found.fits if fit.law == "gamma").parameters["shape"]


@pytest.mark.parametrize(
    "header", ["Right truncation (h)", "right-truncated", "Усечение справа, ч", "upper_truncation"]
)
def test_its_usual_headers_are_known(header):
    lives, limits = returns().values()
    assert outlast.fit({"time": lives, header: limits}, "weibull").mean == approx(
        outlast.fit(returns(), "weibull").mean
    )


def test_groups_that_differ_only_in_their_truncation_are_not_said_to_differ():
    lives, limits = 1000 * np.random.default_rng(5).weibull(2, 600), np.repeat([600, 2500], 300)
    table = {"time": lives, "right_truncation": limits, "supplier": np.repeat(["new", "old"], 300)}
    found = outlast.fit({name: column[lives < limits] for name, column in table.items()}, "weibull")
    assert not any("differ" in warning for warning in found.warnings)
    lives[:300] = 600 * np.random.default_rng(6).weibull(1, 300) / 4
    found = outlast.fit({name: column[lives < limits] for name, column in table.items()}, "weibull")
    assert any("the lives differ" in warning for warning in found.warnings)


def model_on(folder, rows):
    (folder / "a.csv").write_text("time,right_truncation\n" + "".join(f"{a},{b}\n" for a, b in rows))
    (folder / "m.yaml").write_text("components:\n  a: {life: {fit: a.csv, law: weibull}}\nsystem: a\n")
    return outlast.analyze(outlast.load(folder / "m.yaml"), 500)


def test_a_fitted_component_and_its_bounds_allow_for_it(tmp_path):
    found, alone = (
        model_on(tmp_path, zip(*returns().values(), strict=True)),
        outlast.fit(returns(), "weibull", times=500),
    )
    assert found.reliability == approx(alone.reliability)
    assert found.bounds["reliability"].low == approx(alone.bounds["reliability"].low, rel=1e-3)


@pytest.mark.parametrize("limits", [[100] * 6, [1, 0, 1, 1, 0, 1], ["yes", "no"] * 3])
def test_a_stored_model_opens_whatever_stands_under_that_header(tmp_path, limits):
    lives = [5, 60, 85, 94, 97, 99]
    found = model_on(tmp_path, zip(lives, limits, strict=True))
    assert found.mttf == approx(outlast.fit(lives, "weibull").mean)
    assert any("that the model opens" in warning for warning in found.warnings)


def test_the_age_that_was_used_is_given_with_its_unit_and_a_far_one_is_warned_of(cli, write):
    write("r.csv", "time (h)\n380\n900\n1300\n1500\n1830\n2300\n")
    flags = "fit", "r.csv", "--laws", "rayleigh", "--time-unit", "d", "--right-truncation"
    said = cli(*flags, "2400").text
    assert "right truncation at 2400 d" in said
    assert 'give --right-truncation "2400 h"' in said
    said = cli(*flags, "2400 h").text
    assert ("right truncation at 100 d" in said, "far beyond the last failure" in said) == (True, False)
    assert "taken as 50 d" in " ".join(cli(*flags, "50", status=2).err.split())


def test_a_column_of_far_truncations_is_warned_of(cli, write):
    write("r.csv", "time,right_truncation\n3,240\n5,480\n8,\n9,360\n")
    said = cli("fit", "r.csv", "--laws", "weibull").text
    assert "right truncation at 240 to 480." in said
    assert "the right truncation, 240, lies far beyond the last failure, 9," in said
