"""Forecasts and credible bounds from records with late entry, against closed forms. The records are made up."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

import outlast
from outlast.lifedata.forecast import predictive

SCALE, SHAPE, AHEAD = 90_000, 2.5, 10_000


def watched(units, seed=1):
    random = np.random.default_rng(seed)
    entry = random.uniform(20_000, 60_000, units)
    lives = SCALE * ((entry / SCALE) ** SHAPE + random.exponential(size=units)) ** (1 / SHAPE)
    return {"entry": entry, "time": np.minimum(lives, entry + AHEAD), "failed": lives < entry + AHEAD}


def forecast(records, law):
    return outlast.forecast(records, law, ahead=AHEAD, step=AHEAD)


@pytest.mark.parametrize("units", [60, 400])
def test_the_weibull_predictive_is_that_of_the_closed_form(units):
    """Given the shape b, scale^-b is gamma (r, W). The prior on b is the sd of the log age at failure."""
    records = watched(units)
    entry, time, failed = records["entry"] / SCALE, records["time"] / SCALE, records["failed"]
    b, r = np.linspace(0.01, 25, 1250)[:, None], failed.sum()
    w, first, second = (
        (time**b * np.log(time) ** k - entry**b * np.log(entry) ** k).sum(axis=1) for k in range(3)
    )  # W and its derivatives; those of log(W / b) are the cumulants of the log age
    b = b[:, 0]
    sd = np.sqrt(second / w - (first / w) ** 2 + 1 / b**2)
    weights = special.softmax(np.log(sd) + r * np.log(b / w) + b * np.log(time[failed]).sum())
    more = (time[~failed] + AHEAD / SCALE) ** b[:, None] - time[~failed] ** b[:, None]
    found = forecast(records, "weibull").predictive
    assert found.expected == approx(weights @ (1 - (1 + more / w[:, None]) ** -r).sum(axis=1), rel=3e-3)
    random = np.random.default_rng(2)
    drawn = random.choice(len(b), 20_000, p=weights)
    hazards = more[drawn] * (random.gamma(r, size=len(drawn)) / w[drawn])[:, None]
    counts = (random.exponential(size=hazards.shape) < hazards).sum(axis=1)
    assert [found.low, found.high] == approx(np.quantile(counts, [0.05, 0.95]), abs=1)


@pytest.mark.parametrize("law", ["normal", "lognormal", "gamma", "dn", "loglogistic", "gompertz", "truncated_normal"])
def test_every_law_forecasts_about_the_true_number(law):
    records = watched(800)
    ages, truth = records["time"][~records["failed"]], stats.weibull_min(SHAPE, scale=SCALE)
    due = (1 - truth.sf(ages + AHEAD) / truth.sf(ages)).sum()
    found = forecast(records, law)
    assert found.predictive.low < due < found.predictive.high
    assert found.predictive.expected == approx(found.expected, rel=0.03)
    assert found.predictive.sd > found.expected / math.sqrt(found.failures)  # the error of the rate alone
    assert "came under watch late" in found.assumptions[-1]


@pytest.mark.parametrize("law", ["normal", "lognormal"])
def test_a_predictive_that_contradicts_the_fitted_law_is_withheld(monkeypatch, law):
    def shifted(*arguments):
        found = sound(*arguments)
        found.nodes[..., 0] += 1
        return found

    sound = predictive.late_entry_posterior
    monkeypatch.setattr(predictive, "late_entry_posterior", shifted)
    found = forecast(watched(400), law)
    assert found.predictive is None
    assert any("where the fitted law expects" in warning for warning in found.warnings)


def test_records_that_say_nothing_of_the_shape_give_back_its_prior():
    """Every unit is watched over the same short range of ages."""
    records = {"entry": [1000] * 4, "time": [1000.2, 1000.5, 1000.8, 1001], "failed": [1, 1, 1, 0]}
    found = outlast.fit(records | {"count": [1, 1, 1, 500]}, shape_prior=(1.5, 9))
    assert [found.posterior.shape.low, found.posterior.shape.high] == approx([1.5, 9], rel=1e-3)
    assert not any("contradict" in warning for warning in found.warnings)


def test_many_units_that_were_barely_watched_from_new_change_little():
    late = watched(200)
    both = {name: np.append(late[name], [new] * 250) for name, new in (("entry", 0), ("time", 20), ("failed", False))}
    found = forecast(both, "lognormal")
    assert found.predictive.expected == approx(found.expected, rel=0.25)


def test_renewals_need_records_that_bound_the_early_failures():
    # The rate is about the same at two ages, each with three failures. It may as well be falling fast.
    level = {"entry": [10] * 4 + [15] * 4, "time": [10.2, 10.5, 10.8, 11, 15.2, 15.5, 15.8, 16]}
    level |= {"failed": [1, 1, 1, 0] * 2, "count": [1, 1, 1, 50] * 2}
    few = outlast.forecast(level, "weibull", ahead=2, step=2, renewals=True)
    many = outlast.forecast(watched(2000), "weibull", ahead=AHEAD, step=AHEAD, renewals=True)
    assert few.predictive is None
    assert any("how soon new ones fail" in warning for warning in few.warnings)
    assert many.predictive.expected == approx(many.expected, rel=0.02)
