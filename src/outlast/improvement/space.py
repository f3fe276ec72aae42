"""The plans that a search may choose among. A plan says how many times each measure is taken."""

import heapq
import math
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from itertools import count
from typing import Generic, Protocol, TypeAlias, TypeVar


class Measure(Protocol):
    @property
    def subjects(self) -> frozenset[Hashable]:
        """What it decides. No plan has two measures that decide the same thing."""


M = TypeVar("M", bound=Measure)
Counts: TypeAlias = dict[M, int]
"""A measure that is not taken is left out."""
Judge: TypeAlias = Callable[[Sequence[Counts[M]]], Sequence[float]]
"""Gives each plan its loss: minus the log of the reliability or availability, or infinity if that cannot be found."""
_PRICED_FOR_EACH = 15
"""Plans that may be priced for each that is to be listed."""


def with_count(counts: Counts[M], measure: M, number: int) -> Counts[M]:
    return {own: n for own, n in (counts | {measure: number}).items() if n}


class Space(Generic[M]):
    """Each measure may be taken up to `most` times. Taking one more never lowers a plan's `cost`."""

    def __init__(self, most: Mapping[M, int], cost: Callable[[Counts[M]], float]) -> None:
        self.most, self.cost = dict(most), cost

    def holds(self, counts: Counts[M]) -> bool:
        """A measure that turns out to be beyond the solvers has its `most` lowered."""
        return all(number <= self.most.get(measure, 0) for measure, number in counts.items())

    def more(self, counts: Counts[M], measure: M) -> Counts[M] | None:
        number = counts.get(measure, 0) + 1
        if number > self.most[measure] or (number == 1 and self._rivals(counts, measure)):
            return None
        return counts | {measure: number}

    def _rivals(self, counts: Counts[M], measure: M) -> list[M]:
        subjects = measure.subjects
        return [own for own in counts if own is not measure and subjects & own.subjects] if subjects else []

    def steps_up(self, counts: Counts[M]) -> list[Counts[M]]:
        return [plan for measure in self.most if (plan := self.more(counts, measure))]

    def steps_down(self, counts: Counts[M]) -> list[Counts[M]]:
        return [with_count(counts, measure, number - 1) for measure, number in counts.items()]

    def neighbours(self, counts: Counts[M]) -> Iterator[Counts[M]]:
        """With one step less, one more, or one exchanged for another; and with each measure in place of its rivals."""
        yield from (fewer := self.steps_down(counts))
        for measure, most in self.most.items():
            if most and (rivals := self._rivals(counts, measure)):
                rest = {own: number for own, number in counts.items() if own not in rivals}
                yield rest | {measure: min(most, max(counts[rival] for rival in rivals))}
        for start in (counts, *fewer):
            yield from (plan for measure in self.most if (plan := self.more(start, measure)) and plan != counts)

    def in_order_of_cost(self, dearest: float = math.inf) -> Iterator[tuple[float, Counts[M]]]:
        """Every plan once. Each is reached by taking its measures in the order of the space."""
        measures, order = list(self.most), count(1)
        heap: list[tuple[float, int, int, Counts[M]]] = [(self.cost({}), 0, 0, {})]
        while heap:
            cost, _, first, counts = heapq.heappop(heap)
            yield cost, counts
            for place in range(first, len(measures)):
                if (plan := self.more(counts, measures[place])) and (own := self.cost(plan)) <= dearest:
                    heapq.heappush(heap, (own, next(order), place, plan))

    def all_within(self, dearest: float, most: int) -> list[Counts[M]] | None:
        """The plans that cost no more than `dearest`, the smallest first. None if there are too many to list."""
        measures, priced = list(self.most), 0
        found: list[tuple[int, Counts[M]]] = [(0, {})]
        for first, counts in found:  # it grows as it is read
            for place in range(first, len(measures)):
                if (plan := self.more(counts, measures[place])) and self.cost(plan) <= dearest:
                    found.append((place, plan))
            priced += len(measures) - first
            if len(found) > most or priced > _PRICED_FOR_EACH * most:
                return None
        return [plan for _, plan in found]


def loss_within(target: float | None) -> float | None:
    """The slack is the rounding of the target, so that two parts of 0.9 do reach 0.99."""
    return None if target is None else -math.log(target) * (1 + 1e-13) + 1.2e-16 * (target < 1)
