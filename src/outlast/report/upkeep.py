"""A repair policy in words."""

from collections.abc import Iterator

from outlast._base.messages import msg
from outlast._base.units import quantity
from outlast.model.arrangements import standby_blocks
from outlast.model.detection import coverage_of
from outlast.model.model import Model


def repair_assumptions(model: Model) -> Iterator[str]:
    policy, components = model.repair, model.components.values()
    if policy.crews:
        order = {
            "first_come": msg("failures are served as they come"),
            "priority": msg("a lower priority number is served first, and interrupts other work"),
            "shared": msg("all repairs share them equally"),
        }
        yield msg("Repairs have {n} {n:crew|crews}, and {order}.", n=policy.crews, order=order[policy.order])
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
    for pool in policy.spares:
        yield msg(
            "Spares for {names}: {n} in stock, each replaced {time} after it is taken.",
            names=pool.of, n=pool.stock, time=quantity(pool.lead_time, model.time_unit),
        )  # fmt: skip
    if standby_blocks(model.blocks):
        yield msg("A repaired standby unit fills a vacant place at once, and otherwise waits as the last spare.")
    if any(coverage_of(component) < 1 for component in components):
        yield msg("A hidden failure comes to light at the next test, or with a further failure that is seen.")
    if any(component.test_duration or component.replace_time for component in components):
        yield msg("Planned stops count as down time, but not as failures.")
