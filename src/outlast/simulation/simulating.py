"""`simulate`: from a model to a job, and from the tally of its runs to a result."""

import math
from collections.abc import Iterator
from contextlib import closing
from dataclasses import astuple
from typing import Annotated, TypeAlias

import numpy as np

from outlast._base.arguments import Confidence, Count, Lifetime, PositiveCount, Range, accept
from outlast._base.errors import InputError, LimitError
from outlast._base.messages import msg
from outlast._base.progress import task
from outlast._base.results import SIMULATED, Figures
from outlast._base.units import HOURS, quantity
from outlast.model.block import Block
from outlast.model.cautions import cautions, repair_cautions
from outlast.model.fitted_laws import fitted_cautions
from outlast.model.labels import labels
from outlast.model.model import Model, operated_system
from outlast.model.repair import standing_costs
from outlast.model.upkeep import is_repairable
from outlast.simulation import records as r
from outlast.simulation.job import Job, chunk_sizes
from outlast.simulation.plant import Layout
from outlast.simulation.result import Cause, Simulation
from outlast.simulation.tally import FEW, SampleMean, Tally
from outlast.simulation.time_scales import pace
from outlast.simulation.workers import tallies

Jobs: TypeAlias = Annotated[int, Range(1, 1024, "[]", whole=True)]
_DEFAULT_RUNS = 10_000
_MOST_RUNS, _MOST_EVENTS = 100_000_000, 2e9
"""Where the pursuit of a precision is given up, unless the runs are given: after a few minutes."""
_LONGEST_RUN = 1e12
"""Events. One such run would take about a day."""


def simulate(
    model: Model | Block,
    horizon: float | str | None = None,
    *,
    runs: int | None = None,
    seed: int = 0,
    precision: float | None = None,
    confidence: float = 0.95,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Simulation:
    """Play a system's history many times over, from new to `horizon`, which defaults to the mission time.

    There are 10,000 `runs` by default. With a `precision` they go on until the interval of the unavailability is within
    that share of it, and `runs` is the most to make. `jobs` is a number of threads, and `scheduler` the address of a
    Dask cluster; the result depends on neither. Ctrl-C gives the result of the runs that are finished.
    """
    model = model if isinstance(model, Model) else Model(model)
    figures = Figures()
    figures.warn(*cautions(model, of_mission=False))
    if horizon is None:
        horizon = model.mission_time or 8760 / HOURS.get(model.time_unit, 1)
        if not model.mission_time:
            time = quantity(horizon, model.time_unit)
            figures.warn(msg("No horizon was given, so it is {time}. Set mission_time or --horizon.", time=time))
    span = accept(horizon, Lifetime, "horizon", model.time_unit)
    level = accept(confidence, Confidence, "confidence")
    goal = None if precision is None else accept(precision, Confidence, "precision")
    if (threads := accept(jobs, Jobs, "jobs")) > 1 and scheduler is not None:
        raise InputError(msg("a cluster brings its own workers. Give either --jobs or --scheduler."))
    layout = Layout(operated_system(model), model.repair)
    job = Job(layout.plant, float(span), np.linspace(0, span, 101), accept(seed, Count, "seed"), throughput=True)
    work = len(layout.units) + span * pace(layout.units)
    if work > _LONGEST_RUN:
        raise LimitError(
            msg("one run would take about {n:.0e} events. Shorten the horizon, or check the rates.", n=work)
        )
    default = _DEFAULT_RUNS if goal is None else min(_MOST_RUNS, max(int(_MOST_EVENTS / work), 100))
    wanted = default if runs is None else accept(runs, PositiveCount, "runs")
    tally, interrupted = _gathered(job, chunk_sizes(wanted, work), wanted, goal, level, threads, scheduler)
    if is_repairable(model.blocks):
        figures.warn(*repair_cautions(model))
    figures.warn(*fitted_cautions(model.blocks))
    if interrupted:
        figures.warn(msg("It was stopped early, so the figures rest on {n} {n:run|runs}.", n=tally.runs))
    elif goal and _imprecision(tally, span, level) > goal:
        figures.warn(msg("The precision was not reached in {n} {n:run|runs}. Raise --runs.", n=tally.runs))
    _add_figures(figures, tally, layout, model, span, level)
    return Simulation(
        times=tuple(job.times.tolist()),
        horizon=job.horizon,
        time_unit=model.time_unit,
        confidence=level,
        runs=tally.runs,
        seed=job.seed,
        events=tally.events,
        interrupted=interrupted,
        model=model,
        **figures.fields(),
    )


def _gathered(
    job: Job, sizes: Iterator[int], runs: int, goal: float | None, level: float, jobs: int, scheduler: str | None
) -> tuple[Tally, bool]:
    total = None
    try:
        with task(msg("Simulating"), 1.0) as reached, closing(tallies(job, sizes, jobs, scheduler)) as chunks:
            for tally in chunks:
                total = tally if total is None else total + tally
                nearness = 0.0 if goal is None else goal / max(_imprecision(total, job.horizon, level), 1e-100)
                if nearness >= 1:
                    break
                reached(max(total.runs / runs, nearness**2))
    except KeyboardInterrupt:
        if total is None:
            raise
        return total, True
    assert total is not None
    return total, False


def _unavailability(tally: Tally, span: float, level: float) -> SampleMean:
    return tally.mean(r.DOWNTIME, level, seen=tally.outages, each=span, per=span, most=1.0)


def _imprecision(tally: Tally, span: float, level: float) -> float:
    if min(tally.outages, tally.runs) < FEW or not tally.sums[r.DOWNTIME]:
        return math.inf
    found = _unavailability(tally, span, level)
    return float(max(found.high - found.mean, found.mean - found.low) / found.mean)


def _add_figures(figures: Figures, tally: Tally, layout: Layout, model: Model, span: float, level: float) -> None:
    down = _unavailability(tally, span, level)
    surviving = tally.share(tally.failed_by, level)._complement()
    failures, part_failures = int(tally.sums[r.FAILURES]), float(tally.by_part[0].sum())
    figures.add(
        SIMULATED,
        availability=down._complement(),
        unavailability=down,
        reliability=SampleMean(surviving.mean[-1], surviving.low[-1], surviving.high[-1]),
        failures=tally.mean(r.FAILURES, level, seen=failures, each=1.0),
        causes=_causes(tally, layout.units),
        downtime={name: float(tally.by_status[status]) / tally.runs for name, status in r.ACTIVITIES.items()},
        point_availability=tally.share(tally.down_at, level)._complement(),
        reliability_over_time=surviving,
    )
    if len(layout.plant.flows):
        seen = max(part_failures, tally.outages)
        shortfall = tally.mean(r.SHORTFALL, level, seen=seen, each=span, per=span, most=1.0)
        figures.add(SIMULATED, throughput=shortfall._complement())
    parts, policy = layout.plant.parts, model.repair
    priced = any(parts[key].any() for key in ("repair_cost", "replace_cost", "test_cost"))
    standing = {name: rate * span for name, rate in standing_costs(policy).items() if rate}
    if policy.downtime_cost or policy.crew_cost or priced or standing:
        spent = np.append(tally.spent, policy.downtime_cost * tally.sums[r.DOWNTIME]) / tally.runs
        costs = dict(zip(("repairs", "replacements", "crews", "tests", "downtime"), spent.tolist(), strict=True))
        costs |= {name: costs.get(name, 0.0) + cost for name, cost in standing.items()}
        varies = policy.downtime_cost or policy.crew_cost or priced
        by_chance = tally.mean(r.COST, level, seen=part_failures, each=math.inf if varies else 0.0)
        total = SampleMean(*(end + math.fsum(standing.values()) for end in astuple(by_chance)))
        figures.add(SIMULATED, cost=total, costs=costs)
    if not failures:
        figures.warn(
            msg(
                "No system failure was seen in {runs} {runs:run|runs}, so only the bounds tell anything. Raise --runs,"
                " or use outlast analyze.",
                runs=tally.runs,
            )
        )
    elif failures < FEW:
        figures.warn(
            msg("Too few system failures were seen ({n}), so the intervals are rough. Raise --runs.", n=failures)
        )
    elif tally.runs == 1:
        figures.warn(msg("One run gives no interval. Raise --runs."))


def _causes(tally: Tally, units: list[Block]) -> tuple[Cause, ...]:
    failures, replacements, outages, downtime = (tally.by_part / tally.runs).tolist()
    names = labels(units)
    total = math.fsum(downtime)
    rows = [
        Cause(
            component=names[unit],
            downtime=downtime[i],
            share=downtime[i] / total if total else None,
            outages=outages[i],
            failures=failures[i],
            replacements=replacements[i],
        )
        for i, unit in enumerate(units)
    ]
    return tuple(sorted(rows, key=lambda row: (-row.downtime, -row.failures)))
