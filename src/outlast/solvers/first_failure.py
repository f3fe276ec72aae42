"""The time to the first failure of a system whose parts are repaired meanwhile.

Blocks in series that share nothing reach their first failures independently. A lone component in series brings the
system down before it ever needs a crew or a spare, so it is independent whatever the policy.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from outlast._base.arrays import Floats, log_of
from outlast._base.errors import LimitError, NoAnswerError
from outlast._base.messages import msg
from outlast._base.results import NUMERICAL, SIMULATED, Interval, weakest
from outlast.laws import Exponential, Law
from outlast.laws.batch import Batch
from outlast.laws.composite import merged
from outlast.laws.traits import breaks, log_never, method_of, time_scale, tolerance_of
from outlast.model.arrangements import Entangled, Series
from outlast.model.block import Block, walk
from outlast.model.component import Component, first_replacement_of, is_replaced, replacement_age_of
from outlast.model.detection import tests_of
from outlast.model.repair import RepairPolicy, short_of_crews
from outlast.model.structure import is_down_with
from outlast.model.upkeep import is_repairable
from outlast.solvers.closed_form import OwnLifeSolver
from outlast.solvers.ctmc.periodic_solver import PeriodicPhaseType
from outlast.solvers.ctmc.phase_type import PhaseType
from outlast.solvers.cutting import joined, members, unshared
from outlast.solvers.estimate import Estimate
from outlast.solvers.features import Feature
from outlast.solvers.mean_life import mean_life
from outlast.solvers.modules import Module
from outlast.solvers.planner import Attempt, Modules, Planner
from outlast.solvers.precision import first_failure_excess
from outlast.solvers.protocol import Question

_CHAINS = (PhaseType, PeriodicPhaseType)
_NOTICEABLE_STOPS = 0.005
"""The share of time in planned stops is the most by which the other modules' failures are overstated if they are solved
apart. Below this, simulating them too would add more noise than it takes away."""


class Earliest(Law):
    """The first of many independent lives, each counted as often as it occurs."""

    def __init__(self, laws: Counter[Law]) -> None:
        self._laws, self._batch, self._counts = laws, Batch(list(laws)), np.array(list(laws.values()), float)

    def _log_reliability(self, t: Floats) -> Floats:
        width = max(1, 3_000_000 // len(self._counts))
        pieces = np.split(t.ravel(), range(width, t.size, width))
        logs = [self._counts @ self._batch.apply(lambda law, x=x: law.log_reliability(x), len(x)) for x in pieces]  # type: ignore[misc]
        return np.concatenate(logs).reshape(t.shape)

    @cached_property
    def _log_never(self) -> float:
        return (
            -math.inf
            if any(log_never(law) == -math.inf for law in self._laws)
            else sum(count * log_never(law) for law, count in self._laws.items())
        )

    @cached_property
    def _breaks(self) -> tuple[float, ...]:
        return merged(breaks(law) for law in self._laws)

    @cached_property
    def _scale(self) -> float:
        some = list(self._laws)[:5]
        return min(
            law.mean if isinstance(law, _CHAINS) and 0 < law.mean < math.inf else time_scale(law) for law in some
        )


class MeanTime(NamedTuple):
    mean: float
    method: str
    tolerance: float = 0.0
    interval: Interval | None = None


class FirstFailure:
    def __init__(self, system: Block, policy: RepairPolicy, planner: Planner) -> None:
        self._system, self._policy, self._planner = system, policy, planner

    def at(self, times: Floats, *, simulate: bool = True, refine: bool = False) -> Estimate:
        """What no other solver takes is simulated as one module. Without `simulate`, it raises `LimitError`.

        With `refine`, failures are forced if plain runs see too few.
        """
        attempt = Attempt[Estimate](self._modules, Question.FIRST_FAILURE)
        self._planner.carry_out(attempt, lambda solver: solver.first_failure(times))
        if attempt.left and not simulate:
            raise LimitError(attempt.why_simulated())
        self._planner.record(attempt)
        log_kept, tolerance = np.zeros(len(times)), 0.0
        for modules, _, estimate in attempt.solved:
            counts = np.array([len(self._modules[module]) for module in modules], float)
            log_kept += counts @ log_of(estimate.up, estimate.down)[:, :, 0]
            tolerance += estimate.tolerance
        lost, kept = -np.expm1(log_kept) + 0.0, np.exp(log_kept)
        if not attempt.left:
            return Estimate.of(lost, kept, tolerance=tolerance)
        rest = joined([block for module in attempt.left for block in self._modules[module]])
        simulation = self._planner.simulation_of(rest, self._policy, attempt.question, attempt.why_simulated())

        def with_simulated() -> Estimate:
            sampled = simulation.first_failure(times)
            assert sampled.interval is not None
            centre, better, worse = (
                Estimate.of(lost + kept * own.down.ravel(), kept * own.up.ravel())
                for own in (sampled, *sampled.interval)
            )
            return centre._replace(method=SIMULATED, tolerance=tolerance, interval=(better, worse))

        estimate, settings = with_simulated(), self._planner.settings
        if not refine or settings.runs or first_failure_excess(estimate, times, settings.confidence) <= 1:
            return estimate
        simulation.refine(attempt.question)
        return with_simulated()

    def mean(self) -> MeanTime:
        """It takes every module's whole law. If one has none, the whole system is simulated."""
        attempt = Attempt[Sequence[Law]](self._modules, Question.FIRST_FAILURE_LAWS)
        if not attempt.left:
            self._planner.carry_out(attempt, lambda solver: solver.first_failure_laws())
        if attempt.left:
            return self._simulated_mean(attempt.why_simulated())
        laws = Counter[Law]()
        for modules, _, own in attempt.solved:
            for module, law in zip(modules, own, strict=True):
                laws[law] += len(self._modules[module])
        laws = _merged(laws)
        try:
            mean, method, tolerance = mean_life(next(iter(laws)) if laws.total() == 1 else Earliest(laws))
        except LimitError as error:
            return self._simulated_mean(error.message)
        self._planner.record(attempt)
        error_of_parts = sum(map(tolerance_of, laws))
        method = weakest(method, *map(method_of, laws), NUMERICAL if error_of_parts else method)
        return MeanTime(mean, method, tolerance + error_of_parts)

    def _simulated_mean(self, why: str) -> MeanTime:
        simulation = self._planner.simulation_of(self._system, self._policy, Question.FIRST_FAILURE_LAWS, why)
        mean, interval = simulation.mean_time_to_first_failure()
        return MeanTime(mean, SIMULATED, interval=interval)

    @cached_property
    def upkeep_only_helps(self) -> bool:
        """Whether it cannot hasten a failure, as it can by one more switch-over, or a new part's early failure."""
        for block in walk([self._system]):
            if block.is_dynamic and block.parts and not isinstance(block, Entangled) and is_repairable(walk([block])):
                return False
            if isinstance(block, Component) and (is_replaced(block) or block.test_duration):
                return False
        return True

    @cached_property
    def _modules(self) -> Modules:
        """The blocks in series that share nothing. Those that compete for crews are one.

        A failure that comes and goes within a planned stop of the system does not count, so long stops tie them all.
        """
        blocks = [joined(group) for group in unshared(members(self._system, Series))]
        modules = self._planner.modules(blocks, self._policy)
        for module in modules:
            if origin := module.features.get(Feature.NO_LIFE):
                name = origin.block.name
                raise NoAnswerError(msg('"{name}" has only a probability at each time, and no life.', name=name))
        if len(blocks) > 1 and sum(len(own) * _share_stopped(m) for m, own in modules.items()) > _NOTICEABLE_STOPS:
            return self._planner.modules([self._system], self._policy)
        if self._policy.crews is None:
            return modules
        competing = {block for module, own in modules.items() if _calls_crews_early(module) for block in own}
        repaired = [part for part in walk(competing) if isinstance(part, Component) and part.repair_law]
        short = {part for own in short_of_crews(self._policy, repaired).values() for part in own}
        competing = {block for block in competing if not short.isdisjoint(walk([block]))}
        if len(competing) < 2:
            return modules
        together = joined([block for block in blocks if block in competing])
        return self._planner.modules([*(block for block in blocks if block not in competing), together], self._policy)


def _share_stopped(module: Module) -> float:
    """At most this share of the time, tests or replacements that fall together keep it down with nothing failed."""
    if module.features.keys().isdisjoint((Feature.TEST_DURATION, Feature.REPLACEMENT)):
        return 0.0
    together: dict[Hashable, dict[Block, float]] = defaultdict(dict)
    for part in walk([module.block]):
        if not isinstance(part, Component):
            continue
        for test in (test for test in tests_of(part) if test.duration):
            together["calendar", test.first % test.interval].setdefault(part, test.duration / test.interval)
        if part.replace_time and (every := part.replace_every):
            together["calendar", first_replacement_of(part) % every][part] = part.replace_time / every
        if part.replace_time and (age := replacement_age_of(part)):
            together["age", age][part] = part.replace_time / age
    return sum(
        sum(shares.values()) for shares in together.values() if is_down_with(module.block, shares.keys(), in_order=True)
    )


def _calls_crews_early(module: Module) -> bool:
    """Whether it may need a crew before it first brings the system down."""
    if module.is_component:
        return not module.features.keys() <= OwnLifeSolver.supports
    return bool(module.block.parts) and is_repairable(walk([module.block]))


def _merged(laws: Counter[Law]) -> Counter[Law]:
    """Exponential lives become one, and join a lone chain as one more way out, which keeps its mean exact."""
    others = Counter({law: count for law, count in laws.items() if not isinstance(law, Exponential)})
    rate = math.fsum(count * law.rate for law, count in laws.items() if isinstance(law, Exponential))
    if rate and others.total() == 1 and isinstance(law := next(iter(others)), _CHAINS):
        return Counter([law.with_hazard(rate)])
    return others + Counter([Exponential(rate=rate)] if rate else [])
