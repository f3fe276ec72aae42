"""What all blocks share, and walks over them that need no recursion."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self

from outlast._base.arguments import check_fields
from outlast._base.errors import InputError
from outlast._base.messages import msg


@dataclass(frozen=True, eq=False, repr=False)
class Block:
    """A component, or an arrangement of blocks. A block that is used twice is one shared thing."""

    def __post_init__(self) -> None:
        check_fields(self)
        self._check_name()
        for part in self.parts:
            if not isinstance(part, Block):
                raise InputError(msg("{value} is not a block. Give a component or a block.", value=repr(part)[:60]))

    def _check_name(self, needed: bool = False) -> None:
        if isinstance(self.name, int):
            vars(self)["name"] = str(self.name)
        if needed or self.name is not None:
            check_name(self.name)

    name = None  # type: str | None
    _place = None  # type: str | None

    @property
    def parts(self) -> tuple["Block", ...]:
        """The blocks that it is made of."""
        return ()

    def _of_parts(self, parts: Sequence["Block"]) -> Self:
        return self._with(of=tuple(parts))

    def _with(self, **changes: Any) -> Self:
        """A copy with some fields changed, unchecked. What was worked out from the old ones is dropped."""
        block = object.__new__(type(self))
        kept = self.__dataclass_fields__
        vars(block).update(
            {key: value for key, value in vars(self).items() if key in kept or key == "_place"}, **changes
        )
        return block

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__} {self.name!r}>" if self.name else f"<{type(self).__name__} of {len(self.parts)}>"
        )


def check_name(name: object) -> None:
    if not isinstance(name, str) or not name.strip():
        raise InputError(msg("a name is empty or is not text. Give a name."))
    if "#" in name:
        raise InputError(msg('the name "{name}" holds "#", which marks copies. Choose another.', name=name))


def walk(roots: Iterable[Block], into: Callable[[Block], bool] | None = None) -> list[Block]:
    """Each block once, parts first and from left to right. `into` says whether to enter a block."""
    order: list[Block] = []
    seen: set[Block] = set()
    entered: list[Block] = []
    waiting = [iter(roots)]
    while waiting:
        for block in waiting[-1]:
            if block not in seen:
                seen.add(block)
                if (parts := block.parts) and (into is None or into(block)):
                    entered.append(block)
                    waiting.append(iter(parts))
                    break
                order.append(block)
        else:
            waiting.pop()
            if entered:
                order.append(entered.pop())
    return order


def rebuilt(roots: Iterable[Block], change: Callable[[Block], Block]) -> dict[Block, Block]:
    """What each block becomes when `change` is applied from the components upwards."""
    made: dict[Block, Block] = {}
    for block in walk(roots):
        old = block.parts
        parts = old and tuple([made[part] for part in old])
        made[block] = change(block if parts == old else block._of_parts(parts))
    return made
