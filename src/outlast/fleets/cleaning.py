"""From work orders to histories. Each row that is left out, merged or cut short is listed as a `Change`.

Overlapping orders of one asset are one outage. It is a failure if it holds a corrective order that began inside the
window; the time that corrective orders cover is its repair, and the rest is a planned stop. No outage ages the asset.
Dates are whole milliseconds here, so that equal ages stay equal whatever was added up to reach them.
"""

from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from outlast._base import units
from outlast._base.arrays import Bools, Floats, Ints
from outlast.fleets.by_asset import is_first, is_last, order_by_asset, sums_before, totals
from outlast.fleets.changes import ChangeKind, Changes
from outlast.fleets.histories import Assets, Failures, Histories
from outlast.fleets.orders import Orders, Register

_MS_AN_HOUR = 3_600_000


class Screening(NamedTuple):
    """`faults` marks the orders that tell of no stop of a known asset, each under the first reason that fits it."""

    faults: dict[ChangeKind, Bools]
    usable: Bools


def screened(orders: Orders) -> Screening:
    reasons: dict[ChangeKind, Bools] = {
        "cancelled": np.isin(orders.identity, orders.identity[orders.cancelled]),  # an earlier export may have it open
        "unknown_asset": orders.asset < 0,
        "no_start": np.isnan(orders.start),
        "ends_before_start": (orders.start if orders.end is None else orders.end) < orders.start,
    }
    earlier = orders.unselected
    for kind, rows in reasons.items():
        reasons[kind], earlier = rows & ~earlier, rows | earlier
    return Screening(reasons, ~earlier)


def cleaned(orders: Orders, screening: Screening, register: Register, time_unit: str) -> Histories:
    return _Cleaning(orders, screening, register).histories(time_unit)


def _milliseconds(hours: Floats) -> Ints:
    return np.rint(hours * _MS_AN_HOUR).astype(np.int64)


@dataclass
class _Stops:
    """The orders that are still in play, by asset and start. `row` is each one's place among all the orders."""

    row: Ints
    asset: Ints
    start: Ints
    end: Ints
    planned: Bools
    is_open: Bools
    is_estimated: Bools

    def keep(self, rows: Any) -> None:
        for column in fields(self):
            setattr(self, column.name, getattr(self, column.name)[rows])


class _Outages(NamedTuple):
    """`begins` is counted from the opening of the window. `cause` is the stop that makes it a failure, or else -1."""

    of_stop: Ints
    asset: Ints
    begins: Ints
    length: Ints
    repair: Floats
    cause: Ints


class _Cleaning:
    def __init__(self, orders: Orders, screening: Screening, register: Register) -> None:
        self._orders, self._register = orders, register
        self._opens, self._closes = _milliseconds(register.opens), _milliseconds(register.closes)
        self._changed: dict[ChangeKind, Ints] = {}
        self._others: dict[ChangeKind, Ints] = {}
        self._stops = self._usable_stops(screening)
        self._drop_duplicates()
        self._estimate_forgotten_ends()
        self._drop_outside_windows()

    def _note(self, kind: ChangeKind, which: Bools, others: Ints | None = None) -> None:
        self._changed[kind] = self._stops.row[which]
        if others is not None:
            self._others[kind] = self._stops.row[others[which]]

    def _usable_stops(self, screening: Screening) -> _Stops:
        orders = self._orders
        self._changed |= {kind: np.flatnonzero(rows) for kind, rows in screening.faults.items()}
        row = np.flatnonzero(screening.usable)
        row = row[order_by_asset(orders.asset[row], orders.start[row])]
        start, end = orders.start[row], (orders.start if orders.end is None else orders.end)[row]
        stops = _Stops(
            row, orders.asset[row], _milliseconds(start), _milliseconds(np.fmax(start, end)), orders.planned[row],
            np.isnan(end), np.zeros(len(row), bool),
        )  # fmt: skip
        # Orders that begin together are sorted by all else that they hold, so the order of the rows cannot matter.
        again = ~is_first(stops.asset) & (np.diff(stops.start, prepend=0) == 0)
        tied, order = np.flatnonzero(again | np.roll(again, -1)), np.arange(len(row))
        keys = stops.asset, stops.start, stops.planned, stops.is_open, -stops.end, *self._details(row)
        order[tied] = tied[np.lexsort([key[tied] for key in reversed(keys)])]
        stops.keep(order)
        return stops

    def _details(self, rows: Ints) -> list[Any]:
        """The modes and costs of some orders, in a form that sorts the empty ones last."""
        mode, cost = self._orders.mode, self._orders.cost
        modes = [] if mode is None else [np.where(mode[rows] < 0, np.inf, mode[rows])]
        return ([] if cost is None else [np.nan_to_num(-cost[rows], nan=np.inf)]) + modes

    def _drop_duplicates(self) -> None:
        """Exports that overlap hold copies of an order. The closed one that is longest and dearest stands first."""
        stops = self._stops

        def as_before(*columns: Any) -> Bools:
            same = np.all([column == np.roll(column, 1) for column in columns], axis=0)
            return np.asarray(same & ~is_first(stops.asset))

        alike, together = as_before(stops.end, *self._details(stops.row)), as_before(stops.start)
        duplicate = together & as_before(stops.planned) & (alike | stops.is_open)
        original = np.maximum.accumulate(np.arange(len(duplicate)) * ~duplicate)
        tied = np.flatnonzero((together | np.roll(together, -1)) & ~duplicate)
        _, first, which = np.unique(self._orders.identity[stops.row[tied]], return_index=True, return_inverse=True)
        original[tied] = tied[first[which]]
        revised = (original != np.arange(len(original))) & ~duplicate
        self._note("duplicate", duplicate, original)
        self._note("revised", revised, original)
        stops.keep(~(duplicate | revised))

    def _estimate_forgotten_ends(self) -> None:
        """An open order with later ones was never closed. Were it taken at its word, it would swallow them all."""
        stops, classes = self._stops, self._register.classes
        shows_service = ~(stops.is_open & stops.planned)
        latest = np.full(len(classes), np.iinfo(np.int64).min)
        np.maximum.at(latest, stops.asset[shows_service], stops.start[shows_service])
        forgotten = stops.is_open & ((stops.start < latest[stops.asset]) | self._orders.said_closed[stops.row])
        kind, size = 2 * classes[stops.asset] + stops.planned, 2 * int(classes.max()) + 2
        typical = totals(kind, stops.end - stops.start, size) / np.maximum(totals(kind, ~stops.is_open, size), 1)
        stops.end[forgotten] += np.rint(typical[kind[forgotten]]).astype(np.int64)
        stops.is_estimated, stops.is_open = forgotten, stops.is_open & ~forgotten

    def _drop_outside_windows(self) -> None:
        stops = self._stops
        opens, closes = self._opens[stops.asset], self._closes[stops.asset]
        over = (stops.start < opens) & (stops.end <= opens) & ~stops.is_open
        outside = over | (stops.start > closes) | (opens == closes)
        self._note("outside_window", outside)
        stops.keep(~outside)

    def _outages(self) -> _Outages:
        stops, lengths = self._stops, self._closes - self._opens
        opens, closes = self._opens[stops.asset], self._closes[stops.asset]
        early, late = stops.start < opens, stops.end > closes
        # The windows are laid end to end, so that one running maximum serves for all assets.
        origin = (np.cumsum(lengths + 1) - lengths - 1)[stops.asset]
        start = origin + np.maximum(stops.start, opens) - opens
        end = origin + np.where(stops.is_open | late, closes, stops.end) - opens
        begins_outage, added = _overlaps(start, end)
        of_stop, first = np.cumsum(begins_outage) - 1, np.flatnonzero(begins_outage)
        corrective = np.flatnonzero(~stops.planned)
        repair = totals(of_stop[corrective], _overlaps(start[corrective], end[corrective])[1], len(first))
        causes = corrective[is_first(of_stop[corrective]) & ~early[corrective]]
        cause = np.full(len(first), -1)
        cause[of_stop[causes]] = causes
        self._note("overlap", ~begins_outage, first[of_stop])
        self._note("begun_before_window", early)
        self._note("ends_after_window", late & ~stops.is_estimated)
        self._note("never_closed", stops.is_estimated)
        self._note("open", stops.is_open)
        self._note("planned", stops.planned)
        length = totals(of_stop, added, len(first)).astype(np.int64)
        return _Outages(of_stop, stops.asset[first], (start - origin)[first], length, repair, cause)

    def histories(self, time_unit: str) -> Histories:
        register, outages, size = self._register, self._outages(), len(self._register.names)
        ms_in_unit, failed = _MS_AN_HOUR * units.ratio(time_unit, "h"), outages.cause >= 0
        duty = np.ones(size) if register.duty is None else register.duty
        start = np.nan_to_num(register.age) * units.ratio("h", time_unit)
        up = self._closes - self._opens - totals(outages.asset, outages.length, size)
        up_before = (outages.begins - sums_before(outages.length, outages.asset))[failed]
        asset = outages.asset[failed]
        ends_at_failure = np.zeros(size, bool)
        ends_at_failure[asset[is_last(asset) & (up_before == up[asset])]] = True
        assets = Assets(
            names=register.names, classes=register.classes, start=start, end=start + up * duty / ms_in_unit,
            age_is_known=~np.isnan(register.age), ends_at_failure=ends_at_failure,
            in_service=register.in_service, up=up / ms_in_unit,
            down_at_start=totals(outages.asset, outages.repair * ~failed, size) / ms_in_unit,
            planned=totals(outages.asset, outages.length - outages.repair, size) / ms_in_unit,
            opens=register.opens, closes=register.closes,
        )  # fmt: skip
        ages = start[asset] + up_before * duty[asset] / ms_in_unit
        return Histories(
            assets=assets, failures=Failures(asset=asset, age=ages, **self._of_failures(outages, ms_in_unit)),
            class_names=register.class_names, mode_names=self._orders.mode_names, time_unit=time_unit,
            repair_unit=time_unit, in_calendar_time=register.duty is None,
            changes=Changes.of(len(self._orders.asset), self._changed, self._others, self._orders.labels),
        )  # fmt: skip

    def _of_failures(self, outages: _Outages, ms_in_unit: float) -> dict[str, Any]:
        orders, stops, failed = self._orders, self._stops, outages.cause >= 0

        def of_corrective(values: Any) -> Floats:
            return totals(outages.of_stop, values * ~stops.planned, len(failed))[failed]

        rows = stops.row[outages.cause[failed]]
        columns: dict[str, Any] = {"date": orders.start[rows]}
        if orders.mode is not None:
            columns["mode"] = orders.mode[rows]
        if orders.cost is not None:
            cost = orders.cost[stops.row]
            columns["cost"] = np.where(of_corrective(~np.isnan(cost)) > 0, of_corrective(np.nan_to_num(cost)), np.nan)
        if orders.end is not None:
            down, unknown = outages.repair[failed] / ms_in_unit, of_corrective(stops.is_estimated) > 0
            goes_on = of_corrective(stops.is_open | (stops.end > self._closes[stops.asset])) > 0
            columns |= {"down": down, "repair": np.where(unknown, np.nan, down), "finished": ~(goes_on | unknown)}
        return columns


def _overlaps(start: Ints, end: Ints) -> tuple[Bools, Ints]:
    """For intervals in order of their starts: whether each lies clear of all before it, and the time that it adds."""
    reach = np.append(-1, np.maximum.accumulate(end))[:-1]
    return start > reach, np.maximum(end - np.maximum(start, reach), 0)
