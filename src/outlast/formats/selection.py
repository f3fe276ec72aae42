"""The rows that `--where` chooses by their labels."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from outlast._base.arrays import Ints
from outlast._base.doubts import Choice
from outlast._base.errors import InputError, suggest
from outlast._base.labels import as_label, labels_named, loose_key
from outlast._base.messages import msg, some
from outlast.formats.profiles import EMPTY, Profile


class LabelDoubt(NamedTuple):
    question: str
    choices: list[Choice]
    advice: str | None = None


class Selection(NamedTuple):
    """`values` are as the user gave them."""

    rows: Ints
    values: list[str]
    leaves_out: bool
    doubts: list[LabelDoubt]


def select(header: str, cells: Sequence[Any], wanted: str) -> Selection:
    """`wanted` is a label or several with commas between, perhaps after "not"."""
    labels, codes = Profile(header, cells).labels
    leaves_out = wanted.startswith("not ") and not labels_named(wanted, labels)
    values = _values(wanted.removeprefix("not ") if leaves_out else wanted, labels)
    chosen, doubts = dict[str, None](), list[LabelDoubt]()
    for value in values:
        named = labels_named(value, labels) or ([] if value.strip() else [one for one in labels if one in EMPTY])
        if not named:
            remedy = suggest(value, filter(None, labels))
            raise InputError(
                msg('no row has "{value}" under "{name}". {remedy}', value=value, name=header, remedy=remedy)
            )
        if len(named) > 1:
            question = msg(
                'under "{name}", "{value}" is taken to mean all of {labels}.',
                name=header, value=value, labels=quoted_labels(named),
            )  # fmt: skip
            doubts.append(LabelDoubt(question, [], msg("For one of them alone, write it exactly.")))
        chosen |= dict.fromkeys(named)
    keys = set(map(loose_key, chosen))
    near = [one for one in labels if one not in chosen and (loose_key(one) in keys or ("" in chosen and one in EMPTY))]
    if near:
        question = msg(
            'under "{name}", --where goes by the exact label, and so does not apply to {labels}.',
            name=header, labels=quoted_labels(near),
        )  # fmt: skip
        every = [*chosen, *near]
        choice = Choice(msg("they are one"), {"where": {header: "not " * leaves_out + ",".join(every)}})
        can_be_listed = not any("," in label for label in every)
        doubts.append(LabelDoubt(question, [choice]) if can_be_listed else LabelDoubt(question, [], write_alike()))
    places = [place for place, label in enumerate(labels) if label in chosen]
    return Selection(np.flatnonzero(np.isin(codes, places, invert=leaves_out)), values, leaves_out, doubts)


def _values(wanted: str, labels: Sequence[str]) -> list[str]:
    """A comma may be within a label. What is written exactly comes first: 1,2 is 1 and 2 before it is 1.2."""
    parts = wanted.split(",")
    if as_label(wanted) in labels:
        return [wanted]
    return parts if all(as_label(part) in labels for part in parts) or not labels_named(wanted, labels) else [wanted]


def quoted_labels(labels: Sequence[str]) -> str:
    return some([msg('"{text}"', text=label) for label in labels])


def write_alike() -> str:
    return msg("If they are one, write them alike in the table.")
