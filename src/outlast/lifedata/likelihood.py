"""The log-likelihood of a sample under a family, as a function of the coordinates that are not held fixed."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import InputError
from outlast.laws import Law
from outlast.lifedata.accelerated_life import Accelerated
from outlast.lifedata.autodiff import Jet, exp, log, variables
from outlast.lifedata.families import Family, Normal, Theta, Weibull
from outlast.lifedata.sample import CHUNK, MANY_ROWS, Rows, Sample


@dataclass(frozen=True, eq=False)
class Likelihood:
    """`held` gives the fixed coordinates by position. A `condensed` likelihood is of the condensed sample."""

    family: Family
    sample: Sample
    held: Mapping[int, float] = field(default_factory=dict)
    condensed: bool = False

    @cached_property
    def free(self) -> list[int]:
        return [i for i in range(len(self.family.parameters)) if i not in self.held]

    @cached_property
    def quick(self) -> "Likelihood":
        """This, or for many rows nearly the same function at much less cost."""
        few = len(self.sample.records.count) <= MANY_ROWS
        return self if few or self.condensed or self._by_sums else Likelihood(self.family, self.sample, self.held, True)

    def coordinates(self, x: Floats) -> Floats:
        if not self.held:
            return x
        full = np.empty(len(self.family.parameters))
        full[self.free], full[list(self.held)] = x, list(self.held.values())
        return full

    def theta(self, x: Floats) -> list[Jet]:
        return variables(self.coordinates(x), self.free)

    def law(self, x: Floats) -> Law:
        return self.family.law(self.coordinates(x).tolist(), self.sample.unit)

    def __call__(self, x: Floats) -> Jet:
        if self._by_sums:
            return self._weibull(*self.coordinates(x))
        return self.at(self.theta(x))

    def at(self, theta: list[Jet]) -> Jet:
        """At all the family's coordinates, each of which may be a column of values."""
        family = self.family
        exact, running, between, entered, windows = self.sample.condensed if self.condensed else self.sample.kinds
        total = theta[0] * 0.0 - float(exact.units.sum()) * math.log(self.sample.unit)
        for rows in _chunks(exact):
            total += family.log_density(theta, rows.t, rows.marks).total(rows.units)
        for rows in _chunks(running):
            total += family.log_reliability(theta, rows.t, rows.marks).total(rows.units)
        for rows in _chunks(between):
            total += family.log_between(theta, rows).total(rows.units)
        for rows in _chunks(entered):
            total -= family.log_reliability(theta, rows.t, rows.marks).total(rows.units)
        for rows in _chunks(windows):
            total -= family.log_within(theta, rows).total(rows.units)
        return total

    @cached_property
    def _by_sums(self) -> tuple[float, float] | None:
        """For the commonest job, a Weibull law on failures and suspensions: the failures' number and sum of logs."""
        records = self.sample.records
        if type(self.family) is not Weibull or not records.timed or records.truncated:
            return None
        y, _, failures = self.sample.logs
        return records.failures, float(failures @ y)

    def _weibull(self, log_scale: float, log_shape: float) -> Jet:
        """The same function, from three sums over the rows."""
        assert self._by_sums
        (failures, logs), (y, count, _), shape = self._by_sums, self.sample.logs, np.exp(log_shape)
        s0 = s1 = s2 = 0.0
        for start in range(0, len(y), CHUNK):
            z = (y[start : start + CHUNK] - log_scale) * shape
            terms = np.exp(z) * count[start : start + CHUNK]
            s0, s1, s2 = s0 + terms.sum(), s1 + terms @ z, s2 + (terms * z) @ z
        scores = shape * (logs - failures * log_scale)
        value = failures * (log_shape - math.log(self.sample.unit)) + scores - logs - s0
        mixed = shape * (s0 + s1 - failures)
        slope = np.array([[shape * (s0 - failures)], [failures + scores - s1]])
        curve = np.array([[[-shape * shape * s0], [mixed]], [[mixed], [scores - s1 - s2]]])
        if self.held:
            slope, curve = slope[self.free], curve[self.free][:, self.free]
        return Jet(np.array([value]), slope, curve)

    def coordinate(self, index: int, x: Floats) -> Jet:
        return self.theta(x)[index]

    def log_risk(self, t: Floats, x: Floats) -> Jet:
        """The log cumulative hazard at some times: the scale on which a reliability's bounds stay in range."""
        return log(-self.family.log_reliability(self.theta(x), t / self.sample.unit))

    @property
    def lives_in_logs(self) -> bool:
        return type(self.family) is not Normal

    @property
    def mean_in_logs(self) -> bool:
        return type(self.family.base if isinstance(self.family, Accelerated) else self.family) is not Normal

    def mean(self, x: Floats) -> Jet:
        return self.mean_at(self.theta(x))

    def mean_at(self, theta: Theta) -> Jet:
        """The mean life in the sample's unit, or its log."""
        return self.family.log_mean(theta) if self.mean_in_logs else theta[0]

    def life(self, percent: float, x: Floats) -> Jet:
        """A gamma-percent life in the sample's unit, or its log. Each chord step from the root adds a derivative."""
        theta = self.theta(x)
        try:
            t = np.array([self.law(x).percent_life(percent) / self.sample.unit])
        except InputError:
            t = np.array([math.nan])
        root = np.log(t) if self.lives_in_logs else t
        y, level = theta[0] * 0.0 + root, self.family.log_reliability(theta, t).value
        slope = np.exp(self.family.log_density(theta, t).value - level) * (t if self.lives_in_logs else 1)
        for _ in range(2):
            y += (self.family.log_reliability(theta, exp(y) if self.lives_in_logs else y) - level) * (1 / slope)
        return Jet(root, y.slope, y.curve)


def _chunks(rows: Rows) -> Iterator[Rows]:
    for start in range(0, len(rows.t), CHUNK):
        yield rows if len(rows.t) <= CHUNK else rows.part(slice(start, start + CHUNK))
