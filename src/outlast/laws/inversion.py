"""Quantiles of a law that has no formula for them.

The log cumulative hazard is nearly straight against log time for most laws, so a scan brackets each root and a
secant rule on that curve closes in. Every other step that does not halve the bracket bisects, which copes with jumps.
"""

from typing import TYPE_CHECKING

import numpy as np

from outlast._base.arrays import Floats

if TYPE_CHECKING:
    from outlast.laws.law import Law

_STEPS = np.array([0.5, 1, 2, 3, 5, 8, 13, 21, 40, 80, 160, 320, 700, 1400])


def invert(law: "Law", log_survival: Floats) -> Floats:
    def curve(x: Floats) -> Floats:
        return np.log(-np.minimum(law.log_reliability(np.exp(x)), 0.0))  # type: ignore[no-any-return]

    with np.errstate(all="ignore"):
        goal = np.log(-np.ravel(log_survival))
        centre = np.log(law._scale) if "_landmarks" in vars(law) else np.log(min(law._breaks, default=1.0))
        grid = np.unique(np.clip(centre + np.concatenate([-_STEPS, [0], _STEPS]), -700, 700))
        heights = np.maximum.accumulate(curve(grid))
        cell = np.searchsorted(heights, goal)
        lives = np.where(cell == 0, 0.0, np.inf)
        (which,) = np.nonzero((cell > 0) & (cell < len(grid)))
        cell, goal = cell[which], goal[which]
        low, high, under, over = grid[cell - 1], grid[cell], heights[cell - 1] - goal, heights[cell] - goal
        side = np.zeros(len(which))
        for step in range(300):
            close = 2e-16 * np.maximum(1, abs(high))
            done = (high - low <= 4 * close) | (step == 299)
            lives[which[done]] = np.exp(high[done])
            if done.all():
                break
            which, goal, low, high, under, over, side, close = (
                array[~done] for array in (which, goal, low, high, under, over, side, close)
            )
            x = low - under * (high - low) / (over - under)
            stuck = ~np.isfinite(under - over) | (abs(side) > 2)
            x = np.where(stuck, (low + high) / 2, np.clip(x, low + 2 * close, high - 2 * close))
            miss = curve(x) - goal
            past = miss >= 0
            # Illinois rule: an end that stays put twice has its weight halved.
            under = np.where(past, np.where(side > 0, under / 2, under), miss)
            over = np.where(past, miss, np.where(side < 0, over / 2, over))
            side = np.where(past, np.maximum(side, 0) + 1, np.minimum(side, 0) - 1)
            low, high = np.where(past, low, x), np.where(past, x, high)
    for jump in law._breaks[:400]:
        lives[abs(lives - jump) < 1e-13 * jump] = jump
    return lives.reshape(np.shape(log_survival))
