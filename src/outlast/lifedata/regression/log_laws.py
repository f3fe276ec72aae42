"""The laws of the standard score z of log life: extreme-value for a Weibull life, normal and logistic.

Each function gives a log and its first two derivatives in z. All six are concave.
"""

import math
from collections.abc import Callable
from statistics import NormalDist
from typing import NamedTuple, TypeAlias

import numpy as np
import scipy

from outlast._base.arrays import Floats
from outlast.laws.standard_normal import hazard_and_excess, log_phi

Derivatives: TypeAlias = tuple[Floats, Floats, Floats]
_SURE_TO_LAST = -30.0
"""Below this normal score the hazard is nothing beside any other, and soon underflows."""


class LogLaw(NamedTuple):
    """`score` is the z that a share of units outlast, and `sd` the standard deviation of z."""

    log_density: Callable[[Floats], Derivatives]
    log_reliability: Callable[[Floats], Derivatives]
    score: Callable[[float], float]
    sd: float


def _extreme_density(z: Floats) -> Derivatives:
    fall = -np.exp(z)
    return z + fall, 1 + fall, fall


def _extreme_reliability(z: Floats) -> Derivatives:
    fall = -np.exp(z)
    return fall, fall, fall


def _normal_density(z: Floats) -> Derivatives:
    return log_phi(z), -z, np.full(len(z), -1.0)


def _normal_reliability(z: Floats) -> Derivatives:
    hazard, excess, _ = hazard_and_excess(np.maximum(z, _SURE_TO_LAST))
    # From the hazard, which is at hand, except where the reliability is so near 1 that its log would lose digits.
    value, near_one = log_phi(z) - np.log(hazard), z < -2
    value[near_one] = scipy.special.log_ndtr(-z[near_one])
    return value, -hazard, -hazard * excess


def _logistic_density(z: Floats) -> Derivatives:
    value, first, second = _logistic_reliability(z)
    return z + 2 * value, 1 + 2 * first, 2 * second


def _logistic_reliability(z: Floats) -> Derivatives:
    value = -np.logaddexp(0, z)
    failed = np.exp(z + value)
    return value, -failed, -failed * np.exp(value)


EXTREME = LogLaw(_extreme_density, _extreme_reliability, lambda r: math.log(-math.log(r)), math.pi / math.sqrt(6))
NORMAL = LogLaw(_normal_density, _normal_reliability, lambda r: -NormalDist().inv_cdf(r), 1.0)
LOGISTIC = LogLaw(_logistic_density, _logistic_reliability, lambda r: math.log((1 - r) / r), math.pi / math.sqrt(3))
LOG_LAWS = {"weibull": EXTREME, "lognormal": NORMAL, "loglogistic": LOGISTIC, "exponential": EXTREME}
