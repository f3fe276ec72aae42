"""Whether the times between failures are lives of one law: only if nothing changes with age, and assets are alike."""

from dataclasses import dataclass

from outlast._base.errors import NoAnswerError
from outlast._base.messages import msg
from outlast.fleets.evidence import Evidence
from outlast.fleets.lives import fitted, life_records
from outlast.fleets.trend import FleetTrend

_FEWEST_LIVES = 3


@dataclass(frozen=True)
class Pooling:
    """`obstacles` holds "trend", "spread" or "classes". The Weibull law is that of the lives of known age, pooled."""

    allowed: bool
    obstacles: tuple[str, ...]
    weibull_shape: float | None = None
    weibull_shape_bounds: tuple[float, float] | None = None
    weibull_scale: float | None = None


def pooling_of(evidence: Evidence) -> Pooling:
    obstacles, records = evidence.obstacles_to_pooling, life_records(evidence.histories, for_shape=True)
    if records.failures >= _FEWEST_LIVES:
        try:
            fit = fitted("weibull", records, evidence.confidence)
        except NoAnswerError:  # as when all the lives are equal
            return Pooling(not obstacles, obstacles)
        assert fit.bounds is not None
        return Pooling(not obstacles, obstacles, fit.parameters["shape"], fit.bounds["shape"], fit.parameters["scale"])
    return Pooling(not obstacles, obstacles)


def obstacle_text(obstacle: str, trend: FleetTrend | None) -> str:
    if obstacle == "trend" and trend:
        worsens = trend.direction == "worsening"
        return msg("failures come faster with age") if worsens else msg("failures thin out with age")
    return msg("the assets differ") if obstacle == "spread" else msg("the assets are of several classes")
