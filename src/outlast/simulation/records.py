"""A model as the flat arrays that the simulator's kernel works on. Numbers of other records are -1 for none."""

from typing import Any, NamedTuple

import numpy as np

SOUND, HIDDEN, FOUND, CALLED, NO_SPARE, QUEUED, REPAIRING, DEAD, REPLACING, TESTING = range(10)
"""What a part is doing. The last two are planned stops."""
WORKING, WAITING, OUT = range(3)
"""A standby member's role."""
TEST, CALENDAR, RESERVE = range(3)
"""What an alarm is for."""
EXPONENTIAL, WEIBULL, LOGNORMAL, FIXED, TABULATED = range(5)
COUNTING, PARITY, LOOKUP, WATCHER = range(4)
"""Kinds of gate. A watcher follows one literal on behalf of a standby member."""
DOWNTIME, FAILURES, FIRST_FAILURE, SHORTFALL, COST = range(5)
"""The columns of a run's outcome."""


def _record(reals: str = "", wholes: str = "") -> np.dtype[Any]:
    return np.dtype([(name, "f8") for name in reals.split()] + [(name, "i8") for name in wholes.split()])


PART = _record(
    # Its state. `since` is the reading of the running clock when `age` was last brought up to date.
    "age life_end since speed work left"
    # Its description, and the system's down time that is put down to it.
    " coverage test_duration reserve ageing replace_age replace_time rank start repair_cost replace_cost downtime",
    "status down state retiring node life repair first_state pool member alarm failures replacements outages",
)
"""A component, or a markov block if it has a `first_state`. `ageing` is the share of its age that a repair leaves."""
LAW = _record("a b", "kind first last")
"""`first` and `last` bound its knots, which also serve the lives of lognormal parts that are not new."""
KNOT = _record("hazard time")
STATE = _record("leaving", "up first last")
JUMP = _record("rate", "target")
ALARM = _record("first every", "kind part")
POOL = _record("lead_time", "first stock taken")
NODE = _record(wholes="value count need kind first_operand last_operand first_edge last_edge detail")
"""`detail` is a lookup gate's first row, and `need` its output; for a watcher, `detail` is its member."""
ROW = _record(wholes="level high low")
STANDBY = _record("dormancy switch", "node need first last member")
MEMBER = _record(wholes="role ticket pending node standby part first last")
"""`part` is set if the member is a single component; `first` and `last` bound the parts inside it."""
FLOW = _record("capacity sum", "literal member parent adds")
"""A block that carries output. Children come before their parent, which either `adds` them or takes the least."""
RUN = _record(
    "now running horizon warm_up call_out downtime_cost crew_cost repair_spent replace_spent crew_spent",
    "crews sharing resting until_failure mission frozen top jobs pending tickets planned events most_events",
)
"""The policy and the scenario, and the counters of the run in hand. `running` is the clock by which parts age."""


class Plant(NamedTuple):
    run: Any
    parts: Any
    laws: Any
    knots: Any
    states: Any
    jumps: Any
    alarms: Any
    wear: Any
    """Clocks for the ends of the parts' lives. They go by running time."""
    diary: Any
    """Clocks on the calendar: for each part the end of what it is doing, and then the alarms."""
    jobs: Any
    """The parts that want a crew, in the order in which they get one."""
    pools: Any
    orders: Any
    nodes: Any
    links: Any
    """The operands of each node as literals, and likewise its edges to the gates above it."""
    rows: Any
    stack: Any
    standbys: Any
    members: Any
    pending: Any
    flows: Any
