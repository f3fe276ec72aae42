"""Figures for a mission without repair: reliability, hazard and lives, for the system and its blocks."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import NoAnswerError
from outlast._base.messages import msg, some
from outlast._base.results import NUMERICAL, ON_REQUEST, SIMULATED, Figures, Interval, weakest
from outlast.laws import Law
from outlast.laws.traits import area_under, has_closed_form_quantiles, is_life, log_never, method_of, tolerance_of
from outlast.model.arrangements import Entangled
from outlast.model.block import walk
from outlast.model.labels import kind_label
from outlast.solvers.mean_life import may_never_fail, mean_life
from outlast.system.importance import block_importance
from outlast.system.study import Study

PERCENTS = (50.0, 90.0, 95.0, 99.0, 99.5)
_MOST_DETAILED = 30


@dataclass(frozen=True)
class BlockFigures:
    """Lives and importance are worked out for the 30 least reliable blocks."""

    block: str
    unreliability: tuple[float, ...]
    hazard: tuple[float, ...] | None
    mttf: float | None = None
    percent_life: Mapping[float, float] | None = None
    birnbaum: float | None = None
    criticality: float | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class MissionFigures:
    times: tuple[float, ...]
    time_unit: str
    reliability: tuple[float, ...] | None = field(default=None, metadata=ON_REQUEST)
    unreliability: tuple[float, ...] | None = field(default=None, metadata=ON_REQUEST)
    hazard: tuple[float, ...] | None = field(default=None, metadata=ON_REQUEST)
    mttf: float | None = field(default=None, metadata=ON_REQUEST)
    percent_life: Mapping[float, float] | None = field(default=None, metadata=ON_REQUEST)
    blocks: Mapping[str, tuple[float, ...]] | None = field(default=None, metadata=ON_REQUEST)
    block_details: tuple[BlockFigures, ...] | None = field(default=None, metadata=ON_REQUEST)


def add_reliability(study: Study) -> None:
    law, figures = study.law, study.figures
    chances = law.chances(study.times, density=is_life(law))
    failed, working = ([tuple(row) for row in table.tolist()] for table in chances[:2])
    hazards = (
        [tuple(row) for row in law.hazards(study.times, chances).tolist()] if is_life(law) else [None] * len(failed)
    )
    figures.add(method_of(law), tolerance_of(law), reliability=working[0], unreliability=failed[0])
    figures.add(method_of(law) if is_life(law) else None, tolerance_of(law), hazard=hazards[0])
    names = [study.labels[block] for block in study.blocks]
    if lost := _blocks_without_figures(study):
        figures.warn(
            msg(
                "These are tied to other blocks by the order of failures, and have no figures of their own: {names}.",
                names=some(lost),
            )
        )
    figures.add(method_of(law), tolerance_of(law), blocks=dict(zip(names, working[1:], strict=True)))
    details = [BlockFigures(*row) for row in zip(names, failed[1:], hazards[1:], strict=True)]
    detailed = np.argsort(-chances.true[1:, -1], kind="stable")[:_MOST_DETAILED].tolist()
    label, tolerance = method_of(law), tolerance_of(law)
    with figures.attempt("block_details"):
        weights = block_importance(study, [study.blocks[i] for i in detailed]) if "importance" in study.wanted else {}
        for i in detailed:
            block = study.blocks[i]
            vars(details[i]).update(weights.get(block, {}))
            if "mttf" in study.wanted and is_life(own := study.planner.life(block)):
                mean, method, error = mean_life(own)
                vars(details[i]).update(mttf=mean, percent_life=percent_lives(own))
                label, tolerance = weakest(label, method), max(tolerance, error)
    figures.add(label, tolerance, block_details=tuple(details))


def _blocks_without_figures(study: Study) -> list[str]:
    """The named blocks that an entangled module has taken in, or has cut in two."""
    if not study.blocks or not any(isinstance(unit, Entangled) for unit in study.law.structure.units):
        return []
    shown = {block.name for block in (study.system, *study.blocks)}
    outer = walk([study.model.system], lambda block: not block.is_dynamic)
    return [block.name for block in outer if block.name and block.parts and block.name not in shown]


def add_lives(study: Study) -> None:
    if not is_life(study.law):
        raise NoAnswerError(
            msg("this system can pass from failed to working, so it has only a probability at each time.")
        )
    law = study.law.closed_form or study.law
    mean, label, tolerance = mean_life(law)
    study.figures.add(label, tolerance, mttf=mean)
    label = method_of(law) if has_closed_form_quantiles(law) else weakest(NUMERICAL, method_of(law))
    study.figures.add(label, max(tolerance_of(law), 1e-12), percent_life=percent_lives(law))
    if mean == math.inf and log_never(law) > -math.inf and study.depends_on_time:
        never = math.exp(log_never(law))
        study.figures.warn(msg("With probability {p} the system never fails, so its MTTF is infinite.", p=never))


def percent_lives(law: Law) -> dict[float, float]:
    """Where just that share never fails, the search would end wherever rounding let it, so the life is endless."""
    immortal = 100 * math.exp(log_never(law)) * (1 + 1e-12)
    lives = np.where(np.array(PERCENTS) <= immortal, math.inf, np.maximum(law.percent_life(PERCENTS), 0))
    return dict(zip(PERCENTS, lives.tolist(), strict=True))


def add_sampling_bounds(study: Study) -> None:
    """Where a unit's law was simulated, carry the ends of its band through to the system."""
    from outlast.laws.sampled import RUNS

    figures = study.figures
    ends = [study.law.at_end_of_band(study.confidence, side) for side in (0, 1)]

    def interval(values: list[Floats]) -> Interval:
        return Interval(*np.sort(values, axis=0).tolist())

    if figures.values.get("reliability"):
        figures.bounds["reliability"] = interval([end.reliability(study.times) for end in ends])
        figures.bounds["unreliability"] = interval([end.unreliability(study.times) for end in ends])
    if figures.values.get("mttf"):
        figures.bounds["mttf"] = interval([np.asarray(area_under(end)[0]) for end in ends])
    if figures.values.get("reliability") and _is_rough(figures):
        figures.warn(
            msg(
                "Simulation saw too few failures or survivals for {figures}: rely on the bounds.",
                figures=["reliability"],
            )
        )
    if 0 < (figures.values.get("mttf") or 0) < math.inf and may_never_fail(study.system, study.planner.life):
        figures.bounds["mttf"] = Interval(figures.bounds["mttf"].low, math.inf)
        figures.warn(
            msg(
                "Every simulated run failed, but a rare order of failures, or a part that lasts for ever, may leave the"
                " system sound for good. Its MTTF is then infinite, and the figure holds only for the others."
            )
        )
    simulated = [kind_label(unit) for unit, law in study.law.laws.items() if method_of(law) == SIMULATED]
    figures.warn(
        msg(
            "The life of {names} has no numerical solution here, so it was simulated {runs} times. The bounds hold at"
            " {level}%.",
            names=some(list(dict.fromkeys(simulated))),
            runs=RUNS,
            level=100 * study.confidence,
        )
    )


def _is_rough(figures: Figures) -> bool:
    """Whether the interval of a simulated reliability is wider than the chance of failure, or of survival, itself."""
    ends = figures.bounds["unreliability"]
    least = np.minimum(figures.values["reliability"], figures.values["unreliability"])
    return bool((np.subtract(ends.high, ends.low) > least).any())
