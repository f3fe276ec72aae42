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

    `drift` is how far the search went along them. Unless it `is_found`, even the rest has no maximum.
    """

    likelihood: Restricted
    optimum: Optimum
    level: Floats
    drift: Floats

    @property
    def is_found(self) -> bool:
        return self.optimum.is_maximum

    @property
    def theta(self) -> Floats:
        return self.likelihood.theta(self.optimum.x)

    @property
    def loglik(self) -> float:
        return self.optimum.height

    def limit(self, form: Floats) -> float | None:
        """None if this linear form of theta has a finite estimate. Else an infinity, or NaN if any value fits."""
        direction = form / np.linalg.norm(form)
        share = float(np.linalg.norm(direction @ self.level))
        if share < _ROUNDING:
            return None
        moved = float(direction @ self.drift)
        is_clear = abs(moved) > _ROUNDING * max(float(np.linalg.norm(self.drift)), 1.0)
        return math.copysign(math.inf, moved) if is_clear else math.nan


def maximum_of(function: Function, start: Floats, free: int | None = None) -> Maximum:
    """Only the first `free` coordinates are searched, if that is given."""
    basis = np.eye(len(start))[:, :free]
    likelihood = Restricted(function, start - basis @ (start @ basis), basis)
    optimum = maximize(likelihood, start @ basis)
    if optimum.is_maximum or not np.isfinite(optimum.curvature).all():
        return Maximum(likelihood, optimum, basis[:, :0], 0 * start)
    curvatures, axes = np.linalg.eigh(optimum.curvature)
    is_level = abs(curvatures) < _LEVEL
    level, theta = basis @ axes[:, is_level], likelihood.theta(optimum.x)
    if is_level.any() and not optimum.stalled:
        likelihood = Restricted(function, theta, basis @ axes[:, ~is_level])
        optimum = maximize(likelihood, np.zeros(np.count_nonzero(~is_level)))
    return Maximum(likelihood, optimum, level, level @ ((theta - start) @ level))
