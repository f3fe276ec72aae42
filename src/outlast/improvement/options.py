"""The block that limits a system, and what one spare of each kind would buy."""

from collections.abc import Sequence
from contextlib import suppress
from typing import get_args

from outlast._base.errors import InputError, LimitError, NoAnswerError
from outlast._base.messages import msg, some
from outlast._base.progress import task
from outlast._base.results import SIMULATED, Figures, Interval, weakest
from outlast.improvement.pairs import first_failure, with_twin
from outlast.improvement.places import main_blocks
from outlast.improvement.results import Kind, Option
from outlast.improvement.sites import Site, SpareMaker
from outlast.improvement.trials import Trials, gain_of, loss_of
from outlast.laws.deterministic import Constant
from outlast.laws.traits import is_life
from outlast.model.arrangements import Series
from outlast.model.block import Block, walk
from outlast.model.component import Component, as_new
from outlast.model.expansion import expanded
from outlast.model.labels import labels
from outlast.model.model import Model
from outlast.model.operation import partly_started, start_of
from outlast.solvers.estimate import Estimate
from outlast.solvers.planner import Planner

_MOST_BLOCKS = 12


def add_options(model: Model, time: float, planner: Planner, figures: Figures) -> tuple[Block, list[str]]:
    """Add the system as it is, its weakest block and the options.

    Return that block, and the names of those whose cold spare escapes a common cause.
    """
    blocks, in_series = main_blocks(model)
    names, trials = labels(blocks), Trials(model, [Site(block, block, "hot") for block in blocks], time, planner)
    (now,) = trials.system([{}])
    # Common causes are split over the whole system, even to judge one block.
    *split, system = expanded(Series((*blocks, model.system)), model.common_cause).parts
    engines = dict(zip(trials.sites, split, strict=True))
    own = {site: trials.own(site, 0) if site in trials.closed else trials.alone(engines[site]) for site in engines}
    ranked = sorted(trials.sites, key=lambda site: (own[site].up, -own[site].down))
    if not in_series:
        perfect = trials.system([{site: Estimate(0, 1) if site in trials.closed else -1} for site in ranked])
        left = {site: float(f"{loss_of(chance):.11e}") for site, chance in zip(ranked, perfect, strict=True)}
        ranked.sort(key=left.__getitem__)
    options, chances, missing = [], [], dict[tuple[Kind, str], list[str]]()
    with task(msg("Trying spares"), min(len(ranked), _MOST_BLOCKS)) as reached:
        for rank, site in enumerate(ranked[:_MOST_BLOCKS]):
            name = names[site.block]
            repaired = any(isinstance(part, Component) and part.repair_law for part in walk([site.block]))
            for kind in get_args(Kind)[: 2 + repaired]:
                try:
                    chances.append(chance := _with_spare(kind, site, engines[site], system, trials, simulate=not rank))
                    before = _repaired_without_spare(site, trials, not rank) if kind == "cold_repaired" else now
                    options.append(_option(name, kind, site, chance, before))
                except (NoAnswerError, InputError) as error:  # no model can hold some spares
                    options.append(Option(name, kind, None, None, site.cost, None))
                    missing.setdefault((kind, error.message), []).append(name)
            reached(rank + 1)
    figures.add(
        now.method, now.tolerance, reliability=now.up, unreliability=now.down, weakest=names[ranked[0].block],
        blocks={names[site.block]: own[site].up for site in ranked},
    )  # fmt: skip
    tolerance = max((chance.tolerance for chance in chances), default=0.0)
    figures.add(weakest(*(chance.method for chance in chances)), tolerance, options=tuple(options))
    spares = {"hot": msg("a hot spare"), "cold": msg("a cold spare"), "cold_repaired": msg("a repaired cold spare")}
    for (kind, why), lacking in missing.items():
        figures.warn(
            msg("No figure for {kind} of {names}: {reason}", kind=spares[kind], names=some(lacking), reason=why)
        )
    return ranked[0].block, [names[site.block] for site in ranked[:_MOST_BLOCKS] if trials.groups_in(site.block)]


def apart_caution(names: Sequence[str]) -> str:
    return msg(
        "A cold spare for {names} is taken to share no common cause with what it backs, as if it were of another make"
        " or kept elsewhere. If it would, it gains less: put it into a standby block and into the common_cause group,"
        " and analyze that.",
        names=some(list(names)),
    )


def _option(name: str, kind: Kind, site: Site, found: Estimate, before: Estimate | None) -> Option:
    bounds = found.interval and Interval(*sorted(end.up for end in found.interval))
    if before is None:
        return Option(name, kind, found.up, found.down, site.cost, found.method, bounds)
    return Option(name, kind, found.up, found.down, site.cost, found.method, bounds, before.up, gain_of(before, found))


def _repaired_without_spare(site: Site, trials: Trials, simulate: bool) -> Estimate | None:
    """The system in which this block alone is repaired: what a repaired spare for it must be set against."""
    with suppress(NoAnswerError, InputError):
        return trials.with_interval({site: _repaired(site, trials, spared=False, simulate=simulate)})
    return None


def _repaired(site: Site, trials: Trials, *, spared: bool, simulate: bool) -> Estimate:
    groups = trials.groups_in(site.block)
    return first_failure(
        site.block, groups, trials.model, trials.time, trials.planner, spared=spared, simulate=simulate
    )


def _with_spare(kind: Kind, site: Site, block: Block, system: Block, trials: Trials, simulate: bool) -> Estimate:
    """The system's chances. `block` and `system` have their common causes split into events."""
    if kind == "hot":
        return _unless_too_rare(trials.with_interval({site: 1}), trials)
    if not is_life(trials.planner.system_law(block)):
        raise NoAnswerError(msg("it has no life law, only a probability at each time."))
    if kind == "cold":
        return _unless_too_rare(_with_cold_spare(site, block, system, trials), trials)
    if site not in trials.closed:
        raise NoAnswerError(msg("it shares parts or a common cause with blocks that are not repaired."))
    pair = _repaired(site, trials, spared=True, simulate=simulate)
    return _unless_too_rare(trials.with_interval({site: pair}), trials)


def _with_cold_spare(site: Site, block: Block, system: Block, trials: Trials) -> Estimate:
    """By a short cut where there is one, and otherwise by solving the model that has the spare in it."""
    from outlast.solvers.cold_spare import takes_exposed_spare, with_cold_spare_in_system, with_exposed_spare

    planner, time, cold = trials.planner, trials.time, Site(site.block, site.block, "cold")
    is_like_its_spare = as_new(site.block) is site.block and not partly_started(site.block)
    if site in trials.closed:
        if not trials.groups_in(site.block):
            pair = planner.mission(with_twin(site.block, SpareMaker()), time)
        elif is_like_its_spare and takes_exposed_spare(law := planner.system_law(block)):
            pair = with_exposed_spare(law, start_of(site.block), time)
        else:
            pair = trials.own(cold, 1)
        return trials.with_interval({site: pair})
    if _waiting_changes_nothing(site.block) and not trials.groups_in(site.block):
        return trials.with_interval({site: 1})
    is_tied = trials.has_members_of_one_group(site.block) or trials.is_entangled(site) or trials.touches_module(site)
    if is_like_its_spare and not is_tied:
        start, confidence = start_of(site.block), planner.settings.confidence
        return with_cold_spare_in_system(block, start, system, planner.system_law, time, confidence)
    return trials.with_interval({cold: 1})


def _waiting_changes_nothing(block: Block) -> bool:
    return isinstance(block, Component) and isinstance(block.law, Constant) and block.start == 1


def _unless_too_rare(found: Estimate, trials: Trials) -> Estimate:
    """Where the spare alone calls for simulation, noise must not pass for a gain over the exact figures beside it.

    Nor may runs that saw no failure pass for a system that has none.
    """
    if found.interval is None:
        return found
    (now,), (better, worse) = trials.system([{}]), found.interval
    is_rough = abs(worse.down - better.down) > found.down
    if is_rough and (now.method != SIMULATED or found.down == 0 < now.down):
        raise LimitError(msg("it needs a simulation, which sees too few failures."))
    return found
