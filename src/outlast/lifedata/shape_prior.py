"""The Weibull law with a lognormal prior on its shape, and a prior flat in the log of its scale.

One failure is then enough. Where most units came under watch late, the prior is flat in the log of scale^-shape
instead: the records may then say nothing of the shape, and the other prior would pull it down all the same.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import NoAnswerError
from outlast._base.intervals import normal_score
from outlast._base.messages import msg
from outlast._base.results import NUMERICAL, Figures
from outlast.lifedata import posterior
from outlast.lifedata.autodiff import Jet, square
from outlast.lifedata.credible_bounds import SCALE, SHAPE, Credible, CredibleBounder
from outlast.lifedata.estimation import Estimate, check_spread
from outlast.lifedata.families import FAMILIES, log_scale
from outlast.lifedata.fitted import Fit
from outlast.lifedata.late_entry import is_mostly_late
from outlast.lifedata.likelihood import Likelihood
from outlast.lifedata.newton import Optimum, maximize
from outlast.lifedata.posterior import Posterior
from outlast.lifedata.records import Records
from outlast.lifedata.sample import Sample
from outlast.lifedata.sides import Sides

_SPACING = 0.06
"""Of the lines, in standard deviations. Where few units have failed, the scale turns sharply on the shape."""
_POINTS = 129
"""On a line. With one failure it spans 30 in the log of the hazard, and its steep end needs them all."""
_TOLERANCE = 1e-6
_CONFLICT = 3.84
"""The 95% point of chi-square with one degree of freedom."""
_SHAPES = math.log(0.05), math.log(50)
"""The range in which the records' own shape is looked for."""


@dataclass(frozen=True)
class ShapePrior:
    """The log of the shape is normal, with the mean `mu` and the standard deviation `sigma`."""

    mu: float
    sigma: float

    @property
    def range(self) -> tuple[float, float]:
        """The shapes that hold 90% of it."""
        reach = normal_score(0.9) * self.sigma
        return math.exp(self.mu - reach), math.exp(self.mu + reach)


@dataclass(frozen=True)
class PosteriorFigures:
    """`reliability` has an entry for each of the times."""

    prior: ShapePrior
    shape: Credible
    scale: Credible
    mean_life: Credible
    reliability: tuple[Credible, ...]
    percent_life: Mapping[float, Credible]


def add_posterior(
    figures: Figures, bounder: CredibleBounder, prior: ShapePrior, times: Sequence[float], percents: Sequence[float]
) -> None:
    """Each figure becomes its own posterior median, which is not quite that of the law with the median parameters."""
    found = PosteriorFigures(
        prior, bounder.of_shape(), bounder.of_scale(), bounder.of_mean_life(),
        tuple(map(bounder.of_reliability, times)), {percent: bounder.of_life(percent) for percent in percents},
    )  # fmt: skip
    figures.add(NUMERICAL, _TOLERANCE, posterior=found, mean=found.mean_life.median)
    if times:
        risks = np.array(list(map(bounder.median_risk, times)))
        working, failed = tuple(np.exp(-risks).tolist()), tuple((-np.expm1(-risks)).tolist())
        figures.add(NUMERICAL, _TOLERANCE, reliability=working, unreliability=failed)
    if percents:
        lives = {percent: life.median for percent, life in found.percent_life.items()}
        figures.add(NUMERICAL, _TOLERANCE, percent_life=lives)
    figures.methods["aicc"] = None


def fit_with_prior(records: Records, prior: ShapePrior, confidence: float, sides: Sides) -> Fit:
    """Its parameters are the posterior medians."""
    family, sample = FAMILIES["weibull"], Sample(records, records.typical)
    if not records.failures:
        raise NoAnswerError(msg("nothing failed, and a prior on the shape needs one failure. Give --shape instead."))
    check_spread(family, records, {"shape": 1.0})
    likelihood = Likelihood(family, sample)
    log_likelihood = posterior.log_likelihoods(likelihood)
    # The change from the log of the scale to that of scale^-shape multiplies the density by the shape.
    centre = prior.mu + prior.sigma**2 * is_mostly_late(records)

    def log_density(nodes: Floats) -> Floats:
        return log_likelihood(nodes) - ((nodes[:, SHAPE] - centre) / prior.sigma) ** 2 / 2

    def with_derivatives(x: Floats) -> Jet:
        return likelihood.quick(x) - square((likelihood.coordinate(SHAPE, x) - centre) / prior.sigma) * 0.5

    mode = maximize(with_derivatives, np.array([log_scale(sample, math.exp(prior.mu)), prior.mu]))
    if not mode.is_maximum:
        raise NoAnswerError(msg("the records do not bound the scale of the law, so its posterior is improper."))
    found = posterior.on_lines(log_density, mode, SCALE, _SPACING, _POINTS)
    if found.improper:
        raise NoAnswerError(msg("the prior on the shape is too wide for so few failures. Give a narrower one."))
    bounder = CredibleBounder(found, sample.unit, records.failures, confidence, sides)
    shape, scale = bounder.of_shape(), bounder.of_scale()
    if not 0 < scale.median < math.inf:
        raise NoAnswerError(msg("the prior on the shape is too wide for so few failures. Give a narrower one."))
    x = np.log([scale.median / sample.unit, shape.median])
    with np.errstate(all="ignore"):
        loglik = float(likelihood(x))
    return Fit(
        law="weibull", parameters={"scale": scale.median, "shape": shape.median},
        bounds={"scale": (scale.low, scale.high), "shape": (shape.low, shape.high)}, bounds_method="credible",
        sides=sides, loglik=loglik, aicc=math.nan, warnings=_conflict(log_likelihood, found, prior),
        _estimate=Estimate(likelihood, Optimum(x, loglik, mode.curvature, is_maximum=True)), _bounder=bounder,
    )  # fmt: skip


def _conflict(log_likelihood: posterior.LogDensity, found: Posterior, prior: ShapePrior) -> tuple[str, ...]:
    """A likelihood-ratio test that the records and the prior are of one shape, with the scale at its best for each.

    That likelihood is the integral over the log of the scale, times the shape.
    """
    middle = int(np.argmin(abs(found.offsets)))
    start = posterior.Line(found.nodes[middle], found.log_mass[middle])
    here = float(start.nodes[0, SHAPE])
    shapes, heights = [], []
    for end in _SHAPES:
        outers = here + (end - here) * np.linspace(0, 1, 25) ** 3
        try:
            for line in posterior.lines_from(log_likelihood, start, SCALE, outers.tolist()):
                shapes.append(float(line.nodes[0, SHAPE]))
                heights.append(line.log_total + shapes[-1])
        except NoAnswerError:  # the records rule out no scale at this shape, and those further out are no better
            continue
    together = np.max(np.array(heights) - ((np.array(shapes) - prior.mu) / prior.sigma) ** 2 / 2)
    if 2 * (max(heights) - together) <= _CONFLICT:
        return ()
    low, high = prior.range
    values = {"low": float(f"{low:.3g}"), "high": float(f"{high:.3g}")}
    side = msg("a lower shape") if shapes[int(np.argmax(heights))] < prior.mu else msg("a higher shape")
    return (
        msg(
            "The records contradict the prior, which puts the shape at {low} to {high}: they point to {side}. The"
            " figures are a compromise that may suit neither. Check that the prior is for this mode of failure.",
            side=side, **values,
        ),
    )  # fmt: skip
