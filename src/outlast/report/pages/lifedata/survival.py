"""The report of `survival`: the reliability with no law assumed."""

from outlast._base.messages import msg
from outlast._base.plots import Axis, Plot
from outlast._base.units import quantity, with_unit
from outlast.lifedata.nonparametric import Survival
from outlast.lifedata.sides import asked_for
from outlast.report import life_plots
from outlast.report.document import Document, Table, percent, time_title
from outlast.report.pages import page


def survival_table(curve: Survival) -> Table:
    header, columns = [time_title(curve.time_unit), msg("Reliability")], [curve.times, curve.reliability]
    if curve.bounds:
        header, columns = (
            [*header, *asked_for((msg("Lower bound"), msg("Upper bound")), curve.sides)],
            [*columns, *asked_for((curve.bounds.low, curve.bounds.high), curve.sides)],
        )
    else:
        header, columns = (
            [*(with_unit(end, curve.time_unit) for end in (msg("From"), msg("To"))), header[1]],
            [curve.starts, *columns],
        )
    caption = msg("Kaplan-Meier") if curve.estimator == "kaplan-meier" else msg("Turnbull")
    if curve.given_failure_by is not None:
        time = quantity(curve.given_failure_by, curve.time_unit)
        caption = msg("Turnbull, for the units that fail by {time}", time=time)
    return Table(header, list(zip(*(column.tolist() for column in columns), strict=True)), caption=caption)


@page.register
def _(curve: Survival) -> Document:
    document = Document(msg("Life data analysis"), curve)
    document.names = {"reliability": msg("reliability"), "unreliability": msg("unreliability")}
    end = float(curve.times.max(initial=0))
    if curve.given_failure_by is None:
        share, time = percent(float(curve.reliability.min(initial=1))), quantity(end, curve.time_unit)
        document.findings.append(msg("With no law assumed, {share} of units outlast {time}.", share=share, time=time))
    else:
        half = quantity(float(curve.times[curve.reliability <= 0.5][0]), curve.time_unit)
        document.findings.append(
            msg(
                "With no law assumed, half of the units that fail by {time} do so by {half}.",
                time=quantity(curve.given_failure_by, curve.time_unit), half=half,
            )
        )  # fmt: skip
    axes = Axis(time_title(curve.time_unit)), Axis(msg("Reliability"))
    caption = life_plots.among_watched(msg("The share still working."), curve)
    plot = Plot(caption, *axes, life_plots.survival_series(curve, end))
    document.add(msg("Reliability"), plot, survival_table(curve))
    return document
