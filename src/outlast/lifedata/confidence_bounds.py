"""Confidence bounds on any smooth figure of a maximum-likelihood fit: Wald's, and by the profile likelihood.

Wald bounds (the delta method) take the log-likelihood as quadratic, which needs many failures. Likelihood-ratio bounds
follow its true shape, and so suit small samples, but need a likelihood without poles.
"""

import math
from typing import NamedTuple

import numpy as np

from outlast._base.arrays import Floats
from outlast.lifedata.autodiff import Jet, square
from outlast.lifedata.newton import Function, Optimum, maximize

_PENALTY = 4.0
"""The penalty's curvature over the likelihood's: enough to hold the figure, and too little to make the search stiff."""
_STIFFENING, _STIFFEST = 10.0, 1e12
"""The factor on a penalty that fails to hold the figure, and a penalty beyond which the likelihood is lost in it."""
_MOST_STEPS = 40
"""Of one search, which starts where the last one ended and usually takes five."""
_MOST_CALLS = 2500
"""Of the likelihood, for one bound. A bound that exists takes about 25, and one on a curved ridge some hundreds."""
_MOST_TARGETS = 60
"""Enough to triple the distance up to `_FURTHEST`, and then to bisect it down to `_NARROWEST`."""
_MOST_STALLS = 3
"""After more searches than this have stalled, the profile is taken as beyond following."""
_LEVEL_FROM, _FURTHEST = 10.0, 1e5
"""Standard errors. A profile that is level beyond the first, or has not fallen enough by the second, never will."""
_SCORE_TOLERANCE = 1e-6
"""A last linear step takes out what is left of this."""
_NARROWEST = 1e-7
"""The relative width of a bracket at which the profile is taken to jump across the level sought."""
_MOST_NEWTON_STEPS = 8
_MOST_STRAYING = 0.5
"""Of the way from the estimate to the Wald point: a bound that lies further from that shows a likelihood ill-shaped."""
_LAST_STEP = 1e-4
"""Standard errors. Newton's method leaves about its square in the point, and less in the figure."""


def wald(optimum: Optimum, figure: Function, z: float) -> tuple[float, Floats]:
    """The figure moved by z standard errors, and the point that would give it were everything linear."""
    with np.errstate(all="ignore"):
        return _moved(optimum, figure(optimum.x), z)


def _moved(optimum: Optimum, centre: Jet, z: float) -> tuple[float, Floats]:
    with np.errstate(all="ignore"):
        towards = optimum.covariance @ centre.slope[:, 0]
        error = math.sqrt(max(float(centre.slope[:, 0] @ towards), 0))
    if not 0 < error < math.inf:
        return float(centre), optimum.x
    return float(centre) + z * error, optimum.x + z * towards / error


class _Figure(NamedTuple):
    """A figure, its estimate, and its standard error with the sign of the side that is sought."""

    of: Function
    centre: float
    error: float


class _ProfilePoint(NamedTuple):
    """Where a search towards `target` came to rest: the figure's `value`, and the root of twice the fall there."""

    found: Optimum
    target: float
    value: float
    score: float

    def stiffened(self) -> "_ProfilePoint":
        """The same point, with the target that holds it under a stiffer penalty."""
        return self._replace(target=self.value + (self.target - self.value) / _STIFFENING)


class _Profile:
    """The profile likelihood of a figure, by a quadratic penalty that draws the figure towards a target.

    Wherever the penalised likelihood has its maximum is exactly on the profile, although the figure falls short of the
    target. So only the target has to be searched for. Targets and values are in standard errors.
    """

    def __init__(self, likelihood: Function, optimum: Optimum, figure: _Figure, goal: float) -> None:
        self._likelihood, self._height, self._figure, self._goal = likelihood, optimum.height, figure, goal
        self._interior = optimum.x
        self.penalty = _PENALTY
        self.calls = 0

    def towards(self, target: float, starts: tuple[Floats, ...]) -> _ProfilePoint:
        figure, centre, error = self._figure
        own_target, half_penalty = centre + target * error, self.penalty / error / error / 2

        def penalised(x: Floats) -> Jet:
            self.calls += 1
            miss = figure(x) - own_target
            return self._likelihood(x) - square(miss) * half_penalty

        def searched(start: Floats, there: Jet | None = None) -> _ProfilePoint:
            found = maximize(penalised, start, _MOST_STEPS, there)
            value = (float(figure(found.x)) - centre) / error
            twice_the_fall = 2 * (self._height - found.height) - self.penalty * (value - target) * (value - target)
            return _ProfilePoint(found, target, value, math.sqrt(max(twice_the_fall, 0)))

        with np.errstate(all="ignore"):
            tried = [(x, penalised(x)) for x in starts]
            start, there = max(tried, key=lambda pair: float(pair[1]) if pair[1].finite else -math.inf)
            point = searched(start, there)
            # Far out on a ridge no slope leads back: a search from there can miss a maximum, and cut the bound short.
            beyond = point.score > self._goal - _SCORE_TOLERANCE
            if beyond and not point.found.is_maximum and start is not self._interior:
                again = searched(self._interior)
                if again.found.height > point.found.height + _SCORE_TOLERANCE:
                    point = again
        if point.found.is_maximum:
            self._interior = point.found.x
        return point


def profile(likelihood: Function, optimum: Optimum, figure: Function, z: float) -> tuple[float, Floats]:
    """The furthest that the figure goes, up or down with the sign of z, while the likelihood falls by z²/2; and where.

    If the likelihood never falls that far, or cannot be followed there, the bound is infinite.
    """
    with np.errstate(all="ignore"):
        estimate = figure(optimum.x)
    centre, (guess, x) = float(estimate), _moved(optimum, estimate, z)
    if guess == centre or math.isnan(centre):
        return centre, optimum.x
    signed_error = (guess - centre) / abs(z)
    if found := _near_wald_point(likelihood, optimum, figure, x, z, z / abs(signed_error)):
        return found
    errors, x = _upper_bound(likelihood, optimum, _Figure(figure, centre, signed_error), abs(z), x)
    return centre + errors * signed_error, x


def along_profile(
    likelihood: Function, optimum: Optimum, figure: Function, z: float, last: Floats
) -> tuple[float, Floats]:
    """The same at less cost, given the `last` point that was found on that side, for a z not far from this one."""
    with np.errstate(all="ignore"):
        slope, gradient = likelihood(last).slope[:, 0], figure(last).slope[:, 0]
        multiplier = float(-slope @ gradient / (gradient @ gradient))
    return _near_wald_point(likelihood, optimum, figure, last, z, multiplier) or profile(likelihood, optimum, figure, z)


def _near_wald_point(
    likelihood: Function, optimum: Optimum, figure: Function, wald_point: Floats, z: float, multiplier: float
) -> tuple[float, Floats] | None:
    """The bound by Newton's method on Lagrange's conditions, which takes a fifth of the work.

    It is trusted only while the likelihood is close to quadratic: None leaves the rest to the search that follows it.
    """
    level, x = optimum.height - z * z / 2, wald_point
    with np.errstate(all="ignore"):
        for _ in range(_MOST_NEWTON_STEPS):
            height, value = likelihood(x), figure(x)
            if not (height.finite and value.finite):
                return None
            slope, curve, gradient = height.slope[:, 0], height.curve[:, :, 0], value.slope[:, 0]
            stiffness = -(curve + multiplier * value.curve[:, :, 0])
            if np.linalg.eigvalsh(stiffness)[0] <= 0:
                return None
            inwards, outwards = np.linalg.solve(stiffness, np.column_stack([slope, gradient])).T
            # The step is inwards + multiplier * outwards, and must end on the level of the quadratic model.
            a = outwards @ curve @ outwards / 2
            b = slope @ outwards + inwards @ curve @ outwards
            c = float(height) - level + slope @ inwards + inwards @ curve @ inwards / 2
            if not (a < 0 and b * b > 4 * a * c):
                return None
            multiplier = float(-b - math.copysign(math.sqrt(b * b - 4 * a * c), z)) / (2 * a)
            step = inwards + multiplier * outwards
            x = x + step
            strayed = x - wald_point
            if multiplier * z <= 0 or strayed @ optimum.curvature @ strayed > (_MOST_STRAYING * z) ** 2:
                return None
            if step @ optimum.curvature @ step < _LAST_STEP**2:
                return float(value) + float(gradient @ step + step @ value.curve[:, :, 0] @ step / 2), x
    return None


def _upper_bound(
    likelihood: Function, optimum: Optimum, figure: _Figure, goal: float, x: Floats
) -> tuple[float, Floats]:
    """The secant method on the target, kept between a `near` point within the bound and a `far` one beyond it."""
    curve = _Profile(likelihood, optimum, figure, goal)
    near = last = _ProfilePoint(optimum, target=0.0, value=0.0, score=0.0)
    far = _ProfilePoint(optimum, target=math.inf, value=math.inf, score=math.inf)
    target, stalls = goal * (1 + 1 / _PENALTY), 0
    for _ in range(_MOST_TARGETS):
        point = curve.towards(target, (x,) if x is near.found.x else (near.found.x, x))
        x = point.found.x
        stalls += point.found.stalled
        if stalls > _MOST_STALLS or curve.calls > _MOST_CALLS:
            break
        if abs(point.score - goal) < _SCORE_TOLERANCE:
            if point.found.stalled:
                break
            slope = curve.penalty * (target - point.value)
            return point.value + (goal * goal - point.score * point.score) / 2 / slope, x
        if point.score < goal:
            near = point
        else:
            far = point
        if far.target == math.inf:
            levelled_out = target > _LEVEL_FROM and point.score < last.score + _SCORE_TOLERANCE / 10
            if levelled_out or target > _FURTHEST:
                break
        elif far.target - near.target < _NARROWEST * near.target:
            if near.found.stalled or far.found.stalled:
                break
            return far.value, far.found.x
        # Where the profile is convex, the figure outruns its target, and may leap over the bound.
        leaps = far.value - near.value > 2 * (far.target - near.target)
        if leaps and not far.found.stalled and curve.penalty < _STIFFEST:
            curve.penalty *= _STIFFENING
            near, far, point, last = near.stiffened(), far.stiffened(), point.stiffened(), last.stiffened()
        target = _next_target(point, last, goal, near.target, far.target)
        last = point
    return math.inf, near.found.x


def _next_target(point: _ProfilePoint, last: _ProfilePoint, goal: float, low: float, high: float) -> float:
    """The secant's, or else the middle of the bracket; but at most three times as far as before."""
    furthest, rise = 3 * point.target, point.score - last.score
    secant = point.target + (goal - point.score) * (point.target - last.target) / rise if rise else math.inf
    return secant if low < secant < min(high, furthest) else min((low + high) / 2, furthest)
