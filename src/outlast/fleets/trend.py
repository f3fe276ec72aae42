"""Whether failures come faster or slower with age: Laplace's test and that of MIL-HDBK-189, over many assets."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
import scipy

from outlast._base.arrays import dot
from outlast._base.errors import NoAnswerError
from outlast._base.intervals import normal_tails
from outlast._base.messages import msg
from outlast.fleets.by_asset import totals
from outlast.fleets.histories import Histories
from outlast.lifedata.significance import significance

Direction: TypeAlias = Literal["worsening", "improving", "none"]
_FEWEST_FOR_ROBUST = 10
"""The robust statistic cannot pass the root of the number of assets that failed, so it needs many of them."""
NOTABLE_CHANGE = 0.1
"""A large log can prove a smaller one, but it is no reason to act."""


@dataclass(frozen=True)
class FleetTrend:
    """A positive Laplace statistic, or a small one of the handbook, means worsening. The p-values are two-sided.

    `laplace_robust` takes its scatter from the assets, and so allows for failures that come in clusters. `change`
    is the rise of a linear rate from the opening of a window to its close, as a share of the mean rate.
    """

    direction: Direction
    change: float
    laplace: float
    laplace_p: float
    laplace_robust: float | None
    mil_hdbk: float | None
    df: int
    mil_hdbk_p: float | None


def trend_of(histories: Histories, confidence: float) -> FleetTrend:
    """With no trend an asset's failures are uniform over its window, but for a last one that closed it."""
    counted = ~histories.last_failure_is_end & (histories.exposure[histories.failures.asset] > 0)
    if not counted.any():
        raise NoAnswerError(msg("no failure lies inside the time for which its asset was watched."))
    asset = histories.failures.asset[counted]
    since, window = histories.failures.age[counted] - histories.assets.start[asset], histories.exposure[asset]
    leads = totals(asset, since - window / 2, len(histories.exposure))
    laplace = float(leads.sum()) / math.sqrt(dot(window, window) / 12)
    robust = float(leads.sum()) / math.sqrt(dot(leads, leads)) if np.count_nonzero(leads) > 1 else None
    handbook = handbook_p = None
    if since.all():
        half = float(np.log(window / since).sum())
        tails = scipy.special.gammainc(len(asset), half), scipy.special.gammaincc(len(asset), half)
        handbook, handbook_p = 2 * half, 2 * float(min(tails))
    weakest = abs(laplace)
    if robust is not None and np.count_nonzero(leads) >= _FEWEST_FOR_ROBUST:
        weakest = min(weakest, abs(robust))
    change = 12 * float(leads.sum() / window.sum())
    is_shown = normal_tails(weakest) < significance(confidence) and abs(change) >= NOTABLE_CHANGE
    direction: Direction = "worsening" if laplace > 0 else "improving"
    return FleetTrend(
        direction if is_shown else "none", change, laplace, normal_tails(laplace), robust, handbook,
        2 * len(asset), handbook_p,
    )  # fmt: skip
