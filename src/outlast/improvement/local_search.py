"""The best plan where losses do not add up: by local search, and then by trying every plan that could do better."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Generic

from outlast.improvement.effort import OutOfEffortError
from outlast.improvement.series_search import NEARLY, Found
from outlast.improvement.space import Counts, Judge, M, Space, with_count

_BATCH = 200


class LocalSearch(Generic[M]):
    """Take the step that gains most for its cost. Then start again with less or more of each measure in turn.

    It is after the cheapest plan within a `loss`; failing that, the best within a `budget`, or nearly the best of all.
    `now` is the loss with no measure.
    """

    def __init__(self, space: Space[M], judge: Judge[M], loss: float | None, budget: float | None, now: float) -> None:
        self._space, self._judge = space, judge
        self._goal, self._money = loss or 0.0, math.inf if budget is None else budget
        self._known: dict[frozenset[tuple[M, int]], tuple[float, float, Counts[M]]] = {frozenset(): (0.0, now, {})}
        self._path: list[tuple[Counts[M], float]] = []
        self._is_proven = self._is_cut_short = False

    def widen(self, space: Space[M], judge: Judge[M]) -> None:
        """Go on in a space that holds this one."""
        self._space, self._judge = space, judge

    def _losses(self, plans: Sequence[Counts[M]]) -> list[float]:
        keys = [frozenset(plan.items()) for plan in plans]
        if new := {key: plan for key, plan in zip(keys, plans, strict=True) if key not in self._known}:
            for (key, plan), loss in zip(new.items(), self._judge(list(new.values())), strict=True):
                self._known[key] = self._space.cost(plan), loss, plan
        return [self._known[key][1] for key in keys]

    def _best(self) -> tuple[float, float, Counts[M]]:
        """Its cost, its loss and the plan, among all that have been judged."""
        within = [known for known in self._known.values() if known[0] <= self._money]
        least = min(loss for _, loss, _ in within)
        enough = self._goal if least <= self._goal else least * (NEARLY if self._money == math.inf else 1 + 1e-12)
        return min((known for known in within if known[1] <= enough), key=lambda known: known[:2])

    def climb(self) -> None:
        path: list[tuple[Counts[M], float]] = []
        try:
            self._add(path, {}, None)
        except OutOfEffortError:
            self._is_cut_short = True
        if path and (not self._path or not self._is_cut_short):
            self._path = path

    def start_again(self) -> None:
        with suppress(OutOfEffortError):
            self._trim(self._best()[2])
            best, queue = self._best()[2], list(self._space.most)
            while queue:
                count = best.get(measure := queue.pop(), 0)
                starts: list[tuple[Counts[M], M | None]] = [
                    (with_count(best, measure, fewer), measure) for fewer in {count - 1, 0} if count
                ]
                if count < self._space.most[measure] and self._space.cost({measure: count + 1}) <= self._money:
                    starts.append(({measure: count + 1}, None))
                for start, barred in starts:
                    path: list[tuple[Counts[M], float]] = []
                    self._add(path, start, barred)
                    self._trim(path[-1][0])
                if (other := self._best()[2]) != best:
                    best, queue = other, list(self._space.most)

    def prove(self, most_plans: int) -> None:
        cost, loss, _ = self._best()
        plans = self._space.all_within(cost if loss <= self._goal else self._money, most_plans)
        if plans is not None:
            with suppress(OutOfEffortError):
                for start in range(0, len(plans), _BATCH):
                    self._losses(plans[start : start + _BATCH])
                self._is_proven = math.inf not in self._losses(list(filter(self._space.holds, plans)))

    def found(self) -> Found[M]:
        curve = [(self._space.cost(counts), loss) for counts, loss in self._path]
        return Found(self._best()[2], self._is_proven, curve, self._is_cut_short and not self._is_proven)

    def _add(self, path: list[tuple[Counts[M], float]], counts: Counts[M], barred: M | None) -> None:
        space, goal = self._space, self._goal
        path.append((counts, self._losses([counts])[0]))
        while goal < (now := path[-1][1]) < math.inf:
            counts, spent = path[-1][0], space.cost(path[-1][0])
            plans = [plan for measure in space.most if measure is not barred and (plan := space.more(counts, measure))]
            plans = [plan for plan in plans if space.cost(plan) <= self._money]
            steps = [
                ((now - max(loss, goal)) / max(space.cost(plan) - spent, 1e-200), plan, loss)
                for plan, loss in zip(plans, self._losses(plans), strict=True)
                if loss < now * (1 - 1e-7)
            ]
            if not steps:
                return
            path.append(max(steps, key=lambda step: step[0])[1:])

    def _trim(self, counts: Counts[M]) -> None:
        """Judge it without the steps that the goal does not need, the dearest first."""
        while self._losses([counts])[0] <= self._goal:
            plans = self._space.steps_down(counts)
            enough = [plan for plan, loss in zip(plans, self._losses(plans), strict=True) if loss <= self._goal]
            if not enough:
                return
            counts = min(enough, key=self._space.cost)
