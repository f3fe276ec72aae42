"""A multi-phase Markov chain: it runs in continuous time between calendar events, and jumps at them.

This is the one mechanism for periodic tests. An event with a duration is two jumps, at its beginning and at its end,
and the states must tell whether one is under way. The long run is periodic: it is the steady state of the discrete
chain that leads from one common period to the next, carried on to the phase that is asked for.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from outlast._base.arrays import Bools, Floats
from outlast._base.errors import LimitError
from outlast.markov.calendars import TOLERANCE, Calendar, Occasion, Timetable, occasions_until, panels, timetable
from outlast.markov.chain import Chain, Solution
from outlast.markov.propagators import Batch, Dense, Leg, Propagator
from outlast.markov.sparse_cycles import MOST_WORK, Sparse, work_of

Jumps: TypeAlias = Callable[[tuple[int, ...]], Any]
"""Gives the jump for the calendars, by their places in the list, whose events fall at one instant. A jump is a dense
or sparse matrix whose row i holds the chances of going from state i to each state, itself included."""
_ALWAYS_DENSE, _EVER_DENSE = 200, 1600
"""States. Between the two the cheaper way is taken: a dense product does ten multiplications for a sparse one."""
_USUAL_CYCLES = 25
"""That the long run of a large chain takes to find."""
_ROUNDING = 1e-14
"""A time that is within this share of itself from an event is the instant of that event."""


class Flow(NamedTuple):
    """What passes at the jumps of one period of the long run, divided by the period: `rates` add up to a frequency."""

    phases: Floats
    rates: Floats


class _Transient:
    """What one chain and a batch of them have in common: the way from time 0 to any time."""

    def __init__(self, start: Floats, calendars: Sequence[Calendar], begin: Jumps, end: Jumps | None) -> None:
        self._start, self._calendars = start, calendars
        self._begin, self._end = cache(begin), end and cache(end)

    @cached_property
    def _propagator(self) -> Propagator:
        raise NotImplementedError

    @cached_property
    def _timetable(self) -> Timetable:
        return timetable(self._calendars)

    def _legs(self, occasions: Sequence[Occasion]) -> list[Leg]:
        legs, last = [], 0.0
        for time, calendars, is_end in occasions:
            jumps = self._end if is_end else self._begin
            assert jumps is not None, "a calendar with a duration needs a jump at its end"
            legs.append(Leg(time - last, jumps(calendars)))
            last = time
        return legs

    @cached_property
    def _cycle(self) -> list[Leg]:
        return self._legs(self._timetable.cycle)

    @cached_property
    def _after_lead_in(self) -> Floats:
        return self._propagator.through(self._start[None], self._legs(self._timetable.lead_in))

    def _in_cycles(self, times: Floats, nudge: Floats) -> tuple[Floats, Floats]:
        """How many whole cycles have passed since the lead-in, and the time since then."""
        origin, period = self._timetable.lead_in[-1].time, self._timetable.cycle[-1].time
        counts, rest = np.divmod(times - origin, period)
        carry = np.floor((rest + nudge) / period)
        return counts + carry, rest - carry * period

    def _nudge(self, times: Floats) -> Floats:
        """Far below any interval, however late the time, and above rounding errors."""
        shortest = np.minimum.reduce([own.interval for own in self._calendars])
        return np.asarray(np.minimum(_ROUNDING * np.maximum(times, shortest), 1e-6 * shortest))


class PeriodicChain(_Transient):
    """`begin` gives the jump where events begin, and `end` that where events with a duration end.

    `rewards`, in every method, has a row for each state and a column for each reward, none of them negative.
    """

    def __init__(
        self, chain: Chain, start: Floats, calendars: Sequence[Calendar], begin: Jumps, end: Jumps | None = None
    ) -> None:
        assert not chain.absorption_rate.any(), "give absorption a state of its own"
        super().__init__(start, calendars, begin, end)
        self._chain, self._absorbing = chain, np.zeros(len(chain), bool)
        self.fastest_rate = float(chain.leaving.max())

    @cached_property
    def _propagator(self) -> Propagator:
        """Dense matrices cost the cube of the size, and uniformization the fastest rate times the period."""
        size = len(self._chain)
        if size <= _ALWAYS_DENSE:
            return Dense(self._chain)
        try:
            lengths = [leg.length for leg in self._cycle]
        except LimitError:
            lengths = [own.interval for own in self._calendars]
        dense = size**3 / 10 * (30 + 30 * len(set(lengths)) + len(lengths))
        sparse = _USUAL_CYCLES * sum(work_of(self._chain, length) for length in lengths)
        if size <= _EVER_DENSE and dense < min(sparse, MOST_WORK):
            return Dense(self._chain)
        return Sparse(self._chain, self._absorbing)

    def at(self, times: Floats, rewards: Floats) -> Solution:
        """A row of expected rewards for each time. At the instant of an event, its jump has been made."""
        nudge, start = self._nudge(times), self._start[None]
        try:
            lead_in = self._timetable.lead_in
        except LimitError:
            lead_in = occasions_until(self._calendars, float((times + nudge).max(initial=0)))
            return Solution(self._read(start, lead_in, times, nudge, rewards), self._propagator.tolerance)
        found, early = np.empty((len(times), rewards.shape[1])), times + nudge < lead_in[-1].time
        found[early] = self._read(start, lead_in, times[early], nudge[early], rewards)
        if not early.all():
            counts, since = self._in_cycles(times[~early], nudge[~early])
            counts, which = np.unique(counts.clip(0), return_inverse=True)
            rows = self._propagator.after_cycles(self._after_lead_in, self._cycle, counts)
            found[~early] = self._read(rows, self._timetable.cycle, since, nudge[~early], rewards, which)
        return Solution(found, self._propagator.tolerance)

    def long_run(self, phases: Floats, rewards: Floats) -> Solution:
        """The same, a great many common periods after each of the times `phases`."""
        settled, tolerance = self._settled
        nudge = self._nudge(phases)
        since = self._in_cycles(phases, nudge)[1]
        return Solution(self._read(settled[None], self._timetable.cycle, since, nudge, rewards), tolerance)

    def mean(self, rewards: Floats) -> Solution:
        """The long run, averaged over its period."""
        (settled, tolerance), cycle = self._settled, self._timetable.cycle
        return Solution(self._accumulated(settled, cycle, rewards) / cycle[-1].time, tolerance + TOLERANCE)

    def flow(self, marked: Callable[[Occasion, Any], Floats]) -> Flow:
        """Through marked jumps, in the long run. `marked` is shown an occasion and its jump, and gives for each state
        the chance that the jump from it is a marked one. `entering` makes the usual such function.
        """
        (lead_in, cycle), rows, passed = self._timetable, self._settled.values[None], []
        for occasion, (length, jump) in zip(cycle, self._cycle, strict=True):
            rows = self._propagator.run(rows, length)
            passed.append(float(rows[0] @ marked(occasion, jump)))
            rows = self._propagator.product(rows, jump)
        period = cycle[-1].time
        return Flow((lead_in[-1].time + np.array([own.time for own in cycle])) % period, np.array(passed) / period)

    def stopped_in(self, absorbing: Bools) -> "PeriodicChain":
        """The chain that stays in the first of these states that it reaches, whether by a rate or by a jump."""

        def held(jumps: Jumps) -> Jumps:
            return lambda calendars: _staying(jumps(calendars), absorbing)

        chain = self._chain.only(~absorbing[self._chain.source])
        stopped = PeriodicChain(chain, self._start, self._calendars, held(self._begin), self._end and held(self._end))
        stopped._absorbing = absorbing
        return stopped

    def mean_time_to(self, absorbing: Bools) -> tuple[float, float]:
        """The mean time until one of these states is first reached, and its tolerance. It may be infinite."""
        return self.stopped_in(absorbing)._mean_time_outside(absorbing)

    def _mean_time_outside(self, absorbing: Bools) -> tuple[float, float]:
        """By renewal: let what a cycle has absorbed begin anew. The time that is lived in a cycle of the long run,
        over what is absorbed in it, is then the mean, with no subtraction however rare absorption is.
        """
        (lead_in, cycle), outside = self._timetable, (~absorbing).astype(float)
        mean = float(self._accumulated(self._start, lead_in, outside[:, None])[0])
        left = self._after_lead_in[0] * outside
        if not left.any():
            return mean, TOLERANCE
        settled, tolerance = self._propagator.limit(left / left.sum(), self._cycle, 1 - outside)
        absorbed = float(self._propagator.through(settled[None], self._cycle)[0, absorbing].sum())
        lived = float(self._accumulated(settled, cycle, outside[:, None])[0])
        return (mean + float(left.sum()) * lived / absorbed if absorbed else math.inf), TOLERANCE + 2 * tolerance

    @cached_property
    def _settled(self) -> Solution:
        return self._propagator.limit(self._after_lead_in[0], self._cycle)

    def _accumulated(self, start: Floats, occasions: Sequence[Occasion], rewards: Floats) -> Floats:
        times, weights = panels(np.array([0.0, *(own.time for own in occasions)]), self.fastest_rate)
        return np.asarray(weights @ self._read(start[None], occasions, times, 0 * times, rewards))

    def _read(
        self, rows: Floats, occasions: Sequence[Occasion], times: Floats, nudge: Floats, rewards: Floats, which: Any = 0
    ) -> Floats:
        """The rewards at times along some occasions, each from the one of `rows` that `which` names for it."""
        marks = np.array([0.0, *(own.time for own in occasions)])
        passed = np.searchsorted(marks[1:], times + nudge, side="right")
        needed, origin_of = np.unique(passed * len(rows) + which, return_inverse=True)
        bounds = np.searchsorted(needed, len(rows) * np.arange(passed.max(initial=0) + 2))
        origins = [rows[needed[: bounds[1]]]]
        for number, leg in enumerate(self._legs(occasions[: passed.max(initial=0)]), 1):
            rows = self._propagator.through(rows, [leg])
            origins.append(rows[needed[bounds[number] : bounds[number + 1]] % len(rows)])
        return self._propagator.rewards_after(np.vstack(origins), origin_of, (times - marks[passed]).clip(0), rewards)


class PeriodicBatch(_Transient):
    """A small chain on one calendar, for many draws of its parameters at once.

    `rates`, jumps and rewards come from `stacked`, and the calendar may hold arrays.
    """

    def __init__(
        self, rates: Floats, start: Floats, calendar: Calendar, begin: Floats, end: Floats | None = None
    ) -> None:
        super().__init__(start, [calendar], lambda _: begin, lambda _: end)
        self._propagator = Batch(rates)

    def just_before(self, times: Floats, rewards: Floats) -> Floats:
        """A row of expected rewards for each draw, at its own time. A jump at that instant has not been made."""
        (lead_in, cycle), propagator, nudge = self._timetable, self._propagator, -self._nudge(times)
        counts, in_cycle = self._in_cycles(times, nudge)
        origins, since, rows = self._start[None], times, self._start[None]
        for occasion, leg in zip(lead_in, self._legs(lead_in), strict=True):
            rows, passed = propagator.through(rows, [leg]), times + nudge >= occasion.time
            origins, since = np.where(passed[:, None], rows, origins), np.where(passed, times - occasion.time, since)
        if (late := counts >= 0).any():
            rows = propagator.after_cycles(rows, self._cycle, np.where(late, counts, 0))
            origins, since = np.where(late[:, None], rows, origins), np.where(late, in_cycle, since)
            for occasion, leg in zip(cycle[:-1], self._cycle, strict=False):
                rows, passed = propagator.through(rows, [leg]), late & (in_cycle + nudge >= occasion.time)
                origins = np.where(passed[:, None], rows, origins)
                since = np.where(passed, in_cycle - occasion.time, since)
        return propagator.product(propagator.run(origins, since), rewards)


def entering(states: Bools) -> Callable[[Occasion, Any], Floats]:
    """For `flow`: marks the jumps into a set of states from outside it."""
    return lambda _, jump: np.where(states, 0.0, jump @ states.astype(float))


def at_random_times(chain: Chain, calendar: Calendar, begin: Floats, end: Floats) -> Chain:
    """The plain chain that results if the calendar's interval and duration are the means of exponential times."""
    if not calendar.duration:
        return Chain.of_matrix(chain.dense() + begin @ end / calendar.interval)
    return Chain.of_matrix(chain.dense() + begin / calendar.interval + end / calendar.duration)


def _staying(jump: Any, states: Bools) -> Any:
    if isinstance(jump, np.ndarray):
        return np.where(states[:, None], np.eye(len(states)), jump)
    from scipy.sparse import diags_array

    return diags_array((~states).astype(float)) @ jump + diags_array(states.astype(float))
