"""A forced job is a plant with a scenario, set up for the kernel of forced failures."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from outlast._base.arrays import Floats
from outlast.laws import Fixed
from outlast.laws.deterministic import Constant
from outlast.markov.steady import long_run
from outlast.model.chain import Markov
from outlast.simulation import records as r
from outlast.simulation.down_log import DownSample, down_log, sample_of
from outlast.simulation.forcing.blind_spots import has_long_tail
from outlast.simulation.forcing.histories import play
from outlast.simulation.forcing.importance import StaticModel
from outlast.simulation.forcing.records import EFFORT, FIRST_TIME, HISTORY, PROSPECT, STAGE, TRAITS, Forcing
from outlast.simulation.forcing.snapshots import in_one_block
from outlast.simulation.plant import Layout
from outlast.simulation.tally import SampleMean, log_interval
from outlast.simulation.time_scales import pace

_EXCURSIONS = 16, 400
"""The fewest and the most in one run."""
_EVENTS_PER_EXCURSION = 4
"""Between those limits. The ordinary history then takes a small share of the work."""
_MOST_COPIES = 4.0
_LEAD = 1000
"""Excursions begin, thinly, this many of the longest typical outages before the watch: a repair's tail may be long."""
_MISSION_LEAD = 0.5
"""The share of the warm-up in which excursions begin before a mission. It must have reached the long run by then."""
_OVERRUN = 6
"""A chunk that takes this many times its work is given up."""
_LEAST_ERROR = 2e-4
"""Relative. The tables of the laws are no more accurate than this."""
_LIKELY_LOSS = 0.1
"""A part that fails for good more often than this does so in ordinary histories too, which may then rest without it."""
_SCARCE_ORDERS, _MOST_SCARCE_STOCK = 0.5, 20
"""A pool with fewer spares than the first on order, on average, is full for most of the time."""
_USUAL_SHARE = 0.01
"""Ordinary histories see enough of what holds for this share of the time, or comes about in this share of them."""
_SELDOM_SHARE = 0.05
_HAZARD_WORK = {r.WEIBULL: 2, r.TABULATED: 10}
_STEP_WORK, _WORDS_PER_WORK, _NODES_PER_WORK = 8, 60, 2
"""What a step costs beside its hazards: itself, a copy of the state, and the diagram."""


@dataclass(frozen=True)
class Scores:
    """Of independent runs, by the columns of a score."""

    runs: int
    sums: Floats
    squares: Floats
    largest: Floats
    down_samples: tuple[DownSample, ...] = ()

    def __add__(self, other: "Scores") -> "Scores":
        largest = np.maximum(self.largest, other.largest)
        sums, squares = self.sums + other.sums, self.squares + other.squares
        return Scores(self.runs + other.runs, sums, squares, largest, self.down_samples + other.down_samples)

    def relative_error(self, column: int) -> float:
        """The standard error of a column's mean, as a share of it."""
        if not self.squares[column]:
            return math.inf
        scatter = max(self.squares[column] / self.sums[column] / self.sums[column] - 1 / self.runs, 0.0)
        return max(math.sqrt(scatter * self.runs / (self.runs - 1)), _LEAST_ERROR)

    def mean(self, column: int, confidence: float, *, per: float = 1.0, most: float = math.inf) -> SampleMean:
        """Of a column that has scored, divided by `per`.

        Where one run makes much of the variance, that is itself uncertain, and the interval has few degrees of freedom.
        """
        mean, error = float(self.sums[column]) / self.runs, self.relative_error(column)
        share_of_variance = ((self.largest[column] - mean) / (error * self.sums[column])) ** 2
        runs = int(min(self.runs, 1 + 2 / max(share_of_variance**2, 1e-9)))
        return log_interval(mean / per, mean / per * error, confidence, runs=runs, seen=error**-2, most=most)


class ForcedJob:
    """The scenario is that of a `Job`. The layout must be `invertible`.

    With `times`, a run scores being down at each, or having failed by each if it is played `until_failure`.
    """

    def __init__(
        self,
        layout: Layout,
        model: StaticModel,
        horizon: float,
        times: Floats,
        *,
        warm_up: float = 0.0,
        until_failure: bool = False,
        mission: bool = False,
        seed: int = 0,
        sampled: int = 0,
    ) -> None:
        self._sampled = sampled
        self._layout, self._model, self._times, self._seed = layout, model, times, seed
        self._horizon, self._warm_up, self._until_failure, self._mission = horizon, warm_up, until_failure, mission
        self._traits = self._traits_table()
        self._stages = self._stage_table()
        down = model.chances(longest=warm_up + horizon, added=horizon if mission else 0.0)
        self._usual_chances = np.concatenate([[0.0, 1.0], np.column_stack([down, 1 - down]).ravel()])

    @property
    def is_possible(self) -> bool:
        """Whether there is a way to fail, and every life and repair that is left to chance can be biased."""
        if has_long_tail(self._layout):
            return False
        drawn = [not isinstance(getattr(unit, "law", None), Constant | Fixed) for unit in self._layout.units]
        return bool(self._traits["forceable"][drawn].all()) and self._model.can_fail

    def chunk(self, index: int, work: float) -> Scores | None:
        """The same index always gives the same runs. There are none if excursions hardly ever end."""
        plant, diagram, columns = self._layout.plant, self._model.diagram, FIRST_TIME + len(self._times)
        state, plant, (history, prospects) = in_one_block(
            plant, np.zeros(1, HISTORY), np.zeros(len(plant.parts), PROSPECT)
        )
        plant.run["horizon"], plant.run["warm_up"] = self._horizon, self._warm_up
        plant.run["until_failure"], plant.run["mission"] = self._until_failure, self._mission
        kinds = [plant.laws[part["life"]]["kind"] for part in plant.parts if part["first_state"] < 0]
        of_hazards = len(plant.parts) + sum(_HAZARD_WORK.get(kind, 1) - 1 for kind in kinds)
        of_step = _STEP_WORK + of_hazards + len(state) / _WORDS_PER_WORK + len(diagram) / _NODES_PER_WORK
        effort = {"enough": work, "most": _OVERRUN * work, "of_hazards": of_hazards, "of_step": of_step}
        forcing = Forcing(
            history=history,
            prospects=prospects,
            state=state,
            ordinary=state.copy(),
            picked=state.copy(),
            traits=self._traits,
            usual_states=self._usual_states,
            seldom_moved=self._seldom_moved(),
            seldom_working=self._seldom_working(),
            scarce_orders=self._scarce_orders(),
            diagram=np.ascontiguousarray(np.column_stack(diagram.program), np.int32),
            top=int(diagram.roots[0]),
            chances=np.zeros(2 * len(diagram)),
            usual_chances=self._usual_chances,
            slopes=np.zeros(2 * len(diagram)),
            stages=self._stages,
            lags=np.array([self._outage_range[0], self._warm_up * _MISSION_LEAD]),
            times=np.array(self._times, float),
            score=np.zeros(columns),
            sums=np.zeros(columns),
            squares=np.zeros(columns),
            largest=np.zeros(columns),
            effort=r.table(EFFORT, [effort]),
            log=down_log(len(plant.parts), self._layout.dynamic_literals, self._sampled),
        )
        random = np.random.default_rng(np.random.SeedSequence(self._seed, spawn_key=(index, 1)))
        runs = play.compiled(plant, forcing, random)
        return Scores(runs, forcing.sums, forcing.squares, forcing.largest, (sample_of(forcing.log),)) if runs else None

    @cached_property
    def _usual_states(self) -> Any:
        usual = [np.zeros(0, bool)]
        for unit in self._layout.units:
            if isinstance(unit, Markov):
                shares = long_run(unit.chain, unit.start_chances)[0]
                usual.append((shares + unit.start_chances > _USUAL_SHARE) & unit.is_up)
        return np.concatenate(usual)

    def _traits_table(self) -> Any:
        plant, whole = self._layout.plant, self._warm_up + self._horizon
        is_smooth = [_has_hazard_rate(law, plant.knots) for law in plant.laws]
        rows = []
        for i, (part, unit) in enumerate(zip(plant.parts, self._layout.units, strict=True)):
            variable, outages, law = self._model.variables[i], self._model.outages[i], getattr(unit, "law", None)
            forceable = part["first_state"] >= 0 or is_smooth[part["life"]]
            losses = [own.rate * whole for own in outages if own.duration == math.inf]
            lasting = bool(losses) and (not forceable or max(losses) > _LIKELY_LOSS)
            # The mean over its time down, to which its long outages add the most.
            durations = np.array([min(own.duration, whole) for own in outages])
            shares = durations * [own.rate for own in outages]
            rows.append(
                {
                    "outage": durations @ shares / shares.sum() if shares.any() else max(durations, default=0) or whole,
                    "literal": 2 * variable + 2 if variable >= 0 else -1,
                    "forceable": forceable,
                    "failed_at_start": law.failed if isinstance(law, Constant) else 0.0,
                    "lasting": lasting and part["repair"] < 0,
                }
            )
        return r.table(TRAITS, rows)

    def _seldom_moved(self) -> Any:
        whole, rates = self._warm_up + self._horizon, [sum(own.rate for own in every) for every in self._model.outages]
        members = enumerate(self._layout.plant.members)
        numbers = [
            number
            for number, member in members
            if member["first_role"] == r.WORKING and sum(rates[member["first"] : member["last"]]) * whole < _USUAL_SHARE
        ]
        return np.array(numbers, np.int64)

    def _seldom_working(self) -> Any:
        """Members that fail so much sooner than the others that a history is seldom caught with them at work."""
        plant, rates = self._layout.plant, [sum(own.rate for own in every) for every in self._model.outages]
        numbers: list[int] = []
        for standby in plant.standbys[plant.standbys["returns"] == 0] if len(self._times) else ():
            own = plant.positions["member"][standby["first"] : standby["last"]]
            turns = [1 / (sum(rates[member["first"] : member["last"]]) or 1e-300) for member in plant.members[own]]
            shortest_usual = sorted(turns)[-standby["need"]]
            numbers += [n for n, turn in zip(own, turns, strict=True) if turn < _SELDOM_SHARE * shortest_usual]
        return np.array(numbers, np.int64)

    def _scarce_orders(self) -> Any:
        places = [
            place
            for pool, on_order in zip(self._layout.plant.pools, self._model.on_order, strict=True)
            if on_order < _SCARCE_ORDERS and pool["stock"] <= _MOST_SCARCE_STOCK
            for place in range(pool["first"], pool["first"] + pool["stock"] + 1)
        ]
        return np.array(places, np.int64)

    @cached_property
    def _outage_range(self) -> tuple[float, float]:
        whole = self._warm_up + self._horizon
        durations = [min(own.duration, whole) for outages in self._model.outages for own in outages]
        return min(durations, default=whole), max(durations, default=whole)

    def _stage_table(self) -> Any:
        """Excursions begin most densely where they are likeliest to score."""
        horizon, times, whole = self._horizon, self._times[self._times > 0], self._warm_up + self._horizon
        shortest, longest = self._outage_range
        lead = min(_LEAD * longest, self._warm_up)
        lags = shortest * 2.0 ** np.arange(max(math.log2(whole / shortest), 0) + 1)
        if len(times) and not self._until_failure:  # evenly in the logarithm of the time left, as outages may be long
            starts = (times[:, None] - lags).ravel()
            earlier = np.repeat(np.append(0.0, times[:-1]), len(lags))
            edges = np.unique([0.0, horizon, *times, *starts[starts > earlier]])
            left = times[np.searchsorted(times, edges[1:]).clip(max=len(times) - 1)] - edges[1:]
            density = 1 / (shortest + left.clip(0))
        elif self._mission:
            edges = np.unique([-self._warm_up * _MISSION_LEAD, 0.0, *times])
            density = 1 / np.where(edges[1:] > 0, edges[1:], -edges[0])
        else:
            edges = np.unique([-lead, *-lags[lags < lead], 0.0, *times, horizon])
            density = 1 / np.maximum(edges[1:], times[0] if len(times) else horizon)
            density /= 1 + (edges[1:].clip(max=0) / longest) ** 2
        rate = pace(self._layout.units)
        excursions = np.clip(rate * whole / _EVENTS_PER_EXCURSION, *_EXCURSIONS)
        density *= excursions / (density @ np.diff(edges))
        copies = np.minimum(density / (rate or 1e-300), _MOST_COPIES)
        rows = [{"until": edges[0]}] if self._warm_up else []
        rows += [{"until": x, "density": y, "copies": z} for x, y, z in zip(edges[1:], density, copies, strict=True)]
        return r.table(STAGE, rows)


def _has_hazard_rate(law: Any, knots: Any) -> bool:
    """Whether no single time after 0 has a chance of its own."""
    if law["kind"] != r.TABULATED:
        return bool(law["kind"] != r.FIXED)
    own = knots[law["first"] : law["last"]]
    jumps = (np.diff(own["time"]) == 0) & (np.diff(own["hazard"]) > 0) & (own["time"][1:] > 0)
    return len(own) > 1 and not jumps.any()
