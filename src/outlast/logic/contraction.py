"""A function's probability without its decision diagram: a sum over all states, taken table by table.

Each gate is a table over its inputs and its output, and the probability is the product of all the tables, summed over
every index. That is affordable if the graph is narrow in the sense of treewidth, which it can be when no order of the
variables gives a small diagram. A wide AND is written as 1 - product on its false side, through one more index, so the
sum has terms of both signs and small probabilities lose digits. It is therefore taken in two different orders, and
their difference measures the loss.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple, TypeAlias

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import LimitError
from outlast._base.messages import msg
from outlast._base.progress import task
from outlast.logic.graph import AND, AT_LEAST, VARIABLE, XOR, Graph
from outlast.logic.planning import Plan, annealed, greedy
from outlast.logic.rewriting import rewritten

_Table: TypeAlias = tuple[tuple[int, ...], Floats]
_MOST_INPUTS, _MOST_TABLES, _FEWEST_NODES = 10, 20_000, 1 << 20
_MOVES_PER_NODE, _CELLS_PER_NODE, _COST_PER_NODE = 16, 4, 1 << 15
_WORST = 1e-6


class Sum(NamedTuple):
    true: Floats
    tolerance: float


def summed(graph: Graph, root: int, true: Floats, false: Floats, max_nodes: int) -> Sum:
    """For each column of the variables' chances. Time and memory are in proportion to `max_nodes`."""
    too_wide = LimitError(msg("the graph is too wide to be summed."))
    if max_nodes < _FEWEST_NODES:
        raise too_wide
    graph, (root,) = rewritten(graph, [root])
    nodes = graph.reachable([root])
    if any(graph.kind[node] != AND and not _is_small(graph, node) for node in nodes):
        raise too_wide
    gates = [
        *(table for node in nodes if graph.operands[node] for table in _gate(graph, node)),
        ((root >> 1,), np.eye(2)[1 - root % 2]),
    ]
    leaves = [node for node in nodes if graph.kind[node] == VARIABLE]
    if len(gates) > _MOST_TABLES:
        raise too_wide
    plan, budget = (
        greedy([frozenset(indices) for indices, _ in gates] + [frozenset([node]) for node in leaves]),
        _COST_PER_NODE * max_nodes,
    )
    plans: list[Plan] = []
    widest = (_CELLS_PER_NODE * max_nodes).bit_length() - 1
    for seed, effort in enumerate((0.1, 1, 1, 1, 1)):
        found = annealed(plan, effort * min(_MOVES_PER_NODE * max_nodes, 100_000 * len(gates)), seed)
        if found.cost * true.shape[1] > 256 * budget:
            break
        if (found := found.narrowed(widest)).cost * true.shape[1] <= budget:
            plans.append(found)
        if len(plans) == 2:
            break
    if len(plans) < 2:
        raise too_wide
    rows = [graph.detail[node] for node in leaves]
    cases = [
        [((node,), pair) for node, pair in zip(leaves, case, strict=True)]
        for case in np.stack([false[rows].T, true[rows].T], axis=2)
    ]
    first, second = (np.array([_contracted(gates + case, plan) for case in cases]) for plan in plans)
    error = np.maximum(10 * abs(first - second), 1e-15) / np.minimum(first, 1 - first).clip(1e-300)
    if not error.max() < _WORST:
        raise LimitError(msg("the sum over the states loses too many digits."))
    return Sum(first, float(error.max()))


def _is_small(graph: Graph, node: int) -> bool:
    return graph.kind[node] in (VARIABLE, AT_LEAST, XOR) and len(graph.operands[node]) <= _MOST_INPUTS


def _gate(graph: Graph, node: int) -> Iterator[_Table]:
    operands, kind = graph.operands[node], graph.kind[node]
    if kind == AND and len(operands) > 2:
        yield (-node, node), np.array([[1.0, 0], [-1, 1]])
        yield from (((-node, x >> 1), np.array([[1.0, 1], [x & 1, 1 - (x & 1)]])) for x in operands)
        return
    inputs = list(dict.fromkeys(x >> 1 for x in operands))
    states = np.indices((2,) * len(inputs))
    count = sum(states[inputs.index(x >> 1)] ^ (x & 1) for x in operands)
    holds = count % 2 if kind == XOR else count >= (graph.detail[node] or len(operands))
    yield (*inputs, node), np.eye(2)[np.asarray(holds, int)]


def _contracted(given: list[_Table], plan: Plan) -> float:
    total = 0.0
    with task(msg("Summing over the states"), 2 ** len(plan.fixed)) as reached:
        for done, values in enumerate(product((0, 1), repeat=len(plan.fixed)), 1):
            fixed = dict(zip(plan.fixed, values, strict=True))
            tables = [
                (tuple(i for i in indices if i not in fixed), table[tuple(fixed.get(i, slice(None)) for i in indices)])
                for indices, table in given
            ]
            total += _multiplied(dict(enumerate(tables)), plan)
            reached(done)
    return total


def _multiplied(tables: dict[int, _Table], plan: Plan) -> float:
    for number, (a, b) in enumerate(plan.pairs, len(tables)):
        kept, shared = plan.kept[number], [index for index in tables[a][0] if index in tables[b][0]]
        batch, inner = [i for i in shared if i in kept], [i for i in shared if i not in kept]
        rows, columns = ([i for i in tables[side][0] if i not in shared] for side in (a, b))
        left, right = _stacked(tables.pop(a), batch, rows, inner), _stacked(tables.pop(b), batch, inner, columns)
        indices = (*batch, *rows, *columns)
        tables[number] = indices, (left @ right if inner else left * right).reshape((2,) * len(indices))
    return float(tables.popitem()[1][1].sum())


def _stacked(table: _Table, *groups: list[int]) -> Floats:
    """As a stack of matrices, with one axis for each group of indices."""
    indices, values = table
    order = [indices.index(index) for group in groups for index in group]
    return values.transpose(order).reshape([2 ** len(group) for group in groups])
