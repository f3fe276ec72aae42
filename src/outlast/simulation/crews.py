"""The lines for repair crews in the kernel: first come, pre-emptive priority, or all crews shared among all jobs."""

from typing import Any

from outlast._base.kernels import helper
from outlast.simulation.event_list import cancel, schedule
from outlast.simulation.records import QUEUED, REPAIRING, Plant


@helper
def update_queue(plant: Plant, i: int, leaving: bool) -> None:
    """Put in its trade's line a part whose repair has just been begun, or take out one whose repair is over."""
    run, trade = plant.run[0], plant.trades[plant.parts[i].trade]
    pace_before = _pace(run, trade)
    crews_to_spare = trade.length + (not leaving) <= trade.crews
    if leaving:
        _remove(trade, plant.queue, i)
    else:
        plant.parts[i].queued_at = run.now
        _insert(trade, plant.parts, plant.queue, i)
    if crews_to_spare:
        return
    if not leaving:
        plant.parts[i].status = QUEUED
        cancel(plant.calendar, i)
    _assign_crews(plant, trade, pace_before)


@helper
def _remove(trade: Any, queue: Any, i: int) -> None:
    place = trade.first
    while queue[place] != i:
        place += 1
    trade.length -= 1
    while place < trade.first + trade.length:
        queue[place] = queue[place + 1]
        place += 1


@helper
def _insert(trade: Any, parts: Any, queue: Any, i: int) -> None:
    place = trade.first + trade.length
    while place > trade.first and _goes_before(parts[i], parts[queue[place - 1]]):
        queue[place] = queue[place - 1]
        place -= 1
    queue[place] = i
    trade.length += 1


@helper
def _goes_before(new: Any, old: Any) -> bool:
    """At one instant a cause goes before its effect, and otherwise the shorter repair, whatever the written order."""
    if new.rank != old.rank:
        return bool(new.rank < old.rank)
    if new.queued_at != old.queued_at:
        return False
    if new.found_in_turn != old.found_in_turn:
        return bool(new.found_in_turn < old.found_in_turn)
    return bool(new.mean_repair < old.mean_repair)


@helper
def _assign_crews(plant: Plant, trade: Any, pace_before: float) -> None:
    """Set the crews to work on the head of the line. Work that is broken off is not lost."""
    run = plant.run[0]
    pace = _pace(run, trade)
    # One job comes or goes at a time, so no job behind the first that waits can have had a crew.
    affected = trade.length if run.crews_shared else min(trade.length, trade.crews + 1)
    for place in range(affected):
        i = plant.queue[trade.first + place]
        part = plant.parts[i]
        was_served = part.status == REPAIRING
        served = run.crews_shared == 1 or place < trade.crews
        if served == was_served and pace == pace_before:
            continue
        if was_served:
            part.repair_left = max(plant.calendar.due[i] - run.now, 0.0) * pace_before
        if served:
            part.status = REPAIRING
            schedule(plant.calendar, i, run.now + part.repair_left / pace)
        else:
            part.status = QUEUED
            cancel(plant.calendar, i)


@helper
def _pace(run: Any, trade: Any) -> float:
    """The share of a crew that each job in hand gets."""
    if run.crews_shared and trade.length > trade.crews:
        return trade.crews / trade.length  # type: ignore[no-any-return]
    return 1.0
