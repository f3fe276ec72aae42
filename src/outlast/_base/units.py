"""Units of time and of rate, and per cent. A year is 8760 h and a month a twelfth of it."""

import math
import re

from outlast._base.errors import InputError, suggest
from outlast._base.messages import msg

HOURS = {"s": 1 / 3600, "min": 1 / 60, "h": 1.0, "d": 24.0, "wk": 168.0, "mo": 730.0, "yr": 8760.0}
COUNTED = ("cycles", "km", "mi", "demands", "rev", "kilocycles")
"""Measures of use that are not time. None converts to a time, or to another kind of use."""

_SPELLINGS = {
    "s": "sec secs second seconds с сек секунда секунды секунд секундах",
    "min": "mins minute minutes мин минута минуты минут минутах",
    "h": "hr hrs hour hours ч час часа часы часов часах моточасы моточасов",
    "d": "day days д дн день дня дни дней днях сут сутки суток сутках",
    "wk": "week weeks нед неделя недели недель неделях",
    "mo": "month months мес месяц месяца месяцы месяцев месяцах",
    "yr": "y yrs year years a г год года годы лет годах",
    "cycles": "cycle цикл цикла циклы циклов циклах",
    "kilocycles": "kilocycle kcycles килоциклы килоциклов",
    "km": "kilometres kilometers км",
    "mi": "mile miles",
    "demands": "demand",
    "rev": "revolutions об оборотов",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in (unit, *words.split())}
_QUANTITY = re.compile(r"([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)\s*(\S.*)", re.ASCII)
_PER_CENT = re.compile(r"([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))(?:[eE]([-+]?[0-9]{1,4}))?\s*%")
_PER = re.compile(r"(?:1\s*)?(?:/|per\s+|в\s+)\s*(\S+)|(\S+?)\^?-1")
_SCALED = re.compile(r"[x×*·]?\s*(?:1e|10\^?)-(\d\d?)(?:(?:\s+1)?\s*/\s*(\S+)| (\S+?)\^?-1)")  # as in "1e-6/h"
_PER_MILLION = re.compile(r"(?:f|failures|1)?\s*(?:/|per )\s*(?:million|10\^?6|1e6) (\S+)")
_THOUSANDS = re.compile(r"(?:тыс\.\s*|тыс |thousand |[x×]?\s*1000 |10\^3 )(.+)")
_NAMED_RATES = {"fit": 1e-9, "фит": 1e-9, "fpmh": 1e-6}


class InHours(float):
    """A quantity given with its unit and held in hours (or per hour), until a model says which unit it wants."""


def find_unit(word: str) -> str | None:
    return _UNITS.get(word.strip().rstrip(".").lower())


def multiple(word: str) -> tuple[float, str | None]:
    """A unit that may be counted in thousands, as "тыс. ч" is: its size, and the unit if it is one."""
    many = _THOUSANDS.fullmatch(word.strip().lower())
    return (1000.0, find_unit(many[1])) if many else (1.0, find_unit(word))


def time_unit(word: str) -> str:
    """The standard spelling of a unit."""
    if unit := find_unit(word):
        return unit
    remedy = suggest(word, [*HOURS, *COUNTED])
    raise InputError(msg('"{unit}" is not a unit of time. {remedy}', unit=word, remedy=remedy))


def ratio(source: str, target: str) -> float:
    """How many `target` units make one `source` unit."""
    if source == target:
        return 1.0
    if source in HOURS and target in HOURS:
        return HOURS[source] / HOURS[target]
    if {source, target} == {"cycles", "kilocycles"}:
        return 1e3 if target == "cycles" else 1e-3
    raise InputError(
        msg(
            "{source} cannot be converted to {target}. Use one measure of life throughout.",
            source=source,
            target=target,
        )
    )


def measure(word: str, target: str) -> tuple[float, int]:
    """The size of a unit such as "yr", "1/yr" or "FIT" in `target` units, and its power of time."""
    word = word.strip().lower()
    if word in _NAMED_RATES:
        return _NAMED_RATES[word] / ratio("h", target), -1
    if scaled := _SCALED.fullmatch(word):
        return 10.0 ** -int(scaled[1]) / ratio(time_unit(scaled[2] or scaled[3]), target), -1
    if per := _PER_MILLION.fullmatch(word):
        return 1e-6 / ratio(time_unit(per[1]), target), -1
    if per := _PER.fullmatch(word):
        return 1 / ratio(time_unit(per[1] or per[2]), target), -1
    size, unit = multiple(word)
    return size * ratio(unit or time_unit(word), target), 1


def is_unit(word: str) -> bool:
    per = _PER.fullmatch(word)
    return word in _NAMED_RATES or bool(find_unit(per[1] or per[2] if per else word))


def conversion(word: str, target: str, power: int) -> float:
    """The factor that takes a duration (power 1) or a rate (power -1) from the unit `word` to `target`."""
    size, found = measure(word, target)
    if found != power:
        raise InputError(
            msg('"{text}" is a unit of rate, but a time is needed. Write it like "3 yr".', text=word)
            if power > 0
            else msg('"{text}" is a unit of time, but a rate is needed. Write it like "0.1/yr" or "50 FIT".', text=word)
        )
    return size


def is_quantity(value: object) -> bool:
    """Whether it is a number that was written with a unit."""
    if not isinstance(value, str):
        return isinstance(value, InHours)
    try:
        float(value)
    except ValueError:
        return bool(_QUANTITY.fullmatch(value.strip()))
    return False


def read_quantity(text: str, power: int, unit: str | None) -> float | None:
    """A number with a unit, as a duration (power 1) or a rate (power -1) in `unit`. None if it is no such text."""
    match = _QUANTITY.fullmatch(text.strip())
    if not match or match[2][0] in ",.0123456789":
        return None
    value = float(match[1]) * conversion(match[2], unit or "h", power)
    return value if unit else InHours(value)


def read_per_cent(text: str, *, as_share: bool) -> float | None:
    """A number with a per cent sign, as a share of 1 or else of 100. None if it is no such text."""
    match = _PER_CENT.fullmatch(text.strip())
    # Moving the point, where dividing would round again, makes 99.9% the very number that 0.999 is.
    return float(f"{match[1]}e{int(match[2] or 0) - 2 * as_share}") if match else None


def unit_name(unit: str | None) -> str:
    """The unit as it is printed."""
    names = {
        "s": msg("s"), "min": msg("min"), "h": msg("h"), "d": msg("d"), "wk": msg("wk"), "mo": msg("mo"),
        "yr": msg("yr"), "cycles": msg("cycles"), "km": msg("km"), "mi": msg("mi"), "demands": msg("demands"),
        "rev": msg("rev"), "kilocycles": msg("kilocycles"),
    }  # fmt: skip
    return names[unit] if unit else ""


def with_unit(name: str, unit: str | None, power: int = 1) -> str:
    """A column's or an axis's title, for a time (power 1) or a rate (power -1)."""
    if not unit:
        return name
    return msg(
        "{name}, {unit}", name=name, unit=unit_name(unit) if power > 0 else msg("1/{unit}", unit=unit_name(unit))
    )


def quantity(value: float, unit: str | None) -> str:
    """A time with its unit, for a sentence."""
    if unit == "yr":  # these two are words in Russian, and agree with the number
        return msg("{value} {value:yr|yr}", value=value)
    if unit == "cycles":
        return msg("{value} {value:cycle|cycles}", value=value)
    return msg("{value} {unit}", value=value, unit=unit_name(unit)) if unit else msg("{value}", value=value)


def rate_in_words(rate: float, time_unit: str, mean_life: float | None = None) -> str:
    """Give `mean_life` with a rounded rate, whose inverse would have false digits."""
    mean = quantity(mean_life or (1 / rate if rate else math.inf), time_unit)
    return msg(
        "The failure rate is {rate} 1/{unit}, or one failure in {mean}.",
        rate=rate,
        unit=unit_name(time_unit),
        mean=mean,
    )
