"""The chances of the modules that a search meets, at one time and with no more work than that takes."""

from contextlib import suppress
from dataclasses import replace

from outlast._base.errors import LimitError, NoAnswerError
from outlast._base.messages import msg
from outlast._base.results import SIMULATED
from outlast.improvement.effort import Effort
from outlast.laws import Law
from outlast.laws.deterministic import Constant
from outlast.laws.traits import method_of, with_accuracy
from outlast.model.arrangements import Group
from outlast.model.block import Block, walk
from outlast.model.component import Component
from outlast.solvers.features import Feature
from outlast.solvers.modules import NO_REPAIR, Module, without_upkeep
from outlast.solvers.planner import Attempt, Planner
from outlast.solvers.protocol import Question
from outlast.solvers.system_law import SystemLaw, estimate_of

_MOST_STATES = 3000
"""Of a chain that is one trial among many."""
_SIGNATURE, _GRID, _CHAIN, _CONVOLUTION, _SIMULATION = 0.04, 0.1, 2.5, 110, 35
"""Effort: for each block of a module that is looked up, solved on the grid, or made a chain; for each spare that is
convolved; and for each component that is simulated."""
_OVERFLOW = 300
"""Effort, of a chain that turns out to have too many states."""
_FIRST_START, _EACH_START, _DEAREST_CHAIN = 0.13, 1.6, 1500
"""Where a member may start in part, the outcomes of a call multiply with each `start` that it tries."""


class Missions:
    """Unless it `simulates`, it refuses a module that it has not met and that only the simulator could take."""

    def __init__(self, planner: Planner, time: float, effort: Effort) -> None:
        self.effort, self.simulates = effort, True
        self.tolerance = 0.0
        """The worst of any module that was solved on the grid."""
        self._planner, self._time = planner, time
        self._exact = Planner(replace(planner.settings, max_states=_MOST_STATES), planner.plan)
        self._at_time: dict[Module, Law] = {}
        self._lives: dict[Module, Law | None] = {}

    def law(self, unit: Block) -> Law:
        """A law that is right at that time, if at no other."""
        if not unit.is_dynamic:
            return self._planner.life(unit)
        module = self._module(unit)
        if not {Feature.NO_LIFE, Feature.NEGATION}.isdisjoint(module.features):
            raise NoAnswerError(msg("it has no life law, only a probability at each time."))
        if module not in self._at_time:
            self._at_time[module] = self._on_grid(module, unit) or self._life(unit)
        return self._at_time[module]

    def _module(self, block: Block) -> Module:
        self.effort.note(_SIGNATURE * len(walk([block])))
        (module,) = self._planner.modules([without_upkeep(block)], NO_REPAIR)
        return module

    def _on_grid(self, module: Module, unit: Block) -> Law | None:
        from outlast.solvers.cold_standby_grid import fits_grid, on_grid

        if not self._time or not fits_grid(module):
            return None
        self.effort.spend(5 + _GRID * len(walk([module.block])))
        with suppress(LimitError):
            found = on_grid(module, self._life_of_member, self._time)
            self.tolerance = max(self.tolerance, found.tolerance)
            why = msg("its members are independent until they are called.")
            self._planner.plan.add(Question.MISSION, msg("convolution"), {unit: lambda: why})
            return with_accuracy(Constant(found.down, found.up), found.method, found.tolerance)
        return None

    def _life_of_member(self, member: Block) -> Law:
        if member.is_dynamic:
            return self._life(member)
        if not member.parts:
            return self._planner.life(member)
        law = SystemLaw(member, self._life_of_member)
        return law.closed_form or law

    def _solve_inner(self, module: Module) -> None:
        """So that the work on the dynamic blocks in its members is counted."""
        for inner in walk(module.block.parts, lambda block: not block.is_dynamic):
            if inner.is_dynamic:
                self._life(inner)

    def _life(self, block: Block) -> Law:
        module = self._module(block)
        if module not in self._lives:
            self._lives[module] = self._unsimulated(module, block)
        if (law := self._lives[module]) is None:
            if not self.simulates:
                raise LimitError(msg("every trial of it would need a simulation."))
            self.effort.spend(_SIMULATION * sum(not part.parts for part in walk([block])))
            found = estimate_of(self._planner.life(block), self._time, self._planner.settings.confidence)
            law = self._lives[module] = with_accuracy(Constant(found.down, found.up), found.method, found.tolerance)
        return law

    def _unsimulated(self, module: Module, block: Block) -> Law | None:
        from outlast.solvers.ctmc.solver import CtmcSolver
        from outlast.solvers.standby_convolution import ConvolutionSolver

        if not module.block.is_dynamic:
            return self._planner.life(block)
        attempt = Attempt[Law]({module: [block]}, Question.LIFE)
        if attempt.left:
            return None
        convolving = _CONVOLUTION * len(getattr(module.block, "spares", ()))
        if is_chain := CtmcSolver in attempt.planned:
            self.effort.spend(_effort_of_chain(module))
        elif ConvolutionSolver in attempt.planned:
            self._solve_inner(module)
            self.effort.spend(convolving)
        self._exact.carry_out(attempt, lambda solver: solver.life())
        self._exact.record(attempt)
        for _, solver, law in attempt.solved:
            if is_chain and solver is not CtmcSolver:
                self.effort.note(_OVERFLOW + convolving * (solver is ConvolutionSolver))
            return None if method_of(law) == SIMULATED else law
        self.effort.note(2 * _OVERFLOW * is_chain)
        return None


def _effort_of_chain(module: Module) -> float:
    blocks = walk([module.block])
    effort = _CHAIN * len(blocks)
    if Feature.PARTIAL_START in module.features:
        starts = sum(isinstance(block, Component | Group) and block.start < 1 for block in blocks)
        effort += _FIRST_START * _EACH_START ** min(starts, 100)
    if effort > _DEAREST_CHAIN:
        raise LimitError(msg("its chain would be too large for a search."))
    return effort
