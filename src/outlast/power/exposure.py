"""A network as numbers: its switching scheme, the faults that befall it, and what hangs on each node."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from outlast._base.arrays import Floats, Ints
from outlast._base.errors import InputError, suggest
from outlast._base.messages import msg
from outlast.power.damage import Damage
from outlast.power.network import Description, Equipment, Network
from outlast.power.options import Feature
from outlast.power.zones import Scheme, Zones


class Faults(NamedTuple):
    """An entry for each line and each transformer, with the branch that it is on. Rates are for a year."""

    branch: Ints
    rate: Floats
    repair_h: Floats
    switching_h: Floats
    planned_rate: Floats
    planned_h: Floats

    def counts(self) -> tuple[Floats, Floats]:
        """Interruptions a year of a load that each entry interrupts, and those added for a load that it strands.

        Planned work is switched out beforehand, so it touches only what it strands.
        """
        return self.rate, self.planned_rate

    def hours(self) -> tuple[Floats, Floats]:
        added = self.rate * (self.repair_h - self.switching_h) + self.planned_rate * self.planned_h
        return self.rate * self.switching_h, added

    def costs(self, damage: Damage) -> tuple[Floats, Floats]:
        """Planned work is announced, and so is spared the part of the cost that comes at once."""
        short, planned = damage.of(self.switching_h), damage.of(self.planned_h) - damage.costs[0]
        return self.rate * short, self.rate * (damage.of(self.repair_h) - short) + self.planned_rate * planned


@dataclass(frozen=True)
class Exposure:
    """`customers`, `average_mw` and the weights in `priced` have an entry for the node of each branch."""

    scheme: Scheme
    faults: Faults
    customers: Floats
    average_mw: Floats
    priced: list[tuple[Damage, Floats]]

    def by_fault(self) -> Floats:
        """Four rows: the yearly customer interruptions, customer hours, lost energy and cost that each fault brings."""
        zones, faults = Zones(self.scheme), self.faults
        at = zones.of_section[faults.branch]

        def sums(weights: Floats, *measures: tuple[Floats, Floats]) -> Iterator[Floats]:
            interrupted, stranded = zones.effects(zones.at_nodes(weights))
            return (first * interrupted[at] + added * stranded[at] for first, added in measures)

        hours, cost = faults.hours(), np.zeros(len(at))
        for damage, weights in self.priced:
            cost += next(sums(weights, faults.costs(damage)))
        return np.array([*sums(self.customers, faults.counts(), hours), *sums(self.average_mw, hours), cost])

    def part(self, start: int, stop: int) -> "Exposure":
        """A run of whole feeders alone, after two new sources: one for the far ends of their ties, and theirs."""

        def moved(branch: int) -> int:
            return branch - start + 2 if start <= branch < stop else 0

        def cut(values: Floats) -> Floats:
            return np.append([0.0, 0.0], values[start:stop])

        whole = self.scheme
        scheme = replace(
            whole,
            parent=[-1, -1, *(-1 if above < 0 else moved(above) or 1 for above in whole.parent[start:stop])],
            protection=["breaker", "breaker", *whole.protection[start:stop]],
            switch_from=[False, False, *whole.switch_from[start:stop]],
            switch_to=[False, False, *whole.switch_to[start:stop]],
            peak_mw=cut(whole.peak_mw),
            ties=[(moved(a), moved(b), capacity) for a, b, capacity in whole.ties if moved(a) or moved(b)],
            generators=[(moved(at), capacity, chance) for at, capacity, chance in whole.generators if moved(at)],
        )
        own = slice(*np.searchsorted(self.faults.branch, (start, stop)))
        faults = Faults(self.faults.branch[own] - start + 2, *(column[own] for column in self.faults[1:]))
        priced = [(damage, cut(weights)) for damage, weights in self.priced]
        return Exposure(scheme, faults, cut(self.customers), cut(self.average_mw), priced)


def stripped(given: Description, without: Collection[Feature], tie_capacity: float | None) -> Description:
    """The network with some features taken away, and a capacity for the ties that have none."""
    sections, ties, equipment = given.sections, given.ties, given.equipment
    if "disconnectors" in without:
        sections = [section._replace(switch_from=False, switch_to=False) for section in sections]
    if "fuses" in without:
        sections = [s._replace(protection="none") if s.protection == "fuse" else s for s in sections]
    if "planned" in without:
        equipment = {name: kind._replace(planned_rate=0.0) for name, kind in equipment.items()}
    if tie_capacity is not None:
        ties = [tie._replace(capacity_mw=tie_capacity) if tie.capacity_mw == math.inf else tie for tie in ties]
    sources = given.sources
    if "ties" in without:
        only_tied = {node for tie in ties for node in tie[:2]}.difference(node for s in sections for node in s[1:3])
        sources, ties = [source for source in sources if source.node not in only_tied], []
    generators = () if "generators" in without else given.generators
    return replace(given, sections=sections, ties=ties, equipment=equipment, generators=generators, sources=sources)


def exposure_of(network: Network, fuse_success: float, transfer_success: float) -> Exposure:
    given, index, branches = network.given, network.index, network.branches
    nodes = [index[load.node] for load in given.loads]

    def at_nodes(values: list[float]) -> Floats:
        return np.bincount(nodes, values, len(branches)).astype(float)

    peak = at_nodes([load.peak_mw for load in given.loads])
    ample = peak.sum() or math.inf
    scheme = Scheme(
        network.parent,
        [branch.protection for branch in branches],
        [branch.switch_from for branch in branches],
        [branch.switch_to for branch in branches],
        peak,
        [(index[t.start], index[t.end], t.capacity_mw if t.capacity_mw < ample else math.inf) for t in given.ties],
        [(index[unit.node], unit.capacity_mw, unit.availability) for unit in given.generators],
        fuse_success,
        transfer_success,
    )
    priced = [(given.costs[kind], at_nodes(weights)) for kind, weights in cost_weights(given).items()]
    customers, average = ([load.customers for load in given.loads], [load.average_mw for load in given.loads])
    return Exposure(scheme, _faults(network), at_nodes(list(customers)), at_nodes(average), priced)


def cost_weights(given: Description) -> dict[str, list[float]]:
    """For each class, what its damage function is multiplied by at every load."""
    weights: dict[str, list[float]] = {}
    for row, load in enumerate(given.loads if given.costs else ()):
        if load.kind not in given.costs:
            remedy = suggest(load.kind, given.costs)
            raise InputError(
                msg('the costs have no class "{name}". {remedy}', name=load.kind, remedy=remedy), load.place
            )
        if load.kind not in weights:
            weights[load.kind] = [0.0] * len(given.loads)
        weights[load.kind][row] = 1000 * load.average_mw if given.costs[load.kind].per_kw else 1.0
    return weights


def _faults(network: Network) -> Faults:
    equipment = network.given.equipment
    numbers = {name: number for number, name in enumerate(equipment)}
    entries = [
        (at, numbers[kind])
        for at, branch in enumerate(network.branches)
        for kind in (branch.kind, branch.transformer)
        if kind
    ]
    branch, kind = np.array(entries, np.int64).reshape(-1, 2).T
    table = np.array(list(equipment.values()), float).reshape(-1, len(Equipment._fields))
    rate, per_km, repair, switching, planned_rate, planned = table[kind].T
    size = np.where(per_km, np.array([section.length_km for section in network.branches])[branch], 1.0)
    return Faults(branch, rate * size, repair, switching, planned_rate * size, planned)
