"""Bayesian updates of a handbook's failure rate, or of its probability of failure on demand, by a plant's own data."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Annotated, Literal, NamedTuple

import numpy as np

from outlast._base.answers import Answer, answer, came_with_unit, flag, timed, unit
from outlast._base.arguments import Confidence, Count, Lifetime, PositiveCount, PositiveRate, Range
from outlast._base.arrays import Floats
from outlast._base.bisection import least_number
from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast._base.plots import Axis, Plot, Series
from outlast._base.quadrature import log_integrals
from outlast._base.requirements import one_of, unused
from outlast._base.units import unit_name
from outlast.calculators.registry import calculator

_ErrorFactor = Annotated[float, Range(1, 1e6)]
_TOLERANCE = 1e-8
_CONFLICT = 0.025
"""In either tail of the number of failures that the prior predicts."""
_MOST_CUT, _MEAN_KEPT = 0.01, 0.9
"""A cut at 1 that takes more of the prior, or leaves less of its mean, is warned of."""
_REACH = np.array([-40, -20, -10, -6, -3, -1, 0, 1, 3, 6, 10, 20, 40.0])


class _Summary(NamedTuple):
    mean: float
    low: float
    high: float


class _Evidence(NamedTuple):
    """So many failures in a time, or in a number of demands."""

    failures: int
    size: float
    on_demand: bool

    def log_likelihood(self, y: Floats) -> Floats:
        """At the log of the rate or the probability."""
        if not self.on_demand:
            return np.asarray(self.failures * y - self.size * np.exp(y))
        successes = self.size - self.failures
        return np.asarray(self.failures * y + (successes * np.log(-np.expm1(y)) if successes else 0))

    def tails(self, y: Floats) -> tuple[Floats, Floats]:
        """The chances of at most so many failures, and of at least."""
        from scipy import special

        n, x = self.failures, np.exp(y)
        if self.on_demand:
            fewer = special.betaincc(n + 1, self.size - n, x) if n < self.size else 1 + 0 * x
            return fewer, special.betainc(n, self.size - n + 1, x) if n else 1 + 0 * x
        return special.gammaincc(n + 1, x * self.size), special.gammainc(n, x * self.size) if n else 1 + 0 * x

    def conjugate(self, a: float, b: float, tail: float) -> _Summary:
        """The posterior of a gamma prior with this shape and rate, or of a beta prior with these parameters."""
        from scipy import special

        a += self.failures
        if self.on_demand:
            b += self.size - self.failures
            return _Summary(a / (a + b), special.betaincinv(a, b, tail), special.betainccinv(a, b, tail))
        b += self.size
        return _Summary(a / b, special.gammaincinv(a, tail) / b, special.gammainccinv(a, tail) / b)

    def conjugate_tails(self, a: float, b: float) -> tuple[float, float]:
        """`tails`, averaged over that prior."""
        from scipy import stats

        law = stats.betabinom(int(self.size), a, b) if self.on_demand else stats.nbinom(a, b / (b + self.size))
        return float(law.cdf(self.failures)), float(law.sf(self.failures - 1))


class _Lognormal(NamedTuple):
    """A lognormal prior, cut off at 1 if it is of a probability. Integrals are over the log of the rate."""

    mu: float
    sigma: float
    evidence: _Evidence

    @property
    def share_of_mean_kept(self) -> float:
        """The mean with the cut at 1, over the mean without it."""
        from scipy.special import log_ndtr

        cut = -self.mu / self.sigma
        return math.exp(log_ndtr(cut - self.sigma) - log_ndtr(cut))

    def log_prior(self, y: Floats) -> Floats:
        return -(((y - self.mu) / self.sigma) ** 2) / 2

    def log_posterior(self, y: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return self.log_prior(y) + self.evidence.log_likelihood(y)

    def edges(self) -> Floats:
        """Around the prior's peak and the posterior's, which lies between the prior's and that of the data."""
        from scipy.optimize import minimize_scalar

        n, size, on_demand = self.evidence
        own = math.log((n or 1e-3 / self.sigma**2) / size)
        span = min(own, self.mu) - 10 * self.sigma, min(max(own, self.mu) + 1, 0 if on_demand else math.inf)
        peak = minimize_scalar(lambda y: -self.log_posterior(np.array(y)), bounds=span, options={"xatol": 1e-9}).x
        width = 1 / math.sqrt(self.sigma**-2 + size * math.exp(peak))
        edges = np.concatenate([peak + width * _REACH, peak + self.sigma * _REACH, self.mu + self.sigma * _REACH])
        return np.unique(edges.clip(max=0 if on_demand else 700))

    def updated(self, tail: float) -> _Summary:
        edges = self.edges()
        total = _log_area(self.log_posterior, edges)

        def bound(side: int) -> float:
            def is_past(x: float) -> bool:
                part = np.minimum(edges, math.log(x)) if side < 0 else np.maximum(edges, math.log(x))
                return side * (math.log(tail) + total - _log_area(self.log_posterior, part)) >= 0

            return least_number(is_past, 0.0, math.exp(edges[-1]))

        return _Summary(math.exp(_log_area(lambda y: self.log_posterior(y) + y, edges) - total), bound(-1), bound(1))

    def tails(self) -> list[float]:
        edges = self.edges()
        areas = [
            _log_area(lambda y, side=side: self.log_prior(y) + np.log(self.evidence.tails(y)[side]), edges)  # type: ignore[misc]
            for side in (0, 1)
        ]
        return [math.exp(area - _log_area(self.log_prior, edges)) for area in areas]

    def plot(self, axis: str) -> Plot:
        edges = self.edges()
        y = np.unique(np.concatenate([np.linspace(a, b, 30) for a, b in pairwise(edges)]))
        curves = {msg("Handbook"): self.log_prior, msg("Updated"): self.log_posterior}
        heights = {name: np.exp(curve(y) - _log_area(curve, edges)) for name, curve in curves.items()}
        shown = np.any([height > 2e-3 * height.max() for height in heights.values()], axis=0)
        series = [Series(np.exp(y[shown]), height[shown], name) for name, height in heights.items()]
        return Plot(msg("The prior and the posterior."), Axis(axis, log=True), Axis(msg("Density of the log")), series)


def _log_area(log_f: Callable[[Floats], Floats], edges: Floats) -> float:
    return float(log_integrals(lambda y, _: log_f(y), edges[None])[0][0])


@calculator(
    msg("Update a handbook's failure rate"), "--median 3e-6 --error-factor 10 --failures 2 --exposure 400000",
    mean=4.6985e-6, low=1.12811e-6, high=1.06025e-5,
)  # fmt: skip
def update_rate(
    failures: Count,
    exposure: Lifetime | None = None,
    demands: PositiveCount | None = None,
    median: PositiveRate | None = None,
    mean: PositiveRate | None = None,
    error_factor: _ErrorFactor | None = None,
    sd: PositiveRate | None = None,
    prior: Literal["lognormal", "gamma", "beta"] = "lognormal",
    prior_failures: Annotated[float, Range(0)] | None = None,
    prior_exposure: Lifetime | None = None,
    confidence: Confidence = 0.9,
) -> Answer:
    """A handbook's failure rate, or its probability of failure on demand, updated by a plant's own failures.

    Formula: the posterior is the prior times the Poisson or binomial likelihood. A lognormal prior has
    sigma = ln(error_factor) / 1.645, and is integrated over the log of the rate. A gamma prior (a, b) becomes
    (a + failures, b + exposure), and a beta prior (a + failures, b + successes). matched has the mean and variance of
    the lognormal; jeffreys is gamma (0.5, 0) or beta (0.5, 0.5), and takes nothing from the handbook.
    Limits: the rate is constant, and the handbook's spread covers plants like this one. The bounds are credible ones. A
    warning is given if the prior leaves under 2.5% for so many failures, or so few. A probability's lognormal prior is
    cut off at 1, and prior_mean is the mean of what is left.

    failures: Seen at the plant.
    exposure: Total time in which they were seen, over all units.
    demands: In place of the exposure, for a probability of failure on demand.
    median: The handbook's value, if it is the median. With demands, it is a probability, and takes no unit.
    mean: The handbook's value, if it is the mean.
    error_factor: The 95th percentile over the median.
    sd: The standard deviation, in place of the error factor.
    prior: Gamma, or beta for demands, takes the mean and the variance that are given.
    prior_failures: The shape a of a gamma prior, in place of the handbook's value.
    prior_exposure: Its rate b: the time in which those failures would have been seen.
    confidence: Two-sided.
    """
    one_of(exposure=exposure, demands=demands)
    evidence, tail = _Evidence(failures, exposure or demands or 0, demands is not None), (1 - confidence) / 2
    if demands is not None and failures > demands:
        raise InputError(msg("there are more failures than demands. Check both."))
    if evidence.on_demand:
        _refuse_units_of_time()
    if prior != "lognormal" and (prior == "beta") != evidence.on_demand:
        raise InputError(msg("a gamma prior is for an exposure, and a beta prior for demands. Give the other."))
    lognormal, matched = None, None
    if prior_failures is not None or prior_exposure is not None:
        unused(flag("prior_failures"), median=median, mean=mean, error_factor=error_factor, sd=sd, demands=demands)
        if prior_failures is None or prior_exposure is None:
            names = [flag("prior_failures"), flag("prior_exposure")]
            raise InputError(msg("a gamma prior needs both of {names}. Give the other.", names=names))
        matched, prior_mean = (prior_failures, prior_exposure), prior_failures / prior_exposure
    else:
        lognormal = _Lognormal(*_log_moments(median, mean, error_factor, sd, evidence.on_demand), evidence)
        prior_mean = math.exp(lognormal.mu + lognormal.sigma**2 / 2)
        matched = _matched(prior_mean, math.expm1(lognormal.sigma**2), evidence.on_demand)
        if prior != "lognormal":
            lognormal = None
        elif evidence.on_demand:
            prior_mean *= lognormal.share_of_mean_kept
    if lognormal:
        found, (fewer, more) = lognormal.updated(tail), lognormal.tails()
    elif matched:
        found, (fewer, more) = evidence.conjugate(*matched, tail), evidence.conjugate_tails(*matched)
    else:
        raise InputError(msg("no beta law has so wide a spread. Give a smaller one, or use the lognormal prior."))
    jeffreys = evidence.conjugate(0.5, 0.5 * evidence.on_demand, tail)
    beside = evidence.conjugate(*matched, tail) if lognormal and matched else None

    def title(label: str) -> str:
        return label if evidence.on_demand else timed(label, -1)

    way = _TOLERANCE if lognormal else 0.0
    axis = msg("Probability") if evidence.on_demand else timed(msg("Failure rate"), -1)
    return answer(
        *_sentences(found, jeffreys, prior_mean, confidence, evidence.on_demand),
        warnings=[_conflict(fewer, more, failures), _cut_off(lognormal, matched is not None)],
        plot=(lambda: lognormal.plot(axis)) if lognormal else None,
        mean=(title(msg("Updated mean")), found.mean, way),
        low=(title(msg("Lower credible bound")), found.low, way),
        high=(title(msg("Upper credible bound")), found.high, way),
        prior_mean=(title(msg("Mean of the prior")), prior_mean),
        prior_sigma=lognormal and (msg("Sigma of the prior"), lognormal.sigma),
        matched_a=matched and (msg("Conjugate prior, a"), matched[0]),
        matched_b=matched and (msg("Conjugate prior, b"), matched[1]),
        matched_mean=beside and (title(msg("Matched conjugate prior: mean")), beside.mean),
        matched_low=beside and (title(msg("Matched conjugate prior: lower bound")), beside.low),
        matched_high=beside and (title(msg("Matched conjugate prior: upper bound")), beside.high),
        jeffreys_mean=(title(msg("Jeffreys prior: mean")), jeffreys.mean),
        jeffreys_low=(title(msg("Jeffreys prior: lower bound")), jeffreys.low),
        jeffreys_high=(title(msg("Jeffreys prior: upper bound")), jeffreys.high),
    )


def _refuse_units_of_time() -> None:
    names = [*filter(came_with_unit, ("median", "mean", "sd")), *["time_unit"] * (unit() != "h")]
    if names and unit() != "demands":
        text = msg(
            "{name} gives a unit, but with {demands} the handbook's value is a probability, which has none. For a rate,"
            " give {exposure} in place of the demands.",
            name=flag(names[0]), demands=flag("demands"), exposure=flag("exposure"),
        )  # fmt: skip
        raise InputError(text)


def _log_moments(
    median: float | None, mean: float | None, error_factor: float | None, sd: float | None, on_demand: bool
) -> tuple[float, float]:
    from outlast.laws import Lognormal

    one_of(median=median, mean=mean)
    one_of(error_factor=error_factor, sd=sd)
    if on_demand and (median or mean or 0) >= 1:
        raise InputError(msg("with demands, the handbook's value is a probability. Give one below 1."))
    given = {"median": median, "mean": mean, "error_factor": error_factor, "sd": sd}
    law = Lognormal(**{name: float(value) for name, value in given.items() if value is not None})
    return law.mu, law.sigma


def _matched(mean: float, squared_cv: float, on_demand: bool) -> tuple[float, float] | None:
    """The gamma or beta law with this mean and variance, if there is one."""
    if not on_demand:
        return 1 / squared_cv, 1 / (squared_cv * mean)
    a = (1 - mean) / squared_cv - mean
    return (a, a * (1 - mean) / mean) if a > 0 else None


def _sentences(found: _Summary, jeffreys: _Summary, prior_mean: float, confidence: float, on_demand: bool) -> list[str]:
    def rounded(x: float) -> float:
        return float(f"{x:.3g}")

    name = msg("probability of failure on demand") if on_demand else msg("failure rate")
    mean = rounded(found.mean)
    return [
        msg(
            "The updated {name} is {mean} on average ({level}% credible bounds: {low} to {high}).",
            name=name, mean=mean if on_demand else msg("{rate} 1/{unit}", rate=mean, unit=unit_name(unit())),
            level=100 * confidence, low=rounded(found.low), high=rounded(found.high),
        ),
        msg(
            "The handbook alone gives a mean of {prior}, and the plant's data alone {own} (with the Jeffreys prior).",
            prior=rounded(prior_mean), own=rounded(jeffreys.mean),
        ),
    ]  # fmt: skip


def _conflict(fewer: float, more: float, failures: int) -> str | None:
    if min(fewer, more) >= _CONFLICT:
        return None
    side = msg("{n} or fewer", n=failures) if fewer < more else msg("{n} or more", n=failures)
    return msg(
        "The plant's data contradict the handbook: by it, the chance of {side} failures is {chance:.2g}. The update is"
        " a compromise that may suit neither. Check that both are of the same equipment and modes, or use the Jeffreys"
        " figures.",
        side=side, chance=min(fewer, more),
    )  # fmt: skip


def _cut_off(prior: _Lognormal | None, has_beta: bool) -> str | None:
    if not prior or not prior.evidence.on_demand:
        return None
    above, kept = math.erfc(-prior.mu / prior.sigma / math.sqrt(2)) / 2, prior.share_of_mean_kept
    if above < _MOST_CUT and kept > _MEAN_KEPT:
        return None
    remedy = msg("Try --prior beta.") if has_beta else msg("Check its spread: no beta law is so wide.")
    return msg(
        "Of the lognormal prior, {share:.2g}% lies above a probability of 1 and is cut off. The handbook's mean is"
        " given for the rest. {remedy}",
        share=100 * above, remedy=remedy,
    )  # fmt: skip
