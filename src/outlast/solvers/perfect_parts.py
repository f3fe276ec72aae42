"""The share of one module's unavailability that goes if some of its parts are perfect.

It is first read from the module's down states. A chain is then solved again with the parts perfect, as far as a budget
allows. A simulated module is played again with common random numbers, and that figure is taken where it refutes the
first: it is the noisier of the two.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from outlast._base.errors import InputError, NoAnswerError
from outlast.model.arrangements import Series, standby_blocks
from outlast.model.block import Block, changed, substituted, walk
from outlast.model.component import Component
from outlast.model.shared_failure import SharedFailure
from outlast.solvers.accounts import Outages, member_in, parts_of
from outlast.solvers.critical_parts import CriticalParts
from outlast.solvers.cutting import joined, members
from outlast.solvers.estimate import Estimate
from outlast.solvers.features import Feature
from outlast.solvers.modules import Module
from outlast.solvers.pairing import Pairing
from outlast.solvers.planner import Planner
from outlast.solvers.protocol import Question, Settings

Places: TypeAlias = frozenset[int]
_EFFORT = 150_000
"""For all the chains of one system, in states: about a second."""
_REPLAYS, _REPLAY_EVENTS, _PARTS_THAT_HALVE = 12, 200_000, 12
"""Of all its simulated modules. A larger module, whose events take longer, gets fewer replays and events."""
_SUSPICIOUS, _REFUTED = 2.0, 3.5
"""Standard errors."""
_FINE, _LONGER = 0.01, 6
"""A suspicious replay with a larger error than the first is played again, so many times as long."""
_CONFIRMED, _LARGE = 0.015, 0.1
"""A replay with a smaller error than the first confirms a share. One above the second is worth a warning."""
_STATES_IN_REPLAY = 2000
_ALL = 1 - 1e-9
_FEWEST_OUTAGES = 200
"""Expected of a replay. With fewer it could refute nothing."""


class Budget:
    """What is left for the modules of one system. They take from it in turn, the most to blame first."""

    def __init__(self, settings: Settings, *, replays: bool) -> None:
        self.effort, self.replays = float(_EFFORT), _REPLAYS * replays
        self.pairing = Pairing(_REPLAY_EVENTS)
        quiet = replace(settings, pairing=self.pairing, warn=lambda _: None)
        self.for_chains = Planner(replace(quiet, max_states=min(settings.max_states, int(2 * self.effort) + 1)))
        self.for_replays = Planner(replace(quiet, max_states=min(settings.max_states, _STATES_IN_REPLAY)))


class PerfectParts:
    """`is_first_order` says whether some share that `removed` gave rests on the down states alone."""

    def __init__(self, module: Module, outages: Outages, budget: Budget, *, is_simulated: bool) -> None:
        self._module, self._outages, self._budget, self._is_simulated = module, outages, budget, is_simulated
        self._parts = parts_of(module.block)
        self.is_first_order = self._is_refuted = self._has_unchecked = False
        self._largest_unconfirmed = 0.0

    @property
    def is_doubtful(self) -> bool:
        """Whether a share is unconfirmed where the first order may well be off.

        That is in a chain, where a check has refuted another, and for a large share where parts take turns or rest.
        """
        is_suspect = self._has_unchecked and (self._is_refuted or not self._is_simulated)
        return is_suspect or self._largest_unconfirmed > _LARGE

    @cached_property
    def _critical(self) -> CriticalParts | None:
        return self._outages.states and CriticalParts(self._outages.states, self._module.policy)

    @property
    def is_blind(self) -> bool:
        """Whether it was never seen to be down."""
        return self._outages.states is None

    def spent(self) -> dict[str, float]:
        return self._critical.spent() if self._critical else {}

    def removed(self, suspects: Sequence[Places]) -> dict[Places, float]:
        """Suspects that differ only by interchangeable parts get one figure."""
        if self._critical is None:
            return dict.fromkeys(suspects, 0.0)
        alike = defaultdict(list)
        for number, suspect in enumerate(suspects):
            alike[tuple(sorted(self._outages.kinds[place] for place in suspect))].append(number)
        each = self._critical.removed(suspects)
        groups = [(len(set(kinds)) > 1, float(each[own].mean()), own) for kinds, own in alike.items()]
        groups.sort(key=lambda group: (group[0], -round(group[1], 9)))  # parts and types are checked before blocks
        found: dict[Places, float] = {}
        for _, first_order, numbers in groups:
            share = 1.0 if first_order > _ALL else self._refined(suspects[numbers[0]], first_order)
            found |= {suspects[number]: share for number in numbers}
        return found

    def _refined(self, suspect: Places, first_order: float) -> float:
        budget = self._budget
        try:
            if self._is_simulated:
                if budget.replays > 0 and self._events:
                    return self._replayed(suspect, first_order)
            elif budget.effort >= self._outages.effort:
                budget.effort -= self._outages.effort
                if (trial := self._solved(self._with_perfect(suspect))).interval is None:
                    return float(1 - trial.down / self._as_it_is.down)
        except (NoAnswerError, InputError):
            pass
        self.is_first_order = self._has_unchecked = True
        self._note_unconfirmed(suspect, first_order)
        return first_order

    def _note_unconfirmed(self, suspect: Places, first_order: float) -> None:
        if not self._taking_turns.isdisjoint(self._parts[place] for place in suspect):
            self._largest_unconfirmed = max(self._largest_unconfirmed, first_order)

    @cached_property
    def _taking_turns(self) -> set[Block]:
        """The parts whose ageing depends on the failures of others."""
        if Feature.STOP_WHILE_DOWN in self._module.features:
            return set(self._parts)
        return set(walk(standby_blocks(walk([self._module.block]))))

    @cached_property
    def _events(self) -> float:
        """For each replay; none if it would see too few outages."""
        events = _REPLAY_EVENTS / (1 + len(self._parts) / _PARTS_THAT_HALVE)
        return events if events * self._outages.failures_per_event >= _FEWEST_OUTAGES else 0.0

    def _replayed(self, suspect: Places, first_order: float) -> float:
        """A short replay that casts doubt is followed by a long one."""
        self.is_first_order = True
        self._budget.replays -= 1 + len(self._parts) // _PARTS_THAT_HALVE
        share, error = self._paired(suspect, self._events)
        if abs(share - first_order) > _SUSPICIOUS * error and error > _FINE:
            self._budget.replays -= 1 + len(self._parts) // _PARTS_THAT_HALVE
            share, error = self._paired(suspect, _LONGER * self._events)
        if error > _CONFIRMED:
            self._note_unconfirmed(suspect, first_order)
        if abs(share - first_order) <= _REFUTED * error:
            return first_order
        self._is_refuted = True
        return share

    def _paired(self, suspect: Places, events: float) -> tuple[float, float]:
        """The share that goes, and its standard error."""
        self._budget.pairing.events = events
        before, after = self._solved(self._module.block), self._solved(self._with_perfect(suspect))
        if before.batches is None or not before.down:
            return 0.0, math.inf
        left = after.down / before.down
        scatter = (after.down if after.batches is None else after.batches[0]) - left * before.batches[0]
        error = np.std(scatter, ddof=1) / math.sqrt(len(scatter)) / before.down
        # A part that no replay met leaves no scatter, which does not show that it is blameless.
        return float(1 - left), max(float(error), 1 / (events * self._outages.failures_per_event))

    @cached_property
    def _as_it_is(self) -> Estimate:
        return self._solved(self._module.block)

    def _solved(self, block: Block) -> Estimate:
        planner = self._budget.for_replays if self._is_simulated else self._budget.for_chains
        modules = planner.modules([block], self._module.policy)
        (solved,) = planner.solve(modules, Question.LONG_RUN, lambda solver: solver.long_run(np.zeros(1)))
        return solved.answer.as_numbers()

    def _with_perfect(self, suspect: Places) -> Block:
        """A perfect member of a common-cause group is spared the shared failures too."""
        perfect = {self._parts[place] for place in suspect}
        blocks = [block for block in walk([self._module.block]) if block in perfect or member_in(block) in perfect]
        changes: dict[Block, Callable[[Block], Block]] = dict.fromkeys(blocks, _never_failing)
        series = members(self._module.block, Series)
        if not any(part.parts for part in series) and (rest := [part for part in series if part not in perfect]):
            return joined(rest)  # the same, in the form that its solver knows
        return substituted(self._module.block, changes)


def _never_failing(block: Block) -> Block:
    """It gets a name that no pool or shared failure knows. Those of its copies still order its random streams."""
    if isinstance(block, SharedFailure):
        return changed(SharedFailure("shared", rate=0.0), name=block.name)
    return changed(Component("perfect", rate=0.0), name=f"\0{block.name}")
