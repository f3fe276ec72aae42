"""The tables of a plant to which parts and standby blocks both add rows."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from outlast.laws import Law
from outlast.model.block import Block
from outlast.simulation import records as r
from outlast.simulation.literals import Literals
from outlast.simulation.variates import sampling_rule
from outlast.simulation.wiring import Watcher

Row = dict[str, Any]


class Tables:
    """Each method adds rows, and gives the number or the range by which a record refers to them."""

    def __init__(self, units: list[Block], literals: Literals) -> None:
        self.number_of = {unit: i for i, unit in enumerate(units)}
        self.literals = literals
        self.timers: list[Row] = []
        self.links: list[Row] = []
        self.listed: list[int] = []
        self.watchers: list[Watcher] = []
        self._laws: dict[tuple[Law, bool], int] = {}

    def law(self, law: Law | None, aged: bool = False) -> int:
        return -1 if law is None else self._laws.setdefault((law, aged), len(self._laws))

    def timer(self, kind: int, owner: int, first: float = math.inf, every: float = math.inf, **test: float) -> int:
        """Give its clock in the calendar. At one instant, timers go in the order in which they were added."""
        self.timers.append({"kind": kind, "owner": owner, "first": first, "every": every, **test})
        return len(self.number_of) + len(self.timers) - 1

    def watcher(self, kind: int, literal: int, number: int) -> int:
        """A new node that follows a literal."""
        self.watchers.append(Watcher(kind, literal, number))
        return len(self.literals.graph.kind) + len(self.watchers) - 1

    def known_node(self, block: Block) -> int:
        return self.literals.known_variable.get(block, -2) >> 1

    def linked(self, links: Sequence[tuple[Block, float, float]], shares: Sequence[float] = ()) -> Row:
        first = len(self.links)
        for (part, low, high), share in zip(links, shares or [0.0] * len(links), strict=True):
            self.links.append({"part": self.number_of[part], "low": low, "high": high, "share": share})
        return {"first_link": first, "last_link": len(self.links)}

    def list_of(self, numbers: Iterable[int], name: str) -> Row:
        first = len(self.listed)
        self.listed += numbers
        return {f"first_{name}": first, f"last_{name}": len(self.listed)}

    def laws_and_knots(self, invertible: bool) -> tuple[Any, Any]:
        laws, all_knots, first = [], [np.zeros((0, 2))], 0
        for law, aged in self._laws:
            kind, a, b, knots = sampling_rule(law, aged, invertible)
            laws.append({"kind": kind, "a": a, "b": b, "first": first, "last": first + len(knots)})
            all_knots.append(knots)
            first += len(knots)
        return r.table(r.LAW, laws), np.vstack(all_knots).ravel().view(r.KNOT)
