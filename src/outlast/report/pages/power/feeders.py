"""The page of a radial network."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from outlast._base.answers import Rows
from outlast._base.messages import msg
from outlast._base.plots import Axis, Plot, Series
from outlast.power.annual_variation import Spread
from outlast.power.feeders import FeederStudy, network_of, outage_hours_of, scheme_of
from outlast.report.digits import significant, supported, supported_bounds
from outlast.report.document import Document, Table, percent
from outlast.report.drawings.one_line import one_line
from outlast.report.pages import page
from outlast.report.pages.power.parts import NAMES, add_indices, indices, pareto, table

_DEVICES = {"switch": msg("disconnector"), "recloser": msg("recloser"), "tie": msg("tie")}


@page.register
def _(result: FeederStudy) -> Document:
    document = Document(msg("Reliability of a distribution network"), result, [*indices(result), *_findings(result)])
    document.names = NAMES | {
        "cost": msg("costs"), "upgrades": msg("what each device buys"), "spread": msg("the spread of SAIDI"),
        "comparison": msg("the comparison"),
    }  # fmt: skip
    add_indices(document, result, {msg("Cost a year"): result.cost})
    document.add(msg("Feeders"), table(result.feeders), lambda: one_line(network_of(result), outage_hours_of(result)))
    if result.comparison:
        document.add(msg("Before and after"), _comparison(result, result.comparison))
    document.add(
        msg("Sections, the worst first"),
        lambda: pareto(result.contributors, "section", result.saidi),
        table(result.contributors, 5),
    )
    if result.upgrades:
        document.add(msg("One more device, the best first"), _upgrades(result.upgrades))
    if spread := result.spread:
        rows = [(f"{share}%", *vars(estimate).values()) for share, estimate in spread.percentiles.items()]
        header = [msg("Percentile"), msg("SAIDI, h"), msg("95% interval, from"), msg("95% interval, to")]
        document.add(msg("SAIDI from year to year"), lambda: [_exceedance(spread)], Table(header, rows))
    if result.classes:
        document.add(msg("Customer classes"), table(result.classes, 10 if result.cost is not None else 0))
    loads, column = table(result.loads, 5), [row["outage_h"] for row in result.loads]
    order = sorted(range(len(column)), key=lambda row: -column[row])
    document.add(msg("Loads, the worst first"), replace(loads, rows=[loads.rows[row] for row in order]))
    document.assumptions = list(_assumptions(result))
    return document


def _findings(result: FeederStudy) -> Iterator[str]:
    if result.cost is not None:
        yield msg("Interruptions cost the customers {cost} a year.", cost=significant(result.cost))
    if result.saidi:
        leaders = [
            msg('"{name}" ({share})', name=r["section"], share=percent(r["share"])) for r in result.contributors[:3]
        ]
        yield msg("The sections that add most to SAIDI: {names}.", names=leaders)
        worst = max(result.loads, key=lambda row: row["outage_h"])
        hours = significant(worst["outage_h"])
        yield msg('The load at "{node}" is out longest, for {hours} h a year.', node=worst["node"], hours=hours)
    if result.upgrades is not None:
        yield from _best_of_each(result.upgrades)
    if spread := result.spread:
        low, high = (supported(x.value, x.low, x.high) for x in (spread.percentiles[5], spread.percentiles[95]))
        yield msg("In nine years out of ten, SAIDI lies between {low} and {high} h.", low=low, high=high)
        if chance := spread.chance_over_limit:
            low, high = supported_bounds(chance.low, chance.high)
            yield msg(
                "A year passes the limit of {limit} h with a chance of {chance} (95% interval: {low} to {high}).",
                limit=spread.limit, chance=percent(supported(chance.value, chance.low, chance.high)),
                low=percent(low), high=percent(high),
            )  # fmt: skip
    if result.comparison and result.comparison["rnre"] is not None:
        yield msg(
            "The efficiency of the reconstruction (RNRE), or the share of interruptions that it removes, is {share}.",
            share=percent(result.comparison["rnre"]),
        )
        if result.comparison["arae"] is not None:
            yield msg(
                "The efficiency of the added reclosers (ARAE) is {share}.", share=percent(result.comparison["arae"])
            )


def _best_of_each(upgrades: Rows) -> Iterator[str]:
    if not upgrades:
        yield msg("No single added device would help.")
    for device in dict.fromkeys(row["device"] for row in upgrades):
        best = next(row for row in upgrades if row["device"] == device)
        what = (
            msg('a tie from "{a}" to "{b}"', a=best["node"], b=best["other_node"])
            if device == "tie"
            else msg(
                'a {device} on "{section}" at "{node}"',
                device=_DEVICES[device],
                section=best["section"],
                node=best["node"],
            )
        )
        saved = {"what": what, "saidi": significant(best["saidi_saved"]), "energy": significant(best["ens_saved_mwh"])}
        if best is upgrades[0]:
            yield msg(
                "The best single addition is {what}: it saves {saidi} h of SAIDI and {energy} MWh a year.", **saved
            )
        else:
            yield msg("Next comes {what}, which saves {saidi} h and {energy} MWh.", **saved)


def _comparison(result: FeederStudy, comparison: Mapping[str, Any]) -> Table:
    names = {"saifi": "SAIFI", "saidi": msg("SAIDI, h"), "ens_mwh": msg("Energy lost, MWh"), "cost": msg("Cost a year")}
    rows = [
        (names[key], value, getattr(result, key), comparison["saved"][key])
        for key, value in comparison["before"].items()
    ]
    return Table([msg("Index"), msg("Before"), msg("After"), msg("Saved")], rows)


def _upgrades(rows: Rows) -> Table:
    listed = table(rows)
    return replace(listed, rows=[[_DEVICES[str(row[0])], *row[1:]] for row in listed.rows])


def _exceedance(spread: Spread) -> Plot:
    ranks = np.unique(np.linspace(0, 0.998 * (spread.years - 1), 400).astype(int))
    marks = {} if spread.limit is None else {spread.limit: msg("limit")}
    series = Series(spread.sample[ranks], 100 * (1 - (ranks + 1) / spread.years))
    y = Axis(msg("Years above it, %"), limits=(0, 102))
    return Plot(msg("How often a year passes each value of SAIDI"), Axis(msg("SAIDI, h"), marks=marks), y, [series])


def _assumptions(result: FeederStudy) -> Iterator[str]:
    scheme = scheme_of(result)
    yield msg(
        "Lines and transformers have permanent faults, one at a time. The nearest fuse or breaker above clears each."
    )
    yield msg(
        "A load that can be fed around the faulted zone is out for the switching time, and any other for the repair"
        " time."
        " Lost energy goes by the average load."
    )
    yield msg(
        "A fuse works with probability {fuse}, and a transfer with {transfer}. Open ties: {ties}.",
        fuse=scheme.fuse_success, transfer=scheme.transfer_success, ties=len(scheme.ties),
    )  # fmt: skip
    if scheme.generators or any(capacity < math.inf for _, _, capacity in scheme.ties):
        yield msg(
            "A generator or a tie of limited capacity takes whole zones, the nearest first, while their peak load fits."
        )
    if result.planned_saifi is not None:
        yield msg("Planned work cuts off only the loads that cannot be fed around it.")
    if result.cost is not None:
        yield msg("Each interruption is priced at its mean duration.")
    if result.spread:
        yield msg(
            "{years} years were simulated with seed {seed}. Repair times follow a gamma law with a coefficient of"
            " variation of {cv}; there are no storms.",
            years=result.spread.years, seed=result.spread.seed, cv=result.spread.repair_cv,
        )  # fmt: skip
