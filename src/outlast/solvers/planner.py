"""The planner gives each module to the first solver that supports it and has the budget, and remembers the answers."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from enum import IntEnum
from functools import partial
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeAlias, TypeVar

from outlast._base.errors import InputError, LimitError
from outlast._base.memory import collector_paused
from outlast._base.messages import msg, some
from outlast._base.results import SIMULATED
from outlast.laws import Law
from outlast.laws.sampled import RUNS, widest_error
from outlast.laws.traits import method_of
from outlast.model.arrangements import standby_blocks
from outlast.model.block import Block, place_of, walk
from outlast.model.component import Component
from outlast.model.labels import kind_label
from outlast.model.repair import RepairPolicy
from outlast.solvers.estimate import Estimate
from outlast.solvers.features import Feature, in_words
from outlast.solvers.modules import NO_REPAIR, Module, signature, without_upkeep
from outlast.solvers.plan import Plan, Reason
from outlast.solvers.protocol import SIMULATION, Question, Settings, Solver
from outlast.solvers.system_law import SystemLaw, estimate_of

if TYPE_CHECKING:
    from outlast.solvers.monte_carlo import MonteCarloSolver

A = TypeVar("A")
Modules: TypeAlias = Mapping[Module, Sequence[Block]]
"""Each different module, with all the blocks that are like it."""
_MOST_SAMPLES_KEPT = 24
"""Simulated lives take megabytes each, and a search may try hundreds."""
_DEEPEST_RECURSION = 25
"""Dynamic blocks nested deeper than this are solved from the inside out, within Python's limit on recursion."""


class Solved(NamedTuple, Generic[A]):
    modules: Sequence[Module]
    solver: type[Solver]
    answer: A


class _Weight(IntEnum):
    """How much an obstacle says about why a module went where it did."""

    SHORT_CUT = 0
    GENERAL = 1
    BUDGET = 2


class Attempt(Generic[A]):
    """One question put to some modules: what is `solved`, and what is `left` for the simulator."""

    def __init__(self, modules: Modules, question: Question) -> None:
        from outlast.solvers.selection import before_simulation  # a static model never loads the solvers

        self.modules, self.question, self.solvers = modules, question, before_simulation(question)
        self.planned: dict[type[Solver], list[Module]] = defaultdict(list)
        self.solved: list[Solved[A]] = []
        self.left: list[Module] = []
        self._obstacles: dict[Module, tuple[_Weight, Reason]] = {}
        self._assign(list(modules), self.solvers)

    @collector_paused()
    def _assign(self, modules: list[Module], solvers: Sequence[type[Solver]]) -> None:
        for solver in solvers:
            if not modules:
                return
            accepted = {module: None for module in modules if self._is_supported(module, solver)}
            if solver.over_budget and sum(solver.cost(module, self.question) for module in accepted) > 1 + 1e-9:
                self._note(accepted, _Weight.BUDGET, partial(_said, solver.over_budget))
            elif accepted:
                self.planned[solver] += accepted
                modules = [module for module in modules if module not in accepted]
        self.left += modules

    def _is_supported(self, module: Module, solver: type[Solver]) -> bool:
        if not solver.fits(module):
            return False
        features = module.outer_features if solver.takes_lives_of_members else module.features
        for feature, origin in features.items():
            if feature not in solver.supports:
                weight = _Weight.GENERAL if solver.is_general else _Weight.SHORT_CUT
                self._note([module], weight, partial(in_words, feature, origin))
                return False
        return True

    def _note(self, modules: Iterable[Module], weight: _Weight, reason: Reason) -> None:
        for module in modules:
            if module not in self._obstacles or weight >= self._obstacles[module][0]:
                self._obstacles[module] = weight, reason

    def pass_on(self, modules: Sequence[Module], solver: type[Solver], error: LimitError) -> None:
        """The solver has run out of its budget."""
        self._note(modules, _Weight.BUDGET, partial(_said, error.message))
        self._assign(list(modules), self.solvers[self.solvers.index(solver) + 1 :])

    def reason(self, module: Module, solver: type[Solver]) -> Reason:
        """Why it goes to this solver. That a short cut did not apply is no news where a general solver does."""
        weight, reason = self._obstacles.get(module, (None, None))
        if reason is None or (weight is _Weight.SHORT_CUT and solver.is_general):
            return partial(_said, solver.applies)
        return reason

    def why_simulated(self) -> str:
        return self.reason(self.left[0], simulator())()


def _said(text: str) -> str:
    return text


class Planner:
    """One for each analysis or search: a module that it has met, under any name, is not solved again."""

    def __init__(self, settings: Settings | None = None, plan: Plan | None = None) -> None:
        self.settings, self.plan = settings or Settings(), plan or Plan()
        self._modules: dict[RepairPolicy, dict[Hashable, Module]] = defaultdict(dict)
        self._solvers: dict[tuple[type[Solver], tuple[Module, ...]], Solver] = {}
        self._lives: dict[Module, tuple[Law, str, Reason]] = {}
        self._lives_of_blocks: dict[Block, Module] = {}

    @collector_paused()
    def modules(self, blocks: Iterable[Block], policy: RepairPolicy) -> Modules:
        """The blocks must share no state."""
        known, found = self._modules[policy], defaultdict(list)
        for block in blocks:
            key = signature(block, policy)
            module = known.get(key) or known.setdefault(key, Module(block, policy))
            found[module].append(block)
        return found

    @property
    def solvers(self) -> Iterable[Solver]:
        """All that it has set to work, in that order, for a search that counts its effort."""
        return self._solvers.values()

    # Solving

    def planned(self, modules: Modules, question: Question) -> Mapping[type[Solver], Sequence[Module]]:
        """Which solver would be tried first on which modules. The rest would be simulated."""
        return Attempt[None](modules, question).planned

    def solve(self, modules: Modules, question: Question, ask: Callable[[Solver], A]) -> list[Solved[A]]:
        """Answers for all the modules. `LimitError` says that too many of them are left to simulate one by one."""
        attempt = Attempt[A](modules, question)
        self._check_budget_of_simulation(attempt)
        self.carry_out(attempt, ask)
        self._check_budget_of_simulation(attempt)
        self.record(attempt)
        for module in attempt.left:
            reason = attempt.reason(module, simulator())
            sampler = self.simulation(module, modules[module], question, reason, among=len(attempt.left))
            attempt.solved.append(Solved([module], simulator(), ask(sampler)))
        return attempt.solved

    def carry_out(self, attempt: Attempt[A], ask: Callable[[Solver], A]) -> None:
        """Run every solver but the simulator on the modules that are planned for it, or are passed on to it."""
        for solver in attempt.solvers:
            modules = attempt.planned.pop(solver, [])
            for batch in [modules] if solver.takes_many and modules else [[module] for module in modules]:
                try:
                    attempt.solved.append(Solved(batch, solver, ask(self._solver(solver, batch))))
                except LimitError as error:
                    attempt.pass_on(batch, solver, error)

    @collector_paused()
    def record(self, attempt: Attempt[A]) -> None:
        """Put what it has solved into the plan."""
        for modules, solver, _ in attempt.solved:
            reasons: dict[Block, Reason] = {}
            for module in modules:
                reason = attempt.reason(module, solver)
                for block in attempt.modules[module]:
                    reasons[block] = reason
            self.plan.add(attempt.question, solver.name, reasons)

    def simulation(
        self, module: Module, blocks: Sequence[Block], question: Question, reason: Reason, among: int = 1
    ) -> "MonteCarloSolver":
        """The simulator for a module, which shares the work allowed for one question `among` several."""
        for feature in module.features.keys() - simulator().supports:
            raise NotImplementedError(f"the simulator does not support {feature.name}")
        self.plan.add(question, simulator().name, dict.fromkeys(blocks, reason))
        sampler = self.simulator_of(module)
        sampler.share_work(among)
        self.plan.add_remarks(question, simulator().name, dict.fromkeys(blocks, partial(sampler.remark, question)))
        return sampler

    def solver_of(self, solved: Solved[A]) -> Solver:
        """The one that gave an answer, for further questions that do not go into the plan."""
        return self._solver(solved.solver, solved.modules)

    def simulator_of(self, module: Module) -> "MonteCarloSolver":
        sampler = self._solver(simulator(), [module])
        assert isinstance(sampler, simulator())
        return sampler

    def refining(self, module: Module, question: Question) -> Solver:
        """The simulator of a module, which is to give the question more work when it is next asked."""
        sampler = self.simulator_of(module)
        sampler.refine(question)
        return sampler

    def simulation_of(self, block: Block, policy: RepairPolicy, question: Question, why: str) -> "MonteCarloSolver":
        """The simulator for a block whose modules could not be solved apart."""
        ((module, blocks),) = self.modules([block], policy).items()
        return self.simulation(module, blocks, question, partial(_said, why))

    def _check_budget_of_simulation(self, attempt: Attempt[A]) -> None:
        if sum(simulator().cost(module, attempt.question) for module in attempt.left) > 1 + 1e-9:
            raise LimitError(attempt.why_simulated())

    def _solver(self, solver: type[Solver], modules: Sequence[Module]) -> Solver:
        key = solver, tuple(modules)
        if key not in self._solvers:
            self._solvers[key] = solver(modules, self.settings, self.life)
        return self._solvers[key]

    # Lives without repair

    def system_law(self, system: Block, blocks: Sequence[Block] = ()) -> SystemLaw:
        """The decision diagram over the lives of the system's modules. `blocks` are further roots of it."""
        return SystemLaw(system, self.life, blocks, self.settings.max_nodes)

    def record_joining(self, law: SystemLaw) -> None:
        """Put a whole system's diagram into the plan, with the single components that it takes as they are."""
        if law.system.parts and not law.system.is_dynamic:
            why = msg("it joins modules that share no state.")
            self.plan.add(Question.LIFE, SystemLaw.solver, {law.system: partial(_said, why)})
        components = (unit for unit in law.structure.units if isinstance(unit, Component))
        given = partial(_said, msg("it is a single component."))
        self.plan.add(Question.LIFE, msg("life law"), dict.fromkeys(components, given))

    def life(self, block: Block) -> Law:
        """The life of any block without repair, in closed form where it is a series of exponentials."""
        if isinstance(block, Component):
            return block.law
        if not block.is_dynamic:
            system = self.system_law(block)
            return system.closed_form or system
        if block not in self._lives_of_blocks:
            for inner in _deeply_nested(block):
                self.life(inner)
            (self._lives_of_blocks[block],) = self.modules([without_upkeep(block)], NO_REPAIR)
        module = self._lives_of_blocks[block]
        if module not in self._lives:
            _check_has_life(module, block)
            self._forget_old_samples()
            self._lives[module] = self._solved_life(module)
        law, solver, reason = self._lives[module]
        self.plan.add(Question.LIFE, solver, {block: reason})
        return law

    def _solved_life(self, module: Module) -> tuple[Law, str, Reason]:
        if not module.block.is_dynamic:
            why = msg("waiting changes nothing in it, so it is a vote.")
            return self.life(module.block), SystemLaw.solver, partial(_said, why)
        attempt = Attempt[Law]({module: [module.block]}, Question.LIFE)
        self.carry_out(attempt, lambda solver: solver.life())
        for _, solver, law in attempt.solved:
            return law, solver.name, attempt.reason(module, solver)
        reason = attempt.reason(module, simulator())
        return self.simulation(module, [], Question.LIFE, reason).life(), simulator().name, reason

    def _forget_old_samples(self) -> None:
        sampled = [module for module, (law, _, _) in self._lives.items() if method_of(law) == SIMULATED]
        for module in sampled[:-_MOST_SAMPLES_KEPT]:
            del self._lives[module]

    def mission(self, block: Block, time: float) -> Estimate:
        """The chances of a block's life at one time, by a short cut where there is one."""
        (module,) = self.modules([without_upkeep(block)], NO_REPAIR)
        attempt = Attempt[Estimate]({module: [block]}, Question.MISSION)
        self.carry_out(attempt, lambda solver: solver.mission(time))
        self.record(attempt)
        return attempt.solved[0].answer if attempt.solved else self.life_until(block, time)

    def life_until(self, block: Block, time: float) -> Estimate:
        """The same from its whole law."""
        return estimate_of(self.life(block), time, self.settings.confidence)

    def sampling_caution(self) -> list[str]:
        """For a question whose figures have no bounds of their own: a warning, if any life was simulated."""
        names = [name for own in self.plan.taken_by(SIMULATION, {Question.LIFE}).values() for name in own]
        if not names:
            return []
        level = self.settings.confidence
        caution = msg(
            "The life of {names} has no numerical solution here, so it was simulated {runs} times. Its reliability is"
            " good to {error:.2g}, at {level}%.",
            names=some(list(dict.fromkeys(names)), 3),
            runs=RUNS,
            error=widest_error(level),
            level=100 * level,
        )
        return [caution]


def simulator() -> "type[MonteCarloSolver]":
    from outlast.solvers.monte_carlo import MonteCarloSolver

    return MonteCarloSolver


def _deeply_nested(root: Block) -> list[Block]:
    """The dynamic blocks inside one that head a multiple of the deepest recursion, the innermost first."""
    height: dict[Block, int] = {}
    for block in walk([root]):
        height[block] = block.is_dynamic + max((height[part] for part in block.parts), default=0)
    return [b for b, levels in height.items() if b.is_dynamic and b is not root and not levels % _DEEPEST_RECURSION]


def _check_has_life(module: Module, block: Block) -> None:
    if Feature.NO_LIFE not in module.features and Feature.NEGATION not in module.features:
        return
    if standby_blocks([block]):
        raise InputError(msg("a standby member has no life law, as it can recover. Take it out."), place_of(block))
    raise InputError(
        msg(
            'the order of failures matters in "{name}", yet something in it can recover without repair, as under not or'
            " xor. Take that out, or use outlast simulate.",
            name=kind_label(block),
        ),
        place_of(block),
    )
