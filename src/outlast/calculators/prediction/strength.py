"""Stress against strength: the reliability of a design, and the design for a reliability."""

import math
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
import scipy

from outlast._base.answers import Answer, answer, flag
from outlast._base.arguments import Confidence, Finite, NonNegative, Positive, PositiveCount, Range, Ratio, Share
from outlast._base.bisection import least_number
from outlast._base.errors import InputError, NoAnswerError
from outlast._base.messages import msg
from outlast._base.plots import Axis, Plot, Series
from outlast._base.requirements import needed, one_of, unused
from outlast.calculators.prediction.interference import Interference, interference, margin
from outlast.calculators.registry import calculator
from outlast.laws import Fixed, Law, Normal, traits
from outlast.laws.moments import Family, with_spread

Target = Annotated[float, Range(0.5, 1)]
Extra = Sequence[tuple[Finite, NonNegative]]


def _in_all(stress: Law, extra: Extra | None) -> Law:
    if extra is None:
        return stress
    if not isinstance(stress, Normal):
        raise InputError(
            msg("{name} is for normal laws only. Remove it, or change the laws.", name=flag("extra_stress"))
        )
    return Normal(stress.mean + sum(mean for mean, _ in extra), math.hypot(stress.sd, *(sd for _, sd in extra)))


def _figures(found: Interference) -> dict[str, Any]:
    return {
        "reliability": (msg("Reliability"), found.holds, found.tolerance),
        "unreliability": (msg("Unreliability"), found.breaks, found.tolerance),
        "index": (msg("Reliability index"), found.score, found.tolerance),
    }


def _in_words(found: Interference) -> str:
    return msg(
        "The strength holds with probability {p}, and gives way with probability {q}.", p=found.holds, q=found.breaks
    )


def _overlap(strength: Law, stress: Law) -> Plot:
    ends = np.concatenate([law.percent_life([99.9, 0.5]) for law in (strength, stress)])
    ends = ends[np.isfinite(ends)]
    levels = np.linspace(ends.min(initial=ends.max(initial=1) / 2), 1.05 * ends.max(initial=1), 400)
    weak, hard = strength.density(levels), stress.density(levels)
    series = [
        Series(levels, hard, msg("stress"), colour=1),
        Series(levels, weak, msg("strength"), colour=0),
        Series(levels, 0 * levels, kind="band", upper=np.minimum(weak, hard), colour=7),
    ]
    marks = {level: msg("{value}", value=level) for law in (strength, stress) for level in traits.jumps(law)[:3]}
    return Plot(
        msg("Stress and strength"), Axis(msg("Level"), marks=marks), Axis(msg("Density"), limits=(0, None)), series
    )


@calculator(
    msg("Stress and strength"),
    "--strength normal:mean=100,sd=10 --stress exponential:mean=50",
    reliability=0.861931,
    safety_factor=2,
)
def stress_strength(
    strength: Law,
    stress: Law,
    links: PositiveCount = 1,
    reserve_factor: Positive = 1,
    extra_stress: Extra | None = None,
    correlation: Annotated[float, Range(-1, 1, "[]")] | None = None,
    penalty: NonNegative | None = None,
    required: Confidence | None = None,
) -> Answer:
    """The chance that a part, or the weakest link of a chain, bears its load; also that a load stays under a limit.

    Formula: reliability = the integral of R_strength(reserve_factor * s)^links over the law of the stress s. The
    unreliability has an integral of its own. For two normal laws it is Phi(index), with
    index = (m1 - m2) / sqrt(s1^2 + s2^2 - 2 * correlation * s1 * s2). risk = penalty * unreliability.
    Limits: one application of the load, with no accumulated damage. Both laws are in the same unit.

    strength: The law of the strength, of a limit, or of the level that does damage (a fragility curve).
    stress: The law of the stress, of a load, or of the peak level of a hazard.
    links: Links of independent strengths that bear the one load.
    reserve_factor: The stress must stay below the strength divided by this.
    extra_stress: Further independent normal stresses, each as mean:sd. A relieving one has a negative mean.
    correlation: Between a normal strength and a normal stress.
    penalty: The cost of a failure.
    required: A reliability to compare with.
    """
    stress = _in_all(stress, extra_stress)
    allowed = strength if reserve_factor == 1 else traits.stretched(strength, 1 / reserve_factor)
    if correlation is None:
        found = interference(allowed, stress, links)
    elif isinstance(allowed, Normal) and isinstance(stress, Normal):
        unused(flag("correlation"), links=links if links > 1 else None)
        variance = (allowed.sd - stress.sd) ** 2 + 2 * (1 - correlation) * allowed.sd * stress.sd
        found = margin(allowed.mean - stress.mean, math.sqrt(variance))
    else:
        raise InputError(
            msg("{name} is for normal laws only. Remove it, or change the laws.", name=flag("correlation"))
        )
    single = interference(allowed, stress) if links > 1 else found
    apart = math.exp(links * np.log1p(-single.breaks)) if single.breaks < 0.5 else single.holds**links
    met = None if required is None else found.breaks <= 1 - required
    return answer(
        _in_words(found),
        msg("Under loads of their own, the links would all hold with probability {p}.", p=apart) if links > 1 else None,
        None if penalty is None else msg("The expected loss is {risk}.", risk=penalty * found.breaks),
        None if met is None else verdict(met, needed(required=required)),
        plot=lambda: _overlap(allowed, stress),
        **_figures(found),
        safety_factor=(msg("Safety factor, of the means"), strength.mean / stress.mean if stress.mean > 0 else None),
        separate_loads=(msg("Reliability under separate loads"), apart, single.tolerance) if links > 1 else None,
        risk=None if penalty is None else (msg("Risk"), penalty * found.breaks, found.tolerance),
        met=None if met is None else (msg("Requirement met"), met),
    )


def verdict(met: bool, required: float) -> str:
    return (
        msg("This meets the required {p}.", p=required)
        if met
        else msg("This falls short of the required {p}.", p=required)
    )


def _out_of_reach(target: float, best: float, tolerance: float = 0.0) -> NoAnswerError:
    return NoAnswerError(
        msg(
            "a reliability of {target} cannot be reached: the best is {best}. Lower the target, or change the design.",
            target=target,
            best=best,
        ),
        best=answer(
            msg("The best attainable reliability is {p}.", p=best),
            best_reliability=(msg("Best attainable reliability"), best, tolerance),
        ),
    )


@calculator(
    msg("Strength for a target reliability"),
    "--stress lognormal:mean=100,sd=15 --family lognormal --mean 150 --target 0.99",
    sd=14.357,
)
def strength_design(
    stress: Law,
    target: Target,
    family: Family = "normal",
    mean: Positive | None = None,
    sd: Positive | None = None,
    cv: Annotated[float, Range(0, 100, "(]")] | None = None,
    extra_stress: Extra | None = None,
) -> Answer:
    """The largest scatter that a mean strength allows, or the least mean strength that a scatter needs.

    Formula: the reliability of `stress-strength` is solved for the missing value. For two normal laws the largest
    sd = sqrt(((mean - m2) / z(target))^2 - s2^2).
    Limits: there is no solution if even no scatter, or any mean, falls short; the best attainable is then shown.

    stress: The law of the stress.
    target: The reliability to reach.
    family: The law of the strength.
    mean: The mean strength, to find its largest standard deviation.
    sd: The strength's standard deviation, to find its least mean.
    cv: The strength's coefficient of variation, to find its least mean.
    extra_stress: Further independent normal stresses, each as mean:sd. A relieving one has a negative mean.
    """
    one_of(mean=mean, sd=sd, cv=cv)
    stress = _in_all(stress, extra_stress)
    # Candidates run from the weakest design on, since under some stresses a little scatter is better than none.
    if mean is None:
        scale = max(abs(float(stress.percent_life(100 * (1 - target)))), sd or 0) or 1.0
        candidates = [x for x in scale * 2.0 ** np.arange(-8, 62) if x > (sd or 0) / 100]
    else:
        candidates = list(2.0 ** np.arange(-6.5, 30, 0.5) / mean)

    def design(x: float) -> tuple[float, float]:
        return (x, sd or x * needed(cv=cv)) if mean is None else (mean, 1 / x)

    def trial(x: float) -> Interference:
        return interference(with_spread(family, *design(x)), stress)

    tried = []
    for candidate in candidates:
        tried.append(trial(candidate))
        if tried[-1].breaks <= 1 - target:
            break
    else:
        tried += [interference(Fixed(mean), stress)] if mean else []
        best = min(tried, key=lambda found: found.breaks)
        raise _out_of_reach(target, best.holds, best.tolerance)
    if len(tried) == 1:
        raise NoAnswerError(
            msg(
                "even a strength of mean {mean} and deviation {sd} meets the target. Check the stress.",
                mean=design(candidate)[0],
                sd=design(candidate)[1],
            )
        )
    solution = least_number(lambda x: trial(x).breaks <= 1 - target, candidates[len(tried) - 2], candidate)
    (middle, scatter), tolerance = design(solution), 1e-8
    return answer(
        msg("The mean strength must be at least {mean}.", mean=middle)
        if mean is None
        else msg("The strength's standard deviation may be at most {sd}.", sd=scatter),
        plot=lambda: _overlap(with_spread(family, middle, scatter), stress),
        mean=(msg("Mean strength"), middle, 0 if mean else tolerance),
        sd=(msg("Standard deviation"), scatter, 0 if sd else tolerance),
        cv=(msg("Coefficient of variation"), scatter / middle, 0 if cv else tolerance),
        safety_factor=(
            msg("Safety factor, of the means"),
            middle / stress.mean if stress.mean > 0 else None,
            tolerance,
        ),
    )


@calculator(
    msg("Safety factor and reliability"),
    "--strength-cv 0.1 --stress-cv 0.1 --factor 1.5",
    index=2.773501,
    reliability=0.997227,
)
def safety_factor(
    strength_cv: Share, stress_cv: Share, factor: Positive | None = None, target: Target | None = None
) -> Answer:
    """What a safety factor is worth, given the scatter; or the factor that a reliability needs.

    Formula: index = (factor - 1) / sqrt((strength_cv * factor)^2 + stress_cv^2); reliability = Phi(index).
    Limits: normal, independent strength and stress. No factor gives more than Phi(1 / strength_cv).

    strength_cv: The strength's coefficient of variation.
    stress_cv: The stress's coefficient of variation.
    factor: The mean strength over the mean stress.
    target: In place of the factor, the reliability to reach.
    """
    one_of(factor=factor, target=target)
    if target is not None:
        z = float(scipy.special.ndtri(target))
        weak, hard = (z * strength_cv) ** 2, (z * stress_cv) ** 2
        if weak >= 1:
            raise _out_of_reach(target, margin(1, strength_cv).holds)
        factor = max((1 + math.sqrt(weak + hard * (1 - weak))) / (1 - weak), math.nextafter(1, 2))

    def at(n: float) -> Interference:
        return margin(n - 1, math.hypot(strength_cv * n, stress_cv))

    factors = np.linspace(1, 1.5 * max(n := needed(factor=factor), 1), 100)
    x, y = (
        Axis(msg("Safety factor, of the means"), marks={n: msg("{value}", value=n)}),
        Axis(msg("Unreliability"), log=True),
    )
    return answer(
        msg("The safety factor is {n}.", n=n),
        _in_words(at(n)),
        plot=lambda: Plot(msg("What the factor buys"), x, y, [Series(factors, [at(x).breaks for x in factors])]),
        factor=(x.label, n),
        **_figures(at(n)),
    )


@calculator(msg("Safety factor with unknown laws"), "--cv 0.1 --factor 2", reliability=0.961538)
def safety_bound(
    cv: Ratio, factor: Annotated[float, Range(1)] | None = None, target: Confidence | None = None
) -> Answer:
    """The reliability that a safety factor guarantees whatever the laws, by Chebyshev's inequality; or the reverse.

    Formula: reliability >= (factor - 1)^2 / ((factor * cv)^2 + (factor - 1)^2). For a target P the factor is
    1 / (1 - cv * sqrt(P / (1 - P))).
    Limits: very cautious. No factor guarantees more than 1 / (1 + cv^2).

    cv: The coefficient of variation of the ratio of strength to stress.
    factor: The mean of that ratio.
    target: In place of the factor, the reliability to guarantee.
    """
    one_of(factor=factor, target=target)
    if target is not None:
        room = 1 - cv * math.sqrt(target / (1 - target))
        if room <= 0:
            raise _out_of_reach(target, 1 / (1 + cv * cv))
        factor = 1 / room
    n = needed(factor=factor)
    odds = ((n - 1) / n / cv) ** 2
    return answer(
        msg(
            "Whatever the laws, a mean safety factor of {n} gives a reliability of at least {p}.",
            n=n,
            p=odds / (1 + odds),
        ),
        factor=(msg("Mean safety factor"), n),
        reliability=(msg("Reliability, at least"), odds / (1 + odds)),
        unreliability=(msg("Unreliability, at most"), 1 / (1 + odds)),
    )
