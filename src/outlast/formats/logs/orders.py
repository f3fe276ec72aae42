"""A log with dates: a work order in each row."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from outlast._base.arguments import NonNegative
from outlast._base.arrays import Floats, Ints
from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.fleets.orders import Labels, Orders
from outlast.formats.cells import as_text
from outlast.formats.logs.assets import AssetList
from outlast.formats.logs.labels import labels_under
from outlast.formats.logs.order_types import order_states, planned_by_other_words, planned_orders
from outlast.formats.logs.windows import no_date_from_placeholders
from outlast.formats.packed import Packed, hashes
from outlast.formats.profiles import EMPTY
from outlast.formats.stoppages import join_dates_to_clocks, read_stoppages
from outlast.formats.tables import Table


def read_orders(tables: Sequence[Table], assets: AssetList) -> Orders:
    starts, ends = zip(*map(_dates, tables), strict=True)
    if len({end is None for end in ends}) > 1:
        lacking = next(table for table, end in zip(tables, ends, strict=True) if end is None)
        raise InputError(msg("it does not say when stops ended, as the other files do. Add that."), lacking.source)
    planned = [planned_by_other_words(table) if (told := planned_orders(table)) is None else told for table in tables]
    cancelled, closed = map(np.concatenate, zip(*map(order_states, tables), strict=True))
    mode_names, mode = modes_of(tables)
    for table in tables:
        _refuse_counts(table)
    return Orders(
        asset=assets.of_rows, start=np.concatenate(starts), end=None if ends[0] is None else np.concatenate(ends),
        planned=np.concatenate(planned), cancelled=cancelled, said_closed=closed, mode=mode, mode_names=mode_names,
        cost=costs_of(tables), number=np.concatenate(list(map(_numbers, tables))), unselected=assets.unselected,
        labels=partial(labels_of, tables, assets),
    )  # fmt: skip


def _numbers(table: Table) -> NDArray[np.uint64]:
    if "order" not in table:
        return np.zeros(len(table), np.uint64)
    table.use("order")
    numbers = hashes(table.raw("order"))
    return np.where(np.isin(numbers, hashes(list(EMPTY))), np.uint64(0), numbers)


def modes_of(tables: Sequence[Table]) -> tuple[tuple[str, ...], Ints | None]:
    names, mode = labels_under(tables, "mode") if any("mode" in table for table in tables) else ([], None)
    return tuple(names), mode if names else None


def costs_of(tables: Sequence[Table]) -> Floats | None:
    if not any("cost" in table for table in tables):
        return None
    costs = np.concatenate([table.numbers("cost", NonNegative, blank=math.nan) for table in tables])
    return None if np.isnan(costs).all() else costs


def labels_of(tables: Sequence[Table], assets: AssetList, rows: Ints) -> Labels:
    places, orders, names = np.full((3, len(rows)), None, object)
    names[:] = [assets.names[i] for i in assets.of_rows[rows].tolist()]
    first = 0
    for table in tables:
        own = (rows >= first) & (rows < first + len(table))
        places[own] = list(map(table.place, (rows[own] - first).tolist()))
        if "order" in table:
            orders[own] = [text or None for text in _texts(table, "order", rows[own] - first)]
        if (unknown := own & (assets.of_rows[rows] < 0)).any():
            names[unknown] = _texts(table, "asset", rows[unknown] - first)
        first += len(table)
    return Labels(places.tolist(), orders.tolist(), names.tolist())


def _texts(table: Table, name: str, rows: Ints) -> list[str]:
    column = table.raw(name)
    if isinstance(column, Packed):
        return list(map(str.strip, column[rows]))
    return [as_text(column[row]).strip() for row in rows.tolist()]


def _dates(table: Table) -> tuple[Floats, Floats | None]:
    """When each order began, and when it ended if the log tells that at all."""
    if "date" not in table and "start" in table and table.profile("start").is_clock:
        table.require("date", among=[name for name in table.others if table.profile(name).is_dates])
    if "end" in table and not table.profile("end").is_dates and table.profile("end").says("время"):
        lengths = table.profile("end").numbers is not None and not table.profile("end").is_day_numbers
        if lengths and not table.profile("end").is_clock and not table.is_named("end"):
            table.reassign("end", "duration")  # "время восстановления" heads both moments and lengths
    for name in ("end", "duration"):
        if name in table and table.profile(name).is_empty and ("duration" if name == "end" else "end") in table:
            table.reassign(name, None)
    if "end" in table or "duration" in table:
        only_rates = table.ignoring(["end"], msg("you can do without repair times")) if "end" in table else None
        start, hours = read_stoppages(table, [only_rates] if only_rates else [])
        return no_date_from_placeholders(start), no_date_from_placeholders(start + hours)
    _refuse_other_ends(table)
    table.note(msg("no repair times"))
    join_dates_to_clocks(table)
    return no_date_from_placeholders(table.dates("start")[0]), None


def _refuse_other_ends(table: Table) -> None:
    if "time" in table:
        choices = [
            table.naming({"duration": "time"}, msg("it holds the lengths of the stops")),
            table.naming({"time": "time"}, msg("it holds the assets' ages, which you want in place of the dates")),
            table.ignoring(["time"]),
        ]
        question = msg('it is not clear what "{name}" holds, beside the dates.', name=table.headers["time"])
        table.refuse(question, ["time"], choices)
    if dated := [name for name in table.others if table.profile(name).is_dates or table.profile(name).is_clock]:
        choices = [table.naming({"end": name}, msg('it is "{name}"', name=table.headers[name])) for name in dated[:4]]
        question = msg("it is not clear which column tells when the asset was restored.")
        table.refuse(question, dated, [*choices, table.ignoring(dated, msg("you can do without repair times"))])


def _refuse_counts(table: Table) -> None:
    for name in ("count", "failed", "censored"):
        if name in table and not table.profile(name).is_constant and not table.profile(name).is_text:
            question = msg('each order counts once, whatever stands under "{name}".', name=table.headers[name])
            choices = [table.ignoring([name], msg("it is so"))]
            if name == "failed":
                choices.append(table.naming({"breakdown": name}, msg("it tells failures from planned stops")))
            table.refuse(question, [name], choices)
