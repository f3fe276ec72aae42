"""Meshed and large block diagrams: a bridge chain beside RePyability, a grid, and how the time grows with size."""

import math
from statistics import median

from timing import PEERS, best, command

import outlast
from outlast import Component, Weibull
from outlast.logic import networks

BRIDGE = [("{0}", "a{0}"), ("{0}", "b{0}"), ("a{0}", "b{0}"), ("a{0}", "{1}"), ("b{0}", "{1}")]
PEER = """
import time, surpyval
from repyability import NonRepairableRBD

def solve():
    life, edges, last = surpyval.Weibull.from_params([1000, 1.8]), [], ["in"]
    for i in range(200):
        a, b, c, d, e = (f"{x}{i}" for x in "abcde")
        edges += [(x, y) for x in last for y in (a, b)] + [(a, d), (b, e), (a, c), (b, c), (c, d), (c, e)]
        last = [d, e]
    edges += [(x, "out") for x in last]
    return NonRepairableRBD(edges, {f"{x}{i}": life for i in range(200) for x in "abcde"}).sf(200)

times = []
for _ in range(7):
    start = time.perf_counter()
    value = solve()
    times.append(time.perf_counter() - start)
print([min(times), float(value)])
"""


def bridge_chain() -> float:
    for remembered in (networks._small_sweep, networks._last_sweep):  # or a repeat would reuse the first run's work
        remembered.cache_clear()
    life = Weibull(1000, 1.8)
    links = [
        (a.format(i, i + 1), b.format(i, i + 1), Component(f"{i}.{k}", life=life))
        for i in range(200)
        for k, (a, b) in enumerate(BRIDGE)
    ]
    return outlast.analyze(outlast.network(links, ["0", "200"]), 200, only="reliability").reliability[0]


def grid(n: int) -> outlast.Analysis:
    cells = [(x, y) for x in range(n) for y in range(n)]
    links = [
        (str(a), str(b), Component(f"{a}{b}", reliability=0.9))
        for a in cells
        for b in cells
        if a < b and math.dist(a, b) == 1
    ]
    return outlast.analyze(outlast.network(links, [str(cells[0]), str(cells[-1])]), only="reliability")


def series_parallel(n: int, **options: str) -> outlast.Analysis:
    parts = [Component(str(i), life=Weibull(1e5 * (1 + i / n), 1.8)) for i in range(n)]
    return outlast.analyze(outlast.series(outlast.parallel(parts[i : i + 2]) for i in range(0, n, 2)), 1000, **options)


turns = [(best(bridge_chain, 7), *command(PEERS, "-c", PEER).json) for _ in range(3)]
own, other, value = map(min, zip(*turns, strict=True))
assert math.isclose(value, bridge_chain(), rel_tol=1e-9)
print(f"bridge chain: outlast {own * 1e3:.0f} ms, RePyability {other * 1e3:.0f} ms, {other / own:.1f} times as fast")
grid(8)
found = []
seconds = best(lambda: found.append(grid(10)), 1)
print(f"10 x 10 grid: {seconds:.1f} s, {found[0].reliability[0]} ({found[0].methods['reliability']})")
for title, options in (("reliability", {"only": "reliability"}), ("every figure", {})):
    # Ten small models against one large one, in turn, so that a machine whose speed drifts treats both alike.
    rounds = [
        [
            best(lambda n=n, given=options: [series_parallel(n, **given).times for _ in range(100_000 // n)], 1)
            for n in (10_000, 100_000)
        ]
        for _ in range(7)
    ]
    ratios = [10 * one / ten for ten, one in rounds]
    print(
        f"series-parallel, {title}: 100,000 parts {median(one for _, one in rounds):.2f} s,",
        f"{median(ratios):.1f} times as long as 10,000 (rounds: {min(ratios):.1f} to {max(ratios):.1f})",
    )
