"""The interval of planned replacement that costs one part least in the long run, by the renewal-reward theorem.

Repairs and replacements take no time here. `planned` and `failure` are what each costs, with all its consequences.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.quadrature import log_integrals
from outlast.laws import Law, traits
from outlast.laws.lattice import Lattice
from outlast.solvers.renewal_counts import failures

_WORTHWHILE = 1 - 1e-9
"""A smaller saving is within the error of quadrature."""
_JUST_BEFORE = 1 - 1e-12
"""Where the reliability jumps, the best time to replace is the last before the jump."""


class Optimum(NamedTuple):
    """The interval is infinite for "run to failure". `times` and `rates` are the curve that was searched."""

    interval: float
    rate: float
    times: Floats
    rates: Floats
    tolerance: float = 1e-9


def by_age(law: Law, planned: float, failure: float) -> Optimum:
    """The mean cost of a cycle over its mean length."""
    with np.errstate(all="ignore"):
        spread = traits.life_at(law, -np.logaddexp(0, np.linspace(-45, 30, 600)))
        times = np.unique([*spread, *traits.breaks(law), *(t * _JUST_BEFORE for t in traits.jumps(law))])
        times = times[(times > 0) & (times < np.inf)]
        edges = np.append(0, times)

    def area(ends: Floats) -> Floats:
        return np.exp(log_integrals(lambda t, _: law.log_reliability(t), ends)[0])

    areas = np.append(0, np.cumsum(area(np.column_stack([edges[:-1], times]))))

    def lived(t: float) -> float:
        i = int(np.searchsorted(edges, t, "right")) - 1
        return float(areas[i] + area(np.array([[edges[i], t]]))[0])

    def rate(t: float) -> float:
        return float(planned * law.reliability(t) + failure * law.unreliability(t)) / lived(t)

    def slope(t: float) -> float:
        return float((failure - planned) * (law.hazard(t) * lived(t) - law.unreliability(t)) - planned)

    rates = (planned * law.reliability(times) + failure * law.unreliability(times)) / areas[1:]
    return _least(times, rates, rate, slope, failure / traits.area_under(law)[0], 1)


def by_calendar(law: Law, planned: float, failure: float) -> Optimum:
    """The cost of a planned replacement and of the failures before it, over the interval."""
    never, end = failure / traits.area_under(law)[0], 8 * traits.area_under(law)[0]
    times, rates = np.zeros((2, 0))
    # No interval below planned / (the best rate so far) can do better, so the search zooms in only so far.
    while planned < failure and never and end * rates.min(initial=never) > planned:
        lattice = Lattice(end, 4096)
        lives = lattice.of_law(law)
        masses = lattice.masses(lives / (1 - lives))
        grid, renewals = lattice.step * np.arange(len(masses))[128:], (np.cumsum(masses) - masses / 2)[128:]
        times, rates = np.append(grid[:-1], times), np.append(((planned + failure * renewals) / grid)[:-1], rates)
        end /= 32
    tolerances = [1e-9]

    def rate(t: float) -> float:
        count = failures(law, t)
        tolerances.append(count.tolerance)
        return (planned + failure * count.mean) / t

    def slope(t: float) -> float:
        count = failures(law, t)
        return failure * (t * count.density - count.mean) - planned

    best = _least(times, rates, rate, slope, never, 4) if rates.min(initial=never) < never * (1 - 1e-6) else None
    options = [best or Optimum(math.inf, never, times, rates)]
    # Before the first break of a law, where failures may set in at once, no lattice is fine enough.
    for t in (t * _JUST_BEFORE for t in traits.breaks(law)[:1] if planned < failure):
        options += [Optimum(t, own, times, rates)] if (own := rate(t)) < never * _WORTHWHILE else []
    return min(options, key=lambda option: option.rate)._replace(tolerance=max(tolerances))


def with_minimal_repair(law: Law, planned: float, failure: float) -> Optimum:
    """The same where a repair leaves the age as it was, so that failures come at the hazard. It is good to about 1%."""
    with np.errstate(all="ignore"):
        times = traits.life_at(law, -np.geomspace(1e-9, 1e4, 2000))
        times = times[(times > 0) & (times < np.inf)]
        rates = (planned - failure * law.log_reliability(times)) / times
    if not len(times) or not rates.min() < rates[-1] * _WORTHWHILE:
        return Optimum(math.inf, rates[-1] if len(times) else 0.0, times, rates, 0.01)
    return Optimum(float(times[rates.argmin()]), float(rates.min()), times, rates, 0.01)


def _least(
    times: Floats,
    rates: Floats,
    rate: Callable[[float], float],
    slope: Callable[[float], float],
    never: float,
    reach: int,
) -> Optimum:
    """The least of a curve, made sharp at the root of its slope within `reach` points."""
    from scipy.optimize import brentq

    if not rates.min(initial=never) < never * _WORTHWHILE:
        return Optimum(math.inf, never, times, rates)
    i = int(rates.argmin())
    low, high, found = times[max(i - reach, 0)], times[min(i + reach, len(times) - 1)], [float(times[i])]
    if slope(low) < 0 < slope(high) < math.inf:
        found.insert(0, float(brentq(slope, low, high, xtol=1e-11 * low)))
    cost, time = min((rate(t), t) for t in found)
    return Optimum(time, cost, times, rates) if cost < never * _WORTHWHILE else Optimum(math.inf, never, times, rates)
