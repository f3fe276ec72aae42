"""`analyze` and its result. Each step adds its own figures, and one that finds no answer leaves the others standing."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, get_args

import numpy as np

from outlast._base.arguments import Confidence, PositiveCount, Probability, accept
from outlast._base.errors import LimitError
from outlast._base.memory import collector_paused
from outlast._base.messages import msg
from outlast._base.results import HIDDEN, ON_REQUEST, SIMULATED, Interval, Result
from outlast.laws import Law
from outlast.logic.node_tables import MAX_NODES
from outlast.markov.composition import MAX_STATES
from outlast.model.block import Block
from outlast.model.cautions import cautions
from outlast.model.mission import Times, depends_on_time, mission_times, time_cautions
from outlast.model.model import Model
from outlast.model.risk import RiskModel
from outlast.solvers.plan import Step
from outlast.system.curves import Curves, curves_of
from outlast.system.downtime import DowntimeFigures, add_downtime
from outlast.system.importance import ImportanceFigures, add_importance
from outlast.system.mission import MissionFigures, add_lives, add_reliability, add_sampling_bounds
from outlast.system.planned_stops import PlannedStopFigures, add_planned_stops
from outlast.system.repair import RepairFigures, add_repair
from outlast.system.safety import SafetyFigures, add_sequences, add_spread
from outlast.system.sets import MinimalSet, SetFigures, add_sets, each_set
from outlast.system.study import Study, Topic
from outlast.system.uncertainty import UncertaintyFigures, add_uncertainty


@dataclass(frozen=True, eq=False)
class Background:
    """The question that an analysis answers, and what a report needs to tie its figures to the model's blocks."""

    model: Model
    wanted: frozenset[Topic]
    confidence: float
    max_nodes: int
    max_states: int
    units: Mapping[str, Block]
    """The block behind each name in the importance and in the cut sets."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Analysis(
    UncertaintyFigures,
    SafetyFigures,
    SetFigures,
    ImportanceFigures,
    DowntimeFigures,
    PlannedStopFigures,
    RepairFigures,
    MissionFigures,
    Result,
):
    """The figures of a model. One that was not asked for, or has no answer, is None.

    `plan` says which solver took which module, and why. It holds data alone, so `law` and `minimal_sets` solve the
    model again when they are first used.
    """

    bounds: Mapping[str, Interval] | None = field(default=None, metadata=ON_REQUEST)
    plan: tuple[Step, ...] = ()
    curves: Curves | None = field(default=None, metadata=HIDDEN, compare=False)
    _background: Background = field(metadata=HIDDEN, compare=False)

    @property
    def model(self) -> Model:
        return self._background.model

    @property
    def law(self) -> Law:
        """The life of the system without repair, as a law that a component can be given."""
        return self._study.law

    @property
    def depends_on_time(self) -> bool:
        """False if every component has a fixed probability."""
        return depends_on_time(self.model)

    def minimal_sets(
        self, *, paths: bool = False, max_order: int | None = None, cut_off: float = 0.0
    ) -> Iterator[MinimalSet]:
        """Every minimal cut set, or path set, of at most `max_order` parts and a probability of at least `cut_off`.

        They come one at a time, the most probable first; past the first million or so, in no strict order.
        """
        most = max_order if max_order is None else accept(max_order, PositiveCount, "max_order")
        return each_set(self._study, paths, most, accept(cut_off, Probability, "cut_off"))

    @cached_property
    def _study(self) -> Study:
        return _reopened(self)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_study"}


def background_of(analysis: Analysis) -> Background:
    return analysis._background


def _reopened(analysis: Analysis) -> Study:
    asked = analysis._background
    times = np.array(analysis.times)
    return Study(asked.model, times, asked.wanted, asked.confidence, asked.max_nodes, asked.max_states)


def with_curves(analysis: Analysis, study: Study | None = None) -> Analysis:
    """The same with its curves, which are worked out now unless they were asked for."""
    if analysis.curves:
        return analysis
    with_diagram = analysis.blocks is not None  # without one, each time is costly
    if study is None:
        study = _reopened(analysis)
    curves = curves_of(
        study,
        mission=with_diagram,
        with_repair=analysis.point_unavailability is not None,
        median_life=(analysis.percent_life or {}).get(50, math.inf),
    )
    return replace(analysis, curves=curves)


def analyze(
    model: Model | Block,
    times: Iterable[float | str] | float | str | None = None,
    *,
    only: Sequence[Topic] | str | None = None,
    confidence: float = 0.9,
    max_nodes: int = MAX_NODES,
    max_states: int = MAX_STATES,
    curves: bool = False,
) -> Analysis:
    """How long a system lasts, how often it is down, and which part is to blame.

    `times` default to the mission time, and may carry units ("3 yr"). `only` limits the work to some of "reliability",
    "mttf", "availability", "importance", "cut-sets" and "path-sets"; the default is all but the last. Past `max_nodes`
    in a decision diagram, reliability is given as `bounds`. `max_states` caps each Markov chain. With `curves`, the
    result also holds its figures over time, as a report plots them.
    """
    study = study_of(
        model, times, only=only, confidence=confidence, max_nodes=max_nodes, max_states=max_states, curves=curves
    )
    return analysis_of(study)


def study_of(
    model: Model | Block,
    times: Times,
    *,
    only: Sequence[Topic] | str | None,
    confidence: float,
    max_nodes: int,
    max_states: int,
    curves: bool,
) -> Study:
    """The question, checked. Nothing is solved yet."""
    model = model if isinstance(model, Model) else Model(model)
    topics = [word.strip() for word in only.split(",")] if isinstance(only, str) else only or get_args(Topic)[:-1]
    study = Study(
        model,
        mission_times(model, times),
        frozenset(accept(topics, Sequence[Topic], "only")),
        accept(confidence, Confidence, "confidence"),
        accept(max_nodes, PositiveCount, "max_nodes"),
        accept(max_states, PositiveCount, "max_states"),
        curves,
    )
    figures = study.figures
    figures.warn(*dict.fromkeys(cautions(model)))
    if study.wanted != {"mttf"}:
        figures.warn(*time_cautions(model, times))
    return study


def analysis_of(study: Study) -> Analysis:
    model, figures = study.model, study.figures
    if isinstance(model, RiskModel) and model.paths and "reliability" in study.wanted:
        with figures.attempt("sequences"):
            add_sequences(study, model)
    if not isinstance(model, RiskModel) or model.has_top:
        solved = _add_without_repair(study)
        add_repair(study)
        add_planned_stops(study)
        add_downtime(study)
        add_uncertainty(study, of_mission=solved)
    named = figures.values.get("importance") or figures.values.get("cut_sets")
    units = {study.labels[unit]: unit for unit in study.law.structure.units} if named else {}
    analysis = Analysis(
        times=tuple(study.times.tolist()),
        time_unit=model.time_unit,
        plan=study.planner.plan.steps(),
        _background=Background(model, study.wanted, study.confidence, study.max_nodes, study.max_states, units),
        **figures.fields(),
    )
    return with_curves(analysis, study) if study.curves else analysis


@collector_paused()
def _add_without_repair(study: Study) -> bool:
    """Whether the decision diagram is within its budget."""
    figures = study.figures
    steps: dict[Topic, tuple[Callable[[Study], None], tuple[str, ...]]] = {
        "reliability": (add_reliability, ("reliability", "unreliability", "hazard", "blocks")),
        "mttf": (add_lives, ("mttf", "percent_life")),
        "importance": (add_importance, ("importance",)),
        "cut-sets": (partial(add_sets, key="cut_sets"), ("cut_sets",)),
        "path-sets": (partial(add_sets, key="path_sets"), ("path_sets",)),
    }
    if not (wanted := [step for topic, step in steps.items() if topic in study.wanted]):
        return True
    try:
        root = study.law.diagram.roots[0]
    except LimitError as error:
        error.__traceback__ = None  # it holds the unfinished diagrams
        figures.add(None, **{name: None for _, names in wanted for name in names})
        with figures.attempt("bounds"):
            from outlast.system.bounding import add_bounds

            add_bounds(study, error)
        return False
    if root < 2:
        figures.warn(
            msg("The system is failed whatever its parts do. Check its gates.")
            if root
            else msg("The system cannot fail, whatever its parts do. Check its gates.")
        )
    for step, names in wanted:
        with figures.attempt(*names):
            step(study)
    if SIMULATED in figures.methods.values():
        add_sampling_bounds(study)
    if isinstance(study.model, RiskModel) and study.model.draw and "reliability" in study.wanted:
        add_spread(study, study.model)
    return True
