"""What to reinforce: the limiting block, the spares that were tried, and the plan."""

from collections.abc import Iterator
from functools import partial

from outlast._base.messages import msg, some
from outlast._base.plots import Axis, Plot, Series
from outlast._base.results import SIMULATED
from outlast._base.units import quantity
from outlast.improvement.improving import Improvement, Plan, given_model, sites_of
from outlast.model.mission import depends_on_time
from outlast.report.document import Document, Item, Table
from outlast.report.drawings.blocks import block_diagram
from outlast.report.pages import page
from outlast.report.plan import add_plan

_KINDS = {"hot": msg("hot"), "cold": msg("cold"), "cold_repaired": msg("cold, repaired"), "standby": msg("standby")}


@page.register
def _(result: Improvement) -> Document:
    title = given_model(result).title
    document = Document(msg("What to reinforce: {title}", title=title) if title else msg("What to reinforce"), result)
    document.names = {
        "reliability": msg("reliability"), "unreliability": msg("unreliability"), "blocks": msg("blocks' reliability"),
        "weakest": msg("the limiting block"), "options": msg("the gains from spares"),
        "plan": msg("the plan's reliability"), "curve": msg("the cost curve"),
    }  # fmt: skip
    if result.plan:
        document.findings += _advice(result, result.plan)
        header = [msg("Block"), msg("Add"), msg("Count"), msg("Spare"), msg("Cost")]
        rows = [(row.block, row.of, row.count, _KINDS[row.spare], row.cost) for row in result.plan.additions]
        table = Table(header, rows, brief=20) if rows else None
        document.add(msg("Plan"), table, partial(_cost_curve, result, result.plan))
    document.findings += _limits(result)
    document.add(msg("One spare for one block"), _options(result), partial(_gains, result))
    if result.plan or result.written:
        document.add(msg("The improved system"), lambda: [block_diagram(result.model.system, {})])
    if result.written:
        document.findings.append(_written(result))
    document.assumptions += _assumptions(result)
    add_plan(document, result.solver_plan)
    return document


def _advice(result: Improvement, plan: Plan) -> Iterator[str]:
    spares = some([msg('{n} of "{name}"', n=row.count, name=row.of) for row in plan.additions], 6)
    if plan.meets_target is False:
        yield msg("The target {target} is out of reach. The nearest plan follows.", target=result.target)
    if not plan.additions:
        yield (
            msg("Add nothing: the system already meets the target {target}.", target=result.target)
            if plan.meets_target
            else msg("Add nothing: no spare that can be had raises the reliability.")
        )
        return
    yield msg(
        "Add {spares}, for a cost of {cost}. Reliability rises from {old} to {new}.",
        spares=spares, cost=plan.cost, old=result.reliability, new=plan.reliability,
    )  # fmt: skip
    if plan.search == "heuristic":
        yield msg("The plan comes from a heuristic search: its figures hold, but a better plan may exist.")
    elif plan.meets_target:
        yield msg("This is proven optimal: no cheaper set of these spares reaches {target}.", target=result.target)
    elif result.budget is not None:
        yield msg("This is proven optimal: no set of these spares does better for {budget}.", budget=result.budget)
    else:
        yield msg("Within the limits on spares, no plan takes more than a further 0.1% off the chance of failure.")


def _limits(result: Improvement) -> Iterator[str]:
    figures = {"name": result.weakest, "own": result.blocks[result.weakest], "r": result.reliability}
    if depends_on_time(given_model(result)):
        time = quantity(result.time, result.time_unit)
        yield msg(
            'Over {time}, "{name}" limits the system: its reliability is {own}, the system\'s {r}.',
            time=time,
            **figures,
        )
    else:
        yield msg('"{name}" limits the system: its reliability is {own}, the system\'s {r}.', **figures)
    known = [option for option in result.options if option.unreliability is not None]
    gains = [msg("{r} ({kind})", r=o.reliability, kind=_KINDS[o.spare]) for o in known if o.block == result.weakest]
    yield msg("One spare for it brings the system to {gains}.", gains=gains)
    best = min(known, key=lambda option: (-(option.reliability or 0), option.unreliability))
    if not result.plan and (best.unreliability or 0) < result.unreliability:
        yield msg(
            'Reinforce "{name}" first. The spare that buys most: {kind}.', name=best.block, kind=_KINDS[best.spare]
        )
    elif not result.plan:
        yield msg("No single spare raises the reliability.")


def _written(result: Improvement) -> str:
    if result.plan:
        return msg("The improved model is in {path}.", path=result.written)
    kind = _KINDS[sites_of(result)[0].way]
    return msg(
        'The model with a spare ({kind}) for "{name}" is in {path}.',
        kind=kind,
        name=result.weakest,
        path=result.written,
    )


def _options(result: Improvement) -> Table:
    found = {(option.block, option.spare): option.reliability for option in result.options}
    costs = {option.block: option.cost for option in result.options}
    header = [
        msg("Block"), msg("Its reliability"), msg("With a hot spare"), msg("With a cold spare"),
        msg("With a repaired cold spare"), msg("Cost"),
    ]  # fmt: skip
    rows = [
        (
            name,
            own,
            found.get((name, "hot")),
            found.get((name, "cold")),
            found.get((name, "cold_repaired")),
            costs.get(name),
        )
        for name, own in result.blocks.items()
    ]
    caption = msg("The reliability of the whole system, which is now {r}", r=result.reliability)
    return Table(header, rows, caption=caption, brief=12).without_empty_columns()


def _gains(result: Improvement) -> Iterator[Item]:
    if not result.unreliability:
        return
    options = [o for o in result.options if o.block == result.weakest and o.unreliability is not None]
    bars = Series(
        [msg("no spare"), *(_KINDS[option.spare] for option in options)],
        [result.unreliability, *(option.unreliability or 0.0 for option in options)],
        kind="bars",
    )
    caption = msg('The system\'s chance of failure with one spare for "{name}".', name=result.weakest)
    yield Plot(caption, Axis(msg("Spare")), Axis(msg("Unreliability"), limits=(0, None)), [bars])


def _cost_curve(result: Improvement, plan: Plan) -> Iterator[Item]:
    points, small = result.curve or (), result.unreliability < 0.01
    values = [point.unreliability if small else point.reliability for point in points]
    series = [
        Series([point.cost for point in points], values, msg("spares added by their worth"), kind="steps"),
        Series([plan.cost], [plan.unreliability if small else plan.reliability], msg("the plan"), kind="points"),
    ]
    level = {} if result.target is None else {1 - result.target if small else result.target: msg("target")}
    yield Plot(
        msg("What money buys. The plan may lie off the line, as it fits the target or the budget more closely."),
        Axis(msg("Cost of spares"), marks={} if result.budget is None else {result.budget: msg("budget")}),
        Axis(msg("Unreliability") if small else msg("Reliability"), log=small, marks=level),
        series,
    )


def _assumptions(result: Improvement) -> Iterator[str]:
    yield msg(
        "A spare is a new copy of all that is in its block. A hot one works from the start; a cold one does not age"
        " until it is switched in, and the switch never fails."
    )
    if any(option.spare == "cold_repaired" for option in result.options):
        yield msg(
            "With a repaired cold spare, that block and its spare are repaired in the mission, and nothing else is."
        )
    if any(option.method == SIMULATED for option in result.options):
        names = list(dict.fromkeys(option.block for option in result.options if option.method == SIMULATED))
        yield msg("Some figures for {names} are simulated, so their last digits are noise.", names=some(names))
    for option in result.options:
        if option.bounds and option.spare == "cold_repaired":
            yield msg(
                'With a repaired cold spare for "{name}", the reliability lies from {low} to {high}, at 95%.',
                name=option.block, low=option.bounds.low, high=option.bounds.high,
            )  # fmt: skip
    if given_model(result).common_cause:
        yield msg(
            "A hot spare, or a further member, joins the common-cause groups of what it copies, with the same factors."
        )
    if result.plan:
        yield msg(
            "A plan adds members to standby blocks and to parallel or voting blocks of like members, and whole copies"
            " elsewhere. Its cost is that of the spares alone."
        )
