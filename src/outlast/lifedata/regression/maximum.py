"""The maximum of a regression's log-likelihood, which may lie at infinity in some directions (monotone likelihood).

There the likelihood levels out, and whatever does not depend on those directions still has a finite estimate.
"""

import math
from dataclasses import dataclass

import numpy as np

from outlast._base.arrays import Floats
from outlast.lifedata.autodiff import Jet
from outlast.lifedata.newton import Function, Optimum, maximize

_LEVEL = 1e-5
"""A curvature that is a standard error of 300, in coordinates whose columns have a variance of 1."""
_CURVATURE_ROUNDING = 1e-13
"""Of the greatest curvature."""
_PROBE = 0.1
"""Standard errors."""
_FAR = 8.0
"""Times the size of theta: far enough to undo any run along a level direction, and to leave any plateau."""
_ROUNDING = 1e-5
"""The cosine below which a linear form is taken to be square to the level directions."""


def jet_of(value: float, slope: Floats, curve: Floats) -> Jet:
    return Jet(np.array([value]), slope[:, None], curve[:, :, None])


@dataclass(frozen=True, eq=False)
class Restricted:
    """A function of theta, on the plane theta = `origin` + `basis` x."""

    function: Function
    origin: Floats
    basis: Floats

    def __call__(self, x: Floats) -> Jet:
        whole = self.function(self.theta(x))
        return jet_of(float(whole), whole.slope[:, 0] @ self.basis, self.basis.T @ whole.curve[:, :, 0] @ self.basis)

    def theta(self, x: Floats) -> Floats:
        return self.origin + self.basis @ x

    def linear(self, form: Floats, x: Floats) -> Jet:
        """The product of `form` and theta."""
        return jet_of(float(form @ self.theta(x)), form @ self.basis, np.zeros((len(x), len(x))))


@dataclass(frozen=True, eq=False)
class Maximum:
    """`optimum` is that of `likelihood`, which leaves out the `level` directions of theta. These are its columns.

    Unless it `is_found`, even the rest has no maximum.
    """

    likelihood: Restricted
    optimum: Optimum
    level: Floats

    @property
    def is_found(self) -> bool:
        return self.optimum.is_maximum

    @property
    def theta(self) -> Floats:
        return self.likelihood.theta(self.optimum.x)

    @property
    def loglik(self) -> float:
        return self.optimum.height

    def is_finite(self, form: Floats) -> bool:
        """Whether this linear form of theta has a finite estimate."""
        return bool(np.linalg.norm(form @ self.level) < _ROUNDING * np.linalg.norm(form))

    def limits(self, forms: Floats) -> list[float]:
        """For all the coefficients that have none: the infinity at which each one's likelihood is greatest.

        It is NaN where the likelihood leaves even the sign open, or where several can run off only together.
        """
        moves = forms @ self.level
        if moves.shape[1] == 1:
            directions = np.sign(moves) * self.level.T
        elif moves.shape[1] == len(forms):
            directions = (self.level @ np.linalg.pinv(moves / np.linalg.norm(moves, axis=1)[:, None])).T
        else:
            return [math.nan] * len(forms)
        signs = [self._stays_level(direction) - self._stays_level(-direction) for direction in directions]
        return [sign * math.inf if sign else math.nan for sign in signs]

    def _stays_level(self, direction: Floats) -> bool:
        theta, distance = self.theta, 1.0
        with np.errstate(all="ignore"):
            while distance < _FAR * (1 + np.linalg.norm(theta)):
                there = float(self.likelihood.function(theta + direction * (distance / np.linalg.norm(direction))))
                if there < self.loglik - 1:
                    return False
                if not abs(there - self.loglik) < 1:  # the digits have run out
                    break
                distance *= 2
        return True


def maximum_of(function: Function, start: Floats, free: int | None = None) -> Maximum:
    """Only the first `free` coordinates are searched, if that is given."""
    basis = np.eye(len(start))[:, :free]
    likelihood = Restricted(function, start - basis @ (start @ basis), basis)
    optimum = maximize(likelihood, start @ basis)
    if not np.isfinite(optimum.curvature).all():
        return Maximum(likelihood, optimum, basis[:, :0])
    curvatures, axes = np.linalg.eigh(optimum.curvature)
    is_level = abs(curvatures) < max(_LEVEL, _CURVATURE_ROUNDING * curvatures[-1])
    for i in np.flatnonzero(is_level):
        is_level[i] = not _bends_as_expected(likelihood, optimum, axes[:, i], curvatures[i])
    level, theta = basis @ axes[:, is_level], likelihood.theta(optimum.x)
    if is_level.any() and not optimum.stalled:
        likelihood = Restricted(function, theta, basis @ axes[:, ~is_level])
        optimum = maximize(likelihood, np.zeros(np.count_nonzero(~is_level)))
    return Maximum(likelihood, optimum, level)


def _bends_as_expected(likelihood: Function, optimum: Optimum, axis: Floats, curvature: float) -> bool:
    """Whether a slight curvature is a true one, as when an outlier has stretched the unit of a covariate.

    The likelihood then falls as a parabola, on one side at least. Where it levels out, it does not fall on one side,
    and on the other it falls far faster.
    """
    if curvature <= 0:
        return False
    step = _PROBE * axis / math.sqrt(curvature)
    with np.errstate(all="ignore"):
        falls = [optimum.height - float(likelihood(optimum.x + side * step)) for side in (1, -1)]
    return any(1 / 2 < fall / (_PROBE**2 / 2) < 2 for fall in falls)
