"""The mission without repair: reliability, hazard and lives, for the system and its blocks."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from outlast._base.messages import msg
from outlast._base.plots import Axis, Plot, Series
from outlast._base.units import quantity, with_unit
from outlast.model.chain import Markov
from outlast.model.upkeep import is_repairable
from outlast.report.digits import supported
from outlast.report.document import Document, Item, KeyFigure, Table, left_out, percent, time_title
from outlast.report.pages.system.fitted import more_records
from outlast.report.pages.system.prose import (
    SATURATED,
    bounds_of,
    cover_of,
    is_saturated,
    key_figure,
    level_of,
    mission_of,
    rounded,
    rounded_bounds,
    value_of,
)
from outlast.system.analysis import Analysis, background_of
from outlast.system.curves import MissionCurves


def add(document: Document, analysis: Analysis) -> None:
    document.names |= {
        "reliability": msg("reliability"), "unreliability": msg("unreliability"), "hazard": msg("hazard"),
        "mttf": msg("mean time to failure"), "percent_life": msg("percent lives"), "blocks": msg("blocks' reliability"),
        "block_details": msg("blocks' other figures"),
    }  # fmt: skip
    document.findings += _findings(analysis)
    unit = analysis.time_unit
    if not analysis.depends_on_time:
        document.names |= dict.fromkeys(("hazard", "mttf", "percent_life"), "")
        if analysis.reliability and analysis.unreliability:
            row = analysis.reliability[-1], analysis.unreliability[-1]
            document.add(msg("Reliability without repair"), Table(_titles(analysis), [row]))
    elif analysis.reliability and analysis.unreliability:
        header = [time_title(unit), *_titles(analysis)]
        columns = [analysis.times, analysis.reliability, analysis.unreliability]
        if analysis.hazard:
            header.append(with_unit(msg("Hazard"), unit, -1))
            columns.append(analysis.hazard)
            document.assumptions += _assumptions(analysis)
        title = msg("Reliability without repair") if analysis.hazard else msg("The state at each time")
        document.add(title, Table(header, list(zip(*columns, strict=True)), brief=50), partial(_curves, analysis))
    if analysis.percent_life and analysis.depends_on_time:
        header = [msg("Still working, %"), with_unit(msg("Life"), unit)]
        is_repaired = is_repairable(analysis.model.blocks)
        title = msg("Gamma-percent lives without repair") if is_repaired else msg("Gamma-percent lives")
        document.add(title, Table(header, list(analysis.percent_life.items())))
    if analysis.block_details and len(analysis.block_details) > 1:
        title = msg("Blocks without repair") if is_repairable(analysis.model.blocks) else msg("Blocks")
        document.add(at_the_end(title, analysis), _blocks(analysis))


def at_the_end(title: str, analysis: Analysis) -> str:
    """A title with the last time, if time matters."""
    time = quantity(analysis.times[-1], analysis.time_unit)
    return msg("{title} at {time}", title=title, time=time) if analysis.depends_on_time else title


def _titles(analysis: Analysis) -> list[str]:
    """A system that can come back from failure has no hazard, and its chance of working is no reliability."""
    if analysis.hazard is None and analysis.depends_on_time:
        return [msg("Chance of working"), msg("Chance of being failed")]
    return [msg("Reliability"), msg("Unreliability")]


def _assumptions(analysis: Analysis) -> Iterator[str]:
    yield msg("Reliability, hazard and MTTF suppose that nothing is repaired in the mission.")
    if any(isinstance(block, Markov) for block in analysis.model.blocks):
        yield msg("A state graph keeps its transitions between up states, repairs among them, until it first fails.")


def _findings(analysis: Analysis) -> Iterator[str]:
    """Where the model has repair, each sentence says that it leaves that out."""
    unit, is_repaired = analysis.time_unit, is_repairable(analysis.model.blocks)
    if analysis.reliability and analysis.unreliability:
        yield _chance(analysis)
    # Bounds that allow for fitted records too have a sentence of their own.
    if cover_of(analysis, "unreliability") == ("simulation",) and not is_saturated(analysis):
        low, high = rounded_bounds(analysis, "unreliability") or (0.0, 1.0)
        yield msg(
            "That is simulated: with {level} confidence, the chance of failure is from {low} to {high}.",
            level=level_of(analysis), low=low, high=high,
        )  # fmt: skip
    if analysis.mttf is not None and analysis.mttf < math.inf:
        mttf = quantity(rounded(analysis, "mttf"), unit)
        if is_repaired:
            yield msg("Without repair, the mean time to failure is {mttf}.", mttf=mttf)
        else:
            yield msg("The mean time to failure is {mttf}.", mttf=mttf)
    if analysis.percent_life and 0 < (life := analysis.percent_life[90]) < math.inf and not is_repaired:
        if ends := bounds_of(analysis, "mttf"):  # it is known no better than the mean
            life = supported(life, *(end * life / value_of(analysis, "mttf") for end in ends))
        yield msg("Of such systems, {share} last {life} or more.", share=percent(0.9), life=quantity(life, unit))
    yield from _by_the_records(analysis, is_repaired)


def _chance(analysis: Analysis) -> str:
    figures = {"r": rounded(analysis, "reliability"), "q": rounded(analysis, "unreliability")}
    time = mission_of(analysis)
    if not analysis.depends_on_time:
        return msg("The system works with probability {r} and fails with probability {q}.", **figures)
    if analysis.hazard is None:
        return msg("At {time} the system works with probability {r} and is failed with {q}.", time=time, **figures)
    if is_saturated(analysis):
        return msg("Without repair it is all but sure to fail within {time}.", time=time)
    if is_repairable(analysis.model.blocks):
        return msg(
            "Without repair, its reliability over {time} is {r}, and the chance of failure {q}.", time=time, **figures
        )
    return msg("Reliability over {time} is {r}: without repair, the chance of failure is {q}.", time=time, **figures)


def _by_the_records(analysis: Analysis, is_repaired: bool) -> Iterator[str]:
    ranges = []
    if "records" in cover_of(analysis, "reliability") and not is_saturated(analysis):
        low, high = rounded_bounds(analysis, "reliability") or (0.0, 1.0)
        ranges.append(msg("the reliability from {low} to {high}", low=low, high=high))
    if "records" in cover_of(analysis, "mttf"):
        low, high = rounded_bounds(analysis, "mttf") or (0.0, math.inf)
        ranges.append(msg("the MTTF from {low} to {high}", low=low, high=quantity(high, analysis.time_unit)))
    if not ranges:
        return
    if is_repaired:
        yield msg(
            "Without repair, the records put {ranges}, with {level} confidence.",
            level=level_of(analysis),
            ranges=ranges,
        )
    else:
        yield msg("With {level} confidence, the records put {ranges}.", level=level_of(analysis), ranges=ranges)
    yield from more_records(analysis, of_downtime=False)


def key_figures(analysis: Analysis) -> Iterator[KeyFigure]:
    level, unit = background_of(analysis).confidence, analysis.time_unit
    if analysis.reliability and not is_saturated(analysis):
        is_small = analysis.reliability[-1] > 1 - SATURATED
        key, label = ("unreliability", _titles(analysis)[1]) if is_small else ("reliability", _titles(analysis)[0])
        yield key_figure(at_the_end(label, analysis), value_of(analysis, key), bounds_of(analysis, key), level)
    if analysis.mttf is not None and analysis.mttf < math.inf and analysis.depends_on_time:
        yield key_figure(with_unit(msg("MTTF"), unit), analysis.mttf, bounds_of(analysis, "mttf"), level)
    if analysis.importance and len(analysis.importance) > 1 and not is_saturated(analysis):
        first = analysis.importance[0]
        if first.criticality > 0:
            note = msg("{share} of the chance of failure", share=percent(first.criticality))
            yield KeyFigure(msg("Limits it most"), msg("{name}", name=first.component), note)


def _blocks(analysis: Analysis) -> Table:
    assert analysis.blocks is not None and analysis.block_details is not None  # noqa: PT018
    unit = analysis.time_unit
    header = [
        msg("Block"), *_titles(analysis), with_unit(msg("Hazard"), unit, -1),
        with_unit(msg("MTTF"), unit), with_unit(msg("90% life"), unit), msg("Criticality"),
    ]  # fmt: skip
    rows = [
        (
            row.block, analysis.blocks[row.block][-1], row.unreliability[-1], row.hazard and row.hazard[-1], row.mttf,
            row.percent_life and row.percent_life[90], None if is_saturated(analysis) else row.criticality,
        )
        for row in sorted(analysis.block_details, key=lambda row: -row.unreliability[-1])
    ]  # fmt: skip
    return Table(header, rows).without_empty_columns()


def _curves(analysis: Analysis) -> Iterator[Item]:
    curves = analysis.curves.mission if analysis.curves else None
    if not isinstance(curves, MissionCurves):
        yield from left_out(curves)
        return
    marks = {max(analysis.times): msg("mission")}
    axis = Axis(time_title(analysis.time_unit), limits=(0, float(curves.times[-1])), marks=marks)

    def plot(caption: str, y: Axis, table: np.ndarray) -> Plot:
        system, *blocks = (Series(curves.times, row, name) for row, name in zip(table, curves.names, strict=True))
        return Plot(caption, axis, y, [system, *(replace(block, kind="dashed") for block in blocks)])

    caption = msg("The system and its least reliable blocks.") if len(curves.names) > 1 else msg("The system.")
    working, failed = _titles(analysis)
    if curves.unreliability[0].max() < 0.01:
        yield plot(caption, Axis(failed, log=True), np.where(curves.unreliability > 0, curves.unreliability, np.nan))
    else:
        yield plot(
            caption, Axis(working, limits=(0 if curves.reliability[0].min() < 0.5 else None, 1)), curves.reliability
        )
    if curves.hazard is not None:
        y = Axis(with_unit(msg("Hazard"), analysis.time_unit, -1), limits=(0, None))
        yield plot(
            msg("The failure rate among those that still work. A rise means wear, or spares used up."),
            y,
            curves.hazard,
        )
