"""What may make a regression mislead, as warnings."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from outlast._base.messages import msg, some
from outlast._base.units import quantity
from outlast.laws.catalogue import law_title
from outlast.lifedata.factors import Category, Measure
from outlast.lifedata.model_selection import CLOSE_AICC
from outlast.lifedata.records import Records
from outlast.lifedata.regression.design import INTERCEPT, Design
from outlast.lifedata.regression.prediction import Use
from outlast.lifedata.regression.results import CoxRegression, Effects, LifeRegression

_FAILURES_PER_COEFFICIENT = 10
_INFLATED = 10.0
"""The usual limit on the factor by which the other covariates raise the variance of a coefficient."""
PLAINLY = 0.01
"""The level, shared among the terms, at which hazards are said not to be proportional."""


def on_the_design(records: Records, design: Design) -> Iterator[str]:
    if records.failures < _FAILURES_PER_COEFFICIENT * design.size:
        yield msg(
            "Only {failures} {failures:failure|failures} for {n} {n:coefficient|coefficients}. With"
            " under ten for each, effects tend to come out too large, and their bounds and p-values are only a guide.",
            failures=records.failures, n=design.size,
        )  # fmt: skip
    covariance = design.covariance
    if records.units != len(records.count):
        covariance = np.atleast_2d(np.cov(design.centred, aweights=records.count, bias=True))
    precision, inflated = np.linalg.inv(covariance), []
    for term in design.terms:
        own = np.ix_(term.columns, term.columns)
        if np.linalg.eigvals(covariance[own] @ precision[own]).real.max() > _INFLATED:
            inflated.append(term.name)
    if inflated:
        yield msg(
            "Nearly collinear with the other covariates: {names}. Their separate effects are poorly known, and a term"
            " may fail its test only because another stands in for it.",
            names=some(inflated, 8),
        )


def on_infinite(records: Records, design: Design, models: Sequence[Effects | None]) -> Iterator[str]:
    names = [
        name
        for model in filter(None, models)
        for name, value in model.coefficients.items()
        if not math.isfinite(value) and name != INTERCEPT
    ]
    if not names:
        return
    yield msg(
        "No finite estimate (monotone likelihood): {names}. The records show at most the direction of such an effect,"
        " and not its size. The other coefficients and the tests of terms still stand.",
        names=some(list(dict.fromkeys(names)), 8),
    )
    spared = [
        f"{term.name}={term.factor.levels[code]}"
        for term in design.terms
        if isinstance(term.factor, Category)
        for code in np.flatnonzero(np.bincount(term.factor.codes, records.failure_count) == 0)
    ]
    if spared:
        yield msg("Nothing failed at {names}. Join such a level to another, or test for longer.", names=some(spared, 8))


def on_the_law(model: LifeRegression) -> Iterator[str]:
    best = model.laws[0]
    if best.aicc is not None and best.aicc < model.aicc - CLOSE_AICC:
        yield msg(
            "The {other} law fits clearly better than the {law} law: its AICc is lower by {gap:.3g}. Give --laws {name}"
            " for its coefficients and lives.",
            other=law_title(best.law), law=law_title(model.law), gap=model.aicc - best.aicc, name=best.law,
        )  # fmt: skip


def drifting(cox: CoxRegression) -> list[str]:
    """The terms whose hazards are plainly not proportional."""
    tests = cox.proportionality
    return [name for name, test in tests.items() if test.p_value < PLAINLY / len(tests)]


def on_proportionality(cox: CoxRegression) -> Iterator[str]:
    for name in drifting(cox):
        yield msg(
            'The hazards are not proportional in "{name}" (p = {p:.1g}): its effect changes with age. Its hazard ratio'
            " is only an average, and one Weibull shape does not suit all its levels. Compare them with --by.",
            name=name, p=max(cox.proportionality[name].p_value, 1e-300),
        )  # fmt: skip


def on_extrapolation(records: Records, design: Design, use: Use, times: Sequence[float]) -> Iterator[str]:
    outside, failed = False, np.flatnonzero(records.failed)
    for factor in (term.factor for term in design.terms):
        if isinstance(factor, Measure):
            level, seen = float(use.levels[factor.name]), factor.values[failed]
            if not seen.min() <= level <= seen.max():
                outside = True
                yield msg(
                    "Nothing was seen to fail with {name} at {use}. The prediction extrapolates, and holds only if the"
                    " mechanism of failure stays the same.",
                    name=factor.name, use=level,
                )  # fmt: skip
    if use.given and not outside:
        point = design.white_at(use.values)
        if point @ point > (1 + 1e-6) * np.einsum("ij,ij->j", design.white, design.white).max():
            yield msg(
                "No unit had these levels together, or any as far from the rest. The prediction extrapolates, and holds"
                " only if the effects do not depend on one another."
            )
    if times and max(times) > records.longest:
        yield msg(
            "No unit was watched beyond {time}. Later reliabilities extrapolate, and rest on the choice of law.",
            time=quantity(records.longest, records.time_unit),
        )
