"""How often the 90% intervals of `forecast` hold the failures that then come, and credible bounds the true figure.

The samples are seeded. A share's standard error is about 1.7%. The last lines time a forecast beside its fit.
"""

import contextlib
import math
import time

import numpy as np

import outlast

RUNS = 300
SHAPE = 1.8
random = np.random.default_rng(1)


def fleet(units, failures, shape=SHAPE, cohorts=10):
    """Cohorts of the ages 0.1 to 1, with a Weibull scale under which about so many have failed. Also their lives."""
    ages = np.repeat(np.linspace(1 / cohorts, 1, cohorts), units // cohorts)
    lives = ((ages**shape).sum() / failures) ** (1 / shape) * random.weibull(shape, len(ages))
    return ages, lives


def records_of(ages, lives):
    running, counts = np.unique(ages[lives > ages], return_counts=True)
    failed = lives[lives <= ages]
    ones = np.ones(len(failed))
    return {
        "time": np.append(failed, running),
        "failed": np.append(ones, 0 * running),
        "count": np.append(ones, counts),
    }


def nevada(ages, lives):
    """The same fleet as a warranty table by age, in tenths."""
    rows = []
    for age in np.unique(ages):
        own, periods = np.ceil(10 * lives[ages == age]), round(10 * age)
        cells = {f"age {k}": int((own == k).sum()) if k <= periods else None for k in range(1, 11)}
        rows.append({"shipped": len(own)} | cells)
    return rows


def forecast(units, failures, ahead, laws="weibull", as_table=False):
    ages, lives = fleet(units, failures)
    come = int(((lives > ages) & (lives <= ages + ahead)).sum())
    with outlast.reading(returns="per-period" if as_table else None):
        records, horizon = (nevada(ages, lives), 10 * ahead) if as_table else (records_of(ages, lives), ahead)
        found = outlast.forecast(records, laws, ahead=horizon, step=horizon)
    return holding(found, come)


def holding(found, come):
    held = {"fitted law": found.low <= come <= found.high}
    if mixed := found.predictive:
        held |= {"predictive": mixed.low <= come <= mixed.high, "above predictive": come > mixed.high}
    return held


def late_fleet(units, shape):
    """Units come under watch at ages of 0.2 to 0.6 of the scale, for 0.1 of it. Also their lives and last ages."""
    entries = random.uniform(0.2, 0.6, units)
    lives, ends = (entries**shape + random.exponential(size=units)) ** (1 / shape), entries + 0.1
    return {"entry": entries, "time": np.minimum(lives, ends), "failed": lives <= ends}, lives, ends


def late_forecast(units, ahead, laws="weibull"):
    records, lives, ends = late_fleet(units, SHAPE)
    come = int(((lives > ends) & (lives <= ends + ahead)).sum())
    return holding(outlast.forecast(records, laws, ahead=ahead, step=ahead), come)


def late_credible(units, sigma):
    shape = math.exp(random.normal(math.log(2), sigma))
    records, _, _ = late_fleet(units, shape)
    found = outlast.fit(records, shape_prior={"median": 2, "sigma": sigma}, percents=90)
    return credible_holding(found.posterior, outlast.Weibull(1, shape)) | {"warned": bool(found.fits[0].warnings)}


def credible(failures):
    """The true shape is drawn from the prior, and the test stops at the last failure."""
    shape = math.exp(random.normal(math.log(2.5), 0.3))
    lives = np.sort(1000 * random.weibull(shape, 20))
    records = {"time": np.minimum(lives, lives[failures - 1]), "failed": np.arange(20) < failures}
    found = outlast.fit(records, shape_prior={"median": 2.5, "sigma": 0.3}, percents=90).posterior
    return credible_holding(found, outlast.Weibull(1000, shape))


def credible_holding(found, law):
    truths = {"shape": law.shape, "90% life": law.percent_life(90)}
    bounds = {"shape": found.shape, "90% life": found.percent_life[90]}
    return {name: bounds[name].low <= truth <= bounds[name].high for name, truth in truths.items()}


def report(title, trial):
    found = {}
    for _ in range(RUNS):
        with contextlib.suppress(outlast.NoAnswerError):
            for name, held in trial().items():
                found.setdefault(name, []).append(held)
    print(
        f"{title}:", ", ".join(f"{name} {np.mean(held):.1%} of {len(held)}" for name, held in found.items()), flush=True
    )


def late_entry():
    global random
    random = np.random.default_rng(4)
    report("Late entry, 5 failures, 0.1 ahead", lambda: late_forecast(55, 0.1))
    report("Late entry, 20 failures, 0.1 ahead", lambda: late_forecast(220, 0.1))
    report("Late entry, 20 failures, 0.5 ahead", lambda: late_forecast(220, 0.5))
    report("Late entry, 20 failures, 0.1 ahead, the best of six laws", lambda: late_forecast(220, 0.1, None))
    report("Late entry and a narrow prior", lambda: late_credible(100, 0.3))
    report("Late entry and a wide prior", lambda: late_credible(100, 0.6))


def speed(units):
    ages = random.uniform(0, 1, units)
    lives = 5 * random.weibull(SHAPE, units)
    records, seconds = {"time": np.minimum(ages, lives), "failed": lives <= ages}, []
    for job in (lambda: outlast.fit(records), lambda: outlast.forecast(records, ahead=0.5)):
        start = time.process_time()
        job()
        seconds.append(time.process_time() - start)
    print(f"{units} units of different ages: forecast {seconds[1]:.1f} s, {seconds[1] / seconds[0]:.1f} times the fit")


if __name__ == "__main__":
    report("5 failures, 0.2 ahead", lambda: forecast(1000, 5, 0.2))
    report("5 failures, 1 ahead", lambda: forecast(1000, 5, 1))
    report("20 failures, 0.2 ahead", lambda: forecast(1000, 20, 0.2))
    report("20 failures, 1 ahead", lambda: forecast(1000, 20, 1))
    report("100 failures in a warranty table, 1 ahead", lambda: forecast(10_000, 100, 1, as_table=True))
    random = np.random.default_rng(2)
    report("20 failures, 0.2 ahead, the best of six laws", lambda: forecast(1000, 20, 0.2, None))
    report("20 failures, 1 ahead, the best of six laws", lambda: forecast(1000, 20, 1, None))
    random = np.random.default_rng(3)
    report("A prior and 1 failure", lambda: credible(1))
    report("A prior and 4 failures", lambda: credible(4))
    late_entry()
    speed(2_000_000)
