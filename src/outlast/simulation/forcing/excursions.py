"""An excursion: from a departure from rest, when every part is sound, until the system is at rest again.

It is played as a chain of passes. A pass puts off every unlikely failure and plays on to rest, and its weight falls by
the chance that one of them would have come. One of those failures is picked on the way, by reservoir sampling, and the
next pass begins with it, weighted to stand for them all. So both branches are always followed, and no weight grows for
want of a failure, as it does where a coin decides whether to force one. Russian roulette ends the chain.
"""

import math
from typing import Any

from outlast._base.kernels import helper
from outlast.simulation.down_log import note_down
from outlast.simulation.events import handle_event
from outlast.simulation.forcing.biasing import (
    MILDLY,
    STRONGLY,
    balance_transitions,
    begin_mission_soon,
    deepen_failure,
    force_failure,
    leave_to_chance,
    measure_hazards,
    put_off_failures,
    stretch_repair,
    stretch_switch_overs,
)
from outlast.simulation.forcing.importance import weigh_failures
from outlast.simulation.forcing.records import DOWN_TIME, FAILED_EXCURSIONS, FAILURES, FIRST_TIME, Forcing
from outlast.simulation.forcing.snapshots import copy_state
from outlast.simulation.gates import is_true
from outlast.simulation.records import HIDDEN, REPLACEMENT, REPLACING, SOUND, WORKING, Plant
from outlast.simulation.runs import advance, next_event, settle

BY_FORCE = -2
"""In place of a clock."""
_LEAST_RISK = 0.25
"""Of each start, switch-over and detection as a pass begins. It falls with each later one, so that the weights of a
long pass grow slowly."""
_TELLING = 2.0
"""A failure that multiplies the importance by less is a side issue."""
_LIKELY_TELLING, _LIKELY_SIDE_ISSUES = 0.5, 0.1
"""The chance that all the failures of each kind together may have while a state lasts, and still be forced."""
_LEAST_SURVIVAL = 0.25
"""In the roulette."""


@helper
def play_excursion(plant: Plant, forcing: Forcing, random: Any, end_of_life: bool, clock: int) -> None:
    """Add to the score. It begins with the event of a clock, which is due; or as the plant stands, if that is -1.

    If it is `BY_FORCE`, it begins with a failure in the measured step.
    """
    run, effort = plant.run[0], forcing.effort[0]
    passes, stretch = 0, STRONGLY
    stake = 0.0  # a lighter pass must face the roulette, which begins once the system has been down
    while effort.work < effort.most:
        if clock == BY_FORCE:
            end_of_life, clock = True, force_failure(plant, forcing, random)
            forcing.prospects[clock].stretch = stretch
            stretch = MILDLY
        if passes == 0 and run.mission and not forcing.history[0].watching:
            begin_mission_soon(plant, forcing, random)
        weight = run.weight
        if weight < stake:
            survival = max(weight / stake, _LEAST_SURVIVAL)
            if random.random() >= survival:
                return
            run.weight /= survival
        merit = _play_pass(plant, forcing, random, end_of_life, clock)
        if merit == 0:
            return
        passes += 1
        if stake == 0 and (forcing.history[0].has_failed or passes > len(plant.parts) + 2):
            stake = _LEAST_SURVIVAL * weight
        copy_state(forcing.picked, forcing.state)
        run.weight *= merit
        clock = BY_FORCE


@helper
def _play_pass(plant: Plant, forcing: Forcing, random: Any, end_of_life: bool, clock: int) -> float:
    """Play from an event to rest. Give the sum of the merits of all steps.

    One step is left in `picked`, with its weight divided by its merit.
    """
    run, history, effort = plant.run[0], forcing.history[0], forcing.effort[0]
    began, all_merit, survival = run.now, 0.0, 1.0
    biased_events = 1
    while effort.work < effort.most:
        effort.work += effort.of_step
        was_switching = run.block_timers > 0
        weight = run.weight
        run.least_risk = _LEAST_RISK if run.now == began else _LEAST_RISK / biased_events
        is_settled = clock < 0 or _take_event(plant, forcing, random, end_of_life, clock, run.now == began)
        biased_events += run.weight != weight
        if is_settled:
            if judge(plant, forcing) and history.watching:
                forcing.score[FAILURES] += run.weight
                forcing.log.begun[history.last_part] += run.weight
            if is_failed(plant, forcing):
                if history.watching and not history.has_failed:
                    forcing.score[FAILED_EXCURSIONS] += run.weight
                history.has_failed = True
                if history.watching and run.until_failure:
                    _score_times(forcing, run.now, math.inf, run.weight)
                    break
            if is_at_rest(plant, forcing):
                break
        # Only now, so that the weights of these draws do not scatter what has just been scored.
        if clock >= 0:
            stretch_repair(plant, forcing, random, history.last_part)
            if run.now == began and run.block_timers and not was_switching and len(plant.stores):
                stretch_switch_overs(plant, random)
        limit = history.begin + run.horizon if history.watching else history.begin
        end_of_life, clock, until, hazard = _plan_step(plant, forcing, random, limit)
        is_over = clock < 0 and until == limit and history.watching

        if history.merit > 0:
            note_stop(plant, forcing, end_of_life, clock, until)
            merit = survival * history.merit
            all_merit += merit
            if random.random() * all_merit < merit:
                weight = run.weight
                run.weight /= merit
                copy_state(forcing.state, forcing.picked)
                run.weight = weight
        if history.down and history.watching and not run.until_failure:
            forcing.score[DOWN_TIME] += run.weight * (until - run.now)
            note_down(plant, forcing.log, run.weight * (until - run.now))
            _score_times(forcing, run.now, math.inf if is_over else until, run.weight)
        unfailed = math.exp(-hazard)
        run.weight *= unfailed
        survival *= math.sqrt(unfailed)
        if is_over or run.weight == 0:
            break
        advance(plant, until, history.down, end_of_life and clock >= 0)
        if clock < 0 and until == limit:
            begin_watch(plant, forcing)
    return all_merit


@helper
def _take_event(plant: Plant, forcing: Forcing, random: Any, end_of_life: bool, clock: int, is_first: bool) -> bool:
    """Say whether the system can now be judged. `is_first` marks the instant at which a pass begins."""
    number, first, last = -1, 0, 0
    if clock < len(plant.parts) and plant.parts[clock].first_state >= 0:
        number = plant.parts[clock].state
    if number >= 0:
        first, last = plant.states[number].first, plant.states[number].last
        if is_first or not forcing.usual_states[number]:
            balance_transitions(plant, random, plant.states[number])
    was_sound = clock < len(plant.parts) and plant.parts[clock].status == SOUND
    i = handle_event(plant, random, end_of_life, clock)
    if is_first and was_sound:
        if not end_of_life:  # a shared failure that a member has set off
            forcing.prospects[i].stretch = STRONGLY
        if plant.parts[i].status == HIDDEN and plant.parts[i].has_depth:
            deepen_failure(plant, random, plant.parts[i])
    forcing.history[0].last_part = i
    is_settled = settle(plant, random, i)
    if number >= 0:
        plant.states[number].first, plant.states[number].last = first, last
    return is_settled


@helper
def _plan_step(plant: Plant, forcing: Forcing, random: Any, limit: float) -> tuple[bool, int, float, float]:
    """The next event, as `next_step` gives it, and the hazard of the failures that are put off until then."""
    run, history = plant.run[0], forcing.history[0]
    put_off_failures(plant, forcing)
    is_chosen, present = False, 0.0
    while True:  # once more if a failure that is left to chance cuts the step short
        end_of_life, clock, until = next_step(plant, forcing, limit)
        measure_hazards(plant, forcing, 0.0 if history.down and run.suspends_ageing else until - run.now)
        if is_chosen:
            break
        present, is_chosen = _choose_forced(plant, forcing, until - run.now), True
        is_cut_short = False
        for i in range(len(plant.parts)):
            if forcing.prospects[i].growth > 0 and not forcing.prospects[i].forced:
                is_cut_short |= leave_to_chance(plant, forcing, random, i)
        if not is_cut_short:
            break
    return end_of_life, clock, until, _rate_merits(forcing, present)


@helper
def _choose_forced(plant: Plant, forcing: Forcing, step: float) -> float:
    """Force only the failures that are unlikely while this state lasts. Give the state's importance.

    Likely ones would make a long chain, whose weights scatter. None is forced while down time is being scored.
    """
    run, history = plant.run[0], forcing.history[0]
    for prospect in forcing.prospects:
        prospect.forced = False
    if step == 0 or (history.down and not run.until_failure):
        return 0.0
    present = weigh_failures(plant, forcing)
    leaving = 1 / (history.begin + run.horizon - run.now)
    telling = 0
    for i in range(len(plant.parts)):
        prospect = forcing.prospects[i]
        telling += prospect.growth > 0 and prospect.importance > _TELLING * present
        leaving += _rate_of_recovery(plant, forcing, i)
    restocked = _restocked(plant, forcing)
    if restocked > run.now:
        leaving += 1 / (restocked - run.now)
    steps = 1 / (leaving * step)
    for prospect in forcing.prospects:
        is_telling = prospect.importance > _TELLING * present
        most = _LIKELY_TELLING / max(telling, 1) if is_telling else _LIKELY_SIDE_ISSUES / len(plant.parts)
        prospect.forced = 0 < prospect.growth * steps <= most
    return present


@helper
def _rate_of_recovery(plant: Plant, forcing: Forcing, i: int) -> float:
    """About how soon a part that keeps the system from rest will change."""
    run, part = plant.run[0], plant.parts[i]
    if part.status == SOUND:
        is_unusual = part.first_state >= 0 and not forcing.usual_states[part.state]
        return float(plant.states[part.state].leaving) if is_unusual else 0.0
    if forcing.traits[i].lasting or run.upkeep_stopped:
        return 0.0
    left: float = plant.calendar.due[i] - run.now
    if part.status == HIDDEN or left == math.inf:
        left = min(left, forcing.traits[i].outage)
    return 1 / left


@helper
def _rate_merits(forcing: Forcing, present: float) -> float:
    """Give each forced failure the root of what it is expected to add, and give the sum of their hazards.

    The root evens out unlike rates, as balanced failure biasing does, and the errors of the static model with them.
    The side issues count as one failure, however many they are.
    """
    hazard = telling = side_roots = side_sum = 0.0
    for prospect in forcing.prospects:
        prospect.merit = 0.0
        if prospect.forced:
            hazard += prospect.growth
            prospect.merit = math.sqrt(prospect.growth) * math.sqrt(prospect.importance)
            if prospect.importance > _TELLING * present:
                telling += prospect.merit
            else:
                side_roots += prospect.merit
                side_sum += prospect.merit**2
    if side_sum > 0:
        for prospect in forcing.prospects:
            if prospect.importance <= _TELLING * present:
                prospect.merit *= math.sqrt(side_sum) / side_roots
        side_roots = math.sqrt(side_sum)
    forcing.history[0].merit = telling + side_roots
    return hazard


@helper
def _score_times(forcing: Forcing, start: float, until: float, weight: float) -> None:
    for k in range(len(forcing.times)):
        if start <= forcing.history[0].begin + forcing.times[k] < until:
            forcing.score[FIRST_TIME + k] += weight


# What an ordinary history shares with its excursions


@helper
def next_step(plant: Plant, forcing: Forcing, limit: float) -> tuple[bool, int, float]:
    """As `next_event`, but the clock is -1 if the limit comes first, or the last of the spares that are on order."""
    end_of_life, clock, due = next_event(plant, forcing.history[0].down)
    restocked = _restocked(plant, forcing)
    if plant.run[0].now < restocked < limit:
        limit = restocked
    if due > limit:
        return False, -1, limit
    return end_of_life, int(clock), due


@helper
def note_stop(plant: Plant, forcing: Forcing, end_of_life: bool, clock: int, until: float) -> None:
    """Set `before_stop` for a step that ends with the event of a clock."""
    run = plant.run[0]
    if clock < 0:
        is_stop = len(forcing.times) > 0 and not run.until_failure
    elif end_of_life:
        part = plant.parts[clock]
        is_stop = part.replace_time > 0 if part.replaced_first else not forcing.traits[clock].forceable
    elif clock >= len(plant.parts):
        timer = plant.timers[clock - len(plant.parts)]
        is_stop = timer.duration > 0 or (timer.kind == REPLACEMENT and plant.parts[timer.owner].replace_time > 0)
    else:
        is_stop = False
    forcing.history[0].before_stop = until - run.now if is_stop else 0.0


@helper
def _restocked(plant: Plant, forcing: Forcing) -> float:
    latest = 0.0
    for place in forcing.scarce_orders:
        latest = max(latest, plant.orders[place])
    return latest


@helper
def is_at_rest(plant: Plant, forcing: Forcing) -> bool:
    """Whether it is up, with every part sound that can be, nothing in hand, and no spare on order that is scarce."""
    run = plant.run[0]
    if forcing.history[0].down or run.block_timers or _restocked(plant, forcing) > run.now:
        return False
    for number in forcing.seldom_moved:
        if plant.members[number].role != WORKING:
            return False
    for number in forcing.seldom_working:
        if plant.members[number].role == WORKING:
            return False
    for i in range(len(plant.parts)):
        part = plant.parts[i]
        if part.status != SOUND and not forcing.traits[i].lasting:
            return False
        if part.status == SOUND and plant.calendar.due[i] < math.inf:  # a shared failure has been set off
            return False
        if part.first_state >= 0 and part.status == SOUND and not forcing.usual_states[part.state]:
            return False
    return True


@helper
def begin_watch(plant: Plant, forcing: Forcing) -> None:
    forcing.history[0].watching = True
    plant.run[0].upkeep_stopped = plant.run[0].mission


@helper
def judge(plant: Plant, forcing: Forcing) -> bool:
    """Note whether the system is down. Say whether it has just gone down, other than by a planned stop."""
    history = forcing.history[0]
    was_down, history.down = history.down, is_true(plant.nodes, plant.run[0].top)
    if was_down or not history.down:
        return False
    history.planned = plant.parts[history.last_part].status >= REPLACING
    return not history.planned


@helper
def is_failed(plant: Plant, forcing: Forcing) -> bool:
    """Whether it is down, and no planned stop excuses that."""
    run, history = plant.run[0], forcing.history[0]
    return bool(history.down and not (history.planned and run.planned_stops > 0 and not run.upkeep_stopped))
