"""For each variable, the probability that some minimal set which holds it is wholly true (Fussell and Vesely).

Modules are independent, so this is a product down the modules that lead to the variable: in each, the chance that some
set with the inner one has all its other members true. That takes a diagram for every level, and so has a budget.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from outlast._base.arrays import Floats
from outlast.logic.bdd import Builder
from outlast.logic.cutsets import MinimalSets
from outlast.logic.diagram import table_chances
from outlast.logic.tables import Indices, Table
from outlast.logic.tapes import Tape, choices

_AMPLE = 1 << 20


def union_chances(sets: MinimalSets, true: Floats, false: Floats, urgency: Floats, max_nodes: int) -> Floats:
    """NaN for the variables that `max_nodes` steps do not reach. Those with the greatest `urgency` go first."""
    value = np.empty((sets.first + len(sets.inner), 3))  # of each family: its chance, the complement, its urgency
    value[:2] = [0, 1, 0], [1, 0, 0]
    value[2 : sets.first] = np.column_stack([true, false, urgency])
    budget, passes = [max_nodes], []
    for root, inner, table in _modules(sets):
        value[root, :2], others = _solve(table, value[inner], budget, max_nodes)
        value[root, 2] = value[inner, 2].max()
        passes.append((root, inner, others))
    share = np.zeros(len(value))
    share[sets.root] = 1
    for root, inner, others in reversed(passes):
        share[inner] = share[root] * others if share[root] else 0
    return share[2 : sets.first] * true


def _modules(sets: MinimalSets) -> Iterator[tuple[int, Indices, Table]]:
    """Each module's family, innermost first: its number, what its levels stand for, and its nodes on their own.

    A module's nodes are consecutive, and end with its root.
    """
    start = sets.first
    for root in sets.modules.tolist():
        rows = slice(start - sets.first, root + 1 - sets.first)
        _, where, level = np.unique(sets.level[rows], return_index=True, return_inverse=True)
        high, low = (np.where(edge > 1, 2 * (edge - start + 1), edge) for edge in (sets.high[rows], sets.low[rows]))
        yield root, sets.inner[rows][where], Table(level.astype(np.int32), high, low, (2 * len(level),))
        start = root + 1


def _solve(family: Table, given: Floats, budget: list[int], max_nodes: int) -> tuple[tuple[float, float], Floats]:
    """The chance of any set, with its complement; and for each level, of any set that holds it, given that level."""
    true, false, urgency = given.T
    if len(family) == len(true) and (family.high == 1).all():  # each on its own
        with np.errstate(divide="ignore"):
            log_none = np.where(true < 0.5, np.log1p(-true), np.log(false)).sum()
        return (-np.expm1(log_none), np.exp(log_none)), np.ones(len(true))
    if len(family) == len(true) and not family.low.any():  # all together
        before, after = np.cumprod(np.append(1, true[:-1])), np.cumprod(np.append(1, true[:0:-1]))[::-1]
        return (true.prod(), (before * false).sum()), before * after
    if len(family) <= 40:
        levels = np.arange(len(true))
        table = _small(*(array.tobytes() for array in (family.level, family.high, family.low)))
    else:
        levels = np.argsort(-urgency, kind="stable")
        table = _diagrams(family, levels, budget, max_nodes)
    found = np.full((len(true) + 1, 2), np.nan)
    found[: len(table.outputs)] = table_chances(table, true, false)
    others = np.empty(len(true))
    others[levels] = found[1:, 0]
    return (found[0, 0], found[0, 1]), others


@lru_cache(maxsize=1024)
def _small(*columns: bytes) -> Table:
    level, high, low = (np.frombuffer(column, np.int32) for column in columns)
    return _diagrams(Table(level, high, low, (2 * len(level),)), np.arange(level.max() + 1), [_AMPLE], _AMPLE)


def _diagrams(family: Table, levels: np.ndarray, budget: list[int], max_nodes: int) -> Table:
    """Its outputs are "any set", and then one for each of as many of `levels` as the budget allows."""
    count = len(levels)
    whole, top = choices(family, 2 * np.arange(1, count + 1, dtype=np.int32), 2 * count, rising=True)
    any_set = np.append(np.int32(0), 2 * count + 4 * np.arange(1, len(family) + 1, dtype=np.int32) + 1)
    steps, outputs, last = [whole], [top], 2 * count + len(whole)
    for level in levels.tolist():
        # Above the level, a family is "x and high, or else low". On it, it is its high side; below it, nothing.
        (above,) = np.nonzero(family.level < level)
        if last + 4 * len(above) > 2 * budget[0]:
            break
        own = last + 4 * np.arange(len(above), dtype=np.int32)
        made = np.append(np.int32(0), np.where(family.level == level, any_set[family.high >> 1] ^ (family.high & 1), 0))
        made[above + 1] = own + 5
        x, high, low = 2 * family.level[above] + 2, made[family.high[above] >> 1], made[family.low[above] >> 1]
        steps.append(np.column_stack([x, high, own + 3, low ^ 1]).ravel())
        outputs.append(int(made[-1]))
        last += 4 * len(above)
    builder = Builder(Tape(count, np.concatenate(steps), np.array(outputs, np.int32)), max_nodes)
    builder.advance(budget[0])
    budget[0] = max(budget[0] - builder.spent - builder.position // 4, 1000)
    reached = np.maximum.accumulate(outputs) >> 1 <= count + builder.position
    table = builder.table()
    return Table(table.level, table.high, table.low, table.outputs[: reached.sum()])
