"""A state graph as one block."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property

from outlast._base.arguments import Rate
from outlast._base.errors import InputError, suggest
from outlast._base.messages import msg
from outlast.model.block import Block


@dataclass(frozen=True, eq=False, repr=False)
class Markov(Block):
    """Works while its chain is in one of the `up` states. Each transition is (from, to, rate)."""

    start: str
    up: tuple[str, ...]
    transitions: tuple[tuple[str, str, Rate], ...]
    _: KW_ONLY
    name: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        for state in (self.start, *self.up):
            if state not in self.states:
                remedy = suggest(str(state), map(str, self.states))
                raise InputError(msg('no transition has the state "{state}". {remedy}', state=state, remedy=remedy))
        for source, target, _ in self.transitions:
            if source == target:
                raise InputError(msg('a transition leads from "{state}" to itself. Remove it.', state=source))

    @cached_property
    def states(self) -> dict[str, int]:
        """Each state's number, in order of first mention."""
        names = dict.fromkeys(state for transition in self.transitions for state in transition[:2])
        return {name: number for number, name in enumerate(names)}
