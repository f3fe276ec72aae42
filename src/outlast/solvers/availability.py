"""Availability, failure frequency and readiness: the estimates of the modules, joined by the decision diagram."""

from collections.abc import Callable, Sequence
from functools import cached_property
from operator import itemgetter
from typing import NamedTuple, TypeAlias

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import LimitError
from outlast._base.results import weakest
from outlast.laws import Fixed
from outlast.laws.deterministic import Constant
from outlast.logic.diagram import Diagram
from outlast.logic.graph import Graph
from outlast.model.arrangements import Parallel
from outlast.model.block import Block, walk
from outlast.model.component import Component
from outlast.model.detection import tests_of
from outlast.model.repair import RepairPolicy, serves, short_of_crews
from outlast.model.structure import Structure, is_unit
from outlast.solvers.assembly import Assembly, joined
from outlast.solvers.cutting import isolated, members
from outlast.solvers.estimate import Estimate
from outlast.solvers.features import Feature, check_keys_are_listed
from outlast.solvers.planner import Modules, Planner, Solved
from outlast.solvers.precision import RARE_EXCESS, long_run_excess, point_excess
from outlast.solvers.proof_tests import calendar_phases
from outlast.solvers.protocol import SIMULATION, Question, Solver
from outlast.solvers.system_law import SystemLaw

_Ask: TypeAlias = Callable[[Solver, Floats], Estimate]
"""Puts a question to a solver, at some phases of the test calendar."""
_NO_PHASES = np.zeros(1)
_MOST_REFINED = 8
"""Modules, for one figure. Each takes up to a second or two."""


class _Cut(NamedTuple):
    """An equal system, and the block in it whose components depend on each other through the repair policy."""

    system: Block
    tied: Block | None


class Availability:
    """`unrepaired` is the same system's life law, if it is at hand: its diagram may serve here too."""

    assembly: Assembly
    """Of the long run, once that has been asked for."""

    def __init__(self, system: Block, policy: RepairPolicy, planner: Planner, unrepaired: SystemLaw | None) -> None:
        self._system, self._policy, self._planner, self._unrepaired = system, policy, planner, unrepaired
        self._is_rare = False

    def long_run(self) -> Estimate:
        return self._by_modules(Question.LONG_RUN, lambda solver, phases: solver.long_run(phases), 1)

    def frequency(self, long_run: Estimate) -> Estimate:
        """Under a negation a repair may bring the system down, which the slope of the diagram misses."""
        if self._structure.coherent:
            return long_run
        return self._as_one_module(Question.LONG_RUN, lambda solver, phases: solver.long_run(phases))

    def point(self, times: Floats) -> Estimate:
        return self._by_modules(Question.POINT, lambda solver, _: solver.point(times), len(times))

    def readiness(self, times: Floats) -> Estimate:
        def ask(solver: Solver, phases: Floats) -> Estimate:
            return solver.readiness(times, phases)

        if not self._structure.coherent:
            return self._as_one_module(Question.READINESS, ask)
        return self._by_modules(Question.READINESS, ask, len(times))

    def _as_one_module(self, question: Question, ask: _Ask) -> Estimate:
        modules = self._planner.modules([self._system], self._policy)
        solved = self._planner.solve(modules, question, lambda solver: ask(solver, _NO_PHASES))
        return self._refined(solved, question, lambda solver: ask(solver, _NO_PHASES), itemgetter(0))[0]

    def _by_modules(self, question: Question, ask: _Ask, times: int) -> Estimate:
        """Failing that, by simulating the whole."""
        try:
            diagram = self._diagram()
            tested = [] if question is Question.POINT else self._following_calendar(self._modules, question)
            phases, weights = calendar_phases(tested, self._policy)
            solved = self._planner.solve(self._modules, question, lambda solver: ask(solver, phases))
        except LimitError as error:
            return self._by_simulating_whole(question, ask, error.message)
        in_order = [module for own in solved for module in own.modules]
        row_of = {block: row for row, module in enumerate(in_order) for block in self._modules[module]}
        rows = np.array([row_of[unit] for unit in self._structure.units])

        def join(estimates: Sequence[Estimate]) -> Estimate:
            interval = None
            if any(estimate.interval for estimate in estimates):
                better, worse = ([own.interval[end] if own.interval else own for own in estimates] for end in (0, 1))
                interval = joined(diagram, better, rows, times, weights), joined(diagram, worse, rows, times, weights)
            return joined(diagram, estimates, rows, times, weights)._replace(
                method=weakest(*(estimate.method for estimate in estimates)),
                tolerance=sum(estimate.tolerance for estimate in estimates),
                interval=interval,
            )

        found, solved = self._refined(solved, question, lambda solver: ask(solver, phases), join)
        if question is Question.LONG_RUN:
            units, is_coherent = self._structure.units, self._structure.coherent
            self.assembly = Assembly(
                self._cut.system, units, is_coherent, diagram, solved, rows, phases, weights, self._planner
            )
        return found

    def _by_simulating_whole(self, question: Question, ask: _Ask, why: str) -> Estimate:
        system = self._system
        whole = self._planner.simulation_of(system, self._policy, question, why)
        solved = [Solved(whole.modules, type(whole), ask(whole, _NO_PHASES))]
        found, solved = self._refined(solved, question, lambda solver: ask(solver, _NO_PHASES), itemgetter(0))
        if question is Question.LONG_RUN:
            graph = Graph()
            diagram, rows = Diagram(graph, [graph.variable()]), np.zeros(1, np.int64)
            self.assembly = Assembly(
                system, [system], True, diagram, solved, rows, _NO_PHASES, np.ones(1), self._planner
            )
        return found

    def _refined(
        self,
        solved: Sequence[Solved[Estimate]],
        question: Question,
        ask: Callable[[Solver], Estimate],
        join: Callable[[Sequence[Estimate]], Estimate],
    ) -> tuple[Estimate, list[Solved[Estimate]]]:
        """The joined estimate, and the modules'. While it is too noisy, the one most to blame gets more work."""
        estimates = [own.answer for own in solved]
        unrefined = [place for place, own in enumerate(solved) if own.solver.name == SIMULATION]
        if self._planner.settings.pairing:
            unrefined.clear()

        def blame(place: int) -> float:
            """How much of the system's upper bounds goes if the module has no error."""
            lower = join([own._replace(interval=None) if k == place else own for k, own in enumerate(estimates)])
            ends = [(own.interval[1] if own.interval else own).table[::2] for own in (lower, whole)]
            return float(np.max(1 - ends[0] / np.maximum(ends[1], 1e-300)))

        whole = join(estimates)
        for _ in range(min(len(unrefined), _MOST_REFINED)):
            if self._excess(whole, question) <= 1:
                break
            place = max(unrefined, key=blame) if len(unrefined) > 1 else unrefined[0]
            unrefined.remove(place)
            estimates[place] = ask(self._planner.refining(solved[place].modules[0], question))
            whole = join(estimates)
        return whole, [own._replace(answer=answer) for own, answer in zip(solved, estimates, strict=True)]

    def _excess(self, estimate: Estimate, question: Question) -> float:
        confidence = self._planner.settings.confidence
        if question is not Question.LONG_RUN:
            return point_excess(estimate, confidence, is_rare=self._is_rare)
        excess = long_run_excess(estimate, confidence)
        self._is_rare |= excess > RARE_EXCESS
        return excess

    def _following_calendar(self, modules: Modules, question: Question) -> list[Component]:
        """The tested components whose solver can tell their phase."""
        tested = {module: blocks for module, blocks in modules.items() if Feature.PROOF_TEST in module.features}
        planned = self._planner.planned(tested, question)
        return [module.component for solver, own in planned.items() if solver.follows_calendar for module in own]

    @cached_property
    def _cut(self) -> _Cut:
        system, policy, blocks = self._system, self._policy, walk([self._system])
        check_keys_are_listed(blocks)
        # With everything in parallel, nothing is left to rest once the system is down.
        if policy.while_down == "stop" and not all(isinstance(m, Component) for m in members(system, Parallel)):
            ageing = {b for b in blocks if not b.parts and not isinstance(getattr(b, "law", None), Constant)}
            return _Cut(*isolated(system, ageing, only_series=True)) if ageing else _Cut(system, None)
        components = [block for block in blocks if isinstance(block, Component)]
        tied: set[Block] = {part for pool in policy.spares for part in components if serves(pool, part)}
        repaired = [component for component in components if component.repair_law]
        tied.update(*short_of_crews(policy, repaired).values())
        tied.update(self._tied_by_calendar(components, tied))
        return _Cut(*isolated(system, tied)) if tied else _Cut(system, None)

    def _tied_by_calendar(self, components: Sequence[Component], tied: set[Block]) -> list[Component]:
        """Parts that keep to one calendar are down together. They may be solved apart only if each tells its phase."""
        timed = [
            component
            for component in components
            if tests_of(component)
            or component.replace_every
            or (isinstance(component.life, Fixed) and isinstance(component.repair_law, Fixed))
        ]
        if len(timed) < 2:
            return []
        within = set(walk(block for block in walk([self._system]) if block.is_dynamic))
        if not (tied | within).isdisjoint(timed):
            return timed
        modules = self._planner.modules(timed, self._policy)
        return [] if len(self._following_calendar(modules, Question.LONG_RUN)) == len(modules) else timed

    @cached_property
    def _shares_diagram(self) -> bool:
        law = self._unrepaired
        return law is not None and self._cut.tied is None and self._cut.system is law.system

    @cached_property
    def _structure(self) -> Structure:
        if self._unrepaired and self._shares_diagram:
            return self._unrepaired.structure
        return Structure([self._cut.system], lambda block: block is self._cut.tied or is_unit(block))

    @cached_property
    def _modules(self) -> Modules:
        return self._planner.modules(self._structure.units, self._policy)

    def _diagram(self) -> Diagram:
        if self._unrepaired and self._shares_diagram:
            return self._unrepaired.diagram
        if isinstance(self._own_diagram, LimitError):
            raise self._own_diagram
        return self._own_diagram

    @cached_property
    def _own_diagram(self) -> Diagram | LimitError:
        """A diagram that is over its budget is not tried twice."""
        structure = self._structure
        try:
            return Diagram(structure.graph, [structure.literal[self._cut.system]], self._planner.settings.max_nodes)
        except LimitError as error:
            return error.with_traceback(None)
