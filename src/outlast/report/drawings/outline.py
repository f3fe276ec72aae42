"""Which blocks of a large model a drawing has room for: those that matter most are opened, and the rest stay shut."""

import heapq
from collections.abc import Callable, Mapping
from itertools import count
from typing import NamedTuple

from outlast._base.messages import Message, msg
from outlast.model.block import Block, walk
from outlast.report.document import percent


class Outline(NamedTuple):
    """`shown` lists, for each opened block, the positions of the members that are drawn."""

    shown: dict[Block, list[int]]
    weight: dict[Block, float]


def share_text(share: float) -> str:
    """A box has no room for the digits of a tiny share, which the tables give."""
    return msg("<{share}", share=percent(1e-4)) if 0 < share < 1e-4 else percent(share)


def with_shading(caption: str, measure: str) -> Message:
    return msg(
        "{caption} Shade and percentage show how much of {measure} a perfect part would remove.",
        caption=caption, measure=measure,
    )  # fmt: skip


def worst_within(root: Block, weights: Mapping[Block, float]) -> dict[Block, float]:
    """A block with no weight of its own takes the greatest of its parts'."""
    weight: dict[Block, float] = {}
    for block in walk([root]):
        weight[block] = weights[block] if block in weights else max((weight[p] for p in block.parts), default=0.0)
    for block, share in weights.items():
        weight |= dict.fromkeys(walk(block.parts), share)  # the members of a standby block share its blame
    return weight


def outline(
    root: Block,
    weights: Mapping[Block, float],
    opens: Callable[[Block], bool],
    boxes: int,
    widest: Callable[[Block], int],
) -> Outline:
    """About `boxes` are drawn in all, and of one block's members no more than `widest` allows."""
    weight = worst_within(root, weights)
    shown: dict[Block, list[int]] = {}
    tick = count()
    queue = [(0, 0.0, next(tick), root)]
    while queue:
        depth, _, _, block = heapq.heappop(queue)
        if not opens(block) or depth > 12:
            continue
        parts, most = block.parts, widest(block)
        kept = list(range(len(parts)))
        if len(parts) > most:
            kept = sorted(heapq.nlargest(most - 1, kept, key=lambda i: weight[parts[i]]))
        cost = min(len(parts), most) - 1
        if cost > boxes and block not in shown:
            continue
        boxes -= cost
        shown[block] = kept
        for i in kept if boxes > -200 else ():
            heapq.heappush(queue, (depth + 1, -weight[parts[i]], next(tick), parts[i]))
    return Outline(shown, weight)
