"""The multiple-choice knapsack: one item from each row, for the least total value within a total weight.

A price on weight gives a lower bound and a good choice (Lagrangian relaxation). Each item then has a regret, which is
what it adds to that bound. The rows are joined one at a time, keeping only partial choices that no other beats on both
counts and whose regrets fit in the gap between the bound and the good choice. What is dropped cannot be optimal.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from outlast._base.arrays import Floats, Ints
from outlast._base.bisection import least_number

_MOST_STATES = 100_000


class Choice(NamedTuple):
    items: list[int]
    proven: bool


def choose(values: Sequence[Floats], weights: Sequence[Floats], limit: float) -> Choice | None:
    """None if nothing is light enough. Of choices of equal value, the lightest is taken."""
    width, rows = max(map(len, values)), np.arange(len(values))
    value, weight = (np.array([row[np.arange(width).clip(max=len(row) - 1)] for row in x]) for x in (values, weights))
    if weight.min(axis=1).sum() > limit:
        return None

    def at(price: float) -> Ints:
        return np.asarray((value + price * weight).argmin(axis=1))

    def fits(price: float) -> bool:
        return bool(weight[rows, at(price)].sum() <= limit)

    price = 0.0 if fits(0.0) else least_number(fits, 0.0, 1e200)
    good = _filled(at(price) if fits(price) else weight.argmin(axis=1), value, weight, limit)
    priced = value + price * weight
    regret, upper = priced - priced.min(axis=1, keepdims=True), value[rows, good].sum()
    gap = upper - (priced.min(axis=1).sum() - price * limit) + 1e-12 * (upper + price * limit)
    kept = [np.flatnonzero(regret[i, : len(values[i])] <= gap) for i in range(len(values))]
    # Rows with a clear favourite go first, so that the partial choices multiply as late as they can.
    order = sorted(rows, key=lambda i: -np.sort(regret[i, kept[i]])[1] if len(kept[i]) > 1 else -np.inf)
    ahead = np.append(np.cumsum([weight[i, kept[i]].min() for i in order[::-1]])[-2::-1], 0.0)
    states, trail, proven = np.zeros((3, 1)), [], True
    for i, rest in zip(order, ahead, strict=True):
        items = np.array([value[i], weight[i], regret[i]])[:, kept[i]]
        states = (states[:, None, :] + items[:, :, None]).reshape(3, -1)
        live = np.flatnonzero((states[2] <= gap) & (states[1] + rest <= limit * (1 + 1e-14)))
        live = live[np.lexsort((states[0, live], states[1, live]))]
        live = live[states[0, live] < np.minimum.accumulate(np.append(np.inf, states[0, live]))[:-1]]
        if len(live) > _MOST_STATES:
            live, proven = live[np.sort(np.argsort(states[2, live])[:_MOST_STATES])], False
        trail.append(np.divmod(live.astype(np.int32), states.shape[1] // len(kept[i])))
        states = states[:, live]
    if not states.size or states[0, -1] > upper * (1 + 1e-12):
        return Choice([min(int(item), len(row) - 1) for item, row in zip(good, values, strict=True)], proven)
    state, best = int(np.argmax(states[0] <= states[0, -1] * (1 + 1e-13))), [0] * len(values)
    for i, (item, before) in zip(order[::-1], trail[::-1], strict=True):
        best[i], state = int(kept[i][item[state]]), before[state]
    return Choice(best, proven)


def _filled(items: Ints, value: Floats, weight: Floats, limit: float) -> Ints:
    """Spend the weight that is left on the single changes that gain most."""
    rows = np.arange(len(items))
    while True:
        now = weight[rows, items]
        gain = np.where(weight - now[:, None] <= limit - now.sum(), value[rows, items][:, None] - value, 0)
        row, item = np.unravel_index(gain.argmax(), gain.shape)
        if gain[row, item] <= 0:
            return items
        items[row] = item
