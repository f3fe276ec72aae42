"""Work orders and the register of assets, as they were read. Dates are hours since 1970, and NaN where empty."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from outlast._base.arrays import Bools, Floats, Ints


class Labels(NamedTuple):
    """How the user knows some rows: by their places in the files, the numbers of their orders, and their assets."""

    places: list[str]
    orders: list[str | None]
    assets: list[str]


@dataclass(frozen=True, kw_only=True, eq=False)
class Orders:
    """`asset` indexes the register, and is -1 for one that it lacks. A log with no ends at all has None for `end`.

    An order is `said_closed` by a column of status, whether or not it has an end.
    """

    asset: Ints
    start: Floats
    end: Floats | None
    planned: Bools
    cancelled: Bools
    said_closed: Bools
    mode: Ints | None
    mode_names: tuple[str, ...]
    cost: Floats | None
    labels: Callable[[Ints], Labels]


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
