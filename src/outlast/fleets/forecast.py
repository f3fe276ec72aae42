"""The failures that the assets in service will have in some time ahead, each being repaired as before.

For a given shape of the power law the count is negative binomial, since the rate is known only from so many failures.
Those counts are mixed over the likelihood of the shape, and the classes' counts are convolved.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
import scipy

from outlast._base.arrays import Floats
from outlast._base.bisection import least_whole
from outlast._base.errors import NoAnswerError
from outlast._base.messages import msg
from outlast.fleets.evidence import Evidence
from outlast.fleets.histories import Histories
from outlast.fleets.power_law import PowerLaw, expected_between, likelihood_of
from outlast.fleets.power_likelihood import SHAPES
from outlast.fleets.renewal_forecast import MOST_EXPECTED, simulate_ahead

Method: TypeAlias = Literal["constant_rate", "power_law", "renewal"]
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
    methods: tuple[Method, ...]


@dataclass(frozen=True, eq=False)
class CountAhead:
    """Of one class: what each asset expects, and the chance that their total is `at_most` some counts."""

    ahead: float
    of_assets: Floats
    at_constant_rate: float
    in_service: int
    method: Method
    at_most: Callable[[Floats], Floats]

    def quantile(self, level: float) -> int:
        return least_whole(lambda count: self.at_most(np.array([count], float))[0] >= level, 0)


def count_ahead(evidence: Evidence, ahead: float) -> CountAhead:
    """With no trend, the rate so far is expected to go on; but one may have been missed, so the interval gives half its
    weight to the power law.
    """
    histories, law, ratios = evidence.histories, evidence.power_law, evidence.comparison.shrunk_ratio
    assets, failures = histories.assets, len(histories.failures.age)
    if not failures or not histories.exposure.any():
        raise NoAnswerError(msg("nothing failed, so there is no rate to go by."))
    duty = np.divide(histories.exposure, assets.up, out=np.ones(len(assets.up)), where=assets.up > 0)
    running = ahead * duty * (assets.in_service & (histories.exposure > 0)) * _share_up(histories)
    steady = running * ratios * failures / histories.exposure.sum()

    def counted(of_assets: Floats, method: Method, at_most: Callable[[Floats], Floats]) -> CountAhead:
        return CountAhead(ahead, of_assets, float(steady.sum()), int(np.count_nonzero(running)), method, at_most)

    if law is None:
        return counted(steady, "constant_rate", _negative_binomials(failures, steady.sum(keepdims=True), np.ones(1)))
    by_law = ratios * expected_between(law, assets.end, assets.end + running)
    if evidence.has_trend and evidence.renewal and evidence.repairs not in (None, "minimal"):
        if running.any() and not assets.start.any() and steady.max() < MOST_EXPECTED:
            of_assets, totals = simulate_ahead(histories, evidence.renewal, running)
            if of_assets.max() < MOST_EXPECTED:
                return counted(of_assets, "renewal", lambda n: np.searchsorted(totals, n, "right") / len(totals))
        if evidence.repairs != "unsettled":
            raise NoAnswerError(
                msg(
                    "repairs take age off, so the power law would mislead. General renewal needs every asset from new,"
                    " and a shorter time ahead."
                )
            )
    shapes, weights = _likely_shapes(law)
    by_shape = (expected_between(law, assets.end, assets.end + running, shape) for shape in shapes.tolist())
    means = np.nan_to_num([own @ ratios for own in by_shape], nan=math.inf)
    if evidence.has_trend:
        return counted(by_law, "power_law", _negative_binomials(failures, means, weights))
    means, weights = np.append(means, steady.sum()), np.append(weights, 1.0) / 2
    return counted(steady, "constant_rate", _negative_binomials(failures, means, weights))


def _negative_binomials(seen: int, means: Floats, weights: Floats) -> Callable[[Floats], Floats]:
    chances = seen / (seen + means[:, None])
    return lambda counts: np.asarray(weights @ scipy.special.betainc(seen, counts + 1, chances))


def forecast_of(classes: Sequence[CountAhead], confidence: float) -> FleetForecast:
    if not classes:
        raise NoAnswerError(msg("nothing failed, so there is no rate to go by."))
    low, high = _quantiles_of_sum(classes, [(1 - confidence) / 2, (1 + confidence) / 2])
    return FleetForecast(
        classes[0].ahead, math.fsum(own.of_assets.sum() for own in classes), low, high,
        math.fsum(own.at_constant_rate for own in classes), sum(own.in_service for own in classes),
        tuple(sorted({own.method for own in classes})),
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
