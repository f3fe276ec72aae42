"""Blocks from YAML. Each is first read with stand-ins for the names and copies in it, and then they are linked."""

from collections import ChainMap, Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, get_args

from outlast._base.arguments import PositiveCount, Probability
from outlast._base.errors import InputError, at
from outlast._base.messages import msg, some
from outlast.formats.binding import Binder
from outlast.formats.yaml_tree import Entries, Items, Node, Text
from outlast.model.arrangements import (
    Gate,
    GateKind,
    Group,
    Network,
    Parallel,
    Series,
    Standby,
    Vote,
    check_size,
    copy_of,
)
from outlast.model.block import Block, changed, check_name, place_of, placed, walk, with_parts
from outlast.model.chain import Markov
from outlast.model.component import Component
from outlast.model.formula import parse_formula, unknown_name

KEYED: dict[str, type[Block]] = {"vote": Vote, "standby": Standby, "network": Network, "markov": Markov}
KINDS = ("series", "parallel", *KEYED, "formula", "fails_when")
GATES: tuple[str, ...] = get_args(GateKind)


@dataclass(frozen=True, eq=False, repr=False)
class _Mention(Block):
    target: str


class _Copy(Group):
    """Each use of it stands for a further copy of its one member."""


class BlockReader:
    def __init__(self, binder: Binder, components: Mapping[str, Component]) -> None:
        self._binder, self._copied = binder, 0
        self.named: dict[str, Block] = dict(components)
        self.used: set[str] = set()
        self._waiting: dict[str, Block] = {}
        binder.block_names.update(components)
        binder.special[Block] = self._block
        binder.special[tuple[Block, ...]] = self._members

    def define(self, entries: Entries) -> None:
        """Read the named blocks, which may mention one another in any order."""
        self._binder.block_names.update(entries)
        for name, node in entries.items():
            with at(self._binder.place(name)):
                check_name(name)
                if name in self.named:
                    raise InputError(msg('"{name}" names both a component and a block. Rename one.', name=name))
            block = self._block(node, name)
            block = block if not isinstance(block, _Mention | _Copy) else Series((block,))
            self._waiting[str(name)] = changed(block, name=str(name), _place=self._binder.place(name))

    def read(self, node: Node, what: str) -> Block:
        """A block, with everything that it mentions."""
        return self._linked(self._block(node, what))

    def unused(self) -> list[str]:
        """The names that nothing read so far mentions. Their blocks are still checked."""
        idle = [name for name in (*self.named, *self._waiting) if name not in self.used]
        self._linked(Series(tuple(map(_Mention, self._waiting)))) if self._waiting else None
        return idle

    def _members(self, node: Node, what: str) -> tuple[Block, ...]:
        members: list[Block] = []
        for item in [node] if isinstance(node, Entries) and "copies" in node else self._binder.items(node, what):
            if isinstance(item, Entries) and "copies" in item:
                count, of = self._pair(item, "copies")
                with at(self._binder.place(item)):
                    check_size(len(members) + count)
                members += [placed(_Copy((self._block(of, "of"),)), self._binder.place(item))] * count
            else:
                members.append(self._block(item, what))
        return tuple(members)

    def _pair(self, node: Entries, key: str) -> tuple[int, Node]:
        self._binder.entries(node, key, (key, "of"))
        if "of" not in node:
            raise InputError(msg('{what} has no "{key}". Add it.', what=key, key="of"), self._binder.place(node))
        return self._binder.value(node[Text(key)], PositiveCount, key), node[Text("of")]

    def _block(self, node: Node, what: str) -> Block:
        binder = self._binder
        place = binder.place(node)
        if isinstance(node, Text):
            if what == "voter" and self._is_chance(node):
                return changed(Component("voter", reliability=binder.value(node, Probability, what)), name="voter#")
            return placed(_Mention(str(binder.text(node, what))), place)
        if isinstance(node, Items) or ("copies" in node and not self._is_one(node[Text("copies")])):
            raise InputError(
                msg("{what} needs one block, not several. Put them under series or parallel.", what=what), place
            )
        if "copies" in node:
            return self._members(node, what)[0]
        if "start" in node and len(node) > 1:
            return self._started(node, what)
        if len(binder.entries(node, msg("a block"), KINDS)) != 1:
            raise InputError(
                msg("a block has {n} kinds. Give it exactly one of: {names}.", n=len(node), names=KINDS), place
            )
        ((kind, body),) = node.items()
        with at(binder.place(kind)):
            if kind in ("series", "parallel"):
                block: Block = (Series if kind == "series" else Parallel)(self._members(body, kind))
            elif kind == "formula":
                block = parse_formula(binder.text(body, kind), lambda word: _Copy((placed(_Mention(word), place),)))
            elif kind == "fails_when":
                block = self._gate(body)
            else:
                block = binder.call(KEYED[kind], body, kind, name=None)
        return placed(block, place_of(block) or place)

    def _is_chance(self, voter: Text) -> bool:
        if "$" in voter:
            return voter not in self._binder.block_names
        return voter not in self.named and voter not in self._waiting and voter[:1] in "01."

    def _is_one(self, copies: Node) -> bool:
        return copies == "1" or ("$" in copies and self._binder.value(copies, PositiveCount, "copies") == 1)

    def _started(self, node: Entries, what: str) -> Block:
        """A block with `start` beside its kind. One that lacks the key, or means another thing by it, gets a frame."""
        rest = Entries({key: value for key, value in node.items() if key != "start"})
        rest.line = node.line
        block, start = self._block(rest, what), self._binder.value(node[Text("start")], Probability, "start")
        if not isinstance(block, Series | Parallel | Vote | Gate) or block.start < 1:
            block = placed(Series((block,)), place_of(block))
        return changed(block, start=start)

    def _gate(self, node: Node) -> Block:
        binder = self._binder
        if not isinstance(node, Entries) or any(kind in node for kind in (*KINDS, "copies")):
            return self._block(node, "fails_when")
        need = 1
        if "at_least" in node:
            kind, (need, body) = "at_least", self._pair(node, "at_least")
        elif len(binder.entries(node, msg("a gate"), GATES)) == 1:
            ((kind, body),) = node.items()
        else:
            raise InputError(
                msg("a gate has {n} kinds. Give it exactly one of: {names}.", n=len(node), names=GATES),
                binder.place(node),
            )
        inputs: list[Block] = []
        for item in (
            [body] if not isinstance(body, Items) and (kind == "not" or "copies" in body) else binder.items(body, kind)
        ):
            inputs.extend(
                self._members(item, kind) if isinstance(item, Entries) and "copies" in item else [self._gate(item)]
            )
        with at(binder.place(node)):
            gate: Any = str(kind)
            return Gate(tuple(inputs), kind=gate, need=need)

    def _linked(self, root: Block) -> Block:
        """The copies are counted before any is made: a few lines of doublings can ask for billions."""
        drafts = self._in_order(root)
        count = _CopyCount(ChainMap(drafts, self.named))
        for draft in drafts.values():
            for copy, times in _copies_in(walk([draft])).items():
                with at(place_of(copy)):
                    self._copied += times * count.size(copy.of[0])
                    check_size(self._copied)
        for name, draft in drafts.items():
            self.named[name] = self._made(draft)
        return self.named.pop("")

    def _in_order(self, root: Block) -> dict[str, Block]:
        """The root, under an empty name, after the drafts that it needs, each of them after those that it needs."""
        drafts: dict[str, Block] = {}
        path: dict[str, tuple[Block, Iterator[_Mention]]] = {"": (root, _mentions(root))}
        while True:
            name, (block, mentions) = next(reversed(path.items()))
            for mention in mentions:
                target = mention.target
                self.used.add(target)
                if target in path and target:
                    cycle = [*list(path)[list(path).index(target) :], target]
                    raise InputError(
                        msg(
                            'the block "{name}" contains itself ({path}). Break the loop.',
                            name=target,
                            path=some(cycle, 12),
                        ),
                        place_of(mention),
                    )
                if target in self._waiting:
                    path[target] = self._waiting[target], _mentions(self._waiting.pop(target))
                    break
                if not target or (target not in self.named and target not in drafts):
                    with at(place_of(mention)):
                        raise unknown_name(target, [*self.named, *drafts, *self._waiting])
            else:
                del path[name]
                drafts[name] = block
                if not name:
                    return drafts

    def _made(self, draft: Block) -> Block:
        """With the blocks that it mentions, and its copies, in place of their stand-ins."""
        made: dict[Block, Block] = {}

        def use(part: Block) -> Block:
            return copy_of(made[part]) if isinstance(part, _Copy) else made[part]

        for block in walk([draft]):
            if isinstance(block, _Mention):
                made[block] = self.named[block.target]
            elif isinstance(block, _Copy):
                made[block] = use(block.of[0])
            else:
                made[block] = with_parts(block, list(map(use, block.parts))) if block.parts else block
        return use(draft)


class _CopyCount:
    """How many blocks a draft will come to. Ask first about the drafts that others need: their sizes are kept."""

    def __init__(self, named: Mapping[str, Block]) -> None:
        self._named = named
        self._sizes: dict[Block, int] = {}

    def size(self, draft: Block) -> int:
        draft = self._meant(draft)
        if isinstance(draft, _Copy):
            return self.size(draft.of[0])
        if draft not in self._sizes:
            shared, waiting = {draft}, [draft]  # what is mentioned twice is still one block
            while waiting:
                parts = {self._meant(part) for part in set(waiting.pop().parts) if not isinstance(part, _Copy)}
                waiting += parts - shared
                shared |= parts
            copies = _copies_in(shared)
            self._sizes[draft] = len(shared) + sum(times * self.size(copy) for copy, times in copies.items())
        return self._sizes[draft]

    def _meant(self, block: Block) -> Block:
        return self._named[block.target] if isinstance(block, _Mention) else block


def _copies_in(blocks: Iterable[Block]) -> Counter[_Copy]:
    """The stand-ins for copies among the parts of these blocks, and how often each is used."""
    return Counter(part for block in blocks for part in block.parts if isinstance(part, _Copy))


def _mentions(block: Block) -> Iterator[_Mention]:
    return (part for part in walk([block]) if isinstance(part, _Mention))
