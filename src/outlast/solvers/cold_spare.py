"""A block and a cold spare like it, at one time: one integral over the spare's life, and no whole convolution."""

from collections.abc import Callable, Mapping
from typing import TypeAlias

import numpy as np

from outlast._base.arrays import Floats, Ints
from outlast._base.errors import LimitError, NoAnswerError
from outlast._base.messages import msg
from outlast._base.quadrature import TOLERANCE, log_integrals
from outlast._base.results import NUMERICAL, SIMULATED, weakest
from outlast.laws import Exponential, Law
from outlast.laws.deterministic import Constant
from outlast.laws.traits import breaks, landmarks, method_of, tolerance_of
from outlast.logic.diagram import Chances
from outlast.model.arrangements import Series
from outlast.model.block import Block, substituted, walk
from outlast.model.component import Component
from outlast.model.shared_failure import SharedFailure
from outlast.solvers.convolution import LOGIT_EDGES, atoms_of
from outlast.solvers.cutting import entangled_modules
from outlast.solvers.estimate import Estimate
from outlast.solvers.features import Feature
from outlast.solvers.modules import Module, is_twin_standby
from outlast.solvers.protocol import Question, Solver
from outlast.solvers.system_law import SystemLaw, constant_rate

_Outcome: TypeAlias = Callable[[Floats], Floats]
"""Rows of the chances of failure and of survival, if what counts is whether the block has failed by these times."""


class ColdSpareSolver(Solver):
    name = msg("convolution")
    applies = msg("it is a cold pair of like members, at one time.")
    questions = frozenset({Question.MISSION})
    supports = frozenset({Feature.AGEING, Feature.FIXED_PROBABILITY, Feature.STANDBY})
    takes_lives_of_members = True

    @classmethod
    def fits(cls, module: Module) -> bool:
        """A constant rate has a closed form."""
        return is_twin_standby(module) and constant_rate(module.block.parts[0]) is None

    def mission(self, time: float) -> Estimate:
        law = self.life_of(self.block.parts[0])
        if method_of(law) == SIMULATED:
            raise LimitError(msg("the life of a member has no numerical solution."))
        return _over_spares_life(law, lambda u: np.array([law.unreliability(u), law.reliability(u)]), time)


def takes_exposed_spare(block: SystemLaw) -> bool:
    """Whether its shared failures are basic events that do not age, and nothing in it is simulated."""
    shared = [part for part in walk([block.system]) if isinstance(part, SharedFailure)]
    are_basic = all(part in block.structure.units and isinstance(part.law, Exponential | Constant) for part in shared)
    return are_basic and method_of(block) != SIMULATED


def with_exposed_spare(block: SystemLaw, start: float, time: float) -> Estimate:
    """A block and a cold copy of it, whose own shared failures strike it from time 0, as they do whatever waits."""
    exposed = np.array([[isinstance(unit, SharedFailure)] for unit in block.structure.units])

    def outcome(age: Floats) -> Floats:
        own, shared = (np.array(block.batch.state(t)[:2])[:, block.batch.row] for t in (age.clip(0), np.array([time])))
        failed, working = np.vstack(block.diagram.evaluate(Chances(*np.where(exposed, shared, own)))[:2])
        return np.where(age < 0, [[0.0], [1.0]], [1 - start + start * failed, start * working])

    return _over_spares_life(block, outcome, time)


def with_cold_spare_in_system(
    block: Block, start: float, system: Block, law_of: Callable[[Block], SystemLaw], time: float, confidence: float
) -> Estimate:
    """The whole system, where the block shares units with the rest, and its spare starts with the chance `start`.

    The spare is called when the block fails, so the block is judged at an earlier time than the rest. Each of its units
    becomes two variables: failed by then, and failed between then and the end.
    """
    if not set[Block]().union(*entangled_modules(system)).isdisjoint(walk([block])):
        raise NoAnswerError(msg("it is in one module with a priority gate."))
    own = law_of(block)
    early, late = ({unit: Component("part", rate=0) for unit in own.structure.units} for _ in range(2))
    before = substituted(block, {unit: _becomes(part) for unit, part in early.items()})
    changes = {unit: _becomes(Series((early[unit], late[unit]))) for unit in early} | {block: _becomes(before)}
    whole = law_of(substituted(system, changes))
    found = _in_system(own, whole, early, late, start, time)
    if found.method != SIMULATED:
        return found
    worse, better = (
        _in_system(
            own.at_end_of_band(confidence, side), whole.at_end_of_band(confidence, side), early, late, start, time
        )
        for side in (0, 1)
    )
    return found._replace(interval=(better, worse))


def _in_system(
    own: SystemLaw,
    whole: SystemLaw,
    early: Mapping[Block, Block],
    late: Mapping[Block, Block],
    start: float,
    time: float,
) -> Estimate:
    row = {unit: i for i, unit in enumerate(whole.structure.units)}

    def outcome(u: Floats) -> Floats:
        given = np.array(whole.batch.state(np.array([time]))[:2])[:, whole.batch.row].repeat(len(u), axis=2)
        for unit, law in zip(own.structure.units, own.unit_laws, strict=True):
            then = np.where(u < 0, 0.0, law.log_reliability(u))
            with np.errstate(invalid="ignore"):
                since = np.fmin(law.log_reliability(time) - then, 0.0)
            for part, log in ((early[unit], then), (late[unit], since)):
                if part in row:
                    given[:, row[part]] = -np.expm1(log), np.exp(log)
        return np.vstack(whole.diagram.evaluate(Chances(given[0], given[1]))[:2])

    found = _over_spares_life(own, outcome, time)
    down, up = (start * np.array([found.down, found.up]) + (1 - start) * outcome(np.array([time]))[:, 0]).tolist()
    return Estimate(down, up, 0.0, weakest(found.method, method_of(whole)), found.tolerance + tolerance_of(whole))


def _becomes(new: Block) -> Callable[[Block], Block]:
    return lambda _: new


def _over_spares_life(law: Law, outcome: _Outcome, time: float) -> Estimate:
    """A spare that lasts v covers any failure after time - v. The variable of integration is log(v / (time - v))."""
    atoms = {life: chance for life, chance in atoms_of(law).items() if life <= time}
    ends = np.array([-np.inf, *(time - life for life in atoms)])
    total = outcome(ends) @ np.array([law.reliability(time), *atoms.values()])
    if law.log_reliability(0.0) == law.log_reliability(time):
        return Estimate(float(total[0]), float(total[1]), 0.0, method_of(law), tolerance_of(law))

    def log_f(y: Floats, row: Ints) -> Floats:
        log_v, log_u = np.log(time) - np.logaddexp(0, -y), np.log(time) - np.logaddexp(0, y)
        failed, working = outcome(np.exp(log_u).ravel()).reshape(2, *y.shape)
        chance = np.where(row[:, None], working, failed)
        return np.asarray(np.log(chance) + law.log_density(np.exp(log_v)) + log_v + log_u - np.log(time))

    marks = np.array([t for t in (*breaks(law)[:200], *landmarks(law)) if 0 < t < time])
    inner = np.log(marks / (time - marks))
    logs, errors = log_integrals(log_f, np.tile(np.sort([*LOGIT_EDGES, *inner, *-inner]), (2, 1)))
    failed, working = np.minimum(total + np.exp(logs), 1.0).tolist()
    tolerance = max(TOLERANCE, *errors) + 2 * tolerance_of(law)
    return Estimate(failed, working, 0.0, weakest(NUMERICAL, method_of(law)), tolerance)
