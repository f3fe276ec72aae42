"""The inputs that a tornado chart moves: a model's parameters, or else the life and repair of each type of part."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from outlast._base.errors import OutlastError
from outlast.laws.deterministic import Constant
from outlast.laws.traits import is_life, stretched
from outlast.model.block import Block, changed, rebuilt, stem
from outlast.model.component import Component, is_perfect, with_life
from outlast.model.model import Model, ModelParameter, parameters_of

_POWERS = {
    "life": {"life": 1, "mttf": 1, "mtbf": 1, "at": 1, "rate": -1},
    "repair": {"repair": 1, "mttr": 1, "repair_after_test": 1, "repair_rate": -1},
}
"""The keys that stretch with a life or a repair, and the power of time in each."""


class Input(NamedTuple):
    """`ends` are its values down and up, and `model_at` gives the model at each, or why there is none."""

    name: str
    kind: str
    value: float
    ends: tuple[float, float]
    model_at: Callable[[float], Model | OutlastError]
    power: int = 0


def free_parameters(model: Model) -> list[ModelParameter]:
    """Those that are made from others move with them."""
    return [own for own in parameters_of(model) if own.is_used and not own.is_derived]


def ends_of(parameter: ModelParameter, by: float) -> tuple[float, float]:
    """A count moves by one. Of a chance above a half, what it lacks of 1 is moved: 0.99 by a fifth is 0.988."""
    value = parameter.value
    if parameter.is_count:
        return value - 1, value + 1
    step = by * (min(value, 1 - value) if parameter.is_chance else abs(value))
    return float(f"{value - step:.15g}"), float(f"{value + step:.15g}")


def has_life(block: Block) -> bool:
    """A state graph has none, nor has an event with only a probability at each time."""
    return isinstance(block, Component) and is_life(block.law)


def of_parts(model: Model, by: float, *, with_repair: bool) -> Iterator[Input]:
    types = {stem(name): part for name, part in model.components.items()}
    for name, part in types.items():
        if is_perfect(part) or not has_life(part):
            continue
        if isinstance(part.law, Constant):
            chance = float(part.law.unreliability(0))
            ends = chance * (1 - by), min(chance * (1 + by), 1.0)
            yield Input(name, "probability", chance, ends, partial(_changed, model, name, _with_chance))
            continue
        for kind in ("life", "repair")[: 1 + with_repair]:
            if any(getattr(part, key) for key in _POWERS[kind]):
                yield Input(name, kind, 1.0, (1 - by, 1 + by), partial(_changed, model, name, partial(_scaled, kind)))


def _with_chance(part: Component, chance: float) -> Component:
    return with_life(part, probability=chance)


def _scaled(kind: str, part: Component, factor: float) -> Component:
    changes = {
        key: stretched(own, factor) if key == kind else own * factor**power
        for key, power in _POWERS[kind].items()
        if (own := getattr(part, key))
    }
    return changed(part, **changes)


def _changed(
    model: Model, name: str, change: Callable[[Component, float], Component], value: float
) -> Model | OutlastError:
    def moved(block: Block) -> Block:
        return change(block, value) if isinstance(block, Component) and stem(block.name) == name else block

    try:
        return replace(model, system=rebuilt([model.system], moved)[model.system])
    except OutlastError as error:
        return error
