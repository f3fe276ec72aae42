"""Blocks as a Boolean graph, in which true means "has failed"."""

from collections.abc import Callable, Iterable, Set

from outlast.logic.evaluation import truth_of_literals
from outlast.logic.graph import FALSE, Graph
from outlast.logic.networks import Truncation, disconnected
from outlast.logic.node_tables import MAX_NODES
from outlast.model.arrangements import Entangled, Gate, Group, Network, Parallel, Series, Vote, standby_blocks
from outlast.model.block import Block, walk
from outlast.model.shared_failure import Covered, Exposed


def is_unit(block: Block) -> bool:
    """Whether a block's failure is more than a Boolean function of its parts': a component, or a dynamic block."""
    return not block.parts or block.is_dynamic


class Structure:
    """`units` are the blocks that are variables of the graph, in its order. `literal` says when each block has failed.

    An engine that opens a dynamic block, rather than take it as a unit, gives its `rule` for that.
    """

    def __init__(
        self,
        roots: Iterable[Block],
        unit: Callable[[Block], bool] = is_unit,
        max_nodes: int = MAX_NODES,
        rule: Callable[[Graph, Block, list[int]], int] | None = None,
    ) -> None:
        self.graph = Graph()
        self.units: list[Block] = []
        self.literal: dict[Block, int] = {}
        self.coherent = True
        for block in walk(roots, lambda block: not unit(block)):
            if unit(block):
                self.units.append(block)
                self.literal[block] = self.graph.variable()
                continue
            parts = [self.literal[part] for part in block.parts]
            if isinstance(block, Entangled):
                self.literal[block] = parts[0]
            elif rule and block.is_dynamic:
                self.literal[block] = rule(self.graph, block, parts)
            else:
                self.literal[block] = failure(self.graph, block, parts, max_nodes)
                if isinstance(block, Gate) and block.negates:
                    self.coherent = False


def failure(
    graph: Graph, block: Block, parts: list[int], max_nodes: int = MAX_NODES, truncation: Truncation | None = None
) -> int:
    """The literal for a static block's failure, given those for its parts'."""
    if block.is_dynamic:
        raise NotImplementedError(f"{block!r} is dynamic, so no Boolean function says when it has failed")
    if isinstance(block, Series):
        return graph.any_of(parts)
    if isinstance(block, Parallel):
        return graph.all_of(parts)
    if isinstance(block, Vote):
        count = len(block.of)
        return graph.any_of([graph.at_least(count - block.need + 1, parts[:count]), *parts[count:]])
    if isinstance(block, Network):
        links = [(a, b, part) for (a, b, _), part in zip(block.links, parts, strict=False)]
        nodes = dict(zip(block.nodes or (), parts[len(links) :], strict=True))
        return disconnected(graph, links, block.terminals, nodes, block.directed, max_nodes, truncation)
    if isinstance(block, Gate) and block.kind in ("not", "xor"):
        return graph.odd(parts) ^ (block.kind == "not")
    if isinstance(block, Gate) and block.kind in ("and", "or", "at_least"):
        return graph.at_least({"and": len(parts), "or": 1, "at_least": block.need}[block.kind], parts)
    raise NotImplementedError(f"outlast.model.structure.failure has no rule for {block!r}")


def is_down_with(root: Block, down: Set[Block], *, in_order: bool) -> bool:
    """Whether a block has failed with these components down and all else up, if every switch-over has worked.

    `in_order` says whether they went down as every priority gate wants it, or as none does.
    """

    def rule(graph: Graph, block: Block, parts: list[int]) -> int:
        for standby in standby_blocks([block]):
            return graph.at_least(len(standby.spares) + 1, parts[: len(standby.of)])
        if isinstance(block, Exposed | Covered):
            return graph.any_of(parts)
        return graph.all_of(parts) if in_order else FALSE

    structure = Structure([root], lambda block: not block.parts, rule=rule)
    variables = {structure.literal[unit]: unit in down for unit in structure.units}
    return truth_of_literals(structure.graph, variables)[structure.literal[root]]


def top_level(system: Block) -> tuple[Block, ...]:
    """The blocks that a system is directly made of; the system itself if it cannot be taken apart."""
    while isinstance(system, Group) and len(system.parts) == 1 and not is_unit(system) and not system.of[0].name:
        system = system.of[0]
    return (system,) if is_unit(system) else tuple(dict.fromkeys(system.parts))
