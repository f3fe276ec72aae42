"""How many items a test needs."""

import math
from typing import Annotated, Literal

import numpy as np
import scipy

from outlast._base.answers import Answer, answer, flag, span, timed
from outlast._base.arguments import Confidence, Count, Lifetime, Positive, PositiveCount, Range, Ratio
from outlast._base.bisection import least_number, least_whole
from outlast._base.counting import binomial_tails
from outlast._base.errors import NoAnswerError
from outlast._base.messages import msg
from outlast._base.plots import Axis, Plot, Series
from outlast._base.requirements import needed, one_of, unused
from outlast.calculators.registry import calculator
from outlast.laws.moments import weibull_shape

_FEW_FAILURES = 5
"""With fewer, an estimate is far from the normal law that the plan assumes."""
OneSided = Annotated[float, Range(0.5, 1)]
SLACK = 1 + 1e-12
"""A risk that equals its limit, as 0.9² does 1 - 0.19, meets it whichever way the last bit was rounded."""


def chances(allowed: float, trials: float, reliability: float) -> tuple[float, float]:
    """The probabilities that a test is passed, with at most `allowed` failures, and that it is not."""
    if trials <= allowed:
        return 1.0, 0.0
    failed, passed = binomial_tails(trials - allowed - 1, trials, reliability)
    return float(passed), float(failed)


def trials_for(allowed: int, reliability: float, risk: float) -> int:
    """The fewest trials in which items of this reliability pass with at most this probability."""
    return least_whole(lambda n: chances(allowed, n, reliability)[0] <= risk * SLACK, allowed + 1)


@calculator(msg("Size of a demonstration test"), "--reliability 0.9 --confidence 0.8 --failures 2", trials=42)
def demonstration_size(reliability: Confidence, confidence: Confidence = 0.9, failures: Count = 0) -> Answer:
    """How many items show that a share survives the test time, which is then their gamma-percent life (plan NUr).

    Formula: the least N with BinomCDF(failures; N, 1 - reliability) <= 1 - confidence. With no failures,
    N = ln(1 - confidence) / ln(reliability), rounded up.
    Limits: independent trials. No life law is assumed.

    reliability: The share that must be shown to survive.
    confidence: One-sided.
    failures: How many failures are tolerated.
    """
    trials = trials_for(failures, reliability, 1 - confidence)

    def plot() -> Plot:
        counts = list(range(max(failures - 5, 0), failures + 6))
        sizes = [trials_for(count, reliability, 1 - confidence) for count in counts]
        x = Axis(msg("Failures allowed"), ticks={count: count for count in counts})
        return Plot(
            msg("What tolerating a failure costs"), x, Axis(msg("Trials")), [Series(counts, sizes, kind="bars")]
        )

    return answer(
        msg(
            "Test {n} {n:item|items}. If at most {failures} fail, the reliability is at least {p}, with confidence"
            " {confidence}.",
            n=trials, failures=failures, p=reliability, confidence=confidence,
        ),
        plot=plot,
        trials=(msg("Trials"), trials),
        actual_confidence=(msg("Actual confidence"), chances(failures, trials, reliability)[1]),
    )  # fmt: skip


@calculator(msg("Sample size for the mean life"), "--law weibull --cv 0.5 --error 0.1", items=48, shape=2.10135)
def mean_life_size(
    law: Literal["exponential", "weibull", "normal"],
    error: Ratio,
    confidence: OneSided = 0.9,
    cv: Ratio | None = None,
) -> Answer:
    """How many items, all run to failure (plan NUN), give the mean life to a relative error.

    Formula: the least N with 2N / chi2(1 - confidence, 2N) <= (1 + error)^shape, where the shape is 1 for the
    exponential law and follows from cv for the Weibull. For the normal law, t(confidence, N - 1) / sqrt(N) <= error /
    cv.
    Limits: the scatter is taken as known. If the data show more, plan again and add items.

    law: The law that the lives are taken to follow.
    error: The relative error of the mean, such as 0.1.
    confidence: One-sided.
    cv: The expected coefficient of variation, for the Weibull and normal laws.
    """
    shape = weibull_shape(needed(cv=cv)) if law == "weibull" else 1.0
    if law == "exponential":
        unused(f"{flag('law')} {law}", cv=cv)
    if law == "normal":
        width = error / needed(cv=cv)
        items = least_whole(lambda n: scipy.special.stdtrit(n - 1, confidence) <= width * math.sqrt(n), 2)
    else:
        share = math.exp(-shape * math.log1p(error))
        items = least_whole(lambda n: scipy.special.gammainc(n, n * share) <= 1 - confidence)
    return answer(
        msg(
            "Run {n} {n:item|items} to failure to find the mean life within {error}%, with confidence {confidence}.",
            n=items, error=100 * error, confidence=confidence,
        ),
        items=(msg("Items"), items),
        shape=(msg("Weibull shape"), shape, 1e-11) if law == "weibull" else None,
    )  # fmt: skip


@calculator(msg("Length of a test at a constant failure rate"), "--mean 1000 --failed 0.9", time=2302.585)
def exponential_test_length(mean: Lifetime, failed: Confidence) -> Answer:
    """How long to run for a given share of the items to fail.

    Formula: time = -mean * ln(1 - failed).
    Limits: exponential lives.

    mean: The expected mean life.
    failed: The probability that an item fails in the test.
    """
    time = -mean * math.log1p(-failed)
    return answer(
        msg("In {time} an item fails with probability {p}.", time=span(time), p=failed),
        time=(timed(msg("Test length")), time),
    )


def _censoring_penalty(x: float) -> float:
    """How many times the variance of an estimated normal mean grows when the test stops at the standard score x."""
    x = min(x, 30.0)
    f, below = math.exp(-x * x / 2) / math.sqrt(2 * math.pi), float(scipy.special.ndtr(x))
    h = f / float(scipy.special.ndtr(-x))
    a, b, c = below - x * f + f * h, -f - x * x * f + x * f * h, 2 * below - x * f - x**3 * f + x * x * f * h
    return 1 / (a - b * (b / c)) if x > -25 else math.inf


@calculator(
    msg("Size or length of a time-limited test"),
    "--cv 0.3 --error 0.15 --confidence 0.95 --items 25 --mean 400",
    length_ratio=0.89185,
    time=356.74,
)
def timed_test_size(
    cv: Ratio,
    error: Ratio,
    confidence: OneSided = 0.9,
    length_ratio: Positive | None = None,
    items: PositiveCount | None = None,
    mean: Lifetime | None = None,
) -> Answer:
    """For normal lives and a test stopped at a set time (plan NUT): the items for a length, or the reverse.

    Formula: items = (z(confidence) * cv / error)^2 * C / (A*C - B^2), where A, B and C make up the Fisher information
    of a normal sample censored at the standard score (length_ratio - 1) / cv.
    Limits: a large-sample formula, unreliable when few failures are expected.

    cv: The expected coefficient of variation of the lives.
    error: The relative error of the mean.
    confidence: One-sided.
    length_ratio: The test's length over the expected mean life.
    items: The items at hand, if the length is to be found.
    mean: The expected mean life, to give the length as a time.
    """
    one_of(length_ratio=length_ratio, items=items)
    complete = (float(scipy.special.ndtri(confidence)) * cv / error) ** 2

    def size(ratio: float) -> float:
        return complete * _censoring_penalty((ratio - 1) / cv)

    if length_ratio is None:
        at_hand = needed(items=items)
        if at_hand <= complete:
            best = error * math.sqrt(complete / at_hand)
            text = msg(
                "Run to failure, {n} {n:item gives|items give} a relative error of {error}.", n=at_hand, error=best
            )
            raise NoAnswerError(
                msg("no length is enough for so few items. Test at least {n}.", n=math.floor(complete) + 1),
                best=answer(text, best_error=(msg("Least relative error"), best)),
            )
        length_ratio = least_number(lambda ratio: size(ratio) <= at_hand, 0.0, 1 + 30 * cv)
    unrounded = size(length_ratio)
    items = items or math.ceil(unrounded)
    failures = items * float(scipy.special.ndtr((length_ratio - 1) / cv))
    few = msg("Only {n:.2g} failures are expected, too few for this large-sample plan.", n=failures)

    def plot() -> Plot:
        ratios = np.linspace(max(1 - 2.5 * cv, 0.05), 1 + 2 * cv, 100)
        curve = [Series(ratios, list(map(size, ratios))), Series([length_ratio], [items], kind="points")]
        return Plot(
            msg("Items against length"), Axis(msg("Test length over mean life")), Axis(msg("Items"), log=True), curve
        )

    return answer(
        msg(
            "Run {n} {n:item|items} for {ratio} of the mean life to find it within {error}%, with confidence"
            " {confidence}.",
            n=items, ratio=length_ratio, error=100 * error, confidence=confidence,
        ),
        msg("That is {time} on the clock.", time=span(mean * length_ratio)) if mean else None,
        warnings=[few if failures < _FEW_FAILURES else None],
        plot=plot,
        items=(msg("Items"), items),
        unrounded=(msg("Items before rounding"), unrounded),
        length_ratio=(msg("Test length over mean life"), length_ratio),
        time=(timed(msg("Test length")), mean * length_ratio) if mean else None,
        expected_failures=(msg("Expected failures"), failures),
    )  # fmt: skip


@calculator(
    msg("Size of a test of a system's elements"), "--elements 100 --reliability 0.99 --failures 300", items=3000000
)
def confirmation_size(elements: PositiveCount, reliability: Confidence, failures: PositiveCount = 300) -> Answer:
    """How many elements must run for a mission to confirm the reliability of a series system made of them.

    Formula: items = elements * failures / (1 - reliability).
    Limits: equal exponential elements and a reliability near 1. It is a rough count, with no stated confidence.

    elements: Elements in the system.
    reliability: The system's reliability over the mission.
    failures: The failures that the test should see, usually 300 to 500.
    """
    items = math.ceil(elements * failures / (1 - reliability) / (1 + 2e-16 / (1 - reliability)))
    return answer(
        msg(
            "About {n} elements must run for the mission time to show {failures} {failures:failure|failures}.",
            n=items,
            failures=failures,
        ),
        items=(msg("Items"), items),
    )
