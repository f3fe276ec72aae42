"""How often the 90% bounds hold the truth, in seeded samples. A share's standard error is 1.7%, the system's 2.5%."""

import contextlib
import math

import numpy as np

import outlast

TRUE = outlast.Weibull(1000, 1.8)
random = np.random.default_rng(1)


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


def one_law(law, units, censored, bounds):
    fit = outlast.fit(records(law, units, censored), law.name, bounds=bounds).fits[0]
    held = {name: low <= law.parameters[name] <= high for name, (low, high) in fit.bounds.items()}
    working, life = fit.reliability_bounds(500), fit.life_bounds(90)
    return held | {
        "R(500)": working.low <= law.reliability(500) <= working.high,
        "90% life": life.low <= law.percent_life(90) <= life.high,
    }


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


for size, share in ((10, 0), (20, 0.3), (100, 0.3), (100, 0.9)):
    for way in ("likelihood-ratio", "wald"):
        report(f"Weibull, {size} units, {share:.0%} censored, {way}", lambda: one_law(TRUE, size, share, way))  # noqa: B023
report("exponential, 10 units, chi-square", lambda: one_law(outlast.Exponential(1000), 10, 0, "auto"))
report("lognormal, 20 units, likelihood-ratio", lambda: one_law(outlast.Lognormal(6.7, 0.7), 20, 0.3, "auto"))
VALVE = outlast.Weibull(3000, 1.3)
TRUTH = station(TRUE, VALVE)
report("two like pumps in parallel, and a valve", lambda: system(VALVE, TRUTH), 150)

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


repaired(valves, outlast.Exponential(1000), 3, 300)
repaired(valves, TRUE, 20, 300)
repaired(pumps, TRUE, 20, 150)
