"""The renewal function, and spares for a confidence level."""

import math
from statistics import NormalDist
from typing import Annotated

import numpy as np

from outlast._base.answers import Answer, Rows, answer, span, timed
from outlast._base.arguments import Confidence, Duration, Lifetime, Range
from outlast._base.messages import msg
from outlast._base.plots import Axis, Plot, Series
from outlast.calculators.registry import calculator
from outlast.laws import Law
from outlast.solvers.renewal_counts import Failures, failures

_MANY_LIVES = 10
"""The number of renewals is normal only in the limit of a long period."""
Units = Annotated[int, Range(1, 1e7, "[]", whole=True)]


def _table(count: Failures) -> Rows:
    enough = 1 - np.append(count.more, 0)
    shown = np.flatnonzero(count.chances > 1e-6)
    shown = shown[:: 1 + len(shown) // 400]
    return Rows(
        failures=(msg("Failures"), count.least + shown),
        probability=(msg("Probability"), count.chances[shown]),
        at_most=(msg("Probability of at most so many"), enough[shown]),
    )


@calculator(msg("Renewal function"), "--law gamma:shape=2,rate=0.01 --time 200", renewals=0.754579, density=0.00490842)
def renewal_function(law: Law, time: Lifetime, units: Units = 1) -> Answer:
    """How many failures to expect of units that are replaced at once by new ones.

    Formula: with F_n the law of a sum of n lives, Pr(n or more failures) = F_n(t), H(t) = Σ F_n(t), and h = H'.
    Limits: exact for exponential, gamma, DN and fixed lives; numerical for the rest. Life below zero counts as zero.

    law: The life of a unit.
    time: The period, which starts with new units.
    units: How many work side by side.
    """
    count = failures(law, time).of_many(units)
    return answer(
        msg("Expect {n} failures in {time}.", n=count.mean, time=span(time)),
        renewals=(msg("Mean number of failures"), count.mean, count.tolerance),
        sd=(msg("Its standard deviation"), count.sd, count.tolerance),
        density=(timed(msg("Renewal density"), -1), count.density, count.tolerance),
        counts=(msg("Number of failures"), _table(count), count.tolerance),
    )


@calculator(
    msg("Spares for a confidence level"),
    "--law exponential:mean=1000 --time 2000 --confidence 0.95",
    spares=5,
    chance=0.983436,
)
def spares(
    law: Law, time: Lifetime, confidence: Confidence = 0.9, units: Units = 1, repair: Law | None = None
) -> Answer:
    """How many spares last a period with a given probability, for any life law and however short the period.

    Formula: the least s with Pr(more than s failures) ≤ 1 - confidence, from the laws of sums of lives.
    Limits: a failed unit is replaced by a new one, spares do not age, and the stock is not refilled.

    law: The life of a unit.
    time: The period, which starts with new units.
    confidence: The probability that the stock lasts.
    units: How many work side by side and draw on the stock.
    repair: The time that a replacement takes, if it matters.
    """
    count = failures(law, time, repair).of_many(units)
    more = np.append(count.more, 0)
    extra = int(np.argmax(more <= (1 - confidence) * (1 + 1e-13)))
    stock, rows = count.least + extra, _table(count)

    def plot() -> Plot:
        return Plot(
            msg("The chance that a stock lasts."),
            Axis(msg("Spares"), marks={stock: msg("advised")}),
            Axis(msg("Probability"), limits=(0, 1)),
            [Series([row["failures"] for row in rows], [row["at_most"] for row in rows], kind="steps")],
        )

    return answer(
        msg(
            "Hold {n} {n:spare|spares}: that lasts {time} with probability {p}.",
            n=stock,
            time=span(time),
            p=1 - more[extra],
        ),
        spares=(msg("Spares"), stock, count.tolerance),
        chance=(msg("Chance that they last"), 1 - more[extra], count.tolerance),
        shortage=(msg("Chance of running out"), more[extra], count.tolerance),
        renewals=(msg("Mean number of failures"), count.mean, count.tolerance),
        sd=(msg("Its standard deviation"), count.sd, count.tolerance),
        counts=(msg("Number of failures"), rows, count.tolerance),
        plot=plot,
    )


@calculator(
    msg("Spares for a long period"),
    "--mean 100 --sd 60 --time 8000 --confidence 0.95",
    spares=89,
    renewals=80,
    sd=5.36656,
)
def spares_normal(
    mean: Lifetime, sd: Duration, time: Lifetime, confidence: Confidence = 0.9, units: Units = 1,
    repair_mean: Duration = 0.0, repair_sd: Duration = 0.0,
) -> Answer:  # fmt: skip
    """Spares from the mean and spread of the life alone, by the normal approximation.

    Formula: with T the mean and σ² the variance of a cycle of life and repair, failures have the mean t / T and the
    variance σ² t / T³. Spares are the mean plus z standard deviations, rounded up.
    Limits: the period is many lives long. Otherwise use spares, which takes a law.

    mean: The mean life.
    sd: Its standard deviation.
    time: The period.
    confidence: The probability that the stock lasts.
    units: How many work side by side and draw on the stock.
    repair_mean: The mean time that a replacement takes.
    repair_sd: Its standard deviation.
    """
    cycle = mean + repair_mean
    expected = units * time / cycle
    spread = math.hypot(sd, repair_sd) / cycle * math.sqrt(expected)
    stock = max(0, math.ceil((expected + NormalDist().inv_cdf(confidence) * spread) * (1 - 1e-14)))
    short = msg("The period is under ten lives long, so this is rough. Use spares, which takes a law.")
    return answer(
        msg("By the normal approximation, hold {n} {n:spare|spares} for {time}.", n=stock, time=span(time)),
        warnings=[short if time < _MANY_LIVES * cycle else None],
        spares=(msg("Spares"), stock, msg("approximate")),
        renewals=(msg("Mean number of failures"), expected, msg("approximate")),
        sd=(msg("Its standard deviation"), spread, msg("approximate")),
    )
