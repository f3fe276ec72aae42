"""A test whose statistic follows the chi-square law, and when any test makes a finding."""

from dataclasses import dataclass

import scipy


@dataclass(frozen=True)
class ChiSquareTest:
    statistic: float
    df: int
    p_value: float


def chi_square_test(statistic: float, df: int) -> ChiSquareTest:
    statistic = max(float(statistic), 0.0)  # rounding may take a zero just below
    return ChiSquareTest(statistic, df, float(scipy.special.chdtrc(df, statistic)) if df else 1.0)


def significance(confidence: float) -> float:
    """The p-value to pass: one tail of the bounds, so 0.05 at the usual confidence. A report makes many tests."""
    return (1 - confidence) / 2
