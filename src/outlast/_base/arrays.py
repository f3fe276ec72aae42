"""Array types, and the few elementwise functions that keep small probabilities whole."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]


def dot(a: Floats, b: Floats) -> float:
    """`a @ b` on one thread. BLAS would share a long one among several, which on a busy machine wait for each other."""
    return float(np.einsum("i,i", a, b))


def log_complement(log_p: Floats) -> Floats:
    """log(1 - p) from log(p), accurate at both ends."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(log_p < -0.7, np.log1p(-np.exp(log_p)), np.log(-np.expm1(np.minimum(log_p, 0.0))))


def log_of(p: Floats, complement: Floats) -> Floats:
    """log(p), taken from whichever of p and 1 - p holds more digits."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(p < 0.5, np.log(p), np.log1p(-complement))


def log_power(x: Floats, exponent: float | Floats) -> Floats:
    """log(x ** exponent), with 0 ** 0 = 1."""
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = exponent * np.log(x)
        return logs if np.all(exponent) else np.where(exponent == 0, 0.0, logs)
