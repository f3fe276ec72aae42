"""The method of moments, for complete samples, and rank regression on probability paper."""

import math
from collections.abc import Callable
from typing import Any, Literal, TypeAlias

import numpy as np
import scipy

from outlast import laws
from outlast._base.arrays import Floats
from outlast._base.errors import InputError, NoAnswerError
from outlast._base.messages import msg
from outlast.laws import traits
from outlast.laws.catalogue import law_title
from outlast.lifedata.estimation import Estimate, Fixed, check_spread, likelihood_of
from outlast.lifedata.families import Family
from outlast.lifedata.likelihood import Likelihood
from outlast.lifedata.newton import Optimum, maximize
from outlast.lifedata.nonparametric import plotting_positions
from outlast.lifedata.probability_paper import abscissa, ordinate
from outlast.lifedata.records import Records
from outlast.lifedata.sample import Sample

Regress: TypeAlias = Literal["time", "probability"]
"""Which of the two is regressed on the other: X on Y, or Y on X."""

_MATCHED = 1e-7
"""A relative miss of the moments that is the search's own error."""
_ILL_CONDITIONED = 1e7
"""Least squares squares this, and so would leave no digits: the search has run to an edge."""
_FROM_MOMENTS: dict[str, Callable[[float, float], laws.Law]] = {
    "exponential": lambda mean, _: laws.Exponential(mean),
    "rayleigh": lambda mean, _: laws.Rayleigh(mean * math.sqrt(2 / math.pi)),
    "normal": laws.Normal,
    "lognormal": lambda mean, sd: laws.Lognormal(mean=mean, sd=sd),
    "gamma": lambda mean, sd: laws.Gamma((mean / sd) ** 2, mean / sd / sd),
    "dn": lambda mean, sd: laws.DN(mean, sd / mean),
    "loglogistic": lambda mean, sd: laws.Loglogistic(mean, 2 + mean / sd),  # only a start with a finite variance
}


def mean_and_sd(records: Records) -> tuple[float, float]:
    """Of a complete sample, with the divisor n - 1."""
    mean = records.exposure / records.units
    ratios = records.lower / (mean or 1.0) - 1
    return mean, mean * math.sqrt(records.count @ (ratios * ratios) / max(records.units - 1, 1))


def by_moments(family: Family, sample: Sample, fixed: Fixed) -> Estimate:
    records = sample.records
    if not records.complete:
        raise NoAnswerError(msg("the method of moments needs the time of every unit's failure. Use --method mle."))
    check_spread(family, records, fixed)
    likelihood, (mean, sd) = likelihood_of(family, sample, fixed), mean_and_sd(records)
    start = next(family.starts(sample))
    if family.name in _FROM_MOMENTS:
        given = _FROM_MOMENTS[family.name](mean, sd or mean).parameters
        start = [parameter.coordinate(given[parameter.name], sample.unit) for parameter in family.parameters]
    # One free parameter matches the mean, unless the mean itself is what was fixed.
    matched = slice(1, 2) if "mean" in fixed else slice(len(likelihood.free))

    def misses(law: laws.Law) -> Floats:
        return np.asarray(np.log(np.divide([law.mean, law.sd], [mean, sd])[matched]))

    estimate, miss = _least_squares(likelihood, np.array(start)[likelihood.free], misses)
    if not miss < _MATCHED:
        raise NoAnswerError(
            msg("no {law} law has the sample's mean and scatter. Use another law.", law=law_title(family.name))
        )
    return estimate


def by_ranks(family: Family, sample: Sample, fixed: Fixed, regress: Regress = "time") -> Estimate:
    """Least squares in the direction of time or of probability, on the scales of the law's paper."""
    check_spread(family, sample.records, fixed)
    likelihood = likelihood_of(family, sample, fixed)
    times, log_reliability = plotting_positions(sample.records)
    entry, name = sample.records.first_entry, family.name
    if len(np.unique(times)) < len(likelihood.free):
        raise NoAnswerError(msg("there are too few distinct failure times to draw a line through. Use --method mle."))

    def misses(law: laws.Law) -> Floats:
        at_entry = law.log_reliability(entry) if entry else 0
        if regress == "probability":
            return ordinate(name, law.log_reliability(times) - at_entry) - ordinate(name, log_reliability)
        lives = traits.life_at(law, log_reliability + at_entry)
        return abscissa(name, lives / sample.unit) - abscissa(name, times / sample.unit)

    start = np.array(next(family.starts(sample)))[likelihood.free]
    optimum = maximize(likelihood.quick, start)
    estimate, miss = _least_squares(likelihood, optimum.x if optimum.is_maximum else start, misses)
    if math.isnan(miss):
        raise NoAnswerError(
            msg("no {law} law lies closest to the points. Use another law.", law=law_title(family.name))
        )
    return estimate


def correlation(estimate: Estimate) -> float | None:
    """Between the failures and the law's lives at their ranks. For a straight law, that of the points on its paper."""
    likelihood = estimate.likelihood
    sample, law, name = likelihood.sample, likelihood.law(estimate.optimum.x), likelihood.family.name
    (times, log_reliability), entry = plotting_positions(sample.records), sample.records.first_entry
    lives = traits.life_at(law, log_reliability + (law.log_reliability(entry) if entry else 0))
    if len(np.unique(times)) < 2:
        return None
    with np.errstate(all="ignore"):
        return float(np.corrcoef(abscissa(name, times / sample.unit), abscissa(name, lives / sample.unit))[0, 1])


def _least_squares(likelihood: Likelihood, x: Floats, misses: Callable[[laws.Law], Floats]) -> tuple[Estimate, float]:
    """The estimate and its largest miss, which is NaN if the search does not settle."""
    with np.errstate(all="ignore"):
        first = misses(likelihood.law(x))

        def residuals(step: Floats) -> Floats:
            try:
                return np.nan_to_num(misses(likelihood.law(x + step)), nan=1e6, posinf=1e6, neginf=-1e6)
            except InputError:
                return np.full(len(first), 1e6)

        miss = float(abs(first).max(initial=0))
        if len(x) and not miss < 1e-13:
            tight: dict[str, Any] = dict.fromkeys(("xtol", "ftol", "gtol"), 1e-15)
            # SciPy's first step is no longer than a start that is not 0, so one within rounding of 0 would never move.
            found = scipy.optimize.least_squares(residuals, 0 * x, "3-point", x_scale="jac", max_nfev=100, **tight)
            settled = found.success and np.linalg.cond(found.jac) < _ILL_CONDITIONED and abs(found.fun).max() < 1e6
            x, miss = x + found.x, float(abs(found.fun).max()) if settled else math.nan
        return Estimate(likelihood, Optimum(x, float(likelihood(x)), np.eye(len(x)), False)), miss
