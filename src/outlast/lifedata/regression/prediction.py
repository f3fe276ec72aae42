"""The law, the reliability and the lives that a regression gives at chosen levels of its covariates."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from outlast._base.arguments import Range
from outlast._base.arrays import Floats, dot
from outlast._base.errors import InputError, NoAnswerError, suggest
from outlast._base.labels import loose_key
from outlast._base.messages import msg
from outlast._base.results import NUMERICAL, Figures, Interval
from outlast.laws import Law, traits
from outlast.laws.catalogue import LAWS
from outlast.lifedata.autodiff import Jet, log
from outlast.lifedata.factors import Category, Measure
from outlast.lifedata.families import FAMILIES
from outlast.lifedata.records import Records
from outlast.lifedata.regression.accelerated_failure_time import LogLives
from outlast.lifedata.regression.design import Design, level_named
from outlast.lifedata.regression.effects import Estimator, ratio
from outlast.lifedata.regression.log_laws import LOG_LAWS

TOLERANCE = 1e-8


class Use(NamedTuple):
    """The level of each covariate, and the same as `values` of the design's columns. `given` are the user's own."""

    levels: dict[str, float | str]
    values: Floats
    given: list[str]


def levels_of_use(records: Records, design: Design, use: Any) -> Use:
    """A number that is not given is at its mean over the units, and a category at its reference."""
    names = {loose_key(term.name): term.name for term in design.terms}
    if use is not None and not isinstance(use, Mapping):
        if len(names) != 1:
            raise InputError(msg("there are several covariates. Write --use COLUMN=LEVEL for each."))
        use = {design.terms[0].name: use}
    given = {}
    for name, level in (use or {}).items():
        if (key := loose_key(str(name))) not in names:
            remedy = suggest(str(name), names.values())
            raise InputError(msg('"{name}" is not a covariate. {remedy}', name=name, remedy=remedy), "--use")
        if names[key] in given:
            raise InputError(msg('"{name}" is named twice. Give it once.', name=name), "--use")
        given[names[key]] = level
    levels, values = dict[str, float | str](), np.zeros(design.size)
    for term in design.terms:
        factor = term.factor
        if isinstance(factor, Category):
            code = level_named(factor, given[term.name]) if term.name in given else term.reference or 0
            levels[term.name], values[term.columns] = factor.levels[code], np.array(term.others) == code
        else:
            mean = dot(records.count, factor.values) / records.units
            levels[term.name] = values[term.columns] = _number(factor, given.get(term.name, mean))
    return Use(levels, values, list(given))


def _number(factor: Measure, level: object) -> float:
    if isinstance(level, bool | np.bool_) and np.isin(factor.values, (0, 1)).all():
        return float(level)
    return float(Range(in_per_cent=factor.in_per_cent).accept(level, "use"))


def _law(name: str, location: float, shape: float) -> Law:
    parameters = {
        "lognormal": {"mu": location, "sigma": 1 / shape},
        "exponential": {"mean": ratio(location)},
    }.get(name, {"scale": ratio(location), "shape": shape})
    try:
        return LAWS[name](**parameters)
    except InputError:
        raise NoAnswerError(msg("at these levels the life is beyond the range of numbers. Check --use.")) from None


def add_predictions(
    figures: Figures,
    name: str,
    lives: LogLives,
    estimator: Estimator,
    use: Use,
    times: Sequence[float],
    percents: Sequence[float],
) -> None:
    location, shape, log_law = lives.location_form(use.values), lives.shape_form, LOG_LAWS[name]
    if not estimator.found.is_finite(location):
        raise NoAnswerError(msg("at these levels the law rests on a coefficient with no finite estimate. Check --use."))
    law = _law(name, estimator.value(location, shape), estimator.value(shape))
    figures.values["_law"] = law = traits.with_time_unit(law, lives.records.time_unit)
    keys = {"lognormal": ("mu", "sigma"), "exponential": ()}.get(name, ("scale", "shape"))
    parameters = {key: getattr(law, key) for key in keys} or {"mean": law.mean}
    figures.add(NUMERICAL, TOLERANCE, parameters=parameters, mean=law.mean)
    above, pace = estimator.figure(location), estimator.figure(shape)

    def log_mean(x: Floats) -> Jet:
        return FAMILIES[name].log_mean([above(x) / pace(x), log(pace(x)) * (-1.0 if name == "lognormal" else 1.0)])

    if law.mean < math.inf:
        figures.bounds["mean"] = Interval(*map(ratio, estimator.bounds_of(log_mean)))
    if times:
        working, failed = tuple(law.reliability(times).tolist()), tuple(law.unreliability(times).tolist())
        figures.add(NUMERICAL, TOLERANCE, reliability=working, unreliability=failed)
        figures.values["times"] = tuple(times)
        scores = np.full((len(times), 2), -np.inf)
        for ends, time in zip(scores, times, strict=True):
            if time:
                ends[:] = estimator.bounds_of(estimator.figure(math.log(time) * shape - location), falling=True)
        logs, finite = np.where(scores > 0, -np.inf, 0.0), np.isfinite(scores)
        with np.errstate(all="ignore"):
            logs[finite] = log_law.log_reliability(scores[finite])[0]
        figures.bounds["reliability"] = Interval(*np.exp(logs.T[::-1]).tolist())
        figures.bounds["unreliability"] = Interval(*(0.0 - np.expm1(logs.T)).tolist())
    if percents:
        found = dict(zip(percents, law.percent_life(percents).tolist(), strict=True))
        figures.add(NUMERICAL, TOLERANCE, percent_life=found)
        lowest, highest = {}, {}
        for percent in found:
            z = log_law.score(percent / 100)
            ages = estimator.bounds_of(lambda x, z=z: (above(x) + z) / pace(x))  # type: ignore[misc]
            lowest[percent], highest[percent] = map(ratio, ages)
        figures.bounds["percent_life"] = Interval(lowest, highest)
