"""Forcing changes the noise of a figure and never its mean, whatever keys the model has."""

import numpy as np
import pytest
from conformance.cases import LONG_SEEDS, one_in, pairs, singles
from conformance.drafts import text
from conformance.figures import CONFIDENCE, TIMES, Figure, by_simulation, disagreements, of_a_draft

from outlast.model.model import operated_system
from outlast.solvers.forced_failures import ForcedSampler
from outlast.solvers.warm_up import LongRun

CASES = [case for case in singles() + pairs() if LONG_SEEDS or one_in(4 * len(case.names) ** 2, case)]


@of_a_draft
def forced(model, seed):
    """Without the figures that forcing does not trust."""
    system = operated_system(model)
    old, sampler, times = LongRun(system, model.repair), ForcedSampler(system, model.repair, seed), np.array(TIMES)
    found = {}
    if not old.keeps_ageing:
        long_run = ForcedSampler(old.block, model.repair, seed).long_run(old.warm_up)
        found = {
            "unavailability": long_run.unavailability(CONFIDENCE),
            "failure_frequency": long_run.frequency(CONFIDENCE),
        }
    figures = {name: Figure(own.mean, own.high - own.mean) for name, own in found.items() if own}
    for name, scores in (
        ("point_availability", sampler.at(times)),
        ("reliability_with_repair", sampler.at(times, until_failure=True)),
    ):
        for place, time in enumerate(TIMES):
            if down := scores.down(place, CONFIDENCE):
                figures[f"{name} at {time:g}"] = Figure(1 - down.mean, max(down.high - down.mean, down.mean - down.low))
    return figures


@pytest.mark.parametrize("case", CASES, ids=str)
def test_forced_failures_agree_with_plain_runs(case):
    figures, plain = forced(case.draft()), by_simulation(case)
    lines = disagreements(figures, {name: plain[name] for name in figures})
    assert not lines, "\n".join([*lines, text(case.draft().model)])


def test_forcing_answers_for_most_of_the_drawn_models():
    assert sum(len(forced(case.draft())) == 8 for case in CASES) > 0.6 * len(CASES)
