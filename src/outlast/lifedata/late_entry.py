"""The posterior of a two-parameter law from records in which most units came under watch late (left truncation).

Such records show only the hazard rate over the watched ages. A law may run off to a limit that has much the same rate
there: a Weibull shape to 0, or a normal mean far below 0. A prior flat in the parameters gives that endless ridge all
the weight. This one is flat in the two things that the records do measure:

- the log of the number of failures that the law expects in the watched time;
- how it shares them out among the ages, by the length in Fisher's metric, as in Jeffreys's prior.

For the Weibull law it is flat in the log of scale^-shape, and its density in the shape is the standard deviation of the
log of the ages at which failures are expected.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from outlast._base.arrays import Floats
from outlast._base.errors import NoAnswerError
from outlast._base.messages import msg
from outlast.lifedata import posterior
from outlast.lifedata.likelihood import Likelihood
from outlast.lifedata.newton import Optimum
from outlast.lifedata.posterior import Posterior
from outlast.lifedata.records import Records

_FARTHEST = 9.0
"""From the mode, in the log of the shape. The posterior falls at least as fast as the shape, so by 1e-4."""
_UNENDED = 1e-2
"""If the last line still has this share of the weight of the heaviest, about 0.3% of the posterior is missing."""
_COARSE = 0.35
"""A line with this share of its weight on one node has too few."""
_LARGEST_HAZARD = 1e12
"""The likelihood is a difference of cumulative hazards. With their sum above this, it has under four decimals left."""
_BINS = 20
_STEP = 1e-3


def is_mostly_late(records: Records) -> bool:
    """By the time watched. Units that were watched from new for long rule out the limits, and a flat prior serves."""
    if records.entry is None:
        return False
    return bool(2 * (records.count @ ((records.times - records.entry) * (records.entry > 0))) > records.exposure)


@dataclass(frozen=True, eq=False)
class _Exposure:
    """The mean number of units `at_risk` between each two `ages`, which are in the sample's unit."""

    likelihood: Likelihood
    ages: Floats
    at_risk: Floats

    @classmethod
    def of(cls, likelihood: Likelihood) -> "_Exposure":
        records, unit = likelihood.sample.records, likelihood.sample.unit
        assert records.entry is not None
        entries, exits, levels = records.entry / unit, records.times / unit, np.linspace(0, 1, _BINS)
        ends = np.append(entries, exits)
        spread = np.geomspace(ends[ends > 0].min(), ends.max(), _BINS)[1:-1]
        ages = np.concatenate([np.quantile(ends, levels), np.quantile(exits[records.failed], levels), spread])
        ages = np.unique(ages)
        ages = ages[np.append(True, np.diff(ages) > 1e-6 * ages[1:])]
        watched = np.array([records.count @ (np.clip(age, entries, exits) - entries) for age in ages])
        return cls(likelihood, ages, np.maximum(np.diff(watched), 0) / np.diff(ages))

    def cumulative_hazards(self, nodes: Floats) -> Floats:
        theta = posterior.undifferentiated(self.likelihood, nodes)
        return np.where(self.ages > 0, -self.likelihood.family.log_reliability(theta, self.ages).value, 0.0)

    def expected(self, nodes: Floats) -> Floats:
        """By node and range of ages, the failures that are expected."""
        return np.maximum(np.diff(self.cumulative_hazards(nodes)), 0) * self.at_risk


def late_entry_posterior(likelihood: Likelihood, mode: Optimum, inner: int, spacing: float, points: int) -> Posterior:
    """The arguments are those of `posterior.on_lines`."""
    try:
        return _on_lines(likelihood, mode, inner, spacing, points)
    except NoAnswerError:  # at a small gamma shape, a line has a narrow peak and a very long tail
        return _on_lines(likelihood, mode, inner, spacing, 6 * points - 5)


def _on_lines(likelihood: Likelihood, mode: Optimum, inner: int, spacing: float, points: int) -> Posterior:
    exposure, log_likelihood = _Exposure.of(likelihood), posterior.log_likelihoods(likelihood)

    def log_density(nodes: Floats) -> Floats:
        step = np.zeros(nodes.shape)
        step[:, inner] = _STEP * np.maximum(abs(nodes[:, inner]), 1)
        above, below = (np.log(exposure.expected(nodes + side * step).sum(axis=1)) for side in (1, -1))
        values = log_likelihood(nodes) + np.log(abs(above - below) / step[:, inner])
        return np.where(np.isfinite(values), values, -np.inf)

    with np.errstate(all="ignore"):
        found = posterior.on_lines(log_density, mode, inner, spacing, points, _FARTHEST, may_end=True)
        found = _with_digits(found, exposure)
        roots = np.array([_root_shares(exposure, *line) for line in zip(found.nodes, found.log_mass, strict=True)])
        speed = np.linalg.norm(np.gradient(roots, axis=0), axis=1) / np.gradient(found.offsets)
    found = replace(found, log_mass=found.log_mass + np.log(np.maximum(speed, 1e-100))[:, None], improper=False)
    weights = found.weights.sum(axis=1)
    if not weights[[0, -1]].max() < _UNENDED * weights.max():
        raise _near_a_limit()
    return found


def _near_a_limit() -> NoAnswerError:
    return NoAnswerError(
        msg(
            "the units came under watch late, and at their ages the records cannot tell this law from a limit of it."
            " Give another law with --laws, or --shape or --shape-prior."
        )
    )


def _with_digits(found: Posterior, exposure: _Exposure) -> Posterior:
    """The lines on each side of the mode, up to one that is too coarse, or whose likelihood is rounding error."""
    units = exposure.likelihood.sample.records.units
    peaks = found.nodes[np.arange(len(found.nodes)), found.log_mass.argmax(axis=1)]
    sound = exposure.cumulative_hazards(peaks)[:, 0] * units < _LARGEST_HAZARD
    sound &= scipy.special.softmax(found.log_mass, axis=1).max(axis=1) < _COARSE
    runs = np.cumsum(~sound)
    kept = sound & (runs == runs[np.argmin(abs(found.offsets))])
    if kept.sum() < 3:
        raise _near_a_limit()
    return replace(found, nodes=found.nodes[kept], log_mass=found.log_mass[kept])


def _root_shares(exposure: _Exposure, nodes: Floats, log_mass: Floats) -> Floats:
    """The roots of the ages' shares of the failures, on one line. Fisher's metric is Euclid's in these."""
    expected = exposure.expected(nodes)
    shares = np.exp(log_mass - log_mass.max()) @ np.nan_to_num(expected / expected.sum(axis=1, keepdims=True))
    return np.asarray(np.sqrt(shares / shares.sum()))
