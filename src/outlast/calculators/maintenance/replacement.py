"""The interval of planned replacement that costs least in the long run."""

import math

import numpy as np

from outlast._base.answers import Answer, answer, span, timed
from outlast._base.arguments import Positive
from outlast._base.errors import InputError, LimitError
from outlast._base.messages import msg
from outlast._base.plots import Axis, Plot, Series
from outlast.calculators.registry import calculator
from outlast.laws import Law, traits
from outlast.solvers.replacement_intervals import Optimum, by_age, by_calendar


@calculator(
    msg("Best replacement interval"),
    "--law weibull:scale=1000,shape=2.5 --planned-cost 1 --failure-cost 5",
    age=493.047,
    age_cost_rate=0.00346204,
)
def replacement_interval(law: Law, planned_cost: Positive, failure_cost: Positive) -> Answer:
    """When to replace a part before it fails, by its age or by the calendar, or whether to run it to failure.

    Formula: by age, the cost rate is (planned R(T) + failure F(T)) / ∫ R dt from 0 to T. By the calendar (block
    replacement) it is (planned + failure H(T)) / T, with H the renewal function. Run to failure, it is failure / MTTF.
    Limits: replacement is instant and as good as new, and costs are not discounted. An infinite interval means run to
    failure.

    law: The life of the part.
    planned_cost: Of a planned replacement.
    failure_cost: Of a replacement after a failure, with all its consequences.
    """
    if not traits.area_under(law)[0] > 0:
        raise InputError(msg("every life of this law is zero. Give another law."))
    age, warning = by_age(law, planned_cost, failure_cost), None
    try:
        block = (
            by_calendar(law, planned_cost, failure_cost)
            if age.interval < math.inf
            else age._replace(times=age.times[:0])
        )
    except LimitError as error:
        block = Optimum(math.nan, math.nan, *np.zeros((2, 0)))
        warning = msg("No figure for {names}: {reason}", names=["block_interval"], reason=error.text)
    never = failure_cost / traits.area_under(law)[0]
    saving = [1 - best.rate / never if never else 0.0 for best in (age, block)]
    if age.interval < math.inf:
        advice = [
            msg(
                "Replace it at the age of {time}. That costs {x:.3g}% less than running to failure.",
                time=span(age.interval),
                x=100 * saving[0],
            ),
            msg(
                "If ages are not tracked, replace all every {time}, which saves {x:.3g}%.",
                time=span(block.interval),
                x=100 * saving[1],
            )
            if block.interval < math.inf
            else msg("If ages are not tracked, run to failure: replacing by the calendar does not pay."),
        ]
    elif planned_cost >= failure_cost:
        advice = [msg("Run to failure: a failure costs no more than a planned replacement.")]
    else:
        advice = [msg("Run to failure: the part does not age, or too little for early replacement to pay.")]
    if warning:  # there is no figure for the calendar, and so no advice on it
        del advice[1:]

    def plot() -> Plot:
        end = 3 * (age.interval if age.interval < math.inf else traits.time_scale(law))
        curves = [(age, msg("by age")), (block, msg("by the calendar"))]
        return Plot(
            msg("The long-run cost of each interval."),
            Axis(timed(msg("Interval")), limits=(0, end)),
            Axis(timed(msg("Cost rate"), -1), limits=(0, 2 * never or None), marks={never: msg("run to failure")}),
            [Series(best.times, best.rates, label) for best, label in curves if len(best.times)],
        )

    return answer(
        *advice,
        warnings=[warning],
        run_to_failure=(msg("Run to failure"), age.interval == math.inf, age.tolerance),
        age=(timed(msg("Best age")), age.interval, age.tolerance),
        age_cost_rate=(timed(msg("Cost rate by age"), -1), age.rate, age.tolerance),
        block_interval=(timed(msg("Best calendar interval")), block.interval, block.tolerance),
        block_cost_rate=(timed(msg("Cost rate by the calendar"), -1), block.rate, block.tolerance),
        failure_cost_rate=(timed(msg("Cost rate if run to failure"), -1), never, age.tolerance),
        plot=plot,
    )
