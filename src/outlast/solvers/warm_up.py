"""What a simulation of the long run has to play, and for how long before it has forgotten its start."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from outlast.laws import Exponential, Fixed
from outlast.laws.deterministic import Constant
from outlast.laws.traits import is_life, life_at, log_never
from outlast.markov.steady import relaxation_time
from outlast.model.arrangements import Gate, Standby, standby_blocks, switch_law
from outlast.model.block import Block, changed, rebuilt, walk
from outlast.model.chain import Markov
from outlast.model.component import (
    Component,
    first_replacement_of,
    is_replaced,
    law_when_new,
    replacement_age_of,
    with_life,
)
from outlast.model.detection import tests_of
from outlast.model.operation import vital_to
from outlast.model.repair import RepairPolicy, call_out_of
from outlast.model.shared_failure import Exposed, SharedFailure, failure_in
from outlast.simulation.time_scales import (
    chance_of_parting,
    in_step,
    longest_repair,
    renewal_interval,
    times_hidden,
    typical,
)
from outlast.solvers.accounts import parts_of

_UNSEEN = 1e-7
"""A chance too small for plain runs to see."""
_LIVES, _OUTAGES = 4, 20
"""A warm-up takes so many of the longest memory of age, and of the longest outage."""


class LongRun:
    """`block` is the system of the long run, in which whatever can fail for good, or last for good, has done so.

    The exception is a part whose fate depends on the order of events: that has to be played.
    """

    def __init__(self, system: Block, policy: RepairPolicy) -> None:
        self._policy, blocks = policy, walk([system])
        self._system, self._standbys = system, standby_blocks(blocks)
        self._in_standby = set(walk(member for standby in self._standbys for member in standby.of))
        self._tied = {failure_in(own) for block in blocks if isinstance(block, Exposed) for own in block.of[1:]}
        gates = [block for block in blocks if isinstance(block, Gate) and block.is_dynamic]
        ordered = walk([*gates, *(part for standby in self._standbys for part in _settled_by_order(standby))])
        self._left_to_fail = {part for part in ordered if isinstance(part, Component) and self._fails_for_good(part)}
        findable = walk([*self._standbys, *(block for block in blocks if isinstance(block, Exposed)), *ordered])
        self._left_to_fail |= {part for part in findable if isinstance(part, Component) and _share_never_found(part)}
        self.block = rebuilt([system], self._aged)[system]
        self._units = parts_of(self.block)
        self._components = [unit for unit in self._units if isinstance(unit, Component)]

    def _fails_for_good(self, component: Component) -> bool:
        """Whether it may fail at some time after the start, and then never be repaired or replaced."""
        if component.repair_law or component.replace_every:
            return False
        if isinstance(component, SharedFailure) and not component.together:  # it has no state of its own
            return False
        if not is_life(component.law) or isinstance(component.law, Constant):
            return False
        age = replacement_age_of(component)
        return not age or law_when_new(component).unreliability(age) > 0

    def _aged(self, block: Block) -> Block:
        if isinstance(block, Exposed) and _is_gone(block.of[0]):
            return block.of[0]
        if not isinstance(block, Component) or block in self._left_to_fail or block in self._tied:
            return block
        if _ends_immortal(block) and not _share_never_found(block):
            return changed(with_life(block, rate=0.0), age=None, duty=None)
        if self._fails_for_good(block) or (_share_never_found(block) and not _ends_immortal(block)):
            never = 0.0 if block.replace_at_age or block.repair_law else math.exp(log_never(block.law))
            return changed(Component("gone", reliability=never), name=block.name)
        return block

    @cached_property
    def is_fated(self) -> bool:
        """Whether chance may settle something for good, or for long, so that only many runs can average over it."""
        return self.fated_share > 0

    @cached_property
    def fated_share(self) -> float:
        """The most of a run's time for which such a fate may keep the system down."""
        if self._may_be_lost:
            return 1.0
        stopped = [part for part in in_step(self._components) if part.replace_time]
        shares = [min((part.replace_time or 0.0) / renewal_interval(part), 1.0) for part in stopped]
        return max(shares) if len(stopped) > 1 else 0.0  # their stops may overlap for as long as they keep in step

    @property
    def _may_be_lost(self) -> bool:
        return bool(self._left_to_fail) or any(
            not isinstance(unit, Component) or (isinstance(unit.law, Constant) and 0 < unit.law.failed < 1)
            for unit in self._units
        )

    @property
    def is_recurrent(self) -> bool:
        """Whether nothing in it changes for good, so that a failure is at last as likely in one year as in the next."""
        if self.block is not self._system or self._left_to_fail or self.keeps_ageing:
            return False
        for unit in self._units:
            if isinstance(unit, Markov) and (not unit.chain.lasting.all() or np.ptp(unit.chain.classes)):
                return False
        return not any(isinstance(part.law, Constant) and 0 < part.law.failed < 1 for part in self._components)

    @property
    def keeps_ageing(self) -> bool:
        return any(
            part.restoration == 0 and not isinstance(part.law, Exponential) and not is_replaced(part)
            for part in self._components
        )

    @cached_property
    def outage(self) -> float:
        """The order of its longest outage, or of the reserve that a block must use up before its own shows."""
        lead_time = max((pool.lead_time for pool in self._policy.spares), default=0.0)
        times = [relaxation_time(unit.chain) for unit in self._units if isinstance(unit, Markov)]
        times += [lead_time + self._outage_of(part) for part in self._components if not isinstance(part.law, Constant)]
        times += [typical(law) for standby in self._standbys if (law := switch_law(standby))]
        times += [getattr(block, "reserve", None) or 0.0 for block in walk([self.block]) if block.parts]
        return max((time for time in times if time < math.inf), default=0.0)

    @cached_property
    def unseen_outage(self) -> float:
        """How long an outage that no run has met may be. A random moment of a repair falls in a long one."""
        times = [self.outage]
        for unit in self._units:
            if isinstance(unit, Markov):
                times += [1 / rate for rate in unit.chain.leaving[~unit.is_up].tolist() if rate]
            elif isinstance(unit, Component) and (law := unit.repair_law) and not isinstance(law, Exponential | Fixed):
                times.append(law.mean + law.variance / law.mean if 0 < law.mean < math.inf else law.mean)
        return max(times)

    def _outage_of(self, part: Component) -> float:
        """From its failure until it is back, without any waiting for a crew."""
        if not part.repair_law:
            return part.replace_every or 0.0
        hidden = max((time for _, time in times_hidden(part) if time < math.inf), default=0.0)
        stops = max([part.replace_time or 0.0, *(test.duration for test in tests_of(part))])
        return max(call_out_of(self._policy, part) + longest_repair(part) + hidden, stops)

    @cached_property
    def warm_up(self) -> float:
        """The time that it takes to forget how it started."""
        # Parts begin out of step. But a shared failure brings its members back into step, for as long as that lasts.
        rejoined = {name for shared in self._tied for name in shared.members}
        lives_in_step = {c: 1 / chance_of_parting(c) for c in in_step(self._components) if c.name in rejoined}
        memories, starts = [0.0, *self._turns()], [0.0]
        for part in self._components:
            if isinstance(part.law, Constant) or isinstance(part, SharedFailure):
                continue
            starts += [test.first - test.interval for test in tests_of(part)]
            if part.replace_every:
                starts.append(first_replacement_of(part) - part.replace_every)
            if part.age:
                starts.append(min(typical(part.law), renewal_interval(part)))
            if not isinstance(part.law, Exponential) or is_replaced(part):
                lives = lives_in_step.get(part, 1.0)
                # In standby it may wait for as long as it works.
                memories.append(max(lives, 2 if part in self._in_standby else 1) * _memory_of_age(part))
        memory, start = (max(time for time in times if time < math.inf) for times in (memories, starts))
        return start + _LIVES * memory + _OUTAGES * self.outage + self._time_for_lasting_failures or 1.0

    def _turns(self) -> Iterator[float]:
        """How long a standby member may keep its place, and then wait, unless its block returns to its primaries."""
        for standby in standby_blocks(walk([self.block])):
            for member in () if standby.return_to_primary else standby.of:
                lives = [_memory_of_age(part) for part in _lives_in(vital_to(member))]
                yield 2 * (min(lives) if lives else max(map(_memory_of_age, _lives_in(walk([member]))), default=0.0))

    @property
    def _time_for_lasting_failures(self) -> float:
        """The members of a standby block may run one after another, so their lives add up."""
        times = list(map(_all_but_surely_failed, self._left_to_fail))
        for block in self._standbys:
            parts = [part for part in walk([block]) if isinstance(part, Component)]
            if not self._left_to_fail.isdisjoint(parts):
                times.append(sum(map(_all_but_surely_failed, parts)))
        return max(times, default=0.0)


def _settled_by_order(standby: Standby) -> Sequence[Block]:
    """Its parts, if it can be left for good with a sound spare waiting, or with one that may never fail.

    A spare that works only while a primary is repaired is left out: it does fail at last, but too late to be played.
    """
    inside = walk(standby.parts)
    laws = [part.law for part in inside if isinstance(part, Component)]
    may_last = any(is_life(law) and log_never(law) > -math.inf for law in laws)
    has_gate = any(isinstance(part, Gate) and part.is_dynamic for part in inside)
    if standby.switch == 1 and not may_last and not has_gate:
        return ()
    primaries = standby.of[: standby.need]
    if standby.return_to_primary and all(part.repair_law for part in _lives_in(walk(primaries))):
        return standby.parts[len(standby.of) :]
    return standby.parts


def _lives_in(blocks: list[Block]) -> list[Component]:
    parts = [block for block in blocks if isinstance(block, Component) and not isinstance(block, SharedFailure)]
    return [part for part in parts if not isinstance(part.law, Constant)]


def _is_gone(block: Block) -> bool:
    return isinstance(block, Component) and isinstance(block.law, Constant) and block.law.failed == 1


def _ends_immortal(component: Component) -> bool:
    """Whether it is repaired until it comes by a life that never ends, and is then left alone."""
    if component.life is None or component.repair_law is None or is_replaced(component):
        return False
    return is_life(component.law) and log_never(law_when_new(component)) > -math.inf


def _share_never_found(component: Component) -> float:
    """Of the failures of a repaired component, those that no test, monitor or replacement finds."""
    if not component.repair_law or not is_life(component.law) or isinstance(component.law, Constant):
        return 0.0
    if (age := replacement_age_of(component)) and not law_when_new(component).unreliability(age):
        return 0.0
    return 0.0 if component.evident_when_working else sum(s for s, time in times_hidden(component) if time == math.inf)


def _all_but_surely_failed(component: Component) -> float:
    """A time by which it has failed for good, or else at least once, if it ever will."""
    law, share = law_when_new(component), _share_never_found(component) or 1.0
    if (age := replacement_age_of(component)) and law.unreliability(age):
        return float(age * (1 + math.log(_UNSEEN) / law.log_reliability(age) / share))
    never = math.exp(log_never(law))
    once = float(life_at(law, np.log([never + _UNSEEN * (1 - never)]))[0]) if never < 1 else 0.0
    return once if share == 1 or never else max(once, -math.log(_UNSEEN) * typical(law) / share)


def _memory_of_age(component: Component) -> float:
    """About how long its age goes on mattering."""
    life = min(typical(law_when_new(component)), renewal_interval(component))
    return life / max(1 if component.restoration is None else component.restoration, 0.01)
