"""The page of an outage log."""

from functools import partial

from outlast._base.messages import msg
from outlast.power.outages import OutageIndices
from outlast.report.document import Document, percent
from outlast.report.pages import page
from outlast.report.pages.power.parts import NAMES, indices, pareto, table


@page.register
def _(result: OutageIndices) -> Document:
    document = Document(msg("Indices from an outage log"), result, list(indices(result)), names=NAMES)
    if result.caifi is not None:
        document.findings.append(
            msg("Those who were cut off at all had {caifi} interruptions a year (CAIFI).", caifi=result.caifi)
        )
    document.findings.append(
        msg("Momentary interruptions add {maifi} a year for a customer (MAIFI).", maifi=result.maifi)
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
            " momentary. No day is left out as a major event.",
            years=result.years, customers=result.customers, minutes=60 * result._momentary_h,
        )
    ]  # fmt: skip
    return document
