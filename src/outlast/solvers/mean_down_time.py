"""The down time for each failure, from an estimate of the long run."""

import math

from outlast._base.errors import NoAnswerError
from outlast._base.messages import msg
from outlast._base.results import SIMULATED, Interval
from outlast.solvers.estimate import Estimate

_SELDOM = 1e-3
"""With less down time than this and no failure seen, the failures were rather missed than absent."""


def mean_down_time(long_run: Estimate) -> tuple[float, Interval | None]:
    """With its bounds, if it is simulated. The estimate holds numbers."""
    down, frequency, is_simulated = long_run.down, long_run.frequency, long_run.method == SIMULATED
    if not down and not frequency:
        never_down = msg("in the long run the system is never down.")
        raise NoAnswerError(msg("no outage was seen.") if is_simulated else never_down)
    if long_run.interval is None:
        return _ratio(down, frequency), None
    least, most = sorted(end.down for end in long_run.interval)
    rarest, commonest = sorted(end.frequency for end in long_run.interval)
    if most - least > min(down, long_run.up) or (not frequency and down < _SELDOM):
        raise NoAnswerError(msg("simulation saw too few outages or failures."))
    return _ratio(down, frequency), Interval(_ratio(least, commonest), _ratio(most, rarest))


def _ratio(down: float, frequency: float) -> float:
    if frequency:
        return down / frequency
    return math.inf if down else 0.0
