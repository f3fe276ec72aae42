"""How often the 90% bounds of `fleet` hold the truth, on made-up fleets."""

import numpy as np

import outlast

SAMPLES = 1000


def rates(random, failures, sigma):
    """Five assets with an MTBF of 1000 h, and lognormal repairs with a mean of 10 h."""
    end = 1000 * failures / 5
    asset = random.integers(0, 5, count := max(random.poisson(failures), 1))
    table = {
        "asset": np.append(asset, range(5)), "age": np.append(random.uniform(0, end, count), [end] * 5),
        "failed": np.arange(count + 5) < count,
        "downtime": np.append(10 * random.lognormal(-(sigma**2) / 2, sigma, count), [np.nan] * 5),
    }  # fmt: skip
    bounds = outlast.fleet(table, only="modes").bounds
    truths = {"mtbf": 1000, "mttr": 10, "availability": 1000 / 1010}
    return [bounds[key].low <= truth <= bounds[key].high for key, truth in truths.items()]


def ageing(random, failures, shape):
    """Twenty assets are watched to the age 1, and the forecast is to the age 1.5."""
    count = max(random.poisson(failures), 2)
    table = {
        "asset": np.append(random.integers(0, 20, count), range(20)), "failed": np.arange(count + 20) < count,
        "age": np.append(random.power(shape, count), np.ones(20)),
    }  # fmt: skip
    found = outlast.fleet(table, only=["mcf", "power_law"], times=1, ahead=0.5)
    (point,), (low, high), ahead = found.mcf, found.power_law.bounds["shape"], found.forecast
    to_come = random.poisson(failures * (1.5**shape - 1))
    return [point.low <= failures / 20 <= point.high, low <= shape <= high, ahead.low <= to_come <= ahead.high]


def renewing(random, failures, q):
    """A young fleet of Weibull lives of shape 3 under Kijima I, watched to the age 1; the forecast is to the age 2."""
    rows, to_come = [], 0
    for asset in range(round(failures / 0.75)):
        age = virtual = 0.0
        while (age := age + (gap := (virtual**3 + random.exponential()) ** (1 / 3) - virtual)) < 2:
            rows += [{"asset": asset, "age": age, "failed": True}] * (age < 1)
            to_come, virtual = to_come + (age >= 1), virtual + q * gap
        rows.append({"asset": asset, "age": 1.0, "failed": False})
    ahead = outlast.fleet(rows, only="trend", ahead=1).forecast
    return [ahead is not None and ahead.low <= to_come <= ahead.high]


def show(title, sample, settings, samples=SAMPLES):
    print(title)
    for failures in (10, 50):
        for setting in settings:
            random = np.random.default_rng(failures)
            shares = np.mean([sample(random, failures, setting) for _ in range(samples)], axis=0)
            print(f"  {failures} failures, {setting}: " + ", ".join(f"{share:.1%}" for share in shares))


if __name__ == "__main__":
    show("MTBF, MTTR and availability, by the sigma of the repairs", rates, (0.5, 1.0, 1.5))
    show("The mean cumulative function, the shape and the forecast, by the true shape", ageing, (1.0, 1.3, 2.0))
    show("The forecast for a young fleet that wears out, by q", renewing, (0.0, 0.3, 1.0), samples=200)
