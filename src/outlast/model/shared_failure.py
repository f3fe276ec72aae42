"""The blocks that common-cause groups come to. No model holds one: `common_cause.expanded` makes them."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from outlast.model.arrangements import Group
from outlast.model.block import Block
from outlast.model.component import Component


class ProofTest(NamedTuple):
    """Tests on one calendar. A hidden failure has a depth, uniform from 0 to 1, and they find it below `coverage`."""

    interval: float
    first: float
    duration: float
    coverage: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SharedFailure(Component):
    """One event that fails the components named in `members`.

    If it is repaired `together`, it is a fault that stands beside their own, and keeps them all down until its one
    repair ends. The `tests` of them all find it, and so does their monitoring, at `reveal_rate`. If not, it has no
    state: it fails the members that are sound, and each is found and repaired by itself. A member then sees it at
    once if a draw from 0 to 1, which is the same for all, is below `coverage` times the member's share of the best
    coverage among them.

    A `driven` one comes from the ageing of its members, as `Exposed` says. Its own law counts only for the share of one
    working member that they lack, as when they all wait.
    """

    members: tuple[str, ...] = ()
    together: bool = True
    driven: bool = False
    tests: tuple[ProofTest, ...] = ()
    reveal_rate: float = 0.0


def shared_failure(name: str, **keys: Any) -> SharedFailure:
    """Unchecked, since its keys come from members that were checked."""
    event = object.__new__(SharedFailure)
    vars(event).update(keys, name=name)
    return event


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Exposed(Group):
    """A component, which comes first, in series with shared failures that act on it: they fail it, or renew it.

    For each of those, `shares` has the part of the component's hazard that goes to it, which is 0 unless it is driven.
    While several of its members work, each passes on that part divided by their number. Its own failures are
    what is left of its hazard when that of the shared ones is taken away, if anything is.
    """

    shares: tuple[float, ...]

    @property
    def is_dynamic(self) -> bool:
        return True


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Covered(Group):
    """A store covers the first `reserve` of each outage of its one member."""

    reserve: float

    @property
    def is_dynamic(self) -> bool:
        return True


def failure_in(block: Block) -> SharedFailure:
    """One of the shared failures of a member, which may stand behind the member's reserve."""
    event = block.of[0] if isinstance(block, Covered) else block
    assert isinstance(event, SharedFailure)
    return event
