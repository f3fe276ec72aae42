"""A renewal plan: the schedule, the spares list and the saw-tooth curve."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

from outlast._base.messages import msg, some
from outlast._base.plots import Axis, Plot, Series
from outlast._base.units import quantity, with_unit
from outlast.maintenance.effect import is_lower, to_three_digits
from outlast.maintenance.planning import CONFIDENCE, Maintenance, model_of, saw_tooth_of
from outlast.model.arrangements import standby_blocks
from outlast.model.block import stem
from outlast.report.document import Document, Item, KeyFigure, Table, time_title
from outlast.report.pages import page
from outlast.report.plan import add_plan

_MOST_CURVES, _MOST_COLUMNS = 6, 40
_HOPELESS = 1e-6
"""The digits of a smaller chance of success tell nothing."""


@page.register
def _(result: Maintenance) -> Document:
    title, unit = model_of(result).title, result.time_unit
    document = Document(msg("Renewal plan: {title}", title=title) if title else msg("Renewal plan"), result)
    document.names = dict.fromkeys(result.methods, msg("every figure"))
    if len(set(result.methods.values())) > 1:
        document.names = dict.fromkeys(result.methods, msg("every other figure"))
        document.names["failure_free"] = msg("the chance of no failure with the plan")
    if len(result.times) == 1:
        document.findings.append(
            msg("No plan holds this floor. New elements give no more than {best}.", best=result.highest_floor)
        )
        rows = sorted(((name, own[0]) for name, own in result.elements.items()), key=lambda row: row[1])
        document.add(msg("Elements when new"), Table([msg("Element"), msg("Reliability")], rows))
        return document
    stock = Counter[str]()
    for name, count in result.spares.items():
        stock[stem(name)] += count
    document.findings += _findings(result, stock)
    document.key_figures += _key_figures(result)
    document.add(msg("Index of reliability"), partial(_plots, result))
    if result.renewals:
        schedule = [(renewal.due, renewal.component) for renewal in result.renewals]
        document.add(msg("Schedule"), Table([time_title(unit), msg("Renew")], schedule, brief=24))
        document.add(msg("Spares list"), _stock(result, stock))
    document.add(msg("Step by step"), partial(_steps, result))
    document.assumptions += _assumptions(result)
    add_plan(document, result.solver_plan)
    return document


def _findings(result: Maintenance, stock: Counter[str]) -> Iterator[str]:
    horizon = quantity(result.times[-1], result.time_unit)
    harms = result.failure_free is not None and is_lower(_ends(result)[1], result.failure_free_without_plan or 0.0)
    if harms:
        yield msg("Do not follow this plan: it holds the floor, but makes a failure more likely.")
    if result.renewals:
        first = result.renewals[0]
        yield msg(
            'Plan {n} {n:renewal|renewals} in {horizon}. The first is of "{name}", at {time}.',
            n=len(result.renewals), horizon=horizon, name=first.component, time=quantity(first.due, result.time_unit),
        )  # fmt: skip
        items: list[str] = [msg('{n} of "{name}"', n=count, name=name) for name, count in stock.most_common() if count]
        yield msg("Hold these spares: {names}.", names=some(items, 8))
    else:
        yield msg("Renew nothing: the floor holds for all of {horizon}.", horizon=horizon)
    yield _chances(result, horizon)
    yield msg(
        "The system's reliability index falls no lower than {lowest}, and ends at {last}.",
        lowest=result.lowest, last=result.reliability[-1],
    )  # fmt: skip
    yield msg(
        "The curve is an index, not the chance of no failure since the start: it reads each element at its age since"
        " its last renewal. Random failures need spares of their own."
    )


def _ends(result: Maintenance) -> tuple[float, float]:
    """Of the chance with the plan."""
    bounds = (result.bounds or {}).get("failure_free")
    return (bounds.low, bounds.high) if bounds else (result.failure_free or 0.0,) * 2


def _chance(value: float) -> str:
    return msg("all but nil") if value < _HOPELESS else msg("{value}", value=to_three_digits(value))


def _chance_with_plan(result: Maintenance) -> str:
    low, high = _ends(result)
    if low == high or high < _HOPELESS:
        return _chance(result.failure_free or 0.0)
    ends = {"low": _chance(low), "high": _chance(high), "level": 100 * CONFIDENCE}
    return msg("{low} to {high} (at {level}%)", **ends) if low >= _HOPELESS else msg("under {high}", **ends)


def _chances(result: Maintenance, horizon: str) -> str:
    unplanned = _chance(result.failure_free_without_plan or 0.0)
    if not result.renewals or result.failure_free is None:
        return msg(
            "With no renewals and no repair, the chance of no system failure in {horizon} is {without}.",
            horizon=horizon, without=unplanned,
        )  # fmt: skip
    return msg(
        "With no repair, the chance of no system failure in {horizon} is {planned} with this plan, and {without}"
        " without it.",
        horizon=horizon, planned=_chance_with_plan(result), without=unplanned,
    )  # fmt: skip


def _key_figures(result: Maintenance) -> Iterator[KeyFigure]:
    unrepaired = msg("if nothing is repaired")
    yield KeyFigure(msg("Planned replacements"), len(result.renewals))
    if result.renewals and result.failure_free is not None:
        yield KeyFigure(msg("Chance of no failure, with the plan"), _chance_with_plan(result), unrepaired)
    without = _chance(result.failure_free_without_plan or 0.0)
    yield KeyFigure(msg("Chance of no failure, with no renewals"), without, unrepaired)


def _stock(result: Maintenance, stock: Counter[str]) -> Table:
    costs = {stem(name): part.cost for name, part in model_of(result).components.items()}
    every = {stem(name): time for name, time in (result.intervals or {}).items()}
    rows = [
        (name, count, every.get(name), None if (cost := costs.get(name)) is None else count * cost)
        for name, count in stock.most_common()
        if count
    ]
    header = [msg("Component"), msg("Spares"), with_unit(msg("Interval"), result.time_unit), msg("Cost")]
    return Table(header, rows, brief=20).without_empty_columns()


def _plots(result: Maintenance) -> Iterator[Item]:
    time = Axis(time_title(result.time_unit), limits=(0, result.times[-1]))

    def level(floor: float | None) -> Axis:
        return Axis(msg("Index of reliability"), limits=(None, 1), marks={floor: msg("floor")} if floor else {})

    caption = msg("The system. Each rise is a renewal.")
    yield Plot(caption, time, level(result.system_floor), [Series(*saw_tooth_of(result))])
    worst = sorted(result.elements, key=lambda name: min(result.elements[name]))[:_MOST_CURVES]
    if len(worst) > 1:
        curves = [Series(result.times, result.elements[name], name) for name in worst]
        yield Plot(msg("The least reliable elements, at each step."), time, level(result.element_floor), curves)


def _steps(result: Maintenance) -> Iterator[Item]:
    shown = dict(list(result.elements.items())[:_MOST_COLUMNS])
    header = [time_title(result.time_unit), msg("system"), *shown]
    cut = msg("The first {n} elements; the JSON has them all", n=len(shown)) if shown != result.elements else None
    yield Table(header, list(zip(result.times, result.reliability, *shown.values(), strict=True)), caption=cut)


def _assumptions(result: Maintenance) -> Iterator[str]:
    if result.system_floor:
        yield msg(
            "At each step, elements are renewed while the system is below {floor}: in a series the least reliable"
            " first,"
            " and otherwise the one that gains most. Between steps the index may dip below the floor.",
            floor=result.system_floor,
        )
    else:
        yield msg(
            "Each element is renewed the moment its own reliability falls to {floor}.", floor=result.element_floor
        )
    yield msg("A renewal is instant and as good as new. The model's repair and replacement keys play no part.")
    if standby_blocks(model_of(result).blocks):
        yield msg("A standby block is renewed whole, with all its members.")
    components = model_of(result).components.values()
    if any(component.age for component in components):
        yield msg("A part with an age is read at that age plus the time since the start, until it is renewed.")
    if any(component.duty not in (None, 1) for component in components):
        yield msg("A part with a duty ages for that share of the time. All times here are by the calendar.")
