"""For a mission without repair: the limiting block, the spares that were tried, and the plan."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from outlast._base.messages import msg, some
from outlast._base.plots import Axis, Plot, Series
from outlast._base.results import SIMULATED
from outlast._base.units import quantity
from outlast.improvement.results import IGNORES_REPAIR, Improvement, Option, Plan, given_model, spare_of
from outlast.model.mission import depends_on_time
from outlast.report.digits import supported
from outlast.report.document import Document, Item, KeyFigure, Table, percent
from outlast.report.pages.improvement.plans import (
    KINDS,
    add_places,
    additions_table,
    how_far_proven,
    missed_target,
    spare_in_words,
    spares_bought,
)

_SATURATED = 1e-3
"""A reliability below this says only that the mission is far too long to go without repair."""


def mission_page(heading: str, result: Improvement) -> Document:
    warnings = tuple(text for text in result.warnings if text != IGNORES_REPAIR)
    document = Document(heading, replace(result, warnings=warnings), [IGNORES_REPAIR] * (warnings != result.warnings))
    document.names = {
        "reliability": msg("reliability"), "unreliability": msg("unreliability"), "blocks": msg("blocks' reliability"),
        "weakest": msg("the limiting block"), "options": msg("the gains from spares"),
        "measures": msg("the gains from parts and trains"), "plan": msg("the plan's reliability"),
        "curve": msg("the cost curve"),
    }  # fmt: skip
    document.key_figures += _key_figures(result)
    if result.plan:
        document.findings += _advice(result, result.plan)
        document.add(msg("Plan"), additions_table(result.plan), partial(_cost_curve, result, result.plan))
    document.findings += _saturation(result) if _is_saturated(result.reliability) else _limits(result)
    document.add(msg("One spare for one block"), _options(result), partial(_gains, result))
    if _goes_beyond_options(result):
        document.add(msg("One more part, or one more train"), _measures(result))
    if result.plan:
        add_places(document, result.plan)
    if result.written:
        document.findings.append(_written(result))
    document.assumptions += _assumptions(result)
    return document


def _is_saturated(reliability: float | None) -> bool:
    return (reliability or 0.0) < _SATURATED


def _in_prose(reliability: float | None) -> float | str:
    return msg("under {share}", share=percent(_SATURATED)) if _is_saturated(reliability) else reliability or 0.0


def _goes_beyond_options(result: Improvement) -> bool:
    known = {(option.block, option.spare, option.cost) for option in result.options}
    return any((row.block, row.measure, row.cost) not in known or row.cost for row in result.measures or ())


def _key_figures(result: Improvement) -> Iterator[KeyFigure]:
    over = None
    if depends_on_time(given_model(result)):
        over = msg("over {time}, without repair", time=quantity(result.time, result.time_unit))
    yield KeyFigure(msg("Reliability now"), _in_prose(result.reliability), over)
    if result.plan:
        yield KeyFigure(msg("With the plan"), _in_prose(result.plan.reliability))
        yield KeyFigure(msg("Cost of the plan"), result.plan.cost)
    else:
        yield KeyFigure(msg("Limiting block"), result.weakest or "")


def _advice(result: Improvement, plan: Plan) -> Iterator[str]:
    yield from missed_target(result, plan)
    if plan.meets_target and not plan.additions:
        yield msg("Add nothing: the system already meets the target {target}.", target=result.target)
        return
    if not plan.additions:
        yield msg("Add nothing: no spare that can be had raises the reliability.")
    elif _is_saturated(plan.reliability):
        yield msg(
            "Even with the best spares found, for a cost of {cost}, reliability stays {new}.",
            cost=plan.cost, new=_in_prose(plan.reliability),
        )  # fmt: skip
    else:
        yield msg(
            "Add {spares}, for a cost of {cost}. Reliability rises from {old} to {new}.",
            spares=spares_bought(plan), cost=plan.cost, old=_in_prose(result.reliability), new=plan.reliability,
        )  # fmt: skip
    yield from how_far_proven(result, plan)


def _saturation(result: Improvement) -> Iterator[str]:
    if depends_on_time(given_model(result)):
        yield msg(
            "As it is, the system is all but sure to fail within {time} without repair, so the gain from one spare"
            ' means little. Its weakest block is "{name}". For a shorter mission, give --time.',
            time=quantity(result.time, result.time_unit), name=result.weakest,
        )  # fmt: skip
    else:
        yield msg('As it is, the system is all but sure to fail. Its weakest block is "{name}".', name=result.weakest)


def _limits(result: Improvement) -> Iterator[str]:
    figures = {"name": result.weakest, "own": result.blocks[result.weakest or ""], "r": result.reliability}
    if depends_on_time(given_model(result)):
        time = quantity(result.time, result.time_unit)
        yield msg(
            'Over {time}, "{name}" limits the system: its reliability is {own}, the system\'s {r}.',
            time=time,
            **figures,
        )
    else:
        yield msg('"{name}" limits the system: its reliability is {own}, the system\'s {r}.', **figures)
    known = [option for option in result.options if option.gain is not None]
    unrepaired = [option for option in known if option.spare != "cold_repaired"]
    gains = [msg("{r} ({kind})", r=_figure(o), kind=KINDS[o.spare]) for o in unrepaired if o.block == result.weakest]
    if gains:
        yield msg("One spare for it brings the system to {gains}.", gains=gains)
    for option in (option for option in known if option not in unrepaired and option.block == result.weakest):
        yield _with_repair(result, option)
    if not result.plan:
        yield from _first_step(result, unrepaired)


def _figure(option: Option, value: float | None = None) -> float:
    """Its reliability, or one beside that, to the digits that any simulation supports."""
    value = (option.reliability or 0.0) if value is None else value
    if not option.bounds:
        return value
    half = (option.bounds.high - option.bounds.low) / 2
    return supported(value, value - half, value + half)


def _with_repair(result: Improvement, option: Option) -> str:
    before, now = option.without_spare or 0.0, result.reliability or 0.0
    if abs(before - now) <= 1e-6 * min(now, result.unreliability or 0.0):
        return msg("With a cold spare, and the two repaired during the mission, it comes to {r}.", r=_figure(option))
    return msg(
        "If that block alone were repaired during the mission, the system would be at {before} with no spare, and at"
        " {r} with a cold one.",
        before=_figure(option, before), r=_figure(option),
    )  # fmt: skip


def _first_step(result: Improvement, options: list[Option]) -> Iterator[str]:
    best = max(options, key=lambda option: option.gain or 0.0, default=None)
    if best and (best.gain or 0.0) > 0:
        yield msg(
            'Of spares for a whole block, one for "{name}" buys most ({kind}).', name=best.block, kind=KINDS[best.spare]
        )
    else:
        yield msg("No spare for a whole block raises the reliability.")
    for row in (result.measures or ())[:1]:
        if row.cost is not None and row.gain > 0:
            yield msg(
                "For its cost, the best buy is {measure}: for {cost}, it brings the system to {r}.",
                measure=spare_in_words(row), cost=row.cost, r=row.reliability,
            )  # fmt: skip


def _written(result: Improvement) -> str:
    if result.plan:
        return msg("The improved model is in {path}.", path=result.written)
    return msg(
        'The model with a spare ({kind}) for "{name}" is in {path}.',
        kind=KINDS[spare_of(result)], name=result.weakest, path=result.written,
    )  # fmt: skip


def _options(result: Improvement) -> Table:
    found = {(option.block, option.spare): option.reliability for option in result.options}
    repaired = {o.block: o.without_spare for o in result.options if o.spare == "cold_repaired"}
    costs = {option.block: option.cost for option in result.options}
    header = [
        msg("Block"), msg("Its reliability"), msg("With a hot spare"), msg("With a cold spare"),
        msg("Repaired, with no spare"), msg("Repaired, with a cold spare"), msg("Cost"),
    ]  # fmt: skip
    rows = [
        (
            name, own, found.get((name, "hot")), found.get((name, "cold")), repaired.get(name),
            found.get((name, "cold_repaired")), costs.get(name),
        )
        for name, own in result.blocks.items()
    ]  # fmt: skip
    caption = msg("The reliability of the whole system, which is now {r}", r=result.reliability)
    brief = 0 if _is_saturated(result.reliability) else 12
    return Table(header, rows, caption=caption, brief=brief).without_empty_columns()


def _measures(result: Improvement) -> Table:
    header = [msg("Block"), msg("Add"), msg("Count"), msg("Spare"), msg("Reliability"), msg("Gain"), msg("Cost")]
    rows = [
        (
            some(row.places, 4) if row.places else row.block,
            row.of,
            row.count,
            KINDS[row.measure],
            row.reliability,
            row.gain,
            row.cost,
        )
        for row in result.measures or ()
    ]
    caption = msg("Each taken alone, in the order of gain for its cost")
    return Table(
        header, rows, caption=caption, brief=0 if _is_saturated(result.reliability) else 10
    ).without_empty_columns()


def _gains(result: Improvement) -> Iterator[Item]:
    if not result.unreliability or _is_saturated(result.reliability):
        return
    options = [o for o in result.options if o.block == result.weakest and o.unreliability is not None]
    chances = {msg("no spare"): result.unreliability}
    for option in options:
        if option.spare == "cold_repaired" and option.gain is not None:
            chances[msg("no spare, repaired")] = (option.unreliability or 0.0) + option.gain
        chances[KINDS[option.spare]] = option.unreliability or 0.0
    bars = Series(list(chances), list(chances.values()), kind="bars")
    caption = msg('The system\'s chance of failure with one spare for "{name}".', name=result.weakest)
    yield Plot(caption, Axis(msg("Spare")), Axis(msg("Unreliability"), limits=(0, None)), [bars])


def _cost_curve(result: Improvement, plan: Plan) -> Iterator[Item]:
    points, small = result.curve or (), (result.unreliability or 0.0) < 0.01
    values = [point.unreliability if small else point.reliability for point in points]
    series = [
        Series([point.cost for point in points], values, msg("spares added by their worth"), kind="steps"),
        Series(
            [plan.cost], [(plan.unreliability if small else plan.reliability) or 0.0], msg("the plan"), kind="points"
        ),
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
            " Among unlike members these are rescaled, so that shared failures stay as frequent."
        )
    if result.plan:
        yield msg(
            "A new train or block is a copy of one that is there, with the spares that the plan puts inside that. The"
            " plan's cost is that of the spares alone."
        )
