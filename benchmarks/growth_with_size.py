"""Whole commands on inputs that grow tenfold. Start-up is taken off before the ratio."""

import tempfile
from pathlib import Path

import numpy as np
from timing import OUTLAST, command


def records(n: int, folder: Path) -> list[object]:
    lives = np.random.default_rng(0).weibull(1.5, n) * 1000
    with (folder / "r.csv").open("w") as file:
        file.write("time,status\n")
        file.writelines(f"{min(life, 1200) + 0.001:.3f},{'FS'[life > 1200]}\n" for life in lives.tolist())
    return ["fit", folder / "r.csv", "--laws", "weibull"]


def components(n: int, folder: Path) -> list[object]:
    (folder / "c.csv").write_text("id,mttf\n" + "".join(f"c{i},{1e6 + i}\n" for i in range(n)))
    pairs = "".join(f"  - parallel: [c{i}, c{i + 1}]\n" for i in range(0, n, 2))
    (folder / "m.yaml").write_text(f"components: c.csv\nmission_time: 100\nsystem:\n  series:\n{pairs}")
    return ["analyze", folder / "m.yaml", "--only", "reliability"]


def nested_gates(n: int, folder: Path) -> list[object]:
    gate = '<define-gate name="g{0}"><{1}><event name="e{0}"/><event name="{2}"/></{1}></define-gate>\n'
    gates = "".join(gate.format(i, ("or", "and")[i % 2], f"g{i + 1}" if i < n - 1 else "e0") for i in range(n))
    events = "".join(f'<define-basic-event name="e{i}"><float value="0.1"/></define-basic-event>\n' for i in range(n))
    (folder / "t.xml").write_text(
        f'<opsa-mef><define-fault-tree name="t">{gates}{events}</define-fault-tree></opsa-mef>'
    )
    return ["analyze", folder / "t.xml", "--only", "reliability"]


with tempfile.TemporaryDirectory() as name:
    for make, sizes in ((records, (10**6, 10**7)), (components, (10**5, 10**6)), (nested_gates, (10**4, 10**5))):
        start = command(*OUTLAST, *make(10, Path(name)), "--json", repeats=2).seconds
        small, large = (command(*OUTLAST, *make(n, Path(name)), "--json") for n in sizes)
        runs = (
            f"{n:,}: {run.seconds:.1f} s, {run.megabytes:.0f} MB" for n, run in zip(sizes, (small, large), strict=True)
        )
        print(
            f"{make.__name__}: {'; '.join(runs)}; ratio {(large.seconds - start) / (small.seconds - start):.1f}",
            flush=True,
        )
