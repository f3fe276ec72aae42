"""Failure records from a table: times with a status, intervals between inspections, counts, dates, or returns.

`meanings` settles what the headers mean, one of `timed`, `counted`, `dated` and `warranty` reads the layout, and
`unused` judges the columns that are left. `stored` keeps old models opening.
"""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from outlast._base.doubts import Choice
from outlast._base.errors import InputError, suggest
from outlast._base.messages import msg, some
from outlast.formats.accounting import accounting
from outlast.formats.records.counted import is_counted, read_counted
from outlast.formats.records.dated import ask_about_removals, read_dates
from outlast.formats.records.factor_checks import raise_within_factors, refuse_followed_group
from outlast.formats.records.factors import Asked, names_of, read_factors, take_columns
from outlast.formats.records.lives import Lives, refuse_rows
from outlast.formats.records.meanings import settle_meanings
from outlast.formats.records.service import Service, raise_other_states, with_service
from outlast.formats.records.status import read_modes
from outlast.formats.records.stored import read_as_stored
from outlast.formats.records.timed import read_intervals, read_times, read_two_lists
from outlast.formats.records.truncation import read_truncations
from outlast.formats.records.unused import Judge
from outlast.formats.records.vocabulary import COLUMNS, HISTORY_COLUMNS, WARRANTY_COLUMNS
from outlast.formats.records.warranty_headers import read_warranty, with_shipments
from outlast.formats.tables import Table, read_table
from outlast.lifedata.records import Records

_MOST_UNITS = 1e15


def read_records(
    source: Any,
    *,
    unit: str | None = None,
    stresses: Sequence[str] = (),
    as_of: str | dt.date | None = None,
    history: bool = False,
    gaps: bool = False,
    right_truncation: float | str | None = None,
    asked: Asked | None = None,
    service: Service | None = None,
) -> Records:
    """Times are converted to `unit`, or else stay in their header's. Dated records are cut at the day `as_of`.

    A `history` is the failures of one system, and keeps its rows with a count of 0. Its times come out cumulative,
    unless the caller says that they are `gaps`, and so will add them up itself. `right_truncation` is one age
    for every row, in place of a column. A caller that can compare groups says in `asked` which factors it wants.
    With `service`, the records say which suspended units were removed, and name the units.
    """
    source = source if history else with_shipments(source)
    with accounting() as read:
        try:
            columns = HISTORY_COLUMNS if history else COLUMNS | WARRANTY_COLUMNS
            table = read_table(source, columns, bare=True, factors=asked.headers if asked else (), totals=True)
            records = _read(table, unit, stresses, as_of, history, gaps, right_truncation, asked, service)
        except InputError as error:
            stored = read_as_stored(source, unit, stresses, as_of) if read.tables and read.tables[0].is_stored else None
            if not stored:
                raise
            table = read.tables[0]
            records = _fall_back(table, error.message, *stored)
        if table.is_stored and not records.failures:  # no law could be fitted, so the model would not open
            stored = read_as_stored(source, unit, stresses, as_of)
            if stored and stored[0].failures:
                records = _fall_back(table, msg("nothing in it says that any unit failed."), *stored)
        refused = any(found.refuses for found in table.doubts)
        if refused and table.is_stored and read_as_stored(source, unit, stresses, as_of):
            table.waive_refusals()
    records = replace(records, warnings=(*read.warnings, *records.warnings)) if read.warnings else records
    return records if history or records.count.all() else records.rows(records.count > 0)


def _fall_back(table: Table, reason: str, records: Records, used: set[str]) -> Records:
    """Turn what stopped the reading into a warning, and give the table the account of the older reading."""
    if not any(reason in found for found in table.doubts):
        table.ask(reason, [], [])
    table.waive_refusals()
    table.used = {name: None for name, header in table.headers.items() if header in used}
    question = msg(
        "so that the model opens, the lives are guessed from {names}. Units that count as failed: {failed} of {n}.",
        failed=int(records.failure_count.sum()), n=int(records.count.sum()),
        names=some([msg('"{text}"', text=table.headers[name]) for name in table.used], 12),
    )  # fmt: skip
    table.ask(question, [], [])
    return records


def _read(
    table: Table,
    unit: str | None,
    stresses: Sequence[str],
    as_of: str | dt.date | None,
    history: bool,
    gaps: bool,
    right_truncation: float | str | None,
    asked: Asked | None,
    service: Service | None,
) -> Records:
    factors = take_columns(table, asked) if asked else {}
    columns = {name: _stress_column(table, name) for name in stresses}
    table.use(*columns.values())
    warranty = None if history else read_warranty(table, unit)
    if not warranty:
        if table.source:
            table.refuse_totals()
        settle_meanings(table, history)
    elif as_of is not None:
        raise InputError(msg("a warranty table ends with its last period. Leave it out."), "--as-of")
    between = _settle_gaps(table, history, gaps)
    if asked and factors:
        refuse_followed_group(table, "--by" if asked.by else "--covariates")
    lives = warranty or _lives(table, unit, as_of, history)
    records = _records(table, lives, columns, right_truncation)
    if asked and factors:
        factors = names_of(table, factors)
        records = replace(records, factors=read_factors(table, lives, asked, factors))
        raise_within_factors(table, lives, records, list(factors.values()))
    if service:
        records = with_service(table, lives, records, service)
    judge = Judge(table, lives, records, history, between or gaps, asked)
    for name in factors.values():
        judge.groups.raise_histories(name)
    unused = table.left_to_judge()
    judge.judge_all()
    if service and not service.all_in_service:
        raise_other_states(table, lives, records, unused)
    ask_about_removals(table, lives)
    if history and between and not gaps:
        table.warnings()  # a doubt that refuses comes first
        refuse_rows(
            table,
            ~records.exact & records.failed | (records.count != 1),
            msg("growth takes no entry, and --gaps no counts or intervals. Remove them."),
            lives.rows,
        )
        ages = np.cumsum(records.lower)
        records = replace(records, lower=ages, upper=np.where(records.failed, ages, np.inf))
    return records


def _settle_gaps(table: Table, history: bool, gaps: bool) -> bool:
    """Whether the times that will be read are those between failures."""
    if "gap" not in table:
        return False
    if "time" in table and (gaps or table.is_named("gap")):
        table.reassign("time", None)
    if "time" not in table:
        table.reassign("gap", "time")
        table.note(msg("times between failures"))
        return True
    if not history and not table.is_named("time"):
        question = msg(
            '"{a}" holds times between failures, so "{b}" may be ages that go on across repairs.',
            a=table.headers["gap"], b=table.headers["time"],
        )  # fmt: skip
        choices = [
            table.ignoring(["time"], msg("you want the law of the times between failures")),
            table.ignoring(["gap"], msg("each row is a life from new")),
            *[Choice(msg("you want its trend"), {}, "growth")] * (not table.options.in_model),
        ]
        table.refuse(question, ["gap", "time"], choices)
    return False


def _lives(table: Table, unit: str | None, as_of: str | dt.date | None, history: bool) -> Lives:
    aged = any(name in table for name in ("time", "upper", "lower", "period"))
    if not aged and ("start" in table or ("failure date" in table and "restored" in table)):
        return read_dates(table, unit or "h", as_of)
    if "suspension time" in table:
        lives = read_two_lists(table, unit)
    elif aged and is_counted(table, history):
        lives = read_counted(table, unit, history)
    elif "upper" in table or "lower" in table:
        lives = read_intervals(table, unit)
    else:
        lives = read_times(table, unit)
    if as_of is not None:
        raise InputError(msg("--as-of is for records with dates, and these have times. Leave it out."), table.source)
    return lives


def _records(table: Table, lives: Lives, stresses: dict[str, str], right_truncation: float | str | None) -> Records:
    lower, upper, count = lives.lower, lives.upper, lives.count
    if not 0 < count.sum() < _MOST_UNITS:
        raise InputError(msg("the counts add up to {n}. Check them.", n=count.sum()), table.source)
    entry, limits = read_truncations(table, lives, right_truncation)
    modes, mode = read_modes(table, lives.status)
    lines = table.lines if table.source else range(1, len(table) + 1)
    if not table.source and not isinstance(table.lines, range):  # some rows in memory were passed over
        lines = [line + 1 for line in table.lines]
    return Records(
        lower if entry is None else np.maximum(lower, entry), upper, count, entry=entry, right_truncation=limits,
        mode=lives.spread(mode), stresses={name: lives.spread(table.numbers(x)) for name, x in stresses.items()},
        modes=modes, time_unit=lives.unit, source=table.source, lines=lives.spread(lines), warnings=lives.warnings,
    )  # fmt: skip


def _stress_column(table: Table, name: str) -> str:
    """The column with this header, in any case."""
    columns = {header.lower(): column for column, header in table.headers.items()}
    if name.lower() not in columns:
        remedy = suggest(name, [table.headers[other] for other in table.others] or table.headers.values())
        raise InputError(msg('there is no column "{name}". {remedy}', name=name, remedy=remedy), table.source)
    found = columns[name.lower()]
    return table.reassign(found, None) if table.is_weak(found) else found
