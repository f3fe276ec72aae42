"""What is left to do within one event: variables to set, and dynamic blocks that have yet to respond to them."""

import math
from typing import Any

from outlast._base.kernels import helper
from outlast.simulation.records import BLOCK_WATCHER, HIDDEN, Plant


@helper
def set_variable(plant: Plant, node: int, value: int) -> None:
    """It is set, and passed up the gates, before any block responds."""
    run = plant.run[0]
    if plant.nodes[node].value != value:
        plant.changes[run.changes] = 2 * node + value
        run.changes += 1


@helper
def publish(plant: Plant, part: Any) -> None:
    """Set the variables of a part that another's event has changed."""
    set_variable(plant, part.node, part.down)
    publish_known(plant, part)


@helper
def publish_known(plant: Plant, part: Any) -> None:
    """It is known to be down unless its failure is hidden."""
    if part.known_node >= 0:
        set_variable(plant, part.known_node, 1 if part.down and part.status != HIDDEN else 0)


@helper
def take_change(plant: Plant) -> tuple[int, int]:
    run = plant.run[0]
    run.changes -= 1
    return plant.changes[run.changes] >> 1, plant.changes[run.changes] & 1


@helper
def mark_pending(plant: Plant, number: int) -> None:
    run = plant.run[0]
    if not plant.dynamics[number].pending:
        plant.dynamics[number].pending = 1
        plant.pending[run.pending] = number
        run.pending += 1


@helper
def take_pending(plant: Plant, random: Any) -> int:
    """The block that is to respond next."""
    run, best, ties = plant.run[0], 0, 1
    for place in range(1, run.pending):
        own, other = plant.dynamics[plant.pending[place]], plant.dynamics[plant.pending[best]]
        if own.rank < other.rank or (own.rank == other.rank and own.urgency < other.urgency):
            best, ties = place, 1
        elif own.competes and own.rank == other.rank and own.urgency == other.urgency:
            ties += 1
            best = place if random.random() * ties < 1 else best
    number: int = plant.pending[best]
    run.pending -= 1
    plant.pending[best] = plant.pending[run.pending]
    plant.dynamics[number].pending = 0
    return number


@helper
def find_first_pending(plant: Plant) -> None:
    """Under a not gate, a block may be down while its parts are new."""
    for node in plant.nodes:
        if node.kind == BLOCK_WATCHER and node.first_value:
            plant.dynamics[node.detail].first_pending = 1


@helper
def reset_pending(plant: Plant) -> None:
    plant.run[0].changes = plant.run[0].pending = 0
    for number in range(len(plant.dynamics)):
        dynamic = plant.dynamics[number]
        dynamic.pending, dynamic.urgency = 0, math.inf
        if dynamic.first_pending:
            mark_pending(plant, number)
