"""Chi-square tests, in a sentence and in a table."""

from collections.abc import Mapping

from outlast._base.messages import msg
from outlast.lifedata.significance import ChiSquareTest
from outlast.report.document import Table

_MOST_DIGITS = 6
_LEAST_SHOWN = 1e-4
"""Further out, the chi-square law is no guide to a statistic's true tail."""


def p_text(p_value: float, level: float | None = None) -> str:
    """Two digits, or as many as show on which side of the `level` it lies."""
    if p_value < _LEAST_SHOWN:
        return msg("p < {p}", p=_LEAST_SHOWN)
    for digits in range(2, _MOST_DIGITS + 1):
        shown = float(f"{p_value:.{digits}g}")
        if level is None or (shown - round(level, 12)) * (p_value - level) > 0:
            break
    return msg("p = {p}", p=shown)


def chi_square_table(title: str, tests: Mapping[str, ChiSquareTest | None], caption: str | None = None) -> Table:
    rows = [(name, test.statistic, test.df, test.p_value) for name, test in tests.items() if test]
    return Table([title, "χ²", msg("df"), "p"], rows, caption=caption, brief=30)
