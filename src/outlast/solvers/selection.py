"""The one ordered list of solvers. A module goes to the first that supports it and has the budget."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from outlast.solvers.age_replacement import AgeReplacementSolver
from outlast.solvers.alternating_renewal import AlternatingRenewalSolver, SuspendedAgeingSolver
from outlast.solvers.closed_form import (
    ConstantRateSolver,
    ErlangSolver,
    OwnLifeSolver,
    UnrepairedBlockSolver,
    UnrepairedSolver,
)
from outlast.solvers.cold_spare import ColdSpareSolver
from outlast.solvers.common_support import CommonSupportSolver
from outlast.solvers.ctmc.periodic_solver import PeriodicCtmcSolver
from outlast.solvers.ctmc.solver import CtmcSolver, LargeCtmcSolver
from outlast.solvers.priority_integral import PriorityIntegralSolver
from outlast.solvers.proof_tests import ProofTestSolver
from outlast.solvers.protocol import SIMULATION, Question, Solver
from outlast.solvers.repaired_pair import RepairedPairSolver
from outlast.solvers.standby_convolution import ConvolutionSolver

SOLVERS: tuple[type[Solver], ...] = (
    UnrepairedSolver,
    OwnLifeSolver,
    UnrepairedBlockSolver,
    ConstantRateSolver,
    ErlangSolver,
    ProofTestSolver,
    AlternatingRenewalSolver,
    AgeReplacementSolver,
    SuspendedAgeingSolver,
    ColdSpareSolver,
    CtmcSolver,
    PeriodicCtmcSolver,
    CommonSupportSolver,
    ConvolutionSolver,
    PriorityIntegralSolver,
    LargeCtmcSolver,
    RepairedPairSolver,
)
"""The cheapest and most exact come first. The simulator takes whatever they leave, and is loaded only then."""

_preferred: ContextVar[str | None] = ContextVar("preferred solver", default=None)


def before_simulation(question: Question) -> list[type[Solver]]:
    """The solvers to try for a question, in order."""
    preferred = _preferred.get()
    if preferred == SIMULATION:
        return []
    able = [solver for solver in SOLVERS if question in solver.questions]
    return sorted(able, key=lambda solver: solver.name != preferred)


@contextmanager
def preferring(name: str) -> Iterator[None]:
    """Ask the solvers of this name first, so that a test can hold them against the others on the same model."""
    if name not in [SIMULATION, *(solver.name for solver in SOLVERS)]:
        raise KeyError(name)
    token = _preferred.set(name)
    try:
        yield
    finally:
        _preferred.reset(token)
