import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from outlast.report.digits import significant, supported, supported_bounds


@pytest.mark.parametrize(
    ("value", "low", "high", "written"),
    [
        (8428.73, 5900, 12000, 8400),
        (8428.73, 8420, 8440, 8429),
        (0.996413, 0.9919, 0.9988, 0.996),
        (0.99996, 0.9, 1, 0.99996),
        (0.99996, 0.9, math.inf, 0.99996),
        (0.9971, 0.6, 1.6, 1),
        (3.217e-9, 0, 0.01, 3.2e-9),
        (8428.73, 5900, math.inf, 8400),
        (8428.73, None, math.nan, 8400),
        (8428.73, 8428.73, 8428.73, 8428.73),
        (-1234.5, -2000, 300, -1200),
        (math.inf, 10, math.inf, math.inf),
        (0, 0, 0.1, 0),
    ],
)
def test_a_figure_keeps_the_digits_that_its_bounds_support(value, low, high, written):
    assert supported(value, low, high) == written


@pytest.mark.parametrize(
    ("bounds", "written"),
    [
        ((5932.1, 11987.4), (5900, 12000)),
        ((0.9919, 0.9988), (0.991, 0.999)),
        ((0.9, 0.99996), (0.9, 0.99996)),
        ((0.1, 0.1 + 0.2), (0.1, 0.3)),
        ((5932.1, math.inf), (5900, math.inf)),
        ((0.996413, 0.996413), (0.996413, 0.996413)),
    ],
)
def test_bounds_are_rounded_outwards(bounds, written):
    assert supported_bounds(*bounds) == written


def test_rounding_never_changes_whether_a_target_is_met():
    assert supported(253.2, 150, 420, target=252) == 253
    assert supported(249.8, 150, 420, target=250) == 249.8
    assert supported_bounds(0.9471, 0.9952, target=0.945) == (0.947, 0.996)


@pytest.mark.parametrize(("value", "written"), [(2.38581, 2.39), (45328.6, 45300), (0.99972765, 0.999728), (1, 1)])
def test_a_figure_with_no_bounds_keeps_three_digits_after_any_nines(value, written):
    assert significant(value) == written


@given(st.lists(st.integers(1, 10**9), min_size=3, max_size=3), st.integers(-30, 10))
def test_the_written_figure_lies_in_written_bounds_that_cover_the_true_ones(numbers, exponent):
    low, value, high = (float(f"{number}e{exponent}") for number in sorted(numbers))
    lower, upper = supported_bounds(low, high)
    assert lower <= low <= high <= upper
    assert lower <= supported(value, low, high) <= upper
