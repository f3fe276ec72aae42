"""The kernel of forced failures: ordinary histories, and the excursions that are cloned from them.

An ordinary history scores nothing itself. While it is at rest, excursions begin at random moments with a forced
failure, weighted by its hazard: so a part that fails once in a million years is met as often as it matters. Its own
failures only keep its ages true. Any other event, such as a planned stop, is cloned as it comes.
"""

import math
from typing import Any

from outlast._base.kernels import Kernel, helper
from outlast.simulation.events import handle_event
from outlast.simulation.forcing.biasing import bias_fixed_probabilities, can_be_forced, measure_hazards
from outlast.simulation.forcing.excursions import (
    BY_FORCE,
    begin_watch,
    is_at_rest,
    is_failed,
    judge,
    next_step,
    note_stop,
    play_excursion,
)
from outlast.simulation.forcing.importance import weigh_failures
from outlast.simulation.forcing.records import Forcing
from outlast.simulation.forcing.snapshots import copy_state
from outlast.simulation.records import Plant
from outlast.simulation.runs import advance, prepare, renew, settle

_EVENT_WORK = 4
_FEWEST_RUNS = 16
_FIRST_COPIES = 2.0
"""Of a history that is not at rest when excursions are to begin."""


def _play(plant: Plant, forcing: Forcing, random: Any) -> int:
    """Add up the scores of runs and their squares. Give how many there were, or 0 if the work ran out in one."""
    effort, runs = forcing.effort[0], 0
    prepare(plant)
    while effort.work < effort.enough or runs < _FEWEST_RUNS:
        forcing.score[:] = 0.0
        _play_history(plant, forcing, random)
        if effort.work >= effort.most:
            return 0
        for column in range(len(forcing.score)):
            forcing.sums[column] += forcing.score[column]
            forcing.squares[column] += forcing.score[column] ** 2
            forcing.largest[column] = max(forcing.largest[column], forcing.score[column])
        runs += 1
    return runs


@helper
def _play_history(plant: Plant, forcing: Forcing, random: Any) -> None:
    run, history, effort = plant.run[0], forcing.history[0], forcing.effort[0]
    _begin(plant, forcing, random)
    number = 0
    end_of_life, clock = False, -1
    is_covered = False  # whether excursions stand for any unrest that it is in
    while effort.work < effort.most:
        effort.work += _EVENT_WORK
        stage = forcing.stages[number]
        if clock >= 0:
            history.last_part = handle_event(plant, random, end_of_life, clock)
        is_settled = settle(plant, random, history.last_part)
        if is_settled:
            judge(plant, forcing)
        end_of_life, clock, until = next_step(plant, forcing, history.begin + stage.until)
        if is_settled and stage.copies > 0:
            _branch(plant, forcing, random, stage, end_of_life, clock, until, is_covered)
            is_covered = True
        if is_settled and run.until_failure and history.watching and is_failed(plant, forcing):
            return

        advance(plant, until, history.down, end_of_life)
        if clock < 0 and until == history.begin + stage.until:
            if number == len(forcing.stages) - 1:
                return
            if stage.until == 0:
                begin_watch(plant, forcing)
            number += 1


@helper
def _branch(
    plant: Plant,
    forcing: Forcing,
    random: Any,
    stage: Any,
    end_of_life: bool,
    clock: int,
    until: float,
    is_covered: bool,
) -> None:
    """Play the excursions of one step of an ordinary history, which ends with the event of a clock, and come back.

    Unless it `is_covered`, no excursions stand for the unrest that it may be in.
    """
    run = plant.run[0]
    step, mean_forced, mean_copies = until - run.now, 0.0, 0.0
    if is_at_rest(plant, forcing):
        forcing.effort[0].work += forcing.effort[0].of_hazards
        hazard = measure_hazards(plant, forcing, step)
        if hazard > 0:
            mean_forced = max(stage.density * step, stage.copies * min(hazard, len(plant.parts)))
        is_failure = end_of_life and can_be_forced(plant, forcing, clock) and not plant.parts[clock].replaced_first
        if clock >= 0 and not is_failure:
            mean_copies = stage.copies
    elif not is_covered:
        clock, until, mean_copies = -1, run.now, _FIRST_COPIES
    forced, copies = int(mean_forced + random.random()), int(mean_copies + random.random())
    if forced:
        _rate_departures(plant, forcing)
        note_stop(plant, forcing, end_of_life, clock, until)
    if forced + copies:
        copy_state(forcing.state, forcing.ordinary)
    for k in range(forced + copies):
        run.weight /= mean_forced if k < forced else mean_copies
        if k >= forced and clock >= 0:
            advance(plant, until, False, end_of_life)
        play_excursion(plant, forcing, random, end_of_life, BY_FORCE if k < forced else clock)
        copy_state(forcing.ordinary, forcing.state)


@helper
def _begin(plant: Plant, forcing: Forcing, random: Any) -> None:
    """A warm-up is stretched at random, as in a plain run."""
    run, history = plant.run[0], forcing.history[0]
    forcing.effort[0].work += forcing.effort[0].of_step + len(forcing.score)
    renew(plant, random)
    plant.orders[:] = 0.0
    run.weight = 1.0
    bias_fixed_probabilities(plant, forcing, random)
    history.begin = run.warm_up * (1 + random.random())
    history.watching = run.warm_up == 0
    history.down = history.planned = False
    history.last_part = 0


@helper
def _rate_departures(plant: Plant, forcing: Forcing) -> None:
    """A long outage counts fully towards the down time and not towards the frequency, so its root is taken."""
    weigh_failures(plant, forcing)
    total = 0.0
    for i in range(len(plant.parts)):
        prospect = forcing.prospects[i]
        prospect.forced = False  # the ordinary history has shown that none of them fails before
        expected = prospect.importance * math.sqrt(forcing.traits[i].outage)
        prospect.merit = math.sqrt(prospect.growth) * math.sqrt(expected)
        total += prospect.merit
    forcing.history[0].merit = total


play = Kernel(_play, inlined=True)
