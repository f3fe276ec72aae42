"""The prices that a search for the cheapest policy needs, and the stated defaults for those that a model lacks."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from outlast._base.errors import InputError
from outlast._base.messages import msg, some
from outlast._base.units import HOURS
from outlast.laws.deterministic import Constant
from outlast.laws.traits import is_life
from outlast.model.block import Block, changed, substituted
from outlast.model.component import Component, is_replaced
from outlast.model.labels import listed
from outlast.model.model import Model
from outlast.model.repair import SparePool, serves

HOLDING_SHARE = 0.2
"""Of a spare's cost, for each year that it is held: a round figure for capital, storage and obsolescence."""
_PRICES = ("cost", "repair_cost", "replace_cost", "test_cost")


def has_life_in_time(part: Component) -> bool:
    return is_life(part.law) and not isinstance(part.law, Constant)


def replacement_price(part: Component) -> float | None:
    """With no price of its own, it is taken to be no cheaper than a repair, so that none is advised in ignorance."""
    return _first_given(part.replace_cost, part.cost, part.repair_cost)


def _first_given(*prices: float | None) -> float | None:
    return next((price for price in prices if price is not None), None)


def with_defaults(model: Model) -> Model:
    """The model as it is run now, with every default written into it."""
    policy = model.repair
    prices = [getattr(part, key) for part in model.components.values() for key in _PRICES]
    if not any([*prices, policy.downtime_cost, policy.crew_cost]):
        raise InputError(
            msg(
                "the model has no costs, so no policy is cheaper than another. Give components a repair_cost and a"
                " replace_cost, or at least a cost, and give downtime_cost under repair."
            )
        )
    changes = {part: keys for part in model.components.values() if (keys := _default_keys(part))}
    pools = tuple(replace(pool, holding_cost=_holding_cost(model, pool)) for pool in policy.spares)
    return replace(model, system=with_keys(model.system, changes), repair=replace(policy, spares=pools))


def with_keys(system: Block, changes: dict[Component, dict[str, Any]]) -> Block:
    def setting(keys: dict[str, Any]) -> Callable[[Block], Block]:
        return lambda part: changed(part, **keys)

    return substituted(system, {part: setting(keys) for part, keys in changes.items()}) if changes else system


def _default_keys(part: Component) -> dict[str, float]:
    """A part with a calendar and no repair has a policy already: once failed, it waits for its turn."""
    keys: dict[str, float | None] = {}
    if not has_life_in_time(part):
        return {}
    if part.repair_law is None and not part.replace_every:
        keys["mttr"] = part.replace_time or 0.0
    if part.repair_cost is None and (keys or part.repair_law):
        keys["repair_cost"] = _first_given(part.cost, part.replace_cost)
    if part.replace_cost is None and is_replaced(part):
        keys["replace_cost"] = replacement_price(part)
    return {key: value for key, value in keys.items() if value is not None}


def _holding_cost(model: Model, pool: SparePool) -> float | None:
    """There is no default where the stock is not to be searched, or where the unit of time makes no year."""
    if pool.holding_cost is not None or not model.repair.downtime_cost or model.time_unit not in HOURS:
        return pool.holding_cost
    dearest = max(part.cost or 0.0 for part in model.components.values() if serves(pool, part))
    return dearest * HOLDING_SHARE * HOURS[model.time_unit] / HOURS["yr"] or None


def default_cautions(given: Model, priced: Model, weighed: list[Component]) -> Iterator[str]:
    """Each default that was used. Planned replacements were weighed for the `weighed` parts."""
    if not given.repair.downtime_cost:
        yield msg(
            "With no downtime_cost under repair, down time is taken to be free. That understates what a failure costs,"
            " and so what planned work saves."
        )
    having = defaultdict(list)
    planned = {part.name for part in weighed}
    for part in filter(has_life_in_time, given.components.values()):
        keys = _default_keys(part)
        if "mttr" in keys:
            having["stop" if keys["mttr"] else "at once"].append(part)
        if "repair_cost" in keys:
            having["repair as cost" if part.cost is not None else "repair as replacement"].append(part)
        elif part.repair_cost is None and priced.components[part.name].repair_law:
            having["free"].append(part)
        if part.replace_cost is None and (part.name in planned or is_replaced(part)) and replacement_price(part):
            having["replacement as cost" if part.cost is not None else "replacement as repair"].append(part)
        if part.replace_time is None and part.name in planned:
            having["no stop"].append(part)
    names = defaultdict(str, {case: listed(parts) for case, parts in having.items()})
    sentences = {
        "at once": msg("With no mttr, a failed part is taken to be replaced at once: {names}.", names=names["at once"]),
        "stop": msg(
            "With no mttr, a failed part is taken to be replaced in its replace_time: {names}.", names=names["stop"]
        ),
        "repair as cost": msg(
            "With no repair_cost, each repair is taken to cost the part's whole cost: {names}.",
            names=names["repair as cost"],
        ),
        "repair as replacement": msg(
            "With no repair_cost, each repair is taken to cost the part's replace_cost: {names}.",
            names=names["repair as replacement"],
        ),
        "free": msg("With no repair_cost or cost, repairs are taken to be free: {names}.", names=names["free"]),
        "replacement as cost": msg(
            "With no replace_cost, a planned replacement is taken to cost the part's cost: {names}.",
            names=names["replacement as cost"],
        ),
        "replacement as repair": msg(
            "With no replace_cost, a planned replacement is taken to cost the part's repair_cost: {names}.",
            names=names["replacement as repair"],
        ),
        "no stop": msg(
            "With no replace_time, a planned replacement is taken to cause no down time: {names}.",
            names=names["no stop"],
        ),
    }
    yield from (sentence for case, sentence in sentences.items() if case in having)
    pools = zip(given.repair.spares, priced.repair.spares, strict=True)
    if held := [name for old, new in pools if old.holding_cost != new.holding_cost for name in old.of]:
        yield msg(
            "With no holding_cost, a spare in stock is taken to cost {share:g}% of the part's cost a year: {names}.",
            share=100 * HOLDING_SHARE, names=some(held),
        )  # fmt: skip
