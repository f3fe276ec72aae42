"""Products of a few long rows of numbers, a piece at a time.

A piece stays in the processor's cache, and is too small for BLAS to share among threads. On a busy machine those would
wait for one another many times as long as the work takes.
"""

from collections.abc import Iterator

import numpy as np

from outlast._base.arrays import Floats

_PIECE = 4096


def pieces(size: int) -> Iterator[slice]:
    return (slice(start, start + _PIECE) for start in range(0, size, _PIECE))


def row_sums(rows: Floats, weights: Floats) -> Floats:
    """`rows @ weights`."""
    return sum((rows[:, part] @ weights[part] for part in pieces(len(weights))), np.zeros(len(rows)))


def combined(weights: Floats, rows: Floats) -> Floats:
    """`weights @ rows`, for a vector or a matrix of weights."""
    found = np.empty((*weights.shape[:-1], rows.shape[1]))
    for part in pieces(rows.shape[1]):
        np.matmul(weights, rows[:, part], out=found[..., part])
    return found


def outer_sum(rows: Floats, weights: Floats, others: Floats | None = None) -> Floats:
    """`(rows * weights) @ others.T`, where the others are by default the same rows."""
    others = rows if others is None else others
    terms = ((rows[:, part] * weights[part]) @ others[:, part].T for part in pieces(len(weights)))
    return sum(terms, np.zeros((len(rows), len(others))))
