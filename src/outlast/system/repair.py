"""Figures for a system that is repaired."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from outlast._base.messages import msg, some
from outlast._base.results import ON_REQUEST, SIMULATED, Figures, Interval
from outlast.model.cautions import long_run_cautions, repair_cautions
from outlast.model.upkeep import is_repairable
from outlast.solvers.estimate import Estimate
from outlast.solvers.mean_down_time import mean_down_time
from outlast.solvers.protocol import AVAILABILITY, FIRST_FAILURES, SIMULATION
from outlast.system.study import Study

if TYPE_CHECKING:
    from outlast.solvers.availability import Availability
    from outlast.solvers.first_failure import FirstFailure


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
    from outlast.solvers.first_failure import FirstFailure

    figures.warn(*repair_cautions(model))
    if model.repair.crews and any(group.repair == "together" for group in model.common_cause):
        figures.warn(
            msg(
                "A common-cause failure takes one crew, and one repair brings all its members back. If each needs its"
                " own, give the group repair: separately."
            )
        )
    report = _Report(figures)
    if "availability" in study.wanted:
        figures.warn(*long_run_cautions(model))
        availability = study.availability
        with figures.attempt("availability", "unavailability", "failure_frequency", "mean_down_time"):
            _add_long_run(report, availability, study.long_run)
        with figures.attempt("point_availability", "point_unavailability"):
            report.add(availability.point(study.times), up="point_availability", down="point_unavailability")
        with figures.attempt("operational_readiness"):
            report.add(availability.readiness(study.times), up="operational_readiness")
    first = FirstFailure(study.repaired_system, model.repair, study.planner)
    if "reliability" in study.wanted:
        with figures.attempt("reliability_with_repair", "unreliability_with_repair"):
            found = first.at(study.times, refine=True)
            report.add(found, up="reliability_with_repair", down="unreliability_with_repair")
    if "mttf" in study.wanted:
        with figures.attempt("mttf_with_repair"):
            _add_mean(figures, first)
    simulated = study.planner.plan.taken_by(SIMULATION, AVAILABILITY | FIRST_FAILURES)
    for reason, names in simulated.items():
        figures.warn(
            msg(
                "Figures with repair that rest on {names} are simulated, with bounds at {level}%: {reason}",
                names=some(names),
                level=100 * study.confidence,
                reason=reason,
            )
        )
    if simulated and figures.methods.get("availability") not in (SIMULATED, None):
        figures.warn(msg("The long-run availability is not among the simulated figures."))
    if report.rough:
        figures.warn(
            msg("Simulation saw too few failures or survivals for {figures}: rely on the bounds.", figures=report.rough)
        )


class _Report:
    """Puts estimates among the figures. `rough` names those whose interval is wider than the figure itself."""

    def __init__(self, figures: Figures) -> None:
        self.figures = figures
        self.rough: list[str] = []

    def add(self, estimate: Estimate, *, single: bool = False, **names: str) -> None:
        """`names` gives the key for any of `down`, `up` and `frequency`. A `single` figure is no list over times."""
        for side in ("down", "up", "frequency"):
            if not (name := names.get(side)):
                continue
            values = getattr(estimate, side).ravel()
            value = float(values[0]) if single else tuple(values.tolist())
            self.figures.add(estimate.method, estimate.tolerance, **{name: value})
            if estimate.interval:
                ends = [getattr(end, side).ravel() for end in estimate.interval]
                low, _, high = np.sort([values, *ends], axis=0).tolist()
                self.figures.bounds[name] = Interval(low[0], high[0]) if single else Interval(low, high)
        if estimate.interval and "up" in names:
            better, worse = estimate.interval
            if (abs(worse.down - better.down) > np.minimum(estimate.down, estimate.up)).any():
                self.rough.append(names["up"])


def _add_long_run(report: _Report, availability: "Availability", long_run: Estimate) -> None:
    report.add(long_run, single=True, up="availability", down="unavailability")
    long_run = availability.frequency(long_run)
    report.add(long_run, single=True, frequency="failure_frequency")
    found = long_run.as_numbers()
    if found.interval and abs(found.interval[1].frequency - found.interval[0].frequency) > found.frequency:
        report.rough.append("failure_frequency")
    mean, bounds = mean_down_time(found)
    report.figures.add(found.method, 2 * found.tolerance, mean_down_time=mean)
    if bounds:
        report.figures.bounds["mean_down_time"] = bounds


def _add_mean(figures: Figures, first: "FirstFailure") -> None:
    if figures.values.get("mttf") == math.inf and first.upkeep_only_helps:
        figures.add(figures.methods["mttf"], figures.tolerances.get("mttf", 0.0), mttf_with_repair=math.inf)
        return
    found = first.mean()
    figures.add(found.method, found.tolerance, mttf_with_repair=found.mean)
    if found.interval:
        figures.bounds["mttf_with_repair"] = found.interval
