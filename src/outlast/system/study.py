"""What the steps of an analysis share."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, TypeAlias

from outlast._base.arrays import Floats
from outlast._base.errors import LimitError
from outlast._base.results import Figures
from outlast.logic.cutsets import MinimalSets
from outlast.markov.composition import MAX_STATES
from outlast.model.arrangements import Gate
from outlast.model.block import Block, walk
from outlast.model.labels import labels
from outlast.model.mission import depends_on_time
from outlast.model.model import Model
from outlast.model.structure import is_unit, top_level
from outlast.system.law import SystemLaw, UnitLaws

Topic: TypeAlias = Literal["reliability", "mttf", "availability", "importance", "cut-sets", "path-sets"]
_MOST_GATES = 40


@dataclass
class Study:
    """Each step reads the question from here, and adds its answers to `figures`."""

    model: Model
    times: Floats
    wanted: frozenset[Topic]
    confidence: float
    max_nodes: int
    max_states: int = MAX_STATES
    figures: Figures = field(default_factory=Figures)
    laws: UnitLaws = field(default_factory=UnitLaws)
    repaired: Callable[[Floats], tuple[Floats, Floats]] | None = None
    """The point unavailability and availability at any times, once the figures with repair are in."""
    _sets: dict[bool, MinimalSets | LimitError] = field(default_factory=dict)

    @cached_property
    def system(self) -> Block:
        return self.model._expanded

    @cached_property
    def law(self) -> SystemLaw:
        """The system without repair. Its further roots are `blocks`."""
        law = SystemLaw(self.system, self.blocks if "reliability" in self.wanted else (), self.laws, self.max_nodes)
        law.time_unit = self.model.time_unit
        return law

    @cached_property
    def blocks(self) -> list[Block]:
        """The blocks that get figures of their own: those at the top, then the named ones below.

        The gates of a large fault tree do not: keeping them would stop the rewriting that makes it solvable.
        """
        if sum(isinstance(block, Gate) for block in self.model.blocks) > _MOST_GATES:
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
