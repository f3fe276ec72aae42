"""The workload and the outages of a module, from what its simulated runs noted."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from outlast._base.arrays import Floats
from outlast.model.block import Block
from outlast.model.component import Component
from outlast.model.operation import Operation
from outlast.model.shared_failure import SharedFailure
from outlast.simulation import records
from outlast.simulation.down_log import DownSample
from outlast.simulation.plant import Layout
from outlast.simulation.tally import Tally
from outlast.solvers.accounts import CODE, DownStates, Outages, parts_of
from outlast.solvers.ctmc.crews import Crews
from outlast.solvers.ctmc.symmetry import Symmetry
from outlast.solvers.modules import Module

_CELLS, _FEWEST_POINTS, _MOST_POINTS = 600_000, 100, 6000
"""Parts times the points of a sample, which are kept between the last two. The most give shares to about 0.5%."""


def points_for(layout: Layout) -> int:
    """The size of the sample of down states that a layout gets."""
    return min(max(_CELLS // len(layout.units), _FEWEST_POINTS), _MOST_POINTS)


class SimulatedAccounts:
    """The layout's parts are copies of the module's, and lack any that no longer matter in the long run."""

    def __init__(self, module: Module, layout: Layout) -> None:
        self._module, self._layout, self._parts = module, layout, parts_of(module.block)
        place_of = {key: place for place, key in enumerate(_keys(self._parts))}
        self._places = [place_of[key] for key in _keys(layout.units)]

    def workload(self, by_unit: Floats) -> Floats:
        """The tests that find a shared failure are its members'."""
        workload = self._by_place(by_unit)
        workload[:, records.TESTS, [isinstance(part, SharedFailure) for part in self._parts]] = 0.0
        return workload

    def outages(self, samples: Sequence[DownSample], plain: Tally) -> Outages:
        begun = self._by_place(np.sum([sample.begun for sample in samples], axis=0))
        often = plain.sums[records.FAILURES] / max(plain.events, 1)
        return Outages(None, self._down_states(samples), self._evened(begun), self._kinds.tolist(), 0.0, often)

    def _by_place(self, values: Floats) -> Floats:
        placed = np.zeros((*values.shape[:-1], len(self._parts)))
        placed[..., self._places] = values
        return placed

    @cached_property
    def _kinds(self) -> Any:
        """Who is served first of those that fail at one instant makes too little difference to tell parts apart."""
        operation, policy = Operation(self._module.block), self._module.policy
        crews = Crews(replace(policy, crews=None, standing_crew_cost=None), operation.blocks)
        labels = Symmetry(operation, crews, by_part=True).label
        return np.unique([labels[part] for part in self._parts], return_inverse=True)[1]

    def _evened(self, values: Floats) -> Floats:
        return np.asarray((np.bincount(self._kinds, values) / np.bincount(self._kinds))[self._kinds])

    def _down_states(self, samples: Sequence[DownSample]) -> DownStates | None:
        layout, starts = self._layout, np.cumsum([0, *(len(sample.weights) for sample in samples)])
        if not any(sample.weights.any() for sample in samples):
            return None
        blocks = [*layout.units, *layout.dynamic_blocks]
        code_of = np.full(records.SWITCHING + 1, CODE["other"], np.uint8)
        code_of[list(records.ACTIVITIES.values())] = [CODE[name] for name in records.ACTIVITIES]
        codes = np.zeros((starts[-1], len(blocks)), np.uint8)
        for start, sample in zip(starts, samples, strict=False):
            codes[start + sample.rows, sample.places] = code_of[sample.statuses]
        _, first, back = np.unique(codes.view(f"V{len(blocks)}").ravel(), return_index=True, return_inverse=True)
        weights = np.bincount(back, np.concatenate([sample.weights for sample in samples])).astype(float)
        places = dict(zip(layout.units, self._places, strict=True))
        return DownStates(layout.system, places, weights, dict(zip(blocks, codes[first].T.copy(), strict=True)))


def _keys(parts: Sequence[Block]) -> list[str | int]:
    """A component has a name, and a markov block at least its turn."""
    turns = iter(range(len(parts)))
    return [part.name if isinstance(part, Component) else next(turns) for part in parts]
