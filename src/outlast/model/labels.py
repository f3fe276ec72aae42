"""What to call a block that has no name: its formula, kept short."""

import re
from collections import Counter
from collections.abc import Iterable

from outlast._base.messages import msg, some
from outlast.model.arrangements import Entangled, Gate, Group, Network, Parallel, Series, Standby, Vote
from outlast.model.block import Block, stem
from outlast.model.shared_failure import Covered

_LONGEST = 60


def labels(blocks: Iterable[Block]) -> dict[Block, str]:
    """A different label for each block: its name, or else how it is made, numbered if several are made alike."""
    found = {block: block.name or _made(block, 4) for block in blocks}
    counts, seen = Counter(found.values()), Counter[str]()
    for block, label in found.items():
        if counts[label] > 1 and not block.name:
            seen[label] += 1
            found[block] = f"{label} [{seen[label]}]"
    return found


def kind_label(block: Block) -> str:
    """The label that a block shares with its copies."""
    return _unnumbered(block.name) if block.name else _made(block, 4)


def listed(blocks: Iterable[Block]) -> str:
    """For a sentence: some of their labels, with copies named once."""
    return some(list(dict.fromkeys(map(kind_label, blocks))))


def _unnumbered(name: str) -> str:
    """The name of a common cause holds those of several copies."""
    return re.sub(r"#\d*", "", name) if name.startswith("[") else stem(name)


def _made(block: Block, depth: int) -> str:
    if not isinstance(block, Group):
        if isinstance(block, Network):
            return msg("network({ends})", ends="-".join(map(str, block.terminals[:4])))
        return "markov"
    if isinstance(block, Entangled | Covered):
        return _made(block.of[0], depth)
    words = []
    for part in block.of[:12]:
        word = _unnumbered(part.name) if part.name else _made(part, depth - 1) if depth else "…"
        bracketed = not part.name and isinstance(part, Series) and isinstance(block, Series | Parallel)
        words.append(f"({word})" if bracketed else word)
    text = {Series: "-", Parallel: "/"}.get(type(block), ", ").join(words + ["…"] * (len(block.of) > 12))
    text = text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"
    if isinstance(block, Vote):
        return msg("{need} of ({parts})", need=block.need, parts=text)
    if isinstance(block, Gate):
        return f"at_least {block.need} ({text})" if block.kind == "at_least" else f"{block.kind}({text})"
    return msg("standby({parts})", parts=text) if isinstance(block, Standby) else text
