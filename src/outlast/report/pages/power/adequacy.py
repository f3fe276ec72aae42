"""The page of generation adequacy."""

from collections.abc import Iterator

import numpy as np

from outlast._base.messages import msg
from outlast._base.plots import Axis, Plot, Series
from outlast._base.units import quantity
from outlast.power.adequacy import Adequacy, inputs_of, outage_table
from outlast.report.digits import significant
from outlast.report.document import Document, Item, KeyFigure, Table, percent
from outlast.report.key_figures import figures_table
from outlast.report.pages import page
from outlast.report.pages.power.parts import table

_MOST_LEVELS = 20_000


@page.register
def _(result: Adequacy) -> Document:
    document = Document(msg("Generation adequacy"), result, list(_findings(result)))
    document.names = {
        "lolp": "LOLP", "lolp_peak": "LOLP", "lole_hours": "LOLE", "lole_days": "LOLE", "eens_mwh": "EENS",
        "lolf": "LOLF", "lold": "LOLD", "outage_table": msg("the capacity outage table"),
        **dict.fromkeys(("added_mw", "with_added"), msg("the comparison")),
        **dict.fromkeys(("credit_mw", "renewable_credit_mw"), msg("load-carrying credit")),
    }  # fmt: skip
    labels = {
        "lolp": msg("LOLP, mean"), "lolp_peak": msg("LOLP, worst hour"), "lole_hours": msg("LOLE, hours"),
        "lole_days": msg("LOLE, daily peaks"), "eens_mwh": msg("EENS, MWh"), "lolf": msg("LOLF, shortfalls"),
        "lold": msg("LOLD, h"),
    }  # fmt: skip
    rows = [(label, getattr(result, key), (result.with_added or {}).get(key)) for key, label in labels.items()]
    summary = Table([msg("Index"), msg("Value"), msg("With the added units")], rows).without_empty_columns()
    credits: dict[str, float | None] = {
        msg("Credit of wind and sun, MW"): result.renewable_credit_mw,
        msg("Credit of added units, MW"): result.credit_mw,
    }
    period = msg("over {time}", time=quantity(result.hours, "h"))
    document.key_figures = [
        KeyFigure(labels[key], significant(value), period)
        for key in ("lole_hours", "eens_mwh", "lolf")
        if (value := getattr(result, key)) is not None
    ] + [KeyFigure(label, significant(value)) for label, value in credits.items() if value is not None]
    document.add(msg("Loss of load"), summary, figures_table(credits), lambda: _plots(result))
    document.add(
        msg("Capacity outage table"),
        table(result.outage_table, 30)
        if result.outage_table
        else lambda: [table(outage_table(inputs_of(result).capacity, result.installed_mw, _MOST_LEVELS))],
    )
    document.assumptions = [
        msg("Units fail independently, none is on planned outage, and the network sets no limit."),
        msg("Load is lost when the capacity is strictly below it. Sums run over the given hours, unscaled."),
    ]
    if result.credit_mw is not None or result.renewable_credit_mw is not None:
        document.assumptions.append(
            msg(
                "A credit is the load that can be added in every hour at the same {risk}.",
                risk=inputs_of(result).credit_by.upper(),
            )
        )
    return document


def _findings(result: Adequacy) -> Iterator[str]:
    yield msg(
        "Generation is expected to fall short for {lole} h out of {hours} (LOLE), with {energy} MWh not served (EENS).",
        lole=significant(result.lole_hours), hours=result.hours, energy=significant(result.eens_mwh),
    )  # fmt: skip
    if result.lold is not None:
        yield msg(
            "That is {lolf} shortfalls (LOLF), of {lold} h each (LOLD).",
            lolf=significant(result.lolf),
            lold=significant(result.lold),
        )
    yield msg(
        "{installed} MW are installed, for a peak load of {peak} MW.",
        installed=result.installed_mw,
        peak=result.peak_mw,
    )
    if result.renewable_credit_mw is not None:
        yield msg(
            "Wind and sun are counted in. They carry {credit} MW of load at the same risk.",
            credit=significant(result.renewable_credit_mw),
        )
    if result.credit_mw is not None and result.added_mw:
        yield msg(
            "The added {added} MW would carry {credit} MW more load at the same risk, or {share} of their capacity.",
            added=result.added_mw,
            credit=significant(result.credit_mw),
            share=percent(result.credit_mw / result.added_mw),
        )


def _plots(result: Adequacy) -> Iterator[Item]:
    capacity, load, _ = inputs_of(result)
    levels = np.linspace(min(load.min(), 0.6 * result.installed_mw), max(1.02 * result.installed_mw, load.max()), 400)
    risk = capacity.below[capacity.under(levels)]
    peak = msg("peak") if result.renewable_credit_mw is None else msg("peak, less wind and sun")
    x = Axis(msg("Load, MW"), marks={float(load.max()): peak})
    series = Series(levels, np.where(risk > 0, risk, np.nan), kind="steps")
    yield Plot(msg("The chance that the capacity is below a load"), x, Axis("LOLP", log=True), [series])
    if len(load) > 48 and np.ptp(load):
        daily = np.add.reduceat(capacity.below[capacity.under(load)], np.arange(0, len(load), 24))
        series = Series(np.arange(1, len(daily) + 1), daily, kind="bars")
        yield Plot(msg("The risk, day by day"), Axis(msg("Day")), Axis(msg("LOLE, hours")), [series])
