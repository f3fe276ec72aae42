"""What the kernel of forced failures keeps beside a `Plant`."""

from typing import Any, NamedTuple

import numpy as np

from outlast.simulation.down_log import DownLog

DOWN_TIME, FAILURES, FAILED_EXCURSIONS, FIRST_TIME = range(4)
"""The columns of a run's score. From the last on, there is one for each time that was asked about."""

TRAITS = np.dtype(
    [
        ("outage", "f8"),  # the order of the time for which it stays down
        ("failed_at_start", "f8"),  # its fixed probability
        ("literal", "i4"),  # of its failure in the importance diagram, or -1
        ("forceable", "?"),  # its life has a hazard rate, with no jumps
        ("lasting", "?"),  # once failed it stays so, and the system may be at rest without it
    ],
    align=True,
)
"""What never changes about a part."""

PROSPECT = np.dtype(
    [
        ("age", "f8"),
        ("hazard", "f8"),  # cumulative, at that age
        ("growth", "f8"),  # of the cumulative hazard over the step
        ("importance", "f8"),  # of the state that its failure would lead to
        ("merit", "f8"),  # failures are picked in proportion to it
        ("forced", "?"),  # or else it fails by chance
        ("stretch", "u1"),  # how its coming repair is to be drawn
    ],
    align=True,
)
"""A part over the step from now to the next event."""

HISTORY = np.dtype(
    [
        ("begin", "f8"),  # of the watch
        ("merit", "f8"),  # of all parts in the step
        ("before_stop", "f8"),  # the length of the step, if a planned stop or a look at the system ends it; or else 0
        ("last_part", "i8"),  # to have had an event
        ("watching", "?"),
        ("down", "?"),
        ("planned", "?"),  # whether a planned stop began the outage
        ("has_failed", "?"),  # in this excursion
    ],
    align=True,
)
"""What a history knows about itself."""

STAGE = np.dtype([("until", "f8"), ("density", "f8"), ("copies", "f8")], align=True)
"""A stretch of the ordinary history, up to a time that counts from the beginning of the watch.

`density` is the excursions to begin in a unit of time, and `copies` those for each event that is no chance failure,
such as a planned stop. Both are 0 for as long as no excursion could reach the watch.
"""

EFFORT = np.dtype([(name, "f8") for name in ("work", "enough", "most", "of_hazards", "of_step")], align=True)
"""Work is counted in looks at one part with a constant rate. No run is begun after `enough`, or finished after `most`.

The last two are what it costs to measure all the hazards, and to take a whole step of an excursion.
"""


class Forcing(NamedTuple):
    history: Any
    prospects: Any
    state: Any
    """The memory of those two, and of every array of the plant that changes."""
    ordinary: Any
    """A copy of `state`, to go back to after an excursion."""
    picked: Any
    """Another, from the step in which the next failure is to be forced."""
    traits: Any
    usual_states: Any
    """Whether each state of the markov blocks is one in which the system may be at rest."""
    seldom_moved: Any
    """The standby members that work at first, and that ordinary histories would hardly ever see relieved."""
    seldom_working: Any
    """The standby members with which at work the system is not at rest."""
    scarce_orders: Any
    """The places in the plant's `orders` that belong to pools that are mostly full."""
    diagram: Any
    """Rows of a test, a high and a low literal. See `Diagram.program`."""
    top: int
    chances: Any
    """Of each literal of the diagram."""
    usual_chances: Any
    """Of the literals of its variables, in a state of which nothing is known."""
    slopes: Any
    """Of the top's chance, by each literal's."""
    stages: Any
    lags: Any
    """For a mission: the least that matters, and the length of the stage before the watch. See `begin_mission_soon`."""
    times: Any
    score: Any
    """Of the run in hand."""
    sums: Any
    squares: Any
    largest: Any
    effort: Any
    log: DownLog
