"""The report of `forecast`."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from outlast._base.messages import msg
from outlast._base.plots import Axis, Plot, Series
from outlast._base.units import quantity, with_unit
from outlast.laws.catalogue import law_title
from outlast.lifedata.forecast.counts import LEAST_CHANCE
from outlast.lifedata.forecast.results import Forecast, cells_of
from outlast.report import life_plots
from outlast.report.digits import significant
from outlast.report.document import Document, Item, KeyFigure, Table, percent
from outlast.report.laws import spelled
from outlast.report.pages import page
from outlast.report.pages.lifedata.fitting import bound_titles, parameter_table
from outlast.report.pages.lifedata.shape_prior import posterior_table

_IN_TERMINAL = 10
_MOST_ROWS = 100_000
"""Of the units, in a workbook. JSON has them all."""


@page.register
def _(result: Forecast) -> Document:
    document = Document(msg("Forecast of failures"), result, findings=list(_findings(result)))
    fitted = msg("failures by the fitted law")
    document.names = dict.fromkeys(("expected", "low", "high", "sd", "p_none"), fitted)
    document.names |= dict.fromkeys(("predictive", "fit_share"), msg("failures with the fit's error"))
    document.key_figures += _key_figures(result)
    document.add(msg("Failures to come"), _totals(result), partial(_enough, result))
    if len(result.periods) > 1:
        document.add(msg("Period by period"), partial(_plot, result), _periods(result))
    rest = [partial(_all_units, result)] * (len(result.units) > _IN_TERMINAL)
    document.add(msg("Units at most risk"), _units(result, _IN_TERMINAL), *rest)
    document.add(msg("The law"), _laws(result) if len(result.laws) > 1 else None, partial(_fit, result))
    document.assumptions += result.assumptions
    return document


def _findings(result: Forecast) -> Iterator[str]:
    ahead, level = quantity(result.ahead, result.time_unit), percent(result.confidence)
    if found := result.predictive:
        yield msg(
            "Plan on {low} to {high} {high:failure|failures} in the next {ahead} ({level} interval, with the fit's"
            " error); {expected} on average.",
            low=found.low, high=found.high, ahead=ahead, level=level, expected=significant(found.expected),
        )  # fmt: skip
        if result.predictive_law != result.law:
            law = law_title(result.predictive_law or "")
            yield msg("That interval is by the {law} law, since the best law gives none.", law=law)
        if result.fit.method != "mle":
            yield msg(
                "That interval comes from the likelihood. The law by --method {method} has no part in it.",
                method=result.fit.method,
            )
        yield msg(
            "If the fitted law were exact, {expected} would be expected, from {low} to {high}.",
            expected=significant(result.expected), low=result.low, high=result.high,
        )  # fmt: skip
    else:
        yield msg(
            "The fitted law expects {expected} in the next {ahead}, from {low} to {high} {high:failure|failures}"
            " ({level} interval). That leaves out the fit's error, and is too narrow to plan on.",
            expected=significant(result.expected), low=result.low, high=result.high, ahead=ahead, level=level,
        )  # fmt: skip
    if rivals := [significant(row.expected) for row in result.laws if row.plausible][1:]:
        yield msg(
            "The intervals take the law as right. Others that fit about as well expect {range}.",
            range=msg("{low} to {high}", low=min(rivals), high=max(rivals)) if min(rivals) < max(rivals) else rivals[0],
        )
    if result.fit_share and result.fit_share > 0.5:
        yield msg(
            "The fit's error makes {share} of the variance, so more records would narrow the interval.",
            share=percent(round(min(result.fit_share, 0.99), 2)),
        )
    yield msg(
        "The law is {law} ({parameters}), from {failures} {failures:failure|failures}. In service: {n} {n:unit|units}.",
        law=law_title(result.law), parameters=_parameters(result), failures=result.failures, n=result.in_service,
    )  # fmt: skip
    if result.limit:
        yield msg(
            "Failures past the age {limit} do not count. Units that have reached it: {n}.",
            limit=quantity(result.limit, result.time_unit), n=result.past_limit,
        )  # fmt: skip
    if result.renewals:
        yield msg("Failed units are replaced at once, and their replacements' failures count too.")
    else:
        yield msg("Only first failures count: a replaced unit can fail again, and --renewals counts that too.")
    yield result.assumptions[0]


def _parameters(result: Forecast) -> list[str]:
    return spelled({name: significant(value) for name, value in result.parameters.items()})


def _key_figures(result: Forecast) -> Iterator[KeyFigure]:
    level, found = percent(result.confidence), result.predictive or result
    span = msg("{low} to {high}", low=found.low, high=found.high)
    if result.predictive:
        yield KeyFigure(msg("Failures to plan on"), span, msg("{level} interval, with the fit's error", level=level))
    else:
        yield KeyFigure(msg("Failures"), span, msg("{level} interval, without the fit's error", level=level))
    ahead = msg("in the next {ahead}", ahead=quantity(result.ahead, result.time_unit))
    yield KeyFigure(msg("Expected by the fitted law"), significant(result.expected), ahead)
    yield KeyFigure(msg("Units in service"), result.in_service)
    yield KeyFigure(msg("Law"), law_title(result.law), msg("{names}", names=_parameters(result)))


def _totals(result: Forecast) -> Table:
    header = [msg("Forecast"), msg("Expected failures"), *bound_titles(result.confidence), msg("Chance of none")]
    both = (msg("With the fit's error"), result.predictive), (msg("By the fitted law"), result)
    tiny = msg("below {x}", x=LEAST_CHANCE)
    rows = [(name, x.expected, x.low, x.high, tiny if x.p_none is None else x.p_none) for name, x in both if x]
    return Table(header, rows)


def _enough(result: Forecast) -> Iterator[Table]:
    if result.predictive:
        rows = [(percent(chance), count) for chance, count in result.predictive.enough.items()]
        caption = msg("Spares that suffice, with the fit's error")
        if not result.renewals:
            caption = msg("Spares that suffice for first failures, with the fit's error")
        yield Table([msg("Chance that they suffice"), msg("Spares")], rows, caption=caption)


def _bounds_note(result: Forecast) -> str:
    if result.predictive:
        return msg("Expected failures are by the fitted law. The bounds are on the total so far, with the fit's error.")
    return msg("Expected failures are by the fitted law. The bounds are on the total so far, without the fit's error.")


def _periods(result: Forecast) -> Table:
    header = [
        with_unit(msg("Ahead"), result.time_unit), msg("Expected in the period"), msg("Expected so far"),
        *bound_titles(result.confidence),
    ]  # fmt: skip
    rows = [(row.end, row.expected, row.cumulative, row.low, row.high) for row in result.periods]
    return Table(header, rows, caption=_bounds_note(result), brief=24)


def _plot(result: Forecast) -> Iterator[Plot]:
    ends, expected, low, high = np.array(
        [(0, 0, 0, 0), *((row.end, row.cumulative, row.low, row.high) for row in result.periods)]
    ).T
    series = [
        Series(ends, low, msg("{level} interval", level=percent(result.confidence)), kind="band", upper=high, colour=0),
        Series(ends, expected, msg("Expected by the fitted law"), colour=0),
    ]
    axes = Axis(with_unit(msg("Ahead"), result.time_unit)), Axis(msg("Failures"))
    yield Plot(msg("Failures from now on."), *axes, series)


def _units(result: Forecast, most: int) -> Table:
    units, unit = result.units, result.time_unit
    order = np.argsort(-units.risks, kind="stable")[:most]
    header = [
        msg("Name"), msg("Line") if units.source else msg("Row"), with_unit(msg("Age"), unit), msg("Units"),
        msg("Risk of each"), msg("Expected failures"), with_unit(msg("Mean remaining life"), unit),
    ]  # fmt: skip
    cells = zip(cells_of(units, order), units.lines[order].tolist(), strict=True)
    rows = [(name, line, *rest) for (name, _, *rest), line in cells]
    caption = msg("The first {n} of {all} rows, by the fitted law", n=len(rows), all=len(units))
    if len(rows) == len(units):
        caption = msg("All units in service, by the fitted law")
    return Table(header, rows, caption=caption).without_empty_columns()


def _all_units(result: Forecast) -> Iterator[Table]:
    yield _units(result, _MOST_ROWS)


def _laws(result: Forecast) -> Table:
    header = [msg("Law"), msg("Expected failures"), "AICc", msg("Fits about as well")]
    rows = [
        (law_title(row.law), row.expected, row.aicc, row.plausible if i else None) for i, row in enumerate(result.laws)
    ]
    return Table(header, rows)


def _fit(result: Forecast) -> Iterator[Item]:
    best = result.fit.fits[0]
    yield posterior_table(result.fit) if result.fit.posterior else parameter_table([best], result.confidence)
    caption = msg("Probability paper: the closer the points lie to the line, the better the law fits.")
    yield life_plots.probability_plot(best, caption, result.fit.fits[1:3])
