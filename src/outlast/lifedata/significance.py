"""A test whose statistic follows the chi-square law."""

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
