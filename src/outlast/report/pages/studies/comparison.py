"""Designs side by side."""

from collections.abc import Iterator
from functools import partial

from outlast._base.messages import msg
from outlast._base.plots import Axis, Plot, Series
from outlast.report.document import Document
from outlast.report.pages import page
from outlast.report.pages.studies.figures import Column, add_tables, change_in_words, columns_of, leading
from outlast.studies.results import Comparison

_MOST_KEY_FIGURES = 4


@page.register
def _(result: Comparison) -> Document:
    designs = result.designs
    document = Document(msg("Comparison of designs"), result)
    columns = columns_of(result, designs)
    main = leading(columns, designs)
    for column in main:
        document.findings += _findings(result, column)
    for column in main[:1]:
        document.key_figures += [
            column.key_figure(msg("{place}: {message}", place=column.title, message=own.name), own, result.confidence)
            for own in designs[:_MOST_KEY_FIGURES]
            if column.value(own) is not None
        ]
    if main:
        document.add(msg("The designs"), *(partial(_chart, result, column) for column in main))
    add_tables(document, msg("Design"), [(own.name, own) for own in designs], columns, result.confidence)
    return document


def _findings(result: Comparison, column: Column) -> Iterator[str]:
    """A sentence for the first design, and one for each of the others."""
    first, *others = result.designs
    if column.name == "purchase_cost" and len({column.value(own) for own in result.designs}) == 1:
        return
    for design in result.designs:
        if column.value(design) is None:
            continue
        said = {"subject": column.subject, "name": design.name, "value": column.in_prose(design)}
        if design in others and (found := column.difference(design)):
            change = change_in_words(found, column, result.confidence)
            yield msg('{subject} of "{name}" is {value}. Against "{first}" it is {change}.', **said, first=first.name,
                      change=change)  # fmt: skip
        else:
            yield msg('{subject} of "{name}" is {value}.', **said)


def _chart(result: Comparison, column: Column) -> Iterator[Plot]:
    shown = [own for own in result.designs if column.value(own) is not None]
    series = [Series([own.name for own in shown], [column.value(own) for own in shown], kind="bars")]
    yield Plot(column.title, Axis(msg("Design")), Axis(column.title), series)
