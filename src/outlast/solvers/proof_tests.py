"""Proof tests: a component with constant rates whose hidden failures are found by tests on a calendar.

Between tests it follows a small chain, and each test moves it between states at a stroke. Its long run is periodic,
so the system's is averaged over the common period of all tests: components tested together are down together.
"""

from collections.abc import Callable, Sequence

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.messages import msg
from outlast.laws import Law
from outlast.markov.calendars import TOLERANCE, Calendar, phases_and_weights
from outlast.markov.chain import Chain
from outlast.markov.periodic import PeriodicChain
from outlast.model.block import Block
from outlast.model.component import Component
from outlast.model.detection import coverage_of, tests_of
from outlast.solvers.estimate import Estimate
from outlast.solvers.features import Feature
from outlast.solvers.modules import Module
from outlast.solvers.protocol import AVAILABILITY, Settings, Solver

_UP, _HIDDEN, _REPAIR, _TEST = range(4)
_BEGIN = np.eye(4)[[_TEST, _REPAIR, _REPAIR, _TEST]]
_END = np.eye(4)[[_UP, _HIDDEN, _REPAIR, _UP]]
_DOWN_AND_UP = np.eye(2)[[1, 0, 0, 0]]


class ProofTestSolver(Solver):
    name = msg("proof tests")
    applies = msg("it is a single component with constant rates that is tested on a calendar.")
    questions = AVAILABILITY
    supports = frozenset({
        Feature.START_FAILURE, Feature.REPAIR, Feature.HIDDEN_FAILURES, Feature.PROOF_TEST, Feature.TEST_DURATION,
    })  # fmt: skip
    follows_calendar = True

    @classmethod
    def fits(cls, module: Module) -> bool:
        return module.is_component and Feature.PROOF_TEST in module.features

    def __init__(self, modules: Sequence[Module], settings: Settings, life_of: Callable[[Block], Law]) -> None:
        super().__init__(modules, settings, life_of)
        component = modules[0].component
        self._rate = 1 / component.law.mean
        chain = Chain.of_matrix(_rates(component))
        begin = _BEGIN if component.test_duration else _BEGIN @ _END
        self._chain = PeriodicChain(chain, np.eye(4)[_UP], [_calendar(component)], lambda _: begin, lambda _: _END)

    def _settled(self, phases: Floats) -> Floats:
        return self._chain.long_run(phases, _DOWN_AND_UP).values.T[:, None, None]

    def long_run(self, phases: Floats) -> Estimate:
        down, up = self._settled(phases)
        return Estimate.of(down, up, up * self._rate, tolerance=TOLERANCE)

    def point(self, times: Floats) -> Estimate:
        return Estimate.of(*self._chain.at(times, _DOWN_AND_UP).values.T)

    def readiness(self, times: Floats, phases: Floats) -> Estimate:
        (down, up), wear = self._settled(phases), self._rate * times[:, None]
        return Estimate.of(down - up * np.expm1(-wear), up * np.exp(-wear), tolerance=TOLERANCE)


def _calendar(component: Component) -> Calendar:
    return Calendar(*tests_of(component)[0][:3])


def _rates(component: Component) -> Floats:
    """Between tests. A hidden failure also comes to light with a further one that is seen."""
    assert component.repair_law is not None
    rate, seen = 1 / component.law.mean, coverage_of(component)
    rates = np.zeros((4, 4))
    rates[_UP, _REPAIR] = rates[_HIDDEN, _REPAIR] = seen * rate
    rates[_UP, _HIDDEN] = (1 - seen) * rate
    rates[_REPAIR, _UP] = 1 / component.repair_law.mean
    return rates


def calendar_phases(components: Sequence[Component]) -> tuple[Floats, Floats]:
    """Phases and weights that average over the common period of their tests."""
    fastest = max((float(_rates(component).sum()) for component in components), default=0.0)
    return phases_and_weights([_calendar(component) for component in components], fastest)
