"""Life records of any kind, as bounds on each life."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from outlast._base.arrays import Bools, Floats, Ints
from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.lifedata.factors import Factor


@dataclass(frozen=True, eq=False, repr=False)
class Records:
    """Each row stands for `count` units that failed after `lower` and by `upper`.

    Equal ends are an exact failure, and an infinite `upper` is a unit still running. Units were watched from the age
    `entry` on, which is never above `lower`. `mode` indexes `modes`, and is -1 where none is given. `factors` are
    there only if the reader was asked for them, to compare the lives by.

    A unit is in the records only because it failed by the age `right_truncation`, which is never below `upper`. That
    is infinite for a unit that would be there in any case, and None if all would. Whatever takes records must allow
    for it, or call `refuse_right_truncation`.
    """

    lower: Floats
    upper: Floats
    count: Floats
    _: KW_ONLY
    entry: Floats | None = None
    right_truncation: Floats | None = None
    mode: Ints | None = None
    modes: tuple[str, ...] = ()
    stresses: Mapping[str, Floats] = field(default_factory=dict)
    factors: Mapping[str, Factor] = field(default_factory=dict)
    time_unit: str | None = None
    source: str | None = None
    lines: Sequence[int] | None = None
    warnings: tuple[str, ...] = ()
    removed: Bools | None = None
    """The suspended rows that have left service. This, the `ids` and the `notes` on it are read only for a forecast."""
    ids: Sequence[str] | None = None
    notes: tuple[str, ...] = ()

    def place(self, row: int) -> str:
        line = row + 1 if self.lines is None else int(self.lines[row])
        return f"{self.source}:{line}" if self.source else msg("row {n}", n=line)

    def rows(self, kept: Bools) -> "Records":
        def cut(column: Any) -> Any:
            return None if column is None else np.asarray(column)[kept]

        columns = {name: cut(getattr(self, name)) for name in ("lower", "upper", "count", "entry", "mode")}
        columns |= {"removed": cut(self.removed), "ids": cut(self.ids)}
        limits = cut(self.right_truncation)
        columns["right_truncation"] = limits if limits is not None and (limits < np.inf).any() else None
        lines = np.flatnonzero(kept) + 1 if self.lines is None else cut(self.lines)
        stresses = {name: cut(column) for name, column in self.stresses.items()}
        factors = {name: factor.rows(kept) for name, factor in self.factors.items()}
        return replace(self, **columns, lines=lines, stresses=stresses, factors=factors)  # type: ignore[arg-type]

    def scaled(self, factor: Floats | float) -> "Records":
        """With every age in a row multiplied by the factor."""
        names = "lower", "upper", "entry", "right_truncation"
        return replace(self, **{name: ages * factor for name in names if (ages := getattr(self, name)) is not None})

    def refuse_right_truncation(self, what: str) -> None:
        """`what` is the command, flag or method that cannot allow for it."""
        if self.right_truncation is not None:
            raise InputError(
                msg(
                    "{what} cannot allow for right truncation: these units are in the records only because they"
                    " failed. A plain fit by maximum likelihood can. Or add the units that did not fail, in place of"
                    " the truncation.",
                    what=what,
                ),
                self.source,
            )

    @property
    def truncated(self) -> bool:
        """On either side: whether some units that failed early, or late, would be missing."""
        return self.entry is not None or self.right_truncation is not None

    @cached_property
    def failed(self) -> Bools:
        return self.upper < np.inf

    @cached_property
    def exact(self) -> Bools:
        return np.asarray(self.lower == self.upper)

    @cached_property
    def failure_count(self) -> Floats:
        """`count`, with 0 for the rows still running."""
        return self.count * self.failed

    @cached_property
    def units(self) -> int:
        return int(self.count.sum())

    @cached_property
    def failures(self) -> int:
        return int(self.failure_count.sum())

    @cached_property
    def timed(self) -> bool:
        """Whether the time of every failure is known."""
        return bool(np.count_nonzero(self.exact) == np.count_nonzero(self.failed))

    @property
    def complete(self) -> bool:
        """Whether every unit was watched from new to a failure at a known time."""
        return self.failures == self.units and self.timed and not self.truncated

    @cached_property
    def times(self) -> Floats:
        """One time for each row: that of its failure or suspension, or the middle of its interval."""
        return self.lower if self.timed else np.where(self.failed, self.lower / 2 + self.upper / 2, self.lower)

    @cached_property
    def first_failure(self) -> float:
        """The earliest age by which some unit is known to have failed."""
        return float(self.upper.min())

    @property
    def first_entry(self) -> float:
        """The age before which the records say nothing."""
        return 0.0 if self.entry is None else float(self.entry.min())

    @property
    def last_truncation(self) -> float:
        """The age after which the records say nothing, because no unit that failed later would be in them."""
        return np.inf if self.right_truncation is None else float(self.right_truncation.max())

    @cached_property
    def longest(self) -> float:
        """The greatest age at which anything was seen."""
        return float((self.lower if self.timed else np.where(self.failed, self.upper, self.lower)).max())

    @cached_property
    def exposure(self) -> float:
        """The total time under observation."""
        return float(self.count @ (self.times if self.entry is None else self.times - self.entry))

    @cached_property
    def typical(self) -> float:
        """The mean age at failure: the unit of time in which fitting is done."""
        return float(self.failure_count @ self.times) / max(self.failures, 1) or self.longest or 1.0
