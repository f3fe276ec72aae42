"""A component: one physical thing with a life law, and perhaps a repair law."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property, lru_cache

from outlast._base.arguments import Finite, Lifetime, NonNegative, Positive, PositiveRate, Probability, Rate
from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.laws import Exponential, Law
from outlast.laws.certain import Constant
from outlast.model.block import Block

_LIFE_KEYS = ("life", "mttf", "rate", "reliability", "probability")
_REPAIR_KEYS = ("repair", "mttr", "repair_rate")


@dataclass(frozen=True, eq=False, repr=False)
class Component(Block):
    """Give its life as one of `life`, `mttf`, `rate`, or a fixed `reliability` or `probability` of failure.

    Repair is one of `repair`, `mttr` and `repair_rate`. `factors` multiply the hazard, `start` is the chance that it
    starts when a standby block calls on it, and a lower `priority` number is repaired first.
    """

    name: str = field()
    _: KW_ONLY
    life: Law | None = None
    mttf: Lifetime | None = None
    rate: Rate | None = None
    reliability: Probability | None = None
    probability: Probability | None = None
    repair: Law | None = None
    mttr: Lifetime | None = None
    repair_rate: PositiveRate | None = None
    factors: Mapping[str, Positive] | None = None
    start: Probability = 1.0
    cost: NonNegative | None = None
    priority: Finite | None = None
    description: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        lives, repairs = ([key for key in keys if vars(self)[key] is not None] for keys in (_LIFE_KEYS, _REPAIR_KEYS))
        if not lives:
            raise InputError(msg('"{name}" has no life. Give one of: {keys}.', name=self.name, keys=_LIFE_KEYS))
        for given in (lives, repairs):
            if len(given) > 1:
                raise InputError(msg('"{name}" has {keys} together. Keep one of them.', name=self.name, keys=given))
        for key in ("life", "repair"):
            if not isinstance(vars(self)[key], Law | None):
                raise InputError(msg('the {key} of "{name}" is not a law. Give a law.', key=key, name=self.name))
        if lives[0] in ("reliability", "probability") and (repairs or self.factors):
            raise InputError(
                msg(
                    '"{name}" has a fixed {life}, which takes no {key}. Remove that, or give it a life in time.',
                    name=self.name, life=lives[0], key=(repairs or ["factors"])[0],
                )
            )  # fmt: skip
        if self.factors and not 0 < math.prod(self.factors.values()) < math.inf:
            raise InputError(msg('the factors of "{name}" multiply out of range. Check them.', name=self.name))

    @cached_property
    def law(self) -> Law:
        """Its life law, with the factors applied."""
        if self.reliability is not None:
            return _constant(1 - self.reliability, self.reliability)
        if self.probability is not None or self.rate == 0:
            return _constant(self.probability or 0.0, 1 - (self.probability or 0.0))
        law = self.life or _exponential(self.mttf, self.rate)
        return law._with_hazard_times(math.prod(self.factors.values())) if self.factors else law

    @cached_property
    def repair_law(self) -> Law | None:
        return _exponential(self.mttr, self.repair_rate) if self.mttr or self.repair_rate else self.repair


_constant = lru_cache(maxsize=4096)(Constant)


@lru_cache(maxsize=4096, typed=True)
def _exponential(mean: float | None, rate: float | None) -> Law:
    return Exponential(mean, rate=rate)
