"""The comparisons. Each gives a line for every figure that fails it."""

from conformance.drafts import reordered
from conformance.figures import (
    COMMANDS,
    accounts,
    analysis,
    by_simulation,
    disagreements,
    simulated,
    spare_and_its_simulation,
)

from outlast.solvers.protocol import SIMULATION


def against_the_simulator(case, simulator_as_solver=True):
    """The usual plan, and then each other solver that accepts a module. Those must agree with each other too."""
    draft, reference = case.draft(), by_simulation(case)
    usual, solvers = analysis(draft)

    def compared(figures):
        return disagreements({name: figures[name] for name in figures if name in reference}, reference)

    lines = compared(usual)
    for name in solvers.others():
        if simulator_as_solver or name != SIMULATION:
            figures = analysis(draft, name)[0]
            lines += [f"{line}, by {name}" for line in compared(figures)]
            lines += [f"{line}, by {name} against the usual plan" for line in disagreements(figures, usual)]
    return lines


def briefly_against_the_simulator(case):
    """The usual plan alone, and no first failure with repair: with an ageing life, that is one more simulation."""
    figures = analysis(case.draft(), None, "availability")[0]
    figures = figures | analysis(case.draft(repaired=False), None, "reliability")[0]
    reference = {name: own for name, own in by_simulation(case).items() if "with_repair" not in name}
    return disagreements({name: figures[name] for name in figures if name in reference}, reference)


def accounts_against_the_simulator(case):
    usual, played = accounts(case.draft()), accounts(case.draft(), SIMULATION)
    both = usual.keys() & played.keys()
    return disagreements({name: usual[name] for name in both}, {name: played[name] for name in both})


def spare_against_the_simulator(case, kind):
    promised, found, _ = spare_and_its_simulation(case.draft(repaired=False), kind)
    return disagreements(promised, found)


def in_reverse_order(case, command):
    backwards = case.draft()
    backwards.model = reordered(backwards.model)
    return disagreements(COMMANDS[command](backwards), COMMANDS[command](case.draft()))


def turned_down(case, name, command):
    return disagreements(COMMANDS[command](case.draft(neutral=name)), COMMANDS[command](case.without(name).draft()))


def effects(case, name):
    """The figures that a feature moves beyond their limits: the simulator's, or else those of `improve`."""
    cases = case, case.without(name)
    by_simulator = disagreements(*(by_simulation(own) | simulated(own.draft()) for own in cases))
    return by_simulator or disagreements(*(COMMANDS["improve"](own.draft()) for own in cases))
