"""YAML as plain text, lists and mappings that remember their lines.

Scalars stay as they were typed: only the key that receives one knows whether 010 is a name or a number. The tree is
built from the parser's events, without recursion and within limits on depth and on what aliases expand to.
"""

from typing import Any, TypeAlias

import yaml

from outlast._base.errors import InputError
from outlast._base.messages import msg

MOST_DEPTH = 240
_MOST_ALIASED = 1_000_000


class _Placed:
    line = 0
    place: str | None = None
    """For a node that does not come from the file."""


class Text(_Placed, str):
    quoted = False
    column: int | None = None
    """Of its first character, from 0. None where it has no place in one line of a file."""

    @property
    def null(self) -> bool:
        return not self.quoted and self in ("", "~", "null")


class Items(_Placed, list["Node"]):
    pass


class Entries(_Placed, dict[Text, "Node"]):
    pass


Node: TypeAlias = Text | Items | Entries


def text_at(value: str, line: int) -> Text:
    node = Text(value)
    node.line = line
    return node


def parse(text: str, source: str) -> Node | None:
    try:
        return _tree(text, source)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        problem, line = error.problem or "", mark.line + 1 if mark else 1
        if "nesting depth" in problem:  # a limit of the parser's own, which it can meet while it looks ahead
            raise InputError(
                msg("it is nested too deeply. Move inner parts into named blocks."), f"{source}:{line}"
            ) from None
        tabbed = "\t" in "".join(text.split("\n")[line - 1 : line])
        remedy = msg("Indent with spaces, not tabs.") if tabbed else msg("Check the indentation, brackets and quotes.")
        raise InputError(
            msg("this is not YAML ({problem}). {remedy}", problem=problem, remedy=remedy), f"{source}:{line}"
        ) from None
    except (yaml.YAMLError, UnicodeError):
        raise InputError(msg("it holds characters that YAML does not allow. Save it as plain text."), source) from None


def _tree(text: str, source: str) -> Node | None:
    # An open collection is its node, its anchor, the size of the tree before it, and the items read so far.
    stack: list[tuple[Any, str | None, int, list[Node]]] = [(None, None, 0, [])]
    anchors: dict[str | None, tuple[Node, int]] = {}
    size = aliased = 0
    event: Any
    node: Any
    for event in yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)):
        line = event.start_mark.line + 1
        if getattr(event, "tag", None) not in (None, "!", "tag:yaml.org,2002:str"):
            raise InputError(msg("tags such as {tag} mean nothing here. Remove it.", tag=event.tag), f"{source}:{line}")
        if isinstance(event, yaml.ScalarEvent):
            node, anchor, before = text_at(event.value, line), event.anchor, size
            node.quoted = bool(event.style)
            if (end := event.end_mark) and end.line + 1 == line:  # its start may be that of an anchor
                node.column = end.column - len(node) - node.quoted
        elif isinstance(event, yaml.CollectionStartEvent):
            node = Entries() if isinstance(event, yaml.MappingStartEvent) else Items()
            node.line = line
            stack.append((node, event.anchor, size, []))
            if len(stack) > MOST_DEPTH:
                raise InputError(
                    msg("it is nested too deeply. Move inner parts into named blocks."), f"{source}:{line}"
                )
            continue
        elif isinstance(event, yaml.CollectionEndEvent):
            node, anchor, before, items = stack.pop()
            node.extend(items) if isinstance(node, Items) else _fill(node, items, source)
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchors:
                raise InputError(
                    msg("the alias *{name} has no finished anchor before it. Add one.", name=event.anchor),
                    f"{source}:{line}",
                )
            (node, weight), anchor, before = anchors[event.anchor], None, size
            size, aliased = size + weight, aliased + weight
            if aliased > _MOST_ALIASED:
                raise InputError(
                    msg("its aliases expand to over {n} items. Use named blocks or copies.", n=_MOST_ALIASED),
                    f"{source}:{line}",
                )
        else:
            continue
        size += 1
        if anchor:
            anchors[anchor] = node, size - before
        stack[-1][3].append(node)
    documents = stack[0][3]
    if len(documents) > 1:
        raise InputError(msg("a second document begins here. Keep one to a file."), f"{source}:{documents[1].line}")
    return documents[0] if documents else None


def _fill(entries: Entries, items: list[Node], source: str) -> None:
    inherited: dict[Text, Node] = {}
    for key, value in zip(items[::2], items[1::2], strict=True):
        place = f"{source}:{key.line}"
        if not isinstance(key, Text):
            raise InputError(msg("a key is a list or a mapping. Write a word."), place)
        if key in entries:
            first = next(other.line for other in entries if other == key)
            raise InputError(
                msg('"{key}" is given twice, first on line {line}. Remove one.', key=key, line=first), place
            )
        merged = value if isinstance(value, Items) else [value]
        if key == "<<" and all(isinstance(other, Entries) for other in merged):
            inherited = {k: v for other in reversed(merged) for k, v in other.items()}  # type: ignore[union-attr]
        else:
            entries[key] = value
    entries.update({key: value for key, value in inherited.items() if key not in entries})
