"""A log with no dates: each asset's cumulative ages at failure, or the gaps between its failures."""

import math
import re
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from outlast._base import units
from outlast._base.arguments import Count, Duration
from outlast._base.arrays import Bools, Floats, Ints
from outlast._base.doubts import Choice
from outlast._base.errors import InputError
from outlast._base.messages import msg, some
from outlast.fleets.by_asset import fading_sums, is_by_asset, is_last, order_by_asset, positions, totals
from outlast.fleets.changes import Changes
from outlast.fleets.histories import Assets, Failures, Histories
from outlast.formats.logs.assets import AssetList, raise_rows, raise_unknown_assets
from outlast.formats.logs.labels import row_among
from outlast.formats.logs.order_types import planned_orders
from outlast.formats.logs.orders import costs_of, labels_of, modes_of
from outlast.formats.records.lives import own_unit, share_unit
from outlast.formats.records.status import read_status
from outlast.formats.records.timed import marked_times
from outlast.formats.tables import Table

_KEPT_DIGITS = 13
"""Of ages that are added up from gaps, so that those which should tie do, in any unit."""
_MOST_FAILURES = 50_000_000


class _Rows(NamedTuple):
    """Those of the log whose asset is known, by asset and age. `row` is each one's place in the log."""

    row: Ints
    asset: Ints
    age: Floats
    failed: Bools

    def part(self, which: Ints | Bools) -> "_Rows":
        return _Rows(self.row[which], self.asset[which], self.age[which], self.failed[which])

    def greatest_ages(self, size: int) -> Floats:
        """For each asset, and NaN for one with no row."""
        last, ages = np.flatnonzero(is_last(self.asset)), np.full(size, np.nan)
        ages[self.asset[last]] = self.age[last]
        return ages


def read_aged(tables: Sequence[Table], assets: AssetList, unit: str | None, gaps: bool) -> Histories:
    kinds = {_settle_gaps(table, gaps) for table in tables}
    if len(kinds) > 1:
        raise InputError(msg("some files hold ages, and some the times between failures. Make them alike."))
    units_in_headers = [own_unit(table, "time") for table in tables]
    header_unit = next(filter(None, units_in_headers), None)
    unit = unit or header_unit
    for name in ("from", "to"):
        if assets.register and name in assets.register and not assets.register.unit(name):
            assets.register.set_unit(name, tables[0].unit("time"))
    times, failed = map(np.concatenate, zip(*(_times(table, unit) for table in tables), strict=True))
    unknown = assets.of_rows < 0
    raise_unknown_assets(tables, assets, unknown & ~assets.unselected)
    start = _starts(tables, assets, unit)
    rows = _Rows(np.arange(len(times)), assets.of_rows, times, failed)
    rows = rows.part(~unknown) if unknown.any() else rows
    rows = _from_gaps(rows, start) if True in kinds else _from_ages(tables[0], rows)
    if start.any():
        _refuse(tables, rows.row[rows.age < start[rows.asset]], msg("the age is below the asset's entry. Check both."))
    failures = rows.part(_failure_rows(tables, rows))
    end, ends_at_failure = _ends(tables, assets, rows, failures, start, unit, True in kinds)
    mode_names, mode = modes_of(tables)
    cost, nothing = costs_of(tables), np.zeros(len(assets.names))
    labels = partial(labels_of, tables, assets)
    repair_unit = unit if unit is None or unit in units.HOURS else "h"
    return Histories(
        assets=Assets(
            names=assets.names, classes=assets.classes, start=start, end=end, age_is_known=nothing == 0,
            ends_at_failure=ends_at_failure, in_service=end > start, up=end - start, down_at_start=nothing,
            planned=nothing,
        ),
        failures=Failures(
            asset=failures.asset, age=failures.age, mode=None if mode is None else mode[failures.row],
            cost=None if cost is None else cost[failures.row],
            **_repairs(tables, assets, failures, repair_unit, header_unit is not None),
        ),
        class_names=assets.class_names, mode_names=mode_names, time_unit=unit, repair_unit=repair_unit,
        changes=Changes.of(len(times), {"unknown_asset": np.flatnonzero(unknown & ~assets.unselected)}, {}, labels),
    )  # fmt: skip


def _settle_gaps(table: Table, gaps: bool) -> bool:
    """Whether the column that is now `time` holds the times between failures."""
    if "gap" in table and ("time" not in table or gaps or table.is_named("gap") or table.is_weak("time")):
        if "time" in table:
            table.reassign("time", None)
        table.reassign("gap", "time")
        gaps = True
    table.require("time")
    share_unit(table, "time", "entry")
    table.note(msg("times between failures") if gaps else msg("cumulative ages"))
    return gaps


def ages_or_gaps(table: Table, name: str) -> list[Choice]:
    return [
        table.naming({"gap": name}, msg('"{name}" holds times between failures', name=table.headers[name])),
        table.naming({"age": name}, msg('"{name}" holds cumulative ages', name=table.headers[name])),
    ]


def _is_said_cumulative(table: Table) -> bool:
    """A bare "time" may be either, even if the user wrote it."""
    return bool(re.search(r"cumul|\bage|суммарн|возраст", " ".join(table.spellings("time")).lower()))


def _times(table: Table, unit: str | None) -> tuple[Floats, Bools]:
    times, marked = marked_times(table, unit)
    planned = planned_orders(table)
    status = read_status(table, by_mode=marked is None and planned is None)
    if status and (status.left is not None or status.interval is not None):
        raise InputError(msg("a fleet's failures need their own ages, and not intervals. Give those."), table.source)
    if status is None and marked is None and planned is None:
        _raise_survivors(table, times)
    failed = np.ones(len(table), bool) if status is None else status.failed
    for sound in (marked, planned):
        failed = failed if sound is None else failed & ~sound
    return times, failed


def _raise_survivors(table: Table, times: Floats) -> None:
    """With no status every row is a failure, though some may only tell how long an asset was watched."""
    for name in table.others:
        profile = table.profile(name)
        if len(profile.words) == 2 and not profile.names_a_label and not table.selects(name):
            question = msg('there is no status, and "{name}" may tell the failures from the rest.', name=profile.header)
            choices = [table.naming({"status": name}), table.ignoring([name], msg("every row is a failure"))]
            table.refuse(question, [name], choices)
    if not table.is_named("time") and np.count_nonzero(times == times.max()) > 1:
        question = msg(
            "there is no status, so all rows count as failures; but several have the greatest time, {time}, as if"
            " watching ended there. If it did, add a column of status.",
            time=times.max(),
        )
        table.ask(question, ["time"], [table.naming({"time": "time"}, msg("every row is a failure"))])


def _refuse(tables: Sequence[Table], rows: Ints, message: str) -> None:
    if len(rows):
        table, row = row_among(tables, int(rows.min()))
        raise InputError(message, table.place(row))


def _of_register(assets: AssetList, name: str, unit: str | None) -> Floats:
    """Beside a log of ages, a register's windows are ages too."""
    table = assets.register
    if table is None or name not in table or table.profile(name).is_dates:
        return np.full(len(assets.names), np.nan)
    return table.numbers(name, Duration, blank=math.nan, unit=unit)[assets.listed]


def _starts(tables: Sequence[Table], assets: AssetList, unit: str | None) -> Floats:
    start = _of_register(assets, "from", unit)
    if any("entry" in table for table in tables):
        entry = np.concatenate([table.numbers("entry", Duration, blank=math.nan, unit=unit) for table in tables])
        rows = np.flatnonzero(~np.isnan(entry) & (assets.of_rows >= 0))
        np.fmin.at(start, assets.of_rows[rows], entry[rows])
        text = msg("the asset has another entry elsewhere. Give one age from which it was watched.")
        _refuse(tables, rows[entry[rows] != start[assets.of_rows[rows]]], text)
    return np.nan_to_num(start)


def _from_gaps(gaps: _Rows, start: Floats) -> _Rows:
    rows = gaps.part(np.argsort(gaps.asset, kind="stable"))
    ages = fading_sums(rows.age, positions(rows.asset), 1.0)
    ages = ages.round(_KEPT_DIGITS - 1 - math.floor(math.log10(ages.max() or 1.0)))
    return rows._replace(age=start[rows.asset] + ages)


def _from_ages(table: Table, rows: _Rows) -> _Rows:
    if is_by_asset(rows.asset, rows.age):
        return rows
    rows = rows.part(order_by_asset(rows.asset, rows.age))
    is_plain = _is_said_cumulative(table) or not rows.failed.all()
    if not is_plain and ((np.diff(rows.asset) == 0) & (np.diff(rows.row) < 0) & (np.diff(rows.age) > 0)).any():
        question = msg("the times of an asset are out of order, and are sorted as its cumulative ages.")
        table.ask(question, ["time"], ages_or_gaps(table, "time"))
    return rows


def _ends(
    tables: Sequence[Table],
    assets: AssetList,
    rows: _Rows,
    failures: _Rows,
    start: Floats,
    unit: str | None,
    gaps: bool,
) -> tuple[Floats, Bools]:
    """An asset is watched to its last suspended row or its end in the register, and else to its last failure."""
    told, last_failure = (own.greatest_ages(len(start)) for own in (rows.part(np.flatnonzero(~rows.failed)), failures))
    listed = _of_register(assets, "to", unit)
    if (np.fmax(told, last_failure) > listed).any():
        too_old = rows.row[rows.age > listed[rows.asset]]
        _refuse(tables, too_old, msg("the age is past the asset's end in the register. Check both."))
    if not gaps and (early := (told < last_failure) & np.isnan(listed)).any():
        _raise_early_ends(tables, rows, early, told)
    told = np.fmax(told, listed)
    ends_at_failure = ~np.isnan(last_failure) & ~(told >= last_failure)
    end = np.fmax(np.fmax(told, last_failure), start)
    if len(unseen := np.flatnonzero(np.isnan(told) & np.isnan(last_failure))):
        question = msg(
            'the log has no row of {names}, so none of their running time counts. Give the age of each under "to" in'
            " the register, or in a suspended row.",
            names=some([assets.names[i] for i in unseen.tolist()]),
        )
        tables[0].ask(question, [], [])
    if ends_at_failure.any():
        tables[0].note(msg("{n} {n:history ends|histories end} at a failure", n=int(ends_at_failure.sum())))
    if not (end > start).any():
        raise InputError(msg("no asset was watched for any time. Check the ages."), tables[0].source)
    return end, ends_at_failure


def _raise_early_ends(tables: Sequence[Table], rows: _Rows, early: Bools, told: Floats) -> None:
    """Gaps that are read as ages give themselves away: the last, which is suspended, is seldom the longest."""
    wrong = rows.row[early[rows.asset] & ~rows.failed & (rows.age == told[rows.asset])]
    if "type" in tables[0]:  # a planned stop is no end of watching
        return
    table, row = row_among(tables, int(wrong.min()))
    if _is_said_cumulative(table) and table.is_named("time"):
        marked = np.zeros(sum(map(len, tables)), bool)
        marked[wrong] = True
        text = msg("the asset failed after this suspended row, so it counts as watched to its last failure.")
        raise_rows(tables, marked, text)
        return
    question = msg("a suspended row ends a history, but this asset has a failure at a greater age.")
    table.refuse(question, ["time"], ages_or_gaps(table, "time"), row=row)


def _failure_rows(tables: Sequence[Table], rows: _Rows) -> Ints | Bools:
    """A row with a count stands for so many failures at one age."""
    if not any("count" in table for table in tables):
        return rows.failed
    failed = np.flatnonzero(rows.failed)
    count = np.concatenate([table.numbers("count", Count, blank=1.0) for table in tables])[rows.row]
    text = msg("a count of assets cannot be used. Give each asset a name and rows of its own.")
    _refuse(tables, rows.row[~rows.failed & (count > 1)], text)
    if any(name in table for table in tables for name in ("cost", "duration")):
        text = msg("several failures share this row's cost or repair time. Give each a row.")
        _refuse(tables, rows.row[count > 1], text)
    if count[failed].sum() > _MOST_FAILURES:
        raise InputError(msg("the counts add up to {n}. Check them.", n=count.sum()), tables[0].source)
    return np.repeat(failed, count[failed].astype(np.int64))


def _repairs(
    tables: Sequence[Table], assets: AssetList, failures: _Rows, unit: str | None, ages_have_unit: bool
) -> dict[str, Any]:
    if not any("duration" in table for table in tables):
        return {}
    for table in (table for table in tables if "duration" in table):
        if table.unit("duration") and unit is None:
            text = msg("the repair times have a unit, and the ages have none. Give theirs with --time-unit.")
            raise InputError(text, table.source)
        if not table.unit("duration") and ages_have_unit:
            table.set_unit("duration", "h")
            table.note(msg('"{name}" in hours', name=table.headers["duration"]))
    times = np.concatenate([table.numbers("duration", Duration, blank=math.nan, unit=unit) for table in tables])
    repair, classes = times[failures.row], assets.classes[failures.asset]
    known, size = ~np.isnan(repair), int(assets.classes.max()) + 1
    if not known.any():
        return {}
    marked = np.zeros(len(times), bool)
    marked[failures.row[~known]] = True
    raise_rows(tables, marked, msg("the failure has no repair time. Its stop is taken to be of the usual length."))
    done = totals(classes, known, size)
    usual = np.where(done > 0, totals(classes, np.nan_to_num(repair), size) / np.maximum(done, 1), repair[known].mean())
    return {"repair": repair, "finished": known, "down": np.where(known, repair, usual[classes])}
