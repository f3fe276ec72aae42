"""Accelerated failure time regression: the log of the scale is linear in the covariates, with one shape for all.

A unit's standard score, z = shape (ln t - ln scale), is then a linear form in theta, and without late entry the
log-likelihood is concave in it. Its derivatives are sums over the rows, written out here: `accelerated_life` finds the
same estimates for any law by automatic differentiation, but at a cost too high for many covariates and rows.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from outlast._base.arrays import Floats, Ints, dot, log_complement
from outlast._base.errors import NoAnswerError
from outlast._base.messages import msg
from outlast.laws.catalogue import law_title
from outlast.lifedata.autodiff import Jet
from outlast.lifedata.estimation import zero_failure
from outlast.lifedata.newton import maximize
from outlast.lifedata.records import Records
from outlast.lifedata.regression.design import Design
from outlast.lifedata.regression.log_laws import LOG_LAWS, Derivatives, LogLaw
from outlast.lifedata.regression.maximum import Maximum, jet_of, maximum_of
from outlast.lifedata.regression.products import combined, pieces, row_sums

_THIN = 1e-6
"""An interval narrower than this share of its end counts by the density at its middle, where a difference would not
keep its digits."""
_SURE_TO_FAIL = 300.0
"""A score beyond which every law's reliability is lost in rounding, and below which none overflows."""
_LEAST_SCATTER = 1e-9
"""Of log times about their line. Less is rounding."""
ROWS_FOR_A_START = 4000
"""With several times as many rows, the search starts from the maximum for about so many, spread evenly."""


class _Rows(NamedTuple):
    """`forms` has a column for each row, whose product with theta is its z. `widths` are of intervals, in log time."""

    forms: Floats
    units: Floats
    widths: Floats | None = None

    def part(self, which: slice) -> "_Rows":
        return _Rows(*(None if one is None else np.ascontiguousarray(one[..., which]) for one in self))  # type: ignore[arg-type]


class _Kinds(NamedTuple):
    """An interval's form is that of its upper end, and its width is infinite if it begins at 0."""

    exact: _Rows
    running: _Rows
    between: _Rows
    entered: _Rows


class LogLives:
    """Records and their design, as every law takes them.

    Theta weighs 1, the white covariates, and last the log time: less its least-squares line, and over its scatter.
    """

    def __init__(self, records: Records, design: Design) -> None:
        if not records.first_failure:
            raise NoAnswerError(zero_failure(records))
        self.records, self.design = records, design
        times = records.times
        logs = np.log(times if times.all() else np.where(times > 0, times, records.typical))
        self._mean = float(logs.mean())
        self._trend = row_sums(design.white, logs) / len(logs)
        self._line = combined(self._trend, design.white) + self._mean
        residuals = logs - self._line
        scatter = math.sqrt(dot(residuals, residuals) / len(logs))
        self._scatter = scatter if scatter > _LEAST_SCATTER else 1.0
        exact = records.exact
        if not records.timed:
            exact = records.failed & (records.upper - records.lower <= _THIN * records.upper)
        between = records.failed & ~exact
        with np.errstate(divide="ignore"):
            widths = np.log(records.upper[between] / records.lower[between]) / self._scatter
        entered = np.zeros(len(times), bool) if records.entry is None else records.entry > 0
        self._places = [np.flatnonzero(kind) for kind in (exact, ~records.failed & (times > 0), between, entered)]
        self.kinds = _Kinds(
            self._rows(self._places[0], residuals.take(self._places[0], mode="clip")),
            self._rows(self._places[1], residuals.take(self._places[1], mode="clip")),
            self._rows_at(self._places[2], records.upper)._replace(widths=widths),
            self._rows_at(self._places[3], times if records.entry is None else records.entry),
        )
        # What turns the densities of scores into those of times.
        self._constant = -dot(records.count * exact, logs) - float(self.kinds.exact.units.sum()) * math.log(
            self._scatter
        )
        if (thin := exact & ~records.exact).any():
            self._constant += float(records.count[thin] @ np.log(records.upper[thin] - records.lower[thin]))

    def _rows_at(self, rows: Ints, times: Floats) -> _Rows:
        return self._rows(rows, np.log(times[rows]) - self._line[rows])

    def _rows(self, rows: Ints, residuals: Floats) -> _Rows:
        forms = np.empty((self.design.size + 2, len(rows)))
        forms[0] = 1.0
        self.design.white.take(rows, axis=1, out=forms[1:-1], mode="clip")
        np.multiply(residuals, 1 / self._scatter, out=forms[-1])
        return _Rows(forms, self.records.count.take(rows, mode="clip"))

    @cached_property
    def shape_form(self) -> Floats:
        """The linear form of theta that is the shape, or 1 / sigma."""
        return np.append(np.zeros(self.design.size + 1), 1 / self._scatter)

    def location_form(self, values: Floats) -> Floats:
        """The one that is shape times ln scale, at these values of the covariates' columns."""
        white = self.design.white_at(values)
        return np.array([-1.0, *-white, (self._mean + self._trend @ white) / self._scatter])

    @cached_property
    def slope_forms(self) -> Floats:
        """Those that are shape times each coefficient."""
        slopes = self.design.slopes
        return np.column_stack([np.zeros(len(slopes)), -slopes, slopes @ self._trend / self._scatter])

    def maximum(self, name: str, shape: float | None = None) -> Maximum:
        """For the law of this name, with a known `shape` if one is given."""
        law, free = LOG_LAWS[name], None if shape is None else -1
        start = self._start(law, shape)
        step = len(self.records.count) // ROWS_FOR_A_START
        if step > 3 and shape is None:
            few = _Kinds(*(rows.part(slice(None, None, step)) for rows in self.kinds))
            rough = maximize(partial(_log_likelihood, law, few, 0.0), start, 12)
            if rough.is_maximum and len(few.exact.units) + len(few.between.units) > 30 * len(start):
                start = rough.x
        found = maximum_of(partial(_log_likelihood, law, self.kinds, self._constant), start, free)
        if not found.is_found or not found.is_finite(self.shape_form):
            raise NoAnswerError(
                msg(
                    "the likelihood of the {law} law keeps rising towards the edge of its parameters' range, so it has"
                    " no finite estimate. {remedy}",
                    law=law_title(name), remedy=msg("It needs more failures than coefficients, with some scatter."),
                )
            )  # fmt: skip
        return found

    def row_scores(self, law: LogLaw, theta: Floats) -> Floats:
        """For a unit of each row, the slopes of its log-likelihood: in z, and in ln shape with the scale held."""
        scores = np.zeros((2, len(self.records.count)))
        (exact, running, between, entered), (shift, stretch) = self._places, scores
        z = combined(theta, self.kinds.exact.forms)
        slope = law.log_density(z)[1]
        shift[exact], stretch[exact] = slope, 1 + z * slope
        z = combined(theta, self.kinds.running.forms)
        slope = law.log_reliability(z)[1]
        shift[running], stretch[running] = slope, z * slope
        ends = _Ends.of(law, self.kinds.between, theta)
        shift[between] = ends.at_upper - ends.at_lower
        stretch[between] = ends.upper * ends.at_upper - ends.lower * ends.at_lower
        z = combined(theta, self.kinds.entered.forms)
        slope = law.log_reliability(z)[1]
        shift[entered] -= slope
        stretch[entered] -= z * slope
        return scores

    def _start(self, law: LogLaw, shape: float | None) -> Floats:
        """The least-squares line, moved so that a Weibull law would expect as many failures as there were."""
        rows = [kind for kind in self.kinds[:3] if len(kind.units)]
        highest = max(float(kind.forms[-1].max()) for kind in rows)
        pace = law.sd / max(1.0, highest / 5) if shape is None else shape * self._scatter
        total = sum(dot(kind.units, np.exp(pace * (kind.forms[-1] - highest))) for kind in rows)
        level = math.log(self.records.failures / total) - pace * highest
        return np.array([level, *np.zeros(self.design.size), pace])


class _Ends(NamedTuple):
    """Of intervals. `value` is the log of R(lower) - R(upper), and `at_lower` and `at_upper` are densities over that.

    The slopes are those of the log density. An interval that begins at 0 has no width, and nothing at its lower end.
    """

    widths: Floats
    lower: Floats
    upper: Floats
    value: Floats
    at_lower: Floats
    at_upper: Floats
    lower_slope: Floats
    upper_slope: Floats

    @classmethod
    def of(cls, law: LogLaw, rows: _Rows, theta: Floats) -> "_Ends":
        assert rows.widths is not None
        from_new = rows.widths == np.inf
        widths = np.where(from_new, 0.0, rows.widths)
        upper = combined(theta, rows.forms)
        lower, upper = upper - theta[-1] * widths, np.minimum(upper, _SURE_TO_FAIL)
        before = np.where(from_new, 0.0, law.log_reliability(lower)[0])
        value = before + log_complement(law.log_reliability(upper)[0] - before)
        (low, low_slope, _), (high, high_slope, _) = law.log_density(lower), law.log_density(upper)
        at_lower, at_upper = np.where(from_new, 0.0, np.exp(low - value)), np.exp(high - value)
        return cls(widths, lower, upper, value, at_lower, at_upper, np.where(from_new, 0.0, low_slope), high_slope)


@dataclass
class _Sums:
    theta: Floats
    value: float
    slope: Floats
    curve: Floats

    def add(self, term: Callable[[Floats], Derivatives], rows: _Rows, sign: float = 1.0) -> None:
        for part in pieces(len(rows.units)):
            forms, count = rows.forms[:, part], rows.units[part]
            value, first, second = term(self.theta @ forms)
            self.value += sign * float(count @ value)
            self.slope += sign * (forms @ (count * first))
            self.curve += sign * ((forms * (count * second)) @ forms.T)

    def add_intervals(self, law: LogLaw, rows: _Rows) -> None:
        """The lower end's form differs from the upper's only in the log time."""
        forms, count = rows.forms, rows.units
        widths, _, _, value, at_lower, at_upper, low_slope, high_slope = _Ends.of(law, rows, self.theta)
        slopes = forms * (at_upper - at_lower)
        slopes[-1] += at_lower * widths
        bend = count * at_lower * low_slope
        mixed = forms @ (bend * widths)
        self.value += float(count @ value)
        self.slope += slopes @ count
        self.curve += (forms * (count * at_upper * high_slope - bend)) @ forms.T - (slopes * count) @ slopes.T
        self.curve[-1] += mixed
        self.curve[:, -1] += mixed
        self.curve[-1, -1] -= bend @ (widths * widths)


def _log_likelihood(law: LogLaw, kinds: _Kinds, constant: float, theta: Floats) -> Jet:
    pace, failures = theta[-1], float(kinds.exact.units.sum())
    sums = _Sums(theta, constant, np.zeros(len(theta)), np.zeros((len(theta), len(theta))))
    if not pace > 0:
        return jet_of(math.nan, sums.slope, sums.curve)
    sums.add(law.log_density, kinds.exact)
    sums.add(law.log_reliability, kinds.running)
    sums.add(law.log_reliability, kinds.entered, sign=-1.0)
    for part in pieces(len(kinds.between.units)):
        sums.add_intervals(law, kinds.between.part(part))
    sums.slope[-1] += failures / pace
    sums.curve[-1, -1] -= failures / pace / pace
    return jet_of(sums.value + failures * math.log(pace), sums.slope, sums.curve)
