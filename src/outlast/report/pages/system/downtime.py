"""Who causes the down time of a repaired system, and what it is spent on."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial

from outlast._base.messages import msg, some
from outlast._base.plots import Axis, Plot, Series
from outlast._base.results import SIMULATED
from outlast._base.units import HOURS
from outlast.model.block import stem
from outlast.report.activities import activity_words
from outlast.report.document import Document, Item, KeyFigure, Table, percent
from outlast.report.pages.system.prose import bounds_of, cover_of
from outlast.solvers.accounts import PLANNED
from outlast.system.analysis import Analysis
from outlast.system.downtime import KEYS, DowntimeShare

_WORTH_NAMING = 0.005
_MOST_BARS = 12
_CLEAR, _USUAL_NOISE = 3.0, 0.04
"""A difference stands out at so many times the errors. One that bounds from records hide is about the second."""
_LEADS_BY = 1.05
"""A type with so many times the share of the next is ahead of it by more than a simulation's noise."""


def _is_shared(analysis: Analysis, row: DowntimeShare) -> bool:
    return bool(analysis.model.common_cause) and row.component.startswith("[")


def _title(analysis: Analysis, row: DowntimeShare) -> str:
    """A common cause is called by its members' names, each once."""
    if not _is_shared(analysis, row):
        return row.component
    members = row.component.rstrip("'")[1:-1].split(", ")
    counts = Counter(members if len(members) < 3 else map(stem, members))
    names = [name if count == 1 else msg("{name} ×{n}", name=name, n=count) for name, count in counts.items()]
    return msg("common cause of {names}", names=some(names))


def share_text(analysis: Analysis, share: float) -> str:
    return percent(float(f"{share:.2g}") if bounds_of(analysis, "unavailability") and share < 0.99 else share)


def planned_share(analysis: Analysis) -> float:
    """Of the down time, what would go without planned stops.

    Where the noise of two simulations hides that, it is what is spent on them, which is no more.
    """
    down, rest = analysis.unavailability, analysis.unavailability_without_stops
    if down and rest is not None:
        least = (bounds_of(analysis, "unavailability") or (down, down))[0]
        is_by_records = "records" in cover_of(analysis, "unavailability")
        most = (bounds_of(analysis, "unavailability_without_stops") or (rest, rest))[1]
        is_exact = analysis.methods["unavailability"] != SIMULATED
        if is_exact or (down - rest) > _CLEAR * (
            most - rest + (_USUAL_NOISE * down if is_by_records else down - least)
        ):
            return max(1 - rest / down, 0.0)
    return _spent_on_stops(analysis)


def _spent_on_stops(analysis: Analysis) -> float:
    return sum((analysis.downtime_spent_on or {}).get(activity, 0.0) for activity in PLANNED)


def _culprits(analysis: Analysis) -> list[DowntimeShare]:
    rows = analysis.downtime_by_type or ()
    return [row for row in rows if (row.criticality or 0) > _WORTH_NAMING and not _is_shared(analysis, row)]


def findings(analysis: Analysis) -> Iterator[str]:
    if len(analysis.downtime_by_type or ()) > 1 and (rows := _culprits(analysis)):
        yield from _by_type(analysis, rows)
    shared = [row for row in analysis.downtime_by_type or () if _is_shared(analysis, row)]
    if shared and (share := shared[0].criticality or 0.0) > 0.1:
        yield msg(
            "Without the {name}, the down time would fall by {share}.",
            name=_title(analysis, shared[0]), share=share_text(analysis, share),
        )  # fmt: skip
    spent = sorted((analysis.downtime_spent_on or {}).items(), key=lambda row: -row[1])
    # Beside another share for the planned stops, this one would need the explanation that its table has.
    agrees = math.isclose(planned_share(analysis), _spent_on_stops(analysis), rel_tol=0.05)
    if spent and agrees and (spent[0][0] != "repair" or spent[1][1] > _WORTH_NAMING):
        words = activity_words()
        uses = [
            msg("{use} ({share})", share=share_text(analysis, x), use=words[key])
            for key, x in spent
            if x > _WORTH_NAMING
        ]
        yield msg("While it is down, the parts to blame are {uses}.", uses=uses)


def _by_type(analysis: Analysis, rows: Sequence[DowntimeShare]) -> Iterator[str]:
    first, *others = rows[:4]
    count = sum(stem(name) == first.component for name in analysis.model.components)
    named = {"name": first.component, "share": share_text(analysis, first.criticality or 0.0)}
    if count > 1:
        yield msg(
            'With repair, "{name}" causes the most down time: with its {n} copies perfect, that would fall by {share}.',
            n=count, **named,
        )  # fmt: skip
    else:
        yield msg(
            'With repair, "{name}" causes the most down time: were that perfect, it would fall by {share}.', **named
        )
    if others:
        shares = [
            msg('"{name}" ({share})', name=x.component, share=share_text(analysis, x.criticality or 0)) for x in others
        ]
        yield msg("Next by down time: {names}.", names=shares)
    commonest = max(analysis.downtime_by_type or (), key=lambda row: row.outages or 0.0)
    if (commonest.outages or 0.0) > _LEADS_BY * (first.outages or 0.0):
        name = _title(analysis, commonest)
        name = msg("the {name}", name=name) if _is_shared(analysis, commonest) else msg('"{name}"', name=name)
        yield msg(
            "The most failures, {share} of them, are begun by {name}.",
            share=share_text(analysis, commonest.outages or 0.0), name=name,
        )  # fmt: skip


def key_figures(analysis: Analysis) -> Iterator[KeyFigure]:
    if len(analysis.downtime_by_type or ()) > 1 and (rows := _culprits(analysis)):
        note = msg("{share} of the down time", share=share_text(analysis, rows[0].criticality or 0.0))
        yield KeyFigure(msg("Most to blame"), msg("{name}", name=rows[0].component), note)


def add(document: Document, analysis: Analysis) -> None:
    document.names |= dict.fromkeys((*KEYS, "downtime_first_order"), msg("shares of down time"))
    types, parts = analysis.downtime_by_type or (), analysis.downtime_importance or ()
    if len(parts) > 1:
        has_copies, blocks = len(parts) > len(types), analysis.downtime_by_block
        document.add(
            msg("Who causes the down time"),
            _table(analysis, types, msg("Type"), msg("By type of part"), 10),
            partial(_chart, analysis),
            _table(analysis, blocks, msg("Block"), msg("By block"), 6) if blocks else None,
            _table(analysis, parts, msg("Part"), msg("By single part"), 0) if has_copies else None,
            partial(_legend, analysis),
        )
    spent = {key: share for key, share in (analysis.downtime_spent_on or {}).items() if share}
    if spent and spent.keys() != {"repair"}:
        titles, ranked = activity_words(), sorted(spent.items(), key=lambda row: -row[1])
        rows = [(titles[key], share, _hours(analysis, share)) for key, share in ranked]
        table = Table([msg("The parts were"), msg("Share"), msg("Hours a year")], rows).without_empty_columns()
        shared = msg("A moment at which it takes several parts to keep the system down is shared equally among them.")
        document.add(msg("What the down time is spent on"), table, lambda: [shared])
    if analysis.downtime_first_order and analysis.methods["downtime_importance"] == SIMULATED:
        document.assumptions.append(
            msg(
                "Within {names}, a part's criticality is the share of the simulated down time in which the system would"
                " have been up with that part sound. Where short runs with the part perfect refute that, their figure"
                " is given.",
                names=some(list(analysis.downtime_first_order), 3),
            )
        )


def _hours(analysis: Analysis, share: float | None) -> float | None:
    if share is None or analysis.unavailability is None or analysis.time_unit not in HOURS:
        return None
    return share * analysis.unavailability * HOURS["yr"]


def _table(analysis: Analysis, rows: Sequence[DowntimeShare], title: str, caption: str, brief: int) -> Table:
    header = [title, msg("Criticality"), msg("Hours a year"), msg("Share of failures")]
    cells = [(_title(analysis, row), row.criticality, _hours(analysis, row.criticality), row.outages) for row in rows]
    return Table(header, cells, caption=caption, brief=brief).without_empty_columns()


def _chart(analysis: Analysis) -> Iterator[Item]:
    rows = [row for row in (analysis.downtime_by_type or ())[:_MOST_BARS] if (row.criticality or 0.0) > 0]
    if len(rows) > 1:
        bars = Series(
            [_title(analysis, row) for row in rows], [100 * (row.criticality or 0) for row in rows], kind="bars"
        )
        caption = msg("The down time that would go if every part of a type were perfect.")
        yield Plot(caption, Axis(msg("Type")), Axis(msg("Share of down time, %"), limits=(0, None)), [bars])


def _legend(analysis: Analysis) -> Iterator[str]:
    yield msg(
        "Criticality is the share of the long-run down time that would go if the part, all parts of the type, or all"
        " parts of the block never failed and were never stopped. Where two must be down together, either would remove"
        " the outage, so the shares can add up to more than the whole. Each failure of the system is put down to the"
        " part whose failure began it."
    )
    if analysis.methods["downtime_importance"] == SIMULATED:
        yield msg("Shares that rest on simulation are noisy: a small one, or a small difference, may be chance.")
    if any(_is_shared(analysis, row) for row in analysis.downtime_by_type or ()):
        yield msg("A perfect member is spared its common causes too, so its criticality overlaps with theirs.")
