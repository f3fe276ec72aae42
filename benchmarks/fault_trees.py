"""The Aralia trees beside SCRAM. Give some of: memory, unsolved, warm, sets, commands, large; or nothing, for all."""

import csv
import random
import subprocess
import sys
import tempfile
import time
import xml.etree.ElementTree as ET
from pathlib import Path

from timing import DATA, OUTLAST, best, command

import outlast

FOLDER = DATA / "fault-trees" / "aralia"
with (FOLDER / "expected.csv").open() as file:
    TREES = {row["tree"]: row for row in csv.DictReader(file) if row["probability"]}


def scram(path: Path, order: int) -> float | None:
    """Seconds for a whole run, or None past a minute. Its report is thrown away as it is written."""
    start = time.perf_counter()
    line = ["scram", "--bdd", "--probability", "true", "-l", str(order), "-o", "/dev/null", path]
    try:
        subprocess.run(line, timeout=60 if order > 1 else None, check=True, stderr=subprocess.DEVNULL)
    except (subprocess.TimeoutExpired, subprocess.CalledProcessError):
        return None
    return time.perf_counter() - start


def ours(name: str, only: str) -> float:
    def solve() -> None:
        result, row = outlast.analyze(outlast.load(FOLDER / f"{name}.xml"), only=only), TREES[name]
        if result.cut_sets:
            assert result.cut_sets.count == int(row["cut_sets"])
        else:
            assert abs(result.unreliability[0] / float(row["probability"]) - 1) < 1e-9

    return best(solve, 1)


def totals(title: str, only: str, order: int) -> None:
    for name in ("cea9601", "edf9204"):
        ours(name, only)
    theirs = {name: seconds for name in TREES if (seconds := scram(FOLDER / f"{name}.xml", order))}
    own, other = sum(ours(name, only) for name in theirs), sum(theirs.values())
    print(f"{title} of {len(theirs)} trees: outlast {own:.1f} s, SCRAM {other:.1f} s, {other / own:.1f} times as fast")
    if rest := [name for name in TREES if name not in theirs]:
        print(f"  the {len(rest)} that SCRAM does not finish: outlast {sum(ours(name, only) for name in rest):.1f} s")


def warm() -> None:
    totals("probabilities", "reliability", 1)


def sets() -> None:
    totals("cut-set counts", "cut-sets", 100)


def shuffled(name: str, folder: str) -> Path:
    tree, shuffle = ET.parse(FOLDER / f"{name}.xml"), random.Random(0)
    for element in list(tree.iter()):
        element[:] = shuffle.sample(list(element), len(element))
    tree.write(path := Path(folder, f"{name}.xml"))
    return path


def compare(title: str, paths: list[Path], repeats: int) -> None:
    own = sum(command(*OUTLAST, "analyze", path, "--only", "reliability", repeats=repeats).seconds for path in paths)
    other = sum(min(scram(path, 1) for _ in range(repeats)) for path in paths)
    print(f"{title}: outlast {own:.2f} s, SCRAM {other:.2f} s, ratio {own / other:.2f}")


def both_ways(names: list[str], repeats: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        compare(" + ".join(names), [FOLDER / f"{name}.xml" for name in names], repeats)
        compare("  shuffled", [shuffled(name, folder) for name in names], repeats)


def commands() -> None:
    both_ways(["cea9601", "edf9203", "edf9204"], 3)
    for name in ("chinese", "baobab1", "isp9602", "edfpa15r"):
        compare(name, [FOLDER / f"{name}.xml"], 3)


def large() -> None:
    both_ways(["das9701"], 1)


def memory() -> None:
    """It goes first: a child's peak counts what its parent has held."""
    peaks = {
        name: command(*OUTLAST, "analyze", FOLDER / f"{name}.xml", "--only", "reliability,cut-sets").megabytes
        for name in TREES
    }
    print(f"most memory, with cut sets: {max(peaks.values()):.0f} MB, for {max(peaks, key=peaks.get)}")


def unsolved() -> None:
    run = command(*OUTLAST, "analyze", FOLDER / "nus9601.xml", "--only", "reliability", "--json")
    print(
        f"nus9601: {run.seconds:.0f} s, {run.megabytes:.0f} MB,",
        run.json["unreliability"] or run.json["bounds"]["unreliability"],
    )


for part in sys.argv[1:] or ["memory", "unsolved", "warm", "sets", "commands", "large"]:
    globals()[part]()
