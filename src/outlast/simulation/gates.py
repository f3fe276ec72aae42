"""The structure function in the kernel. A variable's change is passed up the gates only as far as it changes them."""

from typing import Any

import numpy as np

from outlast._base.kernels import helper
from outlast.simulation.flows import update_flow
from outlast.simulation.pending import mark_pending
from outlast.simulation.priority_and import note_input
from outlast.simulation.records import BLOCK_WATCHER, COUNTING, INPUT_WATCHER, PARITY, TRUTH_TABLE, Plant


@helper
def is_true(nodes: Any, literal: int) -> bool:
    return nodes[literal >> 1].value != literal & 1  # type: ignore[no-any-return]


@helper
def _gate_value(plant: Plant, node: Any) -> int:
    if node.kind < TRUTH_TABLE:
        return 1 if node.count >= node.need else 0
    if node.kind == TRUTH_TABLE:
        return plant.truths[np.uint64(node.detail + node.count)]  # type: ignore[no-any-return]
    if node.kind == PARITY:
        return node.count & 1  # type: ignore[no-any-return]
    edge: int = node.need
    while edge > 1:
        row = plant.rows[node.detail + (edge >> 1) - 1]
        branch = row.high if is_true(plant.nodes, plant.operands[node.first_operand + row.level]) else row.low
        edge = branch ^ (edge & 1)
    return edge


@helper
def evaluate_gates(plant: Plant) -> None:
    """Work out every gate with all variables false, and keep that for `reset_gates`."""
    for node in plant.nodes:  # operands come before their gates
        node.value = _gate_value(plant, node)
        node.first_value, node.first_count = node.value, node.count
        for k in range(node.first_edge, node.last_edge):
            plant.nodes[plant.edges[k].gate].count += node.value * plant.edges[k].step


@helper
def reset_gates(nodes: Any) -> None:
    for node in nodes:
        node.value, node.count = node.first_value, node.first_count


@helper
def propagate(plant: Plant, variable: int, value: int) -> None:
    """Set a variable. The dynamic blocks whose parts change are put in `pending`."""
    nodes, stack = plant.nodes, plant.stack
    changed = nodes[variable]
    if changed.value == value:
        return
    changed.value = value
    depth = 0
    while True:
        for k in range(changed.first_edge, changed.last_edge):
            edge = plant.edges[k]
            gate = nodes[edge.gate]
            gate.count += edge.step if value else -edge.step
            new_value = _gate_value(plant, gate)
            if new_value == gate.value:
                continue
            gate.value = new_value
            if gate.kind == COUNTING or gate.kind >= TRUTH_TABLE:
                stack[np.uint64(depth)] = 2 * edge.gate + new_value
                depth += 1
            elif gate.kind == BLOCK_WATCHER:
                mark_pending(plant, gate.detail)
            elif gate.kind == INPUT_WATCHER:
                note_input(plant, gate.detail, new_value)
            else:
                update_flow(plant, gate.detail)
        if depth <= 0:
            return
        depth -= 1
        changed, value = nodes[stack[depth] >> 1], stack[depth] & 1
