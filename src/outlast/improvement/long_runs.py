"""The long run of a plant under one choice of measures after another, with the effort that each takes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from outlast._base.errors import InputError, NoAnswerError
from outlast._base.results import SIMULATED
from outlast.improvement.effort import Effort
from outlast.improvement.measures import Choice, Measure, Measures, improved
from outlast.model.block import walk
from outlast.solvers.ctmc.periodic_solver import PeriodicCtmcSolver
from outlast.solvers.ctmc.solver import CtmcSolver
from outlast.solvers.designs import Designs, Difference, Performance
from outlast.solvers.estimate import Estimate
from outlast.solvers.protocol import Solver

SURE = 0.99
"""The confidence at which a difference counts as real. It is high because dozens of measures are tried."""
_TRIAL, _BLOCK, _TESTED = 0.5, 0.05, 0.3
"""Effort: for a trial, with each block of its model, and each tested component, more so where the intervals differ."""
_EVENT, _CHAIN, _STATE, _STANDBY_STATE, _PERIODIC_BLOCK = 1.5e-4, 2, 0.012, 0.4, 6
"""Effort: for a simulated event; for a chain, with each of its states, which take longer where members take turns; and
for each block of a chain with tests."""
_ELIMINATION, _MOST_ELIMINATED = 0.005, 4500
"""Effort to solve a chain by elimination, for its states to the power 1.5. One with more is iterated, for far less."""
_NODE, _FORCING = 0.004, 400
"""Effort: for each node of a design's diagram, and to solve a design with forced failures."""


@dataclass(frozen=True, eq=False)
class Trial:
    choice: Choice
    cost: float
    performance: Performance
    estimate: Estimate

    @property
    def down(self) -> float:
        return float(self.estimate.down)

    @property
    def is_simulated(self) -> bool:
        return SIMULATED in (self.estimate.method, self.performance.estimate.method)


class LongRuns:
    """`refused` says why a measure, taken alone, is beyond the solvers.

    Once it `forces_failures`, each design's down time comes from runs of its own, which are dearer and not paired.
    """

    def __init__(self, measures: Measures, annuity: float, effort: Effort, designs: Designs) -> None:
        self.measures, self.annuity, self.effort, self.designs = measures, annuity, effort, designs
        self.forces_failures = False
        self.refused: dict[Measure, str] = {}
        self._trials: dict[tuple[frozenset[tuple[Measure, int]], float], Trial | None] = {}
        self._solvers_counted, self._events_counted = 0, 0.0

    def force_failures(self) -> None:
        self.forces_failures = True
        self._trials.clear()

    def as_it_is(self, work: float = 1.0) -> Trial:
        key: tuple[frozenset[tuple[Measure, int]], float] = frozenset(), work
        trial = self._trials[key] = self._trials.get(key) or self._solved({}, work)
        return trial

    def tried(self, choice: Choice, work: float = 1.0) -> Trial | None:
        """None if no model can hold it, or no solver take it."""
        key = frozenset(choice.items()), (work := 1.0 if self.forces_failures else work)
        if key not in self._trials:
            self.effort.spend(0)
            try:
                self._trials[key] = self._solved(choice, work)
            except (NoAnswerError, InputError) as error:
                self._trials[key] = None
                if list(choice.values()) == [1]:
                    self.refused |= dict.fromkeys(choice, error.message)
        return self._trials[key]

    def exact(self) -> Sequence[Trial]:
        return [trial for (_, work), trial in self._trials.items() if trial and work == 1 and not trial.is_simulated]

    def _solved(self, choice: Choice, work: float) -> Trial:
        model = improved(self.measures.model, choice)
        try:
            performance = self.designs.performance(model, work)
            estimate = self.designs.as_analysed(model) if self.forces_failures else performance.estimate
            self.effort.note(_NODE * performance.nodes + _FORCING * self.forces_failures)
            return Trial(choice, self.measures.cost(choice), performance, estimate)
        finally:
            new = list(islice(self.designs.planner.solvers, self._solvers_counted, None))
            self._solvers_counted += len(new)
            intervals = [part.test_interval for part in model.components.values() if part.test_interval]
            tested = len(intervals) * (1 + min(max(intervals) / min(intervals), 100) / 8) if intervals else 0
            solving = sum(_effort_of(solver) for solver in new)
            events, self._events_counted = self.designs.events - self._events_counted, self.designs.events
            self.effort.note(_TRIAL + _BLOCK * len(model.blocks) + _TESTED * tested + solving + events * _EVENT)

    def life_cycle_cost(self, trial: Trial) -> float:
        return self.measures.purchases(trial.choice) + self.annuity * trial.performance.cost_rate

    def less_down(self, before: Trial, after: Trial) -> Difference:
        if not self.forces_failures:
            return self.designs.difference(after.performance, before.performance, "down")
        (old_low, old_high), (new_low, new_high) = _errors(before.estimate), _errors(after.estimate)
        value = before.down - after.down
        low, high = value - math.hypot(old_low, new_high), value + math.hypot(old_high, new_low)
        return Difference(value, low, high, low <= 0 <= high)

    def saving(self, before: Trial, after: Trial) -> Difference:
        """In life-cycle cost."""
        bought = self.measures.purchases(after.choice) - self.measures.purchases(before.choice)
        rates = self.designs.difference(after.performance, before.performance, "cost_rate")
        value, low, high = (self.annuity * rate - bought for rate in rates[:3])
        return Difference(value, low, high, low <= 0 <= high)


def _errors(estimate: Estimate) -> tuple[float, float]:
    """How far its unavailability may be too high, and too low."""
    better, worse = estimate.interval or (estimate, estimate)
    rounding = estimate.tolerance * estimate.down
    return estimate.down - better.down + rounding, worse.down - estimate.down + rounding


def _effort_of(solver: Solver) -> float:
    blocks = walk([solver.block])
    if isinstance(solver, PeriodicCtmcSolver):
        return _PERIODIC_BLOCK * len(blocks)
    if isinstance(solver, CtmcSolver):
        each = _STANDBY_STATE if any(block.is_dynamic for block in blocks) else _STATE
        eliminating = _ELIMINATION * solver.states**1.5 if solver.states <= _MOST_ELIMINATED else 0.0
        return _CHAIN + max(solver.states * each, eliminating)
    return 0.0
