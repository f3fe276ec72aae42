"""What a fleet's log shows, in sentences. Where there are several classes, each sentence names those that it is of."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

from outlast._base.messages import msg, owners_of, some
from outlast._base.units import quantity
from outlast.fleets.calendar import date_text
from outlast.fleets.pooling import obstacle_text
from outlast.fleets.results import AssetRow, Fleet, ModeRow, histories_of
from outlast.fleets.trend import NOTABLE_CHANGE
from outlast.lifedata.significance import significance
from outlast.report.digits import significant, supported, supported_bounds
from outlast.report.document import percent

Groups: TypeAlias = Mapping[str | None, Fleet]
_MOST_CLASSES, _MOST_ASSETS = 4, 3
_FEW_FAILURES = 20
"""With fewer, a test that finds nothing has had little chance to."""
_NOTABLE_SHARE = 0.02
_SETTLED_WIDTH = 0.7
"""Bounds on q that are wider leave it open."""


def groups_of(result: Fleet) -> Groups:
    """The classes, those with the most down time or failures first; or else the fleet alone, with no name."""
    if len(result.classes) < 2:
        return {None: result}
    return dict(sorted(result.classes.items(), key=lambda item: (-(item[1].down_time or 0), -item[1].failures)))


def findings(result: Fleet) -> Iterator[str]:
    groups = groups_of(result)
    yield _extent(result)
    yield from _by_class(groups, _rates)
    if result.failures:
        yield from _bad_actors(result, groups)
        yield from _burden(result)
        yield from _by_class(groups, _trend)
        yield from _among_many(result, groups)
        for finding in (_pooling, _renewal, _overhaul):
            yield from _by_class(groups, finding)
        yield from _forecast(result)
    if changes := histories_of(result).changes.counts():
        yield msg("In the log: {changes}.", changes=changes)


def _by_class(groups: Groups, finding: Callable[[Fleet], str | None]) -> Iterator[str]:
    said = owners_of((name or "", found) for name, group in groups.items() if (found := finding(group)))
    for text, names in list(said.items())[:_MOST_CLASSES]:
        yield msg("{place}: {message}", place=some(names), message=text) if any(names) else text
    if rest := [name for names in list(said.values())[_MOST_CLASSES:] for name in names]:
        yield msg("The tables have the same for {names}.", names=some(rest))


def _extent(result: Fleet) -> str:
    assets = histories_of(result).assets
    told = {
        "assets": msg("{n} {n:asset|assets}", n=result.size), "n": result.failures,
        "time": quantity(significant(result.running_time), result.time_unit),
    }  # fmt: skip
    if assets.opens is None or assets.closes is None:
        return msg("The log has {n} {n:failure|failures} of {assets}, over {time} of running.", **told)
    watched = assets.closes > assets.opens
    first, last = (date_text(date)[:10] for date in (assets.opens[watched].min(), assets.closes[watched].max()))
    return msg(
        "The log has {n} {n:failure|failures} of {assets}, over {time} of running from {first} to {last}.",
        first=first, last=last, **told,
    )  # fmt: skip


def _bounded(group: Fleet, key: str, unit: str | None) -> str:
    value, ends = getattr(group, key), group.bounds.get(key)
    if ends is None:
        return quantity(significant(value), unit)
    low, high = supported_bounds(ends.low, ends.high)
    return msg(
        "{value} ({low} to {high})", value=quantity(supported(value, ends.low, ends.high), unit), low=low, high=high
    )


def _rates(group: Fleet) -> str | None:
    if not group.running_time:
        return None
    if not group.failures:
        least, _ = supported_bounds(group.bounds["mtbf"].low, math.inf)
        return msg(
            "Nothing failed. The MTBF is above {least} with {level} confidence.",
            least=quantity(least, group.time_unit), level=percent((1 + group.confidence) / 2),
        )  # fmt: skip
    figures = [msg("MTBF {value}", value=_bounded(group, "mtbf", group.time_unit))]
    if group.mttr is not None:
        figures.append(msg("MTTR {value}", value=_bounded(group, "mttr", group.repair_unit)))
    if group.availability is not None:
        figures.append(msg("availability {value}", value=_bounded(group, "availability", None)))
    return msg("{figures}, with {level} bounds.", figures=figures, level=percent(group.confidence))


def _count_of(row: AssetRow) -> str:
    return msg(
        '"{name}" had {n} {n:failure|failures} where {expected} would be its share',
        name=row.asset, n=row.failures, expected=float(f"{row.expected:.{3 if row.expected > 10 else 2}g}"),
    )  # fmt: skip


def _bad_actors(result: Fleet, groups: Groups) -> Iterator[str]:
    if not result.assets or not any(group.spread for group in groups.values()):
        return
    by_chance = sorted(result.assets, key=lambda row: row.p_value)
    if outstanding := [row for row in by_chance if row.stands_out]:
        yield msg(
            "{n} {n:asset fails|assets fail} more than chance explains, allowing for the {size} that were looked at:"
            " {assets}.",
            n=len(outstanding), size=result.size, assets=some(list(map(_count_of, outstanding)), _MOST_ASSETS),
        )  # fmt: skip
    else:
        yield msg(
            "No one asset is shown to be bad. {worst}, but among {size} assets chance alone can do that.",
            worst=_count_of(by_chance[0]), size=result.size,
        )  # fmt: skip
    yield from _by_class(groups, _spread)


def _spread(group: Fleet) -> str | None:
    if not group.spread or not group.spread.differ:
        return None
    return msg(
        "The assets do not share one failure rate (p = {p:.2g}), so the bounds on their MTBF are too narrow for any one"
        " of them.",
        p=group.spread.deciding_p,
    )


def _burden(result: Fleet) -> Iterator[str]:
    """Where the down time and the money went, whoever is to blame."""
    for rows in (result.assets or (), modes_by_class(result)):
        for key in burdens_of(rows):
            values = [getattr(row, key) or 0 for row in rows]
            if len(rows) > 1 and values.count(most := max(values)) == 1 and most >= _NOTABLE_SHARE * sum(values):
                yield from _largest_share(rows[values.index(most)], key, most / sum(values))


def modes_by_class(result: Fleet) -> list[ModeRow]:
    """A pump's bearing is not a fan's, so each mode's name has its class before it."""
    return [
        replace(row, mode=msg("{place}: {message}", place=name, message=row.mode or msg("no mode"))) if name else row
        for name, own in groups_of(result).items()
        for row in own.modes or ()
    ]


def burdens_of(rows: Sequence[AssetRow | ModeRow]) -> list[str]:
    """The keys by which they are ranked: down time and cost; or failures, if the log has neither."""
    return [key for key in ("down_time", "cost") if any(getattr(row, key) for row in rows)] or ["failures"]


def _largest_share(row: AssetRow | ModeRow, key: str, share: float) -> Iterator[str]:
    measure = {"down_time": msg("the down time"), "cost": msg("the cost"), "failures": msg("the failures")}[key]
    told = {"share": percent(share if share > 0.99 else float(f"{share:.2g}")), "measure": measure}
    if isinstance(row, ModeRow) and row.mode is None:
        yield msg("Failures with no mode have the largest share of {measure}: {share}.", **told)
    elif isinstance(row, ModeRow):
        yield msg('Among the modes, "{name}" has the largest share of {measure}: {share}.', name=row.mode, **told)
    elif key != "failures":  # which the comparison of assets has told
        yield msg('Among the assets, "{name}" has the largest share of {measure}: {share}.', name=row.asset, **told)


def _trend(group: Fleet) -> str | None:
    if not (trend := group.trend):
        return None
    test = msg("Laplace statistic {u:.3g}, p = {p:.2g}", u=trend.laplace, p=max(trend.laplace_p, 1e-300))
    if trend.direction == "none":
        if trend.laplace_p < significance(group.confidence):
            if abs(trend.change) < NOTABLE_CHANGE:
                return msg("The failure rate changes with age by less than a tenth.")
            return msg("What looks like a trend ({test}) comes from a few assets, and is not shown for all.", test=test)
        if group.failures < _FEW_FAILURES:
            return msg("The failures show no trend, but they are too few to rule one out.")
        if (law := group.power_law) and _is_clear_of_one(*law.bounds["shape"]):
            return msg(
                "Within each asset's history there is no clear trend ({test}). The power law shows one (shape"
                " {shape:.2g}), but it would also if the assets that were watched to greater ages merely differ.",
                test=test, shape=law.shape,
            )  # fmt: skip
        return msg("The failures show no trend with age.")
    if trend.direction == "worsening" and group.repairs == "perfect":
        return msg(
            "Failures have come faster with age ({test}), but only as the first lives wore out. Repairs renew the"
            " assets, so the rate will level off.",
            test=test,
        )
    if law := group.power_law:
        low, high = supported_bounds(*law.bounds["shape"], target=1)
        test = msg(
            "{test}; power-law shape {shape}, from {low} to {high}",
            test=test, shape=supported(law.shape, *law.bounds["shape"], target=1), low=low, high=high,
        )  # fmt: skip
    if trend.direction == "worsening":
        return msg("Things are getting worse: failures come faster with age ({test}).", test=test)
    return msg("Things are getting better: failures thin out with age ({test}).", test=test)


def _is_clear_of_one(low: float, high: float) -> bool:
    return low > 1 + NOTABLE_CHANGE / 2 or high < 1 - NOTABLE_CHANGE / 2


def _among_many(result: Fleet, groups: Groups) -> Iterator[str]:
    """Each class is tested on its own, so among many some will pass by luck."""
    tests = [own.trend.laplace_p for own in groups.values() if own.trend and own.trend.direction != "none"]
    tests += [own.spread.deciding_p for own in groups.values() if own.spread and own.spread.differ]
    bar = significance(result.confidence) / len(groups)
    if len(groups) > 1 and max(tests, default=0) > bar:
        yield msg("With {n} classes tested, a finding whose p is above {p:.1g} may be chance.", n=len(groups), p=bar)


def _pooling(group: Fleet) -> str | None:
    if not group.pooling or group.failures < 2:
        return None
    if not group.pooling.allowed:
        reasons = [obstacle_text(obstacle, group.trend) for obstacle in group.pooling.obstacles]
        return msg("Do not pool the times between failures as lives of one law: {reasons}.", reasons=reasons)
    if group.failures < _FEW_FAILURES:
        return msg("The times between failures may be pooled as lives, as far as so few can show.")
    return msg("The times between failures may be pooled as lives of one law.")


def _renewal(group: Fleet) -> str | None:
    if not group.renewal or not group.repairs:
        return None
    fits = group.renewal.kijima_1, group.renewal.kijima_2
    best = getattr(group.renewal, group.renewal.best)
    likely = [fit for fit in fits if fit.loglik > best.loglik - 1]
    low, high = min(fit.q_bounds[0] for fit in likely), max(fit.q_bounds[1] for fit in likely)
    if high - low > _SETTLED_WIDTH or group.renewal.failures < _FEW_FAILURES:
        return msg("The log does not settle how much of its age a repair takes off an asset.")
    low, high = supported_bounds(*best.q_bounds)
    told = {"q": percent(supported(best.q, *best.q_bounds)), "low": percent(low), "high": percent(high)}
    if group.renewal.best == "kijima_1":
        return msg("A repair leaves {q} ({low} to {high}) of the age gained since the last one.", **told)
    return msg("A repair leaves {q} ({low} to {high}) of an asset's age.", **told)


def _overhaul(group: Fleet) -> str | None:
    if not (overhaul := group.overhaul):
        return None
    if overhaul.cost_rate is None:
        return msg("Overhauls do not pay, since failures do not come faster with age.")
    return msg(
        "An overhaul after every {interval} of running costs least: {rate} for each {unit}, with the repairs.",
        interval=quantity(supported(overhaul.interval, None, None), group.time_unit),
        rate=supported(overhaul.cost_rate, None, None), unit=quantity(1, group.time_unit),
    )  # fmt: skip


def _forecast(result: Fleet) -> Iterator[str]:
    if not (ahead := result.forecast):
        return
    yield msg(
        "Over the next {time}, expect {expected} failures of the {assets} in service: from {low} to {high}, with"
        " {level} confidence.",
        time=quantity(ahead.ahead, result.time_unit), expected=supported(ahead.expected, ahead.low, ahead.high + 1),
        assets=msg("{n} {n:asset|assets}", n=ahead.assets), low=ahead.low, high=ahead.high,
        level=percent(result.confidence),
    )  # fmt: skip
    if not math.isclose(ahead.expected, ahead.at_constant_rate):
        steady = supported(ahead.at_constant_rate, ahead.low, ahead.high + 1)
        yield msg("That follows the trend. At the rate so far it would be {n}.", n=steady)
