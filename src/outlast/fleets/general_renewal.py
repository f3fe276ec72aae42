"""Kijima's general renewal process, with a Weibull hazard of the virtual age.

After a gap x the virtual age v becomes v + q x (type I) or q (v + x) (type II). For each q this is a Weibull fit with
late entry. The profile over q may have several peaks, so it is scanned from 0 to 1 before the best one is refined.
"""

import math
from dataclasses import dataclass, field
from functools import cache
from typing import Literal, TypeAlias

import numpy as np
import scipy

from outlast._base.arrays import Bools, Floats
from outlast._base.errors import NoAnswerError
from outlast._base.intervals import normal_score
from outlast._base.messages import msg
from outlast._base.results import HIDDEN
from outlast.fleets.by_asset import fading_sums, is_first, positions
from outlast.fleets.histories import Histories
from outlast.fleets.lives import lives_of
from outlast.fleets.power_likelihood import PowerLikelihood

Kind: TypeAlias = Literal["kijima_1", "kijima_2"]
KINDS: tuple[Kind, ...] = ("kijima_1", "kijima_2")
_SCAN = (0.0, 1e-4, 1e-3, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.97, 1.0)
"""Close together at the ends: many small steps add up in type I, and type II forgets in 1 / (1 - q) repairs."""
_FEWEST_FAILURES = 5
"""For three parameters."""


@dataclass(frozen=True)
class KijimaFit:
    """q is the share of age that a repair leaves: 0 is as good as new, and 1 as bad as old."""

    q: float
    q_bounds: tuple[float, float]
    shape: float
    scale: float
    loglik: float
    loglik_q0: float
    loglik_q1: float


@dataclass(frozen=True)
class Renewal:
    """Both types, the name of the likelier, and the number of failures that they rest on, which may be a sample."""

    best: Kind
    kijima_1: KijimaFit
    kijima_2: KijimaFit
    failures: int
    is_sample: bool
    _gaps: "Gaps" = field(metadata=HIDDEN, repr=False, compare=False)


def fitted_gaps(renewal: Renewal) -> "Gaps":
    return renewal._gaps


class Gaps:
    """Failures at one age are one repair here: a gap of no length would make the likelihood unbounded."""

    def __init__(self, histories: Histories, chosen: Bools) -> None:
        lives = lives_of(histories)
        kept = chosen[lives.asset] & (lives.length > 0)
        self.lengths, self.failed, self.asset = lives.length[kept], lives.failed[kept], lives.asset[kept]
        self._is_later, self._position = ~is_first(self.asset), positions(self.asset)
        self._worked = self._carried(fading_sums(self.lengths, self._position, 1.0))

    def _carried(self, after: Floats) -> Floats:
        return np.asarray(np.roll(after, 1) * self._is_later)

    def virtual_ages(self, kind: Kind, q: float) -> Floats:
        """At the start of each gap."""
        return q * (self._worked if kind == "kijima_1" else self._carried(fading_sums(self.lengths, self._position, q)))

    def likelihood(self, kind: Kind, q: float) -> PowerLikelihood:
        ends = (starts := self.virtual_ages(kind, q)) + self.lengths
        return PowerLikelihood(starts, ends, ends[self.failed])


def fit_renewal(histories: Histories, confidence: float, most_failures: float = math.inf) -> Renewal:
    """On the assets that were watched from age 0; past `most_failures`, on an even choice among them."""
    chosen = histories.assets.start == 0
    if not chosen.any():
        raise NoAnswerError(msg("it needs histories from new, and every asset had an age when its window opened."))
    failed = np.flatnonzero(chosen & (histories.counts > 0))
    if (stride := min(math.ceil(histories.counts[chosen].sum() / most_failures), len(failed))) > 1:
        chosen &= np.arange(len(chosen)) % stride == failed[0] % stride
    gaps = Gaps(histories, chosen)
    if gaps.failed.sum() < _FEWEST_FAILURES or is_first(gaps.asset).all():
        raise NoAnswerError(msg("it needs {n} failures at least, and some running after a repair.", n=_FEWEST_FAILURES))
    first, second = _fit(gaps, "kijima_1", confidence), _fit(gaps, "kijima_2", confidence)
    best: Kind = "kijima_2" if round(second.loglik - first.loglik, 6) > 0 else "kijima_1"
    return Renewal(best, first, second, int(gaps.failed.sum()), stride > 1, gaps)


def _fit(gaps: Gaps, kind: Kind, confidence: float) -> KijimaFit:
    shapes = [1.0]

    @cache
    def fitted(q: float) -> tuple[float, float, float]:
        likelihood = gaps.likelihood(kind, q)
        if (shape := likelihood.best_shape(shapes[-1])) is None:
            raise NoAnswerError(msg("the gaps between failures are so regular that the shape has no finite estimate."))
        shapes.append(shape)
        return likelihood.height(shape), shape, likelihood.log_scale(shape)

    def height(q: float) -> float:
        return fitted(q)[0]

    peak = int(np.argmax(list(map(height, _SCAN))))
    around = _SCAN[max(peak - 1, 0)], _SCAN[min(peak + 1, len(_SCAN) - 1)]
    options = {"xatol": 1e-6 * (around[1] - around[0])}
    refined = scipy.optimize.minimize_scalar(lambda q: -height(q), bounds=around, method="bounded", options=options)
    q = max(_SCAN[peak], float(refined.x), key=height)
    top, shape, log_scale = fitted(q)
    floor, tried = top - normal_score(confidence) ** 2 / 2, sorted({*_SCAN, q})
    inside = [i for i, value in enumerate(tried) if height(value) >= floor]

    def bound(last: int, step: int) -> float:
        if not 0 <= last + step < len(tried):
            return tried[last]
        return float(scipy.optimize.brentq(lambda x: height(x) - floor, tried[last], tried[last + step], rtol=1e-6))

    bounds = bound(inside[0], -1), bound(inside[-1], 1)
    return KijimaFit(q, bounds, shape, math.exp(log_scale), top, height(0.0), height(1.0))
