"""From a table of what each fault shows, to the fewest measurements that detect or locate it."""

from collections import defaultdict
from typing import Any

import numpy as np

from outlast._base.answers import Answer, answer, flag
from outlast._base.arguments import PositiveCount
from outlast._base.calculators import Matrix, calculator
from outlast._base.errors import InputError, LimitError, suggest
from outlast._base.messages import msg, some
from outlast.diagnostics.covers import covers, essential
from outlast.logic.tables import MAX_NODES

MOST_COMPARISONS = 4e9


def diagnosis(table: Matrix, healthy: int, most: int, max_nodes: int, /, **more: Any) -> Answer:
    """`table` has a row for each state, of which one is healthy, and a column for each measurement."""
    order = [healthy, *(i for i in range(len(table.rows)) if i != healthy)]
    alike = defaultdict(list)
    for i in order:
        alike[(table.values[i] + 0).tobytes()].append(i)
    patterns = table.values[[group[0] for group in alike.values()]]
    groups = [[table.rows[i] for i in group] for group in alike.values()]
    hidden, merged = groups[0][1:], [group for group in groups[1:] if len(group) > 1]

    def clauses(states: int) -> Any:
        """For each of the first so many states and each later one, the measurements that tell them apart."""
        if states * patterns.size > MOST_COMPARISONS:
            raise LimitError(msg("there are too many states and measurements to compare. Ask for fewer."))
        return np.vstack([essential(patterns[i] != patterns[i + 1 :]) for i in range(states)])

    said, warnings, figures = [], [], dict[str, Any]()
    kinds = (
        ("checking", 1, msg("Checking tests"), msg("Number of checking tests")),
        ("locating", len(patterns), msg("Locating tests"), msg("Number of locating tests")),
    )
    for key, states, label, counted in kinds:
        try:
            total, tests = covers(clauses(states), table.columns, most, max_nodes)
        except LimitError as error:
            if key == "checking":
                raise
            warnings.append(msg("No figure for {names}: {reason}", names=[f"{key}_tests"], reason=error.text))
            figures |= {f"{key}_count": (counted, None), f"{key}_tests": (label, None)}
            continue
        figures |= {f"{key}_count": (counted, total), f"{key}_tests": (label, tests)}
        if tests[0] and key == "checking":
            said.append(msg("To detect a fault, measure {names}.", names=tests[0]))
        elif tests[0]:
            said.append(msg("To locate it, measure {names}.", names=tests[0]))
    return answer(
        *said,
        msg("No measurement shows these faults: {names}.", names=some(hidden, 8)) if hidden else None,
        msg(
            "These faults cannot be told apart: {names}.",
            names=some([" = ".join(group[:6] + ["..."] * (len(group) > 6)) for group in merged]),
        )
        if merged
        else None,
        None if hidden or merged else msg("Every fault can be told from every other."),
        warnings=warnings,
        **figures,
        undetectable=(msg("Faults that nothing shows"), hidden),
        indistinguishable=(msg("Faults that look alike"), merged),
        **more,
    )


@calculator(
    msg("Tests from a fault table"),
    "--table faults.csv",
    files={
        "faults.csv": "state,y1,y2,y3,y4\nhealthy,1,1,1,1\nf1,0,0,1,0\nf2,1,0,1,1\nf3,1,0,0,0\nf4,1,1,1,0\nf5,0,0,1,0"
    },
    checking_tests=[["y2", "y4"]],
    locating_tests=[["y1", "y2", "y4"], ["y2", "y3", "y4"]],
    indistinguishable=[["f1", "f5"]],
)
def fault_table_tests(
    table: Matrix, healthy: str | None = None, most: PositiveCount = 100, max_nodes: PositiveCount = MAX_NODES
) -> Answer:
    """The minimal sets of measurements that detect any fault, and those that locate it.

    Formula: states with equal rows are merged. Each pair of the rest gives a clause: the measurements in which they
    differ. A locating test meets every clause; a checking test, those of the healthy state.
    Limits: only the listed faults. The worst case is exponential.

    table: A row for each state and a column for each measurement, with its outcome as a number.
    healthy: The healthy state; by default the row named healthy, or else the first.
    most: How many of the smallest tests to list.
    max_nodes: The budget of the decision diagram.
    """
    usual = [name for name in table.rows if name.lower() in ("healthy", "ok", "исправен", "исправно", "исправное")]
    healthy = healthy or [*usual, *table.rows][0]
    if healthy not in table.rows:
        remedy = suggest(healthy, table.rows)
        raise InputError(
            msg('{name} cannot be "{value}". {remedy}', name=flag("healthy"), value=healthy, remedy=remedy)
        )
    return diagnosis(table, table.rows.index(healthy), most, max_nodes, healthy=(msg("Healthy state"), healthy))
