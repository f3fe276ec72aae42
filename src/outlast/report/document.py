"""What a report says, apart from how it looks. Its text is messages, which are put into a language when written."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import NamedTuple, TypeAlias

from outlast._base.doubts import is_doubt
from outlast._base.errors import NoAnswerError
from outlast._base.messages import msg, with_values
from outlast._base.plots import Plot
from outlast._base.provenance import Input, InputFile, Override
from outlast._base.results import BOUNDS, EXACT, NUMERICAL, SIMULATED, Result
from outlast._base.units import COUNTED, with_unit
from outlast.report.drawings.shapes import Drawing


@dataclass(frozen=True)
class Table:
    """Cells are numbers, text or None. A terminal shows the first `brief` rows, a page 200, and a workbook all."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    _: KW_ONLY
    caption: str | None = None
    brief: int = 10

    def without_empty_columns(self) -> "Table":
        kept = [i for i in range(len(self.header)) if any(row[i] is not None for row in self.rows)]
        if len(kept) == len(self.header):
            return self
        return replace(self, header=[self.header[i] for i in kept], rows=[[row[i] for i in kept] for row in self.rows])


@dataclass(frozen=True)
class KeyFigure:
    """One of the few figures at the top of a report file. Its value is a number, or a message with its unit.

    The note is a few words under it, such as its bounds. A terminal shows neither, so the findings say it too.
    """

    label: str
    value: str | float
    note: str | None = None


class TitleLine(NamedTuple):
    """A line of a report's title block."""

    label: str
    text: str


Item: TypeAlias = str | Table | Plot | Drawing
Later: TypeAlias = Callable[[], Iterable[Item]]
"""Items that only a report file needs, so that a terminal does not wait for them."""


@dataclass(frozen=True)
class Section:
    title: str
    items: Sequence[Item | Later]

    def in_full(self) -> Iterator[Item]:
        for item in self.items:
            if not callable(item):
                yield item
                continue
            try:
                yield from item()
            except NoAnswerError as error:
                yield from left_out(error.text)


def left_out(reason: str | None) -> Iterator[str]:
    """What stands in place of an item that could not be made. With no reason, none was due."""
    if reason:
        yield msg("This part is left out: {reason}", reason=reason)


@dataclass
class Document:
    """`findings` are plain sentences with the answer first.

    `names` says what to call each figure of the result, and is empty for one that the document does not show.
    `inputs` says how the files were read. The title block of a report file has the project, the author, the date, the
    version, any further `title_lines`, and the `files`. `overrides` are the values that were set in place of theirs.
    """

    title: str
    result: Result
    findings: list[str] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    names: dict[str, str] = field(default_factory=dict)
    inputs: list[str] = field(default_factory=list)
    key_figures: list[KeyFigure] = field(default_factory=list)
    project: str | None = None
    author: str | None = None
    title_lines: list[TitleLine] = field(default_factory=list)
    files: list[InputFile] = field(default_factory=list)
    overrides: list[str] = field(default_factory=list)

    def add(self, title: str, *items: Item | Later | None) -> None:
        self.sections.append(Section(title, [item for item in items if item is not None]))

    def take_inputs(self, inputs: Sequence[Input]) -> None:
        self.files = [entry for entry in inputs if isinstance(entry, InputFile)]
        self.overrides = [f"{entry.name} = {entry.value}" for entry in inputs if isinstance(entry, Override)]
        if self.overrides:
            self.title_lines.append(TitleLine(msg("Overridden"), "; ".join(self.overrides)))

    def doubts(self) -> list[str]:
        """The warnings on how a file was read. They stand above the findings, which may rest on a misreading."""
        return [text for text in self.result.warnings if is_doubt(text)]

    def warnings(self) -> list[str]:
        """The rest. Those on some figures call them by their names, not by their keys."""

        def named(text: str) -> str:
            values = getattr(text, "values", {})
            if values.keys() == {"place", "message"}:  # of one design among several
                return msg("{place}: {message}", place=values["place"], message=named(values["message"]))
            if "figures" not in values:
                return text
            names = list(dict.fromkeys(self.names.get(key) or key for key in values["figures"]))
            return with_values(text, figures=names)

        return [named(text) for text in self.result.warnings if not is_doubt(text)]

    def methods(self) -> list[str]:
        """A sentence for each kind of method, naming the figures that were found by it."""
        groups: dict[str, dict[str, None]] = {}
        tolerances = self.result.tolerances
        for key, label in self.result.methods.items():
            if label and (name := self.names.get(key, key)):
                groups.setdefault(label, {})[name] = None
        worst = max(tolerances.values(), default=0)
        kinds = {
            EXACT: msg("Exact"),
            NUMERICAL: msg("Numerical, to a relative error of {x}", x=float(f"{worst:.0e}"))
            if worst
            else msg("Numerical"),
            SIMULATED: msg("Simulated"),
            BOUNDS: msg("Rigorous bounds"),
        }
        return [
            msg("{kind}: {names}.", kind=kinds.get(label) or msg("By the {name} method", name=label), names=list(names))
            for label, names in groups.items()
        ]


def time_title(unit: str | None) -> str:
    """For a column or an axis. Kilometres and cycles are not called time."""
    return with_unit(msg("Usage") if unit in COUNTED else msg("Time"), unit)


def percent(share: float) -> str:
    """A share to three digits, and never rounded up to the whole."""
    rounded = float(f"{100 * share:.3g}")
    return msg("{value}%", value=100 * share if rounded == 100 and share < 1 - 1e-12 else rounded)
