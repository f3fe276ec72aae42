"""Standby whose members all need one support system: without repair, that is in series with the rest of the block."""

from outlast._base.messages import msg
from outlast.laws import Law
from outlast.model.arrangements import Entangled
from outlast.solvers.closed_form import UnrepairedBlockSolver
from outlast.solvers.cutting import with_common_supports_outside
from outlast.solvers.features import Feature
from outlast.solvers.modules import Module
from outlast.solvers.protocol import Question, Solver


class CommonSupportSolver(Solver):
    name = msg("decision diagram")
    applies = msg("what every member needs is in series with the standby block.")
    questions = frozenset({Question.LIFE})
    supports = UnrepairedBlockSolver.supports

    @classmethod
    def fits(cls, module: Module) -> bool:
        block = module.block
        return Feature.SUPPORT_SYSTEM in module.features and with_common_supports_outside(block) is not block

    def life(self) -> Law:
        block = with_common_supports_outside(self.block)
        return self.life_of(block.of[0] if isinstance(block, Entangled) else block)
