"""The laws that can be fitted, in coordinates that range over all real numbers.

A family differentiates its law's own formulas. Five state theirs again, each for the reason that it gives, and
tests/lifedata/test_families.py holds the two forms together.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal, TypeAlias, cast

import numpy as np
import scipy

from outlast import laws
from outlast._base.arrays import Floats
from outlast._base.errors import InputError
from outlast.laws import traits
from outlast.laws.catalogue import LAWS
from outlast.laws.standard_normal import hazard_and_excess, log_above, log_phi
from outlast.lifedata import gamma_derivatives
from outlast.lifedata.autodiff import (
    Jet,
    Times,
    exp,
    expm1,
    log,
    log_mills_ratio,
    log_rest,
    log_sum,
    softplus,
    value_of,
)
from outlast.lifedata.gamma_derivatives import log_gamma
from outlast.lifedata.sample import CHUNK, Rows, Sample

Theta: TypeAlias = Sequence[Jet]
Starts: TypeAlias = Iterator[Sequence[float]]
_THIN = 1e-4
"""Where an interval adds less than this share to the cumulative hazard, a difference would lose four digits."""
_GAUSS = 0.5 - math.sqrt(1 / 12), 0.5 + math.sqrt(1 / 12)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_KNOTS = -np.exp(np.append([-24, -18, -13, -9, -6, -4, -3, -2], np.arange(-1, 6.6, 0.5)))
"""Log reliabilities, from -4e-11 to -665."""
_UNENDED = 1e-6
"""A last node that still adds this share of the area shows a tail too heavy to have a mean."""


@dataclass(frozen=True)
class Parameter:
    """How a coordinate gives a parameter. `power` is 1 for a time and -1 for a rate; `size` scales the coordinate."""

    name: str
    link: Literal["log", "linear", "log time", "logit", "before"] = "log"
    power: int = 0
    size: float = 1.0

    def value(self, x: float, unit: float) -> float:
        if self.link == "log time":
            return x + math.log(unit)
        if self.link == "linear":
            return x * self.size * unit**self.power
        rise = math.exp(x) if x < 709 else math.inf
        if self.link == "logit":
            return rise / (1 + rise) if x < 40 else 1.0
        return max(self.size - rise, 0.0) * unit if self.link == "before" else rise * unit**self.power

    def coordinate(self, value: float, unit: float) -> float:
        if self.link == "log time":
            return value - math.log(unit)
        if self.link == "logit":
            return math.log(value / (1 - value))
        value /= unit**self.power
        if self.link == "linear":
            return value / self.size
        return math.log(self.size - value if self.link == "before" else value)


class Family:
    """A subclass names a law and its parameters, and gives some points to search from.

    `marks` are the rows' stresses or modes.
    """

    name: str
    parameters: tuple[Parameter, ...]
    takes_zero: ClassVar[bool] = False
    """Whether the density at time zero is positive and finite."""

    def log_density(self, theta: Theta, t: Times, marks: Floats | None = None) -> Jet:
        return cast(Jet, traits.log_density_formula(self._differentiable(theta), t))

    def log_reliability(self, theta: Theta, t: Times, marks: Floats | None = None) -> Jet:
        return cast(Jet, traits.log_reliability_formula(self._differentiable(theta), t))

    def _differentiable(self, theta: Theta) -> laws.Law:
        """The law in the sample's unit of time, with parameters that carry their derivatives."""
        values = {p.name: exp(x) if p.link == "log" else x for p, x in zip(self.parameters, theta, strict=True)}
        return traits.unchecked(LAWS[self.name], values)

    def starts(self, sample: Sample) -> Starts:
        raise NotImplementedError

    def log_between(self, theta: Theta, rows: Rows) -> Jet:
        """The log probability of a failure in each interval. From 0, it takes in all that comes before."""
        assert rows.width is not None
        before = self.log_reliability(theta, rows.t, rows.marks).where(rows.t > 0, 0.0)
        fall = self.log_reliability(theta, rows.t + rows.width, rows.marks) - before
        wide = before + log_rest(fall).where(~(fall.value < -700), 0.0)
        thin = fall.value > _THIN * before.value
        if not thin.any():
            return wide
        # Across a very thin interval that difference has few digits left, and Gauss's two-point rule has them all.
        a, b = (self.log_density(theta, rows.t + rows.width * node, rows.marks) for node in _GAUSS)
        return (log_sum(a, b) + np.log(rows.width / 2)).where(thin & (abs(a.value - b.value) < 1e-2), wide)

    def log_within(self, theta: Theta, rows: Rows) -> Jet:
        """The same for a failure of any mode: the chance that a right-truncated unit comes into the records."""
        return self.log_between(theta, rows)

    def law(self, theta: Sequence[float], unit: float) -> laws.Law:
        return LAWS[self.name](**{p.name: p.value(x, unit) for p, x in zip(self.parameters, theta, strict=True)})

    def log_mean(self, theta: Theta) -> Jet:
        """Without a formula, the area under the reliability: Gauss's rule in log time, between the law's `knots`."""
        try:
            knots = self.knots([float(x) for x in theta])
        except InputError:
            return theta[0] * math.nan
        edges = np.log(np.unique(knots[(knots > 0) & (knots < np.inf)]))
        if len(edges) < 2:
            return theta[0] * math.nan
        halves = np.diff(edges)[:, None] / 2
        t = np.exp(edges[:-1, None] + halves * (1 + _NODES))
        first = math.exp(edges[0]) / 2  # up to the first knot, in plain time
        log_working = self.log_reliability(theta, np.append(first * (1 + _NODES), t))
        working, weights = (
            exp(log_working).where(log_working > -700, 0.0),
            np.append(first * _WEIGHTS, t * halves * _WEIGHTS),
        )
        area = working.total(weights)
        has_ended = working.value[-1] * weights[-1] < _UNENDED * area.value
        return log(area).where(has_ended, math.inf)

    def knots(self, theta: Sequence[float]) -> Floats:
        """Ages between which the reliability is smooth in log time, from where it leaves 1 to where it is 0."""
        return traits.life_at(self.law(theta, 1.0), _KNOTS)

    def derived(self, theta: Theta, unit: float) -> dict[str, Jet]:
        """Further figures to report with the parameters."""
        return {}


class Exponential(Family):
    name, parameters, takes_zero = "exponential", (Parameter("mean", power=1),), True

    def log_mean(self, theta: Theta) -> Jet:
        return theta[0]

    def starts(self, sample: Sample) -> Starts:
        yield [math.log(sample.crude_mean)]


class Rayleigh(Family):
    name, parameters = "rayleigh", (Parameter("mode", power=1),)

    def log_mean(self, theta: Theta) -> Jet:
        return theta[0] + math.log(math.pi / 2) / 2

    def starts(self, sample: Sample) -> Starts:
        yield [log_scale(sample, 2.0) - math.log(2) / 2]


def log_scale(sample: Sample, shape: float) -> float:
    """The log of the best Weibull scale for a shape, were all times known and no entry late."""
    y, count, _ = sample.logs
    top, pieces = y.max(), (slice(i, i + CHUNK) for i in range(0, len(y), CHUNK))
    total = sum(count[rows] @ np.exp((y[rows] - top) * shape) for rows in pieces)
    return float(top + np.log(total / sample.records.failures) / shape)


class Weibull(Family):
    """Stated in the log of the scale, which with late entry or few failures runs beyond the range of floats."""

    name, parameters = "weibull", (Parameter("scale", power=1), Parameter("shape"))

    def log_density(self, theta: Theta, t: Times, marks: Floats | None = None) -> Jet:
        z = _score(theta, t)
        rise = np.exp(z.value)
        return z.through(z.value - rise, 1 - rise, -rise) + theta[1] - log(t)

    def log_reliability(self, theta: Theta, t: Times, marks: Floats | None = None) -> Jet:
        return -exp(_score(theta, t))

    def log_mean(self, theta: Theta) -> Jet:
        return theta[0] + log_gamma(1 + exp(-theta[1]))

    def starts(self, sample: Sample) -> Starts:
        y, _, failures = sample.logs
        lead = y.max() - failures @ y / sample.records.failures
        # The best shape is at least 1 / lead, and near that when nearly all units outlast the failures.
        for shape in (min(1.28 / sample.log_moments[1], 8 / max(lead, 1e-300)), 1.0):
            yield [log_scale(sample, shape), math.log(shape)]


def _score(theta: Theta, t: Times) -> Jet:
    return (-theta[0] + log(t)) * exp(theta[1])


class Loglogistic(Family):
    """Stated in the log of the scale, as the Weibull is."""

    name, parameters = "loglogistic", Weibull.parameters

    def log_density(self, theta: Theta, t: Times, marks: Floats | None = None) -> Jet:
        z = _score(theta, t)
        return z - 2 * softplus(z) + theta[1] - log(t)

    def log_reliability(self, theta: Theta, t: Times, marks: Floats | None = None) -> Jet:
        return -softplus(_score(theta, t))

    def log_mean(self, theta: Theta) -> Jet:
        return (theta[0] + log_gamma(1 + exp(-theta[1])) + log_gamma(-expm1(-theta[1]))).where(theta[1] > 0, math.inf)

    def starts(self, sample: Sample) -> Starts:
        return Weibull().starts(sample)


class Normal(Family):
    name, parameters, takes_zero = "normal", (Parameter("mean", "linear", 1), Parameter("sd", power=1)), True

    def log_mean(self, theta: Theta) -> Jet:
        return log(theta[0])

    def starts(self, sample: Sample) -> Starts:
        mean, sd = sample.moments
        yield [mean, math.log(sd)]
        yield [mean + sd, math.log(sample.records.longest / sample.unit or 1.0)]


class TruncatedNormal(Normal):
    """Stated for a cut at 0 alone, without the law's quadrature of thin slices.

    With the cut far in the parent's upper tail, the law nears the exponential, and the normal's huge exponents must
    cancel on paper for the derivatives to keep any digits.
    """

    name, parameters = "truncated_normal", (Parameter("mu", "linear", 1), Parameter("sigma", power=1))

    def log_density(self, theta: Theta, t: Times, marks: Floats | None = None) -> Jet:
        cut, beyond = self._scores(theta, t)
        near = log_phi(cut + beyond) - log_above(cut) - theta[1]
        if not (far := cut.value > 0).any():
            return near
        return (-beyond * (cut + beyond * 0.5) - log_mills_ratio(cut) - theta[1]).where(far, near)

    def log_reliability(self, theta: Theta, t: Times, marks: Floats | None = None) -> Jet:
        cut, beyond = self._scores(theta, t)
        near = log_above(cut + beyond) - log_above(cut)
        if not (far := cut.value > 0).any():
            return near
        return (-beyond * (cut + beyond * 0.5) + (log_mills_ratio(cut + beyond) - log_mills_ratio(cut))).where(
            far, near
        )

    def log_mean(self, theta: Theta) -> Jet:
        """Sigma times the mean excess of the standard normal over the cut."""
        cut = -theta[0] * exp(-theta[1])
        hazard, excess, variance = hazard_and_excess(cut.value)
        return theta[1] + log(cut.through(excess, -variance, hazard * (excess * excess - variance)))

    def _scores(self, theta: Theta, t: Times) -> tuple[Jet, Jet]:
        """The parent's standard score at time 0, and how much higher it is at t."""
        precision = exp(-theta[1])
        return -theta[0] * precision, precision * t


class Lognormal(Family):
    name, parameters = "lognormal", (Parameter("mu", "log time"), Parameter("sigma"))

    def log_mean(self, theta: Theta) -> Jet:
        return theta[0] + exp(2 * theta[1]) * 0.5

    def starts(self, sample: Sample) -> Starts:
        mean, sd = sample.log_moments
        yield [mean, math.log(sd)]
        yield [mean + sd, math.log(np.ptp(sample.logs[0]) or 1.0)]


class Gompertz(Family):
    name, parameters, takes_zero = "gompertz", (Parameter("rate", power=-1), Parameter("growth", power=-1)), True

    def starts(self, sample: Sample) -> Starts:
        mean, sd = sample.moments
        yield [-math.log(sample.crude_mean), math.log(sample.unit / (sample.records.longest or 1.0))]
        yield [-mean / sd - math.log(sd), -math.log(sd)]


class DN(Family):
    """Stated without the law's branches for far tails, since every branch would be differentiated at every record."""

    name, parameters = "dn", (Parameter("mean", power=1), Parameter("cv"))

    def _scores(self, theta: Theta, t: Times) -> tuple[Jet, Jet, Jet]:
        y = -theta[0] + log(t)
        size = exp(-0.5 * y - theta[1])
        early = expm1(y) * size
        return y, early, early + 2 * size

    def log_density(self, theta: Theta, t: Times, marks: Floats | None = None) -> Jet:
        y, early, _ = self._scores(theta, t)
        return log_phi(early) - 1.5 * y - theta[0] - theta[1]

    def log_reliability(self, theta: Theta, t: Times, marks: Floats | None = None) -> Jet:
        _, early, late = self._scores(theta, t)
        first = log_above(early)
        share = 2 * exp(-2 * theta[1]) + log_above(late) - first
        return first + log_rest(share).where(~(share.value < -700), 0.0)

    def log_mean(self, theta: Theta) -> Jet:
        return theta[0]

    def starts(self, sample: Sample) -> Starts:
        y, _, failures = sample.logs
        yield [math.log(sample.crude_mean), math.log(sample.crude_mean * (failures @ np.exp(-y)) / failures.sum()) / 2]
        mean, sd = sample.moments
        yield [math.log(mean), math.log(sd / mean)]


class Gamma(Family):
    """The reliability is the law's own, but SciPy's incomplete gamma function comes with no derivatives."""

    name, parameters = "gamma", (Parameter("shape"), Parameter("rate", power=-1))

    def log_density(self, theta: Theta, t: Times, marks: Floats | None = None) -> Jet:
        # About the mean, and with Stirling's part of log Γ taken out, so that a large shape keeps its digits.
        shape, y = exp(theta[0]), theta[1] - theta[0] + log(t)
        return shape * (y - expm1(y)) + gamma_derivatives.stirling_part(theta[0]) - log(t)

    def log_reliability(self, theta: Theta, t: Times, marks: Floats | None = None) -> Jet:
        shape, y = exp(theta[0]), theta[1] + log(t)
        if shape.value.ndim > 1:  # a column of a posterior's nodes, with no derivatives
            return y.through(gamma_derivatives.log_upper_tail(shape.value, y.value), 0.0, 0.0)
        a, u = float(shape), value_of(y)
        if not 1e-100 < a < 1e12:
            return y * math.nan
        x = np.exp(u)
        value = traits.log_reliability_formula(laws.Gamma(a, 1.0), x)
        by_a, by_aa = gamma_derivatives.of_log_reliability(a, u, value)
        hazard: Floats = np.exp(
            a * (u - math.log(a)) + (a - x) + float(gamma_derivatives.stirling_part(theta[0])) - value
        )
        by_au: Floats = -hazard * (u - scipy.special.digamma(a) - by_a)
        da, du = shape - a, y - u
        return y.through(value, -hazard, -hazard * (a - x + hazard)) + da * (by_a + da * (by_aa / 2) + du * by_au)

    def log_mean(self, theta: Theta) -> Jet:
        return theta[0] - theta[1]

    def starts(self, sample: Sample) -> Starts:
        mean, sd = sample.moments
        yield [0.0, -math.log(sample.crude_mean)]
        yield [2 * math.log(mean / sd), math.log(mean / sd / sd)]


FAMILIES: dict[str, Family] = {
    family.name: family()
    for family in (Exponential, Weibull, Normal, Lognormal, Gamma, DN, Rayleigh, Loglogistic, Gompertz, TruncatedNormal)
}
USUAL = ("exponential", "weibull", "normal", "lognormal", "gamma", "dn")
