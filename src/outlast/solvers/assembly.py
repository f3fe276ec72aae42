"""A system's long run before it is summed up: the estimate of each of its units, and the diagram that joins them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from outlast._base.arrays import Floats, Ints
from outlast._base.errors import LimitError
from outlast.logic.diagram import Chances, Diagram
from outlast.model.block import Block
from outlast.solvers.estimate import Estimate
from outlast.solvers.modules import Module
from outlast.solvers.planner import Planner, Solved
from outlast.solvers.protocol import SIMULATION, Question, Solver

A = TypeVar("A")
_MOST_CELLS = 1_000_000
"""Modules times columns, in one pass through the diagram."""


@dataclass(frozen=True)
class Assembly:
    """`units` are the variables of the diagram. `rows` gives each the number of its module, among all that are solved.

    The `weights` average over the `phases` of the test calendar.
    """

    system: Block
    units: Sequence[Block]
    is_coherent: bool
    diagram: Diagram
    solved: Sequence[Solved[Estimate]]
    rows: Ints
    phases: Floats
    weights: Floats
    planner: Planner

    @cached_property
    def modules(self) -> list[Module]:
        return [module for own in self.solved for module in own.modules]

    @cached_property
    def table(self) -> Floats:
        """Down, up and frequency, for each unit and phase."""
        shapes = [(3, len(own.modules), 1, len(self.phases)) for own in self.solved]
        tables = [np.broadcast_to(own.answer.table, shape) for own, shape in zip(self.solved, shapes, strict=True)]
        return np.concatenate(tables, axis=1)[:, self.rows, 0]

    def asked(self, ask: Callable[[Solver], Sequence[A]]) -> Iterator[tuple[A, bool]]:
        """What its solver tells of each module, or else the simulator; and whether that was simulated."""
        for own in self.solved:
            try:
                answers = ask(self.planner.solver_of(own))
                yield from ((answer, own.solver.name == SIMULATION) for answer in answers)
            except LimitError:
                yield from ((ask(self._simulator_of(module))[0], True) for module in own.modules)

    def _simulator_of(self, module: Module) -> Solver:
        """In place of a chain, whose outages may be far too rare for plain runs."""
        if self.planner.settings.pairing:
            return self.planner.simulator_of(module)
        simulator = self.planner.refining(module, Question.LONG_RUN)
        simulator.long_run(self.phases)
        return simulator

    def batches(self, centre: Estimate) -> Floats | None:
        """The system's down and frequency as each batch of paired runs has them, to first order about the `centre`."""
        estimates = [own.answer for own in self.solved]
        counts = {own.batches.shape[1] for own in estimates if own.batches is not None}
        if not counts:
            return None
        (count,) = counts
        nudged = [own if own.batches is None else _nudged(own, own.batches, count) for own in estimates]
        found = joined(self.diagram, nudged, self.rows, count, self.weights).table[::2].reshape(2, count)
        middle = centre.table[::2].reshape(2, 1)
        return np.asarray(middle + count * (found - middle))


def _nudged(centre: Estimate, batches: Floats, count: int) -> Estimate:
    middle = centre.table[::2].reshape(2, 1)
    down, frequency = middle + (batches - middle) / count
    return Estimate.of(down, 1 - down, frequency)


def joined(diagram: Diagram, estimates: Sequence[Estimate], rows: Ints, times: int, weights: Floats) -> Estimate:
    """The system's values, averaged over the phases. A module's failures count as far as it is critical.

    `rows` gives each variable of the diagram its row among those of all the estimates.
    """
    tables = [np.broadcast_to(own.table, (3, len(own.down), times, len(weights))) for own in estimates]
    columns = times * len(weights)
    width = max(1, _MOST_CELLS // sum(len(own.down) for own in estimates))
    found = []
    for start in range(0, columns, width):
        time, phase = np.divmod(np.arange(start, min(start + width, columns)), len(weights))
        down, up, frequency = np.concatenate([table[:, :, time, phase] for table in tables], axis=1)
        given = Chances(down, up, frequency if frequency.any() else None)
        true, false, slope = diagram.evaluate(given, rows, slice(1))
        found.append(np.vstack([true, false, 0 * true if slope is None else abs(slope)]))
    return Estimate(*(np.hstack(found).reshape(3, times, -1) @ weights)[:, None, :, None])
