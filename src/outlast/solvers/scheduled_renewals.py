"""The chance that a coherent system never fails while its units are renewed on a schedule, and never repaired.

Between renewals units only fail, so the system has lasted if it is up just before each renewal and at the end. A
renewal also brings back a unit that has failed unnoticed, which ties the periods together as in a phased mission. The
chances of the states of a small block are carried from period to period, and a large block is simulated.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from outlast._base.arrays import Bools, Floats
from outlast._base.errors import LimitError
from outlast._base.intervals import normal_score, wilson_end
from outlast._base.messages import msg
from outlast._base.results import SIMULATED
from outlast.logic.evaluation import Truth
from outlast.model.arrangements import Series
from outlast.model.block import Block
from outlast.model.structure import Structure
from outlast.solvers.cutting import joined, members, unshared
from outlast.solvers.estimate import Estimate

_MOST_EXACT_CELLS, _MOST_SIMULATED_CELLS = 1e8, 1e8
"""States or runs, times causes, times periods: about a second each."""
_CELLS_OF_A_CALL = 2000
"""What NumPy could do in the time that it takes to call it."""
_MOST_RUNS, _FEWEST_RUNS = 100_000, 100


class Cause(NamedTuple):
    """What fails some units together. `log_survival` is its log chance of not striking in each period.

    It is given the moments that bound the periods, among which are all the renewals of its units.
    """

    units: Sequence[Block]
    log_survival: Callable[[Floats], Floats]


class Periods:
    """A block that shares no unit and no cause with the rest, through the periods between its renewals."""

    def __init__(self, block: Block, causes: Sequence[Cause], due: Mapping[Block, Floats], horizon: float) -> None:
        structure = Structure([block])
        self._row = {unit: row for row, unit in enumerate(structure.units)}
        self._is_down = Truth(structure.graph, structure.literal[block])
        self._causes = [cause for cause in causes if cause.units[0] in self._row]
        self._due = [due[unit] for unit in structure.units]
        self._moments = np.unique(np.concatenate([[0, horizon], *self._due]))

    @property
    def is_renewed(self) -> bool:
        """After the start and before the end."""
        return len(self._moments) > 2

    @property
    def cells(self) -> int:
        """The work for one state or run."""
        return len(self._causes) * (len(self._moments) - 1)

    @property
    def exact_cells(self) -> float:
        return 0 if len(self._row) == 1 else self.cells * max(2.0 ** min(len(self._row), 99), _CELLS_OF_A_CALL)

    def _logs(self) -> Floats:
        """A row for each cause, and a column for each period."""
        return np.array([cause.log_survival(self._moments) for cause in self._causes])

    def _renewed(self) -> Bools:
        """Whether each unit is renewed at the end of each period."""
        return np.array([np.isin(self._moments[1:], due) for due in self._due])

    def exact(self) -> float:
        """The log chance that it lasts. A state has a bit for each unit, which is set if that has failed."""
        if len(self._row) == 1:
            return float(self._logs().sum())
        bits, states = 1 << np.arange(len(self._row)), np.arange(1 << len(self._row))
        is_down = self._is_down(states & bits[:, None] > 0)
        struck = [states | sum(bits[self._row[unit]] for unit in cause.units) for cause in self._causes]
        chances, lost = (states == 0).astype(float), 0.0
        for logs, renewed in zip(self._logs().T, self._renewed().T, strict=True):
            for after, log in zip(struck, logs, strict=True):
                chances = chances * np.exp(log) - np.bincount(after, chances, len(states)) * np.expm1(log)
            lost += chances[is_down].sum()
            chances = np.bincount(states & ~bits[renewed].sum(), chances * ~is_down, len(states)).astype(float)
        with np.errstate(divide="ignore"):
            return float(np.log1p(-lost) if lost < 0.5 else np.log(chances.sum()))

    def survivors(self, runs: int, random: np.random.Generator) -> int:
        """How many of so many histories last."""
        rows = [[self._row[unit] for unit in cause.units] for cause in self._causes]
        failed = np.zeros((len(self._row), runs), bool)
        for logs, renewed in zip(self._logs().T, self._renewed().T, strict=True):
            strikes = random.random((len(rows), failed.shape[1])) < -np.expm1(logs)[:, None]
            for own, struck in zip(rows, strikes, strict=True):
                failed[own] |= struck
            failed = failed[:, ~self._is_down(failed)]
            failed[renewed] = False
            if not failed.size:
                break
        return int(failed.shape[1])


def independent_blocks(system: Block, causes: Sequence[Cause]) -> list[tuple[Block, list[Cause]]]:
    """The blocks in series that make the system and share nothing, each with its causes."""
    ties = [Series(tuple(cause.units)) for cause in causes if len(cause.units) > 1]
    groups = unshared([*members(system, Series), *ties])
    blocks = [joined([block for block in group if block not in ties]) for group in groups]
    found: list[tuple[Block, list[Cause]]] = [(block, []) for block in blocks]
    home = {unit: own for block, own in found for unit in Structure([block]).units}
    for cause in causes:
        home[cause.units[0]].append(cause)
    return found


def survival(blocks: Sequence[Periods], confidence: float) -> Estimate:
    """As numbers, for these blocks in series. Up means never yet down."""
    log, left, large = 0.0, _MOST_EXACT_CELLS, []
    for block in sorted(blocks, key=lambda block: block.exact_cells):
        if (left := left - block.exact_cells) >= 0:
            log += block.exact()
        else:
            large.append(block)
    if not large:
        return Estimate(-float(np.expm1(log)), float(np.exp(log)))
    runs = min(int(_MOST_SIMULATED_CELLS / sum(block.cells for block in large)), _MOST_RUNS)
    if runs < _FEWEST_RUNS:
        raise LimitError(msg("the plan has too many renewals to follow. Shorten the horizon."))
    random, lasted, z = np.random.default_rng(0), runs, normal_score(confidence)
    for block in large:
        lasted = block.survivors(lasted, random)
    shares = lasted / runs, float(wilson_end(lasted, runs, z)), float(wilson_end(lasted, runs, -z)) if lasted else 0.0
    centre, better, worse = (Estimate(1 - up, up) for up in (min(share, 1.0) * float(np.exp(log)) for share in shares))
    return centre._replace(method=SIMULATED, interval=(better, worse))
