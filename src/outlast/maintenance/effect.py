"""What a renewal plan really does: the chance of no failure with it and without, and the renewals of no use."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.messages import msg, some
from outlast.laws import Law
from outlast.laws.deterministic import Constant
from outlast.maintenance.elements import Elements, Wear
from outlast.maintenance.policies import Schedule
from outlast.model.arrangements import Series
from outlast.model.block import Block, walk
from outlast.model.component import Component, law_when_new
from outlast.solvers.cutting import members
from outlast.solvers.estimate import Estimate
from outlast.solvers.scheduled_renewals import Cause, Periods, independent_blocks, survival

_SAME = 1e-6
"""Figures that differ by less than this share are the same, but for the error of a numerical law."""


def is_lower(chance: float, other: float) -> bool:
    """By more than rounding, or the error of a numerical law, could make it."""
    return other - chance > _SAME * min(other, 1 - chance) + 1e-13 * other


def to_three_digits(chance: float) -> float:
    """Those after the nines, if it is near 1."""
    return 1 - float(f"{1 - chance:.3g}") if chance > 0.99 else float(f"{chance:.3g}")


class Effect:
    """Unlike the index, these chances start from a system that is sound now, whatever the age of its parts."""

    def __init__(self, elements: Elements, schedule: Schedule, horizon: float) -> None:
        self._elements, self._horizon = elements, horizon
        due: list[list[float]] = [[] for _ in elements.blocks]
        for time, _, element in schedule.renewals:
            due[element].append(time)
        self._due = list(map(np.array, due))

    def without_plan(self) -> float:
        logs = [wear.log_reliability(np.array([self._horizon])) for wear in self._elements.from_now]
        return float(self._elements.combined(np.array(logs))[1][0])

    def with_plan(self, confidence: float) -> Estimate:
        elements, ends = self._elements, np.array([0, self._horizon])
        causes = [
            Cause([elements.blocks[elements.readings.elements[row]] for row in rows], partial(self._worst_of, rows))
            for rows in elements.rows_of_variables
        ]
        due = dict(zip(elements.blocks, self._due, strict=True))
        renewed, stepped = [], set[Block]()
        for block, own in independent_blocks(elements.structure, causes):
            if (periods := Periods(block, own, due, self._horizon)).is_renewed:
                renewed.append(periods)
                stepped.update(unit for cause in own for unit in cause.units)
        # The other blocks have one period, which the diagram gives exactly, however large they are.
        logs = [
            np.zeros(1) if elements.blocks[element] in stepped else self._log_survival(row, ends)
            for row, element in enumerate(elements.readings.elements)
        ]
        rest = float(elements.combined(np.array(logs))[1][0])

        def whole(part: Estimate) -> Estimate:
            return part._replace(down=1 - rest * part.up, up=rest * part.up)

        found = survival(renewed, confidence)
        return whole(found)._replace(interval=found.interval and (whole(found.interval[0]), whole(found.interval[1])))

    def _worst_of(self, rows: Sequence[int], moments: Floats) -> Floats:
        return np.min([self._log_survival(row, moments) for row in rows], axis=0)  # type: ignore[no-any-return]

    def _log_survival(self, row: int, moments: Floats) -> Floats:
        readings = self._elements.readings
        return _log_survival(
            self._elements.from_now[row], readings.later[row], self._due[readings.elements[row]], moments
        )

    def cautions(self) -> Iterator[str]:
        """On the parts that are renewed in vain, or to their harm."""
        in_series = set(members(self._elements.structure, Series))
        idle, restored, harmed = list[str](), list[str](), list[str]()
        for block, due in zip(self._elements.blocks, self._due, strict=True):
            for part in (part for part in walk([block]) if isinstance(part, Component) and len(due)):
                if isinstance(part.law, Constant):
                    continue
                if _has_constant_hazard(law_when_new(part), self._horizon):
                    (idle if part in in_series else restored).append(part.name)
                elif self._failures(part, due) > self._failures(part, np.zeros(0)) * (1 + _SAME):
                    harmed.append(part.name)
        if harmed:
            yield msg(
                "These fail more often when new than after they have run, so renewing a sound one causes failures:"
                " {names}.",
                names=some(harmed),
            )
        if idle:
            yield msg(
                "These do not age, so renewing them lifts the index but prevents no failure: {names}.", names=some(idle)
            )
        if restored:
            yield msg(
                "These do not age, so renewing a sound one does nothing: {names}. Inspect them at those times, and"
                " replace only the ones that have failed.",
                names=some(restored),
            )

    def _failures(self, part: Component, due: Floats) -> float:
        """Its cumulative hazard up to the horizon."""
        moments = np.unique([0, *due, self._horizon])
        return -float(_log_survival(Wear(part.law), Wear(law_when_new(part)), due, moments).sum())


def _has_constant_hazard(law: Law, horizon: float) -> bool:
    """As an exponential law has, and a Weibull or gamma law with a shape of 1."""
    times = horizon * np.geomspace(1e-3, 1, 7)
    rates = -law.log_reliability(times) / times
    return bool(0 < rates.max() < np.inf and np.ptp(rates) <= _SAME * rates.max())


def _log_survival(now: Wear, new: Wear, due: Floats, moments: Floats) -> Floats:
    """Through each period between the moments, if it is sound at the start. A new one may be dead on arrival."""
    renewals = due.searchsorted(moments[:-1], "right")
    born = np.append(0, due)[renewals]
    ages = np.array([moments[:-1], moments[1:]]) - born
    logs = np.empty(ages.shape)
    for wear, periods in ((now, renewals == 0), (new, renewals > 0)):
        if periods.any():
            logs[:, periods] = wear.log_reliability(ages[:, periods].ravel()).reshape(2, -1)
    before = np.where((ages[0] > 0) & (logs[0] > -np.inf), logs[0], 0.0)
    return np.minimum(logs[1] - before, 0.0)  # type: ignore[no-any-return]
