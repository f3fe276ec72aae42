"""Weibull and Cox regressions on 100,000 lives with five covariates, a third suspended and no ties, beside SurPyval.

Outlast's time is that of one whole call of `fit`, which gives both models. Each side runs in a process of its own,
on one thread, and is timed by the processor's clock, so that a busy machine favours neither. Run with a side's name,
this file is that side, and prints its times and coefficients.
"""

import json
import os
import sys
import time
import warnings
from functools import partial

import numpy as np
from timing import PEERS, best, command

ROWS, SHAPE, ROUNDS = 100_000, 1.8, 3
EFFECTS = np.array([0.3, -0.2, 0.1, 0.0, 0.4])
NAMES = [f"x{i}" for i in range(len(EFFECTS))]


def sample():
    random = np.random.default_rng(1)
    x = random.normal(size=(ROWS, len(EFFECTS)))
    lives = 1000 * np.exp(x @ EFFECTS) * random.weibull(SHAPE, ROWS)
    limits = 1560 * random.weibull(SHAPE, ROWS)
    return np.minimum(lives, limits), lives <= limits, x


def with_surpyval():
    import surpyval

    times, failed, x = sample()
    data = {"x": times, "Z": x, "c": (~failed).astype(int)}
    calls = {"Weibull": partial(surpyval.WeibullAFT.fit, **data), "Cox": partial(surpyval.CoxPH.fit, **data)}
    # Its accelerated failure time coefficients have the other sign.
    return calls, [*-calls["Weibull"]().params[-len(EFFECTS) :], *calls["Cox"]().params]


def with_outlast():
    import outlast

    times, failed, x = sample()
    fit = partial(outlast.fit, {"time": times, "failed": failed} | dict(zip(NAMES, x.T, strict=True)), covariates=NAMES)
    calls = {"Weibull and Cox": partial(fit, "weibull"), "the lognormal too, as by default": fit}
    found = fit()
    return calls, [model.coefficients[name] for model in (found.regression, found.cox) for name in NAMES]


def compare():
    os.environ |= dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")
    ours, theirs = {}, {}
    for _ in range(ROUNDS):  # in turns, since the machine's speed drifts
        own, peer = command(sys.executable, __file__, "outlast").json, command(PEERS, __file__, "surpyval").json
        assert np.allclose(own["coefficients"], peer["coefficients"], atol=1e-5)
        for least, run in (ours, own), (theirs, peer):
            least |= {name: min(seconds, least.get(name, seconds)) for name, seconds in run["seconds"].items()}
    print("SurPyval: " + ", ".join(f"{name} {seconds:.3f} s" for name, seconds in theirs.items()))
    for name, seconds in ours.items():
        ratios = ", ".join(f"{other / seconds:.1f}x its {model}" for model, other in theirs.items())
        print(f"Outlast, {name}: {seconds:.3f} s, {ratios}")


if sys.argv[1:]:
    warnings.simplefilter("ignore")
    calls, coefficients = globals()[f"with_{sys.argv[1]}"]()
    seconds = {name: best(call, 4, time.process_time) for name, call in calls.items()}
    print(json.dumps({"seconds": seconds, "coefficients": coefficients}))
else:
    compare()
