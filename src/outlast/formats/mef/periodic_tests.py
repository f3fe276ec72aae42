"""Open-PSA's `periodic-test` with 4, 5 and 11 arguments, each as a periodic chain.

Every argument may be an array, so that uncertain parameters are drawn all at once. The arguments keep the standard's
order. At the instant of a test, a failure still stands.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np

from outlast._base.arrays import Floats
from outlast.markov.calendars import Calendar
from outlast.markov.periodic import PeriodicBatch
from outlast.markov.propagators import stacked

_AT_ONCE = 2048
"""Draws. Their matrices then stay in the processor's cache."""
_LATEST = 1e18
"""An infinite time has no phase, and is read as this one."""


def _over_draws(chance: Callable[..., Floats]) -> Callable[..., Floats]:
    """Takes arguments of any shapes that broadcast, and hands on flat ones: of one value, or one for each time."""

    @wraps(chance)
    def call(*arguments: Any) -> Floats:
        shape = np.broadcast_shapes(*map(np.shape, arguments))
        flat = [np.broadcast_to(own, shape).ravel() if np.size(own) > 1 else np.ravel(own) for own in arguments[:-1]]
        times = np.broadcast_to(np.minimum(arguments[-1], _LATEST), shape).ravel()
        found = np.empty(len(times))
        for first in range(0, len(times), _AT_ONCE):
            part = slice(first, first + _AT_ONCE)
            found[part] = chance(*(own[part] if len(own) > 1 else own for own in flat), times[part])[:, 0]
        return found.reshape(shape)

    return call


@_over_draws
def repaired_at_once(rate: Floats, test_interval: Floats, first_test: Floats, times: Floats) -> Floats:
    """The states are working and failed unseen. A test finds every failure, and puts it right in no time."""
    rates, test = stacked([[0, rate], [0, 0]]), stacked([[1, 0], [1, 0]])
    chain = PeriodicBatch(rates, np.eye(2)[0], Calendar(test_interval, first_test), test)
    return chain.just_before(times, stacked([[0], [1]]))


@_over_draws
def tested_at_once(
    rate: Floats, repair_rate: Floats, test_interval: Floats, first_test: Floats, times: Floats
) -> Floats:
    """The states are working, failed unseen and under repair. A test finds every failure, and takes no time."""
    rates = stacked([[0, rate, 0], [0, 0, 0], [repair_rate, 0, 0]])
    test = stacked([[1, 0, 0], [0, 0, 1], [0, 0, 1]])
    chain = PeriodicBatch(rates, np.eye(3)[0], Calendar(test_interval, first_test), test)
    return chain.just_before(times, stacked([[0], [1], [1]]))


@_over_draws
def tested_imperfectly(
    rate: Floats, rate_in_test: Floats, repair_rate: Floats, test_interval: Floats, first_test: Floats, harm: Floats,
    test_duration: Floats, usable: Floats, detection: Floats, bad_restart: Floats, times: Floats,
) -> Floats:  # fmt: skip
    """The states are working, failed unseen, under repair, working in a test, and failed in a test.

    A test breaks the part with the chance `harm`, and at its end finds a failure with the chance `detection`. That is
    no `test_coverage`: what one test misses, the next may find. The part counts as failed while it is tested, unless
    it is `usable` then. A part that is under repair when a test falls due is not tested.
    """
    rates = stacked([
        [0, rate, 0, 0, 0],
        [0, 0, 0, 0, 0],
        [repair_rate * (1 - bad_restart), repair_rate * bad_restart, 0, 0, 0],
        [0, 0, 0, 0, rate_in_test],
        [0, 0, 0, 0, 0],
    ])  # fmt: skip
    working, failed, in_repair, working_in_test, failed_in_test = np.eye(5).tolist()
    begin = stacked([[0, 0, 0, 1 - harm, harm], failed_in_test, in_repair, working_in_test, failed_in_test])
    end = stacked([working, failed, in_repair, working, [0, 1 - detection, detection, 0, 0]])
    calendar = Calendar(test_interval, first_test, np.minimum(test_duration, test_interval))
    if not calendar.duration.any():
        begin = np.einsum("bij,bjk->bik", begin, end, order="F")
    chain = PeriodicBatch(rates, np.array(working), calendar, begin, end)
    return chain.just_before(times, stacked([[0], [1], [1], [usable == 0], [1]]))
