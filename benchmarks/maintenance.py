"""`maintain` on six made-up plants as a whole command, against a trivial analysis in the same round.

Ratios are of processor time, and are medians over the rounds. A first round compiles the kernels, and is thrown away.
"""

import statistics
from pathlib import Path

from timing import OUTLAST, ROOT, command

import outlast

ROUNDS = 3
TRIVIAL = "analyze", "--formula", "1", "--components", ROOT / "examples/fault-tree/parts.csv", "--time", 8, "--json"


def ratio(*arguments):
    def seconds(*words):
        return command(*OUTLAST, *words).processor_seconds

    seconds(*arguments)
    return statistics.median(seconds(*arguments) / seconds(*TRIVIAL) for _ in range(ROUNDS))


for path in sorted(Path(__file__).with_name("plants").glob("*.yaml")):
    monthly = "--horizon", outlast.load(path).mission_time, "--step", "1 mo", "--system-floor", 0.8
    floor, cheapest = (ratio("maintain", path, *flags, "--json") for flags in (monthly, ["--optimize"]))
    print(f"{path.stem:<12} monthly, floor 0.8: {floor:4.1f} times   --optimize: {cheapest:4.1f} times")
