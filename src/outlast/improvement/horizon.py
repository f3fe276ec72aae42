"""Mean unavailability from time 0 to the horizon, by which the long-run gain of a measure is checked.

The long run may lie far beyond the horizon: for a part that wears out late or is never repaired, or for a cold spare
that gains only once it has taken its original's place. The mean is that of the point unavailability where this is
exact, and otherwise comes from runs with common random numbers.
"""

import math
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from outlast._base.errors import LimitError, NoAnswerError
from outlast._base.messages import msg
from outlast._base.results import NUMERICAL, SIMULATED, weakest
from outlast.improvement.long_runs import SURE, LongRuns
from outlast.improvement.measures import Choice, Measure, improved
from outlast.laws import Exponential, Fixed
from outlast.laws.deterministic import Constant
from outlast.model.component import Component, has_planned_stop, is_replaced
from outlast.model.model import Model, operated_system
from outlast.model.repair import call_out_of
from outlast.simulation.time_scales import longest_repair, pace, times_hidden
from outlast.solvers.availability import Availability
from outlast.solvers.cutting import modularised
from outlast.solvers.pairing import Pairing, half_width
from outlast.solvers.planner import Planner
from outlast.solvers.protocol import Settings

_POINTS = 127
"""Of the midpoint rule. A prime, so that they fall evenly on the phases of a test cycle."""
QUADRATURE = 0.01
"""The relative error that is allowed for that rule."""
_MOST_STATES = 2000
_BATCHES, _EVENTS, _MOST_RUNS = 16, 3e6, 20_000
"""Events are for all the batches of the plant as it is, and runs for each batch."""
_POINT, _EACH_BLOCK, _EVENT = 20, 2, 1.5e-4
"""Effort: for a curve of point unavailability, with each block of its model; and for a simulated event."""


class Mean(NamedTuple):
    """It lies from `low` to `high`."""

    value: float
    low: float
    high: float
    method: str


class _Down(NamedTuple):
    """The share of the time, and the same with each moment at its present worth. Simulated, they have one a batch."""

    share: Any
    discounted: Any
    unseen: float
    """What outages too rare for the runs to meet could add."""
    method: str


class Horizon:
    """`force` is that of interest, for each unit of time. A plan whose long run is not exact is simulated at once."""

    def __init__(self, model: Model, time: float, force: float, runs: LongRuns) -> None:
        self._model, self._time, self._runs, self._effort = model, time, runs, runs.effort
        self._times = (np.arange(_POINTS) + 0.5) * time / _POINTS
        worth = np.exp(-force * (self._times - self._times[0]))
        self._weights = worth / worth.sum()
        self._known: dict[tuple[frozenset[tuple[Measure, int]], bool], _Down] = {}

    def down(self, choice: Choice, *, discounted: bool = False) -> Mean:
        own = self._down(choice)
        return _mean(own.discounted if discounted else own.share, 0.0, own.unseen, own.method)

    def gain(self, before: Choice, after: Choice, *, discounted: bool = False) -> Mean:
        """Where only one of the two is exact, pairing both in a simulation may well tell them apart better."""

        def between(old: _Down, new: _Down) -> Mean:
            less = old.discounted - new.discounted if discounted else old.share - new.share
            return _mean(less, new.unseen, old.unseen, weakest(old.method, new.method))

        old, new = self._down(before), self._down(after)
        if old.method == new.method:
            return between(old, new)
        paired = between(self._down(before, simulate=True), self._down(after, simulate=True))
        return min(between(old, new), paired, key=lambda own: own.high - own.low)

    def _down(self, choice: Choice, *, simulate: bool = False) -> _Down:
        if (key := (frozenset(choice.items()), simulate)) not in self._known:
            self._effort.spend(0)
            model = improved(self._model, choice)
            if simulate:
                self._known[key] = self._simulated(model)
            else:
                is_exact = (trial := self._runs.tried(choice)) and not trial.is_simulated
                exact = self._integrated(model) if is_exact else None
                self._known[key] = exact or self._down(choice, simulate=True)
        return self._known[key]

    def _integrated(self, model: Model) -> _Down | None:
        """Points would miss the short stops that come at fixed times."""
        parts = model.components.values()
        if any(has_planned_stop(part) or isinstance(part.life, Fixed) for part in parts):
            return None
        self._effort.note(_POINT + _EACH_BLOCK * len(model.blocks))
        planner = Planner(Settings(max_states=_MOST_STATES, pairing=Pairing(_EVENTS)))  # so that nothing is refined
        availability = Availability(modularised(operated_system(model)), model.repair, planner, None)
        with suppress(NoAnswerError):
            if (point := availability.point(self._times)).method != SIMULATED:
                down = np.ravel(point.down)
                return _Down(float(down.mean()), float(down @ self._weights), 0.0, NUMERICAL)
        return None

    def _simulated(self, model: Model) -> _Down:
        from outlast.simulation.job import Job
        from outlast.simulation.plant import Layout
        from outlast.simulation.records import DOWNTIME

        # Only equally many runs pair off, so their number is that of the plant as it is.
        units = [block for block in self._model.blocks if not block.parts]
        runs = min(int(_EVENTS / _BATCHES / (len(units) + self._time * pace(units))), _MOST_RUNS)
        if not runs:
            raise LimitError(msg("the horizon is too long to simulate."))
        job = Job(Layout(operated_system(model), model.repair).plant, self._time, self._times, paired=True)
        tallies = [job.chunk(batch, runs) for batch in range(_BATCHES)]
        self._effort.note(_EVENT * sum(tally.events + runs * len(units) for tally in tallies))
        shares = np.array([tally.sums[DOWNTIME] for tally in tallies]) / runs / self._time
        seen = np.sum([tally.down_at for tally in tallies], axis=0)
        earliness = float(seen @ self._weights / seen.mean()) if seen.any() else 1.0
        unseen = -math.log1p(-SURE) * min(_longest_outage(model) / self._time, 1.0) / (runs * _BATCHES)
        return _Down(shares, shares * earliness, unseen, SIMULATED)


def _mean(batches: Any, below: float, above: float, method: str) -> Mean:
    value = float(np.mean(batches))
    error = QUADRATURE * abs(value) + half_width(batches, SURE)
    return Mean(value, value - error - below, value + error + above, method)


def _longest_outage(model: Model) -> float:
    """The order of the longest that a part stays failed."""

    def outage(part: Component) -> float:
        hidden = max((time for _, time in times_hidden(part)), default=0.0)
        return hidden + call_out_of(model.repair, part) + longest_repair(part)

    parts = [part for part in model.components.values() if not isinstance(part.law, Constant)]
    if any(not block.parts and not isinstance(block, Component) for block in model.blocks):
        return math.inf
    return max(map(outage, parts), default=0.0) + max((pool.lead_time for pool in model.repair.spares), default=0.0)


def settling_time(model: Model) -> float:
    """The order of the time in which a plant reaches its long run. Infinite where parts age, or take turns."""
    parts = model.components.values()
    if any(block.is_dynamic for block in model.blocks) or any(
        is_replaced(part) or part.first_test or not isinstance(part.law, Exponential | Constant) for part in parts
    ):
        return math.inf
    return _longest_outage(model) * (len(parts) if model.repair.crews or model.repair.spares else 1)
