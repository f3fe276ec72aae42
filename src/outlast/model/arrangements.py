"""The blocks that join other blocks."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, Literal, Self, TypeAlias

from outlast._base.arguments import Duration, PositiveCount, Probability, accept
from outlast._base.errors import InputError, suggest
from outlast._base.messages import msg
from outlast.laws import Fixed, Law
from outlast.model.block import Block, rebuilt, walk
from outlast.model.component import Component

MOST_BLOCKS = 3_000_000
GateKind: TypeAlias = Literal["or", "and", "at_least", "not", "xor", "priority_and"]
"""The reader, the writer and the schema all take the kinds of gate from here."""


@dataclass(frozen=True, eq=False, repr=False)
class Group(Block):
    """`start` is the chance that it starts when a standby block calls on it."""

    of: tuple[Block, ...]
    _: KW_ONLY
    name: str | None = None
    start: Probability = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.of:
            raise InputError(msg("a block has nothing in it. List its members."))
        if getattr(self, "need", 1) > len(self.of):
            raise InputError(
                msg(
                    "the block needs {need} members but has {count}. Lower the number, or list more.",
                    need=vars(self)["need"], count=len(self.of),
                )
            )  # fmt: skip

    @property
    def parts(self) -> tuple[Block, ...]:
        return self.of


class Series(Group):
    """Works while all its members do."""


class Parallel(Group):
    """Works while any member does."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Vote(Group):
    """Works while the voter and at least `need` members do.

    With too few, the rest still give their capacity under `partial_output`.
    """

    need: PositiveCount
    voter: Block | None = None
    partial_output: bool = False

    @property
    def parts(self) -> tuple[Block, ...]:
        return self.of if self.voter is None else (*self.of, self.voter)

    def _of_parts(self, parts: Sequence[Block]) -> Self:
        return self._with(of=tuple(parts[: len(self.of)]), voter=self.voter and parts[-1])


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Standby(Group):
    """The first `need` members work, and the rest wait their turn, ageing at `dormancy` times working speed.

    A switch-over succeeds with probability `switch`, or while the block that `switch` names is sound, and keeps this
    one down for `switch_time`. A spare that is dead or does not start is passed over, and costs no switch-over; `start`
    here is that of each spare. A store covers the first `reserve` of each outage. Under `return_to_primary` the
    earliest listed sound members work. With too few, the rest still give their capacity under `partial_output`.
    """

    need: PositiveCount = 1
    dormancy: Probability = 0.0
    switch: Probability | Block = 1.0
    switch_time: Duration | Law | None = None
    reserve: Duration | None = None
    return_to_primary: bool | None = None
    partial_output: bool = False

    @property
    def parts(self) -> tuple[Block, ...]:
        return (*self.of, self.switch) if isinstance(self.switch, Block) else self.of

    def _of_parts(self, parts: Sequence[Block]) -> Self:
        return self._with(of=tuple(parts[: len(self.of)]), switch=parts[-1] if switch_part(self) else self.switch)

    @property
    def is_dynamic(self) -> bool:
        return True

    @property
    def spares(self) -> tuple[Block, ...]:
        return self.of[self.need :]


def switch_part(standby: Standby) -> Block | None:
    return standby.switch if isinstance(standby.switch, Block) else None


def switch_chance(standby: Standby) -> float:
    """That a switch-over succeeds, as long as any part that makes it is sound."""
    return 1.0 if isinstance(standby.switch, Block) else standby.switch


def switch_law(standby: Standby) -> Law | None:
    """Of the time that a switch-over takes, if it takes any."""
    time = standby.switch_time
    law = time if isinstance(time, Law) else Fixed(time or 0.0)
    return None if law == Fixed(0.0) else law


def standby_blocks(blocks: Iterable[Block]) -> list[Standby]:
    return [block for block in blocks if isinstance(block, Standby)]


class Entangled(Group):
    """Its one member holds a dynamic block and everything that shares parts with that, so it is solved as a whole.

    No model holds one: the solvers mark their modules with it.
    """

    @property
    def is_dynamic(self) -> bool:
        return True


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Gate(Group):
    """A fault-tree gate: it has failed when this holds of its members' failures. `xor` means an odd number.

    A `priority_and` has failed while all its members have, if they did so in the order listed. Members that fail at the
    same instant count as in order.
    """

    kind: GateKind
    need: PositiveCount = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.kind == "not" and len(self.of) > 1:
            raise InputError(msg("a not gate has {count} inputs. Give it one.", count=len(self.of)))

    @property
    def is_dynamic(self) -> bool:
        return self.kind == "priority_and"

    @property
    def negates(self) -> bool:
        """Whether the failure of an input can mend it."""
        return self.kind in ("not", "xor")


@dataclass(frozen=True, eq=False, repr=False)
class Network(Block):
    """Works while its terminals are connected; if it is directed, while the first one reaches all the others.

    Each link is (from, to, block). `nodes` gives the block of each node that can fail.
    """

    links: tuple[tuple[str, str, Block], ...]
    terminals: tuple[str, ...]
    _: KW_ONLY
    directed: bool = False
    nodes: Mapping[str, Block] | None = None
    name: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(set(self.terminals)) < 2:
            raise InputError(msg("a network has fewer than two terminals. Name two or more different nodes."))
        known = {node: None for link in self.links for node in link[:2]}
        for node in (*self.terminals, *(self.nodes or ())):
            if node not in known:
                remedy = suggest(str(node), map(str, known))
                raise InputError(msg('no link touches the node "{node}". {remedy}', node=str(node), remedy=remedy))

    @cached_property
    def parts(self) -> tuple[Block, ...]:
        return (*(link[2] for link in self.links), *(self.nodes or {}).values())

    def _of_parts(self, parts: Sequence[Block]) -> Self:
        links = tuple((a, b, part) for (a, b, _), part in zip(self.links, parts, strict=False))
        return self._with(links=links, nodes=self.nodes and dict(zip(self.nodes, parts[len(links) :], strict=True)))


def in_series(block: Block) -> bool:
    return isinstance(block, Series) or (isinstance(block, Gate) and block.kind == "or")


def _members(given: Iterable[Block | Iterable[Block]]) -> tuple[Block, ...]:
    """Lists, such as those from `copies`, are spliced in."""
    members: list[Any] = []
    for item in given:
        members += item if hasattr(item, "__iter__") and not isinstance(item, str) else (item,)
    return tuple(members)


def series(*of: Block | Iterable[Block], name: str | None = None, start: float = 1.0) -> Block:
    """All must work. `start` is the chance that the whole starts when a standby block calls on it."""
    return Series(_members(of), name=name, start=start)


def parallel(*of: Block | Iterable[Block], name: str | None = None, start: float = 1.0) -> Block:
    """Any must work."""
    return Parallel(_members(of), name=name, start=start)


def vote(
    need: int,
    *of: Block | Iterable[Block],
    voter: Block | None = None,
    name: str | None = None,
    start: float = 1.0,
    partial_output: bool = False,
) -> Block:
    """At least `need` must work, and the voter if there is one."""
    return Vote(_members(of), need=need, voter=voter, name=name, start=start, partial_output=partial_output)


def standby(
    *of: Block | Iterable[Block],
    need: int = 1,
    dormancy: float = 0.0,
    switch: float | Block = 1.0,
    name: str | None = None,
    start: float = 1.0,
    switch_time: Any = None,
    reserve: Any = None,
    return_to_primary: bool | None = None,
    partial_output: bool = False,
) -> Block:
    """`need` members work and the rest wait in order. `dormancy` runs from 0 (cold) to 1 (hot).

    `switch` is the chance that a switch-over succeeds, or the block that must be sound for one. It takes `switch_time`,
    a time or a law, and a store covers the first `reserve` of each outage. `start` is that of each spare.
    """
    return Standby(
        _members(of), need=need, dormancy=dormancy, switch=switch, name=name, start=start, switch_time=switch_time,
        reserve=reserve, return_to_primary=return_to_primary, partial_output=partial_output,
    )  # fmt: skip


def network(
    links: Iterable[tuple[str, str, Block]],
    terminals: Iterable[str],
    *,
    directed: bool = False,
    nodes: Mapping[str, Block] | None = None,
    name: str | None = None,
) -> Block:
    """The terminals must be connected by links (from, to, block). `nodes` gives the block of a node that can fail."""
    return Network(tuple(links), tuple(terminals), directed=directed, nodes=nodes, name=name)


def fails_when(
    kind: GateKind,
    *of: Block | Iterable[Block],
    need: int = 1,
    name: str | None = None,
) -> Block:
    """A fault-tree gate over the failures of its inputs. `need` is how many of them fail an "at_least" gate.

    A "priority_and" gate fails when all its inputs have failed, from left to right.
    """
    if need != 1 and kind != "at_least":
        raise InputError(msg("need applies only to an at_least gate. Remove it."))
    return Gate(_members(of), kind=kind, need=need, name=name)


def copies(block: Block, count: int) -> list[Block]:
    """Independent copies of a block and of everything in it. A model numbers them: sensor#1, sensor#2."""
    count = accept(count, PositiveCount, "copies")
    check_size(count * len(walk([block])))
    return [copy_of(block) for _ in range(count)]


def copy_of(block: Block) -> Block:
    """Until a model numbers it, a copy's name ends in a bare "#"."""
    if isinstance(block, Component):
        return block._with(name=block.name.partition("#")[0] + "#")
    by_name: dict[str, Block] = {}

    def copied(part: Block) -> Block:
        if not part.name:
            return part._with()
        copy = part._with(name=part.name.partition("#")[0] + "#")
        return copy if part.name.endswith("#") else by_name.setdefault(part.name, copy)

    return rebuilt([block], copied)[block]


def check_size(blocks: int) -> None:
    if blocks > MOST_BLOCKS:
        raise InputError(msg("the copies come to more than {n} blocks. Model fewer of them.", n=MOST_BLOCKS))
