"""When a simulated figure of a system is too noisy to be left as it is, so that its modules get more work."""

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.intervals import normal_score
from outlast.solvers.estimate import Estimate

_RARE = 1e-3
"""A system that is down for less of the time is known by its unavailability, and not by its availability."""
_RARE_NOISE, _USUAL_NOISE, _FEW_SEEN_NOISE = 0.01, 0.025, 0.15
"""Standard errors, as shares of the figure. At 90% the first is ± 1.6%, and the last rests on about 45 failures."""
RARE_EXCESS = 2.4
"""A long run with so many times the allowed noise rests on rare outages, and so will the other figures."""
_BLIND_NOISE = 2.5
"""Plain runs say no more than an upper bound."""


def aim_for(down: float) -> float:
    """The standard error at which more work on a module's long run stops."""
    return 0.7 * (_RARE_NOISE if down < _RARE else _USUAL_NOISE)


def noise(estimate: Estimate, side: str, confidence: float) -> Floats:
    """About the standard error of `down` or of `frequency` at each time, as a share of it."""
    value = np.ravel(getattr(estimate, side))
    if estimate.interval is None:
        return np.zeros(len(value))
    better, worse = (np.ravel(getattr(end, side)) for end in estimate.interval)
    error = abs(worse - better) / 2 / normal_score(confidence)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(error > 0, error / value, 0.0)


def long_run_excess(estimate: Estimate, confidence: float) -> float:
    """The noise as a multiple of what is allowed."""
    down = float(np.max(estimate.down))
    if down > 0.5:  # its failures are not what is rare
        return 0.0
    of_down = noise(estimate, "down", confidence).max() / (_RARE_NOISE if down < _RARE else _USUAL_NOISE)
    return float(max(of_down, noise(estimate, "frequency", confidence).max() / _FEW_SEEN_NOISE))


def point_excess(estimate: Estimate, confidence: float, *, is_rare: bool) -> float:
    """The same at the time when it is likeliest to be down. Unless outages are rare, the long run says most of that."""
    least = float(noise(estimate, "down", confidence).min())
    return least / (_FEW_SEEN_NOISE if is_rare else _BLIND_NOISE)


def first_failure_excess(estimate: Estimate, times: Floats, confidence: float) -> float:
    """The same at the worst of some times."""
    return float(noise(estimate, "down", confidence)[times > 0].max(initial=0.0)) / _FEW_SEEN_NOISE
