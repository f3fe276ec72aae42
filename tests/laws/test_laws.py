import itertools
import math

import mpmath as mp
import numpy as np
import pytest
from printed import printed
from pytest import approx
from scipy import integrate

from outlast import (
    DN,
    Competing,
    Exponential,
    Fixed,
    Gamma,
    Gompertz,
    InputError,
    Loglogistic,
    Lognormal,
    Mixture,
    Normal,
    Piecewise,
    Rayleigh,
    TruncatedNormal,
    Weibull,
)  # fmt: skip

WORKED = [
    (Exponential(rate=2.5e-5), {("reliability", 2000): "0.951229", ("percent_life", 90): "4214.4", ("mean",): "40000"}),
    (Exponential(rate=2.5e-5), {("conditional_reliability", 2500, 500): "0.951229"}),
    (Exponential(370.833), {("percent_life", 95): "19.021", ("reliability", 370.833): "0.367879"}),
    (
        Exponential(rate=0.001).shifted(200),
        {("reliability", 500): "0.740818", ("reliability", 199): "1.00000000", ("mean",): "1200.0"},
    ),
    (Gompertz(1e-4, 0.01), {("reliability", 300): "0.82625"}),
    (Normal(0, 1), {("reliability", 1): "0.1587", ("reliability", 2): "0.02275", ("reliability", 3): "0.00135"}),
    (Normal(1000, 500), {("reliability", 400): "0.884930"}),
    (Normal(1200, 400), {("percent_life", 95): "542.06"}),
    (
        TruncatedNormal(1000, 800),
        {("reliability", 500): "0.820724", ("hazard", 500): "5.5885e-4", ("mean",): "1163.38", ("sd",): "670.77"},
    ),
    (TruncatedNormal(1000, 500), {("reliability", 400): "0.905531", ("mean",): "1027.624"}),
    (Lognormal(5, 1), {("reliability", 150): "0.495757", ("hazard", 150): "0.0053645"}),
    (Lognormal(mean=24, sd=8), {("mean",): "24.000000", ("sd",): "8.000000"}),
    (
        Weibull(shape=0.5, theta=0.001),
        {("reliability", 1500): "0.962011", ("hazard", 1500): "1.29099e-5", ("mean",): "2000000"},
    ),
    (
        Weibull(1000, 2),
        {
            ("hazard", 500): "0.001000000",
            ("mean",): "886.227",
            ("sd",): "463.251",
            ("conditional_reliability", 600, 500): "0.895834",
        },
    ),
    (Weibull(700, 2.5), {("reliability", 300): "0.886705", ("hazard", 300): "0.00100202", ("mean",): "621.085"}),
    (Rayleigh(100), {("reliability", 50): "0.882497", ("hazard", 50): "0.0050000", ("mean",): "125.33"}),
    (Gamma(3, 0.05), {("reliability", 24): "0.879487", ("density", 24): "0.010843", ("hazard", 24): "0.012329"}),
    (Gamma(3, 0.01), {("reliability", 200): "0.676676", ("hazard", 200): "0.0040000", ("mean",): "300.000"}),
    (Gamma(2.5, scale=100), {("reliability", 200): "0.549416"}),
    (DN(1e4, 1), {("reliability", 5000): "0.63502445"}),
    (DN(240000, 1), {("reliability", 5e4): "0.928607"}),
    (Competing((DN(240000, 1), Exponential(rate=1e-6))), {("reliability", 5e4): "0.883318", ("mean",): "194710"}),
]


@pytest.mark.parametrize(("law", "figures"), WORKED, ids=repr)
def test_worked_examples(law, figures):
    for (name, *arguments), text in figures.items():
        assert (getattr(law, name)(*arguments) if arguments else getattr(law, name)) == printed(text), name


def test_a_bathtub_hazard_of_straight_pieces():
    law = Piecewise((0, 100, 1000, 2000), (0.003, 0.001, 0.001, 0.005), "linear")
    assert law.hazard([50, 500, 1500]) == approx([0.002, 0.001, 0.003])
    assert law.reliability(1500) == approx(math.exp(-0.2 - 0.9 - 1.0))


def dn(t, mean, cv):
    spread = cv * mp.sqrt(mean * t)
    return mp.ncdf((mean - t) / spread) - mp.exp(2 / mp.mpf(cv) ** 2) * mp.ncdf(-(mean + t) / spread)


SURVIVAL = [
    (Exponential(50), lambda t: mp.exp(-t / 50)),
    (Weibull(50, 0.4), lambda t: mp.exp(-((t / 50) ** 0.4))),
    (Weibull(50, 6), lambda t: mp.exp(-((t / 50) ** 6))),
    (Rayleigh(50), lambda t: mp.exp(-(t**2) / 5000)),
    (Normal(50, 4), lambda t: mp.ncdf((50 - t) / 4)),
    (TruncatedNormal(50, 40), lambda t: mp.ncdf((50 - t) / 40) / mp.ncdf(1.25)),
    (TruncatedNormal(-300, 30), lambda t: mp.ncdf((-300 - t) / 30) / mp.ncdf(-10)),
    (Lognormal(4, 0.5), lambda t: mp.ncdf((4 - mp.log(t)) * 2)),
    (Gamma(0.3, 0.02), lambda t: mp.gammainc(0.3, t / 50, regularized=True)),
    (Gamma(40, 1), lambda t: mp.gammainc(40, t, regularized=True)),
    (DN(50, 0.05), lambda t: dn(t, 50, 0.05)),
    (DN(50, 3), lambda t: dn(t, 50, 3)),
    (Loglogistic(50, 3), lambda t: 1 / (1 + (t / 50) ** 3)),
    (Gompertz(0.01, 0.02), lambda t: mp.exp(-mp.expm1(t / 50) / 2)),
    (Piecewise((0, 30), (0.01, 0.05)), lambda t: mp.exp(-min(t, 30) / mp.mpf(100) - max(t - 30, 0) / mp.mpf(20))),
    (
        Mixture((Exponential(5), Weibull(80, 3)), (0.25, 0.75)),
        lambda t: (mp.exp(-t / 5) + 3 * mp.exp(-((t / 80) ** 3))) / 4,
    ),
    (Competing((Exponential(100), Weibull(80, 3))), lambda t: mp.exp(-t / 100 - (t / 80) ** 3)),
]
LAWS = [law for law, _ in SURVIVAL]


@pytest.mark.parametrize(("law", "survival"), SURVIVAL, ids=list(map(repr, LAWS)))
def test_both_tails_keep_their_digits(law, survival):
    with mp.workdps(130):
        for percent in (100 - 1e-13, 99.9999, 60, 1e-3, 1e-18, 1e-70):
            t = mp.mpf(float(law.percent_life(percent)))
            working, step = survival(t), t * mp.mpf(10) ** -30
            density = (survival(t - step) - survival(t + step)) / (2 * step)
            expected = [float(x) for x in (working, 1 - working, density, density / working)]
            found = [form(float(t)) for form in (law.reliability, law.unreliability, law.density, law.hazard)]
            assert found == approx(expected, rel=2e-11, abs=0), percent
            assert expected[:2] == approx([percent / 100, (100 - percent) / 100], rel=1e-9, abs=0), percent


@pytest.mark.parametrize(("law", "survival"), SURVIVAL, ids=list(map(repr, LAWS)))
def test_mean_and_variance_are_the_integrals(law, survival):
    def moment(power):
        edges = [0, 1, 10, 30, 45, 55, 100, 500, 5000, *np.logspace(5, 13, 9)]
        parts = itertools.pairwise(edges)
        cut = 5000 if isinstance(law, Gompertz) else np.inf
        return sum(
            integrate.quad(lambda t: power * t ** (power - 1) * float(survival(mp.mpf(t))), a, b)[0]
            for a, b in parts
            if a < cut
        )

    assert law.mean == approx(moment(1), rel=1e-7)
    assert law.variance == approx(moment(2) - moment(1) ** 2, rel=1e-5)


@pytest.mark.parametrize(("law", "survival"), SURVIVAL, ids=list(map(repr, LAWS)))
def test_samples_follow_the_law(law, survival):
    lives = law.sample(4000, seed=1)
    assert [float(survival(mp.mpf(t))) for t in np.quantile(lives, [0.1, 0.5, 0.9])] == approx(
        [0.9, 0.5, 0.1], abs=0.025
    )


@pytest.mark.parametrize("law", [*LAWS, Fixed(3), Weibull(5, 2).shifted(1)], ids=repr)
def test_arrays_keep_their_shape_and_the_ends_of_time_are_handled(law):
    assert law.reliability(np.ones((2, 3))).shape == (2, 3)
    assert law.reliability([0, np.inf]) == approx([1, 0])
    assert law.unreliability(-5) == approx(0)


def test_a_fixed_life():
    assert (list(Fixed(3).reliability([2.9, 3])), Fixed(3).mean, Fixed(3).percent_life(90)) == ([1, 0], 3, 3)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Weibull(-1, 2), "scale cannot be -1"),
        (lambda: Weibull(1, math.nan), "shape cannot be"),
        (lambda: Exponential(1, rate=1), "Give mean, or else rate"),
        (lambda: Mixture((Exponential(1), Exponential(2)), (0.5, 0.2)), "adding up to 1"),
        (lambda: TruncatedNormal(1, 1, 5, 2), "lower is not below upper"),
        (lambda: Exponential("3 FIT"), "unit of rate"),
        (lambda: Exponential(1).percent_life(100), "percent cannot be 100"),
    ],
)
def test_a_bad_parameter_is_named(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
