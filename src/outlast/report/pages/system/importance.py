"""Which parts limit the system."""

from outlast._base.messages import msg
from outlast.model.upkeep import is_repairable
from outlast.report.document import Document, Table, percent
from outlast.report.pages.system.mission import at_the_end
from outlast.report.pages.system.prose import is_saturated
from outlast.system.analysis import Analysis


def add(document: Document, analysis: Analysis) -> None:
    document.names["importance"] = msg("importance")
    rows = analysis.importance
    if not rows or len(rows) < 2:
        return
    is_repaired = is_repairable(analysis.model.blocks)
    title = msg("Importance without repair") if is_repaired else msg("Importance")
    if is_saturated(analysis):
        note = msg("The mission is all but lost whatever one part does, so none is ranked. Ask about a shorter --time.")
        document.add(at_the_end(title, analysis), note)
        return
    if rows[0].criticality > 0:
        first, *others = [row for row in rows[:3] if row.criticality > 0]
        named = {"name": first.component, "share": percent(first.criticality)}
        if is_repaired:
            document.findings.append(
                msg(
                    'Without repair, "{name}" limits it most: were that perfect, the chance of failure would fall by'
                    " {share}.",
                    **named,
                )
            )
        else:
            document.findings.append(
                msg(
                    'The part that limits it most is "{name}": were that perfect, the chance of failure would fall by'
                    " {share}.",
                    **named,
                )
            )
        shares = [msg('"{name}" ({share})', name=row.component, share=percent(row.criticality)) for row in others]
        if shares and not is_repaired:
            document.findings.append(msg("Next in line: {names}.", names=shares))
    header = [msg("Part"), msg("Criticality"), msg("Birnbaum"), msg("Fussell-Vesely"), msg("RAW"), msg("RRW")]
    cells = [(row.component, row.criticality, row.birnbaum, row.fussell_vesely, row.raw, row.rrw) for row in rows]
    legend = msg(
        "Criticality is the share of the unreliability that a perfect part would remove. Birnbaum importance is the"
        " chance that the part decides the outcome. Fussell-Vesely is the share of failures in which a minimal cut set"
        " with the part has occurred. RAW is how many times the risk grows with the part failed, and RRW how many times"
        " it shrinks with the part perfect."
    )
    common = msg(
        "Names in square brackets stand for the common cause that fails those parts together. A member's own row is"
        " for its failing alone."
    )
    is_shared = analysis.model.common_cause and any(row.component.startswith("[") for row in rows)
    document.add(
        at_the_end(title, analysis), Table(header, cells).without_empty_columns(),
        common if is_shared else None, lambda: [legend],
    )  # fmt: skip
