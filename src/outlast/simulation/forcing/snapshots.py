"""All that changes in a run lies in one block of memory, so that a history is cloned by one copy."""

from typing import Any

import numpy as np

from outlast._base.kernels import helper
from outlast.simulation.records import Plant

CONSTANT = frozenset({
    "laws", "knots", "states", "transitions", "timers", "links", "listed", "checks",
    "edges", "truths", "operands", "rows", "streams", "workload",
})  # fmt: skip
"""The arrays of a plant that no forced run changes. Any other is part of its state, so a new one needs no word here."""
_WORD = 8


def in_one_block(plant: Plant, *more: Any) -> tuple[Any, Plant, list[Any]]:
    """The block, and copies of a plant and of some more arrays that lie in it."""
    changing = {name: value for name, value in plant._asdict().items() if name not in CONSTANT}
    block = np.zeros(sum(map(_words, [*changing.values(), *more])), np.uint64)
    used = 0

    def moved(value: Any) -> Any:
        nonlocal used
        if isinstance(value, tuple):
            return type(value)(*map(moved, value))
        array = np.ndarray(value.shape, value.dtype, block, _WORD * used)
        array[...] = value
        used += _words(value)
        return array

    return block, plant._replace(**{name: moved(value) for name, value in changing.items()}), list(map(moved, more))


def _words(value: Any) -> int:
    return sum(map(_words, value)) if isinstance(value, tuple) else -(-int(value.nbytes) // _WORD)


@helper
def copy_state(source: Any, target: Any) -> None:
    for word in range(np.uint64(len(source))):
        target[word] = source[word]
