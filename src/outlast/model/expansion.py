"""Putting common causes into a system: each member becomes its own failures in series with those that it shares.

Where the shared failures are independent of their members, this is the usual expansion into basic events. That is so
with constant rates and one repair for all, and for like members that age side by side until they fail. Otherwise the
members are `Exposed`, and are solved together with their shared failures.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence, Set
from dataclasses import dataclass, field
from typing import Any

from outlast._base.errors import InputError, at
from outlast._base.messages import msg
from outlast.laws import Competing, Exponential, Law
from outlast.laws.deterministic import Constant
from outlast.laws.traits import with_hazard_times
from outlast.model.arrangements import Series, Standby, standby_blocks
from outlast.model.block import Block, changed, rebuilt, stem, walk
from outlast.model.common_cause import CommonCause, Sharing, events
from outlast.model.component import LIFE_KEYS, Component, first_replacement_of, is_replaced, with_life
from outlast.model.detection import coverage_of, repair_after_test_of, reveal_rate_of, tests_of
from outlast.model.formula import unknown_name
from outlast.model.shared_failure import Covered, Exposed, ProofTest, SharedFailure, shared_failure

_ROUNDING = 1e-12


@dataclass
class _Split:
    """A member. Its `own` and `seen` failures are shares of its total. Each event has the share that drives it."""

    own: float
    seen: float
    events: list[tuple[SharedFailure, float]] = field(default_factory=list)


def expanded(system: Block, groups: Sequence[CommonCause], *, repaired: bool = False, call_out: float = 0.0) -> Block:
    """The system for a mission without repair, or else as it is `repaired`, with the policy's `call_out`."""
    blocks = walk([system])
    waiting = set(walk(member for standby in standby_blocks(blocks) for member in _slowed(standby, repaired)))
    return _expanded(system, blocks, groups, lambda sharing: _tie(sharing, waiting, repaired), call_out, repaired)


def _slowed(standby: Standby, repaired: bool) -> Sequence[Block]:
    """The members whose sound parts may age at less than full speed, and still count."""
    if not standby.spares or standby.dormancy == 1:
        return ()
    if repaired:
        return standby.of
    return [*standby.spares, *(member for member in standby.of[: standby.need] if member.parts and standby.dormancy)]


def expanded_by_oldest(system: Block, groups: Sequence[CommonCause]) -> Block:
    """Into basic events whatever the members, for those who give each event the age of its oldest member."""
    return _expanded(system, walk([system]), groups, lambda _: {}, 0.0, False)


def members_by_group(blocks: Sequence[Block], groups: Sequence[CommonCause]) -> list[list[Component]]:
    by_name = defaultdict(list)
    for block in blocks:
        if isinstance(block, Component):
            for name in {block.name, stem(block.name)}:
                by_name[name].append(block)
    found = []
    for group in groups:
        with at(group._place or "common_cause"):
            if unknown := [name for name in group.members if name not in by_name]:
                raise unknown_name(unknown[0], by_name)
            found.append([member for name in group.members for member in by_name[name]])
            if len(set(found[-1])) < len(found[-1]):
                twice = next(member for member in found[-1] if found[-1].count(member) > 1)
                raise InputError(msg('"{name}" is twice in one group. List it once.', name=twice.name))
    return found


def _expanded(
    system: Block,
    blocks: Sequence[Block],
    groups: Sequence[CommonCause],
    tie: Callable[[Sharing], dict[str, bool]],
    call_out: float,
    repaired: bool,
) -> Block:
    splits: dict[Component, _Split] = {}
    taken: set[str] = set()
    for group, members in zip(groups, members_by_group(blocks, groups), strict=True):
        with at(group._place or "common_cause"):
            sharing = Sharing(group, members)
            if not sharing.sizes:
                continue
            _check_one_repair(sharing)
            how = tie(sharing)
            for i, member in enumerate(members):
                _take_from(splits.setdefault(member, _Split(1.0, coverage_of(member))), sharing, i)
            for name, hit in events([member.name for member in members], sharing.sizes):
                while name in taken:  # the same members, in another group
                    name += "'"
                taken.add(name)
                event = _event(name, sharing, hit, how, call_out)
                for i in hit:
                    share = sharing.shares[len(hit)] * sharing.weight(i) if event.driven else 0.0
                    splits[members[i]].events.append((event, share))
    made: dict[Block, Block] = {member: _member(member, split, repaired) for member, split in splits.items()}
    return rebuilt([system], lambda block: made.get(block, block))[system] if made else system


def _tie(sharing: Sharing, waiting: Set[Block], repaired: bool) -> dict[str, bool]:
    """The keys of a shared failure that make it depend on its members, or them on it. None, if it is a basic event."""
    members = sharing.members
    kept_up = repaired and any(member.repair_law or is_replaced(member) for member in members)
    how = {}
    if kept_up and (sharing.group.repair == "separately" or members[0].repair_law is None):
        how["together"] = False
    if all(isinstance(law, Constant) for law in sharing.laws):
        return how
    if all(isinstance(law, Exponential) for law in sharing.laws):
        ages = kept_up and any(member.replace_at_age for member in members)
    else:
        ages = kept_up or not waiting.isdisjoint(members) or len({member.law for member in members}) > 1
    return how | {"driven": True} if ages else how


def _check_one_repair(sharing: Sharing) -> None:
    lost = [member for member in sharing.members if member.repair_law is None]
    if sharing.group.repair == "together" and 0 < len(lost) < len(sharing.members):
        raise InputError(
            msg(
                '"{name}" has no repair, so one repair cannot restore its whole group. Give it an mttr, or give the'
                " group repair: separately.",
                name=lost[0].name,
            )
        )


def _take_from(split: _Split, sharing: Sharing, i: int) -> None:
    """A member keeps its total, so what it shares comes out of its own failures."""
    group, member, weight = sharing.group, sharing.members[i], sharing.weight(i)
    shared = (1 - sharing.shares[1]) * weight
    split.own = sharing.shares[1] if split.own == weight == 1 else split.own - shared
    seen = shared if group.beta_detected is None else group.beta_detected * weight
    split.seen -= seen * coverage_of(member)
    if split.own < -_ROUNDING:
        raise InputError(
            msg(
                'the failures that "{name}" would share come to {share:.3g} times all of its own. Lower the shares, or'
                " group components with nearer rates.",
                name=member.name, share=1 - split.own,
            )
        )  # fmt: skip
    split.own = max(split.own, 0.0)


def _member(member: Component, split: _Split, repaired: bool) -> Block:
    passed_on = math.fsum(share for _, share in split.events)
    total = split.own + passed_on
    own = changed(member, **_share_of(member, total))
    if split.own and 0 < coverage_of(member) < 1:
        coverage = min(max(split.seen / split.own, 0.0), 1.0)
        own = own if math.isclose(coverage, coverage_of(member)) else changed(own, coverage=coverage)
    parts: list[Block] = [own]
    for event, _ in split.events:
        longer = (member.reserve or 0.0) - (event.reserve or 0.0) if event.together else 0.0
        parts.append(Covered((event,), reserve=longer) if repaired and longer and event.repair_law else event)
    if all(event.together and not event.driven for event, _ in split.events):
        return changed(Series(tuple(parts)), name=member.name)
    shares = tuple(share and share / total for _, share in split.events)
    return changed(Exposed(tuple(parts), shares=shares), name=member.name)


def _share_of(member: Component, share: float) -> dict[str, Any]:
    """The keys of a life that is a share of a member's hazard, or of its fixed probability."""
    if isinstance(member.law, Constant):
        life = with_life(member, probability=share * member.law.failed)
    elif share:
        life = changed(member, factors={"": share * math.prod((member.factors or {}).values())})
    else:
        life = with_life(member, rate=0.0)
    return {key: getattr(life, key) for key in (*LIFE_KEYS, "at", "factors", "age", "duty")}


def _event(name: str, sharing: Sharing, hit: Sequence[int], how: dict[str, bool], call_out: float) -> SharedFailure:
    members, share = [sharing.members[i] for i in hit], sharing.shares[len(hit)]
    if how.get("driven"):
        keys: dict[str, Any] = {"rate": share * sharing.level}
    elif not sharing.is_alike and not all(isinstance(law, Exponential | Constant) for law in sharing.laws):
        # No one law stands for the members, so it takes all that they give up, which errs on the safe side.
        keys = {"life": Competing(tuple(with_hazard_times(sharing.laws[i], share * sharing.weight(i)) for i in hit))}
    else:
        longest = max(hit, key=sharing.weight)
        keys = _share_of(sharing.members[longest], share * sharing.weight(longest))
    best = max(map(coverage_of, members))
    keys["coverage"] = best if sharing.group.beta_detected is None else sharing.seen
    if how.get("together", True) and members[0].repair_law:
        keys |= _one_repair(members, call_out) | _first_to_find(members)
    return shared_failure(name, members=tuple(member.name for member in members), **keys, **how)


def slowest_to_repair(members: Sequence[Component], call_out: float) -> Component:
    def slowness(member: Component) -> tuple[float, str]:
        delay = call_out if member.call_out is None else member.call_out
        return delay + _mean(member.repair_law), repr((member.repair_law, member.trade))

    return max(members, key=slowness)


def _mean(law: Law | None) -> float:
    return law.mean if law else 0.0


def _one_repair(members: Sequence[Component], call_out: float) -> dict[str, Any]:
    """It is the slowest member's repair, as urgent as the most urgent one's, and costs what all of theirs do."""
    slowest = slowest_to_repair(members, call_out)
    keys = {
        "repair": slowest.repair_law,
        "call_out": slowest.call_out,
        "trade": slowest.trade,
        "priority": min((member.priority for member in members if member.priority is not None), default=None),
        "repair_cost": math.fsum(member.repair_cost or 0.0 for member in members) or None,
        "reserve": min(member.reserve or 0.0 for member in members) or None,
    }
    if any(member.repair_after_test is not None for member in members):
        keys["repair_after_test"] = max(_mean(repair_after_test_of(member)) for member in members)
    return keys


def _first_to_find(members: Sequence[Component]) -> dict[str, Any]:
    """The tests of any member find it, and so does one's replacement by the calendar. It has no stops of its own."""
    if max(map(coverage_of, members)) == 1:
        return {}
    tests = {test._replace(duration=0.0) for member in members for test in tests_of(member)}
    for member in members:
        if member.replace_every:
            tests.add(ProofTest(member.replace_every, first_replacement_of(member), 0.0, 1.0))
    return {"tests": tuple(sorted(tests)), "reveal_rate": math.fsum(map(reveal_rate_of, members))}
