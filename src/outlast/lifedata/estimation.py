"""Maximum-likelihood estimation for each form of law, or the reason that there is no maximum."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import InputError, NoAnswerError
from outlast._base.messages import msg
from outlast._base.units import quantity
from outlast.laws.catalogue import law_title
from outlast.lifedata.accelerated_life import Accelerated, Stress
from outlast.lifedata.compound_families import LimitedFailure, Shifted, TwoPopulations
from outlast.lifedata.families import Exponential, Family, Normal
from outlast.lifedata.likelihood import Likelihood
from outlast.lifedata.newton import Optimum, maximize
from outlast.lifedata.records import Records
from outlast.lifedata.sample import Sample

Fixed = Mapping[str, float]


class Estimate(NamedTuple):
    """`at_edge` counts parameters that were estimated at the edge of their range, and are held there."""

    likelihood: Likelihood
    optimum: Optimum
    at_edge: int = 0


def likelihood_of(family: Family, sample: Sample, fixed: Fixed) -> Likelihood:
    held = {}
    for i, parameter in enumerate(family.parameters):
        if parameter.name in fixed:
            try:
                held[i] = parameter.coordinate(fixed[parameter.name], sample.unit)
            except (ValueError, ZeroDivisionError):
                value = fixed[parameter.name]
                raise InputError(
                    msg(
                        "{name} cannot be fixed at {value}. Give a value in its range.",
                        name=parameter.name,
                        value=value,
                    )
                ) from None
    return Likelihood(family, sample, held)


def zero_failure(records: Records) -> str:
    return msg(
        "the failure at {place} is at time 0, where most laws have no density. Give its true time, or an interval from"
        " 0, or remove a unit that never worked.",
        place=records.place(int(np.argmin(records.upper))),
    )


def check_spread(family: Family, records: Records, fixed: Fixed) -> None:
    """Refuse the records that no law of a family can fit, before searching."""
    if not records.first_failure and not (family.takes_zero and records.longest):
        raise NoAnswerError(zero_failure(records))
    free = [p.name for p in family.parameters if p.name not in fixed]
    if len(free) < 2 or records.lower.max() > records.first_failure:
        return
    time, law = quantity(records.first_failure, records.time_unit), law_title(family.name)
    spread = "shape" if "shape" in free else [name for name in free if name != "shift"][-1]
    remedy = msg("Fix it with --shape.") if spread == "shape" else msg("Fix it with --fix {name}=VALUE.", name=spread)
    if records.timed:
        cause = msg("{n} {n:failure is|failures are} at {time} and nothing ran longer", n=records.failures, time=time)
    else:
        cause = msg("every failure may have come at {time} and nothing is known to have run longer", time=time)
    raise NoAnswerError(
        msg(
            "{cause}, so the {law} {name} has no finite estimate. {remedy}",
            cause=cause, law=law, name=spread, remedy=remedy,
        )
    )  # fmt: skip


def _searches(likelihood: Likelihood, starts: Iterable[Sequence[float]], steps: int = 150) -> Iterator[Optimum]:
    return (maximize(likelihood.quick, np.array(start)[likelihood.free], steps) for start in starts)


def maximum_likelihood(
    likelihood: Likelihood, starts: Iterable[Sequence[float]], remedy: str | None = None
) -> Estimate:
    """The first maximum that a search reaches, unless an earlier one ran off to somewhere higher."""
    highest = None
    for optimum in _searches(likelihood, starts):
        if optimum.is_maximum and (highest is None or optimum.height > highest.height - 1e-6):
            optimum = optimum if likelihood.quick is likelihood else maximize(likelihood, optimum.x, 20)
            if optimum.is_maximum:
                return Estimate(likelihood, optimum)
        if highest is None or optimum.height > highest.height:
            highest = optimum
    if likelihood.sample.records.right_truncation is not None and not remedy:
        remedy = msg(
            "Right-truncated records often show only the start of a law, and not its scale. Add the units that did not"
            " fail in place of the truncation, or fix a parameter with --fix."
        )
    raise NoAnswerError(
        msg(
            "the likelihood of the {law} law keeps rising towards the edge of its parameters' range, so it has no"
            " finite estimate. {remedy}",
            law=law_title(likelihood.family.name),
            remedy=remedy or msg("Fix a parameter with --fix, or use another law."),
        )
    )


def plain(family: Family, sample: Sample, fixed: Fixed) -> Estimate:
    check_spread(family, sample.records, fixed)
    return maximum_likelihood(likelihood_of(family, sample, fixed), family.starts(sample))


def _start_from(family: Family, records: Records, unit: float, fixed: Fixed) -> list[float]:
    """Coordinates in the given unit for a part of the records, to start a larger search from."""
    sample = Sample(records, unit)
    likelihood, start = likelihood_of(family, sample, fixed), next(family.starts(sample))
    optimum = next(_searches(likelihood, [start], 30))
    return likelihood.coordinates(optimum.x).tolist() if optimum.is_maximum else list(start)


def limited(base: Family, sample: Sample, fixed: Fixed) -> Estimate:
    records = sample.records
    check_spread(base, records, fixed)
    if records.last_truncation < math.inf and "p" not in fixed:
        raise NoAnswerError(
            msg("right-truncated records cannot show how many units never fail. Use the plain form, or --fix p=VALUE.")
        )
    share = records.failures / (records.units + 1)
    parts = (
        _start_from(base, records.rows(records.failed), sample.unit, fixed),
        _start_from(base, records, sample.unit, fixed),
    )
    starts = [[*parts[0], math.log(share / (1 - share))], [*parts[1], 2.0]]
    remedy = msg("The records do not show how many units never fail: use the plain form, or --fix p=VALUE.")
    return maximum_likelihood(likelihood_of(LimitedFailure(base), sample, fixed), starts, remedy)


def two_populations(base: Family, sample: Sample, fixed: Fixed) -> Estimate:
    """The highest maximum from several ways of parting early from late. A spike on a failure or two does not count."""
    records, family = sample.records, TwoPopulations(base)
    check_spread(base, records, fixed)
    likelihood = likelihood_of(family, sample, {f"{k}_{i}": v for k, v in fixed.items() for i in "12"} | dict(fixed))
    shares = np.array([0.1, 0.25, 0.5, 0.75, 0.9])
    starts = []
    for cut in np.unique(np.quantile(records.times, shares, weights=records.failure_count, method="inverted_cdf")):
        early = records.failed & (records.times <= cut)
        if 0 < (count := records.count @ early) < records.failures and cut:
            halves = (_start_from(base, records.rows(part), sample.unit, fixed) for part in (early, ~early))
            starts.append([*next(halves), *next(halves), math.log(count / (records.units - count))])

    def ordered(optimum: Optimum) -> list[float] | None:
        theta = likelihood.coordinates(optimum.x).tolist()
        first, second = family.halves(theta)
        try:
            parts = [base.law(half, sample.unit) for half in (first, second)]
        except InputError:
            return None
        p = family.parameters[-1].value(theta[-1], 1.0)
        seen = [share * law.unreliability(records.longest) for share, law in zip((p, 1 - p), parts, strict=True)]
        if min(seen) < sum(seen) * (family.size + 0.5) / records.failures:
            return None
        swap = parts[0].percent_life(50) > parts[1].percent_life(50) and not fixed.keys() - _names(base)
        return [*second, *first, -theta[-1]] if swap else theta

    maxima = sorted(
        (optimum for optimum in _searches(likelihood, starts, 80) if optimum.is_maximum),
        key=lambda optimum: -optimum.height,
    )
    remedy = msg("The records do not show two populations of this law: use the plain form.")
    return maximum_likelihood(likelihood, filter(None, map(ordered, maxima)), remedy)


def _names(family: Family) -> set[str]:
    return {parameter.name for parameter in family.parameters}


def shifted(base: Family, sample: Sample, fixed: Fixed) -> Estimate:
    """The likelihood may be unbounded at the first failure, so the estimate is a maximum short of that, if any."""
    records = sample.records
    if type(base) is Normal:
        raise NoAnswerError(msg("a shift of the normal law only moves its mean. Use the plain form."))
    first = records.first_failure / sample.unit
    family = Shifted(base, first)
    check_spread(family, records, fixed)
    whole, start = likelihood_of(family, sample, fixed), _start_from(base, records, sample.unit, fixed)
    if "shift" in fixed:
        return maximum_likelihood(whole, [[*start, 0.0]])

    def held_at(gap: float) -> Likelihood:
        return Likelihood(family, sample, {**whole.held, len(start): gap})

    gaps = math.log(first) - np.append(np.arange(0, 3, 0.25), np.arange(3, 21, 1.0))
    points, heights = [], []
    for gap in gaps:
        optimum = next(_searches(held_at(gap), [[*start, gap]], 40))
        start = held_at(gap).coordinates(optimum.x)[:-1].tolist() if optimum.is_maximum else start
        points.append([*start, gap])
        heights.append(optimum.height if optimum.is_maximum else math.nan)
    rising = np.diff(heights) > 0
    local_maxima = [i for i in range(len(gaps) - 1) if heights[i] > heights[i + 1] and (not i or rising[i - 1])]
    for i in sorted(local_maxima, key=lambda i: -heights[i]):
        optimum = next(_searches(whole, [points[i]]))
        if optimum.is_maximum and optimum.x[-1] < gaps[0]:
            return maximum_likelihood(whole, [whole.coordinates(optimum.x).tolist()])
        if not i:
            return maximum_likelihood(held_at(gaps[0]), [points[0]])._replace(at_edge=1)
    if rising.all() and (base.takes_zero or fixed.get("shape") == 1):
        return maximum_likelihood(held_at(math.log(first) - 60), [points[-1]])._replace(at_edge=1)
    raise NoAnswerError(
        msg(
            "the likelihood of the shifted {law} law is unbounded, or has no maximum, as the shift nears the first"
            " failure at {time}. Use the plain form, or --fix shift=VALUE.",
            law=law_title(base.name), time=quantity(records.first_failure, records.time_unit),
        )
    )  # fmt: skip


def accelerated(base: Family, records: Records, fixed: Fixed, stresses: Sequence[Stress]) -> Estimate:
    """The search starts from a straight line through the log times."""
    if not records.first_failure:
        raise NoAnswerError(zero_failure(records))
    family = Accelerated(base, stresses, records)
    marks, seen = family.marks(records.stresses), records.times > 0
    weights = np.sqrt(records.count[seen])
    design = np.vstack([marks[:-1, seen], np.ones(len(weights))]).T * weights[:, None]
    slopes = np.linalg.lstsq(design, (np.log(records.times[seen]) - marks[-1, seen]) * weights)[0][:-1]
    pace: Floats = np.exp(-(slopes @ marks[:-1] + marks[-1]).clip(-300, 300))
    at_use = records.scaled(pace)
    # The ages at the stress of use set the unit, so that the base family's coordinates stay near 0.
    starts = [_start_from(base, at_use, at_use.typical, fixed), *base.starts(Sample(at_use, at_use.typical))]
    remedy = msg("It needs failures at two or more levels of each stress, with some scatter.")
    likelihood = likelihood_of(family, Sample(records, at_use.typical, marks), fixed)
    return maximum_likelihood(likelihood, ([*start, *slopes] for start in starts), remedy)


def shift_floor(estimate: Estimate, confidence: float) -> float | None:
    """The exact lower bound on the shift of an exponential law, whose estimate is the first failure."""
    likelihood, records = estimate.likelihood, estimate.likelihood.sample.records
    family, r = likelihood.family, records.failures
    if not (isinstance(family, Shifted) and isinstance(family.base, Exponential) and estimate.at_edge):
        return None
    if not records.timed or records.truncated or r < 2:
        return None
    beyond = records.lower - records.first_failure
    spacing = (records.count @ beyond.clip(0)) / (records.count @ (beyond >= 0))
    return float(max(records.first_failure - spacing * ((1 - confidence) ** (-1 / (r - 1)) - 1), 0.0))
