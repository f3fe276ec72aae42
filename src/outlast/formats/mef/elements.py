"""XML as elements that know their line. No entity is expanded, and nothing outside the file is opened."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import NoReturn
from xml.parsers import expat

from outlast._base.errors import InputError, at, suggest
from outlast._base.messages import msg
from outlast.formats.reading import current, decode, read_bytes, reading

_MOST_BYTES, _DEEPEST = 256 << 20, 120
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_UNSUPPORTED = (
    "define-alignment define-substitution define-extern-library define-extern-function extern-function include"
    " define-initiating-event-group define-consequence define-consequence-group set-gate set-basic-event set-parameter"
)


class Element:
    __slots__ = ("attributes", "children", "line", "source", "tag", "text")

    def __init__(self, tag: str, attributes: dict[str, str], source: str, line: int) -> None:
        self.tag, self.attributes, self.source, self.line = tag, attributes, source, line
        self.children: list[Element] = []
        self.text = ""

    @property
    def place(self) -> str:
        return f"{self.source}:{self.line}"

    def fail(self, message: str) -> NoReturn:
        raise InputError(message, self.place)

    def __getitem__(self, key: str) -> str:
        if not (value := self.attributes.get(key, "").strip()):
            self.fail(msg('{what} has no "{key}". Add it.', what=f"<{self.tag}>", key=key))
        return value

    def allow(self, *keys: str) -> None:
        for key in self.attributes:
            if key not in keys and not key.startswith(("xmlns", "xsi:")):
                remedy = suggest(key, keys) if keys else msg("Remove it.")
                self.fail(msg('{what} has no key "{key}". {remedy}', what=f"<{self.tag}>", key=key, remedy=remedy))

    def choice(self, key: str, words: Iterable[str], default: str | None = None) -> str:
        value = default if default and key not in self.attributes else self[key]
        if value not in words:
            self.fail(msg('{name} cannot be "{value}". {remedy}', name=key, value=value, remedy=suggest(value, words)))
        return value

    def refuse(self, expected: Iterable[str]) -> NoReturn:
        if self.tag in _UNSUPPORTED.split():
            self.fail(msg("<{tag}> is not supported. Write the model without it.", tag=self.tag))
        self.fail(msg("<{tag}> is not known here. {remedy}", tag=self.tag, remedy=suggest(self.tag, expected)))

    def exactly(self, least: int, most: int | None = None, children: list["Element"] | None = None) -> list["Element"]:
        """Its children, or those given, of which there must be from `least` to `most`."""
        children = self.children if children is None else children
        if len(children) < least or (most is not None and len(children) > most):
            number = msg("at least {x}", x=least) if len(children) < least else msg("at most {x}", x=most)
            self.fail(
                msg(
                    "<{tag}> holds {n} {n:element|elements}. Give {number}.",
                    tag=self.tag,
                    n=len(children),
                    number=number,
                )
            )
        return children

    def body(self) -> list["Element"]:
        """Its children, without the label and the attributes that any definition may have."""
        for child in self.children:
            if child.tag == "attributes":
                for entry in child.children:
                    entry.allow("name", "value", "type") if entry.tag == "attribute" else entry.refuse(["attribute"])
        return [child for child in self.children if child.tag not in ("label", "attributes")]

    @property
    def label(self) -> str | None:
        return next((" ".join(child.text.split()) for child in self.children if child.tag == "label"), None)


def read_xml(path: Path) -> Element:
    source = "<stdin>" if str(path) == "-" else str(path)
    with at(source):
        data = read_bytes(path, _MOST_BYTES)
        declared = _DECLARED.match(data)
        # An editor that saves in UTF-16 or a code page often leaves "utf-8" in the declaration, so that one is checked.
        trusted = declared and not declared[1].lower().startswith(b"utf") and not current().encoding
        with reading(encoding=declared[1].decode() if declared and trusted else None):
            text, encoding = decode(data)
        current().log.append(msg("Read {source}: {notes}.", source=source, notes=[encoding]))
        return _parsed(text, source)


def _parsed(text: str, source: str) -> Element:
    parser, trimmed = expat.ParserCreate("utf-8"), text.lstrip()
    offset = text.count("\n", 0, len(text) - len(trimmed))
    stack = [Element("", {}, source, 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        stack.append(Element(tag, attributes, source, parser.CurrentLineNumber + offset))
        stack[-2].children.append(stack[-1])
        if len(stack) > _DEEPEST:
            stack[-1].fail(
                msg("it is nested too deeply. Move inner parts into gates, parameters or branches of their own.")
            )

    def characters(words: str) -> None:
        if stack[-1].tag == "label":
            stack[-1].text += words
        elif not words.isspace():
            stack[-1].fail(
                msg(
                    '<{tag}> holds the text "{text}". Put it in a <label>, or remove it.',
                    tag=stack[-1].tag,
                    text=words.strip()[:40],
                )
            )

    def entity(*_: object) -> NoReturn:
        text = msg("it uses entities or an outside definition, which are not read. Write them out in the file.")
        raise InputError(text, f"{source}:{parser.CurrentLineNumber + offset}")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: stack.pop()
    parser.CharacterDataHandler = characters
    parser.EntityDeclHandler = parser.SkippedEntityHandler = parser.AttlistDeclHandler = entity
    parser.NotStandaloneHandler = lambda: entity() if re.search(r"&(?!#|(lt|gt|amp|quot|apos);)", text) else 1
    try:
        parser.Parse(trimmed.encode(errors="replace"), True)
    except expat.ExpatError as error:
        problem = msg("this is not XML ({problem}). Check the tags and quotes.", problem=expat.ErrorString(error.code))
        raise InputError(problem, f"{source}:{error.lineno + offset}") from None
    return stack[0].children[0]
