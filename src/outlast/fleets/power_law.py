"""The power-law process (Crow-AMSAA) for a fleet, and the overhaul interval that it implies."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import scipy

from outlast._base.arrays import Floats
from outlast._base.errors import NoAnswerError
from outlast._base.intervals import normal_score
from outlast._base.messages import msg
from outlast._base.results import HIDDEN
from outlast.fleets.histories import Histories
from outlast.fleets.power_likelihood import SHAPES, PowerLikelihood


@dataclass(frozen=True, kw_only=True)
class PowerLaw:
    """An asset expects (t / scale)^shape failures by the age t, which is rate * t^shape.

    `likelihood_ratio` is twice the gain in log-likelihood over a constant rate. `bounds` are those of the shape.
    """

    shape: float
    scale: float
    rate: float
    bounds: Mapping[str, tuple[float, float]]
    loglik: float
    likelihood_ratio: float
    _likelihood: PowerLikelihood = field(metadata=HIDDEN, repr=False, compare=False)


@dataclass(frozen=True)
class Overhaul:
    """The running time between overhauls that costs least, and the cost for each unit of time.

    The interval is infinite where failures do not come faster with age. There is then no least cost.
    """

    interval: float
    cost_rate: float | None
    overhaul_cost: float
    repair_cost: float


def fit_power_law(histories: Histories, confidence: float) -> PowerLaw:
    ages = histories.failures.age
    if len(ages) < 2:
        raise NoAnswerError(msg("it needs two failures at least."))
    if not ages.all():
        raise NoAnswerError(msg("a failure is at age 0, where this model has no rate. Give its true time."))
    likelihood = PowerLikelihood(histories.assets.start, histories.assets.end, ages)
    shape = likelihood.best_shape() if histories.exposure.any() else None
    if shape is None:
        raise NoAnswerError(msg("the failures crowd at one end of the ages, so the shape has no finite estimate."))
    top, log_scale = likelihood.height(shape), likelihood.log_scale(shape)
    floor = top - normal_score(confidence) ** 2 / 2

    def bound(limit: float, beyond: float) -> float:
        if likelihood.height(limit) >= floor:
            return beyond
        return math.exp(
            scipy.optimize.brentq(lambda x: likelihood.height(math.exp(x)) - floor, math.log(shape), math.log(limit))
        )

    with np.errstate(over="ignore"):
        scale, rate = np.exp([log_scale, -shape * log_scale]).tolist()
    return PowerLaw(
        shape=shape, scale=scale, rate=rate, bounds={"shape": (bound(SHAPES[0], 0.0), bound(SHAPES[1], math.inf))},
        loglik=top, likelihood_ratio=max(2 * (top - likelihood.height(1.0)), 0.0), _likelihood=likelihood,
    )  # fmt: skip


def likelihood_of(law: PowerLaw) -> PowerLikelihood:
    return law._likelihood


def expected_between(law: PowerLaw, starts: Floats, ends: Floats, shape: float | None = None) -> Floats:
    """The failures expected over each stretch of age; for another `shape`, with the scale that suits it best."""
    shape, top = shape or law.shape, law._likelihood.top
    at_top = math.exp(shape * (math.log(top) - law._likelihood.log_scale(shape)))
    with np.errstate(over="ignore", invalid="ignore"):
        return np.asarray(at_top * ((ends / top) ** shape - (starts / top) ** shape))


def best_overhaul(law: PowerLaw, overhaul_cost: float, repair_cost: float) -> Overhaul:
    """An overhaul renews, and a repair leaves the asset as old as it was."""
    if law.shape <= 1:
        return Overhaul(math.inf, None, overhaul_cost, repair_cost)
    failures = overhaul_cost / repair_cost / (law.shape - 1)
    interval = law.scale * failures ** (1 / law.shape)
    return Overhaul(interval, (overhaul_cost + repair_cost * failures) / interval, overhaul_cost, repair_cost)
