"""How far the limits of the records carry into the figures with repair.

The search is that of `likelihood_search`, over fitted lives, repairs and switch-overs together. Where a module is
simulated, the trials are short runs with common random numbers, and only their departures from the first are used.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import InputError, NoAnswerError
from outlast._base.messages import msg
from outlast._base.progress import task
from outlast._base.results import SIMULATED, Interval
from outlast.model.block import Block, rebuilt
from outlast.model.fitted_laws import EVERY_LAW, with_laws
from outlast.model.model import Model, operated_system
from outlast.solvers.availability import Availability
from outlast.solvers.cutting import modularised
from outlast.solvers.estimate import Estimate
from outlast.solvers.first_failure import FirstFailure
from outlast.solvers.pairing import Pairing
from outlast.solvers.planner import Planner
from outlast.system.likelihood_search import (
    NUDGE,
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

_FEWEST_EVENTS, _MOST_EVENTS, _MORE_EVENTS = 20_000, 1_280_000, 4
_MOST_NOISE = 0.15
"""Half the width of a trial's own interval, as a share of the figure. Much of that cancels between paired trials."""
_FINE_NOISE, _NOISE_IN_SPREAD = 0.03, 0.06
"""Trials are made again with more events unless their noise is below the first, or that share of the bounds' width."""
_NUDGE = 1.0
"""In standard errors, for a simulated trial. A shorter step would drown in the noise of a large plant."""
_SETTLED = 1.5
"""An MTTF within this factor of the time between failures moves as that does."""
_MOST_FITS_REFINED = 6


class _Found(NamedTuple):
    """Figures on a scale without ends: the log odds of a probability, and the log of any other."""

    values: Floats
    noise: float = 0.0


def _odds(estimate: Estimate) -> _Found:
    down, up = np.ravel(estimate.down), np.ravel(estimate.up)
    if estimate.interval is None:
        return _Found(np.log(down) - np.log(up))
    better, worse = (np.ravel(end.down) for end in estimate.interval)
    noise = abs(worse - better) / 2 / np.minimum(down, up)
    return _Found(np.log(down) - np.log(up), float(np.nan_to_num(noise[-1], nan=np.inf, posinf=np.inf)))


def _long_run(system: Block, model: Model, planner: Planner, times: Floats) -> _Found:
    availability = Availability(system, model.repair, planner, None)
    long_run = availability.long_run()
    (odds,), noise = _odds(long_run)
    found = availability.frequency(long_run).as_numbers()
    return _Found(np.array([odds, np.log(found.frequency), np.log(found.down) - np.log(found.frequency)]), noise)


def _point(system: Block, model: Model, planner: Planner, times: Floats) -> _Found:
    return _odds(Availability(system, model.repair, planner, None).point(times))


def _readiness(system: Block, model: Model, planner: Planner, times: Floats) -> _Found:
    return _odds(Availability(system, model.repair, planner, None).readiness(times))


def _first_failure(system: Block, model: Model, planner: Planner, times: Floats) -> _Found:
    return _odds(FirstFailure(system, model.repair, planner).at(times))


def _mean_time(system: Block, model: Model, planner: Planner, times: Floats) -> _Found:
    mean, _, _, interval = FirstFailure(system, model.repair, planner).mean()
    return _Found(np.log([mean]), (interval.high - interval.low) / 2 / mean if interval else 0.0)


@dataclass(frozen=True)
class _Family:
    """Figures that are found together. `up` and `down` name one probability and its complement, and `others` follow."""

    solve: Callable[[Block, Model, Planner, Floats], _Found]
    up: str | None
    down: str | None = None
    others: Sequence[str] = ()
    is_over_times: bool = True
    tolerated_excess: float = 2.0
    """Of noise, as a multiple of what is aimed at. Up to this it only widens the bounds."""
    most_for_precision: int = _MOST_EVENTS
    """Events. A run gives one look at a point in time, so more of them buy little there."""

    @property
    def keys(self) -> list[str]:
        return [key for key in (self.up, self.down, *self.others) if key]


_LONG_RUN = _Family(
    _long_run,
    "availability",
    "unavailability",
    ("failure_frequency", "mean_down_time"),
    is_over_times=False,
    tolerated_excess=1.0,
)
_FAMILIES = (
    _LONG_RUN,
    _Family(_first_failure, "reliability_with_repair", "unreliability_with_repair"),
    _Family(_mean_time, None, None, ("mttf_with_repair",), is_over_times=False),
    _Family(_point, "point_availability", "point_unavailability", most_for_precision=_MOST_EVENTS // _MORE_EVENTS),
    _Family(_readiness, "operational_readiness"),
)


class _RepairTrials(Trials):
    def __init__(self, study: Study, family: _Family, fits: int) -> None:
        super().__init__()
        self._study, self._family, self._pairing = study, family, Pairing(_FEWEST_EVENTS, batches=1)
        self._settings = replace(study.planner.settings, plotted=(), warn=lambda _: None)
        self._planner = Planner(replace(self._settings, pairing=self._pairing))
        is_simulated = study.figures.methods[family.keys[0]] == SIMULATED
        self.nudge = _NUDGE if is_simulated else NUDGE
        self.is_costly = is_simulated or fits > _MOST_FITS_REFINED
        self.is_forced = self.has_gaps = False
        self.noise = 0.0

    def begin(self) -> Floats | None:
        """The figures at the estimates, with as many events as they need. None if no affordable number will do."""
        self.seen, self.has_gaps = [], False
        while (found := self._solved(self._study.model)).noise > _MOST_NOISE:
            if not self.lengthen(_MORE_EVENTS):
                if self._family is not _LONG_RUN or self.is_forced:
                    return None
                self._planner, self.is_forced = Planner(self._settings), True
        self.seen, self.noise = [found.values], found.noise
        return found.values

    def lengthen(self, times: float, most: float = _MOST_EVENTS) -> bool:
        """Give later trials so many times the events, as far as they may have them. Say whether they got any more."""
        before = self._pairing.events
        self._pairing.events = max(min(before * times, most), before)
        return self._pairing.events > before

    def is_of_life(self, target: int) -> bool:
        return not self._family.is_over_times

    def figures(self, points: Points, of_life: bool = True) -> Floats:
        model = self._study.model
        try:
            laws = laws_at(points, model.time_unit)
            system = rebuilt([model.system], lambda block: with_laws(block, laws, EVERY_LAW))[model.system]
            values = self._solved(replace(model, system=system)).values
        except (InputError, NoAnswerError):  # too few outages, or a parameter has left the range of numbers
            values = np.full(len(self.seen[0]), np.nan)
        is_lost = ~np.isfinite(values) if self.noise else np.isnan(values)
        self.has_gaps |= bool((is_lost & np.isfinite(self.seen[0])).any())
        return values

    def _solved(self, model: Model) -> _Found:
        with np.errstate(divide="ignore", invalid="ignore"):
            system = modularised(operated_system(model))
            try:
                return self._family.solve(system, model, self._planner, self._study.times)
            except NoAnswerError:
                if self.seen:
                    raise
                return _Found(np.zeros(0), np.inf)


def add_repair_uncertainty(study: Study, users: Mapping["Fit", Sequence[Block]]) -> None:
    from outlast.lifedata.influence import Influence

    figures = study.figures
    families = [family for family in _FAMILIES if figures.values.get(family.keys[0]) is not None]
    movers = [Influence(fit, study.times, study.model.time_unit) for fit in users] if families else []
    left_out = []
    with task(msg("Carrying the uncertainty of the records into the figures with repair"), len(families)) as reached:
        for done, family in enumerate(families, 1):
            is_exactly_known = not _varies(study, family) and family.keys[0] not in figures.bounds
            if not is_exactly_known and not (_varies(study, family) and _carry(study, family, movers, users)):
                left_out.append(family.keys[0])
            reached(done)
    if left_out:
        figures.warn(
            msg(
                "The bounds of {figures} are too narrow: {reason}",
                figures=left_out,
                reason=msg("short simulations see too few outages to carry the limits of the records into them."),
            )
        )


def _varies(study: Study, family: _Family) -> bool:
    """Whether its figures are anything but 0, 1 or infinite."""
    values = [np.ravel(study.figures.values[key] or 0.0) for key in family.keys if key in study.figures.values]
    return any(((own > 0) & (own != 1) & np.isfinite(own)).any() for own in values)


def _carry(
    study: Study, family: _Family, movers: Sequence["Influence"], users: Mapping["Fit", Sequence[Block]]
) -> bool:
    """Say whether the family's bounds now allow for the records."""
    trials = _RepairTrials(study, family, len(movers))
    while (centre := trials.begin()) is not None:
        if family.is_over_times:
            targets = spread_over(study.times, np.isfinite(centre).__getitem__)
        else:
            targets = np.flatnonzero(np.isfinite(centre)).tolist()
        effects = dict(search(trials, movers, centre, targets, study.confidence))
        with np.errstate(invalid="ignore"):
            departures = np.array(trials.seen) - centre
        ends = np.nan_to_num([np.fmin.reduce(departures), np.fmax.reduce(departures)], posinf=np.inf, neginf=-np.inf)
        spread = np.ptp(ends[:, -1 if family.is_over_times else 0])
        excess = 4.0 if trials.has_gaps else trials.noise / max(_FINE_NOISE, _NOISE_IN_SPREAD * spread)
        is_too_rough = excess > family.tolerated_excess and not trials.is_forced
        if is_too_rough and trials.lengthen(1.5 * excess**2 + 0.5, family.most_for_precision):
            continue
        if trials.has_gaps:
            break
        if excess > 1:  # what the trials could not get rid of widens the bounds
            ends = np.hypot(ends, trials.noise) * [[-1], [1]]
        _add_bounds(study, family, ends)
        if family is _LONG_RUN and (shares := data_shares(users, effects.get(0, np.zeros(len(users))))):
            study.figures.add(msg("likelihood-ratio"), downtime_data_shares=shares)
        return True
    return family.solve is _mean_time and _carry_by_frequency(study, family)


def _carry_by_frequency(study: Study, family: _Family) -> bool:
    """A system that fails too seldom for short runs has long forgotten its start when it does."""
    values, bounds = study.figures.values, study.figures.bounds
    if "failure_frequency" not in study.with_records or not (frequency := values["failure_frequency"]):
        return False
    if not 1 / _SETTLED < frequency * values["mttf_with_repair"] < _SETTLED:
        return False
    with np.errstate(divide="ignore"):
        ends = bounds["failure_frequency"]
        _add_bounds(study, family, np.log(frequency / np.array([[ends.high], [ends.low]])))
    return True


def _add_bounds(study: Study, family: _Family, departures: Floats) -> None:
    """`departures` has a row for each end. A simulation's own band widens the bounds."""
    values, found = study.figures.values, dict[str, Floats]()
    count = departures.shape[1] - len(family.others)
    with np.errstate(all="ignore"):
        if family.up:
            up = np.ravel(values[family.up])
            down = np.ravel(values[family.down]) if family.down else 1 - up
            odds = np.log(down) - np.log(up) + departures[:, :count]
            found = {family.up: 1 / (1 + np.exp(odds[::-1])), family.down or "": 1 / (1 + np.exp(-odds))}
        for column, key in enumerate(family.others, count):
            if values.get(key):
                found[key] = values[key] * np.exp(departures[:, column : column + 1])
    for key in filter(None, found):
        own = np.ravel(values[key])
        low, high = np.fmin(found[key][0], own), np.fmax(found[key][1], own)
        if sampling := study.figures.bounds.get(key):
            with np.errstate(all="ignore"):
                low, high = low * np.nan_to_num(sampling.low / own), high + sampling.high - own
        low, high = np.clip([low, high], 0, np.inf if key in family.others else 1).tolist()
        study.figures.bounds[key] = Interval(low, high) if family.is_over_times else Interval(low[0], high[0])
        study.with_records.add(key)
