"""Derivatives of the gamma function and of the incomplete gamma function by their shape, which SciPy lacks."""

import math

import numpy as np
import scipy

from outlast._base.arrays import Bools, Floats
from outlast.laws.standard_normal import LOG_ROOT_TWO_PI
from outlast.lifedata.autodiff import Jet

_ASYMPTOTIC = 500
"""From this shape on, the next term of Stirling's series is below 1e-16, and the direct form has lost 3 digits."""


def log_gamma(x: Jet) -> Jet:
    """By Stirling's series at x + 12, to 1e-13. Loading SciPy's would take far longer than a Weibull fit does."""
    below, y = x.value + np.arange(12.0)[:, None], x.value + 12
    log_y, u, v = np.log(y), 1 / y, 1 / (y * y)
    value = (y - 0.5) * log_y - y + LOG_ROOT_TWO_PI + u * (1 / 12 - v * (1 / 360 - v * (1 / 1260 - v / 1680)))
    first = log_y - u / 2 - v * (1 / 12 - v * (1 / 120 - v * (1 / 252 - v / 240)))
    second = u + v / 2 + u * v * (1 / 6 - v * (1 / 30 - v * (1 / 42 - v / 30)))
    return x.through(
        value - np.log(below).sum(axis=0), first - (1 / below).sum(axis=0), second + (below**-2).sum(axis=0)
    )


def stirling_part(log_shape: Jet) -> Jet:
    """a log a - a - log Γ(a), from log a."""
    y, a = log_shape.value, np.exp(log_shape.value)
    if a.min() > _ASYMPTOTIC:
        first, third = 1 / (12 * a), 1 / (360 * a**3)
        return log_shape.through(y / 2 - LOG_ROOT_TWO_PI - first + third, 0.5 + first - 3 * third, 9 * third - first)
    slope = a * (y - scipy.special.digamma(a))
    return log_shape.through(a * y - a - scipy.special.gammaln(a), slope, slope + a - a * a * scipy.special.zeta(2, a))


def log_upper_tail(a: Floats, u: Floats) -> Floats:
    """The log reliability at exp(u), for many shapes at once. Under a tiny shape, exp(u) may be below any float."""
    below = np.where(u < -40, np.exp(a * u - scipy.special.gammaln(a + 1)), scipy.special.gammainc(a, np.exp(u)))
    found, late = np.log1p(-below), below > 0.99
    found[late] = np.log(scipy.special.gammaincc(np.broadcast_to(a, u.shape)[late], np.exp(u[late])))
    return np.asarray(np.where(late & (u < -40), np.log(-np.expm1(a * u - scipy.special.gammaln(a + 1))), found))


def of_log_reliability(a: float, u: Floats, log_above: Floats) -> tuple[Floats, Floats]:
    """Two derivatives of the gamma law's log reliability at exp(u), with respect to its shape."""
    late = np.exp(u) > a + 1
    first, second = np.empty((2, len(u)))
    by_series = ~late & (a < 1)
    first[by_series], second[by_series] = _lower_tail_by_series(a, u[by_series])
    first[~by_series], second[~by_series] = _tail_by_quadrature(a, u[~by_series], late[~by_series])
    ratio = np.where(late, 1.0, -np.expm1(-log_above))
    return ratio * first, ratio * (second + (1 - ratio) * first * first)


def _tail_by_quadrature(a: float, u: Floats, late: Bools) -> tuple[Floats, Floats]:
    """Two derivatives by the shape of the log of the upper tail, where `late`, and otherwise of the lower.

    They follow from the mean and variance of the log life within that tail, by a double-exponential rule.
    """
    x = np.exp(u)
    steps = np.arange(-3.4, 4.6 + math.log1p(1 / max(a, 1)), 0.125)
    nodes = np.exp(steps - np.exp(-steps))
    reach = np.where(late, 1, -1) / (abs(a - x) + np.sqrt(x))
    offsets = reach[:, None] * nodes
    weights = np.exp(a * offsets - x[:, None] * np.expm1(offsets))
    mass, first, second = (weights @ (nodes * (1 + np.exp(-steps)) * nodes ** np.arange(3)[:, None]).T).T
    mean = u + reach * first / mass - scipy.special.digamma(a)
    variance = reach * reach * (second / mass - (first / mass) ** 2) - scipy.special.zeta(2, a)
    return mean, variance


def _lower_tail_by_series(a: float, u: Floats) -> tuple[Floats, Floats]:
    """The same for the lower tail at a shape below 1, where the moments grow as 1 / a and would cancel.

    With x = exp(u), the tail is x^a / Γ(1 + a) times 1 + the sum over n > 0 of (-x)^n / n! * a / (a + n).
    """
    n = np.arange(1, 26)  # x is at most 2, and 2^26 / 26! is 2e-19
    powers = np.cumprod(-np.exp(u)[:, None] / n, axis=1)
    series = 1 + powers @ (a / (a + n))
    first = powers @ (n / (a + n) ** 2) / series
    second = powers @ (-2 * n / (a + n) ** 3) / series - first * first
    return u - scipy.special.digamma(1 + a) + first, second - scipy.special.zeta(2, 1 + a)
