"""`fleet` beside SurPyval on 10,000 assets with 200,000 failures, and alone on logs of up to a million work orders.

Run with the word "surpyval", this file is that peer's side, and prints its times and estimates. All data are made up.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import OUTLAST, PEERS, best, command

ASSETS, FAILURES, SHAPE, AGE = 10_000, 200_000, 1.4, 600.0
MODES = np.array(["seal", "bearing", "motor", "coupling", "sensor", "belt"])


def histories():
    """Each asset's failures in order of age, and then the age to which it was watched."""
    random = np.random.default_rng(1)
    ends = random.uniform(500, 1500, ASSETS)
    asset = random.choice(ASSETS, FAILURES, p=ends**SHAPE / (ends**SHAPE).sum())
    asset, age = np.append(asset, np.arange(ASSETS)), np.append(ends[asset] * random.power(SHAPE, FAILURES), ends)
    order = np.lexsort([age, asset])
    return asset[order], age[order], order < FAILURES


def jobs_of_outlast(asset, age, failed):
    import outlast

    table = {"asset": asset, "time": age, "failed": failed}
    return {
        "mcf": lambda: outlast.fleet(table, only="mcf", times=AGE).mcf[0].high,
        "power_law": lambda: outlast.fleet(table, only="power_law").power_law.shape,
    }


def jobs_of_surpyval(asset, age, failed):
    from surpyval.recurrent import CrowAMSAA, NonParametricCounting

    table = {"x": age, "i": asset, "c": (~failed).astype(int)}
    return {
        "mcf": lambda: float(np.max(NonParametricCounting.fit(**table).mcf_cb([AGE], alpha_ci=0.1))),
        "power_law": lambda: float(CrowAMSAA.fit(**table).params[1]),
    }


def timed(jobs):
    return {name: (job(), best(job, 7))[::-1] for name, job in jobs.items()}


def beside_surpyval():
    import outlast

    asset, age, failed = histories()
    print(f"every figure: {best(lambda: outlast.fleet({'asset': asset, 'time': age, 'failed': failed}), 3):.2f} s")
    jobs = jobs_of_outlast(asset, age, failed)
    rounds = [(timed(jobs), command(PEERS, __file__, "surpyval").json) for _ in range(3)]  # the machine's speed drifts
    for name in jobs:
        ours, theirs = (min(own[name] for own in side) for side in zip(*rounds, strict=True))
        (seconds, value), (peer_seconds, peer_value) = ours, theirs
        print(
            f"{name}: {1e3 * seconds:.1f} ms, SurPyval {1e3 * peer_seconds:.0f} ms,"
            f" {peer_seconds / seconds:.1f} times as fast; values {value:.7g} and {peer_value:.7g}"
        )


def write_log(folder, orders):
    """Twenty orders for each asset, in twenty classes, in order of date. A fifth are planned, and 1% stand twice."""
    random, size = np.random.default_rng(orders), orders // 20
    start = np.datetime64("2020-01-01T00:00") + np.sort(random.integers(0, 5 * 365 * 1440, orders))
    dates = [start, start + np.ceil(random.lognormal(6, 0.8, orders)).astype(int)]
    planned = random.random(orders) < 0.2
    columns = [
        np.arange(orders), np.char.add("A-", random.integers(0, size, orders).astype(str)),
        np.where(planned, "planned", "corrective"), *(np.char.replace(own.astype(str), "T", " ") for own in dates),
        np.where(planned, "", random.choice(MODES, orders)), random.integers(50, 5000, orders),
    ]  # fmt: skip
    rows = list(map(",".join, zip(*(column.astype(str).tolist() for column in columns), strict=True)))
    rows[1::100] = rows[::100]
    (folder / "orders.csv").write_text("\n".join(["order,asset,type,start,restored,mode,cost", *rows]))
    register = [f"A-{i},class {i % 20},2020-01-01,2025-01-01" for i in range(size)]
    (folder / "assets.csv").write_text("\n".join(["asset,class,from,to", *register]))


def large_logs():
    for orders in (100_000, 1_000_000):
        with tempfile.TemporaryDirectory() as folder:
            command(sys.executable, __file__, "write", folder, orders)  # or a child would start with this one's memory
            files = Path(folder, "orders.csv"), "--assets", Path(folder, "assets.csv")
            for form in ([], ["--json"]):
                run = command(*OUTLAST, "fleet", *files, *form, repeats=2)
                print(
                    f"{orders:,} orders, as {'JSON' if form else 'text'}: {run.seconds:.1f} s"
                    f" ({run.processor_seconds:.1f} s of processor), {run.megabytes:.0f} MB"
                )


if __name__ == "__main__":
    if sys.argv[1:] == ["surpyval"]:
        print(json.dumps(timed(jobs_of_surpyval(*histories()))))
    elif sys.argv[1:2] == ["write"]:
        write_log(Path(sys.argv[2]), int(sys.argv[3]))
    else:
        beside_surpyval()
        large_logs()
