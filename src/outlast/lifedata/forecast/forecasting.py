"""`forecast` on records that have been read.

A unit of age a fails within h with the chance 1 - R(a + h) / R(a). The number of failures is the sum of these trials.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from outlast._base.arrays import Bools
from outlast._base.errors import InputError, NoAnswerError
from outlast._base.messages import msg
from outlast._base.requirements import TIE
from outlast._base.results import NUMERICAL, Figures
from outlast._base.units import quantity
from outlast.laws import Law
from outlast.laws.catalogue import law_title
from outlast.lifedata.estimation import Estimate
from outlast.lifedata.families import FAMILIES
from outlast.lifedata.fitted import Fit, credible_bounder_of, estimate_of
from outlast.lifedata.fitting import Fitting, fit_records
from outlast.lifedata.forecast import cautions
from outlast.lifedata.forecast.counts import Mixture, Totals
from outlast.lifedata.forecast.predictive import (
    Predictive,
    flat_posterior,
    has_late_entry_prior,
    is_taken_as_normal,
    refuse_contradiction,
    rests_on_the_cut,
)
from outlast.lifedata.forecast.remaining_life import mean_remaining_lives
from outlast.lifedata.forecast.results import FailureCount, Forecast, LawForecast, Period, UnitForecasts
from outlast.lifedata.forecast.survivors import Survivors, of_law
from outlast.lifedata.model_selection import CLOSE_AICC, Plan
from outlast.lifedata.records import Records
from outlast.lifedata.supported import PLAIN_RECORDS, refuse_unsupported

_BINS, _FEW_BINS, _MANY_BINS = 40, 12, 500
"""Ages are condensed to so many: for the posterior, for its periods, and for one law's renewals and periods."""
_TOLERANCE, _MIXED_TOLERANCE = 1e-8, 1e-5
_RENEWAL_TOLERANCE, _MIXED_RENEWAL_TOLERANCE = 1e-4, 3e-3
_LATE_ENTRY_TOLERANCE, _LATE_RENEWAL_TOLERANCE = 3e-3, 2e-2
_ENOUGH = 0.5, 0.8, 0.9, 0.95, 0.99
_MOST_PERIODS, _MOST_WHOLE_PERIODS, _USUAL_PERIODS = 120, 24, 10


def forecast_records(
    records: Records, plan: Plan, ahead: float, *, limit: float | None, step: float | None, renewals: bool
) -> Forecast:
    refuse_unsupported(records, PLAIN_RECORDS | {"removed", "ids", "notes"}, "forecast")
    ends = _period_ends(ahead, step, records.time_unit)
    running = _in_service(records, limit)
    fitting = fit_records(records, plan, law_only=True)
    best, figures = fitting.fits[0], Figures()
    figures.warn(*records.warnings, *best.warnings)
    ages, of_row = np.unique(records.lower[running], return_inverse=True)
    survivors = Survivors(ages, np.bincount(of_row, records.count[running]).astype(float), ahead, limit or math.inf)
    many, few = survivors.condensed(_MANY_BINS), survivors.condensed(_BINS)
    steps = few.renewal_steps(best.life, _RENEWAL_TOLERANCE) if renewals else None

    fitted = _by_law(best.life, many if renewals else survivors, steps)
    count = _summary(fitted, plan.confidence)
    figures.add(
        NUMERICAL, _RENEWAL_TOLERANCE if renewals else _TOLERANCE, expected=count.expected, low=count.low,
        high=count.high, sd=count.sd, p_none=count.p_none,
    )  # fmt: skip
    predictive = None
    with figures.attempt("predictive"):
        predictive = _first_predictive(figures, plan, fitting, few, renewals)
    planned: FailureCount = figures.values["predictive"] or count
    laws = tuple(_laws(fitting, many, steps, count.expected))

    figures.warn(*cautions.beyond_the_records(records, many, best.life))
    figures.warn(*cautions.rival_laws(laws, planned.low, planned.high))
    if not renewals:
        figures.warn(*cautions.repeat_failures(few, best.life))
    risks = survivors.risks(of_law(best.life))[0]
    per_unit = risks
    if renewals:
        per_unit = risks + np.interp(ages, many.ages, many.more_than(of_law(best.life), steps)[1:, 0].sum(axis=0))
    rows, counts = np.flatnonzero(running), records.count[running]
    units = UnitForecasts(
        records.source, rows + 1 if records.lines is None else np.asarray(records.lines)[rows],
        None if records.ids is None else np.asarray(records.ids, object)[rows].tolist(), ages[of_row], counts,
        risks[of_row], counts * per_unit[of_row], mean_remaining_lives(best.life, ages)[of_row],
    )  # fmt: skip
    periods = list(_periods(best.life, many, steps, predictive, ends[:-1], plan.confidence))
    earlier = periods[-1].cumulative if periods else 0.0
    periods.append(Period(ahead, max(count.expected - earlier, 0.0), count.expected, planned.low, planned.high))
    return Forecast(
        law=best.law, parameters=best.parameters, ahead=ahead, limit=limit, renewals=renewals,
        time_unit=records.time_unit, confidence=plan.confidence, failures=records.failures,
        in_service=int(counts.sum()), removed=records.units - records.failures - int(counts.sum()),
        past_limit=int(survivors.units @ (survivors.spans == 0)), periods=tuple(periods), laws=laws,
        assumptions=tuple(_assumptions(records, plan, renewals, predictive)), units=units,
        fit=fitting, **figures.fields(),
    )  # fmt: skip


def _period_ends(ahead: float, step: float | None, unit: str | None) -> list[float]:
    """Without a step: whole days, weeks, months or years if there are few, and otherwise tenths."""
    if step is None:
        whole = unit in ("d", "wk", "mo", "yr", None) and abs(ahead - round(ahead)) <= TIE * ahead
        step = 1.0 if whole and ahead <= _MOST_WHOLE_PERIODS + 0.5 else ahead / _USUAL_PERIODS
    if (number := math.ceil(ahead / step * (1 - 1e-9))) > _MOST_PERIODS:
        text = msg("it makes {n} periods, and {most} is the most. Give a longer one.", n=number, most=_MOST_PERIODS)
        raise InputError(text, "--step")
    return [*(step * i for i in range(1, number)), ahead]


def _in_service(records: Records, limit: float | None) -> Bools:
    running = ~records.failed if records.removed is None else ~records.failed & ~records.removed
    if records.failed.all():
        text = msg("every unit has failed, so none is left to forecast. Add those in service as suspended rows.")
        raise NoAnswerError(text, records.source)
    if not running.any():
        text = msg(
            "every unit has failed or was removed, so none is left to forecast. If the suspended units are still in"
            " service, give --all-in-service."
        )
        raise NoAnswerError(text, records.source)
    if limit and (youngest := float(records.lower[running].min())) >= limit:
        text = msg(
            "every unit is past that age: the youngest is at {age}. Give the age at which failures stop counting.",
            age=quantity(youngest, records.time_unit),
        )
        raise NoAnswerError(text, "--limit")
    return running


def _by_law(law: Law, survivors: Survivors, steps: int | None) -> Mixture:
    return Mixture.of_one(Totals.of(survivors.more_than(of_law(law), steps), survivors.units))


def _bounds(failures: Mixture, confidence: float) -> tuple[int, int]:
    return failures.quantile((1 - confidence) / 2), failures.quantile((1 + confidence) / 2)


def _summary(failures: Mixture, confidence: float) -> FailureCount:
    enough = {level: failures.quantile(level) for level in _ENOUGH}
    return FailureCount(
        failures.mean, *_bounds(failures, confidence), math.sqrt(failures.variance), failures.p_none, enough
    )


def _is_plausible(fit: Fit, best: Fit) -> bool:
    return fit is best or fit.aicc < best.aicc + CLOSE_AICC or fit.aicc == math.inf


def _first_predictive(
    figures: Figures, plan: Plan, fitting: Fitting, survivors: Survivors, renewals: bool
) -> Predictive:
    """By the best law; or if that has none, as DN often has not, by the next that fits about as well."""
    best, *others = fitting.fits
    try:
        return _add_predictive(figures, plan, best, best, survivors, renewals)
    except NoAnswerError as error:
        for fit in (fit for fit in others if _is_plausible(fit, best) and len(fit.parameters) >= len(best.parameters)):
            with suppress(NoAnswerError):
                found = _add_predictive(figures, plan, fit, best, survivors, renewals)
                figures.warn(
                    msg(
                        "The interval with the fit's error is by the {other} law, which fits about as well. The {law}"
                        " law has none: {reason}",
                        other=law_title(fit.law), law=law_title(best.law), reason=error.message,
                    )
                )  # fmt: skip
                return found
        raise


def _likeliest(plan: Plan, fit: Fit) -> Estimate:
    """The posterior is the likelihood's, whichever way the law was estimated."""
    estimate = estimate_of(fit)
    if plan.method == "mle":
        return estimate
    return Plan(laws=[fit.law], fixed=plan.fixed).estimate(FAMILIES[fit.law], estimate.likelihood.sample)


def _add_predictive(
    figures: Figures, plan: Plan, fit: Fit, best: Fit, survivors: Survivors, renewals: bool
) -> Predictive:
    estimate, bounder = _likeliest(plan, fit), credible_bounder_of(fit)
    posterior = bounder.posterior.thinned() if bounder else flat_posterior(estimate)
    steps = survivors.renewal_steps(fit.life, _MIXED_RENEWAL_TOLERANCE) if renewals else None
    predictive, level = Predictive(estimate.likelihood, posterior, steps), (1 + plan.confidence) / 2
    is_late = has_late_entry_prior(estimate.likelihood) and not bounder
    if is_late and renewals:
        predictive = predictive.without_runaway_renewals(survivors)
    failures = predictive.failures(survivors)
    if posterior.improper:
        predictive = predictive.cut_off()
        failures, whole = predictive.failures(survivors), failures
        if rests_on_the_cut(failures, whole, level):
            raise NoAnswerError(
                msg(
                    "the records do not bound the shape of this law, so its posterior is improper, and the forecast"
                    " would rest on the prior alone. Give --shape or --shape-prior, or another law with --laws."
                )
            )
    likeliest = _likeliest(plan, best)
    fitted = _by_law(likeliest.likelihood.law(likeliest.optimum.x), survivors, steps)
    refuse_contradiction(failures, fitted)
    if plan.method != "mle":
        figures.warn(
            msg(
                "--method {method} sets only the fitted law. The interval to plan on always comes from the likelihood,"
                " whose best law expects {expected}. The gap between the two laws is one of method, and is not the"
                " fit's error.",
                method=plan.method, expected=float(f"{fitted.mean:.3g}"),
            )
        )  # fmt: skip
    if posterior.improper:
        figures.warn(
            msg(
                "The records do not bound the shape of this law, so its posterior is improper. It is cut off at a"
                " factor of 30 from the estimate; a much wider cut gives about the same forecast."
            )
        )
    elif not bounder and predictive.rests_on_the_prior(failures, level):
        figures.warn(
            msg(
                "The failures say little of the shape, so the interval with the fit's error rests much on the flat"
                " prior. Give what is known of the shape with --shape-prior."
            )
        )
    tolerance = _MIXED_RENEWAL_TOLERANCE if renewals else _MIXED_TOLERANCE
    if is_late:
        tolerance = _LATE_RENEWAL_TOLERANCE if renewals else _LATE_ENTRY_TOLERANCE
    label = NUMERICAL if posterior.inner is not None or not len(posterior.mode) else msg("quasi-Monte Carlo")
    label = msg("normal-posterior") if is_taken_as_normal(estimate) and not bounder else label
    share = failures.variance_between / failures.variance if failures.variance else 0.0
    figures.add(label, tolerance, predictive=_summary(failures, plan.confidence), fit_share=share)
    figures.values["predictive_law"] = fit.law
    return predictive


def _laws(fitting: Fitting, survivors: Survivors, steps: int | None, expected: float) -> Iterator[LawForecast]:
    best, *others = fitting.fits
    yield LawForecast(best.law, expected, best.aicc, True)
    for fit in others:
        mean = float(survivors.more_than(of_law(fit.life), steps).sum(axis=0)[0] @ survivors.units)
        yield LawForecast(fit.law, mean, fit.aicc, _is_plausible(fit, best))


def _periods(
    law: Law, survivors: Survivors, steps: int | None, predictive: Predictive | None, ends: list[float],
    confidence: float,
) -> Iterator[Period]:  # fmt: skip
    before, thinned = 0.0, predictive and predictive.thinned()
    for end in ends:
        so_far = replace(survivors, ahead=end)
        fitted = _by_law(law, so_far, steps)
        failures = thinned.failures(so_far.condensed(_FEW_BINS)) if thinned else fitted
        yield Period(end, max(fitted.mean - before, 0.0), fitted.mean, *_bounds(failures, confidence))
        before = fitted.mean


def _assumptions(records: Records, plan: Plan, renewals: bool, mixed: Predictive | None) -> Iterator[str]:
    yield from records.notes
    yield msg("Each unit goes on from its age in the records, and runs the whole horizon unless it fails.")
    if renewals:
        yield msg("A failed unit is replaced at once by a new one, whose failures count too, for the rest of its span.")
    else:
        yield msg("Only each unit's first failure counts. Its replacement can fail too: --renewals counts those.")
    yield msg("Units are alike and fail independently, and the form of the law is taken as right.")
    if plan.shape_prior:
        yield msg("The fit's error is that of the posterior, with the given prior on the shape.")
    elif mixed and has_late_entry_prior(mixed.likelihood):
        yield msg(
            "The fit's error is that of the posterior. Most units came under watch late, so the prior is flat in the"
            " log of the failures expected at the watched ages, and in their spread over those ages."
        )
    elif mixed and plan.form == "limited-failure":
        yield msg("The fit's error is that of the posterior, with a prior flat in p and in the logs of the rest.")
    elif mixed:
        yield msg("The fit's error is that of the posterior, with a prior flat in the logs of the parameters.")
