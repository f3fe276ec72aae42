"""The gamma law. Where SciPy's incomplete gamma functions underflow, a series or a continued fraction takes over."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from outlast._base.arguments import Confidence, Lifetime, Positive, PositiveRate
from outlast._base.arrays import Floats, log_of, log_power
from outlast.laws.law import Law

_UNDERFLOW = 1e-280
_TERMS, _FEW_TERMS, _SMALL_SHAPE = 60, 6, 20
"""Of the continued fraction. It is used beyond 500 scales, where with a small shape each term adds three digits."""
"""SciPy's tails are not trusted below this."""
_FAR_TAIL = -600
"""Below this log reliability the continued fraction gives the hazard: the two logs would cancel to 13 digits."""


@dataclass(frozen=True, init=False)
class Gamma(Law):
    """The time to the `shape`-th of a stream of shocks.

    Give with it their `rate`, `scale` = 1 / rate, the `mean`, or `reliability` with `at`. Or give `mean` and `sd`.
    """

    name = "gamma"
    _forms = ("shape rate", "shape scale", "mean sd", "shape mean", "shape reliability at")
    shape: float
    rate: float

    def __init__(
        self,
        shape: Positive | None = None,
        rate: PositiveRate | None = None,
        *,
        scale: Lifetime | None = None,
        mean: Lifetime | None = None,
        sd: Lifetime | None = None,
        reliability: Confidence | None = None,
        at: Lifetime | None = None,
    ) -> None:
        given = self._given(locals())
        if "sd" in given:
            given["shape"] = (given["mean"] / given["sd"]) * (given["mean"] / given["sd"])
        if "mean" in given:
            given["rate"] = given["shape"] / given["mean"]
        elif "at" in given:
            given["rate"] = 1 / max(self._scale_for(given, shape=given["shape"], rate=1.0), math.ulp(0.0))
        elif "scale" in given:
            given["rate"] = 1 / given["scale"]
        self._keep(shape=given["shape"], rate=given["rate"])

    @property
    def scale(self) -> float:
        return 1 / self.rate

    def _log_density(self, t: Floats) -> Floats:
        x = self.rate * t
        return np.log(self.rate) + log_power(x, self.shape - 1) - x - scipy.special.gammaln(self.shape)  # type: ignore[no-any-return]

    def _tails(self, t: Floats) -> tuple[Floats, Floats]:
        return scipy.special.gammainc(self.shape, self.rate * t), scipy.special.gammaincc(self.shape, self.rate * t)

    def _late_hazard(self, t: Floats) -> Floats:
        """Legendre's continued fraction, which needs few terms this far out."""
        x = self.rate * t
        tail = 0 * x
        for k in range(_FEW_TERMS if np.all(self.shape <= _SMALL_SHAPE) else _TERMS, 0, -1):
            tail = k * (self.shape - k) / (x - self.shape + 2 * k + 1 + tail)
        return np.log((x - self.shape + 1 + tail) / t)

    def _log_reliability(self, t: Floats) -> Floats:
        below, above = self._tails(t)
        if (above >= _UNDERFLOW).all():
            return log_of(above, below)
        return np.where(above < _UNDERFLOW, self._log_density(t) - self._late_hazard(t), log_of(above, below))

    def _log_unreliability(self, t: Floats) -> Floats:
        below, above = self._tails(t)
        early = (below < _UNDERFLOW) & (t > 0)
        if not early.any():
            return log_of(below, above)
        series = scipy.special.hyp1f1(1, self.shape + 1, np.where(early, self.rate * t, 0))
        return np.where(early, self._log_density(t) + np.log(t * series / self.shape), log_of(below, above))

    def _log_hazard(self, t: Floats) -> Floats:
        survival = self._log_reliability(t)
        if (survival > _FAR_TAIL).all():
            return self._log_density(t) - survival
        return np.where(survival > _FAR_TAIL, self._log_density(t) - survival, self._late_hazard(t))

    def _life_at(self, log_survival: Floats) -> Floats:
        late = scipy.special.gammainccinv(self.shape, np.exp(log_survival))
        early = scipy.special.gammaincinv(self.shape, -np.expm1(log_survival))
        return np.asarray(np.where(log_survival < -0.7, late, early) / self.rate)

    def sample(self, size: int | tuple[int, ...], seed: int | np.random.Generator | None = None) -> Floats:
        return np.random.default_rng(seed).gamma(self.shape, self.scale, size)

    @cached_property
    def mean(self) -> float:
        return self.shape / self.rate

    @cached_property
    def variance(self) -> float:
        return self.mean / self.rate
