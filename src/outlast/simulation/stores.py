"""The reserve of a block in the kernel: a store that covers the beginning of each outage, and is then full again."""

from typing import Any

from outlast._base.kernels import helper
from outlast.simulation.event_list import cancel, schedule
from outlast.simulation.pending import set_variable
from outlast.simulation.records import Plant


@helper
def review_store(plant: Plant, store: Any, cause: int) -> None:
    """The block behind it may have gone down, or come back."""
    run, is_needed = plant.run[0], plant.nodes[store.watcher].value == 1
    if is_needed and store.cause < 0:
        store.cause = cause
        run.block_timers += 1
        schedule(plant.calendar, store.clock, run.now + store.reserve)
    elif not is_needed and store.cause >= 0:
        store.cause = -1
        run.block_timers -= 1
        cancel(plant.calendar, store.clock)
        set_variable(plant, store.node, 0)


@helper
def run_out(plant: Plant, store: Any) -> int:
    """Give the part that began the outage."""
    set_variable(plant, store.node, 1)
    return store.cause  # type: ignore[no-any-return]
