"""What all commands share: their common flags, and how a result reaches the terminal, JSON and a report."""

import shutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import wraps
from pathlib import Path
from typing import Any

import click

from outlast._base.arguments import Confidence
from outlast._base.errors import InputError, NoAnswerError
from outlast._base.messages import msg
from outlast._base.progress import shown_on
from outlast._base.provenance import Input, Override, recording
from outlast._base.results import Result
from outlast.cli.console import Console
from outlast.cli.reading_flags import READING_FLAGS, reading_options
from outlast.cli.usage import OUTPUT, Decorator, Typed, option
from outlast.formats.reading import current, reading
from outlast.report.document import TitleLine
from outlast.report.pages import document_of
from outlast.report.plan import show_plan_in_terminal
from outlast.report.text import as_text
from outlast.report.writing import check_path, write

PATH = click.Path(path_type=Path, readable=False)

JSON = option("--json", "as_json", is_flag=True, help=msg("Print one JSON object."), heading=OUTPUT)
CONFIDENCE = option("--confidence", type=Typed(Confidence), default=0.9, help=msg("The level of two-sided bounds."))

TABLES = ("column", "ignore", "where", "encoding", "delimiter", "decimal", "sheet")
RECORDS = (*TABLES, "failed_words", "suspended_words", "status_one", "dates")
LIVES = (*RECORDS, "returns", "returns_by", "return_age")


@dataclass
class _TitleBlock:
    """What the command in hand has for the title block of its reports."""

    project: str | None
    author: str | None
    inputs: list[Input] = field(default_factory=list)
    lines: list[TitleLine] = field(default_factory=list)


_TITLE_BLOCK = "outlast.title_block"
"""Its key in Click's context."""


def answers(reads: Sequence[str] = (), *, explains: bool = False) -> Decorator:
    """Make a function that returns a result into a command's body. `reads` names the reading flags that it takes.

    A `NoAnswerError` that holds a result as its `best` shows that result, and still ends with status 3.
    """
    report = msg("Write a .html, .docx or .xlsx report.")
    options = [
        JSON,
        option("--report", "reports", type=PATH, multiple=True, metavar="FILE", help=report, heading=OUTPUT),
        option("--project", metavar="TEXT", help=msg("The project, for the report's title block."), heading=OUTPUT),
        option("--author", metavar="TEXT", help=msg("The author, for the report's title block."), heading=OUTPUT),
        *(READING_FLAGS[name] for name in reads),
    ]

    if explains:
        why = msg("Show which solver took which module, and why.")
        options.insert(4, option("--explain", is_flag=True, help=why, heading=OUTPUT))

    def decorate(function: Callable[..., Result]) -> Callable[..., None]:
        @wraps(function)
        def body(as_json: bool, reports: Sequence[Path], explain: bool = False, **arguments: Any) -> None:
            console: Console = click.get_current_context().obj
            console.json = as_json
            for path in reports:
                check_path(path)
            block = _TitleBlock(arguments.pop("project"), arguments.pop("author"))
            for flag, given in (("--project", block.project), ("--author", block.author)):
                if given is not None and not reports:
                    raise InputError(msg("it goes into a report. Add --report FILE, or leave it out."), flag)
            click.get_current_context().meta[_TITLE_BLOCK] = block
            told = reading_options({name: arguments.pop(name) for name in reads})
            with shown_on(console.progress), reading(**told) as console.read, recording() as block.inputs:
                try:
                    result = function(**arguments)
                except NoAnswerError as error:
                    if isinstance(error.best, Result):
                        show(console, error.best, reports, explain, error)
                    raise
                show(console, result, reports, explain)

        for add in reversed(options):
            add(body)
        return body

    return decorate


def wants_report() -> bool:
    """Whether the command in hand is to write a report file, and so needs the curves for its plots."""
    return bool(click.get_current_context().params["reports"])


def add_title_line(label: str, text: str) -> None:
    """Add a line to the title block of any report that the command in hand writes."""
    click.get_current_context().meta[_TITLE_BLOCK].lines.append(TitleLine(label, text))


def check_not_input(path: Path) -> None:
    """Refuse to write over a file that this command has read."""
    if path.exists() and any(path.samefile(source) for source in current().paths):
        raise InputError(msg("this file is an input. Write to another."), str(path))


def show(
    console: Console, result: Result, reports: Sequence[Path], explain: bool, error: NoAnswerError | None = None
) -> None:
    files = [entry for entry in current().log if isinstance(entry, str) or entry.source]
    inputs = list(dict.fromkeys(entry if isinstance(entry, str) else entry.account for entry in files))
    block: _TitleBlock = click.get_current_context().meta[_TITLE_BLOCK]
    if reports or not console.json:
        document = document_of(result)
        document.inputs = inputs
        document.project, document.author = block.project, block.author
        document.take_inputs(block.inputs)
        document.title_lines += block.lines
        if explain:
            show_plan_in_terminal(document)
    for path in reports:
        check_not_input(path)
        write(document, path, console.language)
    if console.json:
        overrides = {entry.name: entry.value for entry in block.inputs if isinstance(entry, Override)}
        extras = {"set": overrides, "inputs": inputs, "tables": console.tables, "error": error and str(error)}
        console.data(result.to_dict() | {key: value for key, value in extras.items() if value})
    else:
        print(as_text(document, console.language, min(max(shutil.get_terminal_size((120, 0)).columns, 60), 120) - 1))
    for path in reports:
        console.note(msg("The report is in {path}.", path=str(path)))
