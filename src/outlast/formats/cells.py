"""Numbers, dates and labels as people type them. A reading that could be wrong is refused, never guessed."""

import datetime as dt
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

from outlast._base.errors import InputError
from outlast._base.messages import msg

_SPACES = re.compile(r"(?<=\d)[ \xa0\u202f\u2009'](?=\d{3}(?!\d))")
_NUMERIC = re.compile(r"[-+]?[\d.,]+([eE][-+]?\d+)?")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}


class PerCent(float):
    """A workbook's cell that is shown in per cent. Its value is the share: 0.05 for 5%."""


def as_text(cell: Any) -> str:
    if isinstance(cell, float):
        return "" if math.isnan(cell) else f"{cell:.15g}"
    return "" if cell is None or str(cell) in ("<NA>", "NaT") else str(cell)


def alike(texts: Sequence[str], known: Iterable[str] = ()) -> list[str]:
    """Texts that differ only in case, spacing or a last full stop become one: a `known` spelling, or else the first."""

    def folded(text: str) -> str:
        text = text.lower() if text.isascii() else unicodedata.normalize("NFKC", text).casefold().replace("ё", "е")
        return " ".join(text.split()).removesuffix(".")

    known = dict.fromkeys(known)
    if not (others := [text for text in dict.fromkeys(texts) if text not in known]):
        return list(texts)
    first = {folded(text): text for text in reversed([*known, *others])}
    spelt = {text: first[folded(text)] for text in others}
    return [spelt.get(text, text) for text in texts]


def tidy(cell: str) -> str:
    return _SPACES.sub("", cell.strip().replace("−", "-"))


def decimal_marks(cells: Iterable[Any]) -> set[str]:
    """The marks that some cell shows to be decimal. 1,234 and 1.234 show nothing."""
    found = set()
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell) and _NUMERIC.fullmatch(text := tidy(cell)):
            last = text[max(text.rfind(","), text.rfind("."))]
            if text.count(last) > 1:
                found |= set(".,") - {last} if _GROUPED[last].fullmatch(text) else set()
            elif not _GROUPED[last].fullmatch(text) or text != cell.strip():
                found.add(last)
    return found


def with_point(cell: str, mark: str) -> str:
    """A number's text in the form that `float` reads, given its decimal mark. Other text is only tidied."""
    text, other = tidy(cell), "," if mark == "." else "."
    whole, found, rest = text.partition(mark)
    if _GROUPED[other].fullmatch(whole):
        whole = whole.replace(other, "")
    elif other == "." and other in whole and not found:
        return text
    return whole + "." * len(found) + rest


_CLOCK = r"(?:[ T,]+(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([AaPp][Mm])?)?"
NUMERIC_DATE = re.compile(r"(\d{1,4})([-./])(\d{1,2})\2(\d{1,4})" + _CLOCK)
_NAMED = re.compile(
    r"(?:(?P<before>\d{1,2})[ -])?(?P<month>[^\W\d]{3,9})\.?[ -](?(before)|(?P<after>\d{1,2}),? )"
    r"(?P<year>\d\d(?:\d\d)?)(?: г\.?)?(?P<clock>(?:[ ,].*)?)"
)
_MONTHS = {"мая": 5} | {
    name: number
    for names in ("jan feb mar apr may jun jul aug sep oct nov dec", "янв фев мар апр май июн июл авг сен окт ноя дек")
    for number, name in enumerate(names.split(), 1)
}


_TIME_OF_DAY = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s*([AaPp][Mm])?")
_PLAIN_MOMENT = re.compile(r"\d+[-./]\d+[-./]\d+ \d+:[\d:]+")
CENTURY_TURN = 69
"""A year of two digits is in the 1900s from this one on."""
_DAY_ZERO = dt.datetime(1899, 12, 30)
_DAY_NUMBERS = 18264, 73051
"""The days from 1950 to 2100, as a spreadsheet numbers them. A smaller number is more likely a year or an age."""


def is_day_number(x: float) -> bool:
    return bool(_DAY_NUMBERS[0] <= x <= _DAY_NUMBERS[1])


def day_number(cell: Any) -> float | None:
    try:
        x = float(tidy(cell).replace(",", ".") if isinstance(cell, str) else cell)
    except (ValueError, TypeError, OverflowError):
        return None
    return x if is_day_number(x) else None


def is_date(text: str) -> bool:
    named = _NAMED.fullmatch(text)
    return bool(NUMERIC_DATE.match(text) or (named and named["month"][:3].lower() in _MONTHS))


def time_of_day(cell: Any) -> dt.timedelta | None:
    if not (found := _TIME_OF_DAY.fullmatch(as_text(cell).strip())):
        return None
    hour = int(found[1]) % 12 + 12 * (found[4].lower() == "pm") if found[4] else int(found[1])
    time = dt.timedelta(hours=hour, minutes=int(found[2]), seconds=float((found[3] or "0").replace(",", ".")))
    return time if time <= dt.timedelta(days=1) else None


def day_and_time(day: Any, clock: Any) -> str:
    """A date and a time of day as one cell, for `read_date`. A time may be a spreadsheet's share of a day."""
    if type(day) is type(clock) is str and _PLAIN_MOMENT.fullmatch(joined := f"{day} {clock}"):
        return joined  # as nearly every row of a long log is
    date, time = as_text(day).strip().removesuffix(" 00:00:00"), as_text(clock).strip()
    if (number := day_number(day)) is not None:
        date = str((_DAY_ZERO + dt.timedelta(days=number)).date())
    if re.fullmatch(r"0([.,]\d+)?", time):
        minutes, seconds = divmod(round(86400 * float(time.replace(",", "."))), 60)
        time = f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    # Midnight in place of a missing time would be a guess.
    return f"{date} {time or '?'}" if date.strip("-—") else time.strip("-—")


def hours_of(moment: dt.datetime) -> float:
    """Dates are worked with as hours since 1970."""
    return (moment - dt.datetime(1970, 1, 1)).total_seconds() / 3600


def date_order(cells: Iterable[Any]) -> str | None:
    """ "dmy" or "mdy" if the cells show which, "" if it makes no difference, and None if it is in doubt."""
    shown, doubt = set(), False
    for cell in cells:
        if isinstance(cell, str) and (match := NUMERIC_DATE.fullmatch(cell.strip())) and len(match[1]) < 3:
            first, second = int(match[1]), int(match[3])
            # Nobody writes the month first with full stops.
            shown |= {"mdy"} if second > 12 else {"dmy"} if first > 12 or match[2] == "." else set()
            doubt |= first != second
    return min(shown) if shown else None if doubt else ""


def read_date(cell: Any, order: str) -> dt.datetime:
    """One with a time zone is turned to UTC. A number is a spreadsheet's count of days."""
    if (number := day_number(cell)) is not None:
        return _DAY_ZERO + dt.timedelta(seconds=round(86400 * number))
    if isinstance(cell, str) and (named := _NAMED.fullmatch(cell.strip())) and named["month"][:3].lower() in _MONTHS:
        day, month = named["before"] or named["after"], _MONTHS[named["month"][:3].lower()]
        cell, order = f"{day}.{month}.{named['year']}{named['clock']}", "dmy"
    try:
        if isinstance(cell, str) and (match := NUMERIC_DATE.fullmatch(cell.strip())):
            a, b, c = int(match[1]), int(match[3]), int(match[4])
            year, month, day = (a, b, c) if len(match[1]) > 2 else (c, a, b) if order == "mdy" else (c, b, a)
            year += 0 if year > 99 else 2000 if year < CENTURY_TURN else 1900
            hour, minute, second = (float((part or "0").replace(",", ".")) for part in match.group(5, 6, 7))
            hour = hour % 12 + 12 * (match[8].lower() == "pm") if match[8] else hour
            if minute < 60 and second < 61 and hour + minute / 60 <= 24:
                return dt.datetime(year, month, day) + dt.timedelta(hours=hour, minutes=minute, seconds=second)
        elif isinstance(cell, dt.date) or (isinstance(cell, str) and "-" in cell):
            moment = dt.datetime.fromisoformat(cell.strip() if isinstance(cell, str) else cell.isoformat())
            return moment.astimezone(dt.UTC).replace(tzinfo=None) if moment.tzinfo else moment
    except (ValueError, OverflowError):
        pass
    raise InputError(msg('"{text}" is not a date. Write it like 2024-03-31 or 2024-03-31 14:05.', text=str(cell)[:60]))
