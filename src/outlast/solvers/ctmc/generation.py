"""Generating the Markov chain of a module, with interchangeable components lumped."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from outlast._base.arrays import Bools
from outlast.laws.deterministic import Constant
from outlast.logic.evaluation import Truth
from outlast.logic.graph import TABLE
from outlast.markov.composition import MOST_MARKS, Composed, Composition, OutOfStatesError
from outlast.model.arrangements import Entangled
from outlast.model.block import Block, changed, walk
from outlast.model.chain import Markov
from outlast.model.component import Component
from outlast.model.repair import RepairPolicy
from outlast.model.structure import Structure
from outlast.solvers.ctmc.automata import (
    AT_FIRST_TEST,
    ComponentAutomaton,
    MarkovAutomaton,
    UnitAutomaton,
    tabulated,
    too_intricate,
)
from outlast.solvers.ctmc.crews import Crews
from outlast.solvers.ctmc.dynamic import Detail, DynamicAutomaton
from outlast.solvers.ctmc.occasions import Occasions
from outlast.solvers.cutting import modularised

_MOST_AUTOMATA, _MOST_LUMPED_CONSTANTS = 3000, 1000
_NO_TESTS = Occasions(())


def _automaton(unit: Block, count: int, crews: Crews, occasions: Occasions, detail: Detail) -> UnitAutomaton:
    if isinstance(unit, Markov):
        return MarkovAutomaton(unit)
    if not isinstance(unit, Component):
        tests = occasions if _is_tested(unit, occasions) else _NO_TESTS
        return DynamicAutomaton(unit, crews, tests, detail)
    if unit.evident_when_working:  # it never waits
        unit = changed(unit, coverage=1.0)
    return ComponentAutomaton(unit, count, crews.new_job(unit))


def _is_tested(block: Block, occasions: Occasions) -> bool:
    return bool(occasions.tests) and not occasions.tests.keys().isdisjoint(walk([block]))


def _with_tests_in_one_unit(block: Block, occasions: Occasions) -> Block:
    """A test may find several failures at a stroke, and a move is that of one automaton."""
    if AT_FIRST_TEST + len(occasions.kinds) > MOST_MARKS:
        raise too_intricate()
    tested = [unit for unit in Structure([block]).units if _is_tested(unit, occasions)]
    return block if len(tested) == 1 and tested[0].parts else Entangled((block,))


def _lumps(structure: Structure, root: int, crews: Crews) -> list[list[int]]:
    """The numbers of the units, in groups that behave alike and stand alike under the same symmetric gates."""
    graph = structure.graph
    uses: dict[int, list[tuple[int, int, int]]] = defaultdict(list, {root >> 1: [(0, 0, 0)]})
    for node in graph.reachable([root]):
        for place, literal in enumerate(graph.operands[node]):
            uses[literal >> 1].append((node, literal & 1, place if graph.kind[node] == TABLE else 0))
    groups = defaultdict(list)
    for i, unit in enumerate(structure.units):
        kind = crews.kind(unit) if isinstance(unit, Component) else unit
        batch = i // _MOST_LUMPED_CONSTANTS if isinstance(getattr(unit, "law", None), Constant) else 0
        groups[kind, batch, *uses[structure.literal[unit] >> 1]].append(i)
    return list(groups.values())


class Source(NamedTuple):
    """An automaton of a chain, with its states in order, and the interchangeable units that it stands for."""

    automaton: UnitAutomaton
    states: Sequence[Any]
    units: Sequence[Block]


class Generated(NamedTuple):
    """A chain, and what it was made from. `block` equals the one that was given, and has the same components."""

    composed: Composed
    block: Block
    sources: Sequence[Source]
    composition: Composition

    @property
    def blurs_parts(self) -> bool:
        """Whether it lumps parts that do unlike shares of the work."""
        return any(isinstance(own.automaton, DynamicAutomaton) and own.automaton.blurs_parts for own in self.sources)


def generate(
    block: Block,
    policy: RepairPolicy,
    max_states: int,
    *,
    first_failure: bool = False,
    occasions: Occasions = _NO_TESTS,
) -> Composed:
    """The stopped states are those in which the block is down. For its `first_failure`, nothing leads out of them."""
    return generated(block, policy, max_states, first_failure=first_failure, occasions=occasions).composed


def generated(
    block: Block,
    policy: RepairPolicy,
    max_states: int,
    *,
    first_failure: bool = False,
    occasions: Occasions = _NO_TESTS,
    by_part: bool = False,
) -> Generated:
    detail = Detail.NONE if first_failure else Detail.PARTS if by_part else Detail.LUMPS
    crews, block = Crews(policy, walk([block])), modularised(block)
    if occasions.tests:
        block = _with_tests_in_one_unit(block, occasions)
    structure = Structure([block])
    root = structure.literal[block]
    lumps = _lumps(structure, root, crews)
    if len(lumps) > _MOST_AUTOMATA:
        raise OutOfStatesError(max_states)
    alone = first_failure and structure.units == [block]
    sources, tables = [], []
    for units in ([structure.units[number] for number in lump] for lump in lumps):
        automaton = _automaton(units[0], len(units), crews, occasions, detail)
        table, states = tabulated(automaton, max_states, until_down=alone)
        sources.append(Source(automaton, states, units))
        tables.append(table)
    downs = [np.array([automaton.down(state) for state in states]) for automaton, states, _ in sources]
    failed = Truth(structure.graph, root)

    def stops(local: Any) -> Bools:
        variables = np.empty((len(structure.units), local.shape[1]), bool)
        for lump, down, own in zip(lumps, downs, local, strict=True):
            variables[lump] = down[own] > np.arange(len(lump))[:, None]
        return failed(variables)

    composition = Composition(tables, crews.servers(), stops)
    composed = composition.explore(max_states, pause=policy.while_down == "stop", absorb=first_failure)
    return Generated(composed, block, sources, composition)
