"""The fault tree, with the gate symbols of IEC 61025. A gate's events hang in one column, beside its further gates."""

from collections.abc import Mapping
from typing import NamedTuple

from outlast._base.messages import msg
from outlast.model.arrangements import Gate
from outlast.model.block import Block, walk
from outlast.model.labels import labels
from outlast.report.drawings.outline import outline, share_text, with_shading
from outlast.report.drawings.shapes import Box, Drawing, Shape, Wire, height_for, moved, width_for

_MOST_BOXES, _MOST_COLUMNS, _GAP = 40, 8, 14
_SYMBOLS = {"and": "&", "or": "≥1", "at_least": "≥{need}", "xor": "2k+1", "not": "¬", "priority_and": "&→"}


class _Piece(NamedTuple):
    """It spans x from 0 to `width`, and is entered from above at (`entry`, 0)."""

    shapes: list[Shape]
    width: float
    entry: float


def fault_tree(top: Gate, weights: Mapping[Block, float], measure: str) -> Drawing:
    """`weights` are the events' shares of the blame."""
    for boxes in range(_MOST_BOXES, 0, -4):
        layout = _Layout(top, weights, boxes)
        shapes = layout.gate(top, top.name or msg("failure")).shapes
        if layout.columns <= _MOST_COLUMNS:
            break
    caption = msg("The fault tree: & is AND, and ≥1 is OR.")
    if any(isinstance(block, Gate) and block.is_dynamic for block in walk([top])):
        caption = msg(
            "{caption} &→ is priority AND: its inputs must fail in the order of their numbers. The events of its module"
            " are shaded together.",
            caption=caption,
        )
    if weights:
        caption = with_shading(caption, measure)
    if layout.collapsed:
        caption = msg("{caption} A stacked box stands for several parts, shaded as the worst of them.", caption=caption)
    return Drawing(caption, shapes)


class _Layout:
    def __init__(self, top: Gate, weights: Mapping[Block, float], boxes: int) -> None:
        self.shown, self.weight = outline(
            top, weights, lambda block: isinstance(block, Gate), max(boxes, 6), lambda _: 7
        )
        self.own, self.worst = weights, self.weight[top] or 1.0
        self.collapsed, self.columns = False, 0

    def gate(self, gate: Gate, name: str | None) -> _Piece:
        places = self.shown.pop(gate)  # so that a gate which is used twice is opened once
        kept = [gate.of[place] for place in places]
        pieces, hanging = [], []
        for place, part in zip(places, kept, strict=True):
            turn = (
                f"{place + 1}. " if gate.is_dynamic else ""
            )  # events hang apart from gates, so position tells no order
            if isinstance(part, Gate) and part in self.shown:
                pieces.append(self.gate(part, (turn + (part.name or "")).strip() or None))
            else:
                lines = [turn + labels([part])[part], *([share_text(self.own[part])] if part in self.own else [])]
                hanging.append((lines, self.weight[part], bool(part.parts)))
        if rest := len(gate.of) - len(kept):
            hanging.append(
                (
                    [msg("{n} more", n=rest)],
                    max((self.weight[p] for p in set(gate.of).difference(kept)), default=0),
                    True,
                )
            )
        if hanging:
            pieces.insert(0, self._column(hanging))
        shapes: list[Shape] = []
        half = width_for(name or "", most=140) / 2
        tall = height_for(name, 2 * half, 24)
        entries, x, below = [], 0.0, 60 + tall if name else 54
        for piece in pieces:
            shapes += moved(piece.shapes, x, below)
            entries.append(x + piece.entry)
            x += piece.width + _GAP
        centre = max((entries[0] + entries[-1]) / 2, half)
        symbol = _SYMBOLS[gate.kind].format(need=gate.need)
        shapes += [Wire([(centre, 0), (centre, below - 12), (entry, below - 12), (entry, below)]) for entry in entries]
        shapes.append(Box(centre, below - 36, 40, 24, [symbol]))
        if name:
            shapes.append(Box(centre, tall / 2, 2 * half, tall, [name]))
        return _Piece(shapes, max(x - _GAP, centre + half), centre)

    def _column(self, hanging: list[tuple[list[str], float, bool]]) -> _Piece:
        self.columns += 1
        self.collapsed |= any(several for _, _, several in hanging)
        width = max(width_for(*lines, most=140) for lines, _, _ in hanging)
        shapes: list[Shape] = []
        top = 3.0
        for lines, weight, several in hanging:
            tall = height_for(lines[0], width, 34)
            y, top = top + tall / 2, top + tall + 8
            shapes.append(Wire([(0, 0), (0, y), (10, y)]))
            shapes.append(
                Box(
                    10 + width / 2,
                    y,
                    width,
                    tall,
                    lines,
                    shade=weight / self.worst,
                    form="stack" if several else "round",
                )
            )
        return _Piece(shapes, width + 12, 0)
