"""The result of `improve`, for any goal."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from outlast._base.messages import msg
from outlast._base.results import HIDDEN, ON_REQUEST, Interval, Result
from outlast.improvement.sites import Site, prices, purchase
from outlast.model.block import Block, stem
from outlast.model.labels import kind_label, labels
from outlast.model.model import Model
from outlast.solvers.plan import Step

Goal: TypeAlias = Literal["reliability", "availability", "cost"]
Kind: TypeAlias = Literal["hot", "cold", "cold_repaired"]
Key: TypeAlias = Literal["test_interval", "stock", "crews"]
MeasureKind: TypeAlias = Literal["hot", "cold", "standby", "test_interval", "stock", "crews"]
IGNORES_REPAIR = msg(
    "This advice ignores repair: it is for a mission in which whatever fails stays failed. For the plant as it is run,"
    " use --goal availability."
)


@dataclass(frozen=True)
class Option:
    """The system with one spare for one block. Its figures are None where they cannot be had.

    `without_spare` is the reliability of the same model, with the same repair, and `gain` is what the spare adds to it.
    """

    block: str
    spare: Kind
    reliability: float | None
    unreliability: float | None
    cost: float | None
    method: str | None
    bounds: Interval | None = field(default=None, metadata=ON_REQUEST)
    without_spare: float | None = None
    gain: float | None = None


@dataclass(frozen=True, kw_only=True)
class SingleMeasure:
    """One measure taken alone: a spare `of` something at each of `count` places like `block`, or a changed key.

    `gain` is the rise in the goal's reliability or availability. It `is_noise` if its bounds take in 0.
    `gain_from_start` is that within the horizon, where it was found to be clearly less. `places` names the blocks, if
    others like them get no spare.
    """

    measure: MeasureKind
    block: str
    of: str
    count: int
    places: tuple[str, ...] | None = field(default=None, metadata=ON_REQUEST)
    before: float | None = field(default=None, metadata=ON_REQUEST)
    after: float | None = field(default=None, metadata=ON_REQUEST)
    cost: float | None
    reliability: float | None = field(default=None, metadata=ON_REQUEST)
    unreliability: float | None = field(default=None, metadata=ON_REQUEST)
    availability: float | None = field(default=None, metadata=ON_REQUEST)
    unavailability: float | None = field(default=None, metadata=ON_REQUEST)
    gain: float
    gain_per_cost: float | None
    gain_bounds: Interval | None = field(default=None, metadata=ON_REQUEST)
    gain_from_start: float | None = field(default=None, metadata=ON_REQUEST)
    method: str
    is_noise: bool = False


@dataclass(frozen=True)
class Addition:
    """`count` copies of `of` go to `block`, for `cost` in all. A `standby` spare waits as the block's others do."""

    block: str
    of: str
    spare: Literal["hot", "cold", "standby"]
    count: int
    cost: float


@dataclass(frozen=True)
class Change:
    """A key of the components, the pool or the trade named in `of`."""

    key: Key
    of: str
    before: float
    after: float
    cost: float


@dataclass(frozen=True)
class Place:
    """The search could take this measure up to `most` times, at each of `count` places like `block`.

    A key was tried within these `values`.
    """

    measure: MeasureKind
    block: str
    of: str
    count: int
    most: int
    values: Interval | None = field(default=None, metadata=ON_REQUEST)


@dataclass(frozen=True, kw_only=True)
class Plan:
    """`search` is "optimal" if no other plan of the measures `searched` does better, and "heuristic" if not proven."""

    cost: float
    reliability: float | None = field(default=None, metadata=ON_REQUEST)
    unreliability: float | None = field(default=None, metadata=ON_REQUEST)
    availability: float | None = field(default=None, metadata=ON_REQUEST)
    unavailability: float | None = field(default=None, metadata=ON_REQUEST)
    life_cycle_cost: float | None = field(default=None, metadata=ON_REQUEST)
    saving: float | None = field(default=None, metadata=ON_REQUEST)
    bounds: Mapping[str, Interval] | None = field(default=None, metadata=ON_REQUEST)
    search: Literal["optimal", "heuristic"]
    is_cut_short: bool
    meets_target: bool | None
    additions: tuple[Addition, ...]
    changes: tuple[Change, ...] = ()
    searched: tuple[Place, ...]


@dataclass(frozen=True, kw_only=True)
class FromStart:
    """The figures from time 0 to the horizon, where the long run is not reached within it.

    `unavailability` is the mean for the system as it is, and `downtime_cost` the present worth of that. The `saving`
    has the other running costs at their long-run rates. `left_out` are measures that pay only in the long run.
    `bounds` has 99% intervals for what is simulated.
    """

    unavailability: float
    gain: float | None = field(default=None, metadata=ON_REQUEST)
    with_plan: float | None = field(default=None, metadata=ON_REQUEST)
    downtime_cost: float | None = field(default=None, metadata=ON_REQUEST)
    saving: float | None = field(default=None, metadata=ON_REQUEST)
    bounds: Mapping[str, Interval] | None = field(default=None, metadata=ON_REQUEST)
    left_out: tuple[str, ...] = ()


@dataclass(frozen=True)
class Point:
    cost: float
    reliability: float
    unreliability: float


@dataclass(frozen=True, kw_only=True, repr=False)
class Improvement(Result):
    """The figures outside `plan` are of the system as it is. Those that the `goal` has no use for are None.

    `blocks` has the reliability of its blocks, the most limiting first. `solver_plan` says which solver took which
    module of the systems that were tried, and why.
    """

    goal: Goal = "reliability"
    time: float
    time_unit: str
    reliability: float | None = field(default=None, metadata=ON_REQUEST)
    unreliability: float | None = field(default=None, metadata=ON_REQUEST)
    availability: float | None = field(default=None, metadata=ON_REQUEST)
    unavailability: float | None = field(default=None, metadata=ON_REQUEST)
    life_cycle_cost: float | None = field(default=None, metadata=ON_REQUEST)
    discount_rate: float | None = field(default=None, metadata=ON_REQUEST)
    bounds: Mapping[str, Interval] | None = field(default=None, metadata=ON_REQUEST)
    weakest: str | None
    blocks: Mapping[str, float] = field(default_factory=dict)
    options: tuple[Option, ...] = ()
    measures: tuple[SingleMeasure, ...] | None = field(default=None, metadata=ON_REQUEST)
    target: float | None = field(default=None, metadata=ON_REQUEST)
    budget: float | None = field(default=None, metadata=ON_REQUEST)
    plan: Plan | None = field(default=None, metadata=ON_REQUEST)
    from_start: FromStart | None = field(default=None, metadata=ON_REQUEST)
    curve: tuple[Point, ...] | None = field(default=None, metadata=ON_REQUEST)
    written: str | None = field(default=None, metadata=ON_REQUEST)
    solver_plan: tuple[Step, ...] = ()
    _given: Model = field(metadata=HIDDEN, compare=False)
    _improved: Callable[[], Model] = field(metadata=HIDDEN, compare=False)
    _spare: Literal["hot", "cold"] | None = field(default=None, metadata=HIDDEN, compare=False)

    @property
    def model(self) -> Model:
        """The improved model: with the plan, or else with one spare for the weakest block, or the best measure."""
        return self._improved()


def given_model(result: Improvement) -> Model:
    """The model before it was improved."""
    return result._given


def spare_of(result: Improvement) -> Literal["hot", "cold"]:
    """The kind of spare that the weakest block has in the improved model, where there is no plan."""
    return result._spare or "hot"


def copied_name(site: Site) -> str:
    return stem(site.spare.name) if site.spare.name else kind_label(site.spare)


def site_names(links: Iterable[Site], others: Iterable[Site] = ()) -> dict[Block, str]:
    """The links of the chain are labelled among themselves, whatever is inside them."""
    outer = labels(site.block for site in links)
    return labels(own.block for site in others for own in site.each if own.block not in outer) | outer


def named_places(sites: Iterable[Site], model: Model) -> tuple[str, ...] | None:
    """None unless they are several, and only some of the copies of their block."""
    blocks = [own.block for site in sites for own in site.each]
    if len(blocks) < 2 or not all(block.name for block in blocks):
        return None
    copies = sum(stem(block.name or "") == stem(blocks[0].name or "") for block in model.blocks)
    return tuple(str(block.name) for block in blocks) if len(blocks) < copies else None


def additions_of(
    counts: Mapping[Site, int], names: Mapping[Block, str], bare: Callable[[Site], float] = purchase
) -> tuple[Addition, ...]:
    each = prices(counts, bare)
    return tuple(
        Addition(names[own.block], copied_name(own), own.kind, count, count * each[own])
        for site, count in counts.items()
        for own in site.each
    )


def places_of(limits: Mapping[Site, int]) -> tuple[Place, ...]:
    """Copies of one place share a row."""
    counted: dict[tuple[MeasureKind, str, str, int], int] = {}
    for site, most in limits.items():
        key = site.kind, kind_label(site.block), copied_name(site), most
        counted[key] = counted.get(key, 0) + len(site.each)
    return tuple(Place(kind, block, of, count, most) for (kind, block, of, most), count in counted.items() if most)


def per_cost(gain: float, cost: float | None) -> float | None:
    """What is free and gains anything is worth infinitely much."""
    if cost is None:
        return None
    return gain / cost if cost else math.inf if gain > 0 else 0.0


def by_worth(row: SingleMeasure) -> tuple[bool, bool, float, float]:
    """To sort by: first what is known to gain and has a cost, by its gain for that."""
    return row.is_noise or row.gain <= 0, row.gain_per_cost is None, -(row.gain_per_cost or 0.0), -row.gain


def leading(rows: Iterable[SingleMeasure], way: Literal["hot", "cold"]) -> list[SingleMeasure]:
    """Of ranked rows: the best buy and the largest gain, for this kind of spare and then for any."""
    gaining = [row for row in rows if row.gain > 0 and not row.is_noise]
    by_gain = sorted(gaining, key=lambda row: -row.gain)
    found = [best_buy(gaining, way), best_buy(by_gain, way), *gaining[:1], *by_gain[:1]]
    return list({id(row): row for row in found if row}.values())


def best_buy(ranked: Iterable[SingleMeasure], way: Literal["hot", "cold"]) -> SingleMeasure | None:
    """The first that is known to gain, among those that a plan with this kind of spare could have."""
    other = "cold" if way == "hot" else "hot"
    return next((row for row in ranked if row.gain > 0 and not row.is_noise and row.measure != other), None)
