"""The chance that a lone component is down at a given time, for any laws of life and repair.

Both laws are put on a lattice in a way that keeps their means, so a repair far shorter than the step still counts in
full. The renewal equation is solved there by Fourier transform, and the step is halved until the answer stands still.
"""

import math

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import LimitError
from outlast._base.messages import msg
from outlast.laws import Exponential, Law
from outlast.laws.lattice import Lattice
from outlast.model.component import INSTANT, Component, law_when_new

_TOLERANCE, _BEARABLE = 1e-6, 1e-3
_FINEST = 1 << 16


def unavailability(component: Component, call_out: float, times: Floats) -> tuple[Floats, float]:
    """The chances, and their tolerance."""
    life, repair, reserve = component.law, component.repair_law, component.reserve or 0.0
    assert repair is not None
    if repair == INSTANT and call_out <= reserve:
        return np.zeros(len(times)), 0.0
    times = times - reserve
    if isinstance(life, Exponential) and isinstance(repair, Exponential) and not call_out:
        share = repair.mean / (life.mean + repair.mean) * math.exp(-reserve / repair.mean)
        return -share * np.expm1(-(life.rate + repair.rate) * times.clip(0)), 0.0
    found, worst = np.where(times < 0, 0.0, life.unreliability(times)), _TOLERANCE
    left = (times > 0) & (found > 0)
    while left.any():
        end = times[left].max()
        steps, before = _first_steps(component, call_out, end), np.full(len(times), np.nan)
        while True:
            grid = _on_lattice(life, law_when_new(component), repair, call_out, reserve, Lattice(end, steps))
            now = np.interp(times, np.linspace(0, end, steps + 1), grid)
            error = abs(now - before) / np.maximum(now, 1e-8 * grid.max() + 1e-300)
            last = error[times == end][0]
            if last <= _TOLERANCE or (steps >= _FINEST and last >= 0):
                break
            steps, before = 2 * steps, now
        if last > _BEARABLE:
            raise _too_sharp(component)
        done = left & (error <= max(last, _TOLERANCE)) & (times > end / 64)
        found[done], left, worst = (now + (now - before) / 3)[done].clip(0, 1), left & ~done, max(worst, last)
    return found, worst


def _first_steps(component: Component, call_out: float, end: float) -> int:
    """A nearly regular cycle leaves a ripple, which a coarse lattice would smooth away unnoticed."""
    laws = (law_when_new(component), component.repair_law or INSTANT)
    cycle = call_out + sum(law.percent_life(50) for law in laws)
    spread = math.hypot(*(np.ptp(law.percent_life([16, 84]).clip(max=1e150)) / 2 for law in laws))
    if not spread < cycle / 2 or end / cycle * (spread / cycle) ** 2 > 2:
        return 512
    if 4 * end > _FINEST * spread:
        raise _too_sharp(component)
    return max(512, int(2 * end / spread))


def _too_sharp(component: Component) -> LimitError:
    return LimitError(msg('the cycle of "{name}" is too regular for a renewal equation.', name=component.name))


def _on_lattice(first_life: Law, life: Law, repair: Law, call_out: float, reserve: float, lattice: Lattice) -> Floats:
    lives = lattice.of_law(life)
    first = lives if first_life is life else lattice.of_law(first_life)
    failures = first / (1 - lives * lattice.of_law(repair, call_out))
    rising, falling = lattice.halves_of(repair.reliability, repair, call_out - reserve)
    earlier = np.append(0, rising[:-1])
    lasting = falling + earlier
    down = lattice.masses(failures * lattice.transform(lasting))
    # The first lattice point stands for half a step only.
    return np.asarray(down + lattice.masses(failures)[0] * (2 * earlier - lasting))
