"""The Boolean graph that the kernel keeps up to date: when each block is down, is known to be, and gives no output."""

from collections.abc import Iterable
from typing import NamedTuple

from outlast.logic.graph import FALSE, Graph
from outlast.model.arrangements import Entangled, Gate, Parallel, Standby, Vote, in_series, switch_law
from outlast.model.block import Block, walk
from outlast.model.detection import can_hide
from outlast.model.shared_failure import Covered, Exposed
from outlast.model.structure import Structure, failure


class Store(NamedTuple):
    """The `reserve` of a block, with the literal that says when it is drawn on."""

    block: Block
    reserve: float
    needed: int


class Literals:
    """A part, a dynamic block and a store are variables, which the kernel sets.

    `bare` is the variable of a standby block, before any reserve. `known` has the blocks inside standby blocks, and
    `dry` those inside and around the ones with a capacity; `on_reserve` those of them that a store may stand in for.
    """

    def __init__(self, system: Block, standbys: list[Standby], rated: Iterable[Block]) -> None:
        self.priority_gates: list[Block] = []
        self.stores: list[Store] = []
        self.bare: dict[Block, int] = {}
        structure = Structure([system], lambda block: not block.parts, rule=self._of_dynamic)
        self.graph, self.down = structure.graph, structure.literal
        self.known: dict[Block, int] = {}
        self.known_variable: dict[Block, int] = {}
        for block in walk(part for standby in standbys for part in standby.parts):
            self.known[block] = self._known(block)
        self.dry: dict[Block, int] = {}
        for block in walk(rated):
            self.dry[block] = self._dry(block)
        self.on_reserve = {
            block: self.graph.all_of([needed, self.down[block] ^ 1])
            for block, _, needed in self.stores
            if block in self.dry
        }

    def _of_dynamic(self, graph: Graph, block: Block, parts: list[int]) -> int:
        if isinstance(block, Exposed):
            return graph.any_of(parts)
        if isinstance(block, Covered):
            self.stores.append(Store(block, block.reserve, parts[0]))
        elif isinstance(block, Standby):
            self.bare[block] = graph.variable()
            if not block.reserve:
                return self.bare[block]
            self.stores.append(Store(block, block.reserve, self.bare[block]))
        elif isinstance(block, Gate) and block.kind == "priority_and":
            self.priority_gates.append(block)
        else:
            raise NotImplementedError(f"the simulator has no rule for {block!r}")
        return graph.variable()

    def _known(self, block: Block) -> int:
        """Hidden failures do not count, and nor does the time of a switch-over."""
        graph, down = self.graph, self.down[block]
        parts = [self.known[part] for part in block.parts]
        takes_time = isinstance(block, Standby) and switch_law(block) is not None
        if parts == [self.down[part] for part in block.parts] and not can_hide(block) and not takes_time:
            return down
        if not parts or isinstance(block, Standby):
            self.known_variable[block] = variable = graph.variable()
            return graph.all_of([variable, down]) if isinstance(block, Standby) and block.reserve else variable
        if isinstance(block, Exposed | Entangled):
            return graph.any_of(parts)
        return graph.all_of([down, *parts]) if block.is_dynamic else failure(graph, block, parts)

    def _dry(self, block: Block) -> int:
        """What gives partial output is down, and yet lets that through the series and parallel blocks around it."""
        parts = [self.dry[part] for part in block.parts]
        if isinstance(block, Standby):
            return FALSE if block.partial_output and block.need > 1 else self.bare[block]
        if isinstance(block, Vote) and (block.partial_output or block.need == 1):
            return self.graph.any_of([self.graph.all_of(parts[: len(block.of)]), *parts[len(block.of) :]])
        if in_series(block) or isinstance(block, Exposed):
            return self.graph.any_of(parts)
        if isinstance(block, Parallel) or (isinstance(block, Gate) and block.kind == "and"):
            return self.graph.all_of(parts)
        return self.down[block]
