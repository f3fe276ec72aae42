"""Whether the long-run gain of a plan or a measure is reached within the horizon, and what stands if it is not."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from outlast._base.errors import InputError, NoAnswerError
from outlast._base.messages import msg
from outlast._base.results import SIMULATED, Interval, weakest
from outlast._base.units import quantity
from outlast.improvement.effort import OutOfEffortError
from outlast.improvement.horizon import QUADRATURE, Horizon, Mean, settling_time
from outlast.improvement.measures import Choice, improved
from outlast.improvement.repaired_plant import RepairedPlant
from outlast.improvement.results import FromStart
from outlast.improvement.space import with_count

_SHORTFALL = 0.2
"""A long-run figure is not reached if the horizon's is sure to miss it by this share."""
_TRANSIENT = 3
"""Settling times. The start takes no more than this much of the long run's down time away."""
_FURTHER = 1000
"""Effort, for all but the plant as it is and one plan."""


class HorizonCheck:
    """`time` is None where the user has given no horizon and no figure hangs on one."""

    def __init__(self, plant: RepairedPlant, time: float | None, force: float) -> None:
        self._plant, self._time = plant, time or 0.0
        self._horizon = Horizon(plant.model, self._time, force, plant.runs)
        self._price = plant.runs.annuity * plant.model.repair.downtime_cost
        """Of being down all the time."""

    @contextmanager
    def further(self) -> Iterator[None]:
        effort = self._plant.effort
        with suppress(OutOfEffortError), effort.up_to(effort.spent + _FURTHER, msg("Checking the horizon")):
            yield

    def short_gain(self, choice: Choice, gain: float, saving: float | None = None) -> Mean | None:
        """The gain within the horizon, if it clearly falls short of the long run's, or leaves its `saving` short."""
        allowed = _SHORTFALL * min(gain, saving / self._price if saving and saving > 0 else gain)
        if gain <= 0 or self._settles(choice, allowed):
            return None
        with suppress(NoAnswerError, InputError):
            if (own := self._horizon.gain({}, choice)).high < gain - allowed:
                return own
            if saving and saving > 0 and self._horizon.gain({}, choice, discounted=True).high < gain - allowed:
                return own
        return None

    def _settles(self, choice: Choice, within: float) -> bool:
        if not self._time:
            return True
        settling = settling_time(improved(self._plant.model, choice))
        return bool(_TRANSIENT * settling / self._time * self._plant.now.down <= within)

    def misses_long_run(self) -> bool:
        """Whether the plant as it is has clearly less down time within the horizon, or more."""
        now = self._plant.now
        if self._settles({}, _SHORTFALL * now.down):
            return False
        better, worse = now.interval or (now, now)
        with suppress(NoAnswerError, InputError):
            own = self._horizon.down({})
            return bool(own.high < (1 - _SHORTFALL) * better.down or own.low > (1 + _SHORTFALL) * worse.down)
        return False

    def _saving(self, before: Choice, after: Choice) -> Mean | None:
        """With the down time of the horizon, and the other running costs at their long-run rates."""
        runs = self._plant.runs
        if not (old := runs.tried(before)) or not (new := runs.tried(after)):
            return None
        gain = self._horizon.gain(before, after, discounted=True)
        rest = runs.saving(old, new).value - self._price * (
            old.performance.estimate.down - new.performance.estimate.down
        )
        value, low, high = (float(rest + self._price * own) for own in gain[:3])
        return Mean(value, low, high, gain.method)

    def paying(self, choice: Choice, down: float | None) -> Choice:
        """The plan without what does not pay within the horizon, so long as the long run is `down` no more."""

        def is_allowed(fewer: Choice) -> bool:
            return down is None or bool((trial := self._plant.runs.tried(fewer)) and trial.down <= down)

        with suppress(NoAnswerError, InputError):
            with self.further():
                for measure in sorted(choice, key=lambda own: -self._plant.measures.cost({own: choice[own]})):
                    for count in range(choice[measure]):  # the best count so far is the one to beat
                        fewer = with_count(choice, measure, count)
                        if is_allowed(fewer) and (saving := self._saving(choice, fewer)) and saving.low > 0:
                            choice = fewer
            if is_allowed({}) and (saving := self._saving({}, choice)) and saving.value <= 0:
                return {}
        return choice

    def report(self, choice: Choice, left_out: tuple[str, ...] = ()) -> None:
        """Add the horizon's own figures."""
        now, figures = self._horizon.down({}), self._plant.figures
        gain, saving, after = None, None, None
        with suppress(NoAnswerError, InputError):
            if choice:
                gain, saving = self._horizon.gain({}, choice), self._saving({}, choice) if self._price else None
                # A paired gain gives the surer figure, unless it takes away most of the down time.
                after = now.value - gain.value if gain.high < now.value / 2 else self._horizon.down(choice).value
        means = {"unavailability": now, "gain": gain, "saving": saving}
        bounds = {key: Interval(own.low, own.high) for key, own in means.items() if own and own.method == SIMULATED}
        own = FromStart(
            unavailability=now.value, gain=gain and gain.value, with_plan=after, saving=saving and saving.value,
            downtime_cost=self._price * self._horizon.down({}, discounted=True).value if self._price else None,
            left_out=left_out, bounds=bounds or None,
        )  # fmt: skip
        figures.add(weakest(now.method, (gain or now).method), QUADRATURE, from_start=own)
        figures.warn(
            msg(
                "The long-run figures do not hold for the first {time}. For more on that time, use outlast simulate.",
                time=quantity(self._time, self._plant.model.time_unit),
            )
        )
