"""Giving numbers to keys as they turn up. `of` gives each key's number, and the place of each new one, in order."""

from typing import Any

import numpy as np

from outlast._base.arrays import Ints
from outlast._base.kernels import Kernel

MOST_DIRECT = 1 << 23
"""Such a table takes 32 MB."""


def random_keys(random: np.random.Generator, count: int) -> Ints:
    return random.integers(-(2**63), 2**63, count)


class Direct:
    """For keys below a limit: a table with an entry for each, which holds its number plus 1."""

    def __init__(self, limit: int) -> None:
        self.count, self._table = 0, np.zeros(limit, np.int32)

    def of(self, keys: Ints) -> tuple[Any, Ints]:
        (unknown,) = np.nonzero(self._table[keys] == 0)
        self._table[keys[unknown]] = unknown
        new = unknown[self._table[keys[unknown]] == unknown]
        self._table[keys[new]] = self.count + 1 + np.arange(len(new))
        self.count += len(new)
        return self._table[keys] - 1, new


@Kernel
def _number(keys: Any, table: Any, count: int, numbers: Any) -> int:
    mask = len(table) - 2
    for i in range(len(keys)):
        slot = keys[i] & mask
        while table[slot + 1] and table[slot] != keys[i]:
            slot = (slot + 2) & mask
        if not table[slot + 1]:
            count += 1
            table[slot], table[slot + 1] = keys[i], count
        numbers[i] = table[slot + 1] - 1
    return count


class Hashed:
    """For keys with random bits: an open table of pairs of a key and its number plus 1."""

    def __init__(self) -> None:
        self.count, self._table = 0, np.zeros(64, np.int64)

    def of(self, keys: Ints) -> tuple[Any, Ints]:
        if 3 * (self.count + len(keys)) > len(self._table):
            pairs = self._table.reshape(-1, 2)
            known = np.empty(self.count + 1, np.int64)
            known[pairs[:, 1]] = pairs[:, 0]
            self.count, self._table = 0, np.zeros(1 << (4 * (self.count + len(keys))).bit_length(), np.int64)
            self.of(known[1:])
        before, numbers = self.count, np.empty(len(keys), np.int32)
        self.count = _number.on_arrays(0.6 * len(keys), keys, self._table, before, numbers)
        (new,) = np.nonzero(numbers >= before)
        return numbers, new[np.diff(np.maximum.accumulate(numbers[new]), prepend=-1) > 0]
