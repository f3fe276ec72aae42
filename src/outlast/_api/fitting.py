"""Fitting records, wherever they are kept."""

import datetime as dt
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, overload

from outlast._api.fit_factors import Categories, Columns, factors_asked, regression_of
from outlast._api.fit_plans import records_and_plan
from outlast._base import units
from outlast._base.arguments import Confidence, Count, Duration, Lifetime, Percent, PositiveCount, accept
from outlast._base.provenance import keeps_inputs
from outlast.formats.fit_options import listed
from outlast.formats.records import read_records
from outlast.lifedata import nonparametric
from outlast.lifedata.fitting import Fitting, fit_records
from outlast.lifedata.groups.comparison import GroupComparison, compare_groups
from outlast.lifedata.growth import Growth, fit_growth
from outlast.lifedata.model_selection import Bounds, Form, Method
from outlast.lifedata.moments_and_regression import Regress
from outlast.lifedata.nonparametric import Survival
from outlast.lifedata.records import Records
from outlast.lifedata.regression.cox import Ties
from outlast.lifedata.regression.results import Regression
from outlast.lifedata.sides import Sides


@overload
def fit(records: Any, laws: Columns = None, *, by: str, **options: Any) -> GroupComparison: ...
@overload
def fit(records: Any, laws: Columns = None, *, covariates: Sequence[str] | str, **options: Any) -> Regression: ...
@overload
def fit(records: Any, laws: Columns = None, **options: Any) -> Fitting: ...
@keeps_inputs  # type: ignore[misc]
def fit(
    records: Any,
    laws: Sequence[str] | str | None = None,
    *,
    method: Method = "mle",
    form: Form = "plain",
    shape: float | None = None,
    shape_prior: Any = None,
    fixed: Mapping[str, float] | None = None,
    stress: Mapping[str, str] | Sequence[str] | str | None = None,
    use: Mapping[str, float | str] | float | str | None = None,
    confidence: float = 0.9,
    bounds: Bounds = "auto",
    sides: Sides = "both",
    regress: Regress | None = None,
    bins: int | Sequence[float] | str | None = None,
    times: Iterable[float | str] | float | str | None = None,
    percents: Iterable[float] | float | None = None,
    tests: bool = False,
    runs: int = 499,
    seed: int = 0,
    time_unit: str | None = None,
    as_of: str | dt.date | None = None,
    right_truncation: float | str | None = None,
    by: str | None = None,
    strata: Columns = None,
    covariates: Columns = None,
    categories: Categories = None,
    ties: Ties | None = None,
) -> Fitting | GroupComparison | Regression:
    """Fit life laws to failure records, and rank them. The result's `law` is the best.

    `records` is a file, a data frame, a mapping of columns or a list of lives. `shape` and `fixed` hold parameters at
    known values. `stress` maps a column to "arrhenius", "eyring", "power" or "linear", and `use` gives the level to
    predict at. `times` and `percents` ask for the best law's reliability and gamma-percent lives, with bounds. `tests`
    adds the Kolmogorov-Smirnov and Anderson-Darling tests, from `runs` simulated samples. `right_truncation` says that
    the records hold only the units that failed by that age; a column of that name gives each row its own. `sides` asks
    for "lower" or "upper" bounds alone, and `bounds="small-sample"` suits few failures. Rank regression is of "time" on
    probability, unless `regress` is "probability".

    The result is a `Fitting`. With `by`, a column, it is a `GroupComparison`: a fit for each group, and tests of
    whether they differ within any `strata`. With `covariates` it is a `Regression`, at the levels of `use`.
    `categories` lists covariates whose numbers are labels, or maps categories to their reference levels. `ties` is
    Cox's rule, Efron's by default.

    `shape_prior` is what is known of a Weibull shape: a 90% range `(1.5, 4)`, or a mapping such as
    `{"median": 2.5, "error_factor": 1.6}` or `{"mu": 0.9, "sigma": 0.3}`. The bounds are then credible ones.
    """
    asked = factors_asked(by, strata, covariates, categories, ties, use)
    read, plan = records_and_plan(
        records, laws, method=method, form=form, shape=shape, fixed=fixed, stress=stress, asked=asked,
        use=None if asked.covariates else use, sides=sides, regress=regress, shape_prior=shape_prior,
        confidence=confidence, bounds=bounds, time_unit=time_unit, as_of=as_of, right_truncation=right_truncation,
    )  # fmt: skip
    edges = listed(bins)
    if len(edges) == 1:
        bins = accept(edges[0], PositiveCount, "bins")
    else:
        bins = accept(edges, Sequence[Duration], "bins", read.time_unit)
    questions: dict[str, Any] = {
        "bins": bins or None,
        "times": accept(listed(times, False), Sequence[Duration], "time", read.time_unit),
        "percents": accept(listed(percents), Sequence[Percent], "percent"),
        "tests": accept(runs, PositiveCount, "runs") if tests else 0,
        "seed": accept(seed, Count, "seed"),
    }
    if asked.covariates:
        return regression_of(read, plan, asked, ties, use, questions)
    fitted: Callable[[Records], Fitting] = partial(fit_records, plan=plan, **questions)
    return compare_groups(read, plan, fitted) if asked.by else fitted(read)


@keeps_inputs
def growth(
    records: Any,
    models: Sequence[str] | str | None = None,
    *,
    target: float | str | None = None,
    gaps: bool = False,
    confidence: float = 0.9,
    time_unit: str | None = None,
    as_of: str | dt.date | None = None,
) -> Growth:
    """Fit models of reliability growth to one system's cumulative failure times, and test for a trend.

    A last suspended row ends the observation. With `gaps`, the times are those between failures. `target` is an MTBF
    for which each model gives the testing still needed.
    """
    unit = time_unit and units.time_unit(time_unit)
    read = read_records(records, unit=unit, as_of=as_of, history=True, gaps=gaps)
    goal = None if target is None else accept(target, Lifetime, "target", read.time_unit)
    return fit_growth(read, listed(models), accept(confidence, Confidence, "confidence"), goal, gaps)


@keeps_inputs
def survival(
    records: Any, *, confidence: float = 0.9, time_unit: str | None = None, as_of: str | dt.date | None = None
) -> Survival:
    """The reliability with no law assumed: Kaplan-Meier's, or Turnbull's for inspections and right truncation."""
    read = read_records(records, unit=time_unit and units.time_unit(time_unit), as_of=as_of)
    return nonparametric.survival(read, accept(confidence, Confidence, "confidence"))
