"""`improve` for each goal, and `maintain --optimize`, on six made-up plants, each against a trivial analysis.

Times are processor seconds of whole commands, and ratios are medians over paired rounds. The kernels must be compiled,
so a first round is thrown away. The plants get the made-up prices that they lack. Name plants to run only those.
"""

import statistics
import sys
import tempfile
from pathlib import Path

import yaml
from timing import OUTLAST, ROOT, command

ROUNDS = 3
TRIVIAL = "analyze", "--formula", "1", "--components", ROOT / "examples/fault-tree/parts.csv", "--time", 8, "--json"
PLANTS = {
    # A budget, an availability to reach, and the cost of an hour down
    "datacentre": (1_000_000, 0.99999, 500_000),
    "gas": (15_000_000, 0.9995, 20_000),
    "rail": (300_000, 0.9999, 10_000),
    "satellite": (3000, None, None),
    "sif": (50_000, 0.9995, 5000),
    "wind": (5_000_000, 0.995, 3000),
}
CREW_COST, TEST_COST = 30, 400
NOT_REACHED = 3


def priced(name, downtime_cost, folder):
    model = yaml.safe_load((ROOT / "benchmarks/plants" / f"{name}.yaml").read_text("utf-8"))
    if downtime_cost:
        repair = model.setdefault("repair", {})
        repair.setdefault("downtime_cost", downtime_cost)
        if "crews" in repair:
            repair["standing_crew_cost"] = CREW_COST
    for component in model["components"].values():
        if "test_interval" in component:
            component["test_cost"] = TEST_COST
    path = Path(folder) / f"{name}.yaml"
    path.write_text(yaml.safe_dump(model, sort_keys=False), "utf-8")
    return path


def jobs(budget, availability):
    yield from (("improve",), ("improve", "--target", 0.9), ("improve", "--budget", budget))
    if availability:
        repaired = "improve", "--goal", "availability"
        yield from (repaired, (*repaired, "--target", availability), (*repaired, "--budget", budget))
        yield "improve", "--goal", "cost", "--time", "20 yr", "--discount-rate", 0.08
        yield "maintain", "--optimize"


def outcome(found):
    if not isinstance(plan := found.get("plan"), dict):
        return ""
    notes = [plan["search"], *["cut short"] * plan["is_cut_short"], *["not reached"] * (plan["meets_target"] is False)]
    return f"{plan.get('availability', plan.get('reliability')):.6g} for {plan['cost']:.0f}: {', '.join(notes)}"


def report(name, path, job):
    def run():
        return command(*OUTLAST, job[0], path, *job[1:], "--json", allowed=NOT_REACHED)

    run()
    rounds = [(command(*OUTLAST, *TRIVIAL), run()) for _ in range(ROUNDS)]
    ratio = statistics.median(own.processor_seconds / trivial.processor_seconds for trivial, own in rounds)
    seconds, words = min(own.processor_seconds for _, own in rounds), " ".join(map(str, job))[:48]
    print(f"{name:<11} {words:<48} {seconds:5.2f} s {ratio:5.1f} times  {outcome(rounds[0][1].json)}", flush=True)


with tempfile.TemporaryDirectory() as folder:
    for name in sys.argv[1:] or PLANTS:
        budget, availability, downtime_cost = PLANTS[name]
        path = priced(name, downtime_cost, folder)
        for job in jobs(budget, availability):
            report(name, path, job)
