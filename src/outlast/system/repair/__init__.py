"""Figures for a system that is repaired.

The system is cut into parts that fail and recover independently (`parts`). Each has a course in time: a closed form, a
renewal equation, a generated chain or, failing those, a simulation. The decision diagram joins them (`availability`).
The first failure does not go through the diagram, and has a split of its own (`first_failure`).
"""

from dataclasses import dataclass, field

from outlast._base.messages import msg
from outlast._base.results import ON_REQUEST
from outlast.model.upkeep import is_repairable, repair_cautions
from outlast.system.study import Study


@dataclass(frozen=True, kw_only=True, repr=False)
class RepairFigures:
    availability: float | None = field(default=None, metadata=ON_REQUEST)
    unavailability: float | None = field(default=None, metadata=ON_REQUEST)
    failure_frequency: float | None = field(default=None, metadata=ON_REQUEST)
    mean_down_time: float | None = field(default=None, metadata=ON_REQUEST)
    point_availability: tuple[float, ...] | None = field(default=None, metadata=ON_REQUEST)
    point_unavailability: tuple[float, ...] | None = field(default=None, metadata=ON_REQUEST)
    operational_readiness: tuple[float, ...] | None = field(default=None, metadata=ON_REQUEST)
    reliability_with_repair: tuple[float, ...] | None = field(default=None, metadata=ON_REQUEST)
    unreliability_with_repair: tuple[float, ...] | None = field(default=None, metadata=ON_REQUEST)
    mttf_with_repair: float | None = field(default=None, metadata=ON_REQUEST)


def add_repair(study: Study) -> None:
    model, figures = study.model, study.figures
    if not study.wanted & {"availability", "reliability", "mttf"}:
        return
    if not is_repairable(model.blocks):
        if study.wanted == {"availability"} or model.repair != type(model.repair)():
            figures.warn(msg("Nothing in the model is repaired, so it has no availability. Give components an mttr."))
        return
    from outlast.system.repair.availability import Availability
    from outlast.system.repair.first_failure import FirstFailure
    from outlast.system.repair.parts import Workshop

    figures.warn(*repair_cautions(model.repair, list(model.components.values())))
    if model.common_cause and model.repair.crews:
        figures.warn(msg("A common-cause failure takes one crew, and one repair brings all its members back."))
    shop = Workshop(study)
    if "availability" in study.wanted:
        availability = Availability(shop)
        with figures.attempt("availability", "unavailability", "failure_frequency", "mean_down_time"):
            availability.add_long_run()
        with figures.attempt("point_availability", "point_unavailability"):
            shop.add(availability.at(study.times), up="point_availability", down="point_unavailability")
            study.repaired = availability.curve
        with figures.attempt("operational_readiness"):
            shop.add(availability.ready(study.times), up="operational_readiness")
    first = FirstFailure(shop)
    if "reliability" in study.wanted:
        with figures.attempt("reliability_with_repair", "unreliability_with_repair"):
            shop.add(first.at(study.times), up="reliability_with_repair", down="unreliability_with_repair")
    if "mttf" in study.wanted:
        with figures.attempt("mttf_with_repair"):
            first.add_mean()
    shop.explain()
