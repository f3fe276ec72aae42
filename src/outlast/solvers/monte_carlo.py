"""Monte Carlo simulation of a module that no other solver can take, with a fixed seed and a fixed allowance of work.

A figure that is asked for again after `refine` gets more plain runs if those will do, and forced failures if not.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial, reduce
from operator import add
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import InputError, NoAnswerError
from outlast._base.intervals import normal_score
from outlast._base.messages import msg
from outlast._base.results import SIMULATED, Interval
from outlast.laws import Law
from outlast.laws.sampled import RUNS, Sampled
from outlast.model.block import Block
from outlast.simulation.job import Job, chunk_sizes
from outlast.simulation.plant import Layout
from outlast.simulation.records import FAILURES, FIRST_FAILURE
from outlast.simulation.tally import FEW, SampleMean, Tally
from outlast.simulation.time_scales import pace
from outlast.solvers.accounts import Outages
from outlast.solvers.estimate import Estimate
from outlast.solvers.features import Feature
from outlast.solvers.modules import Module, without_accounting
from outlast.solvers.pairing import Schedule
from outlast.solvers.plain_long_run import PlainLongRun
from outlast.solvers.precision import aim_for
from outlast.solvers.protocol import AVAILABILITY, SIMULATION, Question, Settings, Solver
from outlast.solvers.simulated_accounts import SimulatedAccounts, points_for
from outlast.solvers.warm_up import LongRun

if TYPE_CHECKING:
    from outlast.solvers.forced_failures import ForcedLongRun, ForcedSampler

_Play: TypeAlias = Callable[[int, int, int], Tally]
"""Plays the chunk with a number, of so many runs and at most so many events."""
_WORK = 1_000_000
"""Events for one figure. It gets up to `_ROUNDS` times as many while it rests on fewer than `_ENOUGH` failures."""
_ROUNDS, _ENOUGH = 4, 100
_MOST_RUNS = 200_000
_MOST_BATCH_EVENTS = 50 * _WORK
_MOST_EVENTS = 1e10
"""For a fixed number of runs: about a quarter of an hour."""
_ENDLESS_RUN = 20
"""With this many times the events that the finished runs account for, the unfinished one may never end."""
_MOST_REFINING_ROUNDS = 10
"""Of plain runs for a long run. If it would take more, failures are forced."""
_SURE = 0.99999
"""Forced and plain runs whose intervals do not meet at this confidence contradict each other."""
_MOST_FAILURES_IN_WARM_UP = 0.1
"""With more, the time to the first failure is too far from exponential to be had from its rate."""
_NOT_COUNTED = SampleMean(0.0, 0.0, 0.0)
_MOST_MODULES = 24
"""With more to simulate, one simulation of the whole system is better than many short ones."""


class MonteCarloSolver(Solver):
    name = SIMULATION
    applies = msg("no other method applies.")
    questions = frozenset(Question)
    supports = frozenset({
        Feature.AGEING, Feature.FIXED_PROBABILITY, Feature.NO_LIFE, Feature.START_FAILURE,
        Feature.STATIC_LOGIC, Feature.NEGATION, Feature.STATE_GRAPH,
        Feature.STANDBY, Feature.SEVERAL_WORKING, Feature.DORMANCY, Feature.SWITCH_FAILURE, Feature.PRIORITY_AND,
        Feature.REPAIR, Feature.GENERAL_REPAIR, Feature.IMPERFECT_REPAIR, Feature.HIDDEN_FAILURES,
        Feature.PROOF_TEST, Feature.TEST_DURATION, Feature.RESERVE, Feature.REPLACEMENT,
        Feature.CALL_OUT, Feature.SPARE_POOL, Feature.CREWS, Feature.REPAIR_PRIORITY, Feature.SHARED_CREWS,
        Feature.STOP_WHILE_DOWN, Feature.TRADES, Feature.PRESENT_AGE, Feature.SEPARATE_REPAIR, Feature.DRIVEN_BY_AGEING,
        Feature.SWITCH_PART, Feature.SWITCH_TIME, Feature.GENERAL_SWITCH_TIME, Feature.RETURN_TO_PRIMARY,
        Feature.SUPPORT_SYSTEM, Feature.SWING_UNIT, Feature.PARTIAL_START, Feature.EVIDENT_WHEN_WORKING,
        Feature.INSTANT_REPAIR, Feature.OWN_REVEAL_RATE, Feature.PARTIAL_TEST, Feature.REPAIR_AFTER_TEST,
    })  # fmt: skip
    """Everything. It refuses a part with no life by name, as no solver after it could do better."""
    is_general = True

    @classmethod
    def cost(cls, module: Module, question: Question) -> float:
        return 1 / _MOST_MODULES if question in AVAILABILITY else 0.0

    def __init__(self, modules: Sequence[Module], settings: Settings, life_of: Callable[[Block], Law]) -> None:
        super().__init__(modules, settings, life_of)
        self.block, self._share = without_accounting(self.block), 1.0
        self._watched: tuple[Floats, _Play] | None = None
        self._refined: set[Question] = set()
        self._forced: set[Question] = set()
        self._plain_long_runs: dict[float, PlainLongRun] = {}
        self._latest: PlainLongRun | None = None

    def share_work(self, among: int) -> None:
        """Several modules are simulated for one figure, and their errors partly cancel."""
        self._share = 1 / math.sqrt(among)

    @property
    def _work(self) -> float:
        return self.settings.pairing.events if self.settings.pairing else _WORK * self._share

    def refine(self, question: Question) -> None:
        """From now on, give the question what it takes to make a rare figure precise."""
        self._refined.add(question)

    def remark(self, question: Question) -> str:
        """For the plan."""
        return msg("Plain runs saw too few outages, so failures were forced.") if question in self._forced else ""

    def life(self) -> Law:
        job = Job(self._new.plant, math.inf, np.zeros(0), until_failure=True)
        return Sampled(job.first_failures(RUNS))

    def _laid_out(self, block: Block) -> Layout:
        try:
            return Layout(block, self.policy)
        except InputError as error:
            raise NoAnswerError(error.message, error.place) from None

    @cached_property
    def _new(self) -> Layout:
        return self._laid_out(self.block)

    @cached_property
    def _long_run(self) -> LongRun:
        return LongRun(self.block, self.policy)

    @cached_property
    def _old(self) -> Layout:
        return self._new if self._long_run.block is self.block else self._laid_out(self._long_run.block)

    @cached_property
    def _new_forced(self) -> "ForcedSampler":
        return _forced_sampler(self.block, self)

    @cached_property
    def _old_forced(self) -> "ForcedSampler":
        return self._new_forced if self._old is self._new else _forced_sampler(self._long_run.block, self)

    @property
    def _affordable_warm_up(self) -> float:
        return _WORK / 32 / (pace(self._old.units) or 1e-300)

    def _warm_up(self) -> float:
        if self._long_run.warm_up > self._affordable_warm_up:
            self.settings.warn(
                msg("Its time scales are so far apart that the simulation may not have reached the long run.")
            )
        if self._long_run.keeps_ageing:
            raise NoAnswerError(
                msg("a part that is never renewed keeps ageing, so no long run can be found. Use outlast simulate.")
            )
        return min(self._long_run.warm_up, self._affordable_warm_up)

    def _job(self, layout: Layout, horizon: float, times: Floats, warm_up: float = 0.0, **scenario: bool) -> Job:
        seed, paired = self.settings.seed, self.settings.pairing is not None
        return Job(layout.plant, horizon, times, seed, warm_up, paired=paired, **scenario)  # type: ignore[arg-type]

    def _gathered(self, play: _Play, runs: float, seen: Callable[[Tally], float], events: float = 20 * _WORK) -> Tally:
        count = int(min(max(runs, 8), _MOST_RUNS))
        tally = play(0, count, int(events))
        if tally.runs < 8:
            raise NoAnswerError(msg("simulating it takes too many events. Use outlast simulate."))
        for index in range(1, 1 if self.settings.pairing else _ROUNDS):
            if 0 < seen(tally) < _ENOUGH and tally.events < _ROUNDS * _WORK:  # with none, a few more would not do
                tally += play(index, count, int(events))
        return tally

    def _best(
        self,
        question: Question,
        plain: Callable[[float], SampleMean],
        forced: Callable[[float], SampleMean | None],
    ) -> SampleMean:
        """Each gives the same figure at a confidence. Plain runs have no weights to mislead, so they win a dispute."""
        level = self.settings.confidence
        unweighted, weighted, sure = plain(level), forced(level), forced(_SURE)
        if weighted is None or sure is None or _contradicts(plain(_SURE), sure):
            return unweighted
        if unweighted.mean and _relative_width(unweighted) <= _relative_width(weighted):
            return unweighted
        self._forced.add(question)
        return weighted

    def _shares(
        self, question: Question, tally: Tally, counts: Floats, times: Floats, warm_up: float = 0.0, **scenario: bool
    ) -> Estimate:
        """The share of the runs that is counted at each time."""
        if question not in self._refined:
            return _estimate(tally.share(counts, self.settings.confidence))
        ordered, back = np.unique(times, return_inverse=True)
        forced = (self._old_forced if warm_up else self._new_forced).at(ordered, warm_up=warm_up, **scenario)
        found = [
            self._best(question, partial(tally.share, count), partial(forced.down, place))
            for count, place in zip(counts, back.tolist(), strict=True)
        ]
        return _estimate(SampleMean(*([getattr(own, end) for own in found] for end in ("mean", "low", "high"))))

    def _failed_by(self, question: Question, times: Floats, warm_up: float = 0.0) -> Estimate:
        """The share of runs that have failed by each time: from new, or in a mission after a warm-up."""
        ordered, back = np.unique(times, return_inverse=True)
        layout, scenario = self._old if warm_up else self._new, {"until_failure": True, "mission": warm_up > 0}
        job = self._job(layout, float(ordered[-1]), ordered, warm_up, **scenario)
        setup = _setup(layout)
        longest_run = setup + (job.horizon + 1.5 * warm_up) * pace(layout.units)
        # Runs that end at a failure may be far shorter than the horizon, so the events set the limit.
        events = min(max(self._work, 20 * longest_run), 20 * _WORK)
        tally = self._gathered(job.chunk, self._work / setup, lambda tally: tally.failed_by.max(), events)
        return self._shares(question, tally, tally.failed_by[back], times, warm_up, **scenario)

    def point(self, times: Floats) -> Estimate:
        """The runs are watched at the times of any plot too, so that they need not be played again for it."""
        horizon = float(times.max())
        watched = np.unique([*times, *(time for time in self.settings.plotted if time <= horizon)])
        if not self._watched or not np.array_equal(self._watched[0], watched):
            self._watched = watched, cache(self._job(self._new, horizon, watched).chunk)
        asked = np.searchsorted(watched, times)
        runs = self._work / (_setup(self._new) + horizon * pace(self._new.units))
        tally = self._gathered(self._watched[1], runs, lambda tally: tally.down_at[asked].max())
        return self._shares(Question.POINT, tally, tally.down_at[asked], times)

    def first_failure(self, times: Floats) -> Estimate:
        if self.settings.runs is None:
            return self._failed_by(Question.FIRST_FAILURE, times)
        ordered, back = np.unique(times, return_inverse=True)
        job, units = self._job(self._new, float(ordered[-1]), ordered), self._new.units
        work = len(units) + job.horizon * pace(units)
        if work * self.settings.runs > _MOST_EVENTS:
            raise NoAnswerError(msg("simulating it takes too many events. Use outlast simulate."))
        sizes = chunk_sizes(self.settings.runs, work)
        tally = reduce(add, (job.chunk(index, runs) for index, runs in enumerate(sizes)))
        return _estimate(tally.share(tally.failed_by[back], self.settings.confidence))

    def readiness(self, times: Floats, phases: Floats) -> Estimate:
        return self._failed_by(Question.READINESS, times, self._warm_up())

    def _schedule(self, work: float) -> Schedule:
        layout, warm_up = self._old, self._warm_up()
        rate, most_runs = pace(layout.units), _MOST_RUNS if self._long_run.is_fated else 200
        runs = int(max(min(work / (_setup(layout) + 4 * warm_up * rate), most_runs), 16))
        return Schedule(warm_up, max(work / runs / rate - 1.5 * warm_up, warm_up) if rate > 1e-290 else warm_up, runs)

    def _watch(self, schedule: Schedule, batches: int = 1) -> Job:
        job, layout = self._job(self._old, schedule.span, np.zeros(0), schedule.warm_up), self._old
        sampled = -(-points_for(layout) // batches)
        return replace(job, sampled=sampled, dynamic_literals=layout.dynamic_literals)

    def _plain(self) -> PlainLongRun:
        """With the allowance of work that is in force, before any refining."""
        pairing, work = self.settings.pairing, self._work
        if work not in self._plain_long_runs:
            schedule = self._schedule(work)
            if pairing:
                schedule = pairing.schedule([unit.name for unit in self._old.units if unit.name], schedule)
                job, runs = self._watch(schedule, pairing.batches), max(round(schedule.runs / pairing.batches), 1)
                batches = tuple(job.chunk(index, runs, _MOST_BATCH_EVENTS) for index in range(pairing.batches))
                if any(batch.runs < runs for batch in batches):
                    raise NoAnswerError(msg("simulating it takes too many events. Use outlast simulate."))
            else:
                batches = (self._gathered(self._watch(schedule).chunk, schedule.runs, lambda own: own.sums[FAILURES]),)
            self._plain_long_runs[work] = PlainLongRun(batches, schedule.span, self._long_run, self._old, self.policy)
        return self._plain_long_runs[work]

    def long_run(self, phases: Floats) -> Estimate:
        self._latest, level = self._plain(), self.settings.confidence
        if Question.LONG_RUN in self._refined:
            return self._refined_long_run(self._latest)
        found = _estimate(self._latest.down(level), self._latest.frequency(level))
        return found._replace(batches=self._latest.by_batch()) if self.settings.pairing else found

    def _refined_long_run(self, plain: PlainLongRun) -> Estimate:
        level, schedule, question = self.settings.confidence, self._schedule(self._work), Question.LONG_RUN
        down = plain.down(level)
        error = max(_relative_width(down), _relative_width(plain.frequency(level))) / 2 / normal_score(level)
        rounds = min(error / aim_for(down.mean), 1e9) ** 2 * plain.tally.runs / schedule.runs
        if rounds > _MOST_REFINING_ROUNDS:
            forced = self._forced_long_run
            best = self._best(question, plain.down, forced.unavailability)
            if question in self._forced and _relative_width(best) < _relative_width(down) / 3:
                return _estimate(best, self._best(question, plain.frequency, forced.frequency))
        more = int(min(rounds, _MOST_REFINING_ROUNDS) * schedule.runs) - plain.tally.runs
        if more > 0:
            added = self._watch(schedule).chunk(_ROUNDS, more, 4 * _MOST_REFINING_ROUNDS * _WORK)
            self._latest = plain = replace(plain, batches=(plain.tally + added,))
        if rounds <= _MOST_REFINING_ROUNDS:
            return _estimate(plain.down(level), plain.frequency(level))
        self._forced.discard(question)
        down = self._best(question, plain.down, forced.unavailability)
        return _estimate(down, self._best(question, plain.frequency, forced.frequency))

    def _best_plain(self) -> PlainLongRun:
        return self._latest if self._latest and not self.settings.pairing else self._plain()

    def workloads(self) -> Sequence[Floats]:
        return [SimulatedAccounts(self.modules[0], self._old).workload(self._best_plain().workload())]

    def outages(self, phases: Floats) -> Sequence[Outages]:
        plain = self._best_plain()
        if Question.LONG_RUN in self._forced:
            layout, samples = self._old_forced.layout, self._forced_long_run.down_samples
        else:
            layout, samples = self._old, plain.down_samples()
        return [SimulatedAccounts(self.modules[0], layout).outages(samples, plain.tally)]

    @cached_property
    def _forced_long_run(self) -> "ForcedLongRun":
        return self._old_forced.long_run(min(self._long_run.warm_up, self._affordable_warm_up), points_for(self._old))

    def mean_time_to_first_failure(self) -> tuple[float, Interval]:
        if Question.LONG_RUN in self._forced and (found := self._mean_time_from_rate):
            return self._forced_mean_time(found)
        job = self._job(self._new, math.inf, np.zeros(0), until_failure=True)
        setup, level = _setup(self._new), self.settings.confidence
        work = int(self._work) if self.settings.pairing else _WORK
        tally = job.chunk(0, max(min(work // setup, _MOST_RUNS), FEW), work)
        if tally.sums[FIRST_FAILURE] == math.inf:
            return math.inf, Interval(math.inf, math.inf)
        if self.settings.pairing and tally.runs < _ENOUGH:
            raise NoAnswerError(msg("the system fails too seldom for simulation to find its mean time."))
        is_far_off = self._long_run.warm_up * tally.runs <= _MOST_FAILURES_IN_WARM_UP * tally.sums[FIRST_FAILURE]
        if is_far_off and tally.runs < _ENOUGH and (found := self._mean_time_from_rate):
            plain_width = 2 * normal_score(level) / math.sqrt(tally.runs or 1e-9)
            if _relative_width(found) < plain_width:
                return self._forced_mean_time(found)
        if tally.runs < _ENOUGH:
            tally += job.chunk(1, _ENOUGH, _ROUNDS * _WORK)
        if tally.sums[FIRST_FAILURE] == math.inf:
            return math.inf, Interval(math.inf, math.inf)
        expected_events = tally.runs * setup + tally.sums[FIRST_FAILURE] * pace(self._new.units)
        if tally.runs < 5 or tally.events > _ENDLESS_RUN * expected_events:
            raise NoAnswerError(msg("the system fails too seldom for simulation to find its mean time."))
        found = tally.mean(FIRST_FAILURE, level, seen=tally.runs, each=0.0)
        return found.mean, Interval(found.low, found.high)

    def _forced_mean_time(self, found: SampleMean) -> tuple[float, Interval]:
        self._forced.add(Question.FIRST_FAILURE_LAWS)
        return found.mean, Interval(found.low, found.high)

    @cached_property
    def _mean_time_from_rate(self) -> SampleMean | None:
        """A system that lasts through its warm-up goes on to fail at the rate of the long run.

        That neglects terms of the order of the failures in one warm-up, so the interval is widened by those.
        """
        warm_up = self._long_run.warm_up
        if not self._long_run.is_recurrent or warm_up > self._affordable_warm_up:
            return None
        rate = self._forced_long_run.first_failure_rate(self.settings.confidence)
        if rate is None or rate.mean * warm_up > _MOST_FAILURES_IN_WARM_UP:
            return None
        job = self._job(self._new, warm_up, np.array([warm_up]), until_failure=True)
        tally = job.chunk(0, _MOST_RUNS, _WORK // 2)
        if not tally.runs:
            return None
        lost, slack = tally.share(tally.failed_by[0], self.settings.confidence), 1 + rate.mean * warm_up / 4
        return SampleMean(
            (1 - lost.mean / 2) * warm_up + (1 - lost.mean) / rate.mean,
            (1 - lost.high) * (warm_up + 1 / rate.high) / slack,
            (warm_up + (1 - lost.low) / rate.low) * slack,
        )


def _forced_sampler(block: Block, solver: Solver) -> "ForcedSampler":
    from outlast.solvers.forced_failures import ForcedSampler

    return ForcedSampler(block, solver.policy, solver.settings.seed)


def _setup(layout: Layout) -> int:
    """What it costs to begin a run, in events."""
    return 3 + len(layout.units)


def _contradicts(plain: SampleMean, forced: SampleMean) -> bool:
    """A failure or two in plain runs may be luck, far more than their approximate lower bound allows for."""
    lowest = plain.low if plain.low >= plain.mean / 4 else plain.low * (plain.low / plain.mean) ** 2
    return bool(forced.high < lowest or forced.low > plain.high)


def _relative_width(figure: SampleMean) -> float:
    return float((figure.high - figure.low) / figure.mean) if figure.mean else math.inf


def _estimate(down: SampleMean, frequency: SampleMean = _NOT_COUNTED) -> Estimate:
    centre, better, worse = (
        Estimate.of(getattr(down, end), 1 - np.array(getattr(down, end)), getattr(frequency, end))
        for end in ("mean", "low", "high")
    )
    return centre._replace(method=SIMULATED, interval=(better, worse))
