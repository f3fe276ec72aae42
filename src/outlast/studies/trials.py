"""The designs of one study, judged one after another. A module that has been met is not solved again."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any

from outlast._base import units
from outlast._base.arguments import Confidence, accept
from outlast._base.errors import InputError, NoAnswerError, OutlastError
from outlast._base.messages import msg, owners_of, some
from outlast._base.results import NUMERICAL, SIMULATED, weakest
from outlast.markov.composition import MAX_STATES
from outlast.model.cautions import cautions, long_run_cautions, repair_cautions
from outlast.model.fitted_laws import fitted_cautions
from outlast.model.labels import listed
from outlast.model.mission import Times, mission_times
from outlast.model.model import Model
from outlast.model.risk import RiskModel
from outlast.model.upkeep import is_repairable
from outlast.solvers.designs import Designs
from outlast.studies.figures import Difference, Figure, difference
from outlast.studies.long_runs import LongRun, has_running_costs
from outlast.studies.missions import Mission

OVER_TIMES = ("reliability", "unreliability")
OF_MISSION = (*OVER_TIMES, "mttf")
OF_LONG_RUN = ("availability", "unavailability", "failure_frequency", "mean_down_time", "cost_rate")
FIGURES = (*OF_MISSION, *OF_LONG_RUN, "purchase_cost")
POWERS = {"mttf": 1, "mean_down_time": 1, "failure_frequency": -1, "cost_rate": -1}
"""Of time, in the figures that have a unit."""
_SATURATED = 0.999
"""Of an unreliability: past it, designs that differ greatly look alike."""
_ALIKE = 1e-7
"""An interval within this share of its figure holds only the tolerance of the numerical methods."""


@dataclass
class Trial:
    """`figures` has a list for each that was tried: one for each time, or one alone, or none if it has no answer."""

    name: str
    model: Model | None
    times: tuple[float, ...] = ()
    figures: dict[str, list[Figure]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    error: str | None = None
    """Why there is no such design."""
    long_run: LongRun | None = None

    def less(self, first: "Trial", name: str) -> list[Difference | None]:
        """Paired runs give the difference, unless the figures' own intervals give it more closely."""
        found = list(map(difference, first.figures.get(name, ()), self.figures.get(name, ())))
        if found and found[0] and found[0].method == SIMULATED and self.long_run and first.long_run:
            paired = self.long_run.paired_difference(first.long_run, name)
            if paired and paired.high - paired.low <= found[0].high - found[0].low:
                found = [paired]
        sizes = (figure.value for figure in self.figures.get(name, ()))
        return [own and _without_rounding(own, size) for own, size in zip(found, sizes, strict=False)]


class Trials:
    """All figures are in `unit`."""

    def __init__(self, unit: str, confidence: float, wanted: Collection[str] = FIGURES) -> None:
        self.unit, self.confidence = unit, accept(confidence, Confidence, "confidence")
        self._wanted = wanted
        self._designs = Designs(self.confidence, max_states=MAX_STATES, warn=self._warn)
        self.made: list[Trial] = []

    def _warn(self, text: str) -> None:
        self.made[-1].warnings.append(text)

    def judge_variant(self, name: str, model: Model | OutlastError, times: Times) -> Trial:
        """One that cannot be used is kept with its reason. Without `times` it has its own mission time."""
        count = len(self.made)
        try:
            if isinstance(model, OutlastError):
                raise model
            return self.judge(name, model, mission_times(model, times))
        except OutlastError as error:
            is_named = (error.place or "").replace(" ", "") == name.replace(" ", "")
            self.made[count:] = [Trial(name, None, error=error.message if is_named else error.text)]
            return self.made[-1]

    def judge(self, name: str, model: Model, times: Iterable[float]) -> Trial:
        if isinstance(model, RiskModel) and not model.has_top:
            raise InputError(msg("a study needs one top event. Choose it with --top."), name)
        size = units.ratio(model.time_unit, self.unit)
        trial = Trial(name, model, tuple(map(float, times)))
        self.made.append(trial)
        trial.warnings += cautions(model, of_mission=any(own in self._wanted for own in OF_MISSION))
        self._add_mission(trial, model, size)
        if is_repairable(model.blocks):
            self._add_long_run(trial, model)
        elif model.repair != type(model.repair)():
            self._warn(msg("Nothing in the model is repaired, so it has no availability. Give components an mttr."))
        if not trial.long_run and any(own.value > _SATURATED for own in trial.figures.get("unreliability", ())):
            self._warn(msg("The mission is almost surely lost, so its unreliability tells little. Try a shorter time."))
        prices = [part.cost for part in model.components.values() if part.cost is not None]
        if prices and "purchase_cost" in self._wanted:
            trial.figures["purchase_cost"] = [Figure(math.fsum(prices))]
        for own in POWERS.keys() & trial.figures.keys():
            trial.figures[own] = [figure.times(size ** POWERS[own]) for figure in trial.figures[own]]
        return trial

    def _add_mission(self, trial: Trial, model: Model, size: float) -> None:
        mission = cache(partial(Mission, model, self._designs.planner))

        def figures(name: str) -> list[Figure]:
            if name not in OVER_TIMES:
                return [mission().mttf()]
            return [getattr(mission(), name)(time / size) for time in trial.times]

        self._attempt(trial, OF_MISSION, figures)

    def _add_long_run(self, trial: Trial, model: Model) -> None:
        def figures(name: str) -> list[Figure]:
            trial.long_run = trial.long_run or LongRun(model, self._designs)
            return [getattr(trial.long_run, name)()]

        if any(name in self._wanted for name in OF_LONG_RUN):
            trial.warnings += [*repair_cautions(model), *long_run_cautions(model)]
            names = [name for name in OF_LONG_RUN if name != "cost_rate" or has_running_costs(model)]
            self._attempt(trial, names, figures)

    def _attempt(self, trial: Trial, names: Sequence[str], figures: Callable[[str], list[Figure]]) -> None:
        """Where the first has no answer, the rest would fail in the same way, and as slowly."""
        names = [name for name in names if name in self._wanted]
        for name in names:
            try:
                trial.figures[name] = figures(name)
            except NoAnswerError as error:
                lost = names if name == names[0] else [name]
                trial.figures |= {own: [] for own in lost}
                self._warn(msg("No figure for {figures}: {reason}", figures=lost, reason=error.text))
                if lost is names:
                    return

    def fields(self, *first_warnings: str, has_base: bool = False) -> dict[str, Any]:
        """Those that the result of every study has. If it `has_base`, the first design is the model itself."""
        methods: dict[str, str | None] = {}
        tolerances = {}
        for name in FIGURES:
            found = [figure for trial in self.made for figure in trial.figures.get(name, ())]
            if any(name in trial.figures for trial in self.made):
                methods[name] = weakest(*(figure.method for figure in found)) if found else None
            if methods.get(name) == NUMERICAL:
                tolerances[name] = max(figure.tolerance for figure in found)
        return {
            "time_unit": self.unit,
            "confidence": self.confidence,
            "methods": methods,
            "tolerances": tolerances,
            "warnings": (*first_warnings, *self._named_warnings(has_base), *self._of_fits(), *self._of_prices()),
        }

    def _named_warnings(self, has_base: bool) -> list[str]:
        """One that holds for every design, or for the model itself, needs no names."""
        said: list[tuple[str, str]] = []
        for trial in self.made:
            refused = [msg("It is left out: {reason}", reason=trial.error)] if trial.error else []
            said += [(trial.name, text) for text in dict.fromkeys([*refused, *trial.warnings])]
        names = owners_of(said)
        everyone = [trial.name for trial in self.made if trial.model]
        common = {text for text, own in names.items() if own == everyone and len(own) > 1}
        common.update(self.made[0].warnings if has_base else ())
        return [
            text if text in common else msg("{place}: {message}", place=some(own), message=text)
            for text, own in names.items()
        ]

    def _of_fits(self) -> list[str]:
        return fitted_cautions(block for trial in self.made if trial.model for block in trial.model.blocks)

    def _of_prices(self) -> list[str]:
        """A warning that holds for only some designs begins with their names."""
        priced = [trial for trial in self.made if trial.model and "purchase_cost" in trial.figures]
        lacking = defaultdict(list)
        for trial in priced:
            parts = trial.model.components.values() if trial.model else ()
            if unpriced := [part for part in parts if part.cost is None]:
                said = msg("The purchase cost leaves out the parts that have no cost: {names}.", names=listed(unpriced))
                lacking[said].append(trial.name)
        return [
            text if len(own) == len(priced) else msg("{place}: {message}", place=some(own), message=text)
            for text, own in lacking.items()
        ]


def _without_rounding(found: Difference, size: float) -> Difference:
    """Designs that were played alike differ by nothing, and not by some noise."""
    is_alike = found.method == SIMULATED and not found.value and found.high - found.low <= _ALIKE * size
    return replace(found, low=0.0, high=0.0) if is_alike else found
