"""A component: one physical thing with a life law, and perhaps a repair law."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property, lru_cache
from typing import Annotated, TypeAlias

from outlast._base.arguments import (
    Duration,
    Finite,
    Lifetime,
    NonNegative,
    Positive,
    PositiveRate,
    Probability,
    Range,
    Rate,
    Share,
    sparse,
)
from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.laws import Exponential, Fixed, Law
from outlast.laws.deterministic import Constant
from outlast.laws.residual import Residual
from outlast.laws.traits import is_life, log_never, stretched, with_hazard_times
from outlast.model.block import Block, rebuilt

Duty: TypeAlias = Annotated[float, Range(0, 1, "(]")]
LIFE_KEYS = ("life", "mttf", "mtbf", "rate", "reliability", "probability")
REPAIR_KEYS = ("repair", "mttr", "repair_rate")
_REPAIRED = (*REPAIR_KEYS, "test_interval")
_REPLACED = ("replace_at_age", "replace_every")
_NEEDS = {
    **dict.fromkeys(("coverage", "reserve", "restoration", "repair_cost", "call_out", "trade"), _REPAIRED),
    **dict.fromkeys(("first_test", "test_coverage", "repair_after_test", "hidden_until_test"), ("test_interval",)),
    **dict.fromkeys(("test_duration", "test_cost", "evident_when_working"), ("test_interval", "coverage")),
    "full_test_interval": ("test_coverage",),
    "first_replacement": ("replace_every",),
    "at": ("reliability", "probability"),
}
"""Keys that mean nothing without one of some others."""
_IN_TIME = ("factors", "test_interval", "age", "duty", *_REPLACED, "replace_time", "replace_cost")
"""Keys that a fixed probability cannot have."""
INSTANT = Fixed(0.0)
"""The law of a repair that takes no time."""


@sparse
@dataclass(frozen=True, eq=False, repr=False)
class Component(Block):
    """Give its life as one of `life`, `mttf` (or `mtbf`), `rate`, or a `reliability` or `probability` of failure. The
    last two are fixed, unless they hold `at` some time of an exponential life.

    `factors` multiply the hazard. It has run for `age` by time 0, and runs for the share `duty` of the time. `start` is
    the chance that it starts when a standby block calls on it. `capacity` is its share of the demand.

    Repair is one of `repair`, `mttr` and `repair_rate`. It begins after `call_out`, takes a crew of its `trade`, the
    lowest `priority` number first, and takes away the share `restoration` of the age. A store covers the first
    `reserve` of each outage. It is replaced when it reaches `replace_at_age`, and by the calendar `replace_every`.

    Monitoring sees the share `coverage` of failures at once. A test every `test_interval` finds the share
    `test_coverage` of the rest, and one every `full_test_interval` finds them all.
    """

    name: str = field()
    _: KW_ONLY
    life: Law | None = None
    mttf: Lifetime | None = None
    mtbf: Lifetime | None = None
    rate: Rate | None = None
    reliability: Probability | None = None
    probability: Probability | None = None
    at: Lifetime | None = None
    age: Duration | None = None
    duty: Duty | None = None
    repair: Law | None = None
    mttr: Duration | None = None
    repair_rate: PositiveRate | None = None
    factors: Mapping[str, Positive] | None = None
    start: Probability = 1.0
    cost: NonNegative | None = None
    priority: Finite | None = None
    call_out: Duration | None = None
    trade: str | None = None
    description: str | None = None
    coverage: Probability | None = None
    test_interval: Lifetime | None = None
    test_duration: Duration | None = None
    first_test: Duration | None = None
    test_coverage: Probability | None = None
    full_test_interval: Lifetime | None = None
    repair_after_test: Duration | None = None
    hidden_until_test: bool | None = None
    evident_when_working: bool | None = None
    reserve: Duration | None = None
    restoration: Probability | None = None
    replace_at_age: Lifetime | None = None
    replace_every: Lifetime | None = None
    first_replacement: Duration | None = None
    replace_time: Duration | None = None
    capacity: Share | None = None
    repair_cost: NonNegative | None = None
    replace_cost: NonNegative | None = None
    test_cost: NonNegative | None = None

    def _vet(self, own: Mapping[str, object]) -> None:
        self._check_name(needed=True)
        lives, repairs = [key for key in own if key in LIFE_KEYS], [key for key in own if key in REPAIR_KEYS]
        if not lives:
            keys = [key for key in LIFE_KEYS if key != "mtbf"]
            raise InputError(msg('"{name}" has no life. Give one of: {keys}.', name=self.name, keys=keys))
        for given in (lives, repairs):
            if len(given) > 1:
                raise InputError(msg('"{name}" has {keys} together. Keep one of them.', name=self.name, keys=given))
        for key in ("life", "repair"):
            if key in own and not isinstance(own[key], Law):
                raise InputError(msg('the {key} of "{name}" is not a law. Give a law.', key=key, name=self.name))
        if lives[0] in ("reliability", "probability"):
            self._vet_chance(lives[0], repairs or [key for key in _IN_TIME if own.get(key)])
        if self.factors and not 0 < math.prod(self.factors.values()) < math.inf:
            raise InputError(msg('the factors of "{name}" multiply out of range. Check them.', name=self.name))
        for key in own:
            if (needed := _NEEDS.get(key)) and own.keys().isdisjoint(needed):
                raise InputError(
                    msg(
                        '"{name}" has {key}, which needs one of: {keys}. Add one.', name=self.name, key=key, keys=needed
                    )
                )

    def _vet_chance(self, key: str, timed: list[str]) -> None:
        if self.at is None and timed:
            raise InputError(
                msg(
                    '"{name}" has a fixed {life}, which takes no {key}. Remove that, or give it a life in time.',
                    name=self.name, life=key, key=timed[0],
                )
            )  # fmt: skip
        if self.at is not None and (self.reliability == 0 or self.probability == 1):
            raise InputError(
                msg(
                    'no constant rate makes "{name}" sure to fail by a time. Change its {key}.', name=self.name, key=key
                )
            )

    @property
    def law(self) -> Law:
        """Its life from time 0, with its factors, duty and age applied."""
        return self._law if self.life is None or self.factors or self.duty or self.age else self.life

    @cached_property
    def _law(self) -> Law:
        law = self._law_when_new
        return Residual(law, age_of(self)) if self.age and not isinstance(law, Exponential | Constant) else law

    @cached_property
    def _law_when_new(self) -> Law:
        rate = self.rate
        if self.at is not None:
            rate = -(math.log(self.reliability) if self.reliability else math.log1p(-(self.probability or 0))) / self.at
        elif self.reliability is not None:
            return _constant(1 - self.reliability, self.reliability)
        elif self.probability is not None:
            return _constant(self.probability, 1 - self.probability)
        if rate == 0:
            return _constant(0.0, 1.0)
        law = self.life or _exponential(self.mttf or self.mtbf, rate)
        if self.factors:
            law = with_hazard_times(law, math.prod(self.factors.values()))
        return law if self.duty in (None, 1) or isinstance(law, Constant) else stretched(law, 1 / (self.duty or 1))

    @property
    def repair_law(self) -> Law | None:
        """A component that is tested, and was given no repair, is put right by `repair_after_test` or else at once."""
        if self.repair or (self.mttr is None and not self.repair_rate and not self.test_interval):
            return self.repair
        return self._repair_law

    @cached_property
    def _repair_law(self) -> Law:
        if self.repair_rate:
            return _exponential(None, self.repair_rate)
        return repair_in(self.repair_after_test if self.mttr is None else self.mttr)


def repair_in(mean: float | None) -> Law:
    return _exponential(mean, None) if mean else INSTANT


def law_when_new(component: Component) -> Law:
    """Its life after a renewal. Like every age below, it is in the system's time, of which `duty` is a share."""
    return component._law_when_new if component.age else component.law


def as_new(block: Block) -> Block:
    """With no age on anything in it; the very same block if there was none."""

    def renewed(part: Block) -> Block:
        return part._with(age=None) if isinstance(part, Component) and part.age else part

    return rebuilt([block], renewed)[block]


def age_of(component: Component) -> float:
    return (component.age or 0.0) / (component.duty or 1.0)


def replacement_age_of(component: Component) -> float | None:
    return component.replace_at_age and component.replace_at_age / (component.duty or 1.0)


def first_replacement_of(component: Component) -> float:
    every = component.replace_every or math.inf
    return every if component.first_replacement is None else component.first_replacement


def with_life(component: Component, **life: object) -> Component:
    """A copy with a life given afresh by one of its keys. Its age and duty stay, unless they are given too."""
    return component._with(**dict.fromkeys((*LIFE_KEYS, "at", "factors")) | life)


def is_perfect(block: Block) -> bool:
    """Whether it is a component that cannot fail, as a voter of 1 is."""
    return isinstance(block, Component) and is_life(block.law) and log_never(block.law) == 0


def is_replaced(component: Component) -> bool:
    """Whether it is renewed before it fails, by age or by the calendar."""
    return bool(component.replace_at_age or component.replace_every)


def unplanned_keys(component: Component) -> list[str]:
    """Those that give the time or the price of a replacement or a test that has no interval yet."""
    keys = () if is_replaced(component) else ("replace_time", "replace_cost")
    others = () if component.test_interval else ("test_duration", "test_cost")
    return [key for key in (*keys, *others) if getattr(component, key) is not None]


def has_planned_stop(component: Component) -> bool:
    """Whether a test or a planned replacement takes it out of service."""
    is_tested = component.test_duration and component.test_interval
    return bool(is_tested or (component.replace_time and is_replaced(component)))


_constant = lru_cache(maxsize=4096)(Constant)


@lru_cache(maxsize=4096, typed=True)
def _exponential(mean: float | None, rate: float | None) -> Law:
    return Exponential(mean, rate=rate)
