"""The posterior of a law's parameters, as weighted nodes. Nothing in it is random.

The prior is flat in the family's coordinates (the logs of the scale and the shape), times any that is given. One or
two parameters are integrated by the trapezoidal rule, whose error falls exponentially for such smooth functions. The
nodes lie on lines along the scale, one for each shape, and each line has a range of its own: with few failures the
likely scales differ by many powers of ten from one shape to another. More parameters are integrated by importance
sampling on Sobol's points.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np
import scipy

from outlast._base.arrays import Floats
from outlast._base.errors import NoAnswerError
from outlast._base.messages import msg
from outlast.lifedata.autodiff import Jet
from outlast.lifedata.likelihood import Likelihood
from outlast.lifedata.newton import Optimum

LogDensity: TypeAlias = Callable[[Floats], Floats]
"""From a row of free coordinates for each node, to a value for each."""

FARTHEST = 20.0
"""From the mode, in the log of the shape. A proper posterior falls at least as fast as the shape, so by e^-20."""
_DEPTH = 25.0
"""Nodes reach to where the log density has fallen by so much."""
_SLIGHT = 1e-6
"""A ridge that runs on for ever at less than this share of the peak's height is taken as ended."""
_MOST_TRIES = 60
_MOST_LINES = 2000
_CELLS = 1 << 16
"""Nodes times rows in one pass of the likelihood, so that its arrays stay in the processor's cache."""
_SAMPLES, _FEWEST_EFFECTIVE = 4096, 400
"""With fewer effective samples, a 95% point could be off by a point in probability."""
_TAILS = 4
"""Degrees of freedom of the Student law that samples are drawn from."""


@dataclass(frozen=True, eq=False)
class Posterior:
    """`nodes` is lines by points by coordinates, and `log_mass` lines by points. Samples are lines of one point.

    `inner` is the coordinate that runs along a line, evenly, and `outer` the one that differs between lines, if there
    is just one. An `improper` posterior has been cut off at `FARTHEST` from the `mode`.
    """

    nodes: Floats
    log_mass: Floats
    mode: Floats
    inner: int | None = None
    outer: int | None = None
    improper: bool = False

    @cached_property
    def weights(self) -> Floats:
        mass = np.exp(self.log_mass - self.log_mass.max())
        return np.asarray(mass / mass.sum())

    @property
    def offsets(self) -> Floats:
        """How far each line lies from the mode, in the outer coordinate."""
        assert self.outer is not None
        return np.asarray(self.nodes[:, 0, self.outer] - self.mode[self.outer])

    def thinned(self) -> "Posterior":
        """Half the nodes, for figures that need fewer digits."""
        if len(self.nodes) == 1:
            return self
        kept = slice(None, None, 2) if self.outer is not None else slice(len(self.nodes) // 2)
        return replace(self, nodes=self.nodes[kept], log_mass=self.log_mass[kept])


def undifferentiated(likelihood: Likelihood, nodes: Floats) -> list[Jet]:
    """A family's coordinates at many nodes, as columns with no derivatives. Its formulas then give a row for each."""
    full = np.empty((len(likelihood.family.parameters), len(nodes), 1))
    full[likelihood.free, :, 0] = nodes.T
    for index, value in likelihood.held.items():
        full[index] = value
    return [Jet(column, np.empty((0, len(nodes), 1)), np.empty((0, 0, len(nodes), 1))) for column in full]


def log_likelihoods(likelihood: Likelihood) -> LogDensity:
    quick = replace(likelihood, condensed=True)
    rows = sum(len(kind.t) for kind in quick.sample.condensed)
    batch = max(_CELLS // max(rows, 1), 8)

    def at(nodes: Floats) -> Floats:
        parts = (undifferentiated(quick, nodes[start : start + batch]) for start in range(0, len(nodes), batch))
        with np.errstate(all="ignore"):
            values = np.concatenate([quick.at(theta).value[:, 0] for theta in parts])
        return np.where(np.isfinite(values), values, -np.inf)

    return at


class Line(NamedTuple):
    """Evenly spaced nodes, and the log of the density at each times their spacing."""

    nodes: Floats
    log_mass: Floats

    @property
    def log_total(self) -> float:
        return float(np.logaddexp.reduce(self.log_mass))


def line_through(log_density: LogDensity, x: Floats, inner: int, low: float, high: float, size: int) -> Line:
    """The line of `size` points through x that just spans the density, searched for from the range `low` to `high`."""
    for _ in range(_MOST_TRIES):
        nodes, points = np.tile(x, (size, 1)), np.linspace(low, high, size)
        nodes[:, inner] = points
        values = log_density(nodes)
        top, width, step = values.max(), high - low, points[1] - points[0]
        first, last = np.flatnonzero(values >= top - _DEPTH)[[0, -1]]
        if first == 0 or last == size - 1:
            low, high = low - width / 2 * (first == 0), high + width / 2 * (last == size - 1)
        elif last - first < 0.7 * size:
            low, high = points[first] - 1.5 * step, points[last] + 1.5 * step
        else:  # a floor keeps the values fit for interpolation
            return Line(nodes, np.maximum(values, top - 20 * _DEPTH) + math.log(step))
    raise NoAnswerError(msg("the records do not bound the scale of the law, so its posterior is improper."))


def on_lines(
    log_density: LogDensity, mode: Optimum, inner: int, spacing: float, points: int, farthest: float = FARTHEST, *,
    may_end: bool = False,
) -> Posterior:  # fmt: skip
    """For one or two coordinates. Near the mode, lines of so many `points` are `spacing` standard deviations apart.

    With `may_end`, they stop at one that has no bounds, and the caller judges whether that matters.
    """
    reach = 8 / math.sqrt(mode.curvature[inner, inner])
    middle = line_through(log_density, mode.x, inner, mode.x[inner] - reach, mode.x[inner] + reach, points)
    if len(mode.x) == 1:
        return Posterior(middle.nodes[None], middle.log_mass[None], mode.x, inner)
    outer = 1 - inner
    sd = min(math.sqrt(mode.covariance[outer, outer]), 1.0)
    # The lines spread out away from the mode, by a map that is smooth and so keeps the rule's accuracy.
    steps = np.arange(1, _MOST_LINES) * spacing / 3
    steps = steps[steps < math.asinh(farthest / (3 * sd))]
    lines, log_mass, improper = [middle], [middle.log_mass], False
    for side in (-1, 1):
        lines.reverse()
        log_mass.reverse()
        totals = [middle.log_total]
        outers = mode.x[outer] + side * 3 * sd * np.sinh(steps)
        try:
            for line, step in zip(lines_from(log_density, middle, inner, outers.tolist()), steps, strict=True):
                lines.append(line)
                log_mass.append(line.log_mass + math.log(math.cosh(step)))
                totals.append(line.log_total)
                if totals[-1] < max(totals) - _DEPTH:
                    break
        except NoAnswerError:
            if not may_end and totals[-1] > max(totals) + math.log(_SLIGHT):
                raise
        improper |= totals[-1] > max(totals) + math.log(_SLIGHT)
    return Posterior(np.array([line.nodes for line in lines]), np.array(log_mass), mode.x, inner, outer, improper)


def lines_from(log_density: LogDensity, start: Line, inner: int, outers: Sequence[float]) -> Iterator[Line]:
    """A line for each value of the outer coordinate, each searched for where those before it point."""
    before, last, size = start, start, len(start.nodes)
    for value in outers:
        x = last.nodes[0].copy()
        x[1 - inner] = value
        (low, high), centre = last.nodes[[0, -1], inner], size // 2
        drift = last.nodes[centre, inner] - before.nodes[centre, inner]
        before, last = last, line_through(log_density, x, inner, low + drift, high + drift, size)
        yield last


def by_sampling(log_density: LogDensity, mode: Optimum) -> Posterior:
    """For any number of coordinates. The samples' Student law is moved twice to the posterior's own moments."""
    from scipy.stats import qmc

    size = len(mode.x)
    uniform = qmc.Sobol(size + 1, scramble=False).random(_SAMPLES) + 0.5 / _SAMPLES
    stretch = np.sqrt(_TAILS / scipy.special.chdtri(_TAILS, uniform[:, :1]))
    scores = scipy.special.ndtri(uniform[:, 1:]) * stretch
    log_drawn = -(_TAILS + size) / 2 * np.log1p((scores * scores).sum(axis=1) / _TAILS)
    centre, covariance = mode.x, mode.covariance
    for _ in range(3):
        nodes = centre + scores @ np.linalg.cholesky(covariance).T
        posterior = Posterior(nodes[:, None], (log_density(nodes) - log_drawn)[:, None], mode.x)
        weights = posterior.weights[:, 0]
        if not (effective := 1 / (weights @ weights)) > 3 * size:
            break
        centre, covariance = weights @ nodes, np.cov(nodes.T, aweights=weights)
    if not effective >= _FEWEST_EFFECTIVE:
        raise NoAnswerError(
            msg("the records say too little of so many parameters: the posterior is improper, or too wide to sample.")
        )
    return posterior
