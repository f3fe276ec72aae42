"""A system whose elements each have an age of their own."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from outlast._base.arrays import Floats
from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.laws.traits import is_life
from outlast.logic.diagram import Chances
from outlast.model.arrangements import Series, in_series
from outlast.model.block import Block, place_of, walk
from outlast.model.common_cause import in_effect, is_member
from outlast.model.component import Component, is_perfect
from outlast.model.expansion import expanded
from outlast.model.labels import labels
from outlast.model.model import Model
from outlast.model.structure import is_unit
from outlast.solvers.cutting import modularised
from outlast.solvers.planner import Planner


class Elements:
    """What is renewed as one: a component or a dynamic module, such as a standby block or a state graph.

    `owners[v]` lists the elements that variable v of the diagram belongs to: several, for a common cause.
    """

    def __init__(self, model: Model, planner: Planner) -> None:
        system = modularised(model.system)
        blocks = walk([system], lambda block: not is_unit(block))
        self.blocks = [block for block in blocks if is_unit(block)]
        groups = in_effect(model.common_cause, model.components.values())
        for part in walk(part for block in self.blocks for part in block.parts):
            if any(is_member(part, group) for group in groups):
                raise InputError(
                    msg(
                        '"{name}" has a common cause and is in a block that is renewed whole, so it has no age of its'
                        " own. Take it out of the group, or use simulate with replace_every.",
                        name=part.name,
                    ),
                    place_of(part),
                )
        self.system = planner.system_law(expanded(system, groups) if groups else system)
        planner.plan.call_whole(self.system.system)
        planner.record_joining(self.system)
        if not is_life(self.system):
            raise InputError(
                msg("the system can recover by itself, so its parts have no age to renew. Use simulate for its upkeep.")
            )
        self.laws = [planner.life(block) for block in self.blocks]
        self.names = list(labels(self.blocks).values())
        self.in_series = all(is_unit(block) or in_series(block) for block in blocks)
        number = {block: i for i, block in enumerate(self.blocks)}
        by_name = {block.name: i for block, i in number.items() if block.name}
        owners: dict[Block, list[int]] = {unit: [] for unit in self.system.structure.units}
        for block in self.system.structure.literal:
            if block in number:
                owners[block].append(number[block])
            elif isinstance(block, Series) and block.name in by_name:
                for event in block.of:
                    owners[event].append(by_name[block.name])
        self.owners = list(owners.values())
        self._first = np.array([owner[0] for owner in self.owners])
        self._shared = [(variable, owner) for variable, owner in enumerate(self.owners) if len(owner) > 1]

    def components(self, element: int) -> list[str]:
        """The names of what a renewal of an element uses up."""
        inside = walk([self.blocks[element]])
        parts = [part.name for part in inside if isinstance(part, Component) and not is_perfect(part)]
        return parts or [self.names[element]]

    def chances(self, ages: Floats) -> tuple[Floats, Floats]:
        """The system's failure and survival for each column of the elements' ages."""
        own, batch = self.of_variables(ages), self.system.batch
        logs = np.empty(own.shape)
        for row, law in enumerate(batch.distinct):
            logs[batch.row == row] = law.log_reliability(own[batch.row == row])
        return self.combined(logs)

    def of_variables(self, ages: NDArray[Any]) -> NDArray[Any]:
        """A common cause is as old as its oldest member."""
        own: NDArray[Any] = ages[self._first]
        for variable, owners in self._shared:
            own[variable] = ages[owners].max(axis=0)
        return own

    def combined(self, logs: Floats) -> tuple[Floats, Floats]:
        """The system's failure and survival from its variables' log reliabilities."""
        if self.in_series:
            return -np.expm1(logs.sum(axis=0)), np.exp(logs.sum(axis=0))
        true, false, _ = self.system.diagram.evaluate(Chances(-np.expm1(logs), np.exp(logs)))
        return true[0], false[0]

    def own(self, ages: Floats) -> Floats:
        """Each element's log reliability at its own ages."""
        return np.array([law.log_reliability(age) for law, age in zip(self.laws, ages, strict=True)])
