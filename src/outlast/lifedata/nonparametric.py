"""What the records say with no law assumed: the Kaplan-Meier and Turnbull estimates, and plotting positions."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy

from outlast._base.arrays import Floats, Ints
from outlast._base.errors import LimitError
from outlast._base.messages import msg
from outlast._base.results import EXACT, NUMERICAL, Interval, Result
from outlast.lifedata.newton import deviate
from outlast.lifedata.records import Records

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


def survival(records: Records, confidence: float = 0.9) -> Survival:
    bounds = None
    if records.timed:
        times, died, at_risk = risk_sets(records)
        starts = times
        with np.errstate(all="ignore"):
            risk = np.cumsum(-np.log1p(-died / at_risk))
            spread = np.exp(deviate(confidence) * np.sqrt(np.cumsum(died / at_risk / (at_risk - died))) / risk)
            bounds = Interval(np.nan_to_num(np.exp(-risk * spread)), np.exp(-risk / spread))
    else:
        starts, times, risk = _turnbull(records)
    label = EXACT if records.timed else NUMERICAL
    return Survival(
        estimator="kaplan-meier" if records.timed else "turnbull", time_unit=records.time_unit, starts=starts,
        times=times, reliability=np.exp(-risk), unreliability=-np.expm1(-risk), bounds=bounds,
        methods={"reliability": label, "unreliability": label}, warnings=records.warnings,
    )  # fmt: skip


def risk_sets(records: Records) -> tuple[Floats, Floats, Floats]:
    """Each time of failure, the number that failed then, and the number at risk just before."""
    times, which = np.unique(records.lower[records.failed], return_inverse=True)

    def reaching(ages: Floats) -> Floats:
        last = np.searchsorted(times, ages, "right")
        return np.cumsum(np.bincount(last, records.count, len(times) + 1)[::-1])[::-1][1:].astype(float)

    at_risk = reaching(records.lower)
    if records.entry is not None:
        at_risk -= reaching(np.where(records.entry > 0, records.entry, -1.0))
    return times, np.bincount(which, records.count[records.failed], len(times)).astype(float), at_risk


def _turnbull(records: Records) -> tuple[Floats, Floats, Floats]:
    """The cells that can hold failures, and the cumulative hazard after each.

    In terms of each cell's hazard the log-likelihood is concave, late entries included, so it has one summit.
    """
    failed = records.failed
    opens = np.where(records.exact, np.nextafter(records.lower, -np.inf), records.lower)
    entry = np.full(len(opens), -1.0) if records.entry is None else np.where(records.entry > 0, records.entry, -1.0)
    closes = np.concatenate([records.upper[failed], entry[entry > 0]])
    points = np.union1d(opens, closes)
    is_cell = np.isin(points[:-1], opens) & np.isin(points[1:], closes)
    starts, ends = points[:-1][is_cell], points[1:][is_cell]
    joined, first, last = (np.searchsorted(ends, ages, "right") for ages in (entry, opens, records.upper))

    def covering(begin: Ints, end: Ints, weights: Floats) -> Floats:
        steps = np.bincount(begin, weights, len(ends) + 1) - np.bincount(end, weights, len(ends) + 1)
        return np.cumsum(steps, dtype=float)[:-1]

    outlived = covering(joined, first, records.count)
    # A cell that nobody is known to have outlived takes all that reach it, which settles the failures that span it.
    fatal = (outlived == 0) & (covering(first[failed], last[failed], records.count[failed]) > 0)
    passed = np.append(0, np.cumsum(fatal))
    open_rows = failed & (passed[first] == passed[last])
    first, last, count = first[open_rows], last[open_rows], records.count[open_rows]
    size = 1 / np.maximum(outlived, 1)

    def loss(x: Floats) -> tuple[float, Floats]:
        total = np.append(0, np.cumsum(x * size))
        spanned = np.maximum(total[last] - total[first], 1e-14)
        value = outlived @ (x * size) - count @ np.log(-np.expm1(-spanned))
        return value, (outlived - covering(first, last, count / np.expm1(np.minimum(spanned, 700)))) * size

    x = covering(first, last, count / (last - first)).clip(0)
    options = {"ftol": 1e-16, "gtol": 1e-10, "maxiter": 3000, "maxcor": 20}
    x = scipy.optimize.minimize(loss, x, jac=True, method="L-BFGS-B", bounds=[(0, None)] * len(x), options=options).x
    hazards = np.where(fatal, np.inf, x * size)
    kept = hazards > 1e-13
    starts = np.where(np.nextafter(starts, np.inf) == ends, ends, starts)
    return starts[kept], ends[kept], np.cumsum(hazards[kept])


def plotting_positions(records: Records, most: int | None = None) -> tuple[Floats, Floats]:
    """Times, and the log reliability to draw at each; with `most`, only so many, spread over both tails.

    Failures at known times get Johnson's adjusted ranks and Benard's medians. With late entries they get the middle of
    each Kaplan-Meier step, and inspections get Turnbull's estimate.
    """
    if records.timed and records.entry is None:
        times, died, at_risk = risk_sets(records)
        if most is None and records.failures > _MOST_RANKS:
            raise LimitError(msg("there are more than {n} failures to rank. Use --method mle.", n=_MOST_RANKS))
        order, ends = _spread(records.failures, most), np.cumsum(died)
        step = np.searchsorted(ends, order, "right")
        before = np.append(0, np.cumsum(np.log1p(-died / (at_risk + 1))))[step]
        within = np.log1p(-(order + 1 - (ends - died)[step]) / (at_risk[step] + 1))
        ranks = -(records.units + 1) * np.expm1(before + within)
        return times[step], np.log1p(-(ranks - 0.3) / (records.units + 0.4))
    curve = survival(records)
    failed = (
        (curve.unreliability + np.append(0, curve.unreliability[:-1])) / 2 if records.timed else curve.unreliability
    )
    kept = np.flatnonzero(failed < 1)
    kept = kept[_spread(len(kept), most)]
    return curve.times[kept], np.log1p(-failed[kept])


def _spread(count: int, most: int | None) -> Ints:
    if most is None or count <= most:
        return np.arange(count)
    reach = np.log(2 * count)
    return np.unique((count / (1 + np.exp(np.linspace(-reach, reach, most)))).astype(int))
