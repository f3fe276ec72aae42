"""The two rules for when to renew. Both give each element's age at each time, and the renewals."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from outlast._base.arrays import Bools, Floats, Ints
from outlast._base.errors import LimitError
from outlast._base.messages import msg
from outlast._base.progress import task
from outlast.laws.traits import life_at, log_never
from outlast.maintenance.elements import Curves, Elements, Wear

_MOST_RENEWALS, _AHEAD = 200_000, 16
_TIE = 1e-12
"""Gains that differ by this share of the system's chance are equal but for rounding."""
SLACK = 1 - 1e-14
"""A figure that equals the floor but for rounding is not below it."""


class Schedule(NamedTuple):
    """A renewal is the time at which it is due, the number of the next point in time, and the element.

    An element is `original` until it is first renewed, and its age then counts from time 0.
    """

    ages: Floats
    original: Bools
    renewals: list[tuple[float, int, int]]


def intervals(wears: Sequence[Wear], floor: float) -> Floats:
    """The time that each takes to come down to the floor."""
    level = np.log([floor])
    with np.errstate(all="ignore"):
        ages = {
            law: np.inf if log_never(law) >= level[0] / SLACK else life_at(law, level)[0]
            for law in {wear.law for wear in wears}
        }
    return np.array([max(ages[wear.law] - wear.age, 0.0) for wear in wears])


def by_element(first: Floats, every: Floats, times: Floats) -> Schedule:
    """Each element is renewed at `first` and then at its interval, between the points in time as well."""
    since = times * (1 + 1e-12) - first[:, None]
    done = np.where(since < 0, 0, 1 + np.floor(since.clip(0) / every[:, None]))
    _check_count(done[:, -1].sum())
    step = np.where(every < np.inf, every, 0)
    ages = np.maximum(times - np.where(done > 0, first[:, None] + (done - 1) * step[:, None], 0), 0)
    renewals = [
        (min(float(first[i] + k * step[i]), float(times[point])), int(point), i)
        for i, counts in enumerate(done)
        for k, point in enumerate(np.searchsorted(counts, np.arange(1, counts[-1] + 1)))
    ]
    return Schedule(ages, done == 0, sorted(renewals))


def by_system(elements: Elements, floor: float, times: Floats) -> Schedule:
    """At each point in time, elements are renewed one by one until the system is no longer below the floor."""
    tables, last = _Tables(elements, times), len(times) - 1
    born, renewals, point = np.full(len(elements.blocks), -tables.renewed), list[tuple[float, int, int]](), 0
    # An age is a place in the tables: whole steps, or at the horizon, which may end a part of a step, the second half.
    # The tables then repeat for an element that has never been renewed.
    clock = np.append(np.arange(last), 2 * last)
    places = np.empty((len(born), len(times)), int)
    with task(msg("Planning renewals"), len(times)) as reached:
        while point <= last:
            ahead = slice(point, point + _AHEAD)
            places[:, ahead] = clock[ahead] - born[:, None]
            low = np.flatnonzero(tables.chances(places[:, ahead])[1] < floor * SLACK)
            point += int(low[0]) if len(low) else _AHEAD
            while len(low) and (now := tables.chances(places[:, point, None]))[1][0] < floor * SLACK:
                element = tables.worst(places[:, point], now[0][0], now[1][0])
                born[element], places[element, point] = point, clock[point] - point
                renewals.append((float(times[point]), point, element))
                _check_count(len(renewals))
            point += bool(len(low))
            reached(min(point, len(times)))
    return Schedule(tables.ages[places % tables.renewed], places >= tables.renewed, renewals)


class _Tables:
    """Log reliabilities at every age that can come up, so that the search calls no law."""

    def __init__(self, elements: Elements, times: Floats) -> None:
        self._elements, self.ages = elements, np.concatenate([times[:-1], times[-1] - times[::-1]])
        self.renewed = len(self.ages)
        """How many places are those of a renewed element."""
        own, readings = elements.own, elements.readings
        wears = dict.fromkeys([*own.first, *own.later, *readings.first, *readings.later])
        self._logs = np.array([wear.log_reliability(self.ages) for wear in wears])
        row = {wear: i for i, wear in enumerate(wears)}

        def rows_of(curves: Curves) -> Ints:
            return np.array([[row[wear] for wear in curves.later], [row[wear] for wear in curves.first]]).T

        self._own, self._readings, self._owners = rows_of(own), rows_of(readings), np.array(readings.elements)
        self._lasting = np.exp(self._logs[:, : len(times)]).sum(axis=1)[self._own[:, 0]]
        """Of elements that are equally worn, as all are that have surely failed, the one that lasts goes first."""

    def _read(self, rows: Ints, places: Ints) -> Floats:
        original, age = np.divmod(places, self.renewed)
        return self._logs[np.where(original, rows[:, 1:], rows[:, :1]), age]

    def chances(self, places: Ints) -> tuple[Floats, Floats]:
        return self._elements.combined(self._read(self._readings, places[self._owners]))

    def worst(self, places: Ints, failed: float, working: float) -> int:
        """In a series the least reliable of the worn elements; otherwise the one whose renewal gains most."""
        own, new = self._read(self._own, places[:, None])[:, 0], self._logs[self._own[:, 0], 0]
        used = (places >= self.renewed) | (self.ages[places % self.renewed] > 0)
        worn = np.flatnonzero(own < new if (own < new).any() else used)
        worn = worn[np.lexsort((-self._lasting[worn], own[worn]))]
        if self._elements.in_series:
            return int(worn[0])
        readings = self._read(self._readings, places[self._owners, None])[:, 0]
        gains = self._elements.gains(readings, self._logs[self._readings[:, 0], 0])
        if crossed := self._elements.crossed:
            trials = np.repeat(places[:, None], len(crossed), axis=1)
            trials[crossed, np.arange(len(crossed))] = 0
            after = self.chances(trials)
            gains[crossed] = failed - after[0] if failed < 0.5 else after[1] - working
        most = gains[worn].max()
        return int(worn[(gains[worn] >= most - _TIE * min(failed, working + most)).argmax()])


def _check_count(renewals: float) -> None:
    if renewals > _MOST_RENEWALS:
        raise LimitError(
            msg("the plan has over {n} renewals. Lower the floor, or shorten the horizon.", n=_MOST_RENEWALS)
        )
