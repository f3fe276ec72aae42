"""Columns that a table's reader did not use. Each is shown by its values to be harmless, or is raised."""

import re
from collections.abc import Sequence

from outlast._base import units
from outlast._base.arguments import Range
from outlast._base.doubts import Choice
from outlast._base.messages import msg, some
from outlast.formats.profiles import Profile
from outlast.formats.tables import YES, Table

_OTHER_UNITS = ("w", "kw", "mw", "gw", "вт", "квт", "мвт", "гвт", "m", "м", "%", "fpmh", "1e-6/h")
_LARGEST_COUNT = 100
_FEW_COLUMNS = 6
"""Among more unused columns than these, some are sure to hold small whole numbers."""
COUNTING = r"counts?( |$)|qty|quantit|number|num( |$)|no of|pcs|pieces|units|amount|кол(ич| |$)|числ|шт"


def judge_unused(table: Table) -> None:
    unknown = []
    for name in table.left_to_judge():
        profile = table.profile(name)
        if table.selects(name):
            table.use(name)
            continue
        if raise_slip(table, name):
            continue
        if _holds_units(profile):
            question = msg(
                '"{name}" holds units ({words}), which are read only from a header or beside a number.',
                name=profile.header, words=some(profile.sample, 3),
            )  # fmt: skip
            form = table.spelt(
                Choice("", {"columns": {f"MEANING ({profile.sample[0]})": "HEADER"}, "ignore": [profile.header]})
            )
            advice = msg("To give a column this unit, give {flags}.", flags=form) if profile.is_constant else None
            table.ask(question, [name], [table.ignoring([name])], refuse=not table.is_stored, advice=advice)
        elif meaning := _awaited(table, profile):
            header = table.headers[name]
            question = msg(
                'the column "{name}" is not used, but its values would suit {meaning}.', name=header, meaning=meaning
            )
            choices = [table.naming({meaning: name}), table.ignoring([name])]
            table.ask(question, [name], choices, refuse=not table.is_stored)
        elif reason := _harmless(table, profile):
            table.pass_over(name, reason)
        else:
            unknown.append(name)
    raise_unknown(table, unknown)


def raise_slip(table: Table, name: str) -> bool:
    """Refuse a header that is a slip for one that the table lacks."""
    if (slip := table.slip(name)) is None:
        return False
    word, meaning = slip
    question = msg('the column "{other}" is not known. Did you mean "{name}"?', other=table.headers[name], name=word)
    refuse = not table.is_stored or table.was_refused_as_slip(name)
    table.ask(question, [name], [table.naming({meaning: name}), table.ignoring([name])], refuse=refuse)
    return True


def raise_unknown(table: Table, names: list[str], others: Sequence[Choice] = ()) -> None:
    """No meaning is proposed for these: a name that looks like another's seldom means the same."""
    if not names:
        return
    headers: list[str] = [msg('"{text}"', text=table.headers[name]) for name in names]
    question = (
        msg("the column {names} is not used, and may bear on the answer.", names=headers)
        if len(names) == 1
        else msg("the columns {names} are not used, and may bear on the answer.", names=some(headers, 60))
    )
    free = [meaning.replace(" ", "_") for meaning in table.meanings if meaning not in table]
    form = Choice("", {"columns": {"MEANING": "HEADER" if len(names) > 1 else table.headers[names[0]]}})
    advice = msg("To use a column, give {flags} with one of: {names}.", flags=table.spelt(form), names=some(free, 30))
    table.ask(question, names, [*others, table.ignoring(names)], advice=advice if free else None)


def plainly_harmless(profile: Profile) -> str | None:
    """The reason, for the kinds of column that change no answer in any table."""
    if profile.is_empty:
        return msg("empty")
    if profile.is_constant:
        return msg("a constant")
    if profile.names_remarks and profile.is_remarks:
        return msg("remarks")
    if profile.is_ids:
        return msg("unique ids")
    return msg("remarks") if profile.is_remarks else None


def _harmless(table: Table, profile: Profile) -> str | None:
    """A constant or a list of names is not harmless if an absent column, now at its default, could hold it."""
    labels = profile.is_empty or profile.names_an_id or profile.names_remarks
    if not labels and any(_could_hold(awaited, profile) for awaited in table.awaited.values()):
        return None
    numbered = profile.terms in (["no"], ["nr"]) and profile.is_whole and profile.filled.min() > 1
    if "count" in table.awaited and (numbered or profile.may_be_counts):
        return None  # "No." heads counts as well as the numbers of rows
    if profile.is_numbering and profile.says(COUNTING) and not profile.names_an_id and "count" in table.awaited:
        return None
    if profile.is_text and any(re.fullmatch(r"\w+:\w+=.*", word) for word in profile.sample[:20]):
        return None  # laws
    return plainly_harmless(profile)


def _holds_units(profile: Profile) -> bool:
    """Other than those that bare numbers are in anyway. A lone letter may be anything."""
    words = [word.lower() for word in profile.sample]
    if not words or not all(units.is_unit(word) or word in _OTHER_UNITS for word in words):
        return False
    usual = all(units.find_unit(word) in ("h", "km") or word in ("mw", "мвт") for word in words)
    return not usual and (max(map(len, words)) > 1 or profile.says("unit|uom|ед"))


def _could_hold(awaited: Range | re.Pattern[str] | None, profile: Profile) -> bool:
    if isinstance(awaited, Range):
        suits = bool(awaited.holds(profile.filled).any()) and (profile.is_whole or not awaited.whole)
        return suits and profile.is_constant and not profile.names_a_group
    if awaited is None:
        return profile.is_text and not profile.is_constant and not profile.is_remarks
    return any(map(awaited.fullmatch, profile.sample))


def _awaited(table: Table, profile: Profile) -> str | None:
    """The absent column whose values these are: its own words, or counts where every row now counts once."""
    if profile.is_empty or profile.names_remarks:
        return None
    for meaning, awaited in table.awaited.items():
        if isinstance(awaited, re.Pattern) and awaited is not YES and not profile.names_an_id:
            suited = sum(bool(awaited.fullmatch(word)) for word in profile.sample)
            if 2 * suited >= len(profile.sample):
                return meaning
    if "count" in table.awaited and profile.holds_counts and profile.filled.max() > 1 and not profile.names_a_label:
        small = (
            profile.filled.max() <= _LARGEST_COUNT and profile.filled.min() >= 1 and len(table.unused) <= _FEW_COLUMNS
        )
        if profile.says(COUNTING) or (small and not profile.is_constant and not profile.is_numbering):
            return "count"
    return None
