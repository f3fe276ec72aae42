"""The one finite likelihood-ratio bound of a coefficient whose estimate is infinite.

A level at which nothing failed has no estimate of its life ratio, but the records still show the least that it can be.
The search of `confidence_bounds` starts from a standard error, and there is none here.
"""

import math
from collections.abc import Callable

import numpy as np
import scipy

from outlast._base.arrays import Floats
from outlast._base.errors import NoAnswerError
from outlast.lifedata.newton import maximize
from outlast.lifedata.regression.maximum import Maximum, Restricted

_MOST_DOUBLINGS = 40
_OVERFLOWN = 1e6
"""Stands for the fall of a likelihood that has run out of digits."""


def finite_bound(found: Maximum, form: Floats, over: Floats | None, limit: float, z: float) -> float:
    """Where the profile likelihood has fallen by z²/2, coming from the infinite `limit`.

    The coefficient is a linear form of theta, or one `over` another. If the profile cannot be followed that far, the
    bound is the other infinity.
    """
    function, floor, inwards = found.likelihood.function, found.loglik - z * z / 2, -math.copysign(1.0, limit)
    along = found.level @ (form @ found.level)
    along /= form @ along

    def divisor(theta: Floats) -> float:
        return 1.0 if over is None else float(over @ theta)

    def moved(theta: Floats, value: float) -> Floats:
        return theta + (value * divisor(theta) - form @ theta) * along

    def above_on_the_line(value: float) -> float:
        height = float(function(moved(found.theta, value))) - floor
        return height if abs(height) < _OVERFLOWN else -_OVERFLOWN

    latest, free = found.theta, np.hstack([found.likelihood.basis, found.level])  # a known shape is not free

    def above_on_the_profile(value: float) -> float:
        nonlocal latest
        plane = free @ scipy.linalg.null_space([(form if over is None else form - value * over) @ free])
        likelihood = Restricted(function, moved(latest, value), plane)
        optimum = maximize(likelihood, np.zeros(plane.shape[1]))
        if optimum.stalled:
            raise NoAnswerError("")
        latest = likelihood.theta(optimum.x)
        return optimum.height - floor

    # With the other coefficients held, the likelihood falls sooner. That gives a start, and the size of a step.
    try:
        with np.errstate(all="ignore"):
            unit = inwards / float(np.linalg.norm(along)) / divisor(latest)
            near = _root(above_on_the_line, float(form @ latest) / divisor(latest), unit)
            slope = float(function(moved(latest, near)).slope[:, 0] @ along) * divisor(latest)
            if above_on_the_profile(near) <= 0:
                return near
            return _root(above_on_the_profile, near, inwards * min(abs(unit), z * z / 2 / abs(slope)))
    except NoAnswerError:
        return -limit


def _root(function: Callable[[float], float], start: float, step: float) -> float:
    """Of a function that is positive at the start, and falls in the direction of the step."""
    for _ in range(_MOST_DOUBLINGS):
        if function(start + step) < 0:
            try:
                return float(scipy.optimize.brentq(function, start, start + step, xtol=1e-9 * abs(step)))
            except ValueError:  # rounding has moved a sign
                break
        start, step = start + step, 2 * step
    raise NoAnswerError("")
