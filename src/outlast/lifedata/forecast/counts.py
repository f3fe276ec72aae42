"""The law of a total of independent counts, such as a sum of binomials, and mixtures of such laws.

The convolution is a product of characteristic functions. A total lies within a few standard deviations of its mean, and
on that window its function vanishes beyond the first few dozen frequencies. So the cost does not grow with the number
of units, and every probability is right to about 1e-12.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from numpy.polynomial.polynomial import polyval
from numpy.typing import NDArray

from outlast._base.arrays import Floats, Ints
from outlast._base.bisection import least_whole
from outlast._base.requirements import TIE

_NEGLIGIBLE = 28.0
"""What is below e^-28, or 1e-12, is left out: the tails beyond the window, and the higher frequencies."""
_CELLS = 1 << 15
_STEEP, _SLIGHT = 0.4, 2e-4
"""Where a probability changes by more than the first from node to node, the trapezoidal rule loses its digits. That
does not matter if such nodes weigh less than the second."""
LEAST_CHANCE = 1e-5
_FINER = 48
"""Points between two nodes of a line, where the nodes themselves are too far apart."""


def cumulants(more: Floats, units: Floats) -> Floats:
    """The total's first three, for each case. `more[k, case, row]` is a unit's chance of more than k failures."""
    order = np.arange(1.0, len(more) + 1)
    first, second, third = (np.tensordot(order**n - (order - 1) ** n, more, 1) for n in (1, 2, 3))
    return np.array([first, np.maximum(second - first * first, 0), third - 3 * first * second + 2 * first**3]) @ units


@dataclass(frozen=True, eq=False)
class Totals:
    """One law for each of several cases. Each lies in a window of `length` counts from `start`."""

    mean: Floats
    variance: Floats
    log_none: Floats
    start: Floats
    length: Floats
    spectrum: NDArray[np.complex128]
    """The characteristic function of the total less `start`, at 1, 2, ... turns in the window."""

    @classmethod
    def of(cls, more: Floats, units: Floats) -> "Totals":
        """From the arguments of `cumulants`."""
        mean, variance = cumulants(more, units)[:2]
        # Bernstein's inequality, for terms that are within len(more) of their means.
        bend = _NEGLIGIBLE * len(more) / 3
        reach = bend + np.sqrt(bend * bend + 2 * _NEGLIGIBLE * variance)
        start = np.maximum(np.floor(mean - reach), 0)
        length = 2 * np.ceil((np.minimum(mean + reach, len(more) * units.sum()) - start) / 2) + 1
        # The function's modulus is at most exp(-2 overlap sin²(ω / 2)). For binomials the overlap is the variance.
        chances = -np.diff(more, axis=0, prepend=1.0, append=0.0)
        overlap = (chances[:-1] * chances[1:]).sum(axis=0) @ units
        highest = 2 * np.arcsin(np.sqrt(_NEGLIGIBLE / np.maximum(2 * overlap, _NEGLIGIBLE)))
        needed = np.minimum(np.ceil(highest * length / (2 * np.pi)), (length - 1) / 2)
        turns = np.arange(1, int(needed.max()) + 1)
        omega = 2 * np.pi * turns / length[:, None]
        spectrum = np.exp(_log_characteristic(more, units, omega) - 1j * omega * start[:, None])
        with np.errstate(divide="ignore"):
            log_none = np.log1p(-more[0]) @ units
        return cls(mean, variance, log_none, start, length, np.where(turns <= needed[:, None], spectrum, 0))

    @classmethod
    def joined(cls, parts: Iterable["Totals"]) -> "Totals":
        *columns, spectra = zip(*(vars(part).values() for part in parts), strict=True)
        width = max(spectrum.shape[1] for spectrum in spectra)
        padded = [np.pad(spectrum, ((0, 0), (0, width - spectrum.shape[1]))) for spectrum in spectra]
        return cls(*map(np.concatenate, (*columns, padded)))

    def at_most(self, count: int) -> Floats:
        """The chance of it in each case."""
        share = (count + 1 - self.start) / self.length
        turn = np.exp(-2j * np.pi * share)
        waves = self._summed.sum(axis=0) - turn * polyval(turn, self._summed, tensor=False)
        return np.where((share > 0) & (share < 1), share + 2 * waves.real, share).clip(0, 1)

    @cached_property
    def _summed(self) -> NDArray[np.complex128]:
        """By frequency and case: the terms of the inverse transform, summed over counts as a geometric series."""
        spectrum = self.spectrum.T
        omega = 2 * np.pi * np.minimum(np.arange(1, len(spectrum) + 1)[:, None] / self.length, 0.5)
        return np.ascontiguousarray(-spectrum / np.expm1(-1j * omega) / self.length)


def _log_characteristic(more: Floats, units: Floats, omega: Floats) -> NDArray[np.complex128]:
    """A unit's function is 1 + w, with w = Σ more[k] z^k (z - 1). The log is taken from w, which keeps its digits."""
    first = np.expm1(1j * omega)[:, None, :]
    waves = first * (1 + first) ** np.arange(len(more))[:, None] if len(more) > 1 else first
    total = np.zeros(omega.shape, complex)
    batch = max(_CELLS // max(omega.size, 1), 1)
    for start in range(0, len(units), batch):
        own, weights = more[:, :, start : start + batch].transpose(1, 2, 0), units[start : start + batch]
        x, y = (own @ part if len(more) > 1 else own * part for part in (waves.real.copy(), waves.imag.copy()))
        log_modulus = np.log1p(np.maximum(x * (2 + x) + y * y, -1 + 1e-16)) / 2
        total += weights @ log_modulus + 1j * (weights @ np.arctan2(y, 1 + x))
    return total


@dataclass(frozen=True, eq=False)
class Mixture:
    """The total when the case is not known. `log_mass` is a posterior's, and `cases` index those that have `totals`."""

    totals: Totals
    log_mass: Floats
    cases: Ints
    moments: Floats
    """The first three cumulants at every node of the posterior."""

    @classmethod
    def of_one(cls, totals: Totals) -> "Mixture":
        return cls(totals, np.zeros((1, 1)), np.zeros(1, np.int64), np.empty((3, 0, 0)))

    @cached_property
    def weights(self) -> Floats:
        mass = np.exp(self.log_mass - self.log_mass.max()).ravel()[self.cases]
        return np.asarray(mass / mass.sum())

    @cached_property
    def mean(self) -> float:
        return float(self.weights @ self.totals.mean)

    @cached_property
    def variance_between(self) -> float:
        """The part of the variance that comes of not knowing the case."""
        return float(self.weights @ (self.totals.mean - self.mean) ** 2)

    @property
    def variance(self) -> float:
        return float(self.weights @ self.totals.variance) + self.variance_between

    @property
    def p_none(self) -> float | None:
        """None where it comes from so far out in the posterior that no node is there."""
        chance = float(self.weights @ np.exp(self.totals.log_none))
        return chance if chance >= LEAST_CHANCE or len(self.cases) == 1 else None

    def at_most(self, count: int) -> float:
        chances = self.totals.at_most(count)
        on_one_line = np.diff(self.cases // self.log_mass.shape[1]) == 0
        if (self.weights[1:] + self.weights[:-1]) @ (on_one_line & (abs(np.diff(chances)) > _STEEP)) > _SLIGHT:
            return self._at_most_between_nodes(count)
        return float(self.weights @ chances)

    def quantile(self, level: float) -> int:
        """The least count whose cumulative probability reaches the level."""
        most = int((self.totals.start + self.totals.length).max())
        guess = int(np.clip(self.mean + scipy.special.ndtri(level) * math.sqrt(self.variance), 0, most))

        def reaches(count: int) -> bool:
            return count >= most or (count >= 0 and self.at_most(count) >= level - TIE)

        if reaches(guess):
            return guess + 1 - least_whole(lambda back: not reaches(guess - back))
        return least_whole(reaches, guess + 1)

    def _at_most_between_nodes(self, count: int) -> float:
        """With many failures to come, each case's law is far narrower than the step to the next. The cases between are
        then interpolated, and their laws are Edgeworth's: the mixing smooths away what that leaves out.
        """
        weights, mean, sd, skew = self._finer
        z = ((count + 0.5 - mean) / sd).clip(-40, 40)
        return float(
            weights @ (scipy.special.ndtr(z) - skew / 6 * (z * z - 1) * np.exp(-z * z / 2) / (2 * np.pi) ** 0.5)
        )

    @cached_property
    def _finer(self) -> tuple[Floats, Floats, Floats, Floats]:
        from scipy.interpolate import CubicSpline

        points = self.log_mass.shape[1]
        lines = np.unique(self.cases // points)
        mean, variance, third = self.moments[:, lines]
        variance = np.maximum(variance, 1e-6)
        coarse = np.array([self.log_mass[lines], np.log(mean + 1e-6), np.log(variance), third / variance])
        fine = CubicSpline(np.arange(points), coarse, axis=2)(np.linspace(0, points - 1, _FINER * (points - 1) + 1))
        kept = fine[0] > fine[0].max() - 20
        log_mass, log_mean, log_variance, lean = fine[:, kept]
        mass, mean = np.exp(log_mass - log_mass.max()), np.exp(log_mean)
        # A law that is narrower even than these steps is spread over its own, or the sum would be a staircase.
        sd = np.maximum(np.exp(log_variance / 2), 0.7 * mean * abs(np.gradient(fine[1], axis=1))[kept])
        return mass / mass.sum(), mean, sd, (lean / sd).clip(-1, 1)
