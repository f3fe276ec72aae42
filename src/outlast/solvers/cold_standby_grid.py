"""A cold standby block at one time, by product integration on a uniform grid with Richardson extrapolation.

It takes about a hundredth of the work of the block's whole law, which suits a search through many such blocks. All its
sums are of positive terms, so small chances keep their digits.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import LimitError
from outlast._base.messages import msg
from outlast._base.results import NUMERICAL, SIMULATED
from outlast.laws import Law
from outlast.laws.deterministic import Constant
from outlast.laws.traits import breaks, method_of, state_at, tolerance_of
from outlast.model.arrangements import standby_blocks, switch_chance
from outlast.model.block import Block
from outlast.model.operation import start_of
from outlast.solvers.estimate import Estimate
from outlast.solvers.features import Feature
from outlast.solvers.modules import NO_REPAIR, Module, signature
from outlast.solvers.standby_convolution import ConvolutionSolver, Sliding
from outlast.solvers.system_law import constant_rate

_STEPS = (256, 512, 1024)
_LEAST_TOLERANCE, _ROUGHEST = 1e-8, 1e-4
_SHARPEST = 0.1
"""A law with more of its mass in one step of the coarsest grid is not resolved by it."""
_SUPPORTS = ConvolutionSolver.supports - {Feature.DORMANCY}


class _Life(NamedTuple):
    """On a grid. Each step's mass is shared between its `near` and its `far` end in the way that keeps its mean."""

    failed: Floats
    working: Floats
    near: Floats
    far: Floats

    def then(self, chances: Floats) -> Floats:
        """Chances by the time since this life ended, as chances by the time since it began."""
        steps = len(self.near)
        near, far = np.convolve(self.near, chances[1:])[:steps], np.convolve(self.far, chances[:-1])[:steps]
        return np.asarray(self.failed[0] * chances + np.append(0.0, near + far))


def fits_grid(module: Module) -> bool:
    """Members with constant rates have an exact solution that is as quick."""
    if not module.block.is_dynamic or not ConvolutionSolver.fits(module):
        return False
    return module.outer_features.keys() <= _SUPPORTS and None in map(constant_rate, module.block.parts)


def on_grid(module: Module, life_of: Callable[[Block], Law], time: float) -> Estimate:
    """Raises `LimitError` if the members' laws are too rough for the grid."""
    (block,) = standby_blocks([module.block])
    kinds = [signature(member, NO_REPAIR) for member in block.of]
    laws = {kind: life_of(member) for kind, member in dict(zip(kinds, block.of, strict=True)).items()}
    too_rough = LimitError(msg("the convolution does not converge for these laws."))
    if any(method_of(law) == SIMULATED or any(t <= time for t in breaks(law)) for law in laws.values()):
        raise too_rough
    times = np.linspace(0, time, 2 * _STEPS[-1] + 1)
    states = {kind: np.array(state_at(law, times)[:2]) for kind, law in laws.items()}
    starts, logs = [block.start * start_of(spare) for spare in block.spares], []
    for steps in _STEPS:
        lives = {kind: _life(*state[:, :: _STEPS[-1] // steps]) for kind, state in states.items()}
        if any((life.near + life.far).max() > _SHARPEST for life in lives.values()):
            raise too_rough
        spares = [(lives[kind], start) for kind, start in zip(kinds[block.need :], starts, strict=True)]
        positions = {kind: _position(lives[kind], spares, switch_chance(block)) for kind in set(kinds[: block.need])}
        failed, working, _ = state_at(Sliding([positions[kind] for kind in kinds[: block.need]]), times[-1:])
        if not failed[0] or not working[0]:
            raise too_rough
        logs.append(np.log([failed[0], working[0]]))
    before, now = (logs[i] + (logs[i] - logs[i - 1]) / 3 for i in (1, 2))
    error = max(float(abs(now - before).max()), _LEAST_TOLERANCE)
    if error > _ROUGHEST:
        raise too_rough
    down, up = np.exp(now).clip(max=1).tolist()
    return Estimate(down, up, 0.0, NUMERICAL, error + sum(tolerance_of(laws[kind]) for kind in kinds))


def _life(failed: Floats, working: Floats) -> _Life:
    """From the chances at the ends and the middles of the steps, by Simpson's rule."""
    halves = np.where(failed[1:] < 0.5, np.diff(failed), -np.diff(working)).clip(0)
    first, second = halves[::2], halves[1::2]
    return _Life(failed[::2], working[::2], (5 * first + second) / 6, (first + 5 * second) / 6)


def _position(first: _Life, spares: Sequence[tuple[_Life, float]], switch: float) -> list[Law]:
    """Its chances at the end of the grid, with no spare to itself, with one, and so on."""
    called = first.failed  # by each time, the chance that the next spare has been called for
    lost, working = 0.0, float(first.working[-1])
    found: list[Law] = [Constant(float(called[-1]), working)]
    for life, start in spares:
        lost += float(called[-1]) * start * (1 - switch)
        working += start * switch * _still_working(called, life)
        called = start * switch * life.then(called) + (1 - start) * called
        found.append(Constant(min(lost + float(called[-1]), 1.0), min(working, 1.0)))
    return found


def _still_working(called: Floats, life: _Life) -> float:
    """That a spare was called for, and has lasted to the end."""
    lasting = life.working[::-1]
    return float(called[0] * lasting[0] + np.diff(called).clip(0) @ (lasting[:-1] + lasting[1:]) / 2)
