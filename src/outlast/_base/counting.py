"""Poisson and binomial probabilities that keep their digits at any count.

A difference of log factorials loses as many digits as the factorials' logs have. Loader's saddle-point form does not:
it splits the log probability into the error of Stirling's formula and a deviance, and both of those are small.
"""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from outlast._base.arrays import Floats


def log_poisson(count: ArrayLike, mean: ArrayLike) -> Floats:
    """The log probability of exactly `count` events."""
    k, m = np.asarray(count, float), np.asarray(mean, float)
    with np.errstate(all="ignore"):
        u, v = 1 / k**2, (k - m) / (k + m)
        stirling = (1 / 12 - u * (1 / 360 - u * (1 / 1260 - u * (1 / 1680 - u / 1188)))) / k
        near = (k - m) * v + 2 * k * sum(v**power / power for power in range(3, 35, 2))
        deviance = np.where(abs(v) < 0.3, near, k * np.log(k / m) + m - k)
        small = scipy.special.xlogy(k, m) - m - scipy.special.gammaln(k + 1)
        return np.where(k < 0, -np.inf, np.where(k < 16, small, -stirling - deviance - np.log(2 * np.pi * k) / 2))


def log_binomial(count: ArrayLike, trials: ArrayLike, p: float, q: float) -> Floats:
    """The log probability of exactly `count` events, each of probability p = 1 - q."""
    k, n = np.asarray(count, float), np.asarray(trials, float)
    return log_poisson(k, n * p) + log_poisson(n - k, n * q) - log_poisson(n, n)


def binomial_tails(count: ArrayLike, trials: ArrayLike, p: ArrayLike) -> tuple[Floats, Floats]:
    """The probabilities of at most `count` events, and of more."""
    k, n = np.asarray(count, float), np.asarray(trials, float)
    every = k >= n
    rest = np.where(every, 1.0, n - k)
    return (
        np.where(every, 1.0, scipy.special.betaincc(k + 1, rest, p)),
        np.where(every, 0.0, scipy.special.betainc(k + 1, rest, p)),
    )
