"""A coordinate search for the cheapest policy. Every choice is judged by the cost rate of the whole model."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

from outlast._base.errors import LimitError, NoAnswerError
from outlast._base.progress import Advance
from outlast.maintenance.choices import NEVER, Choices, Decision, Rule, Scope
from outlast.maintenance.proposals import WORTHWHILE, Line, Proposals
from outlast.markov.calendars import Calendar, common_period
from outlast.model.detection import tests_of
from outlast.model.model import Model
from outlast.solvers.designs import EVENTS, Designs, Performance

CONFIDENCE = 0.99
"""Of each comparison. A search makes dozens, so a lower level would let noise through."""
_BUDGET = 90.0
"""At an effort of 1, in units of the work of a simulation: some seconds."""
_ANY_TRIAL, _EACH_BLOCK = 0.05, 0.001
"""What a trial takes of that, beside its simulation."""
_EACH_BLOCK_AND_TEST, _THE_SAME_IN_A_CHAIN = 0.0003, 0.003
"""An exact trial follows the model through each test of their common period. Crews or standby make that a chain."""
_MOST_TESTS = 600
"""In that period. A trial with more, and with more than the model has, is not made."""
_WORK, _CLOSE_WORK = 1.0, 8.0
"""Of a simulated trial, and of a second look at a saving that the first left within the noise."""
_MOST_SWEEPS = 6


class Trial(NamedTuple):
    choices: Choices
    performance: Performance


class Search:
    """`reasons` explains the decisions that had nothing to try. The `unsearched` got no trial for lack of effort."""

    def __init__(self, scope: Scope, effort: float, reached: Advance) -> None:
        self._scope, self._budget, self._reached = scope, effort * _BUDGET, reached
        self._designs, self._exact_work = Designs(CONFIDENCE), 0.0
        self._trials: dict[tuple[frozenset[tuple[Decision, Rule | int]], float], Trial | None] = {}
        self.reasons: dict[Decision, str] = {}
        self.unsearched = set(scope.open)
        self._most_tests = max(_MOST_TESTS, _tests_in_a_period(scope.model))
        self._tried: set[Decision] = set()
        self.is_cut_short = False
        self.start: Choices = {**scope.settled, **self._against_endless_ageing()}
        """What is advised without any trial."""

    @property
    def trials(self) -> int:
        return len({choices for choices, _ in self._trials})

    @property
    def _spent(self) -> float:
        return self._exact_work + self._designs.events / EVENTS

    def _against_endless_ageing(self) -> Choices:
        """Under minimal repair, a part that wears and is never replaced has no long run to start from."""
        scope, proposals, found = self._scope, Proposals(self._scope, lambda: None), {}
        for decision in (decision for decision in scope.open if decision.topic == "replacement"):
            kind = scope.types[str(decision.subject)]
            is_endless = kind.part.restoration == 0 and scope.present(decision, {}) == NEVER
            if is_endless and (guess := proposals.first_guess(kind, "age")):
                found[decision] = Rule("age", float(f"{guess:.3g}"))
        return found

    def best(self) -> Choices:
        """One remedy may do in place of another, so the search is then run again in reverse.

        That is so for a stock and a replacement, and where parts back each other up. The second is tried only if exact.
        """
        groups, scope = self._groups(), self._scope
        best = self._swept(self.start, groups)
        replacements = [own for own in scope.open if own.topic == "replacement" and own in self._tried]
        redundant = [own for own in replacements if not scope.types[str(own.subject)].in_series]
        if not scope.model.repair.downtime_cost or self.is_cut_short or (first := self._trial(best)) is None:
            return best
        has_stock = any(own.topic == "stock" for own in scope.open) and not best.keys().isdisjoint(replacements)
        if not has_stock and (len(redundant) < 2 or _is_simulated(first)):
            return best
        bare: Choices = {**dict.fromkeys(redundant, NEVER), **self.start}
        if self._trial(bare) is None:
            return best
        reasons = dict(self.reasons)
        for stock in (own for own in scope.open if own.topic == "stock"):
            bare = self._decided([stock], bare, Proposals(scope, self._pricing(bare)), is_thorough=True)
        other = self._trial(self._swept(bare, groups[::-1]))
        self.is_cut_short = False
        if other and self._clearly_saves(first, other, WORTHWHILE * other.performance.cost_rate, looks_closely=True):
            return other.choices
        self.reasons = reasons
        return best

    def _groups(self) -> list[Sequence[Decision]]:
        """Each decision alone; before them the tests on one calendar, and after them the stops of a series in one."""
        scope, tests, stops = self._scope, [], []
        for decision in (decision for decision in scope.open if decision.topic != "stock"):
            kind = scope.types[str(decision.subject)]
            if decision.topic == "test":
                tests.append(decision)
            elif kind.in_series and kind.ages and kind.part.replace_time and scope.model.repair.downtime_cost:
                stops.append(decision)
        alone = [[decision] for decision in sorted(scope.open, key=lambda decision: decision.topic == "stock")]
        return [*[tests] * (len(tests) > 1), *alone, *[stops] * (len(stops) > 1)]

    def _swept(self, choices: Choices, groups: list[Sequence[Decision]]) -> Choices:
        """The first sweep tries only first guesses, so that every decision has had its turn before effort runs out."""
        unchanged_since: dict[int, Choices] = {}
        for sweep in range(_MOST_SWEEPS):
            proposals = Proposals(self._scope, self._pricing(choices))
            for number, group in enumerate(groups):
                if unchanged_since.get(number) is not choices:
                    choices = self._decided(group, choices, proposals, is_thorough=sweep > 0)
                    unchanged_since |= {number: choices} if sweep else {}
                self._reached(min(max((sweep + (number + 1) / len(groups)) / 3, self._spent / self._budget), 1.0))
            if self.is_cut_short:
                self.is_cut_short = sweep < 2  # by then each decision has been searched thoroughly once
                break
            if sweep and all(own is choices for own in unchanged_since.values()):
                break
        return choices

    def _pricing(self, choices: Choices) -> Callable[[], Performance | None]:
        return cache(lambda: (trial := self._trial(choices, is_due=True)) and trial.performance)

    def _decided(self, group: Sequence[Decision], choices: Choices, proposals: Proposals, is_thorough: bool) -> Choices:
        tried = False
        for line in list(proposals.lines(group, choices)):
            tried = True
            if (best := self._trial(choices, is_due=True)) is None:
                return choices
            found = self._along(line if is_thorough else line._replace(stride=0), choices)
            if found and self._is_worth_it(group, best, found, looks_closely=is_thorough):
                choices = found.choices
        if len(group) == 1 and (not tried or not self.is_cut_short):
            (decision,) = group
            self.unsearched.discard(decision)
            self._tried |= {decision} if tried else set()
            if tried:
                self.reasons.pop(decision, None)
            elif decision not in self.reasons or self._scope.model.repair.downtime_cost:
                self.reasons[decision] = proposals.why_none_pays(self._scope.types[str(decision.subject)])
        return choices

    def _along(self, line: Line, choices: Choices) -> Trial | None:
        """A pattern search: the stride doubles while the cost falls, and is halved when neither way is better."""

        def at(place: int) -> Trial | None:
            return None if (more := line.at(place)) is None else self._trial({**choices, **more})

        place, best, stride, way, is_bracketed = 0, at(0), line.stride, 1, False
        while stride >= (line.noisy_stride if best and _is_simulated(best) else 1):
            for step in (way * stride, -way * stride):
                if (other := at(place + step)) and (best is None or self._saves(best, other)):
                    place, best, way = place + step, other, step // stride
                    stride *= 1 if is_bracketed else 2
                    break
            else:
                stride, is_bracketed = stride // 2, True
        return best

    def _is_worth_it(self, group: Sequence[Decision], before: Trial, after: Trial, looks_closely: bool) -> bool:
        return self._clearly_saves(before, after, self._least_saving(group, before, after), looks_closely)

    def _clearly_saves(self, before: Trial, after: Trial, least: float, looks_closely: bool) -> bool:
        if self._saves(before, after, least):
            return True
        change = self._designs.difference(before.performance, after.performance, "cost_rate")
        promises = change.value < -max(least, (change.high - change.value) / math.sqrt(_CLOSE_WORK / _WORK))
        if not (looks_closely and promises and (_is_simulated(before) or _is_simulated(after))):
            return False
        old, new = (self._trial(own.choices, _CLOSE_WORK) for own in (before, after))
        return bool(old and new and self._saves(old, new, least))

    def _saves(self, before: Trial, after: Trial, least: float = 0.0) -> bool:
        change = self._designs.difference(before.performance, after.performance, "cost_rate")
        return not change.is_noise and change.value < -least

    def _least_saving(self, group: Sequence[Decision], before: Trial, after: Trial) -> float:
        """A new policy, or any change to the model's own, must be worth the trouble. Tuning a new one need not."""
        spent = 0.0
        for decision in (own for own in group if own.topic != "stock"):
            old, new = before.choices.get(decision), after.choices.get(decision)
            if isinstance(old, Rule) and isinstance(new, Rule) and old._replace(interval=new.interval) == new:
                continue
            for copy in self._scope.types[str(decision.subject)].copies:
                part, work = after.performance.model.components[copy.name], after.performance.workload.get(copy.name)
                prices = part.repair_cost, part.replace_cost, part.test_cost
                spent += math.fsum((price or 0.0) * rate for price, rate in zip(prices, work or (), strict=False))
        return WORTHWHILE * spent

    def _trial(self, choices: Choices, work: float = _WORK, *, is_due: bool = False) -> Trial | None:
        """None if it has no long run, or if the effort has run out and it is not one that `is_due`."""
        key = frozenset(choices.items()), work
        if key not in self._trials:
            if self._spent >= self._budget and not is_due:
                self.is_cut_short = True
                return None
            model = self._scope.model_with(choices)
            tests = _tests_in_a_period(model)
            if tests > self._most_tests:
                return None
            try:
                self._trials[key] = Trial(choices, self._designs.performance(model, work))
                self._exact_work += _exact_effort(model, tests)
            except NoAnswerError:
                self._trials[key] = None
                self._exact_work += _ANY_TRIAL
        return self._trials[key]


def _is_simulated(trial: Trial) -> bool:
    return trial.performance.cost_rate_bounds is not None


def _exact_effort(model: Model, tests: float) -> float:
    is_chain = model.repair.crews or any(block.is_dynamic for block in model.blocks)
    each_test = _THE_SAME_IN_A_CHAIN if is_chain else _EACH_BLOCK_AND_TEST
    return _ANY_TRIAL + (_EACH_BLOCK + each_test * tests) * len(model.blocks)


def _tests_in_a_period(model: Model) -> float:
    """None count if they have no common period, as they are then simulated."""
    tests = {test for part in model.components.values() for test in tests_of(part)}
    calendars = {Calendar(test.interval, test.first % test.interval, test.duration) for test in tests}
    try:
        period = common_period(list(calendars)) if calendars else 0.0
    except LimitError:
        return 0.0
    return sum(period / calendar.interval for calendar in calendars)
