"""The report of `fit`."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from outlast._base.messages import msg
from outlast._base.plots import Plot
from outlast._base.results import Interval
from outlast._base.units import quantity, with_unit
from outlast.laws.catalogue import law_title
from outlast.lifedata.fitted import Fit, records_of
from outlast.lifedata.fitting import FEW_FAILURES, Fitting, fitted_records
from outlast.lifedata.model_selection import MANY_FAILURES
from outlast.lifedata.nonparametric import has_survival
from outlast.lifedata.regression.results import Regression
from outlast.lifedata.sides import Sides, asked_for
from outlast.report import life_plots
from outlast.report.digits import significant, supported, supported_bounds
from outlast.report.document import Document, Item, KeyFigure, Table, percent, time_title
from outlast.report.key_figures import figures_table
from outlast.report.laws import parameter_title, spelled
from outlast.report.pages import page
from outlast.report.pages.lifedata import shape_prior
from outlast.report.pages.lifedata.survival import survival_table


@page.register
def _(result: Fitting) -> Document:
    document = Document(msg("Life data analysis"), result, findings=list(_findings(result)))
    document.key_figures += _key_figures(result)
    document.names = {
        "best": msg("choice of law"), "fits": msg("parameters"), "parameters": msg("parameters"),
        "loglik": msg("log-likelihood"), "aicc": "AICc", "pearson": msg("Pearson's test"), "bounds": msg("bounds"),
        "exponential_bounds": msg("bounds of the exponential law"), "damage_number": msg("damage number"),
        "damage_law": msg("damage number"), "mean": msg("mean life"), "reliability": msg("reliability"),
        "unreliability": msg("unreliability"), "percent_life": msg("percent lives"),
        "zero_failure": msg("lower bound"), "kolmogorov_smirnov": msg("Kolmogorov-Smirnov test"),
        "anderson_darling": msg("Anderson-Darling test"),
    }  # fmt: skip
    if result.fits:
        best = result.fits[0]
        if result.posterior:
            shape_prior.add_posterior(document, result)
        else:
            document.add(msg("The best law"), parameter_table([best], result.confidence), *prediction_tables(result))
        document.add(msg("The law against the records"), partial(_plots, result))
        if not result.posterior:
            document.add(msg("Laws, best first"), _ranking(result.fits), partial(_details, result))
            document.assumptions += _assumptions(result)
    if bound := result.zero_failure:
        bounds = {msg("Mean life, at least"): bound.mtbf, msg("Weibull scale, at least"): bound.weibull_scale}
        document.add(msg("Results"), figures_table({with_unit(k, result.time_unit): x for k, x in bounds.items()}))
    for mode, ranking in (result.modes or {}).items():
        if ranking.fits:
            refused = refusals((law_title(row.law), row.reason) for row in ranking.refused)
            document.add(
                msg('Mode "{name}" alone', name=mode), _ranking(ranking.fits), *refused, partial(_paper, ranking.fits)
            )
    if result.refused and not result.zero_failure:
        document.add(msg("Not fitted"), *refusals((law_title(row.law), row.reason) for row in result.refused))
    return document


def refusals(refused: Iterable[tuple[str, str]]) -> list[str]:
    """A line for each reason, with the names that it holds for."""
    reasons: dict[str, list[str]] = {}
    for name, reason in refused:
        reasons.setdefault(reason, []).append(name)
    return [msg("{place}: {message}", place=names, message=reason) for reason, names in reasons.items()]


def _findings(result: Fitting) -> Iterator[str]:
    unit, level = result.time_unit, percent(result.confidence)
    if bound := result.zero_failure:
        yield msg(
            "Nothing failed in {total}. At a constant failure rate, the mean life is above {bound} with {level}"
            " confidence.",
            total=quantity(bound.exposure, unit), bound=_at_least(bound.mtbf, unit), level=level,
        )  # fmt: skip
        if bound.weibull_scale is not None:
            yield msg("With the given shape, the Weibull scale is above {x}.", x=_at_least(bound.weibull_scale, unit))
    if not result.fits:
        yield msg("No law could be fitted.")
        return
    best, name = result.fits[0], _law_name(result)
    if best.causes:
        causes = [msg("{key} {value}", key=mode, value=law_title(law)) for mode, law in best.causes.items()]
        name = msg("{law} ({parameters})", law=name, parameters=causes)
    if len(result.fits) > 1:
        yield msg("The law that fits best is {law}: {parameters}.", law=name, parameters=_spelled(best))
    else:
        yield msg("The fitted law is {law}: {parameters}.", law=name, parameters=_spelled(best))
    yield msg(
        "It rests on {failures} {failures:failure|failures} among {units} {units:unit|units}.",
        failures=result.failures, units=result.units,
    )  # fmt: skip
    if best.correlation is not None:
        yield msg("The correlation coefficient on its probability paper is {r:.4g}.", r=best.correlation)
    if result.right_truncated:
        yield _right_truncation(result)
    if levels := _use_levels(result):
        yield msg("The law and the lives are for {levels}; --use sets another level.", levels=levels)
    if result.mean is not None and result.mean < math.inf:
        mean, note = _rounded(result, result.mean, _mean_ends(result))
        yield (
            msg("The mean life is {mean} ({bounds}).", mean=mean, bounds=note)
            if note
            else msg("The mean life is {mean}.", mean=mean)
        )
    if life := _life_of_most(result):
        age, note = _rounded(result, life, _life_ends(result))
        if note:
            yield msg(
                "Of such units, {share} last {life} or more ({bounds}).", share=percent(0.9), life=age, bounds=note
            )
        else:
            yield msg("Of such units, {share} last {life} or more.", share=percent(0.9), life=age)
    weibull = next((fit for fit in result.fits if fit.law == "weibull" and result.form == "plain"), None)
    if weibull and weibull.bounds and "shape" in weibull.bounds:
        low, high = weibull.bounds["shape"]
        if low > 1:
            yield msg("The failure rate rises with age (Weibull shape above 1): the units wear out.")
        elif high < 1:
            yield msg("The failure rate falls with age (Weibull shape below 1): early failures prevail.")
        elif result.sides == "lower":
            yield msg("The records do not show that the failure rate rises with age (Weibull shape may be 1 or less).")
        elif result.sides == "upper":
            yield msg("The records do not show that the failure rate falls with age (Weibull shape may be 1 or more).")
        else:
            yield msg("The records do not show that the failure rate changes with age (Weibull shape may be 1).")
    if result.damage_number is not None and result.damage_law:
        law = law_title(result.damage_law)
        yield msg("The damage number is {number:.3g}, which suggests: {law}.", number=result.damage_number, law=law)


def _at_least(bound: float, unit: str | None) -> str:
    return quantity(supported_bounds(bound, math.inf)[0], unit)


def _spelled(fit: Fit) -> list[str]:
    """In a fit with bounds, a parameter that has none was given, and keeps its digits."""
    if fit.bounds is None:
        return spelled({key: significant(value) for key, value in fit.parameters.items()})
    return spelled({key: supported(x, *fit.bounds.get(key, (x, x))) for key, x in fit.parameters.items()})


def _mean_ends(result: Fitting) -> Interval | None:
    return (result.bounds or {}).get("mean")


def _life_ends(result: Fitting) -> Interval | None:
    ends = (result.bounds or {}).get("percent_life")
    return ends and Interval(ends.low[90], ends.high[90])


def _rounded(result: Fitting, life: float, ends: Interval | None) -> tuple[str, str | None]:
    """A life with the digits that its bounds support, and those bounds in words."""
    if ends is None:
        return quantity(significant(life), result.time_unit), None
    rounded = quantity(supported(life, ends.low, ends.high), result.time_unit)
    return rounded, bounds_note(life, ends.low, ends.high, result.confidence, result.sides)


def _right_truncation(result: Fitting) -> str:
    limits = fitted_records(result).right_truncation
    assert limits is not None
    first, last = float(limits.min()), float(limits[limits < math.inf].max())
    ages = quantity(last, result.time_unit)
    return msg(
        "The fit allows for right truncation at {ages}. Units that are in the records only because they failed: {n}.",
        ages=ages if first == last else msg("{low} to {high}", low=first, high=ages), n=result.right_truncated,
    )  # fmt: skip


def bounds_note(
    value: float, low: float, high: float, confidence: float, sides: Sides, target: float | None = None
) -> str:
    """Bounds in words. They are not rounded across the `target`."""
    level = percent(confidence)
    if sides == "lower":
        low = supported_bounds(low, max(2 * value - low, low), target=target)[0]
        return msg("one-sided lower {level} bound: {bound}", level=level, bound=low)
    if sides == "upper":
        high = supported_bounds(min(2 * value - high, high), high, target=target)[1]
        return msg("one-sided upper {level} bound: {bound}", level=level, bound=high)
    low, high = supported_bounds(low, high, target=target)
    return msg("{level} bounds: {low} to {high}", level=level, low=low, high=high)


def _life_of_most(result: Fitting) -> float | None:
    """The age that 90% of units reach."""
    life = (result.percent_life or {}).get(90, 0)
    return life if 0 < life < math.inf else None


def _key_figures(result: Fitting) -> Iterator[KeyFigure]:
    unit, level = result.time_unit, result.confidence
    if bound := result.zero_failure:
        note = msg("with {level} confidence, at a constant failure rate", level=percent(level))
        yield KeyFigure(msg("Mean life, at least"), _at_least(bound.mtbf, unit), note)
    if result.fits:
        best = result.fits[0]
        label = msg("The best law") if len(result.fits) > 1 else msg("Law")
        yield KeyFigure(label, _law_name(result), None if best.causes else msg("{names}", names=_spelled(best)))
    if result.mean is not None and result.mean < math.inf:
        mean, bounds = _rounded(result, result.mean, _mean_ends(result))
        notes = [note for note in (_use_levels(result), bounds) if note]
        yield KeyFigure(msg("Mean life"), mean, msg("{names}", names=notes) if notes else None)
    if life := _life_of_most(result):
        yield KeyFigure(msg("Life that {share} reach", share=percent(0.9)), *_rounded(result, life, _life_ends(result)))
    yield KeyFigure(msg("Failures"), result.failures, msg("among {n} {n:unit|units}", n=result.units))


def _law_name(result: Fitting) -> str:
    forms = {
        "shifted": msg("shifted"), "limited-failure": msg("limited failure"), "two-population": msg("two populations"),
    }  # fmt: skip
    return msg(
        "{names}", names=[law_title(result.fits[0].law), *([forms[result.form]] if result.form in forms else [])]
    )


def _use_levels(result: Fitting) -> str | None:
    levels = [msg("{key} {value}", key=stress.column, value=stress.use) for stress in result.stresses or ()]
    return msg("{names}", names=levels) if levels else None


def bound_titles(confidence: float, sides: Sides = "both") -> list[str]:
    level = percent(confidence)
    if sides == "both":
        return [msg("Lower {level} bound", level=level), msg("Upper {level} bound", level=level)]
    titles = msg("One-sided lower {level} bound", level=level), msg("One-sided upper {level} bound", level=level)
    return asked_for(titles, sides)


def parameter_table(fits: Sequence[Fit], confidence: float) -> Table:
    sides = fits[0].sides
    rows = [
        (
            law_title(fit.law) if len(fits) > 1 else None,
            parameter_title(name),
            value,
            *asked_for((fit.bounds or {}).get(name, (None, None)), sides),
        )
        for fit in fits
        for name, value in fit.parameters.items()
    ]
    header = [msg("Law"), msg("Parameter"), msg("Estimate"), *bound_titles(confidence, sides)]
    return Table(header, rows, brief=30).without_empty_columns()


def prediction_tables(result: Fitting | Regression) -> Iterator[Table]:
    def bounds_on(name: str, sides: Sides = result.sides) -> tuple[list[str], list[Any]]:
        ends = (result.bounds or {}).get(name)
        return (bound_titles(result.confidence, sides), asked_for((ends.low, ends.high), sides)) if ends else ([], [])

    if result.times and result.reliability:
        titles, ends = bounds_on("reliability")
        header, columns = [time_title(result.time_unit), msg("Reliability"), *titles], [result.reliability, *ends]
        yield Table(header, list(zip(result.times, *columns, strict=True)), brief=50)
        if ends and result.unreliability and result.sides != "both":
            titles, ends = bounds_on("unreliability", "upper" if result.sides == "lower" else "lower")
            header, columns = [header[0], msg("Unreliability"), *titles], [result.unreliability, *ends]
            yield Table(header, list(zip(result.times, *columns, strict=True)), brief=50)
    if result.mean is not None:
        titles, ends = bounds_on("mean")
        row = with_unit(msg("Mean life"), result.time_unit), result.mean, *ends
        yield Table([msg("Figure"), msg("Value"), *titles], [row], brief=0)
    if result.percent_life:
        titles, ends = bounds_on("percent_life")
        header = [msg("Still working, %"), with_unit(msg("Life"), result.time_unit), *titles]
        rows = [(share, life, *(end[share] for end in ends)) for share, life in result.percent_life.items()]
        yield Table(header, rows, brief=50)


def _ranking(fits: Sequence[Fit]) -> Table:
    header = [
        msg("Law"), msg("Parameters"), msg("Correlation"), msg("Log-likelihood"), "AICc", "χ²", msg("df"),
        msg("Pearson p"), msg("Kolmogorov-Smirnov p"), msg("Anderson-Darling p"),
    ]  # fmt: skip
    rows = []
    for fit in fits:
        test = fit.pearson if fit.pearson and fit.pearson.df > 0 else None
        pearson = (test.statistic, test.df, test.p_value) if test else (None,) * 3
        distances = [found and found.p_value for found in (fit.kolmogorov_smirnov, fit.anderson_darling)]
        rows.append(
            (
                law_title(fit.law),
                msg("{names}", names=spelled(fit.parameters)),
                fit.correlation,
                fit.loglik,
                fit.aicc,
                *pearson,
                *distances,
            )
        )
    return Table(header, rows).without_empty_columns()


def _paper(fits: Sequence[Fit]) -> Iterator[Plot]:
    caption = msg("Probability paper: the closer the points lie to the line, the better the law fits.")
    if records_of(fits[0]).stresses:
        caption = msg("Probability paper, with every record carried to the stress of use.")
    if records_of(fits[0]).last_truncation < math.inf:
        caption = msg("{caption} The height of the last points comes from the fitted law.", caption=caption)
    yield life_plots.probability_plot(fits[0], caption, [] if records_of(fits[0]).stresses else fits[1:3])


def _plots(result: Fitting) -> Iterator[Item]:
    if not has_survival(fitted_records(result)):
        yield msg("With both late entry and right truncation there is no curve without a law, and so no plot of it.")
        yield from life_plots.life_against_stress(result)
        return
    yield from _paper(result.fits)
    if result.stresses:
        yield from life_plots.life_against_stress(result)
    else:
        yield life_plots.survival_plot(result)
        yield life_plots.histogram(result)


def _details(result: Fitting) -> Iterator[Item]:
    if len(result.fits) > 1 and result.fits[0].bounds:
        yield parameter_table(result.fits, result.confidence)
    if result.bins:
        header = [msg("From"), msg("To"), msg("Observed"), *(law_title(fit.law) for fit in result.fits)]
        edges, expected = result.bins.edges, [fit.pearson.expected for fit in result.fits if fit.pearson]
        rows = list(zip(edges[:-1], edges[1:], result.bins.observed, *expected, strict=True))
        yield Table(header, rows, caption=msg("Units in each bin of Pearson's test: observed and expected"))
    if not result.stresses and result.failures < MANY_FAILURES and has_survival(fitted_records(result)):
        yield survival_table(result.survival)


def bounds_assumption(sides: Sides) -> str:
    return {
        "both": msg("Bounds are two-sided, hold for each figure alone, and take the law as right."),
        "lower": msg(
            "Bounds are one-sided and lower, and so upper on the share failed. They hold for each figure alone,"
            " and take the law as right."
        ),
        "upper": msg(
            "Bounds are one-sided and upper, and so lower on the share failed. They hold for each figure alone,"
            " and take the law as right."
        ),
    }[sides]


def _assumptions(result: Fitting) -> Iterator[str]:
    yield {
        "mle": msg("The laws are fitted by maximum likelihood and ranked by AICc, the lower the better."),
        "moments": msg("The laws match the sample's mean and standard deviation, and are ranked by Pearson's p-value."),
        "rank": msg("The laws are fitted by regression of median ranks on time, and ranked by AICc.")
        if result.regress == "probability"
        else msg("The laws are fitted by regression of time on median ranks, and ranked by AICc."),
    }[result.method]
    yield msg("Units are alike and independent, and none was suspended for looking likely to fail.")
    if result.bounds:
        yield bounds_assumption(result.sides)
    way = result.fits[0].bounds_method
    if result.failures < FEW_FAILURES and way in ("likelihood-ratio", "wald"):
        yield msg("With so few failures, bounds hold somewhat less often than their level says.")
    if way == "simulation":
        yield msg("The bounds come from simulated tests like this one, each put through the same regression.")
    if result.right_truncated:
        yield msg("Up to the age of right truncation, early failures were as likely to be recorded as late ones.")
    if fitted_records(result).last_truncation < math.inf:
        yield msg("No more units outlast the last right truncation than the law says. The records cannot show that.")
    if result.fits[0].causes:
        yield msg("Failure modes act independently, and the first to strike ends the life.")
