import itertools
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from outlast import Component, Weibull, analyze, network, parallel, series


def bridge_chain(bridges, life):
    sides = [("{0}", "a{0}"), ("{0}", "b{0}"), ("a{0}", "b{0}"), ("a{0}", "{1}"), ("b{0}", "{1}")]
    links = [
        (a.format(i, i + 1), b.format(i, i + 1), Component(f"{i}.{k}", life=life))
        for i in range(bridges)
        for k, (a, b) in enumerate(sides)
    ]
    return network(links, ["0", str(bridges)])


def reliability(block, time=1):
    return analyze(block, time, only="reliability").reliability[0]


@pytest.mark.parametrize(("n", "expected"), [(10, 0.987966411104), (100, 0.885975672252), (1000, 0.298001169768)])
def test_a_chain_of_bridges_is_solved_without_listing_its_paths(n, expected):
    assert reliability(bridge_chain(n // 5, Weibull(1000, 1.8)), 200) == approx(expected, abs=1e-12)


def connected(links, terminals, directed, failed):
    reached = {terminals[0]} - failed
    arcs = [(a, b) for a, b, name in links if not failed & {name, a, b}]
    for _ in links:
        for a, b in arcs if directed else arcs + [arc[::-1] for arc in arcs]:
            if a in reached:
                reached.add(b)
    return reached >= set(terminals)


@given(st.data())
@settings(max_examples=150)
def test_random_networks_agree_with_enumeration(data):
    node, element = st.sampled_from("ABCDEF"), st.sampled_from("stuvwxyz")
    links = [("A", "B", "s"), *data.draw(st.lists(st.tuples(node, node, element), min_size=4, max_size=13))]
    touched = st.sampled_from(sorted({end for link in links for end in link[:2]}))
    terminals = data.draw(st.lists(touched, min_size=2, max_size=5, unique=True))
    failing, directed = data.draw(st.lists(touched, max_size=2, unique=True)), data.draw(st.booleans())
    chance = {name: 0.3 + 0.06 * i for i, name in enumerate(sorted({link[2] for link in links} | set(failing)))}
    expected = sum(
        math.prod(p if up else 1 - p for p, up in zip(chance.values(), state, strict=True))
        for state in itertools.product((True, False), repeat=len(chance))
        if connected(links, terminals, directed, {name for name, up in zip(chance, state, strict=True) if not up})
    )
    parts = {name: Component(name, reliability=p) for name, p in chance.items()}
    nodes = {name: parts[name] for name in failing}
    block = network([(a, b, parts[name]) for a, b, name in links], terminals, directed=directed, nodes=nodes)
    assert reliability(block) == approx(expected, abs=1e-13)


def test_all_terminals_of_a_complete_graph_follow_gilberts_recurrence():
    q, whole = 0.4, {1: 1.0}
    for n in range(2, 8):
        whole[n] = 1 - sum(math.comb(n - 1, k - 1) * whole[k] * q ** (k * (n - k)) for k in range(1, n))
    links = [(a, b, Component(a + b, probability=q)) for a, b in itertools.combinations("ABCDEFG", 2)]
    assert reliability(network(links, "ABCDEFG")) == approx(whole[7], rel=1e-13)


def test_a_self_dual_grid_is_crossed_half_the_time():
    n = 6
    name = lambda x, y: "s" if x == 0 else "t" if x == n else f"{x},{y}"  # noqa: E731
    pairs = [(name(x, y), name(x + 1, y)) for x in range(n) for y in range(n)]
    pairs += [(name(x, y), name(x, y + 1)) for x in range(1, n) for y in range(n - 1)]
    links = [(a, b, Component(f"{a} {b}", probability=0.5)) for a, b in pairs]
    assert reliability(network(links, ["s", "t"])) == approx(0.5, rel=1e-13)


def test_a_ships_supply_with_a_tie_and_failing_boards():
    part = {i: Component(str(i), reliability=0.9) for i in range(1, 9)}
    links = [("g", "3", part[1]), ("g", "4", part[2]), ("3", "7", part[5]), ("4", "7", part[6]), ("3", "4", part[8])]
    block = network(links, ["g", "7"], nodes={str(i): part[i] for i in (3, 4, 7)})
    assert reliability(block) == approx(0.844532, abs=5e-7)


def test_paths_that_share_links_are_not_multiplied():
    link = {pair: Component(pair, reliability=0.9) for pair in ("AC", "CB", "AD", "DE", "EB", "DC", "CE")}
    short = parallel(
        series(link[a + b] for a, b in itertools.pairwise(path)) for path in ("ACB", "ADEB", "ADCB", "ACEB")
    )
    assert 1 - reliability(short) == approx(0.023788, abs=5e-7)
    assert 1 - reliability(network([(*pair, part) for pair, part in link.items()], "AB")) == approx(0.0218197, abs=5e-8)


def test_a_network_nests_and_shares_parts_with_other_blocks():
    a, b = Component("a", reliability=0.9), Component("b", reliability=0.8)
    assert reliability(series(a, network([("s", "t", a), ("s", "t", b)], "st"))) == approx(0.9)
