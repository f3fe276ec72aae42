"""An analysis's figures as a sentence gives them: at the last time, and to the digits that their bounds support."""

import math

import numpy as np

from outlast._base.messages import msg
from outlast._base.units import HOURS, quantity
from outlast.report.digits import supported, supported_bounds
from outlast.report.document import KeyFigure, percent
from outlast.report.key_figures import bounded_figure
from outlast.system.analysis import Analysis, background_of
from outlast.system.importance import survival_behind_importance

SATURATED = 0.01
"""A mission with less chance than this is as good as lost, and neither that chance nor any importance tells much."""


def has_repair(analysis: Analysis) -> bool:
    """Whether any figure with repair was asked for."""
    keys = ("availability", "reliability_with_repair", "mttf_with_repair", "downtime_importance")
    return not analysis.methods.keys().isdisjoint(keys)


def bounds_of(analysis: Analysis, key: str) -> tuple[float, float] | None:
    if key not in (bounds := analysis.bounds or {}):
        return None
    return float(np.ravel(bounds[key].low)[-1]), float(np.ravel(bounds[key].high)[-1])


def value_of(analysis: Analysis, key: str) -> float:
    return float(np.ravel(getattr(analysis, key))[-1])


def rounded(analysis: Analysis, key: str, scale: float = 1.0, digits: int | None = None) -> float:
    """Times a scale. Without bounds it keeps so many `digits`, or else all."""
    value, ends = scale * value_of(analysis, key), bounds_of(analysis, key)
    if ends:
        value = supported(value, scale * ends[0], scale * ends[1])
    return float(f"{value:.{digits}g}") if digits else value


def rounded_bounds(analysis: Analysis, key: str, scale: float = 1.0) -> tuple[float, float] | None:
    ends = bounds_of(analysis, key)
    return ends and supported_bounds(scale * ends[0], scale * ends[1])


def cover_of(analysis: Analysis, key: str) -> tuple[str, ...]:
    return (analysis.bounds_cover or {}).get(key, ())


def allowance(analysis: Analysis, key: str) -> str:
    """What a figure's bounds allow for, to follow the words "allowing for"."""
    if "records" not in cover_of(analysis, key):
        return msg("the noise of simulation alone")
    if "simulation" in cover_of(analysis, key):
        return msg("the limited records and the noise of simulation")
    return msg("the limited records")


def mission_of(analysis: Analysis) -> str:
    """The last time. One of some whole years is given in those too."""
    time, unit = analysis.times[-1], analysis.time_unit
    years = time * HOURS.get(unit, 0.0) / HOURS["yr"]
    if unit != "yr" and years >= 2 and math.isclose(years, round(years)):
        return msg("{time} ({years})", time=quantity(time, unit), years=quantity(round(years), "yr"))
    return quantity(time, unit)


def level_of(analysis: Analysis) -> str:
    return percent(background_of(analysis).confidence)


def is_saturated(analysis: Analysis) -> bool:
    """Whether the mission without repair is as good as lost."""
    chance = analysis.reliability[-1] if analysis.reliability else survival_behind_importance(analysis)
    return analysis.depends_on_time and chance < SATURATED


def key_figure(label: str, value: float, bounds: tuple[float, float] | None, level: float) -> KeyFigure:
    return bounded_figure(label, value, *bounds, level) if bounds else KeyFigure(label, value)
