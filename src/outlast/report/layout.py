"""The order of a report file, whatever its format: a front page that fits one A4 sheet, and then the sections."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import outlast
from outlast._base.messages import Language, msg
from outlast._base.provenance import InputFile
from outlast.report.document import Document, Item, KeyFigure, Table, TitleLine
from outlast.report.text import shown

# The front page is measured in lines of its 10-point text, as many as an A4 sheet holds. Letters in a line are
# counted low, which leaves a margin for Russian, for capitals and for the fonts of other machines.
_PAGE_LINES = 55
_LETTERS = 88
_TITLE_LETTERS, _TITLE_HEIGHT = 42, 1.8
_TITLE_LINE_LETTERS, _FILE_NAME_LETTERS = 80, 30
_MOST_FILE_LINES = 10
"""With more, the files give way to the summary, and get a section of their own."""
_KEY_FIGURE_FRAME, _LARGE_LETTERS = 2.2, 13
_BOX_HEIGHT, _PARAGRAPH_GAP = 2.6, 0.3
_MOST_KEY_FIGURES_IN_ROW = 4


class Summary(NamedTuple):
    """A box on the front page. `rest` points to the section with the sentences that did not fit."""

    kind: Literal["findings", "warnings"]
    title: str
    sentences: Sequence[str]
    rest: "Pointer | None" = None


class Pointer(NamedTuple):
    text: str
    anchor: str


class Chapter(NamedTuple):
    """A section with all its items made, and the name that links call it by."""

    anchor: str
    title: str
    items: Sequence[Item]
    is_list: bool = False


@dataclass(frozen=True)
class Layout:
    """`files` are those of the title block. If there are too many, `more_files` points to their section instead.

    `doubts` stand above the key figures, which may rest on a misreading.
    """

    title: str
    title_lines: Sequence[TitleLine]
    files: Sequence[InputFile]
    more_files: Pointer | None
    doubts: Summary | None
    key_figure_rows: Sequence[Sequence[KeyFigure]]
    summaries: Sequence[Summary]
    chapters: Sequence[Chapter]
    footer: str


def title_lines(document: Document) -> list[TitleLine]:
    """What is not known is left out."""
    signed = [(msg("Project"), document.project), (msg("Author"), document.author)]
    return [
        *(TitleLine(label, text) for label, text in signed if text and text.strip()),
        TitleLine(msg("Date"), dt.date.today().isoformat()),
        TitleLine(msg("Software"), f"Outlast {outlast.__version__}"),
        *document.title_lines,
    ]


def is_wordy(figure: KeyFigure, language: Language) -> bool:
    """Whether its value is too long for the large type."""
    return len(shown(figure.value, language)) > _LARGE_LETTERS


def layout(document: Document, language: Language) -> Layout:
    def lines(text: object, letters: int) -> int:
        return sum(len(line) // letters + 1 for line in shown(text, language).split("\n"))

    def height(row: Sequence[KeyFigure]) -> float:
        letters = _LETTERS // len(row) - 2
        return _KEY_FIGURE_FRAME + max(
            sum(lines(text, letters) for text in (figure.label, figure.value, figure.note or "")) for figure in row
        )

    block, rows = title_lines(document), _in_rows(document.key_figures)
    whole = [
        Summary("warnings", msg("Check how the files were read"), document.doubts()),
        Summary("findings", msg("Findings"), document.findings),
        Summary("warnings", msg("Warnings"), document.warnings()),
    ]
    whole = [box for box in whole if box.sentences]
    heights = [[lines(text, _LETTERS) + _PARAGRAPH_GAP for text in box.sentences] for box in whole]
    room = (
        _PAGE_LINES
        - _TITLE_HEIGHT * lines(document.title, _TITLE_LETTERS)
        - sum(lines(line.text, _TITLE_LINE_LETTERS) for line in block)
        - sum(map(height, rows))
        - _BOX_HEIGHT * len(whole)
    )
    file_lines = 2 + sum(lines(file.name, _FILE_NAME_LETTERS) for file in document.files)
    has_file_section = file_lines > max(_MOST_FILE_LINES, room - sum(map(sum, heights)))
    summaries, chapters = _divided(whole, _fitting(heights, room - (2 if has_file_section else file_lines)))
    chapters += _chapters(document)
    more_files = None
    if has_file_section:
        title = msg("Input files")
        text = msg('{n} input {n:file is|files are} listed under "{title}".', n=len(document.files), title=title)
        more_files = Pointer(text, "files")
        listed = [f"{file.name}: SHA-256 {file.sha256}" for file in document.files]
        chapters.append(Chapter("files", title, listed, is_list=True))
    if notes := [*document.methods(), *document.assumptions, *document.inputs]:
        chapters.append(Chapter("methods", msg("Methods and assumptions"), notes, is_list=True))
    footer = msg("Made by Outlast {version} on {date}.", version=outlast.__version__, date=dt.date.today().isoformat())
    files = [] if has_file_section else document.files
    doubts = summaries.pop(0) if document.doubts() else None
    return Layout(document.title, block, files, more_files, doubts, rows, summaries, chapters, footer)


def _in_rows(figures: Sequence[KeyFigure]) -> list[Sequence[KeyFigure]]:
    """Rows of about the same length."""
    if not figures:
        return []
    count = -(-len(figures) // _MOST_KEY_FIGURES_IN_ROW)
    length = -(-len(figures) // count)
    return [figures[start : start + length] for start in range(0, len(figures), length)]


def _fitting(heights: Sequence[Sequence[float]], room: float) -> list[int]:
    """How many sentences of each box fit. The boxes take turns, so that findings cannot crowd out warnings."""
    if sum(map(sum, heights)) <= room:
        return [len(box) for box in heights]
    room -= (1 + _PARAGRAPH_GAP) * len(heights)  # for the pointers
    counts = [0] * len(heights)
    for turn in range(max(map(len, heights), default=0)):
        for i, box in enumerate(heights):
            if counts[i] == turn < len(box) and box[turn] <= room:
                counts[i] += 1
                room -= box[turn]
    return counts


def _divided(boxes: Sequence[Summary], counts: Sequence[int]) -> tuple[list[Summary], list[Chapter]]:
    """The boxes cut to their counts, and a chapter with the rest of each."""
    summaries, chapters = [], []
    for number, (box, count) in enumerate(zip(boxes, counts, strict=True), 1):
        pointer = None
        if rest := box.sentences[count:]:
            chapter = Chapter(f"continued{number}", msg("{title}, continued", title=box.title), rest)
            text = msg('{n} more {n:follows|follow} under "{title}".', n=len(rest), title=chapter.title)
            pointer = Pointer(text, chapter.anchor)
            chapters.append(chapter)
        summaries.append(Summary(box.kind, box.title, box.sentences[:count], pointer))
    return summaries, chapters


def _chapters(document: Document) -> list[Chapter]:
    chapters = []
    for number, section in enumerate(document.sections, 1):
        if items := [item for item in section.in_full() if not isinstance(item, Table) or item.rows]:
            chapters.append(Chapter(f"section{number}", section.title, items))
    return chapters
