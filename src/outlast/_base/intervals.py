"""Confidence intervals that rest on the normal law."""

import math
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from outlast._base.arrays import Floats


def normal_score(confidence: float) -> float:
    """The normal score of a two-sided confidence."""
    return -NormalDist().inv_cdf((1 - confidence) / 2)


def normal_tails(score: float) -> float:
    """The chance of a normal score further from zero than this one, on either side."""
    return math.erfc(abs(score) / math.sqrt(2))


def wilson_end(counts: ArrayLike, runs: int, z: float) -> Floats:
    """An end of Wilson's interval for the share `counts` of `runs`: the upper one if the score `z` is positive."""
    seen = np.asarray(counts, float)
    return np.asarray((seen + z * z / 2 + z * np.sqrt(seen * (runs - seen) / runs + z * z / 4)) / (runs + z * z))
