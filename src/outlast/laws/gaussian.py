"""The laws built on the normal distribution: normal, truncated normal, lognormal and DN (inverse Gaussian)."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Any, Self, TypeAlias

import numpy as np
import scipy

from outlast._base.arguments import Confidence, Duration, Finite, Instant, Lifetime, Positive, Range, Ratio
from outlast._base.arrays import Floats, log_complement
from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.laws.bounded import check_limits
from outlast.laws.forms import LIMIT_NAMES, out_of_reach
from outlast.laws.law import Law
from outlast.laws.standard_normal import log_above, log_phi, mills_ratio

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_Z_95 = 1.6448536269514722
"""The normal score of the 95th percentile, which over the median is a lognormal law's error factor."""
_FARTHEST_MU = 2.0**20
"""In sigmas from the time that is given. Beyond that the two tails of the parent no longer keep their digits."""

_UpperLimit: TypeAlias = Annotated[float, Range(0, ends="(]", power=1)]
_ErrorFactor: TypeAlias = Annotated[float, Range(1)]


def _log_normal_hazard(z: Floats) -> Floats:
    return np.where(z > 0, -np.log(mills_ratio(z)), log_phi(z) - log_above(z))


def _log_mass(z: Floats | float, width: Floats | float) -> Floats:
    """The log probability of a standard normal in [z, z + width], however thin the slice or far the tail."""
    start, span = np.broadcast_arrays(np.asarray(z, dtype=float), np.asarray(width, dtype=float))
    low = np.where(start + span / 2 < 0, -start - span, start)
    wide = log_above(low) + log_complement(log_above(low + span) - log_above(low))
    offset = span[..., None] * (1 + _NODES) / 2
    thin = log_phi(low) + np.log(span / 2 * (np.exp(-offset * (low[..., None] + offset / 2)) @ _WEIGHTS))
    return np.where(span * (1 + abs(low)) < 0.5, thin, wide)


@dataclass(frozen=True, init=False)
class Normal(Law):
    """Wear-out. It is not cut off at 0, so some units count as failed from the start.

    `reliability` with `at` may stand for either of `mean` and `sd`.
    """

    name = "normal"
    _earliest = -np.finfo(float).max
    _forms = ("mean sd", "sd reliability at", "mean reliability at")
    mean: float = field()
    sd: float = field()

    def __init__(
        self,
        mean: Instant | None = None,
        sd: Lifetime | None = None,
        *,
        reliability: Confidence | None = None,
        at: Lifetime | None = None,
    ) -> None:
        given = self._given(locals())
        if "at" in given:
            score = float(scipy.special.ndtri(given["reliability"]))
            if "sd" in given:
                given["mean"] = given["at"] + score * given["sd"]
            elif score * (given["mean"] - given["at"]) > 0:
                given["sd"] = (given["mean"] - given["at"]) / score
            else:
                raise InputError(
                    msg(
                        "a normal law's reliability is above 0.5 before its mean and below 0.5 after it, so these do"
                        " not fix its sd. Check them, or give sd."
                    )
                )
        self._keep(mean=given["mean"], sd=given["sd"])

    def _log_reliability(self, t: Floats) -> Floats:
        return log_above((t - self.mean) / self.sd)

    def _log_unreliability(self, t: Floats) -> Floats:
        return log_above((self.mean - t) / self.sd)

    def _log_density(self, t: Floats) -> Floats:
        return log_phi((t - self.mean) / self.sd) - np.log(self.sd)  # type: ignore[no-any-return]

    def _log_hazard(self, t: Floats) -> Floats:
        return _log_normal_hazard((t - self.mean) / self.sd) - np.log(self.sd)  # type: ignore[no-any-return]

    def _life_at(self, log_survival: Floats) -> Floats:
        return self.mean - self.sd * scipy.special.ndtri_exp(log_survival)  # type: ignore[no-any-return]

    @cached_property
    def variance(self) -> float:
        return self.sd * self.sd


@dataclass(frozen=True, init=False)
class TruncatedNormal(Law):
    """A normal law kept between `lower` and `upper`. `mu` and `sigma` are those of the parent.

    `reliability` with `at` may stand for `mu`.
    """

    name = "truncated_normal"
    _forms = ("mu sigma [lower] [upper]", "sigma reliability at [lower] [upper]")
    _other_names = LIMIT_NAMES
    mu: float
    sigma: float
    lower: float = 0.0
    upper: float = math.inf

    def __init__(
        self,
        mu: Instant | None = None,
        sigma: Lifetime | None = None,
        lower: Duration | None = None,
        upper: _UpperLimit | None = None,
        *,
        min: Duration | None = None,
        max: _UpperLimit | None = None,
        low: Duration | None = None,
        high: _UpperLimit | None = None,
        reliability: Confidence | None = None,
        at: Lifetime | None = None,
    ) -> None:
        given = self._given(locals())
        limits = {"lower": given.get("lower", 0.0), "upper": given.get("upper", math.inf)}
        check_limits(**limits)
        self._keep(mu=self._mu_for(given, limits) if "at" in given else given["mu"], sigma=given["sigma"], **limits)

    def _mu_for(self, given: dict[str, Any], limits: dict[str, float]) -> float:
        """The reliability at any time within the limits rises with mu, so there is one root."""
        at, sigma = given["at"], given["sigma"]

        def excess(score: float) -> float:
            law = TruncatedNormal(at + score * sigma, sigma, **limits)
            return float(law.log_reliability(at)) - math.log(given["reliability"])

        reach = 1.0
        while not excess(-reach) < 0 < excess(reach):
            if reach > _FARTHEST_MU:
                raise out_of_reach(self.name, given)
            reach *= 4
        return float(at + sigma * scipy.optimize.brentq(excess, -reach, reach, xtol=1e-14))

    def _log_share(self, start: Floats | float, end: Floats | float) -> Floats:
        return _log_mass((start - self.mu) / self.sigma, (end - start) / self.sigma) - self._log_kept

    @cached_property
    def _log_kept(self) -> Floats:
        with np.errstate(all="ignore"):
            return _log_mass((self.lower - self.mu) / self.sigma, (self.upper - self.lower) / self.sigma)

    def _log_reliability(self, t: Floats) -> Floats:
        t = np.clip(t, self.lower, self.upper)
        after = self._log_share(t, self.upper)
        return np.where(after < -0.7, after, log_complement(self._log_share(self.lower, t)))

    def _log_unreliability(self, t: Floats) -> Floats:
        t = np.clip(t, self.lower, self.upper)
        before = self._log_share(self.lower, t)
        return np.where(before < -0.7, before, log_complement(self._log_share(t, self.upper)))

    def _log_density(self, t: Floats) -> Floats:
        inside = log_phi((t - self.mu) / self.sigma) - math.log(self.sigma) - self._log_kept
        return np.where((t >= self.lower) & (t < self.upper), inside, -np.inf)

    def _log_hazard(self, t: Floats) -> Floats:
        if self.upper < math.inf:
            return super()._log_hazard(t)
        return np.where(t < self.lower, -np.inf, Normal(self.mu, self.sigma)._log_hazard(t))

    @property
    def _breaks(self) -> tuple[float, ...]:
        return tuple(t for t in (self.lower, self.upper) if 0 < t < math.inf)


@dataclass(frozen=True, init=False)
class Lognormal(Law):
    """A life whose logarithm is normal. Give `mu` and `sigma` of the logarithm, or `mean` and `sd` of the life.

    `median`, `mean`, or `reliability` with `at` may stand for `mu`. `error_factor`, the 95th percentile over the
    median, may stand for `sigma`.
    """

    name = "lognormal"
    # Not mu with sd, which may well be meant as the logarithm's. Nor sd with a reliability, which several laws may fit.
    _forms = (
        "mu sigma", "mean sd", "median error_factor", "median sigma", "median sd", "mean error_factor", "mean sigma",
        "mu error_factor", "sigma reliability at", "error_factor reliability at",
    )  # fmt: skip
    mu: float
    sigma: float

    def __init__(
        self,
        mu: Finite | None = None,
        sigma: Positive | None = None,
        *,
        mean: Lifetime | None = None,
        sd: Lifetime | None = None,
        median: Lifetime | None = None,
        error_factor: _ErrorFactor | None = None,
        reliability: Confidence | None = None,
        at: Lifetime | None = None,
    ) -> None:
        given = self._given(locals())
        spread = self._sigma_from(given)
        if "mean" in given:
            given["mu"] = math.log(given["mean"]) - spread * spread / 2
        elif "median" in given:
            given["mu"] = math.log(given["median"])
        elif "at" in given:
            given["mu"] = math.log(given["at"]) + spread * float(scipy.special.ndtri(given["reliability"]))
        self._keep(sigma=spread, mu=given["mu"])

    @staticmethod
    def _sigma_from(given: dict[str, float]) -> float:
        if "error_factor" in given:
            return math.log(given["error_factor"]) / _Z_95
        if "sigma" in given:
            return given["sigma"]
        if "mean" in given:
            cv = given["sd"] / given["mean"]
            return math.sqrt(math.log1p(cv * cv))
        ratio = given["sd"] / given["median"]  # its square is cv² (1 + cv²)
        return math.sqrt(math.log1p(ratio * ratio / (0.5 + math.hypot(0.5, ratio))))

    def _z(self, t: Floats) -> Floats:
        return (np.log(t) - self.mu) / self.sigma

    def _log_reliability(self, t: Floats) -> Floats:
        return log_above(self._z(t))

    def _log_unreliability(self, t: Floats) -> Floats:
        return log_above(-self._z(t))

    def _log_density(self, t: Floats) -> Floats:
        return np.where(t == 0, -np.inf, log_phi(self._z(t)) - np.log(t * self.sigma))

    def _log_hazard(self, t: Floats) -> Floats:
        return np.where(t == 0, -np.inf, _log_normal_hazard(self._z(t)) - np.log(t * self.sigma))

    def _life_at(self, log_survival: Floats) -> Floats:
        return np.exp(self.mu - self.sigma * scipy.special.ndtri_exp(log_survival))  # type: ignore[no-any-return]

    @cached_property
    def mean(self) -> float:
        with np.errstate(over="ignore"):
            return float(np.exp(self.mu + self.sigma * self.sigma / 2))

    @cached_property
    def variance(self) -> float:
        with np.errstate(over="ignore"):
            return self.mean * self.mean * float(np.expm1(self.sigma * self.sigma))

    def _stretched(self, factor: float) -> Self:
        return type(self)(self.mu + math.log(factor), self.sigma)


@dataclass(frozen=True, init=False)
class DN(Law):
    """The non-monotone diffusion law, or inverse Gaussian: the time that noisy wear takes to reach a limit.

    `reliability` with `at` may stand for `mean`.
    """

    name = "dn"
    _forms = ("mean cv", "cv reliability at")
    mean: float = field()
    cv: float

    def __init__(
        self,
        mean: Lifetime | None = None,
        cv: Ratio | None = None,
        *,
        reliability: Confidence | None = None,
        at: Lifetime | None = None,
    ) -> None:
        given = self._given(locals())
        self._keep(mean=given.get("mean") or self._scale_for(given, mean=1.0, cv=given["cv"]), cv=given["cv"])

    def _tails(self, t: Floats) -> tuple[Floats, Floats]:
        """The standard score, and the nearer tail over the normal density there. The factor exp(2/cv²) cancels."""
        root = np.sqrt(t / self.mean)
        a, b = (t - self.mean) / self.mean / root / self.cv, (root + 1 / root) / self.cv
        # Far out the two ratios nearly cancel, so take the difference of their series term by term.
        u, v = 1 / (a * a), 1 / (b * b)
        series = 1 - (u + 1 / (a * b) + v) + 3 * (u * u + (u + v) / (a * b) + u * v + v * v)
        late = np.where(a > 300, 2 / (root * self.cv) / a / b * series, mills_ratio(a) - mills_ratio(b))
        return a, np.log(np.where(a > 0, late, mills_ratio(-a) + mills_ratio(b)))

    def _log_reliability(self, t: Floats) -> Floats:
        a, log_ratio = self._tails(t)
        return np.where(a > 0, log_phi(a) + log_ratio, log_complement(log_phi(a) + log_ratio))

    def _log_unreliability(self, t: Floats) -> Floats:
        a, log_ratio = self._tails(t)
        return np.where(a > 0, log_complement(log_phi(a) + log_ratio), log_phi(a) + log_ratio)

    def _log_front(self, t: Floats) -> Floats:
        return -1.5 * np.log(t / self.mean) - np.log(self.cv * self.mean)  # type: ignore[no-any-return]

    def _log_density(self, t: Floats) -> Floats:
        a = (t - self.mean) / (self.cv * np.sqrt(self.mean) * np.sqrt(t))
        return np.where(t == 0, -np.inf, log_phi(a) + self._log_front(t))

    def _log_hazard(self, t: Floats) -> Floats:
        a, log_ratio = self._tails(t)
        return np.where(a > 0, self._log_front(t) - log_ratio, super()._log_hazard(t))

    def sample(self, size: int | tuple[int, ...], seed: int | np.random.Generator | None = None) -> Floats:
        return np.random.default_rng(seed).wald(self.mean, self.mean / self.cv**2, size)

    @cached_property
    def variance(self) -> float:
        return (self.mean * self.cv) ** 2
