"""Proof tests: a component with constant rates whose hidden failures are found by tests on calendars.

Between tests it follows a small chain, and each test moves it between states at a stroke. Its long run is periodic,
so the system's is averaged over the common period of all tests: components tested together are down together.
"""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.messages import msg
from outlast.laws import Law
from outlast.markov.calendars import TOLERANCE, Calendar, phases_and_weights
from outlast.markov.chain import Chain
from outlast.markov.periodic import PeriodicChain
from outlast.model.block import Block
from outlast.model.component import Component, is_perfect
from outlast.model.detection import coverage_of, repair_after_test_of, reveal_rate_of, tests_of
from outlast.model.repair import RepairPolicy, call_out_of
from outlast.solvers.accounts import Outages, workload_of
from outlast.solvers.estimate import Estimate
from outlast.solvers.features import Feature
from outlast.solvers.modules import Module
from outlast.solvers.protocol import AVAILABILITY, Settings, Solver

_UP, _IN_REPAIR, _IN_REPAIR_AFTER_TEST, _FIRST_HIDDEN = range(4)


class ProofTestSolver(Solver):
    name = msg("proof tests")
    applies = msg("it is a single component with constant rates that is tested on a calendar.")
    questions = AVAILABILITY
    supports = frozenset({
        Feature.START_FAILURE, Feature.REPAIR, Feature.INSTANT_REPAIR, Feature.HIDDEN_FAILURES, Feature.OWN_REVEAL_RATE,
        Feature.PROOF_TEST, Feature.PARTIAL_TEST, Feature.REPAIR_AFTER_TEST, Feature.TEST_DURATION,
        Feature.CALL_OUT,  # where only tests find failures, so that it too ends by the calendar
        Feature.FIXED_PROBABILITY,  # of 0: a member whose failures are all shared still has its tests
    })  # fmt: skip
    follows_calendar = True

    @classmethod
    def fits(cls, module: Module) -> bool:
        if not module.is_component or Feature.PROOF_TEST not in module.features:
            return False
        component = module.component
        if Feature.CALL_OUT in module.features:
            shortest = min(test.interval for test in tests_of(component))
            if coverage_of(component) or reveal_rate_of(component) or call_out_of(module.policy, component) >= shortest:
                return False
        return Feature.FIXED_PROBABILITY not in module.features or is_perfect(component)

    def __init__(self, modules: Sequence[Module], settings: Settings, life_of: Callable[[Block], Law]) -> None:
        super().__init__(modules, settings, life_of)
        self._unit = unit = _TestedUnit(modules[0].component, self.policy)
        self._rate, sound = unit.failure_rate, np.eye(unit.size)[_UP]
        self._down_and_up = np.column_stack([1 - sound, sound])
        self._chain = PeriodicChain(Chain.of_matrix(unit.rates), sound, unit.calendars, unit.begin, unit.end)

    def _settled(self, phases: Floats) -> Floats:
        return self._chain.long_run(phases, self._down_and_up).values.T[:, None, None]

    def long_run(self, phases: Floats) -> Estimate:
        down, up = self._settled(phases)
        return Estimate.of(down, up, up * self._rate, tolerance=TOLERANCE)

    def workloads(self) -> Sequence[Floats]:
        _, up = self._chain.mean(self._down_and_up).values
        return [workload_of([self.block], [up * self._rate])]

    def outages(self, phases: Floats) -> Sequence[Outages]:
        states = self._unit.by_activity()
        rewards = np.array([np.isin(np.arange(self._unit.size), own) for own in states.values()], float).T
        chances = self._chain.long_run(phases, rewards).values.T
        return [Outages(dict(zip(states, chances / np.maximum(chances.sum(axis=0), 1e-300), strict=True)))]

    def point(self, times: Floats) -> Estimate:
        return Estimate.of(*self._chain.at(times, self._down_and_up).values.T)

    def readiness(self, times: Floats, phases: Floats) -> Estimate:
        (down, up), wear = self._settled(phases), self._rate * times[:, None]
        return Estimate.of(down - up * np.expm1(-wear), up * np.exp(-wear), tolerance=TOLERANCE)


class _TestedUnit:
    """Its states are up, in either repair, hidden in each band of depth, and stopped or found by each calendar's test.

    A hidden failure has a depth, uniform from 0 to 1, and a test finds it if that is below the test's coverage. So the
    coverages cut the depths into bands, and each test finds the whole of a band or nothing of it.

    `calendars` are those of the tests, and then, if there is a call-out, those on which a crew comes after each.
    """

    def __init__(self, component: Component, policy: RepairPolicy) -> None:
        self._component, self._tests = component, tests_of(component)
        self.calendars = [Calendar(test.interval, test.first, test.duration) for test in self._tests]
        self.failure_rate = 1 / component.law.mean
        self._depths = np.unique([1.0, *(test.coverage for test in self._tests if test.coverage)])
        self._hidden = _FIRST_HIDDEN + np.arange(len(self._depths))
        stopping = [number for number, test in enumerate(self._tests) if test.duration]
        self._stopped = {number: state for state, number in enumerate(stopping, self._hidden[-1] + 1)}
        self.size = _FIRST_HIDDEN + len(self._hidden) + len(stopping)
        self._found = [] if is_perfect(component) else self._add_call_out(call_out_of(policy, component))
        repairs = {_IN_REPAIR: component.repair_law, _IN_REPAIR_AFTER_TEST: repair_after_test_of(component)}
        self._repair_rates = {state: 1 / law.mean for state, law in repairs.items() if law and law.mean}

    def _add_call_out(self, delay: float) -> list[int]:
        """The state in which it waits for its crew, after a test of each calendar."""
        if not delay:
            return []
        self.calendars += [Calendar(test.interval, test.first + delay) for test in self._tests]
        self.size += len(self._tests)
        return list(range(self.size - len(self._tests), self.size))

    def by_activity(self) -> dict[str, list[int]]:
        """The states in which it is down."""
        return {
            "repair": [_IN_REPAIR, _IN_REPAIR_AFTER_TEST],
            "hidden": self._hidden.tolist(),
            "test": list(self._stopped.values()),
            "call_out": self._found,
        }

    def _entering(self, repair: int) -> int:
        """A repair that takes no time is over as it begins."""
        return repair if repair in self._repair_rates else _UP

    @cached_property
    def rates(self) -> Floats:
        """Between tests. Monitoring may bring a hidden failure of any depth to light."""
        seen, rates = coverage_of(self._component), np.zeros((self.size, self.size))
        rates[_UP, self._entering(_IN_REPAIR)] = seen * self.failure_rate
        rates[_UP, self._hidden] = (1 - seen) * self.failure_rate * np.diff(self._depths, prepend=0)
        rates[self._hidden, self._entering(_IN_REPAIR)] = reveal_rate_of(self._component)
        for state, rate in self._repair_rates.items():
            rates[state, _UP] = rate
        return rates

    def begin(self, calendars: tuple[int, ...]) -> Floats:
        """Tests at one instant are one. A unit that is down already, for any reason, is not stopped by it."""
        target, repair, count = np.arange(self.size), self._entering(_IN_REPAIR_AFTER_TEST), len(self._tests)
        target[[self._found[number - count] for number in calendars if number >= count]] = repair
        if tests := [number for number in calendars if number < count]:
            coverage = max(self._tests[number].coverage for number in tests)
            target[self._hidden[self._depths <= coverage]] = self._found[tests[0]] if self._found else repair
            target[_UP] = self._stopped.get(max(tests, key=lambda number: self._tests[number].duration), _UP)
        return np.eye(self.size)[target]

    def end(self, calendars: tuple[int, ...]) -> Floats:
        target = np.arange(self.size)
        target[[self._stopped[number] for number in calendars]] = _UP
        return np.eye(self.size)[target]


def calendar_phases(components: Sequence[Component], policy: RepairPolicy) -> tuple[Floats, Floats]:
    """Phases and weights that average over the common period of their tests."""
    units = [_TestedUnit(component, policy) for component in components]
    fastest = max((float(unit.rates.sum()) for unit in units), default=0.0)
    return phases_and_weights([calendar for unit in units for calendar in unit.calendars], fastest)
