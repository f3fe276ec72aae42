"""The mean remaining life: the area under the reliability beyond an age, over the reliability at that age."""

import math

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.quadrature import log_integrals
from outlast.laws import Law, traits
from outlast.laws.residual import Residual

_MOST_AGES = 2000
"""Among more, the rest are interpolated."""


def mean_remaining_lives(law: Law, ages: Floats) -> Floats:
    """For different ages in rising order."""
    if len(ages) > _MOST_AGES:
        from scipy.interpolate import CubicSpline

        by_width = np.searchsorted(ages, np.geomspace(ages[1], ages[-1], _MOST_AGES // 2)[:-1])
        knots = ages[np.union1d(by_width, np.linspace(0, len(ages) - 1, _MOST_AGES // 2).astype(int))]
        lives = mean_remaining_lives(law, knots)
        if not np.isfinite(lives).all():
            return np.asarray(np.interp(ages, knots, lives))
        return np.asarray(CubicSpline(knots, lives)(ages))
    if traits.log_never(law) > -math.inf:
        return np.full(len(ages), math.inf)
    last = float(ages[-1])
    survived = law.log_reliability(ages)
    beyond = traits.area_under(Residual(law, last) if last else law)[0]
    between, _ = log_integrals(lambda t, _: law.log_reliability(t), np.column_stack([ages[:-1], ages[1:]]))
    with np.errstate(all="ignore"):
        areas = np.append(between, np.log(beyond) + (survived[-1] if last else 0.0))
        return np.asarray(np.exp(np.logaddexp.accumulate(areas[::-1])[::-1] - survived))
