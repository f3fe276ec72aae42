"""A design's figures in the long run with repair."""

from functools import cached_property
from typing import Literal

from outlast._base.results import SIMULATED
from outlast.model.model import Model
from outlast.solvers.designs import Designs
from outlast.solvers.estimate import Estimate
from outlast.solvers.mean_down_time import mean_down_time
from outlast.studies.figures import Difference, Figure

_WORK = 2.5
"""About the events that `analyze` gives to a simulated module."""
_TOO_WIDE = 0.3
"""Of an interval, as a share of its figure. Past it the paired runs saw too few outages, and failures are forced."""
_PAIRED: dict[str, Literal["down", "frequency", "cost_rate"]] = {
    "unavailability": "down",
    "failure_frequency": "frequency",
    "cost_rate": "cost_rate",
}


class LongRun:
    """From runs that are paired with those of the other designs, unless these are too rough."""

    def __init__(self, model: Model, designs: Designs) -> None:
        self._model, self._designs = model, designs
        self._paired = designs.performance(model, _WORK)

    @cached_property
    def _estimate(self) -> Estimate:
        paired = self._paired.estimate
        if _roughness(paired) <= _TOO_WIDE:
            return paired
        return min(paired, self._designs.as_analysed(self._model), key=_roughness)

    def availability(self) -> Figure:
        return _side(self._estimate, "up")

    def unavailability(self) -> Figure:
        return _side(self._estimate, "down")

    def failure_frequency(self) -> Figure:
        return _side(self._estimate, "frequency")

    def mean_down_time(self) -> Figure:
        estimate = self._estimate
        mean, bounds = mean_down_time(estimate)
        return (
            Figure.within(mean, bounds.low, bounds.high)
            if bounds
            else Figure(mean, estimate.method, 2 * estimate.tolerance)
        )

    def cost_rate(self) -> Figure:
        paired, down = self._paired, self.unavailability()
        rate = paired.cost_rate + self._model.repair.downtime_cost * (down.value - paired.estimate.down)
        if (bounds := paired.cost_rate_bounds) is None:
            return Figure(rate, down.method, down.tolerance)
        return Figure.within(rate, bounds.low, bounds.high)

    def paired_difference(self, first: "LongRun", name: str) -> Difference | None:
        """Runs pair off only in one unit of time. Of unlike modules, they tell nothing of outages that they missed."""
        if name not in _PAIRED or first._model.time_unit != self._model.time_unit:
            return None
        before, after, figure = first._paired, self._paired, _PAIRED[name]
        is_rough = max(_roughness(before.estimate), _roughness(after.estimate)) > _TOO_WIDE
        if is_rough and before.simulated != after.simulated:
            return None
        return Difference(*self._designs.difference(before, after, figure), SIMULATED)


def has_running_costs(model: Model) -> bool:
    policy = model.repair
    own = (part.repair_cost or part.replace_cost or part.test_cost for part in model.components.values())
    stock = (pool.holding_cost for pool in policy.spares)
    return any((policy.downtime_cost, policy.crew_cost, policy.standing_crew_cost, *stock, *own))


def _side(estimate: Estimate, side: str) -> Figure:
    if estimate.interval is None:
        return Figure(getattr(estimate, side), estimate.method, estimate.tolerance)
    return Figure.within(*(getattr(own, side) for own in (estimate, *estimate.interval)))


def _roughness(estimate: Estimate) -> float:
    """A system that is down for good has no failures to count."""
    return 0.0 if estimate.down > 0.5 else max(_side(estimate, side).relative_width for side in ("down", "frequency"))
