"""When one block is a copy of another."""

from typing import Any

from outlast._base.arguments import parameters
from outlast.model.arrangements import Network
from outlast.model.block import Block, walk


def stem(name: str) -> str:
    """A name without the number of its copy."""
    return name.partition("#")[0]


def shape(root: Block) -> list[Any]:
    """Equal for blocks that differ in nothing but the numbers of their copies."""
    order = {block: i for i, block in enumerate(walk([root]))}
    found = []
    for block in order:
        own = {key: getattr(block, key) for key in parameters(type(block)) if key not in ("of", "voter")}
        if isinstance(block, Network):
            own |= {"links": [link[:2] for link in block.links], "nodes": list(block.nodes or ())}
        own["name"] = stem(block.name or "")
        found.append((type(block), own, len(getattr(block, "of", ())), [order[part] for part in block.parts]))
    return found
