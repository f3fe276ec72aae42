import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

from outlast import (
    Component,
    Exponential,
    Fixed,
    Gamma,
    Lognormal,
    Weibull,
    analyze,
    copies,
    series,
    standby,
)


def parts(*laws):
    return [Component(f"u{i}", life=law) for i, law in enumerate(laws)]


def solve(block, time):
    return analyze(block, time, only="reliability,mttf")


@pytest.mark.parametrize(("spares", "reliability", "mttf"), [(1, 0.861348, 1555.56), (3, 0.990707, 2508.92)])
def test_warm_spares_unlike_the_main_unit(spares, reliability, mttf):
    result = solve(
        standby(Component("main", rate=1e-3), copies(Component("s", rate=1.5e-3), spares), dormancy=2 / 15), 500
    )
    assert (result.reliability[0], result.mttf) == approx((reliability, mttf), rel=3e-6)


@pytest.mark.parametrize("k", [0, 0.3, 1])
def test_a_pair_from_cold_to_hot(k):
    result = solve(standby(copies(Component("u", rate=1), 2), dormancy=k), 1e-9)
    assert result.unreliability[0] == approx((1 + k) * 1e-18 / 2, rel=1e-8, abs=0)
    assert result.mttf == approx((2 + k) / (1 + k))


def test_each_switch_over_may_fail():
    expected = math.exp(-2) * sum((0.9 * 2) ** j / math.factorial(j) for j in range(4))
    assert solve(standby(copies(Component("u", rate=1), 4), switch=0.9), 2).reliability[0] == approx(
        expected, rel=1e-12
    )


def test_a_spare_that_does_not_start_is_passed_over():
    spares = [Component("a", rate=1, start=0.7), Component("b", rate=1)]
    assert solve(standby(Component("main", rate=1), spares), 1).mttf == approx(2.7)


def test_a_sliding_reserve():
    assert solve(standby(copies(Component("u", rate=1), 5), need=3), 1).reliability[0] == approx(
        stats.poisson.cdf(2, 3)
    )


def test_convolution_of_unlike_gammas_matches_their_sum_in_both_tails():
    result = solve(standby(parts(Gamma(0.5, 1), Gamma(2, 1), Gamma(1.25, 1))), [1e-4, 3, 60])
    assert result.unreliability == approx(stats.gamma.cdf([1e-4, 3, 60], 3.75), rel=1e-8, abs=0)
    assert result.reliability == approx(stats.gamma.sf([1e-4, 3, 60], 3.75), rel=1e-8, abs=0)
    assert (result.mttf, result.methods["reliability"]) == (approx(3.75, rel=1e-9), "numerical")


def test_a_warm_pair_of_any_laws_matches_quadrature():
    main, spare = stats.weibull_min(1.8, scale=9), stats.lognorm(0.6, scale=math.exp(2))
    taken = integrate.quad(lambda u: main.pdf(u) * spare.sf(0.2 * u + 12 - u), 0, 12)[0]
    result = solve(standby(parts(Weibull(9, 1.8), Lognormal(2, 0.6)), dormancy=0.2, switch=0.95), 12)
    assert result.reliability[0] == approx(main.sf(12) + 0.95 * taken, rel=1e-9)


def test_fixed_and_shifted_lives():
    assert solve(standby(parts(Fixed(2), Fixed(3))), [4.9, 5]).reliability == (1, 0)
    result = solve(standby(parts(Exponential(1).shifted(2), Fixed(1), Exponential(1))), 5)
    assert (result.reliability[0], result.mttf) == approx((3 * math.exp(-2), 5))


def test_a_sliding_reserve_of_ageing_units_matches_the_sum_of_renewal_counts():
    count = [stats.poisson.cdf(2 * k + 1, 3) - stats.poisson.cdf(2 * k - 1, 3) for k in range(3)]
    result = solve(standby(copies(Component("u", life=Gamma(2, 1)), 4), need=2), 3)
    assert result.reliability[0] == approx(np.convolve(count, count)[:3].sum(), rel=1e-9)


def test_members_may_be_blocks():
    chain = series(Component("a", rate=1), Component("b", rate=2))
    assert solve(standby(copies(chain, 2)), 1).reliability[0] == approx(4 * math.exp(-3))


def test_what_only_simulation_can_serve_is_labelled_and_bounded():
    # These are exponential laws in disguise, so the answer is known.
    result = solve(standby(parts(*[Weibull(1, 1)] * 4), need=2, dormancy=0.5), 1)
    assert result.methods["reliability"] == "simulated"
    exact = 10 * math.exp(-3) - 24 * math.exp(-2.5) + 15 * math.exp(-2)
    assert result.reliability[0] == approx(exact, abs=0.003)
    assert 0 < result.bounds["reliability"].high[0] - result.bounds["reliability"].low[0] < 0.01


def test_a_spare_that_is_used_outside_its_block_always_runs():
    a, b = parts(Exponential(1), Exponential(1))
    result = analyze(series(standby(a, b), b), times=[2])
    assert result.reliability[0] == approx(math.exp(-2))
    assert any("always runs" in warning for warning in result.warnings)


@pytest.mark.parametrize("count", [2, 3])
def test_shifts_add_up_even_where_the_density_has_a_pole(count):
    times = 100 * count + np.array([0.01, 500, 9000])
    result = solve(standby(copies(Component("u", life=Gamma(0.5, scale=1000).shifted(100)), count)), times)
    assert result.unreliability == approx(stats.gamma.cdf(times, count / 2, 100 * count, 1000), rel=1e-5, abs=0)
    assert result.mttf == approx(600 * count, rel=1e-7)


def test_a_warm_pair_with_poles_matches_quadrature():
    life = stats.weibull_min(0.5, 100, 1000)
    taken = integrate.quad(lambda p: life.sf(1000 - 0.8 * life.ppf(p)), 0, life.cdf(1000))[0]
    result = solve(standby(parts(*[Weibull(1000, 0.5).shifted(100)] * 2), dormancy=0.2, switch=0.9), 1000)
    assert result.reliability[0] == approx(life.sf(1000) + 0.9 * taken, rel=1e-7)


def test_a_wide_sliding_reserve_of_warm_units_is_a_short_chain():
    result = solve(standby(copies(Component("u", rate=1), 110), need=100, dormancy=0.5), 0.1)
    assert result.mttf == approx(sum(1 / (100 + spares / 2) for spares in range(11)), rel=1e-13)
    assert result.methods["reliability"] == "exact"


def test_factors_on_a_shifted_law_leave_it_numerical():
    unit = Component("u", life=Weibull(1000, 0.5).shifted(50), factors={"dust": 2})
    result = solve(standby(copies(unit, 2)), 1000)
    assert (result.mttf, result.methods["mttf"]) == (approx(2 * (50 + 2 * 1000 / 4), rel=1e-6), "numerical")


def test_a_pole_inside_a_subsystem_still_gets_an_answer():
    train = series(*parts(Weibull(1000, 0.5).shifted(50), Weibull(1000, 0.5).shifted(50)))
    assert solve(standby(copies(train, 2)), 1000).mttf == approx(2 * (50 + 2 * 1000 / 4), rel=0.01)


def test_standby_blocks_nest():
    pair = standby(copies(Component("u", life=Gamma(1.5, 1)), 2))
    assert solve(standby(copies(pair, 2)), 4).reliability[0] == approx(stats.gamma.sf(4, 6), rel=1e-8)
