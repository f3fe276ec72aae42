"""A question about what a file means, with its possible answers. It is shown above the findings, or stops the run."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

from outlast._base.messages import Message, msg

_FLAGS = {"columns": "--column", "categories": "--category"}
"""Where a flag gives one of the things that its argument lists."""


@dataclass(frozen=True)
class Choice:
    """One answer: the arguments of `outlast.reading` that give it, and the `command` to use if it is another.

    `arguments` are those of the command's own function, where the answer changes the question.
    """

    answer: str
    options: Mapping[str, Any] = field(default_factory=dict)
    command: str | None = None
    arguments: Mapping[str, Any] = field(default_factory=dict)

    @property
    def flags(self) -> str:
        """As typed on a command line."""
        return " ".join(f"{flag} {quoted(value)}" for flag, value in self._flags())

    def _flags(self) -> Iterator[tuple[str, str]]:
        for name, value in {**self.options, **self.arguments}.items():
            flag = _FLAGS.get(name, "--" + name.replace("_", "-"))
            if isinstance(value, Mapping):
                yield from ((flag, f"{key}={item}") for key, item in value.items())
            elif name == "ignore":
                yield from ((flag, header) for header in value)
            else:
                yield flag, value if isinstance(value, str) else ",".join(value)

    @property
    def keys(self) -> str:
        """As written in a model file."""
        return ", ".join(f"{name}: {_flow(value)}" for name, value in self.options.items())


def quoted(word: str) -> str:
    """Double quotes suit the shells of Windows too, but do not keep every sign from a POSIX shell."""
    if re.fullmatch(r"[\w=,.+:/-]+", word):
        return word
    return "'" + word.replace("'", "'\\''") + "'" if re.search(r'["$`\\!]', word) else f'"{word}"'


def _flow(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_flow(key)}: {_flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, str):
        return value if re.fullmatch(r"\w[\w .+-]*", value) else "'" + value.replace("'", "''") + "'"
    return "[" + ", ".join(map(_flow, value)) + "]"


class Doubt(Message):
    """Its text is the question and the remedies. One that `refuses` could turn the answer, so there is none."""

    question: str
    columns: tuple[str, ...]
    choices: tuple[Choice, ...]
    refuses: bool


def doubt(text: Message, question: str, columns: Iterable[str], choices: Iterable[Choice], refuses: bool) -> Doubt:
    made = Doubt(text)
    vars(made).update(vars(text), question=question, columns=tuple(columns), choices=tuple(choices), refuses=refuses)
    return made


def sentences(texts: Sequence[str]) -> Message:
    return reduce(lambda a, b: msg("{first} {second}", first=a, second=b), texts[1:], msg("{text}", text=texts[0]))


def is_doubt(text: object) -> bool:
    """Whether it is a doubt, or a message that passes one on."""
    return isinstance(text, Doubt) or (isinstance(text, Message) and any(map(is_doubt, text.values.values())))
