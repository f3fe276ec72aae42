"""The state of a dynamic block and of everything in it, with what follows from that: which blocks are down."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from functools import cache
from itertools import groupby
from typing import Any, NamedTuple, Self

from outlast.logic.evaluation import truth_of_literals
from outlast.logic.graph import Graph
from outlast.model.arrangements import Entangled, Gate, Standby, switch_part
from outlast.model.block import Block
from outlast.model.chain import Markov
from outlast.model.detection import can_hide
from outlast.model.operation import Operation
from outlast.model.shared_failure import Exposed
from outlast.model.structure import failure
from outlast.model.upkeep import is_repairable
from outlast.solvers.ctmc import priority_and
from outlast.solvers.ctmc.automata import FOUND, SOUND, is_hidden
from outlast.solvers.ctmc.symmetry import Symmetry


class Roster(NamedTuple):
    """The state of a standby block. Members wait in the order in which they will be called."""

    working: tuple[Block, ...]
    waiting: tuple[Block, ...]
    out: tuple[Block, ...] = ()
    lost: int = 0
    """How many places are vacant because a switch-over failed."""
    is_switching: bool = False
    turn: int = 0
    """For a swing unit, from 1 for the block that has been short of a member longest. It is 0 unless it is short."""
    called: Block | None = None
    """Only within an instant: the spare that has been called, while the blocks in it respond."""


class Layout:
    """What all the snapshots of one block have in common."""

    def __init__(self, operation: Operation, symmetry: Symmetry) -> None:
        self.symmetry = symmetry
        blocks = operation.blocks
        self.forgets = not (
            is_repairable(blocks)
            or any(map(can_hide, blocks))
            or any(isinstance(block, Gate) and block.negates for block in blocks)
            or any(member.is_swing for member in operation.members)
        )
        """Whether a block that is down stays so, and what is in it then has no bearing on the rest."""
        self.root = blocks[-1]
        self.standbys = set(operation.standbys)
        self.priority_gates = [block for block in blocks if isinstance(block, Gate) and block.is_dynamic]
        self.numbers: dict[Hashable, int] = {}
        """A small number for each state of a block that has been met."""
        rules = {label: _rule(block) for label, block in {symmetry.label[block]: block for block in blocks}.items()}
        self.rule = {block: rules[symmetry.label[block]] for block in blocks}
        self._around = cache(self._find_around)

    def around(self, blocks: Iterable[Block]) -> list[Block]:
        """These and the blocks that they are in, parts first."""
        first, *others = map(self._around, blocks)
        return sorted(set(first).union(*others), key=self.symmetry.number.__getitem__) if others else first

    def _find_around(self, block: Block) -> list[Block]:
        found, waiting = {block}, [block]
        while waiting:
            users = {user for user, _ in self.symmetry.uses[waiting.pop()]} - found
            found |= users
            waiting += users
        return sorted(found, key=self.symmetry.number.__getitem__)


class Snapshot:
    """`state` holds that of each component, markov block, standby block and priority gate.

    A block is `known` to be down if it would be so with every hidden failure mended and no switch-over under way.
    Within an instant, `found` holds the components that have come to need repair, in groups that came together, and the
    standby blocks in `unsettled` have yet to respond to a change in them.
    """

    __slots__ = ("_keys", "_stale", "down", "found", "known", "layout", "state", "unsettled")

    def __init__(self, layout: Layout, states: Mapping[Block, Any]) -> None:
        self.layout = layout
        self.state: dict[Block, Any] = {}
        self.down: set[Block] = set()
        self.known: set[Block] = set()
        self.found: tuple[list[Block], ...] = ()
        self.unsettled: set[Block] = set()
        self._keys: dict[Block, int] = {}
        self._stale: set[Block] = set()
        self.change(states)

    def copy(self) -> Self:
        other = object.__new__(type(self))
        other.layout, other.found = self.layout, self.found
        other.state, other.down, other.known = self.state.copy(), self.down.copy(), self.known.copy()
        other.unsettled, other._keys, other._stale = self.unsettled.copy(), self._keys.copy(), self._stale.copy()
        return other

    def change(self, states: Mapping[Block, Any]) -> Self:
        """Give some blocks new states."""
        if not states:
            return self
        self.state.update(states)
        if found := [block for block, state in states.items() if state == FOUND]:
            self.found += (found,)
        around, rule = self.layout.around(states), self.layout.rule
        for block in around:
            is_down, is_known = rule[block](self, block)
            (self.down.add if is_down else self.down.discard)(block)
            (self.known.add if is_known else self.known.discard)(block)
        self._stale.update(around)
        self.unsettled.update(self.layout.standbys.intersection(around))
        return self

    def end_instant(self) -> None:
        """Priority gates take note only of what is left when everything has responded."""
        for gate in self.layout.priority_gates:
            bits = priority_and.out_of_turn([part in self.down for part in gate.of], self.state[gate])
            if bits != self.state[gate]:
                self.state[gate] = bits
                self._stale.update(self.layout.around([gate]))

    def is_decided(self, block: Block) -> bool:
        """Whether it is down for good, or safe for good."""
        if not self.layout.forgets or self.unsettled:
            return False
        return block in self.down or (isinstance(block, Gate) and any(self.state.get(block, ())))

    def key(self, block: Block | None = None) -> int:
        """Equal for states of a block, by default the whole, that differ only by swaps or in what no longer matters."""
        if self._stale:
            numbers = self.layout.numbers
            for stale in sorted(self._stale, key=self.layout.symmetry.number.__getitem__):
                self._keys[stale] = numbers.setdefault(self._described(stale), len(numbers))
            self._stale.clear()
        return self._keys[block or self.layout.root]

    def alike(self, blocks: Iterable[Block]) -> Iterator[list[Block]]:
        """The blocks in groups that have one key. The keys must be up to date."""
        key = self._keys.__getitem__
        return (list(like) for _, like in groupby(sorted(blocks, key=key), key))

    def forget_keys(self) -> None:
        self._stale.update(self._keys)

    def _described(self, block: Block) -> Hashable:
        label, state, key = self.layout.symmetry.label[block], self.state.get(block), self._keys.__getitem__
        if self.is_decided(block):
            return label, block in self.down
        if not isinstance(block, Standby):
            return label, state, *sorted(map(key, block.parts))
        working, waiting, out, *counts, called = self.state[block]
        roles = tuple(sorted(map(key, working))), tuple(map(key, waiting)), tuple(sorted(map(key, out)))
        return label, *roles, *counts, called and key(called), (switch := switch_part(block)) and key(switch)


def first_state(block: Block) -> Any:
    """With everything sound. It is None for a block that has no state of its own."""
    if isinstance(block, Standby):
        return Roster(block.of[: block.need], block.spares)
    if isinstance(block, Markov):
        return block.start
    if isinstance(block, Gate) and block.is_dynamic:
        return (False,) * (len(block.of) - 1)
    return None if block.parts else SOUND


def _rule(block: Block) -> Callable[[Snapshot, Any], tuple[bool, bool]]:
    """It says whether a block like this one is down, and whether that is known."""
    if isinstance(block, Markov):
        return _of_markov
    if not block.parts:
        return _of_component
    if isinstance(block, Standby):
        return _of_standby
    if isinstance(block, Exposed | Entangled):
        return _of_series
    if isinstance(block, Gate) and block.kind == "priority_and":
        return _of_priority_gate
    if block.is_dynamic:
        raise NotImplementedError(f"chains have no rule for {block!r}")
    graph = Graph()
    variables = [graph.variable() for _ in block.parts]
    literal = failure(graph, block, variables)

    @cache
    def fails(parts: bytes) -> bool:
        return truth_of_literals(graph, dict(zip(variables, map(bool, parts), strict=True)))[literal]

    return lambda now, like: (
        fails(bytes(map(now.down.__contains__, like.parts))),
        fails(bytes(map(now.known.__contains__, like.parts))),
    )


def _of_component(now: Snapshot, component: Block) -> tuple[bool, bool]:
    state = now.state[component]
    return state == FOUND or is_hidden(state), state == FOUND


def _of_markov(now: Snapshot, block: Markov) -> tuple[bool, bool]:
    is_down = now.state[block] not in block.up
    return is_down, is_down


def _of_series(now: Snapshot, block: Block) -> tuple[bool, bool]:
    return not now.down.isdisjoint(block.parts), not now.known.isdisjoint(block.parts)


def _of_standby(now: Snapshot, block: Standby) -> tuple[bool, bool]:
    roster = now.state[block]
    has_vacancy = len(roster.working) < block.need
    return has_vacancy or roster.is_switching or not now.down.isdisjoint(roster.working), has_vacancy


def _of_priority_gate(now: Snapshot, gate: Gate) -> tuple[bool, bool]:
    is_down = priority_and.has_failed([part in now.down for part in gate.of], now.state[gate])
    return is_down, is_down and now.known.issuperset(gate.of)
