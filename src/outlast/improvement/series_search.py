"""The best plan for a chain of independent links, whose losses add up: a multiple-choice knapsack over their rows."""

import heapq
import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Generic, NamedTuple

from outlast.improvement.effort import Effort, OutOfEffortError
from outlast.improvement.knapsack import choose
from outlast.improvement.rows import Frontier, Row
from outlast.improvement.space import Counts, M

NEARLY = 1.001
"""Where a target is out of reach, measures are taken until the loss is within this factor of the least."""
_KNAPSACK, _ROW = 1.0, 0.06
"""Effort: to solve the knapsack once, and for each row of it."""


class Found(NamedTuple, Generic[M]):
    """`curve` has the cost and the loss as measures are taken by their worth."""

    counts: Counts[M]
    proven: bool
    curve: list[tuple[float, float]]
    is_cut_short: bool = False


class SeriesSearch(Generic[M]):
    """For the cheapest plan within a `loss`; failing that, the best within a `budget`, or nearly the best of all."""

    def __init__(self, rows: Sequence[Row[M]], loss: float | None, budget: float | None, effort: Effort) -> None:
        self.rows, self._loss, self._budget, self._effort = list(rows), loss, budget, effort
        self._chosen: list[tuple[float, Counts[M]]] = []
        self._proven, self._is_widened = True, False

    @property
    def _frontiers(self) -> list[tuple[int, Frontier[M]]]:
        return [(place, row) for place, row in enumerate(self.rows) if isinstance(row, Frontier)]

    @property
    def _cost(self) -> float:
        return math.fsum(cost for cost, _ in self._chosen)

    def solve(self) -> None:
        """Choose among the plans of the rows, exploring them as far as that takes."""
        is_met = self._loss is not None and self._solved(self._loss, cheapest=True)
        if self._budget is not None and (not is_met or self._cost > self._budget):
            is_met = self._solved(self._budget, cheapest=False)
        while not is_met:
            is_met = self._solved(NEARLY * sum(row.items()[1].min() for row in self.rows), cheapest=True)

    def widen(self) -> None:
        """Explore each frontier by worth, and then around the plan chosen from it until that stays the best."""
        budget = math.inf if self._budget is None else self._budget
        for _, row in self._frontiers:
            row.follow(row.by_worth(budget))
        self.solve()
        for _, row in self._frontiers:
            row.follow(iter(()))
        self._is_widened = bool(self._frontiers)
        with suppress(OutOfEffortError):
            while sum(self._looked_around(row, self._chosen[place][1], budget) for place, row in self._frontiers):
                self.solve()
        self.solve()

    def _looked_around(self, row: Frontier[M], plan: Counts[M], budget: float) -> bool:
        new = [own for own in row.unknown(list(row.space.neighbours(plan))) if row.space.cost(own) <= budget]
        return bool(row.judged(new))

    def prove(self, most_plans: int) -> None:
        """Try every plan that could do better, unless a frontier is sure to have more than `most_plans` of them."""
        if any(row.is_cut_short for row in self.rows):
            return
        for place, row in self._frontiers:
            if row.space.all_within(self._chosen[place][0], most_plans) is None:
                return
        for _, row in self._frontiers:
            row.follow(row.in_order_of_cost(math.inf if self._budget is None else self._budget))
        self.solve()
        self._is_widened = any(row.is_cut_short or row.has_gaps for _, row in self._frontiers)
        for _, row in self._frontiers:
            row.is_cut_short = False  # the search had ended, and only its proof had not

    def found(self) -> Found[M]:
        counts = {measure: count for _, plan in self._chosen for measure, count in plan.items()}
        is_cut_short = any(row.is_cut_short for row in self.rows)
        proven = self._proven and not self._is_widened and not is_cut_short
        return Found(counts, proven, self._curve(1.5 * self._cost), is_cut_short)

    def _solved(self, limit: float, cheapest: bool) -> bool:
        while True:
            self._effort.note(_KNAPSACK + _ROW * len(self.rows))
            costs, losses = zip(*(row.items() for row in self.rows), strict=True)
            choice = choose(costs, losses, limit) if cheapest else choose(losses, costs, limit)
            if choice is None:
                return False
            pairs = list(zip(self.rows, choice.items, strict=True))
            if not (wanted := [row for row, item in pairs if item == len(row.costs)]):
                self._chosen, self._proven = [(row.costs[item], row.plan(item)) for row, item in pairs], choice.proven
                return True
            for row in wanted:
                row.explore()

    def _curve(self, end: float) -> list[tuple[float, float]]:
        losses = [row.losses[0] for row in self.rows]
        points = [(0.0, math.fsum(losses))]

        def step(place: int, item: int) -> list[tuple[float, int, int, int]]:
            """To the later item of the row that gains most for its cost."""
            costs, own = self.rows[place].costs, self.rows[place].losses
            last = len(own) if isinstance(self.rows[place], Frontier) else min(item + 2, len(own))
            steps = [
                ((own[to] - own[item]) / max(costs[to] - costs[item], 1e-200), place, item, to)
                for to in range(item + 1, last)
                if own[to] < own[item]
            ]
            return [min(steps)] if steps else []

        heap = sorted(entry for place in range(len(self.rows)) for entry in step(place, 0))
        while heap and (points[-1][0] < end or len(points) < 4):
            _, place, item, to = heapq.heappop(heap)
            row = self.rows[place]
            losses[place] = row.losses[to]
            points.append((points[-1][0] + row.costs[to] - row.costs[item], math.fsum(losses)))
            for entry in step(place, to):
                heapq.heappush(heap, entry)
        return points
