"""The start of a calculator against that of `analyze`, and stress and strength against the `reliability` package."""

import json

from timing import DATA, OUTLAST, PEERS, best, command

from outlast import Gamma, calc


def analysis(formula: str, table: str) -> float:
    call = "analyze", "--formula", formula, "--components", DATA / "labs" / table, "--time", 8
    return command(*OUTLAST, *call, repeats=7).seconds


# Exponential parts need no scipy.special, whose import is a large share of so short a run; normal ones do.
plain = analysis("19/19/19-14-38/38-59-44-60", "repair.csv")
mixed = analysis("1-(6-16)/(6-16)-23-30/30-9-10", "laws.csv")
print(f"analyze: {plain:.3f} s with exponential parts, {mixed:.3f} s with mixed laws")
for call in (
    "calc law --law weibull:scale=700,shape=2.5 --time 300",
    "calc acceptance-plan --acceptable 0.98 --rejectable 0.96",
    "calc stress-strength --strength normal:mean=100,sd=10 --stress exponential:mean=50",
    "calc queue --arrival-rate 9300 --service-rate 1 --servers 10000",
):
    ours = command(*OUTLAST, *call.split(), repeats=7).seconds
    print(f"{call.split()[1]}: {ours:.3f} s, ratios {ours / plain:.2f} and {ours / mixed:.2f}")

PEER = """
import json, timeit
from reliability.Distributions import Gamma_Distribution as Gamma
from reliability.Other_functions import stress_strength
laws = Gamma(alpha=1 / 30, beta=3), Gamma(alpha=1, beta=12)
call = lambda: stress_strength(*laws, show_plot=False, print_results=False)
print(json.dumps([float(call()), min(timeit.repeat(call, number=1, repeat=5))]))
"""
EXACT = sum(c * 30**k for k, c in enumerate((1, 14, 91))) / 31**14  # at least 12 of 14 events, each of chance 1/31


def unreliability() -> float:
    return calc("stress-strength", strength=Gamma(12, 1), stress=Gamma(3, 30)).unreliability


value, seconds = json.loads(command(PEERS, "-c", PEER).output.splitlines()[-1])
own = best(unreliability)
print(f"two gamma laws: {own * 1e3:.1f} ms, reliability {seconds * 1e3:.1f} ms, ratio {own / seconds:.2f}")
print(
    f"  relative error at {EXACT:.3g}: ours {abs(unreliability() / EXACT - 1):.1g}, theirs {abs(value / EXACT - 1):.1g}"
)
