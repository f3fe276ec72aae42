"""Monte Carlo simulation of a module that no other solver can take, with a fixed seed and a fixed allowance of work."""

import math
from collections.abc import Callable, Sequence
from functools import cache, cached_property, reduce
from operator import add
from typing import TypeAlias

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import InputError, NoAnswerError
from outlast._base.messages import msg
from outlast._base.results import SIMULATED, Interval
from outlast.laws import Exponential, Law
from outlast.laws.deterministic import Constant
from outlast.laws.sampled import RUNS, Sampled
from outlast.laws.traits import is_life, life_at, log_never
from outlast.markov.steady import relaxation_time
from outlast.model.arrangements import Gate, standby_blocks
from outlast.model.block import Block, changed, rebuilt, walk
from outlast.model.chain import Markov
from outlast.model.component import Component, is_replaced
from outlast.model.detection import coverage_of
from outlast.simulation.job import Job, chunk_sizes, pace, typical
from outlast.simulation.plant import Layout
from outlast.simulation.records import DOWNTIME, FAILURES, FIRST_FAILURE
from outlast.simulation.tally import FEW, SampleMean, Tally
from outlast.solvers.estimate import Estimate
from outlast.solvers.features import Feature
from outlast.solvers.modules import Module, without_accounting
from outlast.solvers.protocol import AVAILABILITY, SIMULATION, Question, Settings, Solver

_Play: TypeAlias = Callable[[int, int, int], Tally]
"""Plays the chunk with a number, of so many runs and at most so many events."""
_WORK = 1_000_000
"""Events for one figure. It gets up to `_ROUNDS` times as many while it rests on fewer than `_ENOUGH` failures."""
_ROUNDS, _ENOUGH = 4, 100
_MOST_RUNS = 200_000
_MOST_EVENTS = 1e10
"""For a fixed number of runs: about a quarter of an hour."""
_ENDLESS_RUN = 20
"""With this many times the events that the finished runs account for, the unfinished one may never end."""
_UNSEEN = 1e-7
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
        self.block, self._work = without_accounting(self.block), float(_WORK)
        self._watched: tuple[Floats, _Play] | None = None

    def share_work(self, among: int) -> None:
        """Several modules are simulated for one figure, and their errors partly cancel."""
        self._work = _WORK / math.sqrt(among)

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
    def _left_to_fail(self) -> set[Component]:
        """Parts that fail for good under a dynamic gate. Their order settles the long run, so it has to be played."""
        gates = [block for block in walk([self.block]) if isinstance(block, Gate) and block.is_dynamic]
        return {part for part in walk(gates) if isinstance(part, Component) and _fails_for_good(part)}

    @cached_property
    def _old(self) -> Layout:
        """The system of the long run, in which whatever else can fail for good, or last for good, has done so."""

        def aged(block: Block) -> Block:
            if isinstance(block, Component) and _ends_immortal(block):
                return changed(block, life=None, factors=None, rate=0.0)
            if not isinstance(block, Component) or not _fails_for_good(block) or block in self._left_to_fail:
                return block
            never = 0.0 if block.replace_at_age else math.exp(log_never(block.law))
            return changed(Component("gone", reliability=never), name=block.name)

        block = rebuilt([self.block], aged)[self.block]
        return self._new if block is self.block else self._laid_out(block)

    @cached_property
    def _scales(self) -> tuple[float, float]:
        """The time that it takes to forget that it started new, and the order of its longest outage."""
        in_dynamic = set(walk(block for block in walk([self.block]) if block.is_dynamic))
        delay = self.policy.call_out + max((pool.lead_time for pool in self.policy.spares), default=0.0)
        outages, lives = [0.0], [0.0]
        for unit in self._old.units:
            if isinstance(unit, Markov):
                outages.append(relaxation_time(unit.chain))
            elif isinstance(unit, Component) and not isinstance(unit.law, Constant):
                outages.append(delay + _typical_outage(unit))
                if unit in in_dynamic:  # it may wait for as long as it works
                    lives.append(2 * _memory_of_age(unit))
                elif not isinstance(unit.law, Exponential) or is_replaced(unit):
                    lives.append(_memory_of_age(unit))
        outage = max(time for time in outages if time < math.inf)
        settled = 4 * max(time for time in lives if time < math.inf) + 20 * outage
        return settled + self._time_for_lasting_failures or 1.0, outage

    @property
    def _time_for_lasting_failures(self) -> float:
        """The members of a standby block may run one after another, so their lives add up."""
        times = list(map(_all_but_surely_failed, self._left_to_fail))
        for block in standby_blocks(walk([self.block])):
            parts = [part for part in walk([block]) if isinstance(part, Component)]
            if not self._left_to_fail.isdisjoint(parts):
                times.append(sum(map(_all_but_surely_failed, parts)))
        return max(times, default=0.0)

    def _warm_up(self, fewest_runs: int) -> float:
        wanted, affordable = self._scales[0], _WORK / fewest_runs / (pace(self._old.units) or 1e-300)
        if wanted > affordable:
            self.settings.warn(
                msg("Its time scales are so far apart that the simulation may not have reached the long run.")
            )
        if any(
            isinstance(c, Component)
            and c.restoration == 0
            and not isinstance(c.law, Exponential)
            and not is_replaced(c)
            for c in self._old.units
        ):
            raise NoAnswerError(
                msg("a part that is never renewed keeps ageing, so no long run can be found. Use outlast simulate.")
            )
        return min(wanted, affordable)

    def _gathered(self, play: _Play, runs: float, seen: Callable[[Tally], float], events: float = 20 * _WORK) -> Tally:
        count = int(min(max(runs, 8), _MOST_RUNS))
        tally = play(0, count, int(events))
        if tally.runs < 8:
            raise NoAnswerError(msg("simulating it takes too many events. Use outlast simulate."))
        for index in range(1, _ROUNDS):
            if seen(tally) < _ENOUGH and tally.events < _ROUNDS * _WORK:
                tally += play(index, count, int(events))
        return tally

    def _failed_by(self, layout: Layout, times: Floats, *, warm_up: float = 0.0, mission: bool = False) -> Estimate:
        """The share of runs that have failed by each time."""
        ordered, back = np.unique(times, return_inverse=True)
        job = Job(layout.plant, float(ordered[-1]), ordered, warm_up=warm_up, until_failure=True, mission=mission)
        setup = _setup(layout)
        longest_run = setup + (job.horizon + 1.5 * warm_up) * pace(layout.units)
        # Runs that end at a failure may be far shorter than the horizon, so the events set the limit.
        events = min(max(self._work, 20 * longest_run), 20 * _WORK)
        tally = self._gathered(job.chunk, self._work / setup, lambda tally: tally.failed_by.max(), events)
        return _estimate(tally.share(tally.failed_by[back], self.settings.confidence))

    def point(self, times: Floats) -> Estimate:
        """The runs are watched at the times of any plot too, so that they need not be played again for it."""
        horizon = float(times.max())
        watched = np.unique([*times, *(time for time in self.settings.plotted if time <= horizon)])
        if not self._watched or not np.array_equal(self._watched[0], watched):
            self._watched = watched, cache(Job(self._new.plant, horizon, watched).chunk)
        asked = np.searchsorted(watched, times)
        runs = self._work / (_setup(self._new) + horizon * pace(self._new.units))
        tally = self._gathered(self._watched[1], runs, lambda tally: tally.down_at[asked].max())
        return _estimate(tally.share(tally.down_at[asked], self.settings.confidence))

    def first_failure(self, times: Floats) -> Estimate:
        if self.settings.runs is None:
            return self._failed_by(self._new, times)
        ordered, back = np.unique(times, return_inverse=True)
        job, units = Job(self._new.plant, float(ordered[-1]), ordered), self._new.units
        work = len(units) + job.horizon * pace(units)
        if work * self.settings.runs > _MOST_EVENTS:
            raise NoAnswerError(msg("simulating it takes too many events. Use outlast simulate."))
        sizes = chunk_sizes(self.settings.runs, work)
        tally = reduce(add, (job.chunk(index, runs) for index, runs in enumerate(sizes)))
        return _estimate(tally.share(tally.failed_by[back], self.settings.confidence))

    def readiness(self, times: Floats, phases: Floats) -> Estimate:
        return self._failed_by(self._old, times, mission=True, warm_up=self._warm_up(32))

    def long_run(self, phases: Floats) -> Estimate:
        layout, warm_up = self._old, self._warm_up(32)
        rate, work = pace(layout.units), self._work
        # Where chance settles something for good, only many runs can average over it.
        fated = bool(self._left_to_fail) or any(
            not isinstance(unit, Component) or (isinstance(unit.law, Constant) and 0 < unit.law.failed < 1)
            for unit in layout.units
        )
        runs = max(min(work / (_setup(layout) + 4 * warm_up * rate), _MOST_RUNS if fated else 200), 16)
        span = max(work / runs / rate - 1.5 * warm_up, warm_up) if rate > 1e-290 else warm_up
        tally = self._gathered(
            Job(layout.plant, span, np.zeros(0), warm_up=warm_up).chunk, runs, lambda tally: tally.sums[FAILURES]
        )
        level, seen = self.settings.confidence, max(tally.sums[FAILURES], tally.touched[DOWNTIME])
        down = tally.mean(
            DOWNTIME, level, seen=seen, each=span if fated else min(self._scales[1], span), per=span, most=1.0
        )
        return _estimate(down, tally.mean(FAILURES, level, seen=tally.sums[FAILURES], each=1.0, per=span))

    def mean_time_to_first_failure(self) -> tuple[float, Interval]:
        job = Job(self._new.plant, math.inf, np.zeros(0), until_failure=True)
        setup = _setup(self._new)
        tally = job.chunk(0, max(min(_WORK // setup, _MOST_RUNS), FEW), _WORK)
        if tally.runs < _ENOUGH:
            tally += job.chunk(1, _ENOUGH, _ROUNDS * _WORK)
        if tally.sums[FIRST_FAILURE] == math.inf:
            return math.inf, Interval(math.inf, math.inf)
        expected_events = tally.runs * setup + tally.sums[FIRST_FAILURE] * pace(self._new.units)
        if tally.runs < 5 or tally.events > _ENDLESS_RUN * expected_events:
            raise NoAnswerError(msg("the system fails too seldom for simulation to find its mean time."))
        found = tally.mean(FIRST_FAILURE, self.settings.confidence, seen=tally.runs, each=0.0)
        return found.mean, Interval(found.low, found.high)


def _setup(layout: Layout) -> int:
    """What it costs to begin a run, in events."""
    return 3 + len(layout.units)


def _fails_for_good(component: Component) -> bool:
    """Whether it may fail at some time after the start, and then never come back."""
    if component.repair_law or component.replace_every or not getattr(component, "together", True):
        return False
    if not is_life(component.law) or isinstance(component.law, Constant):
        return False
    return not component.replace_at_age or component.law.unreliability(component.replace_at_age) > 0


def _ends_immortal(component: Component) -> bool:
    """Whether it is repaired until it comes by a life that never ends, and is then left alone."""
    if component.life is None or component.repair_law is None or is_replaced(component):
        return False
    return is_life(component.law) and log_never(component.law) > -math.inf


def _all_but_surely_failed(component: Component) -> float:
    """A time by which it has failed, if it ever will, but for a chance too small for any simulation to see."""
    if (age := component.replace_at_age) and component.law.unreliability(age):
        return float(age * (1 + math.log(_UNSEEN) / component.law.log_reliability(age)))
    never = math.exp(log_never(component.law))
    return float(life_at(component.law, np.log([never + _UNSEEN * (1 - never)]))[0]) if never < 1 else 0.0


def _typical_outage(component: Component) -> float:
    """From its failure, or from the start if its first test is late, until it is back; without any waiting."""
    repair = typical(component.repair_law) if component.repair_law else component.replace_every or 0
    coverage, hidden = coverage_of(component), 0.0
    if coverage < 1:
        hidden = component.test_interval or typical(component.law) / (coverage or 1)
    return repair + hidden + (component.first_test or 0.0)


def _memory_of_age(component: Component) -> float:
    """About how long its present age goes on mattering."""
    life = min(typical(component.law), component.replace_at_age or math.inf, component.replace_every or math.inf)
    return life / max(1 if component.restoration is None else component.restoration, 0.01)


def _estimate(down: SampleMean, frequency: SampleMean = _NOT_COUNTED) -> Estimate:
    centre, better, worse = (
        Estimate.of(getattr(down, end), 1 - np.array(getattr(down, end)), getattr(frequency, end))
        for end in ("mean", "low", "high")
    )
    return centre._replace(method=SIMULATED, interval=(better, worse))
