"""Turning components and markov blocks into the kernel's parts, with their trades, spares and common causes."""

import math

import numpy as np

from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.laws import Exponential, Weibull
from outlast.laws.deterministic import Constant
from outlast.laws.traits import is_life
from outlast.model.block import Block, place_of
from outlast.model.chain import Markov
from outlast.model.component import Component, age_of, first_replacement_of, law_when_new, replacement_age_of
from outlast.model.detection import coverage_of, repair_after_test_of, tests_of
from outlast.model.repair import RepairPolicy, call_out_of, crews_of, rank_of, short_of_crews, spares_taken
from outlast.model.shared_failure import Exposed, SharedFailure, failure_in
from outlast.simulation import records as r
from outlast.simulation.tables import Row, Tables
from outlast.simulation.time_scales import in_step, renewal_interval, typical

_UNSET: Row = {
    **dict.fromkeys(("member", "repair", "first_state", "trade", "reserve_clock", "further_life"), -1),
    "replace_age": math.nan,  # no life, not even an endless one, is as long as this
}


class PartTables:
    def __init__(self, blocks: list[Block], policy: RepairPolicy, tables: Tables) -> None:
        self._policy, self._tables = policy, tables
        self.states: list[Row] = []
        self.transitions: list[Row] = []
        self.trades: list[Row] = []
        self._in_step = set(in_step(tables.number_of))
        self.parts = [self._part(unit, i) for unit, i in tables.number_of.items()]
        components = {unit.name: unit for unit in tables.number_of if isinstance(unit, Component)}
        self._add_trades([component for component in components.values() if component.repair_law])
        self._shares: dict[tuple[Block, Block], float] = {}
        for block in blocks:
            if isinstance(block, Exposed):
                self._link_driven(block)
        for block in blocks:
            if isinstance(block, SharedFailure):
                self._link_members(block, [components[name] for name in block.members if name in components])

    def _row(self, unit: Block) -> Row:
        return self.parts[self._tables.number_of[unit]]

    def _part(self, unit: Block, i: int) -> Row:
        tables = self._tables
        row = _UNSET | {"node": tables.literals.down[unit] >> 1, "known_node": tables.known_node(unit), "stands_for": i}
        if isinstance(unit, Markov):
            return row | {"first_state": self._add_states(unit)}
        assert isinstance(unit, Component)
        _check(unit)
        row |= self._life(unit, i)
        if unit.repair_law:
            row |= self._repair(unit, i)
        if coverage_of(unit) < 1 or tests_of(unit):
            row |= self._detection(unit, i, row["life"])
        return row

    def _life(self, component: Component, i: int) -> Row:
        law = law_when_new(component)
        age_kept = 0.0 if component.restoration is None else 1 - component.restoration
        age = 0.0 if isinstance(law, Constant) else age_of(component)
        spread = min(typical(law), renewal_interval(component)) if component in self._in_step else 0.0
        if every := component.replace_every:
            self._tables.timer(r.REPLACEMENT, i, first_replacement_of(component), every)
        return {
            "life": self._tables.law(law, aged=age_kept > 0 or age > 0 or spread > 0),
            "age_spread": spread,
            "first_age": age,
            "age_kept": age_kept,
            "coverage": coverage_of(component),
            "replace_age": replacement_age_of(component) or math.nan,
            "replace_time": component.replace_time or 0,
            "replace_cost": component.replace_cost or 0,
        }

    def _repair(self, component: Component, i: int) -> Row:
        policy, tables = self._policy, self._tables
        row: Row = {
            "repair": tables.law(component.repair_law),
            "call_out": call_out_of(policy, component),
            "repair_cost": component.repair_cost or 0,
        }
        if policy.spares:
            taken = (k for k, pool in enumerate(policy.spares) for _ in range(spares_taken(pool, component)))
            row |= tables.list_of(taken, "spare")
        if component.reserve:
            row |= {"reserve": component.reserve, "reserve_clock": tables.timer(r.RESERVE, i)}
        return row

    def _detection(self, component: Component, i: int, life: int) -> Row:
        tables, tests = self._tables, tests_of(component)
        for interval, first, duration, coverage in tests:
            tables.timer(r.TEST, i, first, interval, duration=duration, coverage=coverage)
        row: Row = {
            "evident": bool(component.evident_when_working),
            "has_depth": any(test.coverage < 1 for test in tests),
            "repair_after_test": tables.law(repair_after_test_of(component)),
            "test_cost": component.test_cost or 0,
        }
        if isinstance(component, SharedFailure):
            if component.reveal_rate:
                row |= {"further_life": tables.law(Exponential(rate=component.reveal_rate)), "reveal_chance": 1.0}
        elif coverage_of(component) and not component.hidden_until_test:
            row |= {"further_life": life, "reveal_chance": coverage_of(component)}
        return row

    def _add_states(self, block: Markov) -> int:
        """Give the number of the state that it starts in."""
        chain, first_state = block.chain, len(self.states)
        by_source = np.argsort(chain.source, kind="stable")
        bounds = len(self.transitions) + np.searchsorted(chain.source[by_source], np.arange(len(chain) + 1))
        self.transitions += [{"rate": chain.rate[k], "target": first_state + chain.target[k]} for k in by_source]
        self.states += [
            {"leaving": chain.leaving[k], "up": block.is_up[k], "first": bounds[k], "last": bounds[k + 1]}
            for k in range(len(chain))
        ]
        return first_state + block.states[block.start]

    def _add_trades(self, repaired: list[Component]) -> None:
        first = 0
        for trade, components in short_of_crews(self._policy, repaired).items():
            for component in components:
                assert component.repair_law is not None
                rank = rank_of(self._policy, component)
                self._row(component).update(trade=len(self.trades), rank=rank, mean_repair=component.repair_law.mean)
            self.trades.append({"crews": crews_of(self._policy, trade), "first": first})
            first += len(components)

    def _link_members(self, shared: SharedFailure, members: list[Component]) -> None:
        """A link's range is that in which the member sees the failure at once."""
        if shared.together and not shared.driven and not any(member.evident_when_working for member in members):
            return
        best = max(map(coverage_of, members), default=0.0)
        links = [(member, 0.0, best and coverage_of(shared) * coverage_of(member) / best) for member in members]
        shares = [self._shares.get((member, shared), 0.0) for member in members]
        self._row(shared).update(
            self._tables.linked(links, shares), sharing=r.SHARED, separately=not shared.together, driven=shared.driven
        )

    def _link_driven(self, exposed: Exposed) -> None:
        member, *failures = exposed.of
        shares = {
            failure_in(block): share
            for block, share in zip(failures, exposed.shares, strict=True)
            if share and (block.parts or isinstance(block, SharedFailure))  # or it has failed for good
        }
        if shares and isinstance(member, Component):
            self._shares |= {(member, shared): share for shared, share in shares.items()}
            links = self._tables.linked([(shared, 0.0, 0.0) for shared in shares], list(shares.values()))
            self._row(member).update(links, sharing=r.DRIVES, life=self._tables.law(law_when_new(member), aged=True))


def _check(component: Component) -> None:
    if not is_life(component.law):
        raise InputError(
            msg(
                '"{name}" has only a probability at each time, which cannot be simulated. Give it a life and a repair.',
                name=component.name,
            ),
            place_of(component),
        )
    laws = law_when_new(component), component.repair_law
    if all(law and not isinstance(law, Exponential | Weibull) and not law.reliability(0.0) for law in laws):
        raise InputError(
            msg('"{name}" fails and is repaired in no time, without end. Lengthen one.', name=component.name),
            place_of(component),
        )
