"""The keys of a model that an Open-PSA fault tree cannot carry.

This lists what is carried, so a key that is added later is warned of until the writer is taught it.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from outlast._base.arguments import parameters
from outlast._base.messages import msg
from outlast.model.block import Block, walk
from outlast.model.component import LIFE_KEYS
from outlast.model.model import Model

_OF_STRUCTURE = ("name", "of", "need", "voter", "kind", "links", "terminals", "directed", "nodes", "transitions", "up")
_OF_LIVES = (*LIFE_KEYS, "at", "factors", "duty", "description")
_OF_GROUPS = ("members", "model", "beta", "factors", "rate", "probability", "beta_detected")
_CARRIED = {*_OF_STRUCTURE, *_OF_LIVES, *_OF_GROUPS}
_IN_A_PROBABILITY = {"age", "start", "dormancy", "switch"}
"""These shape the life of a block that is written as one number."""


def lost_keys(model: Model, frozen: Sequence[Block]) -> Iterator[str]:
    """`frozen` are the blocks that are written as their probability at the mission time."""
    folded = [key for key in _given(walk(frozen)) if key in _IN_A_PROBABILITY]
    if folded:
        yield msg("These keys count in those probabilities, and are not written themselves: {keys}.", keys=folded)
    given = _given([*model.blocks, *model.common_cause, model.repair])
    if lost := [key for key in given if key not in _CARRIED and key not in folded]:
        yield msg("The tree has no place for these keys, and its figures leave them out: {keys}.", keys=lost)


def _given(things: Iterable[Any]) -> list[str]:
    """The keys that any of them has at other than its default."""
    found: dict[str, None] = {}
    for thing in things:
        known = parameters(type(thing))
        for key, value in vars(thing).items():
            if key in known and key not in found and not known[key].required and value != known[key].default:
                found[key] = None
    return list(found)
