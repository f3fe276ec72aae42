"""What happens to a part in the kernel: it ages, fails, waits for a spare and a crew, is repaired, tested, replaced.

An event passes through some of a fixed row of stages, and each stage names the next. So every stage is called from one
place, and the compiler can join them all into one loop without copying any.
"""

import math
from typing import Any

from outlast._base.kernels import helper
from outlast.simulation.clocks import set_clock
from outlast.simulation.crews import reassign
from outlast.simulation.draws import draw
from outlast.simulation.records import (
    CALENDAR,
    CALLED,
    DEAD,
    FOUND,
    HIDDEN,
    NO_SPARE,
    REPAIRING,
    REPLACING,
    RESERVE,
    SOUND,
    TESTING,
    Plant,
)  # fmt: skip
from outlast.simulation.signals import note

_JUMP, _REPLACE, _NOTICE, _REPORT, _JOIN, _RESTORE, _RESUME, _DONE = range(8)


@helper
def resume(run: Any, part: Any, wear: Any, i: int) -> None:
    """Let a sound part age, up to its failure or its planned replacement."""
    part.since = run.running
    part.retiring = part.replace_age <= part.life_end and not run.frozen
    left = (part.replace_age if part.retiring else part.life_end) - part.age
    set_clock(wear, i, run.running + max(left, 0.0) / part.speed if part.speed else math.inf)


@helper
def pause(run: Any, part: Any, wear: Any, i: int) -> None:
    if part.status == SOUND:
        part.age += (run.running - part.since) * part.speed
        set_clock(wear, i, math.inf)


@helper
def happen(plant: Plant, random: Any, worn: bool, slot: int) -> int:
    """Carry out the event of a clock of wear or of the diary, and give the number of the part that it befell."""
    run, count = plant.run[0], len(plant.parts)
    i: int = slot if slot < count else plant.alarms[slot - count].part
    part, was_sound = plant.parts[i], plant.parts[i].status == SOUND
    if part.status == HIDDEN and part.member >= 0:  # its standby block may now learn of the failure
        note(run, plant.members, plant.pending, part.member)
    run.planned -= part.status >= REPLACING
    if worn:
        pause(run, part, plant.wear, i)
        stage = _worn_out(run, part)
    elif run.frozen and (slot < count or plant.alarms[slot - count].kind != RESERVE):
        set_clock(plant.diary, slot, math.inf)
        stage = _DONE
    elif slot < count:
        set_clock(plant.diary, slot, math.inf)
        stage = _finished(run, part)
    else:
        stage = _rung(run, part, plant.alarms[slot - count], plant.wear, plant.diary, slot)
    released = stage == _RESTORE and part.status == REPAIRING
    if stage == _JUMP:
        stage = _jump(run, part, plant.states, plant.jumps, plant.diary, random, i)
    if stage == _REPLACE:
        stage = _replace(run, part, plant.diary, i)
    if stage == _NOTICE:
        stage = _REPORT if part.coverage == 1 or random.random() < part.coverage else _NOTICE
    if stage == _REPORT:
        stage = _report(run, part, plant.pools, plant.orders, plant.diary, i)
    if stage <= _RESTORE:
        age = part.age if stage == _RESTORE else 0.0
        drawn = draw(plant.laws[part.repair if stage == _JOIN else part.life], plant.knots, random, age)
        _begin(run, part, plant.diary, i, stage, drawn)
    if run.crews and (stage == _JOIN or released):
        reassign(run, plant.parts, plant.jobs, plant.diary, i, released)
    if _RESTORE <= stage <= _RESUME:
        part.status, part.down = SOUND, 0
        resume(run, part, plant.wear, i)
    run.planned += part.status >= REPLACING
    if part.alarm < 0:
        part.down = part.status != SOUND
    elif was_sound != (part.status == SOUND) and not part.down:
        set_clock(plant.diary, part.alarm, run.now + part.reserve if was_sound else math.inf)
    return i


@helper
def _worn_out(run: Any, part: Any) -> int:
    """It has come to the end of its life, or to the age at which it is replaced."""
    if part.first_state >= 0:
        return _JUMP
    if part.retiring:
        return _RESUME if run.frozen else _REPLACE
    part.age = part.life_end
    part.failures += 1
    return _NOTICE


@helper
def _finished(run: Any, part: Any) -> int:
    """What it was doing, or waiting for, has come to an end."""
    if part.first_state >= 0:
        return _JUMP
    if part.status == REPAIRING:
        part.age *= part.ageing
        run.crew_spent += part.work * run.crew_cost
        return _RESTORE
    if part.status >= REPLACING:
        return _RESTORE if part.status == REPLACING else _RESUME
    return _NOTICE if part.status == HIDDEN else _REPORT if part.status == FOUND else _JOIN


@helper
def _rung(run: Any, part: Any, alarm: Any, wear: Any, diary: Any, slot: int) -> int:
    """Its reserve has run out, or a test or a replacement is due. A part that is under repair skips those."""
    set_clock(diary, slot, run.now + alarm.every)
    if alarm.kind == RESERVE:
        part.down = 1
    elif alarm.kind == CALENDAR:
        if part.status <= HIDDEN or part.status == DEAD or part.status == TESTING:
            pause(run, part, wear, alarm.part)
            return _REPLACE
    elif part.status == HIDDEN:
        return _REPORT
    elif part.status == SOUND and part.test_duration:
        pause(run, part, wear, alarm.part)
        part.status = TESTING
        set_clock(diary, alarm.part, run.now + part.test_duration)
    return _DONE


@helper
def _jump(run: Any, part: Any, states: Any, jumps: Any, diary: Any, random: Any, i: int) -> int:
    """A markov block comes to its next state. It ages in an up state, and goes by the calendar in a down one."""
    if part.state < 0:
        part.state = part.first_state
    else:
        before = states[part.state]
        k, luck = before.first, random.random() * before.leaving
        while k < before.last - 1 and luck >= jumps[k].rate:
            luck -= jumps[k].rate
            k += 1
        part.state = jumps[k].target
        part.failures += before.up > states[part.state].up
    state = states[part.state]
    part.age, part.life_end = 0.0, random.standard_exponential() / state.leaving if state.leaving else math.inf
    if state.up:
        return _RESUME
    part.status = REPAIRING if state.leaving else DEAD
    set_clock(diary, i, run.now + part.life_end)
    return _DONE


@helper
def _replace(run: Any, part: Any, diary: Any, i: int) -> int:
    part.age, part.status = 0.0, REPLACING
    part.replacements += 1
    run.replace_spent += part.replace_cost
    set_clock(diary, i, run.now + part.replace_time if part.replace_time else math.inf)
    return _DONE if part.replace_time else _RESTORE


@helper
def _report(run: Any, part: Any, pools: Any, orders: Any, diary: Any, i: int) -> int:
    """A failure has come to light: call a crew, and take a spare."""
    if part.repair < 0:
        part.status = DEAD
        return _DONE
    run.repair_spent += part.repair_cost
    ready, part.status = run.now + run.call_out, CALLED
    if part.pool >= 0:
        # Orders arrive in turn, so this demand is met by the order that was placed `stock` demands ago.
        pool = pools[part.pool]
        orders[pool.first + pool.taken % (pool.stock + 1)] = run.now + pool.lead_time
        pool.taken += 1
        arrival = orders[pool.first + pool.taken % (pool.stock + 1)]
        if pool.taken > pool.stock and arrival > ready:
            ready, part.status = arrival, NO_SPARE
    if ready == run.now:
        return _JOIN
    set_clock(diary, i, ready)
    return _DONE


@helper
def _begin(run: Any, part: Any, diary: Any, i: int, stage: int, drawn: float) -> None:
    """Begin a life, a repair, or a hidden failure's wait for a further failure that may be seen."""
    if stage == _RESTORE:
        part.life_end = drawn
        return
    part.work = part.left = drawn
    part.status = REPAIRING if stage == _JOIN else HIDDEN
    set_clock(diary, i, run.now + drawn if stage == _JOIN or part.coverage else math.inf)
