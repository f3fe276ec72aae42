"""What may make a regression mislead, as warnings."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from outlast._base.messages import msg, some
from outlast._base.units import quantity
from outlast.laws import Law
from outlast.laws.catalogue import law_title
from outlast.lifedata.factors import Category, Measure
from outlast.lifedata.model_selection import CLOSE_AICC, on_an_unseen_tail
from outlast.lifedata.records import Records
from outlast.lifedata.regression.design import INTERCEPT, Design
from outlast.lifedata.regression.prediction import Use
from outlast.lifedata.regression.results import CoxRegression, Effects, LifeRegression
from outlast.lifedata.significance import ChiSquareTest

_FAILURES_PER_COEFFICIENT = 10
_INFLATED = 10.0
"""The usual limit on the factor by which the other covariates raise the variance of a coefficient."""
PLAINLY = 0.01
"""The level, shared among the terms, at which shapes are said to differ, or hazards not to be proportional."""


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


def _infinite(model: Effects | None) -> list[str]:
    coefficients = model.coefficients if model else {}
    return [name for name, value in coefficients.items() if not math.isfinite(value) and name != INTERCEPT]


def on_infinite(
    records: Records, design: Design, life: LifeRegression | None, cox: CoxRegression | None
) -> Iterator[str]:
    names = _infinite(life)
    of_cox = [name for name in _infinite(cox) if name not in names]
    if not names and not of_cox:
        return
    if names:
        yield msg(
            "No finite estimate (monotone likelihood): {names}. The records bound such an effect on one side at most."
            " The other coefficients and the tests of terms still stand.",
            names=some(names, 8),
        )
    if of_cox:
        yield msg(
            "Cox's model has no finite estimate (monotone likelihood): {names}. It sees only the order of the failures,"
            " which bounds such an effect on one side at most.",
            names=some(of_cox, 8),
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


def plainly_failed(tests: Mapping[str, ChiSquareTest]) -> list[str]:
    """The terms that plainly fail a test of a model's assumption."""
    return [name for name, test in tests.items() if test.p_value < PLAINLY / len(tests)]


def on_the_shape(life: LifeRegression, design: Design) -> Iterator[str]:
    failed = plainly_failed(life.common_shape)
    for term in (term for term in design.terms if term.name in failed):
        told = {"name": term.name, "p": max(life.common_shape[term.name].p_value, 1e-300)}
        misfit = (
            msg('One sigma does not suit all the levels of "{name}" (p = {p:.1g}).', **told)
            if life.shape is None
            else msg('One shape does not suit all the levels of "{name}" (p = {p:.1g}).', **told)
        )
        remedy = (
            msg("Fit each level by itself with --by.")
            if isinstance(term.factor, Category)
            else msg("Its effect may also be curved. Fit a narrower range of it, or each level by itself with --by.")
        )
        yield msg(
            "{misfit} Its life ratio changes with age, and the lives and reliabilities here may be far off. {remedy}",
            misfit=misfit, remedy=remedy,
        )  # fmt: skip


def on_proportionality(cox: CoxRegression) -> Iterator[str]:
    for name in plainly_failed(cox.proportionality):
        yield msg(
            'The hazards are not proportional in "{name}" (p = {p:.1g}), so its hazard ratio in Cox\'s model is only an'
            " average over the ages.",
            name=name, p=max(cox.proportionality[name].p_value, 1e-300),
        )  # fmt: skip


def on_short_records(records: Records, design: Design, use: Use, law: Law) -> Iterator[str]:
    """The `law` is that at the levels of use. A level of a category is known only as far as its own units were seen."""
    longest = records.longest
    for factor in (term.factor for term in design.terms):
        if isinstance(factor, Category):
            own = factor.codes == factor.levels.index(str(use.levels[factor.name]))
            longest = min(longest, float(np.where(records.failed, records.upper, records.lower)[own].max()))
    for text in on_an_unseen_tail(law, longest, records.time_unit):
        yield msg("{place}: {message}", place=msg("At {levels}", levels=levels_in_words(use.levels)), message=text)


def levels_in_words(levels: Mapping[str, float | str]) -> str:
    return msg("{names}", names=[msg("{key} {value}", key=name, value=level) for name, level in levels.items()])


def on_extrapolation(records: Records, design: Design, use: Use, times: Sequence[float]) -> Iterator[str]:
    outside, failed = False, np.flatnonzero(records.failed)
    for factor in (term.factor for term in design.terms):
        if isinstance(factor, Measure):
            level, seen = float(use.levels[factor.name]), factor.values.take(failed, mode="clip")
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
