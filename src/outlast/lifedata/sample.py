"""Records as a likelihood takes them: rescaled, and sorted by kind."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from outlast._base.arrays import Bools, Floats, Ints
from outlast.lifedata.records import Records

MANY_ROWS = 6000
"""Condensing leaves up to four rows for each of `_BINS`, so with fewer it would save little."""
CHUNK = 1 << 13
"""So many rows at a time stay in the processor's cache."""
_BINS = 600


class Rows(NamedTuple):
    """`width` is that of an interval from `t`. `marks` has a row for each stress, or one for the failure mode."""

    t: Floats
    units: Floats
    marks: Floats | None = None
    width: Floats | None = None

    def part(self, which: slice | Bools | Ints) -> "Rows":
        return Rows(*(None if column is None else column[..., which] for column in self))  # type: ignore[arg-type]


class Kinds(NamedTuple):
    """`windows` run from each right-truncated unit's entry to its truncation. `entered` are the other late entries."""

    exact: Rows
    running: Rows
    between: Rows
    entered: Rows
    windows: Rows


@dataclass(frozen=True, eq=False)
class Sample:
    """Times are divided by `unit`, a typical age at failure, so the unit of the records cannot matter."""

    records: Records
    unit: float
    marks: Floats | None = None

    @cached_property
    def kinds(self) -> Kinds:
        records = self.records
        rows = Rows(records.lower / self.unit, records.count, self.marks)
        entry = rows._replace(t=0 * rows.t if records.entry is None else records.entry / self.unit)
        limits = np.inf + rows.t if records.right_truncation is None else records.right_truncation / self.unit
        kinds = (
            rows.part(records.exact),
            rows.part(~records.failed & (rows.t > 0)),
            rows._replace(width=(records.upper - records.lower) / self.unit).part(records.failed & ~records.exact),
            entry.part((entry.t > 0) & (limits == np.inf)),
            entry._replace(width=limits - entry.t).part(limits < np.inf),
        )
        return Kinds(*(map(_merged, kinds) if len(records.count) <= MANY_ROWS else kinds))

    @cached_property
    def condensed(self) -> Kinds:
        """A few thousand rows over which a smooth function has almost the same sum, to search and profile on."""
        return Kinds(*map(_condensed, self.kinds)) if len(self.records.count) > MANY_ROWS else self.kinds

    @cached_property
    def logs(self) -> tuple[Floats, Floats, Floats]:
        """The log of each row's time, its count and its count of failures. Rows at time zero are left out."""
        records = self.records
        columns = records.times / self.unit, records.count, records.failure_count
        if not columns[0].all():
            columns = tuple(column[columns[0] > 0] for column in columns)  # type: ignore[assignment]
        return np.log(columns[0], out=columns[0]), columns[1], columns[2]

    @cached_property
    def log_moments(self) -> tuple[float, float]:
        """The mean and standard deviation of the log times, suspensions among them. Only a start needs these."""
        y, count, _ = self.logs
        stride = 1 + len(y) // 50_000
        return _moments(y[::stride], count[::stride])

    @cached_property
    def moments(self) -> tuple[float, float]:
        return _moments(self.records.times / self.unit, self.records.count)

    @property
    def crude_mean(self) -> float:
        """The time under observation for each failure."""
        return self.records.exposure / self.unit / self.records.failures or 1.0


def _moments(x: Floats, weights: Floats) -> tuple[float, float]:
    total = weights.sum() or 1.0
    mean = weights @ x / total
    squares = x - mean
    squares *= squares
    return float(mean), math.sqrt(weights @ squares / total) or 1.0


def _merged(rows: Rows) -> Rows:
    """Tied rows become one, where there are enough to be worth sorting."""
    if len(rows.t) < 100:
        return rows
    keys = np.vstack([column for column in (rows.t, rows.marks, rows.width) if column is not None])
    order = np.argsort(rows.t) if len(keys) == 1 else np.lexsort(keys)
    first = np.flatnonzero(np.append(True, np.diff(keys[:, order]).any(axis=0)))
    return rows.part(order[first])._replace(units=np.add.reduceat(rows.units[order], first))


def _condensed(rows: Rows) -> Rows:
    """If many distinct times remain, each narrow bin of them gives way to its two-point Gauss rule."""
    rows = _merged(rows)
    if rows.marks is not None or rows.width is not None or len(rows.t) < 4 * _BINS or not rows.t[0]:
        return rows
    y = np.log(rows.t)
    by_width = np.searchsorted(y, np.linspace(y[0], y[-1], _BINS))
    first = np.union1d(by_width, np.linspace(0, len(y) - 1, _BINS).astype(int))
    count, sizes = np.add.reduceat(rows.units, first), np.diff(first, append=len(y))
    mean = np.add.reduceat(rows.units * y, first) / count
    offset = y - np.repeat(mean, sizes)
    variance, third = (np.add.reduceat(rows.units * offset**power, first) / count for power in (2, 3))
    variance = np.maximum(variance, 1e-40)
    lean = third / variance / 2
    reach = np.sqrt(variance + lean * lean)
    nodes = np.concatenate([mean + lean - reach, mean + lean + reach])
    return Rows(np.exp(nodes), np.concatenate([count * (1 + lean / reach), count * (1 - lean / reach)]) / 2)
