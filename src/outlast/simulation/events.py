"""What happens to a part in the kernel: it ages, fails, waits for a spare and a crew, is repaired, tested, replaced."""

import math
from typing import Any

from outlast._base.kernels import helper
from outlast.simulation.draws import draw
from outlast.simulation.records import (
    CALENDAR,
    CALLED,
    DEAD,
    HIDDEN,
    NO_SPARE,
    QUEUED,
    REPAIRING,
    REPLACING,
    RESERVE,
    SOUND,
    TESTING,
    Plant,
)  # fmt: skip
from outlast.simulation.signals import note, signal


@helper
def set_clock(tree: Any, slot: int, due: float) -> None:
    """Each inner entry holds the earlier of its two children, so entry 1 is the earliest of all."""
    i = len(tree) // 2 + slot
    tree[i].due, tree[i].slot = due, slot
    while i > 1:
        other = tree[i ^ 1]
        slot ^= (slot ^ other.slot) * (other.due < due)  # with no branch, which would be a coin toss to predict
        due = min(due, other.due)
        i >>= 1
        tree[i].due, tree[i].slot = due, slot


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
def _set_status(run: Any, part: Any, status: int) -> None:
    run.planned += (status >= REPLACING) - (part.status >= REPLACING)
    part.status = status


@helper
def _go_down(plant: Plant, part: Any) -> None:
    if part.alarm < 0:
        signal(plant, part.node, 1)
    elif plant.diary[len(plant.diary) // 2 + part.alarm].due == math.inf:
        set_clock(plant.diary, part.alarm, plant.run[0].now + part.reserve)


@helper
def _restore(plant: Plant, random: Any, i: int) -> None:
    run, part = plant.run[0], plant.parts[i]
    if part.status != TESTING:
        part.life_end = draw(plant.laws[part.life], plant.knots, random, part.age)
    _set_status(run, part, SOUND)
    resume(run, part, plant.wear, i)
    set_clock(plant.diary, i, math.inf)
    if part.alarm >= 0:
        set_clock(plant.diary, part.alarm, math.inf)
    signal(plant, part.node, 0)


@helper
def wear_out(plant: Plant, random: Any, i: int) -> None:
    """A part has come to the end of its life, or to the age at which it is replaced."""
    run, part = plant.run[0], plant.parts[i]
    pause(run, part, plant.wear, i)
    if part.first_state >= 0:
        _jump(plant, random, i)
    elif not part.retiring:
        part.age = part.life_end
        part.failures += 1
        _go_down(plant, part)
        _notice(plant, random, i)
    elif run.frozen:
        resume(run, part, plant.wear, i)
    else:
        _replace(plant, i)


@helper
def _notice(plant: Plant, random: Any, i: int) -> None:
    """A failure is seen, or else stays hidden until a test or a further failure."""
    part = plant.parts[i]
    if part.coverage == 1 or random.random() < part.coverage:
        report(plant, random, i)
    else:
        part.status = HIDDEN
        further = draw(plant.laws[part.life], plant.knots, random, 0.0) if part.coverage else math.inf
        set_clock(plant.diary, i, plant.run[0].now + further)


@helper
def report(plant: Plant, random: Any, i: int) -> None:
    """A failure has come to light: call a crew, and take a spare."""
    run, part = plant.run[0], plant.parts[i]
    if part.repair < 0:
        part.status = DEAD
        return
    if part.member >= 0:  # its block may not have known
        note(run, plant.members, plant.pending, part.member)
    run.repair_spent += part.repair_cost
    ready, part.status = run.now + run.call_out, CALLED
    if part.pool >= 0:
        # Orders arrive in turn, so this demand is met by the order that was placed `stock` demands ago.
        pool = plant.pools[part.pool]
        plant.orders[pool.first + pool.taken % (pool.stock + 1)] = run.now + pool.lead_time
        pool.taken += 1
        if pool.taken > pool.stock and plant.orders[pool.first + pool.taken % (pool.stock + 1)] > ready:
            ready, part.status = plant.orders[pool.first + pool.taken % (pool.stock + 1)], NO_SPARE
    if ready > run.now:
        set_clock(plant.diary, i, ready)
    else:
        _join(plant, random, i)


@helper
def _join(plant: Plant, random: Any, i: int) -> None:
    run, part = plant.run[0], plant.parts[i]
    part.work = part.left = draw(plant.laws[part.repair], plant.knots, random, 0.0)
    if run.crews:
        _reassign(run, plant.parts, plant.jobs, plant.diary, i)
    else:
        part.status = REPAIRING
        set_clock(plant.diary, i, run.now + part.work)


@helper
def _reassign(run: Any, parts: Any, jobs: Any, diary: Any, i: int) -> None:
    """Put a part in the line for crews, or take it out if it was being repaired, and set the crews to work anew."""
    before = _pace(run)
    if parts[i].status == REPAIRING:
        place = 0
        while jobs[place] != i:
            place += 1
        run.jobs -= 1
        for k in range(place, run.jobs):
            jobs[k] = jobs[k + 1]
    else:
        place = run.jobs
        while place and parts[jobs[place - 1]].rank > parts[i].rank:
            jobs[place] = jobs[place - 1]
            place -= 1
        jobs[place], parts[i].status = i, QUEUED
        run.jobs += 1
        set_clock(diary, i, math.inf)
    after = _pace(run)
    for place in range(run.jobs if run.sharing else min(run.jobs, run.crews + 1)):
        part, served = parts[jobs[place]], run.sharing or place < run.crews
        if served == (part.status == QUEUED) or after != before:
            if part.status == REPAIRING:
                part.left = (diary[len(diary) // 2 + jobs[place]].due - run.now) * before
            part.status = REPAIRING if served else QUEUED
            set_clock(diary, jobs[place], run.now + part.left / after if served else math.inf)


@helper
def _pace(run: Any) -> float:
    return run.crews / run.jobs if run.sharing and run.jobs > run.crews else 1.0


@helper
def _replace(plant: Plant, i: int) -> None:
    run, part = plant.run[0], plant.parts[i]
    part.age = 0.0
    part.replacements += 1
    run.replace_spent += part.replace_cost
    _set_status(run, part, REPLACING)
    set_clock(plant.diary, i, run.now + part.replace_time)
    if part.replace_time:
        _go_down(plant, part)


@helper
def finish(plant: Plant, random: Any, i: int) -> None:
    """What a part was doing, or waiting for, has come to an end."""
    run, part = plant.run[0], plant.parts[i]
    if part.first_state >= 0:
        _jump(plant, random, i)
    elif part.status == HIDDEN:
        _notice(plant, random, i)
    elif part.status == CALLED or part.status == NO_SPARE:
        _join(plant, random, i)
    else:
        if part.status == REPAIRING:
            part.age *= part.ageing
            run.crew_spent += part.work * run.crew_cost
            if run.crews:
                _reassign(run, plant.parts, plant.jobs, plant.diary, i)
        _restore(plant, random, i)


@helper
def ring(plant: Plant, random: Any, slot: int) -> None:
    """An alarm: a part's reserve has run out, or a test or a replacement is due. One under repair skips those."""
    run, alarm = plant.run[0], plant.alarms[slot - len(plant.parts)]
    i, part = alarm.part, plant.parts[alarm.part]
    set_clock(plant.diary, slot, run.now + alarm.every)
    if alarm.kind == RESERVE:
        signal(plant, part.node, 1)
    elif alarm.kind == CALENDAR:
        if part.status <= HIDDEN or part.status == DEAD or part.status == TESTING:
            pause(run, part, plant.wear, i)
            _replace(plant, i)
    elif part.status == HIDDEN:
        report(plant, random, i)
    elif part.status == SOUND and part.test_duration:
        pause(run, part, plant.wear, i)
        _set_status(run, part, TESTING)
        set_clock(plant.diary, i, run.now + part.test_duration)
        _go_down(plant, part)


@helper
def _jump(plant: Plant, random: Any, i: int) -> None:
    part = plant.parts[i]
    state = plant.states[part.state]
    k, luck = state.first, random.random() * state.leaving
    while k < state.last - 1 and luck >= plant.jumps[k].rate:
        luck -= plant.jumps[k].rate
        k += 1
    part.failures += state.up > plant.states[plant.jumps[k].target].up
    enter(plant, random, i, plant.jumps[k].target)


@helper
def enter(plant: Plant, random: Any, i: int, number: int) -> None:
    """A markov block comes to a state. It ages in an up state, and goes by the calendar in a down one."""
    run, part, state = plant.run[0], plant.parts[i], plant.states[number]
    stay = random.standard_exponential() / state.leaving if state.leaving else math.inf
    part.state, part.age, part.life_end = number, 0.0, stay
    part.status = SOUND if state.up else REPAIRING if state.leaving else DEAD
    set_clock(plant.diary, i, math.inf if state.up else run.now + stay)
    if state.up:
        resume(run, part, plant.wear, i)
    signal(plant, part.node, 1 - state.up)
