"""The system with repair."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from outlast._base.messages import msg
from outlast._base.plots import Axis, Plot, Series
from outlast._base.units import HOURS, quantity, with_unit
from outlast.model.chain import Markov
from outlast.report.document import Document, Item, Table, left_out, time_title
from outlast.report.drawings.graphs import Link, Node, node_link
from outlast.report.upkeep import repair_assumptions
from outlast.system.analysis import Analysis
from outlast.system.curves import RepairCurve
from outlast.system.planned_stops import has_planned_stops

_MOST_GRAPHS = 6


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
    if not names.keys() & analysis.methods.keys():
        return
    document.names |= names
    document.findings += _findings(analysis)
    tables = [table for table in (_long_run(analysis), _over_time(analysis)) if table.rows]
    if tables:
        document.add(msg("With repair"), *tables, partial(_curve, analysis))
    document.assumptions += repair_assumptions(analysis.model)
    if names.keys() & (analysis.bounds or {}).keys():
        document.assumptions.append(msg("The bounds of figures with repair allow for the noise of simulation alone."))
    if analysis.operational_readiness:
        document.assumptions.append(
            msg("Operational readiness is being up at a random moment, and then lasting the time without repair.")
        )


def _findings(analysis: Analysis) -> Iterator[str]:
    """A figure of which simulation has seen too little is given as its bound, and said to be one."""
    unit = analysis.time_unit
    if (most := _upper_bound(analysis, "unavailability")) is not None:
        if unit in HOURS:
            yield msg(
                "Simulation saw too few outages to tell the long-run availability. It is at least {a}: the system is"
                " down for at most {time} a year.",
                a=1 - most, time=_in_a_year(most),
            )  # fmt: skip
        else:
            yield msg(
                "Simulation saw too few outages to tell the long-run availability. It is at least {a}.", a=1 - most
            )
    elif analysis.availability is not None and analysis.unavailability is not None:
        if unit in HOURS:
            figures = {"a": analysis.availability, "time": _in_a_year(analysis.unavailability)}
            yield msg("With repair the long-run availability is {a}: it is down for {time} a year.", **figures)
        else:
            yield msg("The long-run availability is {a}.", a=analysis.availability)
    if most := _upper_bound(analysis, "failure_frequency"):
        yield msg("It fails at most once in {every} on average.", every=quantity(float(f"{1 / most:.3g}"), unit))
    elif analysis.failure_frequency and analysis.mean_down_time is not None:
        yield from _outages(analysis, 1 / analysis.failure_frequency, analysis.mean_down_time)
    elif analysis.failure_frequency:
        every = quantity(float(f"{1 / analysis.failure_frequency:.3g}"), unit)
        yield msg("It fails once in {every} on average.", every=every)
    if analysis.reliability_with_repair:
        time, chance = quantity(analysis.times[-1], unit), analysis.reliability_with_repair[-1]
        if (most := _upper_bound(analysis, "unreliability_with_repair")) is not None:
            yield msg(
                "If failed parts are repaired meanwhile, it lasts {time} with probability at least {r}.",
                time=time, r=1 - most,
            )  # fmt: skip
        else:
            yield msg(
                "If failed parts are repaired meanwhile, it lasts {time} with probability {r}.", time=time, r=chance
            )


def _upper_bound(analysis: Analysis, key: str) -> float | None:
    """Of a figure whose interval is wider than itself; at the last time, if it is one over times."""
    if key not in (bounds := analysis.bounds or {}):
        return None
    value, low, high = (float(np.ravel(x)[-1]) for x in (getattr(analysis, key), bounds[key].low, bounds[key].high))
    return high if high - low > value else None


def _in_a_year(share: float) -> str:
    hours = 8760 * share
    fitting = next((name for name in ("h", "min") if hours >= HOURS[name]), "s" if hours else "h")
    return quantity(float(f"{hours / HOURS[fitting]:.3g}"), fitting)


def _outages(analysis: Analysis, between: float, down_time: float) -> Iterator[str]:
    """How often it fails and for how long, with any planned stops said apart."""

    def rounded(time: float) -> str:
        return quantity(float(f"{time:.3g}"), analysis.time_unit)

    every, unplanned = rounded(between), analysis.mean_down_time_without_stops
    added = 1 - (analysis.unavailability_without_stops or 0.0) / (analysis.unavailability or 1.0)
    if unplanned is not None and added > 0 and analysis.unavailability:
        yield msg(
            "It fails once in {every} on average. Planned stops cause {share:.3g}% of its down time; without them it"
            " would have {lasting} of down time for each failure.",
            every=every, share=100 * added, lasting=rounded(unplanned),
        )  # fmt: skip
        return
    yield msg(
        "It fails once in {every} on average, with {lasting} of down time for each failure.",
        every=every,
        lasting=rounded(down_time),
    )
    if has_planned_stops(analysis.model):
        yield msg("That down time takes in any planned stops of the system, which outlast simulate counts apart.")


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
        (label, value, *((bounds[key].low, bounds[key].high) if key in bounds else (None, None)))
        for key, label in labels.items()
        if (value := getattr(analysis, key)) is not None
    ]
    return Table([msg("Figure"), msg("Value"), msg("Lower bound"), msg("Upper bound")], rows).without_empty_columns()


def _over_time(analysis: Analysis) -> Table:
    bounds = analysis.bounds or {}
    labels = {
        "point_availability": msg("Point availability"), "point_unavailability": msg("Point unavailability"),
        "operational_readiness": msg("Operational readiness"),
        "reliability_with_repair": msg("Reliability with repair"),
        "unreliability_with_repair": msg("Unreliability with repair"),
    }  # fmt: skip
    rows = [
        (label, time, values[i], *((bounds[key].low[i], bounds[key].high[i]) if key in bounds else (None, None)))
        for key, label in labels.items()
        if (values := getattr(analysis, key))
        for i, time in enumerate(analysis.times)
    ]
    header = [msg("Figure"), time_title(analysis.time_unit), msg("Value"), msg("Lower bound"), msg("Upper bound")]
    return Table(header, rows, brief=50).without_empty_columns()


def _curve(analysis: Analysis) -> Iterator[Item]:
    curve = analysis.curves.with_repair if analysis.curves else None
    if not isinstance(curve, RepairCurve):
        yield from left_out(curve)
        return
    limit = analysis.unavailability
    marks = {limit: msg("long run")} if limit and math.isfinite(limit) else {}
    yield Plot(
        msg("The chance of being down at each time, from a start with everything sound."),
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
