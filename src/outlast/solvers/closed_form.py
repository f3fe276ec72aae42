"""Solvers whose answer is a formula, or a life law that is known already."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import LimitError, NoAnswerError
from outlast._base.messages import msg
from outlast._base.results import SIMULATED
from outlast.laws import Gamma, Law
from outlast.laws.batch import Batch
from outlast.laws.traits import is_life, log_never, method_of, tolerance_of
from outlast.model.arrangements import standby_blocks
from outlast.model.block import walk
from outlast.model.upkeep import is_repairable
from outlast.solvers.accounts import Outages, workload_of
from outlast.solvers.estimate import Estimate
from outlast.solvers.features import Feature
from outlast.solvers.modules import Module
from outlast.solvers.protocol import AVAILABILITY, FIRST_FAILURES, Question, Solver
from outlast.solvers.system_law import constant_rate


class UnrepairedSolver(Solver):
    """Components that nothing brings back: each is down once its life has ended."""

    name = msg("life law")
    applies = msg("it is a single component that is never repaired.")
    questions = AVAILABILITY
    supports = frozenset({Feature.AGEING, Feature.FIXED_PROBABILITY, Feature.NO_LIFE, Feature.START_FAILURE})
    takes_many = True

    @classmethod
    def fits(cls, module: Module) -> bool:
        repairs = (Feature.REPAIR, Feature.GENERAL_REPAIR, Feature.INSTANT_REPAIR)
        return module.is_component and module.features.keys().isdisjoint(repairs)

    @cached_property
    def _batch(self) -> Batch:
        return Batch([module.component.law for module in self.modules])

    @property
    def _tolerance(self) -> float:
        return sum(map(tolerance_of, self._batch.distinct))

    def long_run(self, phases: Floats) -> Estimate:
        for component in (module.component for module in self.modules):
            if not is_life(component.law):
                raise NoAnswerError(
                    msg('"{name}" has only a probability at each time, and no long run.', name=component.name)
                )
        never = self._batch.apply(lambda law: np.asarray(log_never(law)), 1)[self._batch.row, :, None]
        return Estimate.of(-np.expm1(never), np.exp(never), tolerance=self._tolerance)

    def workloads(self) -> Sequence[Floats]:
        return [workload_of([module.block], [0.0]) for module in self.modules]

    def outages(self, phases: Floats) -> Sequence[Outages]:
        return [Outages({"unrepaired": 1.0})] * len(self.modules)

    def point(self, times: Floats) -> Estimate:
        failed, working, _ = (table[self._batch.row, :, None] for table in self._batch.state(times))
        return Estimate.of(failed, working, tolerance=self._tolerance)

    def readiness(self, times: Floats, phases: Floats) -> Estimate:
        return self.long_run(phases)


class OwnLifeSolver(Solver):
    """Components whose upkeep begins only once they have failed, so that their first failure is the end of a life."""

    name = msg("life law")
    applies = msg("no repair can put off its first failure.")
    questions = FIRST_FAILURES
    supports = frozenset({
        Feature.AGEING, Feature.FIXED_PROBABILITY, Feature.START_FAILURE,
        Feature.REPAIR, Feature.GENERAL_REPAIR, Feature.IMPERFECT_REPAIR, Feature.HIDDEN_FAILURES, Feature.PROOF_TEST,
        Feature.CALL_OUT, Feature.SPARE_POOL, Feature.PRESENT_AGE, Feature.INSTANT_REPAIR, Feature.OWN_REVEAL_RATE,
        Feature.PARTIAL_TEST, Feature.REPAIR_AFTER_TEST,
    })  # fmt: skip
    takes_many = True

    @classmethod
    def fits(cls, module: Module) -> bool:
        return module.is_component

    def first_failure_laws(self) -> Sequence[Law]:
        return self._laws

    @cached_property
    def _laws(self) -> list[Law]:
        return [self.life_of(module.block) for module in self.modules]

    def first_failure(self, times: Floats) -> Estimate:
        batch = Batch(self._laws)
        logs = batch.apply(lambda law: law.log_reliability(times), len(times))[batch.row, :, None]
        return Estimate.of(-np.expm1(logs), np.exp(logs), tolerance=sum(map(tolerance_of, batch.distinct)))


class UnrepairedBlockSolver(OwnLifeSolver):
    """Likewise a block in which nothing is repaired, and a state graph, whose life takes in its own repairs."""

    supports = frozenset({
        Feature.AGEING, Feature.FIXED_PROBABILITY, Feature.START_FAILURE, Feature.STATIC_LOGIC, Feature.STATE_GRAPH,
        Feature.STANDBY, Feature.SEVERAL_WORKING, Feature.DORMANCY, Feature.SWITCH_FAILURE, Feature.PRIORITY_AND,
        Feature.SWITCH_PART, Feature.RETURN_TO_PRIMARY, Feature.SUPPORT_SYSTEM, Feature.SWING_UNIT,
        Feature.PARTIAL_START, Feature.DRIVEN_BY_AGEING, Feature.STOP_WHILE_DOWN,
    })  # fmt: skip
    takes_many = False

    @classmethod
    def fits(cls, module: Module) -> bool:
        return not is_repairable(walk([module.block])) if module.block.parts else not module.is_component

    @cached_property
    def _laws(self) -> list[Law]:
        if method_of(law := self.life_of(self.block)) == SIMULATED:
            raise LimitError(msg("its life has no numerical solution."))
        return [law]


class ConstantRateSolver(Solver):
    """Components with exponential lives and repairs: the two-state Markov chain in closed form."""

    name = msg("closed form")
    applies = msg("it is a single component with constant rates of failure and repair.")
    questions = AVAILABILITY
    supports = frozenset({Feature.REPAIR, Feature.INSTANT_REPAIR, Feature.START_FAILURE})
    takes_many = True

    @classmethod
    def fits(cls, module: Module) -> bool:
        return module.is_component and module.component.repair_law is not None

    @cached_property
    def _means(self) -> tuple[Floats, Floats]:
        """Of life and of repair."""
        components = [module.component for module in self.modules]
        life, repair = np.array([(c.law.mean, c.repair_law and c.repair_law.mean) for c in components], float).T
        return life[:, None, None], repair[:, None, None]

    @property
    def _shares(self) -> tuple[Floats, Floats]:
        """Of time down and up, in the long run."""
        life, repair = self._means
        return repair / (life + repair), life / (life + repair)

    def long_run(self, phases: Floats) -> Estimate:
        (down, up), (life, _) = self._shares, self._means
        return Estimate.of(down, up, up / life)

    def workloads(self) -> Sequence[Floats]:
        rates = (1 / np.add(*self._means)).ravel().tolist()
        return [workload_of([module.block], [rate]) for module, rate in zip(self.modules, rates, strict=True)]

    def outages(self, phases: Floats) -> Sequence[Outages]:
        return [Outages({"repair": 1.0})] * len(self.modules)

    def point(self, times: Floats) -> Estimate:
        (down, up), (life, repair) = self._shares, self._means
        decay = times[:, None] / life + times[:, None] / np.where(repair, repair, np.inf)  # with none, `down` is 0
        return Estimate.of(-down * np.expm1(-decay), up + down * np.exp(-decay))

    def readiness(self, times: Floats, phases: Floats) -> Estimate:
        (down, up), (life, _) = self._shares, self._means
        hazard = times[:, None] / life
        return Estimate.of(down - up * np.expm1(-hazard), up * np.exp(-hazard))


class ErlangSolver(Solver):
    """Cold standby of like members with constant rates, and perfect switching: its life is a sum of exponentials."""

    name = msg("Erlang law")
    applies = msg("its cold spares are alike, have constant rates and always switch in.")
    questions = frozenset({Question.LIFE})
    supports = frozenset({Feature.STANDBY, Feature.SEVERAL_WORKING, Feature.STATIC_LOGIC})

    @classmethod
    def fits(cls, module: Module) -> bool:
        if not standby_blocks([module.block]):
            return False
        rates = {constant_rate(member) for member in module.block.parts}
        return len(rates) == 1 and None not in rates

    def life(self) -> Law:
        (block,) = standby_blocks([self.block])
        return Gamma(len(block.spares) + 1, block.need * (constant_rate(block.of[0]) or 0.0))
