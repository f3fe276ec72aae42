"""What happens to a part in the kernel: it fails, waits for a spare and a crew, is repaired, tested or replaced.

An event passes through some of a fixed row of stages, and each stage names the next. So every stage is called from one
place, and the compiler can join them all into one loop without copying any.
"""

import math
from typing import Any

from outlast._base.kernels import helper
from outlast.simulation.ageing import is_at_work, pause, resume
from outlast.simulation.common_cause import comes_by_itself, is_evident, is_passed_on, release_members, strike_members
from outlast.simulation.crews import update_queue
from outlast.simulation.event_list import cancel, schedule
from outlast.simulation.pending import publish_known
from outlast.simulation.records import (
    CALLED,
    CREW_TIME,
    DEAD,
    DRIVES,
    EMPTYING,
    FOUND,
    HIDDEN,
    NO_SPARE,
    REPAIRING,
    REPAIRS,
    REPLACEMENT,
    REPLACEMENTS,
    REPLACING,
    RESERVE,
    SHARED,
    SOUND,
    SWITCH_OVER,
    TESTING,
    TESTS,
    Plant,
)
from outlast.simulation.standby import end_switch_over
from outlast.simulation.stores import run_out
from outlast.simulation.streams import FOR_FAILURES, FOR_LIVES, FOR_REPAIRS, exponential, turn_to, uniform
from outlast.simulation.variates import draw, succeeds

_TRANSITION, _REPLACE, _FAIL, _REPORT, _HIDE, _REPAIR, _RESTORE, _RESUME, _DONE = range(9)
"""The stages, in the order in which an event may pass through them."""
_ONE_INSTANT = 1e-9
"""Tests on two calendars that are this near, as a share of the time so far, differ only by rounding."""


@helper
def handle_event(plant: Plant, random: Any, end_of_life: bool, clock: int) -> int:
    """Carry out the event of a clock in `lives`, or else in the calendar. Give the part that it is put down to."""
    run, first_timer = plant.run[0], len(plant.parts)
    is_timer = clock >= first_timer
    i: int = plant.timers[clock - first_timer].owner if is_timer else clock
    if is_timer and plant.timers[clock - first_timer].kind >= SWITCH_OVER:
        cancel(plant.calendar, clock)
        if plant.timers[clock - first_timer].kind == EMPTYING:
            return run_out(plant, plant.stores[i])
        return end_switch_over(plant, i)
    part = plant.parts[i]
    was_sound, was_repairing = part.status == SOUND, part.status == REPAIRING
    if part.status >= REPLACING:
        run.planned_stops -= 1
    if part.status <= HIDDEN:
        part.next_repair, part.found_in_turn = part.repair, 0

    if end_of_life:
        pause(run, part, plant.lives, i)
        turn_to(run, plant.streams, i, FOR_FAILURES)
        stage = _life_ended(plant, part, random)
    elif is_timer:
        stage = _timer_expired(plant, part, plant.timers[clock - first_timer], clock)
    else:
        cancel(plant.calendar, clock)
        stage = _activity_ended(run, part, random)
    frees_crew = was_repairing and stage == _RESTORE
    if frees_crew and run.counting:
        plant.workload[CREW_TIME, i] += part.repair_time

    if stage == _TRANSITION:
        stage = _make_transition(plant, part, random, i)
    if stage == _REPLACE:
        stage = _replace(plant, part, i)
    if stage == _FAIL:
        stage = _fail(plant, part, random, i)
    if stage == _REPORT:
        stage = _report(plant, part, i)
    if stage <= _RESTORE:
        _draw_next_time(plant, part, random, i, stage)
    if part.trade >= 0 and (stage == _REPAIR or frees_crew):
        update_queue(plant, i, frees_crew)
    if stage in (_RESTORE, _RESUME):
        part.status, part.down = SOUND, 0
        resume(run, part, plant.lives, i)
    if part.sharing == SHARED and part.driven and frees_crew:
        release_members(plant, part, random)

    if part.status >= REPLACING:
        run.planned_stops += 1
    if part.reserve_clock < 0:
        part.down = part.status != SOUND
    elif was_sound != (part.status == SOUND) and not part.down:  # its reserve begins to run out, or is not needed
        schedule(plant.calendar, part.reserve_clock, run.now + part.reserve if was_sound else math.inf)
    publish_known(plant, part)
    return i


@helper
def _life_ended(plant: Plant, part: Any, random: Any) -> int:
    """It has come to the end of its life, or to the age at which it is replaced."""
    if part.first_state >= 0:
        return _TRANSITION
    if part.replaced_first:
        return _RESUME if plant.run[0].upkeep_stopped else _REPLACE
    part.age = part.life_end
    if part.sharing == DRIVES and is_passed_on(plant, part, random):
        return _RESTORE
    if part.sharing == SHARED and part.driven and not comes_by_itself(plant, part, random):
        return _RESTORE
    return _FAIL


@helper
def _activity_ended(run: Any, part: Any, random: Any) -> int:
    """What it was doing, or waiting for, has come to an end."""
    if part.status == SOUND:  # a shared failure that one of its members has set off
        return _FAIL
    if run.upkeep_stopped:
        return _DONE
    if part.first_state >= 0:
        return _TRANSITION
    if part.status == REPAIRING:
        part.age *= part.age_kept
        run.crew_spent += part.repair_time * run.crew_cost
        return _RESTORE
    if part.status == REPLACING:
        return _RESTORE
    if part.status == TESTING:
        return _RESUME
    if part.status == HIDDEN:  # it has failed once more, and monitoring may see that
        return _REPORT if not part.newly_hidden and succeeds(run, random, part.reveal_chance) else _HIDE
    if part.status == FOUND:
        return _REPORT
    return _REPAIR  # the crew or the spare has come


@helper
def _timer_expired(plant: Plant, part: Any, timer: Any, clock: int) -> int:
    """Its reserve has run out, or a test or a replacement is due. A part that is under repair skips those."""
    run = plant.run[0]
    schedule(plant.calendar, clock, math.inf if run.upkeep_stopped else run.now + timer.every)
    if timer.kind == RESERVE:
        part.down = 1
        return _DONE
    if run.upkeep_stopped:
        return _DONE
    if timer.kind == REPLACEMENT:
        if part.status in (SOUND, HIDDEN, DEAD, TESTING):
            pause(run, part, plant.lives, timer.owner)
            return _REPLACE
        return _DONE
    if part.status not in (SOUND, HIDDEN):
        return _DONE
    is_repeated = run.now - part.last_test <= _ONE_INSTANT * run.now
    part.last_test = run.now
    if not is_repeated:
        run.test_spent += part.test_cost
        plant.workload[TESTS, timer.owner] += run.counting
    if part.status == HIDDEN and part.depth < timer.coverage:
        part.next_repair = part.repair_after_test
        return _REPORT
    if part.status == SOUND and timer.duration and not is_repeated:
        pause(run, part, plant.lives, timer.owner)
        part.status = TESTING
        schedule(plant.calendar, timer.owner, run.now + timer.duration)
    return _DONE


@helper
def _fail(plant: Plant, part: Any, random: Any, i: int) -> int:
    """A sound part fails, and that is seen or not."""
    part.failures += 1
    if part.sharing == SHARED and (part.separately or part.driven):
        cancel(plant.lives, i)
        strike_members(plant, part, random)
        if part.separately:
            return _RESTORE
    if part.coverage == 1 or (part.evident and is_at_work(plant, part.member)):
        return _REPORT
    if (part.sharing == SHARED and is_evident(plant, part)) or succeeds(plant.run[0], random, part.coverage):
        return _REPORT
    if part.has_depth:
        part.depth = uniform(plant.run[0], random)
    return _HIDE


@helper
def _make_transition(plant: Plant, part: Any, random: Any, i: int) -> int:
    """A markov block comes to its next state. It ages in an up state, and goes by the calendar in a down one."""
    if part.state < 0:
        part.state = part.first_state
    else:
        before = plant.states[part.state]
        chosen, drawn = before.first, uniform(plant.run[0], random) * before.leaving
        while chosen < before.last - 1 and drawn >= plant.transitions[chosen].rate:
            drawn -= plant.transitions[chosen].rate
            chosen += 1
        part.state = plant.transitions[chosen].target
        if before.up and not plant.states[part.state].up:
            part.failures += 1
    state = plant.states[part.state]
    part.age = 0.0
    part.life_end = exponential(plant.run[0], random) / state.leaving if state.leaving else math.inf
    if state.up:
        return _RESUME
    part.status = REPAIRING if state.leaving else DEAD
    schedule(plant.calendar, i, plant.run[0].now + part.life_end)
    return _DONE


@helper
def _replace(plant: Plant, part: Any, i: int) -> int:
    run = plant.run[0]
    part.age, part.status = 0.0, REPLACING
    part.replacements += 1
    plant.workload[REPLACEMENTS, i] += run.counting
    run.replace_spent += part.replace_cost
    schedule(plant.calendar, i, run.now + part.replace_time if part.replace_time else math.inf)
    return _DONE if part.replace_time else _RESTORE


@helper
def _report(plant: Plant, part: Any, i: int) -> int:
    """A failure has come to light: call a crew, and take its spares."""
    run = plant.run[0]
    if part.repair < 0:
        part.status = DEAD
        return _DONE
    run.repair_spent += part.repair_cost
    plant.workload[REPAIRS, i] += run.counting
    ready, part.status = run.now + part.call_out, CALLED
    for k in range(part.first_spare, part.last_spare):
        arrival = _take_spare(plant.pools[plant.listed[k]], plant.orders, run.now)
        if arrival > ready:
            ready, part.status = arrival, NO_SPARE
    if ready == run.now:
        return _REPAIR
    schedule(plant.calendar, i, ready)
    return _DONE


@helper
def _take_spare(pool: Any, orders: Any, now: float) -> float:
    """Order a spare, and give the time from which one is at hand.

    Orders arrive in turn, so this demand is met by the order that was placed `stock` demands ago.
    """
    orders[pool.first + pool.taken % (pool.stock + 1)] = now + pool.lead_time
    pool.taken += 1
    if pool.taken <= pool.stock:
        return now
    return orders[pool.first + pool.taken % (pool.stock + 1)]  # type: ignore[no-any-return]


@helper
def _draw_next_time(plant: Plant, part: Any, random: Any, i: int, stage: int) -> None:
    """Begin a life, a repair, or a hidden failure's wait for a further failure that may be seen."""
    law: int = part.next_repair if stage == _REPAIR else part.further_life if stage == _HIDE else int(part.life)
    drawn = math.inf
    if law >= 0:
        turn_to(plant.run[0], plant.streams, i, FOR_REPAIRS if stage == _REPAIR else FOR_LIVES)
        drawn = draw(plant, law, random, part.age if stage == _RESTORE else 0.0)
    if stage == _RESTORE:
        part.life_end = drawn
        return
    if stage == _REPAIR:
        part.status = REPAIRING
        part.repair_time = part.repair_left = drawn
    else:
        part.status, part.newly_hidden = HIDDEN, 0
    schedule(plant.calendar, i, plant.run[0].now + drawn)
