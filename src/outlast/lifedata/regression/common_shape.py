"""The score test that one shape suits all the levels of a term, for every law and kind of record.

The alternative makes ln shape linear in the term's columns, as Breusch and Pagan's test does for a variance. A unit's
score for it is its column times its score for the common ln shape, so nothing is fitted again.

The variance of the score is estimated in two ways, and the smaller statistic stands. The outer product of the units'
scores holds under any censoring, but finds too much where a level has few failures, or the law is wrong. An equal
share for each failure of the variance that is seen, as in Koenker's form of the test, is sound there, but holds only
roughly under censoring.
"""

import numpy as np

from outlast._base.arrays import Floats
from outlast.lifedata.regression.accelerated_failure_time import LogLives
from outlast.lifedata.regression.log_laws import LogLaw
from outlast.lifedata.regression.maximum import Maximum
from outlast.lifedata.regression.products import outer_sum, pieces, row_sums
from outlast.lifedata.significance import ChiSquareTest, chi_square_test

_SINGULAR = 1e-9
"""An information this small, beside the greatest, is rounding."""


def common_shape_tests(lives: LogLives, law: LogLaw, found: Maximum) -> dict[str, ChiSquareTest]:
    """A level that can show nothing of its shape, such as one with no failures, takes no degree of freedom.

    A term is left out if it has none left.
    """
    design, records = lives.design, lives.records
    score, information = _score_and_information(lives, law, found.theta)
    if not np.isfinite(information).all():
        return {}
    locations = design.size + 1
    least = _SINGULAR * information.diagonal().max()
    spare = max(records.failures - locations, 1)
    per_failure = _shape_variance(found, information[: locations + 1, : locations + 1], least) / spare
    score, information = _allowing_for(locations + 1, score, information, least)
    sums = row_sums(design.white, records.failure_count)
    shared = per_failure * (outer_sum(design.white, records.failure_count) - np.outer(sums, sums) / records.failures)
    tests = {}
    for term in design.terms:
        axes = np.linalg.qr(design.from_white[term.columns].T).Q
        variances, turn = np.linalg.eigh(axes.T @ information @ axes)
        axes, variances = axes @ turn[:, variances > least], variances[variances > least]
        if len(variances):
            own = score @ axes
            statistic = min(own @ (own / variances), own @ _inverse(axes.T @ shared @ axes, least) @ own)
            tests[term.name] = chi_square_test(statistic, len(variances))
    return tests


def _score_and_information(lives: LogLives, law: LogLaw, theta: Floats) -> tuple[Floats, Floats]:
    """For the location and then for ln shape: each a constant, followed by a slope for each white column."""
    white, roots = lives.design.white, np.sqrt(lives.records.count)
    with np.errstate(all="ignore"):
        by_row = lives.row_scores(law, theta)
        by_row *= roots
    size = 2 * (len(white) + 1)
    score, information = np.zeros(size), np.zeros((size, size))
    for part in pieces(len(roots)):
        own = np.empty((2, len(white) + 1, len(roots[part])))
        own[:, 0] = by_row[:, part]
        np.multiply(by_row[:, None, part], white[:, part], out=own[:, 1:])
        scores = own.reshape(size, -1)
        score += scores @ roots[part]
        information += scores @ scores.T
    return score, information


def _shape_variance(found: Maximum, information: Floats, least: float) -> float:
    """Of the common ln shape's score, less what the locations take up. The curvature says how much, under any law."""
    theta, curvature = found.theta, found.optimum.curvature
    if len(curvature) < len(theta):
        curvature = -found.likelihood.function(theta).curve[:, :, 0]
    # A step in ln shape multiplies the whole of theta.
    weights = np.append(-_inverse(curvature[:-1, :-1], least) @ (curvature[:-1] @ theta), 1.0)
    return float(weights @ information @ weights)


def _allowing_for(first: int, score: Floats, information: Floats, least: float) -> tuple[Floats, Floats]:
    """The efficient score and information of the other parameters, where the `first` so many are estimated."""
    weights = information[first:, :first] @ _inverse(information[:first, :first], least)
    return score[first:] - weights @ score[:first], information[first:, first:] - weights @ information[:first, first:]


def _inverse(information: Floats, least: float) -> Floats:
    """In the directions in which it is above the `least`."""
    values, axes = np.linalg.eigh(information)
    kept = values > least
    return np.asarray(axes[:, kept] / values[kept] @ axes[:, kept].T, float)
