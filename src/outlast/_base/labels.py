"""The user's labels, such as those of lots. Two that are written differently are two: 2.1 and 2.10, or mW and MW."""

import unicodedata
from collections.abc import Iterable

_LONGEST_NUMBER = 1e15
"""A longer id would lose digits."""


def as_label(text: str) -> str:
    """Without what cannot be seen: the width of a space, and how an accent is encoded."""
    return " ".join(unicodedata.normalize("NFC", text).split())


def loose_key(text: str) -> float | str:
    """The same for labels that may be one: they differ in case or a last full stop, or are one number."""
    folded = " ".join(unicodedata.normalize("NFKC", text).casefold().replace("ё", "е").split())
    try:
        number = float(folded.replace(",", "."))
    except ValueError:
        return folded.removesuffix(".") or folded
    return number if abs(number) < _LONGEST_NUMBER and "_" not in folded else folded


def lookalikes(labels: Iterable[str]) -> list[list[str]]:
    """Each set of different labels that may be one."""
    spellings: dict[float | str, list[str]] = {}
    for label in dict.fromkeys(labels):
        spellings.setdefault(loose_key(label), []).append(label)
    return [alike for alike in spellings.values() if len(alike) > 1]


def labels_named(given: str, labels: Iterable[str]) -> list[str]:
    """The label that is written so, or else all that may be meant."""
    known, key = dict.fromkeys(labels), loose_key(given)
    if (exact := as_label(given)) in known:
        return [exact]
    return [label for label in known if loose_key(label) == key]
