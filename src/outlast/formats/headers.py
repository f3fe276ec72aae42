"""Which row of a table is its header, and which of the wanted columns each of its cells names."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

from outlast._base import units
from outlast.formats.cells import as_text

HEAD = 60
"""The header is looked for among so many rows."""
_WITH_UNIT = re.compile(
    r"(.+?)\s*(?:[(\[]\s*(.+?)\s*[)\]]|(?:,\s*|_| in | в | )((?:[x×*·]?10\^?-\d+ |тыс\.? |thousand |1000 )?\S+))"
)
_SCALED_RATE = re.compile(r"\s*[x×*·]\s*10\^?-?(\d\d?)\s*(, ?|\()1/")  # a handbook's "λ·10⁶, 1/ч"
_NUMERAL = re.compile(r"\s*[-+]?\.?\d[\d .,:/-]*([eE][-+]?\d+)?\s*")
_HUMPS = re.compile(r"(?<=[a-zа-я])(?=[A-ZА-Я])(?!W\b|Вт)|(?<=[A-Z])(?=[A-Z][a-z]{2})")
"""Between the words of "OutageMinutes" and "MTBFYears", but not inside "kW"."""
_THOUSANDS = {"тыс", "thousand", "thousands", "1000", "x", "of"}
_NEVER_TIMES = {"rate": ("fit", "фит", "fpmh"), "mw": ("w", "kw", "mw", "gw", "вт", "квт", "мвт", "гвт")}
"""By the last word of a meaning: units that may stand anywhere in its header."""
REMARK = re.compile(r"# (?!\d+$)")


def _plain(text: object) -> str:
    return " ".join(unicodedata.normalize("NFKC", str(text)[:200]).lower().replace("−", "-").split())


@lru_cache(maxsize=4096)
def word_of(text: str) -> str:
    """A header without what makes no difference to its meaning."""
    word = re.sub(r"[\s_]+", " ", _plain(text).replace("ё", "е")).strip(" :*#?")
    return re.sub(r"^(количество|кол-во)\b", "число", word)


@lru_cache(maxsize=64)
def _spellings(columns: tuple[tuple[str, str], ...]) -> Mapping[str, str]:
    names = {word_of(word.lstrip("~")): name for name, others in columns for word in others.split("|") if word}
    return names | {word_of(name): name for name, _ in columns}


@lru_cache(maxsize=64)
def _weak_spellings(spellings: tuple[str, ...]) -> frozenset[str]:
    return frozenset(word_of(word[1:]) for others in spellings for word in others.split("|") if word[:1] == "~")


class Wanted:
    """The columns that a caller wants, each with its other spellings. With none, the wordiest row is the header.

    A spelling after "~" is weak: it gives way to any other column of that meaning. `named` are the headers that the
    user has given a meaning, and `factors` those that the user compares the rows by, which give way even to a weak one.
    """

    def __init__(
        self, columns: Mapping[str, str], named: Iterable[tuple[str, str]] = (), factors: Iterable[str] = ()
    ) -> None:
        self.names, self.spellings = list(columns), _spellings(tuple(columns.items()))
        self.factors = frozenset(map(word_of, factors))
        self._weak = _weak_spellings(tuple(columns.values()))
        own = [part for meaning, header in named if self.recognise(meaning)[0] for part in (header, *header.split("+"))]
        self._named = {word_of(header) for header in own if not header.strip().isdigit()}
        self.by_number = any(header.strip().isdigit() for header in own)
        """Whether the user has named a column by its number, as in a table with no header."""

    def is_weak(self, header: str) -> bool:
        return word_of(header) in self._weak

    def knows(self, header: str) -> bool:
        return bool(self.recognise(header)[0]) or word_of(header) in self._named

    def _name(self, text: str) -> str | None:
        word = word_of(text)
        rest = re.sub("^дата и время |^(mean|average|средн(ее|яя|ий)) ", "", word)
        forms = (f"дата {rest}", f"время {rest}") if word.startswith("дата и время ") else (rest,)
        return next(filter(None, map(self.spellings.get, (word, *forms))), None)

    def recognise(self, header: str) -> tuple[str | None, str | None]:
        """The wanted column that a header names, and the unit in it. A header that is only a unit is both."""
        word, raw = word_of(header), _SCALED_RATE.sub(r"\g<2>10^-\1 1/", _plain(header))
        if name := self._name(word):
            return name, word if units.find_unit(word) else None
        first, _, rest = word.partition(" ")
        if rest and units.find_unit(first) and (name := self._name(f"time {rest}")):  # as in "hours to failure"
            return name, first
        for text in (raw, re.sub(r"[ _]per[ _]", " /", raw)):
            if (
                (match := _WITH_UNIT.fullmatch(text))
                and (name := self._name(match[1]))
                and (match[2] or match[3] == "%" or units.is_unit(match[3]) or ", " in text)
            ):
                return name, match[2] or match[3]
        start, _, last = word.rpartition(" ")
        if len(last) > 1 and units.find_unit(last) and (name := self._name(start)):  # as in "time_to_failure_hours"
            return name, last
        return None, None

    def rejoined(self, header: Sequence[str]) -> list[str]:
        """A header that was cut at its commas, with each unit put back after its name, as in "Наработка, ч"."""
        cells: list[str] = []
        for cell in header:
            if cells and len(cell) < 7 and self._name(cells[-1]) and (units.find_unit(cell) or not self._name(cell)):
                cell = f"{cells.pop()}, {cell}"
            cells.append(cell)
        return cells

    def _score(self, row: Sequence[Any]) -> int:
        if self.names:
            known = [cell for cell in row[:300] if isinstance(cell, str) and cell and self.knows(cell)]
            found = len({self.recognise(cell)[0] or cell for cell in known})
            # A row of data may hold a word such as "failed" that is also a header. Its numbers give it away.
            return 2 * found - 1 if found > 1 and _has_numeral(row) else 0 if _has_numeral(row) else 2 * found
        titles = _filled(row[1:])
        counted = any(titles[skip:] == [str(i + 1) for i in range(max(len(titles) - skip, 2))] for skip in (0, 1))
        return 2 * sum(bool(re.search(r"[^\W\deE]|^[eE]", title)) for title in titles) + counted

    def header(self, rows: Sequence[Sequence[Any]]) -> tuple[int, int]:
        """How well the best of the first rows fits, which is 0 if none names a wanted column, and its index.

        A title may happen to name a column, and so may a row of data. Of rows that fit equally, a later one is the
        header only if it is wider, or if it is the last word above a single column of numbers.
        """
        scores = [self._score(row) for row in rows[:HEAD]]
        best = max(scores, default=0)
        chosen = last = scores.index(best) if best else 0
        for i in range(chosen + 1, len(scores) if best else 0):
            cells, width = _filled(rows[i]), len(_filled(rows[chosen]))
            if cells and _NUMERAL.fullmatch(cells[0][:40]):
                return best, last if width == 1 and not any(map(_filled, rows[last + 1 : i])) else chosen
            if scores[i] == best:
                chosen, last = i if len(cells) > width else chosen, i
        return best, chosen


def header_by_shape(rows: Sequence[Sequence[Any]]) -> int | None:
    """The index of a row of several names above the first numbers, where no name is one that we know."""
    filled = [i for i, row in enumerate(rows[:HEAD]) if _filled(row) and not REMARK.match(str(row[0]))]
    for above, below in pairwise(filled):
        if len(_filled(rows[above])) < 2 or len(rows[below]) < 2 or not _has_numeral(rows[below]):
            continue
        pairs = zip(rows[above], rows[below], strict=False)
        if not _has_numeral(rows[above]) or any(_is_name(a) and _has_numeral([b]) for a, b in pairs):
            return above
        if _has_numeral(rows[above][:1]):
            break
    return None


def unit_in(header: str, meaning: str) -> str | None:
    """The unit in a header whose name is not one that we know: whatever is in brackets, or a first or last word."""
    raw = _SCALED_RATE.sub(r"\g<2>10^-\1 1/", _plain(re.sub(r" \(\d+\)$", "", header)))
    kind = meaning.rpartition("_")[2]
    for text in (raw, re.sub(r"[ _]per[ _]", " /", _plain(_HUMPS.sub(" ", raw if "(" in raw else header)))):
        match = _WITH_UNIT.fullmatch(text)
        if match and (match[2] or match[3] == "%" or ", " in text or (len(match[3]) > 1 and units.is_unit(match[3]))):
            stated: str = match[2] or match[3]
            return f"1000 {stated}" if units.find_unit(stated) and _says_thousands(match[1]) else stated
    words: list[str] = re.findall(r"[^\W\d_]+|\d+", word_of(_HUMPS.sub(" ", header)))
    if named := next((word for word in words if word in _NEVER_TIMES.get(kind, ())), None):
        return named
    rest = [word for word in words if word not in _THOUSANDS]
    # At the start of a name, "min" is the least and "second" follows the first.
    for word in (*rest[-1:], *(word for word in rest[:1] if word not in ("min", "second"))):
        if units.find_unit(word) and (len(word) > 1 or word in "hч"):
            return f"1000 {word}" if _says_thousands(word_of(header)) else word
    return None


def _says_thousands(text: str) -> bool:
    return bool(re.search(r"\bтыс|thousand|(?<!\d)1000(?!\d)", text))


def _has_numeral(row: Sequence[Any]) -> bool:
    return any(_NUMERAL.fullmatch(str(cell)[:40]) for cell in row[:300])


def _is_name(cell: Any) -> bool:
    return (
        isinstance(cell, str)
        and bool(re.match(r"\s*[^\W\d]", cell))
        and cell.strip().lower() not in ("inf", "na", "nan")
    )


def _filled(row: Sequence[Any]) -> list[str]:
    return [text for cell in row if (text := as_text(cell).strip())]
