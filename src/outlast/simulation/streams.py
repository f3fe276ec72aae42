"""Where the kernel's random numbers come from: one generator, or in a paired run three streams for each part.

With streams, the n-th life, failure and repair of a part are drawn from the same numbers in every design that has the
part. These common random numbers make the difference of two designs far more precise than either. A stream is the
SplitMix64 sequence of Steele, Lea and Flood.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from hashlib import blake2b
from typing import Any

import numpy as np

from outlast._base.kernels import helper
from outlast.model.block import Block
from outlast.model.labels import kind_label

FOR_LIVES, FOR_FAILURES, FOR_REPAIRS = range(3)
"""The streams of a part. That of a failure also decides the switch-overs and starts that follow from it."""
_KEY = 3
"""The column from which the streams of each run are seeded."""
_STEP, _FIRST_FACTOR, _SECOND_FACTOR = map(np.uint64, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB))
_SPACING = 2.0**-52


def stream_table(units: Sequence[Block]) -> Any:
    """A part is known by its name and its place among its copies, so that a further copy leaves the others alone."""
    table, copies = np.zeros((len(units), _KEY + 1), np.uint64), defaultdict(list)
    for row, unit in enumerate(units):
        number = (unit.name or "").rpartition("#")[2]
        copies[kind_label(unit)].append((int(number) if number.isdecimal() else 0, row))
    for name, rows in copies.items():
        for place, (_, row) in enumerate(sorted(rows)):
            digest = blake2b(f"{place} {name}".encode(errors="replace"), digest_size=8).digest()
            table[row, _KEY] = int.from_bytes(digest, "little")
    return table


@helper
def _mixed(bits: Any) -> Any:
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_FACTOR
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_FACTOR
    return bits ^ (bits >> np.uint64(31))


@helper
def seed_streams(run: Any, streams: Any) -> None:
    """For the next run."""
    run.stream_seed += _STEP
    run.stream = _mixed(run.stream_seed)
    for i in range(len(streams)):
        for purpose in range(_KEY):
            streams[i, purpose] = _mixed(streams[i, _KEY] + run.stream + np.uint64(purpose))


@helper
def turn_to(run: Any, streams: Any, i: int, purpose: int) -> None:
    """What is drawn from now on belongs to the i-th part's next life, failure or repair, however many draws that is."""
    if run.paired:
        streams[i, purpose] += _STEP
        run.stream = _mixed(streams[i, purpose])


@helper
def uniform(run: Any, random: Any) -> float:
    return _from_stream(run) if run.paired else random.random()


@helper
def exponential(run: Any, random: Any) -> float:
    return -math.log(_from_stream(run)) if run.paired else random.standard_exponential()


@helper
def normal(run: Any, random: Any) -> float:
    """From a stream, by the method of Box and Muller."""
    if run.paired:
        return math.sqrt(-2 * math.log(_from_stream(run))) * math.cos(math.tau * _from_stream(run))
    return random.standard_normal()  # type: ignore[no-any-return]


@helper
def _from_stream(run: Any) -> float:
    """Uniform, and never 0 or 1."""
    run.stream += _STEP
    return (float(np.int64(_mixed(run.stream) >> np.uint64(12))) + 0.5) * _SPACING
