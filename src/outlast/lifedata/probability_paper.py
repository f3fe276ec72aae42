"""The two scales of each law's probability paper, on which rank regression draws its line."""

import numpy as np
import scipy

from outlast._base.arrays import Floats, log_complement

_ON_PLAIN_TIME = ("exponential", "normal", "truncated_normal")


def paper_height(law: str, log_reliability: Floats) -> Floats:
    """The scale on which the law is a straight line; Weibull paper for a law that has none of its own."""
    with np.errstate(all="ignore"):
        if law in ("normal", "truncated_normal", "lognormal", "dn"):
            return -np.asarray(scipy.special.ndtri_exp(log_reliability))
        return log_complement(log_reliability) - log_reliability if law == "loglogistic" else np.log(-log_reliability)


def ordinate(law: str, log_reliability: Floats) -> Floats:
    """The height that is regressed. The exponential law is a line through the origin, of cumulative hazard on time."""
    return -log_reliability if law == "exponential" else paper_height(law, log_reliability)


def abscissa(law: str, t: Floats) -> Floats:
    """The time that is regressed, or its log."""
    with np.errstate(all="ignore"):
        return t if law in _ON_PLAIN_TIME else np.log(t)
