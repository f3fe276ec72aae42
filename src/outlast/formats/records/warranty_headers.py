"""Whether records may be a warranty table. Its reader is loaded only where some headers name periods."""

from typing import Any

from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.formats.cells import as_text
from outlast.formats.headers import word_of
from outlast.formats.records.lives import Lives
from outlast.formats.records.periods import Period, period_of
from outlast.formats.records.vocabulary import SHIPPED, SIZE, WARRANTY_COLUMNS
from outlast.formats.tables import Table

WARRANTY_OPTIONS = "returns", "returns_by", "return_age"
_MOST_ROWS = 20_000


def with_shipments(source: Any) -> Any:
    """A data frame of returns may keep its shipments in its index. That is then made a column."""
    if not hasattr(source, "reset_index") or not hasattr(source, "columns"):
        return source
    levels = [name for name in source.index.names if name is not None]
    headers = [as_text(header) for header in (*levels, *source.columns)]
    has_size = any(SHIPPED.search(word) or SIZE.search(word) for word in map(word_of, headers))
    is_labelled = set(levels).isdisjoint(source.columns) if levels else source.index.dtype.kind not in "iu"
    return source.reset_index() if is_labelled and has_size and any(map(period_of, headers)) else source


def read_warranty(table: Table, unit: str | None) -> Lives | None:
    """None unless the table is one."""
    if periods := _period_columns(table):
        from outlast.formats.records.warranty import read_shipments

        if lives := read_shipments(table, periods, unit):
            return lives
    _not_warranty(table)
    return None


def _not_warranty(table: Table) -> None:
    for name in WARRANTY_COLUMNS:
        if table.is_named(name):
            text = msg('"{name}" is for a warranty table, but no header names a period.', name=table.spellings(name)[1])
            raise InputError(text, table.source)
        if name in table:
            table.reassign(name, None)
    for name in WARRANTY_OPTIONS:
        if getattr(table.options, name):
            flag = name if table.options.in_model else "--" + name.replace("_", "-")
            raise InputError(
                msg("{flag} is for warranty tables, and this is none. Leave it out.", flag=flag), table.source
            )


def _period_columns(table: Table) -> dict[str, Period]:
    """Those of the commonest kind, unless the table has the ages or the dates of another layout."""
    if table.bare or len(table) > _MOST_ROWS:
        return {}
    found = {
        name: period
        for name, header in table.headers.items()
        if table.has_header(name) and not table.is_named(name) and (period := period_of(header))
    }
    numbered = [period.number for period in found.values()] == list(range(1, len(table.headers) + 1))
    others = [name for name in ("time", "gap", "lower", "upper", "failure date") if name in table]
    if "status" in table and not _is_status_of_shipments(table, found):
        others.append("status")
    first = next(iter(table.headers), None)
    others = [
        name for name in others if name not in found and (name != first or name != "time" or table.is_named(name))
    ]
    if not found or numbered or (others and not table.is_named("shipment size")):
        return {}
    kinds = [period.kind for period in found.values()]
    return {name: period for name, period in found.items() if period.kind == max(kinds, key=kinds.count)}


def _is_status_of_shipments(table: Table, periods: dict[str, Period]) -> bool:
    if "start" in table and table.profile("start").is_dates:  # the lives run from one date to another
        return False
    by_calendar = any(period.kind != "number" for period in periods.values())
    return by_calendar or any(SHIPPED.search(word_of(header)) for header in table.headers.values())
