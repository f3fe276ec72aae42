"""Model selection: fitting several laws to one set of records, and ranking them by AICc."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import TYPE_CHECKING, Literal, TypeAlias

import numpy as np

from outlast._base.errors import InputError, NoAnswerError
from outlast._base.messages import msg
from outlast._base.units import quantity
from outlast.laws import Law, traits
from outlast.laws.catalogue import law_title
from outlast.lifedata import estimation, moments_and_regression
from outlast.lifedata.accelerated_life import Stress
from outlast.lifedata.compound_families import ByMode
from outlast.lifedata.estimation import Estimate
from outlast.lifedata.families import FAMILIES, Family
from outlast.lifedata.fitted import Fit, estimate_of
from outlast.lifedata.goodness_of_fit import Bins, pearson
from outlast.lifedata.likelihood_bounds import Bounder, BoundsMethod, has_exact_bounds
from outlast.lifedata.moments_and_regression import Regress
from outlast.lifedata.records import Records
from outlast.lifedata.sample import Sample
from outlast.lifedata.shape_prior import ShapePrior, fit_with_prior
from outlast.lifedata.sides import Sides

if TYPE_CHECKING:
    from outlast.lifedata.rank_bounds import RankBounder

Method: TypeAlias = Literal["mle", "moments", "rank"]
Form: TypeAlias = Literal["plain", "shifted", "limited-failure", "two-population", "by-mode"]
Bounds: TypeAlias = Literal["auto", "likelihood-ratio", "wald", "small-sample"]

MANY_FAILURES = 1000
"""With so many, Wald bounds are close to those of the likelihood ratio, and cost far less."""
CLOSE_AICC = 2.0
"""The usual rule: a smaller difference is no evidence for either law."""
_NOTABLY_UNSEEN = 0.01
"""A share of units that outlast every right truncation."""
_FORMS = {
    "plain": estimation.plain,
    "shifted": estimation.shifted,
    "limited-failure": estimation.limited,
    "two-population": estimation.two_populations,
}


@dataclass(frozen=True)
class Refusal:
    law: str
    reason: str


@dataclass(frozen=True)
class Ranking:
    """The laws that could be fitted, best first, and those that could not."""

    fits: tuple[Fit, ...]
    refused: tuple[Refusal, ...]


@dataclass(frozen=True, kw_only=True)
class Plan:
    """How each law is to be fitted."""

    laws: Sequence[str]
    method: Method = "mle"
    form: Form = "plain"
    fixed: Mapping[str, float] = field(default_factory=dict)
    stresses: Sequence[Stress] = ()
    bounds: Bounds = "auto"
    confidence: float = 0.9
    sides: Sides = "both"
    regress: Regress | None = None
    seed: int = 0
    shape_prior: ShapePrior | None = None

    def estimate(self, family: Family, sample: Sample) -> Estimate:
        if not sample.records.failures:
            raise NoAnswerError(
                msg("nothing failed, so no law can be fitted. Test for longer, or use the lower bound.")
            )
        if self.stresses:
            return estimation.accelerated(family, sample.records, self.fixed, self.stresses)
        if self.method == "rank":
            return moments_and_regression.by_ranks(family, sample, self.fixed, self.regress or "time")
        way = moments_and_regression.by_moments if self.method == "moments" else _FORMS[self.form]
        return way(family, sample, self.fixed)

    def refit(self, name: str, records: Records) -> Law:
        likelihood, optimum, _ = self.estimate(FAMILIES[name], Sample(records, abs(records.typical)))
        return likelihood.law(optimum.x)

    def bounds_method(self, estimate: Estimate) -> BoundsMethod:
        """The likelihoods of shifted laws and of mixtures have poles, which a profile can fall into."""
        if self.bounds != "auto":
            return self.bounds
        if has_exact_bounds(estimate):
            return "chi-square"
        records = estimate.likelihood.sample.records
        # Under right truncation even many failures may leave the likelihood far from quadratic.
        many = records.failures >= MANY_FAILURES and records.right_truncation is None
        large = many or (self.form == "by-mode" and not records.timed)
        return "wald" if large or self.form in ("shifted", "two-population") else "likelihood-ratio"

    def why_not_small_sample(self, records: Records) -> str | None:
        if self.method != "mle":
            return msg("--bounds small-sample is for maximum likelihood. Leave out --method, or --bounds.")
        if self.form != "plain":
            return msg("--bounds small-sample is for the plain form. Leave out --form, or --bounds.")
        if not records.timed:
            return msg("--bounds small-sample needs the time of each failure, and some are intervals. Leave it out.")
        return None

    def _bounder(self, estimate: Estimate) -> "Bounder | RankBounder | None":
        if self.method == "mle":
            return Bounder(estimate, self.bounds_method(estimate), self.confidence, self.sides)
        from outlast.lifedata.rank_bounds import RankBounder, why_no_bounds

        if self.method == "moments" or why_no_bounds(estimate.likelihood):
            return None
        return RankBounder(estimate, self.regress or "time", self.confidence, self.sides, self.seed)

    def described(self, estimate: Estimate, bins: Bins | None = None) -> Fit:
        likelihood, optimum, at_edge = estimate
        family, unit = likelihood.family, likelihood.sample.unit
        try:
            law = likelihood.law(optimum.x)
        except InputError:
            raise NoAnswerError(
                msg("the {law} estimate lies beyond the range of numbers. Use another law.", law=law_title(family.name))
            ) from None
        values = zip(family.parameters, likelihood.coordinates(optimum.x).tolist(), strict=True)
        parameters = {p.name: self.fixed.get(p.name, p.value(x, unit)) for p, x in values}
        parameters |= {name: float(jet) for name, jet in family.derived(likelihood.theta(optimum.x), unit).items()}
        bounder = self._bounder(estimate)
        k = len(optimum.x) + at_edge
        return Fit(
            law=family.name, parameters=parameters, bounds=bounder.parameters() if bounder else None,
            bounds_method=bounder.method if bounder else None, sides=self.sides, loglik=optimum.height,
            correlation=moments_and_regression.correlation(estimate) if self.method == "rank" else None,
            aicc=_aicc(estimate),
            causes={mode: own.name for mode, own in family.causes.items()} if isinstance(family, ByMode) else None,
            pearson=pearson(law, bins, k, self.confidence) if bins else None,
            warnings=_cautions(law, estimate, bool(self.stresses)), _estimate=estimate, _bounder=bounder,
        )  # fmt: skip

    def ranked(self, records: Records, bins: Bins | None = None) -> Ranking:
        if self.shape_prior:
            try:
                return Ranking((fit_with_prior(records, self.shape_prior, self.confidence, self.sides),), ())
            except NoAnswerError as error:
                return Ranking((), (Refusal("weibull", error.message),))
        sample, fits, refused = Sample(records, records.typical), [], []
        for name in self.laws:
            try:
                fits.append(self.described(self.estimate(FAMILIES[name], sample), bins))
            except NoAnswerError as error:
                refused.append(Refusal(name, error.message))
        fits.sort(key=self._merit)
        if close := [law_title(fit.law) for fit in fits[1:] if self._as_good(fit, fits[0])]:
            warning = msg(
                "The records cannot tell these laws apart: {best}, {others}. Choose by the physics of failure, above"
                " all outside the ages observed.",
                best=law_title(fits[0].law), others=close,
            )  # fmt: skip
            fits[0] = replace(fits[0], warnings=(*fits[0].warnings, warning))
        return Ranking(tuple(fits), tuple(refused))

    def _merit(self, fit: Fit) -> tuple[float, ...]:
        """Rounded, so that laws which coincide keep their order whatever the unit. Tiny samples fall back on AIC."""
        p_value = fit.pearson.p_value if fit.pearson and self.method == "moments" else None
        scores = np.nan_to_num([fit.aicc, len(estimate_of(fit).optimum.x) - fit.loglik], nan=math.inf, posinf=math.inf)
        return 1.0 if p_value is None else -p_value, *(round(score, 7) for score in scores.tolist())

    def _as_good(self, fit: Fit, best: Fit) -> bool:
        if self.method == "moments" and fit.pearson and fit.pearson.p_value is not None:
            return fit.pearson.p_value > 1 - self.confidence
        return fit.aicc < best.aicc + CLOSE_AICC or fit.aicc == math.inf

    def by_mode(self, records: Records) -> tuple[Ranking, dict[str, Ranking] | None]:
        """Choose a law for each mode with the other modes' failures as suspensions, then fit them together."""
        if records.mode is None or (records.failed & (records.mode < 0)).any():
            row = 0 if records.mode is None else int(np.argmax(records.failed & (records.mode < 0)))
            raise InputError(
                msg("a failure has no mode. Name each failure's mode in a column called mode."), records.place(row)
            )
        modes = dict[str, Ranking]()
        marks = np.full(len(records.count), -1.0)
        for index in sorted(set(records.mode[records.failed].tolist()), key=records.modes.__getitem__):
            own, name = records.failed & (records.mode == index), records.modes[index]
            marks[own] = len(modes)
            alone = replace(
                records, lower=np.where(own, records.lower, records.times), upper=np.where(own, records.upper, np.inf)
            )
            modes[name] = replace(self, form="plain").ranked(replace(alone, right_truncation=None))
        if lost := next((name for name, ranking in modes.items() if not ranking.fits), None):
            reason = msg("{place}: {message}", place=lost, message=modes[lost].refused[0].reason)
            return Ranking((), (Refusal(ByMode.name, reason),)), modes if records.right_truncation is None else None
        sample = Sample(records, records.typical, marks[None])
        if records.right_truncation is not None:
            return self._chosen_together(sample, modes), None
        whole = self.described(self._together(sample, {name: ranking.fits[0] for name, ranking in modes.items()}))
        warnings = [
            msg("{place}: {message}", place=name, message=text)
            for name, ranking in modes.items()
            for text in ranking.fits[0].warnings
        ]
        return Ranking((replace(whole, warnings=(*whole.warnings, *warnings)),), ()), modes

    def _together(self, sample: Sample, alone: Mapping[str, Fit]) -> Estimate:
        """The modes' laws as competing causes, searched for from each one's fit alone."""
        causes = {mode: FAMILIES[fit.law] for mode, fit in alone.items()}
        start = [
            p.coordinate(alone[mode].parameters[p.name], sample.unit) for mode in alone for p in causes[mode].parameters
        ]
        fixed = {f"{mode}.{name}": value for mode in alone for name, value in self.fixed.items()}
        return estimation.maximum_likelihood(estimation.likelihood_of(ByMode(causes), sample, fixed), [start])

    def _chosen_together(self, sample: Sample, modes: Mapping[str, Ranking]) -> Ranking:
        """Right truncation ties the modes, since any of them brings a unit into the records.

        Their fits alone, which leave it out, are then only starts. One mode's law after another is changed for as
        long as that lowers the AICc of the whole.
        """
        tried: dict[tuple[Fit, ...], Estimate] = {}
        reasons = []

        @cache
        def aicc(choice: tuple[Fit, ...]) -> tuple[float, float]:
            try:
                tried[choice] = found = self._together(sample, dict(zip(modes, choice, strict=True)))
            except NoAnswerError as error:
                reasons.append(error.message)
                return math.inf, math.inf
            return round(_aicc(found), 7), len(found.optimum.x) - found.optimum.height

        best, last = tuple(ranking.fits[0] for ranking in modes.values()), None
        while best != last:
            last = best
            for i, ranking in enumerate(modes.values()):
                best = min([best, *((*best[:i], fit, *best[i + 1 :]) for fit in ranking.fits)], key=aicc)
        if best not in tried:
            return Ranking((), (Refusal(ByMode.name, reasons[0]),))
        return Ranking((self.described(tried[best]),), ())


def _aicc(estimate: Estimate) -> float:
    k, units = len(estimate.optimum.x) + estimate.at_edge, estimate.likelihood.sample.records.units
    return 2 * k * units / (units - k - 1) - 2 * estimate.optimum.height if units > k + 1 else math.inf


def on_an_unseen_tail(law: Law, longest: float, unit: str | None) -> list[str]:
    """A warning if, by the `longest` record, under a fifth of the units that can fail have had the time to."""
    seen = law.unreliability(longest)
    if not seen < -math.expm1(traits.log_never(law)) / 5:
        return []
    return [
        msg(
            "By the longest record, {time}, only {share:.2g}% have failed under the {law} law. Its scale and"
            " mean life extrapolate far beyond the data.",
            time=quantity(longest, unit), share=100 * seen, law=law_title(law.name),
        )
    ]  # fmt: skip


def _cautions(law: Law, estimate: Estimate, accelerated: bool) -> tuple[str, ...]:
    records, found = estimate.likelihood.sample.records, []
    if not accelerated and records.failures < records.units / 2:
        found += on_an_unseen_tail(law, records.longest, records.time_unit)
    limit = records.last_truncation
    if not accelerated and limit < math.inf and law.reliability(limit) > _NOTABLY_UNSEEN:
        found.append(
            msg(
                "Under the {law} law, {share:.3g}% of units fail by the last right truncation, {time}. The records"
                " cannot check that share: it comes from the form of the law, and the mean and the reliability rest"
                " on it.",
                law=law_title(law.name), share=100 * law.unreliability(limit),
                time=quantity(limit, records.time_unit),
            )
        )  # fmt: skip
    if estimate.at_edge:
        found.append(
            msg(
                "The best shift, {time}, is at the edge of its range. The other bounds take it as known.",
                time=quantity(law.parameters["shift"], records.time_unit),
            )
        )
    return tuple(found)
