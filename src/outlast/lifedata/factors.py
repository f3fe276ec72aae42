"""What is known of each unit beside its life: the category that it is in, or a number."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from outlast._base.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Category:
    """`codes` gives each row's place in `levels`. The levels are in order, and each is in some row."""

    name: str
    levels: tuple[str, ...]
    codes: Ints

    def rows(self, kept: Bools) -> "Category":
        present, codes = np.unique(self.codes[kept], return_inverse=True)
        return Category(self.name, tuple(self.levels[i] for i in present), codes)


@dataclass(frozen=True, eq=False)
class Measure:
    name: str
    values: Floats
    in_per_cent: bool = False

    def rows(self, kept: Bools) -> "Measure":
        return replace(self, values=self.values[kept])


Factor: TypeAlias = Category | Measure


def combinations(factors: Sequence[Factor]) -> Ints:
    """A number from 0 for each row, the same for rows that are alike in all the factors."""
    found = np.zeros(1, np.int64)
    for factor in factors:
        own = factor.codes if isinstance(factor, Category) else np.unique(factor.values, return_inverse=True)[1]
        found = np.unique(found * (own.max() + 1) + own, return_inverse=True)[1]
    return found
