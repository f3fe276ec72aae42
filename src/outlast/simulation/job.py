"""A job is a plant with a scenario and a seed. Its chunks of runs can be played anywhere, in any order."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from outlast._base.arrays import Floats
from outlast.simulation.down_log import down_log, sample_of
from outlast.simulation.records import COST, FIRST_FAILURE, SWITCHING, Plant
from outlast.simulation.runs import Observations, play
from outlast.simulation.tally import Tally

_ENDLESS = 2**62
_CHUNK_EVENTS, _CHUNK_RUNS = 500_000, 20_000
"""A chunk is long beside the cost of handing it out, and short enough for progress to be seen."""


@dataclass(frozen=True, eq=False)
class Job:
    """Each run is watched for `horizon` after its `warm_up`. In a `mission`, nothing is repaired during the watch."""

    plant: Plant
    horizon: float
    times: Floats
    seed: int = 0
    warm_up: float = 0.0
    until_failure: bool = False
    mission: bool = False
    throughput: bool = False
    """Whether to follow the output too. If not, the column of shortfall stays 0."""
    paired: bool = False
    """Whether each part draws from streams of its own, which are the same in every plant that has the part."""
    sampled: int = 0
    """About how many of the states in which the system is down a chunk notes."""
    dynamic_literals: Sequence[int] = ()
    """Those of the layout, if states are noted."""
    halt: Floats = field(default_factory=lambda: np.zeros(1))
    """Set it to 1, from any thread, to break off the chunks in hand."""

    def chunk(self, index: int, runs: int, most_events: int = _ENDLESS) -> Tally:
        """The same index always gives the same runs. Past `most_events`, the runs that were finished."""
        return _tally(*self._played(index, runs, most_events))

    def first_failures(self, runs: int) -> Floats:
        """The time at which each of some runs first fails, which is infinite where it does not within the horizon."""
        _, observed, _ = self._played(0, runs, _ENDLESS)
        return np.array(observed.outcomes[:, FIRST_FAILURE])

    def _played(self, index: int, runs: int, most_events: int) -> tuple[Plant, Observations, int]:
        plant = _copied(self.plant)
        for name in ("horizon", "warm_up", "until_failure", "mission", "paired"):
            plant.run[name] = getattr(self, name)
        plant.run["throughput"] = self.throughput and len(plant.flows) > 0
        plant.run["most_events"] = most_events
        seeds = np.random.SeedSequence(self.seed, spawn_key=(index,))
        random = np.random.default_rng(seeds)
        plant.run["stream_seed"] = seeds.generate_state(1, np.uint64)
        observed = Observations(
            outcomes=np.zeros((runs, COST + 1)),
            times=self.times.copy(),
            down_at=np.zeros(len(self.times)),
            by_status=np.zeros(SWITCHING + 1),
            log=down_log(len(plant.parts), self.dynamic_literals, self.sampled),
        )
        # A cluster's worker gets read-only arrays, for which the kernel would be compiled anew.
        halt = self.halt if self.halt.flags.writeable else self.halt.copy()
        return plant, observed, play.compiled(plant, random, observed, halt)


def _copied(arrays: Any) -> Any:
    return type(arrays)(*map(_copied, arrays)) if isinstance(arrays, tuple) else arrays.copy()


def _tally(plant: Plant, observed: Observations, runs: int) -> Tally:
    columns, run = observed.outcomes[:runs].T.copy(), plant.run[0]
    with np.errstate(invalid="ignore", over="ignore"):
        sums = columns.sum(axis=1)
        squares = ((columns - sums[:, None] / max(runs, 1)) ** 2).sum(axis=1)
    return Tally(
        runs=runs,
        events=int(run["events"]),
        sums=sums,
        squares=squares,
        touched=np.count_nonzero(columns, axis=1).astype(float),
        down_at=observed.down_at,
        failed_by=np.searchsorted(np.sort(columns[FIRST_FAILURE]), observed.times, "right").astype(float),
        by_status=observed.by_status,
        by_part=np.array([plant.parts[name] for name in ("failures", "replacements", "outages", "downtime")], float),
        spent=np.array([run[name] for name in ("repair_spent", "replace_spent", "crew_spent", "test_spent")]),
        workload=plant.workload,
        down_samples=(sample_of(observed.log),) if len(observed.log.weights) else (),
    )


def chunk_sizes(runs: int, work: float) -> Iterator[int]:
    """The runs in each chunk. They depend on the model alone, as the result must."""
    size = max(1, min(int(_CHUNK_EVENTS / work), _CHUNK_RUNS))
    return (min(size, runs - done) for done in range(0, runs, size))
