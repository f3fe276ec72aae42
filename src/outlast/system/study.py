"""What the steps of an analysis share."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import LimitError
from outlast._base.results import Figures
from outlast.logic.cutsets import MinimalSets
from outlast.markov.composition import MAX_STATES
from outlast.model.arrangements import Gate
from outlast.model.block import Block, walk
from outlast.model.labels import labels
from outlast.model.mission import depends_on_time
from outlast.model.model import Model, expanded_system, operated_system
from outlast.model.structure import is_unit, top_level
from outlast.solvers.cutting import modularised
from outlast.solvers.estimate import Estimate
from outlast.solvers.planner import Planner
from outlast.solvers.protocol import Settings
from outlast.solvers.system_law import SystemLaw

if TYPE_CHECKING:
    from outlast.solvers.availability import Availability

Topic: TypeAlias = Literal["reliability", "mttf", "availability", "importance", "cut-sets", "path-sets"]
MOST_GATES = 40
_POINTS_WITH_REPAIR = 161


@dataclass
class Study:
    """Each step reads the question from here, and adds its answers to `figures`."""

    model: Model
    times: Floats
    wanted: frozenset[Topic]
    confidence: float
    max_nodes: int
    max_states: int = MAX_STATES
    curves: bool = False
    figures: Figures = field(default_factory=Figures)
    with_records: set[str] = field(default_factory=set)
    """The figures whose bounds allow for the limits of fitted records."""
    _law: SystemLaw | None = None
    _sets: dict[bool, MinimalSets | LimitError] = field(default_factory=dict)

    @cached_property
    def planner(self) -> Planner:
        plotted = self.plotted_with_repair.tolist() if self.curves else ()
        settings = Settings(self.max_nodes, self.max_states, self.confidence, plotted=plotted, warn=self.figures.warn)
        planner = Planner(settings)
        planner.plan.call_whole(self.system)
        return planner

    @property
    def plotted_with_repair(self) -> Floats:
        """The times of that curve. They are closest at the start, where it rises."""
        return np.unique([*self.times, *self.times.max() * np.linspace(0, 1, _POINTS_WITH_REPAIR) ** 1.5])

    @cached_property
    def system(self) -> Block:
        return modularised(expanded_system(self.model))

    @property
    def law(self) -> SystemLaw:
        """The system without repair. Its further roots are `blocks`."""
        if self._law is None:
            self._law = self.planner.system_law(self.system, self.blocks if "reliability" in self.wanted else ())
            self._law.time_unit = self.model.time_unit
            self.planner.record_joining(self._law)
        return self._law

    @cached_property
    def operated(self) -> Block:
        return operated_system(self.model)

    @cached_property
    def repaired_system(self) -> Block:
        system = self.operated
        system = self.system if system is expanded_system(self.model) else modularised(system)
        self.planner.plan.call_whole(system)
        return system

    @cached_property
    def availability(self) -> "Availability":
        from outlast.solvers.availability import Availability

        return Availability(self.repaired_system, self.model.repair, self.planner, self._law)

    @cached_property
    def long_run(self) -> Estimate:
        return self.availability.long_run()

    @cached_property
    def blocks(self) -> list[Block]:
        """The blocks that get figures of their own: those at the top, then the named ones below.

        The gates of a large fault tree do not: keeping them would stop the rewriting that makes it solvable.
        """
        if sum(isinstance(block, Gate) for block in self.model.blocks) > MOST_GATES:
            return []
        inner = (
            walk([self.system], lambda block: not is_unit(block))
            if any(b.name and b.parts for b in self.model.blocks)
            else ()
        )
        named = [block for block in inner if block.name and block.parts and block is not self.system]
        return list(dict.fromkeys([*top_level(self.system), *named]))

    def minimal_sets(self, paths: bool = False) -> MinimalSets:
        """Worked out once, or found once to be over budget."""
        if paths not in self._sets:
            law = self.law
            try:
                self._sets[paths] = MinimalSets(
                    law.diagram, dual=paths, rising=law.structure.coherent, max_nodes=self.max_nodes
                )
            except LimitError as error:
                self._sets[paths] = error
        if isinstance(found := self._sets[paths], LimitError):
            raise found
        return found

    @cached_property
    def depends_on_time(self) -> bool:
        return depends_on_time(self.model)

    @cached_property
    def labels(self) -> dict[Block, str]:
        return labels(dict.fromkeys([*self.blocks, *self.law.structure.units]))
