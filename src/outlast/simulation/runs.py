"""The simulator's kernel: run after run, event after event."""

import math
from typing import Any

from outlast._base.kernels import Kernel, helper
from outlast.simulation.clocks import earliest, set_clock, stop_all
from outlast.simulation.draws import draw
from outlast.simulation.events import happen, resume
from outlast.simulation.records import (
    COST,
    DOWNTIME,
    FAILURES,
    FIRST_FAILURE,
    REPLACING,
    SHORTFALL,
    SOUND,
    WAITING,
    WORKING,
    Plant,
)  # fmt: skip
from outlast.simulation.signals import clear, is_true, output, signal
from outlast.simulation.switching import speed_of, switch_over


@helper
def _renew(plant: Plant, random: Any) -> None:
    """Everything is new, at time 0."""
    run = plant.run[0]
    run.now = run.running = 0.0
    run.frozen = run.jobs = run.pending = run.planned = 0
    run.tickets = len(plant.members)
    stop_all(plant.wear)
    stop_all(plant.diary)
    for pool in plant.pools:
        pool.taken = 0
    for m in range(len(plant.members)):
        member, standby = plant.members[m], plant.standbys[plant.members[m].standby]
        member.role, member.ticket, member.pending = WORKING if m - standby.first < standby.need else WAITING, m, 0
    for slot in range(len(plant.alarms)):
        set_clock(plant.diary, len(plant.parts) + slot, plant.alarms[slot].first)
    clear(plant.nodes, plant.links, plant.rows)
    for i in range(len(plant.parts)):
        part = plant.parts[i]
        part.status, part.down, part.state, part.age = SOUND, 0, -1, 0.0
        part.speed = speed_of(plant.members, plant.standbys, part.member)
        part.life_end = draw(plant.laws[part.life], plant.knots, random, 0.0) if part.first_state < 0 else 0.0
        resume(run, part, plant.wear, i)
        if part.life_end == 0:  # a markov block enters its first state; a part is failed even if it is a cold spare
            set_clock(plant.wear, i, 0.0)


def _play(plant: Plant, random: Any, outcomes: Any, times: Any, down_at: Any, by_status: Any, halt: Any) -> int:
    """Fill a row of `outcomes` for each run, and give the number of runs that were finished.

    `down_at` counts the runs that are down at each of `times`, and `by_status` sums the down time by what its cause
    was doing. A warm-up is stretched at random, so that the watch begins at no particular phase of any cycle.
    """
    run, parts = plant.run[0], plant.parts
    for row in range(len(outcomes)):
        _renew(plant, random)
        outcome, spent = outcomes[row], run.repair_spent + run.replace_spent + run.crew_spent
        begin = run.warm_up * (1 + random.random()) if run.warm_up else 0.0
        end, watching = begin, False
        down = planned = False
        culprit = last = variable = value = seen = 0
        while True:
            signal(plant, variable, value)
            slot, wear_due = earliest(plant.wear)
            # Whatever is failed from the start counts as failed together, before anything is switched or judged.
            if run.now > 0 or wear_due > 0:
                if run.pending:
                    variable, value = switch_over(plant, random)
                    continue
                if is_true(plant.nodes, run.top) != down:
                    down = not down
                    if down:
                        culprit, planned = last, parts[last].status >= REPLACING
                        parts[last].outages += 1
                        outcome[FAILURES] += not planned
                excused = planned and run.planned > 0 and not run.frozen  # until every planned stop is over
                if down and watching and not excused and outcome[FIRST_FAILURE] == math.inf:
                    outcome[FIRST_FAILURE] = run.now - begin
                    if run.until_failure:
                        break
            if not watching and run.now == begin:
                end, watching, run.frozen = begin + run.horizon, True, run.mission
                outcome[FIRST_FAILURE] = math.inf
                outcome[FAILURES] *= begin == 0
                continue
            resting, running = run.resting and down, wear_due
            wear_due = math.inf if resting else run.now + (wear_due - run.running) if run.resting else wear_due
            entry, due = earliest(plant.diary)
            worn = wear_due < due
            slot, due = (slot, max(wear_due, run.now)) if worn else (entry, max(due, run.now))
            over = due > end or due == math.inf
            step = (end if over else due) - run.now
            if watching:
                while seen < len(times) and (over or begin + times[seen] < due):
                    down_at[seen] += down
                    seen += 1
                if down:
                    outcome[DOWNTIME] += step
                    parts[culprit].downtime += step
                    by_status[parts[culprit].status] += step
                if len(plant.flows):
                    outcome[SHORTFALL] += step * (1 - output(plant.flows, plant.nodes, plant.members))
                if over:
                    break
            run.now = end if over else due
            if not resting:
                run.running = run.now if not run.resting else running if worn and not over else run.running + step
            if not over:
                run.events += 1
                if halt[0] or run.events > run.most_events:
                    return row
                last = happen(plant, random, worn, slot)
                variable, value = parts[last].node, parts[last].down
        spent = run.repair_spent + run.replace_spent + run.crew_spent - spent
        outcome[COST] = spent + (run.downtime_cost * outcome[DOWNTIME] if run.downtime_cost else 0.0)
    return len(outcomes)


play = Kernel(_play, spans_package=True)
