"""What a solver declares, and what it may be asked."""

from collections.abc import Callable, Sequence, Set
from dataclasses import dataclass
from enum import Enum
from typing import ClassVar

from outlast._base.arrays import Floats
from outlast._base.messages import msg
from outlast.laws import Law
from outlast.logic.node_tables import MAX_NODES
from outlast.markov.composition import MAX_STATES
from outlast.model.block import Block
from outlast.solvers.accounts import Outages
from outlast.solvers.estimate import Estimate
from outlast.solvers.features import Feature
from outlast.solvers.modules import Module
from outlast.solvers.pairing import Pairing


class Question(Enum):
    """Each is answered by the method of `Solver` with its name. Its value is the main figure that rests on it."""

    LIFE = "reliability"
    MISSION = "mission_reliability"
    LONG_RUN = "availability"
    POINT = "point_availability"
    READINESS = "operational_readiness"
    FIRST_FAILURE = "reliability_with_repair"
    FIRST_FAILURE_LAWS = "mttf_with_repair"


SIMULATION = msg("simulation")
"""The name of the last solver."""
AVAILABILITY = frozenset({Question.LONG_RUN, Question.POINT, Question.READINESS})
FIRST_FAILURES = frozenset({Question.FIRST_FAILURE, Question.FIRST_FAILURE_LAWS})


@dataclass(frozen=True)
class Settings:
    """The budgets of the solvers, the level of a simulation's intervals, and where its warnings go."""

    max_nodes: int = MAX_NODES
    max_states: int = MAX_STATES
    confidence: float = 0.9
    runs: int | None = None
    """Of a simulated first failure. By default it gets a fixed allowance of work."""
    seed: int = 0
    """Of the simulations with repair. Only a study of their intervals has a use for another."""
    plotted: Sequence[float] = ()
    """Times at which the point availability will be asked for later."""
    warn: Callable[[str], None] = lambda _: None
    pairing: Pairing | None = None
    """If it is given, modules are simulated with common random numbers and its allowance, and never refined."""


class Solver:
    """One method, set to work on some modules.

    The class says what it supports, and the planner gives it nothing else. An answer that turns out to be beyond its
    means raises `LimitError`, and the modules go on to the next solver.
    """

    name: ClassVar[str]
    applies: ClassVar[str]
    """Why it is chosen, where no earlier solver had to be passed over."""
    questions: ClassVar[Set[Question]]
    supports: ClassVar[Set[Feature]]
    is_general: ClassVar[bool] = False
    """False for a short cut. What keeps a module from a general solver is the better reason to tell the user."""
    takes_many: ClassVar[bool] = False
    """Whether it solves all its modules at once, with a row of the estimate for each."""
    takes_lives_of_members: ClassVar[bool] = False
    """Whether it asks the planner for each member's life, and so need not support what is inside them."""
    follows_calendar: ClassVar[bool] = False
    """Whether its long run is by phase of the test calendar, so that modules tested together are down together."""
    over_budget: ClassVar[str] = ""
    """What to say if the `cost` of its modules adds up to more than 1."""

    @classmethod
    def fits(cls, module: Module) -> bool:
        """Whether the module has the form that the method is for."""
        return True

    @classmethod
    def cost(cls, module: Module, question: Question) -> float:
        """The share of its budget for one question that the module would take, as far as can be told beforehand."""
        return 0.0

    def __init__(self, modules: Sequence[Module], settings: Settings, life_of: Callable[[Block], Law]) -> None:
        self.modules, self.settings, self.life_of = modules, settings, life_of
        self.block, self.policy = modules[0].block, modules[0].policy

    def life(self) -> Law:
        """Of a module without upkeep."""
        raise NotImplementedError

    def mission(self, time: float) -> Estimate:
        """The same at one time, where that is much less work than the whole law."""
        raise NotImplementedError

    def long_run(self, phases: Floats) -> Estimate:
        """Long after the start. `phases` are times within the common period of all proof tests."""
        raise NotImplementedError

    def workloads(self) -> Sequence[Floats]:
        """The repairs, replacements and tests of each module's parts in that long run, as `accounts` lays them out."""
        raise NotImplementedError

    def outages(self, phases: Floats) -> Sequence[Outages]:
        """Who each module's down time in that long run is due to."""
        raise NotImplementedError

    def point(self, times: Floats) -> Estimate:
        """At some times after a start with everything new."""
        raise NotImplementedError

    def readiness(self, times: Floats, phases: Floats) -> Estimate:
        """Up means up at a moment of the long run, and then through a mission of each time without repair."""
        raise NotImplementedError

    def first_failure(self, times: Floats) -> Estimate:
        """Up means never yet down, while its parts are repaired."""
        raise NotImplementedError

    def first_failure_laws(self) -> Sequence[Law]:
        """The law of the time to that first failure, for each module."""
        raise NotImplementedError
