"""The ways in which a law's parameters may be given.

A law's constructor lists every key that it takes, so the model file, the text form and the schema have them too. Its
`_other_names` say which of those only rename another, and its `_forms` which of the rest go together.
"""

from collections.abc import Mapping, Sequence
from functools import cache, reduce
from typing import Any

from outlast._base.errors import InputError
from outlast._base.messages import msg

POINT = frozenset({"reliability", "at"})
"""One point of the reliability curve, which takes the place of one parameter."""
LIMIT_NAMES = {"min": "lower", "low": "lower", "max": "upper", "high": "upper"}
_MOST_FORMS_SHOWN = 4


def in_one_form(
    law: str, given: dict[str, Any], forms: tuple[str, ...], other_names: Mapping[str, str]
) -> dict[str, Any]:
    """The arguments under the law's own names. They must make up one of its forms, in which "[key]" is optional."""
    own = given if other_names.keys().isdisjoint(given) else _renamed(law, given, other_names)
    if any(needed <= own.keys() <= allowed for needed, allowed in _key_sets(forms)):
        return own
    if len(POINT.intersection(own)) == 1:
        raise InputError(
            msg(
                "the {law} law has only one of reliability and at. Give both, as in reliability: 0.9, at: 1000.",
                law=law,
            )
        )
    choices = _nearest(forms, set(own))
    if own.keys() >= POINT:
        raise InputError(
            msg(
                "the {law} law was given {given}, but reliability with at stands for just one parameter. Give {forms}.",
                law=law, given=list(given), forms=choices,
            )
        )  # fmt: skip
    shown = list(given) or msg("nothing")
    raise InputError(msg("the {law} law was given {given}. Give {forms}.", law=law, given=shown, forms=choices))


def out_of_reach(law: str, given: Mapping[str, Any]) -> InputError:
    """For a point of the reliability curve that the other parameters rule out."""
    return InputError(
        msg(
            "no {law} law with this {keys} has a reliability of {reliability} at {at}. Change one of them.",
            law=law, keys=[key for key in given if key not in POINT], reliability=given["reliability"], at=given["at"],
        )
    )  # fmt: skip


def _renamed(law: str, given: Mapping[str, Any], other_names: Mapping[str, str]) -> dict[str, Any]:
    typed: dict[str, str] = {}
    for key in given:
        if (first := typed.setdefault(other_names.get(key, key), key)) != key:
            raise InputError(
                msg(
                    "the {law} law was given {first} and {second}, which are two names of one parameter. Keep one.",
                    law=law, first=first, second=key,
                )
            )  # fmt: skip
    return {name: given[key] for name, key in typed.items()}


@cache
def _key_sets(forms: tuple[str, ...]) -> list[tuple[frozenset[str], frozenset[str]]]:
    """For each form, the keys that it needs and those that it allows."""
    return [
        (frozenset(key for key in keys if key[0] != "["), frozenset(key.strip("[]") for key in keys))
        for keys in map(str.split, forms)
    ]


def _nearest(forms: tuple[str, ...], given: set[str]) -> str:
    """The forms that keep the most of what was given: at least two, so that there is a choice."""
    kept = [len(allowed & given) for _, allowed in _key_sets(forms)]
    least = sorted(kept)[-2:][0]
    best = sorted((i for i in range(len(forms)) if kept[i] >= least), key=lambda i: -kept[i])[:_MOST_FORMS_SHOWN]
    return _either(
        [" + ".join(key for key in forms[i].split() if key[0] != "[" or key[1:-1] in given) for i in sorted(best)]
    )


def _either(forms: Sequence[str]) -> str:
    plain = [form.replace("[", "").replace("]", "") for form in forms]
    return reduce(lambda first, second: msg("{first}, or else {second}", first=first, second=second), plain)
