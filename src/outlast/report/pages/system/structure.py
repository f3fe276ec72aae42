"""What the system is made of: its drawings and its components."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

from outlast._base.messages import msg
from outlast.laws.certain import Constant
from outlast.model.arrangements import Standby
from outlast.model.block import Block
from outlast.report.document import Document, Item, Table, quantity
from outlast.report.drawings.blocks import block_diagram
from outlast.report.laws import law_text
from outlast.system.analysis import Analysis


def add_drawings(document: Document, analysis: Analysis) -> None:
    document.add(msg("Structure"), partial(_drawings, analysis))
    document.assumptions.append(
        msg("Parts fail independently, except as the model says. A name that is used twice is one part, counted once.")
    )
    if any(isinstance(block, Standby) for block in analysis.model.blocks):
        document.assumptions.append(
            msg(
                "Spares (dashed in the diagram) are called in the listed order, and a failed switch-over fails the"
                " block."
            )
        )


def _blame(analysis: Analysis) -> dict[Block, float]:
    shares = {row.component: row.criticality for row in analysis.importance or () if row.criticality >= 0}
    labels = analysis._study.labels if shares else {}
    return {unit: shares[labels[unit]] for unit in analysis._study.law.structure.units if labels.get(unit) in shares}


def _drawings(analysis: Analysis) -> Iterator[Item]:
    yield block_diagram(analysis.model.system, _blame(analysis))


def add_components(document: Document, analysis: Analysis) -> None:
    document.add(msg("Components"), lambda: [_components(analysis)])


def _components(analysis: Analysis) -> Table:
    """Copies share a row."""
    kinds = Counter(
        (component.name.partition("#")[0], component.law, component.repair_law, component.description)
        for component in analysis.model.components.values()
    )
    time = analysis.times[-1]
    laws = {law: (law_text(law), float(law.unreliability(time))) for _, law, _, _ in kinds}
    header = [msg("Component"), msg("Count"), msg("Life"), msg("Unreliability"), msg("Repair"), msg("Description")]
    rows = [
        (
            name,
            count,
            None if isinstance(law, Constant) else laws[law][0],
            laws[law][1],
            repair and law_text(repair),
            text,
        )
        for (name, law, repair, text), count in kinds.items()
    ]
    caption = msg("Each component alone, at {time}", time=quantity(time, analysis.time_unit))
    return Table(header, rows, caption=caption).without_empty_columns()
