"""The one-line diagram of a radial network. Supply runs downwards; each trunk has its laterals beside it."""

from collections.abc import Iterator

from outlast._base.arrays import Floats
from outlast._base.messages import msg
from outlast.power.network import Network
from outlast.report.drawings.shapes import Box, Drawing, Shape, Wire, moved, width_for

_MOST_NODES, _MOST_COLUMNS, _PAGE, _ROW, _RUN = 240, 6, 940, 44, 70


def one_line(network: Network, outage_h: Floats) -> Iterator[Drawing]:
    """A drawing for each row of feeders. Of a large network, the feeders with the longest outages come, cut to fit."""
    layout = _Layout(network, outage_h)
    heads = [at for at, above in enumerate(network.parent) if above >= 0 and network.parent[above] < 0]
    if len(network.parent) > _MOST_NODES:
        heads.sort(key=lambda head: -layout.worst[head])
    rows: list[list[Shape]] = [[]]
    x, drawn = 0.0, 0
    for head in heads:
        if layout.room < 20 < layout.size[head] or layout.room <= 0:
            break
        shapes, width = layout.feeder(head)
        if x and x + width > _PAGE:
            rows.append([])
            x = 0.0
        rows[-1] += moved(shapes, x, 0)
        x, drawn = x + width + 26, drawn + 1
    caption = msg(
        "One-line diagram. Shade and figures show the loads' hours a year without supply. A black square is a breaker,"
        " a white bar a fuse, a slash a disconnector and two rings a transformer; ⇄ marks an open tie, and G a"
        " generator."
    )
    if layout.cut or drawn < len(heads):
        caption = msg(
            "{caption} It shows {n} of {total} feeders, and a stacked box stands for all that lies beyond it.",
            caption=caption, n=drawn, total=len(heads),
        )  # fmt: skip
    for number, shapes in enumerate(filter(None, rows)):
        yield Drawing(msg("One-line diagram, continued.") if number else caption, shapes)


class _Layout:
    def __init__(self, network: Network, outage_h: Floats) -> None:
        self.network, self.loaded = network, {load.node for load in network.given.loads}
        self.hours = (outage_h * [branch.end in self.loaded for branch in network.branches]).tolist()
        self.size, self.worst, self.scale = [1] * len(self.hours), list(self.hours), max(self.hours) or 1.0
        self.children: dict[int, list[int]] = {}
        for at in range(len(self.hours) - 1, -1, -1):
            if (above := network.parent[at]) >= 0:
                self.size[above] += self.size[at]
                self.worst[above] = max(self.worst[above], self.worst[at])
                self.children.setdefault(above, []).insert(0, at)
        self.marks: dict[str, list[str]] = {}
        for tie in network.given.ties:
            self.marks.setdefault(tie.start, []).append(f"⇄ {tie.end}")
            self.marks.setdefault(tie.end, []).append(f"⇄ {tie.start}")
        for unit in network.given.generators:
            self.marks.setdefault(unit.node, []).insert(0, "G")
        self.room, self.cut = _MOST_NODES, False

    def feeder(self, head: int) -> tuple[list[Shape], float]:
        cells, stacked = self._cells(head)
        source = self.network.parent[head]
        cells[source] = (0, 0.0)
        lines = {at: self._lines(at, at in stacked) for at in cells}
        widths = [0.0] * (max(column for column, _ in cells.values()) + 1)
        for at, (column, _) in cells.items():
            widths[column] = max(widths[column], width_for(*lines[at], least=56, most=130))
        xs = [sum(widths[:column]) + _RUN * column + width / 2 for column, width in enumerate(widths)]
        shapes: list[Shape] = []
        for at, (column, y) in cells.items():
            x, name = xs[column], self.network.branches[at].end
            form = "stack" if at in stacked else "round" if name in self.loaded else "box"
            shade = (self.worst if at in stacked else self.hours)[at] / self.scale
            shapes.append(Box(x, y, widths[column], 6 + 14 * len(lines[at]), lines[at], shade=shade, form=form))  # type: ignore[arg-type]
            if at == source:
                continue
            before, top = cells[self.network.parent[at]]
            if before == column:
                shapes += [Wire([(x, top), (x, y)]), *self._gear(at, x, y - 24 - _RUN + 8, 0, 1)]
            else:
                bend = [(xs[before], top)] if y == top else [(xs[before], top), (xs[before], y)]
                shapes += [Wire([*bend, (x, y)]), *self._gear(at, x - widths[column] / 2 - _RUN, y, 1, 0)]
        return shapes, xs[-1] + widths[-1] / 2

    def _cells(self, head: int) -> tuple[dict[int, tuple[int, float]], set[int]]:
        """The column and height of each node. The largest branch runs on downwards, and the others go to the right."""
        cells, stacked, bottom = dict[int, tuple[int, float]](), set[int](), 0.0
        waiting = [(head, 0, "below")]
        while waiting:
            at, column, way = waiting.pop()
            top = cells[self.network.parent[at]][1] if at != head else 0.0
            bottom = {
                "beside": top,
                "lateral": bottom + _ROW + 8,
                "below": max(top + _ROW + _RUN - 8, bottom + _ROW + 16),
            }[way]
            cells[at], self.room = (column, bottom), self.room - 1
            children = sorted(self.children.get(at, ()), key=lambda child: self.size[child])
            if len(children) + len(waiting) > self.room or (column + 1 >= _MOST_COLUMNS and len(children) > 1):
                stacked |= {at} if children else set()
                continue
            if children and (self.size[children[-1]] > 1 or column + 1 >= _MOST_COLUMNS):
                waiting.append((children.pop(), column, "below"))
            waiting += [(child, column + 1, "lateral" if i else "beside") for i, child in enumerate(children)][::-1]
        self.cut |= bool(stacked)
        return cells, stacked

    def _lines(self, at: int, stacked: bool) -> list[str]:
        name = self.network.branches[at].end
        if stacked:
            return [name, msg("{n} more", n=self.size[at] - 1)]
        hours = [msg("{hours} h", hours=float(f"{self.hours[at]:.3g}"))] * (name in self.loaded)
        return [name, *hours, *([" ".join(self.marks[name])] if name in self.marks else [])]

    def _gear(self, at: int, x: float, y: float, dx: int, dy: int) -> Iterator[Shape]:
        """The symbols of a section, along the stretch of wire that starts at (x, y)."""
        section = self.network.branches[at]

        def point(along: float) -> tuple[float, float]:
            return x + dx * along, y + dy * along

        if section.protection == "breaker":
            yield Box(*point(11), 11, 11, form="solid")
        elif section.protection == "fuse":
            yield Box(*point(12), 7 + 8 * dx, 7 + 8 * dy)
        for along in [11] * (section.switch_from and section.protection == "none") + [57] * section.switch_to:
            a, b = point(along)
            yield Wire([(a - 6, b + 5), (a + 6, b - 5)])
        if section.transformer:
            yield from (Box(*point(along), 11, 11, form="round") for along in (33, 41))
        a, b = point(28)
        width = 6 * min(len(section.name), 10 if dx else 14) + 8
        yield Box(a - dy * (width / 2 + 8), b - dx * 14, width, 12, [section.name], form="none")
