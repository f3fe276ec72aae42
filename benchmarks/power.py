"""Radial networks of 10,000 and 100,000 sections as whole commands, and RTS-79 against gen_adequacy.

For RTS-79 both sides start from numbers in memory and build the outage table. The peer then gives LOLE and the expected
power not served; Outlast gives all its indices, with frequency and duration.
"""

import random
import sys
import tempfile
from pathlib import Path

import numpy as np
from timing import DATA, OUTLAST, PEERS, best, command

import outlast

PEER = """
import timeit, gen_adequacy
given = gen_adequacy.ieee_rts()
def run():
    system = gen_adequacy.SingleNodeSystem(given.gen_list, given.load_profile)
    return system.lole(), system.epns()
print(min(timeit.repeat(run, number=1, repeat=100)), run()[0])
"""


def write_network(folder: Path, count: int, per_feeder: int) -> None:
    """Trunks with a disconnector in each section and a fused transformer at each node, tied in pairs at their ends."""
    draw, sections, loads, ends = random.Random(1), [], [], []
    for i in range(count // 2):
        head = i % (per_feeder // 2) == 0
        start, gear = ("source", "breaker,no") if head else (f"b{i - 1}", "none,yes")
        sections.append(f"m{i},{start},b{i},{draw.uniform(0.01, 0.05):.3f},line,{gear},no,")
        sections.append(f"l{i},b{i},p{i},{draw.uniform(0.1, 0.9):.2f},line,fuse,no,no,transformer")
        loads.append(f"p{i},{draw.randint(1, 200)},{draw.uniform(0.1, 0.5):.3f},0.8,residential")
        ends += [f"b{i}"] * ((i + 1) % (per_feeder // 2) == 0)
    ends += ["source"] * (len(ends) % 2)
    tables = {
        "sections": ["section,from,to,length_km,type,protection,switch_from,switch_to,transformer", *sections],
        "loads": ["node,customers,average_mw,peak_mw,class", *loads],
        "ties": ["from,to", *map("{},{}".format, ends[::2], ends[1::2])],
        "sources": ["node", "source"],
        "equipment": [
            "type,failure_rate,per,repair_h,switching_h",
            "line,0.065,km_year,5,1",
            "transformer,0.015,year,200,1",
        ],
    }
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines))


def feeders(title: str, per_feeder: int | None, *flags: object) -> None:
    runs = []
    for count in (10_000, 100_000):
        with tempfile.TemporaryDirectory() as folder:
            write_network(Path(folder), count, per_feeder or count)
            runs.append(command(*OUTLAST, "power", "feeder", folder, "--json", *flags, repeats=2))
    small, large = runs
    print(
        f"{title}: 100,000 sections in {large.seconds:.2f} s and {large.megabytes:.0f} MB,"
        f" {large.seconds / small.seconds:.1f} times the time of 10,000"
    )


def generation() -> None:
    units, load = (
        np.genfromtxt(DATA / "power" / "ieee-rts79" / f"{name}.csv", delimiter=",", names=True)
        for name in ("units", "load")
    )
    columns, hours = {name: units[name] for name in units.dtype.names}, load["load_mw"].copy()
    ours = best(lambda: outlast.adequacy(columns, hours), 200)
    theirs, lole = map(float, command(PEERS, "-c", PEER).output.split())
    if abs(outlast.adequacy(columns, hours).lole_hours / 9.394175489 - 1) > 1e-9:
        sys.exit("Outlast's LOLE is wrong")
    print(f"RTS-79: outlast {1e3 * ours:.2f} ms, gen_adequacy {1e3 * theirs:.2f} ms (LOLE {lole:.5f})")
    print(f"speed ratio {theirs / ours:.1f}")


generation()
feeders("feeders of 100 sections", 100)
feeders("one deep feeder", None)
feeders("feeders of 100 sections, limited ties, imperfect fuses", 100, "--tie-capacity", 12, "--fuse-success", 0.9)
