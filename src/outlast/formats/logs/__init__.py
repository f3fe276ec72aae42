"""Logs of repairable assets: work orders with dates, cumulative ages, or gaps; in one file or several.

`assets` settles which assets there are, and then `dated` or `aged` reads the layout.
"""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.fleets.histories import Histories
from outlast.formats.logs.aged import ages_or_gaps, read_aged
from outlast.formats.logs.assets import read_assets
from outlast.formats.logs.dated import read_dated
from outlast.formats.logs.labels import find_assets
from outlast.formats.logs.order_types import find_types
from outlast.formats.logs.side_by_side import has_a_column_for_each_asset, in_rows
from outlast.formats.logs.vocabulary import LOG_COLUMNS
from outlast.formats.logs.windows import Period
from outlast.formats.tables import Table, read_table


def read_log(log: Any, register: Any, period: Period, *, unit: str | None = None, gaps: bool = False) -> Histories:
    """Read inside `accounting(several=True)`. Times are converted to `unit`, or else stay in their header's."""
    tables = [read_table(source, LOG_COLUMNS) for source in _sources(log)]
    tables = [in_rows(table) if has_a_column_for_each_asset(table) else table for table in tables]
    dated = list(map(_is_dated, tables))
    if len(set(dated)) > 1:
        raise InputError(msg("it has no dates, as the other files have. Add them."), tables[dated.index(False)].source)
    if dated[0] and gaps:
        raise InputError(msg("it is for a log with no dates. Leave it out."), "--gaps")
    for flag, given in (("--since", period.since), ("--as-of", period.as_of)):
        if given is not None and not dated[0]:
            raise InputError(msg("it is for a log with dates. Leave it out."), flag)
    for table in tables:
        if dated[0]:
            find_types(table)
        find_assets(table)
    assets = read_assets(tables, register)
    histories = read_dated(tables, assets, period, unit or "h") if dated[0] else read_aged(tables, assets, unit, gaps)
    if (cost := histories.failures.cost) is not None and (unpriced := int(np.isnan(cost).sum())):
        tables[0].ask(msg("the totals of cost leave out the failures that have none: {n}.", n=unpriced), [], [])
    return replace(histories, source=tables[0].source)


def _sources(log: Any) -> Sequence[Any]:
    """A list may hold the rows of one table, or several tables."""

    def is_table(item: Any) -> bool:
        if isinstance(item, Mapping):
            return all(isinstance(column, list | tuple) or np.ndim(column) for column in item.values())
        return isinstance(item, str | os.PathLike | list) or hasattr(item, "columns")

    return log if isinstance(log, list | tuple) and log and is_table(log[0]) else [log]


def _is_dated(table: Table) -> bool:
    if "time" in table and not table.is_named("time") and table.profile("time").is_dates:
        table.reassign("time", None if "start" in table or "date" in table else "date")
    if table.is_named("time") or table.is_named("gap"):
        return False
    if "start" in table or "date" in table:
        return True
    if "time" not in table and "gap" not in table:
        dates = [name for name in table.others if table.profile(name).is_dates]
        numbers = [name for name in table.others if len((one := table.profile(name)).filled) and not one.names_a_label]
        if numbers and not dates and "end" not in table:
            choices = [choice for name in numbers[:2] for choice in ages_or_gaps(table, name)]
            table.refuse(msg("it is not clear which column holds the times, or of what kind."), numbers, choices)
        table.require("start" if dates or "end" in table else "time", among=dates or None)
    return False
