"""Random Boolean structures, and what they come to by plain enumeration."""

import functools
import itertools
import math

from hypothesis import strategies as st

from outlast import Component, fails_when, parallel, series, vote


@st.composite
def structures(draw, negations=False, events=7, gates=9):
    """A block with events and gates shared freely, whether it fails for a set of failed names, and their chances."""
    chances = st.sampled_from([1e-9, 1e-4, 0.02, 0.3, 0.5, 0.8])
    parts = [Component(f"e{i}", probability=draw(chances)) for i in range(draw(st.integers(3, events)))]
    made = [(part, lambda failed, name=part.name: name in failed) for part in parts]
    kinds = ["series", "parallel", "vote", "or", "and", "at_least"] + ["not", "xor"] * negations
    for _ in range(draw(st.integers(2, gates))):
        kind = draw(st.sampled_from(kinds))
        picks = draw(st.lists(st.integers(0, len(made) - 1), min_size=1, max_size=4))
        picks = [len(made) - 1] * (kind == "not" or draw(st.booleans())) + picks * (kind != "not")
        blocks, tests = zip(*(made[i] for i in picks), strict=True)
        need = draw(st.integers(1, len(blocks)))
        made.append((_block(kind, blocks, need), _test(kind, tests, need)))
    return *made[-1], {part.name: part.probability for part in parts}


def _block(kind, blocks, need):
    if kind in ("series", "parallel"):
        return (series if kind == "series" else parallel)(blocks)
    return vote(need, blocks) if kind == "vote" else fails_when(kind, blocks, need=need if kind == "at_least" else 1)


def _test(kind, tests, need):
    def fails(failed):
        down = sum(test(failed) for test in tests)
        return {
            "series": down > 0, "or": down > 0, "parallel": down == len(tests), "and": down == len(tests),
            "vote": len(tests) - down < need, "at_least": down >= need, "not": not down, "xor": down % 2 == 1,
        }[kind]  # fmt: skip

    return functools.cache(fails)


def subsets(names):
    return [frozenset(chosen) for size in range(len(names) + 1) for chosen in itertools.combinations(names, size)]


def probability(holds, chances):
    return math.fsum(
        math.prod(q if name in failed else 1 - q for name, q in chances.items())
        for failed in subsets(chances)
        if holds(failed)
    )


def least(holds, names):
    found = []
    for chosen in subsets(names):
        if holds(chosen) and not any(smaller <= chosen for smaller in found):
            found.append(chosen)
    return set(found)
