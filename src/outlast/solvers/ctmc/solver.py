"""Modules whose rates are all constant, by their generated Markov chains."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import LimitError
from outlast._base.messages import msg
from outlast.laws import Law
from outlast.laws.traits import state_at, tolerance_of
from outlast.markov.chain import Solution
from outlast.markov.composition import Composed, OutOfStatesError
from outlast.markov.steady import long_run
from outlast.markov.transient import Transient
from outlast.model.chain import Markov
from outlast.solvers.accounts import Outages
from outlast.solvers.ctmc.accounts import ChainAccounts
from outlast.solvers.ctmc.automata import IN_MISSION
from outlast.solvers.ctmc.generation import Generated, generate, generated
from outlast.solvers.ctmc.phase_type import PhaseType, markov_law
from outlast.solvers.estimate import Estimate
from outlast.solvers.features import Feature
from outlast.solvers.modules import Module
from outlast.solvers.protocol import AVAILABILITY, FIRST_FAILURES, Question, Solver

_MOST_CHAINS = 300
"""Of first failures in series. Every one is evaluated at each point of the integral for their mean."""
_QUICK_LIFE, _LARGEST_LIFE = 500, 20_000
"""States. A life is evaluated thousands of times, so past the first a convolution is quicker, if one applies."""
_MOST_BY_PART = 3000
"""States of a chain that is made again to tell its parts apart. Past that, simulating it is quicker."""
_LATE_TIMES = 2.0 ** np.arange(-6, 8)
"""In units of a chain's longest mean stay in a state: times at which its life must be within reach."""


class CtmcSolver(Solver):
    name = msg("Markov chain")
    applies = msg("no formula applies, and all its rates are constant.")
    over_budget = msg("it has more than {n} different repaired blocks in series.", n=_MOST_CHAINS)
    questions = frozenset({Question.LIFE, *AVAILABILITY, *FIRST_FAILURES})
    supports = frozenset({
        Feature.FIXED_PROBABILITY, Feature.START_FAILURE, Feature.STATIC_LOGIC, Feature.NEGATION, Feature.STATE_GRAPH,
        Feature.STANDBY, Feature.SEVERAL_WORKING, Feature.DORMANCY, Feature.SWITCH_FAILURE, Feature.PRIORITY_AND,
        Feature.SWITCH_PART, Feature.SWITCH_TIME, Feature.RETURN_TO_PRIMARY, Feature.SUPPORT_SYSTEM, Feature.SWING_UNIT,
        Feature.PARTIAL_START, Feature.SEPARATE_REPAIR,
        Feature.REPAIR, Feature.HIDDEN_FAILURES, Feature.OWN_REVEAL_RATE, Feature.EVIDENT_WHEN_WORKING,
        Feature.CREWS, Feature.TRADES, Feature.REPAIR_PRIORITY, Feature.SHARED_CREWS, Feature.STOP_WHILE_DOWN,
    })  # fmt: skip
    is_general = True

    @classmethod
    def cost(cls, module: Module, question: Question) -> float:
        return 1 / _MOST_CHAINS if question in FIRST_FAILURES else 0.0

    def life(self) -> Law:
        return markov_law(self.block) if isinstance(self.block, Markov) else self._until_down(_QUICK_LIFE)

    def _until_down(self, max_states: int) -> PhaseType:
        chain, start, down, _ = generate(self.block, self.policy, max_states, first_failure=True)
        return PhaseType(chain, start, ~down)

    def first_failure_laws(self) -> Sequence[Law]:
        if isinstance(self._first_failure, LimitError):
            raise self._first_failure
        return [self._first_failure]

    def first_failure(self, times: Floats) -> Estimate:
        (law,) = self.first_failure_laws()
        failed, working, _ = state_at(law, times)
        return Estimate.of(failed, working, tolerance=tolerance_of(law))

    def long_run(self, phases: Floats) -> Estimate:
        (chain, _, down, _), (chances, tolerance) = self._chain, self._limit
        frequency = chances @ chain.rates_into(down)
        return Estimate.of(chances[down].sum(), chances[~down].sum(), frequency, tolerance=tolerance)

    def workloads(self) -> Sequence[Floats]:
        return [self._accounts.workload()]

    def outages(self, phases: Floats) -> Sequence[Outages]:
        return [self._accounts.outages()]

    @cached_property
    def _accounts(self) -> ChainAccounts:
        if not self._whole.blurs_parts:
            return ChainAccounts(self.modules[0], self._whole, self._limit.values)
        finer = generated(self.block, self.policy, min(self.settings.max_states, _MOST_BY_PART), by_part=True)
        return ChainAccounts(self.modules[0], finer, long_run(finer.composed.chain, finer.composed.start).values)

    def point(self, times: Floats) -> Estimate:
        down, up, _ = self._transient.at(times).T
        return Estimate.of(down, up, tolerance=self._transient.tolerance)

    def readiness(self, times: Floats, phases: Floats) -> Estimate:
        chain, _, down, marks = self._chain
        law = PhaseType(chain.only((marks == IN_MISSION) & ~down[chain.source]), self._limit.values, ~down)
        failed, working, _ = state_at(law, times)
        return Estimate.of(failed, working, tolerance=self._limit.tolerance + tolerance_of(law))

    # A chain that is over budget is not generated twice.

    @cached_property
    def _first_failure(self) -> PhaseType | LimitError:
        try:
            return self._until_down(self.settings.max_states)
        except LimitError as error:
            return error.with_traceback(None)

    @cached_property
    def _generated(self) -> Generated | LimitError:
        try:
            return generated(self.block, self.policy, self.settings.max_states)
        except LimitError as error:
            return error.with_traceback(None)

    @property
    def states(self) -> int:
        """Of its chain with repair, or as many as were allowed if that has more."""
        return self.settings.max_states if isinstance(self._generated, LimitError) else len(self._chain.start)

    @property
    def _chain(self) -> Composed:
        return self._whole.composed

    @property
    def _whole(self) -> Generated:
        if isinstance(self._generated, LimitError):
            raise self._generated
        return self._generated

    @cached_property
    def _limit(self) -> Solution:
        return long_run(self._chain.chain, self._chain.start)

    @cached_property
    def _transient(self) -> Transient:
        chain, start, down, _ = self._chain
        return Transient(chain, start, np.array([down, ~down], float).T)


class LargeCtmcSolver(CtmcSolver):
    """The same method with a larger budget, for a life that no convolution gives."""

    questions = frozenset({Question.LIFE})

    def life(self) -> Law:
        budget = min(self.settings.max_states, _LARGEST_LIFE)
        try:
            law = self._until_down(budget)
        except OutOfStatesError:
            if budget == self.settings.max_states:
                raise
            raise LimitError(msg("its chain has more than {n} states.", n=budget)) from None
        state_at(law, _LATE_TIMES * law.longest_stay)  # a chain that is too stiff says so now, while there is a way on
        return law
