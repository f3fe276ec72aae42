"""Standby blocks in the kernel: who works, who waits, and how fast each part ages as a result."""

from typing import Any

from outlast._base.kernels import helper
from outlast.simulation.events import pause, report, resume
from outlast.simulation.records import HIDDEN, OUT, SOUND, WAITING, WORKING, Plant
from outlast.simulation.signals import signal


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
def _assign(plant: Plant, number: int, role: int) -> None:
    run, member = plant.run[0], plant.members[number]
    run.tickets += 1
    member.role, member.ticket = role, run.tickets
    for i in range(member.first, member.last):
        part = plant.parts[i]
        speed = speed_of(plant.members, plant.standbys, part.member)
        if speed != part.speed:
            pause(run, part, plant.wear, i)
            part.speed = speed
            if part.status == SOUND:
                resume(run, part, plant.wear, i)


@helper
def _spare(plant: Plant, random: Any, standby: Any) -> int:
    """The first waiting member that starts, or -1. One that does not start is found to have failed."""
    members = plant.members
    while True:
        first = -1
        for m in range(standby.first, standby.last):
            if members[m].role == WAITING and (first < 0 or members[m].ticket < members[first].ticket):
                first = m
        if first < 0:
            return -1
        i, sound = members[first].part, not plant.nodes[members[first].node].value
        if i >= 0:
            part = plant.parts[i]
            if part.status == HIDDEN or (part.status == SOUND and part.start < 1 and random.random() >= part.start):
                part.failures += part.status == SOUND
                pause(plant.run[0], part, plant.wear, i)
                report(plant, random, i)
                signal(plant, part.node, 1)
                sound = False
        if sound:
            return first
        members[first].role = OUT


@helper
def _working(plant: Plant, standby: Any) -> tuple[int, int]:
    """How many members hold a working place, and how many of those are sound."""
    placed = sound = 0
    for m in range(standby.first, standby.last):
        if plant.members[m].role == WORKING:
            placed += 1
            sound += 1 - plant.nodes[plant.members[m].node].value
    return placed, sound


@helper
def switch_over(plant: Plant, random: Any) -> None:
    """Deal with every member that has gone down or come back."""
    run = plant.run[0]
    while run.pending:
        run.pending -= 1
        number = plant.pending[run.pending]
        member = plant.members[number]
        standby, member.pending = plant.standbys[member.standby], 0
        unseen = member.part >= 0 and plant.parts[member.part].status == HIDDEN
        lost = plant.nodes[member.node].value == 1 and not unseen
        if lost and member.role == WORKING:
            _assign(plant, number, OUT)
            spare = _spare(plant, random, standby)
            if spare >= 0 and (standby.switch == 1 or random.random() < standby.switch):
                _assign(plant, spare, WORKING)
        elif lost:
            member.role = OUT
        elif member.role == OUT:
            _assign(plant, number, WORKING if _working(plant, standby)[0] < standby.need else WAITING)
        signal(plant, standby.node, 1 if _working(plant, standby)[1] < standby.need else 0)
