"""The failures to come under general renewal, by simulation from each asset's virtual age.

It serves where there is a trend, and repairs may take age off. The power law would then carry a young fleet's rise on
for ever. The interval is mixed over q, with a third of the prior on each end of its range and a third spread between.
"""

from typing import NamedTuple

import numpy as np

from outlast._base.arrays import Floats, Ints
from outlast.fleets.general_renewal import KINDS, Gaps, Kind, Renewal, fitted_gaps
from outlast.fleets.histories import Histories
from outlast.fleets.power_likelihood import SHAPES

_DRAWS = 2000
_MOST_ASSETS = 300
"""Of more, so many stand for the rest, which widens the interval a little."""
_MOST_ROUNDS = 100
"""Failures of one asset that are followed. A draw with more lies above any bound that is given."""
MOST_EXPECTED = 50
"""Of one asset. With more, too many draws would be cut short."""
_BETWEEN = np.linspace(0, 1, 13) ** 2
"""The edges of the cells of q, which are narrow near 0, where a small step matters most."""


class _Laws(NamedTuple):
    """A shape and a scale for each draw."""

    kind: Kind
    q: float
    shape: Floats
    scale: Floats


class _State(NamedTuple):
    """Each asset's virtual age after its last repair, and the time that it has run since."""

    virtual: Floats
    elapsed: Floats


def simulate_ahead(histories: Histories, renewal: Renewal, running: Floats) -> tuple[Floats, Floats]:
    """What each asset expects under the best fit over its `running` time, and draws of the total under all the fits."""
    random, gaps = np.random.default_rng(0), Gaps(histories, histories.assets.start == 0)
    watched = np.flatnonzero(running > 0)
    chosen = watched[np.linspace(0, len(watched) - 1, min(len(watched), _MOST_ASSETS)).astype(int)]
    totals = [
        _counts(laws, _state(gaps, laws, chosen), running[chosen], random).sum(axis=1) * len(watched) / len(chosen)
        for laws in _drawn_laws(renewal, random)
    ]
    best, draws = getattr(renewal, renewal.best), min(max(_DRAWS * _MOST_ASSETS // len(watched), 20), 4 * _DRAWS)
    fitted = _Laws(renewal.best, best.q, np.full(draws, best.shape), np.full(draws, best.scale))
    expected = np.zeros(len(running))
    expected[watched] = _counts(fitted, _state(gaps, fitted, watched), running[watched], random).mean(axis=0)
    return expected, np.sort(np.concatenate(totals))


def _after_repair(laws: _Laws, virtual: Floats, gap: Floats) -> Floats:
    return virtual + laws.q * gap if laws.kind == "kijima_1" else laws.q * (virtual + gap)


def _drawn_laws(renewal: Renewal, random: np.random.Generator) -> list[_Laws]:
    """Given q, the log of the shape is about normal; given the shape too, the rate follows a gamma law."""
    cells = list(zip((_BETWEEN[1:] + _BETWEEN[:-1]) / 2, np.diff(_BETWEEN) / len(KINDS), strict=True))
    nodes = [(KINDS[0], 0.0, 1.0), (KINDS[0], 1.0, 1.0), *((kind, *cell) for kind in KINDS for cell in cells)]
    fits = []
    for kind, q, prior in nodes:
        likelihood = fitted_gaps(renewal).likelihood(kind, q)
        if shape := likelihood.best_shape():
            error = 1 / (shape * np.sqrt(likelihood.slope_and_information(shape)[1]))
            fits.append((kind, q, likelihood, shape, error, likelihood.height(shape) + np.log(prior * error)))
    heights = np.array([fit[-1] for fit in fits])
    weights = np.exp(heights - heights.max())
    found = []
    for (kind, q, likelihood, shape, error, _), share in zip(fits, weights / weights.sum(), strict=True):
        if draws := round(_DRAWS * share):
            shapes = (shape * np.exp(error * random.standard_normal(draws))).clip(*SHAPES)
            grid = np.linspace(shapes.min(), shapes.max(), 17)
            log_scales = np.interp(shapes, grid, [own * likelihood.log_scale(own) for own in grid]) / shapes
            rates = random.gamma(likelihood.failures, 1 / likelihood.failures, draws)
            found.append(_Laws(kind, q, shapes, np.exp(log_scales - np.log(rates) / shapes)))
    return found


def _state(gaps: Gaps, laws: _Laws, assets: Ints) -> _State:
    last = np.searchsorted(gaps.asset, assets, "right") - 1
    virtual, length, failed = gaps.virtual_ages(laws.kind, laws.q)[last], gaps.lengths[last], gaps.failed[last]
    return _State(np.where(failed, _after_repair(laws, virtual, length), virtual), np.where(failed, 0.0, length))


def _counts(laws: _Laws, state: _State, running: Floats, random: np.random.Generator) -> Floats:
    """The failures of each asset in each draw."""
    shape, scale, virtual, elapsed, left = (
        own.ravel() for own in np.broadcast_arrays(laws.shape[:, None], laws.scale[:, None], *state, running)
    )
    counts, going = np.zeros(len(left)), np.arange(len(left))
    for _ in range(_MOST_ROUNDS):
        with np.errstate(over="ignore", invalid="ignore"):
            wear = ((virtual + elapsed) / scale) ** shape + random.standard_exponential(len(going))
            gap = scale * wear ** (1 / shape) - virtual
        fails = gap - elapsed <= left
        left, virtual = left - (gap - elapsed), _after_repair(laws, virtual, gap)
        going, shape, scale, virtual, left = (own[fails] for own in (going, shape, scale, virtual, left))
        counts[going], elapsed = counts[going] + 1, np.zeros(len(going))
        if not len(going):
            break
    return counts.reshape(len(laws.shape), -1)
