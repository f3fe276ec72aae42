"""Over which dates each asset was watched: by the register, by --since and --as-of, or else by the log itself.

A window that the log does not cover counts as free of failures, so a long stretch with no order in it is raised.
"""

import datetime as dt
import math
from typing import NamedTuple

import numpy as np

from outlast._base.arguments import Duration
from outlast._base.arrays import Bools, Floats
from outlast._base.doubts import Choice
from outlast._base.errors import InputError, at
from outlast._base.messages import msg, some
from outlast.fleets.calendar import date_text
from outlast.fleets.orders import Register
from outlast.formats import cells
from outlast.formats.logs.assets import AssetList
from outlast.formats.records.lives import refuse_rows
from outlast.formats.tables import Table
from outlast.model.component import Duty

_REAL_DATES = cells.hours_of(dt.datetime(1900, 1, 2)), cells.hours_of(dt.datetime(2999, 1, 1))
"""Databases write a day such as 1900-01-01 or 9999-12-31 for none."""
_UNLIKELY = 0.002
"""The chance of so long a stretch with no order, below which it is raised."""
_NOTABLE_SHARE = 0.03
"""Of all the time watched. A shorter stretch, such as a holiday, hardly moves the figures."""


class Period(NamedTuple):
    """The dates that the user gave for the log as a whole."""

    since: str | dt.date | None = None
    as_of: str | dt.date | None = None


class _Listed(NamedTuple):
    opens: Floats
    closes: Floats
    installed: Floats
    age: Floats
    duty: Floats | None


def no_date_from_placeholders(dates: Floats) -> Floats:
    return np.where((dates > _REAL_DATES[0]) & (dates < _REAL_DATES[1]), dates, np.nan)


def settle_windows(log: Table, assets: AssetList, starts: Floats, ends: Floats, period: Period) -> Register:
    """`starts` and `ends` are those of the orders that can be used."""
    listed, dates = _listed(assets), np.unique(starts)
    last = float(np.nanmax(np.append(starts, ends)))
    since, as_of = _moment(log, period.since, "--since"), _moment(log, period.as_of, "--as-of")
    if as_of % 24 == 0:  # what happened during the day that is named had happened as of that day
        as_of = float(np.append(starts, ends)[np.append(starts, ends) < as_of + 24].max(initial=as_of))
    opens, closes = np.fmax(np.fmax(listed.opens, listed.installed), since), np.fmin(listed.closes, as_of)
    no_opening, no_closing = np.isnan(opens), np.isnan(closes)
    if no_opening.any() and len(dates) < 2:
        text = msg("the log does not show when watching began. Give that day with --since, or in a register.")
        raise InputError(text, log.source)
    # The first order was waited for about as long as any other. To begin at it would count a failure in no time.
    first = dates[0] - np.ptp(dates) / max(len(dates) - 1, 1)
    opens, closes = np.nan_to_num(opens, nan=first), np.nan_to_num(closes, nan=last)
    closes = np.maximum(opens, closes)
    if (opens == closes).all():
        raise InputError(msg("no asset was watched for any time. Check the dates of the windows."), log.source)
    _raise_guesses(log, assets.names, (no_opening, first), (no_closing, last))
    from_installation = math.isnan(since) and bool((np.isnan(listed.opens) & ~np.isnan(listed.installed)).any())
    _raise_silence(log, opens, closes, dates, from_installation)
    age = _ages(listed, opens)
    return Register(
        names=assets.names, classes=assets.classes, class_names=assets.class_names, opens=opens, closes=closes,
        in_service=(closes >= min(closes[closes > opens].max(), dates[-1])) & (closes > opens), age=age,
        duty=listed.duty,
    )  # fmt: skip


def _ages(listed: _Listed, opens: Floats) -> Floats:
    """Before its window an asset is taken to have run without a stop, at its duty."""
    duty = 1.0 if listed.duty is None else listed.duty
    since_stated = np.nan_to_num(opens - listed.opens)
    return np.where(np.isnan(listed.age), (opens - listed.installed) * duty, listed.age + since_stated * duty)


def _listed(assets: AssetList) -> _Listed:
    if (table := assets.register) is None:
        none = np.full(len(assets.names), np.nan)
        return _Listed(none, none, none, none, None)
    none = np.full(len(table), np.nan)
    names = [name for name in ("from", "to", "installed") if name in table]
    dates = dict(zip(names, map(no_date_from_placeholders, table.dates(*names)), strict=True))
    opens, closes, installed = (dates.get(name, none) for name in ("from", "to", "installed"))
    refuse_rows(table, closes < np.fmax(opens, installed), msg("the window closes before it opens. Check its dates."))
    if "age" in table and not (table.is_named("age") or table.profile("age").says("start|начал")):
        question = msg(
            '"{name}" may be the age today, or that at the opening of the window.', name=table.headers["age"]
        )
        choices = [table.naming({"age": "age"}, msg("it is the age at the opening")), table.ignoring(["age"])]
        table.refuse(question, ["age"], choices)
    age = table.numbers("age", Duration, blank=math.nan, unit="h") if "age" in table else none
    duty = table.numbers("duty", Duty, blank=1.0)[assets.listed] if "duty" in table else None
    return _Listed(opens[assets.listed], closes[assets.listed], installed[assets.listed], age[assets.listed], duty)


def _moment(log: Table, given: str | dt.date | None, flag: str) -> float:
    if given is None:
        return math.nan
    with at(flag):
        if (order := log.options.dates or cells.date_order([given])) is None:
            raise InputError(msg('"{text}" is not a date. Write it like 2024-03-31 or 2024-03-31 14:05.', text=given))
        return cells.hours_of(cells.read_date(given, order))


def _raise_guesses(log: Table, names: list[str], opening: tuple[Bools, float], closing: tuple[Bools, float]) -> None:
    """Each end is given by the assets for which it was guessed, and the date that was taken."""
    began = msg(
        "nothing says when watching began. It is taken as {date}: before the first order, by the mean time from one"
        " order to the next.",
        date=date_text(opening[1]),
    )
    ended = msg(
        "nothing says when watching ended. It is taken as {date}, the last date in the log.", date=date_text(closing[1])
    )
    for guessed, question, key in ((opening[0], began, "since"), (closing[0], ended, "as_of")):
        if guessed.any():
            if not guessed.all():
                own = some([names[i] for i in np.flatnonzero(guessed).tolist()])
                question = msg("{place}: {message}", place=own, message=question)
            log.ask(question, [], [Choice(msg("you know the day"), {key: "DATE"})])


def _raise_silence(log: Table, opens: Floats, closes: Floats, dates: Floats, from_installation: bool) -> None:
    """At a steady rate the orders fall evenly over the time watched, which makes a long gap among them unlikely."""
    edges = np.unique(np.append(opens, closes))
    opened, closed = (np.searchsorted(np.sort(ends), edges[:-1], "right") for ends in (opens, closes))
    so_far = np.append(0.0, np.cumsum((opened - closed) * np.diff(edges)))
    marks = np.concatenate([edges[:1], dates[(dates >= edges[0]) & (dates <= edges[-1])], edges[-1:]])
    gaps, orders = np.diff(np.interp(marks, edges, so_far / so_far[-1])), len(marks) - 2
    since = Choice(msg("the log begins later"), {"since": "DATE"})
    if from_installation:
        question = msg(
            "the log's first order is of {date}, and each asset is taken as watched since it was installed, the first"
            " on {first}.",
            date=date_text(dates[0]), first=date_text(edges[0]),
        )  # fmt: skip
        sure = Choice(msg("it is so"), {"since": date_text(edges[0])})
        log.ask(question, [], [sure, since], refuse=bool(gaps[0] > _NOTABLE_SHARE and (1 - gaps[0]) ** orders < 0.01))
    longest = int(np.argmax(gaps))
    if gaps[longest] > _NOTABLE_SHARE and len(gaps) * (1 - gaps[longest]) ** orders < _UNLIKELY:
        question = msg(
            "there is no order from {first} to {last}, which is {share:.2g}% of the time watched and counts as free of"
            " failures. Check that the log covers it.",
            first=date_text(marks[longest]), last=date_text(marks[longest + 1]), share=min(100 * gaps[longest], 99),
        )  # fmt: skip
        earlier = Choice(msg("the log ends earlier"), {"as_of": "DATE"})
        log.ask(question, [], [since] * (longest == 0) + [earlier] * (longest == len(gaps) - 1))
