"""Who causes the down time of a repaired system in the long run, and what that time is spent on.

The criticality of some parts is the share of the unavailability that goes if they are perfect. Each module says how
much of its own goes, and the decision diagram gives the system's. Moments at which several modules are down are shared
among them by the Shapley value, which splits a cut set evenly.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import NoAnswerError
from outlast._base.messages import msg
from outlast.logic.diagram import Chances, Diagram
from outlast.logic.sensitivity import sensitivity
from outlast.model.arrangements import Parallel
from outlast.model.block import Block, substituted, walk
from outlast.model.component import Component
from outlast.model.labels import kind_label, labels, listed
from outlast.model.shared_failure import SharedFailure
from outlast.model.structure import Structure
from outlast.solvers.accounts import ACTIVITIES, member_in, parts_of
from outlast.solvers.assembly import Assembly
from outlast.solvers.perfect_parts import Budget, PerfectParts, Places

_MOST_WORK = 1e8
"""Nodes times phases times the sets of parts that lie in several units, each of which takes a pass of its own."""
_MOST_CELLS = 2_000_000
_CANCELLED = 1e-7
"""A smaller difference of two unavailabilities has lost its digits, and the sum of the slopes has not."""
_SHAPLEY_POINTS = 6
_MATTERS = 0.02
"""Rough shares within a module of less criticality are not worth a warning."""


class Share(NamedTuple):
    """`criticality` is of the unavailability, and `outages` of the system's failures, by the part that begins them."""

    criticality: float | None
    outages: float | None


@dataclass(frozen=True)
class Blame:
    """The most to blame come first. A shared failure is a part of its own, beside the members that it fails."""

    by_part: Mapping[str, Share]
    by_type: Mapping[str, Share]
    by_block: Mapping[Block, Share]
    """Of the blocks that were asked about, with all their parts perfect."""
    spent_on: Mapping[str, float]
    """Shares of the down time. It is empty where a repair can bring the system down."""
    first_order: Sequence[Block]
    """The modules within which criticality rests on their down states, and not on solving them again."""
    doubtful: Sequence[Block]
    """Those of them in which that is known, or to be feared, to be rough."""
    is_simulated: bool


def blame(assembly: Assembly, blocks: Sequence[Block] = (), *, replays: bool = True) -> Blame:
    """Without `replays` it is only a guide for a search: no simulated share is checked, and none is refused."""
    inquiry = _Inquiry(assembly, Budget(assembly.planner.settings, replays=replays))
    if replays and (unseen := inquiry.units_where(attrgetter("is_blind"), _MATTERS)):
        raise NoAnswerError(msg("simulation saw no outage of {names}.", names=listed(unseen)))
    names, types = labels(inquiry.parts), defaultdict(list)
    for part in inquiry.parts:
        types[kind_label(part) if part.name else names[part]].append(part)
    insides = [_own_parts(block) for block in blocks]
    shares = iter(inquiry.shares([*([part] for part in inquiry.parts), *types.values(), *insides]))
    by_part, by_type = (_ranked(dict(zip(keys, shares, strict=False))) for keys in (names.values(), types))
    return Blame(
        by_part,
        by_type,
        dict(zip(blocks, shares, strict=True)),
        inquiry.spent_on(),
        inquiry.units_where(attrgetter("is_first_order")),
        inquiry.units_where(attrgetter("is_doubtful"), _MATTERS),
        inquiry.is_simulated,
    )


def _own_parts(block: Block) -> list[Block]:
    """Without the shared failures that also fail something outside it."""
    parts = parts_of(block)
    names = {part.name for part in parts}
    return [part for part in parts if not isinstance(part, SharedFailure) or names.issuperset(part.members)]


def _ranked(shares: Mapping[str, Share]) -> dict[str, Share]:
    """Rounded, so that like parts stay in the model's order whatever their last digits."""
    return dict(sorted(shares.items(), key=lambda row: -float(np.float32(row[1].criticality or 0.0))))


class _Inquiry:
    """Its diagram has a further variable for each member of a common-cause group that lies outside the units.

    That variable is true unless the member is perfect, and the member cannot fail without it.
    """

    def __init__(self, assembly: Assembly, budget: Budget) -> None:
        self._assembly, self._budget = assembly, budget
        self._place = {
            part: (number, place)
            for number, unit in enumerate(assembly.units)
            for place, part in enumerate(parts_of(unit))
        }
        self.parts = list(self._place)
        told = list(assembly.asked(lambda solver: solver.outages(assembly.phases)))
        self._outages, self.is_simulated = [own for own, _ in told], any(simulated for _, simulated in told)
        self._within = {
            row: PerfectParts(module, outages, budget, is_simulated=simulated)
            for row, (module, (outages, simulated)) in enumerate(zip(assembly.modules, told, strict=True))
            if outages.spent is None
        }
        self._build_diagram()
        self._total, self._slopes = self._sensitivity()
        if not self._total:
            raise NoAnswerError(msg("in the long run the system is never down."))

    def _build_diagram(self) -> None:
        assembly, units = self._assembly, {unit: number for number, unit in enumerate(self._assembly.units)}
        outer = walk([assembly.system], lambda block: block not in units)
        members = {block: own for block in outer if block not in units and (own := member_in(block))}
        self._flag = {own: len(units) + number for number, own in enumerate(members.values())}
        flagged = np.broadcast_to(np.array([1.0, 0.0, 0.0])[:, None, None], (3, len(members), len(assembly.phases)))
        self._down, self._up, self._frequency = np.concatenate([assembly.table, flagged], axis=1)
        self._diagram, self._variables = assembly.diagram, np.arange(len(units))
        if members:
            flags = {block: Component("imperfect", probability=1.0) for block in members}
            units |= {flags[block]: self._flag[own] for block, own in members.items()}
            changes = {block: lambda new, flag=flag: Parallel((flag, new)) for block, flag in flags.items()}
            system = substituted(assembly.system, changes)
            structure = Structure([system], units.__contains__)
            self._diagram = Diagram(structure.graph, [structure.literal[system]], assembly.planner.settings.max_nodes)
            self._variables = np.array([units[unit] for unit in structure.units])

    def _sensitivity(self) -> tuple[float, Floats]:
        """The unavailability, and what each variable adds to it, by phase, for a unit of its own."""
        total, slopes = 0.0, np.zeros(self._down.shape)
        for phase, weight in enumerate(self._assembly.weights.tolist()):
            down, up = self._down[self._variables, phase], self._up[self._variables, phase]
            found = sensitivity(self._diagram, down, up, given=False)
            total, slopes[self._variables, phase] = total + weight * found.probability, weight * found.derivative
        return total, slopes

    @cached_property
    def _criticality(self) -> list[float]:
        """Of each variable."""
        return np.minimum((self._slopes * self._down).sum(axis=1) / self._total, 1.0).tolist()  # type: ignore[no-any-return]

    def shares(self, suspects: Sequence[Collection[Block]]) -> list[Share]:
        touched = [self._touched(suspect) for suspect in suspects]
        within = self._removed_within(places for own in touched for places in own.items())
        rows, removed = self._assembly.rows.tolist(), []
        for suspect, own in zip(suspects, touched, strict=True):
            gone = {unit: within.get((rows[unit], places), 1.0) for unit, places in own.items()}
            if flags := [self._flag[part] for part in suspect if part in self._flag]:
                gone = dict.fromkeys(flags, 1.0) if len(suspect) == 1 else gone | dict.fromkeys(flags, 1.0)
            removed.append(gone)
        begun = self._begun()
        outages = [min(math.fsum(begun.get(part, 0.0) for part in own), 1.0) for own in suspects]
        return [
            Share(criticality, share if begun else None)
            for criticality, share in zip(self._criticalities(removed), outages, strict=True)
        ]

    def _touched(self, suspect: Collection[Block]) -> dict[int, Places]:
        """The places of some parts in each unit, with those of the shared failures that fail no others."""
        names, places = {part.name for part in suspect}, defaultdict(set)
        shared = [part for part in self._shared if len(suspect) > 1 and names.issuperset(part.members)]
        for unit, place in (self._place[part] for part in (*suspect, *shared) if part in self._place):
            places[unit].add(place)
        return {unit: frozenset(own) for unit, own in places.items()}

    @cached_property
    def _shared(self) -> list[SharedFailure]:
        return [part for part in self.parts if isinstance(part, SharedFailure)]

    def _removed_within(self, asked: Iterable[tuple[int, Places]]) -> dict[tuple[int, Places], float]:
        rows, stake = self._assembly.rows, defaultdict[int, float](float)
        suspects = defaultdict[int, dict[Places, None]](dict)
        for unit, places in asked:
            if (row := int(rows[unit])) in self._within:
                suspects[row][places] = None
                stake[row] = max(stake[row], abs(self._criticality[unit]))
        return {
            (row, places): share
            for row in sorted(suspects, key=lambda row: -stake[row])
            for places, share in self._within[row].removed(list(suspects[row])).items()
        }

    def _criticalities(self, removed: Sequence[Mapping[int, float]]) -> list[float | None]:
        """Each gives the share that goes of some variables. The unavailability is linear in any one of them."""
        linear = [math.fsum(share * self._criticality[i] for i, share in own.items()) for own in removed]
        found: list[float | None] = [own + 0.0 for own in linear]
        several = sorted((i for i, own in enumerate(removed) if len(own) > 1), key=lambda i: -abs(linear[i]))
        phases = len(self._assembly.phases)
        affordable = max(int(_MOST_WORK / (len(self._diagram) * phases)), 1)
        for number in several[affordable:]:
            found[number] = None
        width, several = max(1, _MOST_CELLS // self._down.size), several[:affordable]
        for numbers in (several[start : start + width] for start in range(0, len(several), width)):
            shares = np.zeros((len(self._down), len(numbers), 1))
            for column, number in enumerate(numbers):
                shares[list(removed[number]), column, 0] = list(removed[number].values())
            down, up = self._down[:, None] * (1 - shares), self._up[:, None] + self._down[:, None] * shares
            left = self._evaluated(Chances(down, up)).true
            for number, share in zip(numbers, (1 - left / self._total).tolist(), strict=True):
                found[number] = share if abs(share) > _CANCELLED else min(linear[number], _CANCELLED)
        return found

    def _evaluated(self, given: Chances) -> Chances:
        """Its arrays have axes for variables, cases and phases. The answer is the mean over phases, for each case."""
        flat = Chances(*(None if own is None else own.reshape(len(own), -1) for own in given))  # type: ignore[arg-type]
        found, weights = self._diagram.evaluate(flat, self._variables, slice(1)), self._assembly.weights
        return Chances(*(None if own is None else own.reshape(-1, len(weights)) @ weights for own in found))  # type: ignore[arg-type]

    def _begun(self) -> dict[Block, float]:
        """Each part's share of the system's failures. There are none to share if it never fails."""
        by_unit = (self._slopes * self._frequency).sum(axis=1)
        if not self._assembly.is_coherent or not (total := float(by_unit.sum())) > 0:
            return {}
        shares, rows = (by_unit / total).tolist(), self._assembly.rows.tolist()
        sums = [math.fsum(outages.begun) for outages in self._outages]
        return {
            part: shares[unit] * float(self._outages[rows[unit]].begun[place]) / (sums[rows[unit]] or 1.0)
            for part, (unit, place) in self._place.items()
        }

    def spent_on(self) -> dict[str, float]:
        if not self._assembly.is_coherent:
            return {}
        rows, units = self._assembly.rows, len(self._assembly.units)
        by_module = defaultdict[str, Floats](lambda: np.zeros((len(self._outages), len(self._assembly.phases))))
        for row, outages in enumerate(self._outages):
            for activity, share in (self._within[row].spent() if row in self._within else outages.spent or {}).items():
                if np.any(share):
                    by_module[activity][row] = share
        times = dict.fromkeys(by_module, 1.0)
        if len(by_module) > 1:
            nodes, weights = np.polynomial.legendre.leggauss(_SHAPLEY_POINTS)
            kept = np.ones((len(self._down), _SHAPLEY_POINTS, 1))
            kept[:units] = (nodes[:, None] + 1) / 2
            down, up = self._down[:, None] * kept, self._up[:, None] + self._down[:, None] * (1 - kept)
            for activity, shares in by_module.items():
                slope = np.zeros(down.shape)
                slope[:units] = (shares[rows] * self._down[:units])[:, None]
                times[activity] = float(self._evaluated(Chances(down, up, slope)).slope @ weights)  # type: ignore[operator]
        total = math.fsum(times.values())
        return {activity: times.get(activity, 0.0) / total for activity in ACTIVITIES} if total else {}

    def units_where(self, holds: Callable[[PerfectParts], bool], least_criticality: float = 0.0) -> list[Block]:
        units = zip(self._assembly.units, self._assembly.rows.tolist(), self._criticality, strict=False)
        within = self._within
        return [
            unit for unit, row, own in units if row in within and holds(within[row]) and abs(own) >= least_criticality
        ]
