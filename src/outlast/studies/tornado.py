"""One-at-a-time sensitivity analysis: each input is moved down and up while the rest stay as they are."""

from collections.abc import Iterator, Sequence

from outlast._base.errors import InputError, NoAnswerError
from outlast._base.messages import msg, some
from outlast._base.progress import task
from outlast.model.labels import kind_label
from outlast.model.mission import Times, mission_times, time_cautions
from outlast.model.model import Model
from outlast.model.upkeep import is_repairable
from outlast.studies.inputs import Input, has_life, of_parts
from outlast.studies.results import Bar, Move, Tornado
from outlast.studies.trials import Trial, Trials


def tornado(model: Model, parameters: Sequence[Input], by: float, times: Times, confidence: float) -> Tornado:
    """With no `parameters`, the parts are moved."""
    is_repaired = is_repairable(model.blocks)
    figure = "unavailability" if is_repaired else "unreliability"
    asked = None if times is None else mission_times(model, times).tolist()
    if asked and is_repaired:
        raise InputError(msg("the tornado chart of a repaired model is of its long run. Leave the time out."), "--time")
    if asked and len(asked) > 1:
        raise InputError(msg("a tornado chart is for one time. Give one."), "--time")
    inputs = parameters or list(of_parts(model, by, with_repair=is_repaired))
    warnings = [*(() if is_repaired else time_cautions(model, times)), *_unmoved(model, parameters)]
    if not inputs:
        raise NoAnswerError(msg("the model has nothing to move. Name some of its values under parameters."))
    trials = Trials(model.time_unit, confidence, [figure])
    with task(msg("Moving each input down and up"), len(inputs)) as reached:
        base, bars = trials.judge(msg("the model as it is"), model, mission_times(model, asked)), []
        if not base.figures[figure]:
            raise NoAnswerError(base.warnings[-1])
        for done, own in enumerate(inputs, 1):
            bars.append(_bar(own, [_move(trials, own, end, asked, figure) for end in own.ends]))
            reached(done)
    (found,) = base.figures[figure]
    return Tornado(
        figure=figure,
        time=None if is_repaired else base.times[0],
        base=found.value,
        bounds={"base": found.bounds} if found.bounds else {},
        by=by,
        tornado=tuple(sorted(bars, key=lambda bar: (bar.is_noise, -float(f"{bar.swing:.9g}")))),
        title=model.title,
        **trials.fields(*warnings, has_base=True),
    )


def _unmoved(model: Model, parameters: Sequence[Input]) -> Iterator[str]:
    if stuck := [own.name for own in parameters if own.ends[0] == own.ends[1]]:
        yield msg("A share does not move a value of 0, or a chance of 1: {names}. Use --vary.", names=some(stuck))
    others = [kind_label(block) for block in model.blocks if not block.parts and not has_life(block)]
    if others and not parameters:
        yield msg("These have no life to move, and are left as they are: {names}.", names=some(others))


def _move(trials: Trials, own: Input, value: float, times: Times, figure: str) -> Move:
    trial = trials.judge_variant(_name(own, value), own.model_at(value), times)
    if not (found := trial.figures.get(figure)):
        return Move(value, None, None, trial.error or _last_warning(trial))
    return Move(value, found[0].value, trial.less(trials.made[0], figure)[0])


def _last_warning(trial: Trial) -> str:
    return trial.warnings[-1] if trial.warnings else msg("Nothing is repaired then.")


def _name(own: Input, value: float) -> str:
    names = {
        "life": msg("life of {name} × {x}", name=own.name, x=value),
        "repair": msg("repair time of {name} × {x}", name=own.name, x=value),
    }
    return names.get(own.kind) or msg("{name} = {x}", name=own.name, x=value)


def _bar(own: Input, moves: Sequence[Move]) -> Bar:
    differences = [move.difference for move in moves if move.difference]
    changes = [0.0, *(difference.value for difference in differences)]
    is_noise = any(own.low < own.high for own in differences) and all(own.is_noise for own in differences)
    return Bar(own.name, own.kind, own.value, moves[0], moves[1], max(changes) - min(changes), is_noise, own.power)
