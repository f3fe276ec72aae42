"""A log of work orders, cleaned; with a doubt for each kind of row that could make the figures wrong."""

from collections.abc import Sequence

import numpy as np

from outlast._base import units
from outlast._base.arrays import Bools
from outlast._base.doubts import Choice
from outlast._base.errors import InputError, at
from outlast._base.messages import msg
from outlast.fleets.by_asset import totals
from outlast.fleets.changes import ChangeKind, Changes
from outlast.fleets.cleaning import cleaned, screened
from outlast.fleets.histories import Histories
from outlast.fleets.orders import Orders, Register
from outlast.formats.logs.assets import AssetList, raise_rows, raise_unknown_assets
from outlast.formats.logs.orders import read_orders
from outlast.formats.logs.windows import Period, settle_windows
from outlast.formats.packed import first_of_each
from outlast.formats.tables import Table

_FAR_LONGER = 20
"""Times the median stop. About one lognormal repair in a thousand is so long."""
_WEIGHTY_SHARE = 0.2
"""Of a class's stops, from which one order turns its figures."""
_SWALLOWED = 3
"""So many failures of an asset would have been expected during a stop that hides them."""


def read_dated(tables: Sequence[Table], assets: AssetList, period: Period, unit: str) -> Histories:
    with at(tables[0].source):
        units.ratio("h", unit)
    orders = read_orders(tables, assets)
    screening = screened(orders)
    usable = screening.usable
    _raise_faults(tables, assets, screening.faults)
    if not usable.any():
        tables[0].warnings()
        raise InputError(msg("no order in it can be used. Check the assets' names and the dates."), tables[0].source)
    if assets.register is None and "asset" in tables[0] and not tables[0].selects("asset"):
        question = msg("with no register, any asset that had no order is missed, and the MTBF is then too low.")
        tables[0].ask(question, [], [Choice(msg("there are such assets"), {"assets": "REGISTER"})])
    ends = orders.start if orders.end is None else orders.end
    register = settle_windows(tables[0], assets, orders.start[usable], ends[usable], period)
    histories = cleaned(orders, screening, register, unit)
    left_out = histories.changes.marked("duplicate", "revised", "outside_window")
    never_closed = histories.changes.marked("never_closed")
    raise_rows(
        tables, never_closed,
        msg("the order has no end, yet its asset ran again. Its stop is taken to be of the usual length."),
    )  # fmt: skip
    if orders.end is not None:
        _raise_long_stops(tables, orders, register, usable & ~left_out & ~never_closed)
    _raise_repeated_numbers(tables, orders, histories.changes, usable & ~left_out)
    return histories


def _raise_faults(tables: Sequence[Table], assets: AssetList, faults: dict[ChangeKind, Bools]) -> None:
    raise_unknown_assets(tables, assets, faults["unknown_asset"])
    raise_rows(tables, faults["no_start"], msg("the order has no start, and is left out. Fill it in."))
    backwards = faults["ends_before_start"]
    if 4 * backwards.sum() > len(backwards):  # the columns are swapped, or the day and the month
        text = msg("the order ends before it starts. Check both dates, and what their columns mean.")
        raise_rows(tables, backwards, text, refuse=True)
    else:
        raise_rows(tables, backwards, msg("the order ends before it starts, and is left out. Check both dates."))


def _raise_long_stops(tables: Sequence[Table], orders: Orders, register: Register, counted: Bools) -> None:
    """A slip in one date, or an order that nobody closed, can outweigh all the other stops."""
    assert orders.end is not None
    rows = np.flatnonzero(counted)
    asset, is_open, planned = orders.asset[rows], np.isnan(orders.end[rows]), orders.planned[rows]
    hours = np.fmin(orders.end[rows], register.closes[asset]) - np.maximum(orders.start[rows], register.opens[asset])
    classes, size = register.classes[asset], int(register.classes.max()) + 1
    long = np.zeros(len(rows), bool)
    for kind in (planned, ~planned):
        usual = hours[kind & ~is_open & (hours > 0)]
        long |= kind & (hours > _FAR_LONGER * (np.median(usual) if len(usual) else 24.0))
    rates = totals(classes, ~planned, size) / np.maximum(
        totals(register.classes, register.closes - register.opens, size), 1
    )
    weighty = hours > _WEIGHTY_SHARE * totals(2 * classes + planned, hours, 2 * size)[2 * classes + planned]
    weighty |= hours * rates[classes] > _SWALLOWED
    for which, are_open in ((long & is_open, True), (long & weighty & ~is_open, False)):
        if which.any():
            marked, length = np.zeros(len(counted), bool), float(f"{hours[which][0]:.3g}")
            marked[rows[which]] = True
            if are_open:
                text = msg(
                    "the order is still open, so the asset counts as down for {n} h, far longer than is usual. If it"
                    " ran, fill in the end.",
                    n=length,
                )
            else:
                text = msg("the asset counts as down for {n} h, far longer than is usual. Check both dates.", n=length)
            raise_rows(tables, marked, text)


def _raise_repeated_numbers(tables: Sequence[Table], orders: Orders, changes: Changes, counted: Bools) -> None:
    """An export may have a line for each step of one repair, and a later export other figures for it."""
    text = msg(
        "the order stands in another row too, with the same start and other figures. The longest and dearest is used."
        " If their costs should add up, make them one row."
    )
    raise_rows(tables, changes.marked("revised"), text)
    merged, numbered = changes.marked("overlap"), counted & ~orders.planned & (orders.number > 0)
    rows = np.append(np.flatnonzero(numbered & ~merged), np.flatnonzero(numbered & merged))
    if not len(rows):
        return
    again = numbered.copy()
    again[rows[first_of_each(orders.number[rows] + orders.asset[rows].astype(np.uint64))[0]]] = False
    text = msg(
        "the order's number stands in an earlier row too, with other dates, and each counts as a failure. If they are"
        " steps of one repair, make them one row."
    )
    raise_rows(tables, again & ~merged, text)
    if orders.cost is not None:
        text = msg("the order overlaps another row of its number, and their costs are added. If one is old, remove it.")
        raise_rows(tables, again & merged & (orders.cost > 0), text)
