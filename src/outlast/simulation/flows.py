"""Output in the kernel: a binary tree of sums and minima, in which a change is passed up only as far as it matters.

Each flow is worked out afresh from its two inputs, so rounding errors do not gather over a run.
"""

from typing import Any

from outlast._base.kernels import helper
from outlast.simulation.records import WORKING, Plant


@helper
def _carried(plant: Plant, flow: Any) -> float:
    if flow.position >= 0:
        position = plant.positions[flow.position]
        member = plant.members[position.member]
        if member.role != WORKING or member.position != flow.position or position.incoming:
            return 0.0
    if flow.store >= 0 and plant.nodes[flow.store].value:
        return flow.first_carried  # type: ignore[no-any-return]
    if plant.nodes[flow.node].value:
        return 0.0
    left, right = plant.flows[flow.left].carried, plant.flows[flow.right].carried
    return min(left + right if flow.adds else min(left, right), flow.capacity)  # type: ignore[no-any-return]


@helper
def evaluate_flows(plant: Plant) -> None:
    """Work out every flow, and keep that for `reset_flows`."""
    for flow in plant.flows:
        flow.carried = flow.first_carried = _carried(plant, flow)


@helper
def reset_flows(flows: Any) -> None:
    for flow in flows:
        flow.carried = flow.first_carried


@helper
def update_flow(plant: Plant, number: int) -> None:
    """Call it when a flow's block has failed or come back, or has changed its role in standby."""
    if not plant.run[0].throughput:
        return
    while number >= 0:
        flow = plant.flows[number]
        carried = _carried(plant, flow)
        if carried == flow.carried:
            return
        flow.carried = carried
        number = flow.parent


@helper
def shortfall(flows: Any) -> float:
    """The share of the demand that is not met."""
    return 1 - min(flows[len(flows) - 1].carried, 1.0)
