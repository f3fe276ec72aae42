"""A block with a cold spare of its own kind, as a question for the solvers."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from outlast._base.errors import LimitError
from outlast._base.messages import msg
from outlast.improvement.sites import SpareMaker
from outlast.model.arrangements import Standby
from outlast.model.block import Block, stem, walk
from outlast.model.common_cause import CommonCause
from outlast.model.component import Component
from outlast.model.model import Model, operated_system
from outlast.model.repair import serves
from outlast.solvers.cutting import modularised
from outlast.solvers.estimate import Estimate
from outlast.solvers.planner import Planner
from outlast.solvers.protocol import Settings

CONFIDENCE = 0.95
"""Of every interval that `improve` gives."""
_SETTINGS = Settings(max_states=3000, confidence=CONFIDENCE, runs=100_000)
"""For a repaired pair. The budget of states is small because a dozen blocks are tried."""


def with_twin(block: Block, maker: SpareMaker) -> Block:
    return Standby((block, maker.spare(block, apart=True)))


def repaired_pair(
    block: Block, groups: Sequence[CommonCause], model: Model, time: float, planner: Planner, simulate: bool
) -> Estimate:
    """The chance that an independent block of a model, with the `groups` in it, and its spare are never both down."""
    from outlast.solvers.first_failure import FirstFailure

    parts = [part for part in walk([block]) if isinstance(part, Component)]
    served = [(pool, {stem(part.name): None for part in parts if serves(pool, part)}) for pool in model.repair.spares]
    policy = replace(model.repair, spares=tuple(replace(pool, of=tuple(of)) for pool, of in served if of))
    maker = SpareMaker(model.blocks, groups)
    system, policy = with_twin(block, maker), maker.supplying(policy)
    pair = replace(model, system=system, repair=policy, common_cause=tuple(maker.groups))
    first = FirstFailure(modularised(operated_system(pair)), policy, Planner(_SETTINGS, planner.plan))
    try:
        return first.at(np.array([time]), simulate=simulate and time > 0).as_numbers()
    except LimitError:
        raise LimitError(msg("it needs a simulation, which is run for the weakest block only.")) from None
