import math

import numpy as np
import pytest
from scipy import stats

import outlast
from outlast._api.fitting import survival

TWELVE = [80, 140, 180, 220, 260, 290, 320, 380, 460, 520, 700, 900]


def test_moments_are_ranked_by_pearsons_p_value():
    result = outlast.fit(TWELVE, "normal,exponential", method="moments", bins=range(0, 1001, 200), confidence=0.99)
    first, second = result.fits
    assert (result.best, result.bins.observed) == ("exponential", (3, 5, 2, 1, 1))
    assert second.parameters == pytest.approx({"mean": 370.833, "sd": 240.660}, abs=5e-4)
    for test, figures in ((first.pearson, (2.4497, 3, 0.4844, 11.345)), (second.pearson, (1.9209, 2, 0.3827, 9.210))):
        assert (test.statistic, test.df, test.p_value, test.critical) == pytest.approx(figures, abs=5e-4)
    assert np.divide(first.pearson.expected, 12) == pytest.approx(
        [0.41686, 0.24309, 0.14175, 0.08266, 0.11564], abs=5e-6
    )
    assert any("fewer than 5" in text for text in result.warnings)
    assert any("cannot tell" in text for text in result.warnings)


def test_every_law_matches_the_moments():
    result = outlast.fit(TWELVE, "all", method="moments")
    assert len(result.fits) == 10
    for fit in result.fits:
        assert fit.life.mean == pytest.approx(np.mean(TWELVE), rel=1e-8)
        assert len(fit.parameters) == 1 or fit.life.sd == pytest.approx(np.std(TWELVE, ddof=1), rel=1e-8)


def test_moments_refuse_suspensions():
    with pytest.raises(outlast.NoAnswerError, match="--method mle"):
        outlast.fit({"time": [1, 2, 3], "status": list("FFS")}, method="moments")


def test_the_damage_number_and_its_law():
    result = outlast.fit(TWELVE, "gamma", method="moments", times=200)
    assert (result.damage_number, result.damage_law) == (pytest.approx(2.37437, abs=5e-6), "gamma")
    assert (result.law.rate, *result.reliability) == pytest.approx((0.00640279, 0.737479), rel=1e-6)
    assert outlast.fit([95, 100, 105], "normal").damage_law == "normal"
    assert "below 1" in outlast.fit([1, 2, 3, 400], "exponential").warnings[-1]


def test_rank_regression_uses_adjusted_ranks():
    table = {"time": [10, 30, 45, 49, 82, 90, 96, 100], "status": list("SFSFFFFS")}
    ranks, rank = [], 0
    for behind in (7, 5, 4, 3, 2):
        ranks.append(rank := (behind * rank + 9) / (behind + 1))
    heights = np.log(-np.log(1 - (np.array(ranks) - 0.3) / 8.4))
    slope, intercept = np.polyfit(heights, np.log([30, 49, 82, 90, 96]), 1)
    law = outlast.fit(table, "weibull", method="rank").law
    assert (law.scale, law.shape) == pytest.approx((math.exp(intercept), 1 / slope), rel=1e-8)


def test_counts_change_neither_ranks_nor_bins():
    grouped = {"time": [5, 9, 14, 20, 33, 41], "count": [3, 7, 12, 9, 4, 2]}
    for method in ("rank", "moments"):
        a, b = (outlast.fit(t, "lognormal", method=method) for t in (grouped, np.repeat(*grouped.values())[::-1]))
        assert (a.law.parameters, a.bins) == (pytest.approx(b.law.parameters), b.bins)


def test_pearsons_test_takes_inspections_with_their_survivors():
    table = {"lower": [0, 10, 20, 30, 40], "upper": [10, 20, 30, 40, None], "count": [12, 20, 18, 9, 11]}
    fit = outlast.fit(table, "weibull").fits[0]
    shares = np.diff(stats.weibull_min.cdf([0, 10, 20, 30, 40, math.inf], fit.life.shape, 0, fit.life.scale))
    assert (fit.pearson.statistic, fit.pearson.p_value) == pytest.approx(
        stats.chisquare(table["count"], 70 * shares, ddof=2)
    )


def test_pearsons_test_takes_a_test_stopped_at_one_time_but_not_scattered_suspensions():
    stopped = outlast.fit({"time": [*TWELVE, 900], "status": [*"F" * 12, "S"], "count": [1] * 12 + [5]}, "weibull")
    assert (stopped.bins.observed[-1], sum(stopped.bins.observed)) == (5, 17)
    scattered = outlast.fit({"time": TWELVE, "status": list("FFS" * 4)}, "weibull", bins=4)
    assert scattered.fits[0].pearson is None
    assert any("no Pearson's test" in warning for warning in scattered.warnings)


def test_distance_tests_allow_for_the_fitting():
    lives = np.random.default_rng(5).lognormal(5, 0.3, 40)
    fit = outlast.fit(lives, "normal", tests=True, runs=300).fits[0]
    for name, found in (("ks", fit.kolmogorov_smirnov), ("ad", fit.anderson_darling)):
        samples = np.vstack([lives, np.random.default_rng(0).normal(size=(4000, 40))])
        shares = stats.norm.cdf(np.sort(stats.zscore(samples, axis=1)))
        i = np.arange(1, 41)
        if name == "ks":
            distances = np.maximum(i / 40 - shares, shares - (i - 1) / 40).max(axis=1)
        else:
            distances = -40 - ((2 * i - 1) * (np.log(shares) + np.log1p(-shares[:, ::-1]))).mean(axis=1)
        p = np.mean(distances[1:] > distances[0])
        assert found.statistic == pytest.approx(distances[0])
        assert found.p_value == pytest.approx(p, abs=3 * math.sqrt(p * (1 - p) / 300) + 0.004)


def test_distance_tests_reject_a_wrong_law_of_censored_lives():
    random = np.random.default_rng(6)
    lives, limits = 100 * random.weibull(3, 60), random.uniform(50, 200, 60)
    table = {"time": np.minimum(lives, limits), "failed": lives < limits}
    right, wrong = outlast.fit(table, "weibull,exponential", tests=True, runs=99).fits
    assert (right.anderson_darling.p_value > 0.05, wrong.anderson_darling.p_value) == (True, 0.01)


def test_a_clear_winner_is_not_put_in_doubt():
    assert outlast.fit(np.random.default_rng(7).lognormal(0, 0.7, 500), "lognormal,normal").warnings == ()


def test_kaplan_meier_with_greenwoods_bounds():
    times, failed = np.array([3, 5, 5, 5, 8, 9, 12, 15.0]), np.array([1, 1, 1, 0, 0, 1, 1, 0], bool)
    curve, reference = (
        survival({"time": times, "failed": failed}),
        stats.ecdf(stats.CensoredData(times[failed], right=times[~failed])).sf,
    )
    ends = reference.confidence_interval(0.9, method="log-log")
    for ours, theirs in ((curve.reliability, reference), (curve.bounds.low, ends.low), (curve.bounds.high, ends.high)):
        assert ours == pytest.approx(theirs.evaluate(curve.times))


def test_turnbulls_estimate_of_overlapping_intervals_cannot_be_bettered():
    random = np.random.default_rng(8)
    lives = random.weibull(2, 400)
    lower, upper = lives * random.random(400), np.where(random.random(400) < 0.2, np.inf, lives + random.random(400))
    curve = survival({"lower": lower, "upper": upper})
    times, masses = np.append(curve.times, 99), -np.diff(curve.reliability, prepend=1, append=0)

    def holds(t):
        return (lower < t[:, None]) & (t[:, None] <= upper)

    # No time would gain from more mass: Gentleman and Geyer's condition for the maximum.
    assert (holds(np.append(upper[upper < 99], 99)) @ (1 / (masses @ holds(times)))).max() == pytest.approx(
        400, rel=1e-5
    )


def test_late_entries_are_at_risk_only_from_then():
    table = {"lower": [2, 4, 6, 7], "upper": [2, 4, 6, None], "entry": [0, 0, 3, 5]}
    assert survival(table).reliability == pytest.approx([1 / 2, 1 / 4, 1 / 8])
    narrow = table | {"lower": [1.9, 4, 6, 7]}
    assert (survival(narrow).estimator, survival(narrow).reliability) == (
        "turnbull",
        pytest.approx([1 / 2, 1 / 4, 1 / 8]),
    )
