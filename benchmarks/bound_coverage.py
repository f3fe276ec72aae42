"""How often the 90% bounds hold the truth, in seeded samples.

    python benchmarks/bound_coverage.py --laws weibull,lognormal --ways likelihood-ratio,small-sample --samples 1000
    python benchmarks/bound_coverage.py --systems

Each figure is given as its coverage, and then the shares in which the truth lay below and above the bounds.
"""

import argparse
import contextlib
import math

import numpy as np

import outlast

TRUE = outlast.Weibull(1000, 1.8)
LAWS = {
    law.name: law
    for law in (
        TRUE, outlast.Lognormal(6.7, 0.7), outlast.Exponential(1000), outlast.Normal(1000, 200),
        outlast.Gamma(3, 0.003), outlast.DN(1000, 0.6), outlast.Loglogistic(1000, 3), outlast.Rayleigh(800),
        outlast.Gompertz(1e-4, 3e-3), outlast.TruncatedNormal(1000, 400),
    )
}  # fmt: skip
WAYS = {way: {"bounds": way} for way in ("auto", "likelihood-ratio", "wald", "small-sample")}
WAYS |= {f"rank-{regress}": {"method": "rank", "regress": regress} for regress in ("time", "probability")}
FAILURES, UNITS = 10, 50
random = np.random.default_rng(1)


def censored(lives, limits):
    return {"time": np.minimum(lives, limits), "failed": lives <= limits}


def complete(law, random):
    return censored(law.sample(FAILURES, random), math.inf)


def type_1(law, random):
    return censored(law.sample(UNITS, random), law.percent_life(100 - 100 * FAILURES / UNITS))


def type_2(law, random):
    lives = law.sample(UNITS, random)
    return censored(lives, np.sort(lives)[FAILURES - 1])


def at_random(law, random):
    """A unit's own chance of failing before it leaves is uniform, from 0 to twice the mean."""
    return censored(law.sample(UNITS, random), law.percent_life(100 - random.uniform(0, 200 * FAILURES / UNITS, UNITS)))


def late_entry(law, random):
    """Each unit is watched from some age up to the median, for as long as gives it the same chance of failing."""
    entering = random.uniform(50, 100, UNITS)
    lives = law.percent_life(entering * random.random(UNITS))
    limits = law.percent_life(entering * (1 - FAILURES / UNITS))
    return censored(lives, limits) | {"entry": law.percent_life(entering)}


def right_truncated(law, random):
    seen = random.uniform(60, 100, FAILURES)
    lives = law.percent_life(100 - seen * random.random(FAILURES))
    return {"time": lives, "right_truncation": law.percent_life(100 - seen)}


def accelerated(law, random):
    """Three loads, at the lowest of which the law holds. The test stops at the same time for all."""
    load = np.repeat([1.0, 1.5, 2.0], 8)
    return censored(law.sample(len(load), random) / load, law.percent_life(80)) | {"load": load}


def many(law, random):
    return censored(law.sample(100, random), law.percent_life(100 * random.random(100) ** (7 / 3)))


PLANS = {f.__name__: f for f in (complete, type_1, type_2, at_random, late_entry, right_truncated, accelerated, many)}


def misses(law, table, way):
    """For each figure, whether the truth lies below its bounds, and whether above."""
    age, options = law.percent_life(75), WAYS[way] | ({"stress": "load:power"} if "load" in table else {})
    found = outlast.fit(table, law.name, times=age, percents=90, **options)
    working, life, mean = map(found.bounds.get, ("reliability", "percent_life", "mean"))
    ends = {
        name: (x, *found.fits[0].bounds[name]) for name, x in law.parameters.items() if name in found.fits[0].bounds
    }
    ends["R=0.75"] = 0.75, working.low[0], working.high[0]
    ends["90% life"] = law.percent_life(90), life.low[90], life.high[90]
    ends["mean"] = (law.mean, mean.low, mean.high) if mean else (law.mean, 0, math.inf)
    return {name: (truth < low, truth > high) for name, (truth, low, high) in ends.items()}


def one_law(law, plan, way, samples):
    random, found = np.random.default_rng(1), []
    for _ in range(samples):
        with contextlib.suppress(outlast.NoAnswerError):
            found.append(misses(law, PLANS[plan](law, random), way))
    shares = {name: 100 * np.mean([row[name] for row in found], axis=0) for name in found[0]}
    text = ", ".join(f"{name} {100 - a - b:.1f} ({a:.1f} {b:.1f})" for name, (a, b) in shares.items())
    print(f"{law.name}, {plan}, {way}, {len(found)} samples with an estimate: {text}", flush=True)


def records(law, units, censored):
    """Each unit is watched to a random age, such that this share of a Weibull law is suspended."""
    lives = law.sample(units, random)
    limits = TRUE.sample(units, random) * ((1 - censored) / censored) ** (1 / 1.8) if censored else math.inf
    return {"time": np.minimum(lives, limits), "failed": lives <= limits}


def report(title, trial, runs=300):
    found = []
    for _ in range(runs):
        with contextlib.suppress(outlast.NoAnswerError):
            found.append(trial())
    shares = ", ".join(f"{name} {np.mean([row[name] for row in found]):.1%}" for name in found[0])
    print(f"{title}: {shares} ({len(found)} samples had an estimate)", flush=True)


def station(pump, valve):
    pumps = outlast.parallel(*outlast.copies(outlast.Component("pump", life=pump), 2))
    return outlast.analyze(outlast.series(pumps, outlast.Component("valve", life=valve)), 500, only="reliability,mttf")


def system(valve, truth):
    fits = outlast.fit(records(TRUE, 20, 0.3), "weibull"), outlast.fit(records(valve, 40, 0.3), "weibull")
    working, mttf = map(station(*(fit.law for fit in fits)).bounds.get, ("reliability", "mttf"))
    return {
        "reliability": working.low[0] <= truth.reliability[0] <= working.high[0],
        "MTTF": mttf.low <= truth.mttf <= mttf.high,
    }


VALVE = outlast.Weibull(3000, 1.3)
REPAIR = outlast.Lognormal(3.0, 0.7)
WITH_REPAIR = ("unavailability", "failure_frequency", "mean_down_time", "point_unavailability", "operational_readiness")
WITH_REPAIR += ("reliability_with_repair", "mttf_with_repair")


def valves(valve, repair):
    return outlast.series(*outlast.copies(outlast.Component("valve", life=valve, repair=repair), 2))


def pumps(pump, repair):
    """Its figures are simulated."""
    copies = outlast.copies(outlast.Component("pump", life=pump, repair=repair), 2)
    return outlast.standby(*copies, dormancy=0.2, switch=0.9)


def repaired(plant, law, units, runs):
    truth = outlast.analyze(plant(law, REPAIR), 500, only="availability,reliability,mttf")

    def trial():
        fits = outlast.fit(records(law, units, 0), law.name), outlast.fit(records(REPAIR, 15, 0), REPAIR.name)
        found = outlast.analyze(plant(*(fit.law for fit in fits)), 500, only="availability,reliability,mttf")
        bounds = found.bounds
        if any("records" not in found.bounds_cover[key] for key in WITH_REPAIR):
            raise outlast.NoAnswerError("it warns that some bounds are too narrow")
        return {
            key: np.ravel(bounds[key].low)[0] <= np.ravel(getattr(truth, key))[0] <= np.ravel(bounds[key].high)[0]
            for key in WITH_REPAIR
        }

    report(f"repaired {plant.__name__}, {units} {law.name} lives and 15 repairs", trial, runs)


def systems():
    truth = station(TRUE, VALVE)
    report("two like pumps in parallel, and a valve", lambda: system(VALVE, truth), 150)
    repaired(valves, outlast.Exponential(1000), 3, 300)
    repaired(valves, TRUE, 20, 300)
    repaired(pumps, TRUE, 20, 150)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--laws", default="weibull", help=", ".join(LAWS))
    parser.add_argument("--plans", default="complete,type_1,type_2,at_random", help=", ".join(PLANS))
    parser.add_argument("--ways", default="small-sample", help=", ".join(WAYS))
    parser.add_argument("--samples", type=int, default=1000)
    parser.add_argument("--systems", action="store_true", help="systems of fitted components, in place of one law")
    given = parser.parse_args()
    if given.systems:
        systems()
    for name in () if given.systems else given.laws.split(","):
        for plan in given.plans.split(","):
            for way in given.ways.split(","):
                one_law(LAWS[name], plan, way, given.samples)
