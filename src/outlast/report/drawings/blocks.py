"""The reliability block diagram. Each block is laid out about its own axis, and then placed in the one above it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from outlast._base.messages import msg
from outlast.model.arrangements import Parallel, Series, Standby, Vote, standby_blocks, switch_part
from outlast.model.block import Block, walk
from outlast.model.labels import labels
from outlast.model.operation import Operation
from outlast.model.shared_failure import Exposed, SharedFailure
from outlast.report.drawings.outline import outline, share_text, with_shading
from outlast.report.drawings.shapes import Box, Drawing, Shape, Wire, height_for, moved, width_for

_PAGE, _GAP, _HEIGHT, _MOST_BOXES = 860, 16, 36, 48


class _Piece(NamedTuple):
    """It is entered at (0, 0) and left at (width, 0), and reaches `above` and `below` that line."""

    shapes: list[Shape]
    width: float
    above: float
    below: float


def block_diagram(system: Block, weights: Mapping[Block, float], measure: str | None = None) -> Drawing:
    """`weights` are the units' shares of the blame for some `measure`."""
    layout = _Layout(system, weights)
    shapes = layout.piece(system, _PAGE, framed=False)
    ends = [Box(x, 0, 6, 6, form="solid") for x in (-_GAP, shapes.width + _GAP)]
    wires = [Wire([(-_GAP, 0), (0, 0)]), Wire([(shapes.width, 0), (shapes.width + _GAP, 0)])]
    caption = msg("The block diagram.")
    if weights and measure:
        caption = with_shading(caption, measure)
    if layout.roles:
        caption = msg("{caption} A swing unit or a support system is one thing, wherever it is drawn.", caption=caption)
    if layout.collapsed:
        caption = msg("{caption} A stacked box stands for several parts, shaded as the worst of them.", caption=caption)
    return Drawing(caption, [*shapes.shapes, *wires, *ends])


class _Layout:
    def __init__(self, system: Block, weights: Mapping[Block, float]) -> None:
        def opens(block: Block) -> bool:
            return isinstance(block, Series | Parallel | Vote | Standby | Exposed)

        def widest(block: Block) -> int:
            return (24 if block is system else 8) if isinstance(block, Series) else 6

        self.shown, self.weight = outline(system, weights, opens, _MOST_BOXES, widest)
        self.own, self.worst = weights, self.weight[system] or 1.0
        self.collapsed, self.room = False, 3 * _MOST_BOXES
        self.roles = _roles(system)

    def piece(self, block: Block, width: float, framed: bool = True) -> _Piece:
        self.room -= 1
        if block not in self.shown or self.room < 0:
            return self._shut(block)
        members = block.of if isinstance(block, Vote | Standby) else block.parts
        kept = [i for i in self.shown[block] if i < len(members)]
        pieces = [self.piece(members[i], width - 5 * _GAP) for i in kept]
        if rest := [members[i] for i in set(range(len(members))).difference(kept)]:
            self.collapsed = True
            pieces.append(self._box([msg("{n} more", n=len(rest))], max(self.weight[part] for part in rest), True))
        notes: list[str] = [block.name] if block.name and framed else []
        notes += [self.roles[block]] if block in self.roles else []
        notes += [share_text(self.own[block])] if isinstance(block, Exposed) and block in self.own else []
        if isinstance(block, Series | Exposed):
            piece = _wrapped(pieces, width)
        elif isinstance(block, Standby):
            piece = _side_by_side(pieces, [i >= block.need for i in (*kept, len(members))])
            if switch := switch_part(block):
                piece = _over(piece, _framed(self.piece(switch, width - 5 * _GAP), msg("switch"), wired=False))
            notes.append(
                msg("standby {share}", share=share_text(self.own[block])) if block in self.own else msg("standby")
            )
        else:
            piece = _side_by_side(pieces, [False] * len(pieces))
        if isinstance(block, Vote):
            text = f"{block.need}/{len(members)}"
            size = width_for(text, least=34)
            vote = _Piece([Box(size / 2, 0, size, 34, [text], form="round")], size, 17, 17)
            piece = _in_line([piece, vote, *([self.piece(block.voter, width / 2)] if block.voter else [])])
        return _framed(piece, msg("{names}", names=notes)) if notes else piece

    def _shut(self, block: Block) -> _Piece:
        lines = [labels([block])[block]]
        if block in self.own:
            lines.append(share_text(self.own[block]))
        elif block.parts:
            lines.append(msg("{n} {n:part|parts}", n=sum(not part.parts for part in walk([block]))))
        if block in self.roles:
            lines[1:] = [msg("{names}", names=[self.roles[block], *lines[1:]])]
        self.collapsed |= bool(block.parts)
        return self._box(lines, self.weight[block], bool(block.parts))

    def _box(self, lines: list[str], weight: float, several: bool) -> _Piece:
        width = width_for(*lines)
        tall = height_for(lines[0], width, _HEIGHT)
        box = Box(width / 2, 0, width, tall, lines, shade=weight / self.worst, form="stack" if several else "box")
        return _Piece([box], width, tall / 2 + 3 * several, tall / 2)


def _roles(system: Block) -> dict[Block, str]:
    """Of the blocks that serve in several places in standby."""
    if not standby_blocks(walk([system])):
        return {}
    operation, roles = Operation(system), dict[Block, str]()
    for member in operation.members:
        supports = [block for block in operation.supports_of(member) if not isinstance(block, SharedFailure)]
        inner = {part for support in supports for part in support.parts}
        roles |= {support: msg("support system") for support in supports if support not in inner}
    return roles | {member.block: msg("swing unit") for member in operation.members if member.is_swing}


def _over(piece: _Piece, switch: _Piece) -> _Piece:
    """A switch stands below its block, off the path: the members that work do so without it."""
    width, y = max(piece.width, switch.width), piece.below + 8 + switch.above
    x = (width - piece.width) / 2
    wires = [Wire([(0, 0), (x, 0)]), Wire([(width - x, 0), (width, 0)])]
    shapes = [*wires, *moved(piece.shapes, x, 0), *moved(switch.shapes, (width - switch.width) / 2, y)]
    return _Piece(shapes, width, piece.above, y + switch.below)


def _in_line(pieces: Sequence[_Piece]) -> _Piece:
    shapes: list[Shape] = []
    x = 0.0
    for piece in pieces:
        if x:
            shapes.append(Wire([(x, 0), (x := x + _GAP, 0)]))
        shapes += moved(piece.shapes, x, 0)
        x += piece.width
    return _Piece(shapes, x, max(piece.above for piece in pieces), max(piece.below for piece in pieces))


def _wrapped(pieces: Sequence[_Piece], width: float) -> _Piece:
    """A long series is folded into rows, like lines of text."""
    rows: list[list[_Piece]] = [[]]
    for piece in pieces:
        if rows[-1] and sum(other.width + _GAP for other in rows[-1]) + piece.width > max(width - 2 * _GAP, 300):
            rows.append([])
        rows[-1].append(piece)
    lines = [_in_line(row) for row in rows]
    if len(lines) == 1:
        return lines[0]
    right = max(line.width for line in lines) + 2 * _GAP
    shapes: list[Shape] = [Wire([(0, 0), (_GAP, 0)])]
    y = 0.0
    for line, following in zip(lines, [*lines[1:], None], strict=True):
        shapes += moved(line.shapes, _GAP, y)
        end = _GAP + line.width
        if following is None:
            shapes.append(Wire([(end, y), (right, y), (right, 0)]))
            break
        between = y + line.below + 12
        below = between + 12 + following.above
        shapes.append(
            Wire([(end, y), (end + 8, y), (end + 8, between), (4, between), (4, below), (_GAP, below)], arrow=True)
        )
        y = below
    return _Piece(shapes, right, lines[0].above, y + lines[-1].below)


def _side_by_side(pieces: Sequence[_Piece], waiting: Sequence[bool]) -> _Piece:
    width = max(piece.width for piece in pieces) + 2 * _GAP
    height = sum(piece.above + piece.below + 8 for piece in pieces) - 8
    shapes: list[Shape] = []
    top = -height / 2
    for piece, dashed in zip(pieces, waiting, strict=False):
        x, y = (width - piece.width) / 2, top + piece.above
        shapes += moved(piece.shapes, x, y)
        shapes.append(Wire([(0, 0), (0, y), (x, y)], dashed=dashed))
        shapes.append(Wire([(width, 0), (width, y), (width - x, y)], dashed=dashed))
        top = y + piece.below + 8
    return _Piece(shapes, width, height / 2, height / 2)


def _framed(piece: _Piece, title: str, wired: bool = True) -> _Piece:
    width = max(piece.width + _GAP, width_for(title) * 0.85)
    x, above, below = (width - piece.width) / 2, piece.above + 20, piece.below + 7
    frame = Box(width / 2, (below - above) / 2, width, above + below, [title], form="frame")
    wires = [Wire([(0, 0), (x, 0)]), Wire([(width - x, 0), (width, 0)])]
    return _Piece([frame, *(wires if wired else ()), *moved(piece.shapes, x, 0)], width, above, below)
