"""The system's state in the kernel. A change of one variable is passed up the gates only as far as it changes them."""

import math
from typing import Any

from outlast._base.kernels import helper
from outlast.simulation.records import LOOKUP, PARITY, WATCHER, WORKING, Plant


@helper
def _gate_value(node: Any, nodes: Any, links: Any, rows: Any) -> int:
    if node.kind == PARITY:
        return node.count & 1  # type: ignore[no-any-return]
    if node.kind != LOOKUP:
        return 1 if node.count >= node.need else 0
    edge: int = node.need
    while edge > 1:
        row = rows[node.detail + (edge >> 1) - 1]
        literal = links[node.first_operand + row.level]
        edge = (row.high if nodes[literal >> 1].value != literal & 1 else row.low) ^ (edge & 1)
    return edge


@helper
def clear(nodes: Any, links: Any, rows: Any) -> None:
    """Work out every gate with all variables false."""
    for node in nodes:
        node.count = 0
        for i in range(node.first_operand, node.last_operand):
            node.count += nodes[links[i] >> 1].value ^ (links[i] & 1)
        node.value = _gate_value(node, nodes, links, rows)


@helper
def signal(plant: Plant, variable: int, value: int) -> None:
    """Set a variable. The standby members whose state changes are noted in `pending`."""
    nodes, links, stack = plant.nodes, plant.links, plant.stack
    if nodes[variable].value == value:
        return
    nodes[variable].value = value
    stack[0], depth = 2 * variable + value, 1
    while depth:
        depth -= 1
        changed, value = nodes[stack[depth] >> 1], stack[depth] & 1
        for i in range(changed.first_edge, changed.last_edge):
            above = nodes[links[i] >> 1]
            above.count += 2 * (value ^ (links[i] & 1)) - 1
            new = _gate_value(above, nodes, links, plant.rows)
            if new != above.value:
                above.value = new
                stack[depth] = (links[i] & ~1) + new
                depth += 1
                if above.kind == WATCHER:
                    note(plant.run[0], plant.members, plant.pending, above.detail)


@helper
def note(run: Any, members: Any, pending: Any, member: int) -> None:
    """Mark a standby member for a look once the gates have settled."""
    if not members[member].pending:
        members[member].pending = 1
        pending[run.pending] = member
        run.pending += 1


@helper
def is_true(nodes: Any, literal: int) -> bool:
    return nodes[literal >> 1].value != literal & 1  # type: ignore[no-any-return]


@helper
def output(flows: Any, nodes: Any, members: Any) -> float:
    """The share of the demand that is met."""
    carried = 0.0
    for flow in flows:
        flow.sum = 0.0 if flow.adds else math.inf
    for flow in flows:
        idle = flow.member >= 0 and members[flow.member].role != WORKING
        carried = 0.0 if idle or is_true(nodes, flow.literal) else min(flow.sum, flow.capacity)
        if flow.parent >= 0:
            parent = flows[flow.parent]
            parent.sum = parent.sum + carried if parent.adds else min(parent.sum, carried)
    return min(carried, 1.0)
