"""Which suspended units are still in service, and what each is called. Only a forecast asks."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from outlast._base.arrays import Bools
from outlast._base.errors import InputError
from outlast._base.messages import msg, some
from outlast.formats.records.lives import Lives
from outlast.formats.records.status import words_of
from outlast.formats.records.vocabulary import FALSE, TRUE, spelling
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
    given, found = set(map(spelling, told.removed_words)), set[str]()
    for name in _columns_of_state(table, bool(given)):
        words, codes = words_of(table, name)
        codes, found = lives.spread(codes), found | set(words)
        speaks = name in ("status", "mode") or name in table.used or table.profile(name).says(_NAMES_A_STATE)
        gone = [word in given or bool(speaks and _REMOVED.search(word)) for word in words]
        if set(words) <= TRUE | FALSE | {"blank"} and name in ("start", "end"):  # "in service" or "removed": yes or no
            gone = [word in (TRUE if name == "end" else FALSE) for word in words]
        shown = list(dict.fromkeys(words[code] for code in np.unique(codes[suspended]).tolist() if gone[code]))
        remove(
            np.take(gone, codes), msg('as removed by "{name}" ({words})', name=table.headers[name], words=some(shown))
        )
        if shown:
            table.use(name)
        running |= np.take([bool(speaks and _RUNNING.search(word)) for word in words], codes)
    if missing := sorted(given - found):
        text = msg("no column holds the words {words}. Check them, or leave them out.", words=missing)
        raise InputError(text, "--removed-words")
    if "end" in table and (table.profile("end").is_dates or table.profile("end").is_day_numbers):
        remove(
            _past_removal(table, lives) & ~running, msg('as they have a date under "{name}"', name=table.headers["end"])
        )
    if lives.withdrawn is not None:
        remove(lives.withdrawn & ~running, msg("as the table does not follow them to its end"))
    if notes:
        remedy = msg("If they are still in service, give --all-in-service.")
        warnings = [msg("{first} {second}", first=note, second=remedy) for note in notes]
        records = replace(records, warnings=(*records.warnings, *warnings))
    said = msg("A suspended unit is taken to be in service, unless the records say that it was removed.")
    return replace(records, removed=removed if notes else None, ids=_ids(table, lives), notes=(said,))


def _columns_of_state(table: Table, any_text: bool) -> list[str]:
    """With the user's own words, any column of text may hold them."""
    names = [name for name in table.headers if name in ("status", "mode", "failed", "censored", "start", "end")]
    names += [
        name for name in table.others if any_text or name in table.used or table.profile(name).says(_NAMES_A_STATE)
    ]
    return [name for name in names if table.profile(name).is_text or len(table.profile(name).sample) <= 3]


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
