"""Four systems whose outages plain runs never see: the error and time of `analyze`, and how often its intervals cover.

Each has one crew. The true figures are from Markov chains (of the Erlang stages, or at the ends of repairs), and for
the cold pair from E max(repair - life, 0) / E max(repair, life). Give the number of seeds as an argument; the default
is 100, at which the standard error of a coverage is 3 points.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import OUTLAST, command

import outlast
from outlast.solvers.availability import Availability
from outlast.solvers.first_failure import FirstFailure
from outlast.solvers.planner import Planner
from outlast.solvers.protocol import Settings

MISSION = 1000.0
SYSTEMS = {
    "2 of 5, Erlang laws": (
        "life: {law: gamma, shape: 2, scale: 2500}, repair: {law: gamma, shape: 3, scale: 2}",
        "vote: {need: 2, of: [{copies: 5, of: unit}]}",
        {
            "unavailability": 4.598454e-11,
            "failure_frequency": 1.529946e-11,
            "unreliability_with_repair": 3.590714e-10,
            "mttf_with_repair": 6.544039e10,
        },
    ),
    "1 of 4, fixed repair": (
        "mttf: 5000, repair: {law: fixed, time: 10}",
        "parallel: [{copies: 4, of: unit}]",
        {"unavailability": 1.612129e-11, "failure_frequency": 6.419078e-12},
    ),
    "1 of 4, lognormal repair": (
        "mttf: 5000, repair: {law: lognormal, mu: 1.802585093, sigma: 1}",
        "parallel: [{copies: 4, of: unit}]",
        {"unavailability": 5.737859e-9, "failure_frequency": 1.216787e-10},
    ),
    "cold Weibull pair": (
        "life: {law: weibull, scale: 2000, shape: 3}, repair: {law: lognormal, mu: 2, sigma: 0.5}",
        "standby: {of: [{copies: 2, of: unit}]}",
        {"unavailability": 3.854100e-10, "failure_frequency": 8.697339e-11, "mttf_with_repair": 1.149777e10},
    ),
}


def with_seed(model, seed, wanted):
    """Each figure with its 90% interval, by the calls that `analyze` makes."""
    planner = Planner(Settings(seed=seed))
    long_run = Availability(model.system, model.repair, planner, None).long_run().as_numbers()
    first = FirstFailure(model.system, model.repair, planner)
    found = {
        "unavailability": [own.down for own in (long_run, *long_run.interval)],
        "failure_frequency": [own.frequency for own in (long_run, *long_run.interval)],
    }
    if "unreliability_with_repair" in wanted:
        lost = first.at(np.array([MISSION]), refine=True).as_numbers()
        found["unreliability_with_repair"] = [own.down for own in (lost, *lost.interval)]
    if "mttf_with_repair" in wanted:
        mean = first.mean()
        found["mttf_with_repair"] = [mean.mean, mean.interval.low, mean.interval.high]
    return found


def study(name, path, truth, seeds):
    runs = [command(*OUTLAST, "analyze", path, "--json") for _ in range(4)][1:]  # the first may compile
    print(f"{name}: the whole command takes {min(run.processor_seconds for run in runs):.1f} s")
    samples = [with_seed(outlast.load(path), seed, truth) for seed in range(1, seeds + 1)]
    for key, true in truth.items():
        value, low, high = np.array([sample[key] for sample in samples]).T / true
        print(
            f"  {key:<26} error {np.ravel(runs[0].json[key])[0] / true - 1:+.1%}; over the seeds: mean"
            f" {value.mean() - 1:+.2%}, worst {abs(value - 1).max():.1%}, bounds ± {np.median(high - low) / 2:.1%},"
            f" coverage {np.mean((low <= 1) & (high >= 1)):.1%}",
            flush=True,
        )


with tempfile.TemporaryDirectory() as folder:
    for name, (unit, system, truth) in SYSTEMS.items():
        path = Path(folder, "model.yaml")
        path.write_text(
            f"mission_time: {MISSION}\nrepair: {{crews: 1}}\ncomponents: {{unit: {{{unit}}}}}\nsystem: {{{system}}}\n"
        )
        study(name, path, truth, int(sys.argv[1]) if sys.argv[1:] else 100)
