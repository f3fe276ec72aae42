"""From YAML to objects, by the annotations of whatever is being made. A new field is thereby a new key."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import is_dataclass
from keyword import iskeyword
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeVar, get_args, get_origin

from outlast._base.arguments import Parameter, Range, accept, item_hints, parameters, range_of
from outlast._base.errors import InputError, at, suggest
from outlast._base.messages import msg
from outlast.formats.yaml_tree import Entries, Items, Node, Text
from outlast.model.block import Block

if TYPE_CHECKING:
    from outlast.formats.parameters import Parameters

T = TypeVar("T")
_NUMBER = re.compile(r"\s*([-+.\d$]|\(.*\$|$)")
_TRUTH = {"true": True, "yes": True, "false": False, "no": False}


class Files(tuple[Path, ...]):
    """The hint of a key that takes one file, or a list of them."""


def key_of(argument: str) -> str:
    """An argument such as `class_` has an underscore only because Python needs the word."""
    return argument.removesuffix("_")


class Binder:
    """`special` reads the types that have a syntax of their own. Quantities with a unit are converted to `unit`."""

    def __init__(self, source: str | None, folder: Path, unit: str | None) -> None:
        self.source, self.folder, self.unit = source, folder, unit
        self.special: dict[Any, Callable[[Node, str], Any]] = {}
        self.block_names: set[str] = set()
        self.memo: dict[Any, Any] = {}
        """For readers to keep what they would otherwise work out once for each mention, such as a fit."""
        self.parameters: Parameters | None = None
        self.numbers: dict[int, float] = {}
        """What each expression came to, by the identity of its node."""

    def place(self, node: Node) -> str | None:
        return node.place or (f"{self.source}:{node.line}" if self.source else None)

    def _expression(self, text: Text, limits: Range, name: str) -> float:
        from outlast.formats.parameters import Parameters

        known = self.parameters or Parameters({}, {}, self.unit or "h", self.place)
        self.numbers[id(text)] = number = known.number(text, limits, name)
        return number

    def worked_out(self, node: Any) -> Any:
        """What has been read, with a number in place of each expression."""
        if isinstance(node, Entries):
            return {key: self.worked_out(item) for key, item in node.items()}
        if isinstance(node, Items):
            return [self.worked_out(item) for item in node]
        return self.numbers.get(id(node), node) if "$" in node else node

    def call(self, target: Callable[..., T], node: Node, what: str, /, **given: Any) -> T:
        """Call `target` with a mapping's entries as its arguments, besides those `given`."""
        arguments = self.arguments(target, node, what, tuple(given))
        with at(self.place(node)):
            return target(**arguments, **given)

    def arguments(
        self, target: Callable[..., Any], node: Node, what: str, without: tuple[str, ...] = ()
    ) -> dict[str, Any]:
        known = {key_of(name): parameter for name, parameter in parameters(target).items() if name not in without}
        entries = self.entries(node, what, known)
        for name, parameter in known.items():
            if parameter.required and name not in entries:
                raise InputError(msg('{what} has no "{key}". Add it.', what=what, key=name), self.place(node))
        return {
            key + "_" * iskeyword(key): self.value(item, self._hint_for(item, known[key]), key)
            for key, item in entries.items()
        }

    def _hint_for(self, node: Node, parameter: Parameter) -> Any:
        """Where a number or something else may stand, what begins like a number is one, unless only a name fits."""
        if parameter.other is None:
            return parameter.hint
        if isinstance(node, Text) and _NUMBER.match(node):
            is_name = parameter.other is Block and node in self.block_names and not reads_as(node, parameter.hint)
            return parameter.other if is_name else parameter.hint
        is_mapping = get_origin(parameter.other) is not None
        return parameter.hint if is_mapping and not isinstance(node, Entries) else parameter.other

    def entries(self, node: Node, what: str, keys: Mapping[str, Any] | tuple[str, ...] | None = None) -> Entries:
        """The node as a mapping; one with none but these keys, if they are given."""
        if not isinstance(node, Entries):
            raise InputError(msg("{what} is not a mapping. Write it as key: value pairs.", what=what), self.place(node))
        for key in node if keys is not None else ():
            if keys is not None and key not in keys:
                remedy = msg("Write decimals with a point.") if key[:1].isdigit() else suggest(key, keys)
                raise InputError(
                    msg('{what} has no key "{key}". {remedy}', what=what, key=key, remedy=remedy), self.place(key)
                )
        return node

    def items(self, node: Node, what: str) -> Items:
        if not isinstance(node, Items):
            raise InputError(msg("{what} is not a list. Write it like [a, b].", what=what), self.place(node))
        return node

    def text(self, node: Node, what: str) -> Text:
        if not isinstance(node, Text):
            raise InputError(msg("{what} is a list or a mapping. Give one value.", what=what), self.place(node))
        if not node and not node.quoted:
            raise InputError(msg("{what} is empty. Give a value, or remove it.", what=what), self.place(node))
        return node

    def value(self, node: Node, hint: Any, name: str) -> Any:
        if hint in self.special:
            return self.special[hint](node, name)
        origin, inner = get_origin(hint), get_args(hint)
        with at(self.place(node)):
            if hint is Files:
                names: Any = node if node and isinstance(node, Items) else [node]
                return Files(self.value(item, Path, name) for item in names)
            if (limits := range_of(hint)) or origin is Literal:
                text = self.text(node, name)
                if limits and "$" in text:
                    return self._expression(text, limits, name)
                return accept(str(text), hint, name, self.unit)
            if origin is Annotated:
                return self.value(node, inner[0], name)
            if origin is not None and issubclass(origin, Mapping):
                return {str(key): self.value(item, inner[1], key) for key, item in self.entries(node, name).items()}
            if origin is not None:
                items = self.items(node, name)
                hints = item_hints(hint, len(items), name)
                return tuple([self.value(item, kind, name) for item, kind in zip(items, hints, strict=True)])
            if is_dataclass(hint) and isinstance(hint, type):
                made = self.call(hint, node, name)
                if hasattr(hint, "_place"):
                    vars(made)["_place"] = self.place(node)
                return made
            word = str(self.text(node, name))
            if hint is bool:
                return _TRUTH[accept(word.lower(), Literal["true", "false", "yes", "no"], name)]
            return self.folder / _file_name(word) if hint is Path else word


def reads_as(text: str, hint: Any) -> bool:
    try:
        accept(str(text), hint, "")
    except InputError:
        return False
    return True


def _file_name(word: str) -> str:
    """Either slash parts folders. Where the locale cannot spell a name, it is taken to be in UTF-8."""
    if "\0" in word:
        raise InputError(msg("there is no such file. {remedy}", remedy=msg("Check its path.")))
    try:
        os.fsencode(word)
    except UnicodeError:
        word = os.fsdecode(word.encode(errors="replace"))
    return word.replace("\\", "/")
