"""The steady state of a large chain by Gauss-Seidel sweeps, until every state's own relative change has died out.

Where slow and fast parts make the sweeps crawl, they go both ways, and reduced-rank extrapolation takes out the slow
modes.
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
def _sweep(bounds: Any, source: Any, rate: Any, leaving: Any, weight: Any, both_ways: bool) -> None:
    """Balance each state's flows: from state 1 up to the last, perhaps down again, and then state 0."""
    last = len(weight) - 1
    for step in range(1, 2 * last + 1 if both_ways else last + 2):
        state = min(step, 2 * last - step) if both_ways or step <= last else 0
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
    slowest, crawling = 0.5, False
    with task(msg("Solving a chain of {n} states", n=len(chain)), 14) as reached:
        for sweep in range(max(int(work / (2 * inflow.nnz)), 100)):
            before, weight = weight, weight.copy()
            _sweep.compiled(bounds, source, inflow.data, chain.leaving, weight, crawling)
            weight /= weight.sum()
            change = float((abs(weight - before) / np.maximum(weight, _NEGLIGIBLE)).max())
            if changes and 100 * _ROUNDING < change < min(changes[-1], 1e-3):
                slowest = max(slowest, min(change / changes[-1], 1 - 1e-7))
            if change <= _ROUNDING:
                return Solution(weight, max(_TOLERANCE, change / (1 - slowest)))
            reached(max(0.0, -math.log10(change)))
            changes.append(change)
            crawling = crawling or (sweep > 20 and change > 0.2 * changes[-7])
            if crawling:
                history.append(weight)
                if len(history) > _HISTORY:
                    weight, history = _extrapolated(np.array(history)), []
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
