"""Weibull and Cox regressions on 100,000 lives with five covariates, a third suspended and no ties, beside SurPyval.

Outlast's time is that of one whole call of `fit`, which gives both models. Run with "surpyval", this file is the peer's
side, and prints its times and coefficients.
"""

import json
import sys
import warnings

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
    fitters = {"weibull": surpyval.WeibullAFT, "cox": surpyval.CoxPH}
    return {
        name: (list(fitter.fit(**data).params[-len(EFFECTS) :]), best(lambda fitter=fitter: fitter.fit(**data), 3))
        for name, fitter in fitters.items()
    }


def compare():
    import outlast

    times, failed, x = sample()
    table = {"time": times, "failed": failed} | dict(zip(NAMES, x.T, strict=True))
    calls = {
        "Weibull and Cox": lambda: outlast.fit(table, "weibull", covariates=NAMES),
        "with the lognormal too, as by default": lambda: outlast.fit(table, covariates=NAMES),
    }
    found = calls["Weibull and Cox"]()
    ours, theirs = dict.fromkeys(calls, np.inf), {"weibull": np.inf, "cox": np.inf}
    for _ in range(ROUNDS):  # in turns, since the machine's speed drifts
        peer = command(PEERS, __file__, "surpyval").json
        theirs = {name: min(seconds, peer[name][1]) for name, seconds in theirs.items()}
        ours = {name: min(seconds, best(calls[name], 7)) for name, seconds in ours.items()}
    # SurPyval's accelerated failure time coefficients have the other sign.
    assert np.allclose([-found.regression.coefficients[name] for name in NAMES], peer["weibull"][0], atol=1e-4)
    assert np.allclose([found.cox.coefficients[name] for name in NAMES], peer["cox"][0], atol=1e-6)
    print(f"{1 - failed.mean():.0%} suspended. SurPyval: Weibull {theirs['weibull']:.3f} s, Cox {theirs['cox']:.3f} s")
    for name, seconds in ours.items():
        ratios = ", ".join(f"{other / seconds:.1f}x its {model}" for model, other in theirs.items())
        print(f"Outlast, {name}: {seconds:.3f} s, {ratios}")


if sys.argv[1:]:
    warnings.simplefilter("ignore")
    print(json.dumps(with_surpyval()))
else:
    compare()
