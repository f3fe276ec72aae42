"""A renewal plan that holds a floor, and its result."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Literal, TypeAlias

import numpy as np

from outlast._base.arguments import Lifetime, Range, accept
from outlast._base.arrays import Floats
from outlast._base.errors import LimitError, NoAnswerError
from outlast._base.messages import msg
from outlast._base.results import HIDDEN, ON_REQUEST, Figures, Interval, Result, weakest
from outlast.laws.traits import method_of, tolerance_of
from outlast.maintenance.effect import Effect, is_lower, to_three_digits
from outlast.maintenance.elements import Elements
from outlast.maintenance.policies import SLACK, Schedule, by_element, by_system, intervals
from outlast.model.cautions import cautions
from outlast.model.model import Model
from outlast.solvers.plan import Step
from outlast.solvers.planner import Planner

Floor: TypeAlias = Annotated[float, Range(0, 1, "(]")]
_MOST_CELLS = 5_000_000
CONFIDENCE = 0.9
"""Of the bounds of a simulated chance."""


@dataclass(frozen=True)
class Renewal:
    """It is made when `due`, and shows in the table at `time`, the next point of the grid."""

    time: float
    component: str
    due: float


@dataclass(frozen=True, kw_only=True, repr=False)
class Maintenance(Result):
    """A renewal plan. `reliability` is an index: the system's figure with each element at its age since renewal.

    `elements` has each element's own figure, `lowest` is the least that the index reaches just before any renewal, and
    `highest_floor` is the most that new elements can hold. `solver_plan` says which solver took which module.

    `failure_free` is the true chance of no system failure from now to the horizon, with these renewals and no repair.
    `failure_free_without_plan` is the same with no renewals. The first has 90% `bounds` where it is simulated.
    """

    times: tuple[float, ...]
    time_unit: str
    reliability: tuple[float, ...]
    renewals: tuple[Renewal, ...]
    spares: Mapping[str, int]
    elements: Mapping[str, tuple[float, ...]]
    lowest: float
    highest_floor: float
    system_floor: float | None = field(default=None, metadata=ON_REQUEST)
    element_floor: float | None = field(default=None, metadata=ON_REQUEST)
    intervals: Mapping[str, float] | None = field(default=None, metadata=ON_REQUEST)
    failure_free: float | None = field(default=None, metadata=ON_REQUEST)
    failure_free_without_plan: float | None = field(default=None, metadata=ON_REQUEST)
    bounds: Mapping[str, Interval] | None = field(default=None, metadata=ON_REQUEST)
    solver_plan: tuple[Step, ...] = ()
    _model: Model = field(metadata=HIDDEN, compare=False)
    _teeth: Floats = field(metadata=HIDDEN, compare=False)


def model_of(result: Maintenance) -> Model:
    return result._model


def saw_tooth_of(result: Maintenance) -> Floats:
    """Rows of times and of the index, with a point on each side of every renewal."""
    return result._teeth


def plan_renewals(
    model: Model, horizon: float | str, step: float | str, system_floor: float | None, element_floor: float | None
) -> Maintenance:
    """One of the two floors is given."""
    key = "system_floor" if element_floor is None else "element_floor"
    floor = accept(system_floor if element_floor is None else element_floor, Floor, key)
    planner = Planner()
    elements = Elements(model, planner)
    end, pace = (
        float(accept(x, Lifetime, name, model.time_unit)) for x, name in ((horizon, "horizon"), (step, "step"))
    )
    times, none = _grid(end, pace, len(elements.system.unit_laws)), np.zeros((len(elements.blocks), 1))
    new = Schedule(none, none > 0, [])
    figures, each = Figures(), np.exp(elements.own.logs(new.ages, new.original))[:, 0]
    figures.warn(*dict.fromkeys(cautions(model)), *elements.cautions, *planner.sampling_caution())
    highest = float(elements.chances(new.ages, new.original)[1][0] if element_floor is None else each.min())
    figures.values |= {key: floor, "time_unit": model.time_unit, "_model": model, "solver_plan": planner.plan.steps()}
    figures.add(method_of(elements.system), tolerance_of(elements.system), highest_floor=highest)
    every = None if element_floor is None else intervals(elements.own.later, floor)
    if highest < floor * SLACK or (every is not None and not (every > 0).all()):
        what = msg("the system") if every is None else msg('"{name}"', name=elements.names[int(every.argmin())])
        raise NoAnswerError(
            msg(
                "the floor {floor} cannot be held: even when new, {what} has {best}. Give a floor below that.",
                floor=floor, what=what, best=highest if every is None else float(each[every.argmin()]),
            ),
            best=_result(elements, times[:1], new, figures),
        )  # fmt: skip
    if every is None:
        return _result(elements, times, by_system(elements, floor, times), figures)
    figures.add(
        method_of(elements.system),
        tolerance_of(elements.system),
        intervals=dict(zip(elements.names, every.tolist(), strict=True)),
    )
    return _result(elements, times, by_element(intervals(elements.own.first, floor), every, times), figures)


def _grid(horizon: float, step: float, variables: int) -> Floats:
    """Every step from 0, and the horizon itself."""
    if horizon / step * max(variables, 25) > _MOST_CELLS:
        most = _MOST_CELLS // max(variables, 25)
        raise LimitError(msg("the horizon holds over {n} steps. Take a longer step.", n=most))
    return np.append(step * np.arange(math.ceil(horizon / step * (1 - 1e-12))), horizon)


def _result(elements: Elements, times: Floats, schedule: Schedule, figures: Figures) -> Maintenance:
    used = [elements.components(i) for i in range(len(elements.blocks))]
    renewals = tuple(Renewal(float(times[point]), name, due) for due, point, i in schedule.renewals for name in used[i])
    counts = Counter(renewal.component for renewal in renewals)
    index = elements.chances(schedule.ages, schedule.original)[1]
    each = np.exp(elements.own.logs(schedule.ages, schedule.original))
    teeth = _teeth(elements, times, index, schedule)
    figures.add(
        method_of(elements.system), tolerance_of(elements.system), reliability=tuple(index.tolist()), renewals=renewals,
        spares={name: counts[name] for names in used for name in names}, lowest=float(teeth[1].min()),
        elements=dict(zip(elements.names, map(tuple, each.tolist()), strict=True)),
    )  # fmt: skip
    if len(times) > 1:
        _add_effect(figures, elements, Effect(elements, schedule, float(times[-1])))
    return Maintenance(times=tuple(times.tolist()), _teeth=teeth, **figures.fields())


def _add_effect(figures: Figures, elements: Elements, effect: Effect) -> None:
    method, tolerance = method_of(elements.system), tolerance_of(elements.system)
    unplanned = effect.without_plan()
    figures.add(method, tolerance, failure_free_without_plan=unplanned)
    with figures.attempt("failure_free"):
        planned = effect.with_plan(CONFIDENCE)
        figures.add(weakest(method, planned.method), tolerance, failure_free=planned.up)
        better, worse = planned.interval or (planned, planned)
        if planned.interval:
            figures.bounds["failure_free"] = Interval(worse.up, better.up)
        if is_lower(better.up, unplanned):
            figures.warn(
                msg(
                    "This plan does harm: it lowers the chance of no failure from {before} to {after}.",
                    before=to_three_digits(unplanned), after=to_three_digits(planned.up),
                )
            )  # fmt: skip
    figures.warn(*effect.cautions())


def _teeth(elements: Elements, times: Floats, index: Floats, schedule: Schedule) -> Floats:
    moments = np.unique([due for due, _, _ in schedule.renewals])
    own = [[0.0] for _ in elements.blocks]
    for due, _, element in schedule.renewals:
        own[element].append(due)
    births, width = list(map(np.array, own)), max(1, _MOST_CELLS // 5 // len(own))

    def at(side: Literal["left", "right"]) -> Floats:
        found = [np.empty(0)]
        for t in (moments[start : start + width] for start in range(0, len(moments), width)):
            counts = [born[1:].searchsorted(t, side) for born in births]
            ages = np.array([t - born[count] for born, count in zip(births, counts, strict=True)])
            found.append(elements.chances(ages, np.array(counts) == 0)[1])
        return np.concatenate(found)

    points = np.array([np.concatenate([moments, moments, times]), np.concatenate([at("left"), at("right"), index])])
    return points[:, np.argsort(points[0], kind="stable")]
