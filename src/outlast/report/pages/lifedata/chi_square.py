"""Chi-square tests, in a sentence and in a table."""

from collections.abc import Mapping

from outlast._base.messages import msg
from outlast.lifedata.significance import ChiSquareTest
from outlast.report.document import Table

_LEAST_SHOWN = 1e-4
"""Further out, the chi-square law is no guide to a statistic's true tail."""


def p_text(p_value: float) -> str:
    if p_value < _LEAST_SHOWN:
        return msg("p < {p}", p=_LEAST_SHOWN)
    return msg("p = {p}", p=float(f"{p_value:.2g}"))


def chi_square_table(title: str, tests: Mapping[str, ChiSquareTest | None], caption: str | None = None) -> Table:
    rows = [(name, test.statistic, test.df, test.p_value) for name, test in tests.items() if test]
    return Table([title, "χ²", msg("df"), "p"], rows, caption=caption, brief=30)
