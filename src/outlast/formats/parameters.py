"""`parameters: {n: 3, life: 9000 h}`: the values that a model file names, and the numbers that are made from them."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from outlast._base.arguments import Range
from outlast._base.errors import InputError, suggest
from outlast._base.messages import msg, some
from outlast.formats.expressions import NAME, Amount, Fault, evaluate, kind_of, mentions
from outlast.formats.yaml_tree import Node, Text
from outlast.model.model import ModelParameter


class Parameters:
    """`given` are the file's, and `overrides` stand in place of some. All are worked out at once, and so checked."""

    def __init__(
        self, given: Mapping[Text, Text], overrides: Mapping[str, Text], unit: str, place: Callable[[Node], str | None]
    ) -> None:
        self._unit, self._place = unit, place
        for name in given:
            if not NAME.fullmatch(name):
                text = msg('"{name}" cannot name a parameter. Use letters, digits and _, a letter first.', name=name)
                raise InputError(text, place(name))
        self._texts: dict[str, Text] = {str(name): text for name, text in given.items()}
        self._values: dict[str, Amount] = {}
        self._uses: dict[str, set[Range]] = {}
        self._powers: dict[str, int | None] = {}
        self._work_out()
        if overrides:  # a bare number in place of a time is a time too
            self._powers = {name: self._values[name].power for name in overrides}
            self._texts |= overrides
            self._work_out()

    def _work_out(self) -> None:
        """Each after those that it needs, without recursion."""
        self._values = {}
        for first in self._texts:
            path = [first]
            while path:
                text = self._texts[path[-1]]
                with self._faults_in(text):
                    needed = next((own for own in self._known_in(text) if own[0] not in self._values), None)
                    if needed is None:
                        name, amount = path.pop(), self._amount(text)
                        is_bare = amount.power is None and not amount.has_per_cent
                        self._values[name] = amount._replace(power=self._powers.get(name)) if is_bare else amount
                    elif needed[0] in path:
                        circle = some([*path[path.index(needed[0]) :], needed[0]], 12)
                        cause = msg("a parameter is made from itself ({path}). Break the circle.", path=circle)
                        raise Fault(needed[1], cause)
                    else:
                        path.append(needed[0])

    def _known_in(self, text: str) -> list[tuple[str, int]]:
        found = mentions(text)
        for name, offset in found:
            if name not in self._texts:
                remedy = suggest(name, self._texts) if self._texts else msg("Define it under parameters.")
                raise Fault(offset, msg('no parameter is named "{name}". {remedy}', name=name, remedy=remedy))
        return found

    def _amount(self, text: str) -> Amount:
        return evaluate(text, self._unit, self._values.__getitem__)

    @contextmanager
    def _faults_in(self, text: Text) -> Iterator[None]:
        try:
            yield
        except Fault as fault:
            shown = text if len(text) <= 80 else text[:79] + "…"
            if text.column is None:
                where = msg('character {n} of "{text}"', n=fault.offset + 1, text=shown)
            else:
                where = msg('column {n}, in "{text}"', n=text.column + fault.offset + 1, text=shown)
            raise InputError(msg("{place}: {message}", place=where, message=fault.message), self._place(text)) from None

    def number(self, text: Text, limits: Range, key: str) -> float:
        """What an expression comes to, held to the range and the dimension of its key."""
        with self._faults_in(text):
            names = [name for name, _ in self._known_in(text)]
            amount = self._amount(text)
            if amount.power not in (None, limits.power):
                raise Fault(
                    0,
                    msg(
                        "it comes to {found}, but {key} is {wanted}. Check the units of its parameters.",
                        found=kind_of(amount.power), key=key, wanted=kind_of(limits.power),
                    ),
                )  # fmt: skip
            if amount.has_per_cent and limits.in_per_cent:
                raise Fault(0, msg("{key} is in per cent already. Give its parameters without %.", key=key))
            try:
                number: float = limits.accept(float(amount.number), key)
            except InputError as error:
                raise Fault(0, error.message) from None
        while names:
            if limits not in (uses := self._uses.setdefault(name := names.pop(), set())):
                uses.add(limits)
                names += [inner for inner, _ in mentions(self._texts[name])]
        return number

    def as_data(self) -> tuple[ModelParameter, ...]:
        """With what the model has made of each so far."""
        found = []
        for name, amount in self._values.items():
            uses, number = self._uses.get(name, set()), float(amount.number)
            is_plain = not amount.power
            found.append(
                ModelParameter(
                    name,
                    number,
                    amount.power or 0,
                    is_used=bool(uses),
                    is_derived=bool(mentions(self._texts[name])),
                    is_count=is_plain and number.is_integer() and any(use.whole for use in uses),
                    is_chance=is_plain and 0 <= number <= 1 and any(use.high == 1 for use in uses),
                )
            )
        return tuple(found)
