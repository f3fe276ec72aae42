"""The courses of components that depend on nothing else. Each class takes a whole family of them."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import LimitError, NoAnswerError
from outlast._base.messages import msg
from outlast._base.quadrature import TOLERANCE, area_over_time, log_integrals
from outlast._base.results import NUMERICAL
from outlast.laws import Exponential, Fixed, Law
from outlast.laws.batch import Batch
from outlast.model.component import Component
from outlast.system.mission import mean_life
from outlast.system.repair.course import Course, Sight

_MOST_INTEGRALS, _MOST_RENEWALS = 4000, 600


class Unrepaired(Course):
    def __init__(self, components: Sequence[Component]) -> None:
        self._batch = Batch([component.law for component in components])
        self._timeless = next((component.name for component in components if not component.law._is_life), None)
        self._tolerance = sum(law._tolerance for law in self._batch.distinct)

    def long_run(self, phases: Floats) -> Sight:
        if self._timeless:
            raise NoAnswerError(
                msg('"{name}" has only a probability at each time, and no long run.', name=self._timeless)
            )
        never = self._batch.apply(lambda law: np.asarray(law._log_never), 1)[self._batch.row, :, None]
        return Sight.of(-np.expm1(never), np.exp(never), tolerance=self._tolerance)

    def at(self, times: Floats) -> Sight:
        failed, working, _ = (table[self._batch.row, :, None] for table in self._batch.state(times))
        return Sight.of(failed, working, tolerance=self._tolerance)

    def ready(self, times: Floats, phases: Floats) -> Sight:
        return self.long_run(phases)


class Memoryless(Course):
    """Exponential lives and repairs."""

    def __init__(self, components: Sequence[Component]) -> None:
        means = np.array([(c.law.mean, c.repair_law and c.repair_law.mean) for c in components], float)
        self._life, self._repair = means.T[:, :, None, None]
        self._down, self._up = self._repair / (self._life + self._repair), self._life / (self._life + self._repair)

    def long_run(self, phases: Floats) -> Sight:
        return Sight.of(self._down, self._up, self._up / self._life)

    def at(self, times: Floats) -> Sight:
        decay = times[:, None] / self._life + times[:, None] / self._repair
        return Sight.of(-self._down * np.expm1(-decay), self._up + self._down * np.exp(-decay))

    def ready(self, times: Floats, phases: Floats) -> Sight:
        wear = times[:, None] / self._life
        return Sight.of(self._down - self._up * np.expm1(-wear), self._up * np.exp(-wear))


class Alternating(Course):
    """Any laws, with each repair as good as new. An outage is the call-out and the repair, less any reserve."""

    def __init__(self, components: Sequence[Component], call_out: float) -> None:
        self._components, self._call_out = components, call_out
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
        marks = [*law._breaks[:400], *law._landmarks]
        edges = np.unique(np.clip([0, time, *marks, *law._scale * 4.0 ** np.arange(-12, 30, 2)], 0, time))
        before = math.exp(log_integrals(lambda t, _: law.log_reliability(t), edges[None, :])[0][0])
        if before < 0.99 * mean:
            return before, mean - before
        return before, area_over_time(lambda t: law.log_reliability(time + t), mean, [t - time for t in marks])[0]

    def _shares(self, component: Component, mission: float) -> tuple[float, float, float]:
        """The shares of a cycle from which a mission is lost and kept, and the length of the cycle."""
        assert component.repair_law is not None
        slack = (component.reserve or 0.0) - mission
        doomed, sound = self._areas(component.law, max(-slack, 0.0))
        covered, bare = self._areas(component.repair_law, max(slack - self._call_out, 0.0))
        early = min(max(slack, 0.0), self._call_out)
        lost, kept = doomed + bare + self._call_out - early, sound + covered + early
        if not lost + kept or lost == kept == math.inf:
            raise NoAnswerError(
                msg('the mean life and repair of "{name}" are both 0 or infinite.', name=component.name)
            )
        if lost + kept == math.inf:
            return float(lost > kept), float(kept > lost), math.inf
        return lost / (lost + kept), kept / (lost + kept), lost + kept

    @cached_property
    def _limit(self) -> Sight:
        down, up, cycle = np.array([self._shares(component, 0.0) for component in self._components]).T
        felt = [
            c.repair_law.reliability(c.reserve - self._call_out) if c.repair_law and c.reserve else 1.0
            for c in self._components
        ]
        return Sight.of(*np.array([down, up, felt / cycle])[:, :, None, None], tolerance=self._tolerance)

    def long_run(self, phases: Floats) -> Sight:
        return self._limit

    def at(self, times: Floats) -> Sight:
        from outlast.system.repair.renewal import unavailability

        self._afford(len(self._components), _MOST_RENEWALS)
        found = [unavailability(component, self._call_out, times) for component in self._components]
        down = np.array([values for values, _ in found])[:, :, None]
        return Sight.of(down, 1 - down, tolerance=max(tolerance for _, tolerance in found))

    def ready(self, times: Floats, phases: Floats) -> Sight:
        self._afford(sum(not isinstance(c.law, Exponential) for c in self._components), _MOST_INTEGRALS)
        shares = np.array([[self._shares(component, t) for t in times.tolist()] for component in self._components])
        return Sight.of(shares[:, :, :1], shares[:, :, 1:2], tolerance=self._tolerance)

    def _afford(self, count: int, most: int) -> None:
        if count > most:
            raise LimitError(msg("it has more than {n} different laws that each need an integral.", n=most))


class Halted(Course):
    """The long run of a series whose parts rest while it is down. Each then fails once in its mean life of running."""

    def __init__(self, components: Sequence[Component], call_out: float) -> None:
        self._lone = Alternating(components, call_out)

    def _odds(self) -> tuple[float, Floats, float]:
        """Down time and failures for each unit of running time, and each component's availability on its own."""
        down, up, frequency = self._lone.long_run(np.zeros(1)).values
        if not up.all():
            raise LimitError(msg("a component in it is never up for long."))
        return float((down / up).sum()), up, float((frequency / up).sum())

    def long_run(self, phases: Floats) -> Sight:
        odds, _, failures = self._odds()
        return Sight.of(*np.array([odds, 1, failures]) / (1 + odds), tolerance=self._lone.long_run(phases).tolerance)

    def ready(self, times: Floats, phases: Floats) -> Sight:
        (odds, up, _), alone = self._odds(), self._lone.ready(times, phases)
        kept = (alone.values[1] / up).prod(axis=0)[:, 0] / (1 + odds)
        return Sight.of(1 - kept, kept, tolerance=alone.tolerance)
