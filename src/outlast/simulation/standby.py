"""Standby blocks in the kernel: who works, who waits, and how fast each part ages as a result.

A block makes one move at a time, until none is left. A call may fail parts, to which the blocks inside the member must
respond first, so the block then breaks off and takes the member's answer when its turn comes again.
"""

import math
from typing import Any

from outlast._base.kernels import helper
from outlast.simulation.ageing import ageing_speed, bring_age_up_to_date, pause, start_ageing
from outlast.simulation.event_list import replay, schedule, write_leaf
from outlast.simulation.flows import update_flow
from outlast.simulation.pending import mark_pending, publish, set_variable
from outlast.simulation.records import FOUND, HIDDEN, OUT, SOUND, WAITING, WORKING, Plant
from outlast.simulation.streams import uniform
from outlast.simulation.variates import draw, succeeds

_NOBODY = -1
_CALL, _PLANNED_CALL, _FIND_SWITCH, _NO_MOVE = range(3, 7)
"""The moves that are no change of role."""
_AT_ONCE = -1.0


@helper
def reset_roles(plant: Plant) -> None:
    """The first members of each block work, and the rest wait in the order in which they are listed."""
    plant.run[0].last_turn = len(plant.positions)
    for number in range(len(plant.positions)):
        position = plant.positions[number]
        member = plant.members[position.member]
        member.role, member.turn, member.position, position.incoming = member.first_role, number, number, 0
    for standby in plant.standbys:
        standby.called = standby.cause = _NOBODY
        standby.lost, standby.last_call, standby.short_since = 0, _NO_MOVE, math.inf


@helper
def review_standby(plant: Plant, random: Any, number: int, cause: int) -> None:
    """Respond to a change in its members or its switch, which an event of the part `cause` has brought about."""
    run, standby = plant.run[0], plant.standbys[number]
    while not run.changes:
        if standby.called == _NOBODY:
            place, move = _next_move(plant, standby)
            if move == _NO_MOVE:
                _conclude(plant, standby, number)
                return
        else:
            place, standby.called = standby.called, _NOBODY
            move = _answer(plant, random, standby, place, cause)
        if move <= OUT:
            _assign(plant, place, move)
        elif move < _NO_MOVE:
            _call(plant, random, standby, place, move)
    plant.dynamics[number].urgency = _AT_ONCE
    mark_pending(plant, number)


@helper
def _next_move(plant: Plant, standby: Any) -> tuple[int, int]:
    """A position, and what is to become of its member. It counts the working members as it goes."""
    working = sound = first_turn = 0
    back = back_to_wait = first_in_line = first_own = last_working = _NOBODY
    for place in range(standby.first, standby.last):
        position = plant.positions[place]
        member = plant.members[position.member]
        if plant.nodes[position.known].value:
            if member.role != OUT:
                return place, OUT
        elif member.role == OUT:
            back = place if back == _NOBODY else back
            if back_to_wait == _NOBODY and not _is_wanted_elsewhere(plant, place):
                back_to_wait = place
        elif member.role == WAITING:
            if first_in_line == _NOBODY or (member.turn < first_turn and not standby.returns):
                first_in_line, first_turn = place, member.turn
            if first_own == _NOBODY and position.next_position == place:  # it is no swing unit
                first_own = place
        elif member.position == place:
            working, sound, last_working = working + 1, sound + (plant.nodes[position.down].value == 0), place
    standby.working, standby.sound = working, sound

    if working > standby.need:
        return last_working, WAITING
    if back != _NOBODY and working < standby.need:
        return back, _PLANNED_CALL
    if back_to_wait != _NOBODY:
        return back_to_wait, WAITING
    if working + standby.lost < standby.need and first_in_line != _NOBODY:
        if standby.switch_down < 0 or not plant.nodes[standby.switch_down].value:
            return first_in_line, _CALL
        if not plant.nodes[standby.switch_known].value and standby.last_call != _FIND_SWITCH:
            return _NOBODY, _FIND_SWITCH
    if standby.returns and working == standby.need and _NOBODY < first_own < last_working:
        return first_own, _PLANNED_CALL
    return _NOBODY, _NO_MOVE


@helper
def _is_wanted_elsewhere(plant: Plant, place: int) -> bool:
    """Whether it is a swing unit, and another of its blocks has a vacant place."""
    other = plant.positions[place].next_position
    while other != place and plant.standbys[plant.positions[other].standby].short_since == math.inf:
        other = plant.positions[other].next_position
    return bool(other != place)


@helper
def _call(plant: Plant, random: Any, standby: Any, place: int, move: int) -> None:
    """Find the hidden failures of a member or of the switch, and try the member's starts unless the call is planned."""
    first, first_start, last = standby.first_check, standby.last_check, standby.last_check
    if place != _NOBODY:
        position = plant.positions[place]
        first, first_start = position.first_check, position.first_start
        last = position.last_check if move == _CALL else first_start
    standby.called, standby.last_call = place, move
    for number in range(first, last):
        check = plant.checks[number]
        if not _applies(plant, check):
            continue
        is_start = number >= first_start
        if is_start and succeeds(plant.run[0], random, check.start):
            continue
        drawn = uniform(plant.run[0], random) if is_start and check.last_link - check.first_link > 1 else 0.0
        for k in range(check.first_link, check.last_link):
            link = plant.links[k]
            if link.low <= drawn < link.high and plant.parts[link.part].status == (SOUND if is_start else HIDDEN):
                _find_failed(plant, link.part)


@helper
def _applies(plant: Plant, check: Any) -> bool:
    guard = check.first_guard
    while guard < check.last_guard and plant.members[plant.listed[guard]].role == WORKING:
        guard += 1
    return bool(guard == check.last_guard)


@helper
def _find_failed(plant: Plant, i: int) -> None:
    """A part has not started, or had failed unseen. Its report follows at the same instant."""
    run, part = plant.run[0], plant.parts[i]
    part.failures += part.status == SOUND
    pause(run, part, plant.lives, i)
    part.status, part.down, part.newly_hidden, part.next_repair = FOUND, 1, 0, part.repair
    part.found_in_turn = run.last_turn
    schedule(plant.calendar, i, run.now)
    publish(plant, part)


@helper
def _answer(plant: Plant, random: Any, standby: Any, place: int, cause: int) -> int:
    """The role that a member gets by its call. It keeps the one that it has if the switch-over fails."""
    run, position = plant.run[0], plant.positions[place]
    if plant.nodes[position.known].value:
        return OUT
    if standby.last_call == _PLANNED_CALL:
        standby.lost = max(standby.lost - 1, 0)
        return WORKING
    if not succeeds(run, random, standby.switch):
        standby.lost += 1
        return _NO_MOVE
    if standby.switch_law >= 0:
        if standby.cause == _NOBODY:
            standby.cause = cause
            plant.parts[cause].switching += 1
            run.block_timers += 1
        position.incoming = 1
        time = draw(plant, standby.switch_law, random, 0.0)
        schedule(plant.calendar, standby.clock, run.now + time)
    return WORKING


@helper
def end_switch_over(plant: Plant, number: int) -> int:
    """Give the part that set it off."""
    standby = plant.standbys[number]
    cause: int = standby.cause
    standby.cause = _NOBODY
    plant.parts[cause].switching -= 1
    plant.run[0].block_timers -= 1
    for place in range(standby.first, standby.last):
        plant.positions[place].incoming = 0
        update_flow(plant, plant.positions[place].flow)
    mark_pending(plant, number)
    return cause


@helper
def _conclude(plant: Plant, standby: Any, number: int) -> None:
    run, is_short = plant.run[0], standby.working < standby.need
    run.last_turn += 1
    standby.short_since = min(standby.short_since, run.last_turn) if is_short else math.inf
    standby.last_call = _NO_MOVE
    plant.dynamics[number].urgency = standby.short_since
    set_variable(plant, standby.node, 1 if standby.sound < standby.need or standby.cause != _NOBODY else 0)
    if standby.known_node >= 0:
        set_variable(plant, standby.known_node, 1 if is_short else 0)


@helper
def _assign(plant: Plant, place: int, role: int) -> None:
    run, number = plant.run[0], plant.positions[place].member
    member = plant.members[number]
    run.last_turn += 1
    member.role, member.turn, member.position = role, run.last_turn, place
    own_speed = ageing_speed(plant, int(number))
    rescheduled = False
    for i in range(member.first, member.last):
        part = plant.parts[i]
        speed = 0.0 if part.held else own_speed if part.member == number else ageing_speed(plant, part.member)
        if speed != part.speed and part.status == SOUND:
            bring_age_up_to_date(run, part)
            part.speed = speed
            write_leaf(plant.lives, i, start_ageing(run, part))
            rescheduled = True
        part.speed = speed
    if rescheduled:
        replay(plant.lives, member.first, member.last)

    if member.flow >= 0:
        plant.flows[member.flow].parent = plant.positions[place].flow
    other = place
    while True:  # round the positions of a swing unit, whose other blocks may want it
        update_flow(plant, plant.positions[other].flow)
        other = plant.positions[other].next_position
        if other == place:
            return
        mark_pending(plant, plant.positions[other].standby)
