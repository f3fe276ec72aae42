"""The line for repair crews in the kernel."""

import math
from typing import Any

from outlast._base.kernels import helper
from outlast.simulation.clocks import set_clock
from outlast.simulation.records import QUEUED, REPAIRING


@helper
def reassign(run: Any, parts: Any, jobs: Any, diary: Any, i: int, leaving: bool) -> None:
    """Put a part in the line, or take it out, and set the crews to work anew. Work that is broken off is not lost."""
    before = _pace(run)
    if leaving:
        place = 0
        while jobs[place] != i:
            place += 1
        run.jobs -= 1
        for k in range(place, run.jobs):
            jobs[k] = jobs[k + 1]
    else:
        place = run.jobs
        while place and parts[jobs[place - 1]].rank > parts[i].rank:
            jobs[place] = jobs[place - 1]
            place -= 1
        jobs[place], parts[i].status = i, QUEUED
        run.jobs += 1
        set_clock(diary, i, math.inf)
    after = _pace(run)
    for place in range(run.jobs if run.sharing else min(run.jobs, run.crews + 1)):
        part, served = parts[jobs[place]], run.sharing == 1 or place < run.crews
        if served == (part.status == QUEUED) or after != before:
            if part.status == REPAIRING:
                part.left = max(diary[0][jobs[place]] - run.now, 0.0) * before
            part.status = REPAIRING if served else QUEUED
            set_clock(diary, jobs[place], run.now + part.left / after if served else math.inf)


@helper
def _pace(run: Any) -> float:
    return run.crews / run.jobs if run.sharing and run.jobs > run.crews else 1.0
