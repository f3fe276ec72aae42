"""Which inputs matter most."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Any

from outlast._base.messages import msg, some
from outlast._base.plots import Axis, Plot, Series
from outlast._base.results import SIMULATED
from outlast._base.units import with_unit
from outlast.report.document import Document, KeyFigure, Table, percent
from outlast.report.pages import page
from outlast.report.pages.studies.figures import NAMES, PAIRING, Column, change_in_words, in_words, key_figure, rounded
from outlast.studies.results import Bar, Move, Tornado

_MOST_DRAWN, _MOST_SAID = 12, 3


@page.register
def _(result: Tornado) -> Document:
    title = msg("Tornado chart")
    document = Document(msg("{place}: {message}", place=result.title, message=title) if result.title else title, result)
    column, bounds = Column(result.figure, result.time_unit, time=result.time), result.bounds.get("base")
    document.names |= NAMES
    document.findings += [
        msg("{subject} is {value}.", subject=column.subject, value=rounded(result.base, bounds)),
        _what_was_moved(result),
        *_findings(result, column),
    ]
    document.key_figures.append(key_figure(column.title, result.base, bounds, result.confidence))
    if clear := _clear(result):
        note = msg("when moved by {share}", share=percent(result.by)) if clear[0].kind != "parameter" else None
        document.key_figures.append(KeyFigure(msg("Largest effect found"), _label(clear[0]), note))
    document.add(title, partial(_chart, result, column), _table(result, column))
    document.assumptions.append(
        msg("Inputs are moved one at a time. A bar shows what a change would do, not how uncertain the input is.")
    )
    if result.methods[result.figure] == SIMULATED:
        document.add(msg("Simulated figures"), _intervals(result))
        document.assumptions.append(PAIRING)
    return document


def _clear(result: Tornado) -> list[Bar]:
    return [bar for bar in result.tornado if bar.swing and not bar.is_noise]


def _label(bar: Bar) -> str:
    labels = {
        "life": msg("{name}: life", name=bar.name),
        "repair": msg("{name}: repair time", name=bar.name),
        "probability": msg("{name}: probability of failure", name=bar.name),
    }
    return labels.get(bar.kind, bar.name)


def _what_was_moved(result: Tornado) -> str:
    share = percent(result.by)
    if result.tornado[0].kind == "parameter":
        return msg(
            "Each parameter was moved down and up by {share}: a count by one, and a chance above a half by that share"
            " of what it lacks of 1.",
            share=share,
        )
    if any(bar.kind == "repair" for bar in result.tornado):
        return msg("The life and the repair time of each type of part were moved down and up by {share}.", share=share)
    return msg(
        "The life, or the fixed probability of failure, of each type of part was moved down and up by {share}.",
        share=share,
    )


def _findings(result: Tornado, column: Column) -> Iterator[str]:
    clear = _clear(result)
    for rank, bar in enumerate(clear[:_MOST_SAID], 1):
        down, up = (_effect(result, column, bar, move) for move in (bar.down, bar.up))
        yield msg("{rank}. {input}. {down} {up}", rank=rank, input=_label(bar), down=down, up=up)
    for bar, next_bar in pairwise(clear[: _MOST_SAID + 1]):
        if bar.swing - next_bar.swing < _noise(bar) + _noise(next_bar):
            yield msg(
                "The order of {first} and {second} is within the noise of the simulation.",
                first=_quoted(bar), second=_quoted(next_bar),
            )  # fmt: skip
    if noisy := [_quoted(bar) for bar in result.tornado if bar.is_noise]:
        yield msg("The effects of these are within the noise of the simulation: {names}.", names=some(noisy))
    solved = [bar for bar in result.tornado if bar.down.difference or bar.up.difference]
    if idle := [_quoted(bar) for bar in solved if not bar.swing and not bar.is_noise]:
        yield msg("Moving these changed nothing: {names}.", names=some(idle))


def _noise(bar: Bar) -> float:
    """Of its swing."""
    found = [move.difference for move in (bar.down, bar.up)]
    return sum((own.high - own.low) / 2 for own in found if own and own.method == SIMULATED)


def _quoted(bar: Bar) -> str:
    return msg('"{text}"', text=_label(bar))


def _effect(result: Tornado, column: Column, bar: Bar, move: Move) -> str:
    if bar.kind in ("life", "repair"):
        when = msg("With that at {share}", share=percent(move.value))
    else:
        when = msg("At {value}", value=in_words(move.value, result.time_unit, bar.power))
    if move.difference is None:
        return msg("{when} there is no figure.", when=when)
    change = change_in_words(move.difference, column, result.confidence)
    return msg("{when} the {figure} is {change}.", when=when, figure=NAMES[result.figure], change=change)


def _change(move: Move) -> float | None:
    return move.difference.value if move.difference else None


def _table(result: Tornado, column: Column) -> Table:
    is_simulated = result.methods[result.figure] == SIMULATED
    header = [msg("Input"), msg("Value"), msg("Moved down"), msg("Moved up"), msg("Change when down")]
    header += [msg("Change when up"), msg("Swing"), msg("Within the noise")]
    rows: list[list[Any]] = []
    has_values = result.tornado[0].kind == "parameter"
    for bar in result.tornado:
        label = with_unit(_label(bar), result.time_unit, bar.power) if abs(bar.power) == 1 else _label(bar)
        values = [bar.value, bar.down.value, bar.up.value] if has_values else [None] * 3
        noise = msg("{value}", value=bar.is_noise) if is_simulated else None
        rows.append([label, *values, _change(bar.down), _change(bar.up), bar.swing, noise])
    return Table(header, rows, caption=column.title, brief=_MOST_DRAWN).without_empty_columns()


def _intervals(result: Tornado) -> Table:
    level = percent(result.confidence)
    header = [msg("Input"), msg("Moved"), msg("Difference")]
    header += [msg("Lower {level} bound", level=level), msg("Upper {level} bound", level=level)]
    rows = [
        [_label(bar), way, found.value, found.low, found.high]
        for bar in result.tornado
        for way, move in ((msg("input down"), bar.down), (msg("input up"), bar.up))
        if (found := move.difference)
    ]
    return Table(header, rows, brief=0)


def _chart(result: Tornado, column: Column) -> Iterator[Plot]:
    bars = result.tornado[:_MOST_DRAWN]
    heights = [-place for place in range(len(bars))]
    labels = [msg("{input} (noise)", input=_label(bar)) if bar.is_noise else _label(bar) for bar in bars]
    downs, ups = (
        [math.nan if (change := _change(getattr(bar, way))) is None else change for bar in bars]
        for way in ("down", "up")
    )
    covered = [down if 0 < down * up < up * up else math.nan for down, up in zip(downs, ups, strict=True)]
    series = [
        Series(downs, heights, msg("input down"), kind="across"),
        Series(ups, heights, msg("input up"), kind="across"),
        Series(covered, heights, kind="across", colour=0),  # where both go one way, the shorter is drawn last
    ]
    caption = msg("Tornado chart")
    if len(bars) < len(result.tornado):
        caption = msg("Tornado chart: the first {n} of {all} inputs", n=len(bars), all=len(result.tornado))
    across = Axis(msg("{figure}: change", figure=column.title), marks={0.0: msg("the model as it is")})
    yield Plot(caption, across, Axis("", ticks=dict(zip(heights, labels, strict=True))), series)
