"""Standby blocks in the kernel: who works, who waits, and how fast each part ages as a result."""

from typing import Any

from outlast._base.kernels import helper
from outlast.simulation.clocks import set_clock
from outlast.simulation.events import pause, resume
from outlast.simulation.records import FOUND, HIDDEN, OUT, SOUND, WAITING, WORKING, Plant


@helper
def speed_of(members: Any, standbys: Any, member: int) -> float:
    """How fast the parts directly in a member age. Waiting counts once for each block around them."""
    speed = 1.0
    while member >= 0:
        standby = standbys[members[member].standby]
        speed *= 1.0 if members[member].role == WORKING else standby.dormancy
        member = standby.member
    return speed


@helper
def _assign(run: Any, parts: Any, members: Any, standbys: Any, wear: Any, number: int, role: int) -> None:
    member = members[number]
    run.tickets += 1
    member.role, member.ticket = role, run.tickets
    for i in range(member.first, member.last):
        part, speed = parts[i], speed_of(members, standbys, parts[i].member)
        if speed != part.speed:
            pause(run, part, wear, i)
            part.speed = speed
            if part.status == SOUND:
                resume(run, part, wear, i)


@helper
def _spare(plant: Plant, random: Any, standby: Any) -> int:
    """The first waiting member that starts, or -1. One that does not start is found to have failed."""
    run, members = plant.run[0], plant.members
    while True:
        first = -1
        for m in range(standby.first, standby.last):
            if members[m].role == WAITING and (first < 0 or members[m].ticket < members[first].ticket):
                first = m
        if first < 0:
            return -1
        i, sound = members[first].part, plant.nodes[members[first].node].value == 0
        if i >= 0:
            part = plant.parts[i]
            if part.status == HIDDEN or (part.status == SOUND and part.start < 1 and random.random() >= part.start):
                part.failures += part.status == SOUND
                pause(run, part, plant.wear, i)
                part.status, part.down, sound = FOUND, 1, False
                set_clock(plant.diary, i, run.now)
        if sound:
            return first
        members[first].role = OUT


@helper
def _working(members: Any, nodes: Any, standby: Any) -> tuple[int, int]:
    """How many members hold a working place, and how many of those are sound."""
    placed = sound = 0
    for m in range(standby.first, standby.last):
        if members[m].role == WORKING:
            placed += 1
            sound += 1 - nodes[members[m].node].value
    return placed, sound


@helper
def switch_over(plant: Plant, random: Any) -> tuple[int, int]:
    """Deal with one member that has gone down or come back. Give its block's variable, and whether that is down."""
    run, members = plant.run[0], plant.members
    run.pending -= 1
    number = plant.pending[run.pending]
    member = members[number]
    standby, member.pending = plant.standbys[member.standby], 0
    unseen = member.part >= 0 and plant.parts[member.part].status == HIDDEN
    lost, role = plant.nodes[member.node].value == 1 and not unseen, -1
    if lost:
        role = OUT if member.role != OUT else -1
    elif member.role == OUT:
        role = WORKING if _working(members, plant.nodes, standby)[0] < standby.need else WAITING
    while role >= 0:
        vacated = role == OUT and member.role == WORKING
        _assign(run, plant.parts, members, plant.standbys, plant.wear, number, role)
        number = _spare(plant, random, standby) if vacated else -1
        role = WORKING if number >= 0 and (standby.switch == 1 or random.random() < standby.switch) else -1
    return standby.node, 1 if _working(members, plant.nodes, standby)[1] < standby.need else 0
