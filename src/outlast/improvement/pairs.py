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
_SETTINGS = Settings(max_states=3000, confidence=CONFIDENCE)
"""For a repaired pair. The budget of states is small because a dozen blocks are tried."""
_RUNS, _MOST_EVENTS = 100_000, 1e7


def with_twin(block: Block, maker: SpareMaker) -> Block:
    return Standby((block, maker.spare(block, apart=True)))


def first_failure(
    block: Block,
    groups: Sequence[CommonCause],
    model: Model,
    time: float,
    planner: Planner,
    *,
    spared: bool,
    simulate: bool,
) -> Estimate:
    """The chance that an independent block of a model, with the `groups` in it, is never down while it is repaired.

    If it is `spared`, that it and its cold spare are never both down.
    """
    from outlast.solvers.first_failure import FirstFailure

    parts = [part for part in walk([block]) if isinstance(part, Component)]
    served = [(pool, {stem(part.name): None for part in parts if serves(pool, part)}) for pool in model.repair.spares]
    policy = replace(model.repair, spares=tuple(replace(pool, of=tuple(of)) for pool, of in served if of))
    maker = SpareMaker(model.blocks, groups)
    system, policy = with_twin(block, maker) if spared else block, maker.supplying(policy)
    alone = replace(model, system=system, repair=policy, common_cause=tuple(maker.groups))
    settings = replace(_SETTINGS, runs=_runs(alone, time) if simulate else None)
    first = FirstFailure(modularised(operated_system(alone)), policy, Planner(settings, planner.plan))
    try:
        return first.at(np.array([time]), simulate=simulate and time > 0).as_numbers()
    except LimitError:
        raise LimitError(msg("it needs a simulation, which is run for the weakest block only.")) from None


def _runs(model: Model, time: float) -> int | None:
    """None leaves their number to the simulator's own allowance of work."""
    from outlast.simulation.time_scales import pace

    units = [block for block in model.blocks if not block.parts]
    return _RUNS if _RUNS * (len(units) + time * pace(units)) <= _MOST_EVENTS else None
