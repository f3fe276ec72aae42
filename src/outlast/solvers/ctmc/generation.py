"""Generating the Markov chain of a module, with interchangeable components lumped."""

from collections import defaultdict
from collections.abc import Hashable
from typing import Any

import numpy as np

from outlast._base.arrays import Bools
from outlast.laws.deterministic import Constant
from outlast.logic.evaluation import Truth
from outlast.logic.graph import TABLE
from outlast.markov.composition import Composed, Composition, OutOfStatesError, Servers
from outlast.model.arrangements import standby_blocks
from outlast.model.block import Block, changed, walk
from outlast.model.chain import Markov
from outlast.model.component import Component
from outlast.model.repair import RepairPolicy, rank_of
from outlast.model.structure import Structure
from outlast.model.upkeep import is_repairable
from outlast.solvers.ctmc.automata import (
    AssemblyAutomaton,
    ComponentAutomaton,
    MarkovAutomaton,
    UnitAutomaton,
    tabulated,
    too_intricate,
)
from outlast.solvers.ctmc.priority_and import Memory, SequenceAutomaton
from outlast.solvers.ctmc.standby import StandbyAutomaton
from outlast.solvers.cutting import modularised
from outlast.solvers.modules import signature

_MOST_AUTOMATA, _MOST_LUMPED_CONSTANTS, _DEEPEST = 3000, 1000, 40


class _Automata:
    """Makes the automaton of each block, and numbers the kinds of repair job as it goes."""

    def __init__(self, policy: RepairPolicy) -> None:
        self._policy = policy
        self._ranks: list[float] = []

    def kind(self, block: Block) -> Hashable:
        """Equal for components that behave alike."""
        if not isinstance(block, Component):
            return block
        return signature(changed(block, priority=None), self._policy), rank_of(self._policy, block)

    def of(self, block: Block, count: int = 1, depth: int = 0) -> UnitAutomaton:
        if isinstance(block, Component):
            if block.repair_law is None:
                return ComponentAutomaton(block, count, None)
            self._ranks.append(rank_of(self._policy, block))
            return ComponentAutomaton(block, count, len(self._ranks) - 1)
        if isinstance(block, Markov):
            return MarkovAutomaton(block)
        if depth > _DEEPEST:
            raise too_intricate()
        for standby in standby_blocks([block]):
            kinds = {self.kind(member): member for member in standby.of}
            made = {kind: self.of(member, 1, depth + 1) for kind, member in kinds.items()}
            return StandbyAutomaton(standby, [made[self.kind(member)] for member in standby.of])
        memory = Memory()
        inner = Structure([block], _has_own_automaton, rule=memory.rule)
        if memory.bits:
            roots = [inner.literal[block], *(bit.following for bit in memory.bits)]
            lumps = [[inner.units[i] for i in lump] for lump in _lumps(inner, roots, self)]
            automata = {self.of(lump[0], len(lump), depth + 1): lump for lump in lumps}
            permanent = inner.coherent and not is_repairable(walk([block]))
            return SequenceAutomaton(block, inner, memory, automata, permanent)
        units = [self.of(unit, 1, depth + 1) for unit in inner.units]
        return AssemblyAutomaton(units, Truth(inner.graph, inner.literal[block]))

    def servers(self) -> Servers:
        order = {rank: i for i, rank in enumerate(sorted(set(self._ranks)))}
        crews = self._policy.crews if isinstance(self._policy.crews, int) else None
        return Servers(crews, [order[rank] for rank in self._ranks], self._policy.order == "shared")


def _has_own_automaton(block: Block) -> bool:
    return not block.parts or bool(standby_blocks([block]))


def _lumps(structure: Structure, roots: list[int], automata: _Automata) -> list[list[int]]:
    """The numbers of the units, in groups that behave alike and stand alike under the same symmetric gates."""
    graph = structure.graph
    uses: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
    for place, root in enumerate(roots):
        uses[root >> 1].append((0, 0, place))
    for node in graph.reachable(roots):
        for place, literal in enumerate(graph.operands[node]):
            uses[literal >> 1].append((node, literal & 1, place if graph.kind[node] == TABLE else 0))
    groups = defaultdict(list)
    for i, unit in enumerate(structure.units):
        batch = i // _MOST_LUMPED_CONSTANTS if isinstance(getattr(unit, "law", None), Constant) else 0
        groups[automata.kind(unit), batch, *uses[structure.literal[unit] >> 1]].append(i)
    return list(groups.values())


def generate(block: Block, policy: RepairPolicy, max_states: int, *, first_failure: bool = False) -> Composed:
    """The stopped states are those in which the block is down. For its `first_failure`, nothing leads out of them."""
    block = modularised(block)
    structure, automata = Structure([block]), _Automata(policy)
    root = structure.literal[block]
    lumps = _lumps(structure, [root], automata)
    if len(lumps) > _MOST_AUTOMATA:
        raise OutOfStatesError(max_states)
    alone = first_failure and structure.units == [block]
    tables = [
        tabulated(automata.of(structure.units[lump[0]], len(lump)), max_states, until_down=alone) for lump in lumps
    ]
    downs, failed = [np.array(down) for _, down in tables], Truth(structure.graph, root)

    def stops(local: Any) -> Bools:
        variables = np.empty((len(structure.units), local.shape[1]), bool)
        for lump, down, own in zip(lumps, downs, local, strict=True):
            variables[lump] = down[own] > np.arange(len(lump))[:, None]
        return failed(variables)

    composition = Composition([automaton for automaton, _ in tables], automata.servers(), stops)
    return composition.explore(max_states, pause=policy.while_down == "stop", absorb=first_failure)
