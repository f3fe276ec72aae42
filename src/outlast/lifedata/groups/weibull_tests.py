"""Likelihood-ratio tests of Weibull laws: whether groups share a shape, and then whether they share a scale too.

The laws are fitted apart, with a common shape, and pooled. Twice each fall in the log-likelihood is chi-square.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from outlast._base.errors import NoAnswerError
from outlast.lifedata.factors import Category
from outlast.lifedata.records import Records
from outlast.lifedata.regression.accelerated_failure_time import LogLives
from outlast.lifedata.regression.design import design_of
from outlast.lifedata.significance import ChiSquareTest, chi_square_test


@dataclass(frozen=True)
class WeibullTests:
    """`shapes` and `loglik_separate` are None if the shape was given, or if fewer than two groups have one.

    `without_shape` names the groups that have no finite shape of their own. They are left out of the test of shapes,
    and so of `loglik_separate`, but not of the test of scales.
    """

    shapes: ChiSquareTest | None
    scales: ChiSquareTest
    common_shape: float
    loglik_separate: float | None
    loglik_common_shape: float
    loglik_pooled: float
    without_shape: tuple[str, ...]


def weibull_tests(records: Records, by: Category, shape: float | None) -> WeibullTests:
    """`shape` is the common one, if it is known."""
    common, found_shape = _weibull(records, by, shape)
    pooled, _ = _weibull(records, None, shape)
    apart: dict[int, float] = {}
    for code in range(len(by.levels)) if shape is None else ():
        with suppress(NoAnswerError):
            if (own := records.rows(by.codes == code)).failures:
                apart[code] = _weibull(own, None, None)[0]
    separate = shapes = None
    if len(apart) > 1:
        separate, kept = sum(apart.values()), np.isin(by.codes, list(apart))
        joined = common if kept.all() else _weibull(records.rows(kept), by.rows(kept), None)[0]
        shapes = chi_square_test(2 * (separate - joined), len(apart) - 1)
    without = tuple(level for code, level in enumerate(by.levels) if code not in apart and shape is None)
    scales = chi_square_test(2 * (common - pooled), len(by.levels) - 1)
    return WeibullTests(shapes, scales, shape or found_shape, separate, common, pooled, without)


def _weibull(records: Records, by: Category | None, shape: float | None) -> tuple[float, float]:
    """The greatest log-likelihood with a scale for each group and one shape, and that shape."""
    lives = LogLives(records, design_of(records, [by] if by else []))
    found = lives.maximum("weibull", shape)
    return found.loglik, float(lives.shape_form @ found.theta)
