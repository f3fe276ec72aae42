"""What every layout of a log comes to: when each asset was watched, and the ages at which it failed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from outlast._base.arrays import Bools, Floats, Ints
from outlast.fleets.by_asset import is_last
from outlast.fleets.changes import Changes

T = TypeVar("T", "Assets", "Failures")


@dataclass(frozen=True, kw_only=True, eq=False)
class Assets:
    """Each is watched over the ages from `start` to `end`, which count its running time alone.

    Age 0 is the time when it was new if `age_is_known`, and otherwise only the opening of its window. `up` is the time
    for which it was fit to run, `down_at_start` that of a repair begun before the window, and `planned` that of its
    planned stops. A log with dates gives the calendar's hours at which each window `opens` and `closes`.
    """

    names: Sequence[str]
    classes: Ints
    start: Floats
    end: Floats
    age_is_known: Bools
    ends_at_failure: Bools
    in_service: Bools
    up: Floats
    down_at_start: Floats
    planned: Floats
    opens: Floats | None = None
    closes: Floats | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Failures:
    """By asset, and each asset's by age. A `mode` of -1 is none.

    `repair` is NaN where the length of a repair is not known; `down` then holds a typical one. A repair that is not
    `finished` has lasted at least so long.
    """

    asset: Ints
    age: Floats
    mode: Ints | None = None
    repair: Floats | None = None
    finished: Bools | None = None
    down: Floats | None = None
    cost: Floats | None = None
    date: Floats | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Histories:
    """The assets stand by class, and each class's by name, so the order of a log's rows cannot matter.

    Where ages are in kilometres or cycles, repairs have a `repair_unit` of their own. `in_calendar_time` is set where
    an age grows whenever the asset is up, whether it runs or not.
    """

    assets: Assets
    failures: Failures
    class_names: tuple[str, ...] = ()
    mode_names: tuple[str, ...] = ()
    time_unit: str | None = None
    repair_unit: str | None = None
    in_calendar_time: bool = False
    changes: Changes = field(default_factory=Changes)
    source: str | None = None

    @cached_property
    def counts(self) -> Ints:
        """The failures of each asset."""
        return np.bincount(self.failures.asset, minlength=len(self.assets.names))

    @cached_property
    def exposure(self) -> Floats:
        """The running time for which each asset was watched."""
        return self.assets.end - self.assets.start

    @cached_property
    def last_failure_is_end(self) -> Bools:
        """For each failure, whether its asset's running time ends with it."""
        asset = self.failures.asset
        return np.asarray(is_last(asset) & self.assets.ends_at_failure[asset])

    def by_class(self) -> Iterator[tuple[str, "Histories"]]:
        edges = np.searchsorted(self.assets.classes, np.arange(len(self.class_names) + 1))
        rows = np.searchsorted(self.failures.asset, edges)
        for i, name in enumerate(self.class_names):
            assets, failures = cut(self.assets, slice(*edges[i : i + 2])), cut(self.failures, slice(*rows[i : i + 2]))
            yield name, replace(
                self, assets=replace(assets, classes=assets.classes - i), class_names=(name,), changes=Changes(),
                failures=replace(failures, asset=failures.asset - edges[i]),
            )  # fmt: skip

    def of_mode(self, mode: int) -> "Histories":
        """The same running times, with the failures of one mode alone."""
        assert self.failures.mode is not None
        own = self.failures.mode == mode
        ends_at_failure = np.zeros(len(self.assets.names), bool)
        ends_at_failure[self.failures.asset[own & self.last_failure_is_end]] = True
        assets = replace(self.assets, ends_at_failure=ends_at_failure)
        return replace(self, assets=assets, failures=cut(self.failures, own))


def cut(columns: T, rows: Any) -> T:
    """Some rows of every column."""
    present = {f.name: column for f in fields(columns) if (column := getattr(columns, f.name)) is not None}
    return replace(columns, **{name: column[rows] for name, column in present.items()})
