"""What `forecast` returns."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, overload

import numpy as np

from outlast._base.arrays import Floats, Ints
from outlast._base.results import HIDDEN, ON_REQUEST, Result, plain
from outlast.lifedata.fitting import Fitting


@dataclass(frozen=True)
class FailureCount:
    """A number of failures to come. `enough` maps a chance to the count that suffices with it.

    `p_none` is the chance of no failure, or None if that is below 1e-5.
    """

    expected: float
    low: int
    high: int
    sd: float
    p_none: float | None
    enough: Mapping[float, int]


@dataclass(frozen=True)
class UnitForecast:
    """A row of the records, of `count` units. `risk` is the chance that any one of them fails within the horizon."""

    id: str | None
    place: str
    age: float
    count: int
    risk: float
    expected: float
    mean_remaining_life: float


@dataclass(frozen=True, eq=False, repr=False)
class UnitForecasts(Sequence[UnitForecast]):
    """Kept as columns, since there may be millions. `lines` are those of the file `source`, or rows in memory."""

    source: str | None
    lines: Ints
    ids: Sequence[str] | None
    ages: Floats
    counts: Floats
    risks: Floats
    expected: Floats
    remaining: Floats

    def __len__(self) -> int:
        return len(self.lines)

    @overload
    def __getitem__(self, index: int) -> UnitForecast: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[UnitForecast]: ...
    def __getitem__(self, index: int | slice) -> UnitForecast | Sequence[UnitForecast]:
        rows = range(len(self))[index]
        found = [UnitForecast(*cells) for cells in cells_of(self, np.atleast_1d(np.asarray(rows, np.int64)))]
        return found[0] if isinstance(rows, int) else found

    def __iter__(self) -> Iterator[UnitForecast]:
        return (UnitForecast(*cells) for cells in cells_of(self, np.arange(len(self))))


def cells_of(units: UnitForecasts, rows: Ints) -> Iterator[tuple[Any, ...]]:
    """The fields of each of these rows."""
    ids = [None] * len(rows) if units.ids is None else [units.ids[row] or None for row in rows.tolist()]
    prefix = f"{units.source}:" if units.source else "row "
    places = [f"{prefix}{line}" for line in units.lines[rows].tolist()]
    columns = units.ages, units.counts.astype(np.int64), units.risks, units.expected, units.remaining
    return zip(ids, places, *(column[rows].tolist() for column in columns), strict=True)


@dataclass(frozen=True)
class Period:
    """`expected` is for this period alone, and `cumulative` from now to its `end`; both by the fitted law.

    `low` and `high` bound the cumulative number, with the fit's error if the forecast has a `predictive`.
    """

    end: float
    expected: float
    cumulative: float
    low: int
    high: int


@dataclass(frozen=True)
class LawForecast:
    """`plausible` marks the laws that the records cannot tell from the best."""

    law: str
    expected: float
    aicc: float
    plausible: bool


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Forecast(Result):
    """Failures to come among the units `in_service`. From `expected` to `p_none` the fitted law is taken as exact.

    `predictive` allows for the fit's error too, and is the one to plan on. `fit_share` is the part of its variance
    that comes from that error. `predictive_law` differs from `law` only if that has no posterior. `fit` is the fit.
    """

    law: str
    parameters: Mapping[str, float]
    ahead: float
    limit: float | None
    renewals: bool
    time_unit: str | None
    confidence: float
    failures: int
    in_service: int
    removed: int
    past_limit: int
    expected: float
    low: int
    high: int
    sd: float
    p_none: float
    predictive: FailureCount | None
    predictive_law: str | None = None
    fit_share: float | None = field(default=None, metadata=ON_REQUEST)
    periods: tuple[Period, ...]
    laws: tuple[LawForecast, ...]
    assumptions: tuple[str, ...]
    units: UnitForecasts = field(metadata=HIDDEN)
    fit: Fitting = field(metadata=HIDDEN)

    def to_dict(self) -> dict[str, Any]:
        data, names = super().to_dict(), list(UnitForecast.__dataclass_fields__)
        last = {name: data.pop(name) for name in ("methods", "tolerances", "warnings")}
        rows = cells_of(self.units, np.arange(len(self.units)))
        return data | {"units": [plain(dict(zip(names, cells, strict=True))) for cells in rows]} | last
