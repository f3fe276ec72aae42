"""The page of a prediction from a parts list."""

import math
from collections.abc import Iterator

import numpy as np

from outlast._base.messages import msg, some
from outlast._base.plots import Axis, Plot, Series
from outlast._base.results import Interval
from outlast._base.units import quantity, rate_in_words, with_unit
from outlast.prediction.electronics import Prediction
from outlast.report.digits import significant, supported, supported_bounds
from outlast.report.document import Document, Item, KeyFigure, Table, percent, time_title
from outlast.report.pages import page
from outlast.report.pareto import pareto_chart


@page.register
def _(result: Prediction) -> Document:
    unit, parts = result.time_unit, result.parts
    document = Document(msg("Prediction from a parts list"), result, list(filter(None, _findings(result))))
    document.names = {
        "rate": msg("failure rate"), "mttf": msg("mean life"), "reliability": msg("reliability"),
        "unreliability": msg("unreliability"), "ageing_life": msg("mean life against ageing"),
    }  # fmt: skip
    document.key_figures += _key_figures(result)
    document.add(msg("Results"), _results(result))
    header = [
        msg("Part"), msg("Type"), msg("Count"), with_unit(msg("Base rate"), unit, -1), msg("Load"), msg("Factor"),
        with_unit(msg("Failure rate"), unit, -1), msg("Share, %"), with_unit(msg("Ageing life"), unit), msg("Note"),
    ]  # fmt: skip
    rows = [
        (
            p.name,
            p.type or None,
            p.count,
            p.base_rate,
            p.load,
            p.factor,
            p.rate,
            round(100 * p.share, 2),
            p.ageing_life,
            msg("overstressed") if p.overstressed else None,
        )
        for p in parts
    ]
    document.add(msg("Parts, the worst first"), lambda: _pareto(result), Table(header, rows).without_empty_columns())
    if result.phases:
        header = [msg("Phase"), with_unit(msg("Duration"), unit), with_unit(msg("Failure rate"), unit, -1)]
        document.add(
            msg("Phases"), Table(header, [(phase.name, phase.duration, phase.rate) for phase in result.phases])
        )
    document.add(msg("Reliability"), lambda: [_curve(result)])
    document.assumptions = [
        msg("The unit fails when any part does, parts fail independently, and nothing is repaired."),
        msg("The band allows only for the scatter of handbook rates, taken as independent from part to part.")
        if result.band == "independent"
        else msg("The band allows only for the scatter of handbook rates, with one error for all parts of a type."),
        *[msg("The rate is the mean over a cycle of the phases, which is exact over whole cycles.")]
        * bool(result.phases),
    ]
    return document


def _findings(result: Prediction) -> Iterator[str | None]:
    unit, bounds = result.time_unit, result.bounds
    if result.rate:
        rate, low, high = _in_band(result.rate, bounds["rate"])
        yield rate_in_words(rate, unit, _life(result, 1 / result.rate))
        yield msg("Its band runs from {low} to {high}.", low=low, high=high)
    if result.ageing_life:
        yield msg("With ageing, the mean life is {mean}.", mean=quantity(_life(result, result.mttf), unit))
    if result.time is not None and result.reliability is not None:
        p, low, high = _in_band(result.reliability, bounds["reliability"], result.target)
        yield msg(
            "The unit lasts {time} with probability {p}, in a band from {low} to {high}.",
            time=quantity(result.time, unit),
            p=p,
            low=low,
            high=high,
        )
    yield {
        "met": msg("The whole band meets the target of {p}.", p=result.target),
        "uncertain": msg("The target of {p} lies inside the band, so it may or may not be met.", p=result.target),
        "missed": msg("The whole band falls short of the target of {p}.", p=result.target),
    }.get(result.verdict or "")
    if result.rate and len(result.parts) > 1:
        leaders = [msg('"{name}" ({share})', name=part.name, share=percent(part.share)) for part in result.parts[:3]]
        yield msg("The largest shares of the rate: {names}.", names=leaders)
    if result.overstressed:
        yield msg("Lighten the load on {names} first.", names=some(result.overstressed))


def _in_band(value: float, band: Interval, target: float | None = None) -> tuple[float, float, float]:
    """The figure and the ends of its band, rounded."""
    low, high = supported_bounds(band.low, band.high, target=target)
    return supported(value, band.low, band.high, target=target), low, high


def _life(result: Prediction, life: float) -> float:
    """Rounded as if it were as uncertain as the rate."""
    band = result.bounds["rate"]
    if not result.rate or not band.low:
        return significant(life)
    return supported(life, life * result.rate / band.high, life * result.rate / band.low)


def _key_figures(result: Prediction) -> Iterator[KeyFigure]:
    def banded(label: str, value: float, band: Interval, target: float | None = None) -> KeyFigure:
        rounded, low, high = _in_band(value, band, target)
        return KeyFigure(label, rounded, msg("band: {low} to {high}", low=low, high=high))

    unit = result.time_unit
    yield banded(with_unit(msg("Failure rate"), unit, -1), result.rate, result.bounds["rate"])
    if result.mttf < math.inf:
        yield KeyFigure(msg("Mean life"), quantity(_life(result, result.mttf), unit))
    if result.time is not None and result.reliability is not None:
        label = msg("Chance to last {time}", time=quantity(result.time, unit))
        yield banded(label, result.reliability, result.bounds["reliability"], result.target)


def _results(result: Prediction) -> Table:
    figures = [
        ("rate", with_unit(msg("Failure rate"), result.time_unit, -1), result.rate),
        ("mttf", with_unit(msg("Mean life"), result.time_unit), result.mttf),
        ("reliability", msg("Reliability"), result.reliability),
    ]
    rows = []
    for key, label, value in figures:
        if value is not None:
            band = result.bounds.get(key, Interval(None, None))
            rows.append((label, value, band.low, band.high))
    return Table([msg("Figure"), msg("Value"), msg("Lower bound"), msg("Upper bound")], rows, brief=0)


def _pareto(result: Prediction) -> Iterator[Item]:
    if result.rate:
        names, shares = [part.name for part in result.parts], [part.share for part in result.parts]
        yield pareto_chart(names, shares, msg("Part"), msg("Share, %"))


def _curve(result: Prediction) -> Plot:
    times = np.linspace(0, 2 * result.time if result.time else result.mttf, 200)
    log, band = result.law.log_reliability(times), result.bounds["rate"]
    low, high = (np.exp(log + (result.rate - end) * times) for end in (band.high, band.low))
    marks = {result.time: quantity(result.time, result.time_unit)} if result.time else {}
    y = Axis(msg("Reliability"), marks={result.target: msg("target")} if result.target else {})
    series = [Series(times, np.exp(log), colour=0), Series(times, low, kind="band", upper=high, colour=0)]
    return Plot(msg("Reliability with its band"), Axis(time_title(result.time_unit), marks=marks), y, series)
