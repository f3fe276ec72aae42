"""`compare` and `sweep`: several designs, each set against the first."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from outlast._base import units
from outlast._base.errors import InputError, NoAnswerError, OutlastError, at
from outlast._base.messages import msg
from outlast._base.progress import task
from outlast.model.mission import Times, depends_on_time, mission_times, time_cautions
from outlast.model.model import Model
from outlast.studies.results import Comparison, Design, Sweep, SweepRow, figures_of
from outlast.studies.trials import Trial, Trials


def compared(models: Mapping[str, Model], times: Times, confidence: float) -> Comparison:
    """All are judged in the unit of the first, and at the mission time of the first that has one."""
    if len(models) < 2:
        raise InputError(msg("a comparison needs two models or more. Give another."))
    unit = next(iter(models.values())).time_unit
    missions = {}
    for name, model in models.items():
        with at(name):
            size = units.ratio(model.time_unit, unit)
        if model.mission_time is not None:
            missions[name] = model.mission_time * size
    first = next(iter(models.values()))
    asked = mission_times(first, list(missions.values())[:1] if times is None else times).tolist()
    trials = Trials(unit, confidence)
    with task(msg("Judging the designs"), len(models)) as reached:
        for done, (name, model) in enumerate(models.items(), 1):
            with at(name):
                trials.judge(name, model, asked)
            reached(done)
    fields = trials.fields(*(_of_times(models, missions, asked[0], unit) if times is None else ()))
    designs = [Design(name=own.name, **figures_of(own, trials.made[0], fields["methods"])) for own in trials.made]
    return Comparison(times=tuple(asked), designs=tuple(designs), **fields)


def _of_times(models: Mapping[str, Model], missions: Mapping[str, float], time: float, unit: str) -> Iterator[str]:
    said = units.quantity(time, unit)
    if not missions and any(map(depends_on_time, models.values())):
        yield msg("No time was given, so the figures are for {time}. Set mission_time or --time.", time=said)
    if others := [name for name, own in missions.items() if not math.isclose(own, time)]:
        yield msg(
            "All designs are judged at {time}, though the mission time of {names} is another. Choose one with --time.",
            time=said,
            names=others,
        )


class Variant(NamedTuple):
    """A value of a sweep, as it was typed and as a number to a `power` of time, with its model or why there is none."""

    text: str
    value: float | str
    power: int
    model: Model | OutlastError


def swept(name: str, variants: Sequence[Variant], times: Times, confidence: float) -> Sweep:
    """Some value has a model. Without `times` each has its own mission time, as that may be what is varied."""
    base = next(own.model for own in variants if isinstance(own.model, Model))
    trials, asked = Trials(base.time_unit, confidence), None if times is None else mission_times(base, times).tolist()
    with task(msg("Judging the designs"), len(variants)) as reached:
        for done, (text, _, _, model) in enumerate(variants, 1):
            trials.judge_variant(f"{name} = {text}", model, asked)
            reached(done)
    fields = trials.fields(*time_cautions(base, times))
    first = next((trial for trial in trials.made if any(trial.figures.values())), None)
    rows = [
        SweepRow(value=own.value, text=own.text, error=trial.error, **figures_of(trial, first, fields["methods"]))
        for own, trial in zip(variants, trials.made, strict=True)
    ]
    power = next((own.power for own in variants if own.power and isinstance(own.model, Model)), 0)
    rivals = {own: _rivals(own, variants, trials.made) for own in ("unavailability", "unreliability", "cost_rate")}
    result = Sweep(vary=name, rows=tuple(rows), title=base.title, power=power, rivals=rivals, **fields)
    if first is None:
        raise NoAnswerError(msg("no value has a figure. The warnings say why."), best=result)
    return result


def _rivals(name: str, variants: Sequence[Variant], trials: Sequence[Trial]) -> tuple[str, ...]:
    """Each is set against the lowest itself, at the latest time: its difference from the first is far less sharp."""
    solved = {own.text: trial for own, trial in zip(variants, trials, strict=True) if trial.figures.get(name)}
    if not solved:
        return ()
    some = next(iter(solved.values()))
    place = some.times.index(max(some.times)) if name == "unreliability" else 0
    lowest = min(solved.values(), key=lambda trial: trial.figures[name][place].value)
    found = {text: trial.less(lowest, name)[place] for text, trial in solved.items() if trial is not lowest}
    return tuple(text for text, own in found.items() if own and own.is_noise)
