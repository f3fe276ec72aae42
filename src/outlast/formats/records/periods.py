"""The periods that head a warranty table's columns and name its rows: months, quarters, weeks, dates and numbers."""

import datetime as dt
import re
from contextlib import suppress
from typing import Literal, NamedTuple, TypeAlias

from outlast._base import units
from outlast._base.errors import InputError
from outlast.formats import cells

Kind: TypeAlias = Literal["month", "quarter", "week", "date", "number"]

_LONGEST = 60
IN_A_YEAR = {"month": 12, "quarter": 4, "week": 52}
_MONTHS = (
    "jan(uary)?|янв(ар[ьяе])?", "feb(ruary)?|фев(р|рал[ьяе])?", "mar(ch)?|мар(т[ае]?)?", "apr(il)?|апр(ел[ьяе])?",
    "may|ма[йяе]", "june?|июн[ьяе]?", "july?|июл[ьяе]?", "aug(ust)?|авг(уст[ае]?)?",
    "sep(t|tember)?|сен(т|тябр[ьяе])?", "oct(ober)?|окт(ябр[ьяе])?", "nov(ember)?|ноя(б|бр[ьяе])?",
    "dec(ember)?|дек(абр[ьяе])?",
)  # fmt: skip
CUMULATIVE = re.compile(r"\b(cum(ul\w*)?\b|running total|накопл\w*|нараст\w*( итог\w*)?)", re.IGNORECASE)
_FILLERS = re.compile(r"\b(returns?|returned|claims?|failures?|failed|in|by|возврат\w*|отказ\w*|рекламац\w*|в|за|г)\b")
_OF_AGE = re.compile(r"\b(age|after|mis|service|возраст|через|эксплуатации|службы)\b")
_YEAR = r"((?:19|20)\d\d|\d\d)"
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}


class Period(NamedTuple):
    """`number` counts months, quarters, weeks or days from a fixed start; or from the year's, if it is not `dated`.

    A bare number may name a `unit`, and say that it `is_age`.
    """

    kind: Kind
    number: float
    dated: bool = True
    unit: str | None = None
    is_age: bool = False


def period_of(text: str, order: str = "dmy") -> Period | None:
    """`order` is that of day and month in a date."""
    if len(text) > _LONGEST:
        return None
    text = re.sub(r" \(\d+\)$", "", text.strip())  # the mark of a header that comes twice
    text = re.sub(r"^(\d+)[.,]0$", r"\1", text)
    if cells.is_date(text) or cells.day_number(text):
        with suppress(InputError):
            return Period("date", cells.read_date(text, order).toordinal())
    word = _FILLERS.sub(" ", CUMULATIVE.sub(" ", text.lower().replace("_", " ")))
    word = " ".join(re.sub(r"(?<=[^\W\d])(?=\d)|(?<=\d)(?=[^\W\d])|[-–./,'’():]", " ", word).split())
    return _month(word) or _quarter(word) or _week(word) or _number(word, text)


def _in_year(kind: Kind, number: int, year: str | None) -> Period:
    if not year:
        return Period(kind, number - 1, dated=False)
    return Period(kind, (int(year) + 2000 * (len(year) == 2)) * IN_A_YEAR[kind] + number - 1)


def _month(word: str) -> Period | None:
    for number, name in enumerate(_MONTHS, 1):
        if found := re.fullmatch(rf"(?:(?P<before>\d\d(?:\d\d)?) )?(?:{name})(?: (?P<after>\d\d(?:\d\d)?))?", word):
            return _in_year("month", number, found["after"] or found["before"])
    if found := re.fullmatch(r"((?:19|20)\d\d)(?: (?:m )?(0?[1-9]|1[0-2])|(0[1-9]|1[0-2]))", word):
        return _in_year("month", int(found[2] or found[3]), found[1])
    if found := re.fullmatch(r"(0?[1-9]|1[0-2]) ((?:19|20)\d\d)", word):
        return _in_year("month", int(found[1]), found[2])
    return None


def _quarter(word: str) -> Period | None:
    mark, number = "(?:q|qtr|quarter|кв|квартал)", "([1-4]|i{1,3}|iv)"
    found = re.fullmatch(rf"(?:{_YEAR} )?(?:{mark} {number}|{number} {mark})(?: {_YEAR})?", word)
    if not found:
        return None
    digit = found[2] or found[3]
    return _in_year("quarter", int(_ROMAN.get(digit, digit)), found[1] or found[4])


def _week(word: str) -> Period | None:
    if found := re.fullmatch(r"((?:19|20)\d\d) (?:w|wk|week|нед|неделя) (\d\d?)", word):
        with suppress(ValueError):
            return Period("week", dt.date.fromisocalendar(int(found[1]), int(found[2]), 1).toordinal() // 7)
    return None


def _number(word: str, text: str) -> Period | None:
    """As in "3", "Month 3", "3 MIS" or "4-6 months". A range stands for its end."""
    rest = _OF_AGE.sub(" ", word).split()
    numbers, words = [part for part in rest if part.isdecimal()], [part for part in rest if not part.isdecimal()]
    is_range = len(numbers) == 2 and bool(re.search(r"\d\s*[-–]\s*\d", text)) and int(numbers[0]) < int(numbers[1])
    words = [part for part in words if part not in ("period", "p", "период", "й", "st", "nd", "rd", "th")]
    named = [{"m": "mo", "w": "wk"}.get(part) or units.find_unit(part) for part in words]
    if not (len(numbers) == 1 or is_range) or len(named) > 1 or None in named or text.lstrip().startswith("-"):
        return None
    unit = named[0] if named else "mo" if "mis" in word.split() else None
    return Period("number", int(numbers[-1]), unit=unit, is_age=is_range or bool(_OF_AGE.search(word)))


def month_of(day: Period) -> Period:
    date = dt.date.fromordinal(int(day.number))
    return Period("month", 12 * date.year + date.month - 1)
