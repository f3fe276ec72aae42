"""A model: a system with its unit of time, its mission and its repair policy.

Making one settles what the blocks leave open. Copies get their numbers, one name becomes one object, and every
quantity that came with a unit is converted.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, is_dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple, get_args

from outlast._base import units
from outlast._base.arguments import Duration, check_fields, item_hints, parameters, range_of
from outlast._base.errors import InputError, at
from outlast._base.memory import collector_paused
from outlast._base.messages import msg
from outlast.laws import Law
from outlast.laws.traits import in_unit
from outlast.model.arrangements import Group, Network, Standby
from outlast.model.block import Block, rebuilt, walk
from outlast.model.common_cause import CommonCause
from outlast.model.component import Component
from outlast.model.expansion import expanded
from outlast.model.repair import RepairPolicy
from outlast.model.shared_failure import Covered, Exposed
from outlast.model.standby_checks import check_standby
from outlast.model.swing_units import with_swing_units_joined
from outlast.model.upkeep import as_operated, check_upkeep


class ModelParameter(NamedTuple):
    """A value that a model file names, in the model's unit of time to a `power`.

    One that `is_derived` is made from others. Whether it is a count or a chance is known from the keys that use it.
    """

    name: str
    value: float
    power: int
    is_used: bool
    is_derived: bool
    is_count: bool
    is_chance: bool


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """Bare numbers and all results are in `time_unit`. `mission_time` is the time at which it is analysed."""

    system: Block
    _: KW_ONLY
    title: str | None = None
    time_unit: str = "h"
    mission_time: Duration | None = None
    repair: RepairPolicy = field(default_factory=RepairPolicy)
    common_cause: tuple[CommonCause, ...] = ()
    warnings: tuple[str, ...] = ()
    _parameters: tuple[ModelParameter, ...] = ()

    def __post_init__(self) -> None:
        check_fields(self)
        if not isinstance(self.system, Block):
            raise InputError(msg("{value} is not a block. Give a component or a block.", value=repr(self.system)[:60]))
        unit = units.time_unit(self.time_unit)
        system, blocks = _settled(self.system, unit)
        if (joined := with_swing_units_joined(system, blocks)) is not system:
            system, blocks = joined, walk([joined])
        vars(self).update(
            time_unit=unit,
            mission_time=_converted(self.mission_time, Duration, unit),
            repair=_converted(self.repair, RepairPolicy, unit),
            common_cause=_converted(self.common_cause, tuple[CommonCause, ...], unit),
            system=system,
            _blocks=blocks,
        )
        check_standby(self.system, self.blocks)
        check_upkeep(self.repair, self.components)
        self._expanded  # noqa: B018  (a fault in a group is found now, not in the middle of an analysis)

    @property
    def blocks(self) -> list[Block]:
        """Every block once, parts first."""
        return vars(self)["_blocks"]  # type: ignore[no-any-return]

    @cached_property
    def components(self) -> dict[str, Component]:
        return {block.name: block for block in self.blocks if isinstance(block, Component)}

    @cached_property
    def _expanded(self) -> Block:
        return expanded(self.system, self.common_cause) if self.common_cause else self.system

    def __getstate__(self) -> tuple[list[Block], dict[str, Any]]:
        """The blocks go first, parts before wholes, so that pickling a deep model needs no deep recursion."""
        return walk([self.system, self._expanded]), vars(self)

    def __setstate__(self, state: tuple[list[Block], dict[str, Any]]) -> None:
        vars(self).update(state[1])

    def __repr__(self) -> str:
        return f"<Model {self.title or ''!r} of {len(self.components)} components>"


def parameters_of(model: Model) -> tuple[ModelParameter, ...]:
    """Those that its file named. The model itself holds only the numbers that they came to."""
    return model._parameters


def expanded_system(model: Model) -> Block:
    """For a mission without repair, with common causes as events: all dependence is in shared and dynamic blocks."""
    return model._expanded


def operated_system(model: Model) -> Block:
    """The same with its upkeep. It is the very same object where upkeep changes nothing in its form."""
    system = as_operated(model.system, model.blocks)
    if not model.common_cause:
        return system
    repaired = expanded(system, model.common_cause, repaired=True, call_out=model.repair.call_out)
    if system is model.system and not model.repair.call_out:
        is_tied = any(isinstance(block, Exposed | Covered) for block in walk([repaired]))
        return repaired if is_tied else model._expanded
    return repaired


@collector_paused()
def _settled(system: Block, unit: str) -> tuple[Block, list[Block]]:
    """The system that it becomes, and all the blocks of that."""
    named: dict[str, Block] = {}

    @cache
    def last_numbers() -> Counter[str]:
        numbers = Counter[str]()
        for block in walk([system]):
            stem, _, number = (block.name or "").partition("#")
            if number.isdecimal():
                numbers[stem] = max(numbers[stem], int(number))
        return numbers

    def settle(block: Block) -> Block:
        if isinstance(block, Standby) or not isinstance(block, (Group, Network)):
            try:
                block = _with_converted_fields(block, unit)
            except InputError:
                with at(block._place or block.name):
                    raise
        if not block.name:
            return block
        if block.name.endswith("#"):
            numbers = last_numbers()
            numbers[block.name[:-1]] += 1
            return block._with(name=f"{block.name}{numbers[block.name[:-1]]}")
        first = named.setdefault(block.name, block)
        if first is not block and (type(first) is not type(block) or _given(first) != _given(block)):
            raise InputError(msg('two different things are named "{name}". Rename one of them.', name=block.name))
        return first

    made = rebuilt([system], settle)
    return made[system], list(made) if made[system] is system else walk([made[system]])


def _given(block: Block) -> list[Any]:
    return [getattr(block, name) for name in parameters(type(block))]


_SETTLED = {type(None), float, int, str, bool}


def _converted(value: Any, hint: Any, unit: str) -> Any:
    """The value with every law and quantity in it in `unit`; the same object if none had a unit of its own."""
    if isinstance(value, Law):
        return in_unit(value, unit)
    if is_dataclass(value) and not isinstance(value, Block):
        return _with_converted_fields(value, unit)
    if isinstance(value, units.InHours):
        limits = range_of(hint)
        return float(value * units.ratio("h", unit) ** (limits.power if limits else 1))
    if isinstance(value, tuple):
        hints = item_hints(hint, len(value), "") or (None,) * len(value)
        items = tuple(_converted(item, kind, unit) for item, kind in zip(value, hints, strict=True))
        return value if all(new is old for new, old in zip(items, value, strict=True)) else items
    if isinstance(value, Mapping):
        entries = {key: _converted(item, get_args(hint)[-1], unit) for key, item in value.items()}
        return value if all(entries[key] is item for key, item in value.items()) else entries
    return value


def _with_converted_fields(value: Any, unit: str) -> Any:
    known = parameters(type(value))
    changes = {
        name: new
        for name, old in vars(value).items()
        if type(old) not in _SETTLED and name in known and (new := _converted(old, known[name].hint, unit)) is not old
    }
    if not changes:
        return value
    if isinstance(value, Block):
        return value._with(**changes)
    return type(value)(**{name: getattr(value, name) for name in known} | changes)
