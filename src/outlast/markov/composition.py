"""One chain from small automata that run side by side, share servers, and may all pause together.

A state is each automaton's own state, with each queue of jobs whose order matters. The states are found breadth
first, a batch at a time. Each is known by a key that is a sum over its entries, so that a move changes it by one
difference. The terms are digits where all combinations fit a table, and otherwise random 64-bit numbers: among two
million states, two then share a key with a chance of 1e-7.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from outlast._base.arrays import Bools, Floats, Ints
from outlast._base.errors import LimitError
from outlast._base.messages import msg
from outlast.markov.chain import Chain
from outlast.markov.numbering import MOST_DIRECT, Direct, Hashed, random_keys
from outlast.markov.servers import Queue, Servers, stacked

MAX_STATES = 1 << 21
MOST_MARKS = 256
MOST_ITEMISED = 1 << 18
_TRANSITIONS_EACH, _CELLS_EACH = 12, 32
"""What the budget allows for each state, on average."""
_LOG_FEW_STATES = 12
"""About 160,000 states, which are searched in a moment."""


class OutOfStatesError(LimitError):
    def __init__(self, max_states: int) -> None:
        super().__init__(
            msg("its chain is over the budget of {n} states. Raise --max-states for exact figures.", n=max_states)
        )


class Action(NamedTuple):
    """A kind of move. One that `serves` a job has its rate for each server at that job. One that `pauses` can stop.

    `mark` is a number below `MOST_MARKS` by which the caller knows its transitions, and `actor` another.
    """

    pauses: bool = False
    serves: int | None = None
    brings: tuple[int, ...] = ()
    mark: int = 0
    actor: int = 0


@dataclass(frozen=True)
class Automaton:
    """`moves` give a target and a rate for each state, and `held` the number of jobs of each kind in each state."""

    start: Floats
    moves: Sequence[tuple[Action, Ints, Floats]]
    held: Mapping[int, Ints]


class Composed(NamedTuple):
    """`stopped` is for each state, and `marks` for each transition."""

    chain: Chain
    start: Floats
    stopped: Bools
    marks: Any


class Itemised(NamedTuple):
    """Who does what in a composed chain. `local` has a row for each automaton, and a column for each state.

    For each transition, `movers` is its automaton, `actors` its action's actor, and `serving` whether it ends a job.
    """

    local: Any
    movers: Any
    actors: Any
    serving: Bools


class _Batch(NamedTuple):
    """States with successive numbers. `local` has a row for each automaton; each queue has one for each state."""

    local: Any
    queues: Sequence[Any]


class Composition:
    """A job that none of the `servers` takes has a server of its own.

    `stops` says, from a row for each automaton and a column for each state, which states are the stopped ones.
    """

    def __init__(
        self, automata: Sequence[Automaton], servers: Sequence[Servers], stops: Callable[[Any], Bools]
    ) -> None:
        self._automata, self._stops = automata, stops
        self._local: list[Any] = []
        self._done: list[tuple[int, int, bool, int]] = []
        self._random = np.random.default_rng(0)
        most = {job: int(held.max()) for automaton in automata for job, held in automaton.held.items()}
        short = [own.only(most) for own in servers if own.count < sum(most.get(job, 0) for job in own.rank)]
        self._queues = [Queue(own, most, self._random) for own in short if own.keeps_order]
        self._unordered = [own for own in short if not own.keeps_order]
        self._sizes = [len(automaton.start) for automaton in automata]
        self._direct = not self._queues and math.prod(self._sizes) <= MOST_DIRECT
        self._keys = [
            math.prod(self._sizes[:i]) * np.arange(size) if self._direct else random_keys(self._random, size)
            for i, size in enumerate(self._sizes)
        ]

    def explore(self, max_states: int, *, pause: bool = False, absorb: bool = False) -> Composed:
        """In a stopped state, `pause` halts the moves that can pause, and `absorb` halts them all."""
        if self._log_size(pause or absorb) > math.log(max_states):
            raise OutOfStatesError(max_states)
        first, chances = self._first(max_states)
        numbering = Direct(math.prod(self._sizes)) if self._direct else Hashed()
        waiting, stopped = deque([first]), []
        numbering.of(self._local_key(first.local))
        found = [bytearray() for _ in range(4)]  # these grow in place, so the transitions are never held twice
        done = transitions = 0
        while waiting:
            batch = self._taken(waiting)
            stopped.append(self._stops(batch.local))
            key = self._local_key(batch.local)
            if numbering.count <= MOST_ITEMISED:
                self._local.append(batch.local)
            for unit, action, rows, target, rate, queues in self._moves(batch, stopped[-1], pause, absorb):
                keys = key[rows] + self._keys[unit][target] - self._keys[unit][batch.local[unit, rows]]
                for queue, jobs in zip(self._queues, queues, strict=True):
                    keys += queue.key(jobs)
                numbers, new = numbering.of(keys)
                transitions += len(rows)
                cells = numbering.count * (len(self._sizes) + sum(jobs.shape[1] for jobs in queues))
                if max(numbering.count, transitions / _TRANSITIONS_EACH, cells / _CELLS_EACH) > max_states:
                    raise OutOfStatesError(max_states)
                columns = [(rows + done).astype(np.int32), numbers, rate, np.full(len(rows), action.mark, np.uint8)]
                if action.serves is not None and action.brings:  # the job that is done may be brought again
                    columns = [column[columns[0] != numbers] for column in columns]
                for store, column in zip(found, columns, strict=True):
                    store += column.data
                self._done.append((unit, action.actor, action.serves is not None, len(columns[0])))
                if len(new):
                    waiting.append(_Batch(batch.local[:, rows[new]], [jobs[new] for jobs in queues]))
                    waiting[-1].local[unit] = target[new]
            done += len(key)
        source, target, rate, marks = map(np.frombuffer, found, (np.int32, np.int32, float, np.uint8))
        start = np.pad(chances, (0, done - len(chances)))
        return Composed(Chain(source, target, rate, np.zeros(done)), start, np.concatenate(stopped), marks)

    def itemised(self) -> Itemised:
        """Of the chain that was explored, which must have at most `MOST_ITEMISED` states."""
        *columns, counts = np.array(self._done, np.int32).reshape(-1, 4).T
        movers, actors, serving = (np.repeat(column, counts) for column in columns)
        return Itemised(np.hstack(self._local), movers, actors, serving > 0)

    def _log_size(self, halting: bool) -> float:
        """The log of a number of states that there are at least, to spare a search that is bound to fail."""
        every = sum(map(math.log, self._sizes))
        if not halting:
            return max(every, sum(queue.log_orders for queue in self._queues))
        if every <= _LOG_FEW_STATES:
            return 0.0
        # Half of the share of random states that are not stopped, if enough were drawn to trust that share.
        drawn = self._random.integers(self._sizes, size=(1000, len(self._sizes))).T
        running = int((~self._stops(drawn)).sum())
        return every + math.log(running / 2000) if running > 10 else 0.0

    def _first(self, max_states: int) -> tuple[_Batch, Floats]:
        options = [np.flatnonzero(automaton.start).tolist() for automaton in self._automata]
        if math.prod(map(len, options)) * len(options) > 4 * max_states:
            raise OutOfStatesError(max_states)
        local = np.array(list(product(*options)), np.min_scalar_type(max(self._sizes))).T
        chances = np.prod([automaton.start[row] for automaton, row in zip(self._automata, local, strict=True)], axis=0)
        return _Batch(local, [np.zeros((len(chances), 0), np.int16) for _ in self._queues]), chances

    def _taken(self, waiting: deque[_Batch]) -> _Batch:
        batches, room = [], 1 << 16
        while waiting and room > 0:
            batches.append(waiting.popleft())
            room -= batches[-1].local.shape[1]
        local = np.ascontiguousarray(np.hstack([batch.local for batch in batches]))
        return _Batch(local, [stacked(jobs) for jobs in zip(*(batch.queues for batch in batches), strict=True)])

    def _moves(self, batch: _Batch, stopped: Bools, pause: bool, absorb: bool) -> Iterator[tuple[Any, ...]]:
        """The automaton and action, the states that take it, and their new local states, rates and queues."""
        serving = self._serving(batch.local)
        for unit, (automaton, local) in enumerate(zip(self._automata, batch.local, strict=True)):
            for action, targets, rates in automaton.moves:
                rate = rates[local]
                if absorb or (pause and action.pauses):
                    rate = rate * ~stopped
                if action.serves in serving:
                    rate = rate * serving[action.serves]
                rows, queues = self._taking(batch, action.serves, rate)
                if len(rows):
                    queues = [own.joined(jobs, action.brings) for own, jobs in zip(self._queues, queues, strict=True)]
                    yield unit, action, rows, targets[local[rows]], rate[rows], queues

    def _taking(self, batch: _Batch, job: int | None, rate: Floats) -> tuple[Ints, list[Any]]:
        """The states that make a move, once for each server in a queue that is at its job, and the jobs then left."""
        for i, queue in enumerate(self._queues):
            if job is not None and job in queue.servers.rank:
                rows, left = queue.served(batch.queues[i], job, rate > 0)
                return rows, [left if k == i else jobs[rows] for k, jobs in enumerate(batch.queues)]
        (rows,) = np.nonzero(rate)
        return rows, [jobs[rows] for jobs in batch.queues]

    def _serving(self, local: Any) -> dict[int | None, Any]:
        """How many servers are at each kind of job, where the numbers of jobs alone settle that."""
        queued = {job for queue in self._queues for job in queue.servers.rank}
        held = {
            job: count[row]
            for automaton, row in zip(self._automata, local, strict=True)
            for job, count in automaton.held.items()
            if job not in queued
        }
        for servers in self._unordered:
            held |= servers.at_work(held)
        return dict(held.items())

    def _local_key(self, local: Any) -> Ints:
        return np.asarray(sum(keys[row] for keys, row in zip(self._keys, local, strict=True)))
