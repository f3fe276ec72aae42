"""Which rows of the records are failures. Every column that says so is heard, and they must agree."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from outlast._base.arrays import Bools, Ints
from outlast._base.doubts import Choice
from outlast._base.errors import InputError
from outlast._base.messages import msg, some
from outlast.formats import cells
from outlast.formats.profiles import EMPTY, SAMPLE
from outlast.formats.records.vocabulary import (
    ALSO_MODES,
    BLANK,
    FAILED,
    FALSE,
    INTERVAL,
    LEFT,
    LEFT_SERVICE,
    NO_MODE,
    RIGHT,
    RUNNING,
    TRUE,
    denies_failure,
    is_also_a_mode,
    is_plainly_a_mode,
    may_be_no_mode,
    spelling,
)
from outlast.formats.tables import Table

Kind: TypeAlias = Literal["failed", "suspended", "left", "interval"]
_KINDS: dict[str, Kind] = {}
for _words, _kind in (FAILED, "failed"), (RUNNING | RIGHT, "suspended"), (LEFT, "left"), (INTERVAL, "interval"):
    _KINDS |= dict.fromkeys(_words, _kind)  # type: ignore[arg-type]
_LEGEND = re.compile(r"\b([01])\s*[-=:–—]\s*([^,;)\]]+)")
_MOST_WORDS, _MOST_OFFERED = 8, 3


class Status(NamedTuple):
    """`left` marks the units that were found failed at their time, and `interval` those that failed between two."""

    name: str
    failed: Bools
    left: Bools | None = None
    interval: Bools | None = None


def given_words(table: Table) -> dict[str, Kind]:
    failed, suspended = (
        set(map(spelling, words)) for words in (table.options.failed_words, table.options.suspended_words)
    )
    for word in failed & suspended:
        raise InputError(msg('"{word}" is given for both failed and suspended. Choose one.', word=word))
    return {**dict.fromkeys(failed, "failed"), **dict.fromkeys(suspended, "suspended")}


def heed_words(table: Table, words: Sequence[str]) -> None:
    """Record that these are the words of a column, to which the user's own may have applied."""
    for request in table.options.requests:
        if request.kind == "words" and not set(map(spelling, request.header.split(","))).isdisjoint(words):
            table.heeded.add(request)


def words_of(table: Table, name: str) -> tuple[list[str], Ints]:
    words, codes = table.profile(name).cells
    return list(map(spelling, words)), codes


def read_status(table: Table, by_mode: bool = True) -> Status | None:
    """None if the table does not say. Without `by_mode`, the times show the survivors, and the modes need not."""
    names = [name for name in ("status", "failed", "censored") if name in table]
    names += [name for name in table.others if name in table.unused and _is_status(table, name, alone=not names)]
    found = [status_under(table, name) for name in names]
    if not found and by_mode and "mode" in table:
        return _status_by_mode(table)
    for other in found[1:]:
        refuse_disagreement(table, found[0].name, other.name, other.failed != found[0].failed)
    return found[0] if found else None


def refuse_disagreement(table: Table, first: str, second: str, wrong: Bools) -> None:
    if wrong.any():
        headers = [table.headers[name] for name in (first, second)]
        choices = [
            table.ignoring([name], msg('"{name}" is right', name=right))
            for name, right in zip((second, first), headers, strict=True)
        ]
        choices = choices[:1] if first in ("upper", "time") else choices  # the records cannot do without these
        if (first, second) == ("failed", "censored"):
            choices.append(table.naming({"number failed": first, "number suspended": second}, msg("they count units")))
        question = msg("the columns {names} disagree on whether the unit failed.", names=headers)
        table.refuse(question, [first, second], choices, row=int(np.argmax(wrong)))


def _is_status(table: Table, name: str, alone: bool) -> bool:
    """Whether a column of unknown header holds nothing but words of status, or else the user's own words."""
    profile, given = table.profile(name), given_words(table)
    if table.selects(name) or profile.is_empty:
        return False
    first = set(map(spelling, profile.sample[:200]))
    if (said := given.keys() & first) and all(is_also_a_mode(word) and given[word] == "failed" for word in said):
        heed_words(table, list(said))  # they name parts or faults, which does not make the other words survivors'
        return False
    if alone and given and not given.keys().isdisjoint(first | {BLANK} if profile.blank.any() else first):
        # A number or an empty cell can stand in any column, and a mode has the first claim to a word.
        in_mode = "mode" in table and not given.keys().isdisjoint(words_of(table, "mode")[0])
        if not in_mode and (first <= given.keys() | _KINDS.keys() or (profile.is_text and BLANK not in given)):
            return True
    if not first <= _KINDS.keys() or first <= ALSO_MODES or profile.blank.any():
        return False
    if all(len(word) == 1 for word in first):  # letters may as well be grades, sizes or sides
        return alone and "r" not in first and bool(first & FAILED) and not first & (LEFT | INTERVAL)
    return bool(first - LEFT - RIGHT) and (alone or len(first) > 1)


def status_under(table: Table, name: str) -> Status:
    (words, codes), header, given = words_of(table, name), table.headers[name], given_words(table)
    table.use(name)
    heed_words(table, words)
    one = _stated_one(header) or {"failed": "failed", "censored": "suspended"}.get(name) or table.options.status_one
    letters = "t" in words  # then "f" is false, and not a failure
    kinds: dict[str, Kind] = {}
    for i, word in enumerate(words):
        if word in given:
            kinds[word] = given[word]
        elif word in TRUE or word in FALSE or (letters and word == "f"):
            if one is None and given.keys().isdisjoint(words):
                choices = [
                    Choice(msg("1 means failed"), {"status_one": "failed"}),
                    Choice(msg("1 means suspended"), {"status_one": "suspended"}),
                ]
                question = msg('under "{name}", "{value}" may mean failed or suspended.', name=header, value=word)
                table.refuse(question, [name], choices, row=int(np.argmax(codes == i)))
            if one is not None:
                table.note(msg("1 means failed") if one == "failed" else msg("1 means suspended"))
                kinds[word] = "failed" if (word in TRUE) == (one == "failed") else "suspended"
        elif word in _KINDS:
            kinds[word] = _KINDS[word]
    if {"failed", "suspended"} <= {_KINDS.get(word) for word in words if word not in given}:
        for word in sorted(LEFT_SERVICE.intersection(words).difference(kinds)):  # a third state, beside those two
            table.note(msg('{words} under "{name}" means suspended', words=word, name=header))
            kinds[word] = "suspended"
    if unknown := [word for word in dict.fromkeys(words) if word not in kinds]:
        kinds |= dict.fromkeys(unknown, _kind_of_the_rest(table, name, unknown, kinds))

    def marked(*wanted: Kind) -> Bools:
        meant = [kinds[word] in wanted for word in words]
        return np.asarray(codes == meant.index(True) if sum(meant) == 1 else np.take(meant, codes))

    left, interval = (marked(kind) if kind in kinds.values() else None for kind in ("left", "interval"))
    return Status(name, marked("failed", "left", "interval"), left, interval)


def _kind_of_the_rest(table: Table, name: str, unknown: list[str], kinds: dict[str, Kind]) -> Kind:
    """If the user has listed the words of one kind, the rest are of the other, with a warning in case one is a slip."""
    (words, codes), header, options = words_of(table, name), table.headers[name], table.options
    both = [
        Choice(msg("it means failed"), {"failed_words": unknown[:1]}),
        Choice(msg("it means suspended"), {"suspended_words": unknown[:1]}),
    ]
    if bool(options.failed_words) == bool(options.suspended_words) or given_words(table).keys().isdisjoint(kinds):
        row = min(int(np.argmax(codes == words.index(word))) for word in unknown[:1])
        value = table.profile(name).cells[0][codes[row]][:60]
        rest = msg("Do the same for: {words}.", words=some(unknown[1:], _MOST_WORDS)) if unknown[1:] else None
        question = msg('{name} cannot be "{value}" until you say what that means.', name=header, value=value)
        table.refuse(question, [name], both, row=row, advice=rest)
    listed = some(unknown, _MOST_WORDS)
    if options.failed_words:
        question = msg('under "{name}", these are taken as suspended: {words}.', name=header, words=listed)
    else:
        question = msg('under "{name}", these are taken as failed: {words}.', name=header, words=listed)
    key = "suspended_words" if options.failed_words else "failed_words"
    table.ask(question, [name], [Choice(msg("it is so"), {key: unknown})], spell=len(unknown) <= _MOST_WORDS)
    return "suspended" if options.failed_words else "failed"


def _stated_one(header: str) -> str | None:
    """What 1 means, if the header says so, as "status (1 = failed)" does."""
    for digit, word in _LEGEND.findall(header.lower()):
        if word.strip() in FAILED | RUNNING:
            return "failed" if (digit == "1") == (word.strip() in FAILED) else "suspended"
    return None


def _is_no_mode(word: str, given: dict[str, Kind]) -> bool:
    """Whether a cell under the mode says that the unit did not fail. A single letter may be a mode's code."""
    if word in given:
        return given[word] == "suspended"
    return word in NO_MODE or (word in RUNNING and len(word) > 1 and word not in ALSO_MODES)


def _status_by_mode(table: Table) -> Status | None:
    (words, codes), given, profile = words_of(table, "mode"), given_words(table), table.profile("mode")
    if profile.is_empty or "failure date" in table:
        return None
    heed_words(table, words)
    spelt_out = any(len(word) > 2 for word in words)
    doubtful = [
        word
        for word, cell in zip(words[:SAMPLE], profile.cells[0], strict=False)
        if word not in given
        and not _is_no_mode(word, given)
        and (cell in EMPTY or word in FALSE - {"n", "н"} or may_be_no_mode(word) or (spelt_out and word in RUNNING))
    ]
    if doubtful := list(dict.fromkeys(doubtful)):
        question = msg(
            'there is no status, and under "{name}" these may stand for units that did not fail: {words}.',
            name=table.headers["mode"], words=some(doubtful, _MOST_WORDS),
        )  # fmt: skip
        choices = [
            Choice(msg("those units did not fail"), {"suspended_words": doubtful}),
            Choice(msg("they failed"), {"failed_words": doubtful}),
        ]
        table.refuse(question, ["mode"], choices)
    sound = [_is_no_mode(word, given) for word in words]
    if any(sound):
        shown = list(dict.fromkeys(word for word, no in zip(words, sound, strict=True) if no))
        table.note(msg('{words} under "{name}" means suspended', words=some(shown), name=table.headers["mode"]))
    if any(sound) or not given.keys().isdisjoint(words):
        return Status("mode", ~np.take(sound, codes))
    if "period" not in table.meanings:  # a system's history has no survivors among its rows
        _raise_unknown_modes(table, words)
    return None


def _raise_unknown_modes(table: Table, words: list[str]) -> None:
    """Every row has a mode, but survivors may have been given a word of their own."""
    unknown = [word for word in dict.fromkeys(words[:SAMPLE]) if not is_plainly_a_mode(word)]
    if not unknown or table.profile("mode").is_constant:
        return
    question = msg(
        'there is no status, so all units count as failed; but under "{name}" these are not known as modes: {words}.',
        name=table.headers["mode"], words=some(unknown, _MOST_WORDS),
    )  # fmt: skip
    choices = [
        Choice(msg("units with {words} did not fail", words=msg('"{text}"', text=word)), {"suspended_words": [word]})
        for word in unknown[:_MOST_OFFERED]
    ]
    choices.append(Choice(msg("every unit failed"), {"failed_words": unknown[:_MOST_WORDS]}))
    advice = msg("Its other values are chosen likewise.") if unknown[_MOST_OFFERED:] else None
    table.ask(question, ["mode"], choices, advice=advice)


def read_modes(table: Table, status: Status | None) -> tuple[tuple[str, ...], Ints | None]:
    """The modes of failure, and the index of each row's among them, which is -1 where it has none."""
    if "mode" not in table:
        return (), None
    names, codes = table.categories("mode")
    words, given = list(map(spelling, names)), given_words(table)
    heed_words(table, words)
    sound = [_is_no_mode(word, given) for word in words]
    for word in ALSO_MODES.intersection(words).difference(given):
        same = np.array([other == word for other in words])
        if status and not status.failed[same[codes]].any():  # no failure has it, so it only repeats the status
            sound = (same | sound).tolist()
    names = cells.alike(["" if no or name in EMPTY else name for name, no in zip(names, sound, strict=True)])
    modes = {name: i for i, name in enumerate(dict.fromkeys(filter(None, names)))}
    mode = np.array([modes.get(name, -1) for name in names])[codes]
    if status and status.name != "mode":
        denied = [
            word not in NO_MODE if no else word not in given and denies_failure(word)
            for word, no in zip(words, sound, strict=True)
        ]
        refuse_disagreement(table, status.name, "mode", status.failed & np.take(denied, codes))
        if (modeless := status.failed & np.take(sound, codes)).any():
            row = int(np.argmax(modeless))
            question = msg(
                'the unit counts as failed by "{status}", but "{name}" says "{text}".',
                status=table.headers[status.name], name=table.headers["mode"], text=words[codes[row]],
            )  # fmt: skip
            choices = [
                Choice(msg("it failed, in a way that is not known"), {"failed_words": [words[codes[row]]]}),
                table.ignoring([status.name], msg('"{name}" is right', name=table.headers["mode"])),
            ]
            table.ask(question, [status.name, "mode"], choices, row=row)
        shared = ~status.failed & (mode >= 0) & np.isin(mode, mode[status.failed])
        if shared.any():
            row = int(np.argmax(shared))
            question = msg(
                'the unit is suspended by "{status}", but has a failure\'s mode under "{name}": {mode}. It counts as'
                " suspended.",
                status=table.headers[status.name], name=table.headers["mode"], mode=list(modes)[mode[row]],
            )  # fmt: skip
            table.ask(question, [status.name, "mode"], [table.ignoring(["mode"], msg("it is so"))], row=row)
    return tuple(modes), mode
