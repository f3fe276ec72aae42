"""Shared failures in the kernel, where they act on their members or come from their ageing. See `model/shared_failure`.

One that is driven is drawn by thinning (Lewis and Shedler's method): each member's life ends at its total hazard, and
only then is it settled whether that is its own failure, a shared one, or nothing.
"""

import math
from typing import Any

from outlast._base.kernels import helper
from outlast.simulation.ageing import ageing_speed, is_at_work, pause, resume
from outlast.simulation.event_list import cancel, schedule
from outlast.simulation.pending import publish
from outlast.simulation.records import FOUND, HIDDEN, SOUND, TESTING, Plant
from outlast.simulation.streams import uniform
from outlast.simulation.variates import draw, hazard_rate, succeeds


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
def _shared_hazard(plant: Plant, shared: Any) -> float:
    """The rate at which it now comes, from the sound members and by itself."""
    total, working = 0.0, working_members(plant, shared)
    for k in range(shared.first_link, shared.last_link):
        member = plant.parts[plant.links[k].part]
        if member.status == SOUND and member.speed > 0:
            age = member.age + (plant.run[0].operating_time - member.aged_until) * member.speed
            total += plant.links[k].share * member.speed * hazard_rate(plant.laws[member.life], plant.knots, age)
    return total / max(working, 1.0) + max(1 - working, 0.0) / float(plant.laws[shared.life].a)


@helper
def is_passed_on(plant: Plant, member: Any, random: Any) -> bool:
    """Whether the end of a member's life is no failure of its own. If it is a shared one, that is made due at once.

    It keeps its total: it is spared as many failures as the shared ones bring it, as far as it has so many.
    """
    run = plant.run[0]
    member.aged_until = run.operating_time
    hazard = hazard_rate(plant.laws[member.life], plant.knots, member.age)
    sets_off = spared = 0.0
    count = 0
    for k in range(member.first_link, member.last_link):
        shared = plant.parts[plant.links[k].part]
        if shared.status == SOUND:
            own_part = plant.links[k].share / max(working_members(plant, shared), 1.0)
            brought = _shared_hazard(plant, shared) / hazard if 0 < hazard < math.inf else 0.0
            sets_off, count = sets_off + own_part, count + 1
            spared += max(brought - own_part, 0.0)
    if succeeds(run, random, max(1 - sets_off, 0.0)):
        return bool(uniform(plant.run[0], random) * (1 - sets_off) < spared)
    # Where failures are forced, half the picks are even, so that a rare one is not lost beside a common one.
    left, even = uniform(plant.run[0], random), 0.5 if run.least_risk else 0.0
    for k in range(member.first_link, member.last_link):
        shared = plant.parts[plant.links[k].part]
        if shared.status == SOUND and left >= 0:
            chance = plant.links[k].share / max(working_members(plant, shared), 1.0) / sets_off
            picked = (1 - even) * chance + even / count
            left -= picked
            if left < 0:
                run.weight *= chance / picked
                schedule(plant.calendar, plant.links[k].part, run.now)
    return True


@helper
def comes_by_itself(plant: Plant, shared: Any, random: Any) -> bool:
    """Its own life makes up for as much of one working member as is lacking."""
    return bool(uniform(plant.run[0], random) >= working_members(plant, shared))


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
    sight, depth = (uniform(plant.run[0], random), uniform(plant.run[0], random)) if shared.separately else (0.0, 0.0)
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
            member.life_end = draw(plant, member.life, random, member.age)
        if member.status == SOUND:
            resume(run, member, plant.lives, i)
