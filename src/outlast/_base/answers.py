"""What a calculator returns: sentences that say what was found, the figures behind them, and perhaps a plot."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from outlast._base.errors import NoAnswerError
from outlast._base.plots import Plot
from outlast._base.results import EXACT, NUMERICAL, Result, plain
from outlast._base.units import quantity, with_unit

Figure: TypeAlias = tuple[str, Any] | tuple[str, Any, float | str]
"""A label and a value. A third item is the relative tolerance of a numerical figure, or the label of its method."""
Plots: TypeAlias = Callable[[], Plot | Sequence[Plot]]


class Rows(tuple[dict[str, Any], ...]):
    """A figure that is a table: `Rows(k=(msg("Failures"), counts), p=(msg("Probability"), chances))`."""

    labels: dict[str, str]

    def __new__(cls, /, **columns: tuple[str, Iterable[Any]]) -> "Rows":
        cells = zip(*(_natives(list(values)) for _, values in columns.values()), strict=True)
        rows = super().__new__(cls, (dict(zip(columns, row, strict=True)) for row in cells))
        rows.labels = {key: label for key, (label, _) in columns.items()}
        return rows

    def __reduce__(self) -> Any:
        return tuple.__new__, (Rows, tuple(self)), vars(self)


@dataclass(frozen=True, kw_only=True, repr=False)
class Answer(Result):
    """A calculator's result. Each figure is an attribute, and `meaning` says in words what was found."""

    meaning: tuple[str, ...]
    _figures: Mapping[str, Any]
    _labels: Mapping[str, str]
    _plot: Plots | None = field(default=None, compare=False)
    _title: str = ""
    _given: Mapping[str, Any] = field(default_factory=dict, compare=False)
    time_unit: str | None = None

    def __getattr__(self, name: str) -> Any:
        figures = vars(self).get("_figures", {})
        if name not in figures:
            raise AttributeError(f"this answer has no figure {name!r}, only {', '.join(figures)}")
        return figures[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._figures]

    def __getstate__(self) -> dict[str, Any]:
        """A closure cannot be pickled, so the plots are made now."""
        try:
            plots = self._plot() if self._plot else []
        except NoAnswerError:
            plots = []
        kept: Plots = partial(list, [plots] if isinstance(plots, Plot) else plots)
        return vars(self) | {"_plot": kept if plots else None}

    def to_dict(self) -> dict[str, Any]:
        rest = ("meaning", *(["time_unit"] if self.time_unit else []), "methods", "tolerances", "warnings")
        return plain({**self._figures, **{name: getattr(self, name) for name in rest}})  # type: ignore[no-any-return]


class Contents(NamedTuple):
    """What a page needs of an answer. They are no attributes of it, since any name there may be a figure's."""

    title: str
    figures: Mapping[str, Any]
    labels: Mapping[str, str]
    plot: Plots | None
    given: Mapping[str, Any]


def contents_of(found: Answer) -> Contents:
    return Contents(found._title, found._figures, found._labels, found._plot, found._given)


def completed(found: Answer, title: str, given: Mapping[str, Any], plot: Plots | None, time_unit: str | None) -> Answer:
    """The answer with what only the caller of its calculator knows."""
    return replace(found, _title=title, _given=given, _plot=plot, time_unit=time_unit)


def answer(
    *meaning: str | None, warnings: Iterable[str | None] = (), plot: Plots | None = None, **figures: Figure | None
) -> Answer:
    """Sentences, warnings and figures that are None are left out. `plot` is called only if a report is written."""
    kept = {key: figure for key, figure in figures.items() if figure is not None}
    ways = {key: figure[2] if len(figure) == 3 else 0.0 for key, figure in kept.items()}
    return Answer(
        meaning=tuple(filter(None, meaning)),
        _figures={key: _native(figure[1]) for key, figure in kept.items()},
        _labels={key: figure[0] for key, figure in kept.items()},
        _plot=plot,
        warnings=tuple(dict.fromkeys(filter(None, warnings))),
        methods={key: _method_label(way) for key, way in ways.items()},
        tolerances={key: float(way) for key, way in ways.items() if way and not isinstance(way, str)},
    )


def _method_label(way: float | str) -> str:
    if isinstance(way, str):
        return way
    return NUMERICAL if way else EXACT


def _natives(cells: list[Any]) -> list[Any]:
    if set(map(type, cells)) <= {float, int, str, type(None)}:  # tables may have a million cells
        return [cell if cell == cell else None for cell in cells]
    return list(map(_native, cells))


def _native(value: Any) -> Any:
    """Python's own types, with None for a figure that is not defined."""
    value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    return None if isinstance(value, float) and math.isnan(value) else value


_asked: ContextVar[tuple[str, bool, tuple[str, ...]]] = ContextVar("asked", default=("h", False, ()))


@contextmanager
def asked(time_unit: str, by_flags: bool, with_units: Iterable[str] = ()) -> Iterator[None]:
    """Say how the calculators inside were called, so that they can answer in the same terms."""
    token = _asked.set((time_unit, by_flags, tuple(with_units)))
    try:
        yield
    finally:
        _asked.reset(token)


def unit() -> str:
    """The unit of every time that a calculator is given, and of those that it returns."""
    return _asked.get()[0]


def came_with_unit(argument: str) -> bool:
    """Whether a time or a rate was written with its unit, as "50 FIT" is."""
    return argument in _asked.get()[2]


def flag(argument: str) -> str:
    """An argument's name as the user typed it, for an error."""
    return "--" + argument.replace("_", "-") if _asked.get()[1] else argument


def span(time: float) -> str:
    """A time with its unit, for a sentence."""
    return quantity(time, unit())


def timed(label: str, power: int = 1) -> str:
    """The label of a time (power 1) or of a rate (power -1), with its unit."""
    return with_unit(label, unit(), power)


def has_unit(label: str) -> bool:
    """Whether `timed` made this label."""
    return "unit" in getattr(label, "values", ())
