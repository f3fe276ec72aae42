"""The failures that the assets in service will have in some time ahead, each being repaired as before.

For a given shape of the power law the count is negative binomial, since the rate is known only from so many failures.
Those counts are mixed over the likelihood of the shape, and the classes' counts are convolved.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from outlast._base.arrays import Floats
from outlast._base.bisection import least_whole
from outlast._base.errors import NoAnswerError
from outlast._base.messages import msg
from outlast.fleets.histories import Histories
from outlast.fleets.power_law import PowerLaw, expected_between, likelihood_of
from outlast.fleets.power_likelihood import SHAPES

_NODES, _REACH = 81, 6.0
"""The shapes that are mixed, and the standard errors of the log shape that they span each way."""
_MOST_CELLS = 4096
"""Of the grid on which counts are convolved. Counts that scatter more widely are taken several to a cell."""
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class FleetForecast:
    """`low` and `high` bound the count, with the error of the fitted law. `at_constant_rate` leaves out any trend."""

    ahead: float
    expected: float
    low: int
    high: int
    at_constant_rate: float
    assets: int


class CountAhead(NamedTuple):
    """Of one class: what each asset expects, and the count's `means` for some shapes, which have these `weights`."""

    ahead: float
    of_assets: Floats
    at_constant_rate: float
    in_service: int
    failures_seen: int
    means: Floats
    weights: Floats

    def at_most(self, counts: Floats) -> Floats:
        chances = self.failures_seen / (self.failures_seen + self.means)
        return np.asarray(self.weights @ scipy.special.betainc(self.failures_seen, counts + 1, chances[:, None]))

    def quantile(self, level: float) -> int:
        return least_whole(lambda count: self.at_most(np.array([count], float))[0] >= level, 0)


def count_ahead(
    histories: Histories, law: PowerLaw | None, has_trend: bool, ratios: Floats, ahead: float
) -> CountAhead:
    """`ratios` tell the assets apart. Where no trend is shown, the rate so far is expected to go on; but one may have
    been missed, so the interval gives half its weight to the power law.
    """
    assets, failures = histories.assets, len(histories.failures.age)
    if not failures or not histories.exposure.any():
        raise NoAnswerError(msg("nothing failed, so there is no rate to go by."))
    duty = np.divide(histories.exposure, assets.up, out=np.ones(len(assets.up)), where=assets.up > 0)
    running = ahead * duty * assets.in_service * _share_up(histories)
    steady = running * ratios * failures / histories.exposure.sum()
    of_assets, means, weights = steady, steady.sum(keepdims=True), np.ones(1)
    if law is not None:
        shapes, weights = _likely_shapes(law)
        by_shape = (expected_between(law, assets.end, assets.end + running, shape) for shape in shapes.tolist())
        means = np.nan_to_num([own @ ratios for own in by_shape], nan=math.inf)
        if has_trend:
            of_assets = ratios * expected_between(law, assets.end, assets.end + running)
        else:
            means, weights = np.append(means, steady.sum()), np.append(weights, 1.0) / 2
    return CountAhead(ahead, of_assets, float(steady.sum()), int(assets.in_service.sum()), failures, means, weights)


def forecast_of(classes: Sequence[CountAhead], confidence: float) -> FleetForecast:
    if not classes:
        raise NoAnswerError(msg("nothing failed, so there is no rate to go by."))
    low, high = _quantiles_of_sum(classes, [(1 - confidence) / 2, (1 + confidence) / 2])
    return FleetForecast(
        classes[0].ahead, math.fsum(own.of_assets.sum() for own in classes), low, high,
        math.fsum(own.at_constant_rate for own in classes), sum(own.in_service for own in classes),
    )  # fmt: skip


def _quantiles_of_sum(classes: Sequence[CountAhead], levels: Sequence[float]) -> list[int]:
    if len(classes) == 1:
        return [classes[0].quantile(level) for level in levels]
    floors = [own.quantile(_NEGLIGIBLE) for own in classes]
    # The sum passes the sum of these ceilings too seldom to reach the upper level.
    ceilings = [own.quantile(1 - (1 - max(levels)) / len(classes)) for own in classes]
    width = sum(ceilings) - sum(floors) + 1
    step = -(-width // _MOST_CELLS)
    cells, chances = -(-width // step), np.ones(1)
    for own, floor in zip(classes, floors, strict=True):
        edges = floor + step * np.arange(cells, dtype=float) + step // 2
        chances = np.convolve(chances, np.diff(own.at_most(edges), prepend=0.0))[:cells]
    return [sum(floors) + step * int(np.searchsorted(np.cumsum(chances), level)) for level in levels]


def _share_up(histories: Histories) -> float:
    """Ahead is on the calendar where the log is, and an asset does not age while it is stopped."""
    assets, down = histories.assets, histories.failures.down
    if assets.closes is None or down is None:
        return 1.0
    return float(assets.up.sum() / (assets.up.sum() + down.sum() + assets.down_at_start.sum() + assets.planned.sum()))


def _likely_shapes(law: PowerLaw) -> tuple[Floats, Floats]:
    """A grid of shapes, with the weights that a prior flat in the log of the shape leaves them."""
    likelihood = likelihood_of(law)
    error = 1 / (law.shape * math.sqrt(likelihood.slope_and_information(law.shape)[1]))
    shapes = law.shape * np.exp(np.linspace(-_REACH, _REACH, _NODES) * min(error, 1.0))
    shapes = shapes[(shapes > SHAPES[0]) & (shapes < SHAPES[1])]
    weights = np.exp([likelihood.height(shape) - law.loglik for shape in shapes.tolist()])
    return shapes, weights / weights.sum()
