"""The report of `growth`."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from outlast._base.messages import msg
from outlast._base.plots import Axis, Plot, Series
from outlast._base.units import quantity, with_unit
from outlast.lifedata.growth import Growth, expected_failures, history_of, model_title
from outlast.report.digits import supported, supported_bounds
from outlast.report.document import Document, KeyFigure, Table, percent, time_title
from outlast.report.key_figures import bounded_figure
from outlast.report.laws import parameter_title, spelled
from outlast.report.pages import page
from outlast.report.pages.lifedata.fitting import bound_titles, refusals

_MOST_POINTS = 400


@page.register
def _(result: Growth) -> Document:
    document, unit = Document(msg("Reliability growth"), result, findings=list(_findings(result))), result.time_unit
    document.key_figures += _key_figures(result)
    document.names = {
        "best": msg("choice of model"), "fits": msg("parameters"), "trend": msg("trend test"), "bounds": msg("bounds"),
    }  # fmt: skip
    header = [
        msg("Model"), msg("Parameters"), "AICc", with_unit(msg("MTBF now"), unit), msg("Faults left"),
        with_unit(msg("Further testing"), unit), msg("Further failures"),
    ]  # fmt: skip
    rows = [
        (
            model_title(fit.model), msg("{names}", names=spelled(fit.parameters)), fit.aicc, fit.mtbf,
            fit.remaining_faults,
            fit.further_time, fit.further_failures,
        )
        for fit in result.fits
    ]  # fmt: skip
    if rows:
        document.add(msg("Models, best first"), Table(header, rows).without_empty_columns(), partial(_details, result))
    if result.refused:
        document.add(msg("Not fitted"), *refusals((model_title(row.model), row.reason) for row in result.refused))
    document.assumptions.append(msg("Each fault is fixed when it is found, and the testing goes on as before."))
    return document


def _findings(result: Growth) -> Iterator[str]:
    unit = result.time_unit
    if trend := result.trend:
        test = msg("Laplace statistic {u:.3g}, p = {p:.2g}", u=trend.statistic, p=trend.p_value)
        if trend.p_value > 1 - result.confidence:
            yield msg("The records show no clear trend ({test}).", test=test)
        elif trend.statistic < 0:
            yield msg("Reliability is growing: failures thin out ({test}).", test=test)
        else:
            yield msg("Reliability is falling: failures come faster ({test}).", test=test)
    if not result.fits:
        yield msg("No model could be fitted.")
        return
    best = result.fits[0]
    if best.mtbf == math.inf:
        yield msg("By the best model, {model}, no faults remain.", model=model_title(best.model))
    else:
        mtbf = supported(best.mtbf, *best.bounds["mtbf"], target=result.target)
        low, high = supported_bounds(*best.bounds["mtbf"], target=result.target)
        yield msg(
            "By the best model, {model}, the MTBF after {end} and {n} {n:failure|failures} is {mtbf} ({level} bounds:"
            " {low} to {high}).",
            model=model_title(best.model), end=quantity(result.end, unit), n=result.failures,
            mtbf=quantity(mtbf, unit), level=percent(result.confidence), low=low, high=high,
        )  # fmt: skip
    if result.target and best.further_time is not None:
        target = quantity(result.target, unit)
        if not best.further_time:
            yield msg("The target of {target} is met.", target=target)
        elif best.further_time == math.inf:
            yield msg("At this pace the target of {target} is never met.", target=target)
        else:
            yield msg(
                "The target of {target} needs {time} more of testing, with about {n} more {n:failure|failures}.",
                target=target, time=quantity(_extrapolated(best.further_time), unit),
                n=float(np.ceil(_extrapolated(best.further_failures or 0))),
            )  # fmt: skip


def _extrapolated(value: float) -> float:
    """It has no bounds, and is less sure than the MTBF of today, so it gets the fewest digits."""
    return supported(value, None, None)


def _key_figures(result: Growth) -> Iterator[KeyFigure]:
    unit = result.time_unit
    if result.fits:
        best = result.fits[0]
        if best.mtbf < math.inf:
            low, high = best.bounds["mtbf"]
            yield bounded_figure(msg("MTBF now"), best.mtbf, low, high, result.confidence, unit, target=result.target)
        yield KeyFigure(msg("Model"), model_title(best.model))
        if result.target and best.further_time is not None and best.further_time < math.inf:
            note = msg("to an MTBF of {target}", target=quantity(result.target, unit))
            yield KeyFigure(msg("Further testing"), quantity(_extrapolated(best.further_time), unit), note)
    yield KeyFigure(msg("Failures"), result.failures, msg("over {time}", time=quantity(result.end, unit)))


def _details(result: Growth) -> Iterator[Table | Plot]:
    history, grid = history_of(result), np.linspace(0, 1, 200)
    kept = np.unique(np.linspace(0, len(history.t) - 1, min(len(history.t), _MOST_POINTS)).astype(int))
    series = [
        Series(history.t[kept] * result.end, np.cumsum(history.count)[kept], msg("records"), kind="points", colour=1)
    ]
    for i, fit in enumerate(result.fits):
        expected, name = expected_failures(fit, grid), model_title(fit.model)
        series.append(Series(grid * result.end, expected, name, kind="dashed" if i else "line", colour=i + bool(i)))
    x = Axis(time_title(result.time_unit), limits=(0, None))
    yield Plot(
        msg("Failures so far. A curve that bends over means growth."),
        x,
        Axis(msg("Failures"), limits=(0, None)),
        series,
    )
    rows = [
        (model_title(fit.model), parameter_title(name), value, *fit.bounds.get(name, (None, None)))
        for fit in result.fits
        for name, value in {**fit.parameters, "mtbf": fit.mtbf}.items()
    ]
    yield Table([msg("Model"), msg("Parameter"), msg("Estimate"), *bound_titles(result.confidence)], rows)
