"""The report of `simulate`."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from outlast._base.messages import msg
from outlast._base.plots import Axis, Plot, Series
from outlast._base.units import quantity, with_unit
from outlast.model.block import Block
from outlast.report.activities import activity_words
from outlast.report.digits import supported, supported_bounds
from outlast.report.document import Document, Item, KeyFigure, Table, percent, time_title
from outlast.report.drawings.blocks import block_diagram
from outlast.report.key_figures import bounded_figure
from outlast.report.model_tables import model_tables
from outlast.report.pages import page
from outlast.report.upkeep import age_assumptions, repair_assumptions
from outlast.simulation.result import Simulation
from outlast.simulation.tally import SampleMean


@page.register
def _(result: Simulation) -> Document:
    document = Document(result.model.title or msg("Simulation"), result)
    document.names = {
        "availability": msg("availability"), "unavailability": msg("unavailability"), "reliability": msg("reliability"),
        "failures": msg("failures"), "throughput": msg("throughput"), "cost": msg("costs"), "costs": msg("costs"),
        "causes": msg("down time by cause"), "downtime": msg("down time by cause"),
        "point_availability": msg("point availability"), "reliability_over_time": msg("reliability"),
    }  # fmt: skip
    document.findings += _findings(result)
    document.key_figures += _key_figures(result)
    document.add(msg("Figures over the horizon"), _summary(result), partial(_curves, result))
    document.add(msg("Down time by cause"), _causes(result), _stages(result))
    if result.costs:
        labels = {
            "repairs": msg("Repairs"),
            "replacements": msg("Planned replacements"),
            "crews": msg("Crews"),
            "tests": msg("Tests"),
            "stock": msg("Spares in stock"),
            "downtime": msg("Down time"),
        }
        document.add(
            msg("Costs"), Table([msg("Item"), msg("Mean")], [(labels[key], x) for key, x in result.costs.items()])
        )
    document.add(msg("Structure"), partial(_drawing, result), partial(model_tables, result.model))
    document.assumptions += [
        msg(
            "There {runs:was|were} {runs} {runs:run|runs} from the seed {seed}, each starting with everything sound,"
            " and {events} {events:event|events} in all. Intervals hold at {level}.",
            runs=result.runs, seed=result.seed, events=result.events, level=percent(result.confidence),
        ),
        msg("An outage of the system is put down to the component whose failure or stop began it."),
        *age_assumptions(result.model),
        *repair_assumptions(result.model),
    ]  # fmt: skip
    return document


def _findings(result: Simulation) -> Iterator[str]:
    horizon, up = quantity(result.horizon, result.time_unit), result.availability
    low, high = supported_bounds(up.low, up.high)
    if not result.unavailability.mean:
        yield msg(
            "The system was never down. Over {time} its mean availability is at least {low}.", time=horizon, low=low
        )
        return
    yield msg(
        "Over {time} the mean availability is {mean}, between {low} and {high}.",
        time=horizon,
        mean=_rounded(up),
        low=low,
        high=high,
    )
    yield msg(
        "It gets through without a failure with probability {r}. The mean number of failures is {n}.",
        r=_rounded(result.reliability), n=_rounded(result.failures),
    )  # fmt: skip
    if len(result.causes) > 1 and (worst := result.causes[0]).share:
        yield msg(
            'The largest share of the down time, {share}, is due to "{name}".',
            share=percent(worst.share),
            name=worst.component,
        )
    if result.throughput:
        yield msg("On average the share {x} of the demand is met.", x=_rounded(result.throughput))
    if result.cost:
        yield msg("The mean cost is {cost}.", cost=_rounded(result.cost))


def _rounded(figure: SampleMean) -> float:
    return supported(figure.mean, figure.low, figure.high)


def _key_figures(result: Simulation) -> Iterator[KeyFigure]:
    horizon, up = quantity(result.horizon, result.time_unit), result.availability
    if not result.unavailability.mean:
        note = msg("over {time}", time=horizon)
        yield KeyFigure(msg("Mean availability, at least"), supported_bounds(up.low, up.high)[0], note)
        return
    figures = {
        msg("Mean availability over {time}", time=horizon): up,
        msg("Chance of no failure"): result.reliability,
        msg("System failures"): result.failures,
        msg("Mean output"): result.throughput,
        msg("Cost"): result.cost,
    }
    for label, figure in figures.items():
        if figure:
            yield bounded_figure(label, figure.mean, figure.low, figure.high, result.confidence)


def _summary(result: Simulation) -> Table:
    figures = [
        (msg("Availability"), result.availability), (msg("Unavailability"), result.unavailability),
        (msg("Reliability"), result.reliability), (msg("System failures"), result.failures),
        (msg("Mean output"), result.throughput), (msg("Cost"), result.cost),
    ]  # fmt: skip
    rows = [(label, figure.mean, figure.low, figure.high) for label, figure in figures if figure]
    return Table([msg("Figure"), msg("Mean"), msg("Lower bound"), msg("Upper bound")], rows)


def _causes(result: Simulation) -> Table:
    header = [
        msg("Component"), with_unit(msg("Down time"), result.time_unit), msg("Share"), msg("System outages"),
        msg("Own failures"), msg("Planned replacements"),
    ]  # fmt: skip
    rows = [(c.component, c.downtime, c.share, c.outages, c.failures, c.replacements or None) for c in result.causes]
    return Table(header, rows).without_empty_columns()


def _stages(result: Simulation) -> Table | None:
    labels = activity_words()
    total = sum(result.downtime.values())
    rows = [
        (labels[key], time, time / total) for key, time in sorted(result.downtime.items(), key=lambda x: -x[1]) if time
    ]
    header = [msg("The cause was"), with_unit(msg("Down time"), result.time_unit), msg("Share")]
    return Table(header, rows) if rows else None


def _curves(result: Simulation) -> Iterator[Plot]:
    axis = Axis(time_title(result.time_unit), limits=(0, result.horizon))

    def plot(caption: str, label: str, figure: SampleMean) -> Plot:
        band = Series(result.times, figure.low, kind="band", upper=figure.high, colour=0)
        return Plot(caption, axis, Axis(label), [band, Series(result.times, np.array(figure.mean), colour=0)])

    yield plot(
        msg("The share of runs that are up at each time, with its interval."),
        msg("Point availability"),
        result.point_availability,
    )
    yield plot(
        msg("The share of runs with no system failure so far."),
        msg("Reliability with repair"),
        result.reliability_over_time,
    )


def _drawing(result: Simulation) -> Iterator[Item]:
    named = {block.name: block for block in result.model.blocks if not block.parts}
    shares: dict[Block, float] = {
        named[c.component]: c.share for c in result.causes if c.share and c.component in named
    }
    drawing = block_diagram(result.model.system, shares)
    yield (
        replace(drawing, caption=msg("The block diagram. Shade and percentage show the share of the down time."))
        if shares
        else drawing
    )
