"""What the cleaning of a log did with its rows."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np

from outlast._base.arrays import Bools, Ints
from outlast._base.messages import msg
from outlast.fleets.orders import Labels

ChangeKind: TypeAlias = Literal[
    "unknown_asset", "no_start", "ends_before_start", "cancelled", "duplicate", "revised", "outside_window",
    "overlap", "begun_before_window", "ends_after_window", "never_closed", "open", "planned",
]  # fmt: skip


@dataclass(frozen=True, slots=True)
class Change:
    """One row of a log. `other` is the place of the row that it repeats or overlaps."""

    kind: ChangeKind
    place: str
    order: str | None
    asset: str
    other: str | None


@dataclass(frozen=True, eq=False)
class Changes:
    """Each change, and the same by kind as rows among the `size` that the log has."""

    listed: tuple[Change, ...] = ()
    size: int = 0
    rows: Mapping[ChangeKind, Ints] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        size: int,
        rows: Mapping[ChangeKind, Ints],
        others: Mapping[ChangeKind, Ints],
        labels: Callable[[Ints], Labels],
    ) -> "Changes":
        """For some kinds, `others` gives each row the one that it repeats or overlaps."""
        listed: list[Change] = []
        for kind, own in rows.items():
            order = np.argsort(own)
            places = labels(others[kind][order]).places if kind in others else [None] * len(own)
            listed += map(Change, [kind] * len(own), *labels(own[order]), places)
        return cls(tuple(listed), size, rows)

    def marked(self, *kinds: ChangeKind) -> Bools:
        """Whether each row of the log had a change of these kinds."""
        marks = np.zeros(self.size, bool)
        for kind in self.rows.keys() & kinds:
            marks[self.rows[kind]] = True
        return marks

    def counts(self) -> list[str]:
        """In words, for each kind that was met."""
        return [_counted(kind, len(rows)) for kind, rows in self.rows.items() if len(rows)]


def _counted(kind: ChangeKind, n: int) -> str:
    return {
        "cancelled": msg("{n} cancelled {n:order|orders} left out", n=n),
        "unknown_asset": msg("{n} {n:row|rows} of no known asset left out", n=n),
        "no_start": msg("{n} {n:order|orders} with no start left out", n=n),
        "ends_before_start": msg("{n} {n:order|orders} with the end before the start left out", n=n),
        "duplicate": msg("{n} {n:duplicate|duplicates} left out", n=n),
        "revised": msg("{n} other {n:version|versions} of an order left out", n=n),
        "outside_window": msg("{n} {n:order|orders} outside the time watched left out", n=n),
        "overlap": msg("{n} overlapping {n:order|orders} merged", n=n),
        "begun_before_window": msg("{n} {n:stop|stops} begun before the time watched", n=n),
        "ends_after_window": msg("{n} {n:stop|stops} going on after the time watched", n=n),
        "never_closed": msg("{n} {n:order|orders} never closed", n=n),
        "open": msg("{n} {n:order|orders} still open", n=n),
        "planned": msg("{n} planned {n:stop|stops}", n=n),
    }[kind]
