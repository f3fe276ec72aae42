"""The number of failures of a unit that is replaced by a new one each time."""

import math
from typing import Any, NamedTuple

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.bisection import least_whole
from outlast._base.errors import LimitError
from outlast._base.messages import msg
from outlast.laws import DN, Exponential, Fixed, Gamma, Law
from outlast.laws.lattice import Lattice, refined

_NEGLIGIBLE = 1e-13
_MOST_TERMS = 40_000


class Failures(NamedTuple):
    """There are surely `least`, and `more[k]` is the chance of more than least + k. `density` is the mean's slope."""

    least: int
    more: Floats
    density: float
    tolerance: float = 0.0

    @property
    def mean(self) -> float:
        return self.least + math.fsum(self.more)

    @property
    def chances(self) -> Floats:
        """Of exactly least, least + 1, and so on."""
        return np.maximum(-np.diff(self.more, prepend=1, append=0), 0)

    @property
    def sd(self) -> float:
        return math.sqrt(self.chances @ (np.arange(len(self.more) + 1) - math.fsum(self.more)) ** 2)

    def of_many(self, units: int) -> "Failures":
        """The total over independent units."""
        total, power, left = Failures(0, np.zeros(0), 0.0), self, units
        while left:
            total = total._plus(power) if left % 2 else total
            power = power._plus(power) if (left := left // 2) else power
        return total._replace(tolerance=self.tolerance)

    def _plus(self, other: "Failures") -> "Failures":
        if len(self.more) * len(other.more) > 4e9:
            raise _too_many()
        chances = np.convolve(self.chances, other.chances)
        first = int(np.searchsorted(np.cumsum(chances), 1e-17))
        more = np.minimum(np.cumsum(chances[:first:-1])[::-1], 1.0)
        more = more[(more > 1e-17 * more[:1]) | (np.arange(len(more)) < 1)]
        return Failures(self.least + other.least + first, more, self.density + other.density)


def failures(life: Law, time: float, repair: Law | None = None) -> Failures:
    """The chance of n or more is that of n lives, with the repairs between them, ending within the time."""
    if isinstance(life, Fixed) and isinstance(repair, Fixed | None):
        pause = repair.time if repair else 0.0
        return Failures(math.floor((time + pause) / (life.time + pause) * (1 + 1e-15)), np.zeros(0), 0.0)
    if not life.unreliability(time):
        return Failures(0, np.zeros(0), 0.0)
    if repair is None and isinstance(life, Exponential | Gamma | DN):
        return _in_closed_form(life, time)
    return _on_lattice(life, time, repair)


def _in_closed_form(life: Exponential | Gamma | DN, time: float) -> Failures:
    """A sum of these lives has a law of the same family."""

    def total(n: int) -> Law:
        if isinstance(life, DN):
            return DN(n * life.mean, life.cv / math.sqrt(n))
        shape = life.shape if isinstance(life, Gamma) else 1
        return Gamma(n * shape, scale=life.mean / shape)

    first = least_whole(lambda n: total(n).reliability(time) > 1e-17)
    last = least_whole(lambda n: total(n).unreliability(time) <= 1e-17 * total(first).unreliability(time), first)
    if last - first > _MOST_TERMS:
        raise _too_many()
    laws = [total(n) for n in range(first, last + 1)]
    density = math.fsum(law.density(time) for law in laws)
    return Failures(first - 1, np.array([law.unreliability(time) for law in laws]), density)


def _on_lattice(life: Law, time: float, repair: Law | None) -> Failures:
    counts: list[int] = []

    def figures(lattice: Lattice) -> Floats:
        lives = lattice.of_law(life)
        cycles = lives * lattice.of_law(repair) if repair else lives
        terms = lives * lattice.summing

        def at_least(n: int) -> float:
            return float((terms * cycles ** (n - 1)).real.sum())

        if not counts:  # the coarsest lattice spreads the count most, so its range serves the others
            first = least_whole(lambda n: at_least(n) < 1 - 1e-11)
            counts.extend(range(first, least_whole(lambda n: at_least(n) < _NEGLIGIBLE * at_least(1), first) + 1))
        found, factor = [], cycles
        live: Any = terms * cycles ** (counts[0] - 1)
        for i in range(len(counts)):
            if i % 8 == 0:
                kept = abs(live) > 1e-19 * abs(live).max(initial=0)
                live, factor = live[kept], factor[kept]
            found.append(live.real.sum())
            live = live * factor
        # The first failure is taken from the law itself, as a lattice would blur its jumps and kinks.
        found[0] = life.unreliability(time) if counts[0] == 1 else found[0]
        density = life.density(time) + lattice.masses(lives * cycles / (1 - cycles))[-1] / lattice.step
        return np.array([*found, density * time / (1 + counts[-1])])

    values, tolerance = refined(figures, time, [life, *([repair] if repair else [])])
    more = np.minimum.accumulate(values[:-1].clip(0, 1))
    return Failures(counts[0] - 1, more, max(float(values[-1]), 0.0) * (1 + counts[-1]) / time, tolerance)


def _too_many() -> LimitError:
    return LimitError(msg("there are too many failures to count one by one. Use spares-normal."))
