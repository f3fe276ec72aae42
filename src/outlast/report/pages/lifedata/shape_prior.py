"""The parts of the report of `fit` that a prior on the shape changes."""

import math
from collections.abc import Iterator
from functools import partial

from outlast._base.messages import msg
from outlast._base.units import quantity, with_unit
from outlast.lifedata.credible_bounds import Credible
from outlast.lifedata.fitting import Fitting
from outlast.lifedata.shape_prior import PosteriorFigures
from outlast.lifedata.sides import asked_for
from outlast.report.digits import significant, supported, supported_bounds
from outlast.report.document import Document, KeyFigure, Table, percent


def add_posterior(document: Document, result: Fitting) -> None:
    """The findings and the key figures are replaced: they must say that the bounds are credible ones."""
    found = result.posterior
    assert found
    document.findings, document.key_figures = list(_findings(result, found)), list(_key_figures(result, found))
    document.names |= {
        "posterior": msg("posterior figures"),
        "bounds": msg("credible bounds"),
        "best": "",
        "loglik": "",
    }
    infinite = any(life.mean == math.inf for life in (found.scale, *found.percent_life.values()))
    note = msg("A life has no finite posterior mean where small shapes are possible. Use its median.")
    document.add(msg("Posterior"), posterior_table(result), note if infinite else None)
    document.assumptions += [
        msg("The prior is lognormal in the shape, and flat in the log of the scale."),
        msg("Units are alike and independent, and none was suspended for looking likely to fail."),
        msg("Credible bounds hold the figure with their probability, if the prior and the Weibull law are right."),
    ]


def posterior_table(result: Fitting) -> Table:
    found, unit, level = result.posterior, result.time_unit, percent(result.confidence)
    assert found
    figures = {msg("Shape"): found.shape, with_unit(msg("Scale"), unit): found.scale}
    figures[with_unit(msg("Mean life"), unit)] = found.mean_life
    for time, reliability in zip(result.times or (), found.reliability, strict=True):
        figures[msg("Reliability at {time}", time=quantity(time, unit))] = reliability
    for share, life in found.percent_life.items():
        figures[with_unit(msg("Life that {share} reach", share=msg("{value}%", value=share)), unit)] = life
    titles = msg("Lower {level} credible bound", level=level), msg("Upper {level} credible bound", level=level)
    header = [msg("Figure"), msg("Mean"), msg("Median"), *asked_for(titles, result.sides)]
    rows = [(name, x.mean, x.median, *asked_for((x.low, x.high), result.sides)) for name, x in figures.items()]
    caption = None if result.sides == "both" else msg("The bounds are one-sided.")
    return Table(header, rows, caption=caption, brief=60)


def _median(figure: Credible) -> float:
    return supported(figure.median, figure.low, figure.high)


def _bounds(result: Fitting, figure: Credible) -> str:
    (low, high), level = supported_bounds(figure.low, figure.high), percent(result.confidence)
    return {
        "both": msg("{level} credible bounds: {low} to {high}", level=level, low=low, high=high),
        "lower": msg("one-sided {level} credible bound: at least {low}", level=level, low=low),
        "upper": msg("one-sided {level} credible bound: at most {high}", level=level, high=high),
    }[result.sides]


def _findings(result: Fitting, found: PosteriorFigures) -> Iterator[str]:
    unit, bounds = result.time_unit, partial(_bounds, result)
    yield msg(
        "The Weibull shape is {shape} ({bounds}), and the scale {scale}. These are posterior medians.",
        shape=_median(found.shape), bounds=bounds(found.shape), scale=quantity(_median(found.scale), unit),
    )  # fmt: skip
    low, high = map(significant, found.prior.range)
    yield msg(
        "They rest on {failures} {failures:failure|failures} among {units} {units:unit|units}, and on a prior that"
        " gives the shape a chance of 90% to lie from {low} to {high}.",
        failures=result.failures, units=result.units, low=low, high=high,
    )  # fmt: skip
    for time, reliability in list(zip(result.times or (), found.reliability, strict=True))[:1]:
        yield msg(
            "The reliability at {time} is {median} ({bounds}).",
            time=quantity(time, unit), median=_median(reliability), bounds=bounds(reliability),
        )  # fmt: skip
    if life := found.percent_life.get(90):
        yield msg(
            "Of such units, {share} last {life} or more ({bounds}).",
            share=percent(0.9), life=quantity(_median(life), unit), bounds=bounds(life),
        )  # fmt: skip


def _key_figures(result: Fitting, found: PosteriorFigures) -> Iterator[KeyFigure]:
    unit, bounds = result.time_unit, partial(_bounds, result)
    yield KeyFigure(msg("Shape"), _median(found.shape), bounds(found.shape))
    yield KeyFigure(msg("Scale"), quantity(_median(found.scale), unit), bounds(found.scale))
    if life := found.percent_life.get(90):
        yield KeyFigure(msg("Life that {share} reach", share=percent(0.9)), quantity(_median(life), unit), bounds(life))
    yield KeyFigure(msg("Failures"), result.failures, msg("among {n} {n:unit|units}", n=result.units))
