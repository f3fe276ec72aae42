import math

import numpy as np
import pytest
from scipy import optimize, stats

from outlast import InputError, NoAnswerError
from outlast._api.fitting import growth

GAPS = [10, 14, 11, 18, 16, 22, 19, 30]
TIMES = np.array([2, 7, 15, 31, 52, 90, 160, 270.0])
UNTIL_400 = {"time": [*TIMES, 400], "status": list("FFFFFFFFS")}


@pytest.mark.parametrize(
    ("model", "total", "rate"), [("jelinski-moranda", 11.5287, 0.0077971), ("schick_wolverton", 8.3634, 0.0016645)]
)
def test_counts_of_faults(model, total, rate):
    for result in (growth(GAPS, model, gaps=True), growth(np.cumsum(GAPS), model)):
        assert result.fits[0].parameters == pytest.approx({"total": total, "rate": rate}, rel=1e-5)
        assert result.fits[0].remaining_faults == pytest.approx(total - 8, abs=1e-4)


def test_crow_amsaa_with_the_testing_still_needed():
    fit = growth(UNTIL_400, "crow_amsaa", target=300).fits[0]
    shape = 8 / np.log(400 / TIMES).sum()
    rate = 8 / 400**shape
    assert (*fit.parameters.values(), fit.mtbf) == pytest.approx((shape, rate, 400 / 8 / shape))
    assert 1 / (rate * shape * (400 + fit.further_time) ** (shape - 1)) == pytest.approx(300)
    assert fit.further_failures == pytest.approx(rate * (400 + fit.further_time) ** shape - 8)
    ratios = np.divide(fit.bounds["shape"], shape)
    assert 16 * (ratios - 1 - np.log(ratios)) == pytest.approx([stats.chi2.ppf(0.9, 1)] * 2)


def test_musas_formula_gives_the_testing_still_needed():
    fit = growth(np.cumsum(GAPS), "musa", target=100).fits[0]
    scale = 1 / fit.parameters["rate"]
    assert (fit.further_time, fit.further_failures) == pytest.approx(
        (scale * math.log(100 / fit.mtbf), scale * (1 / fit.mtbf - 1 / 100))
    )


def test_each_fix_lengthens_the_wait_for_the_next():
    fit = growth(GAPS, "jelinski_moranda", gaps=True, target=80).fits[0]
    assert (fit.further_failures, fit.further_time) == (
        2,
        pytest.approx((1 / 3.5287 + 1 / 2.5287) / 0.0077971, rel=1e-4),
    )


def test_a_long_quiet_spell_means_no_faults_remain():
    fit = growth({"time": [1, 3, 6, 500], "status": list("FFFS")}, "jelinski_moranda").fits[0]
    assert (fit.parameters, fit.mtbf) == (pytest.approx({"total": 3, "rate": 3 / (3 * 1 + 2 * 2 + 3)}), math.inf)


def test_the_trend_test_leaves_out_a_failure_that_ended_the_test():
    assert growth(UNTIL_400).trend.statistic == pytest.approx((TIMES.mean() - 200) / (400 * math.sqrt(1 / 96)))
    trend, score = growth(TIMES).trend, (TIMES[:-1].mean() - 135) / (270 * math.sqrt(1 / 84))
    assert (trend.statistic, trend.p_value) == pytest.approx((score, 2 * stats.norm.cdf(score)))


def test_counts_in_intervals_run_to_the_last_even_if_it_is_empty():
    edges, counts = np.array([0, 20, 40, 70, 100, 150.0]), [13, 7, 6, 3, 0]
    result = growth({"lower": edges[:-1], "upper": edges[1:], "count": counts}, "crow_amsaa")
    best = optimize.minimize_scalar(lambda b: -(counts @ np.log(np.diff((edges / 150) ** b))), bounds=(0.1, 2))
    assert (result.end, result.fits[0].parameters["shape"]) == (150, pytest.approx(best.x, rel=1e-4))


def test_without_growth_only_crow_amsaa_fits_and_the_target_is_never_met():
    result = growth(400 - TIMES[::-1], target=1000)
    assert ([fit.model for fit in result.fits], result.fits[0].further_time) == (["crow_amsaa"], math.inf)
    with pytest.raises(NoAnswerError, match="do not thin out"):
        growth(400 - TIMES[::-1], "goel_okumoto")


def test_the_unit_changes_nothing():
    for a, b in zip(growth(np.cumsum(GAPS)).fits, growth(np.cumsum(GAPS) * 1e9).fits, strict=True):
        assert (b.model, b.mtbf, b.bounds["mtbf"][0]) == (
            a.model,
            pytest.approx(a.mtbf * 1e9),
            pytest.approx(a.bounds["mtbf"][0] * 1e9),
        )


def test_lives_of_several_units_are_not_taken_for_growth():
    with pytest.raises(InputError, match=r"row 2.*use fit"):
        growth({"time": [5, 7, 9], "status": list("FSF")})
    assert "--gaps" in growth(GAPS).warnings[0]
