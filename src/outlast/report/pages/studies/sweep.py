"""The figures against one value."""

from collections.abc import Iterator, Sequence
from functools import partial

from outlast._base.messages import msg
from outlast._base.plots import Axis, Plot, Series
from outlast._base.units import with_unit
from outlast.report.document import Document
from outlast.report.pages import page
from outlast.report.pages.studies.figures import Column, add_tables, change_in_words, columns_of, leading
from outlast.studies.results import Sweep, SweepRow

_WIDE_RANGE = 100
"""Figures that differ by more than this factor are drawn on a logarithmic axis."""


@page.register
def _(result: Sweep) -> Document:
    title = msg("Sweep of {name}", name=result.vary)
    document = Document(msg("{place}: {message}", place=result.title, message=title) if result.title else title, result)
    columns = columns_of(result, result.rows)
    main = leading(columns, [row for row in result.rows if not row.error])
    for column in main:
        rows = [row for row in result.rows if column.value(row) is not None]
        document.findings += _findings(result, column, rows)
        if column.name != "purchase_cost":
            document.key_figures += [
                column.key_figure(
                    msg("{place}: {message}", place=column.title, message=_name(result, row)), row, result.confidence
                )
                for row in {id(own): own for own in (rows[0], _other_end(column, rows))}.values()
            ]
    if refused := [row.text for row in result.rows if row.error]:
        document.findings.append(msg("These values cannot be used, as the warnings say: {values}.", values=refused))
    if main:
        document.add(title, *(partial(_curve, result, column) for column in main if _varies(result, column, main)))
    add_tables(document, _head(result), [(row.value, row) for row in result.rows], columns, result.confidence)
    return document


def _head(result: Sweep) -> str:
    return with_unit(result.vary, result.time_unit, result.power) if result.power else result.vary


def _name(result: Sweep, row: SweepRow) -> str:
    return f"{result.vary} = {row.text}"


def _varies(result: Sweep, column: Column, main: Sequence[Column]) -> bool:
    return column is main[0] or len({column.value(row) for row in result.rows} - {None}) > 1


def _other_end(column: Column, rows: Sequence[SweepRow]) -> SweepRow:
    """The lowest; or the highest, if the first is the lowest."""
    lowest = min(rows, key=column.value)
    return max(rows, key=column.value) if lowest is rows[0] else lowest


def _findings(result: Sweep, column: Column, rows: Sequence[SweepRow]) -> Iterator[str]:
    first, other = rows[0], _other_end(column, rows)
    said = {"subject": column.subject, "value": column.in_prose(first)}
    differences = [column.difference(row) for row in rows[1:]]
    if differences and all(own and not own.value and (own.low == own.high or not own.is_noise) for own in differences):
        if column.name != "purchase_cost":
            yield msg("{subject} is {value} for every value of {name}.", **said, name=result.vary)
    elif differences and all(own and own.is_noise for own in differences):
        yield msg(
            "{subject} is {value} at {first}. Every difference from that is within the noise of the simulation.",
            **said, first=_name(result, first),
        )  # fmt: skip
    elif found := column.difference(other):
        which = msg("lowest") if column.value(other) < column.value(first) else msg("highest")
        yield msg(
            "{subject} is {value} at {first}. The {which} found is {end}, at {other}, which is {change}.",
            **said, first=_name(result, first), which=which, end=column.in_prose(other), other=_name(result, other),
            change=change_in_words(found, column, result.confidence),
        )  # fmt: skip
        if rivals := result.rivals.get(column.name):
            yield msg("Within the noise of the simulation, it may as well be lowest at {values}.", values=rivals)
    else:
        yield msg("{subject} is {value} at {first}.", **said, first=_name(result, first))


def _curve(result: Sweep, column: Column) -> Iterator[Plot]:
    rows = [row for row in result.rows if column.value(row) is not None]
    are_numbers = not any(isinstance(row.value, str) for row in rows)
    rows = sorted(rows, key=lambda row: row.value) if are_numbers else rows
    x, y = [row.value if are_numbers else row.text for row in rows], [column.value(row) for row in rows]
    series = [Series(x, y, kind="points", colour=0)]
    if are_numbers:
        series.append(Series(x, y, colour=0))
        if any(bounds := [column.bounds(row) for row in rows]):
            low, high = ([getattr(own, end, v) for own, v in zip(bounds, y, strict=True)] for end in ("low", "high"))
            series.append(Series(x, low, msg("bounds of the simulation"), kind="band", upper=high, colour=0))
    axis = Axis(column.title, log=min(y) > 0 and max(y) > _WIDE_RANGE * min(y))
    yield Plot(msg("{figure} against {name}", figure=column.title, name=result.vary), Axis(_head(result)), axis, series)
