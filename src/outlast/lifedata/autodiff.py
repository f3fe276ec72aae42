"""Forward-mode automatic differentiation to second order, so that a likelihood is written once, as its formula.

A `Jet` is a number with its first and second derivatives; each operation applies the chain rule. NumPy's functions
work on it as far as `_UFUNCS` lists them, so a law's own formulas can be differentiated. The last axis runs over
records, and has length one where nothing depends on them.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias, overload

import numpy as np
import scipy

from outlast._base.arrays import Bools, Floats, log_complement
from outlast.laws.standard_normal import hazard_and_excess

Plain: TypeAlias = float | Floats


@dataclass(slots=True)
class Jet:
    """With k parameters and n records, the shapes are (n,), (k, n) and (k, k, n)."""

    value: Floats
    slope: Floats
    curve: Floats

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        rule = _UFUNCS.get(ufunc.__name__)
        return rule(*inputs) if rule and method == "__call__" and not options else NotImplemented

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        if function is not np.where:
            return NotImplemented
        kept, first, second = args
        if not isinstance(first, Jet):
            kept, first, second = np.logical_not(kept), second, first
        return first if kept.all() else first.where(kept, second)

    def __gt__(self, other: Plain) -> Bools:
        return self.value > other

    def __add__(self, other: "Jet | Plain") -> "Jet":
        if isinstance(other, Jet):
            return Jet(self.value + other.value, self.slope + other.slope, self.curve + other.curve)
        return Jet(self.value + other, self.slope, self.curve)

    def __radd__(self, other: Plain) -> "Jet":
        return self + other

    def __neg__(self) -> "Jet":
        return Jet(-self.value, -self.slope, -self.curve)

    def __sub__(self, other: "Jet | Plain") -> "Jet":
        if isinstance(other, Jet):
            return Jet(self.value - other.value, self.slope - other.slope, self.curve - other.curve)
        return Jet(self.value - other, self.slope, self.curve)

    def __rsub__(self, other: Plain) -> "Jet":
        return Jet(other - self.value, -self.slope, -self.curve)

    def __mul__(self, other: "Jet | Plain") -> "Jet":
        if not isinstance(other, Jet):
            return Jet(self.value * other, self.slope * other, self.curve * other)
        cross = self.slope[:, None] * other.slope
        curve = self.curve * other.value + other.curve * self.value + cross + cross.swapaxes(0, 1)
        return Jet(self.value * other.value, self.slope * other.value + other.slope * self.value, curve)

    def __rmul__(self, other: Plain) -> "Jet":
        return self * other

    def __truediv__(self, other: "Jet | Plain") -> "Jet":
        if not isinstance(other, Jet):
            return self * (1 / other)
        value = self.value / other.value
        slope = (self.slope - other.slope * value) / other.value
        cross = slope[:, None] * other.slope
        return Jet(value, slope, (self.curve - other.curve * value - cross - cross.swapaxes(0, 1)) / other.value)

    def __rtruediv__(self, other: Plain) -> "Jet":
        return reciprocal(self) * other

    def __float__(self) -> float:
        return float(self.value[0])

    def through(self, value: Floats, first: Plain, second: Plain) -> "Jet":
        """A function of this, given the function's value and two derivatives there."""
        return Jet(value, first * self.slope, first * self.curve + (second * self.slope)[:, None] * self.slope)

    def total(self, weights: Floats) -> "Jet":
        def summed(part: Floats) -> Floats:
            return np.asarray(part @ weights)[..., None] if part.shape[-1] > 1 else part * weights.sum()

        return Jet(summed(self.value), summed(self.slope), summed(self.curve))

    def where(self, kept: Bools, other: "Jet | float") -> "Jet":
        parts: Any = (other.value, other.slope, other.curve) if isinstance(other, Jet) else (other, 0.0, 0.0)
        own = self.value, self.slope, self.curve
        return Jet(*(np.where(kept, a, b) for a, b in zip(own, parts, strict=True)))

    @property
    def finite(self) -> bool:
        return bool(np.isfinite(self.value.sum() + self.slope.sum() + self.curve.sum()))


Times: TypeAlias = Jet | Floats


def variables(values: Floats, free: Any = slice(None)) -> list[Jet]:
    """A jet for each value, with derivatives with respect to those that `free` indexes."""
    slopes = np.eye(len(values))[:, free, None]
    flat = np.zeros((slopes.shape[1], slopes.shape[1], 1))
    return [Jet(values[i : i + 1], slope, flat) for i, slope in enumerate(slopes)]


def constants(values: Sequence[Floats]) -> list[Jet]:
    """Jets with no derivatives, for a formula's value at many points at once."""
    return [Jet(value, np.zeros((0, 1)), np.zeros((0, 0, 1))) for value in values]


def value_of(x: Times) -> Floats:
    return x.value if isinstance(x, Jet) else x


def reciprocal(x: Jet) -> Jet:
    """From the derivatives relative to x, since its own cube may overflow."""
    value = 1 / x.value
    slope = x.slope * value
    return Jet(value, slope * -value, ((slope + slope)[:, None] * slope - x.curve * value) * value)


def square(x: Jet) -> Jet:
    return x.through(x.value * x.value, 2 * x.value, 2.0)


def exp(x: Jet) -> Jet:
    value = np.exp(x.value)
    return x.through(value, value, value)


def expm1(x: Jet) -> Jet:
    rise = np.exp(x.value)
    return x.through(np.expm1(x.value), rise, rise)


@overload
def log(x: Jet) -> Jet: ...
@overload
def log(x: Times) -> Times: ...
def log(x: Times) -> Times:
    if not isinstance(x, Jet):
        return np.log(x)
    slope = x.slope / x.value
    return Jet(np.log(x.value), slope, x.curve / x.value - slope[:, None] * slope)


def log_rest(x: Jet) -> Jet:
    """log(1 - exp(x)). Dividing first keeps the derivatives finite where x is as small as 1e-300."""
    odds = np.expm1(-x.value)
    slope = x.slope / odds
    return Jet(log_complement(x.value), -slope, -x.curve / odds - slope[:, None] * (slope + x.slope))


def softplus(x: Jet) -> Jet:
    """log(1 + exp(x))."""
    value = np.logaddexp(0, x.value)
    share = np.exp(x.value - value)
    return x.through(value, share, share * np.exp(-value))


def log_sum(a: Jet, b: Jet) -> Jet:
    """log(exp(a) + exp(b)), where either may be minus infinity."""
    first = a.value >= b.value
    high, low = a.where(first, b), b.where(first, a)
    return high + softplus(low - high).where(low.value - high.value > -700, 0.0)


def log_mills_ratio(z: Jet) -> Jet:
    """The log of the standard normal's upper tail over its density."""
    hazard, mean, variance = hazard_and_excess(z.value)
    return z.through(-np.log(hazard), -mean, variance)


def _log_ndtr(z: Jet) -> Jet:
    hazard, mean, _ = hazard_and_excess(-z.value)
    return z.through(scipy.special.log_ndtr(z.value), hazard, -hazard * mean)


_UFUNCS: dict[str, Callable[..., Jet]] = {
    "add": lambda array, jet: jet + array,
    "subtract": lambda array, jet: jet.__rsub__(array),
    "multiply": lambda array, jet: jet * array,
    "divide": lambda array, jet: reciprocal(jet) * array,
    "square": square,
    "exp": exp,
    "expm1": expm1,
    "log": log,
    "log_ndtr": _log_ndtr,
}
"""By NumPy's and SciPy's names. Arithmetic comes here only as an operator with an array on its left."""
