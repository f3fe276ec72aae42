"""What a forecast assumes, and the signs that it should not be trusted."""

from collections.abc import Iterator, Sequence

from outlast._base.messages import msg
from outlast._base.units import quantity
from outlast.laws import Law
from outlast.laws.catalogue import law_title
from outlast.lifedata.forecast.results import LawForecast
from outlast.lifedata.forecast.survivors import Survivors, of_law
from outlast.lifedata.records import Records

_NOTABLE = 0.05
"""Of the expected failures. A smaller share is lost in any interval."""
_FAR_APART = 1.5
"""The ratio of two laws' forecasts from which the choice of law matters."""


def beyond_the_records(records: Records, survivors: Survivors, law: Law) -> Iterator[str]:
    """The oldest unit always goes on into ages that nobody has seen. What matters is how much rests on those."""
    seen = Survivors(survivors.ages, survivors.units, survivors.ahead, min(survivors.limit, records.longest))
    total, within = (float(own.risks(of_law(law))[0] @ own.units) for own in (survivors, seen))
    if total - within > _NOTABLE * total:
        reach, unit = float((survivors.ages + survivors.spans)[survivors.spans > 0].max()), records.time_unit
        yield msg(
            "The forecast reaches the age {reach}, and the records end at {longest}. Of the expected failures,"
            " {share:.0f}% come beyond the ages seen, where only the form of the law speaks.",
            reach=quantity(float(f"{reach:.4g}"), unit), longest=quantity(float(f"{records.longest:.4g}"), unit),
            share=100 * (1 - within / total),
        )  # fmt: skip


def rival_laws(laws: Sequence[LawForecast], low: int, high: int) -> Iterator[str]:
    best = laws[0].expected

    def differs(other: float) -> bool:
        far = max(other, best) > _FAR_APART * min(other, best) or not low <= other <= high
        return far and abs(other - best) > min(1.0, max(other, best) / 2)

    plausible = [row for row in laws if row.plausible]
    if any(differs(row.expected) for row in plausible[1:]):
        forecasts = [
            msg("{key} {value}", key=law_title(row.law), value=float(f"{row.expected:.3g}")) for row in plausible
        ]
        yield msg(
            "Laws that the records cannot tell apart expect very different numbers of failures: {forecasts}. No"
            " interval here allows for that. Choose by the physics of failure with --laws, or plan on the worst.",
            forecasts=forecasts,
        )


def repeat_failures(survivors: Survivors, law: Law) -> Iterator[str]:
    """For a forecast of first failures only."""
    first, second = survivors.more_than(of_law(law), 32)[:2, 0] @ survivors.units
    if second > _NOTABLE * first:
        yield msg(
            "If failed units are replaced, their replacements add at least {share:.0f}% to the expected failures."
            " --renewals counts them.",
            share=int(100 * second / first),
        )
