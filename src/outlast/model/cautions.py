"""Things in a model that are allowed, but are more often a slip than meant."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping

from outlast._base.messages import msg, some
from outlast.laws import Exponential, Normal
from outlast.laws.deterministic import Constant
from outlast.laws.traits import is_life, origin_of
from outlast.model.arrangements import Standby, Vote, standby_blocks
from outlast.model.block import stem, walk
from outlast.model.component import REPAIR_KEYS, Component, age_of, law_when_new, replacement_age_of, unplanned_keys
from outlast.model.detection import coverage_of
from outlast.model.expansion import members_by_group, slowest_to_repair
from outlast.model.labels import listed
from outlast.model.model import Model
from outlast.model.standby_checks import mission_cautions, standby_cautions

_REAL_MASS = 1e-4
_SELDOM_PARTED = 0.1
"""The chance of failing before a replacement, below which two parts stay in step for over five of them."""


def cautions(
    model: Model, *, of_mission: bool = True, with_spares: bool = False, with_intervals: bool = False
) -> Iterator[str]:
    """Those from reading the model, from fitting its laws, and its own; with those `of_mission` without repair.

    `with_spares` says that copies of its parts will be tried in standby, where `start` counts, and `with_intervals`
    that replacements and tests will be tried where it plans none.
    """
    yield from model.warnings
    yield from _of_lives(model.components.values())
    yield from standby_cautions(model.system, model.blocks, with_spares)
    if of_mission:
        yield from mission_cautions(model.blocks)
    yield from _of_tests([component for component in model.components.values() if _has_detection_keys(component)])
    if not with_intervals:
        yield from _of_unplanned_upkeep(model.components.values())
    if model.common_cause:
        yield from _of_groups(model)


def _of_lives(components: Iterable[Component]) -> Iterator[str]:
    doomed: dict[str, float] = {}
    between, ageless = [], []
    for component in components:
        if component.mtbf:
            between.append(component)
        if component.age and isinstance(component.law, Exponential | Constant) and not component.replace_at_age:
            ageless.append(component)
        if (life := component.life) is None:
            continue
        name = stem(component.name)
        for warning in getattr(origin_of(life), "warnings", ()):
            yield msg("{place}: {message}", place=name, message=warning)
        if isinstance(getattr(life, "of", life), Normal) and life.unreliability(0.0) > _REAL_MASS:
            doomed[name] = life.unreliability(0.0)
    if doomed:
        yield msg(
            "The normal law of {names} puts up to {share:.2g}% of lives below zero, which count as failed from the"
            " start. Use truncated_normal if that is not meant.",
            names=some(list(doomed)), share=100 * max(doomed.values()),
        )  # fmt: skip
    if between:
        yield msg(
            "The mtbf of {names} is read as mttf: the mean time at work between failures, without the repairs.",
            names=listed(between),
        )
    if ageless:
        yield msg("age has no effect on {names}, whose failure rate is constant.", names=listed(ageless))


def _of_unplanned_upkeep(components: Iterable[Component]) -> Iterator[str]:
    having = defaultdict(list)
    for component in components:
        if keys := unplanned_keys(component):
            having[tuple(keys)].append(component)
    for unused, own in having.items():
        yield msg(
            "With no interval for that work on {names}, only outlast maintain --optimize uses its {keys}.",
            names=listed(own), keys=unused,
        )  # fmt: skip


def _has_detection_keys(component: Component) -> bool:
    return component.test_interval is not None or component.coverage is not None


def _of_tests(components: list[Component]) -> Iterator[str]:
    def having(holds: Callable[[Component], object]) -> str:
        chosen = [component for component in components if holds(component)]
        return listed(chosen) if chosen else ""

    def is_untimed(component: Component) -> bool:
        return all(getattr(component, key) is None for key in (*REPAIR_KEYS, "repair_after_test"))

    if names := having(is_untimed):
        yield msg("With no mttr, {names} is taken to be put right as soon as its failure is found.", names=names)
    if names := having(lambda c: c.test_coverage not in (None, 1) and not c.full_test_interval and coverage_of(c) < 1):
        yield msg(
            "No test ever finds the failures of {names} that are beyond its test_coverage, so they build up for as long"
            " as it serves. Give the time between overhauls as full_test_interval.",
            names=names,
        )
    if names := having(lambda c: c.test_interval and coverage_of(c) == 1):
        yield msg(
            "With a coverage of 1, all failures of {names} are seen at once and its tests find nothing. The share that"
            " a test finds is test_coverage.",
            names=names,
        )
    if names := having(lambda c: c.evident_when_working and coverage_of(c) == 1):
        yield msg("evident_when_working has no effect on {names}, which has no hidden failures.", names=names)
    if names := having(lambda c: c.hidden_until_test and not coverage_of(c)):
        yield msg("hidden_until_test has no effect on {names}: with no coverage, no failure is seen.", names=names)


def _age_apart(members: list[Component]) -> bool:
    if all(isinstance(member.law, Exponential | Constant) for member in members):
        return False
    return len({(member.law, member.replace_at_age, member.replace_every) for member in members}) > 1


def _of_groups(model: Model) -> Iterator[str]:
    for group, members in zip(model.common_cause, members_by_group(model.blocks, model.common_cause), strict=True):
        if group.beta_detected is not None and not any(map(coverage_of, members)):
            yield msg(
                "beta_detected has no effect on {names}: with no coverage, no failure is seen.", names=listed(members)
            )
        elif group.beta_detected is not None and all(coverage_of(member) == 1 for member in members):
            yield msg(
                "All failures of {names} are seen at once, so beta_detected applies to them all and beta to none.",
                names=listed(members),
            )
        if (group.beta is None or group.beta or group.beta_detected) and _age_apart(members):
            yield msg(
                "{names} share failures, but differ in age, law or replacement. Shared failures follow their mean"
                " hazard, so the one with the lowest may fail more often than its own life says.",
                names=listed(members),
            )
        trades = {member.trade for member in members}
        if group.repair == "together" and isinstance(model.repair.crews, Mapping) and len(trades) > 1:
            yield msg(
                "{names} are of different trades, and a shared failure takes only the crew of {name}. If each needs its"
                " own, give the group repair: separately.",
                names=listed(members), name=stem(slowest_to_repair(members, model.repair.call_out).name),
            )  # fmt: skip
        if group.repair == "separately" and all(member.repair_law is None for member in members):
            yield msg("repair: separately has no effect on {names}, which is never repaired.", names=listed(members))


def repair_cautions(model: Model) -> Iterator[str]:
    """For the figures that allow for repair."""
    policy, components = model.repair, model.components.values()
    lost = [c for c in components if c.repair_law is None and not c.replace_every and not isinstance(c.law, Constant)]
    if lost := [component for component in lost if is_life(component.law)]:
        yield msg("With a life and no repair, these never recover once they fail: {names}.", names=listed(lost))
    if stuck := [c for c in components if isinstance(c.law, Constant) and c.repair_law is None and c.start < 1]:
        yield msg(
            "With a start and no repair, these never recover once they fail to start: {names}. Give each a life in time"
            " and an mttr.",
            names=listed(stuck),
        )
    repaired = [component for component in components if component.repair_law is not None]
    unranked = [component for component in repaired if component.priority is None]
    if policy.crews is None and policy.order != "first_come":
        yield msg("The order of repair has no effect, as every component has its own crew. Set crews.")
    elif policy.order == "priority" and unranked:
        yield msg("With no priority, these are repaired last, as they come: {names}.", names=listed(unranked))
    elif policy.crews and policy.order != "priority" and len(unranked) < len(repaired):
        yield msg("The priorities have no effect unless the order of repair is priority.")
    if isinstance(policy.crews, Mapping):
        if untraded := [component for component in repaired if component.trade is None]:
            yield msg("With no trade, each of these has a crew of its own: {names}.", names=listed(untraded))
        if idle := [trade for trade in policy.crews if all(component.trade != trade for component in repaired)]:
            yield msg("No component has the trade {names}, so those crews do nothing.", names=some(idle))
    elif traded := [component for component in repaired if component.trade]:
        yield msg(
            "The trade of {names} has no effect unless crews are given by trade, as in crews: {{{trade}: 1}}.",
            names=listed(traded), trade=traded[0].trade,
        )  # fmt: skip
    if policy.while_down == "stop" and any(isinstance(b, Standby | Vote) and b.partial_output for b in model.blocks):
        yield msg(
            "Under while_down: stop, parts do not age while the system is down, even as they give partial_output."
        )


def long_run_cautions(model: Model) -> Iterator[str]:
    """Like parts that are replaced at one age stop together until a failure parts them, which may take a lifetime."""
    cold = set(walk(part for block in standby_blocks(model.blocks) if block.dormancy < 1 for part in block.of))
    together = defaultdict(list)
    for part in model.components.values():
        age = replacement_age_of(part) if part.replace_time and part not in cold else None
        if age and 0 < law_when_new(part).unreliability(age) < _SELDOM_PARTED:
            together[age, age_of(part)].append(part)
    if in_step := [part for parts in together.values() if len(parts) > 1 for part in parts]:
        yield msg(
            "{names} reach their replace_at_age together, and will stop together until failures part them. The long run"
            " is that of parts out of step. For the years before, use outlast simulate, or stagger them with age.",
            names=listed(in_step),
        )
