"""The values of a sweep, as they are typed."""

import re
from decimal import Decimal

from outlast._base import units
from outlast._base.errors import InputError
from outlast._base.messages import msg

_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?)\s*([^,.\d][^,]*|)")
_KEY_OF_LAW = re.compile(r"\s*\w+\s*=")
"""The comma in `weibull:scale=700,shape=2` begins no new value."""
_MOST_VALUES = 1000
_SLACK_BELOW_ONE = Decimal("0.999999999999")
"""A step in another unit is rounded, and must still reach the end of its range."""


def values_listed(text: str) -> list[str]:
    """`1,2,3`, or a range: `1..4` by ones, or `2 yr..5 yr:6 mo` by a step."""
    if ".." in text and not text.lstrip().startswith(("{", "[")):
        return _range(text)
    values, depth = [""], 0
    for place, sign in enumerate(text):
        depth += (sign in "([{") - (sign in ")]}")
        if sign == "," and not depth and not _KEY_OF_LAW.match(text, place + 1):
            values.append("")
        else:
            values[-1] += sign
    if not all(value.strip() for value in values):
        raise InputError(msg("a value is empty. Write them like 1,2,3."))
    return [value.strip() for value in values]


def _range(text: str) -> list[str]:
    first, _, rest = text.partition("..")
    last, _, step = rest.partition(":")
    ends = [_QUANTITY.fullmatch(end.strip()) for end in (first, last, step or "1")]
    if not (ends[0] and ends[1] and ends[2]):
        raise InputError(msg('"{text}" is not a range. Write it like 1..4, or 10..50:10 with a step.', text=text))
    unit = ends[0][2] or ends[1][2] or ends[2][2]
    start, end, pace = (Decimal(own[1]) * _size(own[2], unit) for own in ends if own)
    if pace <= 0 or end < start + pace * _SLACK_BELOW_ONE:
        raise InputError(msg('the range "{text}" has no second value. Let it rise, by a smaller step.', text=text))
    if end - start >= pace * _MOST_VALUES:
        raise InputError(
            msg('the range "{text}" has over {n} values. Give a larger step after a colon.', text=text, n=_MOST_VALUES)
        )
    count = int((end - start) / pace / _SLACK_BELOW_ONE) + 1
    space = "" if unit[:1] in "/%" else " "
    return [f"{float(start + k * pace):.12g}{space}{unit}" for k in range(count)]


def _size(word: str, unit: str) -> Decimal:
    """Of one unit in another. A number with none takes that of its neighbours."""
    if word in ("", unit):
        return Decimal(1)
    size, power = units.measure(unit, "h")
    return Decimal(units.conversion(word, "h", power) / size)
