"""Nodes and links, for networks and state graphs.

Nodes are placed by stress majorisation (Gansner, Koren and North, 2004), so that distances on the page follow distances
in the graph: a chain comes out as a line and a mesh as a mesh.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.messages import msg
from outlast.report.drawings.shapes import Box, Drawing, Shape, Wire, label, width_for

_MOST_NODES, _MOST_LABELS = 150, 45


class Node(NamedTuple):
    lines: Sequence[object]
    shade: float = 0.0
    square: bool = False


class Link(NamedTuple):
    source: str
    target: str
    text: object = None
    shade: float = 0.0


def node_link(caption: str, nodes: Mapping[str, Node], links: Sequence[Link], directed: bool) -> Drawing:
    """The first node goes on the left. Of a large graph, only what lies nearest to that node is drawn."""
    names = _nearest(list(nodes), links)
    if len(names) < len(nodes):
        caption = msg(
            "{caption} Only {n} of the {total} nodes are drawn.", caption=caption, n=len(names), total=len(nodes)
        )
    number = {name: i for i, name in enumerate(names)}
    between = defaultdict(list)
    for link in links:
        if link.source in number and link.target in number and link.source != link.target:
            between[tuple(sorted((number[link.source], number[link.target])))].append(link)
    detailed = sum(map(len, between.values())) <= _MOST_LABELS
    widths = [width_for(*nodes[name].lines, least=30, most=130 if detailed else 52) for name in names]
    places = _places(len(names), list(between)) * (max(widths) + (85 if detailed else 22))
    boxes = [
        Box(
            x, y, width, 14 + 14 * len(node.lines), node.lines, shade=node.shade, form="box" if node.square else "round"
        )
        for (x, y), width, node in zip(places.tolist(), widths, (nodes[name] for name in names), strict=True)
    ]
    shapes: list[Shape] = list(boxes)
    for (a, b), bundle in between.items():
        across = (places[b] - places[a]) @ np.array([[0, 1], [-1, 0]])
        across /= np.hypot(*across) or 1.0
        for i, link in enumerate(bundle[:5]):
            start, end = boxes[number[link.source]], boxes[number[link.target]]
            bow = (places[a] + places[b]) / 2 + across * 64 * (i - (len(bundle[:5]) - 1) / 2)
            s = np.linspace(0, 1, 41)[:, None]
            curve = (1 - s) ** 2 * [start.x, start.y] + 2 * s * (1 - s) * bow + s**2 * [end.x, end.y]
            points = [(x, y) for x, y in curve.tolist() if _outside(end, x, y)]
            if len(points) > 1:
                points = [points[0], points[-1]] if len(bundle) == 1 else points
                shapes.append(Wire(points, arrow=directed, shade=link.shade))
            if detailed and link.text is not None:
                shapes.append(label(curve[19, 0], curve[19, 1], link.text, 16))
    return Drawing(caption, shapes)


def _outside(box: Box, x: float, y: float) -> bool:
    return (2 * (x - box.x) / box.width) ** 4 + (2 * (y - box.y) / box.height) ** 4 > 0.8


def _nearest(names: list[str], links: Sequence[Link]) -> list[str]:
    if len(names) <= _MOST_NODES:
        return names
    neighbours = defaultdict(list)
    for link in links:
        neighbours[link.source].append(link.target)
        neighbours[link.target].append(link.source)
    found = names[:1]
    for name in found:
        for other in neighbours[name]:
            if len(found) < _MOST_NODES // 3 and other not in found:
                found.append(other)
    return found


def _places(count: int, pairs: Sequence[tuple[int, ...]]) -> Floats:
    distance = np.where(np.eye(count), 0, math.inf)
    for a, b in pairs:
        distance[a, b] = distance[b, a] = 1
    for k in range(count):
        distance = np.minimum(distance, distance[:, [k]] + distance[k])
    distance = np.minimum(distance, distance[np.isfinite(distance)].max() + 1)
    centring = np.eye(count) - 1 / count
    values, vectors = np.linalg.eigh(-centring @ distance**2 @ centring / 2)
    places = np.random.default_rng(0).normal(0, 0.01, (count, 2))
    places[:, :count] += (vectors * np.sqrt(values.clip(0)))[:, ::-1][:, :2]
    weight = np.divide(1, distance**2, out=np.zeros_like(distance), where=distance > 0)
    inverse = np.linalg.pinv(np.diag(weight.sum(axis=1)) - weight)
    for _ in range(150):
        pull = weight * distance / np.linalg.norm(places[:, None] - places, axis=2).clip(1e-9)
        places = inverse @ (pull.sum(axis=1)[:, None] * places - pull @ places)
    x, y = places[distance[0].argmax()] - places[0]
    return np.asarray(places @ np.array([[x, -y], [y, x]]) / (math.hypot(x, y) or 1.0))
