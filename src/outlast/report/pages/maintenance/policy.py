"""The cheapest maintenance policy: what to change, what that saves, and what was left as it is."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

from outlast._base.messages import msg, some
from outlast._base.plots import Axis, Plot, Series
from outlast._base.results import SIMULATED
from outlast._base.units import HOURS, quantity, unit_name
from outlast.maintenance.optimizing import CONFIDENCE, MaintenancePolicy, Policy, Verdict
from outlast.maintenance.proposals import WORTHWHILE
from outlast.report.digits import supported, supported_bounds
from outlast.report.document import Document, Item, KeyFigure, Table, percent
from outlast.report.model_tables import model_tables
from outlast.report.pages import page
from outlast.report.plan import add_plan
from outlast.report.upkeep import repair_assumptions

_MOST_STEPS = 8
"""Changes that the findings spell out. The table has them all."""


@page.register
def _(result: MaintenancePolicy) -> Document:
    title = result.model.title
    document = Document(msg("Maintenance policy: {title}", title=title) if title else msg("Maintenance policy"), result)
    now, advised = msg("the present policy's figures"), msg("the advised policy's figures")
    document.names = {key: now if key.endswith("_now") else advised for key in result.methods} | {"saving": ""}
    if not _changes(result):
        document.names = dict.fromkeys(result.methods, msg("every figure"))
    document.findings += _findings(result)
    document.key_figures += _key_figures(result)
    document.add(msg("Policy for each part"), _policies(result))
    if result.stock:
        document.add(msg("Stock of each pool"), _stock(result))
    document.add(msg("Costs"), _costs(result), partial(_chart, result))
    document.add(msg("The model with this policy"), partial(model_tables, result.model))
    document.assumptions += [*_assumptions(result), *repair_assumptions(result.model)]
    add_plan(document, result.solver_plan)
    return document


def _changes(result: MaintenancePolicy) -> list[Verdict]:
    return [verdict for verdict in result.verdicts if verdict.changed]


def _period(result: MaintenancePolicy) -> tuple[float, str]:
    """Costs are said for a year, where the unit of time makes one."""
    if result.time_unit in HOURS:
        return HOURS["yr"] / HOURS[result.time_unit], msg("a year")
    return 1.0, msg("per unit of time ({unit})", unit=unit_name(result.time_unit))


def _rounded(result: MaintenancePolicy, key: str, factor: float = 1.0) -> float:
    """To what its interval supports, and to three digits at most: prices are seldom known better."""
    value, bounds = factor * getattr(result, key), result.bounds.get(key)
    return float(f"{value if bounds is None else supported(value, factor * bounds.low, factor * bounds.high):.3g}")


def _cost(result: MaintenancePolicy, key: str) -> str:
    factor, period = _period(result)
    return msg("{cost} {period}", cost=_rounded(result, key, factor), period=period)


def _between(result: MaintenancePolicy, key: str, factor: float) -> str | None:
    """A simulated saving always has its interval. Other figures have none where it is below their digits."""
    bounds = result.bounds.get(key)
    if bounds is None or (key != "saving" and bounds.high - bounds.low < abs(getattr(result, key)) / 100):
        return None
    shown = _rounded(result, key, factor)
    low, high = supported_bounds(min(factor * bounds.low, shown), max(factor * bounds.high, shown))
    return msg("{low} to {high} (at {level}%)", low=low, high=high, level=100 * CONFIDENCE)


def _findings(result: MaintenancePolicy) -> Iterator[str]:
    changes, factor = _changes(result), _period(result)[0]
    if changes:
        yield from (_step(result, verdict) for verdict in changes[:_MOST_STEPS])
        if len(changes) > _MOST_STEPS:
            yield msg("The tables have {n} more {n:change|changes}.", n=len(changes) - _MOST_STEPS)
        yield from _saving(result)
    else:
        yield _no_change(result)
        yield msg("In the long run it costs {cost}.", cost=_cost(result, "cost_rate"))
        if between := _between(result, "cost_rate", factor):
            yield msg("Simulation puts that at {between}.", between=between)
    if not result.model.repair.downtime_cost:
        yield msg("That leaves out down time, which has no price here. Give downtime_cost before you act on this.")
    if result.written:
        yield msg(
            "The model with this policy, and with every default that was taken, is in {path}.", path=result.written
        )


def _no_change(result: MaintenancePolicy) -> str:
    if all(verdict.searched for verdict in result.verdicts):
        return msg("Keep the present policy: at these prices, nothing that was weighed is clearly cheaper.")
    return msg("No change is advised, but not everything could be weighed: the tables say what was kept, and why.")


def _saving(result: MaintenancePolicy) -> Iterator[str]:
    cost, between = _cost(result, "cost_rate"), _between(result, "saving", _period(result)[0])
    if result.saving is None or result.cost_rate_now is None:
        yield msg("In the long run that costs {cost}.", cost=cost)
        return
    bounds = result.bounds.get("saving")
    if (bounds.low if bounds else result.saving) <= 0:
        yield msg("In the long run that costs {cost}. The saving is too small to measure.", cost=cost)
        return
    share = result.saving / result.cost_rate_now
    yield msg(
        "In the long run that costs {cost}, against {now} now. It saves {saving}, or {share}.",
        cost=cost, now=_rounded(result, "cost_rate_now", _period(result)[0]), saving=_cost(result, "saving"),
        share=percent(float(f"{share:.2g}") if bounds and share < 0.99 else share),
    )  # fmt: skip
    if between:
        yield msg("Simulation puts the saving at {between}.", between=between)


def _rows(policies: Sequence[Policy], verdict: Verdict) -> list[Policy]:
    own = (policy for policy in policies if policy.component == verdict.subject and policy.interval)
    return [policy for policy in own if (policy.policy == "test") == (verdict.topic == "test")]


def _step(result: MaintenancePolicy, verdict: Verdict) -> str:
    name = verdict.subject
    if verdict.topic == "stock":
        return msg(
            'Hold {n} {n:spare|spares} of "{name}", not {now}.',
            n=result.stock[name],
            name=name,
            now=result.stock_now[name],
        )
    if not (rows := _rows(result.policies, verdict)):
        if verdict.topic == "test":
            return msg('Stop testing "{name}", and rely on its monitoring.', name=name)
        return msg('Run "{name}" to failure, with no planned replacements.', name=name)
    words = {"name": name, "time": quantity(rows[0].interval or 0.0, result.time_unit)}
    sentence = {
        "age": msg('Replace "{name}" when it has run for {time}', **words),
        "calendar": msg('Replace "{name}" every {time}', **words),
        "test": msg('Test "{name}" every {time}', **words),
    }[rows[0].policy]
    return msg("{step}, the copies in turn.", step=sentence) if rows[0].staggered else msg("{step}.", step=sentence)


def _key_figures(result: MaintenancePolicy) -> Iterator[KeyFigure]:
    factor, period = _period(result)
    labels = {"cost_rate": msg("Cost {period}", period=period)}
    if _changes(result) and result.saving is not None:
        labels = {
            "cost_rate_now": msg("Cost {period}, now", period=period),
            "cost_rate": msg("Cost {period}, as advised", period=period),
            "saving": msg("Saving {period}", period=period),
        }
    yield from (
        KeyFigure(label, _rounded(result, key, factor), _between(result, key, factor)) for key, label in labels.items()
    )
    if "saving" in labels:
        note = msg("{value} now", value=_rounded(result, "unavailability_now"))
        yield KeyFigure(msg("Unavailability, as advised"), _rounded(result, "unavailability"), note)
    else:
        yield KeyFigure(
            msg("Unavailability"), _rounded(result, "unavailability"), _between(result, "unavailability", 1)
        )


def _in_words(policies: Sequence[Policy], verdict: Verdict, unit: str) -> str:
    def said(policy: Policy) -> str:
        time = quantity(policy.interval or 0.0, unit)
        words = {
            "age": msg("replace at the age of {time}", time=time),
            "calendar": msg("replace every {time}", time=time),
            "test": msg("test every {time}", time=time),
        }[policy.policy]
        return msg("{policy}, in turn", policy=words) if policy.staggered else words

    if rows := _rows(policies, verdict):
        return msg("{names}", names=list(map(said, rows)))
    return msg("no tests") if verdict.topic == "test" else msg("run to failure")


def _policies(result: MaintenancePolicy) -> Table:
    """What changes comes first. Parts that are left alone for one reason share a row."""
    tested = {verdict.subject for verdict in result.verdicts if verdict.topic == "test"}
    alike = defaultdict(list)
    for verdict in sorted(result.verdicts, key=lambda own: (not own.changed, own.searched)):
        is_said = verdict.topic == "replacement" and verdict.subject in tested and verdict.searched
        if verdict.topic == "stock" or (is_said and not verdict.changed and not _rows(result.policies, verdict)):
            continue
        now, advised = (_in_words(own, verdict, result.time_unit) for own in (result.policies_now, result.policies))
        alike[now, advised if verdict.changed else msg("the same"), verdict.reason].append(verdict.subject)
    rows = [(some(names, 40), *rest) for rest, names in alike.items()]
    return Table([msg("Component"), msg("Now"), msg("Advised"), msg("Why")], rows, brief=20)


def _stock(result: MaintenancePolicy) -> Table:
    rows = [
        (own.subject, result.stock_now[own.subject], result.stock[own.subject], own.reason)
        for own in result.verdicts
        if own.topic == "stock"
    ]
    return Table([msg("Pool"), msg("Now"), msg("Advised"), msg("Why")], rows)


def _items(result: MaintenancePolicy) -> dict[str, str]:
    labels = {
        "repairs": msg("Repairs"), "replacements": msg("Planned replacements"), "tests": msg("Tests"),
        "crews": msg("Crews"), "stock": msg("Spares in stock"), "downtime": msg("Down time"),
    }  # fmt: skip
    return {key: label for key, label in labels.items() if result.costs[key] or (result.costs_now or {}).get(key)}


def _columns(result: MaintenancePolicy) -> dict[str, dict[str, float]]:
    factor = _period(result)[0]
    shown = {msg("Now"): result.costs_now, msg("Advised"): result.costs if _changes(result) else None}
    return {title: {key: factor * cost for key, cost in costs.items()} for title, costs in shown.items() if costs}


def _costs(result: MaintenancePolicy) -> Table:
    columns = _columns(result)
    rows = [(label, *(costs[key] for costs in columns.values())) for key, label in _items(result).items()]
    rows += [(msg("Total"), *(sum(costs.values()) for costs in columns.values()))] * (len(rows) != 1)
    rounded = [(label, *(float(f"{cost:.4g}") for cost in costs)) for label, *costs in rows]
    return Table([msg("Cost {period}", period=_period(result)[1]), *columns], rounded)


def _chart(result: MaintenancePolicy) -> Iterator[Item]:
    if len(items := _items(result)) > 1:
        columns = _columns(result)
        places = [(key, title) for key in items for title in columns]
        names = [msg("{place}: {message}", place=items[key], message=title) for key, title in places]
        bars = [
            Series(names, [costs[key] * (title == own) for key, title in places], own, kind="bars")
            for own, costs in columns.items()
        ]
        amount = Axis(msg("Cost {period}", period=_period(result)[1]))
        yield Plot(msg("Where the money goes in the long run."), Axis(""), amount, bars)


def _assumptions(result: MaintenancePolicy) -> Iterator[str]:
    yield msg(
        "The policy is the cheapest that a search of one type of part at a time found, in {n} {n:trial|trials} of the"
        " whole model. It is not proven to be the cheapest of all.",
        n=result.trials,
    )
    yield msg(
        "A change is not advised if it saves under {share} of what is spent on its part, or less than the noise of"
        " simulation.",
        share=percent(WORTHWHILE),
    )
    yield msg("Costs are means over the long run, and are not discounted. A plant with a short life left may differ.")
    yield msg("A planned replacement makes a part new, and takes no crew and no spare from a pool.")
    if result.methods["cost_rate"] == SIMULATED:
        yield msg("The intervals cover the noise of simulation, and not the uncertainty of lives or prices.")
