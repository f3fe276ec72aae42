"""`fit` on records that have been read, and its result."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from outlast._base.errors import InputError, NoAnswerError, suggest
from outlast._base.messages import msg
from outlast._base.results import EXACT, HIDDEN, NUMERICAL, ON_REQUEST, SIMULATED, Figures, Interval, Result
from outlast._base.units import quantity
from outlast.laws import Law
from outlast.laws.catalogue import law_named, law_title
from outlast.lifedata.accelerated_life import Stress
from outlast.lifedata.damage_number import BELOW_ONE, suggested_law
from outlast.lifedata.estimation import zero_failure
from outlast.lifedata.families import FAMILIES, USUAL
from outlast.lifedata.fitted import Fit, credible_bounder_of, estimate_of, share_bounds
from outlast.lifedata.goodness_of_fit import Bins, binned, bootstrap
from outlast.lifedata.model_selection import Form, Method, Plan, Ranking, Refusal
from outlast.lifedata.moments_and_regression import Regress, mean_and_sd
from outlast.lifedata.nonparametric import Survival, survival
from outlast.lifedata.records import Records
from outlast.lifedata.shape_prior import PosteriorFigures, add_posterior
from outlast.lifedata.sides import Sides, check_sides

_TOLERANCE = 1e-8
_FEWEST_EXPECTED = 5
"""The usual rule for the chi-square approximation to Pearson's statistic."""
_CLEAR_REJECTION = 0.01
"""At the usual confidence, one true law in ten would be warned of."""
_NOTABLE_SHARE = 1e-3
"""Of lives below zero. Less does not show in the third digit of a reliability."""
FEW_FAILURES = 20
"""With fewer, the 90% likelihood-ratio bounds can miss on one side half as often again as they should."""
_FORM_PARAMETERS = {"shifted": ("shift",), "limited-failure": ("p",), "two-population": ("p",)}


@dataclass(frozen=True)
class ZeroFailure:
    """One-sided lower bounds when nothing failed: on an exponential mean, and on a Weibull scale of known shape."""

    exposure: float
    mtbf: float
    weibull_scale: float | None


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Fitting(Result):
    """The laws that were fitted, best first. The figures from `mean` on are the best law's."""

    best: str | None
    fits: tuple[Fit, ...]
    refused: tuple[Refusal, ...]
    damage_number: float | None = None
    damage_law: str | None = None
    units: int
    failures: int
    right_truncated: int | None = field(default=None, metadata=ON_REQUEST)
    """The number of units that are in the records only because they failed."""
    time_unit: str | None
    method: Method
    regress: Regress | None = field(default=None, metadata=ON_REQUEST)
    form: Form
    confidence: float
    sides: Sides = "both"
    """Of the bounds on parameters, lives and reliability. Those on unreliability are on the other side."""
    bins: Bins | None = None
    modes: Mapping[str, Ranking] | None = field(default=None, metadata=ON_REQUEST)
    stresses: tuple[Stress, ...] | None = field(default=None, metadata=ON_REQUEST)
    zero_failure: ZeroFailure | None = field(default=None, metadata=ON_REQUEST)
    mean: float | None = field(default=None, metadata=ON_REQUEST)
    times: tuple[float, ...] | None = field(default=None, metadata=ON_REQUEST)
    reliability: tuple[float, ...] | None = field(default=None, metadata=ON_REQUEST)
    unreliability: tuple[float, ...] | None = field(default=None, metadata=ON_REQUEST)
    percent_life: Mapping[float, float] | None = field(default=None, metadata=ON_REQUEST)
    bounds: Mapping[str, Interval] | None = field(default=None, metadata=ON_REQUEST)
    posterior: PosteriorFigures | None = field(default=None, metadata=ON_REQUEST)
    _records: Records = field(metadata=HIDDEN)

    @property
    def law(self) -> Law:
        """The best law, ready to be a component's life."""
        if not self.fits:
            raise NoAnswerError(self.refused[0].reason, self._records.source)
        return self.fits[0].life

    @cached_property
    def survival(self) -> Survival:
        """The Kaplan-Meier estimate, or Turnbull's for inspections and right truncation."""
        return survival(self._records, self.confidence, self.sides)


def fitted_records(result: Fitting) -> Records:
    """All the records, also where no law could be fitted."""
    return result._records


def law_names(given: Sequence[str], accelerated: bool) -> tuple[str, ...]:
    if not given:
        return ("weibull", "lognormal") if accelerated else USUAL
    if list(given) == ["all"]:
        return tuple(FAMILIES)
    names = tuple(dict.fromkeys(law_named(name).name for name in given))
    if odd := next((name for name in names if name not in FAMILIES), None):
        remedy = msg("Use one of: {names}.", names=list(FAMILIES))
        raise InputError(msg("the {law} law cannot be fitted. {remedy}", law=odd, remedy=remedy))
    return names


def _settled(plan: Plan) -> Plan:
    """Only the laws that have the fixed parameters are fitted, unless the laws were named."""
    if (plan.form != "plain") + bool(plan.stresses) + (plan.method != "mle") > 1:
        raise InputError(msg("--form, --stress and a --method other than mle do not go together. Keep one of them."))
    laws = law_names(plan.laws, bool(plan.stresses))
    if not plan.fixed:
        return replace(plan, laws=laws)
    known = {name: [p.name for p in FAMILIES[name].parameters] for name in laws}
    for names in known.values():
        if plan.form == "two-population":
            names += [f"{name}_{i}" for i in "12" for name in names]
        names += _FORM_PARAMETERS.get(plan.form, ())
        if len(plan.stresses) == 1:
            names.append("slope")
    every = list(dict.fromkeys(name for names in known.values() for name in names))
    if odd := next((name for name in plan.fixed if name not in every), None):
        raise InputError(msg('these laws have no parameter "{name}". {remedy}', name=odd, remedy=suggest(odd, every)))
    having = [name for name in laws if plan.fixed.keys() <= set(known[name])]
    # A Weibull shape and a gamma shape are different things, and the first is what an engineer means.
    having = ["weibull"] if "shape" in plan.fixed and "weibull" in having else having
    return replace(plan, laws=laws if plan.laws or not having else having)


def _check_bounds(figures: Figures, records: Records, plan: Plan) -> None:
    check_sides(plan.confidence, plan.sides)
    if plan.regress and plan.method != "rank":
        raise InputError(msg("--regress is for rank regression. Give --method rank, or leave it out."))
    if plan.sides != "both" and plan.method == "moments":
        raise InputError(msg("the method of moments gives no bounds. Leave out --sides, or use --method mle."))
    if plan.bounds == "small-sample" and (reason := plan.why_not_small_sample(records)):
        raise InputError(reason)
    if plan.bounds != "auto" and plan.method != "mle":
        figures.warn(msg("--bounds {way} is for maximum likelihood, and is not used.", way=plan.bounds))


def fit_records(
    records: Records,
    plan: Plan,
    *,
    bins: int | Sequence[float] | None = None,
    times: Sequence[float] = (),
    percents: Sequence[float] = (),
    tests: int = 0,
    seed: int = 0,
    law_only: bool = False,
) -> Fitting:
    """If every law is refused, this raises `NoAnswerError`, whose `best` lists them with any zero-failure bound.

    A caller that wants the `law_only` is spared the bounds on the mean, and the advice on the bounds of `fit`.
    """
    plan, figures = replace(_settled(plan), seed=seed), Figures()
    figures.warn(*records.warnings)
    if plan.method != "mle":
        records.refuse_right_truncation(f"--method {plan.method}")
    if plan.shape_prior:  # the likelihood levels out as the scale grows, so a flat prior on it leaves no posterior
        records.refuse_right_truncation("--shape-prior")
    _check_bounds(figures, records, plan)
    if plan.shape_prior and (tests or bins):
        flag = "--tests" if tests else "--bins"
        raise InputError(msg("{name} does not go with {other}. Remove one of them.", name=flag, other="--shape-prior"))
    by_mode = plan.form == "by-mode" and records.failures > 0
    counts = None if plan.stresses or plan.shape_prior or by_mode else binned(records, bins)
    ranking, modes = plan.by_mode(records) if by_mode else (plan.ranked(records, counts), None)
    fits = ranking.fits
    if tests and fits:
        fits = _tested(figures, records, plan, fits, tests, seed)
    if fits:
        _label(figures, plan, fits)
        _warn(figures, records, plan, fits[0], bins is not None and counts is None)
        _add_damage(figures, records, plan, fits)
        _add_predictions(figures, fits[0], times, percents)
        if not law_only:
            _add_mean_bounds(figures, fits[0])
            _advise_on_bounds(figures, records, plan, fits[0])
        if plan.shape_prior and (bounder := credible_bounder_of(fits[0])):
            add_posterior(figures, bounder, plan.shape_prior, times, percents)
    elif not records.failures:
        figures.add(EXACT, zero_failure=_zero_failure(records, plan))
    limits = records.right_truncation
    result = Fitting(
        best=fits[0].law if fits else None, fits=fits, refused=ranking.refused, units=records.units,
        failures=records.failures, time_unit=records.time_unit, method=plan.method, form=plan.form,
        regress=(plan.regress or "time") if plan.method == "rank" else None, sides=plan.sides,
        confidence=plan.confidence, bins=counts, modes=modes, stresses=tuple(plan.stresses) or None, _records=records,
        right_truncated=None if limits is None else int(records.count @ (limits < math.inf)), **figures.fields(),
    )  # fmt: skip
    if not fits:
        raise NoAnswerError(_reason(result), records.source, best=result)
    return result


def _reason(result: Fitting) -> str:
    if not result.zero_failure:
        return result.refused[0].reason
    return msg(
        "nothing failed, so no law can be fitted. At a constant failure rate, the mean life is above {bound} with"
        " {level}% confidence.",
        bound=quantity(result.zero_failure.mtbf, result.time_unit), level=100 * result.confidence,
    )  # fmt: skip


def _zero_failure(records: Records, plan: Plan) -> ZeroFailure:
    allowance, shape, scale = -math.log1p(-plan.confidence), plan.fixed.get("shape"), None
    if shape and (top := records.longest):
        wear = (records.lower / top) ** shape - (0 if records.entry is None else (records.entry / top) ** shape)
        with np.errstate(over="ignore"):
            scale = float(top * (records.count @ wear / allowance) ** (1 / shape))
    return ZeroFailure(records.exposure, records.exposure / allowance, scale)


def _label(figures: Figures, plan: Plan, fits: Sequence[Fit]) -> None:
    numerical = ["best", "fits", "parameters", "loglik", "aicc"]
    if fits[0].pearson:
        numerical.append("pearson")
    figures.methods |= dict.fromkeys(numerical, NUMERICAL)
    figures.tolerances |= dict.fromkeys(numerical, _TOLERANCE)
    names = {
        "likelihood-ratio": msg("likelihood-ratio"), "wald": msg("Wald"), "chi-square": msg("chi-square"),
        "small-sample": msg("small-sample (r*)"), "simulation": SIMULATED, "credible": msg("Bayesian"),
    }  # fmt: skip
    for fit in fits:
        if fit.bounds_method:
            apart = fit.bounds_method == "chi-square" and len(fits) > 1
            figures.methods["exponential_bounds" if apart else "bounds"] = names[fit.bounds_method]


def _warn(figures: Figures, records: Records, plan: Plan, best: Fit, bins_unused: bool) -> None:
    figures.warn(*best.warnings)
    if not records.first_failure:
        figures.warn(msg("Some laws are left out: {reason}", reason=zero_failure(records)))
    if bins_unused and records.right_truncation is not None:
        figures.warn(msg("There is no Pearson's test: it cannot allow for right truncation."))
    elif bins_unused:
        figures.warn(msg("There is no Pearson's test: not every record falls within one bin. Try --tests."))
    if best.pearson and best.pearson.p_value is not None:
        if min(best.pearson.expected) < _FEWEST_EXPECTED:
            figures.warn(msg("Some bins expect fewer than 5 units, so Pearson's p-values are only a guide."))
        if best.pearson.p_value < min(1 - plan.confidence, _CLEAR_REJECTION):
            figures.warn(
                msg("Pearson's test rejects even the best law (p = {p:.2g}). Try --form.", p=best.pearson.p_value)
            )
    if best.law == "normal" and (early := best.life.unreliability(0.0)) > _NOTABLE_SHARE:
        figures.warn(msg("The normal law puts {share:.2g}% of lives below zero.", share=100 * early))
    for stress in plan.stresses:
        levels = records.stresses[stress.column][records.failed]
        if not levels.min() <= stress.use <= levels.max():
            figures.warn(
                msg(
                    "Nothing was seen to fail with {name} at {use}. The prediction extrapolates, and holds only if the"
                    " mechanism of failure stays the same.",
                    name=stress.column, use=stress.use,
                )
            )  # fmt: skip


def _add_damage(figures: Figures, records: Records, plan: Plan, fits: Sequence[Fit]) -> None:
    """From the moments of a complete sample; otherwise it is the shape of the gamma law, if that was fitted."""
    gamma = next((fit for fit in fits if fit.law == "gamma" and plan.form == "plain" and not plan.fixed), None)
    if records.complete and not plan.stresses and records.units > 1:
        mean, sd = mean_and_sd(records)
        label, number = EXACT, (mean / sd) ** 2 if sd else math.inf
    elif gamma:
        label, number = NUMERICAL, gamma.parameters["shape"]
    else:
        return figures.add(None, damage_number=None)
    figures.add(label, _TOLERANCE, damage_number=number, damage_law=suggested_law(number))
    if number < BELOW_ONE and label == EXACT:
        figures.warn(msg("A damage number below 1 points to early failures or a mixed population, not to wear."))
    return None


def _add_predictions(figures: Figures, best: Fit, times: Sequence[float], percents: Sequence[float]) -> None:
    law = best.life
    figures.add(NUMERICAL, _TOLERANCE, mean=law.mean)
    if times:
        working, failed = tuple(law.reliability(times).tolist()), tuple(law.unreliability(times).tolist())
        figures.add(NUMERICAL, _TOLERANCE, reliability=working, unreliability=failed)
        figures.values["times"] = tuple(times)
        if best.bounds is not None:
            figures.bounds |= share_bounds(best, times)
    if percents:
        lives = dict(zip(percents, np.maximum(law.percent_life(percents), 0).tolist(), strict=True))
        figures.add(NUMERICAL, _TOLERANCE, percent_life=lives)
        if best.bounds is not None:
            ends = {percent: best.life_bounds(percent) for percent in lives}
            low, high = ({percent: getattr(end, side) for percent, end in ends.items()} for side in ("low", "high"))
            figures.bounds["percent_life"] = Interval(low, high)


def _add_mean_bounds(figures: Figures, best: Fit) -> None:
    if best.bounds is not None and best.life.mean < math.inf:
        figures.bounds["mean"] = best.mean_bounds()


def _advise_on_bounds(figures: Figures, records: Records, plan: Plan, best: Fit) -> None:
    if plan.method == "rank":
        from outlast.lifedata.rank_bounds import why_no_bounds

        figures.warn(*filter(None, [why_no_bounds(estimate_of(best).likelihood)]))
    rough = best.bounds and best.bounds_method in ("likelihood-ratio", "wald") and records.failures < FEW_FAILURES
    if rough and not plan.why_not_small_sample(records):
        figures.warn(
            msg(
                "With {n} {n:failure|failures}, these bounds may hold less often than their level says. outlast fit"
                " --bounds small-sample corrects them.",
                n=records.failures,
            )
        )


def _tested(
    figures: Figures, records: Records, plan: Plan, fits: Sequence[Fit], runs: int, seed: int
) -> tuple[Fit, ...]:
    if plan.stresses or plan.form == "by-mode":
        raise InputError(msg("--tests is for one law at one stress. Leave out --stress and --form by-mode."))
    tested = []
    for fit in fits:
        try:
            gap, area = bootstrap(fit.life, records, partial(plan.refit, fit.law), runs, seed)
            fit = replace(fit, kolmogorov_smirnov=gap, anderson_darling=area)
            figures.methods |= {"kolmogorov_smirnov": SIMULATED, "anderson_darling": SIMULATED}
        except NoAnswerError as error:
            names = law_title(fit.law) if records.timed and not records.truncated else "--tests"
            figures.warn(msg("No figure for {names}: {reason}", names=names, reason=error.message))
        tested.append(fit)
    return tuple(tested)
