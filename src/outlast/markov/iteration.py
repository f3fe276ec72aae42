"""The steady state of a large chain by Gauss-Seidel sweeps, until every state's own relative change has died out.

Where slow and fast parts make the sweeps crawl, reduced-rank extrapolation takes out the slow modes.
"""

import math
from typing import Any

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import LimitError
from outlast._base.kernels import Kernel
from outlast._base.messages import msg
from outlast._base.progress import task
from outlast.markov.chain import Chain, Solution

_TOLERANCE = 1e-10
_ROUNDING = 2e-14
_NEGLIGIBLE = 1e-280
_HISTORY = 12


@Kernel
def _sweep(bounds: Any, source: Any, rate: Any, leaving: Any, weight: Any, first: int) -> None:
    """Balance each state's flows, from `first` up to the last state and back down to state 0."""
    last = len(weight) - 1
    for step in range(first, 2 * last + 1):
        state = min(step, 2 * last - step)
        flow = 0.0
        for i in range(bounds[state], bounds[state + 1]):
            flow += weight[source[i]] * rate[i]
        weight[state] = flow / leaving[state]


def iterate(chain: Chain, work: float) -> Solution:
    """For a chain whose states all reach each other. `work` limits the number of transitions visited."""
    inflow = chain.inflow
    # As unsigned numbers, the indices need no test for counting from the end.
    bounds, source = (array.astype(np.int32, copy=False).view(np.uint32) for array in (inflow.indptr, inflow.indices))
    weight = np.eye(1, len(chain))[0]
    history: list[Floats] = []
    changes: list[float] = []
    slowest = 0.5
    with task(msg("Solving a chain of {n} states", n=len(chain)), 14) as reached:
        for sweep in range(max(int(work / (2 * inflow.nnz)), 100)):
            before, weight = weight, weight.copy()
            _sweep.compiled(bounds, source, inflow.data, chain.leaving, weight, 1)
            weight /= weight.sum()
            change = float((abs(weight - before) / np.maximum(weight, _NEGLIGIBLE)).max())
            if changes and 100 * _ROUNDING < change < min(changes[-1], 1e-3):
                slowest = max(slowest, min(change / changes[-1], 1 - 1e-7))
            if change <= _ROUNDING:
                return Solution(weight, max(_TOLERANCE, change / (1 - slowest)))
            reached(max(0.0, -math.log10(change)))
            changes.append(change)
            if sweep > 10 and change > 0.6 * changes[-2]:
                history.append(weight)
                if len(history) > _HISTORY:
                    weight, history = _extrapolated(np.array(history)), []
            else:
                history = []
    raise LimitError(
        msg("a chain of {n} states has rates too far apart for the iteration to settle. Simplify it.", n=len(chain))
    )


def _extrapolated(iterates: Floats) -> Floats:
    """The blend of successive iterates whose relative change is least."""
    last = iterates[-1]
    steps = np.diff(iterates, axis=0) / np.maximum(last, _NEGLIGIBLE)
    blend = np.linalg.lstsq((steps[:-1] - steps[-1]).T, -steps[-1], rcond=1e-14)[0]
    weight = np.maximum(last + blend @ (iterates[1:-1] - last), last / 10)
    return np.asarray(weight / weight.sum())
