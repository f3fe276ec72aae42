"""Minimal cut sets and path sets."""

import math

from outlast._base.messages import msg, some
from outlast.model.upkeep import is_repairable
from outlast.report.document import Document, Table
from outlast.system.analysis import Analysis, background_of
from outlast.system.sets import SetSummary


def add(document: Document, analysis: Analysis) -> None:
    document.names |= {"cut_sets": msg("cut sets"), "path_sets": msg("path sets")}
    chance = msg("Probability without repair") if is_repairable(analysis.model.blocks) else msg("Probability")
    if cuts := analysis.cut_sets:
        # A module of several parts, such as a standby block, is no single point.
        parts_only = not any(unit.parts for unit in background_of(analysis).units.values())
        if (single := (cuts.by_order or {}).get(1)) and cuts.count != 1 and parts_only:
            document.findings.append(msg("Single points of failure: {n}.", n=single))
        _add(document, cuts, msg("Minimal cut sets"), msg("Fail together"), chance)
    if paths := analysis.path_sets:
        _add(document, paths, msg("Minimal path sets"), msg("Work together"), chance)


def _add(document: Document, sets: SetSummary, title: str, members: str, chance: str) -> None:
    rows = [(some(found.components, 30), found.order, found.probability) for found in sets.top]
    count = None
    if sets.count is not None and sets.by_order:
        total = sets.count if sets.count < 10**15 else float(sets.count)
        low, high = min(sets.by_order), max(sets.by_order)
        count = (
            msg("There {n:is|are} {n}, of order {low} to {high}.", n=total, low=low, high=high)
            if low < high
            else msg("There {n:is|are} {n}, of order {order}.", n=total, order=low)
        )
    elif sets.count:
        count = msg("There {n:is|are} {n}.", n=float(sets.count))
    caption = msg("The {n} most probable", n=len(rows)) if len(rows) != sets.count else None
    if caption and rows and math.isnan(rows[0][2]):
        caption = msg("The {n} smallest", n=len(rows))
    orders = Table(
        [msg("Order"), msg("Count")],
        [(k, n if n < 10**15 else float(n)) for k, n in (sets.by_order or {}).items()],
        brief=0,
    )
    best = Table([members, msg("Order"), chance], rows, caption=caption, brief=5)
    document.add(title, count if rows else msg("There are none."), best, orders if len(rows) != sets.count else None)
