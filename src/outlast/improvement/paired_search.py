"""The best measures for a repaired plant, where each trial is dear and may be noisy.

A lazy greedy search takes the step that gains most for its cost. It tries first the steps that could gain most, by
blame or by what they last showed, and never takes one whose gain is within the noise. Where the figures are exact it
goes on by exchanging steps, and then tries every plan that could do better, since a spare need not always help.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple, TypeAlias

from outlast.improvement.effort import OutOfEffortError
from outlast.improvement.long_runs import LongRuns, Trial
from outlast.improvement.measures import Choice, Measure, Spares
from outlast.improvement.series_search import NEARLY
from outlast.improvement.space import Space, with_count
from outlast.solvers.designs import Difference

_NEAR_ENOUGH = 0.8
"""A step is taken without trying the rest if it is worth this share of the most that any of them could be."""
_LEAST_GAIN = 1e-4
"""As a share of the down time. The greedy search takes no step for less."""
_MOST_FIRST_STEPS, _MOST_AT_A_TIME = 40, 80
"""Measures: that are all tried for the first step, and that are taken one at a time."""
_PRICING = 0.004
"""Effort, to price each measure of a plan."""
_SECOND_SPARE = 0.01
"""What a further spare is hoped to be worth, against the one before it, until it is tried."""
_ROUNDING = 1 + 1e-9
_CLOSER_LOOK, _MOST_CLOSER_LOOKS = 4.0, 3
"""When no step stands out from the noise, the best few are tried again with this much more work."""


@dataclass(frozen=True)
class Aim:
    """The cheapest plan with an unavailability of at most `down`, or else the least down; within the `budget`.

    With `least_cost`, the least life-cycle cost within both.
    """

    down: float | None
    budget: float
    least_cost: bool


_Hopes: TypeAlias = dict[bool, dict[Measure, float]]
"""What each measure may be worth: in money saved (True), and in down time (False)."""


class _Step(NamedTuple):
    worth: float
    gain: Difference
    trial: Trial


class PairedSearch:
    """`shares` has, for each measure, the most of the down time that one step of it is likely to remove."""

    def __init__(self, runs: LongRuns, space: Space[Measure], aim: Aim, shares: Mapping[Measure, float]) -> None:
        self.aim, self.best = aim, runs.as_it_is()
        self.is_proven = self.is_cut_short = self.met_noise = False
        self._runs, self._space, self._shares, self._now = runs, space, shares, self.best
        self._singles: list[_Step] = []
        self._hopes: _Hopes = defaultdict(dict)
        self._in_haste = False

    def meets(self, trial: Trial) -> bool:
        return self.aim.down is not None and trial.down <= self.aim.down

    def _is_free_to_save(self, trial: Trial) -> bool:
        return self.aim.least_cost and (self.aim.down is None or self.meets(trial))

    def _is_better(self, new: Trial, old: Trial) -> bool:
        """Of two plans that the noise does not tell apart, the cheaper."""
        if self.meets(new) != self.meets(old):
            return self.meets(new)
        if self.meets(new) and not self.aim.least_cost:
            return new.cost < old.cost
        gain = (self._runs.saving if self._is_free_to_save(new) else self._runs.less_down)(old, new)
        return new.cost < old.cost if gain.is_noise else gain.value > 0

    def _offer(self, trial: Trial) -> None:
        if self._is_better(trial, self.best):
            self.best = trial

    # The greedy search

    def climb(self, *, in_haste: bool = False) -> None:
        """From the best plan so far. `in_haste`, take the first step that is seen to gain, or several at once."""
        self.met_noise = self.is_cut_short = False
        self._in_haste = in_haste
        try:
            for trial in self._path(self.best, self._hopes):
                self.best = trial
        except OutOfEffortError:
            self.is_cut_short = True

    def start_again(self) -> None:
        """Drop what the plan does not need. Then begin with the single step that gains most, whatever it costs."""
        with suppress(OutOfEffortError):
            self.best = self._trimmed(self.best)
            largest = max(self._singles, key=lambda step: step.gain.value, default=None)
            if largest and not largest.trial.choice.keys() <= self.best.choice.keys():
                self._offer(last := largest.trial)
                for last in self._path(largest.trial, defaultdict(dict)):
                    self._offer(last)
                self._offer(self._trimmed(last))

    def _path(self, trial: Trial, hopes: _Hopes) -> Iterator[Trial]:
        at_once = 1
        while (saves := self._is_free_to_save(trial)) or not self.meets(trial):
            step = self._several_steps(trial, hopes[saves], saves, at_once) if at_once > 1 else None
            has_too_many = self._in_haste or len(self._space.most) > _MOST_AT_A_TIME
            at_once = 2 * at_once if step else 1 + (has_too_many and not trial.is_simulated)
            if not (step := step or self._best_step(trial, hopes[saves], saves)):
                return
            yield (trial := step.trial)

    def _several_steps(self, trial: Trial, hopes: dict[Measure, float], saves: bool, count: int) -> _Step | None:
        """The most hopeful spares in one trial, for an exact plant that has too many to try one by one."""
        choice, taken = trial.choice, list[Measure]()
        needed = math.inf if saves or self.aim.down is None else trial.down - self.aim.down
        unused = (own for own in hopes if isinstance(own, Spares) and own not in trial.choice)
        for measure in sorted(unused, key=lambda own: -hopes[own])[:count]:
            if needed > 0 and hopes[measure] > 0 and (more := self._stride(choice, measure)):
                needed -= hopes[measure] * self._space.cost({measure: more[measure]})
                choice, taken = more, [*taken, measure]
        step = self._weighed(trial, choice, saves) if len(taken) > 1 else None
        if not step or step.trial.is_simulated or step.gain.low <= 0:
            return None
        hopes |= {measure: hopes[measure] * _SECOND_SPARE for measure in taken}
        return step

    def _best_step(self, trial: Trial, hopes: dict[Measure, float], saves: bool) -> _Step | None:
        """`hopes` is kept up to date. For the first step all are tried if they are few, for the second start."""
        for measure in (own for own in self._space.most if own not in hopes):
            hopes[measure] = self._first_hope(trial, measure, saves)
        best: _Step | None = None
        unclear: list[_Step] = []
        is_first = not trial.choice and not self._in_haste and len(hopes) <= _MOST_FIRST_STEPS
        for measure in sorted(hopes, key=lambda measure: -hopes[measure]):
            is_settled = best and not is_first and (self._in_haste or best.worth >= _NEAR_ENOUGH * hopes[measure])
            if is_settled or hopes[measure] < 0:
                break
            self._runs.effort.spend(_PRICING * len(trial.choice))
            if not (choice := self._stride(trial.choice, measure)) or not (step := self._weighed(trial, choice, saves)):
                hopes[measure] = -1.0
                continue
            hopes[measure] = _per_cost(_hoped(step.gain, saves), step.trial.cost - trial.cost)
            if step.gain.is_noise:
                unclear += [step] * (step.gain.value > 0 and step.trial.is_simulated)
            elif step.gain.value > (0 if saves else _LEAST_GAIN * trial.down):
                self._singles += [step] * is_first
                best = step if best is None or step.worth > best.worth else best
        return best or self._on_closer_look(trial, unclear, saves)

    def _on_closer_look(self, trial: Trial, unclear: list[_Step], saves: bool) -> _Step | None:
        for step in sorted(unclear, key=lambda step: -step.gain.value / (step.gain.high - step.gain.low))[
            :_MOST_CLOSER_LOOKS
        ]:
            before, after = (self._runs.tried(own.choice, _CLOSER_LOOK) for own in (trial, step.trial))
            if before and after and (self._runs.saving if saves else self._runs.less_down)(before, after).low > 0:
                return step
        self.met_noise |= bool(unclear)
        return None

    def _stride(self, before: Choice, measure: Measure) -> Choice | None:
        """One more spare at all its like places, or at as many as the budget allows; one step of anything else."""
        if not self._space.more(before, measure):
            return None
        count, places = before.get(measure, 0), len(measure.sites) if isinstance(measure, Spares) else 1
        for number in range((count // places + 1) * places, count, -1):
            if self._space.cost(choice := before | {measure: number}) <= self.aim.budget:
                return choice
        return None

    def _first_hope(self, trial: Trial, measure: Measure, saves: bool) -> float:
        if not isinstance(measure, Spares):
            return math.inf
        gain = min(self._shares[measure] * self._now.down, trial.down)
        cost = self._space.cost({measure: len(measure.sites)})
        if saves:
            gain = gain * self._runs.annuity * trial.performance.model.repair.downtime_cost - cost
        return _per_cost(gain, cost)

    def _weighed(self, trial: Trial, choice: Choice, saves: bool) -> _Step | None:
        """What a step gains beyond the target is worth nothing."""
        if not (after := self._runs.tried(choice)) or (saves and self.meets(trial) and not self.meets(after)):
            return None
        gain, needed = (self._runs.saving if saves else self._runs.less_down)(trial, after), math.inf
        if not saves and self.aim.down is not None and not self._is_divisible(trial, after):
            needed = trial.down - self.aim.down
        return _Step(_per_cost(min(gain.value, needed), after.cost - trial.cost), gain, after)

    @staticmethod
    def _is_divisible(before: Trial, after: Trial) -> bool:
        """Whether the step is for several places, so that what is not needed can be dropped later."""
        return sum(after.choice.values()) > sum(before.choice.values()) + 1

    def _trimmed(self, trial: Trial) -> Trial:
        """With the fewest steps of each measure that do as well, by bisection and the dearest measure first."""
        if not self.aim.least_cost and not self.meets(trial):
            return trial
        costs = {own: self._space.cost({own: count}) for own, count in trial.choice.items()}
        with suppress(OutOfEffortError):
            for measure in sorted(costs, key=costs.__getitem__, reverse=True):
                low, middle = 0, trial.choice[measure] - 1  # most often, not even one can go
                while low < trial.choice.get(measure, 0):
                    fewer = self._runs.tried(with_count(trial.choice, measure, middle))
                    if fewer and self._is_enough(fewer, trial):
                        trial = fewer
                    else:
                        low = middle + 1
                    middle = (low + trial.choice.get(measure, 0)) // 2
        return trial

    def _is_enough(self, fewer: Trial, trial: Trial) -> bool:
        if not self._is_free_to_save(trial):
            return self.meets(fewer)
        return self._is_free_to_save(fewer) and self._runs.saving(trial, fewer).low > 0

    # Where the figures are exact

    def exchange(self) -> None:
        """Try the neighbours of the best plan, until it stays the best."""
        with suppress(OutOfEffortError):
            last = None
            while self.best is not last and not (last := self.best).is_simulated:
                try:
                    for choice in self._space.neighbours(last.choice):
                        self._runs.effort.spend(_PRICING * len(choice))
                        if self._space.cost(choice) <= self.aim.budget:
                            self._runs.tried(choice)
                finally:
                    self.best = self._best_exact()

    def prove(self, most_plans: int) -> None:
        if self.best.is_simulated:
            return
        space, dearest = self._space, self.aim.budget
        if self._is_free_to_save(self.best):
            space, dearest = Space(space.most, self._least_spent), self._runs.life_cycle_cost(self.best)
        elif self.meets(self.best):
            dearest = self.best.cost
        if (choices := space.all_within(dearest, most_plans)) is None:
            return
        with suppress(OutOfEffortError):
            self.is_proven = all(map(self._is_settled, choices))
        self.best, self.is_cut_short = self._best_exact(), self.is_cut_short and not self.is_proven

    def _least_spent(self, choice: Choice) -> float:
        is_too_dear = self.aim.budget < math.inf and self._space.cost(choice) > self.aim.budget
        return math.inf if is_too_dear else self._runs.measures.least_spent(choice)

    def _is_settled(self, choice: Choice) -> bool:
        """A measure that is beyond the solvers is no part of what was searched."""
        trial = self._runs.tried(choice)
        return not trial.is_simulated if trial else not self._runs.refused.keys().isdisjoint(choice)

    def _best_exact(self) -> Trial:
        trials = [own for own in self._runs.exact() if own.cost <= self.aim.budget and self._space.holds(own.choice)]
        enough = [trial for trial in trials if self.meets(trial)]
        figure: Callable[[Trial], float] = attrgetter("down")
        slack = NEARLY if self.aim.budget == math.inf else _ROUNDING
        if self.aim.least_cost and (enough or self.aim.down is None):
            trials, figure, slack = enough or trials, self._runs.life_cycle_cost, _ROUNDING
        elif enough:
            return min(enough, key=lambda trial: (trial.cost, trial.down))
        least = min(map(figure, trials))
        return min((own for own in trials if figure(own) <= least * slack), key=lambda own: (own.cost, figure(own)))


def _per_cost(gain: float, cost: float) -> float:
    return gain / max(cost, 1e-200)


def _hoped(gain: Difference, saves: bool) -> float:
    """About a standard error more than was seen. What took no down time off now may do so once the rest is smaller."""
    hoped = (2 * gain.value + gain.high) / 3
    return hoped if saves else max(hoped, 0.0)
