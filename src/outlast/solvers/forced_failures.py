"""Rare figures of a simulated module, by forced failures: how much work they get, and when they are to be trusted.

The method is in `simulation/forcing/`. Its kernel is loaded only when this module is.
"""

import math
from collections.abc import Sequence

import numpy as np

from outlast._base.arrays import Floats
from outlast.model.block import Block
from outlast.model.repair import RepairPolicy
from outlast.simulation.forcing.importance import StaticModel
from outlast.simulation.forcing.job import ForcedJob, Scores
from outlast.simulation.forcing.records import DOWN_TIME, FAILED_EXCURSIONS, FAILURES, FIRST_TIME
from outlast.simulation.plant import Layout
from outlast.simulation.tally import SampleMean
from outlast.simulation.time_scales import pace

_PILOT = 4e6
"""Work, which takes about as long as a million plain events. It tells how much more is needed."""
_LONG_RUN_AIM, _LONG_RUN_PILOTS = 0.007, 16
_TIMED_AIM, _TIMED_PILOTS = 0.02, 3
"""The standard error, as a share of the figure, at which the work stops; and the most that is spent."""
_TRUSTED_ERROR = 0.2
"""With more, a figure rests on fewer than 25 runs' worth of weight, and its error cannot be told either."""
_FEWEST_STOPS = 30
"""Runs in which a stop by age is expected at the very time asked about. With fewer, its share may be missed unseen."""
_WARM_UP_EVENTS, _WATCH_EVENTS = 1000, 500
"""The fewest in a history. Its own events cost little, and a rare outage remembers the start for long."""
_MISSION_WARM_UP_EVENTS = 100
"""Fewer, as a history gives one set of ages to all its missions, and so many histories are needed."""


class ForcedSampler:
    """Each figure is None where forcing has no answer that can be trusted."""

    def __init__(self, block: Block, policy: RepairPolicy, seed: int = 0) -> None:
        self._layout, self._seed = Layout(block, policy, invertible=True), seed
        self._model = StaticModel(block, policy, self._layout.units)

    def _events_take(self, events: float) -> float:
        rate = pace(self._layout.units)
        return events / rate if rate > 1e-290 else 0.0

    def long_run(self, warm_up: float) -> "ForcedLongRun":
        span = max(warm_up, self._events_take(_WATCH_EVENTS))
        job = self._job(span, np.zeros(0), max(warm_up, self._events_take(_WARM_UP_EVENTS)))
        return ForcedLongRun(_gathered(job, [DOWN_TIME, FAILURES], _LONG_RUN_AIM, _LONG_RUN_PILOTS), span)

    def at(self, times: Floats, *, warm_up: float = 0.0, **scenario: bool) -> "ForcedTimes":
        """`times` are in order. The scenario is that of a `Job`."""
        columns = [FIRST_TIME + k for k, time in enumerate(times) if time > 0 or warm_up]
        if not columns:
            return ForcedTimes(None)
        if warm_up:  # missions begin in its second half
            warm_up = 2 * max(warm_up, self._events_take(_MISSION_WARM_UP_EVENTS))
        job = self._job(float(times[-1]), times, warm_up, **scenario)
        scores = _gathered(job, columns, _TIMED_AIM, _TIMED_PILOTS)
        if scores and not scenario and scores.runs * job.rarest_stop < _FEWEST_STOPS:
            return ForcedTimes(None)
        return ForcedTimes(scores)

    def _job(self, horizon: float, times: Floats, warm_up: float, **scenario: bool) -> ForcedJob:
        return ForcedJob(self._layout, self._model, horizon, times, warm_up=warm_up, seed=self._seed, **scenario)


class ForcedLongRun:
    def __init__(self, scores: Scores | None, span: float) -> None:
        self._scores, self._span = scores, span

    def unavailability(self, confidence: float) -> SampleMean | None:
        return _trusted(self._scores, DOWN_TIME, confidence, self._span, most=1.0)

    def frequency(self, confidence: float) -> SampleMean | None:
        return _trusted(self._scores, FAILURES, confidence, self._span)

    def first_failure_rate(self, confidence: float) -> SampleMean | None:
        """Failures that follow each other before the system is at rest again count as one."""
        return _trusted(self._scores, FAILED_EXCURSIONS, confidence, self._span)


class ForcedTimes:
    def __init__(self, scores: Scores | None) -> None:
        self._scores = scores

    def down(self, place: int, confidence: float) -> SampleMean | None:
        return _trusted(self._scores, FIRST_TIME + place, confidence, 1.0, most=1.0)


def _gathered(job: ForcedJob, columns: Sequence[int], aim: float, most_pilots: int) -> Scores | None:
    """The pilot decides the rest of the work: to stop as soon as the error looks small would favour low figures."""
    pilot = job.chunk(0, _PILOT) if job.is_possible else None
    if pilot is None:
        return None
    errors = [pilot.relative_error(column) for column in columns]
    worst = max((error for error in errors if error < math.inf), default=math.inf)
    more = min((worst / aim) ** 2, most_pilots) - 1
    if more <= 0:
        return pilot
    rest = job.chunk(1, _PILOT * max(more, 1.0))
    return rest and pilot + rest


def _trusted(
    scores: Scores | None, column: int, confidence: float, per: float, most: float = math.inf
) -> SampleMean | None:
    if scores is None or scores.relative_error(column) > _TRUSTED_ERROR:
        return None
    return scores.mean(column, confidence, per=per, most=most)
