"""A value that a model file names."""

from typing import NamedTuple


class Parameter(NamedTuple):
    """Its `value` is in the model's unit of time to a `power`. One that `is_derived` is made from others.

    Whether it is a count or a chance is known from the keys that use it.
    """

    name: str
    value: float
    power: int
    is_used: bool
    is_derived: bool
    is_count: bool
    is_chance: bool
