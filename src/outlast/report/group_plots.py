"""Plots of several groups of records on one pair of axes, and of a regression's residuals."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from outlast._base.messages import msg
from outlast._base.plots import Axis, Plot, Series
from outlast.laws import Law
from outlast.lifedata.fitting import Fitting, fitted_records
from outlast.lifedata.nonparametric import plotting_positions
from outlast.lifedata.probability_paper import paper_height
from outlast.lifedata.records import Records
from outlast.report.document import time_title
from outlast.report.life_plots import paper_axis, survival_series

MOST_GROUPS = 8
"""There are so many colours."""
_MOST_POINTS = 150
_MOST_BANDS = 3
"""More would hide one another."""


def paper_plot(caption: str, paper: str, groups: Mapping[str, tuple[Records, Law | None]]) -> Plot | None:
    """Each group's failures as points, with its law as a line. None if no group has a point."""
    points = {}
    for name, (records, law) in groups.items():
        if records.failures:
            times, log_reliability = plotting_positions(records, _MOST_POINTS)
            if records.first_entry and law:
                log_reliability = log_reliability + law.log_reliability(records.first_entry)
            if (times > 0).any():
                points[name] = times[times > 0], paper_height(paper, log_reliability[times > 0])
    if not points:
        return None
    ages, heights = (np.concatenate(columns) for columns in zip(*points.values(), strict=True))
    reach = max((ages.max() / ages.min()) ** 0.1, 1.2)
    grid, series = np.geomspace(ages.min() / reach, ages.max() * reach, 121), []
    for colour, (name, (_, law)) in enumerate(groups.items()):
        if law:
            series.append(Series(grid, paper_height(paper, law.log_reliability(grid)).clip(-50, 50), colour=colour))
        if name in points:
            series.append(Series(*points[name], name, kind="points", colour=colour))
    unit = next(iter(groups.values()))[0].time_unit
    x = Axis(time_title(unit), log=True, limits=(grid[0], grid[-1]))
    return Plot(caption, x, paper_axis(paper, (float(heights.min()) - 0.7, float(heights.max()) + 0.7)), series)


def survival_plot(groups: Mapping[str, Fitting]) -> Plot:
    series = []
    for colour, (name, group) in enumerate(groups.items()):
        end = fitted_records(group).longest
        if not group.failures:
            series.append(Series([0, end], [1, 1], name, colour=colour))
            continue
        line, *bands = survival_series(group.survival, end)
        series.append(replace(line, label=name, colour=colour))
        series += [replace(band, colour=colour) for band in bands if len(groups) <= _MOST_BANDS]
    caption = msg("The share of each group still working, with no law assumed.")
    if any(fitted_records(group).first_entry for group in groups.values()):
        caption = msg("The share of each group still working, of the units that reach its first age of entry.")
    if any(one.kind == "band" for one in series):
        caption = msg("{first} {second}", first=caption, second=msg("The bands are each curve's own bounds."))
    unit = next(iter(groups.values())).time_unit
    return Plot(caption, Axis(time_title(unit), limits=(0, None)), Axis(msg("Reliability")), series)
