"""The importance of a state: the chance that a static model of the system is down, given which parts are.

The model is rough. It takes a standby block as a vote and a priority gate as an AND, and knows each part only by the
order of its life and outage. It steers the sampling, so an error in it costs precision, and brings no bias.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import LimitError
from outlast._base.kernels import helper
from outlast.laws.deterministic import Constant
from outlast.laws.traits import time_scale
from outlast.logic.diagram import Chances, Diagram
from outlast.logic.graph import Graph
from outlast.model.arrangements import Group, Standby, standby_blocks, switch_chance, switch_law
from outlast.model.block import Block, walk
from outlast.model.chain import Markov
from outlast.model.component import Component, law_when_new
from outlast.model.detection import tests_of
from outlast.model.repair import RepairPolicy, SparePool, call_out_of, spares_taken
from outlast.model.shared_failure import Covered, Exposed, SharedFailure
from outlast.model.structure import Structure
from outlast.simulation.common_cause import working_members
from outlast.simulation.forcing.records import Forcing
from outlast.simulation.records import DRIVES, SHARED, SOUND, Plant
from outlast.simulation.time_scales import longest_repair, renewal_interval, times_hidden, typical

_MOST_NODES = 4000
"""The diagram is gone through twice at every step of an excursion."""
_INSTANT = 1e-9
"""A repair in no time counts as this share of a life: the failure may still bring the system down."""
_BLIND_ORDER = 3
"""Without a diagram, any so many failures are taken to bring the system down."""


class Outage(NamedTuple):
    """One way in which a part is down: how often, and about how long."""

    rate: float
    duration: float


class StaticModel:
    """`outages[i]` lists the ways in which the i-th of `units` is down."""

    def __init__(self, system: Block, policy: RepairPolicy, units: Sequence[Block]) -> None:
        self._system, self._policy, self.units = system, policy, units
        self._fixed_chances: dict[int, float] = {}
        self._rates = [_failure_rate(unit) for unit in units]
        self.on_order = [self._demand(pool) * pool.lead_time for pool in policy.spares]
        """The mean number of spares that each pool is waiting for."""
        self.outages = [self._outages(unit, rate) for unit, rate in zip(units, self._rates, strict=True)]

    def _demand(self, pool: SparePool) -> float:
        served = zip(self.units, self._rates, strict=True)
        return sum(rate * spares_taken(pool, unit) for unit, rate in served if isinstance(unit, Component))

    def _outages(self, unit: Block, rate: float) -> list[Outage]:
        if isinstance(unit, Markov):
            stays = zip(unit.chain.leaving.tolist(), unit.is_up, strict=True)
            return [Outage(rate, max((1 / out if out else math.inf for out, up in stays if not up), default=0.0))]
        assert isinstance(unit, Component)
        if isinstance(unit, SharedFailure) and not unit.together:  # it lasts as long as its members take
            members = [member for member in self.units if member.name in unit.members]
            return self._failed(members[0], rate) if members else []
        found = self._failed(unit, rate)
        found += [Outage(1 / test.interval, test.duration) for test in tests_of(unit) if test.duration]
        if unit.replace_time:
            found.append(Outage(1 / renewal_interval(unit), unit.replace_time))
        reserve = unit.reserve or 0.0
        # A tail that is heavier than the exponential's, as the repair's may be.
        return [Outage(own.rate / (1 + reserve / own.duration) ** 3, own.duration) for own in found]

    def _failed(self, unit: Block, rate: float) -> list[Outage]:
        if not isinstance(unit, Component):
            return []
        if not unit.repair_law:
            return [Outage(rate, unit.replace_every or math.inf)]
        found = [Outage(rate, call_out_of(self._policy, unit) + longest_repair(unit))]
        found += [Outage(rate * share, time / 2) for share, time in times_hidden(unit)]
        for pool, on_order in zip(self._policy.spares, self.on_order, strict=True):
            if taken := spares_taken(pool, unit):
                left = max(pool.stock + 1 - taken, 0)
                found.append(Outage(rate * _stock_out(on_order, left), pool.lead_time / (left + 1)))
        return [own for own in found if own.duration] or [Outage(rate, _INSTANT / (rate or 1.0))]

    def _chance(self, graph: Graph, chance: float) -> int:
        literal = graph.variable()
        self._fixed_chances[literal] = min(chance, 0.5)
        return literal

    def _rule(self, graph: Graph, block: Block, parts: list[int]) -> int:
        if isinstance(block, Exposed | Covered):
            return graph.any_of(parts)
        for standby in standby_blocks([block]):
            members, switch = parts[: len(standby.of)], parts[len(standby.of) :]
            law = switch_law(standby)
            too_slow = float(law.reliability(standby.reserve or 0.0)) if law else 0.0
            not_switched = graph.any_of([self._chance(graph, 1 - switch_chance(standby) + too_slow), *switch])
            unusable = [
                graph.any_of([down, self._chance(graph, risk)]) if (risk := _start_risk(standby, member)) else down
                for member, down in zip(standby.of, members, strict=True)
            ]
            used_up = graph.at_least(len(standby.spares) + 1, unusable)
            return graph.all_of([graph.any_of(members), graph.any_of([used_up, not_switched])])
        return graph.all_of(parts)

    @cached_property
    def _structure(self) -> Structure:
        return Structure([self._system], lambda block: not block.parts, rule=self._rule)

    @cached_property
    def _true_diagram(self) -> Diagram | None:
        try:
            diagram = Diagram(self._structure.graph, [self._structure.literal[self._system]], _MOST_NODES)
        except LimitError:
            return None
        return diagram if len(diagram.program[0]) <= _MOST_NODES else None

    @cached_property
    def diagram(self) -> Diagram:
        if self._true_diagram:
            return self._true_diagram
        graph, parts = self._structure.graph, [self._structure.literal[unit] for unit in self._structure.units]
        return Diagram(graph, [graph.at_least(_BLIND_ORDER, parts)])

    @cached_property
    def variables(self) -> list[int]:
        """Each unit's variable in the diagram, or -1."""
        numbers = {literal: number for number, literal in enumerate(self._structure.graph.variables)}
        return [numbers.get(self._structure.literal.get(unit, -1), -1) for unit in self.units]

    def chances(self, *, longest: float = math.inf, added: float = 0.0) -> Floats:
        """Of each variable, if each outage lasts `added` more, and at most `longest`."""
        chances = np.array([self._fixed_chances.get(literal, 0.0) for literal in self._structure.graph.variables])
        for unit, variable, outages in zip(self.units, self.variables, self.outages, strict=True):
            if variable >= 0:
                odds = sum(own.rate * min(own.duration + added, longest) for own in outages if own.rate)
                chances[variable] = min(odds / (1 + odds), 0.5)
                if isinstance(unit, Component) and isinstance(unit.law, Constant):
                    chances[variable] = min(unit.law.failed, 0.999)
        return chances

    @property
    def can_fail(self) -> bool:
        """False only where the structure stays up whatever may happen to its parts."""
        down = np.where(self.chances(longest=1.0, added=1.0) > 0, 0.5, 0.0)[:, None]
        return not self._true_diagram or bool(self._true_diagram.evaluate(Chances(down, 1 - down)).true.any())


def _start_risk(standby: Standby, member: Block) -> float:
    """About the chance that a member does not start."""
    started = (block for block in walk([member]) if isinstance(block, Component | Group))
    return 1 - standby.start * math.prod(block.start for block in started)


def _failure_rate(unit: Block) -> float:
    if isinstance(unit, Markov):
        stays = sum(1 / out for out, up in zip(unit.chain.leaving.tolist(), unit.is_up, strict=True) if up and out)
        return 1 / stays if stays else 0.0
    if not isinstance(unit, Component) or isinstance(unit.law, Constant):
        return 0.0
    law, renewed = law_when_new(unit), renewal_interval(unit)
    life = max(typical(law), 1e-300)
    if life == renewed == math.inf:  # most such lives never end
        life = time_scale(law)
    return 1 / life if life <= renewed else -float(law.log_reliability(renewed)) / renewed


def _stock_out(on_order: float, stock: int) -> float:
    """About the chance that a demand finds no spare: the first term of Poisson's tail."""
    if on_order >= stock:
        return 1.0
    return math.exp(stock * math.log(on_order) - on_order - math.lgamma(stock + 1)) if on_order else 0.0


@helper
def weigh_failures(plant: Plant, forcing: Forcing) -> float:
    """Give the importance of the present state, and put that after each part's failure in its prospect."""
    chances, slopes = forcing.chances, forcing.slopes
    for literal in range(len(forcing.usual_chances)):
        chances[literal] = forcing.usual_chances[literal]
    for i in range(len(plant.parts)):
        literal = forcing.traits[i].literal
        if literal >= 0 and plant.parts[i].status != SOUND:
            chances[literal], chances[literal + 1] = 1.0, 0.0
    _differentiate(forcing.diagram, forcing.top, chances, slopes)
    present: float = max(chances[forcing.top], 1e-200)
    for i in range(len(plant.parts)):
        literal = forcing.traits[i].literal
        gain = math.sqrt(present) if literal < 0 else chances[literal + 1] * (slopes[literal] - slopes[literal + 1])
        forcing.prospects[i].importance = present + max(gain, 0.0)
    for i in range(len(plant.parts)):
        if plant.parts[i].sharing == DRIVES:
            for k in range(plant.parts[i].first_link, plant.parts[i].last_link):
                link = plant.links[k]
                forcing.prospects[i].importance += (link.share) * forcing.prospects[link.part].importance
    for i in range(len(plant.parts)):
        if plant.parts[i].sharing == SHARED and plant.parts[i].driven:  # its own life counts only for lack of members
            lack = max(1 - working_members(plant, plant.parts[i]), 0.0)
            forcing.prospects[i].importance = present + lack * (forcing.prospects[i].importance - present)
    return present


@helper
def _differentiate(diagram: Any, top: int, chances: Any, slopes: Any) -> None:
    """Work out the chances of all literals from those of the variables, and then their slopes, in reverse."""
    own = len(chances) - 2 * len(diagram)
    for row in range(len(diagram)):
        test, high, low = diagram[row, 0], diagram[row, 1], diagram[row, 2]
        for flip in range(2):
            chances[own] = chances[test] * chances[high ^ flip] + chances[test ^ 1] * chances[low ^ flip]
            own += 1
    slopes[:] = 0.0
    slopes[top] = 1.0
    for row in range(len(diagram) - 1, -1, -1):
        test, high, low = diagram[row, 0], diagram[row, 1], diagram[row, 2]
        for flip in range(1, -1, -1):
            own -= 1
            slope = slopes[own]
            if slope != 0:
                slopes[test] += slope * chances[high ^ flip]
                slopes[test ^ 1] += slope * chances[low ^ flip]
                slopes[high ^ flip] += slope * chances[test]
                slopes[low ^ flip] += slope * chances[test ^ 1]
