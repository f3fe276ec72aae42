"""The account of which solver took which module, and why."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

from outlast._base.memory import collector_paused
from outlast._base.messages import msg
from outlast.model.arrangements import Series
from outlast.model.block import Block
from outlast.model.component import Component
from outlast.model.labels import kind_label
from outlast.solvers.protocol import Question

Reason: TypeAlias = Callable[[], str]
"""Put into words only if it is shown: there may be 100,000 modules."""
_MOST_LISTED = 60
"""The modules of one solver that get a step each. The rest share one."""
_MOST_BLOCKS_NAMED, _MOST_COMPONENTS_NAMED = 3, 30


@dataclass(frozen=True)
class Step:
    """It stands for `count` modules. `figures` names the main figure of each question that the solver answered."""

    module: str
    count: int
    figures: tuple[str, ...]
    solver: str
    reason: str


class Plan:
    def __init__(self) -> None:
        self._taken: dict[tuple[Question, str], dict[Block, Reason]] = defaultdict(dict)
        self._whole: set[Block] = set()
        self._remarks: dict[tuple[Question, str], dict[Block, Reason]] = defaultdict(dict)

    def call_whole(self, system: Block) -> None:
        """This block is the system itself."""
        self._whole.add(system)

    def add(self, question: Question, solver: str, reasons: Mapping[Block, Reason]) -> None:
        self._taken[question, solver].update(reasons)

    def add_remarks(self, question: Question, solver: str, remarks: Mapping[Block, Reason]) -> None:
        """On how the solver went about it. One that is not empty follows the reason in the steps."""
        self._remarks[question, solver].update(remarks)

    def taken_by(self, solver: str, questions: Set[Question]) -> dict[str, list[str]]:
        """The names of its modules, by reason. The whole system is named only where no part of it is."""
        blocks: dict[str, list[Block]] = defaultdict(list)
        for (question, name), reasons in self._taken.items():
            if name == solver and question in questions:
                for block, reason in reasons.items():
                    blocks[reason()].append(block)
        named = {reason: [b for b in own if b not in self._whole] or own for reason, own in blocks.items()}
        return {
            reason: list(dict.fromkeys(self._label(part) for block in own for part in self._opened(block)))
            for reason, own in named.items()
        }

    def _opened(self, block: Block) -> Sequence[Block]:
        """A long series with no name is clearer as a list than as its formula."""
        is_long = isinstance(block, Series) and (len(block.of) > 2 or all(part.name for part in block.of))
        return block.parts if is_long and not block.name and block not in self._whole else [block]

    @collector_paused()
    def steps(self) -> tuple[Step, ...]:
        figures: dict[tuple[str, int, str, str], list[str]] = defaultdict(list)
        for (question, solver), reasons in self._taken.items():
            remarks = self._remarks.get((question, solver), {})
            remarked = {block: partial(_followed, reasons[block], remark) for block, remark in remarks.items()}
            for (module, reason), count in self._counted(reasons | remarked if remarked else reasons):
                figures[module, count, solver, reason].append(question.value)
        return tuple(
            Step(module, count, tuple(own), solver, reason) for (module, count, solver, reason), own in figures.items()
        )

    def _counted(self, reasons: Mapping[Block, Reason]) -> Iterator[tuple[tuple[str, str], int]]:
        """Single components that are there for one reason share a step, and so do the blocks past the first few."""
        alike: dict[tuple[str, str | None], list[Block]] = defaultdict(list)
        blocks = iter(reasons.items())
        for block, reason in blocks:
            alike[reason(), None if isinstance(block, Component) else self._label(block)].append(block)
            if len(alike) == _MOST_LISTED:
                break
        if rest := [block for block, _ in blocks]:
            alike[msg("as for those above."), None] = rest
        for (why, label), own in alike.items():
            yield (label or self._names(own), why), len(own)

    def _names(self, blocks: list[Block]) -> str:
        most = _MOST_BLOCKS_NAMED if blocks[0].parts else _MOST_COMPONENTS_NAMED
        names: dict[str, None] = {}
        for place, block in enumerate(blocks):
            if len(names) == most and self._label(block) not in names:
                return msg("{names} and {rest} more", names=list(names), rest=len(blocks) - place)
            names[self._label(block)] = None
        return msg("{names}", names=list(names))

    def _label(self, block: Block) -> str:
        return msg("the whole system") if block in self._whole and block.parts else kind_label(block)


def _followed(reason: Reason, remark: Reason) -> str:
    return msg("{reason} {remark}", reason=reason(), remark=said) if (said := remark()) else reason()
