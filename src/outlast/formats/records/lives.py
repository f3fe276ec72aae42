"""What every layout of records comes to, and the checks that the layouts share."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from outlast._base import units
from outlast._base.arguments import Count
from outlast._base.arrays import Bools, Floats, Ints
from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.formats.records.status import Status
from outlast.formats.tables import Table


@dataclass
class Lives:
    """Bounds on each life, as in `Records`. `rows` gives each one's row of the table, unless there is one for each.

    `told` is whether the table says which units failed. If it does not, all are taken to have failed.
    """

    lower: Floats
    upper: Floats
    count: Floats
    unit: str | None
    status: Status | None = None
    told: bool = True
    rows: Ints | None = None
    withdrawn: Bools | None = None
    """The suspensions that the layout itself shows to be no longer watched."""
    watched_to: float | None = None
    """For dated records that are cut: the hour, from 1970, from which a removal had not yet happened."""
    warnings: tuple[str, ...] = ()

    def spread(self, column: Any) -> Any:
        """A value for each row of the table, as one for each life."""
        return column if self.rows is None or column is None else np.asarray(column)[self.rows]

    def keep(self, kept: Bools) -> None:
        self.rows = np.flatnonzero(kept) if self.rows is None else self.rows[kept]
        self.withdrawn = None if self.withdrawn is None else self.withdrawn[kept]
        self.lower, self.upper, self.count = self.lower[kept], self.upper[kept], self.count[kept]


def refuse_rows(table: Table, wrong: Bools, message: str, rows: Ints | None = None) -> None:
    if wrong.any():
        first = int(np.argmax(wrong))
        raise InputError(message, table.place(first if rows is None else int(rows[first])))


def counts(table: Table) -> Floats:
    return table.numbers("count", Count, blank=1.0)


def share_unit(table: Table, *names: str) -> None:
    """A column of ages with no unit is in that of the others, whatever unit the results are to have."""
    if written := next(filter(None, map(table.unit, names)), None):
        for name in (name for name in names if name in table and not table.unit(name)):
            table.set_unit(name, written)


def own_unit(table: Table, *names: str) -> str | None:
    """A unit that is not known here, such as "million revolutions", is left as the unit of bare numbers."""
    written = next(filter(None, map(table.unit, names)), None)
    if written and not units.multiple(written)[1]:
        table.note(msg('times in "{unit}"', unit=written))
    return units.multiple(written or "")[1]
