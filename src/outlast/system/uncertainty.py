"""How far the limits of the data carry into the system's figures.

A bound is the furthest that a figure goes while the joint likelihood of all the records falls by a set amount. Each
fit is first moved alone, to the edge of its own region in the direction that matters to the figure. Then all are moved
together, sharing the fall as they shared the effect, and the directions and shares are corrected from the slopes
there. The system is worked out in full at each of these points, so standby blocks and shared parts stay exact, and
every component that rests on a fit moves with it.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from outlast._base.arrays import Floats, log_of
from outlast._base.errors import InputError
from outlast._base.intervals import normal_score
from outlast._base.messages import msg
from outlast._base.progress import task
from outlast._base.results import ON_REQUEST, SIMULATED, Interval
from outlast.laws import Law
from outlast.laws.traits import in_unit, landmarks, method_of, origin_of, with_landmarks, with_time_unit
from outlast.model.arrangements import standby_blocks
from outlast.model.block import Block, changed, rebuilt, walk
from outlast.model.component import Component
from outlast.model.expansion import expanded
from outlast.model.structure import Structure
from outlast.solvers.cutting import modularised
from outlast.solvers.mean_life import mean_life
from outlast.solvers.planner import Planner
from outlast.system.study import Study

if TYPE_CHECKING:
    from outlast.lifedata.fitted import Fit
    from outlast.lifedata.influence import Influence

_MOST_TIMES = 4
_MOST_REFINED = 6
_MOST_CONVOLUTIONS = 4
_MOST_ROUNDS = 4
_ENOUGH = 0.02
"""A round that widens a bound by less than this share is the last: the next would add far less again."""
_NUDGE = 0.01
"""The step of a difference quotient, in standard errors: well above the error of a convolution."""
_NUDGE_IN_NOISE = 0.5
"""The same where a life is simulated: well above the error of that."""


@dataclass(frozen=True)
class DataShare:
    """One set of records: the components that rest on it, and its share of the uncertainty at the last time."""

    component: str
    components: tuple[str, ...]
    failures: int
    share: float


@dataclass(frozen=True, kw_only=True, repr=False)
class UncertaintyFigures:
    needs_data: str | None = field(default=None, metadata=ON_REQUEST)
    data_shares: tuple[DataShare, ...] | None = field(default=None, metadata=ON_REQUEST)


def fits_in(law: Law | None) -> list["Fit"]:
    """The fits that a law is made from, through any shift or mixture."""
    if law is None or origin_of(law) is None:
        if not (inner := getattr(law, "of", ())):
            return []
        return [fit for part in (inner if isinstance(inner, tuple) else (inner,)) for fit in fits_in(part)]
    from outlast.lifedata.fitted import Fit

    return [origin] if isinstance(origin := origin_of(law), Fit) else []


def fitted_components(blocks: Iterable[Block]) -> dict["Fit", list[Component]]:
    found: dict[Fit, list[Component]] = {}
    for block in blocks:
        if isinstance(block, Component) and (fits := fits_in(block.life)):
            for fit in dict.fromkeys(fits):
                found.setdefault(fit, []).append(block)
    return found


def names_of(components: list[Component]) -> tuple[str, ...]:
    """Copies go by one name."""
    return tuple(dict.fromkeys(component.name.partition("#")[0] for component in components))


def _moved(law: Law, laws: Mapping["Fit", Law]) -> Law:
    inner: Any = getattr(law, "of", ())
    parts = inner if isinstance(inner, tuple) else (inner,)
    if not any(map(fits_in, parts)):
        return laws.get(origin_of(law), law)
    moved = tuple(_moved(with_time_unit(part, None), laws) for part in parts)
    return replace(law, of=moved if parts is inner else moved[0])  # type: ignore[type-var]


class _Trials:
    """The system's figures with some fits at other coordinates: each time's log cumulative hazard, then log MTTF."""

    def __init__(self, study: Study, users: Mapping["Fit", list[Component]], with_mttf: bool) -> None:
        self._study, self._users, self._with_mttf = study, users, with_mttf
        self._standby = {block: walk([block]) for block in standby_blocks(study.model.blocks)}
        self._dynamic = {unit: walk([unit]) for unit in study.law.structure.units if unit.parts}
        self._planner = Planner(study.planner.settings)  # of its own, so that the trials stay out of the plan
        self._nudge = _NUDGE_IN_NOISE if method_of(study.law) == SIMULATED else _NUDGE
        self.seen: list[Floats] = []

    def convolutions(self, mover: "Influence") -> int:
        """What one set of slopes of this fit costs. Exponential members need none."""
        users = set[Block](self._users[mover.fit])
        blocks = [block for block, parts in self._standby.items() if not users.isdisjoint(parts)]
        return sum(len(block.spares) for block in blocks) * len(mover.axes) * (len(mover.axes) > 1)

    def __call__(self, points: Mapping["Fit", Floats]) -> Floats:
        self.seen.append(self._figures(points))
        return self.seen[-1]

    def slopes(self, mover: "Influence", points: Mapping["Fit", Floats], here: Floats, of_life: bool = True) -> Floats:
        """A row for each of the fit's axes, and a column for each figure. That of the MTTF is 0 unless `of_life`."""
        x = points.get(mover.fit, mover.centre)
        with np.errstate(invalid="ignore"):
            steps = [
                self._figures({**points, mover.fit: x + self._nudge * axis}, of_life) - here for axis in mover.axes
            ]
        return np.nan_to_num(steps, posinf=0, neginf=0) / self._nudge

    def _figures(self, points: Mapping["Fit", Floats], of_life: bool = True) -> Floats:
        from outlast.lifedata.fitted import law_at

        study = self._study
        try:
            moved = {
                fit: with_time_unit(in_unit(law_at(fit, x), study.model.time_unit), None) for fit, x in points.items()
            }
            parts: dict[Block, Component] = {
                part: changed(part, life=_moved(part.life, moved))
                for fit in points
                for part in self._users[fit]
                if part.life
            }
            laws = self._laws_with_groups(parts) if study.model.common_cause else self._laws(parts)
        except InputError:  # a parameter has left the range of numbers, or a member would share more than it has
            laws = None
        if laws is None:
            return np.full(len(study.times) + 1, np.nan)
        law = study.law.with_laws(laws)
        failed, working, _ = law.chances(study.times, slice(1), density=False)
        mean = math.nan
        if self._with_mttf and of_life:
            # The quadrature needs only a time at which something happens, and the old one will do.
            mean = mean_life(law.closed_form or with_landmarks(law, landmarks(study.law)))[0]
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray(np.log(np.append(-log_of(working[0], failed[0]), mean)))

    def _laws(self, parts: Mapping[Block, Component]) -> dict[Block, Law]:
        """Of the units that these changed components are, or are in."""
        laws = {part: new.law for part, new in parts.items()}
        for unit, inside in self._dynamic.items():
            if not parts.keys().isdisjoint(inside):
                laws[unit] = self._planner.life(rebuilt([unit], lambda block: parts.get(block, block))[unit])
        return laws

    def _laws_with_groups(self, parts: Mapping[Block, Component]) -> dict[Block, Law] | None:
        """What unlike members share depends on all their lives, so the groups are expanded again.

        None if they then come to other units.
        """
        model = self._study.model
        system = rebuilt([model.system], lambda block: parts.get(block, block))[model.system]
        units = Structure([modularised(expanded(system, model.common_cause))]).units
        before = self._study.law.structure.units
        if [unit.name for unit in units] != [unit.name for unit in before]:
            return None
        return {old: self._planner.life(new) for old, new in zip(before, units, strict=True)}


def add_uncertainty(study: Study) -> None:
    figures = study.figures
    with_mttf = 0 < (figures.values.get("mttf") or 0) < math.inf
    if not (figures.values.get("reliability") or with_mttf) or not (every := fitted_components(study.model.blocks)):
        return
    from outlast.lifedata.fitted import bounder_of

    users = {fit: parts for fit, parts in every.items() if bounder_of(fit) and fit.bounds}
    if left := [name for fit, parts in every.items() if fit not in users for name in names_of(parts)]:
        figures.warn(msg("The uncertainty in the records of {names} is not carried into any bounds.", names=left))
    if users:
        with figures.attempt("needs_data", "data_shares"):
            _add_bounds(study, users, with_mttf)


def _add_bounds(study: Study, users: Mapping["Fit", list[Component]], with_mttf: bool) -> None:
    from outlast.lifedata.fitted import records_of

    figures, trials = study.figures, _Trials(study, users, with_mttf)
    centre, count = trials({}), len(study.times)
    usable = [int(i) for i in np.argsort(study.times) if np.isfinite(centre[i]) and figures.values.get("reliability")]
    targets = [
        usable[i] for i in np.unique(np.linspace(0, len(usable) - 1, min(len(usable), _MOST_TIMES)).round().astype(int))
    ]
    main = count - 1 if count - 1 in usable else count
    targets = list(dict.fromkeys([*targets, *[count] * with_mttf, *[main] * (main < count)]))
    effects = dict(_search(study, trials, list(users), centre, targets))
    low, high = np.fmin.reduce(trials.seen), np.fmax.reduce(trials.seen)
    with np.errstate(over="ignore"):
        least, most = np.exp(low), np.exp(high)
    found = {"mttf": (least[-1], most[-1])} if with_mttf else {}
    if figures.values.get("reliability"):
        found["reliability"] = np.exp(-most[:-1]), np.exp(-least[:-1])
        found["unreliability"] = -np.expm1(-least[:-1]), -np.expm1(-most[:-1])
    for name, ends in found.items():
        if sampling := figures.bounds.get(name):  # a simulated block's own band widens these
            own = np.asarray(figures.values[name])
            ends = ends[0] + sampling.low - own, ends[1] + sampling.high - own
        figures.bounds[name] = Interval(*np.clip(ends, 0, math.inf if name == "mttf" else 1).tolist())
    label, simulated = msg("likelihood-ratio"), any(figures.methods.get(name) == SIMULATED for name in figures.bounds)
    figures.methods["bounds"] = msg("likelihood-ratio and simulation") if simulated else label
    weights = effects.get(main, np.zeros(len(users)))
    if weights.sum() > 0:
        rows = [
            DataShare(names_of(parts)[0], names_of(parts), records_of(fit).failures, float(weight / weights.sum()))
            for (fit, parts), weight in zip(users.items(), weights, strict=True)
        ]
        rows.sort(key=lambda row: -row.share)
        figures.add(label, needs_data=rows[0].component, data_shares=tuple(rows))


def _search(
    study: Study, trials: _Trials, fits: list["Fit"], centre: Floats, targets: list[int]
) -> Iterator[tuple[int, Floats]]:
    """Visit the extremes of each target figure, and give each fit's squared effect on it."""
    from outlast.lifedata.influence import Influence

    z = normal_score(study.confidence)
    with task(msg("Carrying the uncertainty of the records into the system"), len(targets) + 1) as reached:
        movers = [Influence(fit, study.times, study.model.time_unit) for fit in fits]
        slopes = {mover: trials.slopes(mover, {}, centre) for mover in movers}
        for done, target in enumerate(targets, 1):
            reached(done)
            own = {mover: slope[:, target] for mover, slope in slopes.items()}
            width = sum(_push(trials, own, centre[target], target, side) for side in (-z, z))
            yield target, np.square(width)


def _push(trials: _Trials, slopes: Mapping["Influence", Floats], centre: float, target: int, z: float) -> Floats:
    """Drive one figure to one of its bounds. This gives how far each fit alone can move it."""
    of_life = target == len(trials.seen[0]) - 1
    alone = [{mover.fit: mover.extreme(slope, mover.centre, z, of_life)} for mover, slope in slopes.items()]
    reached = [trials(point) for point in alone]
    effects: Floats = np.nan_to_num(abs(np.array(reached)[:, target] - centre)).clip(0, 1e3)
    if not effects.any():
        return effects
    shares = zip(slopes, (z * effects / np.linalg.norm(effects)).tolist(), strict=True)
    scores = {mover: score for mover, score in shares if abs(score) > 1e-3}
    point, here = alone[int(np.argmax(effects))], reached[int(np.argmax(effects))]
    if len(scores) > 1:
        point = {
            mover.fit: mover.extreme(slopes[mover], mover.centre, score, of_life) for mover, score in scores.items()
        }
        here = trials(point)
    # At the true extreme, every fit moves the figure equally for a unit fall of the likelihood.
    main = sorted((mover for mover in scores if abs(scores[mover]) > 0.1 * abs(z)), key=lambda m: -abs(scores[m]))
    costs = np.cumsum([trials.convolutions(mover) for mover in main])
    main = [mover for mover, cost in zip(main[:_MOST_REFINED], costs, strict=False) if cost <= _MOST_CONVOLUTIONS]
    for _ in range(_MOST_ROUNDS):
        local = {mover: trials.slopes(mover, point, here, of_life)[:, target] for mover in main}
        parts = np.array([scores[mover] * mover.leverage(local[mover], point[mover.fit]) for mover in main])
        if not parts.any():
            break
        parts *= math.hypot(*(scores[mover] for mover in main)) / np.linalg.norm(parts)
        scores |= dict(zip(main, parts.tolist(), strict=True))
        point = point | {
            mover.fit: mover.extreme(local[mover], point[mover.fit], scores[mover], of_life) for mover in main
        }
        before, here = here, trials(point)
        if not (here[target] - before[target]) / z * abs(z) > _ENOUGH * abs(here[target] - centre):
            break
    return effects
