"""What the engines may ask of a law, beyond its public methods.

`Law` is public, so each of its plain names is kept in every later release. Its underscore hooks are for subclasses to
override; any other package reads them through the functions here.
"""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from outlast._base.arrays import Floats
from outlast.laws.law import Law, State

L = TypeVar("L", bound=Law)


# How a law is given


def other_names(kind: type[Law]) -> Mapping[str, str]:
    """The keys that only rename one of its parameters."""
    return kind._other_names


def needed_keys(kind: type[Law]) -> list[list[str]]:
    """For each way of giving it, the keys that cannot be left out. Empty where its fields say that."""
    return [[key for key in form.split() if key[0] != "["] for form in kind._forms]


# The shape of a law


def is_life(law: Law) -> bool:
    """False where there is only a probability of being failed at each time, which may fall as well as rise."""
    return law._is_life


def log_never(law: Law) -> float:
    """The log probability of never failing."""
    return law._log_never


def breaks(law: Law) -> tuple[float, ...]:
    """The times after 0 at which the reliability jumps or its density is not smooth."""
    return law._breaks


def jumps(law: Law) -> tuple[float, ...]:
    """Those of the breaks at which the reliability may jump."""
    return law._jumps


def landmarks(law: Law) -> tuple[float, ...]:
    """A time inside each hump of the density, so that quadrature cannot step over a narrow one."""
    return law._landmarks


def time_scale(law: Law) -> float:
    """A time at which something happens."""
    return law._scale


def has_closed_form_quantiles(law: Law) -> bool:
    """Whether `life_at` is a formula, rather than a search."""
    return type(law)._life_at is not Law._life_at


# Figures


def state_at(law: Law, times: Floats) -> State:
    """Failure, survival and density together, for a flat array of finite times from 0 on."""
    return law._state(times)


def life_at(law: Law, log_reliability: Floats) -> Floats:
    """The first time at which the log reliability has fallen to each given value."""
    return law._life_at(log_reliability)


def area_under(law: Law) -> tuple[float, float]:
    """The area under the reliability from time 0, by quadrature, and its relative error."""
    return law._area


# A law's bare formulas, for fitting


def unchecked(kind: type[L], parameters: Mapping[str, Any]) -> L:
    """A law whose parameters may be arrays, or numbers with derivatives. Only its formulas can be used."""
    law = object.__new__(kind)
    vars(law).update(parameters)
    return law


def log_reliability_formula(law: Law, t: Any) -> Any:
    """For finite times from 0 on, with no check of them."""
    return law._log_reliability(t)


def log_density_formula(law: Law, t: Any) -> Any:
    return law._log_density(t)


# Where a law came from


def method_of(law: Law) -> str:
    """The label that figures from this law get: exact, numerical or simulated."""
    return law._method


def tolerance_of(law: Law) -> float:
    """The relative error of its probabilities, and 0 if they have rounding errors only."""
    return law._tolerance


class FromRecords:
    """The origin of a law that was fitted to records, and so is uncertain."""


def origin_of(law: Law) -> Any:
    """The fit or the prediction that it came from, or None. Either has `warnings`."""
    return law._origin


def source_of(law: Law) -> Any:
    """What `with_source` noted, or None."""
    return getattr(law, "_source", None)


# Other laws made from one


def stretched(law: L, factor: float) -> L:
    """The law of `factor` times this life."""
    return law._stretched(factor)


def in_unit(law: L, unit: str) -> L:
    """The same life in another unit of time. A law with no unit is left as it is."""
    return law._in_unit(unit)


def with_hazard_times(law: Law, factor: float) -> Law:
    """The law whose hazard is `factor` times as high at every age."""
    return law._with_hazard_times(factor)


# Copies that differ by a note alone


def with_time_unit(law: L, unit: str | None) -> L:
    """The same numbers, said to be in this unit, or in none. `in_unit` converts."""
    return law._tagged(time_unit=unit)


def with_accuracy(law: L, method: str, tolerance: float) -> L:
    return law._tagged(_method=method, _tolerance=tolerance)


def with_landmarks(law: L, times: Iterable[float]) -> L:
    """Spare the search for landmarks, where those of a law close to this one are known."""
    return law._tagged(_landmarks=tuple(times))


def with_origin(law: L, origin: Any) -> L:
    return law._tagged(_origin=origin)


def with_source(law: L, source: Any) -> L:
    """Note how a model file gave the law, so that it can be written back in the same words."""
    return law._tagged(_source=source)
