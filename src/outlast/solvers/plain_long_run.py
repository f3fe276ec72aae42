"""The figures of the long run from plain runs, each of which was watched for one span."""

from dataclasses import dataclass, replace
from functools import cached_property, reduce
from operator import add

import numpy as np

from outlast._base.arrays import Floats
from outlast.model.repair import RepairPolicy
from outlast.simulation.down_log import DownSample
from outlast.simulation.plant import Layout
from outlast.simulation.records import DOWNTIME, FAILURES
from outlast.simulation.tally import FEW, SampleMean, Tally
from outlast.solvers.seldom_failures import SeldomFailures
from outlast.solvers.warm_up import LongRun


@dataclass(frozen=True)
class PlainLongRun:
    """Paired runs come in several `batches` of one size, and others in one."""

    batches: tuple[Tally, ...]
    span: float
    long_run: LongRun
    layout: Layout
    policy: RepairPolicy

    @cached_property
    def tally(self) -> Tally:
        return reduce(add, self.batches)

    @cached_property
    def _seldom(self) -> SeldomFailures:
        return SeldomFailures(self.layout, self.policy, self.tally.runs * self.span)

    def down(self, level: float) -> SampleMean:
        return self._with_missed(self._down_as_seen(level), 0)

    def frequency(self, level: float) -> SampleMean:
        seen = self.tally.mean(FAILURES, level, seen=self.tally.sums[FAILURES], each=1.0, per=self.span)
        return self._with_missed(seen, 1)

    def _with_missed(self, seen: SampleMean, figure: int) -> SampleMean:
        if not self._seldom:
            return seen
        mean = max(seen.mean + float(self._seldom.missed(self.tally, self.span)[figure]), 0.0)
        low = seen.low + mean - seen.mean if mean >= seen.mean else seen.low * mean / seen.mean
        return SampleMean(mean, low, seen.high + mean - seen.mean)

    def _down_as_seen(self, level: float) -> SampleMean:
        tally, span = self.tally, self.span
        touched = tally.touched[DOWNTIME]
        seen = max(tally.sums[FAILURES], tally.outages if touched == tally.runs else touched)
        each = max(span * self.long_run.fated_share, min(self.long_run.unseen_outage, span) if seen < FEW else 0.0)
        found, unseen = (tally.mean(DOWNTIME, level, seen=n, each=each, per=span, most=1.0) for n in (seen, 0))
        # A few short outages do not rule out a long one.
        return replace(found, high=max(found.high, unseen.high)) if seen < FEW else found

    def by_batch(self) -> Floats:
        """A row for the unavailability and one for the frequency."""
        span, columns = self.span, [DOWNTIME, FAILURES]
        return np.array(
            [own.sums[columns] / own.runs / span + self._seldom.missed(own, span) for own in self.batches]
        ).T

    def workload(self) -> Floats:
        return np.array([self._seldom.workload(own, self.span) for own in self.batches])

    def down_samples(self) -> tuple[DownSample, ...]:
        return self._seldom.samples(self.tally.down_samples)
