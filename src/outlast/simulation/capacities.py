"""Turning the blocks that hold a capacity into the kernel's binary tree of flows."""

import math
from collections import Counter
from collections.abc import Mapping, Set
from typing import Any

from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.model.arrangements import Gate, Parallel, Series, Standby, Vote, switch_part
from outlast.model.block import Block, place_of, walk
from outlast.model.component import Component
from outlast.model.operation import Position
from outlast.model.shared_failure import Exposed

_UNLIMITED = 0
"""The number of the flow that stands for a missing input."""
_FREE = {"capacity": math.inf, "position": -1, "store": -1, "parent": -1}


class FlowTree:
    """`rows` are the flows, or none if nothing has a capacity. `blocks` gives the block of each flow that has one.

    A block with no capacity in it passes any output while it is up. `positions` numbers the places in standby blocks,
    and `of_rated` gives the flow of each block that has a capacity in it.
    """

    def __init__(self, blocks: list[Block], positions: Mapping[Position, int], swing_units: Set[Block]) -> None:
        self.rows: list[dict[str, Any]] = []
        self.blocks: dict[int, Block] = {}
        self.of_rated: dict[Block, int] = {}
        rated = _rated(blocks)
        if not rated:
            return
        _check(rated, swing_units)
        self.rows.append(_FREE | {"carried": math.inf})
        for block in rated:
            adds, inputs = _adds(block), []
            for place, part in enumerate(dict.fromkeys(getattr(block, "of", ()))):
                if part not in rated and not adds:  # in a series it needs no flow, as the series fails with it
                    continue
                flow = self.of_rated[part] if part in rated else self._add_block(part, [], False)
                if isinstance(block, Standby):
                    if part in swing_units or (isinstance(part, Standby) and part.reserve):
                        flow = self._add([flow], False)  # its own flow is then the same wherever it works, or if not
                    self.rows[flow]["position"] = positions[Position(block, place)]
                inputs.append(flow)
            self.of_rated[block] = self._add_block(block, inputs, adds)

    def _add_block(self, block: Block, inputs: list[int], adds: bool) -> int:
        while len(inputs) > 2:
            inputs = [self._add(inputs[i : i + 2], adds) for i in range(0, len(inputs), 2)]
        number = self._add(inputs, adds)
        self.blocks[number] = block
        if (capacity := _capacity(block)) is not None:
            self.rows[number]["capacity"] = capacity
        return number

    def _add(self, inputs: list[int], adds: bool) -> int:
        """A flow with at most two inputs."""
        number = len(self.rows)
        for own in inputs:
            self.rows[own]["parent"] = number
        left, right, *_ = *inputs, _UNLIMITED, _UNLIMITED
        self.rows.append(_FREE | {"left": left, "right": right, "adds": adds and len(inputs) == 2})
        return number


def _capacity(block: Block) -> float | None:
    return block.capacity if isinstance(block, Component) else None


def _rated(blocks: list[Block]) -> dict[Block, None]:
    """The blocks that have a capacity or hold one, parts first."""
    rated: dict[Block, None] = {}
    for block in blocks:
        if _capacity(block) is not None or any(part in rated for part in block.parts):
            rated[block] = None
    return rated


def _check(rated: dict[Block, None], swing_units: Set[Block]) -> None:
    uses = Counter(part for block in rated for part in set(block.parts))
    for block in reversed(rated):
        if uses[block] > 1 and block not in swing_units:
            raise _no_flow(block, msg("it is used in several places"))
        _adds(block)
        if isinstance(block, Vote) and block.voter in rated:
            raise _no_flow(block.voter, msg("it is a voter"))
        if isinstance(block, Standby) and (switch := switch_part(block)) in rated:
            raise _no_flow(switch, msg("it is a switch, which is needed only to switch over"))


def _adds(block: Block) -> bool:
    """Whether the outputs of a block's members add up, rather than pass through each other."""
    if isinstance(block, Parallel | Vote | Standby) or (isinstance(block, Gate) and block.kind in ("and", "at_least")):
        return True
    if isinstance(block, Series | Component | Exposed) or (isinstance(block, Gate) and block.kind == "or"):
        return False
    raise _no_flow(block, msg("it is in a network, or under a gate other than and, or and at_least"))


def _no_flow(block: Block, reason: str) -> InputError:
    component = next(part for part in walk([block]) if _capacity(part) is not None)
    return InputError(
        msg(
            'the capacity of "{name}" cannot be added up, as {reason}. Remove it, or draw the flow in series and'
            " parallel.",
            name=component.name,
            reason=reason,
        ),
        place_of(component),
    )
