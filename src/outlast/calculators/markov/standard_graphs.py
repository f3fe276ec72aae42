"""Calculators for the state graphs that come up again and again."""

import math
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np

from outlast._base.answers import Answer, Rows, answer, flag, span, timed
from outlast._base.arguments import Duration, Lifetime, NonNegative, PositiveCount, Probability, Range, Rate
from outlast._base.arrays import Floats
from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.calculators.registry import calculator
from outlast.markov.calendars import Calendar
from outlast.markov.chain import Chain
from outlast.markov.periodic import at_random_times
from outlast.markov.steady import long_run, mean_time_to_absorption
from outlast.markov.transient import Transient


def _birth_death_chain(births: Floats, deaths: Floats) -> Chain:
    low, rate = np.arange(len(births)), np.concatenate([births, deaths])
    chain = Chain(np.concatenate([low, low + 1]), np.concatenate([low + 1, low]), rate, np.zeros(len(births) + 1))
    return chain.only(rate > 0)


def _limit(size: int, rates: dict[tuple[int, int], float]) -> Floats:
    """The long run of a graph that starts in state 0."""
    matrix = np.zeros((size, size))
    matrix[tuple(np.array(list(rates)).T)] = list(rates.values())
    return long_run(Chain.of_matrix(matrix), np.eye(size)[0]).values


def _same_length(**lists: Sequence[float]) -> None:
    (first, one), (second, other) = lists.items()
    if len(one) != len(other):
        raise InputError(
            msg("{first} and {second} differ in length. Give as many of each.", first=flag(first), second=flag(second))
        )


@calculator(msg("Birth and death chain"), "--births 0.2,0.1 --deaths 1,1", availability=0.983607)
def birth_death(births: Sequence[Rate], deaths: Sequence[Rate]) -> Answer:
    """The long run of states 0 to n that lead only to their neighbours.

    Formula: P(i) is proportional to the product of births(j) / deaths(j) over the steps j up to i. The availability is
    1 - P(n).
    Limits: the rates are constant, and the chain starts in state 0.

    births: The rates from 0 to 1, from 1 to 2, and so on.
    deaths: The rates from 1 to 0, from 2 to 1, and so on.
    """
    _same_length(births=births, deaths=deaths)
    limit, tolerance = long_run(_birth_death_chain(np.array(births), np.array(deaths)), np.eye(1, len(births) + 1)[0])
    states = np.arange(len(limit))
    return answer(
        msg("In the long run the last state has probability {p}.", p=float(limit[-1])),
        availability=(msg("Availability"), limit[:-1].sum(), tolerance),
        unavailability=(msg("Unavailability"), limit[-1], tolerance),
        mean_state=(msg("Mean state"), states @ limit, tolerance),
        states=(msg("States"), Rows(state=(msg("State"), states), steady=(msg("Long run"), limit)), tolerance),
    )


@calculator(
    msg("Redundancy with repair"),
    "--mttf 21 --mttr 0.3 --dormancy 0 --time 8",
    mttf_with_repair=1512,
    reliability=0.994914,
)
def repaired_redundancy(
    mttf: Lifetime,
    mttr: Lifetime,
    units: Annotated[int, Range(1, 100_000, "[]", whole=True)] = 2,
    need: PositiveCount = 1,
    crews: PositiveCount = 1,
    dormancy: Probability = 1.0,
    time: Duration | None = None,
) -> Answer:
    """Availability and time to first failure of identical units with spares and repair crews; a pair by default.

    Formula: with i units failed, the next fails at (working + dormancy waiting) / mttf, and one comes back at
    min(i, crews) / mttr. For a pair, the MTTF is ((2 + dormancy) λ + μ) / ((1 + dormancy) λ²).
    Limits: the times are exponential, switching is perfect, and sound units go on ageing while the group is down.

    mttf: Of a working unit.
    mttr: Of one repair.
    units: How many there are in all.
    need: How many must work.
    crews: How many can be repaired at once.
    dormancy: How fast a waiting unit ages: 0 cold, 1 hot.
    time: The length of a mission that starts with every unit sound.
    """
    if need > units:
        raise InputError(msg("{need} is above {units}. Lower it.", need=flag("need"), units=flag("units")))
    sound = units - np.arange(units)
    births = (np.minimum(sound, need) + dormancy * (sound - need).clip(0)) / mttf
    chain = _birth_death_chain(births, np.minimum(np.arange(1, units + 1), min(crews, units)) / mttr)
    start, up = np.eye(1, units + 1)[0], np.arange(units + 1) <= units - need
    limit, tolerance = long_run(chain, start)
    availability, mission = float(limit[up].sum()), chain.within(up)
    mean, error = mean_time_to_absorption(mission, start[up])
    figures: dict[str, Any] = {}
    if time is not None:
        whole = Transient(chain, start, up[:, None].astype(float))
        unfailed = Transient(mission, start[up], np.ones((up.sum(), 1)))
        (point, _), (kept, lost) = (transient.at(np.array([time]))[0] for transient in (whole, unfailed))
        figures = {
            "point_availability": (msg("Point availability"), point, whole.tolerance),
            "reliability": (msg("Reliability"), kept, unfailed.tolerance),
            "unreliability": (msg("Unreliability"), lost, unfailed.tolerance),
        }
    return answer(
        msg("The long-run availability is {a}.", a=availability),
        msg("With repair, the mean time to the first failure is {mttf}.", mttf=span(mean)),
        availability=(msg("Availability"), availability, tolerance),
        unavailability=(msg("Unavailability"), limit[~up].sum(), tolerance),
        mttf_with_repair=(timed(msg("MTTF with repair")), mean, error),
        **figures,
    )


@calculator(
    msg("Standby pair with incomplete monitoring"), "--mttf 100 --mttr 10 --coverage 0.9", availability=0.896333
)
def monitored_pair(mttf: Lifetime, mttr: Lifetime, coverage: Probability, false_alarm_rate: Rate = 0.0) -> Answer:
    """The availability of a cold pair with two crews, when monitoring sees only a share of the failures.

    Formula: K = 2 a μ (μ + λ) / (2 μ² + 2 λ μ + a λ²), for the coverage a.
    Limits: a hidden failure comes to light only with the next one that can be seen, and a repair that is under way
    waits for that. In a model, where the repair goes on, give the components a coverage.

    mttf: Of the working unit.
    mttr: Of one repair.
    coverage: The share of failures that are seen at once.
    false_alarm_rate: Of the monitor. It adds to the failure rate.
    """
    rate, repair = 1 / mttf + false_alarm_rate, 1 / mttr
    seen = dict.fromkeys([(0, 1), (1, 3), (2, 1), (4, 3)], coverage * rate)
    limit = _limit(
        5, seen | dict.fromkeys([(0, 2), (1, 4)], (1 - coverage) * rate) | {(1, 0): repair, (3, 1): 2 * repair}
    )
    names = [
        msg("both sound"),
        msg("one in repair"),
        msg("hidden failure"),
        msg("both in repair"),
        msg("hidden failure, one in repair"),
    ]
    return answer(
        msg("The long-run availability is {a}.", a=float(limit[:2].sum())),
        availability=(msg("Availability"), limit[:2].sum()),
        unavailability=(msg("Unavailability"), limit[2:].sum()),
        states=(msg("States"), Rows(state=(msg("State"), names), steady=(msg("Long run"), limit))),
    )


@calculator(
    msg("Monitoring with periodic tests"),
    "--mttf 1000 --mttr 10 --coverage 0.9 --interval 100 --duration 2",
    availability=0.962133,
)
def periodic_tests(
    mttf: Lifetime,
    mttr: Lifetime,
    coverage: Probability = 0.0,
    interval: Lifetime | None = None,
    duration: Duration = 0.0,
) -> Answer:
    """The mean availability of a unit whose hidden failures are found by tests, and the interval that makes it best.

    Formula: 1 / K = 1 + λ mttr + s + g (1 + s), with s = duration / interval and g = (1 - a) λ / (a λ + 1 / interval)
    for the coverage a.
    Limits: the intervals and durations are exponential. Tests on a strict calendar halve the time that a failure stays
    hidden: for those, give a model's component a test_interval.

    mttf: Of the unit.
    mttr: Of one repair.
    coverage: The share of failures that are seen at once.
    interval: The mean time between tests. Without it there are none.
    duration: The mean time for which a test takes the unit out of service.
    """
    seen, unseen = coverage / mttf, (1 - coverage) / mttf
    up, hidden, in_repair, in_test, failed_in_test = range(5)
    rates = np.zeros((5, 5))
    rates[[up, up, hidden, in_repair], [hidden, in_repair, in_repair, up]] = unseen, seen, seen, 1 / mttr
    begin = np.eye(5)[[in_test, failed_in_test, in_repair, in_test, failed_in_test]]
    end = np.eye(5)[[up, hidden, in_repair, up, in_repair]]
    chain = at_random_times(Chain.of_matrix(rates), Calendar(interval or math.inf, 0.0, duration), begin, end)
    limit = long_run(chain, np.eye(5)[up]).values
    best = math.sqrt(max(unseen * (1 / duration - seen), 0)) - seen if duration else 0.0
    return answer(
        msg("The long-run availability is {a}.", a=float(limit[up])),
        msg("It is highest with a test every {time}.", time=span(1 / best)) if best > 0 else None,
        availability=(msg("Availability"), limit[up]),
        unavailability=(msg("Unavailability"), limit[hidden:].sum()),
        best_interval=(timed(msg("Best interval")), 1 / best) if best > 0 else None,
    )


@calculator(
    msg("Risk from competing causes"),
    "--rates 3,5,7,9 --losses 650,1430,800,920 --time 1",
    risk=957.5,
    recurring_loss=22980,
)
def competing_losses(rates: Sequence[Rate], losses: Sequence[NonNegative], time: Duration) -> Answer:
    """The expected loss from causes that each bring their own, and which of them leads.

    Formula: risk = (Σ rate loss) (1 - exp(-W time)) / W, with W = Σ rate. The recurring loss is time Σ rate loss.
    Limits: the risk prices the first event only. If the system is restored at once and events recur, use the
    recurring loss. For losses that follow one another, use markov-chain.

    rates: Of each cause.
    losses: From one event of each cause.
    time: The period.
    """
    _same_length(rates=rates, losses=losses)
    flows, total = np.multiply(rates, losses), math.fsum(rates)
    risk = float(flows.sum()) * -math.expm1(-total * time) / (total or 1.0)
    causes = Rows(cause=(msg("Cause"), range(1, len(rates) + 1)), loss_rate=(timed(msg("Long-run loss"), -1), flows))
    return answer(
        msg("The first event in {time} brings an expected loss of {risk}.", time=span(time), risk=risk),
        msg("Cause {n} leads.", n=int(flows.argmax()) + 1) if flows.any() else None,
        risk=(msg("Risk"), risk),
        recurring_loss=(msg("Loss if events recur"), time * flows.sum()),
        causes=(msg("Causes"), causes),
    )
