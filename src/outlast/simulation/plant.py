"""Turning a block and its repair policy into the kernel's arrays."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.laws import Exponential, Law, Weibull
from outlast.logic.graph import AT_LEAST, TABLE, XOR, Graph
from outlast.model.arrangements import Gate, Parallel, Series, Standby, Vote
from outlast.model.block import Block, walk
from outlast.model.chain import Markov
from outlast.model.component import Component
from outlast.model.repair import RepairPolicy
from outlast.model.structure import Structure
from outlast.model.upkeep import without_idle_standby
from outlast.simulation import records as r
from outlast.simulation.clocks import clocks
from outlast.simulation.draws import described


def _table(kind: np.dtype[Any], rows: Sequence[dict[str, Any]]) -> Any:
    """Fields that a row leaves out are 0."""
    table = np.zeros(len(rows), kind)
    for name in {name for row in rows for name in row}:
        table[name] = [row.get(name, 0) for row in rows]
    return table


class Layout:
    """`plant` holds the arrays, and `units[i]` is the component or markov block behind its i-th part."""

    def __init__(self, system: Block, policy: RepairPolicy) -> None:
        self._policy = policy
        self._system = system = without_idle_standby(system, walk([system]))
        self._blocks = walk([system])
        self.units = [block for block in self._blocks if not block.parts]
        self._standbys = [block for block in self._blocks if isinstance(block, Standby)]
        self._members = {member: m for m, member in enumerate(m for standby in self._standbys for m in standby.of)}
        self._structure = Structure([system, *self._members])
        self._inside = {
            block: m
            for member, m in self._members.items()
            for block in walk([member], lambda b: not isinstance(b, Standby))
        }
        self._laws: dict[tuple[Law, bool], int] = {}
        self._states: list[dict[str, Any]] = []
        self._jumps: list[dict[str, Any]] = []
        self._alarms: list[dict[str, Any]] = []
        self.plant = self._built()

    def _built(self) -> r.Plant:
        policy, literal = self._policy, self._structure.literal
        parts = _table(r.PART, [self._part(unit, i) for i, unit in enumerate(self.units)])
        nodes, links, rows = _wiring(self._structure.graph, [literal[member] for member in self._members])
        starts = np.cumsum([0] + [pool.stock + 1 for pool in policy.spares])
        pools = [
            {"lead_time": p.lead_time, "stock": p.stock, "first": at}
            for p, at in zip(policy.spares, starts, strict=False)
        ]
        run = {
            "call_out": policy.call_out, "downtime_cost": policy.downtime_cost, "crew_cost": policy.crew_cost,
            "crews": policy.crews if policy.crews and policy.crews < len(parts) else 0,
            "sharing": policy.order == "shared", "resting": policy.while_down == "stop", "top": literal[self._system],
        }  # fmt: skip
        standbys, members = self._rosters()
        laws, knots = self._described()
        return r.Plant(
            run=_table(r.RUN, [run]), parts=parts, laws=laws, knots=knots, states=_table(r.STATE, self._states),
            jumps=_table(r.JUMP, self._jumps), alarms=_table(r.ALARM, self._alarms),
            wear=clocks(len(parts)), diary=clocks(len(parts) + len(self._alarms)),
            jobs=np.zeros(len(parts), np.int64), pools=_table(r.POOL, pools), orders=np.zeros(starts[-1]),
            nodes=nodes, links=links, rows=rows, stack=np.zeros(len(links) + 1, np.int64),
            standbys=standbys, members=members, pending=np.zeros(len(members), np.int64), flows=self._flows(),
        )  # fmt: skip

    def _part(self, unit: Block, i: int) -> dict[str, Any]:
        row: dict[str, Any] = {
            "node": self._structure.literal[unit] >> 1, "member": self._inside.get(unit, -1),
            "repair": -1, "first_state": -1, "pool": -1, "alarm": -1, "replace_age": math.nan,
        }  # fmt: skip
        if isinstance(unit, Markov):
            return row | {"first_state": self._add_states(unit)}
        assert isinstance(unit, Component)
        _check(unit)
        ageing = 1 - (1 if unit.restoration is None else unit.restoration)
        for kind, first, every in (
            (r.TEST, unit._first_test, unit.test_interval),
            (r.CALENDAR, unit.replace_every, unit.replace_every),
            (r.RESERVE, math.inf, unit.reserve and math.inf),
        ):
            if every:
                row["alarm"] = len(self.units) + len(self._alarms) if kind == r.RESERVE else -1
                self._alarms.append({"kind": kind, "part": i, "first": first, "every": every})
        return row | {
            "life": self._law(unit.law, ageing > 0),
            "repair": self._law(unit.repair_law, False) if unit.repair_law else -1,
            "pool": next((k for k, pool in enumerate(self._policy.spares) if pool._serves(unit)), -1),
            "coverage": unit._coverage, "test_duration": unit.test_duration or 0, "reserve": unit.reserve or 0,
            "ageing": ageing, "replace_age": unit.replace_at_age or math.nan, "replace_time": unit.replace_time or 0,
            "rank": self._policy._rank(unit), "start": unit.start,
            "repair_cost": unit.repair_cost or 0, "replace_cost": unit.replace_cost or 0,
        }  # fmt: skip

    def _law(self, law: Law, aged: bool) -> int:
        return self._laws.setdefault((law, aged), len(self._laws))

    def _described(self) -> tuple[Any, Any]:
        laws, knots, count = [], [np.zeros((0, 2))], 0
        for kind, a, b, own in (described(*key) for key in self._laws):
            laws.append({"kind": kind, "a": a, "b": b, "first": count, "last": count + len(own)})
            knots.append(own)
            count += len(own)
        return _table(r.LAW, laws), np.vstack(knots).ravel().view(r.KNOT)

    def _add_states(self, block: Markov) -> int:
        chain, base = block._chain, len(self._states)
        order = np.argsort(chain.source, kind="stable")
        bounds = len(self._jumps) + np.searchsorted(chain.source[order], np.arange(len(chain) + 1))
        self._jumps += [{"rate": chain.rate[k], "target": base + chain.target[k]} for k in order]
        self._states += [
            {"leaving": chain.leaving[k], "up": block._up[k], "first": bounds[k], "last": bounds[k + 1]}
            for k in range(len(chain))
        ]
        return base + block.states[block.start]

    def _rosters(self) -> tuple[Any, Any]:
        number = {unit: i for i, unit in enumerate(self.units)}
        standbys, members = [], list[dict[str, Any]]()
        for s, block in enumerate(self._standbys):
            standbys.append({
                "dormancy": block.dormancy, "switch": block.switch, "need": block.need, "first": len(members),
                "last": len(members) + len(block.of), "node": self._structure.literal[block] >> 1,
                "member": self._inside.get(block, -1),
            })  # fmt: skip
            for member in block.of:
                inside = [number[part] for part in walk([member]) if not part.parts]
                members.append({
                    "node": len(self._structure.graph.kind) + len(members), "standby": s,
                    "part": inside[0] if isinstance(member, Component) else -1,
                    "first": inside[0], "last": inside[-1] + 1,
                })  # fmt: skip
        return _table(r.STANDBY, standbys), _table(r.MEMBER, members)

    def _flows(self) -> Any:
        """The tree of blocks that hold a capacity. A part that has none passes any output while it is up."""
        rated = set[Block]()
        for block in self._blocks:
            if getattr(block, "capacity", None) is not None or not rated.isdisjoint(block.parts):
                rated.add(block)
        uses = Counter(part for block in rated for part in set(block.parts) if part in rated)
        rows: list[dict[str, Any]] = []
        stack = [(self._system, -1)] if rated else []
        while stack:
            block, parent = stack.pop()
            if uses[block] > 1:
                raise _no_flow(block, msg("it is used in several places"))
            capacity = getattr(block, "capacity", None)
            rows.append({
                "literal": self._structure.literal[block], "member": self._members.get(block, -1), "parent": parent,
                "capacity": math.inf if capacity is None else capacity, "adds": block in rated and _adds(block),
            })  # fmt: skip
            if isinstance(block, Vote) and block.voter in rated:
                raise _no_flow(block.voter, msg("it is a voter"))
            if block in rated:
                stack += [(part, len(rows) - 1) for part in dict.fromkeys(getattr(block, "of", ()))]
        flows = _table(r.FLOW, rows)[::-1].copy()
        flows["parent"] = np.where(flows["parent"] < 0, -1, len(flows) - 1 - flows["parent"])
        return flows


def _check(component: Component) -> None:
    if not component.law._is_life:
        raise InputError(
            msg(
                '"{name}" has only a probability at each time, which cannot be simulated. Give it a life and a repair.',
                name=component.name,
            ),
            component._place,
        )
    laws = component.law, component.repair_law
    if all(law and not isinstance(law, Exponential | Weibull) and not law.reliability(0.0) for law in laws):
        raise InputError(
            msg('"{name}" fails and is repaired in no time, without end. Lengthen one.', name=component.name),
            component._place,
        )


def _adds(block: Block) -> bool:
    """Whether the outputs of a block's members add up, rather than pass through each other."""
    if isinstance(block, Parallel | Vote | Standby) or (isinstance(block, Gate) and block.kind in ("and", "at_least")):
        return True
    if isinstance(block, Series | Component) or (isinstance(block, Gate) and block.kind == "or"):
        return False
    raise _no_flow(block, msg("it is in a network, or under not or xor"))


def _no_flow(block: Block, reason: str) -> InputError:
    component = next(part for part in walk([block]) if getattr(part, "capacity", None) is not None)
    return InputError(
        msg(
            'the capacity of "{name}" cannot be added up, as {reason}. Remove it, or draw the flow in series and'
            " parallel.",
            name=component.name, reason=reason,
        ),
        component._place,
    )  # fmt: skip


def _wiring(graph: Graph, watched: list[int]) -> tuple[Any, Any, Any]:
    """The nodes, their links and the rows of their lookup tables. The watchers come after the graph's own nodes."""
    operands = [*graph.operands, *((literal,) for literal in watched)]
    counts = np.array(list(map(len, operands)))
    nodes = np.zeros(len(operands), r.NODE)
    nodes["need"] = np.maximum(counts, 1)
    nodes["kind"][len(graph.kind) :], nodes["detail"][len(graph.kind) :] = r.WATCHER, np.arange(len(watched))
    tables, rows, size = {}, [np.zeros((0, 3), np.int64)], 0
    for node, (kind, detail) in enumerate(zip(graph.kind, graph.detail, strict=True)):
        if kind == AT_LEAST:
            nodes["need"][node] = detail
        elif kind == XOR:
            nodes["kind"][node] = r.PARITY
        elif kind == TABLE:
            if detail not in tables:
                tables[detail], size = size, size + len(detail)
                rows.append(np.column_stack([detail.level, detail.high, detail.low]))
            nodes["kind"][node], nodes["need"][node], nodes["detail"][node] = (
                r.LOOKUP,
                detail.outputs[0],
                tables[detail],
            )
    down = np.array([literal for own in operands for literal in own], np.int64)
    order = np.argsort(down >> 1, kind="stable")
    up = (2 * np.repeat(np.arange(len(nodes)), counts) + (down & 1))[order]
    bounds = len(down) + np.searchsorted(down[order] >> 1, np.arange(len(nodes) + 1))
    nodes["first_operand"], nodes["last_operand"] = np.cumsum(counts) - counts, np.cumsum(counts)
    nodes["first_edge"], nodes["last_edge"] = bounds[:-1], bounds[1:]
    return nodes, np.concatenate([down, up]), np.vstack(rows).ravel().view(r.ROW)
