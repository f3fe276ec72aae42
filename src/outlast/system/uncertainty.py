"""How far the limits of the records carry into the figures of a mission without repair, and what each bound covers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from outlast._base.arrays import Floats, log_of
from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast._base.progress import task
from outlast._base.results import ON_REQUEST, SIMULATED, Interval
from outlast.laws import Law
from outlast.laws.traits import landmarks, method_of, with_landmarks
from outlast.model.arrangements import standby_blocks
from outlast.model.block import Block, rebuilt, walk
from outlast.model.expansion import expanded
from outlast.model.fitted_laws import EVERY_LAW, LIVES, fitted_blocks, names_of, with_laws
from outlast.model.structure import Structure
from outlast.solvers.cutting import modularised
from outlast.solvers.mean_life import mean_life
from outlast.solvers.planner import Planner
from outlast.system.likelihood_search import (
    NUDGE,
    NUDGE_IN_NOISE,
    DataShare,
    Points,
    Trials,
    data_shares,
    laws_at,
    search,
    spread_over,
)
from outlast.system.study import Study

if TYPE_CHECKING:
    from outlast.lifedata.fitted import Fit
    from outlast.lifedata.influence import Influence


@dataclass(frozen=True, kw_only=True, repr=False)
class UncertaintyFigures:
    needs_data: str | None = field(default=None, metadata=ON_REQUEST)
    data_shares: tuple[DataShare, ...] | None = field(default=None, metadata=ON_REQUEST)
    downtime_data_shares: tuple[DataShare, ...] | None = field(default=None, metadata=ON_REQUEST)
    bounds_cover: Mapping[str, tuple[str, ...]] | None = field(default=None, metadata=ON_REQUEST)
    """For each of the `bounds`, what it allows for: "records", "simulation", "parameters" or "truncation"."""


class _Trials(Trials):
    """The system's figures with some fits at other coordinates: each time's log cumulative hazard, then log MTTF."""

    def __init__(self, study: Study, users: Mapping["Fit", list[Block]], with_mttf: bool) -> None:
        super().__init__()
        self._study, self._users, self._with_mttf = study, users, with_mttf
        self._standby = {block: walk([block]) for block in standby_blocks(study.model.blocks)}
        self._dynamic = {unit: walk([unit]) for unit in study.law.structure.units if unit.parts}
        self._planner = Planner(study.planner.settings)  # of its own, so that the trials stay out of the plan
        self.nudge = NUDGE_IN_NOISE if method_of(study.law) == SIMULATED else NUDGE

    def is_of_life(self, target: int) -> bool:
        return target == len(self._study.times)

    def costly_steps(self, mover: "Influence") -> int:
        """Convolutions. Exponential members need none."""
        users = set[Block](self._users[mover.fit])
        blocks = [block for block, parts in self._standby.items() if not users.isdisjoint(parts)]
        return sum(len(block.spares) for block in blocks) * len(mover.axes) * (len(mover.axes) > 1)

    def figures(self, points: Points, of_life: bool = True) -> Floats:
        study = self._study
        try:
            moved = laws_at(points, study.model.time_unit)
            parts = {part: with_laws(part, moved) for fit in points for part in self._users[fit]}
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

    def _laws(self, parts: Mapping[Block, Block]) -> dict[Block, Law]:
        """Of the units that these changed components are, or are in."""
        laws = {part: self._planner.life(new) for part, new in parts.items()}
        for unit, inside in self._dynamic.items():
            if not parts.keys().isdisjoint(inside):
                laws[unit] = self._planner.life(rebuilt([unit], lambda block: parts.get(block, block))[unit])
        return laws

    def _laws_with_groups(self, parts: Mapping[Block, Block]) -> dict[Block, Law] | None:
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


def add_uncertainty(study: Study, *, of_mission: bool) -> None:
    figures = study.figures
    with_mttf = 0 < (figures.values.get("mttf") or 0) < math.inf
    has_figures = of_mission and (figures.values.get("reliability") or with_mttf)
    if has_figures and (users := _with_bounds(study, LIVES)):
        with figures.attempt("needs_data", "data_shares"):
            _add_bounds(study, users, with_mttf)
    is_repaired = not figures.values.keys().isdisjoint(("availability", "reliability_with_repair", "mttf_with_repair"))
    if is_repaired and (users := _with_bounds(study, EVERY_LAW)):
        from outlast.system.repair_uncertainty import add_repair_uncertainty

        add_repair_uncertainty(study, users)
    if study.with_records:
        is_simulated = any(figures.methods.get(name) == SIMULATED for name in figures.bounds)
        figures.methods["bounds"] = msg("likelihood-ratio and simulation") if is_simulated else msg("likelihood-ratio")
    if figures.bounds:
        figures.values["bounds_cover"] = {name: _covered(study, name) for name in figures.bounds}


def _covered(study: Study, name: str) -> tuple[str, ...]:
    figures = study.figures
    found = ("records",) * (name in study.with_records) + ("simulation",) * (figures.methods.get(name) == SIMULATED)
    return found or ("parameters" if figures.values.get("mean_unreliability") else "truncation",)


def _with_bounds(study: Study, keys: Sequence[str]) -> dict["Fit", list[Block]]:
    """The fits under some keys whose uncertainty can be carried, with the blocks that rest on them."""
    if not (every := fitted_blocks(study.model.blocks, keys)):
        return {}
    from outlast.lifedata.fitted import bounder_of

    users = {fit: blocks for fit, blocks in every.items() if bounder_of(fit) and fit.bounds}
    if left := [name for fit, blocks in every.items() if fit not in users for name in names_of(blocks)]:
        study.figures.warn(msg("The uncertainty in the records of {names} is not carried into any bounds.", names=left))
    return users


def _add_bounds(study: Study, users: Mapping["Fit", list[Block]], with_mttf: bool) -> None:
    from outlast.lifedata.influence import Influence

    figures, trials = study.figures, _Trials(study, users, with_mttf)
    centre, count = trials({}), len(study.times)
    is_usable = np.isfinite(centre[:count]) & bool(figures.values.get("reliability"))
    main = count - 1 if is_usable[-1] else count
    targets = [*spread_over(study.times, is_usable.__getitem__), *[count] * with_mttf, *[main] * (main < count)]
    targets, effects = list(dict.fromkeys(targets)), {}
    with task(msg("Carrying the uncertainty of the records into the system"), len(targets)) as reached:
        movers = [Influence(fit, study.times, study.model.time_unit) for fit in users]
        for target, own in search(trials, movers, centre, targets, study.confidence):
            effects[target] = own
            reached(len(effects))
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
    study.with_records.update(found)
    if rows := data_shares(users, effects.get(main, np.zeros(len(users)))):
        figures.add(msg("likelihood-ratio"), needs_data=rows[0].component, data_shares=rows)
