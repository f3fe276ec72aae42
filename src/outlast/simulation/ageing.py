"""How a sound part ages in the kernel, towards its failure or its planned replacement."""

import math
from typing import Any

from outlast._base.kernels import helper
from outlast.simulation.event_list import EventList, cancel, schedule
from outlast.simulation.records import SOUND, WORKING, Plant


@helper
def bring_age_up_to_date(run: Any, part: Any) -> None:
    part.age += (run.operating_time - part.aged_until) * part.speed


@helper
def start_ageing(run: Any, part: Any) -> float:
    """Give the operating time at which the part fails or is due for replacement. The caller sets its clock."""
    part.aged_until = run.operating_time
    part.replaced_first = part.replace_age <= part.life_end and not run.upkeep_stopped
    left: float = max((part.replace_age if part.replaced_first else part.life_end) - part.age, 0.0)
    if part.speed < 1:
        left = left / part.speed if part.speed else math.inf
    return run.operating_time + left  # type: ignore[no-any-return]


@helper
def resume(run: Any, part: Any, lives: EventList, i: int) -> None:
    schedule(lives, i, start_ageing(run, part))


@helper
def pause(run: Any, part: Any, lives: EventList, i: int) -> None:
    if part.status == SOUND:
        bring_age_up_to_date(run, part)
        cancel(lives, i)


@helper
def ageing_speed(plant: Plant, member: int) -> float:
    """How fast the parts directly in a standby member age. Waiting counts once for each block around them."""
    speed = 1.0
    while member >= 0:
        if plant.members[member].role != WORKING:
            speed *= plant.members[member].dormancy
        member = plant.members[member].outer
    return speed


@helper
def is_at_work(plant: Plant, member: int) -> bool:
    """Whether a standby member works, and so do all those around it."""
    while member >= 0 and plant.members[member].role == WORKING:
        member = plant.members[member].outer
    return member < 0
