"""Turning a Boolean graph into the kernel's nodes, each with its edges to the gates above it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from outlast.logic.graph import AND, AT_LEAST, TABLE, VARIABLE, XOR, Graph
from outlast.simulation import records as r

_MOST_TABULATED = 8
"""The variables of a truth table. Its 256 bytes are still a small part of the processor's first cache."""


class Watcher(NamedTuple):
    """A node that follows a literal on behalf of the dynamic block, flow or gate input with this number."""

    kind: int
    literal: int
    number: int


class Wiring:
    """The arrays of a `Plant` that bear these names. Nodes keep their numbers, and the watchers come after them.

    A small formula that uses a variable more than once, such as a bridge's path sets, becomes one gate with a truth
    table. A change then takes one step, and not one for each use.
    """

    def __init__(self, graph: Graph, top: int, watchers: Sequence[Watcher]) -> None:
        self._graph = graph
        self._gates: list[dict[str, int]] = [{"need": 1}] * len(graph.kind)  # a variable is never counted up
        self._edges: list[tuple[int, int, int]] = []
        self._operands: list[int] = []
        self._truths = bytearray()
        self._first_rows: dict[Any, int] = {}
        self._rows: list[Any] = []

        repeated = _small_with_repeats(graph)
        wanted = {top >> 1, *(watcher.literal >> 1 for watcher in watchers)}
        for node in reversed(range(len(graph.kind))):
            if node not in wanted or not graph.operands[node]:
                continue
            if node in repeated:
                self._gates[node] = self._truth_table_gate(node, repeated[node])
            else:
                self._gates[node] = self._plain_gate(node)
                wanted.update(literal >> 1 for literal in graph.operands[node])
        for kind, literal, number in watchers:
            count = self._connect(len(self._gates), [literal])
            self._gates.append({"kind": kind, "need": 1, "count": count, "detail": number})

        self.nodes = r.table(r.NODE, self._gates)
        self.edges = self._edge_table()
        self.operands = np.array(self._operands, np.uint32)
        self.rows = np.array(self._rows, r.ROW)
        self.truths = np.array(self._truths, np.uint8)

    def _connect(self, gate: int, literals: Sequence[int]) -> int:
        """Make a gate count its true operands. Give its count while all their nodes are false."""
        self._edges += [(literal >> 1, gate, -1 if literal & 1 else 1) for literal in literals]
        return sum(literal & 1 for literal in literals)

    def _plain_gate(self, node: int) -> dict[str, int]:
        kind, literals, detail = self._graph.kind[node], self._graph.operands[node], self._graph.detail[node]
        count = self._connect(node, literals)
        if kind == AND:
            return {"kind": r.COUNTING, "count": count, "need": len(literals)}
        if kind == AT_LEAST:
            return {"kind": r.COUNTING, "count": count, "need": detail}
        if kind == XOR:
            return {"kind": r.PARITY, "count": count}
        assert kind == TABLE
        if detail not in self._first_rows:
            self._first_rows[detail] = len(self._rows)
            self._rows += zip(detail.level, detail.high, detail.low, strict=True)
        first_operand = len(self._operands)
        self._operands += literals
        return {
            "kind": r.LOOKUP,
            "need": detail.outputs[0],
            "first_operand": first_operand,
            "detail": self._first_rows[detail],
        }

    def _truth_table_gate(self, node: int, variables: list[int]) -> dict[str, int]:
        """Each variable is one binary digit of the gate's count, which is thus the place in its table."""
        self._edges += [(variable, node, 1 << digit) for digit, variable in enumerate(variables)]
        first = len(self._truths)
        self._truths += _truth_table(self._graph, node, variables).tobytes()
        return {"kind": r.TRUTH_TABLE, "detail": first}

    def _edge_table(self) -> Any:
        below, gates, steps = np.array(self._edges, np.int64).reshape(-1, 3).T
        order = np.lexsort((gates, below))
        bounds = np.searchsorted(below[order], np.arange(len(self.nodes) + 1))
        self.nodes["first_edge"], self.nodes["last_edge"] = bounds[:-1], bounds[1:]
        edges = np.zeros(len(order), r.EDGE)
        edges["gate"], edges["step"] = gates[order], steps[order]
        return edges


def _small_with_repeats(graph: Graph) -> dict[int, list[int]]:
    """The gates that rest on few variables and reach one of them by several ways, each with those variables."""
    variables: dict[int, set[int]] = {}
    repeated: dict[int, list[int]] = {}
    for node, (kind, literals) in enumerate(zip(graph.kind, graph.operands, strict=True)):
        below = [literal >> 1 for literal in literals]
        if kind == VARIABLE:
            variables[node] = {node}
        elif kind in (AND, AT_LEAST, XOR) and all(operand in variables for operand in below):
            own = set[int]().union(*(variables[operand] for operand in below))
            if len(own) > _MOST_TABULATED:
                continue
            variables[node] = own
            if len(own) < sum(len(variables[operand]) for operand in below) or not repeated.keys().isdisjoint(below):
                repeated[node] = sorted(own)
    return repeated


def _truth_table(graph: Graph, root: int, variables: list[int]) -> Any:
    states = np.arange(1 << len(variables))
    values = {variable: states >> digit & 1 for digit, variable in enumerate(variables)}
    for node in graph.reachable([2 * root]):
        if literals := graph.operands[node]:
            count: Any = sum(values[literal >> 1] ^ (literal & 1) for literal in literals)
            need = len(literals) if graph.kind[node] == AND else graph.detail[node]
            values[node] = count & 1 if graph.kind[node] == XOR else count >= need
    return values[root].astype(np.uint8)
