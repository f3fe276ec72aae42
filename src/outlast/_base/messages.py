"""Text for people. A message is English text that remembers its template, so the edge can say it in another language.

Write `msg("{n} {n:failure|failures} by {t} h", n=3, t=1.5)` with a literal template. Values may be numbers, text,
other messages or lists of these. A format such as `{x:.3g}` works as usual; one with bars picks a plural form.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real
from string import Formatter
from typing import Any


class Message(str):
    """English text with the template and the values that it was made from."""

    template: str
    values: Mapping[str, Any]


def msg(template: str, /, **values: object) -> Message:
    message = Message(ENGLISH.fill(template, values))
    message.template, message.values = template, values
    return message


def with_values(message: str, **values: object) -> Message:
    """The same message with some of its values changed."""
    assert isinstance(message, Message)
    changed = Message(ENGLISH.fill(message.template, {**message.values, **values}))
    changed.template, changed.values = message.template, {**message.values, **values}
    return changed


@dataclass(frozen=True)
class Language:
    """Turns messages and numbers into text. Plain strings are the user's own and pass through untouched."""

    code: str = "en"
    decimal_mark: str = "."
    catalogue: Mapping[str, str] = field(default_factory=dict)

    def say(self, value: object, spec: str = "") -> str:
        if isinstance(value, Message):
            return self.fill(self.catalogue.get(value.template, value.template), value.values)
        if isinstance(value, str):
            return value
        if value is None:
            return "-"
        if isinstance(value, bool):
            return self.say(msg("yes") if value else msg("no"))
        if isinstance(value, Real):
            if "|" in spec:
                return _plural(spec.split("|"), float(value))
            return (format(value, spec) if spec else number(value)).replace(".", self.decimal_mark)
        if isinstance(value, list | tuple):
            numbers = self.decimal_mark == "," and any(map(_has_decimals, value))
            return ("; " if numbers else ", ").join(self.say(item, spec) for item in value)
        return str(value)

    def fill(self, template: str, values: Mapping[str, Any]) -> str:
        return "".join(
            text if name is None else text + self.say(values[name], spec or "")
            for text, name, spec, _ in Formatter().parse(template)
        )


def _has_decimals(value: object) -> bool:
    return isinstance(value, float) or (
        isinstance(value, Message) and any(isinstance(x, float) for x in value.values.values())
    )


def _plural(forms: list[str], n: float) -> str:
    """Two forms follow the English rule, and three the Russian one."""
    if len(forms) == 2:
        return forms[n != 1]
    if n % 1:
        return forms[1]
    if 10 < n % 100 < 15 or not 0 < n % 10 < 5:
        return forms[2]
    return forms[0] if n % 10 == 1 else forms[1]


def number(value: float | Real) -> str:
    """Six significant digits; more just below 1, where the digits that matter follow the nines."""
    if isinstance(value, Integral):
        return str(value)
    x = float(value)
    if math.isnan(x):
        return "-"
    if 0.999 < x < 1:
        return f"{x:.{min(15, 3 - math.floor(math.log10(1 - x)) - 1)}g}"
    if 1e6 <= abs(x) < 1e9:
        return f"{x:.0f}"
    mantissa, _, exponent = f"{x:.6g}".partition("e")
    return f"{mantissa}e{int(exponent)}" if exponent else mantissa


def some(names: list[str] | tuple[str, ...], most: int = 5) -> str:
    """The first few of a list that may be long."""
    if len(names) <= most:
        return msg("{names}", names=names)
    return msg("{names} and {rest} more", names=names[:most], rest=len(names) - most)


def owners_of(said: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """From pairs of a name and a text: each text once, in the order met, with the names that it is said of."""
    owners: dict[str, list[str]] = {}
    for name, text in said:
        owners.setdefault(text, []).append(name)
    return owners


ENGLISH = Language()
