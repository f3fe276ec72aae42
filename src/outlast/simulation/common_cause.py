"""Shared failures in the kernel, where they act on their members or come from their ageing. See `model/shared_failure`.

One that is driven is drawn by thinning (Lewis and Shedler's method): each member's life ends at its total hazard, and
only then is it settled whether that is its own failure, a shared one, or nothing.
"""

from typing import Any

from outlast._base.kernels import helper
from outlast.simulation.ageing import ageing_speed, is_at_work, pause, resume
from outlast.simulation.event_list import cancel, schedule
from outlast.simulation.pending import publish
from outlast.simulation.records import FOUND, HIDDEN, SOUND, TESTING, Plant
from outlast.simulation.variates import draw, succeeds


@helper
def working_members(plant: Plant, shared: Any) -> float:
    """A waiting member counts by the speed at which it ages."""
    total = 0.0
    for k in range(shared.first_link, shared.last_link):
        member = plant.parts[plant.links[k].part]
        if member.status == SOUND:
            total += member.speed
    return total


@helper
def is_passed_on(plant: Plant, member: Any, random: Any) -> bool:
    """Whether the end of a member's life is no failure of its own. If it is a shared one, that is made due at once."""
    run, passed_on = plant.run[0], plant.links[member.last_link - 1].high
    if succeeds(run, random, max(1 - passed_on, 0.0)):
        return False
    uniform = random.random() * passed_on
    for k in range(member.first_link, member.last_link):
        link = plant.links[k]
        shared = plant.parts[link.part]
        is_picked = link.low <= uniform < link.high and shared.status == SOUND
        if is_picked and random.random() * working_members(plant, shared) < 1:
            schedule(plant.calendar, link.part, run.now)
    return True


@helper
def comes_by_itself(plant: Plant, shared: Any, random: Any) -> bool:
    """Its own life makes up for as much of one working member as is lacking."""
    return bool(random.random() >= working_members(plant, shared))


@helper
def is_evident(plant: Plant, shared: Any) -> bool:
    for k in range(shared.first_link, shared.last_link):
        member = plant.parts[plant.links[k].part]
        if member.evident and is_at_work(plant, member.member):
            return True
    return False


@helper
def strike_members(plant: Plant, shared: Any, random: Any) -> None:
    """It fails those that are sound if they are repaired separately, and otherwise stops their ageing."""
    run = plant.run[0]
    sight, depth = (random.random(), random.random()) if shared.separately else (0.0, 0.0)
    for k in range(shared.first_link, shared.last_link):
        i = plant.links[k].part
        member = plant.parts[i]
        pause(run, member, plant.lives, i)
        if not shared.separately:
            member.held += 1
            member.speed, member.aged_until = 0.0, run.operating_time
        elif member.status == SOUND:
            is_seen = sight < plant.links[k].high or (member.evident and is_at_work(plant, member.member))
            member.status, member.newly_hidden, member.depth = FOUND if is_seen else HIDDEN, not is_seen, depth
            member.failures += 1
            member.next_repair, member.found_in_turn = member.repair, 0
            shared.stands_for = i
            schedule(plant.calendar, i, run.now)
            if member.reserve_clock >= 0:
                schedule(plant.calendar, member.reserve_clock, run.now + member.reserve)
            else:
                member.down = 1
                publish(plant, member)


@helper
def release_members(plant: Plant, shared: Any, random: Any) -> None:
    """Its repair is that of each member too, unless one is already in hand."""
    run = plant.run[0]
    for k in range(shared.first_link, shared.last_link):
        i = plant.links[k].part
        member = plant.parts[i]
        member.held -= 1
        member.speed = 0.0 if member.held else ageing_speed(plant, member.member)
        if member.status == HIDDEN:
            member.status, member.down = SOUND, 0
            cancel(plant.calendar, i)
            if member.reserve_clock >= 0:
                cancel(plant.calendar, member.reserve_clock)
            publish(plant, member)
        if member.status in (SOUND, TESTING):
            member.age *= member.age_kept
            member.life_end = draw(plant.laws[member.life], plant.knots, random, member.age)
        if member.status == SOUND:
            resume(run, member, plant.lives, i)
