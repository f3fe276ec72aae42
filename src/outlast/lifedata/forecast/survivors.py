"""The units that are still in service, and their chances of failing within a horizon."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
import scipy

from outlast._base.arrays import Floats
from outlast._base.errors import LimitError
from outlast._base.messages import msg
from outlast.laws import Law

LogReliability: TypeAlias = Callable[[Floats], Floats]
"""From some ages to a row of values for each of several laws."""

_MOST_RENEWALS = 60
_NEGLIGIBLE = 1e-10


def of_law(law: Law) -> LogReliability:
    return lambda ages: np.asarray(law.log_reliability(ages))[None]


@dataclass(frozen=True, eq=False)
class Survivors:
    """So many `units` of each age, in rising order. A failure counts within `ahead`, and before the age `limit`."""

    ages: Floats
    units: Floats
    ahead: float
    limit: float = math.inf

    @property
    def spans(self) -> Floats:
        """How long a failure of each still counts."""
        return np.clip(self.limit - self.ages, 0, self.ahead)

    def risks(self, log_reliability: LogReliability) -> Floats:
        """By law and age, the chance of failing."""
        return self._failed_within(log_reliability, self.spans[:, None])[..., 0]

    def _failed_within(self, log_reliability: LogReliability, times: Floats) -> Floats:
        """`times` has a row for each age."""
        later = log_reliability((self.ages[:, None] + times).ravel()).reshape(-1, *times.shape)
        with np.errstate(invalid="ignore"):
            fall = later - log_reliability(self.ages)[..., None]
        # A unit that a law holds to have failed already fails at once.
        return np.where(times > 0, 0.0 - np.expm1(np.minimum(np.nan_to_num(fall, nan=-np.inf), 0)), 0.0)

    def more_than(self, log_reliability: LogReliability, steps: int | None) -> Floats:
        """By k, law and age, the chance of more than k failures in a unit's place.

        With `steps`, a failed unit is replaced at once by a new one, and the renewals are convolved in so many steps
        of the trapezoidal rule. The steps count back from the end of each span, so one lattice serves every age.
        """
        if steps is None:
            return self.risks(log_reliability)[None]
        lattice = np.linspace(0, self.spans.max(), steps + 1)
        failed = self._failed_within(log_reliability, np.maximum(self.spans[:, None] - lattice, 0))
        first = -np.diff(failed)
        ended = replace(self, ages=np.zeros(1))._failed_within(log_reliability, lattice[None])[:, 0]
        life = scipy.fft.rfft(np.diff(ended), 2 * steps)
        found = [failed[..., 0]]
        while len(found) < _MOST_RENEWALS:
            # `ended` is the chance that len(found) new lives have ended by each time of the lattice.
            within = (ended[:, :-1] + ended[:, 1:]) / 2
            found.append(np.minimum((first @ within[..., None])[..., 0], found[-1]))
            if found[-1].max() < _NEGLIGIBLE:
                break
            ended[:, 1:] = scipy.fft.irfft(life * scipy.fft.rfft(within, 2 * steps))[:, :steps].clip(0, 1)
        return np.array(found)

    def renewal_steps(self, law: Law, tolerance: float) -> int:
        """The steps that give the expected failures to about this relative error."""
        before = math.nan
        for steps in (1 << power for power in range(4, 13)):
            more = self.more_than(of_law(law), steps)
            if len(more) == _MOST_RENEWALS and more[-1].max() > 1e-6:
                break
            now = float(more.sum(axis=0)[0] @ self.units)
            if abs(now - before) <= tolerance * now:
                return steps
            before = now
        raise LimitError(
            msg("the horizon holds too many lives, or the law is too sharp, to count renewals. Shorten --ahead.")
        )

    def condensed(self, bins: int) -> "Survivors":
        """At most about four ages for each of `bins`, over which a smooth function has almost the same sum.

        A narrow range of ages gives way to two that keep the mean and the variance of its log. Their numbers of units
        are whole, so the total is still a sum of binomials.
        """
        if len(self.ages) <= 4 * bins:
            return self
        offset = self.ahead / 100
        y, total = np.log(self.ages + offset), self.units.cumsum()
        cuts = [
            np.searchsorted(y, np.linspace(y[0], y[-1], bins)),
            np.searchsorted(total, np.linspace(0, total[-1], bins, endpoint=False)),
            np.searchsorted(self.ages, [self.limit - self.ahead, self.limit]),  # the risk has kinks there
        ]
        first = np.unique(np.concatenate(cuts).clip(max=len(y) - 1))
        units, sizes = np.add.reduceat(self.units, first), np.diff(first, append=len(y))
        mean = np.add.reduceat(self.units * y, first) / units
        apart = y - np.repeat(mean, sizes)
        variance, third = (np.add.reduceat(self.units * apart**power, first) / units for power in (2, 3))
        lean = third / np.maximum(variance, 1e-40) / 2
        share = (1 + lean / np.sqrt(variance + lean * lean + 1e-40)) / 2
        young = np.clip(np.round(units * share), 1, np.maximum(units - 1, 1))
        old = units - young
        ends = mean - np.sqrt(variance * old / young), mean + np.sqrt(variance * young / np.maximum(old, 1))
        ages, counts = (
            np.maximum(np.exp(np.column_stack(ends).ravel()) - offset, 0),
            np.column_stack([young, old]).ravel(),
        )
        order = np.argsort(ages[counts > 0], kind="stable")
        return replace(self, ages=ages[counts > 0][order], units=counts[counts > 0][order])
