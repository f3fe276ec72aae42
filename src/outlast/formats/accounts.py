"""How a table was read, as plain data: for JSON, and for a form that shows it and asks its questions."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

Role: TypeAlias = Literal["used", "harmless", "ignored", "raised", "unread"]


@dataclass(frozen=True)
class ColumnAccount:
    """A used column has a `meaning`, and a harmless one a `reason`. One is unread if a refusal came before its turn."""

    header: str
    role: Role
    meaning: str | None
    unit: str | None
    reason: str | None


@dataclass(frozen=True)
class ChoiceAccount:
    """`options` are arguments of `outlast.reading`, `arguments` those of the command, and `flags` say both."""

    answer: str
    options: dict[str, object]
    flags: str
    command: str | None
    arguments: dict[str, object]


@dataclass(frozen=True)
class DoubtAccount:
    question: str
    columns: tuple[str, ...]
    refuses: bool
    choices: tuple[ChoiceAccount, ...]


@dataclass(frozen=True)
class TableAccount:
    """`meanings` are those that a column of this kind of table can be given."""

    source: str | None
    rows: int
    notes: tuple[str, ...]
    meanings: tuple[str, ...]
    columns: tuple[ColumnAccount, ...]
    doubts: tuple[DoubtAccount, ...]
