"""The simulator's kernel: run after run, event after event."""

import math
from typing import Any

from outlast._base.kernels import Kernel, helper
from outlast.simulation.draws import draw
from outlast.simulation.events import enter, finish, resume, ring, set_clock, wear_out
from outlast.simulation.records import (
    COST,
    DOWNTIME,
    FAILURES,
    FIRST_FAILURE,
    REPLACING,
    RESERVE,
    SHORTFALL,
    SOUND,
    WAITING,
    WORKING,
    Plant,
)  # fmt: skip
from outlast.simulation.signals import clear, is_true, output
from outlast.simulation.switching import speed_of, switch_over


@helper
def _renew(plant: Plant, random: Any) -> None:
    """Everything is new, at time 0."""
    run = plant.run[0]
    run.now = run.running = 0.0
    run.frozen = run.jobs = run.pending = run.planned = 0
    run.tickets = len(plant.members)
    for clock in plant.wear:
        clock.due = math.inf
    for clock in plant.diary:
        clock.due = math.inf
    for pool in plant.pools:
        pool.taken = 0
    for m, member in enumerate(plant.members):
        standby = plant.standbys[member.standby]
        member.role, member.ticket, member.pending = WORKING if m - standby.first < standby.need else WAITING, m, 0
    for slot, alarm in enumerate(plant.alarms):
        set_clock(plant.diary, len(plant.parts) + slot, alarm.first)
    clear(plant)
    for i, part in enumerate(plant.parts):
        part.status, part.age, part.speed = SOUND, 0.0, speed_of(plant.members, plant.standbys, part.member)
        if part.first_state >= 0:
            enter(plant, random, i, part.first_state)
        else:
            part.life_end = draw(plant.laws[part.life], plant.knots, random, 0.0)
            resume(run, part, plant.wear, i)
            if part.life_end == 0:  # failed from the start, even if it is a cold spare
                set_clock(plant.wear, i, 0.0)


@helper
def _step(plant: Plant, random: Any, worn: bool) -> int:
    """Carry out the event that is due, and give the part that it befell."""
    run, count = plant.run[0], len(plant.parts)
    slot: int = plant.wear[1].slot if worn else plant.diary[1].slot
    if worn:
        wear_out(plant, random, slot)
    elif run.frozen and (slot < count or plant.alarms[slot - count].kind != RESERVE):
        set_clock(plant.diary, slot, math.inf)
    elif slot < count:
        finish(plant, random, slot)
    else:
        ring(plant, random, slot)
    return slot if slot < count else plant.alarms[slot - count].part


@helper
def _watch(plant: Plant, random: Any, span: float, counted: bool, outcome: Any, tallies: Any, halt: Any) -> bool:
    """Follow the system for a span of time. False if it had to be broken off."""
    run, parts = plant.run[0], plant.parts
    times, down_at, by_status = tallies
    begin, end, seen = run.now, run.now + span, 0
    down = planned = False
    culprit = last = 0
    downtime = failures = shortfall = 0.0
    first = math.inf
    while True:
        resting = run.resting and down
        calendar_due = plant.diary[1].due
        wear_due = plant.wear[1].due if not run.resting else run.now + (plant.wear[1].due - run.running)
        # Whatever is failed from the start counts as failed together, before anything is switched or judged.
        if run.now > 0 or plant.wear[1].due > 0:
            if run.pending:
                switch_over(plant, random)
                continue
            if is_true(plant.nodes, run.top) != down:
                down = not down
                if down:
                    culprit, planned = last, parts[last].status >= REPLACING and not run.frozen
                    parts[last].outages += 1
                    failures += not planned
                resting = run.resting and down
            if down and first == math.inf and not (planned and run.planned):
                first = run.now - begin
                if counted and run.until_failure:
                    break
        worn = wear_due < calendar_due and not resting
        due = wear_due if worn else calendar_due
        over = due > end or due == math.inf
        while seen < len(times) and (over or begin + times[seen] < due):
            down_at[seen] += down and counted
            seen += 1
        step = (end if over else due) - run.now
        if down:
            downtime += step
            parts[culprit].downtime += step
            by_status[parts[culprit].status] += step
        if len(plant.flows):
            shortfall += step * (1 - output(plant))
        run.now = end if over else due
        if not resting:
            run.running = plant.wear[1].due if worn and not over else run.running + step if run.resting else run.now
        if over:
            break
        run.events += 1
        if halt[0] or run.events > run.most_events:
            return False
        last = _step(plant, random, worn)
    outcome[DOWNTIME], outcome[FAILURES], outcome[FIRST_FAILURE], outcome[SHORTFALL] = (
        downtime,
        failures,
        first,
        shortfall,
    )
    return True


def _play(plant: Plant, random: Any, outcomes: Any, tallies: Any, halt: Any) -> int:
    """Fill a row of `outcomes` for each run, and give the number of runs that were finished.

    `tallies` are some times, the runs that were down at each, and the down time by what its cause was doing.
    A warm-up is stretched at random, so that the watch begins at no particular phase of any cycle.
    """
    run = plant.run[0]
    for row in range(len(outcomes)):
        _renew(plant, random)
        spent = run.repair_spent + run.replace_spent + run.crew_spent
        for stage in range(0 if run.warm_up else 1, 2):
            run.frozen = stage * run.mission
            span = run.horizon if stage else run.warm_up * (1 + random.random())
            if not _watch(plant, random, span, stage == 1, outcomes[row], tallies, halt):
                return row
        spent = run.repair_spent + run.replace_spent + run.crew_spent - spent
        outcomes[row, COST] = spent + (run.downtime_cost * outcomes[row, DOWNTIME] if run.downtime_cost else 0.0)
    return len(outcomes)


play = Kernel(_play, spans_package=True)
