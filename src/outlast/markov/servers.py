"""Servers and the jobs that wait for them, in many states of a chain at once. Each kind of job has a number."""

import math
from collections import Counter
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from outlast._base.arrays import Bools, Ints
from outlast.markov.numbering import random_keys


@dataclass(frozen=True)
class Servers:
    """They take the jobs in `rank`: the lowest first, pre-empting, and within a rank as they came; or all `shared`."""

    count: int
    rank: Mapping[int, float]
    shared: bool = False

    def only(self, jobs: Container[int]) -> "Servers":
        return replace(self, rank={job: rank for job, rank in self.rank.items() if job in jobs})

    @property
    def keeps_order(self) -> bool:
        """Whether it matters in which order the jobs came."""
        return not self.shared and len(set(self.rank.values())) < len(self.rank)

    def at_work(self, held: Mapping[int, Any]) -> dict[int, Any]:
        """How many are at each kind of job, given the number of each, if they keep no order."""
        if self.shared:
            speed = self.count / np.maximum(sum(held[job] for job in self.rank), self.count)
            return {job: held[job] * speed for job in self.rank}
        busy, free = {}, self.count
        for job in sorted(self.rank, key=self.rank.__getitem__):
            busy[job] = np.minimum(held[job], free)
            free = free - busy[job]
        return busy


class Queue:
    """For servers that keep order. `jobs` has a row for each state: those in hand first, and -1 in empty places.

    `most` is the greatest number of jobs of each kind.
    """

    def __init__(self, servers: Servers, most: Mapping[int, int], random: np.random.Generator) -> None:
        self.servers, self._most = servers, {job: most[job] for job in servers.rank}
        ranks = sorted(set(servers.rank.values()))
        self._pre_empts = len(ranks) > 1
        self._rank = np.full(max(servers.rank) + 2, len(ranks))  # an empty place comes last
        self._rank[list(servers.rank)] = np.searchsorted(ranks, list(servers.rank.values()))
        self._job_keys = np.append(random_keys(random, len(self._rank) - 1), 0)
        self._place_keys = random_keys(random, sum(self._most.values())) | 1

    @property
    def log_orders(self) -> float:
        """The log of the number of orders that it can be in when it is full."""
        in_rank = Counter[float]()
        for job, most in self._most.items():
            in_rank[self.servers.rank[job]] += most
        orders = sum(math.lgamma(n + 1) for n in in_rank.values())
        return orders - sum(math.lgamma(n + 1) for n in (*self._most.values(), self.servers.count))

    def key(self, jobs: Any) -> Ints:
        width = min(jobs.shape[1], len(self._place_keys))
        return np.asarray(self._job_keys[jobs[:, :width]] @ self._place_keys[:width])

    def served(self, jobs: Any, job: int, able: Bools) -> tuple[Ints, Any]:
        """The row for each server that is at this kind of job in an `able` state, and what is left when it is done."""
        rows, place = np.nonzero((jobs[:, : self.servers.count] == job) & able[:, None])
        places = np.arange(jobs.shape[1] - 1)
        return rows, jobs[rows[:, None], places + (places >= place[:, None])]

    def joined(self, jobs: Any, brought: Sequence[int]) -> Any:
        """With those of some new jobs that are for its servers."""
        if own := [job for job in brought if job in self.servers.rank]:
            jobs = np.hstack([jobs, np.tile(np.array(own, np.int16), (len(jobs), 1))])
            jobs = np.take_along_axis(jobs, np.argsort(self._rank[jobs], axis=1, kind="stable"), axis=1)
        if not self._pre_empts:  # so the order of the jobs in hand does not matter
            jobs[:, : self.servers.count] = -np.sort(-jobs[:, : self.servers.count], axis=1)
        return jobs


def stacked(batches: Sequence[Any]) -> Any:
    """The jobs of one queue in several batches of states, as one array that is no wider than it must be."""
    width = max(jobs.shape[1] for jobs in batches)
    every = np.vstack(
        [np.hstack([jobs, np.full((len(jobs), width - jobs.shape[1]), -1, np.int16)]) for jobs in batches]
    )
    return every[:, : int((every >= 0).any(axis=0).sum())]
