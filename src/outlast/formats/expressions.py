"""Arithmetic on parameters and quantities, such as `2 * $life + 3 d`. It is parsed by recursive descent, and never run.

The sums are decimal, so that `1 - $r` keeps the digits of a small probability and `0.1 * 30` is whole.
"""

import re
from collections.abc import Callable
from decimal import Context, Decimal, localcontext
from typing import NamedTuple

from outlast._base import units
from outlast._base.errors import InputError
from outlast._base.messages import msg

NAME = re.compile(r"[^\W\d]\w*")
_NUMBER = re.compile(r"(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_UNIT = re.compile(r"(?:1\s*(?=/))?(?:/\s*|per\s+|в\s+)?[^\W\d]+(?:\^-1)?")
_DIGITS = Context(prec=40, Emax=300, Emin=-300)
_DEEPEST = 40
"""Brackets inside brackets, which must stay within Python's limit on recursion."""


class Amount(NamedTuple):
    """A number in the model's unit of time, to a `power`: 1 for a time, -1 for a rate, 0 where units have cancelled.

    With no power it is bare, and like any bare number in a model it is whatever its place asks for.
    """

    number: Decimal
    power: int | None = None
    has_per_cent: bool = False


class Fault(Exception):
    """What is wrong with an expression, and how many characters from its start."""

    def __init__(self, offset: int, message: str) -> None:
        super().__init__(message)
        self.offset, self.message = offset, message


def mentions(text: str) -> list[tuple[str, int]]:
    """Each parameter that it names, and where."""
    return [(match[1], match.start()) for match in re.finditer(rf"\$({NAME.pattern})", text)]


def kind_of(power: int | None) -> str:
    kinds = {1: msg("a time"), -1: msg("a rate"), 0: msg("a number")}
    return kinds.get(power or 0) or msg("a time to the power {n}", n=power)


def evaluate(text: str, unit: str, value_of: Callable[[str], Amount]) -> Amount:
    parser = _Parser(text, unit, value_of)
    try:
        with localcontext(_DIGITS):
            amount = parser.sum(0)
    except ArithmeticError:
        raise Fault(0, msg("it comes to a number that is too large. Check its powers of ten.")) from None
    if sign := parser.next_sign():
        raise parser.unexpected(sign, msg("Put one of + - * / there."))
    return amount


class _Parser:
    def __init__(self, text: str, unit: str, value_of: Callable[[str], Amount]) -> None:
        self._text, self._unit, self._value_of = text, unit, value_of
        self._at = 0

    def next_sign(self) -> str:
        """The next character that is not a space, or nothing at the end. It is not taken."""
        while self._text[self._at : self._at + 1].isspace():
            self._at += 1
        return self._text[self._at : self._at + 1]

    def _take(self, pattern: re.Pattern[str]) -> str | None:
        if match := pattern.match(self._text, self._at):
            self._at = match.end()
        return match[0] if match else None

    def unexpected(self, sign: str, remedy: str) -> Fault:
        if sign == ",":
            remedy = msg("Write decimals with a point, and no mark between thousands.")
        elif sign == ")":
            remedy = msg("Check the brackets.")
        return Fault(self._at, msg('"{sign}" cannot stand here. {remedy}', sign=sign, remedy=remedy))

    def sum(self, depth: int) -> Amount:
        left = self._product(depth)
        while (sign := self.next_sign()) in ("+", "-"):
            place, self._at = self._at, self._at + 1
            right = self._product(depth)
            if None not in (left.power, right.power) and left.power != right.power:
                kinds = {"first": kind_of(left.power), "second": kind_of(right.power)}
                raise Fault(place, msg("{first} and {second} cannot be added or subtracted. Check the units.", **kinds))
            if left.has_per_cent != right.has_per_cent and (left.power or right.power):
                self._refuse_bare_per_cent(place, left if left.has_per_cent else right)
            number = left.number + right.number if sign == "+" else left.number - right.number
            power = right.power if left.power is None else left.power
            left = Amount(number, power, left.has_per_cent or right.has_per_cent)
        return left

    @staticmethod
    def _refuse_bare_per_cent(place: int, term: Amount) -> None:
        if term.power is None:
            raise Fault(place, msg("per cent cannot be added to a time or a rate. Multiply, as in $life * 110%."))

    def _product(self, depth: int) -> Amount:
        left = self._factor(depth)
        while (sign := self.next_sign()) in ("*", "/"):
            place, self._at = self._at, self._at + 1
            right = self._factor(depth)
            if sign == "/" and not right.number:
                raise Fault(place, msg("it divides by zero. Change the divisor."))
            number = left.number * right.number if sign == "*" else left.number / right.number
            power = (left.power or 0) + (right.power or 0) * (1 if sign == "*" else -1)
            is_bare = left.power is None and right.power is None
            left = Amount(number, None if is_bare else power, left.has_per_cent or right.has_per_cent)
        return left

    def _factor(self, depth: int) -> Amount:
        is_negative = self.next_sign() == "-"
        self._at += self.next_sign() in ("+", "-")
        amount = self._with_unit(self._term(depth))
        return amount._replace(number=-amount.number) if is_negative else amount

    def _term(self, depth: int) -> Amount:
        sign, start = self.next_sign(), self._at
        if not sign:
            raise Fault(start, msg("it ends too soon. Add a number or a $parameter."))
        if sign == "(":
            if depth == _DEEPEST:
                raise Fault(start, msg("its brackets are nested too deeply. Name the inner part as a parameter."))
            self._at += 1
            amount = self.sum(depth + 1)
            if not (closing := self.next_sign()):
                raise Fault(start, msg("this bracket is not closed. Close it."))
            if closing != ")":
                raise self.unexpected(closing, msg("Put one of + - * / there."))
            self._at += 1
            return amount
        if sign == "$":
            self._at += 1
            if name := self._take(NAME):
                return self._value_of(name)
            raise Fault(start, msg("no name follows the $. Write a parameter like $life, and a sum of money bare."))
        if digits := self._take(_NUMBER):
            return Amount(+Decimal(digits))
        if word := self._take(NAME):
            raise Fault(start, msg('"{word}" is not a number. If it is a parameter, write ${word}.', word=word))
        raise self.unexpected(sign, msg("Put a number, a $parameter or a bracket there."))

    def _with_unit(self, amount: Amount) -> Amount:
        """A unit binds to what it follows: `1 / 2 yr` is a rate."""
        sign, start = self.next_sign(), self._at
        if sign == "%" and amount.power is None:
            self._at += 1
            return Amount(amount.number / 100, None, True)
        if not (word := self._take(_UNIT)):
            return amount
        if sign == "/" and not units.is_unit(word.lower()):  # rather a parameter that lacks its $
            self._at = start
            return amount
        if amount.power and sign != "/":
            raise Fault(start, msg('"{unit}" follows something that has a unit already. Remove it.', unit=word))
        try:
            size, power = units.measure(word, self._unit)
        except InputError as error:
            raise Fault(start, error.message) from None
        return Amount(amount.number * Decimal(repr(size)), (amount.power or 0) + power, amount.has_per_cent)
