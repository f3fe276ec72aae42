"""Work orders and the register of assets, as they were read. Dates are hours since 1970, and NaN where empty."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from outlast._base.arrays import Bools, Floats, Ints

_MIX = 0x9E3779B97F4A7C15
"""An odd number that spreads an index over all the bits."""


class Labels(NamedTuple):
    """How the user knows some rows: by their places in the files, the numbers of their orders, and their assets."""

    places: list[str]
    orders: list[str | None]
    assets: list[str]


@dataclass(frozen=True, kw_only=True, eq=False)
class Orders:
    """`asset` indexes the register, and is -1 for one that it lacks. A log with no ends at all has None for `end`.

    An order is `said_closed` by a column of status, whether or not it has an end. `number` is a hash of its number,
    and 0 if it has none. One that is `unselected` is of an asset that the user has left out.
    """

    asset: Ints
    start: Floats
    end: Floats | None
    planned: Bools
    number: NDArray[np.uint64]
    unselected: Bools
    cancelled: Bools
    said_closed: Bools
    mode: Ints | None
    mode_names: tuple[str, ...]
    cost: Floats | None
    labels: Callable[[Ints], Labels]

    @cached_property
    def identity(self) -> NDArray[np.uint64]:
        """Equal for the rows that are one order: of one number, asset and start. Each with no number stands alone."""
        start, own = np.nan_to_num(self.start).view(np.uint64), np.arange(len(self.asset), dtype=np.uint64)
        return np.where(self.number > 0, self.number + self.asset.astype(np.uint64) * np.uint64(_MIX) ^ start, own)


@dataclass(frozen=True, kw_only=True, eq=False)
class Register:
    """Each asset's window, its `age` in hours at the opening (NaN if not known), and its `duty` if one is given."""

    names: Sequence[str]
    classes: Ints
    class_names: tuple[str, ...]
    opens: Floats
    closes: Floats
    in_service: Bools
    age: Floats
    duty: Floats | None
