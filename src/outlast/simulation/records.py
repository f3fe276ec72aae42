"""A model as the flat arrays that the simulator's kernel works on.

A record refers to another by its number. Where there may be none, the field is signed and holds -1. A pair of fields
`first` and `last` bounds a range of records, with `last` left out.
"""

from typing import Any, NamedTuple

import numpy as np

from outlast.simulation.event_list import EventList

SOUND, HIDDEN, FOUND, CALLED, NO_SPARE, QUEUED, REPAIRING, DEAD, REPLACING, TESTING = range(10)
"""What a part is doing. The last two are planned stops."""
SWITCHING = 10
"""In the account of down time, the status of a part whose failure has set off a switch-over that is not yet over."""
WORKING, WAITING, OUT = range(3)
"""A standby member's role."""
TEST, REPLACEMENT, RESERVE, SWITCH_OVER, EMPTYING = range(5)
"""What a timer is for. The last two belong to a standby block and to a store, and the others to a part."""
ALONE, DRIVES, SHARED = range(3)
"""A part's place in common causes: none that the kernel acts on, a member whose ageing drives some, or one of them."""
EXPONENTIAL, WEIBULL, LOGNORMAL, FIXED, TABULATED = range(5)
"""How a law is drawn from."""
COUNTING, BLOCK_WATCHER, FLOW_WATCHER, INPUT_WATCHER, TRUTH_TABLE, PARITY, LOOKUP = range(7)
"""Kinds of node. A watcher follows one literal on behalf of a dynamic block, a flow or a priority gate's input."""
DOWNTIME, FAILURES, FIRST_FAILURE, SHORTFALL, COST = range(5)
"""The columns of a run's outcome."""
REPAIRS, REPLACEMENTS, TESTS, CREW_TIME = range(4)
"""The rows of a workload."""
ACTIVITIES = {
    "repair": REPAIRING,
    "waiting_for_crew": QUEUED,
    "call_out": CALLED,
    "waiting_for_spare": NO_SPARE,
    "hidden": HIDDEN,
    "test": TESTING,
    "replacement": REPLACING,
    "switch_over": SWITCHING,
    "unrepaired": DEAD,
    "other": SOUND,
}
"""What down time is spent on, by the keys of a result."""

_REAL, _COUNTER, _SIGNED, _SMALL = "f8", "i8", "i4", "u1"
_INDEX = "u4"
"""Unsigned, so that the compiled code does not test it for counting from the end of an array."""


def _record(**fields: str) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


PART = _record(
    # What nearly every event reads or writes comes first, to keep it within two cache lines.
    status=_SMALL,
    down=_SMALL,  # as the structure sees it: a reserve may cover a failure
    replaced_first=_SMALL,  # whether it reaches `replace_age` before `life_end`
    sharing=_SMALL,
    node=_INDEX,
    known_node=_SIGNED,  # true while it is down and that is not hidden, if a standby block wants to know
    life=_INDEX,
    next_repair=_SIGNED,  # `repair`, or `repair_after_test`
    repair=_SIGNED,
    first_state=_SIGNED,  # of a markov block
    trade=_SIGNED,  # set if it may have to wait for a crew
    first_spare=_INDEX,  # in `listed`, the pool of each spare that its repair takes
    last_spare=_INDEX,
    reserve_clock=_SIGNED,
    member=_SIGNED,  # the innermost standby member with which it runs and waits
    age=_REAL,
    aged_until=_REAL,  # the operating time at which `age` was last brought up to date
    life_end=_REAL,
    speed=_REAL,  # of ageing
    replace_age=_REAL,
    repair_time=_REAL,
    repair_left=_REAL,
    coverage=_REAL,
    age_kept=_REAL,  # the share of its age that a repair leaves
    repair_cost=_REAL,
    call_out=_REAL,
    failures=_COUNTER,
    first_speed=_REAL,
    first_age=_REAL,
    age_spread=_REAL,  # if set, a warm-up begins at any age below it, out of step with other parts
    state=_SIGNED,
    # Hidden failures.
    evident=_SMALL,  # when it works
    newly_hidden=_SMALL,  # a shared failure has just struck it unseen
    has_depth=_SMALL,  # whether any test may miss its failure
    depth=_REAL,  # of its hidden failure: a test with more coverage finds it
    further_life=_SIGNED,  # the law of the time to a further failure, which reveals a hidden one with `reveal_chance`
    repair_after_test=_SIGNED,
    reveal_chance=_REAL,
    last_test=_REAL,
    test_cost=_REAL,
    # Common causes.
    separately=_SMALL,
    driven=_SMALL,
    first_link=_INDEX,  # a member's shared failures, or a shared failure's members
    last_link=_INDEX,
    held=_SIGNED,  # by so many shared failures, under which it does not age
    stands_for=_INDEX,  # the part whose status accounts for an outage that this one begins
    # The rest.
    switching=_SIGNED,  # how many switch-overs that it set off are not yet over
    rank=_REAL,
    mean_repair=_REAL,
    queued_at=_REAL,
    found_in_turn=_COUNTER,  # of the call by a standby block that found it failed, or else 0
    reserve=_REAL,
    replace_time=_REAL,
    replace_cost=_REAL,
    replacements=_COUNTER,
    outages=_COUNTER,  # of the system, put down to this part, like the down time
    downtime=_REAL,
)
"""A component, or a markov block if it has a `first_state`. Its counters and `downtime` are sums over the runs."""
LINK = _record(low=_REAL, high=_REAL, share=_REAL, part=_INDEX)
"""A part, and the range of a uniform draw in which something befalls it.

Between a member and a shared failure that it drives, `share` is the part of its hazard that goes to that.
"""

LAW = _record(a=_REAL, b=_REAL, kind=_SIGNED, first=_SIGNED, last=_SIGNED)
"""`a` and `b` are as `variates.sampling_rule` gives them, and `first` and `last` bound its knots."""
KNOT = _record(hazard=_REAL, time=_REAL)
STATE = _record(leaving=_REAL, up=_SIGNED, first=_SIGNED, last=_SIGNED)
"""A state of a markov block, with its total rate of leaving and the range of its transitions."""
TRANSITION = _record(rate=_REAL, target=_SIGNED)
TIMER = _record(first=_REAL, every=_REAL, duration=_REAL, coverage=_REAL, kind=_SIGNED, owner=_INDEX)
TRADE = _record(crews=_COUNTER, first=_COUNTER, length=_COUNTER)
"""Its line for a crew has `length` parts, from `first` on in the plant's `queue`."""
POOL = _record(lead_time=_REAL, first=_COUNTER, stock=_COUNTER, taken=_COUNTER)
"""`first` is the start of its ring of `stock` + 1 orders."""

NODE = _record(
    value=_SMALL,
    first_value=_SMALL,
    kind=_SMALL,
    count=_SIGNED,  # of its operands that are true, or its place in its truth table
    first_count=_SIGNED,
    need=_SIGNED,  # the count that makes it true; for a lookup gate, the root of its diagram
    first_edge=_INDEX,
    last_edge=_INDEX,
    first_operand=_INDEX,  # of a lookup gate
    detail=_INDEX,  # where its truth table or its rows begin, or a watcher's block, flow or input
)
"""A variable or gate of the structure function, in which true means "has failed"."""
EDGE = _record(gate=_INDEX, step=_SIGNED)
"""When the node below turns true, `step` is added to the gate's count."""
ROW = _record(level=_SIGNED, high=_SIGNED, low=_SIGNED)
"""A node of a lookup gate's decision diagram."""

DYNAMIC = _record(rank=_REAL, urgency=_REAL, pending=_SMALL, first_pending=_SMALL, competes=_SMALL)
"""A block that responds to events: the standby blocks, then the priority gates, then the stores.

The lowest `rank` responds first, and then the lowest `urgency`. Among blocks that `compete`, chance breaks a tie.
"""

STANDBY = _record(
    switch=_REAL,
    short_since=_REAL,  # the turn since which it has had a vacant place
    node=_INDEX,
    known_node=_SIGNED,
    need=_SIGNED,
    first=_SIGNED,  # its positions
    last=_SIGNED,
    working=_SIGNED,
    sound=_SIGNED,  # of the working members
    lost=_SIGNED,  # vacant places that a failed switch-over has left
    called=_SIGNED,  # the position whose member has been called, and is yet to answer
    last_call=_SMALL,  # its kind
    returns=_SMALL,  # to its primaries
    switch_down=_SIGNED,  # the watchers of a switch that is a part
    switch_known=_SIGNED,
    first_check=_INDEX,  # of that switch
    last_check=_INDEX,
    switch_law=_SIGNED,
    clock=_SIGNED,  # of the switch-over
    cause=_SIGNED,  # the part that set off the switch-over in hand
)
MEMBER = _record(
    turn=_COUNTER,  # the waiting member with the lowest is called first
    dormancy=_REAL,
    role=_SIGNED,
    first_role=_SIGNED,
    position=_SIGNED,  # in which it works, if it does
    outer=_SIGNED,  # the member that holds its standby block
    flow=_SIGNED,  # of a swing unit, which goes to the flow of its position
    first=_INDEX,  # its own parts are in this range
    last=_INDEX,
)
POSITION = _record(
    member=_INDEX,
    standby=_INDEX,
    down=_INDEX,  # the member's watchers
    known=_INDEX,
    next_position=_SIGNED,  # of the same member, in a ring
    flow=_SIGNED,
    first_check=_INDEX,
    first_start=_INDEX,  # the checks from here on are starts
    last_check=_INDEX,
    incoming=_SMALL,  # its member is being switched to, and gives no output yet
)
"""A place in a standby block's list. A swing unit has several."""
CHECK = _record(start=_REAL, first_link=_INDEX, last_link=_INDEX, first_guard=_INDEX, last_guard=_INDEX)
"""What a call looks at: parts that may have failed unseen, or a start and what its failure is put down to.

It applies while its guards, which are members in `listed`, all work.
"""

STORE = _record(reserve=_REAL, node=_INDEX, watcher=_INDEX, clock=_INDEX, cause=_SIGNED)
"""The reserve of a block. While it is being drawn on, `cause` is the part that began the outage."""

PRIORITY_GATE = _record(node=_INDEX, first=_INDEX, last=_INDEX)
"""`first` and `last` bound its inputs."""
GATE_INPUT = _record(down_since=_REAL, came_back=_REAL, node=_INDEX, gate=_INDEX)
"""`node` is its watcher."""

FLOW = _record(
    carried=_REAL,
    capacity=_REAL,
    first_carried=_REAL,
    node=_INDEX,  # it carries nothing while this is true
    position=_SIGNED,  # or while no member works in this position of a standby block
    store=_SIGNED,  # while this node is true, it carries what it did when new
    parent=_SIGNED,
    left=_INDEX,
    right=_INDEX,
    adds=_SIGNED,  # whether it adds its two inputs, or takes the lesser
)
"""A node of the binary tree of output. Inputs come before their parent, and flow 0 is an input that sets no limit."""

RUN = _record(
    # The repair policy.
    downtime_cost=_REAL,
    crew_cost=_REAL,
    crews_shared=_COUNTER,
    suspends_ageing=_COUNTER,  # while the system is down
    top=_INDEX,  # the literal of the system's failure
    # The scenario.
    horizon=_REAL,
    warm_up=_REAL,
    until_failure=_COUNTER,
    mission=_COUNTER,
    throughput=_COUNTER,
    most_events=_COUNTER,
    paired=_COUNTER,  # whether each part has its own streams of random numbers
    stream_seed="u8",
    # The run in hand.
    now=_REAL,
    operating_time=_REAL,  # by which parts age
    stream="u8",
    counting=_COUNTER,  # the workload: the watch of a plain run has begun
    upkeep_stopped=_COUNTER,  # no repairs, tests or replacements: a mission has begun
    changes=_COUNTER,
    pending=_COUNTER,
    last_turn=_COUNTER,
    planned_stops=_COUNTER,
    block_timers=_COUNTER,  # switch-overs in hand, and stores that are being drawn on
    least_risk=_REAL,  # 0 unless failures are forced: see `variates.succeeds`
    weight=_REAL,  # the likelihood ratio of a history in which they are
    # Sums over the runs.
    events=_COUNTER,
    repair_spent=_REAL,
    replace_spent=_REAL,
    crew_spent=_REAL,
    test_spent=_REAL,
)


class Plant(NamedTuple):
    run: Any
    parts: Any
    laws: Any
    knots: Any
    states: Any
    transitions: Any
    timers: Any
    lives: EventList
    """A clock for the end of each part's life. They go by operating time."""
    calendar: EventList
    """Clocks in calendar time: for each part the end of what it is doing, and then the timers."""
    links: Any
    listed: Any
    """Lists of numbers, to which other records point."""
    trades: Any
    queue: Any
    """The parts that want a crew, trade by trade, in the order in which they get one."""
    pools: Any
    orders: Any
    """When the latest orders for spares arrive."""
    nodes: Any
    edges: Any
    truths: Any
    operands: Any
    """Of the lookup gates, as literals."""
    rows: Any
    stack: Any
    """The gates that have changed and are yet to be passed on, each with its value in the last bit."""
    changes: Any
    """Likewise the variables that are yet to be set."""
    dynamics: Any
    pending: Any
    """The dynamic blocks whose parts have changed, and which have yet to respond."""
    standbys: Any
    members: Any
    positions: Any
    checks: Any
    priority_gates: Any
    gate_inputs: Any
    stores: Any
    flows: Any
    streams: Any
    workload: Any
    """A column for each part, summed over the watches."""


def table(kind: np.dtype[Any], rows: list[dict[str, Any]]) -> Any:
    """An array of records. Fields that a row leaves out are 0."""
    records = np.zeros(len(rows), kind)
    for name in {name for row in rows for name in row}:
        records[name] = [row.get(name, 0) for row in rows]
    return records
