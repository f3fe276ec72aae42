"""Components fitted to records, and how far the data limit the answer."""

import math
from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

from outlast._base.messages import msg, some
from outlast.laws.catalogue import law_title
from outlast.model.fitted_laws import EVERY_LAW, LIVES, fitted_blocks, names_of
from outlast.report.document import Document, Item, Table, percent, time_title
from outlast.report.laws import law_text
from outlast.report.pages.system.prose import has_repair
from outlast.system.analysis import Analysis

if TYPE_CHECKING:
    from outlast.lifedata.fitted import Fit

_MOST_PLOTS = 8


def add(document: Document, analysis: Analysis) -> None:
    keys = EVERY_LAW if has_repair(analysis) else LIVES
    fits = {fit: names_of(blocks) for fit, blocks in fitted_blocks(analysis.model.blocks, keys).items()}
    if not fits:
        return
    from outlast.lifedata.fitted import records_of

    document.names["bounds"] = msg("bounds")
    document.names |= dict.fromkeys(("needs_data", "data_shares", "downtime_data_shares"), msg("shares of uncertainty"))
    of_mission, of_downtime = (
        {(row.components, row.failures, row.of_lives): row.share for row in rows or ()}
        for rows in (analysis.data_shares, analysis.downtime_data_shares)
    )
    lives = fitted_blocks(analysis.model.blocks)
    known_by = {fit: (names, records_of(fit).failures, fit in lives) for fit, names in fits.items()}
    fits = dict(sorted(fits.items(), key=lambda item: -(of_downtime or of_mission).get(known_by[item[0]], 0)))
    header = [
        msg("Component"), msg("Life"), msg("Time out of service"),
        msg("Failures") if lives.keys() >= fits.keys() else msg("Failures or repairs"),
        msg("Units"),
        msg("Share of uncertainty in availability"),
        msg("Share of uncertainty without repair") if has_repair(analysis) else msg("Share of uncertainty"),
    ]  # fmt: skip
    rows = [
        (
            some(names), *((law_text(fit.life), None) if fit in lives else (None, law_text(fit.life))),
            records_of(fit).failures, records_of(fit).units, of_downtime.get(known_by[fit]),
            of_mission.get(known_by[fit]) if fit in lives else None,
        )
        for fit, names in fits.items()
    ]  # fmt: skip
    table = Table(header, rows).without_empty_columns()
    document.add(msg("Fitted components"), table, _bounds(analysis), partial(_plots, fits))
    document.assumptions.append(
        msg(
            "Figures use the fitted laws as they are. Bounds allow for the limited records, with all copies of a"
            " component moving together; they take the choice of law and all other inputs as right."
        )
    )


def more_records(analysis: Analysis, *, of_downtime: bool) -> Iterator[str]:
    """Which records would narrow the bounds most."""
    rows = analysis.downtime_data_shares if of_downtime else analysis.data_shares
    if not rows:
        return
    first = rows[0]
    values = {
        "name": first.component,
        "n": first.failures,
        "share": percent(math.floor(100 * first.share + 1e-9) / 100),
    }
    if not first.of_lives:
        yield msg(
            'More records of how long "{name}" is out of service would narrow the availability most: the {n} at hand'
            " {n:accounts|account} for {share} of the uncertainty from records.",
            **values,
        )
    elif of_downtime:
        yield msg(
            'More records of "{name}" would narrow the availability most: its {n} {n:failure accounts|failures account}'
            " for {share} of the uncertainty from records.",
            **values,
        )
    elif not analysis.downtime_data_shares:
        yield msg(
            'More records of "{name}" would help most: its {n} {n:failure accounts|failures account} for {share} of'
            " that uncertainty.",
            **values,
        )


def _bounds(analysis: Analysis) -> Table | None:
    ends = (analysis.bounds or {}).get("reliability")
    if not ends or not analysis.reliability or len(analysis.times) < 2:
        return None
    header = [time_title(analysis.time_unit), msg("Reliability"), msg("Lower bound"), msg("Upper bound")]
    rows = list(zip(analysis.times, analysis.reliability, ends.low, ends.high, strict=True))
    return Table(header, rows, caption=msg("The system, as far as the records tell"), brief=50)


def _plots(fits: Mapping["Fit", tuple[str, ...]]) -> Iterator[Item]:
    from outlast.report.life_plots import probability_plot

    for fit, names in list(fits.items())[:_MOST_PLOTS]:
        caption = msg(
            "{names}: the records and the {law} law on probability paper.", names=some(names), law=law_title(fit.law)
        )
        yield probability_plot(fit, caption)
    if len(fits) > _MOST_PLOTS:
        yield msg(
            "The plots are of the {n} sets of records that matter most. outlast fit draws any other.", n=_MOST_PLOTS
        )
