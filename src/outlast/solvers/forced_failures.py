"""Rare figures of a simulated module, by forced failures: how much work they get, and when they are to be trusted.

The method is in `simulation/forcing/`. Its kernel is loaded only when this module is.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from outlast._base.arrays import Floats
from outlast.model.block import Block
from outlast.model.repair import RepairPolicy
from outlast.simulation.forcing.blind_spots import overlaps_in_a_run, rarest_stop
from outlast.simulation.forcing.importance import StaticModel
from outlast.simulation.forcing.job import ForcedJob, Scores
from outlast.simulation.forcing.records import DOWN_TIME, FAILED_EXCURSIONS, FAILURES, FIRST_TIME
from outlast.simulation.plant import Layout
from outlast.simulation.tally import SampleMean
from outlast.simulation.time_scales import pace

_PILOT = 4e6
"""Work, which takes about as long as a million plain events. It tells how much more is needed."""
_LONG_RUN_AIM, _LONG_RUN_PILOTS = 0.007, 10
_TIMED_AIM, _TIMED_PILOTS = 0.02, 3
"""The standard error, as a share of the figure, at which the work stops; and the most that is spent."""
_TRUSTED_ERROR = 0.1
"""With more, a few heavy runs make the figure, and heavier ones that were missed may make it several times as large."""
_TIMES_APART, _MOST_JOBS, _MOST_TIMES = 5, 4, 20
"""One job serves times within this ratio. The many times of a curve get only one, for the latest."""
_FEWEST_STOPS = 30
"""Stops by age that are expected at the very time asked about, or together. With fewer, they may be missed unseen."""
_WARM_UP_EVENTS, _WATCH_EVENTS = 1000, 500
"""The fewest in a history. Its own events cost little, and a rare outage remembers the start for long."""
_MISSION_WARM_UP_EVENTS = 100
"""Fewer, as a history gives one set of ages to all its missions, and so many histories are needed."""


class ForcedSampler:
    """Each figure is None where forcing has no answer that can be trusted."""

    def __init__(self, block: Block, policy: RepairPolicy, seed: int = 0) -> None:
        self.layout, self._seed = Layout(block, policy, invertible=True), seed
        self._model = StaticModel(block, policy, self.layout.units)

    def _events_take(self, events: float) -> float:
        rate = pace(self.layout.units)
        return events / rate if rate > 1e-290 else 0.0

    def long_run(self, warm_up: float, sampled: int = 0) -> "ForcedLongRun":
        span = max(warm_up, self._events_take(_WATCH_EVENTS))
        warm_up = max(warm_up, self._events_take(_WARM_UP_EVENTS))
        job = self._job(span, np.zeros(0), warm_up, sampled)
        scores = _gathered(job, [DOWN_TIME, FAILURES], _LONG_RUN_AIM, _LONG_RUN_PILOTS)
        if scores and scores.runs * overlaps_in_a_run(self.layout, self._model, span) < _FEWEST_STOPS:
            scores = None
        return ForcedLongRun(scores, span)

    def at(self, times: Floats, *, warm_up: float = 0.0, **scenario: bool) -> "ForcedTimes":
        """`times` are in order. The scenario is that of a `Job`.

        What matters at one time may be a side issue at a much later one, so each order of time has its own job.
        """
        found: dict[int, tuple[Scores, int]] = {}
        places = [place for place, time in enumerate(times) if time > 0 or warm_up]
        for _ in range(_MOST_JOBS if len(times) <= _MOST_TIMES else 1):
            near = [place for place in places if times[place] >= times[places[-1]] / _TIMES_APART]
            if near and (scores := self._at_like_times(times[near], warm_up, **scenario)):
                found |= {place: (scores, FIRST_TIME + k) for k, place in enumerate(near)}
            places = places[: len(places) - len(near)]
        return ForcedTimes(found)

    def _at_like_times(self, times: Floats, warm_up: float, **scenario: bool) -> Scores | None:
        if warm_up:  # missions begin in its second half
            warm_up = 2 * max(warm_up, self._events_take(_MISSION_WARM_UP_EVENTS))
        job = self._job(float(times[-1]), times, warm_up, 0, **scenario)
        scores = _gathered(job, range(FIRST_TIME, FIRST_TIME + len(times)), _TIMED_AIM, _TIMED_PILOTS)
        if scores and not scenario and scores.runs * rarest_stop(self.layout, times[-1]) < _FEWEST_STOPS:
            return None
        return scores

    def _job(self, horizon: float, times: Floats, warm_up: float, sampled: int, **scenario: bool) -> ForcedJob:
        return ForcedJob(
            self.layout, self._model, horizon, times, warm_up=warm_up, seed=self._seed, sampled=sampled, **scenario
        )


class ForcedLongRun:
    def __init__(self, scores: Scores | None, span: float) -> None:
        self._scores, self._span = scores, span
        self.down_samples = scores.down_samples if scores else ()

    def unavailability(self, confidence: float) -> SampleMean | None:
        return _trusted(self._scores, DOWN_TIME, confidence, self._span, most=1.0)

    def frequency(self, confidence: float) -> SampleMean | None:
        return _trusted(self._scores, FAILURES, confidence, self._span)

    def first_failure_rate(self, confidence: float) -> SampleMean | None:
        """Failures that follow each other before the system is at rest again count as one."""
        return _trusted(self._scores, FAILED_EXCURSIONS, confidence, self._span)


class ForcedTimes:
    """`found` gives the places of some times their scores, and their column in those."""

    def __init__(self, found: Mapping[int, tuple[Scores, int]]) -> None:
        self._found = found

    def down(self, place: int, confidence: float) -> SampleMean | None:
        return _trusted(*self._found[place], confidence, 1.0, most=1.0) if place in self._found else None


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
