"""Which work orders are for failures, which are planned stops, and which were cancelled."""

import re
from typing import NamedTuple

import numpy as np

from outlast._base.arrays import Bools
from outlast._base.doubts import Choice
from outlast._base.messages import msg, some
from outlast.formats.logs.vocabulary import CANCELLED, CLOSED, CORRECTIVE, DENIAL, FILLERS, OPEN, OVERHAUL, PLANNED
from outlast.formats.records.status import given_words, heed_words, words_of
from outlast.formats.records.vocabulary import spelling
from outlast.formats.tables import Table

_MOST_WORDS, _MOST_TYPES = 8, 40


class OrderStates(NamedTuple):
    cancelled: Bools
    closed: Bools


def _seems_planned(text: str) -> bool | None:
    """None for a text that says neither, or both."""
    planned = bool(PLANNED.search(text))
    return None if planned == bool(CORRECTIVE.search(text)) or DENIAL.search(text) else planned


def _has_only(text: str, *patterns: re.Pattern[str]) -> bool:
    """A further word may turn a phrase about, as in "failure finding test"."""
    return all(
        FILLERS.fullmatch(word) or any(one.search(word) for one in patterns) for word in re.findall(r"\w+", text)
    )


def _is_planned(text: str) -> bool | None:
    planned = _seems_planned(text)
    return planned if planned is not None and _has_only(text, PLANNED if planned else CORRECTIVE) else None


def find_types(table: Table) -> None:
    """A column under any header tells the type of work if it holds words of both kinds, or the user's own."""
    given = given_words(table)
    for name in ("status", "failed", *table.others) if "type" not in table else ():
        if name not in table or table.selects(name) or not table.profile(name).is_text:
            continue
        words = set(map(spelling, table.profile(name).sample[: _MOST_TYPES + 1]))
        kinds = {word: _seems_planned(word) for word in words}
        plain = None not in kinds.values() or {True, False} <= set(kinds.values())
        if words and len(words) <= _MOST_TYPES and not table.profile(name).is_remarks and (plain or words & set(given)):
            table.note(msg('"{name}" as {meaning}', name=table.headers[name], meaning="type"))
            table.reassign(name, "type")
            return


def planned_orders(table: Table) -> Bools | None:
    """None if the table does not say."""
    found = {name: table.flags(name) == (name == "planned") for name in ("planned", "breakdown") if name in table}
    if "type" in table and not table.profile("type").is_empty:
        found["type"] = _planned_by_words(table)
    (first, planned), *others = found.items() or [("", None)]
    for name, other in others:
        if np.any(differs := other != planned):
            names = [table.headers[first], table.headers[name]]
            choices = [
                table.ignoring([wrong], msg('"{name}" is right', name=right))
                for wrong, right in zip((name, first), names, strict=True)
            ]
            question = msg("the columns {names} disagree on whether the stop was planned.", names=names)
            table.refuse(question, [first, name], choices, row=int(np.argmax(differs)))
    return planned


def _planned_by_words(table: Table) -> Bools:
    (words, codes), given, header = words_of(table, "type"), given_words(table), table.headers["type"]
    table.use("type")
    heed_words(table, words)
    kinds = {word: given[word] == "suspended" if word in given else _is_planned(word) for word in words}
    if unknown := sorted(word for word, kind in kinds.items() if kind is None):
        options = table.options
        if bool(options.failed_words) == bool(options.suspended_words) or given.keys().isdisjoint(words):
            _refuse_type(table, unknown, int(np.argmax(codes == words.index(unknown[0]))), len(unknown) < len(kinds))
        listed = some(unknown, _MOST_WORDS)
        if options.failed_words:
            question = msg('under "{name}", these are taken as planned stops: {words}.', name=header, words=listed)
        else:
            question = msg('under "{name}", these are taken as failed: {words}.', name=header, words=listed)
        key = "suspended_words" if options.failed_words else "failed_words"
        table.ask(question, ["type"], [Choice(msg("it is so"), {key: unknown})], spell=len(unknown) <= _MOST_WORDS)
        kinds |= dict.fromkeys(unknown, bool(options.failed_words))
    if renewing := sorted(word for word, planned in kinds.items() if planned and OVERHAUL.search(word)):
        question = msg(
            "a planned stop renews nothing here, so ages run on through {words}. If those renew an asset, give it a new"
            " name from then on.",
            words=some([msg('"{text}"', text=word) for word in renewing], _MOST_WORDS),
        )
        table.ask(question, ["type"], [])
    return np.array([kinds[word] for word in words], bool)[codes]


def _refuse_type(table: Table, unknown: list[str], row: int, any_known: bool) -> None:
    header, (cells, codes) = table.headers["type"], table.profile("type").cells
    cell = cells[codes[row]]
    choices = [
        Choice(msg("it is a failure"), {"failed_words": unknown[:1]}),
        Choice(msg("it is a planned stop"), {"suspended_words": unknown[:1]}),
        Choice(msg("it stops nothing"), {"where": {header: f"not {cell}" if cell else ",".join(filter(None, cells))}}),
    ]
    if not any_known and not table.is_named("type") and "class" not in table:
        choices.append(table.naming({"class": "type"}, msg("the column holds classes of assets")))
    rest = msg("Do the same for: {words}.", words=some(unknown[1:], _MOST_WORDS)) if unknown[1:] else None
    question = msg('{name} cannot be "{value}" until you say what that means.', name=header, value=cell[:60])
    table.refuse(question, ["type"], choices, row=row, advice=rest)


def planned_by_other_words(table: Table) -> Bools:
    """With no column of types every order is a failure, unless its mode or its text says otherwise."""
    planned, given = np.zeros(len(table), bool), given_words(table)
    if "mode" in table:
        words, codes = words_of(table, "mode")
        heed_words(table, words)
        planned = np.array([given.get(word) == "suspended" for word in words])[codes]
        if doubtful := sorted({word for word in words if word not in given and _seems_planned(word)}):
            choices = [
                Choice(msg("they are planned stops"), {"suspended_words": doubtful}),
                Choice(msg("they are failures"), {"failed_words": doubtful}),
            ]
            table.refuse(_speaks_of_planned_work(table, "mode", doubtful), ["mode"], choices)
    for name in table.others:
        profile = table.profile(name)
        if profile.is_text and (texts := [text for text in profile.sample if _seems_planned(spelling(text))]):
            choices = [table.naming({"type": name}), table.ignoring([name], msg("every row is a failure"))]
            table.ask(_speaks_of_planned_work(table, name, texts), [name], choices, refuse=not profile.is_remarks)
    if not planned.any():
        table.note(msg("every row is a failure"))
    return planned


def _speaks_of_planned_work(table: Table, name: str, texts: list[str]) -> str:
    return msg(
        'no column gives the type of work, so all would count as failures; but "{name}" has {words}.',
        name=table.headers[name], words=some([msg('"{text}"', text=text[:40]) for text in texts], 3),
    )  # fmt: skip


def order_states(table: Table) -> OrderStates:
    if "status" not in table:
        return OrderStates(*np.zeros((2, len(table)), bool))
    words, codes = words_of(table, "status")
    table.use("status")

    def said(pattern: re.Pattern[str]) -> Bools:
        return np.array([bool(pattern.search(word)) and not DENIAL.search(word) for word in words])

    cancelled, closed = said(CANCELLED), said(CLOSED)
    plain = np.array([_has_only(word, CLOSED, OPEN) and not DENIAL.search(word) for word in words])
    if unknown := sorted({words[i] for i in np.flatnonzero(~(cancelled | plain))}):
        header = table.headers["status"]
        question = msg(
            'under "{name}" these are not known, and their orders count like any other: {words}.',
            name=header, words=some(unknown, _MOST_WORDS),
        )  # fmt: skip
        cell = table.profile("status").cells[0][words.index(unknown[0])]
        choices = [
            Choice(msg('the work of "{value}" was never done', value=cell), {"where": {header: f"not {cell}"}}),
            table.ignoring(["status"]),
        ]
        table.ask(
            question, ["status"], choices, advice=msg("Its other values are chosen likewise.") if unknown[1:] else None
        )
    return OrderStates(cancelled[codes], (closed & ~cancelled)[codes])
