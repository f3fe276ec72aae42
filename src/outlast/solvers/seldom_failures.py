"""Parts in series that fail too seldom for a simulation of the long run to meet their outages.

One long outage in a century can outweigh all the short ones that the runs do see. How long such a part is out is known
beforehand, so what the runs saw of it is replaced by that: a control variate.
"""

import math
from typing import NamedTuple

import numpy as np

from outlast._base.arrays import Floats
from outlast.laws.deterministic import Constant
from outlast.model.arrangements import Series
from outlast.model.block import Block
from outlast.model.component import Component, is_replaced, law_when_new
from outlast.model.detection import can_hide
from outlast.model.repair import RepairPolicy, call_out_of
from outlast.simulation import records as r
from outlast.simulation.down_log import DownSample
from outlast.simulation.plant import Layout
from outlast.simulation.tally import FEW, Tally
from outlast.solvers.cutting import members


class _Part(NamedTuple):
    """Its number in the layout, and its means."""

    number: int
    rate: float
    call_out: float
    repair: float


class SeldomFailures:
    """Of the parts that are expected to fail only a few times in an `exposure`: the time that all the runs watched."""

    def __init__(self, layout: Layout, policy: RepairPolicy, exposure: float) -> None:
        in_series, self._exposure, self._parts = set(members(layout.system, Series)), exposure, list[_Part]()
        self._rests = policy.while_down == "stop"
        for number, unit in enumerate(layout.units):
            if unit in in_series and _simply_renewed(unit):
                assert isinstance(unit, Component)
                assert unit.repair_law is not None
                call_out, repair = call_out_of(policy, unit), unit.repair_law.mean
                cycle = law_when_new(unit).mean + (0.0 if self._rests else call_out + repair)
                if exposure / FEW < cycle < math.inf and repair < math.inf:
                    self._parts.append(_Part(number, 1 / cycle, call_out, repair))

    def __bool__(self) -> bool:
        return bool(self._parts)

    def workload(self, tally: Tally, span: float) -> Floats:
        """For each unit of time, with what is expected of these parts in place of what was seen."""
        workload = tally.workload / tally.runs / span
        running = 1 - self._rests * tally.sums[r.DOWNTIME] / tally.runs / span
        for number, rate, _, repair in self._parts:
            workload[[r.REPAIRS, r.CREW_TIME], number] = rate * running, rate * running * repair
        return workload

    def missed(self, tally: Tally, span: float) -> Floats:
        """What is to be added to the unavailability and to the frequency. They count only while the rest is up."""
        repairs, *_, repairing = self.workload(tally, span) - tally.workload / tally.runs / span
        seen = sum(tally.by_part[-1, part.number] for part in self._parts)
        up = 1.0 if self._rests else 1 - (tally.sums[r.DOWNTIME] - seen) / tally.runs / span
        down = sum(repairing[part.number] + repairs[part.number] * part.call_out for part in self._parts)
        return np.asarray(up * np.array([down, sum(repairs[part.number] for part in self._parts)], float))

    def samples(self, samples: tuple[DownSample, ...]) -> tuple[DownSample, ...]:
        """With the expected outages of these parts in place of any that were seen."""
        if not self._parts:
            return samples
        numbers, rates, call_outs, repairs = map(np.array, zip(*self._parts, strict=True))
        kept = []
        for sample in samples:
            weights, begun = sample.weights.copy(), sample.begun.copy()
            is_theirs = np.isin(sample.places, numbers) & np.isin(sample.statuses, (r.CALLED, r.REPAIRING))
            weights[sample.rows[is_theirs]], begun[numbers] = 0.0, 0.0
            kept.append(sample._replace(weights=weights, begun=begun))
        begun = np.bincount(numbers, self._exposure * rates, len(samples[0].begun)).astype(float)
        weights = self._exposure * np.append(rates * call_outs, rates * repairs)
        statuses = np.repeat([r.CALLED, r.REPAIRING], len(numbers))
        return *kept, DownSample(weights, np.arange(len(weights)), np.tile(numbers, 2), statuses, begun)


def _simply_renewed(unit: Block) -> bool:
    """Whether each failure is seen and felt at once, and its repair alone makes it new."""
    if type(unit) is not Component or unit.repair_law is None or isinstance(unit.law, Constant):
        return False
    return not (is_replaced(unit) or can_hide(unit) or unit.reserve) and unit.restoration in (None, 1)
