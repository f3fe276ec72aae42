"""Cox's proportional hazards: the partial likelihood, and the score test of proportionality.

Each failure adds g'x - ln(the sum of exp(g'x) over the units at risk). Of m tied failures, Efron's rule takes k/m of
their own sum off the k-th term, for k from 0 to m - 1. Breslow's takes nothing off.
"""

from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from outlast._base.arrays import Floats, Ints, dot
from outlast._base.errors import LimitError, NoAnswerError
from outlast._base.messages import msg, some
from outlast.lifedata.autodiff import Jet
from outlast.lifedata.log_rank import at_risk_after
from outlast.lifedata.newton import maximize
from outlast.lifedata.records import Records
from outlast.lifedata.regression.accelerated_failure_time import ROWS_FOR_A_START
from outlast.lifedata.regression.design import Design
from outlast.lifedata.regression.maximum import Maximum, jet_of, maximum_of
from outlast.lifedata.regression.products import combined, outer_sum, row_sums
from outlast.lifedata.significance import ChiSquareTest, chi_square_test

Ties: TypeAlias = Literal["efron", "breslow"]
_MOST_TIED = 5_000_000
"""Efron's rule has a term for each failed unit, however few the rows."""
_SAME_POINT = 1e-7
"""Over a last step this short, the score is linear and the information as good as constant."""
_MOST_REFINEMENTS = 6
_REFINED = 1e-7
"""A gain after whose step, with many rows, one evaluation is enough to show the maximum."""
_SINGULAR = 1e-9
"""An information this small, beside what it was before the coefficients took their share, is rounding."""


class _Tied(NamedTuple):
    """Efron's terms: the index of each one's time, and its k/m."""

    time: Ints
    share: Floats


class _Moments(NamedTuple):
    """The risk sets at some coefficients.

    `risks` are the rows' exp(g'x) times their counts. For each time, `totals` is their sum, and `means` and `own` are
    the sums of risk times x, over the units at risk and over those that failed, as shares of the total. `left` is the
    share of the total that is left in each of Efron's terms.
    """

    value: float
    risks: Floats
    totals: Floats
    means: Floats
    own: Floats | None
    left: Floats | None


class RiskSets:
    """The rows from the oldest down, so that those at risk at a time are the first so many, less any yet to enter."""

    def __init__(self, x: Floats, ages: Floats, count: Floats, failures: Floats, after: Floats | None, ties: Ties):
        order = np.argsort(-ages)
        self.x, self.count, ages = x.take(order, axis=1, mode="clip"), count[order], ages[order]
        self._failures = failures[order]
        self._failed = np.flatnonzero(self._failures > 0)
        failed_ages = ages[self._failed]
        is_first = np.append(True, failed_ages[1:] != failed_ages[:-1])
        self._first_failed, self._time_of_failed = np.flatnonzero(is_first), np.cumsum(is_first) - 1
        self._last = self._failed[self._first_failed]  # the last row at risk at each time, unless others share its age
        if (ages[1:] == ages[:-1]).any():
            self._last = np.searchsorted(-ages, -ages[self._last], "right") - 1
        self.deaths = np.add.reduceat(self._failures[self._failed], self._first_failed)
        # How many of the times, from the earliest, each row reaches.
        self._reached = np.cumsum(np.bincount(self._last, minlength=len(ages))[::-1])[::-1]
        self._scratch = np.empty(len(ages))
        self._latest: tuple[Floats, _Moments] | None = None
        self._missed: Ints | None = None
        if after is not None:
            self._missed = np.searchsorted(ages[self._last][::-1], after[order], "right")
        self._tied = self._efron_terms() if ties == "efron" and self.deaths.max() > 1 else None

    def _efron_terms(self) -> _Tied:
        if self.deaths.sum() > max(_MOST_TIED, len(self.count)):
            raise LimitError(msg("Efron's rule takes at most {n} failures. Give --ties breslow.", n=_MOST_TIED))
        time = np.repeat(np.arange(len(self.deaths)), self.deaths.astype(np.int64))
        return _Tied(time, (np.arange(len(time)) - (np.cumsum(self.deaths) - self.deaths)[time]) / self.deaths[time])

    def _at_risk(self, values: Floats) -> Floats:
        """Their sum over the rows at risk at each time."""
        waiting = None if self._missed is None else np.bincount(self._missed, values, len(self._last) + 1)
        sums: Floats = np.cumsum(values, out=self._scratch).take(self._last, mode="clip")
        return sums if waiting is None else sums - np.cumsum(waiting[::-1])[:-1]

    def _over_times(self, values: Floats) -> Floats:
        """Their sum over the times at which each row is at risk."""
        sums = np.append(0.0, np.cumsum(values[::-1]))
        return sums[self._reached] if self._missed is None else sums[self._reached] - sums[self._missed]

    def _risks(self, theta: Floats) -> tuple[Floats, float]:
        """Each row's exp(g'x - top) times its count, and the top."""
        risks = combined(theta, self.x)
        top = risks.max()
        risks -= top
        np.exp(risks, out=risks)
        risks *= self.count
        return risks, float(top)

    def refined(self, theta: Floats, information: Floats) -> Floats:
        """A start that is nearer the maximum, by quasi-Newton (BFGS) steps from a rough `information`.

        They need only the score, which without Efron's terms costs a quarter as much as the information.
        """
        best, least, last = theta, np.inf, None
        for _ in range(_MOST_REFINEMENTS if self._tied is None else 0):
            with np.errstate(all="ignore"):
                risks = self._risks(theta)[0]
                risks *= self._over_times(self.deaths / self._at_risk(risks))
                score = self._score(risks)
                if last:
                    expected, fall = information @ last[0], last[1] - score
                    information = information + np.outer(fall, fall) / (fall @ last[0])
                    information -= np.outer(expected, expected) / (expected @ last[0])
                if not np.isfinite(information).all():
                    break
                step = np.linalg.lstsq(information, score)[0]
            if not 0 < (gain := float(step @ score)) < least / 4:
                break
            best, least, last = theta, gain, (step, score)
            theta = theta + step
            if gain < _REFINED:
                return theta
        return best

    def _moments(self, theta: Floats) -> _Moments:
        risks, top = self._risks(theta)
        totals = self._at_risk(risks)
        value = float(theta @ self._failed_sum - top * self.deaths.sum() - dot(self.deaths, np.log(totals)))
        means, inverse = np.empty((len(theta), len(totals))), 1 / totals
        for mean, column in zip(means, self.x, strict=True):
            np.multiply(self._at_risk(np.multiply(risks, column, out=self._scratch)), inverse, out=mean)
        if self._tied is None:
            return _Moments(value, risks, totals, means, None, None)
        failed = risks[self._failed]
        own = np.add.reduceat(self.x.take(self._failed, axis=1) * failed, self._first_failed, axis=1) * inverse
        left = 1 - self._tied.share * (np.add.reduceat(failed, self._first_failed) * inverse)[self._tied.time]
        return _Moments(value - float(np.log(left).sum()), risks, totals, means, own, left)

    @cached_property
    def _failed_sum(self) -> Floats:
        return row_sums(self.x, self._failures)

    def _score(self, expected: Floats, weights: Floats | None = None) -> Floats:
        if weights is None:
            return self._failed_sum - row_sums(self.x, expected)
        residuals = -expected
        residuals[self._failed] += self._failures[self._failed] * weights[self._time_of_failed]
        return row_sums(self.x, residuals)

    def _information(self, at: _Moments, weights: Floats | float = 1.0) -> tuple[Floats, Floats]:
        """Each row's expected failures, and the information, with each time's part of them multiplied by its weight."""
        if self._tied is None:
            deaths = weights * self.deaths
            expected = at.risks * self._over_times(deaths / at.totals)
            of_means = outer_sum(at.means, deaths)
        else:
            assert at.own is not None
            assert at.left is not None
            (time, share), inverse = self._tied, 1 / at.left

            def summed(terms: Floats) -> Floats:
                return np.asarray(weights * np.bincount(time, terms))

            expected = self._over_times(summed(inverse) / at.totals)
            expected[self._failed] -= (summed(share * inverse) / at.totals)[self._time_of_failed]
            expected *= at.risks
            mixed = outer_sum(at.means, summed(share * inverse**2), at.own)
            of_means = outer_sum(at.means, summed(inverse**2)) + outer_sum(at.own, summed((share * inverse) ** 2))
            of_means -= mixed + mixed.T
        return expected, outer_sum(self.x, expected) - of_means

    def __call__(self, theta: Floats) -> Jet:
        """The log partial likelihood."""
        at = self._moments(theta)
        self._latest = theta, at
        expected, information = self._information(at)
        return jet_of(at.value, self._score(expected), -information)

    @cached_property
    def _units_at_risk(self) -> Floats:
        return self._at_risk(self.count)

    @property
    def loglik_null(self) -> float:
        if self._tied is None:
            return -dot(self.deaths, np.log(self._units_at_risk))
        time, share = self._tied
        return -float(np.log(self._units_at_risk[time] - share * self.deaths[time]).sum())

    def proportionality(self, found: Maximum, design: Design) -> dict[str, ChiSquareTest]:
        """For each term, the score test that its coefficients do not drift with the Kaplan-Meier share failed.

        A term is left out if its coefficients are infinite, or if the failures are too few to show a drift.
        """
        basis = found.likelihood.basis
        working = np.cumprod((1 - self.deaths / self._units_at_risk)[::-1])
        clock = 1 - np.append(1.0, working[:-1])[::-1]
        clock -= dot(self.deaths, clock) / self.deaths.sum()
        with np.errstate(all="ignore"):
            if self._latest and abs(self._latest[0] - found.theta).max() < _SAME_POINT:
                theta, at = self._latest
            else:
                theta, at = found.theta, self._moments(found.theta)
            (expected, mixed), (_, own) = self._information(at, clock), self._information(at, clock * clock)
            score = self._score(expected, clock) - mixed @ (found.theta - theta)
        information = own - mixed @ basis @ found.optimum.covariance @ basis.T @ mixed
        tests = {}
        for term in design.terms:
            if any(not found.is_finite(design.slopes[j]) for j in term.columns):
                continue
            axes = np.linalg.qr(design.from_white[term.columns].T).Q
            part = axes.T @ information @ axes
            if np.isfinite(part).all() and np.linalg.eigvalsh(part)[0] > _SINGULAR * max(np.trace(own), 1.0):
                drift = score @ axes
                tests[term.name] = chi_square_test(drift @ np.linalg.solve(part, drift), len(term.columns))
        return tests


def cox_maximum(records: Records, design: Design, ties: Ties) -> tuple[RiskSets, Maximum]:
    if not records.timed:
        raise NoAnswerError(msg("Cox's model needs the time of each failure, and some were found at inspections."))
    columns = design.white, records.lower, records.count, records.failure_count, at_risk_after(records)
    sets, start = RiskSets(*columns, ties), np.zeros(design.size)
    step = len(records.count) // ROWS_FOR_A_START
    if step > 3 and np.count_nonzero(records.failed[::step]) > 30 * design.size:
        few = RiskSets(*(None if part is None else part[..., ::step] for part in columns), ties)  # type: ignore[arg-type,call-arg]
        if (rough := maximize(few, start, 12)).is_maximum:
            start = sets.refined(rough.x, rough.curvature * (sets.deaths.sum() / few.deaths.sum()))
    found = maximum_of(sets, start)
    if not found.is_found:
        effects = abs(design.slopes @ found.theta) * design.spans * np.sqrt(design.covariance.diagonal())
        names = [name for name, effect in zip(design.names, effects, strict=True) if effect >= effects.max() / 10]
        raise NoAnswerError(
            msg(
                "the units fail in the very order of {names}, so the coefficients are infinite (monotone likelihood)."
                " Use fewer covariates, and none that follows from the life itself.",
                names=some(names, 8),
            )
        )
    return sets, found
