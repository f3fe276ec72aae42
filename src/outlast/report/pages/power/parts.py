"""What the power pages share."""

from collections.abc import Iterator, Mapping

from outlast._base.answers import Rows
from outlast._base.messages import msg
from outlast._base.plots import Plot
from outlast.power.feeders import FeederStudy
from outlast.power.outages import OutageIndices
from outlast.report.digits import significant
from outlast.report.document import Document, KeyFigure, Table
from outlast.report.key_figures import figures_table
from outlast.report.pareto import pareto_chart

NAMES = {
    "saifi": "SAIFI", "saidi": "SAIDI", "caidi": "CAIDI", "asai": "ASAI", "asui": "ASAI", "caifi": "CAIFI",
    "maifi": "MAIFI", "ens_mwh": msg("energy not supplied"), "planned_saifi": "SAIFI", "planned_saidi": "SAIDI",
    "all_days_saifi": "SAIFI", "all_days_saidi": "SAIDI",
    **dict.fromkeys(("major_threshold_h", "major_days"), msg("major event days")),
    **dict.fromkeys(("loads", "feeders", "classes", "contributors", "causes", "by_year"), msg("their breakdown")),
}  # fmt: skip


def table(rows: Rows, brief: int = 10) -> Table:
    listed = Table(list(rows.labels.values()), [list(row.values()) for row in rows], brief=brief)
    return listed.without_empty_columns() if rows else listed


def indices(result: FeederStudy | OutageIndices) -> Iterator[str]:
    yield msg(
        "The average customer has {saifi} interruptions a year (SAIFI), and is without supply for {saidi} h (SAIDI).",
        saifi=significant(result.saifi), saidi=significant(result.saidi),
    )  # fmt: skip
    if result.caidi is not None:
        yield msg(
            "An interruption lasts {caidi} h on average (CAIDI), and the availability of supply is {asai} (ASAI).",
            caidi=significant(result.caidi), asai=significant(result.asai),
        )  # fmt: skip
    if result.planned_saifi is not None:
        yield msg(
            "Planned outages make up {saifi} of SAIFI and {saidi} h of SAIDI.",
            saifi=significant(result.planned_saifi),
            saidi=significant(result.planned_saidi),
        )
    if result.ens_mwh is not None:
        yield msg("The energy not supplied is {energy} MWh a year.", energy=significant(result.ens_mwh))


def add_indices(
    document: Document,
    result: FeederStudy | OutageIndices,
    others: Mapping[str, float | None],
    proviso: str | None = None,
) -> None:
    """The main indices as key figures, each with the `proviso`, and a table of them and the `others`."""
    main = [
        ("SAIFI", result.saifi, msg("interruptions a year for a customer")),
        (msg("SAIDI, h"), result.saidi, msg("without supply a year for a customer")),
        (msg("CAIDI, h"), result.caidi, msg("for an interruption")),
        (msg("Energy lost, MWh"), result.ens_mwh, msg("in a year")),
    ]
    for label, value, meaning in main:
        if value is not None:
            note = msg("{names}", names=[meaning, proviso]) if proviso else meaning
            document.key_figures.append(KeyFigure(label, significant(value), note))
    figures = {label: value for label, value, _ in main} | {
        "ASAI": result.asai, msg("Planned SAIFI"): result.planned_saifi, msg("Planned SAIDI, h"): result.planned_saidi,
    }  # fmt: skip
    document.add(msg("Indices"), figures_table({**figures, **others}))


def pareto(rows: Rows, key: str, total: float) -> Iterator[Plot]:
    """Of rows that stand by their part of SAIDI, the largest first."""
    if total:
        names, shares = [row[key] or "-" for row in rows], [row["saidi"] / total for row in rows]
        yield pareto_chart(names, shares, rows.labels[key], msg("Share of SAIDI, %"))
