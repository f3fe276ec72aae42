"""A design's figures for a mission without repair."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from outlast._base.errors import NoAnswerError
from outlast._base.messages import msg
from outlast._base.results import SIMULATED, Interval
from outlast.laws import Law
from outlast.laws.traits import area_under, is_life, landmarks, method_of, tolerance_of, with_landmarks
from outlast.model.model import Model, expanded_system
from outlast.solvers.cutting import modularised
from outlast.solvers.mean_life import may_never_fail, mean_life
from outlast.solvers.planner import Planner
from outlast.solvers.system_law import SystemLaw
from outlast.studies.figures import Figure


class Mission:
    """The planner gives like modules of all designs the very same simulated life, by which their errors are matched."""

    def __init__(self, model: Model, planner: Planner) -> None:
        self._planner, self._system = planner, modularised(expanded_system(model))
        self._law = planner.system_law(self._system)

    def reliability(self, time: float) -> Figure:
        return self._figure(lambda law: float(law.reliability(time)))

    def unreliability(self, time: float) -> Figure:
        found = self._figure(lambda law: float(law.unreliability(time)))
        return replace(found, complement=float(self._law.reliability(time))) if found.value > 0.5 else found

    def mttf(self) -> Figure:
        if not is_life(self._law):
            raise NoAnswerError(
                msg("this system can pass from failed to working, so it has only a probability at each time.")
            )
        mean, method, tolerance = mean_life(self._law.closed_form or self._law)
        if method != SIMULATED or not 0 < mean < math.inf:
            return Figure(mean, method, tolerance)
        found = self._figure(lambda law: area_under(law)[0], mean)
        if found.bounds and may_never_fail(self._system, self._planner.life):
            return Figure.within(mean, found.bounds.low, math.inf)
        return found

    def _figure(self, read: Callable[[Law], float], value: float | None = None) -> Figure:
        law = self._law
        value = read(law) if value is None else value
        if method_of(law) != SIMULATED:
            return Figure(value, method_of(law), tolerance_of(law))
        ends = [value, *map(read, self._ends)]
        shifts = {source: (read(one) - value, read(other) - value) for source, (one, other) in self._moved.items()}
        return Figure(value, SIMULATED, tolerance_of(law), Interval(min(ends), max(ends)), shifts)

    @cached_property
    def _ends(self) -> list[SystemLaw]:
        return [self._law.at_end_of_band(self._planner.settings.confidence, side) for side in (0, 1)]

    @cached_property
    def _moved(self) -> dict[object, list[SystemLaw]]:
        """For each simulated life, the system with that one alone at either end of its band."""
        laws = self._law.laws
        return {
            source: [
                with_landmarks(
                    self._law.with_laws({unit: law for unit, law in end.laws.items() if laws[unit] is source}),
                    landmarks(self._law),
                )
                for end in self._ends
            ]
            for source in dict.fromkeys(law for law in laws.values() if method_of(law) == SIMULATED)
        }
