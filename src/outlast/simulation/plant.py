"""Turning a block and its repair policy into the kernel's arrays."""

from typing import Any

import numpy as np

from outlast.model.arrangements import Entangled, standby_blocks
from outlast.model.block import Block, walk
from outlast.model.operation import Operation
from outlast.model.repair import RepairPolicy
from outlast.model.shared_failure import Exposed
from outlast.model.upkeep import without_idle_standby
from outlast.simulation import records as r
from outlast.simulation.capacities import FlowTree
from outlast.simulation.event_list import event_list
from outlast.simulation.literals import Literals
from outlast.simulation.part_tables import PartTables
from outlast.simulation.standby_tables import StandbyTables, position_numbers
from outlast.simulation.streams import stream_table
from outlast.simulation.tables import Row, Tables
from outlast.simulation.wiring import Wiring


class Layout:
    """`plant` holds the arrays, and `units[i]` is the component or markov block behind its i-th part."""

    def __init__(self, system: Block, policy: RepairPolicy, *, invertible: bool = False) -> None:
        self._policy = policy
        self.system = without_idle_standby(system, walk([system]))
        self._operation = operation = Operation(self.system)
        self.units = [block for block in operation.blocks if not block.parts]
        swing_units = {member.block for member in operation.members if member.is_swing}
        self._flows = FlowTree(operation.blocks, position_numbers(operation.standbys), swing_units)
        self._literals = Literals(self.system, operation.standbys, self._flows.blocks.values())
        self._tables = Tables(self.units, self._literals)
        self.plant = self._built(invertible)
        self.dynamic_blocks = [block for block in operation.blocks if block.is_dynamic and _has_own_state(block)]
        self.dynamic_literals = [self._literals.down[block] for block in self.dynamic_blocks]

    def _built(self, invertible: bool) -> r.Plant:
        tables, literals = self._tables, self._literals
        own = PartTables(self._operation.blocks, self._policy, tables)
        turns = StandbyTables(self._operation, tables)
        for i, member in turns.home.items():
            own.parts[i]["member"] = member
        priority_gates, gate_inputs = self._priority_tables()
        stores = self._store_table()
        flows = self._flow_table(turns)
        dynamics = self._dynamic_table()
        laws, knots = tables.laws_and_knots(invertible)
        pools, orders = self._pool_tables()
        wiring = Wiring(literals.graph, literals.down[self.system], tables.watchers)
        parts = len(self.units)
        return r.Plant(
            run=r.table(r.RUN, [self._run()]),
            parts=r.table(r.PART, own.parts),
            laws=laws,
            knots=knots,
            states=r.table(r.STATE, own.states),
            transitions=r.table(r.TRANSITION, own.transitions),
            timers=r.table(r.TIMER, tables.timers),
            lives=event_list(parts),
            calendar=event_list(parts + len(tables.timers)),
            links=r.table(r.LINK, tables.links),
            listed=np.array(tables.listed, np.uint32),
            trades=r.table(r.TRADE, own.trades),
            queue=np.zeros(parts, np.uint32),
            pools=pools,
            orders=orders,
            nodes=wiring.nodes,
            edges=wiring.edges,
            truths=wiring.truths,
            operands=wiring.operands,
            rows=wiring.rows,
            stack=np.zeros(len(wiring.edges) + 1, np.uint32),
            changes=np.zeros(2 * parts + 2, np.uint32),
            dynamics=dynamics,
            pending=np.zeros(len(dynamics), np.uint32),
            standbys=r.table(r.STANDBY, turns.standbys),
            members=r.table(r.MEMBER, turns.members),
            positions=r.table(r.POSITION, turns.positions),
            checks=r.table(r.CHECK, turns.checks),
            priority_gates=priority_gates,
            gate_inputs=gate_inputs,
            stores=stores,
            flows=flows,
            streams=stream_table(self.units),
            workload=np.zeros((r.CREW_TIME + 1, parts)),
        )

    def _run(self) -> Row:
        policy = self._policy
        return {
            "downtime_cost": policy.downtime_cost,
            "crew_cost": policy.crew_cost,
            "crews_shared": policy.order == "shared",
            "suspends_ageing": policy.while_down == "stop",
            "top": self._literals.down[self.system],
        }

    def _pool_tables(self) -> tuple[Any, Any]:
        pools, first = [], 0
        for pool in self._policy.spares:
            pools.append({"lead_time": pool.lead_time, "stock": pool.stock, "first": first})
            first += pool.stock + 1
        return r.table(r.POOL, pools), np.zeros(first)

    def _dynamic_table(self) -> Any:
        """A gate or a store responds after all that is in it, and before any standby block around it."""
        operation, literals = self._operation, self._literals
        rows: list[Row] = [
            {"rank": rank, "competes": any(member.is_swing for member in operation.members_of(standby))}
            for standby, rank in operation.ranks.items()
        ]
        if others := [*literals.priority_gates, *(store.block for store in literals.stores)]:
            places = {block: place for place, block in enumerate(operation.blocks, 1)}
            for block in others:
                inner = max((operation.ranks[standby] for standby in standby_blocks(walk([block]))), default=0)
                rows.append({"rank": inner + places[block] / (len(places) + 1)})
        return r.table(r.DYNAMIC, rows)

    def _priority_tables(self) -> tuple[Any, Any]:
        down, gates, inputs = self._literals.down, [], list[Row]()
        for number, gate in enumerate(self._literals.priority_gates):
            gates.append({"node": down[gate] >> 1, "first": len(inputs), "last": len(inputs) + len(gate.parts)})
            for part in gate.parts:
                inputs.append({"node": self._tables.watcher(r.INPUT_WATCHER, down[part], len(inputs)), "gate": number})
        return r.table(r.PRIORITY_GATE, gates), r.table(r.GATE_INPUT, inputs)

    def _store_table(self) -> Any:
        """Their timers come last, so that a reserve covers an outage that is just as long."""
        tables, literals = self._tables, self._literals
        first = len(self._operation.standbys) + len(literals.priority_gates)
        rows = [
            {
                "reserve": reserve,
                "node": literals.down[block] >> 1,
                "watcher": tables.watcher(r.BLOCK_WATCHER, needed, first + number),
                "clock": tables.timer(r.EMPTYING, number),
            }
            for number, (block, reserve, needed) in enumerate(literals.stores)
        ]
        return r.table(r.STORE, rows)

    def _flow_table(self, turns: StandbyTables) -> Any:
        """Each position in standby that carries output, and each swing unit, is told its flow."""
        tree, tables, literals = self._flows, self._tables, self._literals
        for number, block in tree.blocks.items():
            tree.rows[number]["node"] = tables.watcher(r.FLOW_WATCHER, literals.dry[block], number)
            if block in literals.on_reserve:
                tree.rows[number]["store"] = tables.watcher(r.FLOW_WATCHER, literals.on_reserve[block], number)
        for number, row in enumerate(tree.rows):
            if row["position"] >= 0:
                turns.positions[row["position"]]["flow"] = number
        for member, number in turns.member_numbers.items():
            if member.is_swing:
                turns.members[number]["flow"] = tree.of_rated.get(member.block, -1)
        return r.table(r.FLOW, tree.rows)


def _has_own_state(block: Block) -> bool:
    return bool(block.parts) and not isinstance(block, Entangled | Exposed)
