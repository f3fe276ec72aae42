"""The running times between failures as lives, and the repair times, with the laws that a model takes from them.

A model's long run rests on the two means. So each law is the exponential, whose mean is the log's own MTBF or MTTR,
unless the log rejects that for a law whose mean agrees with it.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from outlast._base.arrays import Bools, Floats, Ints
from outlast._base.errors import NoAnswerError
from outlast._base.intervals import normal_score
from outlast._base.messages import msg
from outlast._base.units import quantity
from outlast.fleets.by_asset import is_first
from outlast.fleets.histories import Histories
from outlast.laws.catalogue import law_title
from outlast.lifedata.families import FAMILIES
from outlast.lifedata.fitted import Fit, records_of
from outlast.lifedata.fitting import law_names
from outlast.lifedata.model_selection import Plan
from outlast.lifedata.records import Records
from outlast.lifedata.sample import Sample

_REJECTING_GAIN = normal_score(0.95) ** 2 / 2
"""The gain in log-likelihood over the exponential law that chance gives a further parameter one time in twenty."""
_FEWEST_FOR_SHAPE = 10
"""With fewer, that test rejects a true exponential law far more often than it should."""
_LEAST_ERROR = 0.02
"""Means that differ by less agree, however many records show the difference."""


class Lives(NamedTuple):
    """Each asset's, in order. The last is suspended, unless watching ended at a failure."""

    asset: Ints
    length: Floats
    failed: Bools
    is_from_new: Bools


def lives_of(histories: Histories) -> Lives:
    """A first life began at some repair before the window, unless its asset is known to have been new."""
    assets, failures = histories.assets, histories.failures
    after = np.cumsum(histories.counts)
    asset = np.insert(failures.asset, after, np.arange(len(after)))
    ends, failed = np.insert(failures.age, after, assets.end), np.insert(np.ones(len(failures.age), bool), after, False)
    first = is_first(asset)
    length = ends - np.where(first, assets.start[asset], np.roll(ends, 1))
    is_from_new = ~first | (assets.age_is_known & (assets.start == 0))[asset]
    return Lives(*(column[failed | (length > 0)] for column in (asset, length, failed, is_from_new)))


def life_records(histories: Histories, *, for_shape: bool) -> Records:
    """A constant rate can use every life. A shape can use only those that began at a known age, and took some time."""
    lives = lives_of(histories)
    kept = lives.is_from_new & (lives.length > 0) if for_shape else slice(None)
    return _records(lives.length[kept], lives.failed[kept], histories.time_unit, histories.source)


def repair_records(histories: Histories) -> Records:
    repair, finished = histories.failures.repair, histories.failures.finished
    if repair is None or finished is None or not repair[finished].any():
        raise NoAnswerError(msg("the log has no finished repair that took any time. Give the repair by another key."))
    known = finished | (repair > 0)
    return _records(repair[known], finished[known], histories.repair_unit, histories.source)


def _records(times: Floats, ended: Bools, unit: str | None, source: str | None) -> Records:
    return Records(times, np.where(ended, times, np.inf), np.ones(len(times)), time_unit=unit, source=source)


def fitted(name: str, records: Records, confidence: float = 0.9) -> Fit:
    (name,) = law_names([name], accelerated=False)
    plan = Plan(laws=[name], confidence=confidence)
    return plan.described(plan.estimate(FAMILIES[name], Sample(records, records.typical)))


def life_law(histories: Histories, law: str | None = None) -> Fit:
    every, from_new = (life_records(histories, for_shape=for_shape) for for_shape in (False, True))
    if not every.failures:
        raise NoAnswerError(msg("nothing failed, so no law can be fitted. Give the life by another key."))
    # A young fleet has had fewer failures than its long run will bring, by up to one for each life that still runs.
    slack = math.log(every.units / every.failures) if lives_of(histories).is_from_new.all() else 0.0
    return _chosen(every, from_new, ["weibull"], law, slack)


def repair_law(histories: Histories, law: str | None = None) -> Fit:
    records = repair_records(histories)
    return _chosen(records, records.rows(records.lower > 0), ["lognormal", "gamma", "weibull"], law, 0.0)


def _chosen(every: Records, for_shape: Records, rivals: Sequence[str], law: str | None, slack: float) -> Fit:
    """`for_shape` are the records that can show how the hazard changes. `slack` widens the test of a law's mean."""
    steady = fitted("exponential", every)
    error = max(normal_score(0.9) / math.sqrt(every.failures), _LEAST_ERROR) + slack

    def keeps_the_mean(fit: Fit) -> bool:
        return abs(math.log(fit.life.mean / steady.life.mean)) <= error

    if law is not None:
        if law_names([law], accelerated=False) == ("exponential",):
            return steady
        if not for_shape.failures:
            raise NoAnswerError(msg("no life in the log began at a known age and ended in a failure."))
        named = fitted(law, for_shape)
        return named if keeps_the_mean(named) else with_warnings(named, _other_mean(named, steady))
    if for_shape.failures < _FEWEST_FOR_SHAPE:
        return steady
    floor = fitted("exponential", for_shape).loglik + _REJECTING_GAIN
    better = [fit for fit in Plan(laws=rivals).ranked(for_shape).fits if fit.loglik > floor]
    if agreeing := [fit for fit in better if keeps_the_mean(fit)]:
        return fitted(agreeing[0].law, for_shape)
    if better:
        advice = msg("The exponential law with the log's own mean is used, unless you name another.")
        return with_warnings(steady, msg("{first} {second}", first=_other_mean(better[0], steady), second=advice))
    return steady


def _other_mean(fit: Fit, steady: Fit) -> str:
    unit = records_of(steady).time_unit
    fitted_mean, plain_mean = (quantity(float(f"{own.life.mean:.3g}"), unit) for own in (fit, steady))
    return msg(
        "The {law} law that suits the log has a mean of {fitted}, where the log's own is {plain}.",
        law=law_title(fit.law), fitted=fitted_mean, plain=plain_mean,
    )  # fmt: skip


def with_warnings(fit: Fit, *warnings: str) -> Fit:
    return replace(fit, warnings=(*fit.warnings, *warnings))
