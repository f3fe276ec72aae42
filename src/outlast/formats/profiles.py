"""What a column's header and values show it to be, when nothing has said what it means."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from outlast._base import units
from outlast._base.arrays import Bools, Floats, Ints
from outlast._base.labels import as_label
from outlast.formats import cells
from outlast.formats.packed import Packed, first_of_each

SAMPLE = 5000
"""What kind of text a column holds is judged by so many of its different cells."""
EMPTY = frozenset({"", "-", "—", "–", "NA", "N/A", "n/a", "NaN", "nan", "*", ".", "•"})
_FEWEST_NUMBERED = 4
"""Fewer numbers in a run may as well be counts."""
_FEWEST_NAMED = 5
_SERIAL_FROM = 100


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_IDS = _words(
    "id uid ids serial sn name tag index row rank order ticket wo specimen sample obs observation ref designator"
    " № номер заводской инвентарный серийный имя название наименование обозначение образец образца заказ пп"
)
_NUMBERS = _words("no nr num number code")
_ASSETS = _words(
    "unit asset engine machine system equipment vehicle aircraft plane pump motor device truck car bus turbine item"
    " compressor generator locomotive part component subject агрегат изделие объект двигатель машина насос"
    " оборудование установка борт станок система автомобиль локомотив деталь элемент"
)
_REMARKS = _words(
    "note notes remark remarks comment comments description details"
    " примечание примечания комментарий комментарии описание"
)
_GROUPS = _words(
    "supplier vendor manufacturer maker make brand site plant lot batch model type group subset class category region"
    " location line shift country year revision rev version operator design material variant customer side position"
    " technician inspector mechanic fitter rig bench stand chamber fixture"
    " поставщик изготовитель производитель завод марка площадка цех партия партии модель тип группа класс регион"
    " участок линия смена страна год версия исполнение материал заказчик сторона позиция"
    " исполнитель техник механик слесарь оператор стенд стенда камера"
)
_KINDS = _words("part component item catalog catalogue drawing деталь детали элемент чертежа каталогу")
_SORTS = _words("type class category тип класс")
_OWN_NUMBERS = _words("id uid serial sn tag заводской инвентарный серийный")
_QUANTITY = re.compile(r"([-+]?[\d.,]*\d(?:[eE][-+]?\d+)?)\s*(%|[^\d\s].*|(?::\d\d){1,2})?")


def categories(column: Any) -> tuple[list[str], Ints]:
    """A column as some texts, and the index of each row's among them. It is quick where the texts are few."""
    if isinstance(column, Packed):
        words, codes = column.categories()
        return [word.strip() for word in words], codes
    if isinstance(column, np.ndarray) and column.dtype.kind in "bfiuU":
        other = column != column[0]
        second = column[np.argmax(other)]
        if np.count_nonzero(column == second) == (np.count_nonzero(other) or len(column)):
            found = (column[0], second) if other.any() else (second,)
            return [cells.as_text(cell.item()).strip() for cell in found], other.view(np.int8)
        if column.dtype.kind in "iu":
            first, codes = first_of_each(column)
            return list(map(str, column[first].tolist())), codes
        column = column.tolist()
    try:
        known = {cell: i for i, cell in enumerate(dict.fromkeys(column))}
    except TypeError:  # cells that are lists
        return [cells.as_text(cell).strip() for cell in column], np.arange(len(column))
    return [cells.as_text(cell).strip() for cell in known], np.fromiter(map(known.__getitem__, column), np.int64)


class Profile:
    """Each property is worked out when first asked for, since a column may have millions of cells."""

    def __init__(self, header: str, column: Sequence[Any], decimal_mark: Callable[[], str] = lambda: ".") -> None:
        self.header, self._column, self._decimal_mark = header, column, decimal_mark

    @cached_property
    def _mark(self) -> str:
        return self._decimal_mark()

    @cached_property
    def cells(self) -> tuple[list[str], Ints]:
        """The cells as they are written, and the index of each row's among them."""
        return categories(self._column)

    @cached_property
    def labels(self) -> tuple[list[str], Ints]:
        """The same for a column that the user names, with each text once. Unlike `words`, it keeps case and "NA"."""
        words, codes = self.cells
        spelt = list(map(as_label, words))
        known = {label: i for i, label in enumerate(dict.fromkeys(spelt))}
        return list(known), np.array([known[label] for label in spelt], np.int64)[codes]

    @cached_property
    def terms(self) -> list[str]:
        """The words of the header."""
        parted = re.sub(r"(?<=[a-zа-я])(?=[A-ZА-Я])", " ", self.header).lower().replace("ё", "е")
        return re.findall(r"[^\W\d_]+|№", parted.replace("s/n", "sn").replace("п/п", "пп").replace("#", " no "))

    def says(self, pattern: str) -> bool:
        """Whether some word of the header begins like this."""
        return bool(re.search(rf"(^| )({pattern})", " ".join(self.terms)))

    @cached_property
    def names_a_group(self) -> bool:
        """Over numbers, a header such as "Design B" or "Lot size" names a sample or a count instead."""
        if _GROUPS.isdisjoint(self.terms):
            return False
        plain = self.terms[-1] in _GROUPS and not self.header[-1].isdigit()
        return plain or self.names_an_id or not any(map(_is_figure, self.sample[:20]))

    @property
    def names_an_asset(self) -> bool:
        return not _ASSETS.isdisjoint(self.terms) and set(self.terms) <= _ASSETS | _IDS | _NUMBERS

    @cached_property
    def names_an_id(self) -> bool:
        if not self.terms or self.says("size|count|qty|hours|time|age$|кол|объем|наработка"):
            return False
        if self.says("(id|serial|№|номер)( |$)"):
            return True
        return not self.header[-1].isdigit() and (self.names_an_asset or self.terms[-1] in _IDS | _NUMBERS)

    @property
    def names_a_kind(self) -> bool:
        """A part number or a code is shared by many units, though its header is like an id's."""
        coded = self.says("code|код|fail|fault|defect|cause|reason|отказ|дефект|причин")
        # Under "System", "Brakes" is a kind, and "S2" or "B" is one unit.
        broad = self.says("(system|equipment|система|оборудование)$") and all(map(_is_word, self.sample[:50]))
        return _OWN_NUMBERS.isdisjoint(self.terms) and (coded or broad or not _KINDS.isdisjoint(self.terms))

    @property
    def names_a_make(self) -> bool:
        """As "Pump type" and "Supplier code" do, where a bare "Type" may sort anything."""
        return any(term in _ASSETS | _GROUPS - _SORTS for term in self.terms) or self.says("bearing|издели|насос")

    @property
    def names_a_unit(self) -> bool:
        return self.names_an_id and not self.names_a_group and not self.names_a_kind

    @property
    def may_be_counts(self) -> bool:
        """A bare "No." heads counts as well as ids. Ids all differ, and are large or lie close together from 1."""
        if self.terms not in (["no"], ["nr"], ["num"], ["nos"]) or not self.holds_counts or self.is_numbering:
            return False
        x = self.filled
        close = x.min() <= 1 and x.max() <= len(x) + len(x) // 4
        return bool(x.max() > 1 and not (self.is_unique and (close or x.min() >= _SERIAL_FROM)))

    @property
    def names_remarks(self) -> bool:
        return not _REMARKS.isdisjoint(self.terms)

    @property
    def names_a_label(self) -> bool:
        return self.names_an_id or self.names_remarks or self.names_a_group

    @cached_property
    def _levels(self) -> tuple[list[str], Ints]:
        words, codes = self.cells
        # Stars among empty cells, with nothing else, mark some rows.
        marks = len(set(words)) > 1 and EMPTY.issuperset(words)
        spelt = ["" if word in EMPTY and not marks else word for word in words]
        spelt = cells.alike(spelt) if len(spelt) < SAMPLE else spelt
        known = {word: i for i, word in enumerate(dict.fromkeys(spelt))}
        return list(known), codes if len(known) == len(words) else np.array([known[word] for word in spelt])[codes]

    @property
    def words(self) -> list[str]:
        """The different cells, with "" for every kind of empty one."""
        return self._levels[0]

    @property
    def codes(self) -> Ints:
        """The index of each row's cell in `words`."""
        return self._levels[1]

    @cached_property
    def sample(self) -> list[str]:
        """The first different cells that are not empty."""
        head = dict.fromkeys(cells.as_text(cell).strip() for cell in self._column[:SAMPLE])
        found = [word for word in head if word not in EMPTY]
        return found or [word for word in self.words[:SAMPLE] if word]

    @cached_property
    def _all_differ(self) -> bool:
        """A quick look, which spares a large column of ids from being made into strings."""
        large = isinstance(self._column, Packed) and len(self.sample) == SAMPLE
        return large and self._column.all_differ()  # type: ignore[attr-defined]

    @cached_property
    def blank(self) -> Bools:
        if self._all_differ or "" not in self.words:
            return np.zeros(len(self._column), bool)
        return np.asarray(self.codes == self.words.index(""))

    @property
    def is_empty(self) -> bool:
        return not self.sample

    @property
    def is_constant(self) -> bool:
        return not self._all_differ and len(self.words) == 1

    @property
    def is_unique(self) -> bool:
        """Whether no filled cell comes twice."""
        return self._all_differ or len(self.words) - ("" in self.words) == len(self.blank) - int(self.blank.sum())

    @cached_property
    def numbers(self) -> Floats | None:
        """NaN where it is empty; None unless every other cell is a number. Any unit in a cell is passed over."""
        if isinstance(self._column, np.ndarray) and self._column.dtype.kind in "fiub":
            return self._column.astype(float)
        try:
            for word in self.sample[:20]:
                self._number(word)
            if isinstance(self._column, Packed):
                with suppress(ValueError):
                    return np.where(self._column.empty, np.nan, self._column.floats(self._mark, True))
            return np.array([self._number(word) for word in self.words])[self.codes] if self.sample else None
        except ValueError:
            return None

    def _number(self, word: str) -> float:
        if word.lower() in ("", "inf", "+inf", "infinity", "∞"):
            return math.inf if word else math.nan
        found = _QUANTITY.fullmatch(cells.tidy(word))
        if not found or (found[2] and found[2][0] not in "%:" and not units.is_unit(found[2].lower())):
            raise ValueError(word)
        return float(cells.with_point(found[1], self._mark).replace(",", "."))

    @cached_property
    def filled(self) -> Floats:
        """The numbers that it has, if it is a column of numbers."""
        return np.empty(0) if self.numbers is None else self.numbers[~np.isnan(self.numbers)]

    @property
    def is_whole(self) -> bool:
        x = self.filled
        return bool(len(x) and np.isfinite(x).all() and (x == np.floor(x)).all())

    @property
    def holds_counts(self) -> bool:
        return self.is_whole and bool(self.filled.min() >= 0)

    @property
    def is_run(self) -> bool:
        """Whether each number is one more than the last."""
        return self.is_whole and len(self.filled) == len(self._column) and bool((np.diff(self.filled) == 1).all())

    @property
    def is_numbering(self) -> bool:
        return len(self._column) >= _FEWEST_NUMBERED and self.is_run

    @cached_property
    def is_dates(self) -> bool:
        if isinstance(self._column, np.ndarray) and self._column.dtype.kind in "fiub":
            return False
        return bool(self.sample) and all(map(cells.is_date, self.sample[:50]))

    @property
    def is_day_numbers(self) -> bool:
        """Whether it could be dates that a spreadsheet shows as numbers."""
        return (
            bool(len(self.filled)) and cells.is_day_number(self.filled.min()) and cells.is_day_number(self.filled.max())
        )

    @property
    def is_clock(self) -> bool:
        return bool(self.sample) and all(cells.time_of_day(cell) is not None for cell in self.sample[:50])

    @property
    def is_text(self) -> bool:
        """A column in which most cells are numbers or dates is not text, whatever the rest are."""
        figures = sum(bool(_QUANTITY.fullmatch(word)) and _is_figure(word) for word in self.sample[:50])
        return self.numbers is None and not self.is_dates and 2 * figures <= len(self.sample[:50])

    @property
    def is_ids(self) -> bool:
        if not self.is_unique:
            return False
        if self.names_an_id and not any(re.fullmatch(r"[-+]?\d*[.,]\d*[1-9]\d*", word) for word in self.sample):
            return True
        if not self.is_text:
            return self.is_numbering
        # A few different words, or words in some rows only, may be states: "active" and "retired".
        coded = all(re.search(r"\d", word) for word in self.sample)
        return coded or (len(self._column) >= _FEWEST_NAMED and not self.blank.any())

    @property
    def is_remarks(self) -> bool:
        """Free text: so named, or of several words that are seldom the same."""
        if not self.is_text:
            return False
        wordy = sum(len(word.split()) for word in self.sample) >= 2 * len(self.sample)
        return self.names_remarks or (wordy and 3 * len(self.words) > 2 * int((~self.blank).sum()) + 3)

    def repeats(self, other: "Profile") -> bool:
        return self.sample == other.sample and np.array_equal(self.codes, other.codes) and self.words == other.words


def _is_word(cell: str) -> bool:
    return len(cell) > 2 and not re.search(r"\d|\b\w$", cell)


def _is_figure(word: str) -> bool:
    return bool(re.fullmatch(r"[-+<>]?[\d.,: ]+\+?", word))
