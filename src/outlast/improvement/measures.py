"""What can be done for a repaired plant: spares, test intervals, stock and crews; with their prices."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import ClassVar, TypeAlias

from outlast._base.messages import msg
from outlast.improvement.kinds import Kinds
from outlast.improvement.places import MOST_APART, Way, link_sites, sites_within
from outlast.improvement.results import Change, Key, copied_name, site_names
from outlast.improvement.sites import Site, SpareMaker, pricing, purchase
from outlast.improvement.space import Counts
from outlast.model.block import Block, changed, stem
from outlast.model.component import Component
from outlast.model.labels import kind_label
from outlast.model.model import Model
from outlast.model.repair import RepairPolicy, serves

_MOST_SPARES = 3
"""At one place. With repair, each takes orders of magnitude off its down time."""
_MOST_HALVINGS, _MOST_DOUBLINGS, _MOST_STOCK, _MOST_CREWS = 4, 2, 10, 5


@dataclass(frozen=True, eq=False)
class Spares:
    """Spares for like places, dealt out to them in turn."""

    sites: tuple[Site, ...]
    most: int
    subjects: ClassVar[frozenset[Hashable]] = frozenset()

    @property
    def is_priced(self) -> bool:
        return self.sites[0].cost is not None

    @property
    def of(self) -> str:
        return copied_name(self.sites[0])

    @property
    def in_words(self) -> str:
        return self.of

    def dealt(self, count: int) -> dict[Site, int]:
        rounds, rest = divmod(count, len(self.sites))
        return {site: rounds + (place < rest) for place, site in enumerate(self.sites) if rounds or place < rest}


@dataclass(frozen=True, eq=False)
class Setting:
    """A key of the `parts`, the pool or the trade at `place`, taken from `before` through its `values` in turn.

    `running` is the present worth of what each value adds to the running costs, and None if that has no price. A step
    up in stock also has a `purchase`.
    """

    key: Key
    of: str
    place: int | str
    before: float
    values: tuple[float, ...]
    running: tuple[float, ...] | None
    purchase: float = 0.0
    parts: tuple[Component, ...] = ()

    @property
    def most(self) -> int:
        return len(self.values)

    @property
    def is_priced(self) -> bool:
        return self.running is not None

    @cached_property
    def subjects(self) -> frozenset[Hashable]:
        return frozenset([(self.key, self.place)])

    @property
    def in_words(self) -> str:
        if self.key == "crews":
            return msg('the crews of the trade "{name}"', name=self.of) if self.of else msg("the crews")
        if self.key == "stock":
            return msg('the stock of "{name}"', name=self.of)
        return msg('the test interval of "{name}"', name=self.of)

    def cost(self, count: int) -> float:
        return self.purchase * count + (self.running[count - 1] if self.running else 0.0)


Measure: TypeAlias = Spares | Setting
Choice: TypeAlias = Counts[Measure]


class Measures:
    """`annuity` is the present worth of 1 for each unit of time. With `savings`, less upkeep is on offer too."""

    def __init__(self, model: Model, ways: Sequence[Way], most: int | None, annuity: float, savings: bool) -> None:
        self.model, self._annuity = model, annuity
        self.names: dict[Block, str] = {}
        sites: dict[Hashable, Site] = {}
        kinds = Kinds(model, repaired=True)
        for way in ways:
            links, _ = link_sites(model, way, kinds)
            inner = [site for own in sites_within(model, links, way, kinds, apart=True).values() for site in own]
            self.names |= site_names(links, inner)
            sites |= {(site.block, site.spare, site.way): site for site in (*links, *inner)}
        self._sites, self._tests = list(sites.values()), cache(_spending_on_tests)
        self._bought, self._bought_and_tested = pricing(self._sites), pricing(self._sites, self.spare_cost)
        self._each_round = cache(self._round_of_tests)
        self.all: list[Measure] = [
            *_spares(list(sites.values()), most or _MOST_SPARES, apart=len(model.components) <= MOST_APART),
            *self._test_intervals(savings), *self._stocks(savings), *self._crews(savings),
        ]  # fmt: skip

    def _test_intervals(self, savings: bool) -> Iterator[Setting]:
        types = defaultdict(list)
        for part in self.model.components.values():
            if part.test_interval:
                types[stem(part.name), part.test_interval].append(part)
        for place, ((name, now), parts) in enumerate(types.items()):
            setting = partial(Setting, "test_interval", name, place, now, parts=tuple(parts))
            shortest = max(part.test_duration or 0.0 for part in parts)
            longest = min(part.full_test_interval or math.inf for part in parts)
            is_priced = all(part.test_cost is not None for part in parts)
            each = self._annuity * math.fsum(part.test_cost or 0.0 for part in parts)
            if shorter := tuple(x for k in range(1, _MOST_HALVINGS + 1) if (x := now / 2**k) > shortest):
                yield setting(shorter, tuple(each / x - each / now for x in shorter) if is_priced else None)
            longer = tuple(x for k in range(1, _MOST_DOUBLINGS + 1) if (x := now * 2**k) < longest)
            if longer and (shortest or (savings and each)):
                yield setting(longer, (0.0,) * len(longer))

    def _stocks(self, savings: bool) -> Iterator[Setting]:
        """A pool that serves unlike components is stocked at the price of the dearest."""
        for place, pool in enumerate(self.model.repair.spares):
            parts = tuple(part for part in self.model.components.values() if serves(pool, part))
            setting = partial(Setting, "stock", ", ".join(pool.of), place, pool.stock, parts=parts)
            steps, holding = range(1, _MOST_STOCK + 1), self._annuity * (pool.holding_cost or 0.0)
            running = None if any(part.cost is None for part in parts) else tuple(holding * n for n in steps)
            yield setting(tuple(pool.stock + n for n in steps), running, max(part.cost or 0.0 for part in parts))
            if savings and holding and (fewer := tuple(pool.stock - n for n in steps if n <= pool.stock)):
                yield setting(fewer, (0.0,) * len(fewer))

    def _crews(self, savings: bool) -> Iterator[Setting]:
        policy = self.model.repair
        trades = policy.crews if isinstance(policy.crews, Mapping) else {"": policy.crews} if policy.crews else {}
        steps, each = range(1, _MOST_CREWS + 1), self._annuity * (policy.standing_crew_cost or 0.0)
        for trade, now in trades.items():
            setting = partial(Setting, "crews", trade, trade, now)
            running = None if policy.standing_crew_cost is None else tuple(each * n for n in steps)
            yield setting(tuple(now + n for n in steps), running)
            if savings and each and (fewer := tuple(now - n for n in steps if n < now)):
                yield setting(fewer, (0.0,) * len(fewer))

    def cost(self, choice: Choice) -> float:
        """The purchases, and the present worth of the further tests, stock and crews. Less upkeep frees nothing."""
        spares = spares_in(choice)
        settings = (self._setting_cost(own, count, spares) for own, count in settings_in(choice))
        return self._bought_and_tested(spares) + math.fsum(settings)

    def least_spent(self, choice: Choice) -> float:
        """No more than its life-cycle cost. It leaves out the spares' tests, which a longer interval makes fewer."""
        return self._bought(spares_in(choice)) + math.fsum(own.cost(n) for own, n in settings_in(choice))

    def spare_cost(self, site: Site) -> float:
        """Its price, with the present worth of its tests at the intervals of today."""
        return purchase(site) + self._annuity * self._tests(site)

    def _setting_cost(self, setting: Setting, count: int, spares: Mapping[Site, int]) -> float:
        """A shorter interval is also that of the `spares`."""
        value = setting.values[count - 1]
        if setting.key != "test_interval" or value > setting.before or not spares:
            return setting.cost(count)
        rounds = self._annuity * (1 / value - 1 / setting.before)
        return setting.cost(count) + rounds * self._each_round(setting)(spares)

    def _round_of_tests(self, setting: Setting) -> Callable[[Mapping[Site, int]], float]:
        """What it costs to test once each copy that a plan's spares have of the setting's parts."""
        costs: dict[Block, float] = {part: part.test_cost or 0.0 for part in setting.parts}
        return pricing(self._sites, cache(lambda site: math.fsum(costs.get(part, 0.0) for part in site.copied)))

    def changes(self, choice: Choice) -> tuple[Change, ...]:
        spares = spares_in(choice)
        return tuple(
            Change(own.key, own.of, own.before, own.values[count - 1], self._setting_cost(own, count, spares))
            for own, count in settings_in(choice)
        )

    def purchases(self, choice: Choice) -> float:
        return self._bought(spares_in(choice)) + math.fsum(own.purchase * n for own, n in settings_in(choice))


def _spending_on_tests(site: Site) -> float:
    """For one spare, in each unit of time."""
    parts = (part for part in site.copied if isinstance(part, Component))
    return math.fsum((part.test_cost or 0.0) / part.test_interval for part in parts if part.test_interval)


def _spares(sites: Sequence[Site], most: int, apart: bool) -> Iterator[Spares]:
    """Unless they are kept `apart`, the places of one type make one measure."""
    types = defaultdict(list)
    for site in sites:
        types[site if apart else (kind_label(site.block), copied_name(site), site.kind, site.way, site.cost)].append(
            site
        )
    return (Spares(tuple(like), most * len(like)) for like in types.values())


def spares_in(choice: Choice) -> dict[Site, int]:
    return {site: n for own, count in choice.items() if isinstance(own, Spares) for site, n in own.dealt(count).items()}


def settings_in(choice: Choice) -> list[tuple[Setting, int]]:
    return [(own, count) for own, count in choice.items() if isinstance(own, Setting)]


def improved(model: Model, choice: Choice) -> Model:
    """Spares are tested as their originals come to be."""
    policy, changes = model.repair, dict[Block, Callable[[Block], Block]]()
    for setting, count in settings_in(choice):
        value = setting.values[count - 1]
        if setting.key == "test_interval":
            changes |= dict.fromkeys(setting.parts, partial(_tested_every, value))
        else:
            policy = _with(policy, setting, int(value))
    maker = SpareMaker(model.blocks, model.common_cause)
    system = maker.grown(model.system, spares_in(choice), changes)
    return replace(model, system=system, repair=maker.supplying(policy), common_cause=tuple(maker.groups), warnings=())


def _tested_every(interval: float, part: Block) -> Block:
    """Staggered tests stay as far apart, as a share of the interval."""
    assert isinstance(part, Component)
    first = part.first_test and part.first_test * interval / (part.test_interval or interval)
    return changed(part, test_interval=interval, first_test=first)


def _with(policy: RepairPolicy, setting: Setting, value: int) -> RepairPolicy:
    if setting.key == "stock":
        pools = [replace(pool, stock=value) if i == setting.place else pool for i, pool in enumerate(policy.spares)]
        return replace(policy, spares=tuple(pools))
    return replace(policy, crews={**policy.crews, setting.of: value} if isinstance(policy.crews, Mapping) else value)
