"""A system whose elements each have an age of their own."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import pairwise, starmap
from typing import NamedTuple

import numpy as np

from outlast._base.arrays import Bools, Floats
from outlast._base.errors import InputError
from outlast._base.messages import msg, some
from outlast.laws import Exponential, Law
from outlast.laws.deterministic import Constant
from outlast.laws.residual import Residual
from outlast.laws.traits import is_life
from outlast.logic.diagram import Chances
from outlast.logic.sensitivity import sensitivity
from outlast.model.arrangements import Entangled, Series, in_series, standby_blocks
from outlast.model.block import Block, changed, rebuilt, substituted, walk, with_parts
from outlast.model.common_cause import CommonCause, in_effect
from outlast.model.component import Component, age_of, as_new, is_perfect, law_when_new
from outlast.model.expansion import expanded, expanded_by_oldest, members_by_group
from outlast.model.labels import labels
from outlast.model.model import Model
from outlast.model.shared_failure import Exposed, SharedFailure
from outlast.model.structure import is_unit
from outlast.solvers.cutting import modularised
from outlast.solvers.planner import Planner


class Wear(NamedTuple):
    """A law that is read at the time since a renewal, or since the start, plus `age`."""

    law: Law
    age: float = 0.0

    def log_reliability(self, times: Floats) -> Floats:
        return np.asarray(self.law.log_reliability(times + self.age))


class Curves(NamedTuple):
    """Rows that each follow one element: by `first` until it is first renewed, and by `later` from then on."""

    elements: list[int]
    first: list[Wear]
    later: list[Wear]

    def logs(self, ages: Floats, original: Bools) -> Floats:
        """Both arguments have a row for each element."""
        ages, original = ages[self.elements], original[self.elements]
        logs = np.empty(ages.shape)
        for wears, applies in ((self.first, original), (self.later, ~original)):
            alike = defaultdict(list)
            for row, wear in enumerate(wears):
                alike[wear].append(row)
            for wear, rows in alike.items():
                among, columns = np.nonzero(applies[rows])
                if len(columns):
                    cells = np.array(rows)[among], columns
                    logs[cells] = wear.log_reliability(ages[cells])
        return logs


class Elements:
    """What is renewed as one: a component or a dynamic module, such as a standby block or a state graph.

    `own` has a row for each element. `readings` has one for each variable of the diagram and each element that it
    belongs to: several, for a common cause that crosses elements, which is as worn as the worst of them. `from_now` has
    the same rows until the first renewal, given that all is sound at the start. `structure` is made of the `blocks`.
    """

    def __init__(self, model: Model, planner: Planner) -> None:
        self.structure = system = modularised(model.system)
        blocks = walk([system], lambda block: not is_unit(block))
        self.blocks = [block for block in blocks if is_unit(block)]
        self.names = list(labels(self.blocks).values())
        self.in_series = all(is_unit(block) or in_series(block) for block in blocks)
        self._planner = planner
        groups = _Groups(self.blocks, in_effect(model.common_cause, model.components.values()))
        self.cautions = self._cautions(groups)
        now = groups.split(self.blocks)
        renewed = [as_new(block) for block in self.blocks]
        new = now if renewed == self.blocks else groups.split(renewed)
        changes = {block: _becomes(own) for block, own in zip(self.blocks, new, strict=True) if own.apart is not block}
        self.system = planner.system_law(substituted(system, changes) if changes else system)
        planner.plan.call_whole(self.system.system)
        planner.record_joining(self.system)
        if not is_life(self.system):
            raise InputError(
                msg("the system can recover by itself, so its parts have no age to renew. Use simulate for its upkeep.")
            )
        first, later = ([self._wear(own.whole) for own in splits] for splits in (now, new))
        self.own = Curves(list(range(len(self.blocks))), first, later)
        self.readings, self.from_now, starts = self._readings(now, new)
        self._starts = np.array(starts)
        self._owners = np.array(self.readings.elements)[self._starts]
        self.crossed = groups.crossed
        self.rows_of_variables = list(starmap(range, pairwise([*starts, len(self.from_now)])))

    def _wear(self, block: Block) -> Wear:
        if isinstance(block, Component):
            return Wear(law_when_new(block), _age_that_counts(block))
        return Wear(self._planner.life(_since_new(block)))

    def _readings(self, now: Sequence["_Split"], new: Sequence["_Split"]) -> tuple[Curves, list[Wear], list[int]]:
        """In the order of the variables, and the first row of each."""
        rows: dict[Block, list[tuple[int, Wear, Wear, Wear]]] = {unit: [] for unit in self.system.structure.units}
        for element, (old, own) in enumerate(zip(now, new, strict=True)):
            sound_now = Wear(self._planner.life(old.apart))
            rows[own.apart].append((element, self._wear(old.apart), self._wear(own.apart), sound_now))
            for event in own.crossing:
                inside = [part for part in walk([self.blocks[element]]) if isinstance(part, Component)]
                age = max(_age_that_counts(part) for part in inside if part.name in event.members)
                left = Residual(event.law, age) if age else event.law
                rows[event].append((element, Wear(event.law, age), Wear(event.law), Wear(left)))
        elements, first, later, from_now = map(list, zip(*(row for own in rows.values() for row in own), strict=True))
        return Curves(elements, first, later), from_now, np.cumsum([0, *map(len, rows.values())])[:-1].tolist()

    def _cautions(self, groups: "_Groups") -> list[str]:
        found: list[str] = []
        named = list(zip(self.names, self.blocks, strict=True))
        if tied := [name for name, block in named if isinstance(block, Entangled) and standby_blocks(walk([block]))]:
            text = msg(
                "What shares a support system, a switch or a swing unit with a standby block is renewed with it, as one"
                " element: {names}.",
                names=some(tied),
            )
            found.append(text)
        if crossed := [self.names[element] for element in groups.crossed]:
            text = msg(
                "A common cause joins {names}, which are renewed apart. It is read at the age of its oldest member, and"
                " fails the whole of each element that it touches, so the index errs on the safe side.",
                names=some(crossed),
            )
            found.append(text)
        return found

    def components(self, element: int) -> list[str]:
        """The names of what a renewal of an element uses up."""
        inside = walk([self.blocks[element]])
        parts = [part.name for part in inside if isinstance(part, Component) and not is_perfect(part)]
        return parts or [self.names[element]]

    def chances(self, ages: Floats, original: Bools) -> tuple[Floats, Floats]:
        """The system's failure and survival for each column of the elements' ages. `original` marks the unrenewed."""
        return self.combined(self.readings.logs(ages, original))

    def combined(self, readings: Floats) -> tuple[Floats, Floats]:
        """The same from the log reliabilities of the `readings`."""
        logs = readings if len(readings) == len(self._starts) else np.minimum.reduceat(readings, self._starts)
        if self.in_series:
            return -np.expm1(logs.sum(axis=0)), np.exp(logs.sum(axis=0))
        true, false, _ = self.system.diagram.evaluate(Chances(-np.expm1(logs), np.exp(logs)))
        return true[0], false[0]

    def gains(self, readings: Floats, renewed: Floats) -> Floats:
        """How much the system's survival rises if each element alone is renewed. It does not hold for the `crossed`.

        The arguments are the log reliabilities of the `readings` as they are, and of new ones. The survival is linear
        in each variable, so Birnbaum's importance gives all the gains in one pass.
        """
        readings, renewed = np.minimum.reduceat(readings, self._starts), renewed[self._starts]
        failed, working = -np.expm1(readings), np.exp(readings)
        slopes = sensitivity(self.system.diagram, failed, working, given=False).derivative
        rises = np.where(failed < 0.5, failed + np.expm1(renewed), np.exp(renewed) - working)
        return np.bincount(self._owners, slopes * rises, len(self.blocks)).astype(float)


class _Split(NamedTuple):
    """An element with all its failures, the same `apart` from those that it shares with others, and those."""

    whole: Block
    apart: Block
    crossing: list[SharedFailure]


class _Groups:
    """A group is expanded inside the element that holds all its members, and those of any group that overlaps it.

    The others cross elements. `crossed` lists the elements that they touch.
    """

    def __init__(self, elements: Sequence[Block], groups: Sequence[CommonCause]) -> None:
        self._home = {part.name: i for i, block in enumerate(elements) for part in walk([block]) if not part.parts}
        names = [{member.name for member in own} for own in members_by_group(walk(elements), groups)]
        outer = set[str]().union(*(own for own in names if self._crosses(list(own))))
        while more := [own for own in names if not own.isdisjoint(outer) and not own <= outer]:
            outer = outer.union(*more)
        self._outer = [group for group, own in zip(groups, names, strict=True) if own <= outer]
        self._inner = [group for group, own in zip(groups, names, strict=True) if not own <= outer]
        self.crossed = sorted({self._home[name] for name in outer})

    def _crosses(self, names: Sequence[str]) -> bool:
        return len({self._home[name] for name in names}) > 1

    def split(self, elements: Sequence[Block]) -> list[_Split]:
        every: Block = Series(tuple(elements))
        every = expanded_by_oldest(every, self._outer) if self._outer else every
        every = expanded(every, self._inner) if self._inner else every
        return [self._split(old, new) for old, new in zip(elements, every.parts, strict=True)]

    def _split(self, element: Block, whole: Block) -> _Split:
        crossing = [part for part in walk([whole]) if isinstance(part, SharedFailure) and self._crosses(part.members)]
        if not crossing:
            return _Split(whole, whole, [])

        def apart(block: Block) -> Block:
            if not isinstance(block, Series) or len(kept := [p for p in block.of if p not in crossing]) == len(
                block.of
            ):
                return block
            return with_parts(block, kept) if len(kept) > 1 else kept[0]

        return _Split(whole if element.parts else element, rebuilt([whole], apart)[whole], crossing)


def _becomes(split: _Split) -> Callable[[Block], Block]:
    return lambda _: Series((split.apart, *split.crossing)) if split.crossing else split.apart


def _age_that_counts(component: Component) -> float:
    """With a constant rate none does, as a warning says."""
    return 0.0 if isinstance(component.law, Exponential | Constant) else age_of(component)


def _since_new(module: Block) -> Block:
    """The index counts from when a part was new, so one with an age has had its chance to fail before time 0."""
    blocks = walk([module])
    exposed = {part for block in blocks if isinstance(block, Exposed) for part in block.of}
    changes: Mapping[Block, Callable[[Block], Block]] = {
        block: partial(_after_its_past, part)
        for block in blocks
        if isinstance(part := block.of[0] if isinstance(block, Exposed) else block, Component)
        and block not in exposed
        and _age_that_counts(part)
    }
    return substituted(module, changes) if changes else module


def _after_its_past(component: Component, block: Block) -> Block:
    failed = float(law_when_new(component).unreliability(age_of(component)))
    return changed(Series((block, Component("past", probability=failed))), name=block.name)
