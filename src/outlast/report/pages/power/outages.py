"""The page of an outage log."""

from functools import partial

from outlast._base.messages import msg
from outlast.power.outages import OutageIndices, momentary_hours
from outlast.report.digits import significant
from outlast.report.document import Document, percent
from outlast.report.pages import page
from outlast.report.pages.power.parts import NAMES, add_indices, indices, pareto, table


@page.register
def _(result: OutageIndices) -> Document:
    document = Document(msg("Indices from an outage log"), result, list(indices(result)), names=NAMES)
    others = {
        "CAIFI": result.caifi, "MAIFI": result.maifi, msg("SAIFI, all days"): result.all_days_saifi,
        msg("SAIDI, all days, h"): result.all_days_saidi, msg("Major event threshold, h"): result.major_threshold_h,
    }  # fmt: skip
    add_indices(document, result, others, msg("without major event days") if result.major_days else None)
    if result.major_days is not None:
        _add_major_days(document, result)
    if (caifi := significant(result.caifi)) is not None:
        document.findings.append(
            msg("Those who were cut off at all had {caifi} interruptions a year (CAIFI).", caifi=caifi)
            if result.caifi_years == 1
            else msg(
                "Those who were cut off at all had {caifi} interruptions in {years} {years:year|years} (CAIFI).",
                caifi=caifi, years=result.caifi_years,
            )
        )  # fmt: skip
    document.findings.append(
        msg(
            "Momentary interruptions add {maifi} a year for a customer (MAIFI).",
            maifi=significant(result.maifi),
        )
    )
    if result.causes and result.saidi:
        top = result.causes[0]
        document.findings.append(
            msg(
                'The leading cause is "{name}", with {share} of SAIDI.',
                name=top["cause"],
                share=percent(top["saidi"] / result.saidi),
            )
        )
    document.add(msg("Calendar years"), table(result.by_year))
    for title, key, rows in (
        (msg("Parts of the indices by cause"), "cause", result.causes),
        (msg("Parts of the indices by feeder"), "feeder", result.feeders),
    ):
        if rows:
            document.add(title, partial(pareto, rows, key, result.saidi), table(rows))
    ungrouped = None if result.causes or result.feeders else partial(pareto, result.contributors, "start", result.saidi)
    document.add(msg("Outages, the worst first"), ungrouped, table(result.contributors, 5))
    document.assumptions = [
        msg(
            "The log covers {years} {years:year|years} and {customers} customers. An outage of up to {minutes} min is"
            " momentary.",
            years=result.years, customers=result.customers, minutes=60 * momentary_hours(result),
        )
    ]  # fmt: skip
    if result.major_days is None:
        document.assumptions.append(msg("No day is left out as a major event."))
    elif result.major_threshold_from == "log":
        document.assumptions.append(
            msg(
                "The threshold of a major event day comes from this log itself, by the 2.5 beta method. IEEE 1366 takes"
                " it from the five years before."
            )
        )
    return document


def _add_major_days(document: Document, result: OutageIndices) -> None:
    if not result.major_days:
        text = msg(
            "No day is a major event: none has a SAIDI above {limit} h.", limit=significant(result.major_threshold_h)
        )
        document.findings.append(text)
        return
    document.findings.append(
        msg(
            "These figures leave out {n} major event {n:day|days}, with a SAIDI above {limit} h. With every day, SAIFI"
            " is {saifi} and SAIDI {saidi} h.",
            n=len(result.major_days), limit=significant(result.major_threshold_h),
            saifi=significant(result.all_days_saifi), saidi=significant(result.all_days_saidi),
        )
    )  # fmt: skip
    document.add(msg("Major event days"), table(result.major_days))
