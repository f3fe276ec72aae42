"""From a module's gates to its decision diagram."""

import numpy as np

from outlast._base.errors import LimitError
from outlast._base.messages import msg
from outlast.logic.bdd import Builder
from outlast.logic.graph import AND, AT_LEAST, TABLE, Graph
from outlast.logic.modules import Module
from outlast.logic.tables import Table, counting, counting_size, parity

MAX_NODES = 1 << 24


class OutOfNodesError(LimitError):
    def __init__(self, max_nodes: int) -> None:
        super().__init__(msg("the decision diagram needs more than {n} nodes. Raise --max-nodes.", n=max_nodes))


def gate_table(graph: Graph, node: int, max_nodes: int) -> Table:
    """The diagram of one gate over its operands."""
    kind, count = graph.kind[node], len(graph.operands[node])
    if kind == TABLE:
        table: Table = graph.detail[node]
        return table
    if kind == AT_LEAST and counting_size(graph.detail[node], count) > max_nodes:
        raise OutOfNodesError(max_nodes)
    return counting(graph.detail[node] or count, count) if kind in (AND, AT_LEAST) else parity(count)


def build(graph: Graph, module: Module, max_nodes: int) -> tuple[Table, list[int]]:
    """A module's diagram, and the literal that each of its levels tests."""
    order = module.leaves
    register = {0: 0} | {node: 2 * level + 2 for level, node in enumerate(order)}
    tape: list[int] = []

    def both(a: int, b: int) -> int:
        tape.extend((a, b))
        return 2 * len(order) + len(tape)

    for node in module.gates:
        operands = [register[literal >> 1] ^ (literal & 1) for literal in graph.operands[node]]
        table = gate_table(graph, node, max_nodes)
        made = [0]
        for level, high, low in zip(table.level.tolist(), table.high.tolist(), table.low.tolist(), strict=True):
            x, high, low = operands[level], made[high >> 1] ^ (high & 1), made[low >> 1] ^ (low & 1)
            made.append(both(both(x, high) ^ 1, both(x ^ 1, low) ^ 1) ^ 1)
        register[node] = made[table.outputs[0] >> 1] ^ (table.outputs[0] & 1)
    outputs = np.array([register[literal >> 1] ^ (literal & 1) for literal in module.outputs], np.int32)
    builder = Builder(len(order), np.array(tape, np.int32), outputs, max_nodes)
    builder.advance(2**60)
    if not builder.done:
        raise OutOfNodesError(max_nodes)
    return builder.table(), [2 * node for node in order]
