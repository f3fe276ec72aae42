"""The system with repair."""

import math
from collections.abc import Iterator
from functools import partial

from outlast._base.messages import msg
from outlast._base.plots import Axis, Plot, Series
from outlast._base.results import SIMULATED
from outlast._base.units import with_unit
from outlast.model.chain import Markov
from outlast.report.document import Document, Item, Table, left_out, time_title
from outlast.report.drawings.graphs import Link, Node, node_link
from outlast.report.pages.system import availability, downtime
from outlast.report.pages.system.prose import cover_of, has_repair, level_of
from outlast.report.upkeep import repair_assumptions
from outlast.system.analysis import Analysis
from outlast.system.curves import RepairCurve

_MOST_GRAPHS = 6
_NO_BOUNDS = (None, None, None)


def add(document: Document, analysis: Analysis) -> None:
    graphs = {(b.start, b.up, b.transitions): b for b in analysis.model.blocks if isinstance(b, Markov)}
    if graphs:
        drawn = list(graphs.values())[:_MOST_GRAPHS]
        document.add(msg("State graphs"), lambda: [_state_graph(block, analysis.time_unit) for block in drawn])
    names = {
        "availability": msg("availability"), "unavailability": msg("unavailability"),
        "failure_frequency": msg("failure frequency"), "mean_down_time": msg("mean down time"),
        "point_availability": msg("point availability"), "point_unavailability": msg("point availability"),
        "operational_readiness": msg("operational readiness"),
        "unavailability_without_stops": msg("unavailability"), "mean_down_time_without_stops": msg("mean down time"),
        "mttf_with_repair": msg("mean time to failure with repair"),
        "reliability_with_repair": msg("reliability with repair"),
        "unreliability_with_repair": msg("reliability with repair"),
    }  # fmt: skip
    if not has_repair(analysis):
        return
    document.names |= names
    document.findings += availability.findings(analysis)
    tables = [table for table in (_long_run(analysis), _over_time(analysis)) if table.rows]
    if tables:
        document.add(msg("With repair"), *tables, partial(_curve, analysis))
    downtime.add(document, analysis)
    document.assumptions += repair_assumptions(analysis.model)
    if analysis.mttf_with_repair:
        document.assumptions.append(
            msg("MTTF with repair is the time to the first failure from the start. Later ones may come more often.")
        )
    if analysis.operational_readiness:
        document.assumptions.append(
            msg("Operational readiness is being up at a random moment, and then lasting the time without repair.")
        )


def _long_run(analysis: Analysis) -> Table:
    unit, bounds = analysis.time_unit, analysis.bounds or {}
    labels = {
        "availability": msg("Availability"), "unavailability": msg("Unavailability"),
        "failure_frequency": with_unit(msg("Failure frequency"), unit, -1),
        "mean_down_time": with_unit(msg("Mean down time"), unit),
        "unavailability_without_stops": msg("Unavailability without planned stops"),
        "mean_down_time_without_stops": with_unit(msg("Mean down time without planned stops"), unit),
        "mttf_with_repair": with_unit(msg("MTTF with repair"), unit),
    }  # fmt: skip
    rows = [
        (label, value, *((bounds[key].low, bounds[key].high, _cover(analysis, key)) if key in bounds else _NO_BOUNDS))
        for key, label in labels.items()
        if (value := getattr(analysis, key)) is not None
    ]
    return Table([msg("Figure"), msg("Value"), *_bound_titles(analysis)], rows).without_empty_columns()


def _bound_titles(analysis: Analysis) -> list[str]:
    return [msg("Lower bound"), msg("Upper bound"), msg("{level} bounds allow for", level=level_of(analysis))]


def _cover(analysis: Analysis, key: str) -> str:
    words = {"records": msg("records"), "simulation": msg("simulation")}
    return msg("{names}", names=[words[source] for source in cover_of(analysis, key)])


def _over_time(analysis: Analysis) -> Table:
    bounds = analysis.bounds or {}
    labels = {
        "point_availability": msg("Point availability"), "point_unavailability": msg("Point unavailability"),
        "operational_readiness": msg("Operational readiness"),
        "reliability_with_repair": msg("Reliability with repair"),
        "unreliability_with_repair": msg("Unreliability with repair"),
    }  # fmt: skip
    rows = [
        (label, time, values[i])
        + ((bounds[key].low[i], bounds[key].high[i], _cover(analysis, key)) if key in bounds else _NO_BOUNDS)
        for key, label in labels.items()
        if (values := getattr(analysis, key))
        for i, time in enumerate(analysis.times)
    ]
    header = [msg("Figure"), time_title(analysis.time_unit), msg("Value"), *_bound_titles(analysis)]
    return Table(header, rows, brief=50).without_empty_columns()


def _curve(analysis: Analysis) -> Iterator[Item]:
    curve = analysis.curves.with_repair if analysis.curves else None
    if not isinstance(curve, RepairCurve):
        yield from left_out(curve)
        return
    limit = analysis.unavailability
    marks = {limit: msg("long run")} if limit and math.isfinite(limit) else {}
    caption = msg("The chance of being down at each time, from a start with everything sound.")
    if analysis.methods.get("point_unavailability") == SIMULATED:
        caption = msg("{caption} It is simulated, so its jaggedness may be noise.", caption=caption)
    yield Plot(
        caption,
        Axis(time_title(analysis.time_unit), limits=(0, max(analysis.times))),
        Axis(msg("Point unavailability"), limits=(0, None), marks=marks),
        [Series(curve.times, curve.point_unavailability)],
    )


def _state_graph(block: Markov, unit: str) -> Item:
    up = set(block.up)
    nodes = {
        state: Node([state], shade=0.6 * (state not in up), square=state not in up)
        for state in (block.start, *block.states)
    }
    caption = msg(
        '{name} starts in "{start}". Down states are shaded boxes. {rates}.',
        name=(block.name or "").partition("#")[0] or msg("The chain"), start=block.start,
        rates=with_unit(msg("Rates"), unit, -1),
    )  # fmt: skip
    return node_link(caption, nodes, [Link(*transition) for transition in block.transitions], directed=True)
