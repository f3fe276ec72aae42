"""Totals in a warranty table: returns that are running totals, and columns that sum up a row."""

import re

import numpy as np

from outlast._base.arrays import Bools, Floats, Ints
from outlast._base.messages import msg
from outlast.formats.headers import word_of
from outlast.formats.records.periods import CUMULATIVE
from outlast.formats.records.warranty_ages import Chart
from outlast.formats.records.warranty_quantities import PER_PERIOD, RUNNING_TOTALS, title_of_running_totals
from outlast.formats.tables import Table

TOTAL = re.compile(r"(grand )?totals?\b|sum\b|all\b|итого?\b|всего|сумма")
_OF_ALL_UNITS = re.compile(r"surviv|remain|in service|at risk|остал|остат|в эксплуатации")
_FEWEST_RISES = 6
"""Counts by period may well not fall in so few steps. With more, a table that never falls is refused."""


def _total_columns(table: Table) -> list[str]:
    pattern = re.compile(TOTAL.pattern + r"|(returns|returned|claims|failures|возвраты|отказы)$")
    return [name for name in table.unused if pattern.match(word_of(table.headers[name]))]


def per_period(chart: Chart, by_age: Floats, first: Ints, held: Bools, sizes: Floats) -> Floats:
    """Each period's own returns. A row's cells begin in the chart's column `first`, and `held` marks those it has."""
    table = chart.table
    if not _are_cumulative(chart, by_age, held, sizes):
        return by_age
    table.note(msg("returns as running totals"))
    own = np.where(held, np.diff(by_age, prepend=0.0), 0.0)
    if (own < 0).any():
        row, k = np.argwhere(own < 0)[0].tolist()
        question = msg('the running total falls under "{name}". Check the counts.', name=chart.header(first[row] + k))
        table.refuse(question, [], [PER_PERIOD], row=int(chart.rows[row]))
    return own


def _are_cumulative(chart: Chart, by_age: Floats, held: Bools, sizes: Floats) -> bool:
    """As the user or all the headers say; or as a column of totals shows; or else not, unless the counts never fall."""
    table = chart.table
    if table.options.returns:
        return table.options.returns == "cumulative"
    marked = [header for header in map(chart.header, range(len(chart.names))) if CUMULATIVE.search(header)]
    if len(marked) == len(chart.names):
        return True
    hint = marked[0] if marked else title_of_running_totals(table)
    steps = np.diff(by_age)[held[:, 1:] & (by_age[:, :-1] > 0)]
    if hint and (steps < 0).any():
        question = msg('the file says "{text}", but some returns fall along a row, as totals cannot.', text=hint)
        table.ask(question, [], [PER_PERIOD], advice=msg("They are read as each period's own."))
    if not len(steps) or (steps < 0).any():
        return False
    stated = [table.profile(name).numbers for name in _total_columns(table)]
    totals = [np.nan_to_num(column[chart.rows]) for column in stated if column is not None]
    for cumulative, sums in (False, by_age.sum(axis=1)), (True, by_age.max(axis=1)):
        if any(np.array_equal(column, sums) for column in totals):
            return cumulative
    question, choices = (
        msg("the returns never fall along a row, so they may be running totals."),
        [PER_PERIOD, RUNNING_TOTALS],
    )
    if hint:
        question = msg("{first} {second}", first=question, second=msg('The file says "{text}".', text=hint))
    too_many = (by_age.sum(axis=1) > sizes).any() and (sizes >= by_age.T).all()
    if hint or too_many or len(steps) >= _FEWEST_RISES:
        table.refuse(question, [], choices)
    table.ask(question, [], choices, advice=msg("They are read as each period's own."))
    return False


def check_sums(chart: Chart, returned: Floats, left: Floats) -> None:
    table = chart.table
    remaining = [name for name in table.unused if _OF_ALL_UNITS.search(word_of(table.headers[name]))]
    for names, sums in (_total_columns(table), returned), (remaining, left):
        for name in names:
            if (stated := table.profile(name).numbers) is None:
                continue
            if (wrong := abs(stated[chart.rows] - sums) > 0).any():
                row = int(np.argmax(wrong))
                question = msg(
                    '"{name}" has {stated}, where the returns of the row give {found}. The returns are used.',
                    name=table.headers[name], stated=float(stated[chart.rows[row]]), found=int(sums[row]),
                )  # fmt: skip
                table.ask(question, [name], [table.ignoring([name])], row=int(chart.rows[row]))
            else:
                table.use(name)
