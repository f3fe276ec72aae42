"""Calendars of recurring events: when they fall, their common period, and quadrature over that period."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import LimitError
from outlast._base.messages import msg

TOLERANCE = 1e-10
"""Of an integral by `panels`."""
_MOST_EVENTS = 20_000
"""In one common period, or in a stretch that is followed event by event. Each brings some 50 phases."""
_SAME_INSTANT = 1e-11
"""Events fall together if they are closer than this share of their time: 0.1 + 0.2 is 0.3."""
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_PANEL_GROWTH = 2.5


class Calendar(NamedTuple):
    """An event begins at `first` and then every `interval`, and lasts for `duration`, which is at most the interval.

    A chain's only calendar may hold arrays, with a value for each draw of uncertain parameters.
    """

    interval: Any
    first: Any
    duration: Any = 0.0


class Occasion(NamedTuple):
    """The calendars, by their places in a list, whose events begin together at a time, or else end together."""

    time: Any
    calendars: tuple[int, ...]
    is_end: bool = False


class Timetable(NamedTuple):
    """`lead_in` lasts until every calendar has had an event. `cycle` then repeats: its times count from the last
    occasion before it, so that its own last time is the common period.
    """

    lead_in: list[Occasion]
    cycle: list[Occasion]


def timetable(calendars: Sequence[Calendar]) -> Timetable:
    if len(calendars) == 1:
        interval, first, duration = calendars[0]
        if not np.any(duration):
            return Timetable([Occasion(first, (0,))], [Occasion(interval, (0,))])
        return Timetable(
            [Occasion(first, (0,)), Occasion(first + duration, (0,), is_end=True)],
            [Occasion(interval - duration, (0,)), Occasion(interval, (0,), is_end=True)],
        )
    period, all_begun = common_period(calendars), max(own.first + own.duration for own in calendars)
    _check_count(calendars, all_begun)
    listed = _occasions(calendars, all_begun + 2 * period)
    close = _SAME_INSTANT * (all_begun + 2 * period)
    lead_in = [occasion for occasion in listed if occasion.time <= all_begun + 8 * close]
    origin = lead_in[-1].time
    cycle = [
        occasion._replace(time=min(occasion.time - origin, period))
        for occasion in listed[len(lead_in) :]
        if occasion.time <= origin + period + close
    ]
    return Timetable(lead_in, [*cycle[:-1], cycle[-1]._replace(time=period)])


def occasions_until(calendars: Sequence[Calendar], horizon: float) -> list[Occasion]:
    """All of them from time 0, for calendars that need have no common period."""
    _check_count(calendars, horizon)
    return _occasions(calendars, horizon)


def _check_count(calendars: Sequence[Calendar], horizon: float) -> None:
    if sum(max(horizon - own.first, 0) / own.interval for own in set(calendars)) > _MOST_EVENTS:
        raise LimitError(msg("its tests are too many to follow one by one."))


def _occasions(calendars: Sequence[Calendar], horizon: float) -> list[Occasion]:
    """In order of time. At one instant, what ends comes before what begins."""
    close = _SAME_INSTANT * horizon
    events = []
    for number, (interval, first, duration) in enumerate(calendars):
        for count in range(math.floor((horizon + close - first) / interval) + 1):
            events.append((first + count * interval, False, number))
            if duration:  # however short, an event must not be taken to end before it begins
                events.append((first + count * interval + max(duration, 4 * close), True, number))
    instants: list[tuple[float, list[int], list[int]]] = []
    for time, is_end, number in sorted(events):
        if not instants or time > instants[-1][0] + close:
            instants.append((time, [], []))
        _, ending, beginning = instants[-1]
        (ending if is_end else beginning).append(number)
    return [
        Occasion(time, tuple(sorted(numbers)), is_end)
        for time, ending, beginning in instants
        for numbers, is_end in ((ending, True), (beginning, False))
        if numbers
    ]


def common_period(calendars: Sequence[Calendar]) -> float:
    shortest = min(own.interval for own in calendars)
    ratios = {own.interval: Fraction(own.interval / shortest).limit_denominator(_MOST_EVENTS) for own in calendars}
    multiple = math.lcm(*(ratio.numerator for ratio in ratios.values()))
    whole = all(math.isclose(ratio * shortest, interval, rel_tol=1e-12) for interval, ratio in ratios.items())
    if not whole or sum(multiple / ratios[own.interval] for own in _in_phase(calendars)) > _MOST_EVENTS:
        raise LimitError(msg("its tests have no short common period."))
    return float(multiple * shortest)


def _in_phase(calendars: Sequence[Calendar]) -> set[Calendar]:
    """Those that differ in the long run."""
    return {own._replace(first=own.first % own.interval) for own in calendars}


def phases_and_weights(calendars: Sequence[Calendar], fastest_rate: float) -> tuple[Floats, Floats]:
    """Times within the common period, and weights that average over it whatever follows these calendars."""
    if not calendars:
        return np.zeros(1), np.ones(1)
    period = common_period(calendars)
    events = [
        first + lag + interval * np.arange(round(period / interval))
        for interval, first, duration in _in_phase(calendars)
        for lag in (0, duration)
    ]
    phases, weights = panels(np.append(np.unique(np.concatenate([[0], *events]) % period), period), fastest_rate)
    return phases, weights / period


def panels(marks: Floats, fastest_rate: float) -> tuple[Floats, Floats]:
    """Gauss nodes and weights from the first mark to the last. Panels grow from each, as its effect dies away."""
    longest = float(np.diff(marks).max(initial=0))
    count = math.ceil(math.log(max(longest * fastest_rate, 1), _PANEL_GROWTH))
    offsets = np.append(0, _PANEL_GROWTH ** np.arange(-1, count + 1) / (fastest_rate or 1.0))
    edges = np.unique(np.append(np.minimum(marks[:-1, None] + offsets, marks[1:, None]), marks[-1]))
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + _NODES)).ravel(), (half * _WEIGHTS).ravel()
