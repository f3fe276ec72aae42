"""The columns of a large, regular text table, left as bytes: a Python string for each cell costs ten times as much."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from outlast._base.arrays import Floats, Ints
from outlast.formats.cells import as_text

_BLOCK = 1 << 15
_WIDEST = 256
_FEW_WORDS, _MANY_WORDS = 6, 2000


class Packed(Sequence[str]):
    """Each cell is a stretch of one buffer of UTF-8."""

    def __init__(self, data: NDArray[np.uint8], starts: NDArray[np.uint32], sizes: NDArray[np.uint8]) -> None:
        self._data, self._starts, self._sizes = data, starts, sizes

    def __len__(self) -> int:
        return len(self._starts)

    def __getitem__(self, rows: Any) -> Any:
        if isinstance(rows, slice | np.ndarray):
            return Packed(self._data, self._starts[rows], self._sizes[rows])
        start = int(self._starts[rows])
        return self._data[start : start + int(self._sizes[rows])].tobytes().decode()

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(map(bytes.decode, block.tolist()) for block in self.blocks())

    def blocks(self) -> Iterator[NDArray[np.bytes_]]:
        """The cells, some thousands at a time, as arrays of strings of one width."""
        for start in range(0, len(self), _BLOCK):
            sizes = self._sizes[start : start + _BLOCK]
            width = max(int(sizes.max()), 3)
            letters = sliding_window_view(self._data, width)[self._starts[start : start + _BLOCK]]
            letters *= np.arange(width, dtype=np.uint8) < sizes[:, None]
            yield letters.view(f"S{width}")[:, 0]

    def floats(self, mark: str, may_be_empty: bool) -> Floats:
        """Raises ValueError unless every cell is a plain number with this decimal mark, or is empty (0) and may be."""
        found = []
        for block in self.blocks():
            letters = block.view(np.uint8)
            if mark == ",":
                if (letters == ord(".")).any():
                    raise ValueError("a point among decimal commas")
                letters[letters == ord(",")] = ord(".")
            if may_be_empty:
                block[block == b""] = b"0"
            found.append(block.astype(float))
        return np.concatenate(found)

    @property
    def empty(self) -> NDArray[np.bool_]:
        return np.asarray(self._sizes == 0)

    def all_differ(self) -> bool:
        """Two cells that only hash alike give False, which just costs a closer look."""
        ordered = np.sort(hashes(self))
        return bool(self._sizes.all() and (ordered[1:] != ordered[:-1]).all())

    def categories(self) -> tuple[list[str], Ints]:
        known: dict[bytes, int] = {}
        codes: list[Any] = []
        for block in self.blocks():
            if 0 < len(known) <= _FEW_WORDS:  # comparing whole blocks is quicker, as long as no new word turns up
                found = np.zeros(len(block), np.int8)
                for number, word in enumerate(known, 1):
                    found += (block == word) * np.int8(number)
                if found.all():
                    codes.append(found - np.int8(1))
                    continue
            if len(known) > _MANY_WORDS and (by_hash := self._categories_by_hash()):
                return by_hash
            words = block.tolist()
            for word in dict.fromkeys(words):
                known.setdefault(word, len(known))
            kind = np.int8 if len(known) <= _FEW_WORDS else np.int64
            codes.append(np.fromiter(map(known.__getitem__, words), kind, len(words)))
        return [word.decode() for word in known], np.concatenate(codes)

    def _categories_by_hash(self) -> tuple[list[str], Ints] | None:
        """None in the rare case that two different cells hash alike."""
        first, codes = first_of_each(hashes(self))
        pairs = zip(self.blocks(), self[first[codes]].blocks(), strict=True)
        return (list(self[first]), codes) if all((own == same).all() for own, same in pairs) else None


def first_of_each(values: NDArray[Any]) -> tuple[Ints, Ints]:
    """The rows at which the different values first stand, in order, and the index of each row's value among those."""
    runs = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    different, which = np.unique(values[runs], return_inverse=True)
    first = np.full(len(different), len(values))
    np.minimum.at(first, which, runs)
    order = np.argsort(first)
    return first[order], np.repeat(np.argsort(order)[which], np.diff(runs, append=len(values)))


def hashes(column: Sequence[str]) -> NDArray[np.uint64]:
    """A 64-bit hash of each cell, the same whether the column is packed or not."""
    weights = np.random.default_rng(0).integers(1 << 62, size=_WIDEST // 4 + 1, dtype=np.uint64)
    found = []
    for block in blocks_of(column):
        quarters = -(-block.itemsize // 4)
        found.append(block.astype(f"S{4 * quarters}").view(np.uint32).reshape(-1, quarters) @ weights[:quarters])
    return np.concatenate(found)


def blocks_of(column: Sequence[Any]) -> Iterator[NDArray[np.bytes_]]:
    """Any column as a packed one gives its cells. Of a long cell there is only the start."""
    if isinstance(column, Packed):
        yield from column.blocks()
        return
    for start in range(0, len(column), _BLOCK):
        texts = (cell if isinstance(cell, str) else as_text(cell) for cell in column[start : start + _BLOCK])
        yield np.array([text.encode(errors="replace")[:_WIDEST] for text in texts], "S")


def packed_columns(text: str, delimiter: str, width: int) -> list[Packed] | None:
    """None unless every line has `width` short cells, not all empty, and quotation marks only ever enclose a cell."""
    if not delimiter.isascii() or text.startswith("# ") or "\n# " in text:
        return None
    data = np.frombuffer(text.encode(errors="replace") + b"\n" + bytes(_WIDEST), np.uint8)
    ends = np.flatnonzero((data == ord(delimiter)) | (data == ord("\n"))).astype(np.uint32)
    if quotes := text.count('"'):  # a delimiter after an odd number of them is inside a cell
        inside = np.logical_xor.accumulate(data == ord('"'))[ends]
        ends = ends[~inside | (data[ends] == ord("\n"))]
    if len(ends) % width or len(data) >> 32:
        return None
    breaks = (data[ends] == ord("\n")).reshape(-1, width)
    starts = np.append(np.uint32(0), ends[:-1] + np.uint32(1))
    sizes = ends - starts
    if quotes:
        quoted = (sizes > 1) & (data[starts] == ord('"')) & (data[ends - np.uint32(1)] == ord('"'))
        if quotes != 2 * np.count_nonzero(quoted):
            return None
        starts, sizes = starts + quoted, sizes - np.uint32(2) * quoted
    if not breaks[:, -1].all() or breaks[:, :-1].any() or sizes.max() >= _WIDEST:
        return None
    if not sizes.all() and not sizes.reshape(-1, width).any(axis=1).all():
        return None
    return [Packed(data, starts[i::width].copy(), sizes[i::width].astype(np.uint8)) for i in range(width)]
