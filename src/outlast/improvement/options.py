"""The block that limits a system, and what one spare of each kind would buy."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from outlast._base.errors import LimitError, OutlastError
from outlast._base.messages import msg, some
from outlast._base.progress import task
from outlast._base.results import SIMULATED, Figures, weakest
from outlast.improvement.sites import Site, Workshop, main_blocks
from outlast.improvement.trials import Chance, Trials, chance_of
from outlast.model.arrangements import Series, Standby
from outlast.model.block import Block, walk
from outlast.model.common_cause import expanded
from outlast.model.component import Component
from outlast.model.labels import labels
from outlast.model.model import Model
from outlast.system.law import SystemLaw

_MOST_BLOCKS, _MOST_STATES = 12, 3000


@dataclass(frozen=True)
class Option:
    """The system with one spare for one block. Its figures are None where they cannot be had."""

    block: str
    spare: Literal["hot", "cold", "cold_repaired"]
    reliability: float | None
    unreliability: float | None
    cost: float | None
    method: str | None


def add_options(model: Model, time: float, figures: Figures) -> Block:
    """Add the system as it is, its weakest block and the options. Return that block."""
    blocks, in_series = main_blocks(model)
    names, trials = labels(blocks), Trials(model, [Site(block, block, "hot") for block in blocks], time)
    (now,) = trials.system([{}])
    own = _own_chances(trials)
    ranked = sorted(trials.sites, key=lambda site: (own[site].working, -own[site].failed))
    if not in_series:
        perfect = trials.system([{site: Chance(0, 1) if site in trials.closed else -1} for site in ranked])
        left = {site: float(f"{chance.loss:.11e}") for site, chance in zip(ranked, perfect, strict=True)}
        ranked.sort(key=left.__getitem__)
    tried = ranked[:_MOST_BLOCKS]
    rows, missing = [], dict[tuple[str, str], list[str]]()
    with task(msg("Trying spares"), len(tried)) as reached:
        for done, site in enumerate(tried, 1):
            for spare, found in _spares(trials, site, simulate=done == 1):
                rows.append((site, spare, found))
                if isinstance(found, str):
                    missing.setdefault((spare, found), []).append(names[site.block])
            reached(done)
    good = [(site, spare, found) for site, spare, found in rows if not isinstance(found, str)]
    systems = trials.system([{site: found} for site, _, found in good])
    chances = {(site, spare): chance for (site, spare, _), chance in zip(good, systems, strict=True)}
    options = [
        Option(names[site.block], spare, chance.working, chance.failed, site.cost, chance.method)
        if (chance := chances.get((site, spare)))
        else Option(names[site.block], spare, None, None, site.cost, None)
        for site, spare, _ in rows
    ]
    figures.add(
        now.method, now.tolerance, reliability=now.working, unreliability=now.failed, weakest=names[ranked[0].block],
        blocks={names[site.block]: own[site].working for site in ranked},
    )  # fmt: skip
    figures.add(weakest(*(c.method for c in systems)), max(c.tolerance for c in systems), options=tuple(options))
    for (way, reason), lacking in missing.items():
        kind = msg("a cold spare") if way == "cold" else msg("a repaired cold spare")
        figures.warn(msg("No figure for {kind} of {names}: {reason}", kind=kind, names=some(lacking), reason=reason))
    return ranked[0].block


def _own_chances(trials: Trials) -> dict[Site, Chance]:
    """Common causes are split over the whole system, even to judge one block."""
    found = {}
    for site in trials.sites:
        if site in trials.closed:
            found[site] = trials.own(site, 0)
        elif trials.groups_in(site.block):
            both = expanded(Series((site.block, trials.model.system)), trials.model.common_cause)
            found[site] = trials.alone(both.parts[0])
        else:
            found[site] = trials.alone(site.block)
    return found


def _spares(
    trials: Trials, site: Site, simulate: bool
) -> Iterator[tuple[Literal["hot", "cold", "cold_repaired"], int | Chance | str]]:
    """For each kind of spare, what to try at the site, or else why there is nothing."""
    yield "hot", 1
    parts = walk([site.block])
    repaired = any(isinstance(part, Component) and part.repair_law for part in parts)
    groups = trials.groups_in(site.block)
    if site not in trials.closed:
        reason = msg("it shares parts or a common cause with other blocks, and a waiting spare cannot.")
    elif not SystemLaw(site.block, laws=trials.laws)._is_life:
        reason = msg("it has no life law, only a probability at each time.")
    else:
        block = expanded(site.block, groups) if groups else site.block
        pair = Standby((block, Workshop(Model(block)).spare(block)))
        yield "cold", trials.alone(pair)
        if repaired:
            try:
                yield "cold_repaired", _repaired(pair, trials, simulate)
            except OutlastError as error:
                yield "cold_repaired", error.message
        return
    yield "cold", reason
    if repaired:
        yield "cold_repaired", reason


def _repaired(pair: Block, trials: Trials, simulate: bool) -> Chance:
    """The chance that the pair is never wholly down. Only the weakest block is worth the time of a simulation."""
    from outlast.system.analysis import analyze
    from outlast.system.repair.chains import first_failure_law

    policy = trials.model.repair
    served = [part for part in walk([pair]) if isinstance(part, Component)]
    pools = [replace(pool, of=of) for pool in policy.spares if (of := tuple(c.name for c in served if pool.serves(c)))]
    policy = replace(policy, spares=tuple(pools))
    try:
        return chance_of(first_failure_law(pair, policy, _MOST_STATES), trials.time)
    except LimitError:
        if not simulate:
            raise LimitError(msg("it needs a simulation, which is run for the weakest block only.")) from None
    found = analyze(Model(pair, time_unit=trials.model.time_unit, repair=policy), trials.time, only="availability")
    if not (found.reliability_with_repair and found.unreliability_with_repair):
        raise LimitError(found.warnings[-1])
    key = "reliability_with_repair"
    method, tolerance = found.methods[key] or SIMULATED, found.tolerances.get(key, 0.0)
    return Chance(found.unreliability_with_repair[0], found.reliability_with_repair[0], method, tolerance)
