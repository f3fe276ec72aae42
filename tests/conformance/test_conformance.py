"""Small models, drawn with every feature alone and in pairs, must mean the same to every solver and every command.

`CONTRIBUTING.md` says how to add a feature, and how to run the long form.
"""

import pytest
from conformance import checks
from conformance.cases import LONG_SEEDS, Case, one_in, pairs, singles
from conformance.drafts import AS_DRAWN, text
from conformance.features import FEATURES
from conformance.figures import COMMANDS, analysis, spare_and_its_simulation

from outlast.solvers.selection import SOLVERS

FOR_SOLVERS = [
    Case(("reliability",)),
    Case(("lost for good",)),
    Case(("test_interval",)),
    Case(("call_out",)),
    Case(("replace_time", "call_out")),
    Case(("twin standby",)),
    Case(("twin standby", "weibull life")),
    Case(("twin standby", "test_interval")),
    Case(("support system", "weibull life")),
    Case(("large standby",)),
    Case(("priority_and", "weibull life")),
    Case(("series", "stop while down", "lognormal repair")),
]
"""Between them, they reach every solver."""
ALWAYS = [
    Case(("beta of 0", "start outside standby")),
    Case(("partial start", "weibull life")),
    Case(("start in a train", "hot standby")),
    *(
        Case(("beta", name))
        for name in ("standby", "priority_and", "weibull life", "coverage", "test_duration", "replace_time", "spares")
    ),
]
"""Pairs that were once wrong."""
SINGLES, PAIRS = singles(), [*ALWAYS, *pairs()]


def _param(check, case, *more):
    return pytest.param(case, *more, id=f"{case}: {check}")


def _holds(lines, case):
    assert not lines, "\n".join([*lines, text(case.draft().model)])


@pytest.mark.parametrize("case", [_param("simulator", case) for case in dict.fromkeys(SINGLES + PAIRS + FOR_SOLVERS)])
def test_every_solver_that_accepts_a_model_agrees_with_the_simulator(case):
    if LONG_SEEDS or case.is_of_paired_features or case in FOR_SOLVERS:
        _holds(checks.against_the_simulator(case, simulator_as_solver=one_in(12, case)), case)
    else:
        _holds(checks.briefly_against_the_simulator(case), case)


@pytest.mark.parametrize(
    "case",
    [
        _param("accounts", case)
        for case in dict.fromkeys(SINGLES + PAIRS + FOR_SOLVERS)
        if LONG_SEEDS or case in SINGLES + FOR_SOLVERS or one_in(4, case)
    ],
)
def test_every_solver_accounts_for_down_time_and_work_as_the_simulator_does(case):
    _holds(checks.accounts_against_the_simulator(case), case)


def test_every_solver_is_among_those_held_against_the_simulator():
    used = spare_and_its_simulation(Case(("parallel",)).draft(repaired=False), "cold")[2].used
    for case in FOR_SOLVERS:
        used |= analysis(case.draft())[1].used
    assert [solver.__name__ for solver in SOLVERS if solver not in used] == [], "add a case to FOR_SOLVERS"


@pytest.mark.parametrize(
    ("case", "kind"),
    [
        _param(f"{kind} spare", case, kind)
        for case in SINGLES + PAIRS
        if all(feature.paired and not feature.upkeep for feature in case.features)
        for kind in ("hot", "cold")
    ],
)
def test_an_improved_model_does_what_improve_promised(case, kind):
    _holds(checks.spare_against_the_simulator(case, kind), case)


@pytest.mark.parametrize(
    ("case", "command"),
    [
        _param(f"order in {command}", case, command)
        for case in SINGLES + PAIRS
        if LONG_SEEDS or case in ALWAYS or case.has_own_lists or (len(case.names) == 2 and one_in(6, case))
        for command in COMMANDS
    ],
)
def test_order_that_has_no_meaning_changes_nothing(case, command):
    _holds(checks.in_reverse_order(case, command), case)


@pytest.mark.parametrize(
    ("case", "name", "command"),
    [
        _param(f"{name} turned down in {command}", case, name, command)
        for case in SINGLES + PAIRS
        if case in SINGLES + ALWAYS or one_in(3, case)
        for name in case.names
        if FEATURES[name].neutral is not None
        for command in COMMANDS
    ],
)
def test_a_feature_turned_down_to_zero_changes_nothing(case, name, command):
    _holds(checks.turned_down(case, name, command), case)


@pytest.mark.parametrize("name", [name for name, feature in FEATURES.items() if feature.neutral is not AS_DRAWN])
def test_each_feature_is_drawn_so_that_to_ignore_it_would_be_seen(name):
    assert checks.effects(Case((name,)), name)
