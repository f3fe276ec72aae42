"""What the records say with no law assumed: the Kaplan-Meier and Turnbull estimates, and plotting positions."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from outlast._base.arrays import Floats, Ints
from outlast._base.errors import LimitError
from outlast._base.messages import msg
from outlast._base.results import EXACT, NUMERICAL, ON_REQUEST, Interval, Result
from outlast._base.units import quantity
from outlast.lifedata.records import Records
from outlast.lifedata.sides import Sides, normal_scores
from outlast.lifedata.time_reversal import Reversal
from outlast.lifedata.turnbull import turnbull

_MOST_RANKS = 20_000_000


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Survival(Result):
    """The reliability falls to each value at `times`, or for Turnbull's estimate somewhere after `starts` and by then.

    `bounds` are Greenwood's, on the log-log scale, and are given for the Kaplan-Meier estimate only.
    """

    estimator: Literal["kaplan-meier", "turnbull"]
    time_unit: str | None
    starts: Floats
    times: Floats
    reliability: Floats
    unreliability: Floats
    bounds: Interval | None
    sides: Sides = "both"
    given_failure_by: float | None = field(default=None, metadata=ON_REQUEST)
    """If every unit is right-truncated, the curve is only that of the units that fail by this age."""


def survival(records: Records, confidence: float = 0.9, sides: Sides = "both") -> Survival:
    if records.right_truncation is not None:
        return _in_reverse_time(records)
    bounds = None
    if records.timed:
        times, died, at_risk = risk_sets(records)
        starts = times
        with np.errstate(all="ignore"):
            risk = np.cumsum(-np.log1p(-died / at_risk))
            error = np.sqrt(np.cumsum(died / at_risk / (at_risk - died))) / risk
            low, high = (np.exp(-risk * np.exp(-z * error)) for z in normal_scores(confidence, sides))
            bounds = Interval(np.nan_to_num(low), np.ones(len(times)) if sides == "lower" else high)
    else:
        starts, times, risk = turnbull(records)
    label = EXACT if records.timed else NUMERICAL
    return Survival(
        estimator="kaplan-meier" if records.timed else "turnbull", time_unit=records.time_unit, starts=starts,
        times=times, reliability=np.exp(-risk), unreliability=-np.expm1(-risk), bounds=bounds, sides=sides,
        methods={"reliability": label, "unreliability": label}, warnings=records.warnings,
    )  # fmt: skip


def _in_reverse_time(records: Records) -> Survival:
    """Turnbull's estimate under right truncation. For failures at known times it is Lynden-Bell's."""
    reversal, limit, warnings = Reversal(records), records.last_truncation, list(records.warnings)
    first, last, risk = turnbull(reversal.records)
    starts, times = reversal.intervals(np.minimum(first, last - 1), last)
    # What has not yet come in reverse time has already come in age.
    log_failed = -np.append(0, risk[:-1])[::-1]
    kept = times[::-1] < np.inf
    starts, times, log_failed = starts[::-1][kept], times[::-1][kept], log_failed[kept]
    if limit < np.inf:
        warnings.append(
            msg(
                "The records are right-truncated, so the curve is only that of the units that fail by {time}. What"
                " share of all units those are cannot be told without a law.",
                time=quantity(limit, records.time_unit),
            )
        )
    if (log_failed == -np.inf).any():
        warnings.append(
            msg(
                "The earliest failures were all truncated before any later one came, so the curve gives them no weight"
                " and is too high up to {time}.",
                time=quantity(float(times[np.argmax(log_failed > -np.inf)]), records.time_unit),
            )
        )
    return Survival(
        estimator="turnbull", time_unit=records.time_unit, starts=starts, times=times,
        reliability=0.0 - np.expm1(log_failed), unreliability=np.exp(log_failed), bounds=None,
        given_failure_by=limit if limit < np.inf else None,
        methods={"reliability": NUMERICAL, "unreliability": NUMERICAL}, warnings=tuple(warnings),
    )  # fmt: skip


def has_survival(records: Records) -> bool:
    """Whether there is an estimate with no law assumed."""
    return records.entry is None or records.right_truncation is None


def risk_sets(records: Records) -> tuple[Floats, Floats, Floats]:
    """Each time of failure, the number that failed then, and the number at risk just before."""
    times, which = np.unique(records.lower[records.failed], return_inverse=True)

    def reaching(ages: Floats) -> Floats:
        last = np.searchsorted(times, ages, "right")
        return np.cumsum(np.bincount(last, records.count, len(times) + 1)[::-1])[::-1][1:].astype(float)

    at_risk = reaching(records.lower)
    if records.entry is not None:
        at_risk -= reaching(np.where(records.entry > 0, records.entry, -1.0))
        on_entry = (records.entry == records.lower) & (records.entry > 0)  # these were at risk for that instant
        at_risk += np.bincount(which, (records.count * on_entry)[records.failed], len(times))
    return times, np.bincount(which, records.count[records.failed], len(times)).astype(float), at_risk


def plotting_positions(records: Records, most: int | None = None) -> tuple[Floats, Floats]:
    """Times, and the log reliability to draw at each; with `most`, only so many, spread over both tails.

    Failures at known times get Johnson's adjusted ranks and Benard's medians. With truncation they get the middle of
    each step of the survival curve, and inspections get Turnbull's estimate.
    """
    if records.timed and not records.truncated:
        times, died, at_risk = risk_sets(records)
        if most is None and records.failures > _MOST_RANKS:
            raise LimitError(msg("there are more than {n} failures to rank. Use --method mle.", n=_MOST_RANKS))
        order, ends = spread_ranks(records.failures, most), np.cumsum(died)
        step = np.searchsorted(ends, order, "right")
        before = np.append(0, np.cumsum(np.log1p(-died / (at_risk + 1))))[step]
        within = np.log1p(-(order + 1 - (ends - died)[step]) / (at_risk[step] + 1))
        ranks = -(records.units + 1) * np.expm1(before + within)
        return times[step], np.log1p(-(ranks - 0.3) / (records.units + 0.4))
    curve = survival(records)
    failed = (
        (curve.unreliability + np.append(0, curve.unreliability[:-1])) / 2 if records.timed else curve.unreliability
    )
    kept = np.flatnonzero((failed > 0) & (failed < 1))
    kept = kept[spread_ranks(len(kept), most)]
    return curve.times[kept], np.log1p(-failed[kept])


def spread_ranks(count: int, most: int | None) -> Ints:
    if most is None or count <= most:
        return np.arange(count)
    reach = np.log(2 * count)
    return np.unique((count / (1 + np.exp(np.linspace(-reach, reach, most)))).astype(int))
