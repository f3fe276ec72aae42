"""Bounds for rank regression, by simulating the regression itself.

Each simulated test draws the cumulative hazards at which the failures come, with as many units at risk as the records
had. It then asks which law would have led the regression from those draws to the very estimate that it gave. The bounds
are quantiles over these laws. For a law that is straight on its paper, this is the method of pivotal quantities, and
exact for complete and type II censored samples. Otherwise it is an approximation, whose coverage the manual gives.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Final, NamedTuple

import numpy as np
import scipy

from outlast._base.arrays import Floats
from outlast._base.messages import msg
from outlast.laws import traits
from outlast.laws.catalogue import law_title
from outlast.lifedata.autodiff import constants
from outlast.lifedata.estimation import Estimate
from outlast.lifedata.likelihood import Likelihood
from outlast.lifedata.moments_and_regression import Regress
from outlast.lifedata.nonparametric import plotting_positions, risk_sets, spread_ranks
from outlast.lifedata.probability_paper import abscissa, ordinate
from outlast.lifedata.sides import Sides, normal_scores

_DRAWS = 10_000
"""The seed then moves a tail of 5% by about 0.2 points."""
_FEWEST_BEYOND = 20
"""Draws beyond a bound. At a high confidence more are made, up to `_MOST_DRAWS`, and beyond that no bound is set."""
_MOST_DRAWS = 100_000
_MOST_POINTS = 100
"""Of more failures, so many stand for their neighbours, with those in the tails kept apart."""
_MOST_FAILURES = 1_000_000
_AT_A_TIME = 500
"""Draws, so that their points stay in the processor's cache."""


class _Straight(NamedTuple):
    """The coordinates that move a law's line along its paper and that turn it. `sign` is -1 for a Weibull shape."""

    location: int | None
    spread: int | None
    sign: int = 1


_STRAIGHT = {
    "exponential": _Straight(None, 0), "rayleigh": _Straight(0, None), "weibull": _Straight(0, 1, -1),
    "loglogistic": _Straight(0, 1, -1), "normal": _Straight(0, 1), "lognormal": _Straight(0, 1),
}  # fmt: skip
_CURVED: dict[str, Callable[[Floats, Floats], list[Floats]]] = {
    "gamma": lambda log_mean, log_cv: [-2 * log_cv, -2 * log_cv - log_mean],
    "dn": lambda log_mean, log_cv: [log_mean, log_cv],
}
"""Their coordinates, from the logs of the mean and of the coefficient of variation."""


def why_no_bounds(likelihood: Likelihood) -> str | None:
    records, name = likelihood.sample.records, likelihood.family.name
    if not records.timed or records.truncated or records.failures > _MOST_FAILURES:
        return msg(
            "Rank regression has bounds only with failure times, no late entries and at most {n} failures. Use"
            " --method mle.",
            n=_MOST_FAILURES,
        )
    if name in _STRAIGHT or (name in _CURVED and not likelihood.held):
        return None
    return msg("Rank regression has no bounds for this {law} law. Use --method mle.", law=law_title(name))


class _Tests:
    """Simulated tests. A regression sets their points at the records' own `positions`, with these `weights`."""

    def __init__(self, estimate: Estimate) -> None:
        records, law = estimate.likelihood.sample.records, estimate.likelihood.law(estimate.optimum.x)
        times, died, at_risk = risk_sets(records)
        # Between two failures, the units at risk are averaged over the fitted hazard.
        risk = -np.asarray(law.log_reliability(times))
        ages, gaps = records.lower[~records.failed], np.diff(risk, prepend=0.0)
        gap = np.searchsorted(times, ages, "right")
        lasted = (-law.log_reliability(ages) - np.append(0, risk)[gap]) * (ages > np.append(0, times)[gap])
        leavers = np.bincount(gap, records.count[~records.failed] * lasted, len(times) + 1)[:-1]
        firsts = (np.cumsum(died) - died).astype(int)
        exposed = np.repeat(at_risk + firsts, died.astype(int)) - np.arange(records.failures)
        exposed[firsts] += leavers / np.maximum(gaps, 1e-300)

        kept = spread_ranks(records.failures, _MOST_POINTS)
        self._failures = np.diff(kept, prepend=-1)
        self._steps = np.diff(np.cumsum(1 / exposed)[kept], prepend=0.0) / self._failures
        self.weights = np.diff(np.concatenate([[-0.5], (kept[1:] + kept[:-1]) / 2, [records.failures - 0.5]]))
        self.weights /= records.failures
        self.positions = plotting_positions(records, _MOST_POINTS)[1]

    def risks(self, draws: int, random: np.random.Generator) -> Floats:
        """A row of cumulative hazards for each test."""
        return np.cumsum(random.standard_gamma(self._failures, (draws, len(self._steps))) * self._steps, axis=1)


class _Lines:
    """Laws that are straight on their paper. Each is a location and a spread there."""

    log_risks = -700.0, 6.0

    def __init__(self, estimate: Estimate, tests: _Tests, regress: Regress) -> None:
        likelihood, x = estimate.likelihood, estimate.optimum.x
        self._name, self._tests, self._regress = likelihood.family.name, tests, regress
        self._theta, self._straight = likelihood.coordinates(x), _STRAIGHT[self._name]
        self._moves, self._turns = (index in likelihood.free for index in self._straight[:2])
        two = np.array([-0.5, -1.5])
        ages = abscissa(self._name, traits.life_at(likelihood.law(x), two) / likelihood.sample.unit)
        self._spread, self._location = np.polyfit(ordinate(self._name, two), ages, 1)

    def solved(self, risks: Floats) -> Floats:
        """The rows are the change of location, and the factor on the spread."""
        weights = self._tests.weights
        x, y = ordinate(self._name, -risks), ordinate(self._name, self._tests.positions)
        mean_x, mean_y = (x @ weights, y @ weights) if self._moves else (np.zeros(len(x)), 0.0)
        x, y = x - mean_x[:, None], y - mean_y
        slope = np.ones(len(x))
        if self._turns:
            products = x @ (weights * y)
            slope = products / (weights @ y**2) if self._regress == "time" else x**2 @ weights / products
        factor = 1 / np.maximum(slope, 1e-100)
        return np.array([-self._spread * factor * (mean_x - slope * mean_y), factor])

    def coordinates(self, laws: Floats) -> list[Floats]:
        location, spread, sign = self._straight
        changes = {location: laws[0], spread: sign * np.log(laws[1])}
        return [value + changes[i] for i, value in enumerate(self._theta)]

    def life(self, laws: Floats, log_risk: float) -> Floats:
        """On the scale of `Likelihood.life`."""
        ages = self._location + laws[0] + self._spread * laws[1] * ordinate(self._name, -np.exp([log_risk]))
        return np.asarray(np.log(ages.clip(1e-308)) if self._name == "exponential" else ages)


class _Curves:
    """Laws with a scale and a shape, as the logs of the mean and of the coefficient of variation.

    Their log lives are read from a table, and Newton's method solves the regression's normal equations for the law.
    """

    _LOG_RISKS = np.sinh(np.linspace(-4.0, 2.0, 301))
    _REACH, _SHAPES, _STEPS = 3.0, 61, 8
    log_risks = float(_LOG_RISKS[0]), float(_LOG_RISKS[-1])

    def __init__(self, estimate: Estimate, tests: _Tests, regress: Regress) -> None:
        likelihood = estimate.likelihood
        family, law = likelihood.family, likelihood.law(estimate.optimum.x)
        self._name, self._tests, self._regress = family.name, tests, regress
        self._log_mean = math.log(law.mean / likelihood.sample.unit)
        self._shapes = math.log(law.sd / law.mean) + np.linspace(-self._REACH, self._REACH, self._SHAPES)
        self._log_reliability = -np.exp(self._LOG_RISKS)
        units = (family.law(theta, 1.0) for theta in np.transpose(_CURVED[self._name](0 * self._shapes, self._shapes)))
        self._table = np.log(np.maximum([traits.life_at(unit, self._log_reliability) for unit in units], 1e-300))

    def _read(self, column: Floats, row: Floats) -> tuple[Floats, Floats]:
        """The log life at unit mean, and its slope from row to row, between the entries of the table."""
        i, j = np.minimum(row.astype(int), self._SHAPES - 2), np.minimum(column.astype(int), len(self._LOG_RISKS) - 2)
        at, flat, part = i * len(self._LOG_RISKS) + j, self._table.ravel(), column - j
        below, above = (flat[k] + part * (flat[k + 1] - flat[k]) for k in (at, at + len(self._LOG_RISKS)))
        return below + (row - i) * (above - below), above - below

    def _column(self, log_risk: Floats) -> Floats:
        first, last = np.arcsinh(self.log_risks)
        return np.asarray(((np.arcsinh(log_risk) - first) / (last - first)).clip(0, 1) * (len(self._LOG_RISKS) - 1))

    def solved(self, risks: Floats) -> Floats:
        """The rows are the change of the log mean, and the place in the table of shapes."""
        tests, middle = self._tests, self._SHAPES // 2
        fitted, bend = self._table[middle], (self._table[middle + 1] - self._table[middle - 1]) / 2
        heights, aims = ordinate(self._name, self._log_reliability), ordinate(self._name, tests.positions)
        steepness = np.gradient(heights) / np.maximum(np.gradient(fitted), 1e-300)
        line, line_bend = (np.interp(np.log(-tests.positions), self._LOG_RISKS, own) for own in (fitted, bend))
        column, move, row = self._column(np.log(risks)), np.zeros(len(risks)), np.full(len(risks), float(middle))
        # The regression of time comes first in either case, as the start for that of probability.
        for on_paper in [False] * self._STEPS + [True] * self._STEPS * (self._regress == "probability"):
            x, rise = self._read(column, row[:, None])
            x += move[:, None]
            misses, weights, by_shape = x - line, tests.weights, line_bend
            if on_paper:
                height, steep, by_shape = (np.interp(x, fitted, own) for own in (heights, steepness, bend))
                misses, weights = (height - aims) / steep, weights * steep**2
            weights = np.broadcast_to(weights / weights.sum(axis=-1, keepdims=True), x.shape)
            contrast = weights * (by_shape - (weights * by_shape).sum(axis=1, keepdims=True))
            pull = (contrast * rise).sum(axis=1)
            step = (-(contrast * misses).sum(axis=1) / np.maximum(pull, 1e-300)).clip(-10, 10)
            step = (row + step).clip(0, self._SHAPES - 1) - row
            move, row = move - (weights * (misses + rise * step[:, None])).sum(axis=1), row + step
        return np.array([move, row])

    def coordinates(self, laws: Floats) -> list[Floats]:
        """A law at the table's edge may lie anywhere beyond it."""
        log_cv = np.interp(laws[1], np.arange(self._SHAPES), self._shapes)
        beyond = 1e6 * ((laws[1] > self._SHAPES - 1.001).astype(float) - (laws[1] < 0.001))
        return _CURVED[self._name](self._log_mean + laws[0] + beyond.clip(0), log_cv + beyond)

    def life(self, laws: Floats, log_risk: float) -> Floats:
        return np.asarray(self._log_mean + laws[0] + self._read(self._column(np.array([log_risk])), laws[1])[0])


class RankBounder:
    """It answers as `Bounder` does, and on the same scales."""

    method: Final = "simulation"

    def __init__(self, estimate: Estimate, regress: Regress, confidence: float, sides: Sides, seed: int) -> None:
        self._estimate, self._regress, self._seed = estimate, regress, seed
        self.confidence, self.sides = confidence, sides
        self._shares = scipy.special.ndtr(normal_scores(confidence, sides)).tolist()

    @cached_property
    def _kind(self) -> _Lines | _Curves:
        kind = _Lines if self._estimate.likelihood.family.name in _STRAIGHT else _Curves
        with np.errstate(all="ignore"):
            return kind(self._estimate, self._tests, self._regress)

    @cached_property
    def _tests(self) -> _Tests:
        return _Tests(self._estimate)

    @cached_property
    def _laws(self) -> Floats:
        tail = (1 - self.confidence) / (2 if self.sides == "both" else 1)
        draws, random = min(max(_DRAWS, 2 * _FEWEST_BEYOND / tail), _MOST_DRAWS), np.random.default_rng(self._seed)
        with np.errstate(all="ignore"):
            parts = [self._kind.solved(self._tests.risks(_AT_A_TIME, random)) for _ in range(round(draws / _AT_A_TIME))]
        return np.concatenate(parts, axis=1)

    def _quantile(self, values: Floats, share: float) -> float:
        if min(share, 1 - share) * len(values) < _FEWEST_BEYOND:
            return math.copysign(math.inf, share - 0.5)
        rank = round(share * len(values))
        return float(np.partition(values, rank)[rank])

    def _ends(self, values: Floats) -> tuple[float, float]:
        return self._quantile(values, self._shares[0]), self._quantile(values, self._shares[1])

    def parameters(self) -> dict[str, tuple[float, float]]:
        likelihood, found = self._estimate.likelihood, {}
        coordinates = self._kind.coordinates(self._laws)
        for i in likelihood.free:
            parameter = likelihood.family.parameters[i]
            low, high = (parameter.value(end, likelihood.sample.unit) for end in self._ends(coordinates[i]))
            found[parameter.name] = low, high
        return found

    def life(self, percent: float) -> tuple[float, float]:
        log_risk, (least, most) = math.log(-math.log(percent / 100)), self._kind.log_risks
        low, high = self._ends(self._kind.life(self._laws, log_risk))
        return low if log_risk > least else -math.inf, high if log_risk < most else math.inf

    def mean(self) -> tuple[float, float]:
        with np.errstate(all="ignore"):
            return self._ends(self._estimate.likelihood.mean_at(constants(self._kind.coordinates(self._laws))).value)

    def log_risk(self, t: float) -> tuple[float, float]:
        """A bound on the reliability at an age is the share whose life has its bound at that age."""
        likelihood, (least, most) = self._estimate.likelihood, self._kind.log_risks
        age = math.log(t / likelihood.sample.unit) if likelihood.lives_in_logs else t / likelihood.sample.unit

        def solved(share: float, is_low: bool) -> float:
            def miss(log_risk: float) -> float:
                return self._quantile(self._kind.life(self._laws, log_risk), share) - age

            if miss(least) > 0:
                return -math.inf if is_low else least
            if miss(most) < 0:
                return most if is_low else math.inf
            return float(scipy.optimize.brentq(miss, least, most, xtol=1e-10))

        return solved(self._shares[1], is_low=True), solved(self._shares[0], is_low=False)
