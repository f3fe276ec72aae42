"""The long run of one design after another, for the questions that weigh designs against each other.

A module is solved once, in whichever design it is first met. Simulated modules share their random numbers part by part,
and are played in batches, so that the difference of two designs has an interval of its own.
"""

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.results import Interval
from outlast.logic.node_tables import MAX_NODES
from outlast.model.block import Block
from outlast.model.component import Component
from outlast.model.model import Model, operated_system
from outlast.model.repair import standing_costs
from outlast.solvers.accounts import parts_of
from outlast.solvers.availability import Availability
from outlast.solvers.cutting import modularised
from outlast.solvers.estimate import Estimate
from outlast.solvers.modules import Module
from outlast.solvers.pairing import Pairing, half_width
from outlast.solvers.planner import Planner
from outlast.solvers.protocol import Settings

if TYPE_CHECKING:
    from outlast.solvers.blame import Blame

Figure: TypeAlias = Literal["down", "frequency", "cost_rate"]
EVENTS = 400_000
"""Of each simulated module, at a `work` of 1."""
_QUICK_STATES = 20_000
"""A search tries many designs, and past this a simulation is quicker than a chain."""
_ROUNDING = 1e-12


class Workload(NamedTuple):
    """Of one part, for each unit of time."""

    repairs: float
    replacements: float
    tests: float


class Difference(NamedTuple):
    """A figure of the second design less that of the first. It `is_noise` if its interval takes in 0."""

    value: float
    low: float
    high: float
    is_noise: bool


class Designs:
    """`warn` gets what the simulator has to say. The `planner`'s plan tells which solver took which module."""

    def __init__(
        self,
        confidence: float = 0.9,
        seed: int = 0,
        *,
        max_states: int = _QUICK_STATES,
        warn: Callable[[str], None] = lambda _: None,
    ) -> None:
        self._pairing = Pairing(EVENTS)
        self.planner = Planner(Settings(MAX_NODES, max_states, confidence, seed=seed, warn=warn, pairing=self._pairing))
        self._warn = warn

    def performance(self, model: Model, work: float = 1.0) -> "Performance":
        """Only performances with the same `work` are paired. No failures are forced, so rare outages may be missed."""
        return Performance(model, self, work)

    def as_analysed(self, model: Model) -> Estimate:
        """The long run as `analyze` gives it: from runs of its own, with failures forced where outages are rare."""
        planner = Planner(Settings(confidence=self.planner.settings.confidence, warn=self._warn))
        availability = Availability(modularised(operated_system(model)), model.repair, planner, None)
        return availability.frequency(availability.long_run()).as_numbers()

    def difference(self, before: "Performance", after: "Performance", figure: Figure = "down") -> Difference:
        (old, old_batches), (new, new_batches) = before.in_batches(figure), after.in_batches(figure)
        tolerance = before.estimate.tolerance + after.estimate.tolerance + _ROUNDING
        error = half_width(new_batches - old_batches, self.planner.settings.confidence)
        value, error = new - old, max(error, tolerance * max(abs(old), abs(new)))
        # Outages that no run met leave no scatter. They cancel only if both designs rest on the very same runs.
        missed = before.unseen(figure), after.unseen(figure)
        below, above = [abs(missed[1] - missed[0])] * 2 if before.simulated == after.simulated else missed
        low, high = value - max(error, below), value + max(error, above)
        return Difference(value, low, high, low <= 0 <= high)

    @property
    def events(self) -> float:
        """About how many it has simulated."""
        return self._pairing.granted

    def set_work(self, work: float) -> None:
        self._pairing.events = EVENTS * work


class Performance:
    """Its `estimate` holds numbers. All else is worked out when it is first asked for."""

    def __init__(self, model: Model, designs: Designs, work: float) -> None:
        self.model, self._designs, self._work = model, designs, work
        system = modularised(operated_system(model))
        designs.planner.plan.call_whole(system)
        availability = Availability(system, model.repair, designs.planner, None)
        designs.set_work(work)
        long_run = availability.long_run()
        self._assembly, self.estimate = availability.assembly, availability.frequency(long_run).as_numbers()
        self._batches = self._assembly.batches(long_run)

    @property
    def simulated(self) -> frozenset[Module]:
        """The modules that were simulated."""
        return frozenset(module for own in self._assembly.solved if own.answer.interval for module in own.modules)

    @property
    def nodes(self) -> int:
        """Of the diagram that joins its modules."""
        return sum(len(part.table) for part in self._assembly.diagram.parts)

    @cached_property
    def blame(self) -> "Blame":
        from outlast.solvers.blame import blame

        self._designs.set_work(self._work)
        return blame(self._assembly, replays=False)

    @cached_property
    def _workloads(self) -> list[tuple[list[Block], Floats]]:
        self._designs.set_work(self._work)
        told = [workload for workload, _ in self._assembly.asked(lambda solver: solver.workloads())]
        units = zip(self._assembly.units, self._assembly.rows.tolist(), strict=True)
        return [(parts_of(unit), told[row]) for unit, row in units]

    @cached_property
    def workload(self) -> Mapping[str, Workload]:
        """By the names of components. A shared failure that has one repair for all stands under a name of its own."""
        return {
            part.name: Workload(*own[:3])
            for parts, workload in self._workloads
            for part, own in zip(parts, workload.mean(axis=0).T.tolist(), strict=True)
            if isinstance(part, Component)
        }

    @cached_property
    def _spending(self) -> dict[str, Any]:
        """Each is a number, or has one for each batch."""
        policy, spent = self.model.repair, np.zeros((1, 4))
        for parts, workload in self._workloads:
            prices = [
                [getattr(part, key, None) or 0.0 for part in parts]
                for key in ("repair_cost", "replace_cost", "test_cost")
            ]
            spent = spent + (workload * [*prices, [policy.crew_cost] * len(parts)]).sum(axis=2)
        repairs, replacements, tests, crews = spent.T if len(spent) > 1 else spent[0]
        standing = standing_costs(policy)
        return {
            "downtime": policy.downtime_cost * self.in_batches("down")[1],
            "repairs": repairs, "replacements": replacements, "tests": tests,
            "crews": crews + standing["crews"], "stock": standing["stock"],
        }  # fmt: skip

    @cached_property
    def spending(self) -> Mapping[str, float]:
        """For each unit of time."""
        spending = {name: float(np.mean(own)) for name, own in self._spending.items()}
        return spending | {"downtime": self.model.repair.downtime_cost * self.estimate.down}

    @property
    def cost_rate(self) -> float:
        return math.fsum(self.spending.values())

    @property
    def cost_rate_bounds(self) -> Interval | None:
        """None unless it rests on a simulation."""
        rate, batches = self.in_batches("cost_rate")
        if not np.ndim(batches) or not (batches.any() or self.unseen("cost_rate")):
            return None
        error = half_width(batches, self._designs.planner.settings.confidence)
        return Interval(max(rate - error, 0.0), rate + max(error, self.unseen("cost_rate")))

    def in_batches(self, figure: Figure) -> tuple[float, Any]:
        """The figure, and the same for each batch of runs; the same again if nothing is simulated."""
        if figure == "cost_rate":
            return self.cost_rate, sum(self._spending.values())
        value = getattr(self.estimate, figure)
        return value, value if self._batches is None else self._batches[int(figure == "frequency")]

    def unseen(self, figure: Figure) -> float:
        """How much further its upper bound lies than the scatter of the batches shows, for want of outages."""
        if self.estimate.interval is None:
            return 0.0
        if figure == "cost_rate":
            return self.model.repair.downtime_cost * self.unseen("down")
        value, batches = self.in_batches(figure)
        shown = 2 * half_width(batches, self._designs.planner.settings.confidence)
        return max(float(getattr(self.estimate.interval[1], figure)) - value - shown, 0.0)
