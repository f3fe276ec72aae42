"""What --where means for the assets, where only the log or only the register has its column.

A filter on orders, such as one mode, leaves every asset its running time. One on assets, such as a site, must take the
others' running time out with their orders.
"""

from collections.abc import Sequence

import numpy as np

from outlast._base.arrays import Bools, Ints
from outlast._base.messages import msg, some
from outlast.formats.cells import alike
from outlast.formats.headers import word_of
from outlast.formats.tables import Table

_OF_ORDERS = frozenset({"type", "planned", "breakdown", "status", "mode", "order", "start", "end", "date", "cost"})


def among(names: Sequence[str], words: set[str]) -> Bools:
    """Whether each name is one of the words, in any case and spacing."""
    spelt = set(alike(sorted(words), names))
    return np.array([name in spelt for name in names], bool)


def selected_assets(
    tables: Sequence[Table], register: Table, names: Sequence[str], of_rows: Ints, classes: Ints
) -> Bools:
    """Which of the register's assets the filters on the log leave in."""
    shared = set(map(word_of, register.filters))
    filters = {
        header: meaning
        for table in tables
        for header, meaning in table.filters.items()
        if word_of(header) not in shared and meaning not in _OF_ORDERS and "asset" in table
    }
    kept, every = np.zeros(len(names), bool), np.ones(len(names), bool)
    kept[of_rows[of_rows >= 0]] = True
    if not filters:
        return every
    left_out = among(names, set().union(*(table.unselected("asset") for table in tables if "asset" in table)))
    meanings = set(filters.values())
    if meanings == {"asset"} and any(table.selects("asset") for table in tables):
        return kept
    if meanings == {"class"} and "class" in register:
        return ~np.isin(classes, classes[left_out & ~kept])
    if (kept & left_out).any():  # it parts the orders of one asset
        return every
    if meanings != {"asset"} and (unknown := np.flatnonzero(~kept & ~left_out)).size:
        question = msg(
            'the rows are chosen by "{name}", which the register lacks. So it is not known whether {names} belong with'
            " them, since those had no order.",
            name=next(iter(filters)), names=some([names[i] for i in unknown.tolist()]),
        )  # fmt: skip
        register.refuse(question, [], [], advice=msg("Add that column to the register."))
    return ~left_out
