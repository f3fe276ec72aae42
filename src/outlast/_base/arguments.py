"""Types that carry their range and dimension. Checks, file keys, flags and the schema all come from these.

Annotate an argument or a field (`scale: Lifetime`), and `checked` or `check_fields` holds it to that range, reads
"3 yr" for it, and words the error.
"""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial, wraps
from itertools import cycle
from numbers import Real
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, ParamSpec, TypeAlias, TypeVar, Union, get_args, get_origin, get_type_hints

from outlast._base.errors import InputError, suggest
from outlast._base.messages import msg
from outlast._base.units import read_per_cent, read_quantity

P = ParamSpec("P")
R = TypeVar("R")


@dataclass(frozen=True)
class Range:
    """The numbers that an argument takes. `ends` is two brackets; `power` is 1 for a time and -1 for a rate.

    "95%" is read as 0.95 for a share, and as 95 for a number that is `in_per_cent` already. A number that must lie
    within 0 and 1 is a share; one that may pass 1 says so with `share`.
    """

    low: float = -math.inf
    high: float = math.inf
    ends: str = "()"
    power: int = 0
    whole: bool = False
    share: bool = False
    in_per_cent: bool = False

    @property
    def is_share(self) -> bool:
        return self.share or (self.low >= 0 and self.high <= 1 and not self.power and not self.whole)

    def holds(self, x: Any) -> Any:
        """Whether a number, or each of an array, lies in the range."""
        above = x >= self.low if self.ends[0] == "[" else x > self.low
        below = x <= self.high if self.ends[1] == "]" else x < self.high
        return above & below

    def describe(self) -> str:
        measure = {1: msg("a time"), -1: msg("a rate")}.get(self.power, msg("a number"))
        kind = msg("a whole number") if self.whole else measure
        if self.low == -math.inf and self.high == math.inf:
            return kind if self.whole else msg("a finite number")
        if self.ends == "[]" and self.high < math.inf:
            return msg("{kind} from {low} to {high}", kind=kind, low=self.low, high=self.high)
        low = msg("at least {x}", x=self.low) if self.ends[0] == "[" else msg("above {x}", x=self.low)
        high = msg("at most {x}", x=self.high) if self.ends[1] == "]" else msg("below {x}", x=self.high)
        if self.high == math.inf or self.low == -math.inf:
            return msg("{kind} that is {limit}", kind=kind, limit=low if self.high == math.inf else high)
        return msg("{kind} that is {low} and {high}", kind=kind, low=low, high=high)

    def accept(self, value: object, name: str, unit: str | None = None) -> Any:
        """The value as a number in range. A unit in its text is converted to `unit`, or else held as `InHours`."""
        if type(value) is float and self.low < value < self.high and not self.whole:
            return value
        x = value if isinstance(value, float) else self._number(value, unit)
        if x is not None and self.holds(x) and not (self.whole and x % 1):
            return int(x) if self.whole else x
        shown = msg('"{text}"', text=value[:60]) if isinstance(value, str) and x is None else value
        if isinstance(value, str) and "," in value:
            remedy = msg("Write decimals with a point, and no mark between thousands.")
        elif self.is_share and x is not None and x > 1 and self.holds(x / 100) and "%" not in str(value):
            remedy = msg("Give {range}. If it is in per cent, write {x}%.", range=self.describe(), x=f"{x:.15g}")
        else:
            remedy = msg("Give {range}.", range=self.describe())
        raise InputError(msg("{name} cannot be {value}. {remedy}", name=name, value=shown, remedy=remedy))

    def _number(self, value: object, unit: str | None) -> float | None:
        if isinstance(value, bool) or not isinstance(value, (str, int, Real)):
            return None
        try:
            return int(value) if self.whole and str(value).isdecimal() and len(str(value)) < 40 else float(value)  # type: ignore[arg-type]
        except OverflowError:
            return math.inf
        except ValueError:
            text = str(value).strip()
        if text.lower() == ".inf":
            return math.inf
        if self.is_share or self.in_per_cent:
            return read_per_cent(text, as_share=self.is_share)
        return read_quantity(text, self.power, unit) if self.power else None


Finite: TypeAlias = Annotated[float, Range()]
Positive: TypeAlias = Annotated[float, Range(0)]
NonNegative: TypeAlias = Annotated[float, Range(0, ends="[)")]
Probability: TypeAlias = Annotated[float, Range(0, 1, "[]")]
Confidence: TypeAlias = Annotated[float, Range(0, 1)]
Percent: TypeAlias = Annotated[float, Range(0, 100, in_per_cent=True)]
Share: TypeAlias = Annotated[float, Range(0, ends="[)", share=True)]
"""Of something that may be exceeded, as a demand may."""
Ratio: TypeAlias = Annotated[float, Range(0, share=True)]
"""Such as a relative error or a coefficient of variation, which is often given in per cent."""
Whole: TypeAlias = Annotated[int, Range(whole=True)]
Count: TypeAlias = Annotated[int, Range(0, ends="[)", whole=True)]
PositiveCount: TypeAlias = Annotated[int, Range(1, ends="[)", whole=True)]
Instant: TypeAlias = Annotated[float, Range(power=1)]
Duration: TypeAlias = Annotated[float, Range(0, ends="[)", power=1)]
Lifetime: TypeAlias = Annotated[float, Range(0, power=1)]
Rate: TypeAlias = Annotated[float, Range(0, ends="[)", power=-1)]
PositiveRate: TypeAlias = Annotated[float, Range(0, power=-1)]


def range_of(hint: Any) -> Range | None:
    return next((note for note in getattr(hint, "__metadata__", ()) if isinstance(note, Range)), None)


def accept(value: object, hint: Any, name: str, unit: str | None = None) -> Any:
    """Hold a value to its annotation: a range, a choice of words, or a sequence or mapping of those."""
    check = _check_for(hint)
    return check(value, name, unit) if check else value


_Check: TypeAlias = Callable[[Any, str, str | None], Any]


@cache
def _check_for(hint: Any) -> _Check | None:
    """Worked out once for each annotation, since a model may have a million components. None lets anything pass."""
    if limits := range_of(hint):
        return limits.accept
    origin, inner = get_origin(hint), get_args(hint)
    if origin is Annotated:
        return _check_for(inner[0])
    if origin is Literal:
        return partial(_chosen, inner)
    if not isinstance(origin, type) or origin is UnionType:
        return None
    if issubclass(origin, Mapping):
        return partial(_mapped, inner[1])
    if not issubclass(tuple, origin):
        return None
    fixed = origin is tuple and inner[-1] is not Ellipsis
    return partial(_listed, hint, [_check_for(kind) for kind in (inner if fixed else inner[:1])], fixed)


def _chosen(words: tuple[Any, ...], value: object, name: str, _: str | None) -> object:
    if value not in words:
        remedy = suggest(str(value), map(str, words))
        raise InputError(msg('{name} cannot be "{value}". {remedy}', name=name, value=str(value), remedy=remedy))
    return value


def _mapped(hint: Any, value: object, name: str, unit: str | None) -> object:
    return {key: accept(item, hint, name, unit) for key, item in value.items()} if isinstance(value, Mapping) else value


def _listed(
    hint: Any, checks: list[_Check | None], fixed: bool, value: Any, name: str, unit: str | None
) -> tuple[Any, ...]:
    if isinstance(value, str) or not hasattr(value, "__iter__"):
        raise InputError(msg("{name} holds several values. Give a list.", name=name))
    items = tuple(value)
    if fixed and len(items) != len(checks):
        item_hints(hint, len(items), name)
    if not any(checks):
        return items
    return tuple(
        [check(item, name, unit) if check else item for item, check in zip(items, cycle(checks), strict=False)]
    )


def item_hints(hint: Any, count: int, name: str) -> tuple[Any, ...]:
    """The annotation of each item of a sequence; `tuple[A, B]` also fixes their number."""
    inner = get_args(hint)
    if get_origin(hint) is not tuple or inner[-1] is Ellipsis:
        return inner[:1] * count
    if count != len(inner):
        raise InputError(
            msg("an entry of {name} has {count} {count:item|items}. Give {n}.", name=name, count=count, n=len(inner))
        )
    return inner


@dataclass(frozen=True)
class Parameter:
    """One argument of a function or class. `hint` has any `| None` taken off.

    `other` is what may stand in place of a number: the law of `Duration | Law`.
    """

    hint: Any
    required: bool
    default: Any
    limits: Range | None
    check: _Check | None
    other: Any = None


def parameters(target: Callable[..., Any]) -> dict[str, Parameter]:
    return _parameters(target)


@cache
def _parameters(target: Callable[..., Any]) -> dict[str, Parameter]:
    hints = get_type_hints(target.__init__ if isinstance(target, type) else target, include_extras=True)  # type: ignore[misc]
    found = {}
    for name, parameter in inspect.signature(target).parameters.items():
        hint, other = hints[name], None
        if get_origin(hint) in (Union, UnionType):
            kept = [arm for arm in get_args(hint) if arm is not NoneType]
            hint = kept[0] if len(kept) == 1 or range_of(kept[0]) else hint
            other = kept[1] if len(kept) > 1 and range_of(hint) and kept[1] is not str else None
        check = _check_for(hint) if other is None else partial(_either, hint, other)
        required = parameter.default is parameter.empty
        found[name] = Parameter(hint, required, None if required else parameter.default, range_of(hint), check, other)
    return found


def _either(number: Any, other: Any, value: object, name: str, unit: str | None) -> object:
    return accept(value, other if isinstance(value, get_origin(other) or other) else number, name, unit)


def accept_all(target: Any, values: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments that differ from their defaults, each held to its annotation in `target`."""
    known, found = _parameters(target), {}
    for name, value in values.items():
        if (parameter := known.get(name)) and (parameter.required or value is not parameter.default):
            found[name] = parameter.check(value, name, None) if parameter.check else value
    return found


def set_fields(instance: object, values: Mapping[str, Any]) -> None:
    """Fill in a frozen dataclass. `vars` would give each instance a dictionary for the collector to walk."""
    for name, value in values.items():
        object.__setattr__(instance, name, value)


def check_fields(instance: object) -> None:
    """Hold the fields of a frozen dataclass to their annotations. Call it from `__post_init__`."""
    kind: Any = type(instance)
    set_fields(instance, accept_all(kind, {name: getattr(instance, name) for name in _parameters(kind)}))


def sparse(kind: type[R]) -> type[R]:
    """For a dataclass with one required field and many optional ones. An instance holds only those that it was given.

    The rest are read from the class, so they cost neither time nor memory. Its `_vet` is shown the given ones, in place
    of a call of `__post_init__`.
    """
    whole = kind.__init__
    first, *_ = fields = dict.fromkeys(inspect.signature(kind).parameters).keys()

    @wraps(whole)
    def start(self: Any, *args: Any, **given: Any) -> None:
        if len(args) + (first in given) != 1 or not given.keys() <= fields:
            whole(self, *args, **given)  # raises the usual TypeError
        if args:
            given[first] = args[0]
        given = accept_all(kind, given)
        set_fields(self, given)
        self._vet(given)

    kind.__init__ = start  # type: ignore[method-assign]
    return kind


def checked(function: Callable[P, R]) -> Callable[P, R]:
    """Hold a function's arguments to their annotations at every call."""
    signature = inspect.signature(function)

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        given = signature.bind(*args, **kwargs)
        given.arguments.update(accept_all(function, given.arguments))
        return function(*given.args, **given.kwargs)

    return call
