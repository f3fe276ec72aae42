"""Priority-AND gates in the kernel. A gate has failed while all its inputs are down, and went down in turn."""

from typing import Any

from outlast._base.kernels import helper
from outlast.simulation.pending import mark_pending, set_variable
from outlast.simulation.records import Plant

_NEVER = -1.0


@helper
def reset_priority_gates(plant: Plant) -> None:
    for number in range(len(plant.gate_inputs)):
        own = plant.gate_inputs[number]
        own.down_since, own.came_back = 0.0, _NEVER
        if plant.nodes[own.node].first_value:  # under a not gate, it is down while its parts are new
            note_input(plant, number, 1)


@helper
def note_input(plant: Plant, number: int, down: int) -> None:
    """An input has changed. Its gate is judged once the other gates have settled."""
    run, own = plant.run[0], plant.gate_inputs[number]
    if not down:
        own.came_back = run.now
    elif own.came_back != run.now:  # it may flicker while one event passes through the gates below it
        own.down_since = run.now
    mark_pending(plant, len(plant.standbys) + own.gate)


@helper
def judge_order(plant: Plant, gate: Any) -> None:
    latest, failed = 0.0, 1
    for number in range(gate.first, gate.last):
        own = plant.gate_inputs[number]
        if not plant.nodes[own.node].value or own.down_since < latest:
            failed = 0
        latest = own.down_since
    set_variable(plant, gate.node, failed)
