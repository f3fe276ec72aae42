"""The occasions on which the components of a module are tested, and what each of them finds."""

from collections.abc import Iterable, Sequence

from outlast.markov.calendars import Calendar, timetable
from outlast.model.block import Block
from outlast.model.component import Component
from outlast.model.detection import tests_of


class Occasions:
    """Tests take no time, and those that fall at one instant are one.

    A hidden failure has a depth, uniform from 0 to 1, and a test finds it if that is below the test's coverage.
    """

    def __init__(self, blocks: Iterable[Block]) -> None:
        self.tests = {block: own for block in blocks if isinstance(block, Component) and (own := tests_of(block))}
        every = (test for own in self.tests.values() for test in own)
        self.calendars = sorted({Calendar(test.interval, test.first) for test in every})
        lead_in, cycle = timetable(self.calendars) if self.calendars else ([], [])
        self.kinds = list(dict.fromkeys(occasion.calendars for occasion in (*lead_in, *cycle)))
        """Each set of calendars, by their places in the list, whose tests ever fall together."""
        self.coverages = [self._coverages([self.calendars[i] for i in kind]) for kind in self.kinds]
        """For each kind, that of each component that is tested then."""

    def _coverages(self, calendars: Sequence[Calendar]) -> dict[Block, float]:
        return {
            component: max(due)
            for component, tests in self.tests.items()
            if (due := [test.coverage for test in tests if Calendar(test.interval, test.first) in calendars])
        }

    def depths(self, component: Block) -> list[float]:
        """The greatest depth in each of the bands that its tests tell apart, from the shallowest."""
        tests = self.tests.get(component, ()) if isinstance(component, Component) else ()
        return sorted({1.0, *(test.coverage for test in tests if test.coverage)})
