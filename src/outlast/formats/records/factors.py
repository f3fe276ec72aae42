"""The columns that `fit` is asked to compare the lives by, or to regress them on."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from outlast._base.doubts import Choice
from outlast._base.errors import InputError, suggest
from outlast._base.labels import lookalikes, loose_key
from outlast._base.messages import msg, some
from outlast.formats.cells import PerCent, as_text
from outlast.formats.headers import word_of
from outlast.formats.profiles import EMPTY
from outlast.formats.records.lives import Lives, refuse_rows
from outlast.formats.selection import quoted_labels, write_alike
from outlast.formats.tables import Table
from outlast.lifedata.factors import Category, Factor, Measure

BLANK = "(blank)"
"""The name of the group of rows whose cell is empty."""
_ALSO_FACTORS = ("entry", "start", "shipment")
"""Known before the life began, so the life may depend on them."""
_STATUSES = ("status", "failed", "censored")
_CLOCKS = ("time", "gap", "upper", "start")
_FEW_LABELS = 30
"""A column with more different numbers is a quantity, however they are written."""


@dataclass(frozen=True)
class Asked:
    """The columns as the user named them. `categories` are covariates that are so even if they hold numbers."""

    by: str | None = None
    strata: Sequence[str] = ()
    covariates: Sequence[str] = ()
    categories: Mapping[str, str | None] = field(default_factory=dict)

    @property
    def headers(self) -> list[str]:
        return [*filter(None, [self.by]), *self.strata, *self.covariates]

    def choice_for(self, *headers: str) -> Choice:
        """The answer that takes more columns into account. Its flag stands in place of any that was given."""
        if self.covariates:
            return Choice(msg("that should be allowed for"), arguments={"covariates": [*self.covariates, *headers]})
        if self.by:
            return Choice(msg("the test should allow for it"), arguments={"strata": [*self.strata, *headers]})
        return Choice(msg("you want the groups compared"), arguments={"by": headers[0]})


def take_columns(table: Table, asked: Asked) -> dict[str, str]:
    """The label of each column that was asked for. It is then used, and has no other meaning by its header."""
    taken: dict[str, str] = {}
    lists = {"--by": [asked.by] if asked.by else [], "--strata": asked.strata, "--covariates": asked.covariates}
    for flag, given in lists.items():
        for header in _rejoined(table, given):
            name = _without_meaning(table, _column(table, header, flag), flag)
            if name in taken.values():
                raise InputError(msg('"{name}" is named twice. Give it once.', name=header), flag)
            taken[header] = name
    # A column that keeps its meaning is still for the layout to use, or for the judge to raise.
    table.use(*(name for name in taken.values() if name not in _ALSO_FACTORS))
    return {header: table.headers[name] for header, name in taken.items()}


def names_of(table: Table, labels: Mapping[str, str]) -> dict[str, str]:
    """The table's names for those columns, now that its layout is settled."""
    names = {label: name for name, label in table.headers.items()}
    return {header: names[label] for header, label in labels.items()}


def _find(table: Table, header: str) -> str | None:
    for same in (str.strip, word_of):
        if found := [name for name, label in table.headers.items() if same(label) == same(header)]:
            return found[0]
    return None


def _rejoined(table: Table, parts: Sequence[str]) -> Iterator[str]:
    """A list that was cut at its commas, with headers such as "Load, kN" whole again."""
    start = 0
    while start < len(parts):
        joined = ((end, mark.join(parts[start:end])) for end in range(len(parts), start, -1) for mark in (", ", ","))
        start, header = next(((end, text) for end, text in joined if _find(table, text)), (start + 1, parts[start]))
        yield header


def _column(table: Table, header: str, flag: str) -> str:
    if name := _find(table, header):
        return name
    if word_of(header) in map(word_of, table.labels):
        raise InputError(msg('"{name}" is given a meaning and is ignored too. Choose one.', name=header), flag)
    remedy = suggest(header, [table.headers[other] for other in table.others] or table.headers.values())
    raise InputError(msg('there is no column "{name}". {remedy}', name=header, remedy=remedy), table.source)


def _without_meaning(table: Table, name: str, flag: str) -> str:
    """A header such as "frequency" or "state" may be a factor's, unless the lives cannot be read without it."""
    if name in table.others or name in _ALSO_FACTORS:
        return name
    header = table.headers[name]
    if name == "mode":
        raise InputError(
            msg('"{name}" holds modes of failure, which are known only after it. Use --form by-mode.', name=header),
            flag,
        )
    kin = _STATUSES if name in _STATUSES else _CLOCKS if name in _CLOCKS else ()
    is_spare = any(other in table for other in kin if other != name) if kin else name == "count" or table.is_weak(name)
    if table.is_named(name) or not is_spare:
        raise InputError(
            msg(
                '"{name}" is read as {meaning}, which is part of the life itself. Name another column, or give that'
                " meaning to another with --column.",
                name=header, meaning=name.replace(" ", "_"),
            ),
            flag,
        )  # fmt: skip
    if not table.is_weak(name):
        table.note(msg('"{name}" is not read as {meaning}', name=header, meaning=name.replace(" ", "_")))
    return table.reassign(name, None)


def read_factors(table: Table, lives: Lives, asked: Asked, columns: Mapping[str, str]) -> dict[str, Factor]:
    categories = {word_of(name) for name in asked.categories}
    factors: dict[str, Factor] = {}
    for header, name in columns.items():
        if not asked.covariates or word_of(header) in categories or _holds_words(table, name):
            factors[header] = _category(table, lives, header, name, blanks=not asked.covariates)
        else:
            factors[header] = _measure(table, lives, header, name)
    return factors


def _is_numeric(table: Table, name: str) -> bool:
    cells = table.raw(name)
    return isinstance(cells, np.ndarray) and cells.dtype.kind in "bfiu"


def _holds_words(table: Table, name: str) -> bool:
    """Numbers with a slip among them are no words: the slip is then named."""
    if _is_numeric(table, name):
        return False
    if (profile := table.profile(name)).is_dates:
        raise InputError(
            msg(
                '"{name}" holds dates. Give a number such as the year in their place, or take each date as a level'
                " with --category.",
                name=profile.header,
            ),
            table.source,
        )
    return profile.is_text


def _measure(table: Table, lives: Lives, header: str, name: str) -> Measure:
    in_per_cent = _take_off_per_cent(table, name) or "%" in table.headers[name]
    values, profile = table.numbers(name), table.profile(name)
    choice = Choice(msg("its numbers are only labels"), arguments={"categories": [header]})
    if (profile.names_a_group or profile.names_an_id) and profile.is_whole and len(profile.words) > 2:
        question = msg(
            '"{name}" is taken as a quantity, with the same effect from each number to the next.', name=profile.header
        )
        table.ask(question, [name], [choice])
    elif not _is_numeric(table, name) and len(profile.sample) <= _FEW_LABELS and (alike := lookalikes(profile.sample)):
        question = msg(
            '"{name}" is taken as a quantity, so these are one number: {labels}.',
            name=profile.header, labels=quoted_labels(alike[0]),
        )  # fmt: skip
        table.ask(question, [name], [choice])
    return Measure(header, lives.spread(values), in_per_cent)


def _take_off_per_cent(table: Table, name: str) -> bool:
    """Whether its cells are in per cent. They are then left as so many points: 34 for 34%."""
    cells = table.raw(name)
    shown = isinstance(cells, list) and any(isinstance(cell, PerCent) for cell in cells)
    if _is_numeric(table, name) or not (shown or any(word.endswith("%") for word in table.profile(name).sample)):
        return False
    texts = ["%" if isinstance(cell, PerCent) else as_text(cell).strip() for cell in cells]
    if "%" not in table.headers[name]:
        bare = np.array([not text.endswith("%") and text not in EMPTY and text != "0" for text in texts])
        text = msg("{name} has no % here, as it has in other rows. Write them all alike.", name=table.headers[name])
        refuse_rows(table, bare, text)
    points = [
        round(100 * cell, 13) if isinstance(cell, PerCent) else text.removesuffix("%").strip()
        for cell, text in zip(cells, texts, strict=True)
    ]
    table.replace_cells(name, points)
    table.note(msg('"{name}" in per cent', name=table.headers[name]))
    return True


def _category(table: Table, lives: Lives, header: str, name: str, blanks: bool) -> Category:
    """With `blanks`, empty cells are a level of their own. Numbers come first, by size, and then words."""
    table.use(name)
    labels, codes = table.profile(name).labels
    blank = codes == (labels.index("") if "" in labels else -1)
    if lives.rows is not None:
        blank &= np.isin(np.arange(len(table)), lives.rows)
    if not blanks:
        refuse_rows(table, blank, msg("{name} is empty. Fill it in, or remove the row.", name=table.headers[name]))
    elif blank.any():
        question = msg(
            'rows with nothing under "{name}" are kept together as "{blank}". Such rows: {n}.',
            name=table.headers[name], blank=BLANK, n=int(blank.sum()),
        )  # fmt: skip
        advice = msg("Fill them in, or choose the other rows with --where.")
        table.ask(question, [name], [], advice=advice, row=int(np.argmax(blank)))
    labels = [label or BLANK for label in labels]
    places = {label: place for place, label in enumerate(sorted(set(labels), key=_order))}
    found = Category(header, tuple(places), lives.spread(np.array([places[label] for label in labels])[codes]))
    if lives.rows is not None:
        found = found.rows(np.ones(len(found.codes), bool))
    _ask_about_labels(table, name, found.levels)
    return found


def _order(label: str) -> tuple[bool, bool, float | str, int, str]:
    key = loose_key(label)
    return label == BLANK, isinstance(key, str), key, len(label), label


def _ask_about_labels(table: Table, name: str, levels: Sequence[str]) -> None:
    header = table.headers[name]
    if alike := lookalikes(levels):
        question = msg(
            'under "{name}", labels that look alike are kept apart: {labels}.',
            name=header, labels=some([" ≠ ".join(f'"{label}"' for label in labels) for labels in alike]),
        )  # fmt: skip
        table.ask(question, [name], [], advice=write_alike())
    if marks := [level for level in levels if level in EMPTY]:
        question = msg(
            'under "{name}", each label is a level of its own, even {labels}.', name=header, labels=quoted_labels(marks)
        )
        choice = Choice(msg("that means a missing value"), {"where": {header: "not " + ",".join(marks)}})
        table.ask(question, [name], [choice])
