"""The base of every result: frozen, labelled by method, and ready for JSON, a terminal or a notebook."""

import html
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cache
from itertools import chain, islice, repeat
from operator import attrgetter
from typing import Any, Final

import numpy as np

from outlast._base.errors import NoAnswerError
from outlast._base.messages import ENGLISH, msg

EXACT: Final = "exact"
NUMERICAL: Final = "numerical"
SIMULATED: Final = "simulated"
BOUNDS: Final = "bounds"
"""The figure itself is missing, and `bounds` holds what it surely lies between."""

HIDDEN: Final = {"json": "never"}
"""Field metadata: an object for programs, left out of JSON and print."""
ON_REQUEST: Final = {"json": "labelled"}
"""Field metadata: a figure that is shown only if it has a value or was tried, and so has an entry in `methods`."""
_MOST_PRINTED = 12
"""Items of a list in a printed result."""
_MANY_ROWS = 100
_BARE: Final = frozenset({str, int, type(None)})


def weakest(*labels: str) -> str:
    """The label of a figure that rests on all of these."""
    return max(labels, key=(EXACT, NUMERICAL, SIMULATED).index, default=EXACT)


@dataclass(frozen=True)
class Interval:
    """For a figure that is a list, such as one over times, each end is a list."""

    low: Any
    high: Any


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """`methods` labels each figure, and `tolerances` gives the relative error allowed in the numerical ones."""

    warnings: tuple[str, ...] = ()
    methods: Mapping[str, str | None] = field(default_factory=dict)
    tolerances: Mapping[str, float] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON data: None for an undefined figure, "inf" for an infinite one."""
        data: dict[str, Any] = plain(self)
        return data | {name: data.pop(name) for name in ("methods", "tolerances", "warnings")}

    def __str__(self) -> str:
        rows = list(self._rows())
        width = max((len(name) for name, _ in rows), default=0) + 2
        return "\n".join(name.ljust(width) + f"\n{'':{width}}".join(lines) for name, lines in rows)

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        cell = '<td style="text-align:left;vertical-align:top">{}</td>'.format
        rows = (cell(html.escape(name)) + cell("<br>".join(map(html.escape, lines))) for name, lines in self._rows())
        return "<table>" + "".join(f"<tr>{row}</tr>" for row in rows) + "</table>"

    def _rows(self) -> Iterator[tuple[str, list[str]]]:
        for name, value in self.to_dict().items():
            if name in ("methods", "tolerances") or value in ([], {}):
                continue
            if isinstance(value, list) and isinstance(value[0], dict | str):
                lines = _shortened(map(_brief, value))
            else:
                lines = [_brief(value)]
            if label := self.methods.get(name):
                lines[0] += f"  ({label})"
            yield name, lines


def _brief(value: Any) -> str:
    if isinstance(value, dict):
        items = [f"{key} {'(' + _brief(v) + ')' if isinstance(v, dict) else _brief(v)}" for key, v in value.items()]
    elif isinstance(value, list):
        items = [_brief(item) for item in value[: _MOST_PRINTED + 1]]
    else:
        return ENGLISH.say(value)
    return ", ".join(_shortened(items))


def _shortened(items: Iterable[str]) -> list[str]:
    first = list(islice(items, _MOST_PRINTED + 1))
    return first if len(first) <= _MOST_PRINTED else [*first[:_MOST_PRINTED], "..."]


def plain(value: Any) -> Any:
    """Any result or part of one as strict JSON data."""
    if value is None or type(value) in (str, int, bool):
        return value
    if isinstance(value, float):
        if math.isfinite(value):
            return float(value)
        return None if math.isnan(value) else str(float(value))
    if isinstance(value, str):
        return str(value)
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        if len(value) > _MANY_ROWS and is_dataclass(value[0]) and not isinstance(value[0], Result):
            return _plain_rows(value)
        return [plain(item) for item in value]
    if type(value) is dict and set(map(type, value)) == {str}:  # a row of a table, of which there may be 100,000
        return {
            key: item if type(item) in _BARE or (type(item) is float and item - item == 0) else plain(item)
            for key, item in value.items()
        }
    if isinstance(value, Mapping):
        return {f"{key:.15g}" if isinstance(key, float) else str(key): plain(item) for key, item in value.items()}
    if is_dataclass(value):
        tried = getattr(value, "methods", ())
        kind: type = type(value)
        return {
            name: plain(getattr(value, name))
            for name, always in _shown(kind)
            if always or name in tried or getattr(value, name) is not None
        }
    return value


def _plain_rows(rows: Sequence[Any]) -> list[Any]:
    """A long list of one dataclass, column by column: most columns need only a look at their types."""
    if len(kinds := set(map(type, rows))) > 1:
        return list(map(plain, rows))
    columns = {}
    for name, always in _shown(*kinds):
        column = list(map(attrgetter(name), rows))
        if always or None not in column:
            columns[name] = _plain_column(column)
        elif column.count(None) < len(column):
            return list(map(plain, rows))
    return list(map(dict, map(zip, repeat(columns), zip(*columns.values(), strict=True))))


def _plain_column(column: list[Any]) -> list[Any]:
    kinds = set(map(type, column))
    if kinds <= _BARE | {bool} or (kinds == {float} and math.isfinite(sum(column))):
        return column
    if kinds == {tuple} and _plain_column(items := list(chain.from_iterable(column))) is items:
        return list(map(list, column))
    return list(map(plain, column))


@cache
def _shown(kind: Any) -> list[tuple[str, bool]]:
    """The fields that may be in the JSON, and whether each always is."""
    return [(f.name, f.metadata != ON_REQUEST) for f in fields(kind) if f.metadata != HIDDEN]


class Figures:
    """Gathers the fields of a result as they are worked out, so that one that fails leaves the rest standing."""

    def __init__(self) -> None:
        self.values: dict[str, Any] = {}
        self.methods: dict[str, str | None] = {}
        self.tolerances: dict[str, float] = {}
        self.bounds: dict[str, Any] = {}
        self.warnings: list[str] = []

    def add(self, label: str | None, tolerance: float = 0.0, /, **values: Any) -> None:
        self.values.update(values)
        self.methods.update(dict.fromkeys(values, label))
        if label == NUMERICAL:
            self.tolerances.update(dict.fromkeys(values, tolerance))

    def warn(self, *messages: str) -> None:
        self.warnings.extend(message for message in messages if message not in self.warnings)

    @contextmanager
    def attempt(self, *names: str) -> Iterator[None]:
        """If the block finds no answer, those of the named figures that it did not add become None, with a warning."""
        try:
            yield
        except NoAnswerError as error:
            missing = [name for name in names if name not in self.values]
            self.add(None, **dict.fromkeys(missing))
            self.warn(msg("No figure for {figures}: {reason}", figures=missing or names, reason=error.text))

    def fields(self) -> dict[str, Any]:
        bounds = {"bounds": self.bounds} if self.bounds else {}
        return self.values | bounds | {
            "methods": self.methods, "tolerances": self.tolerances, "warnings": tuple(self.warnings),
        }  # fmt: skip
