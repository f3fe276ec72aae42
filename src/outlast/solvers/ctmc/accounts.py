"""The workload and the outages of a module, from the long-run probabilities of its chain."""

from collections import defaultdict
from functools import cached_property
from typing import Any

import numpy as np

from outlast._base.arrays import Floats, Ints
from outlast._base.errors import LimitError
from outlast._base.messages import msg
from outlast.markov.composition import MOST_ITEMISED
from outlast.model.block import Block, walk
from outlast.model.chain import Markov
from outlast.model.component import Component
from outlast.solvers.accounts import CODE, DownStates, Outages, parts_of, workload_of
from outlast.solvers.ctmc.automata import AT_FIRST_TEST, ComponentAutomaton
from outlast.solvers.ctmc.dynamic import DynamicAutomaton
from outlast.solvers.ctmc.generation import Generated, Source
from outlast.solvers.modules import Module

_MOST_DOWN_STATES = 20_000
"""The likeliest are kept."""
_EFFORT_OF_A_SNAPSHOT = 40
"""A state of a dynamic block takes as long to find as so many of a composed chain."""
_EFFORT_TO_BEGIN = 500


class ChainAccounts:
    """Interchangeable parts are of one kind. The chain cannot tell them apart, so they share alike."""

    def __init__(self, module: Module, generated: Generated, chances: Floats) -> None:
        if len(chances) > MOST_ITEMISED:
            raise LimitError(msg("its chain has more than {n} states.", n=MOST_ITEMISED))
        self._module, self._generated, self._chances = module, generated, chances
        self._parts, self._items = parts_of(module.block), generated.composition.itemised()
        self._kinds = defaultdict[tuple[int, int], list[Block]](list)
        """The parts behind each automaton and actor."""
        for mover, (automaton, _, units) in enumerate(generated.sources):
            for part in (part for unit in units for part in parts_of(unit)):
                actor = automaton.labels[part] + 1 if isinstance(automaton, DynamicAutomaton) else 0
                self._kinds[mover, actor].append(part)

    def workload(self) -> Floats:
        return workload_of(self._parts, self._flows(self._items.serving))

    def outages(self) -> Outages:
        chain, _, down, marks = self._generated.composed
        begun = self._flows(down[chain.target] & ~down[chain.source] & (marks < AT_FIRST_TEST))
        kind_of = {part: kind for kind, parts in enumerate(self._kinds.values()) for part in parts}
        snapshots = sum(len(own.states) for own in self._generated.sources if own.units[0].parts)
        effort = _EFFORT_TO_BEGIN + len(chain) + _EFFORT_OF_A_SNAPSHOT * snapshots
        return Outages(None, self._down_states(), begun, [kind_of[part] for part in self._parts], effort)

    @cached_property
    def _kind_of_transition(self) -> Ints:
        """The number of the kind of part that makes each, or one past the last."""
        movers, actors = self._items.movers, self._items.actors
        most_actors = max(int(actors.max(initial=0)), *(actor for _, actor in self._kinds))
        table = np.full((len(self._generated.sources), most_actors + 1), len(self._kinds))
        table[tuple(np.array(list(self._kinds)).T)] = np.arange(len(self._kinds))
        return np.asarray(table[movers, actors])

    def _flows(self, counted: Any) -> Floats:
        """How often each part makes one of some transitions."""
        chain = self._generated.composed.chain
        flow = self._chances[chain.source[counted]] * chain.rate[counted]
        by_kind = np.bincount(self._kind_of_transition[counted], flow, len(self._kinds))
        each = {
            part: own / len(parts) for parts, own in zip(self._kinds.values(), by_kind, strict=False) for part in parts
        }
        return np.array([each[part] for part in self._parts])

    def _down_states(self) -> DownStates | None:
        weights = self._chances * self._generated.composed.stopped
        states = np.argsort(-weights, kind="stable")[: min(np.count_nonzero(weights), _MOST_DOWN_STATES)]
        if not len(states):
            return None
        codes: dict[Block, Any] = {}
        for source, local in zip(self._generated.sources, self._items.local[:, states], strict=True):
            met, back = np.unique(local, return_inverse=True)
            described = [_codes(source, source.states[state]) for state in met.tolist()]
            for block in walk(source.units):
                if not block.parts or block.is_dynamic:
                    codes[block] = np.array([own.get(block, 0) for own in described], np.uint8)[back]
        if self._module.policy.crews is not None and self._module.policy.order != "shared":
            self._mark_waiting(codes, states)
        places = {part: place for place, part in enumerate(self._parts)}
        return DownStates(self._generated.block, places, weights[states], codes)

    def _mark_waiting(self, codes: dict[Block, Any], states: Ints) -> None:
        """The rate at which repairs of a kind end says how many crews are at them. Its other failed parts wait."""
        chain, serving = self._generated.composed.chain, self._items.serving
        for kind, parts in enumerate(self._kinds.values()):
            if isinstance(first := parts[0], Component) and first.repair_law:
                own = serving & (self._kind_of_transition == kind)
                rates = np.bincount(chain.source[own], chain.rate[own], len(chain))[states]
                crews = np.round(rates * first.repair_law.mean)
                for part in parts:
                    is_due = codes[part] == CODE["repair"]
                    codes[part][is_due & (crews < 1)] = CODE["waiting_for_crew"]
                    crews -= is_due


def _codes(source: Source, state: Any) -> dict[Block, int]:
    """Of the blocks that are down in a state of one automaton."""
    automaton, _, units = source
    if isinstance(automaton, ComponentAutomaton):
        found, hidden = state[:2]
        codes = [_once_found(units[0])] * found + [CODE["hidden"]] * hidden
        return dict(zip(units, codes, strict=False))
    if not isinstance(automaton, DynamicAutomaton):
        return {units[0]: _once_found(units[0])} if automaton.down(state) else {}
    down, known, is_switching, _ = automaton.summary(state)
    if is_switching and units[0] not in known:
        return dict.fromkeys(down, CODE["switch_over"])
    return {block: _once_found(block) if block in known else CODE["hidden"] for block in down}


def _once_found(block: Block) -> int:
    comes_back = block.recovers if isinstance(block, Markov) else getattr(block, "repair_law", None)
    return CODE["repair" if comes_back else "unrepaired"]
