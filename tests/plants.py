"""Made-up repairable systems from a seed, with every kind of block and policy that a chain can hold."""

import itertools
import random

from outlast import Component, Model, copies, parallel, series, standby, vote
from outlast.model.arrangements import Gate, Network
from outlast.model.chain import state_graph
from outlast.model.repair import RepairPolicy


def random_plant(seed):
    rng, numbers = random.Random(seed), itertools.count()

    def part(**more):
        keys = {"mttf": rng.choice([40, 70, 100]), "mttr": rng.choice([5, 10, 20]), "priority": rng.randrange(3)}
        return Component(f"c{next(numbers)}", **keys | ({"coverage": 0.8} if rng.random() < 0.15 else {}), **more)

    def spares(*members, need=1):
        return standby(*members, need=need, dormancy=rng.choice([0, 0.4, 1]), switch=rng.choice([1, 0.8]))

    def graph():
        moves = [("new", "worn", 0.03), ("worn", "new", 0.02), ("worn", "broken", 0.04), ("broken", "new", 0.1)]
        return state_graph(moves, start="new", up=["new", "worn"])

    def shared():
        common = part()
        return parallel(series(common, part()), series(common, part()))

    def relay():
        return Component(f"c{next(numbers)}", reliability=0.8)

    kinds = [
        part,
        graph,
        shared,
        lambda: parallel(part(), relay()),
        lambda: vote(2, copies(part(), 3)),
        lambda: spares(part(), part(start=0.7)),
        lambda: spares(copies(part(start=0.9), 3), need=rng.choice([1, 2])),
        lambda: spares(series(part(), part()), graph()),
        lambda: spares(spares(part(), part()), part()),
        lambda: spares(series(part(), relay()), part()),
        lambda: Network((("s", "m", part()), ("m", "t", part()), ("s", "t", part())), ("s", "t")),
        lambda: Gate((part(), part()), kind="xor"),
    ]
    policy = RepairPolicy(
        crews=rng.choice([None, 1, 1, 2]),
        order=rng.choice(["first_come", "priority", "shared"]),
        while_down=rng.choice(["age", "stop"]),
    )
    join = rng.choice([series, series, parallel])
    return Model(join(kinds[seed % len(kinds)](), rng.choice(kinds[:7])()), repair=policy)
