"""The figures of the long run from plain runs, each of which was watched for one span."""

from dataclasses import dataclass, replace
from functools import cached_property, reduce
from operator import add

import numpy as np

from outlast._base.arrays import Floats
from outlast.simulation.records import DOWNTIME, FAILURES
from outlast.simulation.tally import FEW, SampleMean, Tally
from outlast.solvers.warm_up import LongRun


@dataclass(frozen=True)
class PlainLongRun:
    """Paired runs come in several `batches` of one size, and others in one."""

    batches: tuple[Tally, ...]
    span: float
    long_run: LongRun

    @cached_property
    def tally(self) -> Tally:
        return reduce(add, self.batches)

    def down(self, level: float) -> SampleMean:
        tally, span = self.tally, self.span
        touched = tally.touched[DOWNTIME]
        seen = max(tally.sums[FAILURES], tally.outages if touched == tally.runs else touched)
        each = max(span * self.long_run.fated_share, min(self.long_run.unseen_outage, span) if seen < FEW else 0.0)
        found, unseen = (tally.mean(DOWNTIME, level, seen=n, each=each, per=span, most=1.0) for n in (seen, 0))
        # A few short outages do not rule out a long one.
        return replace(found, high=max(found.high, unseen.high)) if seen < FEW else found

    def frequency(self, level: float) -> SampleMean:
        return self.tally.mean(FAILURES, level, seen=self.tally.sums[FAILURES], each=1.0, per=self.span)

    def by_batch(self) -> Floats:
        """A row for the unavailability and one for the frequency."""
        return np.array([own.sums[[DOWNTIME, FAILURES]] / own.runs / self.span for own in self.batches]).T
