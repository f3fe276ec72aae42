"""The simulator's kernel: run after run, and in each run event after event, by next-event time advance."""

import math
from typing import Any, NamedTuple

from outlast._base.kernels import Kernel, helper
from outlast.simulation.ageing import ageing_speed, start_ageing
from outlast.simulation.down_log import DownLog, note_down
from outlast.simulation.event_list import cancel_all, earliest, replay, schedule, write_leaf
from outlast.simulation.events import handle_event
from outlast.simulation.flows import evaluate_flows, reset_flows, shortfall
from outlast.simulation.gates import evaluate_gates, is_true, propagate, reset_gates
from outlast.simulation.pending import find_first_pending, reset_pending, take_change, take_pending
from outlast.simulation.priority_and import judge_order, reset_priority_gates
from outlast.simulation.records import (
    COST,
    DOWNTIME,
    FAILURES,
    FIRST_FAILURE,
    REPLACING,
    SHORTFALL,
    SOUND,
    SWITCHING,
    Plant,
)
from outlast.simulation.standby import reset_roles, review_standby
from outlast.simulation.stores import review_store
from outlast.simulation.streams import FOR_LIVES, seed_streams, turn_to, uniform
from outlast.simulation.variates import draw


class Observations(NamedTuple):
    """What the kernel writes down."""

    outcomes: Any
    """A row for each run."""
    times: Any
    down_at: Any
    """How many runs are down at each of `times`."""
    by_status: Any
    """The down time, by what its cause was doing."""
    log: DownLog


def _play(plant: Plant, random: Any, observed: Observations, halt: Any) -> int:
    """Fill a row of outcomes for each run, and give the number of runs that were finished."""
    run = plant.run[0]
    prepare(plant)
    for row in range(len(observed.outcomes)):
        outcome, spent_before = observed.outcomes[row], _spent(run)
        renew(plant, random)
        if not _play_run(plant, random, observed, outcome, halt):
            return row
        outcome[COST] = _spent(run) - spent_before
        if run.downtime_cost:
            outcome[COST] += run.downtime_cost * outcome[DOWNTIME]
    return len(observed.outcomes)


@helper
def _spent(run: Any) -> float:
    return run.repair_spent + run.replace_spent + run.crew_spent + run.test_spent  # type: ignore[no-any-return]


@helper
def prepare(plant: Plant) -> None:
    """Work out once what is the same at the start of every run."""
    cancel_all(plant.lives)
    evaluate_gates(plant)
    find_first_pending(plant)
    reset_roles(plant)
    evaluate_flows(plant)
    for part in plant.parts:
        part.first_speed = ageing_speed(plant, part.member)


@helper
def renew(plant: Plant, random: Any) -> None:
    """Everything is sound, at time 0."""
    run = plant.run[0]
    run.now = run.operating_time = 0.0
    run.upkeep_stopped = run.planned_stops = run.block_timers = run.counting = 0
    if run.paired:
        seed_streams(run, plant.streams)
    for trade in plant.trades:
        trade.length = 0
    for store in plant.stores:
        store.cause = -1
    for pool in plant.pools:
        pool.taken = 0
    reset_roles(plant)
    reset_gates(plant.nodes)
    reset_pending(plant)
    reset_priority_gates(plant)
    reset_flows(plant.flows)
    cancel_all(plant.calendar)
    for number in range(len(plant.timers)):
        schedule(plant.calendar, len(plant.parts) + number, plant.timers[number].first)
    for i in range(len(plant.parts)):
        part = plant.parts[i]
        part.status, part.down, part.state = SOUND, 0, -1
        part.age, part.speed = part.first_age, part.first_speed
        turn_to(run, plant.streams, i, FOR_LIVES)
        if run.warm_up and part.age_spread:
            part.age = part.age_spread * uniform(plant.run[0], random)
        part.newly_hidden, part.held, part.switching, part.last_test = 0, 0, 0, -math.inf
        # A markov block enters its first state at once.
        part.life_end = draw(plant, part.life, random, part.age) if part.first_state < 0 else 0.0
        due = start_ageing(run, part)
        write_leaf(plant.lives, i, due if part.life_end else 0.0)  # a life of 0 ends even in a cold spare
    replay(plant.lives, 0, len(plant.parts))
    run.stream = ~run.stream_seed  # what is drawn next belongs to no part


@helper
def _play_run(plant: Plant, random: Any, observed: Observations, outcome: Any, halt: Any) -> bool:
    """Play one history: a warm-up, if there is one, and then the watch. Say whether it came to its end.

    A warm-up is stretched at random, so that the watch begins at no particular phase of any cycle.
    """
    run, parts = plant.run[0], plant.parts
    begin = run.warm_up * (1 + uniform(plant.run[0], random)) if run.warm_up else 0.0
    end, next_time, watching = begin, -math.inf, False
    down = planned = False
    cause = last_part = times_seen = 0
    while True:
        if settle(plant, random, last_part):
            if is_true(plant.nodes, run.top) != down:
                down = not down
                if down:
                    cause, planned = last_part, parts[last_part].status >= REPLACING
                    parts[cause].outages += 1
                    outcome[FAILURES] += not planned
                    observed.log.begun[cause] += watching and not planned
            if down and watching and outcome[FIRST_FAILURE] == math.inf:
                excused = planned and run.planned_stops > 0 and not run.upkeep_stopped  # until every such stop is over
                if not excused:
                    outcome[FIRST_FAILURE] = run.now - begin
                    if run.until_failure:
                        return True
        if not watching and run.now == begin:
            end, watching = begin + run.horizon, True
            run.upkeep_stopped, run.counting = run.mission, 1
            outcome[FIRST_FAILURE] = math.inf
            if begin > 0:
                outcome[FAILURES] = 0
            continue

        end_of_life, clock, due = next_event(plant, down)
        over = due > end or due == math.inf
        until = end if over else due
        if watching:
            if over or next_time < due:
                times_seen, next_time = _observe(observed, times_seen, begin, math.inf if over else due, down)
            step = until - run.now
            if down:
                outcome[DOWNTIME] += step
                parts[cause].downtime += step
                status = SWITCHING if parts[cause].switching else parts[parts[cause].stands_for].status
                observed.by_status[status] += step
                note_down(plant, observed.log, step)
            if run.throughput:
                outcome[SHORTFALL] += step * shortfall(plant.flows)
            if over:
                return True
        advance(plant, until, down, end_of_life and not over)
        if over:  # the warm-up
            continue

        run.events += 1
        if halt[0] or run.events > run.most_events:
            return False
        last_part = handle_event(plant, random, end_of_life, clock)


@helper
def settle(plant: Plant, random: Any, i: int) -> bool:
    """Carry out all that follows at once from an event of the i-th part. Say whether the system can now be judged."""
    run = plant.run[0]
    variable, value = plant.parts[i].node, plant.parts[i].down
    while True:
        propagate(plant, variable, value)
        while not run.changes:
            # Whatever is failed from the start counts as failed together, before anything is switched or judged.
            if run.now == 0 and earliest(plant.lives)[1] == 0:
                return False
            if not run.pending:
                return True
            _respond(plant, random, take_pending(plant, random), i)
        variable, value = take_change(plant)


@helper
def _respond(plant: Plant, random: Any, number: int, cause: int) -> None:
    first_gate = len(plant.standbys)
    first_store = first_gate + len(plant.priority_gates)
    if number < first_gate:
        review_standby(plant, random, number, cause)
    elif number < first_store:
        judge_order(plant, plant.priority_gates[number - first_gate])
    else:
        review_store(plant, plant.stores[number - first_store], cause)


@helper
def _observe(observed: Observations, seen: int, begin: float, until: float, down: bool) -> tuple[int, float]:
    """Note the system's state at the asked times before `until`. Give how many are behind, and when the next is."""
    while seen < len(observed.times):
        time = begin + observed.times[seen]
        if until <= time and until < math.inf:
            return seen, time
        if down:
            observed.down_at[seen] += 1
        seen += 1
    return seen, math.inf


@helper
def next_event(plant: Plant, down: bool) -> tuple[bool, int, float]:
    """Whether it is the end of a life, its clock, and its calendar time. At one instant, the calendar goes first."""
    run = plant.run[0]
    part, life_due = earliest(plant.lives)
    if run.suspends_ageing:
        life_due = math.inf if down else run.now + (life_due - run.operating_time)
    clock, due = earliest(plant.calendar)
    if life_due < due:
        return True, part, max(life_due, run.now)
    return False, clock, max(due, run.now)


@helper
def advance(plant: Plant, until: float, down: bool, to_end_of_life: bool) -> None:
    run = plant.run[0]
    if not run.suspends_ageing:
        run.operating_time = until
    elif to_end_of_life:  # exactly, so that lives that end together do so in spite of rounding
        run.operating_time = earliest(plant.lives)[1]
    elif not down:
        run.operating_time += until - run.now
    run.now = until


play = Kernel(_play, inlined=True)
