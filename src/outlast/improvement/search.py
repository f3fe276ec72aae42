"""The best numbers of spares: proven for a series of independent blocks, and by local search otherwise."""

import heapq
import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeAlias

import numpy as np

from outlast._base.arrays import Floats, log_complement
from outlast._base.errors import OutlastError
from outlast._base.messages import msg
from outlast._base.progress import task
from outlast.improvement.knapsack import choose
from outlast.improvement.sites import Site
from outlast.improvement.trials import Trials, loss_of
from outlast.model.component import as_new

Counts: TypeAlias = dict[Site, int]
_NEARLY = 1.001
"""Where a target is out of reach, spares are added until the loss is within this factor of the least."""
_MOST_TRIALS = 20_000


class Found(NamedTuple):
    """`curve` has the cost and the loss, which is minus the log reliability, as spares are added by their worth."""

    counts: Counts
    proven: bool
    curve: list[tuple[float, float]]


def cost_of(counts: Mapping[Site, int]) -> float:
    return math.fsum((site.cost or 0.0) * count for site, count in counts.items())


class SeriesSearch:
    """A multiple-choice knapsack over a ladder for each site: its loss by its number of spares.

    Where a rung takes work, the next one is counted as perfect until an optimum wants it. An optimum that stands on
    known rungs alone has then beaten everything that the unknown ones could be.
    """

    def __init__(self, trials: Trials, most: Mapping[Site, int]) -> None:
        self._trials, self._most = trials, {site: most.get(site, 0) for site in trials.sites}
        self._known = {site: [loss_of(trials.own(site, 0))] for site in trials.sites}
        for site in (site for site in most if trials.multiplies(site)):
            new = as_new(site.spare)
            spare = trials.own(site, 0) if new is site.block else trials.alone(new)
            with np.errstate(all="ignore"):
                logs = [np.log1p(-c.up) if c.up < 0.5 else np.log(c.down) for c in (trials.own(site, 0), spare)]
                failed = logs[0] + logs[1] * np.arange(1, most[site] + 1)
            self._known[site] += np.minimum(-log_complement(failed), self._known[site][0]).tolist()

    def _climb(self, site: Site) -> None:
        known = self._known[site]
        try:
            known.append(loss_of(self._trials.own(site, len(known))))
        except OutlastError:
            self._most[site] = len(known) - 1

    def _losses(self) -> list[Floats]:
        return [np.array(known + [0.0] * (len(known) <= self._most[site])) for site, known in self._known.items()]

    def best(self, loss: float | None, budget: float | None) -> Found:
        """The cheapest within the loss; failing that, the best within the budget, or nearly the best of all."""
        found = None if loss is None else self._solved(loss, cheapest=True)
        if budget is not None and (found is None or cost_of(found[0]) > budget):
            found = self._solved(budget, cheapest=False)
        while found is None:
            found = self._solved(_NEARLY * sum(row.min() for row in self._losses()), cheapest=True)
        return Found(*found, self._curve(1.5 * cost_of(found[0])))

    def _solved(self, limit: float, cheapest: bool) -> tuple[Counts, bool] | None:
        while True:
            losses = self._losses()
            costs: list[Floats] = [
                np.arange(len(row), dtype=np.float64) * (site.cost or 0)
                for site, row in zip(self._known, losses, strict=True)
            ]
            choice = choose(costs, losses, limit) if cheapest else choose(losses, costs, limit)
            if choice is None:
                return None
            counts = dict(zip(self._known, choice.items, strict=True))
            if not (unknown := [site for site, count in counts.items() if count == len(self._known[site])]):
                return counts, choice.proven
            for site in unknown:
                self._climb(site)

    def _curve(self, end: float) -> list[tuple[float, float]]:
        ladders, costs = list(self._known.values()), [site.cost or 0.0 for site in self._known]
        losses, points = [ladder[0] for ladder in ladders], [(0.0, math.fsum(ladder[0] for ladder in ladders))]

        def step(i: int, rung: int) -> list[tuple[float, int, int]]:
            gain = ladders[i][rung - 1] - ladders[i][rung] if rung < len(ladders[i]) else 0.0
            return [(-gain / costs[i] if costs[i] else -math.inf, i, rung)] if gain > 0 else []

        heap = sorted(entry for i in range(len(ladders)) for entry in step(i, 1))
        while heap and (points[-1][0] < end or len(points) < 4):
            _, i, rung = heapq.heappop(heap)
            losses[i] = ladders[i][rung]
            points.append((points[-1][0] + costs[i], math.fsum(losses)))
            for entry in step(i, rung + 1):
                heapq.heappush(heap, entry)
        return points


class LocalSearch:
    """Add the spare that gains most for its cost. Then start again with fewer or more at each site in turn."""

    def __init__(self, trials: Trials, most: Mapping[Site, int]) -> None:
        self._trials, self._most, self._work = trials, dict(most), 0

    def _losses(self, trials: Sequence[Counts]) -> list[float]:
        self._work += len(trials) * (1 if len(self._trials.closed) == len(self._trials.sites) else 5)
        return [loss_of(chance) for chance in self._trials.system(trials)]

    def best(self, loss: float | None, budget: float | None) -> Found:
        goal, money = loss or 0.0, math.inf if budget is None else budget

        def score(counts: Counts) -> tuple[float, float, float]:
            (own,) = self._losses([counts])
            return max(own, goal), cost_of(counts), own

        with task(msg("Searching for the best redundancy")):
            path = self._added({}, goal, money, None)
            if budget is None and path[-1][1] > goal:
                goal = _NEARLY * path[-1][1]
                path = [step for i, step in enumerate(path) if not i or path[i - 1][1] > goal]
            best = self._trimmed(path[-1][0], goal)
            self._work, record, queue = 0, score(best), list(self._most)
            while queue and self._work < _MOST_TRIALS:
                count = best.get(site := queue.pop(), 0)
                starts: list[tuple[Counts, Site | None]] = [(best | {site: n}, site) for n in {count - 1, 0} if count]
                if cost_of({site: count + 1}) <= money and self._takes(site, best):
                    starts.append(({site: count + 1}, None))
                for start, barred in starts:
                    other = self._trimmed(self._added(start, goal, money, barred)[-1][0], goal)
                    if (mark := score(other)) < record:
                        best, record, queue = other, mark, list(self._most)
        return Found(best, False, [(cost_of(counts), own) for counts, own in path])

    def _added(self, counts: Counts, goal: float, money: float, barred: Site | None) -> list[tuple[Counts, float]]:
        path = [(counts, self._losses([counts])[0])]
        while (now := path[-1][1]) > goal:
            counts = path[-1][0]
            left = money - cost_of(counts)
            sites = [s for s in self._most if s is not barred and (s.cost or 0) <= left and self._takes(s, counts)]
            trials = [counts | {site: counts.get(site, 0) + 1} for site in sites]
            steps = [
                ((now - max(loss, goal)) / max(site.cost or 0.0, 1e-200), trial, loss)
                for site, trial, loss in zip(sites, trials, self._losses(trials), strict=True)
                if loss < now * (1 - 1e-7)
            ]
            if not steps:
                break
            path.append(max(steps, key=lambda step: step[0])[1:])
        return path

    def _takes(self, site: Site, counts: Counts) -> bool:
        """Whether one more spare is allowed, and within the limits of the engines."""
        count = counts.get(site, 0) + 1
        if count <= self._most[site]:
            with suppress(OutlastError):
                self._trials.own(site, count) if site in self._trials.closed else self._losses([counts | {site: count}])
                return True
            self._most[site] = count - 1
        return False

    def _trimmed(self, counts: Counts, goal: float) -> Counts:
        """Without the spares that the goal does not need, the dearest first."""
        while True:
            trials = [counts | {site: count - 1} for site, count in counts.items() if count]
            enough = [trial for trial, loss in zip(trials, self._losses(trials), strict=True) if loss <= goal]
            if not enough:
                return counts
            counts = min(enough, key=cost_of)
