"""Likelihood-ratio bounds on the figures of a system whose laws were fitted to records.

A bound is the furthest that a figure goes while the joint likelihood of all the records falls by a set amount. Each
fit is first moved alone, to the edge of its own region in the direction that matters to the figure. Then all are moved
together, sharing the fall as they shared the effect, and the directions and shares are corrected from the slopes
there. The system is worked out in full at each of these points, so standby blocks and shared parts stay exact, and
every component that rests on a fit moves with it.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.intervals import normal_score
from outlast.laws import Law
from outlast.laws.traits import in_unit, with_time_unit
from outlast.model.block import Block
from outlast.model.fitted_laws import fitted_blocks, names_of

if TYPE_CHECKING:
    from outlast.lifedata.fitted import Fit
    from outlast.lifedata.influence import Influence

Points: TypeAlias = Mapping["Fit", Floats]
"""The coordinates of the fits that are moved."""
NUDGE = 0.01
"""The step of a difference quotient, in standard errors: well above the error of a convolution."""
NUDGE_IN_NOISE = 0.5
"""The same where a figure is simulated: well above the error of that."""
_MOST_TIMES = 4
_MOST_REFINED = 6
_MOST_COSTLY = 4
_MOST_ROUNDS = 4
_NEGLIGIBLE = 0.04
"""Costly trials leave fits unmoved that have this share of the variance in all. That narrows a bound by at most 2%."""
_ENOUGH = 0.02
"""A round that widens a bound by less than this share is the last: the next would add far less again."""


@dataclass(frozen=True)
class DataShare:
    """One set of records: the components that rest on it, and its share of the uncertainty of a figure.

    If they are not `of_lives`, they are times of repair or switch-over, and `failures` counts those.
    """

    component: str
    components: tuple[str, ...]
    failures: int
    share: float
    of_lives: bool = True


class Trials:
    """Some figures of the system, each on a scale without ends, with some fits at other coordinates."""

    nudge = NUDGE
    is_costly = False
    """If so, the fits share the fall of the likelihood by their slopes at the estimate, and that is not corrected."""

    def __init__(self) -> None:
        self.seen: list[Floats] = []

    def figures(self, points: Points, of_life: bool = True) -> Floats:
        """Those that go by whole lives may be left NaN unless `of_life`."""
        raise NotImplementedError

    def is_of_life(self, target: int) -> bool:
        """Whether a figure goes by whole lives, as a mean does, and not by the hazard up to some age."""
        raise NotImplementedError

    def costly_steps(self, mover: "Influence") -> int:
        """How many of them one set of slopes of this fit takes."""
        return 0

    def __call__(self, points: Points) -> Floats:
        self.seen.append(self.figures(points))
        return self.seen[-1]

    def slopes(self, mover: "Influence", points: Points, here: Floats, of_life: bool = True) -> Floats:
        """A row for each of the fit's axes, and a column for each figure."""
        x = points.get(mover.fit, mover.centre)
        with np.errstate(invalid="ignore"):
            steps = [self.figures({**points, mover.fit: x + self.nudge * axis}, of_life) - here for axis in mover.axes]
        return np.nan_to_num(steps, posinf=0, neginf=0) / self.nudge


def laws_at(points: Mapping["Fit", Floats], unit: str) -> dict["Fit", Law]:
    """Each fit's law at other coordinates."""
    from outlast.lifedata.fitted import law_at

    return {fit: with_time_unit(in_unit(law_at(fit, x), unit), None) for fit, x in points.items()}


def spread_over(times: Floats, is_usable: Callable[[int], bool]) -> list[int]:
    """The places of the few times whose extremes are sought. Those points serve the times between them too."""
    usable = [int(place) for place in np.argsort(times) if is_usable(place)]
    picks = np.linspace(0, len(usable) - 1, min(len(usable), _MOST_TIMES)).round().astype(int)
    return [usable[pick] for pick in np.unique(picks)]


def search(
    trials: Trials, movers: Sequence["Influence"], centre: Floats, targets: Sequence[int], confidence: float
) -> Iterator[tuple[int, Floats]]:
    """Visit the extremes of each target figure, and give each fit's squared effect on it."""
    z = normal_score(confidence)
    slopes = {mover: trials.slopes(mover, {}, centre) for mover in movers}
    push = _push_at_once if trials.is_costly else _push
    for target in targets:
        own = {mover: slope[:, target] for mover, slope in slopes.items()}
        yield target, np.square(sum(push(trials, own, centre[target], target, side) for side in (-z, z)))


def data_shares(users: Mapping["Fit", Sequence[Block]], effects: Floats) -> tuple[DataShare, ...]:
    """The largest first. There are none if no fit has any effect."""
    from outlast.lifedata.fitted import records_of

    if not effects.sum() > 0:
        return ()
    rows = []
    for (fit, blocks), share in zip(users.items(), (effects / effects.sum()).tolist(), strict=True):
        names = names_of(blocks)
        rows.append(DataShare(names[0], names, records_of(fit).failures, share, fit in fitted_blocks(blocks)))
    return tuple(sorted(rows, key=lambda row: -row.share))


def _scores(movers: Sequence["Influence"], effects: Floats, z: float) -> dict["Influence", float]:
    shares = zip(movers, (z * effects / np.linalg.norm(effects)).tolist(), strict=True)
    return {mover: score for mover, score in shares if abs(score) > 1e-3}


def _push_at_once(trials: Trials, slopes: Mapping["Influence", Floats], centre: float, target: int, z: float) -> Floats:
    effects: Floats = abs(z) * np.array([np.linalg.norm(slope) for slope in slopes.values()])
    if effects.any():
        order, moving = np.argsort(effects), effects.copy()
        moving[order[np.cumsum(effects[order] ** 2) < _NEGLIGIBLE * (effects @ effects)]] = 0.0
        scores, of_life = _scores(list(slopes), moving, z), trials.is_of_life(target)
        trials({mover.fit: mover.extreme(slopes[mover], mover.centre, own, of_life) for mover, own in scores.items()})
    return effects


def _push(trials: Trials, slopes: Mapping["Influence", Floats], centre: float, target: int, z: float) -> Floats:
    """Drive one figure to one of its bounds. This gives how far each fit alone can move it."""
    of_life = trials.is_of_life(target)
    alone = [{mover.fit: mover.extreme(slope, mover.centre, z, of_life)} for mover, slope in slopes.items()]
    reached = [trials(point) for point in alone]
    effects: Floats = np.nan_to_num(abs(np.array(reached)[:, target] - centre)).clip(0, 1e3)
    if not effects.any():
        return effects
    scores = _scores(list(slopes), effects, z)
    point, here = alone[int(np.argmax(effects))], reached[int(np.argmax(effects))]
    if len(scores) > 1:
        point = {
            mover.fit: mover.extreme(slopes[mover], mover.centre, score, of_life) for mover, score in scores.items()
        }
        here = trials(point)
    # At the true extreme, every fit moves the figure equally for a unit fall of the likelihood.
    main = sorted((mover for mover in scores if abs(scores[mover]) > 0.1 * abs(z)), key=lambda m: -abs(scores[m]))
    costs = np.cumsum([trials.costly_steps(mover) for mover in main])
    main = [mover for mover, cost in zip(main[:_MOST_REFINED], costs, strict=False) if cost <= _MOST_COSTLY]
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
