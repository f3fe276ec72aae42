"""The rows of a knapsack: for each independent link of a chain, what its plans cost and what loss they leave.

A row is explored only as far as the search wants. Its last item stands for all that is not yet known: it costs the
least that such a plan could, and is counted as perfect. An optimum that stands on known items alone has then beaten
everything that the unknown ones could be.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Generic

import numpy as np

from outlast._base.arrays import Floats
from outlast.improvement.effort import OutOfEffortError
from outlast.improvement.space import Counts, Judge, M, Space

_LEAST_GAIN = 1e-7
"""As a share of the loss. A smaller gain is rounding."""


class Row(Generic[M]):
    """`costs` and `losses` are of the known plans, from the cheapest on. More are known after `explore`."""

    costs: list[float]
    losses: list[float]
    unknown_from: float | None = None
    is_cut_short = False
    """Whether the effort ran out while the search still wanted more of it."""

    def plan(self, item: int) -> Counts[M]:
        raise NotImplementedError

    def explore(self) -> None:
        raise NotImplementedError

    def items(self) -> tuple[Floats, Floats]:
        if self.unknown_from is None:
            return np.array(self.costs), np.array(self.losses)
        return np.array([*self.costs, self.unknown_from]), np.array([*self.losses, 0.0])


class Ladder(Row[M]):
    """One measure, taken up to `most` times at one `price`. It begins with the `losses` that take no work."""

    def __init__(self, measure: M, price: float, most: int, losses: list[float], loss: Callable[[int], float]) -> None:
        self.measure, self._price, self._most, self._loss = measure, price, most, loss
        self.losses, self.costs = losses, [price * rung for rung in range(len(losses))]
        self.unknown_from = price * len(losses) if len(losses) <= most else None

    def plan(self, item: int) -> Counts[M]:
        return {self.measure: item} if item else {}

    def explore(self) -> None:
        rung, self.unknown_from = len(self.losses), None
        try:
            loss = self._loss(rung)
        except OutOfEffortError:
            self.is_cut_short = True
            return
        if loss < math.inf:
            self.losses.append(loss)
            self.costs.append(rung * self._price)
            self.unknown_from = (rung + 1) * self._price if rung < self._most else None


class Frontier(Row[M]):
    """The plans of a space that no other known one beats in both cost and loss."""

    def __init__(self, space: Space[M], judge: Judge[M]) -> None:
        self.space, self._judge = space, judge
        self._known: dict[frozenset[tuple[M, int]], tuple[float, float, Counts[M]]] = {}
        self._explorer: Iterator[float] = iter(())
        self._plans: list[Counts[M]] = []

    @property
    def has_gaps(self) -> bool:
        """Whether some plan of the space could not be judged."""
        return any(loss == math.inf and self.space.holds(plan) for _, loss, plan in self._known.values())

    def plan(self, item: int) -> Counts[M]:
        return self._plans[item]

    def learn(self, plans: Sequence[Counts[M]], losses: Sequence[float]) -> None:
        for plan, loss in zip(plans, losses, strict=True):
            self._known[frozenset(plan.items())] = self.space.cost(plan), loss, plan
        self.costs, self.losses, self._plans = [], [], []
        for cost, loss, plan in sorted(self._known.values(), key=lambda known: known[:2]):
            if not self.losses or loss < self.losses[-1] * (1 - 1e-12):
                self.costs.append(cost)
                self.losses.append(loss)
                self._plans.append(plan)

    def unknown(self, plans: Sequence[Counts[M]]) -> list[Counts[M]]:
        return [plan for plan in plans if frozenset(plan.items()) not in self._known]

    def judged(self, plans: Sequence[Counts[M]]) -> list[float]:
        """Their losses, of which none is worked out twice."""
        if new := self.unknown(plans):
            self.learn(new, self._judge(new))
        return [self._known[frozenset(plan.items())][1] for plan in plans]

    def follow(self, explorer: Iterator[float]) -> None:
        """From now on it is explored by this, which says before each piece of work from what cost that begins."""
        self._explorer = explorer
        self.explore()

    def explore(self) -> None:
        try:
            self.unknown_from = next(self._explorer, None)
        except OutOfEffortError:
            self.unknown_from, self.is_cut_short = None, True

    def by_worth(self, budget: float) -> Iterator[float]:
        """Take the step that gains most for its cost, again and again."""
        head: Counts[M] = {}
        while steps := [plan for plan in self.space.steps_up(head) if self.space.cost(plan) <= budget]:
            cost, costs = self.space.cost(head), [self.space.cost(plan) for plan in steps]
            if self.unknown(steps):
                yield min(costs)
            loss, *losses = self.judged([head, *steps])
            worth = [
                (loss - own) / max(price - cost, 1e-200) if own < loss * (1 - _LEAST_GAIN) else 0.0
                for price, own in zip(costs, losses, strict=True)
            ]
            if not max(worth):
                return
            head = steps[worth.index(max(worth))]

    def in_order_of_cost(self, budget: float) -> Iterator[float]:
        """Every plan, in batches that grow."""
        plans, done = self.space.in_order_of_cost(budget), 0
        while batch := list(islice(plans, 1 + done // 3)):
            done += len(batch)
            if new := self.unknown([plan for _, plan in batch]):
                yield self.space.cost(new[0])
                self.judged(new)
