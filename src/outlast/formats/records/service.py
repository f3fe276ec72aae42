"""Which suspended units are still in service, and what each is called. Only a forecast asks."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from outlast._base.arrays import Bools, Ints
from outlast._base.doubts import Choice
from outlast._base.errors import InputError
from outlast._base.messages import msg, some
from outlast.formats.headers import word_of
from outlast.formats.profiles import Profile
from outlast.formats.records.lives import Lives
from outlast.formats.records.status import words_of
from outlast.formats.records.vocabulary import BLANK, FALSE, MEASURES, TRUE, spelling
from outlast.formats.tables import Table
from outlast.lifedata.records import Records

_REMOVED = re.compile(
    r"(?<!not )(?<!не )\b(remov|withdr[ae]w|retired|scrapped|sold\b|replaced|decommis|dismantl|taken (off|out)|lost\b|"
    r"out of service|scheduled|planned|preventi|preventat|pm\b|upgrad|overhaul|"
    r"снят|списан|демонтир|замен[её]?н|выведен|продан|утилизир|планов|профилакт|модерниз|ппр\b)"
)
_RUNNING = re.compile(
    r"(?<!not )(?<!не )\b(running|working|operating|operational|in service|in use|active|installed|"
    r"работает|в работе|в эксплуатации|эксплуатиру|действует)"
)
_GONE = re.compile(
    r"((unit|is|was|been|has) )*((removed|withdrawn|retired|taken out)( (from|of) (service|use|operation))?|scrapped|"
    r"decommissioned|dismantled|disposed( of)?|written off|(out of|not in|no longer in) (service|use|operation))|"
    r"(снят|списан|демонтирован|выведен|утилизирован)[аоы]?( (с|из) эксплуатации)?|не в эксплуатации"
)
"""As a whole cell or header, these can only be said of the unit. "Seal replaced", or "to be removed", need not be."""
_STILL_THERE = re.compile(
    r"((unit|is|still|currently|now|еще|сейчас|находится) )*(in (service|use|operation)|running|operating|active|"
    r"installed|в эксплуатации|в работе|эксплуатируется|действует)( now)?"
)
_YES, _NO = TRUE | {"x", "х", "+"}, FALSE
_MOST_CODES, _MOST_LISTED = 5, 6
_NAMES_A_STATE = "stat|reason|outcome|result|condition|dispos|remov|fate|состоян|статус|причин|исход|результат|снят"


@dataclass(frozen=True)
class Service:
    """What the user says: further words that mark a removal, or that no suspended unit was removed."""

    removed_words: Sequence[str] = ()
    all_in_service: bool = False


def with_service(table: Table, lives: Lives, records: Records, told: Service) -> Records:
    suspended, removed = ~records.failed, np.zeros(len(records.count), bool)
    notes: list[str] = []

    def remove(which: Bools, reason: str) -> None:
        if units := int(records.count @ (which & suspended & ~removed)):
            notes.append(msg("Left out of the forecast, {reason}: {n} {n:unit|units}.", reason=reason, n=units))
            removed[which & suspended] = True

    if told.all_in_service:
        return replace(records, ids=_ids(table, lives), notes=(msg("Every suspended unit is said to be in service."),))
    running = np.zeros(len(removed), bool)
    given, found = set(map(_as_given, told.removed_words)), set[tuple[str, str]]()
    half_read = []
    for name in _columns_of_state(table, bool(given)):
        words, codes = words_of(table, name)
        codes, header = lives.spread(codes), word_of(table.headers[name])
        named = given & {(own, word) for own in ("", header) for word in words}
        found |= named
        speaks = name in ("status", "mode") or name in table.used or table.profile(name).says(_NAMES_A_STATE)
        answers = _answers_of_removal(table, name, words)
        marked = answers | {word for _, word in named}
        gone = [word in marked or bool(_REMOVED.search(word) if speaks else _GONE.fullmatch(word)) for word in words]
        present = np.unique(codes[suspended]).tolist()
        shown = list(dict.fromkeys(words[code] for code in present if gone[code]))
        remove(
            np.take(gone, codes), msg('as removed by "{name}" ({words})', name=table.headers[name], words=some(shown))
        )
        # The other cells of a column may tell of removals in words that are not known.
        rest = {words[code] for code in present if not gone[code]}
        silent = _YES | _NO | {BLANK} if answers & _YES else _YES if answers else {BLANK}
        is_understood = all(word in silent or _RUNNING.search(word) for word in rest)
        if shown and not (named or is_understood or name in table.used):
            half_read.append(name)
        if named or shown or (answers and is_understood):
            table.use(name)
        running |= np.take([bool(speaks and _RUNNING.search(word)) for word in words], codes)
    if missing := sorted("=".join(filter(None, pair)) for pair in given - found):
        text = msg("no column holds the words {words}. Check them, or leave them out.", words=missing)
        raise InputError(text, "--removed-words")
    if "end" in table and (table.profile("end").is_dates or table.profile("end").is_day_numbers):
        remove(
            _past_removal(table, lives) & ~running, msg('as they have a date under "{name}"', name=table.headers["end"])
        )
    if lives.withdrawn is not None:
        remove(lives.withdrawn & ~running, msg("as the table does not follow them to its end"))
    for name in half_read:
        _raise_states(table, name, lives.spread(table.profile(name).codes)[suspended & ~removed])
    if notes:
        remedy = msg("If they are still in service, give --all-in-service.")
        warnings = [msg("{first} {second}", first=note, second=remedy) for note in notes]
        records = replace(records, warnings=(*records.warnings, *warnings))
    said = msg("A suspended unit is taken to be in service, unless the records say that it was removed.")
    return replace(records, removed=removed if notes else None, ids=_ids(table, lives), notes=(said,))


def _as_given(text: str) -> tuple[str, str]:
    """The header and the word of "HEADER=WORD". With no header, the word counts in any column."""
    header, _, word = text.rpartition("=")
    return word_of(header), spelling(word)


def _columns_of_state(table: Table, any_words: bool) -> list[str]:
    """Those that may hold words of removal. Ids do not, unless the words are the user's own."""
    names = [name for name in table.headers if name in ("status", "mode", "failed", "censored", "start", "end")]
    profiles = {name: table.profile(name) for name in (*names, *table.others)}
    return [
        name
        for name, one in profiles.items()
        if len(one.sample) <= _MOST_CODES or (one.is_text and (name in names or any_words or not _are_ids(one)))
    ]


def _answers_of_removal(table: Table, name: str, words: Sequence[str]) -> frozenset[str]:
    """Where a column answers yes or no to "removed?" or "in service?", the answers that mean a removal."""
    if not set(words) <= _YES | _NO | {BLANK}:
        return frozenset()
    header = " ".join(table.profile(name).terms)
    if name == "end" or _GONE.fullmatch(header):
        return _YES
    return _NO if name == "start" or _STILL_THERE.fullmatch(header) else frozenset()


def raise_other_states(table: Table, lives: Lives, records: Records, names: Sequence[str]) -> None:
    """Of these columns, those that were found harmless to the fit. Any may still say which units have left service."""
    kept = ~records.failed if records.removed is None else ~records.failed & ~records.removed
    raised = {header for found in table.doubts for header in found.columns}
    for name in names:
        profile = table.profile(name)
        if name in table.used or profile.header in raised or profile.is_empty or _are_ids(profile):
            continue
        if not any(profile.repeats(table.profile(twin)) for twin in table.used):
            _raise_states(table, name, lives.spread(profile.codes)[kept])


def _raise_states(table: Table, name: str, codes: Ints) -> None:
    """`codes` are the column's, in the rows that are forecast."""
    profile = table.profile(name)
    words = [profile.words[code] or BLANK for code in np.unique(codes).tolist()]
    if not _may_mark_removals(profile, words, len(codes)):
        return
    question = msg(
        'units that are forecast as in service have these under "{name}", which may mark some as removed: {words}.',
        name=profile.header, words=some([msg('"{text}"', text=word[:40]) for word in words], _MOST_LISTED),
    )  # fmt: skip
    flags = Choice("", arguments={"removed_words": f"{profile.header}=WORD"}).flags
    advice = msg("If a word does, give {flags}.", flags=flags)
    table.ask(question, [name], [table.ignoring([name])], advice=advice)


def _are_ids(profile: Profile) -> bool:
    """Remarks that all differ are none."""
    if profile.names_remarks or not profile.is_ids:
        return False
    return profile.names_an_id or not any(" " in word or _GONE.fullmatch(spelling(word)) for word in profile.sample)


def _may_mark_removals(profile: Profile, words: Sequence[str], rows: int) -> bool:
    """`words` are its different cells in the `rows` that are forecast."""
    if len(words) < 2:
        return any(_REMOVED.search(spelling(word)) for word in words)
    if BLANK in words or profile.is_text:
        return True
    # Numbers and dates that fill every row are measurements, unless they are a few codes.
    return profile.is_whole and not profile.says(MEASURES) and len(words) <= min(_MOST_CODES, max(rows - 1, 2))


def _past_removal(table: Table, lives: Lives) -> Bools:
    """The last date in the records, if several units share it, is the day that they were taken; or --as-of is."""
    names = [name for name in ("start", "failure date") if name in table.used and table.profile(name).is_dates]
    *_, dates = table.dates(*names, "end")
    last = dates == np.nanmax(dates)
    is_end_of_records = np.count_nonzero(last) > 1 or not table.profile("end").says("remov|снят")
    still_there = last & is_end_of_records if lives.watched_to is None else dates > lives.watched_to
    return np.asarray(lives.spread(~np.isnan(dates) & ~still_there))


def _ids(table: Table, lives: Lives) -> Sequence[str] | None:
    profiles = {name: table.profile(name) for name in table.others if name not in table.used}
    named = [name for name, one in profiles.items() if one.names_a_unit and not one.is_empty]
    name = "shipment" if "shipment" in table else next(iter(named), None)
    name = name or next((name for name, one in profiles.items() if one.is_text and one.is_ids), None)
    return None if name is None else lives.spread(np.array(table.text(name), object))
