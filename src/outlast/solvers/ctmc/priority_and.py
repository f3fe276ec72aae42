"""The rule of a priority-AND gate, for chains. The simulator has its own, and each checks the other.

The gate remembers one bit for each pair of neighbouring inputs: that the later one went down while the earlier was up,
and is down still. It has failed while all its inputs are down and no such bit is set.
"""

from collections.abc import Sequence
from itertools import pairwise


def has_failed(down: Sequence[bool], bits: Sequence[bool]) -> bool:
    """The bits from before an event give the right answer too: a bit changes only while an input is up."""
    return all(down) and not any(bits)


def out_of_turn(down: Sequence[bool], bits: Sequence[bool]) -> tuple[bool, ...]:
    """The bits after an event, from which inputs are then down and the bits before it."""
    return tuple(later and (bit or not earlier) for (earlier, later), bit in zip(pairwise(down), bits, strict=True))
