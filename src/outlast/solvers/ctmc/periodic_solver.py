"""Modules with constant rates and proof tests that take no time: a generated chain that jumps at the tests."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from outlast._base.arrays import Bools, Floats
from outlast._base.errors import LimitError
from outlast._base.messages import msg
from outlast._base.results import NUMERICAL
from outlast.laws import Law
from outlast.laws.derived import Derived
from outlast.laws.law import State
from outlast.laws.traits import state_at, tolerance_of
from outlast.markov.calendars import TOLERANCE
from outlast.markov.chain import Chain, Solution
from outlast.markov.composition import Composed, OutOfStatesError
from outlast.markov.periodic import PeriodicChain, entering
from outlast.model.block import walk
from outlast.solvers.accounts import Outages
from outlast.solvers.ctmc.accounts import ChainAccounts
from outlast.solvers.ctmc.automata import AT_FIRST_TEST, IN_MISSION
from outlast.solvers.ctmc.generation import Generated, generated
from outlast.solvers.ctmc.occasions import Occasions
from outlast.solvers.ctmc.phase_type import PhaseType
from outlast.solvers.ctmc.solver import CtmcSolver
from outlast.solvers.estimate import Estimate
from outlast.solvers.features import Feature
from outlast.solvers.modules import Module
from outlast.solvers.protocol import AVAILABILITY, FIRST_FAILURES, Solver

_MOST_STATES = 600
"""Its matrices are dense, so a larger chain would take longer than a simulation."""


class PeriodicCtmcSolver(Solver):
    """Its long run is the mean over its own period, so all that share its calendar must be in the module."""

    name = msg("Markov chain with tests")
    applies = msg("all its rates are constant, and its tests take no time.")
    questions = AVAILABILITY | FIRST_FAILURES
    supports = CtmcSolver.supports | {Feature.PROOF_TEST, Feature.PARTIAL_TEST}
    is_general = True

    @classmethod
    def fits(cls, module: Module) -> bool:
        return not module.features.keys().isdisjoint((Feature.PROOF_TEST, Feature.PARTIAL_TEST))

    def long_run(self, phases: Floats) -> Estimate:
        (chances, tolerance), (between, chain, down) = self._mean, self._parts
        frequency = chances @ between.rates_into(down) + chain.flow(entering(down)).rates.sum()
        return Estimate.of(chances[down].sum(), chances[~down].sum(), frequency, tolerance=tolerance)

    def workloads(self) -> Sequence[Floats]:
        return [self._accounts.workload()]

    def outages(self, phases: Floats) -> Sequence[Outages]:
        return [self._accounts.outages()]

    @cached_property
    def _accounts(self) -> ChainAccounts:
        if not (whole := _or_raised(self._generated)).blurs_parts:
            return ChainAccounts(self.modules[0], whole, self._mean.values)
        finer = generated(self.block, self.policy, _MOST_STATES, occasions=self._occasions, by_part=True)
        _, chain, down = _parts_of(finer.composed, self._occasions)
        return ChainAccounts(self.modules[0], finer, chain.mean(np.eye(len(down))).values)

    def point(self, times: Floats) -> Estimate:
        _, chain, down = self._parts
        values, tolerance = chain.at(times, np.array([down, ~down], float).T)
        return Estimate.of(*values.T, tolerance=tolerance)

    def readiness(self, times: Floats, phases: Floats) -> Estimate:
        (chain, _, down, marks), (chances, tolerance) = self._composed, self._mean
        law = PhaseType(chain.only((marks == IN_MISSION) & ~down[chain.source]), chances, ~down)
        failed, working, _ = state_at(law, times)
        return Estimate.of(failed, working, tolerance=tolerance + tolerance_of(law))

    def first_failure_laws(self) -> Sequence[Law]:
        return [self._first_failure]

    def first_failure(self, times: Floats) -> Estimate:
        failed, working, _ = state_at(self._first_failure, times)
        return Estimate.of(failed, working, tolerance=tolerance_of(self._first_failure))

    @cached_property
    def _occasions(self) -> Occasions:
        return Occasions(walk([self.block]))

    def _generate(self, *, first_failure: bool) -> Generated | LimitError:
        """A chain that is over budget is not generated twice."""
        budget = min(self.settings.max_states, _MOST_STATES)
        try:
            return generated(self.block, self.policy, budget, first_failure=first_failure, occasions=self._occasions)
        except LimitError as error:
            if isinstance(error, OutOfStatesError) and budget < self.settings.max_states:
                return LimitError(msg("its chain has more than {n} states.", n=budget))
            return error.with_traceback(None)

    @cached_property
    def _generated(self) -> Generated | LimitError:
        return self._generate(first_failure=False)

    @cached_property
    def _generated_until_down(self) -> Generated | LimitError:
        return self._generate(first_failure=True)

    @property
    def _composed(self) -> Composed:
        return _or_raised(self._generated).composed

    @cached_property
    def _parts(self) -> "_Parts":
        return _parts_of(self._composed, self._occasions)

    @cached_property
    def _mean(self) -> Solution:
        """The share of the long run in each state."""
        return self._parts.chain.mean(np.eye(len(self._parts.down)))

    @cached_property
    def _first_failure(self) -> "PeriodicPhaseType":
        return PeriodicPhaseType(_or_raised(self._generated_until_down).composed, self._occasions)


def _or_raised(found: Generated | LimitError) -> Generated:
    if isinstance(found, LimitError):
        raise found
    return found


class _Parts(NamedTuple):
    """The chain `between` the tests, and the whole with its jumps."""

    between: Chain
    chain: PeriodicChain
    down: Bools


def _parts_of(composed: Composed, occasions: Occasions) -> _Parts:
    """The transitions that are marked as tests hold chances, not rates. A test that finds nothing has none."""
    chain, start, down, marks = composed

    def jump(calendars: tuple[int, ...]) -> Floats:
        chances = chain.only(marks == AT_FIRST_TEST + occasions.kinds.index(calendars)).dense()
        return chances + np.diag(~chances.any(axis=1))

    between = chain.only(marks < AT_FIRST_TEST)
    return _Parts(between, PeriodicChain(between, start, occasions.calendars, jump), down)


class PeriodicPhaseType(Derived):
    """The time until a chain with tests first enters a down state, which it must never leave."""

    name = "markov"
    _method = NUMERICAL

    def __init__(self, composed: Composed, occasions: Occasions) -> None:
        self._composed, self._occasions, self._tolerance = composed, occasions, TOLERANCE
        between, self._chain, self._down = _parts_of(composed, occasions)
        self._rewards = np.column_stack([self._down, ~self._down, between.rates_into(self._down)])

    def with_hazard(self, rate: float) -> "PeriodicPhaseType":
        """The same with a further, constant hazard, which leads to one more down state."""
        chain, start, down, marks = self._composed
        (up,) = np.nonzero(~down)
        wider = replace(
            chain,
            source=np.append(chain.source, up),
            target=np.append(chain.target, np.full(len(up), len(chain))),
            rate=np.append(chain.rate, np.full(len(up), rate)),
            absorption_rate=np.zeros(len(chain) + 1),
        )
        marks = np.append(marks, np.full(len(up), IN_MISSION))
        return PeriodicPhaseType(Composed(wider, np.append(start, 0), np.append(down, True), marks), self._occasions)

    def _state(self, t: Floats) -> State:
        values, tolerance = self._chain.at(t, self._rewards)
        self._tolerance = max(self._tolerance, tolerance)
        return State(*values.T)

    @cached_property
    def _area(self) -> tuple[float, float]:
        mean, tolerance = self._chain.mean_time_to(self._down)
        self._tolerance = max(self._tolerance, tolerance)
        return mean, tolerance

    @cached_property
    def mean(self) -> float:
        return self._area[0]

    @cached_property
    def _log_never(self) -> float:
        """Whether it is ever down does not depend on when the tests fall, but the chance of that does."""
        chain, start, down, _ = self._composed
        if not (chain.lasting & chain.reached(start) & ~down).any():
            return -math.inf
        return min(math.log(self._chain.mean(self._rewards).values[1]), 0.0)
