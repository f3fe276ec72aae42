"""Common-cause groups. What their members share is worked out here, and `expansion.py` puts it into a system."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import Any, Literal

from outlast._base.arguments import Probability, Rate, check_fields
from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.laws import Exponential
from outlast.laws.deterministic import Constant
from outlast.laws.traits import is_life
from outlast.model.block import Block, stem
from outlast.model.component import Component, law_when_new
from outlast.model.detection import coverage_of

_MOST_EVENTS = 20_000
_KEYS = {"beta": ("beta",), "shock": ("rate", "probability")}


@dataclass(frozen=True)
class CommonCause:
    """Components that can fail together. Each carries its total rate; a bare name stands for all its copies.

    `beta` is the share of failures that take the whole group, and `beta_detected` that of the ones which monitoring
    sees. The `factors` of `mgl` are beta, gamma, delta and so on; those of `alpha` and `phi` go from single failures
    up. A `shock` comes at `rate` and fails each with `probability`. One `repair` restores the members together, or else
    each is found and repaired separately.
    """

    members: tuple[str, ...]
    _: KW_ONLY
    model: Literal["beta", "mgl", "alpha", "phi", "shock"]
    beta: Probability | None = None
    factors: tuple[Probability, ...] | None = None
    rate: Rate | None = None
    probability: Probability | None = None
    beta_detected: Probability | None = None
    repair: Literal["together", "separately"] = "together"

    _place = None  # type: str | None

    def __post_init__(self) -> None:
        check_fields(self)
        given = tuple(key for key in ("beta", "factors", "rate", "probability") if vars(self)[key] is not None)
        if given != (needed := _KEYS.get(self.model, ("factors",))):
            raise InputError(
                msg(
                    "the {model} model was given {given}. Give {keys}.",
                    model=self.model,
                    given=given or msg("nothing"),
                    keys=needed,
                )
            )
        if self.beta_detected is not None and self.model != "beta":
            raise InputError(msg("beta_detected goes with the beta model only. Remove it, or use that model."))


def shares(model: str, size: int, factors: Sequence[Any]) -> dict[int, Any]:
    """By k, the share of a member's failures that it has together with one given set of k members, itself included.

    The factors may be arrays. The alpha model is that for non-staggered testing.
    """
    if model == "beta":
        return {1: 1 - factors[0], size: factors[0]}
    if model == "mgl":
        chain = [1.0, *factors, 0.0]
        levels = [math.prod(chain[: k + 1]) * (1 - chain[k + 1]) for k in range(len(factors) + 1)]
    elif model == "alpha":
        total = sum(k * alpha for k, alpha in enumerate(factors, 1))
        levels = [k * alpha / total for k, alpha in enumerate(factors, 1)]
    else:
        return dict(enumerate(factors, 1))
    return {k: level / math.comb(size - 1, k - 1) for k, level in enumerate(levels, 1)}


def check_factors(model: str, size: int, factors: Sequence[float]) -> None:
    if size < 2:
        raise InputError(msg("a common-cause group has fewer than two members. List more."))
    most = {"beta": 1, "mgl": size - 1}.get(model, size)
    if not 0 < len(factors) <= most:
        raise InputError(
            msg("the group has {count} {count:factor|factors}. Give from 1 to {n}.", count=len(factors), n=most)
        )
    if model in ("alpha", "phi") and abs(sum(factors) - 1) > 1e-3:
        raise InputError(msg("the factors add up to {total}. Make them add up to 1.", total=sum(factors)))


def events(names: Sequence[str], sizes: Sequence[int]) -> Iterator[tuple[str, tuple[int, ...]]]:
    """The name of each event of a group, and which members it fails. A member's own event keeps its name."""
    if sum(math.comb(len(names), size) for size in sizes) > _MOST_EVENTS + len(names):
        raise InputError(msg("the group comes to over {n} events. Split it, or use the beta model.", n=_MOST_EVENTS))
    for size in sizes:
        for hit in combinations(range(len(names)), size):
            yield names[hit[0]] if size == 1 else f"[{', '.join(names[i] for i in hit)}]", hit


def is_member(block: Block, group: CommonCause) -> bool:
    return isinstance(block, Component) and (block.name in group.members or stem(block.name) in group.members)


def in_effect(groups: Sequence[CommonCause], components: Iterable[Component]) -> tuple[CommonCause, ...]:
    """The groups of a sound model in which some failures are shared, as none are with a beta of 0."""
    known = list(components)
    return tuple(group for group in groups if Sharing(group, [part for part in known if is_member(part, group)]).sizes)


class Sharing:
    """How much of its members' failures a group shares.

    `level` is the geometric mean of their rates, or of their fixed probabilities. By k, `shares` has the part of that
    which falls to one given set of k members. `seen` is the share of shared failures that monitoring sees.
    """

    def __init__(self, group: CommonCause, members: Sequence[Component]) -> None:
        self.group, self.members = group, members
        factors = group.factors if group.factors is not None else [group.beta or 0.0]
        check_factors(group.model, len(members), factors)
        self.laws = [law_when_new(member) for member in members]
        self.seen = max(map(coverage_of, members))
        if group.beta_detected is not None and self.seen:
            detected = group.beta_detected * self.seen
            factors = [detected + factors[0] * (1 - self.seen)]
            self.seen = detected / factors[0] if factors[0] else self.seen
        if group.rate is None or group.probability is None:
            self.shares = shares(group.model, len(members), factors)
        else:
            self.shares = self._of_shocks(group.rate, group.probability)

    @property
    def sizes(self) -> list[int]:
        """Of the sets of members that do fail together."""
        return [size for size, share in self.shares.items() if size > 1 and share]

    @cached_property
    def is_alike(self) -> bool:
        return len(set(self.laws)) == 1

    @cached_property
    def _levels(self) -> list[float]:
        fixed = [isinstance(law, Constant) for law in self.laws]
        if all(fixed):
            return [law.failed for law in self.laws if isinstance(law, Constant)]
        for member, law in zip(self.members, self.laws, strict=True):
            if not is_life(law) or not 0 < law.mean < math.inf:
                other = next(own for own in self.members if own is not member)
                raise InputError(
                    msg(
                        '"{a}" has no mean life, so it cannot share failures with "{b}". Give both a life in time, or'
                        " both a fixed probability.",
                        a=member.name, b=other.name,
                    )
                )  # fmt: skip
        return [1 / law.mean for law in self.laws]

    @cached_property
    def level(self) -> float:
        if self.is_alike or not all(self._levels):
            return min(self._levels)
        return math.exp(math.fsum(map(math.log, self._levels)) / len(self._levels))

    def weight(self, member: int) -> float:
        """`level` over that of one member, which turns a share of the first into a share of its failures."""
        return 1.0 if self.is_alike else self.level and self.level / self._levels[member]

    def _of_shocks(self, rate: float, hit: float) -> dict[int, float]:
        size, constant = len(self.members), all(isinstance(law, Exponential) for law in self.laws)
        if not constant or hit * rate > min(self._levels) * (1 + 1e-12):
            raise InputError(
                msg(
                    "shocks alone fail a member at the rate {rate}. Give it a constant rate of at least that.",
                    rate=hit * rate,
                )
            )
        shared = {k: rate / self.level * hit**k * (1 - hit) ** (size - k) for k in range(2, size + 1)}
        return {1: 1 - sum(math.comb(size - 1, k - 1) * share for k, share in shared.items()), **shared}


def among(sharing: Sharing, names: Sequence[str]) -> CommonCause:
    """A group for copies of some of the members, in which they fail together as often as their originals do."""
    group, size, others = sharing.group, len(names), len(sharing.members) - len(names)
    if not others or group.model in ("beta", "shock"):
        return replace(group, members=tuple(names))
    rates = [
        math.comb(size, k) * sum(math.comb(others, j) * sharing.shares.get(k + j, 0.0) for j in range(others + 1))
        for k in range(1, size + 1)
    ]
    return replace(group, members=tuple(names), model="alpha", factors=tuple(rate / sum(rates) for rate in rates))
