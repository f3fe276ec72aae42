"""Each method beside its textbook formula, or a general optimiser, on made-up fleets with late entries and ties."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import outlast


def fleet_rows(seed, assets=12, shape=1.5, late=True, whole=False, spread=0.0, scale=30):
    draw, rows = np.random.default_rng(seed), []
    for asset in range(assets):
        start = float(draw.integers(0, 40) * (late and draw.random() < 0.5))
        end = start + float(draw.integers(20, 100))
        low, high = (start / scale) ** shape, (end / scale) ** shape
        count = draw.poisson((high - low) * draw.lognormal(0, spread))
        ages = scale * draw.uniform(low, high, count) ** (1 / shape)
        common = {"asset": f"U{asset}", "entry": start}
        for age in (np.ceil(ages) if whole else ages).tolist():
            rows.append(common | {"age": age, "status": "failed", "cost": float(draw.integers(1, 9))})
        rows.append(common | {"age": end, "status": "suspended", "cost": None})
    return rows


def histories(rows):
    ends = [row for row in rows if row["status"] == "suspended"]
    failures = [[row for row in rows if row["status"] == "failed" and row["asset"] == end["asset"]] for end in ends]
    return [
        (end["entry"], end["age"], sorted(own, key=lambda row: row["age"]))
        for end, own in zip(ends, failures, strict=True)
    ]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("key", ["mcf", "cost_mcf"])
def test_the_mean_cumulative_function_is_that_of_a_table_of_assets_by_ages(seed, key):
    rows = fleet_rows(seed, whole=True)
    ages = sorted({row["age"] for row in rows if row["status"] == "failed"})
    watched = np.array([[start < age <= end for age in ages] for start, end, _ in histories(rows)])

    def weight(own, age):
        return sum(1 if key == "mcf" else row["cost"] for row in own if row["age"] == age)

    events = np.array([[weight(own, age) for age in ages] for *_, own in histories(rows)])
    rises = events.sum(0) / watched.sum(0)
    errors = np.sqrt((np.cumsum(watched * (events - rises) / watched.sum(0), axis=1) ** 2).sum(0))
    points = getattr(outlast.fleet(rows), key)
    assert [(point.time, point.at_risk) for point in points] == list(zip(ages, watched.sum(0), strict=True))
    assert [point.mcf for point in points] == approx(np.cumsum(rises))
    assert [point.se for point in points] == approx(errors, abs=1e-7)


def test_nothing_is_said_of_ages_that_no_asset_reached():
    (point,) = outlast.fleet(fleet_rows(0), times=1000).mcf
    assert (point.mcf, point.low, point.at_risk) == (None, None, 0)


@pytest.mark.parametrize("seed", range(4))
def test_the_power_law_with_late_entries_has_the_greatest_likelihood(seed):
    rows = fleet_rows(seed)

    def loglik(shape, scale):
        return sum(
            (start / scale) ** shape - (end / scale) ** shape
            + sum(math.log(shape / scale * (row["age"] / scale) ** (shape - 1)) for row in own)
            for start, end, own in histories(rows)
        )  # fmt: skip

    best = optimize.minimize(lambda x: -loglik(*np.exp(x)), [0, 3], method="Nelder-Mead", tol=1e-10)
    law = outlast.fleet(rows).power_law
    assert (law.shape, law.scale, law.loglik) == approx((*np.exp(best.x), -best.fun), rel=1e-6)
    for bound in law.bounds["shape"]:
        lower = optimize.minimize_scalar(lambda x, shape=bound: -loglik(shape, math.exp(x)), (2, 4)).fun
        assert 2 * (lower - best.fun) == approx(stats.chi2.ppf(0.9, 1), rel=1e-6)


def test_one_asset_has_the_power_law_and_the_trend_that_growth_finds(examples):
    fleet = outlast.fleet(path := examples / "life-data/prototype.csv")
    growth = outlast.growth(path, "crow_amsaa")
    assert (fleet.power_law.shape, fleet.trend.laplace) == approx(
        (growth.fits[0].parameters["shape"], growth.trend.statistic)
    )


def kijima_rows(seed, kind, q):
    draw, rows = np.random.default_rng(seed), []
    for asset in range(15):
        clock = virtual = 0.0
        while (clock := clock + (gap := (virtual**2.5 + 100**2.5 * draw.exponential()) ** 0.4 - virtual)) < 500:
            rows.append({"asset": asset, "entry": 0, "age": clock, "status": "failed"})
            virtual = virtual + q * gap if kind == "kijima_1" else q * (virtual + gap)
        rows.append({"asset": asset, "entry": 0, "age": 500, "status": "suspended"})
    return rows


@pytest.mark.parametrize(("kind", "q"), [("kijima_1", 0.2), ("kijima_2", 0.6)])
def test_general_renewal_has_the_greatest_likelihood_and_bounds_where_it_has_fallen(kind, q):
    rows = kijima_rows(1, kind, q)
    gaps = [np.diff([0, *(row["age"] for row in own), end]).tolist() for _, end, own in histories(rows)]

    def loss(q, shape, scale):
        total = 0.0
        for own in gaps:
            virtual = 0.0
            for i, gap in enumerate(own):
                total += ((virtual + gap) / scale) ** shape - (virtual / scale) ** shape
                total -= math.log(shape / scale * ((virtual + gap) / scale) ** (shape - 1)) * (i < len(own) - 1)
                virtual = virtual + q * gap if kind == "kijima_1" else q * (virtual + gap)
        return total

    best = optimize.minimize(lambda x: loss(*np.abs(x)), [q, 2.5, 100], method="Nelder-Mead", tol=1e-8)
    fit = getattr(outlast.fleet(rows).renewal, kind)
    assert (fit.q, fit.shape, fit.scale, fit.loglik) == approx((*np.abs(best.x), -best.fun), rel=1e-4)
    assert fit.q_bounds[0] < q < fit.q_bounds[1] < 1
    for bound in fit.q_bounds:
        lower = optimize.minimize(lambda x, q=bound: loss(q, *np.abs(x)), [2.5, 100], method="Nelder-Mead", tol=1e-8)
        assert 2 * (lower.fun - best.fun) == approx(stats.chi2.ppf(0.9, 1), rel=1e-4)


def test_a_large_fleet_says_that_its_renewal_fit_is_of_a_sample_unless_asked_for_that_alone():
    draw = np.random.default_rng(0)
    table = {"asset": np.arange(70_000) // 10, "gap": draw.weibull(2, 70_000)}
    quick, whole = outlast.fleet(table), outlast.fleet(table, only="renewal")
    assert (quick.renewal.is_sample, whole.renewal.is_sample, whole.renewal.failures) == (True, False, 70_000)
    assert "sample of the assets" in " ".join(quick.warnings)
    assert quick.renewal.kijima_1.shape == approx(2, rel=0.02)


def test_the_gamma_law_of_rates_is_the_negative_binomial_maximum():
    rows = fleet_rows(3, assets=30, shape=1, spread=0.8, scale=8)
    found = outlast.fleet(rows)
    counts, times = np.array([(len(own), end - start) for start, end, own in histories(rows)]).T

    def loss(x):
        shape, rate = np.exp(x)
        return -stats.nbinom.logpmf(counts, shape, rate / (rate + times)).sum()

    best = optimize.minimize(loss, [0, 2], method="Nelder-Mead", tol=1e-10)
    assert found.trend.direction == "none"
    assert (found.spread.gamma_shape, found.spread.gamma_rate) == approx(np.exp(best.x), rel=1e-5)
    gain = -best.fun - stats.poisson.logpmf(counts, times * counts.sum() / times.sum()).sum()
    assert found.spread.likelihood_ratio_p == approx(stats.chi2.sf(2 * gain, 1) / 2, rel=1e-5)


def test_in_an_ageing_fleet_old_assets_are_not_blamed_for_their_age():
    found = outlast.fleet(fleet_rows(0, assets=40, shape=2.5, scale=15))
    assert (found.trend.direction, found.spread.differ) == ("worsening", False)
    assert not any(row.stands_out for row in found.assets)


def test_like_assets_seldom_give_a_bad_actor_a_spread_or_a_trend():
    results = [
        outlast.fleet(fleet_rows(seed, assets=20, shape=1), only=["assets", "trend"]) for seed in range(150)
    ]  # fmt: skip
    alarms = [
        (any(row.stands_out for row in own.assets), own.spread.differ, own.trend.direction != "none") for own in results
    ]
    assert np.sum(alarms, axis=0).max() <= stats.binom.ppf(0.999, 150, 0.05)


def test_the_overhaul_interval_is_where_the_cost_rate_is_least():
    found = outlast.fleet(rows := fleet_rows(1, shape=2, late=False), overhaul_cost=30)
    price, law = np.mean([row["cost"] for row in rows if row["cost"]]), found.power_law
    best = optimize.minimize_scalar(lambda t: (30 + price * (t / law.scale) ** law.shape) / t, bounds=(1, 1000))
    assert (found.overhaul.interval, found.overhaul.cost_rate) == approx((best.x, best.fun), rel=1e-5)
    never = outlast.fleet(fleet_rows(1, shape=0.5, scale=1), overhaul_cost=30).overhaul
    assert (never.interval, never.cost_rate) == (math.inf, None)


def test_a_forecast_from_one_failure_is_negative_binomial_and_classes_add_up():
    def one(name, end):
        return [
            {"asset": name, "class": name, "age": age, "status": s} for age, s in ((40, "failed"), (end, "suspended"))
        ]

    found = outlast.fleet(one("a", 100) + one("b", 50), ahead=300)
    first, both = found.classes["a"].forecast, found.forecast
    assert (first.expected, first.low, first.high) == approx((3, *stats.nbinom.ppf([0.05, 0.95], 1, 1 / 4)))
    chances = np.convolve(*(stats.nbinom.pmf(np.arange(200), 1, p) for p in (1 / 4, 1 / 7)))
    assert (both.expected, both.low, both.high) == approx((9, *np.searchsorted(chances.cumsum(), [0.05, 0.95])))


def test_a_forecast_follows_the_trend_for_each_asset_from_its_own_age():
    found = outlast.fleet(rows := fleet_rows(2, assets=30, shape=2), ahead=20)
    law, ahead = found.power_law, found.forecast
    by_law = sum(
        ((end + 20) / law.scale) ** law.shape - (end / law.scale) ** law.shape for _, end, _ in histories(rows)
    )
    assert ahead.expected == approx(by_law, rel=0.02)
    assert (
        ahead.at_constant_rate
        < ahead.low
        < stats.poisson.ppf(0.05, by_law)
        < stats.poisson.ppf(0.95, by_law)
        < ahead.high
    )
    assert sum(row.failures_ahead for row in found.assets) == approx(ahead.expected)


def young_fleet(draw, assets, end):
    """Weibull lives with perfect repairs: the rows up to the age `end`, and the failures in as long again."""
    ages = (9000 * draw.weibull(3, (assets, 12))).cumsum(axis=1)
    rows = [{"asset": i, "age": age, "failed": True} for i, own in enumerate(ages) for age in own[own < end]]
    rows += [{"asset": i, "age": end, "failed": False} for i in range(assets)]
    return rows, np.count_nonzero((ages >= end) & (ages < 2 * end))


def test_the_first_wear_of_a_young_fleet_that_repairs_renew_is_not_carried_on_for_ever():
    draw = np.random.default_rng(0)
    found = outlast.fleet(young_fleet(draw, 400, 8760)[0], ahead=8760, overhaul_cost=1, repair_cost=1)
    to_come = np.mean([young_fleet(draw, 400, 8760)[1] for _ in range(20)])
    assert (found.trend.direction, found.repairs, found.pooling.allowed) == ("worsening", "perfect", True)
    assert found.forecast.low < to_come < found.forecast.high < 1.3 * to_come
    assert found.forecast.expected == approx(to_come, rel=0.1)
    assert (found.life.scale, found.life.shape) == approx((9000, 3), rel=0.1)
    assert found.overhaul is None


def test_even_repairs_have_the_chi_square_bounds_and_scattered_ones_wider():
    def bounds(repairs):
        found = outlast.fleet({"gap": [100.0] * len(repairs), "downtime": repairs}).bounds["mttr"]
        return found.low, found.high

    by_chi_square = 2 * 60 / stats.chi2.ppf([0.95, 0.05], 12)
    assert bounds([9, 10, 11, 9, 10, 11]) == approx(by_chi_square)
    reach = math.exp(stats.t.ppf(0.95, 5) * stats.sem([1, 1, 1, 1, 1, 55]) / 10)
    low, high = bounds([1, 1, 1, 1, 1, 55])
    assert low == approx(10 / reach)
    assert high > 10 * reach
    draw = np.random.default_rng(0)
    ends = np.array([bounds(draw.lognormal(-(1.5**2) / 2, 1.5, 20)) for _ in range(300)])
    assert ((ends[:, 0] < 1) & (ends[:, 1] > 1)).mean() > 0.85


def test_a_fleet_with_no_failure_has_only_a_lower_bound():
    found = outlast.fleet({"asset": ["a", "b"], "age": [1000, 2000], "status": ["suspended"] * 2})
    assert (found.mtbf, found.trend, found.bounds["mtbf"].low) == (math.inf, None, approx(3000 / math.log(20)))
