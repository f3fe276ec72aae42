"""Age replacement: a component that is made new when it fails, or when it reaches an age, whichever comes first.

Each renewal begins a cycle, so by the renewal-reward theorem its long run is the mean of one cycle. Under minimal
repair only the planned replacement renews it, and its failures in a cycle are its cumulative hazard.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import LimitError
from outlast._base.messages import msg
from outlast._base.quadrature import TOLERANCE
from outlast.laws.traits import jumps
from outlast.model.component import law_when_new, replacement_age_of
from outlast.model.repair import call_out_of
from outlast.solvers.accounts import Outages, workload_of
from outlast.solvers.estimate import Estimate
from outlast.solvers.features import Feature
from outlast.solvers.mean_life import mean_life_until
from outlast.solvers.modules import Module
from outlast.solvers.protocol import Question, Solver

_JUST_BEFORE = 1 - 1e-12
"""A replacement that falls on a jump of the life comes first."""


class _Rates(NamedTuple):
    """The share of time up, the events in a unit of time, and the shares of time down by what they are spent on."""

    up: float
    failures: float
    replacements: float
    down: dict[str, float]


class AgeReplacementSolver(Solver):
    name = msg("age replacement")
    applies = msg("it is a single component that is repaired, and is replaced at an age.")
    questions = frozenset({Question.LONG_RUN})
    supports = frozenset({
        Feature.AGEING, Feature.PRESENT_AGE, Feature.START_FAILURE, Feature.REPLACEMENT,
        Feature.REPAIR, Feature.GENERAL_REPAIR, Feature.INSTANT_REPAIR, Feature.IMPERFECT_REPAIR, Feature.CALL_OUT,
    })  # fmt: skip

    @classmethod
    def fits(cls, module: Module) -> bool:
        if not module.is_component:
            return False
        part = module.component
        return bool(part.replace_at_age and not part.replace_every and part.repair_law) and part.restoration in (
            None,
            0,
            1,
        )

    @cached_property
    def _rates(self) -> _Rates:
        part = self.modules[0].component
        law, age = law_when_new(part), replacement_age_of(part)
        assert age
        assert part.repair_law
        if part.restoration == 0:
            up, failures, replacements = age, -float(law.log_reliability(age)), 1.0
        else:
            ends = law.unreliability(age * _JUST_BEFORE), law.reliability(age * _JUST_BEFORE)
            up, (failures, replacements) = mean_life_until(law, age), map(float, ends)
        down = {
            "call_out": failures * call_out_of(self.policy, part),
            "repair": failures and failures * part.repair_law.mean,
            "replacement": replacements * (part.replace_time or 0.0),
        }
        cycle = up + sum(down.values())
        is_sudden = part.restoration == 0 and (jumps(law) or law.unreliability(0.0) > TOLERANCE)
        if is_sudden or not 0 < cycle < np.inf:
            raise LimitError(msg('the cycle of "{name}" has no finite mean.', name=part.name))
        return _Rates(up / cycle, failures / cycle, replacements / cycle, {key: t / cycle for key, t in down.items()})

    def long_run(self, phases: Floats) -> Estimate:
        return Estimate.of(sum(self._rates.down.values()), self._rates.up, self._rates.failures, tolerance=TOLERANCE)

    def workloads(self) -> Sequence[Floats]:
        workload = workload_of([self.block], [self._rates.failures])
        workload[0, 1] = self._rates.replacements
        return [workload]

    def outages(self, phases: Floats) -> Sequence[Outages]:
        total = sum(self._rates.down.values()) or 1.0
        return [Outages({activity: share / total for activity, share in self._rates.down.items()})]
