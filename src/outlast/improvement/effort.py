"""A search is limited by counted work and never by the clock, so that it gives the same answer on every machine."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from outlast._base.progress import task


class OutOfEffortError(Exception):
    """It never leaves a search: the search goes on with what it knows, and says that it was cut short."""


class Effort:
    """A unit is about a millisecond of an ordinary processor."""

    def __init__(self) -> None:
        self.spent, self._limit = 0.0, float("inf")
        self._reached: Callable[[float], None] = lambda _: None

    @property
    def left(self) -> float:
        return self._limit - self.spent

    def spend(self, units: float) -> None:
        """For work that is about to be done. Any work may begin while there is some effort left."""
        if self.left <= 0:
            raise OutOfEffortError
        self.note(units)

    def note(self, units: float) -> None:
        """For work that has been done."""
        self.spent += units
        self._reached(self.spent)

    @contextmanager
    def up_to(self, limit: float, title: str) -> Iterator[None]:
        """A stage of the search, shown as a task. It ends when the effort spent since the very start is `limit`."""
        before, start = (self._limit, self._reached), self.spent
        with task(title, max(limit - start, 1.0)) as reached:
            self._limit, self._reached = limit, lambda spent: reached(min(spent, limit) - start)
            try:
                yield
            finally:
                self._limit, self._reached = before
