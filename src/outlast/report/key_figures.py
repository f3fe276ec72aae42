"""Headline figures: rounded to what their bounds support for the top of a report, and whole in a table."""

from collections.abc import Mapping

from outlast._base.messages import msg
from outlast._base.units import quantity
from outlast.report.digits import supported, supported_bounds
from outlast.report.document import KeyFigure, Table, percent


def bounded_figure(
    label: str,
    value: float,
    low: float,
    high: float,
    confidence: float,
    time_unit: str | None = None,
    *,
    target: float | None = None,
) -> KeyFigure:
    lower, upper = supported_bounds(low, high, target=target)
    note = msg("{level} bounds: {low} to {high}", level=percent(confidence), low=lower, high=upper)
    rounded = supported(value, low, high, target=target)
    return KeyFigure(label, quantity(rounded, time_unit) if time_unit else rounded, note)


def figures_table(figures: Mapping[str, float | None]) -> Table:
    """For figures that are rounded in the findings and stand in no other table, so that a workbook has their digits."""
    rows = [(label, value) for label, value in figures.items() if value is not None]
    return Table([msg("Figure"), msg("Value")], rows, brief=0)
