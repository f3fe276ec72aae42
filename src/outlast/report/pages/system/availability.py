"""The findings on a system with repair: how much of the time it is down, how often it fails, and who causes that."""

from collections.abc import Iterator

from outlast._base.messages import msg
from outlast._base.units import HOURS, quantity, with_unit
from outlast.report.document import KeyFigure
from outlast.report.pages.system import downtime
from outlast.report.pages.system.fitted import more_records
from outlast.report.pages.system.prose import (
    SATURATED,
    allowance,
    bounds_of,
    cover_of,
    key_figure,
    level_of,
    mission_of,
    rounded,
    rounded_bounds,
    value_of,
)
from outlast.system.analysis import Analysis, background_of
from outlast.system.planned_stops import has_planned_stops

_YEAR = HOURS["yr"]
_TOO_ROUGH = 1.0
"""A simulated figure whose interval is wider than so many times itself is given as its upper bound."""


def leads(analysis: Analysis) -> bool:
    """A system that ends up down for good, because some parts are never repaired, is known by its mission."""
    if analysis.availability is None:
        return bool(analysis.downtime_importance)
    return analysis.availability > SATURATED


def findings(analysis: Analysis) -> Iterator[str]:
    yield from _availability(analysis)
    yield from _failures(analysis)
    yield from _planned(analysis)
    if leads(analysis):
        yield from downtime.findings(analysis)
    yield from more_records(analysis, of_downtime=True)
    yield from _first_failure(analysis)


def key_figures(analysis: Analysis) -> Iterator[KeyFigure]:
    level, year = background_of(analysis).confidence, _year(analysis)

    def scaled(label: str, key: str, scale: float) -> KeyFigure:
        ends = bounds_of(analysis, key)
        value = scale * value_of(analysis, key) if ends else rounded(analysis, key, scale, 3)
        return key_figure(label, value, ends and (scale * ends[0], scale * ends[1]), level)

    if (most := _upper_bound(analysis, "unavailability")) is not None:
        yield KeyFigure(msg("Availability, at least"), _at_least(most))
    elif analysis.availability is not None and analysis.unavailability is not None:
        yield key_figure(msg("Availability"), analysis.availability, bounds_of(analysis, "availability"), level)
        if year:
            unit = _fitting_unit(analysis.unavailability)
            yield scaled(with_unit(msg("Down time a year"), unit), "unavailability", _YEAR / HOURS[unit])
    if analysis.failure_frequency and _upper_bound(analysis, "failure_frequency") is None:
        label = msg("Failures a year") if year else with_unit(msg("Failure frequency"), analysis.time_unit, -1)
        yield scaled(label, "failure_frequency", year or 1.0)
    yield from downtime.key_figures(analysis)


def _year(analysis: Analysis) -> float | None:
    """In the model's unit, if that is one of time."""
    return _YEAR / HOURS[analysis.time_unit] if analysis.time_unit in HOURS else None


def _upper_bound(analysis: Analysis, key: str) -> float | None:
    """Of a figure of which simulation has seen too little; at the last time, if it is one over times."""
    if cover_of(analysis, key) != ("simulation",) or not (ends := bounds_of(analysis, key)):
        return None
    return ends[1] if ends[1] - ends[0] > _TOO_ROUGH * value_of(analysis, key) else None


def _at_least(most: float) -> float:
    return 1 - float(f"{most:.2g}") if float(f"{most:.2g}") >= most else 1 - float(f"{most * 1.05:.2g}")


def _fitting_unit(share: float) -> str:
    """For the time that this share of a year comes to."""
    return next((name for name in ("h", "min") if _YEAR * share >= HOURS[name]), "s" if share else "h")


def _in_a_year(share: float, digits: int = 3) -> str:
    unit = _fitting_unit(share)
    return quantity(float(f"{_YEAR * share / HOURS[unit]:.{digits}g}"), unit)


def _availability(analysis: Analysis) -> Iterator[str]:
    if (most := _upper_bound(analysis, "unavailability")) is not None:
        if _year(analysis):
            yield msg(
                "Simulation saw too few outages to tell the long-run availability. It is at least {a}: the system is"
                " down for at most {time} a year.",
                a=_at_least(most), time=_in_a_year(most),
            )  # fmt: skip
        else:
            yield msg(
                "Simulation saw too few outages to tell the long-run availability. It is at least {a}.",
                a=_at_least(most),
            )
        return
    if analysis.availability is None or analysis.unavailability is None:
        return
    if not leads(analysis):
        yield msg("Even with repair it is down nearly all the time in the long run.")
        return
    up, unit = rounded(analysis, "availability"), _fitting_unit(analysis.unavailability)
    if _year(analysis):
        time = quantity(rounded(analysis, "unavailability", _YEAR / HOURS[unit], 3), unit)
        yield msg("With repair the long-run availability is {a}: it is down for {time} a year.", a=up, time=time)
    else:
        yield msg("With repair the long-run availability is {a}.", a=up)
    if (ends := rounded_bounds(analysis, "availability")) and not _is_sharp(analysis):
        said = {
            "level": level_of(analysis),
            "low": ends[0],
            "high": ends[1],
            "what": allowance(analysis, "availability"),
        }
        times = rounded_bounds(analysis, "unavailability", _YEAR / HOURS[unit])
        if _year(analysis) and times:
            yield msg(
                "With {level} confidence that is from {low} to {high}, or {least} to {most} down a year, allowing for"
                " {what}.",
                least=times[0], most=quantity(times[1], unit), **said,
            )  # fmt: skip
        else:
            yield msg("With {level} confidence that is from {low} to {high}, allowing for {what}.", **said)


def _is_sharp(analysis: Analysis) -> bool:
    """Whether the bounds of the down time lie within the digits that a sentence gives it."""
    low, high = bounds_of(analysis, "unavailability") or (0.0, 0.0)
    return high - low < 1e-3 * high


def _between(analysis: Analysis, frequency: float, digits: int) -> str:
    """The time between failures, in years if it is longer than two."""
    year = _year(analysis)
    time, unit = (
        (1 / frequency / year, "yr") if year and frequency * year < 0.5 else (1 / frequency, analysis.time_unit)
    )
    return quantity(float(f"{time:.{digits}g}"), unit)


def _failures(analysis: Analysis) -> Iterator[str]:
    if most := _upper_bound(analysis, "failure_frequency"):
        yield msg("With repair it fails at most once in {every} on average.", every=_between(analysis, most, 2))
        return
    if not (frequency := analysis.failure_frequency):
        return
    digits, year = 2 if bounds_of(analysis, "failure_frequency") else 3, _year(analysis)
    every = _between(analysis, frequency, digits)
    if year:
        count = rounded(analysis, "failure_frequency", year, 3)
        yield msg("With repair it fails {n} times a year on average, or once in {every}.", n=count, every=every)
    else:
        yield msg("With repair it fails once in {every} on average.", every=every)
    if analysis.mean_down_time is not None and not downtime.planned_share(analysis):
        lasting = quantity(rounded(analysis, "mean_down_time", digits=3), analysis.time_unit)
        yield msg("It has {lasting} of down time for each failure.", lasting=lasting)


def _planned(analysis: Analysis) -> Iterator[str]:
    share, down = downtime.planned_share(analysis), analysis.unavailability
    if not share or not down:
        if analysis.failure_frequency and has_planned_stops(analysis.model):
            yield msg("Planned stops add no down time that could be measured.")
        return
    digits = 2 if bounds_of(analysis, "unavailability") else 3
    rest = analysis.unavailability_without_stops if share > 0.5 else None
    if _year(analysis):
        unit = _fitting_unit(share * down)
        planned = quantity(rounded(analysis, "unavailability", share * _YEAR / HOURS[unit], 3), unit)
        yield msg(
            "Planned stops cause {share} of its down time, or {planned} a year; failures cause {unplanned}.",
            share=downtime.share_text(analysis, share), planned=planned,
            unplanned=_in_a_year((1 - share) * down if rest is None else rest, digits),
        )  # fmt: skip
    else:
        yield msg("Planned stops cause {share} of its down time.", share=downtime.share_text(analysis, share))
    if analysis.mean_down_time_without_stops:
        time = quantity(rounded(analysis, "mean_down_time_without_stops", digits=3), analysis.time_unit)
        yield msg("Without the planned stops it has {lasting} of down time for each failure.", lasting=time)


def _first_failure(analysis: Analysis) -> Iterator[str]:
    if not analysis.reliability_with_repair:
        return
    key, time = "reliability_with_repair", mission_of(analysis)
    is_aged = any(part.age for part in analysis.model.components.values())
    how = msg("from the present ages") if is_aged else msg("with everything new")
    if (most := _upper_bound(analysis, "unreliability_with_repair")) is not None:
        yield msg(
            "If failed parts are repaired meanwhile, it lasts {time} with probability at least {r}, starting {how}.",
            time=time, r=_at_least(most), how=how,
        )  # fmt: skip
    elif (bounds_of(analysis, key) or (0.0, value_of(analysis, key)))[1] < SATURATED or not value_of(analysis, key):
        yield msg("Even with repair it is all but sure to fail at least once within {time}.", time=time)
    else:
        chance = rounded(analysis, key)
        yield msg(
            "If failed parts are repaired meanwhile, it lasts {time} with probability {r}, starting {how}.",
            time=time, r=chance, how=how,
        )  # fmt: skip
