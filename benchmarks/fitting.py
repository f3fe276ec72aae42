"""A Weibull fit with Wald bounds, on lives that are 30% censored, beside SurPyval, lifelines and reliability.

Run with a peer's name, this file is that peer's side, and prints its times and estimates.
"""

import json
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
from timing import OUTLAST, PEERS, best, command

SIZES = {100: 15, 10_000: 7, 1_000_000: 3}
SCRIPT = """
import sys, pandas, surpyval
table = pandas.read_csv(sys.argv[1])
model = surpyval.Weibull.fit(x=table["time"].to_numpy(), c=(table["status"] != "failed").to_numpy().astype(int))
print(model.params[1], model.param_cb("alpha", alpha_ci=0.1), model.param_cb("beta", alpha_ci=0.1))
"""


def sample(rows):
    random = np.random.default_rng(rows)
    lives, limits = 1000 * random.weibull(1.8, rows), 1000 * (7 / 3) ** (1 / 1.8) * random.weibull(1.8, rows)
    return np.minimum(lives, limits), lives <= limits


def with_outlast(times, failed):
    import outlast

    return outlast.fit({"time": times, "failed": failed}, "weibull", bounds="wald").fits[0].parameters["shape"]


def with_surpyval(times, failed):
    import surpyval

    model = surpyval.Weibull.fit(x=times, c=(~failed).astype(int))
    model.param_cb("alpha", alpha_ci=0.1), model.param_cb("beta", alpha_ci=0.1)
    return model.params[1]


def with_lifelines(times, failed):
    import lifelines

    model = lifelines.WeibullFitter(alpha=0.1).fit(times, failed, timeline=[1.0])
    return model.summary["coef"].iloc[1]


def with_reliability(times, failed):
    from reliability.Fitters import Fit_Weibull_2P

    return Fit_Weibull_2P(times[failed], times[~failed], show_probability_plot=False, print_results=False, CI=0.9).beta


def measured(name, rows):
    """The best time and the shape. A fit that takes seconds is run once."""
    fit, data = globals()[f"with_{name}"], sample(rows)
    fit(*sample(100))
    shapes = []
    first = best(lambda: shapes.append(float(fit(*data))), 1)
    return (first if first > 3 else min(first, best(lambda: fit(*data), SIZES[rows]))), shapes[0]


def compare():
    peers = {name: command(PEERS, __file__, name).json for name in ("surpyval", "lifelines", "reliability")}
    for i, rows in enumerate(SIZES):
        seconds, shape = measured("outlast", rows)
        theirs = {name: found[i] for name, found in peers.items()}
        assert all(abs(other / shape - 1) < 1e-3 for _, other in theirs.values()), (shape, theirs)
        listed = ", ".join(f"{name} {1000 * time:.1f} ms" for name, (time, _) in theirs.items())
        print(f"{rows} rows: outlast {1000 * seconds:.2f} ms, {listed}: {min(theirs.values())[0] / seconds:.1f}x")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "lives.csv"
        with path.open("w") as file:
            file.write("time,status\n")
            file.writelines(f"{t:.6f},{'failed' if f else 'suspended'}\n" for t, f in zip(*sample(10**6), strict=True))
        ours = command(*OUTLAST, "fit", path, "--laws", "weibull", "--json", repeats=3)
        peer = command(PEERS, "-c", SCRIPT, path, repeats=2)
    assert abs(ours.json["fits"][0]["parameters"]["shape"] / float(peer.output.split()[0]) - 1) < 1e-3
    print(
        f"million-row CSV: outlast {ours.seconds:.2f} s in {ours.megabytes:.0f} MB, pandas and SurPyval"
        f" {peer.seconds:.2f} s in {peer.megabytes:.0f} MB: {peer.seconds / ours.seconds:.1f}x"
    )


if sys.argv[1:]:
    warnings.simplefilter("ignore")
    print(json.dumps([measured(sys.argv[1], rows) for rows in SIZES]))
else:
    compare()
