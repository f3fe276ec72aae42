"""The mean of a life, by its formula or else by quadrature."""

import math
from collections.abc import Callable

import numpy as np

from outlast._base.quadrature import TOLERANCE, log_integrals
from outlast._base.results import EXACT, NUMERICAL, weakest
from outlast.laws import Exponential, Law
from outlast.laws.traits import area_under, breaks, landmarks, log_never, method_of, time_scale, tolerance_of
from outlast.model.block import Block, walk
from outlast.model.structure import is_down_with


def mean_life(law: Law) -> tuple[float, str, float]:
    """The area under the reliability, with its label and tolerance. Life below zero counts as none."""
    if isinstance(law, Exponential) or (type(law).mean is not Law.mean and not law.unreliability(0.0)):
        return law.mean, method_of(law), tolerance_of(law)
    area, error = area_under(law)
    label = weakest(method_of(law), EXACT if log_never(law) > -math.inf else NUMERICAL)
    return area, label, max(TOLERANCE, error) + tolerance_of(law)


def mean_life_until(law: Law, time: float) -> float:
    """The area under the reliability up to a time, by quadrature."""
    marks = [*breaks(law)[:400], *landmarks(law), *time_scale(law) * 4.0 ** np.arange(-12, 30, 2)]
    edges = np.unique(np.clip([0, time, *marks], 0, time))
    return math.exp(log_integrals(lambda t, _: law.log_reliability(t), edges[None, :])[0][0])


def may_never_fail(system: Block, life_of: Callable[[Block], Law]) -> bool:
    """Whether a rare order of failures, or a part that lasts for ever, can leave it sound for good."""
    mortal = {part for part in walk([system]) if not part.parts and log_never(life_of(part)) == -math.inf}
    return not is_down_with(system, mortal, in_order=False)
