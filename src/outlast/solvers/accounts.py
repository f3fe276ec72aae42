"""What a solver tells of a module's long run beside its estimate: the work that it takes, and who brings it down.

Parts are known by their places in `parts_of` the module, which are the same in all like modules.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from outlast._base.arrays import Floats
from outlast.model.block import Block, walk
from outlast.model.component import Component
from outlast.model.detection import coverage_of

ACTIVITIES = (
    "repair", "waiting_for_crew", "call_out", "waiting_for_spare", "hidden",
    "test", "replacement", "switch_over", "unrepaired", "other",
)  # fmt: skip
"""What down time is spent on."""
PLANNED = ("test", "replacement")
CODE = {activity: code for code, activity in enumerate(ACTIVITIES, 1)}
WORK = ("repairs", "replacements", "tests", "crew_time")
"""The rows of a workload. It has an axis for batches of runs before them, and one for the parts after."""


class DownStates(NamedTuple):
    """States in which a module is down, each with a weight in proportion to the time that is spent in it.

    `codes` gives each part and each dynamic block of `root` its `CODE` in every state, or 0 where it is up. `root`
    behaves as the module does, and `places` says which of the module's parts each of its own is.
    """

    root: Block
    places: Mapping[Block, int]
    weights: Floats
    codes: Mapping[Block, Any]


class Outages(NamedTuple):
    """A single part says what its down time is `spent` on, perhaps by phase. A larger module gives its `states`."""

    spent: Mapping[str, Any] | None = None
    states: DownStates | None = None
    begun: Sequence[float] | Floats = (1.0,)
    """In proportion to the module's failures that each part begins."""
    kinds: Sequence[int] = (0,)
    """Equal for parts that are interchangeable."""
    effort: float = 0.0
    """Of solving the module once more, in states of a composed chain."""
    failures_per_event: float = 0.0
    """In plain runs, if it was simulated."""


def parts_of(block: Block) -> list[Block]:
    return [part for part in walk([block]) if not part.parts] if block.parts else [block]


def member_in(block: Block) -> Block | None:
    """If a block joins a member of a common-cause group to its shared failures, the part that has its own failures."""
    first = block.parts[0] if block.parts else None
    return first if first and not first.parts and block.name and first.name == block.name else None


def workload_of(parts: Sequence[Block], repairs: Sequence[float] | Floats) -> Floats:
    """From the rates of repair alone, where nothing is replaced before it fails."""
    workload = np.zeros((1, len(WORK), len(parts)))
    for place, (part, rate) in enumerate(zip(parts, repairs, strict=True)):
        if isinstance(part, Component) and part.repair_law:
            in_repair = rate and rate * _mean_repair(part)
            workload[0, :, place] = rate, 0.0, _tests_due(part) * (1 - _skipped(part, rate)), in_repair
    return workload


def _skipped(part: Component, repairs: float) -> float:
    """About the share of its tests that fall in a repair: one begun at random, or one that the last test began."""
    if not part.test_interval or not repairs or not (mean := _mean_repair(part)):
        return 0.0
    overrun = math.exp(-part.test_interval / mean)
    after_test = part.test_interval * overrun / (1 - overrun)
    seen = 1.0 if part.evident_when_working else coverage_of(part)
    return repairs * (seen * mean + (1 - seen) * after_test)


def _mean_repair(part: Component) -> float:
    assert part.repair_law is not None
    if part.repair_after_test is None:
        return part.repair_law.mean
    return coverage_of(part) * part.repair_law.mean + (1 - coverage_of(part)) * part.repair_after_test


def _tests_due(part: Component) -> float:
    """A full test that falls on an ordinary one is not counted twice."""
    if not part.test_interval:
        return 0.0
    full = part.full_test_interval
    is_apart = full and abs(math.remainder(full, part.test_interval)) > 1e-9 * full
    return 1 / part.test_interval + (1 / full if full and is_apart else 0.0)
