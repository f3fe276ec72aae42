"""What a number of runs add up to, and the intervals that follow from it."""

import math
from dataclasses import dataclass, fields
from statistics import NormalDist
from typing import Any

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.intervals import normal_score, wilson_end
from outlast.simulation.down_log import DownSample

FEW = 30
"""With fewer events than this, the scatter between runs is no safe guide to the error."""


@dataclass(frozen=True)
class SampleMean:
    """A mean with its interval. For a figure over time, each of the three is a list."""

    mean: Any
    low: Any
    high: Any

    def _complement(self) -> "SampleMean":
        return SampleMean(*((1 - np.array(x)).tolist() for x in (self.mean, self.high, self.low)))


@dataclass(frozen=True)
class Tally:
    """`sums`, `squares` (about the mean) and `touched` (runs in which it was not 0) go by the columns of an outcome."""

    runs: int
    events: int
    sums: Floats
    squares: Floats
    touched: Floats
    down_at: Floats
    failed_by: Floats
    by_status: Floats
    by_part: Floats
    """Rows: failures, replacements, the system's outages and its down time."""
    spent: Floats
    """On repairs, replacements, crews and tests."""
    workload: Floats
    down_samples: tuple[DownSample, ...]
    """One for each chunk."""

    def __add__(self, other: "Tally") -> "Tally":
        if not self.runs or not other.runs:
            return self if self.runs else other
        total = {f.name: getattr(self, f.name) + getattr(other, f.name) for f in fields(self)}
        with np.errstate(invalid="ignore", over="ignore"):
            gap = self.sums / self.runs - other.sums / other.runs
            total["squares"] += gap * gap * self.runs * other.runs / total["runs"]
        return Tally(**total)

    @property
    def outages(self) -> int:
        return int(self.by_part[2].sum())

    def mean(
        self, column: int, confidence: float, *, seen: float, each: float, per: float = 1.0, most: float = math.inf
    ) -> SampleMean:
        """The mean of a column, divided by `per`, that rests on `seen` random events.

        With none, its interval reaches to what a few of size `each` would add.
        """
        mean, level = float(self.sums[column]) / self.runs / per, (1 + confidence) / 2
        if not seen or not mean:
            return SampleMean(mean, mean, min(mean - math.log1p(-level) * each / per / self.runs, most))
        if self.runs == 1:
            return SampleMean(mean, 0.0, most)
        error = math.sqrt(self.squares[column] / (self.runs - 1) / self.runs) / per
        return log_interval(mean, error, confidence, runs=self.runs, seen=seen, most=most)

    def share(self, counts: Floats, confidence: float) -> SampleMean:
        """Wilson's interval for the share of runs in which something was so."""
        z, n = normal_score(confidence), self.runs
        low = np.where(counts > 0, wilson_end(counts, n, -z), 0.0)
        high = np.where(counts < n, wilson_end(counts, n, z), 1.0)
        return SampleMean((counts / n).tolist(), low.tolist(), high.tolist())


def log_interval(mean: float, error: float, confidence: float, *, runs: int, seen: float, most: float) -> SampleMean:
    """Student's interval on the logarithm, which suits a skewed quantity that cannot be negative.

    `error` is the standard error over the runs. With few events `seen`, it is no narrower than their count allows.
    """
    from scipy.special import stdtrit

    level = (1 + confidence) / 2
    spread = float(stdtrit(runs - 1, level)) * error / mean
    if seen < FEW:
        spread = max(spread, NormalDist().inv_cdf(level) * math.sqrt(2 / seen))
    low, high = mean * math.exp(-spread), mean * math.exp(min(spread, 700))
    return SampleMean(min(mean, most), min(low, most), min(high, most))
