"""Standby with any laws, by convolution.

Each working position is a convolution, and positions are independent as long as it does not matter which of them gets
which spare.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import LimitError
from outlast._base.messages import msg
from outlast._base.results import SIMULATED, weakest
from outlast.laws import Law
from outlast.laws.composite import merged
from outlast.laws.derived import Derived
from outlast.laws.law import State
from outlast.laws.traits import breaks, jumps, log_never, method_of, state_at, tolerance_of, with_accuracy
from outlast.model.arrangements import standby_blocks, switch_chance
from outlast.model.operation import Operation, start_of
from outlast.model.structure import is_down_with
from outlast.solvers.convolution import Member, position_laws
from outlast.solvers.features import Feature
from outlast.solvers.modules import NO_REPAIR, Module, signature
from outlast.solvers.protocol import Question, Solver

_OUTLASTING = (Feature.STATE_GRAPH, Feature.PRIORITY_AND)


class ConvolutionSolver(Solver):
    name = msg("convolution")
    applies = msg("its members are independent until they are called.")
    questions = frozenset({Question.LIFE})
    supports = frozenset({
        Feature.AGEING, Feature.FIXED_PROBABILITY, Feature.START_FAILURE,
        Feature.STANDBY, Feature.SEVERAL_WORKING, Feature.DORMANCY, Feature.SWITCH_FAILURE,
    })  # fmt: skip
    takes_lives_of_members = True

    @classmethod
    def fits(cls, module: Module) -> bool:
        """With several at work, which position gets which spare must not matter."""
        for block in standby_blocks([module.block]):
            alike = not block.dormancy and len({signature(spare, NO_REPAIR) for spare in block.spares}) == 1
            return (block.need == 1 or len(block.spares) == 1 or alike) and _is_down_unless_started(module)
        return False

    def life(self) -> Law:
        (block,) = standby_blocks([self.block])
        # Like members are given one law, so that its positions are convolved once.
        kinds = {signature(member, NO_REPAIR): member for member in block.of}
        laws = {kind: self.life_of(member) for kind, member in kinds.items()}
        members = [Member(laws[signature(member, NO_REPAIR)], block.start * start_of(member)) for member in block.of]
        if any(method_of(law) == SIMULATED for law in laws.values()):
            raise LimitError(msg("the life of a member has no numerical solution."))
        working, spares = [member.law for member in members[: block.need]], members[block.need :]
        own = {law: [law, *position_laws(law, spares, block.dormancy, switch_chance(block))] for law in set(working)}
        law = own[working[0]][-1] if block.need == 1 else Sliding([own[law] for law in working])
        method = weakest(method_of(law), *map(method_of, laws.values()))
        return with_accuracy(law, method, tolerance_of(law) + sum(tolerance_of(member.law) for member in members))


def _is_down_unless_started(module: Module) -> bool:
    """Failing the components of a member may leave it up, if it has a state graph or a priority gate in it."""
    (block,) = standby_blocks([module.block])
    if Feature.START_FAILURE not in module.features or module.features.keys().isdisjoint(_OUTLASTING):
        return True
    operation = Operation(block)
    for member in operation.members_of(block):
        trials = operation.start_trials(member) + [operation.start_trial(member.block, block.start)] * (block.start < 1)
        if not all(is_down_with(member.block, set(parts), in_order=False) for t in trials for _, parts in t.outcomes):
            return False
    return True


class Sliding(Derived):
    """Positions that draw on one pool. `positions[i][j]` is the law of position i if it had j spares to itself."""

    def __init__(self, positions: Sequence[Sequence[Law]]) -> None:
        self._positions = positions
        self._laws = {law for position in positions for law in position}
        self._method = weakest(*(method_of(law) for law in self._laws))
        self._tolerance = len(positions) * max(tolerance_of(law) for law in self._laws)

    def _state(self, t: Floats) -> State:
        return self._combined({law: state_at(law, t) for law in self._laws})

    def _combined(self, states: dict[Law, State]) -> State:
        """`used[k]` is the chance that the positions so far work and have drawn k spares; `slope` is its rate."""
        size = len(self._positions[0])
        used, slope = np.zeros((2, size, len(next(iter(states.values())).failed)))
        used[0] = 1
        lost, lost_slope = np.zeros((2, used.shape[1]))
        for position in self._positions:
            failed, working, density = np.stack([states[law] for law in position], axis=1)
            density = np.minimum(density, 1e300)
            gain = np.where(failed[:-1] < 0.5, -np.diff(failed, axis=0), np.diff(working, axis=0)).clip(0)
            on, on_slope = np.vstack([working[:1], gain]), -np.diff(density, axis=0, prepend=0)
            lost += (used * failed[::-1]).sum(axis=0)
            lost_slope += (slope * failed[::-1] + used * density[::-1]).sum(axis=0)
            for k in reversed(range(size)):
                slope[k] = (slope[: k + 1] * on[k::-1] + used[: k + 1] * on_slope[k::-1]).sum(axis=0)
                used[k] = (used[: k + 1] * on[k::-1]).sum(axis=0)
        return State(lost, used.sum(axis=0), np.where(lost < 0.5, lost_slope, -slope.sum(axis=0)))

    @cached_property
    def _log_never(self) -> float:
        ends = {law: np.array([log_never(law)]) for law in self._laws}
        never = self._combined({law: State(-np.expm1(x), np.exp(x), np.zeros(1)) for law, x in ends.items()}).working[0]
        return math.log(never) if never else -math.inf

    @property
    def _breaks(self) -> tuple[float, ...]:
        return merged(breaks(law) for law in self._laws)

    @property
    def _jumps(self) -> tuple[float, ...]:
        return merged(jumps(law) for law in self._laws)
