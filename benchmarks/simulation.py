"""Events a second on one core, for 20 bridges in series with Weibull lives and lognormal repairs, against RePyability.

Its compiled engine is timed too, if Numba is installed beside it. It counts no events, so it is given Outlast's number
for each run. It gets the bridges as nested diagrams, and its fixed cost for a call is taken off. Start-up, and the
first call that loads or compiles a kernel, are left out on both sides.
"""

from timing import PEERS, best, command

from outlast import Component, Lognormal, Model, Weibull, parallel, series, simulate

HORIZON, RUNS = 10_000, 5000
PEER = """
import importlib.util, json, sys, time
import surpyval
from repyability import RepairableRBD
laws = {
    "reliability": surpyval.Weibull.from_params([1000, 1.8]),
    "repairability": surpyval.LogNormal.from_params([2.2, 0.5]),
}
links = [tuple(link) for link in "sa sc ab cd ae ce eb ed bt dt".split()]
bridges = {k: RepairableRBD(links, {name: dict(laws) for name in "abcde"}) for k in range(20)}
system = RepairableRBD(list(zip(["s", *bridges], [*bridges, "t"])), bridges)
horizon, found = float(sys.argv[1]), {}
def timed(engine, runs):
    start = time.perf_counter()
    result = system.availability(horizon, mc_samples=runs, seed=1, engine=engine)
    return time.perf_counter() - start, result.system_uptime / runs / horizon
for engine, runs in [("python", 600), ("numba", 3000)][: 1 + bool(importlib.util.find_spec("numba"))]:
    _, (setup, _), (seconds, availability) = (timed(engine, n) for n in (10, 10, runs + 10))
    found[engine] = (seconds - setup) / runs, availability
print(json.dumps(found))
"""


def bridge(k):
    a, b, c, d, e = (Component(f"{x}{k}", life=Weibull(1000, 1.8), repair=Lognormal(2.2, 0.5)) for x in "abcde")
    return parallel(series(a, b), series(c, d), series(a, e, d), series(c, e, b))


model = Model(series(map(bridge, range(20))))
result = simulate(model, HORIZON, runs=RUNS)
one, two = (best(lambda jobs=jobs: simulate(model, HORIZON, runs=RUNS, jobs=jobs), 3) for jobs in (1, 2))
print(f"outlast: {result.events / one:,.0f} events/s, availability {result.availability.mean:.5f}")
print(f"outlast --jobs 2: {one / two:.2f} times as fast")
for engine, (seconds, availability) in command(PEERS, "-c", PEER, HORIZON).json.items():
    rate, ratio = result.events / RUNS / seconds, seconds * RUNS / one
    print(f"repyability, {engine}: {rate:,.0f} events/s, availability {availability:.5f}, ratio {ratio:.1f}")
