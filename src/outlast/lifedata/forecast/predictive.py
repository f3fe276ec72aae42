"""The number of failures to come with the fit's error in it: its law, mixed over the posterior of the parameters."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from outlast._base.arrays import Floats
from outlast._base.errors import NoAnswerError
from outlast._base.messages import msg
from outlast.lifedata import posterior
from outlast.lifedata.compound_families import ByMode, LimitedFailure, Shifted, TwoPopulations
from outlast.lifedata.estimation import Estimate
from outlast.lifedata.families import FAMILIES
from outlast.lifedata.forecast.counts import Mixture, Totals, cumulants
from outlast.lifedata.forecast.survivors import Survivors
from outlast.lifedata.late_entry import is_mostly_late, late_entry_posterior
from outlast.lifedata.likelihood import Likelihood
from outlast.lifedata.model_selection import MANY_FAILURES
from outlast.lifedata.posterior import Posterior
from outlast.lifedata.sample import MANY_ROWS

_SPACING = 0.15
"""Of the lines, in standard deviations. A forecast far beyond the records turns on the shape, and needs them close."""
_POINTS = 65
"""On a line. They lie a quarter of a standard deviation apart where the posterior is normal."""
_LEAST_WEIGHT = 1e-11
_BATCH = 130
_UNCOUNTED = 1e-3
"""The chance of more renewals in one place than are followed, above which the upper bound could move."""
_NEAR = np.log(30)
"""An improper posterior is cut off where the shape is 30 times its estimate, or a thirtieth of it."""
_STEADY, _SWAYED = 0.1, 0.25
"""Shares by which another cut, or another prior, moves the upper bound."""
_SLIGHT_LINE = 1e-4
_RUNAWAY, _MOST_RUNAWAY = 2.0, 0.01
"""Shapes with twice the estimate's failures for each first one are left out, if they weigh under 1%."""
_TAIL = 0.05
"""A predictive law that has the fitted law's median in a tail of this weight contradicts it."""


def has_late_entry_prior(likelihood: Likelihood) -> bool:
    is_plain = type(likelihood.family) in map(type, FAMILIES.values())
    return is_plain and len(likelihood.free) == 2 and is_mostly_late(likelihood.sample.records)


def is_taken_as_normal(estimate: Estimate) -> bool:
    """With so many failures the posterior is close to normal, and with so many rows its own form is costly."""
    sample = estimate.likelihood.sample
    if has_late_entry_prior(estimate.likelihood):  # even with many failures, a narrow range of ages leaves a bent ridge
        return False
    return sample.records.failures >= MANY_FAILURES and sum(len(kind.t) for kind in sample.condensed) > MANY_ROWS / 3


def flat_posterior(estimate: Estimate) -> Posterior:
    """Flat in the logs of the parameters; but in the share that can fail, flat in the share itself.

    With late entry, it is flat in what the records measure.
    """
    likelihood, optimum, _ = estimate
    family = likelihood.family
    if isinstance(family, Shifted | TwoPopulations):
        raise NoAnswerError(msg("the likelihood of this form has poles or endless ridges, so it has no posterior."))
    if isinstance(family, ByMode) and not likelihood.sample.records.timed:
        raise NoAnswerError(msg("it is not worked out for modes that are found at inspections."))
    if not len(optimum.x):
        return Posterior(np.empty((1, 1, 0)), np.zeros((1, 1)), optimum.x)
    free = [family.parameters[index] for index in likelihood.free]
    log_likelihood, is_normal = posterior.log_likelihoods(likelihood), is_taken_as_normal(estimate)

    def log_density(nodes: Floats) -> Floats:
        apart = nodes - optimum.x
        values = -((apart @ optimum.curvature) * apart).sum(axis=1) / 2 if is_normal else log_likelihood(nodes)
        if isinstance(family, LimitedFailure) and free[-1].link == "logit":
            values = values - np.logaddexp(0, nodes[:, -1]) - np.logaddexp(0, -nodes[:, -1])
        return np.asarray(values)

    if len(free) > 2:
        return posterior.by_sampling(log_density, optimum)
    scale = next((i for i, parameter in enumerate(free) if parameter.power or parameter.link == "log time"), 0)
    if has_late_entry_prior(likelihood):
        return late_entry_posterior(likelihood, optimum, scale, _SPACING, _POINTS)
    return posterior.on_lines(log_density, optimum, scale, _SPACING, _POINTS)


@dataclass(frozen=True, eq=False)
class Predictive:
    """`steps` are those of the renewals, if they are counted."""

    likelihood: Likelihood
    posterior: Posterior
    steps: int | None

    def failures(self, survivors: Survivors) -> Mixture:
        """An improper posterior is taken whole; see `cut_off`."""
        nodes = self.posterior.nodes.reshape(self.posterior.log_mass.size, -1)
        weights = self.posterior.weights.ravel()
        moments, parts, cases, uncounted = [], [], [], 0.0
        for start in range(0, len(nodes), _BATCH):
            batch = slice(start, start + _BATCH)
            more = survivors.more_than(partial(self._log_reliability, nodes[batch]), self.steps)
            uncounted += float(weights[batch] @ more[-1].max(axis=1)) if self.steps else 0.0
            if uncounted > _UNCOUNTED:
                raise NoAnswerError(msg("the records allow lives so short that their renewals cannot be counted."))
            moments.append(cumulants(more, survivors.units))
            if len(kept := np.flatnonzero(weights[batch] > _LEAST_WEIGHT)):
                parts.append(Totals.of(more[:, kept], survivors.units))
                cases.append(start + kept)
        shape = self.posterior.log_mass.shape
        return Mixture(
            Totals.joined(parts), self.posterior.log_mass, np.concatenate(cases), np.hstack(moments).reshape(3, *shape)
        )

    def _log_reliability(self, nodes: Floats, ages: Floats) -> Floats:
        theta = posterior.undifferentiated(self.likelihood, nodes)
        with np.errstate(all="ignore"):
            values = self.likelihood.family.log_reliability(theta, ages / self.likelihood.sample.unit).value
        return np.where(np.isnan(values) & (ages == 0), 0.0, values)

    def cut_off(self) -> "Predictive":
        """With an improper posterior kept to the shapes near the estimate."""
        whole, near = self.posterior, abs(self.posterior.offsets) < _NEAR
        return replace(self, posterior=replace(whole, nodes=whole.nodes[near], log_mass=whole.log_mass[near]))

    def without_runaway_renewals(self, survivors: Survivors) -> "Predictive":
        """For renewals after late entry. The records may allow shapes under which new units fail almost at once."""
        whole = self.posterior.thinned()  # renewals are costly, and need fewer digits
        peaks = whole.nodes[np.arange(len(whole.nodes)), whole.log_mass.argmax(axis=1)]
        more = survivors.more_than(partial(self._log_reliability, peaks), self.steps)
        renewals = more.sum(axis=0) @ survivors.units / (more[0] @ survivors.units)
        kept = renewals < _RUNAWAY * renewals[np.argmin(abs(whole.offsets))]
        if whole.weights[~kept].sum() > _MOST_RUNAWAY:
            raise NoAnswerError(
                msg(
                    "the units came under watch late, so the records do not show how soon new ones fail. Give --shape"
                    " or --shape-prior, or leave out --renewals."
                )
            )
        kept &= whole.weights.sum(axis=1) > _SLIGHT_LINE
        return replace(self, posterior=replace(whole, nodes=whole.nodes[kept], log_mass=whole.log_mass[kept]))

    def thinned(self) -> "Predictive":
        return replace(self, posterior=self.posterior.thinned())

    def rests_on_the_prior(self, failures: Mixture, level: float) -> bool:
        """Whether a prior that is flat in the shape, or in its inverse, would move a quantile by much."""
        if self.posterior.outer is None:
            return False
        tilt = self.posterior.offsets[:, None]
        others = (replace(failures, log_mass=failures.log_mass + side * tilt) for side in (-1, 1))
        return any(_differ(failures, other, level, _SWAYED) for other in others)


def refuse_contradiction(mixed: Mixture, fitted: Mixture) -> None:
    """The fit's error widens a forecast. If it moves it clear of the fitted law's, the prior has taken over."""
    low, high = mixed.quantile(_TAIL), mixed.quantile(1 - _TAIL)
    if not low <= fitted.quantile(0.5) <= high:
        raise NoAnswerError(
            msg(
                "the posterior gives {low} to {high} failures where the fitted law expects {expected}, so it rests on"
                " the prior and not on the records. Give --shape, or another law with --laws.",
                low=low, high=high, expected=float(f"{fitted.mean:.3g}"),
            )
        )  # fmt: skip


def rests_on_the_cut(near: Mixture, whole: Mixture, level: float) -> bool:
    return _differ(near, whole, level, _STEADY)


def _differ(first: Mixture, second: Mixture, level: float, share: float) -> bool:
    """By more than the share, and by more than the one failure that rounding may make."""
    low, high = sorted([first.quantile(level), second.quantile(level)])
    return high - low > max(share * high, 1) or abs(first.mean - second.mean) > max(2 * share * first.mean, 0.1)
