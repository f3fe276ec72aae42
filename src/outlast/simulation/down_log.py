"""A sample of the states in which the system is down, by systematic sampling over its down time.

The spacing grows with the down time so far, so the sample grows only as the logarithm of the runs.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from outlast._base.arrays import Floats, Ints
from outlast._base.kernels import helper
from outlast.simulation.gates import is_true
from outlast.simulation.records import SOUND, SWITCHING, Plant

_HEAD = np.dtype([("total", "f8"), ("due", "f8"), ("points", "f8"), ("rows", "i8"), ("entries", "i8")], align=True)
_ROWS_PER_POINT, _ENTRIES_PER_ROW = 16, 12
"""Room for a down time that grows a million times over, with so many parts down on average. A full log is closed."""


class DownLog(NamedTuple):
    """What the kernel writes to. An entry is a part that is down, or else one of `blocks`, numbered after the parts."""

    head: Any
    blocks: Any
    """The literals of the dynamic blocks, whose state does not follow from that of their parts."""
    weights: Any
    ends: Any
    """Where the entries of each row end."""
    places: Any
    statuses: Any
    begun: Any
    """The system's failures, by the part that began them."""


class DownSample(NamedTuple):
    """Each row stands for its weight in down time. `rows`, `places` and `statuses` list the entries."""

    weights: Floats
    rows: Ints
    places: Ints
    statuses: Ints
    begun: Floats


def down_log(parts: int, blocks: Any, points: int) -> DownLog:
    """Its spacing is the down time so far divided by `points`. With none, it counts only who begins the failures."""
    head, rows = np.zeros(1, _HEAD), points * _ROWS_PER_POINT
    head["points"] = points
    entries = rows * _ENTRIES_PER_ROW + parts + len(blocks) if points else 0
    room = np.empty(rows), np.empty(rows, np.int64), np.empty(entries, np.int32), np.empty(entries, np.uint8)
    return DownLog(head, np.array(blocks, np.int64), *room, np.zeros(parts))


def sample_of(log: DownLog) -> DownSample:
    rows, entries = int(log.head["rows"][0]), int(log.head["entries"][0])
    row_of_entry = np.repeat(np.arange(rows), np.diff(log.ends[:rows], prepend=0))
    columns = (array[:entries].astype(np.int64) for array in (log.places, log.statuses))
    return DownSample(log.weights[:rows].copy(), row_of_entry, *columns, log.begun)  # type: ignore[call-arg]


@helper
def note_down(plant: Plant, log: DownLog, time: float) -> None:
    """The system is down for a time in its present state."""
    head = log.head[0]
    head.total += time
    head.due -= time
    if head.due >= 0 or head.rows == len(log.weights):
        return
    if head.entries + len(plant.parts) + len(log.blocks) > len(log.places):
        return
    spacing = head.total / head.points
    weight = spacing * math.ceil(-head.due / spacing) if spacing > 0 else -head.due
    head.due += weight
    for i in range(len(plant.parts)):
        part = plant.parts[i]
        if part.down or part.switching:
            log.places[head.entries], log.statuses[head.entries] = i, SWITCHING if part.switching else part.status
            head.entries += 1
    for k in range(len(log.blocks)):
        if is_true(plant.nodes, log.blocks[k]):
            log.places[head.entries], log.statuses[head.entries] = len(plant.parts) + k, SOUND
            head.entries += 1
    log.weights[head.rows], log.ends[head.rows] = weight, head.entries
    head.rows += 1
