"""Small-sample bounds: the profile likelihood read by Barndorff-Nielsen's modified signed root, r*.

The signed root r of the likelihood ratio is standard normal with an error of order 1/√n, and r* = r + log(q / r) / r
with one of order 1/n or less. No random numbers are drawn. q compares the estimate with the bound in a local canonical
parameter φ, which is a weighted sum of log densities and log reliabilities at a few ages:

- Where units left only at failures (complete samples, and type II censoring), φ is the slope of the log-likelihood as
  the failures move with their quantiles. This is the form of Fraser, Reid and Wu.
- Otherwise φ is the covariance of the log-likelihood with the score at the estimate, which is Skovgaard's form. The age
  to which a failed unit would have been watched is then taken from the other units' suspensions.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from outlast._base.arrays import Floats, Ints
from outlast.laws import traits
from outlast.lifedata.accelerated_life import Accelerated
from outlast.lifedata.autodiff import Jet
from outlast.lifedata.confidence_bounds import along_profile, profile
from outlast.lifedata.families import Theta
from outlast.lifedata.likelihood import Likelihood
from outlast.lifedata.newton import Function, Optimum
from outlast.lifedata.nonparametric import risk_sets
from outlast.lifedata.records import Records

_NUDGE = 1e-4
"""Of the scatter of a failure's age: the step of a central difference, whose error is about its square."""
_LIMITS_PER_FAILURE = 8
_MOST_WINDOWS = 200
"""More would change only the correction to the bound, and that in its third digit."""
_STEPS = np.linspace(-2.5, 2.5, 21)
_SHARES = 1 / (1 + np.exp(-math.pi * np.sinh(_STEPS)))
_WEIGHTS = _SHARES * _SHARES[::-1] * np.cosh(_STEPS) / (_SHARES * _SHARES[::-1] @ np.cosh(_STEPS))
"""The tanh-sinh rule over a probability, which bears the logarithms at both its ends."""
_LEAST_ROOT = 0.2
"""Nearer the estimate, log(q / r) / r is 0 / 0, and a straight line between the two sides stands in for it."""
_ROOT_TOLERANCE = 1e-5
_ANCHORS = 1.0, 0.5, _LEAST_ROOT
_MOST_ROOTS = 10
"""The secant method takes about four. The rest are for halving a bracket."""
_MOST_CORRECTION = 3.0
"""Normal scores. One that is larger shows an expansion that has broken down."""


class _Terms(NamedTuple):
    """`weights` has a row for each coordinate of φ, and a column for each age."""

    formula: Callable[[Theta, Floats, Floats | None], Jet]
    t: Floats
    marks: Floats | None
    weights: Floats


class ModifiedRoot:
    """It needs failures at known times, and a plain or accelerated law."""

    def __init__(self, likelihood: Likelihood, optimum: Optimum) -> None:
        self._likelihood, self._optimum = likelihood, optimum
        with np.errstate(all="ignore"):
            way = _along_quantiles if _leave_only_at_failures(likelihood) else _by_covariance
            self._terms = [terms for terms in way(likelihood, optimum.x) if len(terms.t)]
            self._centre, slopes = self._canonical(optimum.x)
            self._scale = np.sqrt(np.linalg.det(optimum.curvature)) / np.linalg.det(slopes)

    def _canonical(self, x: Floats) -> tuple[Floats, Floats]:
        """φ, and its derivatives with a row for each of its coordinates."""
        theta, value, slopes = self._likelihood.theta(x), np.zeros(len(x)), np.zeros((len(x), len(x)))
        for formula, t, marks, weights in self._terms:
            jet = formula(theta, t, marks)
            value += weights @ jet.value
            slopes += weights @ np.broadcast_to(jet.slope, weights.shape).T
        return value, slopes

    def _correction(self, figure: Function, root: float, x: Floats) -> float:
        """r* - r at a point of the profile, or NaN where q has not the sign of r."""
        with np.errstate(all="ignore"):
            height, value = self._likelihood(x), figure(x)
            gradient = value.slope[:, 0]
            if not (height.finite and value.finite and gradient.any()):
                return math.nan
            axes = np.linalg.qr(gradient[:, None], "complete")[0]
            level = axes[:, 1:]  # the directions in which the figure stays as it is
            multiplier = height.slope[:, 0] @ gradient / (gradient @ gradient)
            information = level.T @ (multiplier * value.curve[:, :, 0] - height.curve[:, :, 0]) @ level
            canonical, slopes = self._canonical(x)
            departure = np.linalg.det(np.column_stack([canonical - self._centre, slopes @ level]))
            handedness = np.sign(np.linalg.det(np.column_stack([gradient, level])))
            q = handedness * departure * self._scale / np.sqrt(np.linalg.det(information))
            correction = float(np.log(q / root) / root)
        return correction if abs(correction) < _MOST_CORRECTION else math.nan

    def extreme(self, figure: Function, z: float) -> tuple[float, Floats]:
        """The figure and the point at which r* is z, by the secant method on r. Infinite if the profile ends first."""
        profiled = _Profiled(self._likelihood, self._optimum, figure)

        @cache
        def correction(root: float) -> float:
            if abs(root) < _LEAST_ROOT:
                ends = [-_LEAST_ROOT, _LEAST_ROOT]
                return float(np.interp(root, ends, [correction(end) for end in ends]))
            bound, x = profiled.at(root)
            found = self._correction(figure, root, x) if math.isfinite(bound) else math.nan
            if not math.isnan(found):
                return found
            # The profile has run onto the edge of the law's range. The correction changes slowly, so one from
            # further in stands for it.
            inner = next((anchor for anchor in _ANCHORS if anchor < abs(root)), None)
            return correction(math.copysign(inner, root)) if inner else 0.0

        root, below, above, last = z, -math.inf, math.inf, None
        for _ in range(_MOST_ROOTS):
            miss = root + correction(root) - z
            if abs(miss) < _ROOT_TOLERANCE:
                return profiled.at(root)
            below, above = (root, above) if miss < 0 else (below, root)
            guess = root - miss * ((root - last[0]) / (miss - last[1]) if last and miss != last[1] else 1)
            if not below < guess < above or abs(guess - root) > _MOST_CORRECTION:
                guess = (below + above) / 2 if math.isfinite(above - below) else root - miss
            root, last = guess, (root, miss)
        outer = above if z > 0 else below  # r* leaps over z
        return profiled.at(outer) if math.isfinite(outer) else (outer, self._optimum.x)


class _Profiled:
    """The points of one figure's profile likelihood, each searched for from the last on its side."""

    def __init__(self, likelihood: Likelihood, optimum: Optimum, figure: Function) -> None:
        self._problem = likelihood, optimum, figure
        self._found: dict[float, tuple[float, Floats]] = {}

    def at(self, root: float) -> tuple[float, Floats]:
        if root not in self._found:
            self._found[root] = self._searched(root)
        return self._found[root]

    def _searched(self, root: float) -> tuple[float, Floats]:
        last = None
        for other, (bound, x) in self._found.items():
            if other * root > 0 and math.isinf(bound) and abs(other) < abs(root):
                return bound, x
            if other * root > 0 and math.isfinite(bound):
                last = x
        return profile(*self._problem, root) if last is None else along_profile(*self._problem, root, last)


def _levels(likelihood: Likelihood) -> Ints:
    """A number for each row's set of stresses."""
    marks = likelihood.sample.marks
    if marks is None:
        return np.zeros(len(likelihood.sample.records.count), np.int64)
    return np.unique(marks, axis=1, return_inverse=True)[1].ravel()


def _leave_only_at_failures(likelihood: Likelihood) -> bool:
    records = likelihood.sample.records
    places = records.lower + 1j * _levels(likelihood)
    running = ~records.failed & (records.lower > 0)
    return not records.truncated and bool(np.isin(places[running], places[records.failed]).all())


def _along_quantiles(likelihood: Likelihood, x: Floats) -> list[_Terms]:
    family, theta, terms = likelihood.family, likelihood.theta(x), []
    exact, running, *_ = likelihood.sample.kinds
    for formula, rows in ((family.log_density, exact), (family.log_reliability, running)):
        if not len(rows.t):
            continue
        working = family.log_reliability(theta, rows.t, rows.marks)
        hazard = np.exp(family.log_density(theta, rows.t, rows.marks).value - working.value)
        drift = working.slope / hazard  # of each age with each coordinate, at a constant reliability
        step = _NUDGE * np.minimum(-np.expm1(working.value) / hazard, np.where(rows.t > 0, rows.t, np.inf))
        step = np.where(step > 0, step, _NUDGE)
        weights = rows.units * drift / (2 * step)
        terms += [_Terms(formula, rows.t + sign * step, rows.marks, sign * weights) for sign in (1, -1)]
    return terms


class _Windows(NamedTuple):
    """`units` like those of a `row` of the records are watched from its entry to the age `end`."""

    row: Ints
    end: Floats
    units: Floats


def _windows(records: Records, levels: Ints) -> _Windows:
    """A failed unit is shared out among quantiles of the later suspensions, by Kaplan and Meier's curve of leaving."""
    limits = np.full(len(levels), np.inf) if records.right_truncation is None else records.right_truncation
    kept = np.flatnonzero(~records.failed | (limits < np.inf))
    parts = [_Windows(kept, np.where(records.failed, limits, records.lower)[kept], records.count[kept])]
    shares = (np.arange(_LIMITS_PER_FAILURE) + 0.5) / _LIMITS_PER_FAILURE
    for level in np.unique(levels[records.failed]):
        rows = (levels == level) & (limits == np.inf)
        own, failed = records.rows(rows), np.flatnonzero(rows & records.failed)
        ages, left, watched = risk_sets(
            Records(own.lower, np.where(own.failed, np.inf, own.lower), own.count, entry=own.entry)
        )
        risk = np.cumsum(-np.log(np.maximum(1 - left / watched, 1e-9)))
        before = np.append(0, risk)[np.searchsorted(ages, records.lower[failed])]
        ends = np.append(ages, np.inf)[np.searchsorted(risk, before[:, None] - np.log(shares) - 1e-9)]
        units = np.repeat(records.count[failed], len(shares)) / len(shares)
        parts.append(_Windows(np.repeat(failed, len(shares)), ends.ravel(), units))
    return _Windows(*map(np.concatenate, zip(*parts, strict=True)))


def _by_covariance(likelihood: Likelihood, x: Floats) -> list[_Terms]:
    family, sample, theta = likelihood.family, likelihood.sample, likelihood.theta(x)
    records, law, levels = sample.records, likelihood.law(x), _levels(likelihood)
    row, end, units = _windows(records, levels)
    entry = 0 * end if records.entry is None else records.entry[row]
    truncated = 0 * units if records.right_truncation is None else 1.0 * (records.right_truncation[row] < np.inf)
    distinct, first, which = np.unique(
        [levels[row], truncated, end, entry], axis=1, return_index=True, return_inverse=True
    )
    row, units, (_, truncated, end, entry) = row[first], np.bincount(which.ravel(), units).astype(float), distinct

    pace = np.ones(len(row))
    if isinstance(family, Accelerated) and sample.marks is not None:
        pace = np.exp(family.log_pace(theta, sample.marks[:, row]).value)
    at_entry = np.where(entry > 0, law.log_reliability(entry * pace), 0.0)
    fails = -np.expm1(law.log_reliability(end * pace) - at_entry)
    seen_failing = np.where(truncated, 1.0, fails)
    kept, units = _thinned(units, seen_failing)
    row, (end, pace, at_entry, fails, seen_failing) = (
        row[kept],
        np.array([end, pace, at_entry, fails, seen_failing])[:, kept],
    )

    def marks_of(rows: Ints) -> Floats | None:
        return None if sample.marks is None else sample.marks[:, rows]

    log_reliability = at_entry[:, None] + np.log1p(-fails[:, None] * _SHARES)
    t = traits.life_at(law, log_reliability.ravel()) / np.repeat(pace, len(_SHARES)) / sample.unit
    marks, survives = marks_of(np.repeat(row, len(_SHARES))), seen_failing < 1
    last, last_marks = end[survives] / sample.unit, marks_of(row[survives])
    # The last column is the outcome of outlasting the window. Centring the scores conditions them on the window.
    chances = np.column_stack([seen_failing[:, None] * _WEIGHTS, 1 - seen_failing])
    scores = np.zeros((len(x), *chances.shape))
    scores[:, :, :-1] = family.log_density(theta, t, marks).slope.reshape(len(x), len(row), -1)
    if survives.any():
        scores[:, survives, -1] = family.log_reliability(theta, last, last_marks).slope
    weights = (scores - (scores * chances).sum(axis=2, keepdims=True)) * chances * units[:, None]
    return [
        _Terms(family.log_density, t, marks, weights[:, :, :-1].reshape(len(x), -1)),
        _Terms(family.log_reliability, last, last_marks, weights[:, survives, -1]),
    ]


def _thinned(units: Floats, chances: Floats) -> tuple[Ints, Floats]:
    """The windows in which failures can come, and their units. Of many, some that stand for equal shares of those."""
    expected = units * chances
    if np.count_nonzero(expected > 0) <= _MOST_WINDOWS:
        kept = np.flatnonzero(expected > 1e-12 * expected.sum())
        return kept, units[kept]
    share = expected.sum() / _MOST_WINDOWS
    # Off the middle by an irrational part, so that windows of equal weight leave no choice to rounding.
    kept = np.searchsorted(np.cumsum(expected), (np.arange(_MOST_WINDOWS) + math.log(1.65)) * share)
    return kept, share / chances[kept]
