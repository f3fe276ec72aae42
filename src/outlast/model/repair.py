"""How repairs are organised."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Literal

from outlast._base.arguments import Duration, PositiveCount, Range, Rate, check_fields
from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.model.block import stem
from outlast.model.component import Component
from outlast.model.shared_failure import SharedFailure


@dataclass(frozen=True, kw_only=True)
class SparePool:
    """A repair of any component named in `of` takes a spare from stock, and orders one that comes after `lead_time`.

    A name stands for all its copies. `holding_cost` is for each spare of the `stock`, for each unit of time.
    """

    of: tuple[str, ...]
    stock: Annotated[int, Range(0, 1_000_000, "[]", whole=True)]
    lead_time: Duration
    holding_cost: Rate | None = None

    def __post_init__(self) -> None:
        check_fields(self)
        if not self.of:
            raise InputError(msg("a spare pool serves nothing. List its components under of."))


class _CrewsByTrade(Mapping[str, int]):
    """A mapping that cannot change, so that a policy can be a key."""

    def __init__(self, crews: Mapping[str, int]) -> None:
        self._crews = {str(trade): count for trade, count in crews.items()}

    def __getitem__(self, trade: str) -> int:
        return self._crews[trade]

    def __iter__(self) -> Iterator[str]:
        return iter(self._crews)

    def __len__(self) -> int:
        return len(self._crews)

    def __hash__(self) -> int:
        return hash(frozenset(self._crews.items()))

    def __repr__(self) -> str:
        return repr(self._crews)


@dataclass(frozen=True, kw_only=True)
class RepairPolicy:
    """`crews` is their number, or that of each trade; without it, every component has its own.

    No repair starts until `call_out` after its failure is found. `while_down` says whether sound parts age in a failed
    system. The costs are for each unit of time: that the system is down, that a crew works, and that a crew is kept.
    """

    crews: PositiveCount | Mapping[str, PositiveCount] | None = None
    order: Literal["first_come", "priority", "shared"] = "first_come"
    while_down: Literal["age", "stop"] = "age"
    call_out: Duration = 0.0
    spares: tuple[SparePool, ...] = ()
    downtime_cost: Rate = 0.0
    crew_cost: Rate = 0.0
    standing_crew_cost: Rate | None = None

    def __post_init__(self) -> None:
        check_fields(self)
        if not all(isinstance(pool, SparePool) for pool in self.spares):
            raise InputError(msg("spares holds something that is not a spare pool. Give SparePool objects."))
        if self.standing_crew_cost and self.crews is None:
            raise InputError(msg("standing_crew_cost is for each crew, and their number is not given. Add crews."))
        if isinstance(self.crews, Mapping):
            if not self.crews:
                raise InputError(msg("crews names no trade. Give a number, or one for each trade."))
            vars(self)["crews"] = _CrewsByTrade(self.crews)


def standing_costs(policy: RepairPolicy) -> dict[str, float]:
    """What is paid for each unit of time, whatever fails."""
    crews = sum(policy.crews.values()) if isinstance(policy.crews, Mapping) else policy.crews or 0
    stock = sum((pool.stock * (pool.holding_cost or 0.0) for pool in policy.spares), 0.0)
    return {"crews": crews * (policy.standing_crew_cost or 0.0), "stock": stock}


def spares_taken(pool: SparePool, component: Component) -> int:
    """By one repair. That of a shared failure takes a spare for each member."""
    names = (component.name,)
    if isinstance(component, SharedFailure):
        names = component.members if component.together else ()  # type: ignore[assignment]
    return sum(name in pool.of or stem(name) in pool.of for name in names)


def serves(pool: SparePool, component: Component) -> bool:
    return spares_taken(pool, component) > 0


def call_out_of(policy: RepairPolicy, component: Component) -> float:
    return policy.call_out if component.call_out is None else component.call_out


def trade_of(policy: RepairPolicy, component: Component) -> str | None:
    """Whose crews it waits for: "" if crews have no trades, and None if it has a crew of its own."""
    if isinstance(policy.crews, Mapping):
        return component.trade
    return None if policy.crews is None else ""


def crews_of(policy: RepairPolicy, trade: str) -> int:
    return policy.crews[trade] if isinstance(policy.crews, Mapping) else policy.crews or 0


def short_of_crews(policy: RepairPolicy, repaired: Iterable[Component]) -> dict[str, list[Component]]:
    """The trades that have too few crews for all these repairs at once, each with its components."""
    if policy.crews is None:
        return {}
    by_trade = defaultdict(list)
    for component in repaired:
        if (trade := trade_of(policy, component)) is not None:
            by_trade[trade].append(component)
    return {trade: own for trade, own in by_trade.items() if len(own) > crews_of(policy, trade)}


def rank_of(policy: RepairPolicy, component: Component) -> float:
    """Lower is served first. A component with no priority comes after all that have one."""
    if policy.order != "priority":
        return 0.0
    return float("inf") if component.priority is None else component.priority
