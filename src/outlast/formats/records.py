"""Failure records from a table: times with a status, intervals between inspections, or dates."""

import datetime as dt
import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from outlast._base import units
from outlast._base.arguments import Count, Duration, Range
from outlast._base.arrays import Bools, Floats
from outlast._base.errors import InputError, at, suggest
from outlast._base.messages import msg
from outlast.formats import cells
from outlast.formats.reading import current
from outlast.formats.tables import Table, read_table
from outlast.lifedata.records import Records

COLUMNS = {
    "time": "times|t|duration|age|life|lifetime|ttf|time to failure|failure time|failure times|operating time|run time|"
    "runtime|running time|service time|operating hours|mileage|distance|cumulative time|hours|hrs|h|minutes|seconds|"
    "days|weeks|months|years|cycles|km|miles|наработка|наработка до отказа|наработка на отказ|время|время работы|"
    "время до отказа|время отказа|длительность|возраст|пробег|ресурс|срок службы|часы|сутки|дни|месяцы|годы|циклы|км",
    "status": "state|outcome|f/s|censoring|censor|cens|состояние|статус|исход|цензурирование|признак цензурирования",
    "count": "counts|n|qty|quantity|frequency|freq|number of units|количество|кол-во|число|частота",
    "failures": "number of failures|failure count|число отказов",
    "lower": "lower bound|left|from|last inspection|last inspected|от|нижняя граница|начало интервала",
    "upper": "upper bound|right|to|до|верхняя граница|конец интервала",
    "entry": "entry time|entry age|truncation|left truncation|вход|начало наблюдения|начальная наработка|усечение",
    "mode": "failure mode|cause|вид отказа|причина|причина отказа|тип отказа",
    "failed": "event|failure|fail|observed|is failed|event observed|отказ|отказал|событие|признак отказа",
    "censored": "suspended|suspension|is censored|right censored|running|survived|цензурировано|приостановка|работает",
    "start": "start date|started|installed|installed on|install date|installation date|date installed|in service|"
    "in-service|in service date|in-service date|date in service|commissioned|ввод|дата ввода|ввод в эксплуатацию|"
    "дата ввода в эксплуатацию|дата установки|установлен|дата начала|начало",
    "failure date": "failed on|failed at|failed date|fail date|date failed|date of failure|дата отказа",
    "end": "end date|ended|removed|removed on|removal date|date removed|last seen|as of|дата снятия|дата окончания|"
    "снят|конец|окончание|конец наблюдения|дата наблюдения|дата осмотра",
    # Everyday headers that would otherwise be taken for slips of those above.
    **dict.fromkeys(("model", "country", "county", "account", "line", "stage", "tire", "ranking"), ""),
}
_FAILED_WORDS = (
    "f|fail|failed|failure|broken|dead|event|о|o|отк|отказ|отказал|отказала|отказало|отказавший|неисправен|неисправна|"
    "неисправно|неработоспособен|неработоспособна|неработоспособно|вышел из строя|вышла из строя|вышло из строя"
)
_RUNNING_WORDS = (
    "s|c|r|susp|suspended|suspension|censored|right censored|running|still running|working|operating|in service|"
    "survived|survivor|alive|ok|pass|passed|no failure|not failed|п|ц|с|р|приостановка|приостановлен|"
    "приостановлена|приостановлено|цензурировано|цензурирован|цензурирование|работает|в работе|исправен|"
    "работоспособен|без отказа|нет отказа|не отказал|не отказала|не отказало|снят|снята|снято|приост|цензура|"
    "исправна|исправно|работоспособна|работоспособно|в эксплуатации"
)
_FAILED, _RUNNING = set(_FAILED_WORDS.split("|")), set(_RUNNING_WORDS.split("|"))
_LEGEND = re.compile(r"\b([01])\s*[-=:–—]\s*([^,;)\]]+)")
_TRUE, _FALSE = {"1", "1.0", "1,0", "yes", "y", "true", "t", "да", "д", "истина"}, {"0", "0.0", "0,0"}
_FALSE |= {"no", "n", "false", "нет", "н", "ложь"}
_UPPER = Range(0, ends="[]", power=1)
_LONGEST = 1e100
"""Sums of squares of such times still fit a float."""
_MOST_UNITS = 1e15


def read_records(
    source: Any,
    *,
    unit: str | None = None,
    stresses: Sequence[str] = (),
    as_of: str | dt.date | None = None,
    keep_empty: bool = False,
) -> Records:
    """Times are converted to `unit`, or else stay in their header's. `as_of` ends the service of undated survivors.

    Rows with a count of 0 are dropped, unless `keep_empty`.
    """
    table = read_table(source, COLUMNS, bare=True)
    used = {"count", "entry", "mode"}
    if "upper" in table or ("lower" in table and "start" not in table):
        unit = unit or _own_unit(table, "lower", "upper")
        lower, upper = _intervals(table, unit, used)
    elif "start" in table and "time" not in table:
        unit = unit or "h"
        lower, upper = _dated(table, unit, as_of, used)
    else:
        unit = unit or _own_unit(table, "time")
        lower = table.numbers("time", Duration, unit=unit)
        failed = _status(table, used)
        if failed is None and "failure date" in table:
            failed = np.array([bool(text.strip("-—")) for text in table.text("failure date")])
            table.note(msg("no date of failure means suspended"))
            used.add("failure date")
        upper = lower if failed is None else np.where(failed, lower, np.inf)
        used.add("time")
    if as_of is not None and "start" not in used:
        raise InputError(msg("--as-of is for records with dates, and these have times. Leave it out."), table.source)
    huge = np.where(upper < np.inf, upper, lower) > _LONGEST
    _refuse(table, huge, msg("the time is above {most}. Check it, or use a larger unit.", most=_LONGEST))
    entry = table.numbers("entry", Duration, blank=0.0, unit=unit) if "entry" in table else None
    if entry is not None:
        late = (entry >= upper) & (entry > 0) | (entry > lower) & ((lower > 0) | (upper == np.inf))
        _refuse(table, late, msg("the unit enters observation only after its time. Give an earlier entry."))
        lower = np.maximum(lower, entry)
    count = _counts(table, used)
    if not 0 < count.sum() < _MOST_UNITS:
        raise InputError(msg("the counts add up to {n}. Check them.", n=count.sum()), table.source)
    names, mode = table.categories("mode") if "mode" in table else ([], None)
    names = cells.alike(names)
    modes = tuple(dict.fromkeys(filter(None, names)))
    columns = {name: _stress_column(table, name) for name in stresses}
    records = Records(
        lower, upper, count, entry=entry if entry is not None and entry.any() else None, modes=modes,
        mode=None if mode is None else np.array([modes.index(name) if name else -1 for name in names])[mode],
        stresses={name: table.numbers(column) for name, column in columns.items()}, time_unit=unit,
        source=table.source, lines=table.lines if table.source else None,
        warnings=_account(table, used | set(columns.values())),
    )  # fmt: skip
    return records if keep_empty or count.all() else records.rows(count > 0)


def _refuse(table: Table, wrong: Bools, message: str) -> None:
    if wrong.any():
        raise InputError(message, table.place(int(np.argmax(wrong))))


def _counts(table: Table, used: set[str]) -> Floats:
    """Beside a time, a number of failures may be a status, or count units, or count the repairs of one unit."""
    if "failures" not in table:
        return table.numbers("count", Count, blank=1.0)
    if "count" in table or "upper" not in used:
        text = msg(
            'the column "{name}" is not clear. Name it count if it counts units, or failed if it is a status; or'
            " remove it.",
            name=table.headers["failures"],
        )
        raise InputError(text, table.source)
    used.add("failures")
    return table.numbers("failures", Count)


def _own_unit(table: Table, *names: str) -> str | None:
    """A unit that is not known here, such as "million revolutions", is left as the unit of bare numbers."""
    written = next(filter(None, map(table.unit, names)), None)
    if written and not units.multiple(written)[1]:
        table.note(msg('times in "{unit}"', unit=written))
    return units.multiple(written or "")[1]


def _intervals(table: Table, unit: str | None, used: set[str]) -> tuple[Floats, Floats]:
    table.require("lower", "upper")
    lower = table.numbers("lower", Duration, blank=math.nan, unit=unit)
    upper = table.numbers("upper", _UPPER, blank=math.inf, unit=unit)
    _refuse(table, np.isnan(lower) & (upper == np.inf), msg("both lower and upper are empty. Fill in one of them."))
    _refuse(table, lower > upper, msg("lower is above upper. Swap them."))
    used |= {"lower", "upper"}
    if (failed := _status(table, used)) is not None:
        unclear = np.where(failed, upper == np.inf, (upper > lower) & (upper < np.inf))
        _refuse(table, unclear, msg("the status contradicts upper. Leave upper empty only for a unit still running."))
        upper = np.where(failed, upper, np.inf)
    return np.nan_to_num(lower), upper


def _dated(table: Table, unit: str, as_of: str | dt.date | None, used: set[str]) -> tuple[Floats, Floats]:
    ends = [name for name in ("failure date", "end" if "end" in table else "lower") if name in table]
    if "failure date" not in table and "failed" in table and not _is_status(table, "failed", _TRUE | _FALSE | {""}):
        ends.insert(0, "failed")
    table.require(*ends or ["failure date"])
    used |= {"start", *ends}
    start, first, *rest = table.dates("start", *ends)
    _refuse(table, np.isnan(start), msg("the date of entry into service is empty. Fill it in, or remove the row."))
    end = np.where(np.isnan(first), rest[0], first) if rest else first
    failed = _status(table, used)
    if failed is None:
        failed = ~np.isnan(first)
    _refuse(table, failed & np.isnan(end), msg("the unit failed, but has no date of failure. Fill it in."))
    if as_of is not None:
        with at("--as-of"):
            day = cells.read_date(as_of, current().dates or cells.date_order([as_of]) or "dmy")
        end = np.where(np.isnan(end), (day - dt.datetime(1970, 1, 1)).total_seconds() / 3600, end)
    _refuse(table, np.isnan(end), msg("the unit has no last date. Give the day the records were taken with --as-of."))
    _refuse(table, end < start, msg("the last date comes before the entry into service. Check both."))
    table.note(msg("times from dates"))
    with at(table.source):
        ages = (end - start) * units.ratio("h", unit)
    return ages, np.where(failed, ages, np.inf)


def _words(table: Table, name: str) -> tuple[list[str], Any]:
    words, codes = table.categories(name)
    return [
        " ".join(word.lower().replace("_", " ").replace("-", " ").split()).rstrip(".") or word for word in words
    ], codes


def _is_status(table: Table, name: str, also: set[str]) -> bool:
    """Whether a column begins with nothing but words of status."""
    return {str(cell).strip().lower() for cell in table.raw(name)[:200]} <= _FAILED | _RUNNING | also


def _status(table: Table, used: set[str]) -> Bools | None:
    """Which rows are failures; None if the table does not say. Any column that holds only such words will do."""
    names = [name for name in ("status", "failed", "censored") if name in table and name not in used]
    names = names or [name for name in table.others if _is_status(table, name, set())][:1]
    used.update(names)
    found = [_failed(table, name) for name in names]
    for other in found[1:]:
        headers = [table.headers[name] for name in names]
        _refuse(table, other != found[0], msg("the columns {names} disagree. Correct one.", names=headers))
    return found[0] if found else None


def _failed(table: Table, name: str) -> Bools:
    (words, codes), header = _words(table, name), table.headers[name]
    one = {"failed": "failed", "censored": "suspended"}.get(name)
    one = _stated_one(header) or one or current().status_one
    letters = "t" in words  # then "f" is false, and not a failure
    meanings = []
    for i, word in enumerate(words):
        if word in _TRUE or word in _FALSE or (letters and word == "f"):
            if one is None:
                raise InputError(
                    msg(
                        'under "{name}", "{value}" may mean failed or suspended. Give --status-one failed or'
                        " --status-one suspended, or name the column failed or censored.",
                        name=header, value=word,
                    ),
                    table.place(int(np.argmax(codes == i))),
                )  # fmt: skip
            table.note(msg("1 means failed") if one == "failed" else msg("1 means suspended"))
            meanings.append((word in _TRUE) == (one == "failed"))
        elif word in _FAILED or word in _RUNNING:
            meanings.append(word in _FAILED)
        else:
            raise InputError(
                msg('{name} cannot be "{value}". Write failed or suspended.', name=header, value=word[:60]),
                table.place(int(np.argmax(codes == i))),
            )
    return np.asarray(codes == meanings.index(True) if sum(meanings) == 1 else np.take(meanings, codes))


def _stated_one(header: str) -> str | None:
    """What 1 means, if the header says so, as "status (1 = failed)" does."""
    for digit, word in _LEGEND.findall(header.lower()):
        if word.strip() in _FAILED | _RUNNING:
            return "failed" if (digit == "1") == (word.strip() in _FAILED) else "suspended"
    return None


def _stress_column(table: Table, name: str) -> str:
    """The column with this header, in any case."""
    columns = {header.lower(): column for column, header in table.headers.items()}
    if name.lower() not in columns:
        remedy = suggest(name, table.others or table.headers.values())
        raise InputError(msg('there is no column "{name}". {remedy}', name=name, remedy=remedy), table.source)
    return columns[name.lower()]


def _account(table: Table, used: set[str]) -> tuple[str, ...]:
    """Note the columns that were left aside, and warn where one of them may be the missing status."""
    aside = [name for name, header in table.headers.items() if header and name not in used]
    found = used & {"status", "failed", "censored", "upper", "start", "failure date", *table.others}
    table.others = [table.headers[name] for name in aside]
    if found:
        return ()
    if "mode" in table and "" in (modes := table.categories("mode")[0]) and any(modes):
        return (msg("Every row is taken as a failure, even with no mode. If some units still run, add a status."),)
    flags = _TRUE | _FALSE | _FAILED | _RUNNING
    doubtful = [name for name in aside if {str(cell).strip().lower() for cell in table.raw(name)[:200]} & flags]
    return tuple(
        msg('Every row is taken as a failure. If "{name}" is the status, name it status.', name=table.headers[name])
        for name in doubtful
        if len(set(table.raw(name)[:200])) <= 3
    )
