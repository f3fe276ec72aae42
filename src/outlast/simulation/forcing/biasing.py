"""Changing the draws of the plain simulator from outside: putting lives off, forcing one to end, stretching a repair.

A life that has lasted to some age may be drawn afresh from there at any moment, since nothing has seen its end.
"""

import math
from typing import Any

from outlast._base.kernels import helper
from outlast.simulation.ageing import pause, resume
from outlast.simulation.event_list import schedule
from outlast.simulation.forcing.records import Forcing
from outlast.simulation.records import FIXED, QUEUED, REPAIRING, SOUND, Plant
from outlast.simulation.runs import advance
from outlast.simulation.variates import age_at_hazard, cumulative_hazard

AS_DRAWN, MILDLY, STRONGLY = range(3)
"""How a repair is stretched. The first of an excursion must hold all the later failures, so it is stretched most."""
_STRETCHED_SHARE = 0.0, 0.3, 0.7
_STRETCHED_MEAN = 1.0, 3.0, 6.0
"""That share of the repairs end at a cumulative hazard with this mean, in place of 1."""
_DEEPEST = math.nextafter(1.0, 0.0)
_LATE_SHARE, _LATE_OUTAGES = 0.3, 4.0
"""That share of the failures before a planned stop come within this many of their outages of it."""


@helper
def can_be_forced(plant: Plant, forcing: Forcing, i: int) -> bool:
    part = plant.parts[i]
    return bool(forcing.traits[i].forceable and part.status == SOUND and part.life_end > 0)


@helper
def bias_fixed_probabilities(plant: Plant, forcing: Forcing, random: Any) -> None:
    """Draw again which parts are failed from the start, so that one of them is in about every other history."""
    count = 0
    for traits in forcing.traits:
        count += traits.failed_at_start > 0
    for i in range(len(plant.parts)):
        chance = forcing.traits[i].failed_at_start
        if 0 < chance * count < 0.5:
            biased = 0.5 / count
            has_failed = random.random() < biased
            plant.run[0].weight *= chance / biased if has_failed else (1 - chance) / (1 - biased)
            plant.parts[i].life_end = 0.0 if has_failed else math.inf
            schedule(plant.lives, i, plant.parts[i].life_end)


@helper
def _hazard(plant: Plant, part: Any, age: float) -> float:
    if part.first_state >= 0:
        return age * float(plant.states[part.state].leaving)
    return cumulative_hazard(plant.laws[part.life], plant.knots, age)


@helper
def _age(plant: Plant, part: Any, hazard: float) -> float:
    if part.first_state >= 0:
        return hazard / float(plant.states[part.state].leaving)
    return age_at_hazard(plant.laws[part.life], plant.knots, hazard)


@helper
def put_off_failures(plant: Plant, forcing: Forcing) -> None:
    """No life that can be forced ends by itself."""
    for i in range(len(plant.parts)):
        part = plant.parts[i]
        if part.life_end < math.inf and can_be_forced(plant, forcing, i):
            _end_life_at(plant, i, math.inf)


@helper
def _end_life_at(plant: Plant, i: int, age: float) -> None:
    run, part = plant.run[0], plant.parts[i]
    part.life_end = age
    if not (part.replaced_first and part.replace_age <= age):  # or its clock stands, and any tie with another
        pause(run, part, plant.lives, i)
        resume(run, part, plant.lives, i)


@helper
def measure_hazards(plant: Plant, forcing: Forcing, step: float) -> float:
    """Fill in the hazard that each part meets in a step of operating time from now, and give their sum."""
    run, total = plant.run[0], 0.0
    for i in range(len(plant.parts)):
        part, prospect = plant.parts[i], forcing.prospects[i]
        prospect.growth = 0.0
        if step > 0 and part.speed > 0 and can_be_forced(plant, forcing, i):
            prospect.age = part.age + (run.operating_time - part.aged_until) * part.speed
            prospect.hazard = _hazard(plant, part, prospect.age)
            prospect.growth = max(_hazard(plant, part, prospect.age + step * part.speed) - prospect.hazard, 0.0)
            total += prospect.growth
    return total


@helper
def leave_to_chance(plant: Plant, forcing: Forcing, random: Any, i: int) -> bool:
    """Draw whether a life ends within the measured step, and if so set its clock."""
    prospect = forcing.prospects[i]
    hazard: float = random.standard_exponential()
    if hazard >= prospect.growth:
        return False
    _end_life_at(plant, i, _age(plant, plant.parts[i], prospect.hazard + hazard))
    return True


@helper
def force_failure(plant: Plant, forcing: Forcing, random: Any) -> int:
    """Pick a part by its merit, go on to a moment of the measured step, and make its life due to end. Give its number.

    The moment is uniform in the part's cumulative hazard. But in a step `before_stop`, failures that last to its end
    are favoured. The weight takes in the hazard and the chances of both picks, and the chance that no `forced` part has
    failed before.
    """
    run, history = plant.run[0], forcing.history[0]
    picked, left = 0, random.random() * history.merit
    for i in range(len(plant.parts)):
        if forcing.prospects[i].merit > 0 and left >= 0:
            picked, left = i, left - forcing.prospects[i].merit
    part, prospect = plant.parts[picked], forcing.prospects[picked]
    left = random.random()  # the share of the hazard that is still to come
    if history.before_stop > _LATE_OUTAGES * forcing.traits[picked].outage > 0:
        late = _LATE_OUTAGES * forcing.traits[picked].outage / history.before_stop
        if random.random() < _LATE_SHARE:
            left *= late
        run.weight /= 1 - _LATE_SHARE + (_LATE_SHARE / late if left < late else 0.0)
    life_end = max(_age(plant, part, prospect.hazard + (1 - left) * prospect.growth), prospect.age)
    wait = (life_end - prospect.age) / part.speed
    survived = 0.0
    for i in range(len(plant.parts)):
        other = forcing.prospects[i]
        if other.forced:
            survived += _hazard(plant, plant.parts[i], other.age + wait * plant.parts[i].speed) - other.hazard
    run.weight *= prospect.growth * math.exp(-survived) * history.merit / prospect.merit
    advance(plant, run.now + wait, history.down, False)
    part.life_end, part.replaced_first = life_end, False
    return picked


@helper
def begin_mission_soon(plant: Plant, forcing: Forcing, random: Any) -> None:
    """Give an excursion that begins before a mission its own start of that, evenly in the logarithm of the lag.

    In the long run, any moment of the stage before the watch will do. With one moment for a whole history, a short
    planned stop would too seldom be in hand just then.
    """
    run, history = plant.run[0], forcing.history[0]
    shortest, stage = forcing.lags[0], forcing.lags[1]
    logs = math.log1p(max(history.begin - run.now, 0.0) / shortest)
    lag = shortest * math.expm1(random.random() * logs)
    history.begin = run.now + lag
    run.weight *= (shortest + lag) * logs / stage


@helper
def balance_transitions(plant: Plant, random: Any, state: Any) -> None:
    """Leave a markov block one way out of a state: half the time by the rates, and else any. The caller undoes it."""
    count = state.last - state.first
    left = random.random()
    while True:
        chance = plant.transitions[state.first].rate / state.leaving
        biased = (chance + 1 / count) / 2
        left -= biased
        if left < 0 or state.first == state.last - 1:
            state.last = state.first + 1
            plant.run[0].weight *= chance / biased
            return
        state.first += 1


@helper
def _stretched_hazard(run: Any, random: Any, stretch: int) -> float:
    share, mean = _STRETCHED_SHARE[stretch], _STRETCHED_MEAN[stretch]
    hazard: float = random.standard_exponential() * (mean if random.random() < share else 1.0)
    run.weight /= 1 - share + share / mean * math.exp(hazard - hazard / mean)
    return hazard


@helper
def stretch_repair(plant: Plant, forcing: Forcing, random: Any, i: int) -> None:
    """If the part's repair is to be stretched, and has just been drawn, draw it again: outages come of long repairs."""
    run, part, prospect = plant.run[0], plant.parts[i], forcing.prospects[i]
    if prospect.stretch == AS_DRAWN or part.repair < 0 or (part.status != REPAIRING and part.status != QUEUED):
        return
    stretch, prospect.stretch = MILDLY if forcing.history[0].down else int(prospect.stretch), AS_DRAWN
    law = plant.laws[part.next_repair]
    if law.kind == FIXED or run.upkeep_stopped:
        return
    time = age_at_hazard(law, plant.knots, _stretched_hazard(run, random, stretch))
    if part.status == REPAIRING:
        trade = part.trade
        is_shared = run.crews_shared and trade >= 0 and plant.trades[trade].length > plant.trades[trade].crews
        slowness = plant.trades[trade].length / plant.trades[trade].crews if is_shared else 1.0
        schedule(plant.calendar, i, run.now + time * slowness)
    part.repair_time = part.repair_left = time


@helper
def stretch_switch_overs(plant: Plant, random: Any) -> None:
    """Those in hand have just been drawn. Only a long one outlasts a reserve."""
    run = plant.run[0]
    for standby in plant.standbys:
        if standby.cause >= 0 and plant.laws[standby.switch_law].kind != FIXED:
            time = age_at_hazard(plant.laws[standby.switch_law], plant.knots, _stretched_hazard(run, random, STRONGLY))
            schedule(plant.calendar, standby.clock, run.now + time)


@helper
def deepen_failure(plant: Plant, random: Any, part: Any) -> None:
    """It has just failed unseen. Favour the failures that partial tests miss."""
    part.depth = min(-math.expm1(-_stretched_hazard(plant.run[0], random, STRONGLY)), _DEEPEST)
