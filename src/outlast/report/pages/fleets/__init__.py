"""The report of `fleet`."""

from collections.abc import Iterator
from functools import partial

from outlast._base.messages import msg
from outlast._base.units import quantity
from outlast.fleets.results import Fleet, histories_of
from outlast.report.digits import significant
from outlast.report.document import Document, KeyFigure
from outlast.report.key_figures import bounded_figure
from outlast.report.pages import page
from outlast.report.pages.fleets import plots, tables
from outlast.report.pages.fleets.findings import findings, groups_of


@page.register
def _(result: Fleet) -> Document:
    document = Document(msg("Fleet analysis"), result, findings=list(findings(result)))
    document.key_figures += _key_figures(result)
    curves = msg("mean cumulative function")
    document.names = {
        "mtbf": msg("MTBF"), "mttr": msg("MTTR"), "availability": msg("availability"), "trend": msg("trend test"),
        "power_law": msg("power law"), "renewal": msg("general renewal"), "overhaul": msg("overhaul interval"),
        "forecast": msg("forecast"), "spread": msg("comparison of assets"), "assets": msg("comparison of assets"),
        "pooling": msg("pooled lives"), "modes": msg("figures by mode"), "mcf": curves, "cost_mcf": curves,
        "down_time_mcf": curves,
    }  # fmt: skip
    groups = groups_of(result)
    document.add(msg("MTBF and availability"), *tables.rates(result), partial(plots.timeline, result))
    if result.assets and result.size > 1:
        document.add(msg("Assets, worst first"), *tables.assets(result), partial(plots.pareto_of_assets, result))
    if result.modes:
        document.add(msg("Failure modes"), *tables.modes(result), partial(plots.pareto_of_modes, result))
    if result.mcf:
        document.add(msg("Failures by age"), partial(plots.cumulative, result), *tables.curves(result))
    if ageing := list(tables.ageing(groups)):
        document.add(msg("Trend and repair"), *ageing)
    if result.changes:
        document.add(msg("Changes to the log"), tables.changes(result))
    document.assumptions += _assumptions(result)
    return document


def _key_figures(result: Fleet) -> Iterator[KeyFigure]:
    """Figures over several classes say that they are."""
    over = result.classes if len(result.classes) > 1 else None
    for key, label, unit in (
        ("mtbf", msg("MTBF"), result.time_unit),
        ("mttr", msg("MTTR"), result.repair_unit),
        ("availability", msg("Availability"), None),
    ):
        if result.failures and (ends := result.bounds.get(key)):
            title = msg("{figure}, all classes", figure=label) if over else label
            yield bounded_figure(title, getattr(result, key), ends.low, ends.high, result.confidence, unit)
    running = quantity(significant(result.running_time), result.time_unit)
    yield KeyFigure(msg("Failures"), result.failures, msg("over {time}", time=running))


def _assumptions(result: Fleet) -> Iterator[str]:
    histories = histories_of(result)
    yield msg(
        "The bounds on an MTBF take one constant failure rate, and those on the mean cumulative function take only that"
        " the assets are independent."
    )
    if result.availability is not None:
        yield msg("Availability is up time over up time and repair time. Planned stops are in neither.")
    if histories.assets.closes is not None:
        yield msg("An asset does not age while it is stopped, and a planned stop renews nothing.")
    if histories.in_calendar_time:
        yield msg(
            "An asset counts as running whenever it is up. For one that stands by, give its share of running under"
            ' "duty" in the register.'
        )
    if not histories.assets.age_is_known.all():
        yield msg("Where the register gives no date of installation, ages count from the opening of the window.")
