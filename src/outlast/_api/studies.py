"""Studies of models that are read from files."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from outlast._api.models import load, note_overrides
from outlast._base.arguments import Confidence, accept
from outlast._base.errors import InputError, OutlastError, at
from outlast._base.messages import msg
from outlast._base.provenance import keeps_inputs, record_inputs_of
from outlast._base.units import unit_name
from outlast.formats.accounting import accounting
from outlast.formats.expressions import Amount, Fault, evaluate
from outlast.formats.model_file import Maker, model_file
from outlast.formats.overrides import as_typed, with_overrides
from outlast.formats.reading import is_xml
from outlast.formats.value_lists import values_listed
from outlast.model.block import Block
from outlast.model.mission import Times
from outlast.model.model import Model, parameters_of
from outlast.studies.comparing import Variant, compared, swept
from outlast.studies.inputs import Input, ends_of, free_parameters
from outlast.studies.results import Comparison, Sweep, Tornado
from outlast.studies.tornado import tornado

Given: TypeAlias = Model | Block | str | PathLike[str]
_USUAL_SHARE = 0.2


@keeps_inputs
def compare(
    designs: Sequence[Given] | Mapping[str, Given],
    times: Times = None,
    *,
    confidence: float = 0.9,
    set: Mapping[str, object] | None = None,
) -> Comparison:
    """The main figures of several designs, each set against the first. They are models or the paths of model files.

    A mapping gives them names. All are judged in the first one's unit, at `times` or else at its mission time. `set`
    overrides values in every one, as it does in `load`.
    """
    if isinstance(designs, Model | Block | str | PathLike):
        raise InputError(msg("a comparison needs two models or more. Give another."))
    named = dict(designs) if isinstance(designs, Mapping) else dict(zip(_names(designs), designs, strict=True))
    models = {}
    with accounting(several=True):  # what is said of a table may be meant for any one of the designs
        for name, given in named.items():
            models[str(name)] = _model(given, set, str(name))
    comparison = compared(models, times, confidence)
    if set and len(units := dict.fromkeys(model.time_unit for model in models.values())) > 1:
        caution = msg(
            "The designs have different units of time ({units}), and each reads a bare number in --set in its own. Give"
            " any time or rate its unit.",
            units=list(map(unit_name, units)),
        )
        return replace(comparison, warnings=(caution, *comparison.warnings))
    return comparison


def _model(given: Given, overrides: Mapping[str, object] | None, name: str) -> Model:
    try:
        if not isinstance(given, Model | Block):
            return load(given, set=overrides)
        with _maker(given) as make:
            note_overrides(overrides)
            return make(overrides or {})
    except OutlastError as error:
        if name in (error.place or ""):
            raise
        raise type(error)(error.text, name) from None


def _names(designs: Sequence[Given]) -> list[str]:
    """Of files without their endings, or with their folders where those are alike; of models, their titles."""
    names = []
    for place, given in enumerate(designs, 1):
        if isinstance(given, Model | Block):
            title = given.title if isinstance(given, Model) else given.name
            names.append((title or f"#{place}", f"{title} #{place}"))
        else:
            names.append((Path(given).stem, str(given)))
    short, long = Counter(own for own, _ in names), Counter(own for _, own in names)
    return [
        brief if short[brief] == 1 else full if long[full] == 1 else f"{brief} #{place}"
        for place, (brief, full) in enumerate(names, 1)
    ]


@keeps_inputs
def sweep(
    model: Given,
    vary: Mapping[str, Iterable[object] | str] | None = None,
    times: Times = None,
    *,
    by: float | str | None = None,
    confidence: float = 0.9,
    set: Mapping[str, object] | None = None,
) -> Sweep | Tornado:
    """The main figures for each value of one name, as in `vary={"n": [1, 2, 3]}`. It is any that `set` could take.

    Without `vary` it makes a tornado chart, moving each input down and up `by` a share, a fifth by default. To reach
    parameters and blocks, give the path of the model file: a model itself has only the keys of its components.
    """
    fixed = dict(set or {})
    if vary is None:
        return _tornado(model, fixed, accept(_USUAL_SHARE if by is None else by, Confidence, "by"), times, confidence)
    if by is not None:
        raise InputError(msg("it is for a tornado chart. Leave out either it or --vary."), "--by")
    if not isinstance(vary, Mapping) or len(vary) != 1:
        raise InputError(msg("a sweep varies one name. Give one with its values, and set the others."), "--vary")
    ((name, values),) = vary.items()
    with at("--vary"):
        if name in fixed:
            raise InputError(msg('"{name}" is both set and varied. Keep one.', name=name))
        texts = values_listed(values) if isinstance(values, str) else [as_typed(value) for value in values]
        if not texts:
            raise InputError(msg("a value is empty. Write them like 1,2,3."))
    with _maker(model) as make:
        models = [_attempted(make, fixed | {name: text}) for text in texts]
        if all(isinstance(own, OutlastError) for own in models):
            raise models[0]  # type: ignore[misc]
    note_overrides(fixed)
    unit = next(own.time_unit for own in models if isinstance(own, Model))
    variants = [Variant(text, *_number(name, text, own, unit), own) for text, own in zip(texts, models, strict=True)]
    return swept(name, variants, times, confidence)


def _number(name: str, text: str, model: Model | OutlastError, unit: str) -> tuple[float | str, int]:
    """A value and its power of time; the text itself if it is no number."""
    named = {own.name: own for own in parameters_of(model)} if isinstance(model, Model) else {}
    if parameter := named.get(name.removeprefix("$")):
        number, power = parameter.value, parameter.power
    else:
        try:
            amount = evaluate(text, unit, dict[str, Amount]().__getitem__)
        except (Fault, KeyError):
            return text, 0
        number, power = float(amount.number), amount.power or 0
    return int(number) if number.is_integer() and abs(number) < 1e15 else number, power


def _tornado(given: Given, fixed: dict[str, object], by: float, times: Times, confidence: float) -> Tornado:
    if isinstance(given, Model) and free_parameters(given):
        raise _needs_file()
    with _maker(given) as make:
        model, inputs = make(fixed), []
        for own in free_parameters(model):
            ends = ends_of(own, by)
            others = {name: value for name, value in fixed.items() if name.removeprefix("$") != own.name}
            models = {end: _attempted(make, others | {own.name: end}) for end in ends}
            inputs.append(Input(own.name, "parameter", own.value, ends, models.__getitem__, own.power))
    note_overrides(fixed)
    return tornado(model, inputs, by, times, confidence)


def _attempted(make: Maker, overrides: Mapping[str, object]) -> Model | OutlastError:
    try:
        return make(overrides)
    except OutlastError as error:
        return error


@contextmanager
def _maker(given: Given) -> Iterator[Maker]:
    if isinstance(given, Model | Block):
        record_inputs_of(given)
        yield partial(_changed, given if isinstance(given, Model) else Model(given))
    elif is_xml(Path(given)):
        yield partial(_changed, load(given))
    else:
        with model_file(Path(given)) as make:
            yield make


def _changed(model: Model, overrides: Mapping[str, object]) -> Model:
    if any(own.name in overrides for own in parameters_of(model)):
        raise _needs_file()
    return with_overrides(model, overrides) if overrides else model


def _needs_file() -> InputError:
    return InputError(msg("a model that has been read holds only the values of its parameters. Give its file's path."))
