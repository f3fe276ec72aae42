"""The long run without planned stops, so that the down time of failures can be said apart from theirs."""

from dataclasses import dataclass, field

from outlast._base.results import ON_REQUEST, Interval
from outlast.model.block import Block, changed, rebuilt
from outlast.model.component import Component, has_planned_stop
from outlast.model.model import Model
from outlast.solvers.mean_down_time import mean_down_time
from outlast.solvers.planner import Planner
from outlast.system.study import Study


@dataclass(frozen=True, kw_only=True, repr=False)
class PlannedStopFigures:
    """As if tests and replacements took no time."""

    unavailability_without_stops: float | None = field(default=None, metadata=ON_REQUEST)
    mean_down_time_without_stops: float | None = field(default=None, metadata=ON_REQUEST)


def has_planned_stops(model: Model) -> bool:
    return any(map(_is_stopped, model.components.values()))


def _is_stopped(block: Block) -> bool:
    return isinstance(block, Component) and has_planned_stop(block)


def _never_stopped(block: Block) -> Block:
    return changed(block, test_duration=None, replace_time=None) if _is_stopped(block) else block


def add_planned_stops(study: Study) -> None:
    figures = study.figures
    if not figures.values.get("unavailability") or not has_planned_stops(study.model):
        return
    from outlast.solvers.availability import Availability

    system = rebuilt([study.repaired_system], _never_stopped)[study.repaired_system]
    planner = Planner(study.planner.settings)  # of its own, so that this trial stays out of the plan
    with figures.attempt("unavailability_without_stops", "mean_down_time_without_stops"):
        availability = Availability(system, study.model.repair, planner, None)
        found = availability.frequency(availability.long_run()).as_numbers()
        figures.add(found.method, found.tolerance, unavailability_without_stops=found.down)
        if found.interval:
            figures.bounds["unavailability_without_stops"] = Interval(*sorted(end.down for end in found.interval))
        if found.frequency:
            mean, bounds = mean_down_time(found)
            figures.add(found.method, 2 * found.tolerance, mean_down_time_without_stops=mean)
            figures.bounds |= {"mean_down_time_without_stops": bounds} if bounds else {}
