"""The columns of a table: what each means, which were used, the doubts about them, and the account of it all."""

import re
import weakref
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import chain
from typing import Any, NoReturn

import numpy as np

from outlast._base.arguments import Range
from outlast._base.doubts import Choice, Doubt, doubt, quoted, sentences
from outlast._base.errors import InputError, at
from outlast._base.messages import msg, some
from outlast._base.spelling import meant_by
from outlast.formats import cells
from outlast.formats.accounts import ChoiceAccount, ColumnAccount, DoubtAccount, Role, TableAccount
from outlast.formats.assignment import THE_REST, Assignment, Column
from outlast.formats.grids import Grid
from outlast.formats.headers import Wanted, word_of
from outlast.formats.profiles import Profile
from outlast.formats.reading import current

_MOST_CHOICES = 4
"""More than these are not spelt out in a message."""
_TOTAL = re.compile(r"((grand )?totals?|sum|итого?|всего|сумма):?", re.IGNORECASE)


class Columns:
    """Columns go by the caller's names; one that it did not ask for goes by its own header, and is in `others`.

    `awaited` tells what each absent column would have held: a range of numbers, a pattern of words, or None for any
    text.
    """

    def __init__(self, grid: Grid, source: str | None, wanted: Wanted) -> None:
        self.source, self.notes, self.delimiter, self.bare = source, grid.notes, grid.delimiter, grid.header is None
        # Nothing that it holds may refer back to it, or a large file would stay in memory until the collector ran.
        self.options = replace(current(), log=[], accounting=None)
        self._wanted, self.meanings = wanted, wanted.names
        with at(source):
            assigned = Assignment(grid, wanted, self.options)
        self.lines, self.heeded, self._all = assigned.lines, assigned.heeded, assigned.columns
        self.asides = grid.asides
        self.labels = [column.label for column in self._all]
        self.awaited: dict[str, Range | re.Pattern[str] | None] = {}
        self.used: dict[str, None] = {}
        self.doubts: list[Doubt] = []
        self._harmless: dict[str, str] = {}
        self._profiles: dict[str, Profile] = {}
        self._columns: dict[str, Column] = {}
        self._rivals: list[tuple[str, str]] = []
        for column in self._all:
            if column.meaning in self._columns:
                self._rivals.append((column.meaning, self._own_name(column)))
                column.meaning = None
            if not column.ignored and not column.part_of:
                self._columns[column.meaning or self._own_name(column)] = column
        for question, choices, advice in assigned.doubts:
            self.ask(question, [], choices, advice=advice)
        if assigned.half_merged:
            self._ask_about_merged_rows(assigned.half_merged)

    def _ask_about_merged_rows(self, rows: Mapping[int, Sequence[Column]]) -> None:
        labels = {column.label for own in rows.values() for column in own}
        names = [name for name, header in self.headers.items() if header in labels]
        question = msg(
            "all the numbers of this row are merged with those above, and it differs only under {names}. It is counted"
            " as a record of its own. Such rows: {n}.",
            names=[msg('"{text}"', text=self.headers[name]) for name in names],
            n=len(rows),
        )
        self.ask(question, names, [self.ignoring(names, msg("merged rows are one record"))], row=min(rows))

    def _own_name(self, column: Column) -> str:
        """A column that lost its meaning to another must not pass for it by its header."""
        return column.label + " " * (column.label in self.meanings)

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, name: str) -> bool:
        return name in self._columns

    @property
    def headers(self) -> dict[str, str]:
        return {name: column.label for name, column in self._columns.items()}

    @property
    def others(self) -> list[str]:
        return [name for name, column in self._columns.items() if column.meaning is None]

    @property
    def unused(self) -> list[str]:
        """The columns that are not yet used, nor found harmless, nor raised."""
        raised = {header for found in self.doubts for header in found.columns}
        settled = self.used.keys() | self._harmless.keys()
        return [name for name, header in self.headers.items() if name not in settled and header not in raised]

    def place(self, row: int) -> str:
        return f"{self.source}:{self.lines[row]}" if self.source else msg("row {n}", n=self.lines[row] + 1)

    def is_named(self, name: str) -> bool:
        """Whether the user gave it its meaning."""
        return name in self and bool(self._columns[name].named)

    def spellings(self, name: str) -> tuple[str, str]:
        """Its header, and its meaning as the user spelt it."""
        return self._columns[name].label, self._columns[name].named

    def is_weak(self, name: str) -> bool:
        return name in self and self._columns[name].weak and not self.is_named(name)

    def has_header(self, name: str) -> bool:
        return self._columns[name].has_header

    def selects(self, name: str) -> bool:
        return self._columns[name].selects

    @property
    def filters(self) -> dict[str, str | None]:
        """The headers by which --where has chosen rows, each with its meaning."""
        return {column.label: column.meaning for column in self._all if column.filters}

    def unselected(self, name: str) -> set[str]:
        """What stands in a column in the rows that --where has left out."""
        found = set[str]()
        for column, rows in self._columns[name].unselected:
            words, codes = Profile("", column).cells
            found.update(words[code] for code in np.unique(codes[rows]).tolist())
        return found

    def reassign(self, name: str, meaning: str | None) -> str:
        """Give a column the meaning that its values show, or none. This gives its new name."""
        column = self._columns[name]
        if meaning in self._columns and meaning != name:
            self.refuse_rivals(meaning, name)
        column.meaning, new = meaning, meaning or self._own_name(column)
        self._columns = {new if key == name else key: value for key, value in self._columns.items()}
        self.used = {new if key == name else key: None for key in self.used}
        return new

    def use(self, *names: str) -> None:
        self.used.update(dict.fromkeys(names))

    def left_to_judge(self) -> list[str]:
        """The unused columns, unless the user has said to ignore them all."""
        for name in self.unused if THE_REST in self.options.requests else ():
            self._columns[name].ignored = not self.selects(name)
        return [name for name in self.unused if not self._columns[name].ignored]

    def pass_over(self, name: str, reason: str) -> None:
        self._harmless[name] = reason

    def naming(self, names: Mapping[str, str], answer: str | None = None, **more: object) -> Choice:
        """The choice that gives each meaning to a column."""
        columns = {re.sub(r" (?!\()", "_", meaning): self._columns[name].label for meaning, name in names.items()}
        return Choice(answer or msg("it means {meaning}", meaning=list(columns)), {"columns": columns} | more)

    def ignoring(self, names: Sequence[str], answer: str | None = None) -> Choice:
        answer = answer or (msg("it does not matter") if len(names) == 1 else msg("they do not matter"))
        every = len(names) > 2 * _MOST_CHOICES
        return Choice(answer, {"ignore": ["*"] if every else [self._columns[name].label for name in names]})

    def spelt(self, choice: Choice) -> str:
        """As the user would give it: in flags, or in the keys of a model file."""
        if choice.command:
            file = "-" if self.source in (None, "<stdin>") else quoted(str(self.source))
            return f"outlast {choice.command} {file} {choice.flags}".strip()
        return choice.keys if self.options.in_model and "dates" not in choice.options else choice.flags

    def ask(
        self, question: str, names: Iterable[str], choices: Sequence[Choice], *, refuse: bool = False,
        advice: str | None = None, row: int | None = None, spell: bool = True,
    ) -> None:  # fmt: skip
        """Record a doubt about some columns. Unless it is to `spell` out the choices, `advice` is the whole remedy."""
        remedies = [
            msg("If {answer}, run {command}.", answer=choice.answer, command=self.spelt(choice))
            if choice.command
            else msg("If {answer}, give {flags}.", answer=choice.answer, flags=self.spelt(choice))
            for choice in (choices if spell else ())
        ]
        text = sentences([question, *remedies, *filter(None, [advice])])
        place = self.source if row is None else self.place(row)
        text = msg("{place}: {message}", place=place, message=text) if place else text
        self.doubts.append(doubt(text, question, [self._columns[name].label for name in names], choices, refuse))

    def refuse(self, question: str, names: Iterable[str], choices: Sequence[Choice], **details: Any) -> NoReturn:
        """A doubt with which the reading cannot go on."""
        self.ask(question, names, choices, refuse=True, **details)
        raise _error(self.doubts[-1])

    def warnings(self) -> list[Doubt]:
        """The doubts, unless one of them refuses."""
        for found in self.doubts:
            if found.refuses:
                raise _error(found)
        return self.doubts

    def refuse_rivals(self, first: str | None = None, second: str = "") -> None:
        """Two columns of one meaning, unless one is empty or they agree."""
        for meaning, other in [(first, second)] if first else self._rivals:
            if first is None and (self.profile(other).is_empty or self.profile(other).repeats(self.profile(meaning))):
                self.pass_over(other, msg('agrees with "{name}"', name=self.headers[meaning]))
                continue
            a, b = self.headers[meaning], self.headers[other]
            self.refuse(
                msg('the columns "{a}" and "{b}" mean the same.', a=a, b=b), [meaning, other],
                [
                    self.naming({meaning: meaning}, msg('"{name}" is meant', name=a), ignore=[b]),
                    self.naming({meaning: other}, msg('"{name}" is meant', name=b), ignore=[a]),
                ],
            )  # fmt: skip

    def refuse_totals(self) -> None:
        """A spreadsheet's last row of totals would count everything twice."""
        for column in self._all if len(self) > 1 else ():
            cell = column.cells[len(self) - 1]
            if isinstance(cell, str) and _TOTAL.fullmatch(word := cell.strip()):
                choice = Choice(msg("it is so"), {"where": {column.label: f"not {word}"}})
                self.refuse(msg('"{text}" looks like a row of totals.', text=word), [], [choice], row=len(self) - 1)

    def slip(self, name: str) -> tuple[str, str] | None:
        """The header that this unknown one is a slip for, and its meaning, if the table lacks that."""
        if self._columns[name].meaning or self.profile(name).names_a_label:
            return None
        known = self._wanted.spellings
        words = (word for word in known if len(word) > 3 and known[word] not in self and not self._wanted.is_weak(word))
        word = meant_by(word_of(name), words)
        return (word, known[word]) if word and word != word_of(name) else None

    def require(self, *names: str, among: Sequence[str] | None = None) -> None:
        """`among` are the columns that could have the meaning; by default, all that have none."""
        for name in (name for name in names if name not in self):
            key = name.replace(" ", "_")
            for request in self.options.requests:
                if request.kind == "columns" and self._wanted.recognise(request.meaning)[0] == name:
                    text = msg(
                        'there is no column "{name}" among {found}. Check {flag}.',
                        name=request.header, found=some(self.labels, 24), flag="--column",
                    )  # fmt: skip
                    raise InputError(text, self.source)
            others = list(self.others if among is None else among)
            others = [other for other in others if (self.slip(other) or "  ")[1] == name] or others
            choices = [self.naming({name: other}, msg('it is "{name}"', name=self.headers[other])) for other in others]
            listed = 0 < len(choices) <= _MOST_CHOICES
            form = self.spelt(Choice("", {"columns": {key: "HEADER"}}))
            self.refuse(
                msg('there is no column "{name}" among {found}.', name=name, found=some(self.labels, 24)),
                others, choices, spell=listed,
                advice=None if listed else msg("Add it, or say which it is with {flags}.", flags=form),
            )  # fmt: skip

    def note(self, text: str) -> None:
        """Add to the account of how the file was read."""
        if text not in self.notes:
            self.notes.append(text)

    @property
    def account(self) -> str:
        rows, columns = msg("{n} {n:row|rows}", n=len(self)), list(map(self._account_of, self._all))
        named = [
            msg('"{name}" as {meaning}', name=found.header, meaning=found.meaning)
            for found, column in zip(columns, self._all, strict=True)
            if column.named and found.role == "used"
        ]
        aside = [
            found.header for found in columns if found.role != "used" and (found.role != "unread" or not found.meaning)
        ]
        unused = [msg("not used: {names}", names=some(aside, 12))] * bool(aside)
        return msg("Read {source}: {notes}.", source=self.source, notes=[rows, *self.notes, *named, *unused])

    def _account_of(self, column: Column) -> ColumnAccount:
        whole = column.part_of or column
        name = next((name for name, other in self._columns.items() if other is whole), "")
        raised = any(column.label in found.columns for found in self.doubts)
        role: Role = "used" if name in self.used or column.selects else "ignored" if whole.ignored else "unread"
        if role == "unread":
            role = "raised" if raised else "harmless" if name in self._harmless else role
        meaning = whole.meaning and whole.meaning.replace(" ", "_")
        return ColumnAccount(column.label, role, meaning, whole.unit if meaning else None, self._harmless.get(name))

    def as_data(self) -> TableAccount:
        def account(one: Choice) -> ChoiceAccount:
            return ChoiceAccount(one.answer, dict(one.options), one.flags, one.command, dict(one.arguments))

        doubts = tuple(
            DoubtAccount(found.question, found.columns, found.refuses, tuple(map(account, found.choices)))
            for found in self.doubts
        )
        meanings = tuple(name.replace(" ", "_") for name in self.meanings)
        columns = tuple(map(self._account_of, self._all))
        return TableAccount(self.source, len(self), tuple(self.notes), meanings, columns, doubts)

    def replace_cells(self, name: str, column: Sequence[Any]) -> None:
        """Put the cells of a layout's own notation into the usual one."""
        self._profiles.pop(self._columns[name].label, None)
        self._columns[name].cells = column

    def profile(self, name: str) -> Profile:
        column = self._columns[name]
        if column.label not in self._profiles:
            mark = partial(Columns._likely_mark, weakref.proxy(self))
            self._profiles[column.label] = Profile(column.label, column.cells, mark)
        return self._profiles[column.label]

    def ignored_profiles(self) -> list[Profile]:
        return [Profile(column.label, column.cells) for column in self._all if column.ignored]

    def _likely_mark(self) -> str:
        return "," if self.options.decimal == "comma" or (not self.options.decimal and self.marks == {","}) else "."

    def set_unit(self, name: str, unit: str | None) -> None:
        self._columns[name].unit = unit

    def unit(self, name: str) -> str | None:
        """The unit in a column's header, as it is written."""
        return self._columns[name].unit if name in self else None

    @cached_property
    def marks(self) -> set[str]:
        """The decimal marks that the first rows show, in any column."""
        return cells.decimal_marks(chain.from_iterable(column.cells[:5000] for column in self._columns.values()))


def _error(found: Doubt) -> InputError:
    if "place" in found.values:
        return InputError(found.values["message"], found.values["place"])
    return InputError(found)
