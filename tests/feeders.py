"""Random radial networks, and a slow analysis of them that searches the graph afresh for every fault."""

import itertools
import math
import random

EQUIPMENT = [
    {
        "type": "line",
        "failure_rate": 0.07,
        "per": "km_year",
        "repair_h": 5,
        "switching_h": 1,
        "planned_rate": 0,
        "planned_h": 0,
    },
    {
        "type": "cable",
        "failure_rate": 0.03,
        "per": "km_year",
        "repair_h": 30,
        "switching_h": 3,
        "planned_rate": 0,
        "planned_h": 0,
    },
    {
        "type": "tr",
        "failure_rate": 0.015,
        "per": "year",
        "repair_h": 200,
        "switching_h": 0.5,
        "planned_rate": 0,
        "planned_h": 0,
    },
]


def random_network(seed, most=14, limited=False):
    draw = random.Random(seed)
    sources = ["s0", "s1"][: draw.randint(1, 2)]
    nodes, sections = list(sources), []
    for i in range(draw.randint(3, most)):
        start = sources[i] if i < len(sources) else draw.choice(nodes[-draw.choice((2, 4, 99)) :])
        kinds = ["breaker"] * 5 + ["fuse", "none"] if start in sources else ["none"] * 4 + ["fuse", "fuse", "breaker"]
        nodes.append(f"n{i}")
        sections.append({
            "section": f"L{i}", "from": start, "to": f"n{i}", "length_km": draw.randint(0, 30) / 10,
            "type": draw.choice(("line", "cable")), "protection": draw.choice(kinds),
            "switch_from": draw.random() < 0.5, "switch_to": draw.random() < 0.3,
            "transformer": draw.choice(("", "", "", "tr")),
        })  # fmt: skip
    loads = [
        {"node": node, "customers": draw.randint(1, 99), "average_mw": draw.random(), "peak_mw": draw.randint(1, 3)}
        for node in draw.choices(nodes, k=len(nodes))
    ]
    ties = [dict(zip(("from", "to"), draw.sample(nodes, 2), strict=True)) for _ in range(draw.randint(0, 4))]
    tables = {"sections": sections, "loads": loads, "ties": ties, "sources": [{"node": node} for node in sources]}
    if not limited:
        return tables | {"equipment": EQUIPMENT}
    for tie in ties:
        tie["capacity_mw"] = draw.choice((None, 2, 4, 7))
    generators = [
        {"node": draw.choice(nodes), "capacity_mw": draw.randint(1, 9), "availability": draw.choice((0.6, 0.9))}
        for _ in range(draw.randint(0, 3))
    ]
    equipment = [row | {"planned_rate": 0.02, "planned_h": 7} for row in EQUIPMENT]
    return tables | {"equipment": equipment, "generators": generators}


def reach(starts, links):
    found = set(starts)
    while more := {b for link in links for a, b in (link, link[::-1]) if a in found} - found:
        found |= more
    return found


class Naive:
    """Sections and nodes are both points of a graph, and each end of a section is a link."""

    def __init__(self, tables):
        self.tables, self.sections = tables, tables["sections"]
        self.sources = {row["node"] for row in tables["sources"]}
        self.links = [link for s in self.sections for link in ((s["from"], s["section"]), (s["section"], s["to"]))]
        self.above = {b: a for a, b in self.links}
        self.solid = [
            (s["from"], s["section"]) for s in self.sections if s["protection"] == "none" and not s["switch_from"]
        ]
        self.solid += [(s["section"], s["to"]) for s in self.sections if not s["switch_to"]]
        total = sum(load["peak_mw"] for load in tables["loads"])
        ties = [(t["from"], t["to"], t.get("capacity_mw") or math.inf) for t in tables["ties"]]
        self.ample = [(a, b) for a, b, capacity in ties if capacity >= total]
        self.limited = [(x, y, capacity) for a, b, capacity in ties if capacity < total for x, y in ((a, b), (b, a))]

    def live(self, out, ties=()):
        return reach(self.sources - out, [link for link in (*self.links, *ties) if not out & set(link)])

    def tripped(self, point, fuse):
        """Each device that may clear the fault, with its probability."""
        protection, chance = {s["section"]: s["protection"] for s in self.sections}, 1.0
        while point in self.above and protection.get(point) != "breaker":
            if protection.get(point) == "fuse":
                yield point, chance * fuse
                chance *= 1 - fuse
            point = self.above[point]
        yield point, chance

    def zone(self, point):
        return frozenset(reach([point], self.solid))

    def island(self, node, spare, dead):
        """Whole zones while they fit: all that hangs on a zone, breadth first, and only then the zone above."""
        taken, top = set(), self.zone(node)
        while top <= dead:
            queue = [top]
            for zone in queue:
                load = sum(row["peak_mw"] for row in self.tables["loads"] if row["node"] in zone)
                if load <= spare and not zone <= taken:
                    spare, taken = spare - load, taken | zone
                    below = [b for a, b in self.links if a in zone and b not in zone]
                    queue += map(self.zone, sorted(below, key=self.position))
            if not top <= taken:
                break
            top = self.zone(next(self.above[point] for point in top if self.above[point] not in top))
        return taken

    def position(self, point):
        path = [point]
        while path[-1] in self.above:
            path.append(self.above[path[-1]])
        return [(len(name), name) for name in reversed(path)]

    def restored(self, zone, transfer):
        """Each outcome of the transfer and the generators: its probability, and what has supply."""
        live, units = self.live(zone), self.tables.get("generators", [])
        dead = set(self.above) - live - zone
        for transferred, *started in itertools.product((True, False), repeat=1 + len(units)):
            chance, fed = transfer if transferred else 1 - transfer, set(live)
            if transferred:
                fed |= self.live(zone, self.ample)
                fed = fed.union(*(self.island(near, mw, dead) for near, far, mw in self.limited if far in live))
            for unit, runs in zip(units, started, strict=True):
                chance *= unit["availability"] if runs else 1 - unit["availability"]
                fed |= self.island(unit["node"], unit["capacity_mw"], dead) if runs else set()
            yield chance, fed

    def events(self, fuse=1.0, transfer=1.0):
        """Each kind of event: its section, its rate, and the hours for each node that it cuts off."""
        kinds, nodes = {row["type"]: row for row in self.tables["equipment"]}, {*self.sources, *self.above}
        for section in self.sections:
            name = section["section"]
            for kind in (kinds[key] for key in (section["type"], section["transformer"]) if key):
                size = section["length_km"] if kind["per"] == "km_year" else 1
                for chance, fed in self.restored(self.zone(name), transfer):
                    yield name, size * chance * kind["planned_rate"], dict.fromkeys(nodes - fed, kind["planned_h"])
                    for device, clears in self.tripped(name, fuse):
                        cut = nodes - self.live({device})
                        hours = {node: kind["switching_h" if node in fed else "repair_h"] for node in cut}
                        yield name, size * chance * clears * kind["failure_rate"], hours
