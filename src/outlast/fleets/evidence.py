"""What the histories of like assets show of age, repair and spread. Each fit is made when it is first needed."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, TypeAlias, TypeVar

from outlast._base.errors import NoAnswerError
from outlast._base.intervals import normal_score
from outlast.fleets.bad_actors import Comparison, compare_assets
from outlast.fleets.general_renewal import Renewal, fit_renewal
from outlast.fleets.histories import Histories
from outlast.fleets.power_law import PowerLaw, expected_between, fit_power_law
from outlast.fleets.trend import FleetTrend, trend_of
from outlast.lifedata.significance import significance

T = TypeVar("T")
Repairs: TypeAlias = Literal["perfect", "partial", "minimal", "unsettled"]
"""As good as new, between, or as bad as old; or the log cannot tell."""
RENEWAL_BUDGET = 60_000
"""Failures, over all classes. Each is passed over some hundreds of times, so these take about a second."""


@dataclass(eq=False)
class Evidence:
    """A fit that has no answer is None, with its reason in `refusals`. General renewal takes `most_failures`."""

    histories: Histories
    confidence: float
    most_failures: float = math.inf
    refusals: dict[str, NoAnswerError] = field(default_factory=dict)

    def _tried(self, name: str, fit: Callable[[Histories, float], T]) -> T | None:
        try:
            return fit(self.histories, self.confidence) if len(self.histories.failures.age) else None
        except NoAnswerError as error:
            self.refusals[name] = error
            return None

    @cached_property
    def trend(self) -> FleetTrend | None:
        return self._tried("trend", trend_of)

    @cached_property
    def power_law(self) -> PowerLaw | None:
        return self._tried("power_law", fit_power_law)

    @cached_property
    def renewal(self) -> Renewal | None:
        return self._tried("renewal", lambda histories, level: fit_renewal(histories, level, self.most_failures))

    @property
    def has_trend(self) -> bool:
        return self.trend is not None and self.trend.direction != "none"

    @cached_property
    def comparison(self) -> Comparison:
        """Where failures change with age, an old asset is not blamed for its age."""
        histories, exposure = self.histories, self.histories.exposure
        if self.has_trend and self.power_law:
            exposure = expected_between(self.power_law, histories.assets.start, histories.assets.end)
        return compare_assets(histories.counts, exposure, float(histories.exposure.sum()), self.confidence)

    @property
    def assets_differ(self) -> bool:
        return self.comparison.spread is not None and self.comparison.spread.differ

    @cached_property
    def repairs(self) -> Repairs | None:
        """By likelihood-ratio tests of q = 0 and of q = 1. Assets that differ would mislead them, and give None."""
        if self.assets_differ or self.renewal is None:
            return None
        best = getattr(self.renewal, self.renewal.best)
        floor = best.loglik - normal_score(1 - significance(self.confidence)) ** 2 / 2
        if best.loglik_q0 < floor:
            return "partial" if best.loglik_q1 < floor else "minimal"
        return "perfect" if best.loglik_q1 < floor else "unsettled"

    @property
    def obstacles_to_pooling(self) -> tuple[str, ...]:
        """A young fleet's first lives wear out together. That is a trend too, but no obstacle if repairs renew."""
        found = {"trend": self.has_trend and self.repairs != "perfect", "spread": self.assets_differ}
        return tuple(name for name, stands in found.items() if stands)
