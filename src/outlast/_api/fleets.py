"""The analysis of a fleet, wherever its log is kept."""

import datetime as dt
from collections.abc import Iterable, Sequence
from typing import Any

from outlast._base import units
from outlast._base.arguments import Confidence, Duration, Lifetime, Positive, accept
from outlast._base.provenance import keeps_inputs
from outlast.fleets.analysis import Question, analyze_fleet
from outlast.fleets.results import Fleet, Part
from outlast.formats.accounting import accounting
from outlast.formats.fit_options import listed
from outlast.formats.logs import read_log
from outlast.formats.logs.windows import Period


@keeps_inputs
def fleet(
    log: Any,
    assets: Any = None,
    *,
    since: str | dt.date | None = None,
    as_of: str | dt.date | None = None,
    gaps: bool = False,
    times: Iterable[float | str] | float | str | None = None,
    ahead: float | str | None = None,
    overhaul_cost: float | None = None,
    repair_cost: float | None = None,
    only: Sequence[str] | str | None = None,
    confidence: float = 0.9,
    time_unit: str | None = None,
) -> Fleet:
    """Rates, trends and bad actors from a log of repairable assets: dated work orders, cumulative ages, or gaps.

    `log` is a table or a list of tables, and `assets` the register. `since` and `as_of` are the dates that the log
    covers. `times` are ages for the mean cumulative function, and `ahead` a time over which to forecast. With
    `overhaul_cost` it gives the overhaul interval. `only` names the parts that are wanted beside the rates.
    """
    parts, level = accept(listed(only), Sequence[Part], "only"), accept(confidence, Confidence, "confidence")
    with accounting(several=True) as read:
        unit = time_unit and units.time_unit(time_unit)
        histories = read_log(log, assets, Period(since, as_of), unit=unit, gaps=gaps)

    def optional(value: Any, hint: Any, name: str) -> Any:
        return None if value is None else accept(value, hint, name, histories.time_unit)

    question = Question(
        confidence=level, only=parts, times=optional(listed(times, False), Sequence[Duration], "time"),
        ahead=optional(ahead, Lifetime, "ahead"), overhaul_cost=optional(overhaul_cost, Positive, "overhaul_cost"),
        repair_cost=optional(repair_cost, Positive, "repair_cost"),
    )  # fmt: skip
    return read.added_to(analyze_fleet(histories, question))
