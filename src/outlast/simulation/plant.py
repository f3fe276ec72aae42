"""Turning a block and its repair policy into the kernel's arrays."""

import math
from typing import Any

import numpy as np

from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.laws import Exponential, Law, Weibull
from outlast.laws.traits import is_life
from outlast.logic.graph import Graph
from outlast.model.arrangements import Gate, standby_blocks
from outlast.model.block import Block, place_of, walk
from outlast.model.chain import Markov
from outlast.model.component import Component
from outlast.model.detection import coverage_of, tests_of
from outlast.model.repair import RepairPolicy, rank_of, serves
from outlast.model.structure import Structure
from outlast.model.upkeep import without_idle_standby
from outlast.simulation import records as r
from outlast.simulation.capacities import FlowTree
from outlast.simulation.event_list import event_list
from outlast.simulation.variates import sampling_rule
from outlast.simulation.wiring import Watcher, Wiring


class Layout:
    """`plant` holds the arrays, and `units[i]` is the component or markov block behind its i-th part."""

    def __init__(self, system: Block, policy: RepairPolicy) -> None:
        self._policy = policy
        self._system = without_idle_standby(system, walk([system]))
        self._blocks = walk([self._system])
        self.units = [block for block in self._blocks if not block.parts]
        self._standbys = standby_blocks(self._blocks)
        taking_turns = set[Block](self._standbys)
        members = [member for standby in self._standbys for member in standby.of]
        self._members = {member: number for number, member in enumerate(members)}
        self._innermost_member = {
            block: number
            for member, number in self._members.items()
            for block in walk([member], lambda block: block not in taking_turns)
        }
        self._priority_gates: list[Block] = []
        self._structure = Structure(
            [self._system, *self._members], lambda block: not block.parts or block in taking_turns, rule=self._gate
        )
        self._laws: dict[tuple[Law, bool], int] = {}
        self._states: list[dict[str, Any]] = []
        self._transitions: list[dict[str, Any]] = []
        self._timers: list[dict[str, Any]] = []
        self._watchers: list[Watcher] = []
        self.plant = self._built()

    def _gate(self, graph: Graph, gate: Block, inputs: list[int]) -> int:
        """A dynamic gate is a variable, which the kernel sets."""
        if not (isinstance(gate, Gate) and gate.kind == "priority_and"):
            raise NotImplementedError(f"the simulator has no rule for {gate!r}")
        self._priority_gates.append(gate)
        return graph.variable()

    def _built(self) -> r.Plant:
        parts = r.table(r.PART, [self._part(unit, i) for i, unit in enumerate(self.units)])
        laws, knots = self._law_tables()
        pools, orders = self._pool_tables()
        standbys, members = self._standby_tables()
        priority_gates, gate_inputs = self._priority_tables()
        flows = self._flow_table(members)
        wiring = Wiring(self._structure.graph, self._structure.literal[self._system], self._watchers)
        return r.Plant(
            run=r.table(r.RUN, [self._run()]),
            parts=parts,
            laws=laws,
            knots=knots,
            states=r.table(r.STATE, self._states),
            transitions=r.table(r.TRANSITION, self._transitions),
            timers=r.table(r.TIMER, self._timers),
            lives=event_list(len(parts)),
            calendar=event_list(len(parts) + len(self._timers)),
            queue=np.zeros(len(parts), np.uint32),
            pools=pools,
            orders=orders,
            nodes=wiring.nodes,
            edges=wiring.edges,
            truths=wiring.truths,
            operands=wiring.operands,
            rows=wiring.rows,
            stack=np.zeros(len(wiring.edges) + 1, np.uint32),
            standbys=standbys,
            members=members,
            pending=np.zeros(len(members), np.uint32),
            priority_gates=priority_gates,
            gate_inputs=gate_inputs,
            unjudged=np.zeros(len(priority_gates), np.uint32),
            flows=flows,
        )

    def _run(self) -> dict[str, Any]:
        policy = self._policy
        return {
            "call_out": policy.call_out,
            "downtime_cost": policy.downtime_cost,
            "crew_cost": policy.crew_cost,
            "crews": policy.crews if isinstance(policy.crews, int) and policy.crews < len(self.units) else 0,
            "crews_shared": policy.order == "shared",
            "suspends_ageing": policy.while_down == "stop",
            "top": self._structure.literal[self._system],
        }

    def _node(self, unit: Block) -> int:
        return self._structure.literal[unit] >> 1

    def _watcher(self, kind: int, block: Block, number: int) -> int:
        """A new node that is true while the block has failed."""
        self._watchers.append(Watcher(kind, self._structure.literal[block], number))
        return len(self._structure.graph.kind) + len(self._watchers) - 1

    def _part(self, unit: Block, i: int) -> dict[str, Any]:
        row: dict[str, Any] = {
            "node": self._node(unit),
            "member": self._innermost_member.get(unit, -1),
            "repair": -1,
            "first_state": -1,
            "pool": -1,
            "reserve_clock": -1,
            "replace_age": math.nan,  # no life, not even an endless one, is as long as this
        }
        if isinstance(unit, Markov):
            return row | {"first_state": self._add_states(unit)}
        assert isinstance(unit, Component)
        return row | self._component(unit, i)

    def _component(self, component: Component, i: int) -> dict[str, Any]:
        _check(component)
        age_kept = 0.0 if component.restoration is None else 1 - component.restoration
        row = {
            "life": self._law(component.law, aged=age_kept > 0),
            "age_kept": age_kept,
            "coverage": coverage_of(component),
            "test_duration": component.test_duration or 0,
            "replace_time": component.replace_time or 0,
            "rank": rank_of(self._policy, component),
            "pool": next((k for k, pool in enumerate(self._policy.spares) if serves(pool, component)), -1),
            "start": component.start,
            "repair_cost": component.repair_cost or 0,
            "replace_cost": component.replace_cost or 0,
        }
        if component.repair_law:
            row["repair"] = self._law(component.repair_law, aged=False)
        if component.replace_at_age:
            row["replace_age"] = component.replace_at_age
        if component.test_interval:
            self._add_timer(r.TEST, i, tests_of(component)[0].first, component.test_interval)
        if component.replace_every:
            self._add_timer(r.REPLACEMENT, i, component.replace_every, component.replace_every)
        if component.reserve:
            row["reserve"] = component.reserve
            row["reserve_clock"] = self._add_timer(r.RESERVE, i, math.inf, math.inf)
        return row

    def _add_timer(self, kind: int, part: int, first: float, every: float) -> int:
        """Give its clock in the calendar."""
        self._timers.append({"kind": kind, "part": part, "first": first, "every": every})
        return len(self.units) + len(self._timers) - 1

    def _add_states(self, block: Markov) -> int:
        """Give the number of the state that it starts in."""
        chain, first_state = block.chain, len(self._states)
        by_source = np.argsort(chain.source, kind="stable")
        bounds = len(self._transitions) + np.searchsorted(chain.source[by_source], np.arange(len(chain) + 1))
        self._transitions += [{"rate": chain.rate[k], "target": first_state + chain.target[k]} for k in by_source]
        self._states += [
            {"leaving": chain.leaving[k], "up": block.is_up[k], "first": bounds[k], "last": bounds[k + 1]}
            for k in range(len(chain))
        ]
        return first_state + block.states[block.start]

    def _law(self, law: Law, aged: bool) -> int:
        return self._laws.setdefault((law, aged), len(self._laws))

    def _law_tables(self) -> tuple[Any, Any]:
        laws, all_knots, first = [], [np.zeros((0, 2))], 0
        for law, aged in self._laws:
            kind, a, b, knots = sampling_rule(law, aged)
            laws.append({"kind": kind, "a": a, "b": b, "first": first, "last": first + len(knots)})
            all_knots.append(knots)
            first += len(knots)
        return r.table(r.LAW, laws), np.vstack(all_knots).ravel().view(r.KNOT)

    def _pool_tables(self) -> tuple[Any, Any]:
        pools, first = [], 0
        for pool in self._policy.spares:
            pools.append({"lead_time": pool.lead_time, "stock": pool.stock, "first": first})
            first += pool.stock + 1
        return r.table(r.POOL, pools), np.zeros(first)

    def _standby_tables(self) -> tuple[Any, Any]:
        part_numbers = {unit: i for i, unit in enumerate(self.units)}
        standbys, members = [], list[dict[str, Any]]()
        for number, block in enumerate(self._standbys):
            standbys.append(
                {
                    "dormancy": block.dormancy,
                    "switch": block.switch,
                    "need": block.need,
                    "first": len(members),
                    "last": len(members) + len(block.of),
                    "node": self._node(block),
                    "member": self._innermost_member.get(block, -1),
                }
            )
            for member in block.of:
                inside = [part_numbers[part] for part in walk([member]) if not part.parts]
                members.append(
                    {
                        "node": self._watcher(r.MEMBER_WATCHER, member, len(members)),
                        "standby": number,
                        "part": inside[0] if isinstance(member, Component) else -1,
                        "flow": -1,
                        "first": inside[0],
                        "last": inside[-1] + 1,
                    }
                )
        return r.table(r.STANDBY, standbys), r.table(r.MEMBER, members)

    def _priority_tables(self) -> tuple[Any, Any]:
        gates, inputs = [], list[dict[str, Any]]()
        for number, gate in enumerate(self._priority_gates):
            gates.append({"node": self._node(gate), "first": len(inputs), "last": len(inputs) + len(gate.parts)})
            for part in gate.parts:
                inputs.append({"node": self._watcher(r.INPUT_WATCHER, part, len(inputs)), "gate": number})
        return r.table(r.PRIORITY_GATE, gates), r.table(r.GATE_INPUT, inputs)

    def _flow_table(self, members: Any) -> Any:
        """Each standby member that carries output is told its flow."""
        tree = FlowTree(self._blocks, self._members)
        for number, block in tree.blocks.items():
            tree.rows[number]["node"] = self._watcher(r.FLOW_WATCHER, block, number)
            if block in self._members:
                members["flow"][self._members[block]] = number
        return r.table(r.FLOW, tree.rows)


def _check(component: Component) -> None:
    if not is_life(component.law):
        raise InputError(
            msg(
                '"{name}" has only a probability at each time, which cannot be simulated. Give it a life and a repair.',
                name=component.name,
            ),
            place_of(component),
        )
    laws = component.law, component.repair_law
    if all(law and not isinstance(law, Exponential | Weibull) and not law.reliability(0.0) for law in laws):
        raise InputError(
            msg('"{name}" fails and is repaired in no time, without end. Lengthen one.', name=component.name),
            place_of(component),
        )
