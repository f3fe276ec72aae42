"""A repair policy, and the rules of upkeep that a model uses, in words."""

from collections.abc import Iterator, Mapping

from outlast._base.messages import msg
from outlast._base.units import quantity
from outlast.model.arrangements import standby_blocks, switch_law
from outlast.model.component import has_planned_stop
from outlast.model.detection import can_hide, coverage_of
from outlast.model.labels import listed
from outlast.model.model import Model
from outlast.model.operation import Operation


def repair_assumptions(model: Model) -> Iterator[str]:
    yield from _of_policy(model)
    yield from _of_standby(model)
    yield from _of_hidden_failures(model)
    repairs = {group.repair for group in model.common_cause}
    if "together" in repairs:
        yield msg(
            "A shared failure that is repaired together is found with the first of its members, and one repair restores"
            " them all."
        )
    if "separately" in repairs:
        yield msg("After a shared failure that is repaired separately, each member is found and repaired by itself.")
    if any(map(has_planned_stop, model.components.values())):
        yield msg("Planned stops count as down time, but not as failures.")


def age_assumptions(model: Model) -> Iterator[str]:
    components = model.components.values()
    if aged := [component for component in components if component.age]:
        yield msg("At time 0 these are sound at their present age, and all else is new: {names}.", names=listed(aged))
    if resting := [component for component in components if component.duty not in (None, 1)]:
        yield msg("These age only for their duty, the share of the time that they run: {names}.", names=listed(resting))


def _of_policy(model: Model) -> Iterator[str]:
    policy, components = model.repair, model.components.values()
    order = {
        "first_come": msg("failures are served as they come"),
        "priority": msg("a lower priority number is served first, and interrupts other work"),
        "shared": msg("all repairs share them equally"),
    }[policy.order]
    if isinstance(policy.crews, Mapping):
        crews = [msg('{n} of "{name}"', n=count, name=trade) for trade, count in policy.crews.items()]
        yield msg("Crews go by trade: {crews}. Within each trade, {order}.", crews=crews, order=order)
    elif policy.crews:
        yield msg("Repairs have {n} {n:crew|crews}, and {order}.", n=policy.crews, order=order)
    elif any(component.repair_law for component in components):
        yield msg("Every component has its own repair crew.")
    if policy.while_down == "stop":
        yield msg("Sound parts do not age while the system is down.")
    else:
        yield msg("Sound parts go on ageing while the system is down.")
    if policy.call_out:
        yield msg(
            "No repair starts until {time} after its failure is found.", time=quantity(policy.call_out, model.time_unit)
        )
    if own := [component for component in components if component.call_out not in (None, policy.call_out)]:
        yield msg("These have a call-out of their own: {names}.", names=listed(own))
    for pool in policy.spares:
        yield msg(
            "Spares for {names}: {n} in stock, each replaced {time} after it is taken.",
            names=pool.of, n=pool.stock, time=quantity(pool.lead_time, model.time_unit),
        )  # fmt: skip


def _of_standby(model: Model) -> Iterator[str]:
    if not (standbys := standby_blocks(model.blocks)):
        return
    returning = list(filter(Operation(model.system).returns_to_primary, standbys))
    if returning:
        yield msg(
            "In {names} a repaired unit takes over again from any that is listed after it. That is planned, and cannot"
            " fail.",
            names=listed(returning),
        )
    if len(returning) < len(standbys):
        yield (
            msg("Elsewhere a repaired standby unit fills a vacant place at once, or waits as the last spare.")
            if returning
            else msg("A repaired standby unit fills a vacant place at once, and otherwise waits as the last spare.")
        )
    if slow := list(filter(switch_law, standbys)):
        yield msg("Each switch-over in {names} is an outage, unless a reserve rides through it.", names=listed(slow))


def _of_hidden_failures(model: Model) -> Iterator[str]:
    hiding = [component for component in model.components.values() if can_hide(component)]
    if not hiding:
        return
    yield msg("A hidden failure comes to light at the next test, or with a further failure that is seen.")
    if unseen := [component for component in hiding if component.hidden_until_test and coverage_of(component)]:
        yield msg("In {names} a failure that is seen reveals no hidden one.", names=listed(unseen))
    if partial := [component for component in hiding if component.test_coverage not in (None, 1)]:
        yield msg(
            "A failure of {names} that one test misses is missed by every test but a full one.", names=listed(partial)
        )
    if evident := [component for component in hiding if component.evident_when_working]:
        yield msg("A failure of {names} is hidden only while it waits in standby.", names=listed(evident))
