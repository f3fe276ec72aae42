"""Optimal redundancy and the worst placement of hits, beside plain enumeration and a general integer solver."""

import math
import random
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import combinations, product

import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import eye, kron
from timing import best

from outlast import Component, Model, Weibull, calc, improve, series

MOST = 6


def plant(blocks: int) -> tuple[Model, np.ndarray, np.ndarray]:
    """The model, and each block's cost and loss by its number of spares."""
    rng = random.Random(blocks)
    laws = [Weibull(rng.uniform(2e3, 9e3), rng.uniform(1, 3)) for _ in range(blocks)]
    prices = [round(rng.uniform(10, 900), 2) for _ in laws]
    parts = [Component(str(i), life=law, cost=price) for i, (law, price) in enumerate(zip(laws, prices, strict=True))]
    failed, spares = np.array([[law.unreliability(1000)] for law in laws]), np.arange(MOST + 1)
    return Model(series(parts), mission_time=1000), np.outer(prices, spares), -np.log1p(-(failed ** (spares + 1)))


def enumerated(costs: np.ndarray, losses: np.ndarray, limit: float) -> float:
    choices = zip(product(*costs.tolist()), product(*losses.tolist()), strict=True)
    return min(sum(cost) for cost, loss in choices if sum(loss) <= limit)


def by_highs(costs: np.ndarray, losses: np.ndarray, limit: float) -> float:
    one_each = LinearConstraint(kron(eye(len(costs)), np.ones((1, MOST + 1))), 1, 1)
    within = LinearConstraint(1e4 * losses.ravel() / limit, ub=1e4)
    return milp(costs.ravel(), constraints=[one_each, within], integrality=1, options={"mip_rel_gap": 0}).fun


def timed(function):
    found = []
    return best(lambda: found.append(function()), 1), found[0]


def networks() -> Iterator[tuple[str, list[tuple[int, int]]]]:
    rng = random.Random(1)
    yield "ring", [(i, (i + 1) % 100) for i in range(100)]
    yield "tree", [(rng.randrange(i), i) for i in range(1, 101)]
    yield "wheel", [link for i in range(1, 51) for link in ((0, i), (i, i % 50 + 1))]
    yield "ladder", [(i, i + 2) for i in range(66)] + [(i, i + 1) for i in range(0, 68, 2)]
    for nodes in (40, 70):
        tree = [(rng.randrange(i), i) for i in range(1, nodes)]
        spokes = [(0, node) for node in range(5, 9)]
        yield f"mesh of {nodes} nodes", tree + spokes + [tuple(rng.sample(range(nodes), 2)) for _ in range(97 - nodes)]


def worst_by_enumeration(links: list[tuple[int, int]], values: dict[int, int]) -> int:
    near = defaultdict(list)
    for i, (a, b) in enumerate(links):
        near[a].append((b, i))
        near[b].append((a, i))

    def loss(hit: tuple[int, ...]) -> int:
        seen, queue = {0}, [0]
        for node in queue:
            for other, link in near[node]:
                if other not in seen and link not in hit:
                    seen.add(other)
                    queue.append(other)
        return sum(value for node, value in values.items() if node not in seen)

    return max(map(loss, combinations(range(len(links)), 3)))


print("The cheapest redundancy for a reliability of 0.99 (ours includes the table of single spares)")
for blocks in (7, 200, 1000):
    model, costs, losses = plant(blocks)
    plan = improve(model, target=0.99, max_spares=MOST).plan
    ours = best(partial(improve, model, target=0.99, max_spares=MOST), 3)
    line = f"  {blocks} blocks: {ours:.3f} s, cost {plan.cost:.2f} ({plan.search})"
    for name, peer in {"enumeration": enumerated, "HiGHS": by_highs}.items():
        if peer is by_highs or blocks < 9:
            seconds, cost = timed(partial(peer, costs, losses, -math.log(0.99)))
            line += f"; {name} {seconds / ours:.2f} times as long, cost {cost:.2f}"
    print(line)
print(f"  200 blocks, within a budget: {best(partial(improve, plant(200)[0], budget=150_000), 3):.3f} s")

print("The worst 3 hits on 100 links")
for name, links in networks():
    values = {node: 1 + node * 7 % 10 for node in range(1, max(map(max, links)) + 1)}
    run = partial(calc, "worst-hits", links=links, control="0", values=list(values.items()), hits=3)
    loss, ours = run().loss, best(run, 3)
    seconds, expected = timed(partial(worst_by_enumeration, links, values))
    print(f"  {name}: {ours:.4f} s, loss {loss:g}; enumeration {seconds / ours:.0f} times as long, loss {expected}")
