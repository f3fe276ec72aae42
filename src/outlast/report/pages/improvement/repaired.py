"""For a plant that is repaired: its measures in the order of their worth, or the plan."""

from collections.abc import Iterator, Mapping

from outlast._base.messages import msg, some
from outlast._base.results import Interval
from outlast._base.units import HOURS, quantity
from outlast.improvement.results import (
    Change,
    FromStart,
    Improvement,
    Plan,
    SingleMeasure,
    best_buy,
    given_model,
    leading,
    spare_of,
)
from outlast.report.digits import supported, supported_bounds
from outlast.report.document import Document, KeyFigure, Table, percent
from outlast.report.pages.improvement.plans import (
    KINDS,
    add_places,
    additions_table,
    how_far_proven,
    missed_target,
    spare_in_words,
    spares_bought,
)

_MOST_NINES = 1e-12
"""Below this unavailability, an availability is written as 1 less that."""


def repaired_page(heading: str, result: Improvement) -> Document:
    document = Document(heading, result)
    document.names = {
        "availability": msg("availability"), "unavailability": msg("unavailability"), "weakest": "",
        "life_cycle_cost": msg("life-cycle cost"), "measures": msg("the gains from measures"),
        "plan": msg("the plan's figures"), "from_start": msg("the figures from the start"),
    }  # fmt: skip
    document.key_figures += _key_figures(result)
    if result.from_start:
        document.findings += _from_start(result, result.from_start)
    if plan := result.plan:
        document.findings += _advice(result, plan)
        document.add(msg("Plan"), additions_table(plan), _changes(result, plan), _before_and_after(result, plan))
        add_places(document, plan)
    else:
        document.findings += _ranking(result)
        document.add(msg("Each measure alone"), _measures(result))
    if result.discount_rate is not None:
        document.findings.append(_period(result))
    if result.written:
        document.findings.append(_written(result))
    document.assumptions += _assumptions(result)
    return document


def _figure(figures: Improvement | Plan, key: str) -> float:
    """To the digits that its bounds support."""
    value, bounds = getattr(figures, key), (figures.bounds or {}).get(key)
    return float(value) if bounds is None else supported(value, bounds.low, bounds.high)


def _availability(figures: Improvement | Plan) -> float | str:
    """It is not rounded up to 1."""
    value = _figure(figures, "availability")
    if not figures.unavailability or (value < 1 and figures.unavailability > _MOST_NINES):
        return value
    return msg("1 − {q}", q=float(f"{figures.unavailability:.2g}"))


def _rough(value: float) -> float:
    value = float(f"{value:.2g}")
    return round(value) if 1e4 <= abs(value) < 1e15 else value


def _money(figures: Improvement | Plan, key: str) -> float:
    """Large sums are whole."""
    value = _figure(figures, key)
    return round(value) if 1e4 <= abs(value) < 1e15 else value


def _between(bounds: Interval) -> str:
    low, high = (round(end) if 1e4 <= abs(end) < 1e15 else end for end in supported_bounds(bounds.low, bounds.high))
    return msg("{low} to {high}", low=low, high=high)


def _down_time(result: Improvement, share: float, digits: int = 3) -> str:
    if result.time_unit not in HOURS:
        return msg("{share} of the time", share=percent(share))
    return msg("{hours} a year", hours=quantity(float(f"{share * HOURS['yr']:.{digits}g}"), "h"))


def _down(result: Improvement, figures: Improvement | Plan) -> str:
    return _down_time(result, figures.unavailability or 0.0, 2 if figures.bounds else 3)


def _key_figures(result: Improvement) -> Iterator[KeyFigure]:
    def availability(label: str, figures: Improvement | Plan) -> KeyFigure:
        return KeyFigure(label, _availability(figures), msg("down {time}", time=_down(result, figures)))

    yield availability(msg("Availability now"), result)
    if plan := result.plan:
        yield availability(msg("With the plan"), plan)
        yield KeyFigure(msg("Cost of the plan"), _money(plan, "cost"))
        if plan.saving is not None:
            over = msg("over {time}", time=quantity(result.time, result.time_unit))
            yield KeyFigure(msg("Saving in life-cycle cost"), _saving(result, plan), over)
    elif (best := best_buy(result.measures or (), spare_of(result))) and best.cost is not None:
        yield KeyFigure(msg("Cost of the best buy"), best.cost, _in_words(result, best))
        yield KeyFigure(msg("Down time that it saves"), _gain(result, best))


def _saving(result: Improvement, plan: Plan) -> float | str:
    """That of the horizon, where the long run's is not reached."""
    if not (own := result.from_start) or own.saving is None:
        return _money(plan, "saving")
    bounds = (own.bounds or {}).get("saving")
    return msg("within the noise") if bounds and bounds.low <= 0 <= bounds.high else _rough(own.saving)


def _as_it_is(result: Improvement) -> str:
    return msg(
        "As it is, the system's availability is {a}: it is down {time}.",
        a=_availability(result), time=_down(result, result),
    )  # fmt: skip


def _change_in_words(result: Improvement, key: str, of: str, before: float, after: float) -> str:
    if key == "test_interval":
        old, new = (quantity(value, result.time_unit) for value in (before, after))
        return msg('a test of "{of}" every {after} in place of {before}', of=of, before=old, after=new)
    if key == "stock":
        return msg('a stock of {after} "{of}" in place of {before}', of=of, before=before, after=after)
    if of:
        return msg(
            '{after} {after:crew|crews} of the trade "{of}" in place of {before}', of=of, before=before, after=after
        )
    return msg("{after} {after:crew|crews} in place of {before}", before=before, after=after)


def _in_words(result: Improvement, row: SingleMeasure) -> str:
    if row.before is None or row.after is None:
        return spare_in_words(row)
    return _change_in_words(result, row.measure, row.of, row.before, row.after)


def _from_start(result: Improvement, own: FromStart) -> Iterator[str]:
    time, before = quantity(result.time, result.time_unit), _down_time(result, own.unavailability, 2)
    if own.with_plan is not None:
        yield msg(
            "The long run is not reached within {time}. Over that time from the start, the plan takes down time from"
            " about {before} to {after}.",
            time=time, before=before, after=_down_time(result, own.with_plan, 2),
        )  # fmt: skip
    elif result.plan:
        yield msg(
            "The long run is not reached within {time}. Over that time from the start, the system is down about"
            " {down}.",
            time=time, down=before,
        )  # fmt: skip
    else:
        yield msg(
            "Some measures do not reach their long-run gain within {time}. Over that time from the start, the system is"
            " down about {down}.",
            time=time, down=before,
        )  # fmt: skip
    saving = (own.bounds or {}).get("saving")
    if saving and saving.low <= 0 <= saving.high:
        yield msg(
            "Whether it pays for itself in that time is within the noise: its saving is from {low} to {high}, at 99%.",
            low=_rough(saving.low), high=_rough(saving.high),
        )  # fmt: skip
    elif own.saving is not None and own.saving > 0:
        yield msg("Over that time it saves about {saving}, after its own cost.", saving=_rough(own.saving))
    elif own.saving is not None:
        yield msg("Over that time it costs about {loss} more than doing nothing.", loss=_rough(-own.saving))
    elif own.downtime_cost is not None and result.plan:
        yield msg("That down time costs about {cost} in all.", cost=_rough(own.downtime_cost))
    if own.left_out:
        yield msg("The plan leaves out what would pay only in the long run, for {names}.", names=some(own.left_out))
    for row in leading(result.measures or (), spare_of(result)):
        if row.gain_from_start is not None:
            yield msg(
                "Over that time, {measure} saves about {gain}.",
                measure=_in_words(result, row), gain=_down_time(result, max(row.gain_from_start, 0.0), 2),
            )  # fmt: skip
    yield msg("The figures that follow are those of the long run.")


# A plan


def _advice(result: Improvement, plan: Plan) -> Iterator[str]:
    yield from missed_target(result, plan)
    if plan.additions or plan.changes:
        yield from _what_to_do(result, plan)
    else:
        yield _nothing_to_do(result, plan)
        yield _as_it_is(result)
        yield from _noise(result, plan.bounds or {})
        if result.goal == "cost":
            cost = _money(result, "life_cycle_cost")
            if result.from_start:
                yield msg("At long-run rates, its life-cycle cost would be {cost}.", cost=cost)
            else:
                yield msg("Its life-cycle cost is {cost}.", cost=cost)
    if plan.additions or plan.changes or not plan.meets_target or result.goal == "cost":
        yield from how_far_proven(result, plan)


def _nothing_to_do(result: Improvement, plan: Plan) -> str:
    if result.goal == "cost" and plan.meets_target is not False:
        return msg("Change nothing: no measure was found that pays for itself.")
    if plan.meets_target:
        return msg("Add nothing: the system already meets the target {target}.", target=result.target)
    return msg("Change nothing: no measure that can be had was found to raise the availability.")


def _what_to_do(result: Improvement, plan: Plan) -> Iterator[str]:
    if plan.additions:
        yield msg("Add {spares}.", spares=spares_bought(plan))
    dearest = sorted(plan.changes, key=lambda row: -row.cost)
    if changes := [_change_in_words(result, row.key, row.of, row.before, row.after) for row in dearest]:
        yield msg("Go over to {changes}.", changes=some(changes, 4))
    yield msg(
        "For a cost of {cost}, availability goes from {old} to {new}, and down time from {before} to {after}.",
        cost=_money(plan, "cost"), old=_availability(result), new=_availability(plan),
        before=_down(result, result), after=_down(result, plan),
    )  # fmt: skip
    yield from _noise(result, plan.bounds or {})
    if plan.saving is None:
        return
    costs = {"old": _money(result, "life_cycle_cost"), "new": _money(plan, "life_cycle_cost")}
    bounds = (plan.bounds or {}).get("saving")
    if result.from_start:
        yield msg("At long-run rates, the life-cycle cost, with the plan's own, would go from {old} to {new}.", **costs)
    elif bounds and bounds.low <= 0 <= bounds.high:
        yield msg(
            "The life-cycle cost, with the plan's own, stays near {old}: the change is within the noise.",
            old=costs["old"],
        )
    elif plan.saving > 0:
        yield msg(
            "The life-cycle cost, with the plan's own, falls from {old} to {new}: a saving of {saving}.",
            saving=_money(plan, "saving"), **costs,
        )  # fmt: skip
    else:
        yield msg("It does not pay for itself: the life-cycle cost rises from {old} to {new}.", **costs)


def _noise(result: Improvement, bounds: Mapping[str, Interval]) -> Iterator[str]:
    if not (own := bounds.get("availability")):
        return
    yield msg(
        "That availability is simulated: the noise of the runs alone puts it from {range}, at 95%.", range=_between(own)
    )
    if result.target is not None and own.low < result.target <= own.high:
        yield msg("The target is within that range, so the plant may lie on either side of it.")


def _changes(result: Improvement, plan: Plan) -> Table | None:
    def value(row: Change, number: float) -> object:
        return quantity(number, result.time_unit) if row.key == "test_interval" else number

    rows = [(KINDS[r.key], r.of or None, value(r, r.before), value(r, r.after), r.cost) for r in plan.changes]
    header = [msg("Measure"), msg("Of"), msg("Now"), msg("With the plan"), msg("Cost")]
    return Table(header, rows, brief=20).without_empty_columns() if rows else None


def _before_and_after(result: Improvement, plan: Plan) -> Table:
    def bounds(figures: Improvement | Plan, key: str) -> str | None:
        return _between(own) if (own := (figures.bounds or {}).get(key)) else None

    names = {
        "availability": msg("Availability"), "unavailability": msg("Unavailability"),
        "life_cycle_cost": msg("Life-cycle cost"),
    }  # fmt: skip
    rows = [
        (name, getattr(result, key), bounds(result, key), getattr(plan, key), bounds(plan, key))
        for key, name in names.items()
        if getattr(plan, key) is not None
    ]
    if plan.saving is not None:
        rows.append((msg("Saving in life-cycle cost"), None, None, plan.saving, bounds(plan, "saving")))
    header = [msg("Figure"), msg("Now"), msg("95% bounds"), msg("With the plan"), msg("95% bounds")]
    return Table(header, rows, brief=0).without_empty_columns()


# Each measure alone


def _gain(result: Improvement, row: SingleMeasure) -> str:
    bounds = row.gain_bounds
    is_rough = bounds is not None and bounds.high - bounds.low > 0.02 * row.gain
    return _down_time(result, min(row.gain, result.unavailability or 0.0), 2 if is_rough else 3)


def _ranking(result: Improvement) -> Iterator[str]:
    rows, way = result.measures or (), spare_of(result)
    yield _as_it_is(result)
    yield from _noise(result, result.bounds or {})
    if not (best := best_buy(rows, way)):
        yield msg("No single measure was found to raise the availability.")
        yield from _other_spares(result)
        return
    if best.cost is not None:
        yield msg(
            "For its cost, the best buy is {measure}: for {cost}, down time falls by {gain}.",
            measure=_in_words(result, best), cost=best.cost, gain=_gain(result, best),
        )  # fmt: skip
    largest = best_buy(sorted(rows, key=lambda row: -row.gain), way)
    if largest and largest.cost is None:
        yield msg(
            "The most is gained by {measure}: down time falls by {gain}.",
            measure=_in_words(result, largest), gain=_gain(result, largest),
        )  # fmt: skip
    elif largest and largest is not best:
        yield msg(
            "The most is gained by {measure}: for {cost}, down time falls by {gain}.",
            measure=_in_words(result, largest), cost=largest.cost, gain=_gain(result, largest),
        )  # fmt: skip
    yield from _other_spares(result)
    yield msg("Each measure is taken alone, and their gains do not add up. For a plan, give --target or --budget.")


def _other_spares(result: Improvement) -> Iterator[str]:
    """Where the table is led by spares of the kind that a plan, and the written model, would not have."""
    way = spare_of(result)
    if way == "hot" and (cold := [row for row in leading(result.measures or (), way) if row.measure == "cold"]):
        yield msg("That leaves aside cold spares, which a plan has only with --spare cold.")
        for row in cold:
            words = {"measure": _in_words(result, row), "gain": _gain(result, row)}
            if row is (result.measures or ())[0] and row.cost is not None:
                yield msg(
                    "With them, the best buy is {measure}: for {cost}, down time falls by {gain}.",
                    cost=row.cost,
                    **words,
                )
            else:
                yield msg("With them, the most is gained by {measure}: down time falls by {gain}.", **words)


def _measures(result: Improvement) -> Table:
    is_time = result.time_unit in HOURS
    scale = HOURS["yr"] if is_time else 1.0

    def row_of(row: SingleMeasure) -> tuple[object, ...]:
        bounds = row.gain_bounds and Interval(scale * row.gain_bounds.low, scale * row.gain_bounds.high)
        gain, is_unclear = scale * row.gain, row.is_noise and bounds is not None
        price = float(f"{row.cost / gain:.3g}") if row.cost is not None and gain > 0 and not row.is_noise else None
        if bounds and bounds.high - bounds.low < 1e-3 * abs(gain):  # no noise shows in its three digits
            bounds = None
        rounded = float(f"{supported(gain, bounds.low, bounds.high) if bounds else gain:.3g}")
        shown = msg("within the noise") if is_unclear else rounded
        early = None if row.gain_from_start is None else _rough(scale * row.gain_from_start)
        return _in_words(result, row), shown, bounds and _between(bounds), early, row.cost, price

    header = [
        msg("Measure"), msg("Down time saved, h a year") if is_time else msg("Gain"), msg("99% bounds"),
        msg("Within {time}, only", time=quantity(result.time, result.time_unit)), msg("Cost"),
        msg("Cost of saving an hour a year") if is_time else msg("Cost for each unit of gain"),
    ]  # fmt: skip
    caption = msg("Each taken alone, in the order of gain for its cost")
    return Table(
        header, [row_of(row) for row in result.measures or ()], caption=caption, brief=12
    ).without_empty_columns()


# What was taken


def _period(result: Improvement) -> str:
    time = quantity(result.time, result.time_unit)
    if not result.discount_rate:
        return msg(
            "Running costs are counted over {time}, with no discount (see --time and --discount-rate).", time=time
        )
    return msg(
        "Running costs are counted over {time}, discounted at {rate} a year.",
        time=time,
        rate=percent(result.discount_rate),
    )


def _written(result: Improvement) -> str:
    if result.plan:
        return msg("The improved model is in {path}.", path=result.written)
    if best := best_buy(result.measures or (), spare_of(result)):
        return msg("The model with {measure} is in {path}.", measure=_in_words(result, best), path=result.written)
    return msg("The model is in {path}, unchanged.", path=result.written)


def _assumptions(result: Improvement) -> Iterator[str]:
    yield msg("The figures are those of the long run, with the model's repair, tests, crews and stock.")
    yield msg(
        "A spare is a new copy of all that is in its block, and is repaired and tested as that is. A hot one works"
        " beside it; a cold one does not age until it is switched in, and the switch never fails."
    )
    if result.plan:
        yield msg(
            "A new train or block is a copy of one that is there, with the spares that the plan puts inside that."
        )
    if given_model(result).common_cause:
        yield msg(
            "A hot spare, or a further member, joins the common-cause groups of what it copies, with the same factors."
            " Among unlike members these are rescaled, so that shared failures stay as frequent."
        )
    yield msg(
        "The cost of a measure is what is bought, with the present worth of its further tests, stock and crews. A spare"
        " counts at its price and its tests, without its repairs."
    )
    if result.life_cycle_cost is not None:
        yield msg(
            "The life-cycle cost is what is bought, with the present worth of down time, repairs, replacements, tests,"
            " crews and stock at their long-run rates. What has no price in the model counts as free, and nothing is"
            " sold."
        )
    if result.bounds or (result.plan and result.plan.bounds):
        yield msg("Bounds cover the noise of the simulation, and not the uncertainty of the model's figures.")
