"""`fit --covariates` on records that have been read."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import InputError, NoAnswerError, at, suggest
from outlast._base.labels import loose_key
from outlast._base.messages import msg
from outlast._base.results import NUMERICAL, Figures
from outlast.laws.catalogue import law_named
from outlast.lifedata.autodiff import log
from outlast.lifedata.factors import Category
from outlast.lifedata.model_selection import MANY_FAILURES, Plan
from outlast.lifedata.records import Records
from outlast.lifedata.regression import cautions
from outlast.lifedata.regression.accelerated_failure_time import LogLives
from outlast.lifedata.regression.common_shape import common_shape_tests
from outlast.lifedata.regression.cox import Ties, cox_maximum
from outlast.lifedata.regression.design import INTERCEPT, Design, Term, design_of
from outlast.lifedata.regression.effects import Estimator, ratio, ratio_bounds
from outlast.lifedata.regression.log_laws import EXTREME, LOG_LAWS
from outlast.lifedata.regression.maximum import Maximum
from outlast.lifedata.regression.prediction import TOLERANCE, add_predictions, levels_of_use
from outlast.lifedata.regression.results import (
    Covariate,
    CoxRegression,
    Ends,
    Inference,
    LawTried,
    LifeRegression,
    Regression,
)
from outlast.lifedata.sides import check_sides
from outlast.lifedata.supported import PLAIN_RECORDS, not_together, refuse_unsupported

SUPPORTED_PLAN = frozenset({"laws", "fixed", "bounds", "confidence", "sides"})
_FLAG = "--covariates"
_MOST_PROFILED = 40
"""Coefficients. The cost of all their likelihood-ratio bounds grows as the cube of their number, or faster."""


def regress(
    records: Records,
    plan: Plan,
    *,
    references: Mapping[str, str | None],
    ties: Ties = "efron",
    use: Any = None,
    times: Sequence[float] = (),
    percents: Sequence[float] = (),
) -> Regression:
    """The records' factors are the covariates. If one model has no answer, the other still stands."""
    refuse_unsupported(records, PLAIN_RECORDS | {"factors"}, _FLAG)
    refuse_unsupported(plan, SUPPORTED_PLAN, _FLAG)
    check_sides(plan.confidence, plan.sides)
    laws = _laws(plan)
    if INTERCEPT in records.factors:
        raise InputError(msg('"{name}" is the name of the constant. Rename the column.', name=INTERCEPT), _FLAG)
    with at(records.source):
        if not records.failures:
            raise NoAnswerError(
                msg("nothing failed, so no effect can be estimated. Without --covariates, fit gives a lower bound.")
            )
        design = design_of(records, list(records.factors.values()), _references(records, references))
    method = _inference(records, design, plan)
    levels, figures = levels_of_use(records, design, use), Figures()
    figures.warn(*records.warnings)
    with figures.attempt("regression"):
        lives = LogLives(records, design)
        law, found, tried = _chosen(lives, laws, plan)
        estimator = Estimator(found, method, plan.confidence, plan.sides)
        figures.add(NUMERICAL, TOLERANCE, regression=_life_regression(lives, law, estimator, tried, plan))
    with figures.attempt("cox"):
        figures.add(NUMERICAL, TOLERANCE, cox=_cox_regression(records, design, ties, method, plan))
    life, cox = figures.values["regression"], figures.values["cox"]
    if not life and not cox:
        reason = figures.warnings[len(records.warnings)].values["reason"]  # type: ignore[attr-defined]
        raise NoAnswerError(reason, records.source)
    figures.methods["bounds"] = msg("Wald") if method == "wald" else msg("likelihood-ratio")
    figures.warn(*cautions.on_infinite(records, design, life, cox), *cautions.on_the_design(records, design))
    if life:
        figures.warn(*cautions.on_the_shape(life, design), *cautions.on_the_law(life))
        with figures.attempt("parameters"):
            add_predictions(figures, law, lives, estimator, levels, times, percents)
            figures.warn(*cautions.on_extrapolation(records, design, levels, times))
            figures.warn(*cautions.on_short_records(records, design, levels, figures.values["_law"]))
    if cox:
        figures.warn(*cautions.on_proportionality(cox))
    return Regression(
        covariates=tuple(map(_covariate, design.terms)), units=records.units, failures=records.failures,
        time_unit=records.time_unit, confidence=plan.confidence, sides=plan.sides, use=levels.levels,
        _records=records, **figures.fields(),
    )  # fmt: skip


def _covariate(term: Term) -> Covariate:
    if isinstance(term.factor, Category):
        return Covariate(term.name, term.factor.levels, term.factor.levels[term.reference or 0])
    return Covariate(term.name, None, None)


def _references(records: Records, given: Mapping[str, str | None]) -> dict[str, str]:
    names = {loose_key(name): name for name in records.factors}
    for name in given:
        if loose_key(name) not in names:
            remedy = suggest(name, records.factors)
            raise InputError(msg('"{name}" is not a covariate. {remedy}', name=name, remedy=remedy), "--category")
    return {names[loose_key(name)]: level for name, level in given.items() if level is not None}


def _laws(plan: Plan) -> list[str]:
    if plan.fixed.keys() - {"shape"}:
        raise not_together(_FLAG, "--fix")
    named = list(LOG_LAWS) if list(plan.laws) == ["all"] else [law_named(name).name for name in plan.laws]
    if odd := next((name for name in named if name not in LOG_LAWS), None):
        remedy = msg("Use one of: {names}.", names=list(LOG_LAWS))
        raise InputError(msg("{flag} does not take the {law} law. {remedy}", flag=_FLAG, law=odd, remedy=remedy))
    if "shape" not in plan.fixed:
        return list(dict.fromkeys(named)) or ["weibull", "lognormal"]
    if set(named) - {"weibull"} or not plan.fixed["shape"] > 0:
        raise InputError(
            msg("with --covariates, a known shape is a Weibull law's, and above 0. Check --shape and --laws.")
        )
    return ["weibull"]


def _inference(records: Records, design: Design, plan: Plan) -> Inference:
    if plan.bounds == "auto":
        return "wald" if records.failures >= MANY_FAILURES or design.size > _MOST_PROFILED else "likelihood-ratio"
    if plan.bounds == "wald" or plan.bounds == "likelihood-ratio":
        return plan.bounds
    raise not_together(_FLAG, f"--bounds {plan.bounds}")


def _known_shape(law: str, plan: Plan) -> float | None:
    return 1.0 if law == "exponential" else plan.fixed.get("shape")


def _aicc(lives: LogLives, found: Maximum, shape: float | None) -> float:
    k, units = lives.design.size + 1 + (shape is None), lives.records.units
    return 2 * k * units / (units - k - 1) - 2 * found.loglik if units > k + 1 else math.inf


def _chosen(lives: LogLives, laws: Sequence[str], plan: Plan) -> tuple[str, Maximum, tuple[LawTried, ...]]:
    """The best of the laws that were named. If none was, it is the Weibull, as in other programs' regressions."""
    maxima, tried, refused = {}, [], []
    for law in laws:
        try:
            maxima[law] = found = lives.maximum(law, shape := _known_shape(law, plan))
            tried.append(LawTried(law, found.loglik, _aicc(lives, found, shape)))
        except NoAnswerError as error:
            refused.append(LawTried(law, None, None, error.message))
    if not tried or (not plan.laws and "weibull" not in maxima):
        raise NoAnswerError(refused[0].reason or "")
    tried.sort(key=lambda one: round(one.aicc or 0.0, 7))
    law = tried[0].law if plan.laws else "weibull"
    return law, maxima[law], (*tried, *refused)


def _life_regression(
    lives: LogLives, law: str, estimator: Estimator, tried: tuple[LawTried, ...], plan: Plan
) -> LifeRegression:
    design, over, known = lives.design, lives.shape_form, _known_shape(law, plan)
    slopes = dict(zip(design.names, lives.slope_forms, strict=True))
    own = estimator.coefficients({INTERCEPT: lives.location_form(np.zeros(design.size))} | slopes, over)
    tests = estimator.tests(
        design, lives.slope_forms, over, lambda smaller: LogLives(lives.records, smaller).maximum(law, known).loglik
    )
    shape, pace = known or estimator.value(over), estimator.figure(over)
    shape_bounds = None if known or law == "lognormal" else ratio_bounds(estimator.bounds_of(lambda x: log(pace(x))))
    sigma_bounds = None if known else ratio_bounds(estimator.bounds_of(lambda x: -log(pace(x))))
    hazards = {name: -form for name, form in slopes.items()} if LOG_LAWS[law] is EXTREME else None

    def hazard_bounds(name: str, form: Floats) -> Ends | None:
        return ratio_bounds(estimator.bounds(form, None, -own["coefficients"][name]))

    return LifeRegression(
        **own, **tests, law=law, loglik=estimator.found.loglik, aicc=_aicc(lives, estimator.found, known), laws=tried,
        shape=None if law == "lognormal" else shape, shape_bounds=shape_bounds,
        sigma=1 / shape, sigma_bounds=sigma_bounds,
        life_ratios={name: ratio(own["coefficients"][name]) for name in slopes},
        life_ratio_bounds={name: ratio_bounds(own["bounds"][name]) for name in slopes},
        hazard_ratios=hazards and {name: ratio(-shape * own["coefficients"][name]) for name in hazards},
        hazard_ratio_bounds=hazards and {name: hazard_bounds(name, form) for name, form in hazards.items()},
        common_shape=common_shape_tests(lives, LOG_LAWS[law], estimator.found),
    )  # fmt: skip


def _cox_regression(records: Records, design: Design, ties: Ties, method: Inference, plan: Plan) -> CoxRegression:
    sets, found = cox_maximum(records, design, ties)

    def loglik(smaller: Design) -> float:
        return cox_maximum(records, smaller, ties)[1].loglik if smaller.size else sets.loglik_null

    proportionality = sets.proportionality(found, design)
    estimator = Estimator(found, method, plan.confidence, plan.sides)
    own = estimator.coefficients(dict(zip(design.names, design.slopes, strict=True)))
    return CoxRegression(
        **own, **estimator.tests(design, design.slopes, None, loglik), ties=ties, loglik=found.loglik,
        hazard_ratios={name: ratio(value) for name, value in own["coefficients"].items()},
        hazard_ratio_bounds={name: ratio_bounds(ends) for name, ends in own["bounds"].items()},
        proportionality=proportionality,
    )  # fmt: skip
