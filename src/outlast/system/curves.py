"""A system's figures over time, for plots."""

import math
from dataclasses import dataclass

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import NoAnswerError
from outlast._base.messages import msg
from outlast.laws.traits import is_life
from outlast.solvers.precision import noise
from outlast.system.study import Study

_MOST_BLOCKS = 4
_POINTS, _FEW_POINTS, _LARGE_DIAGRAM = 241, 25, 300_000
_MOST_NOISE = 0.35
"""A standard error, as a share of the figure. It is that of about eight outages."""


@dataclass(frozen=True, eq=False)
class MissionCurves:
    """Without repair. The tables have a column for each time, and a row for the system and each of `names` after it.

    The others are its least reliable blocks. A system that can recover has no `hazard`.
    """

    times: Floats
    names: tuple[str, ...]
    unreliability: Floats
    reliability: Floats
    hazard: Floats | None


@dataclass(frozen=True, eq=False)
class RepairCurve:
    """From a start with everything sound."""

    times: Floats
    point_unavailability: Floats


@dataclass(frozen=True, eq=False)
class Curves:
    """Each is None where the analysis has no such figure, and the reason as text where it could not be followed."""

    mission: MissionCurves | str | None
    with_repair: RepairCurve | str | None


def curves_of(study: Study, *, mission: bool, with_repair: bool, median_life: float) -> Curves:
    without: MissionCurves | str | None = None
    repaired: RepairCurve | str | None = None
    try:
        without = _mission(study, median_life) if mission and study.depends_on_time else None
    except NoAnswerError as error:
        without = error.text
    try:
        repaired = _with_repair(study) if with_repair and study.times.any() else None
    except NoAnswerError as error:
        repaired = error.text
    return Curves(without, repaired)


def _mission(study: Study, median_life: float) -> MissionCurves:
    """They run a little past the mission, and on to twice the median life if that is not far off."""
    law, last = study.law, float(study.times.max())
    end = 1.25 * last
    if median_life < math.inf:
        end = max(end, min(2 * median_life, 5 * last or math.inf))
    times = np.linspace(0, end or 1.0, _POINTS if len(law.diagram) < _LARGE_DIAGRAM else _FEW_POINTS)
    chances = law.chances(times, density=is_life(law))
    worst = np.argsort(-chances.true[1:, -1], kind="stable")[:_MOST_BLOCKS].tolist() if len(study.blocks) > 1 else []
    rows = [0, *(1 + block for block in worst)]
    names = (msg("system"), *(study.labels[study.blocks[block]] for block in worst))
    hazard = law.hazards(times, chances)[rows] if is_life(law) else None
    return MissionCurves(times, names, chances.true[rows], chances.false[rows], hazard)


def _with_repair(study: Study) -> RepairCurve:
    times = study.plotted_with_repair
    found = study.availability.point(times)
    if np.median(noise(found, "down", study.confidence)[times > times[-1] / 2]) > _MOST_NOISE:
        raise NoAnswerError(msg("simulation saw too few outages at each time, and a curve would show only its noise."))
    return RepairCurve(times, found.down.ravel())
