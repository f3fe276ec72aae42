"""What the system is made of: its drawings and its components."""

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cache, partial

from outlast._base.messages import msg
from outlast._base.units import with_unit
from outlast.laws import Law
from outlast.laws.deterministic import Constant
from outlast.model.arrangements import Entangled, Gate, Network, standby_blocks
from outlast.model.block import Block, changed, stem, walk
from outlast.model.component import Component
from outlast.model.labels import labels
from outlast.model.model import expanded_system
from outlast.report.document import Document, Item, Table
from outlast.report.drawings.blocks import block_diagram
from outlast.report.drawings.graphs import Link, Node, node_link
from outlast.report.drawings.outline import worst_within
from outlast.report.drawings.shapes import Drawing
from outlast.report.drawings.trees import fault_tree
from outlast.report.laws import law_text
from outlast.report.model_tables import model_tables
from outlast.report.pages.system.mission import at_the_end
from outlast.report.pages.system.prose import is_saturated
from outlast.report.upkeep import age_assumptions
from outlast.solvers.accounts import parts_of
from outlast.system.analysis import Analysis, background_of

_MOST_DRAWINGS = 6


def add_drawings(document: Document, analysis: Analysis, *, by_downtime: bool) -> None:
    document.add(msg("Structure"), partial(_drawings, analysis, by_downtime))
    document.assumptions.append(
        msg("Parts fail independently, except as the model says. A name that is used twice is one part, counted once.")
    )
    document.assumptions += age_assumptions(analysis.model)
    if standby_blocks(analysis.model.blocks):
        document.assumptions.append(
            msg(
                "Spares (dashed in the diagram) are called in the listed order, and a failed switch-over fails the"
                " block."
            )
        )


def _blame(analysis: Analysis) -> dict[Block, float]:
    """That of an entangled module, which is no block of the model, also stands on the dynamic blocks in it."""
    units, blame = background_of(analysis).units, dict[Block, float]()
    for row in () if is_saturated(analysis) else analysis.importance or ():
        if row.criticality >= 0:
            unit = units[row.component]
            inside = walk([unit], lambda block: isinstance(block, Entangled) or not block.is_dynamic)
            drawn = [block for block in inside if block.is_dynamic and not isinstance(block, Entangled)]
            blame |= dict.fromkeys([unit, *drawn], row.criticality)
    return blame


def _blame_for_downtime(analysis: Analysis) -> dict[Block, float]:
    shares = {row.component: row.criticality for row in analysis.downtime_importance or ()}
    names = labels(parts_of(analysis.model.system))
    return {part: max(share, 0.0) for part, name in names.items() if (share := shares.get(name)) is not None}


def _drawings(analysis: Analysis, by_downtime: bool) -> Iterator[Item]:
    if not getattr(analysis.model, "has_top", True):
        return
    if by_downtime:
        system, blame, measure = analysis.model.system, _blame_for_downtime(analysis), msg("the down time")
    else:
        system, blame = expanded_system(analysis.model), _blame(analysis)
        measure = msg("the chance of failure without repair")
    if not isinstance(system, Gate | Network):
        yield block_diagram(system, blame, measure)
        if any(isinstance(block, Entangled) for block in blame):
            yield msg("Blocks that share a part or a cause are one module, and each shows the module's share.")
    blocks = walk([system])
    inner = {part for block in blocks if isinstance(block, Gate) for part in block.parts}
    own = [
        block
        for block in reversed(blocks)
        if isinstance(block, Gate | Network) and (block not in inner or isinstance(block, Network))
    ]
    weight = worst_within(system, blame)
    for block in sorted(own, key=lambda block: -weight[block])[:_MOST_DRAWINGS]:
        yield fault_tree(block, blame, measure) if isinstance(block, Gate) else _network(block, weight)
    if len(own) > _MOST_DRAWINGS:
        yield msg(
            "Of the {total} fault trees and networks, the {n} that matter most are drawn.",
            total=len(own),
            n=_MOST_DRAWINGS,
        )


def _network(network: Network, weight: Mapping[Block, float]) -> Drawing:
    worst, failing, names = weight[network] or 1.0, network.nodes or {}, labels(network.parts)
    nodes = {
        node: Node([node, names[failing[node]]], weight[failing[node]] / worst, node in network.terminals)
        if node in failing
        else Node([node], square=node in network.terminals)
        for node in (*network.terminals, *(end for link in network.links for end in link[:2]))
    }
    links = [Link(a, b, names[block], weight[block] / worst) for a, b, block in network.links]
    caption = msg(
        "{name}. Its terminals are square, and the shade shows what matters most.",
        name=msg('The network "{name}"', name=network.name) if network.name else msg("The network"),
    )
    return node_link(caption, nodes, links, network.directed)


def add_components(document: Document, analysis: Analysis) -> None:
    if getattr(analysis.model, "quantified", True):
        document.add(msg("Components"), lambda: [_components(analysis), *model_tables(analysis.model)])


def _components(analysis: Analysis) -> Table:
    """Copies share a row. A life is shown as it was given, in running time from new."""
    kinds = Counter(
        (stem(c.name), _given_life(c), c.age, c.duty, c.law, c.repair_law, c.description)
        for c in analysis.model.components.values()
    )
    time, unit = analysis.times[-1], analysis.time_unit
    text = cache(lambda law: None if law is None or isinstance(law, Constant) else law_text(law))
    failed = cache(lambda law: float(law.unreliability(time)))
    header = [
        msg("Component"), msg("Count"), with_unit(msg("Life"), unit), with_unit(msg("Present age"), unit), msg("Duty"),
        msg("Unreliability"), with_unit(msg("Repair"), unit), msg("Description"),
    ]  # fmt: skip
    rows = [
        (name, count, text(life), age, duty, failed(law), text(repair), description)
        for (name, life, age, duty, law, repair, description), count in kinds.items()
    ]
    caption = at_the_end(msg("Each component alone"), analysis)
    return Table(header, rows, caption=caption).without_empty_columns()


def _given_life(component: Component) -> Law:
    return changed(component, age=None, duty=None).law if component.age or component.duty else component.law
