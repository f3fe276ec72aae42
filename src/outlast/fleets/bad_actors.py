"""Which assets fail more than their class explains, and whether that is more than chance.

Some asset always comes last, so each p-value is multiplied by the number of assets (Bonferroni), and rates are shrunk
towards their class's by a gamma law that is fitted to the spread among assets (negative-binomial likelihood).
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from outlast._base.arrays import Floats, Ints
from outlast.lifedata.significance import chi_square_test, significance

_FEWEST_EXPECTED = 5
"""The usual rule for the chi-square approximation."""
_GAMMA_SHAPES = 1e-4, 1e6
"""Above the greater, the assets' rates differ by a thousandth, which is taken for no spread."""
_NOTABLE_SHAPE = 100
"""The rates then scatter by a tenth. A large log can prove less, but that is no reason to act."""


@dataclass(frozen=True)
class Spread:
    """Whether the assets of a class share one rate: the chi-square test, and the gamma law of their rates.

    `differ` goes by `deciding_p`, which is `likelihood_ratio_p` where some expect fewer than five failures.
    `gamma_shape` is infinite if the counts scatter no more than chance makes them.
    """

    differ: bool
    statistic: float
    df: int
    p_value: float
    likelihood_ratio_p: float
    deciding_p: float
    gamma_shape: float
    gamma_rate: float


class Comparison(NamedTuple):
    """For each asset: the failures that it would expect, the chance of as many as it had, and its shrunk ratio."""

    expected: Floats
    p_value: Floats
    shrunk_ratio: Floats
    spread: Spread | None


def compare_assets(counts: Ints, exposure: Floats, running_time: float, confidence: float) -> Comparison:
    """`exposure` is each asset's running time or, in an ageing class, any measure of the failures that it expects."""
    total, watched = int(counts.sum()), exposure > 0
    share = exposure / exposure.sum() if watched.any() else exposure
    expected, ratios = total * share, np.ones(len(counts))
    p_value = np.where(watched, scipy.special.bdtrc(counts - 1, total, np.minimum(share, 1)), 1.0)
    n, e = counts[watched], expected[watched]
    if len(n) < 2 or not n.any():
        return Comparison(expected, p_value, ratios, None)
    statistic = float(((n - e) ** 2 / e).sum())
    p_spread = chi_square_test(statistic, len(n) - 1).p_value
    shape, mean, gain = _negative_binomial(n, e)
    # No spread lies on the edge of the shape's range, which halves the tail.
    p_ratio = chi_square_test(2 * gain, 1).p_value / 2 if gain > 0 else 1.0
    if shape < math.inf:
        ratios = (shape + counts) / (shape / mean + expected)
    deciding, rate = p_spread if e.min() >= _FEWEST_EXPECTED else p_ratio, shape / mean * running_time / total
    differ = deciding < significance(confidence) and shape <= _NOTABLE_SHAPE
    spread = Spread(differ, statistic, len(n) - 1, p_spread, p_ratio, deciding, shape, rate)
    return Comparison(expected, p_value, ratios, spread)


def _negative_binomial(counts: Ints, expected: Floats) -> tuple[float, float, float]:
    """The gamma law of the ratios of the assets' rates to their class's: its shape, its mean, and the gain in
    log-likelihood over one rate for all.
    """
    steps = np.arange(counts.max())
    # Sums over the counts' steps keep their digits where differences of gamma functions would not.
    above = len(counts) - np.cumsum(np.bincount(counts))[:-1]

    def best_mean(shape: float) -> float:
        def slope(log_mean: float) -> float:
            means = math.exp(log_mean) * expected
            return float(((counts - means) / (shape + means)).sum())

        return math.exp(scipy.optimize.brentq(slope, -40, 40, xtol=1e-14))

    def slope_in_shape(log_shape: float) -> float:
        shape = math.exp(log_shape)
        return float(above @ (1 / (shape + steps)) - np.log1p(best_mean(shape) * expected / shape).sum()) * shape**2

    ends = np.log(_GAMMA_SHAPES)
    if slope_in_shape(ends[1]) >= 0:
        return math.inf, 1.0, 0.0
    shape = math.exp(scipy.optimize.brentq(slope_in_shape, *ends) if slope_in_shape(ends[0]) > 0 else ends[0])
    mean = best_mean(shape)
    gain = above @ np.log1p(steps / shape) - (shape + counts) @ np.log1p(mean * expected / shape)
    return shape, mean, float(gain + counts.sum() * math.log(mean) + expected.sum())
