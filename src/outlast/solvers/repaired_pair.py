"""The first failure of a cold pair of like components with any laws of life and repair, by the renewal equation.

After the first life, each further one either outlasts the other unit's repair or ends the pair.
"""

from functools import partial

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import LimitError
from outlast._base.messages import msg
from outlast.laws.lattice import Lattice, halves, refined, sharp_times
from outlast.laws.traits import jumps
from outlast.model.component import Component
from outlast.model.repair import call_out_of
from outlast.solvers.estimate import Estimate
from outlast.solvers.features import Feature
from outlast.solvers.modules import Module, is_twin_standby
from outlast.solvers.protocol import Question, Solver

_ROUGHEST = 0.01
"""A worse tolerance than this is no answer."""


class RepairedPairSolver(Solver):
    name = msg("renewal equation")
    applies = msg("it is a cold pair of like components.")
    questions = frozenset({Question.FIRST_FAILURE})
    supports = frozenset({
        Feature.AGEING, Feature.STANDBY, Feature.REPAIR, Feature.GENERAL_REPAIR, Feature.CALL_OUT,
        # Until it first fails it is never down, and only one member needs a crew.
        Feature.STOP_WHILE_DOWN, Feature.CREWS, Feature.REPAIR_PRIORITY, Feature.SHARED_CREWS,
    })  # fmt: skip

    @classmethod
    def fits(cls, module: Module) -> bool:
        if not is_twin_standby(module):
            return False
        member = module.block.parts[0]
        return isinstance(member, Component) and member.repair_law is not None and not jumps(member.law)

    def first_failure(self, times: Floats) -> Estimate:
        member = self.block.parts[0]
        assert isinstance(member, Component)
        failed, tolerance = np.full(len(times), float(member.law.unreliability(0.0)) ** 2), 0.0
        for i in np.flatnonzero(times):
            (failed[i],), error = refined(partial(self._failed, member), float(times[i]), [member.law])
            # The error is a share of the chance of failure, and so a larger one of a small chance of survival.
            tolerance = max(tolerance, error, error * failed[i] / max(1 - failed[i], 1e-300))
        if tolerance > _ROUGHEST:
            raise LimitError(msg("it is too sure to fail for the renewal equation to tell its chance of lasting."))
        return Estimate.of(failed, 1 - failed, tolerance=tolerance)

    def _failed(self, member: Component, lattice: Lattice) -> Floats:
        life, repair, call_out = member.law, member.repair_law, call_out_of(self.policy, member)
        assert repair is not None

        def unrepaired(t: Floats) -> Floats:
            return np.asarray(np.where(t > call_out, repair.reliability(t - call_out), 1.0))

        def fatal_density(t: Floats) -> Floats:
            return np.asarray(life.density(t) * unrepaired(t))

        marks = np.concatenate([sharp_times(life), call_out + sharp_times(repair)])
        rising, falling = halves(fatal_density, marks, lattice.step, lattice.steps)
        masses = lattice.step * (falling + np.append(0, rising[:-1]))
        masses[0] += life.unreliability(0.0) * unrepaired(np.zeros(1))[0]
        lives, fatal = lattice.of_law(life), lattice.transform(masses)
        return np.array([lattice.below(lives * fatal / (1 - lives + fatal))])
