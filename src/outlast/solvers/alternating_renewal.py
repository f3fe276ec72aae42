"""The alternating renewal process: a component with any laws of life and repair, which each repair makes new.

Its long run depends on areas under the two laws alone. At a given time it takes the renewal equation, which is that of
a delayed process if the component is not new at the start.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from outlast._base.arrays import Floats
from outlast._base.errors import LimitError, NoAnswerError
from outlast._base.messages import msg
from outlast._base.quadrature import TOLERANCE, area_over_time
from outlast._base.results import NUMERICAL
from outlast.laws import Exponential, Fixed, Law
from outlast.laws.traits import breaks, landmarks
from outlast.model.arrangements import Series
from outlast.model.block import Block
from outlast.model.component import Component, law_when_new
from outlast.model.repair import call_out_of
from outlast.solvers.accounts import CODE, DownStates, Outages, parts_of, workload_of
from outlast.solvers.cutting import members
from outlast.solvers.estimate import Estimate
from outlast.solvers.features import Feature
from outlast.solvers.mean_life import mean_life, mean_life_until
from outlast.solvers.modules import Module
from outlast.solvers.protocol import AVAILABILITY, Question, Settings, Solver
from outlast.solvers.renewal_equation import unavailability

_MOST_INTEGRALS, _MOST_RENEWAL_EQUATIONS = 4000, 600
"""Each comes to about ten seconds of work, past which simulating the whole system is quicker."""
_EFFORT_OF_A_PART = 30


class AlternatingRenewalSolver(Solver):
    """An outage is the call-out and the repair, less any reserve."""

    name = msg("alternating renewal")
    applies = msg("it is a single component that each repair makes new.")
    over_budget = msg("it has too many different laws that each need an integral.")
    questions = AVAILABILITY
    supports = frozenset({
        Feature.AGEING, Feature.PRESENT_AGE, Feature.START_FAILURE,
        Feature.REPAIR, Feature.GENERAL_REPAIR, Feature.INSTANT_REPAIR, Feature.CALL_OUT, Feature.RESERVE,
    })  # fmt: skip
    takes_many = True

    @classmethod
    def fits(cls, module: Module) -> bool:
        return module.is_component and module.component.repair_law is not None

    @classmethod
    def cost(cls, module: Module, question: Question) -> float:
        if question is Question.POINT:
            return 1 / _MOST_RENEWAL_EQUATIONS
        return 1 / _MOST_INTEGRALS if question is Question.READINESS and Feature.AGEING in module.features else 0.0

    def __init__(self, modules: Sequence[Module], settings: Settings, life_of: Callable[[Block], Law]) -> None:
        super().__init__(modules, settings, life_of)
        self._components = [module.component for module in modules]
        self._tolerance = 0.0

    def _areas(self, law: Law, time: float) -> tuple[float, float]:
        """The area under the reliability before and after a time."""
        if isinstance(law, Exponential):
            return -law.mean * math.expm1(-time / law.mean), law.mean * math.exp(-time / law.mean)
        mean, label, tolerance = mean_life(law)
        if isinstance(law, Fixed) or not time:
            self._tolerance = max(self._tolerance, tolerance * (label == NUMERICAL))
            return min(time, mean), max(mean - time, 0.0)
        self._tolerance = max(self._tolerance, tolerance, TOLERANCE)
        marks = [*breaks(law)[:400], *landmarks(law)]
        before = mean_life_until(law, time)
        if before < 0.99 * mean:
            return before, mean - before
        return before, area_over_time(lambda t: law.log_reliability(time + t), mean, [t - time for t in marks])[0]

    def _shares(self, component: Component, mission: float) -> tuple[float, float, float]:
        """The shares of a cycle from which a mission is lost and kept, and the length of the cycle."""
        assert component.repair_law is not None
        call_out = call_out_of(self.policy, component)
        slack = (component.reserve or 0.0) - mission
        doomed, sound = self._areas(law_when_new(component), max(-slack, 0.0))
        covered, bare = self._areas(component.repair_law, max(slack - call_out, 0.0))
        early = min(max(slack, 0.0), call_out)
        lost, kept = doomed + bare + call_out - early, sound + covered + early
        if not lost + kept or lost == kept == math.inf:
            raise NoAnswerError(
                msg('the mean life and repair of "{name}" are both 0 or infinite.', name=component.name)
            )
        if lost + kept == math.inf:
            return float(lost > kept), float(kept > lost), math.inf
        return lost / (lost + kept), kept / (lost + kept), lost + kept

    @cached_property
    def _cycles(self) -> Floats:
        """The shares down and up of each one's cycle, and its length."""
        return np.array([self._shares(component, 0.0) for component in self._components])

    @cached_property
    def _limit(self) -> Estimate:
        down, up, cycle = self._cycles.T
        felt = [
            c.repair_law.reliability(c.reserve - call_out_of(self.policy, c)) if c.repair_law and c.reserve else 1.0
            for c in self._components
        ]
        return Estimate.of(*np.array([down, up, felt / cycle])[:, :, None, None], tolerance=self._tolerance)

    def long_run(self, phases: Floats) -> Estimate:
        return self._limit

    def workloads(self) -> Sequence[Floats]:
        return [
            workload_of([own], [1 / cycle]) for own, cycle in zip(self._components, self._cycles[:, 2], strict=True)
        ]

    def outages(self, phases: Floats) -> Sequence[Outages]:
        found = []
        for component, (down, _, cycle) in zip(self._components, self._cycles.tolist(), strict=True):
            uncovered = max(call_out_of(self.policy, component) - (component.reserve or 0.0), 0.0)
            share = min(uncovered / (down * cycle), 1.0) if down else 0.0
            found.append(Outages({"call_out": share, "repair": 1 - share}))
        return found

    def point(self, times: Floats) -> Estimate:
        found = [unavailability(c, call_out_of(self.policy, c), times) for c in self._components]
        down = np.array([values for values, _ in found])[:, :, None]
        return Estimate.of(down, 1 - down, tolerance=max(tolerance for _, tolerance in found))

    def readiness(self, times: Floats, phases: Floats) -> Estimate:
        shares = np.array([[self._shares(component, t) for t in times.tolist()] for component in self._components])
        return Estimate.of(shares[:, :, :1], shares[:, :, 1:2], tolerance=self._tolerance)


class SuspendedAgeingSolver(Solver):
    """The long run of a series whose parts rest while it is down. Each then fails once in its mean life of running."""

    name = msg("suspended ageing")
    applies = msg("it is a series whose parts rest while it is down.")
    questions = frozenset({Question.LONG_RUN, Question.READINESS})
    supports = frozenset({
        Feature.AGEING, Feature.START_FAILURE, Feature.REPAIR, Feature.GENERAL_REPAIR, Feature.CALL_OUT,
        Feature.PRESENT_AGE, Feature.INSTANT_REPAIR, Feature.STATIC_LOGIC, Feature.STOP_WHILE_DOWN,
        Feature.CREWS, Feature.TRADES, Feature.REPAIR_PRIORITY, Feature.SHARED_CREWS,  # only one part is down at a time
    })  # fmt: skip

    @classmethod
    def fits(cls, module: Module) -> bool:
        if Feature.STOP_WHILE_DOWN not in module.features:
            return False
        return all(isinstance(part, Component) and part.repair_law for part in members(module.block, Series))

    @cached_property
    def _apart(self) -> AlternatingRenewalSolver:
        """The same components, each left to itself."""
        modules = [Module(part, self.policy) for part in members(self.block, Series)]
        return AlternatingRenewalSolver(modules, self.settings, self.life_of)

    def _for_each_hour_run(self) -> tuple[float, float]:
        """Down time and failures."""
        alone = self._apart.long_run(np.zeros(1))
        if not alone.up.all():
            raise LimitError(msg("a component in it is never up for long."))
        return float((alone.down / alone.up).sum()), float((alone.frequency / alone.up).sum())

    def long_run(self, phases: Floats) -> Estimate:
        down, failures = self._for_each_hour_run()
        tolerance = self._apart.long_run(phases).tolerance
        return Estimate.of(*np.array([down, 1, failures]) / (1 + down), tolerance=tolerance)

    def workloads(self) -> Sequence[Floats]:
        alone, (down, _) = self._apart.long_run(np.zeros(1)), self._for_each_hour_run()
        return [workload_of(parts_of(self.block), self._by_place(alone.frequency / alone.up / (1 + down)))]

    def outages(self, phases: Floats) -> Sequence[Outages]:
        """One part is down at a time, waiting for its crew or under repair."""
        parts, alone = parts_of(self.block), self._apart.long_run(phases)
        down, alone_outages = self._by_place(alone.down / alone.up), self._apart.outages(phases)
        called = self._by_place([own.spent["call_out"] for own in alone_outages if own.spent])
        codes = np.kron([CODE["call_out"], CODE["repair"]], np.eye(len(parts), dtype=np.uint8)).astype(np.uint8)
        weights, places = np.append(down * called, down * (1 - called)), {part: i for i, part in enumerate(parts)}
        states = DownStates(self.block, places, weights, dict(zip(parts, codes, strict=True))) if down.any() else None
        begun = self._by_place(alone.frequency / alone.up)
        return [Outages(None, states, begun, range(len(parts)), _EFFORT_OF_A_PART * len(parts))]

    def _by_place(self, values: ArrayLike) -> Floats:
        of_part = dict(zip((module.block for module in self._apart.modules), np.ravel(values), strict=True))
        return np.array([of_part[part] for part in parts_of(self.block)])

    def readiness(self, times: Floats, phases: Floats) -> Estimate:
        down, _ = self._for_each_hour_run()
        ready = self._apart.readiness(times, phases)
        kept = (ready.up / self._apart.long_run(phases).up).prod(axis=0)[:, 0] / (1 + down)
        return Estimate.of(1 - kept, kept, tolerance=ready.tolerance)
