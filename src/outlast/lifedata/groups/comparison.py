"""`fit --by` on records that have been read, and its result."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace

from outlast._base.arrays import Bools
from outlast._base.errors import LimitError, NoAnswerError
from outlast._base.messages import msg, owners_of, some
from outlast._base.results import EXACT, NUMERICAL, Figures, Result
from outlast.lifedata.factors import Category, Factor, combinations
from outlast.lifedata.fitting import Fitting
from outlast.lifedata.groups.crossing import crossing_pairs
from outlast.lifedata.groups.weibull_tests import WeibullTests, weibull_tests
from outlast.lifedata.log_rank import failures_are_ordered, log_rank
from outlast.lifedata.model_selection import Plan
from outlast.lifedata.records import Records
from outlast.lifedata.regression.design import MOST_COEFFICIENTS
from outlast.lifedata.sides import Sides
from outlast.lifedata.significance import significance
from outlast.lifedata.supported import PLAIN_RECORDS, refuse_unsupported

SUPPORTED_PLAN = frozenset(
    {"laws", "method", "form", "fixed", "bounds", "confidence", "sides", "regress", "shape_prior"}
)
"""Each group is fitted by the whole plan. These are the fields under which the tests still mean what they say."""
_TOLERANCE = 1e-8
_PLAINLY = 0.01
"""The level at which unlike shapes overrule a verdict of no difference. A laxer one would double its false alarms."""
_FEWEST_FAILURES = 10
_FEWEST_EXPECTED = 1.0
"""With fewer failures in all, or fewer expected in some group, the chi-square law is a rough guide to the statistic."""


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class GroupFitting(Fitting):
    """One group's own fit. `parameters` are the best law's; where no law could be fitted, `reason` says why."""

    parameters: Mapping[str, float] | None
    reason: str | None


@dataclass(frozen=True)
class LogRankTest:
    """`observed` are each group's failures, and `expected` those that it would have if all groups were alike."""

    statistic: float
    df: int
    p_value: float
    observed: Mapping[str, int]
    expected: Mapping[str, float]


@dataclass(frozen=True)
class GroupTests:
    """`differ` is the verdict at the confidence: by the log-rank test, or else by that of the Weibull scales. It is
    None if neither could be made, or if it shows nothing although the curves cross or the shapes plainly differ.

    In each pair of `crossing`, the first group is the more reliable early, and the second later.
    """

    differ: bool | None
    log_rank: LogRankTest | None
    weibull: WeibullTests | None
    crossing: tuple[tuple[str, str], ...]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class GroupComparison(Result):
    """A fit for each group under the column `by`, and tests of whether they differ, within any `strata`."""

    by: str
    strata: tuple[str, ...]
    units: int
    failures: int
    time_unit: str | None
    confidence: float
    sides: Sides = "both"
    """Of the groups' bounds. The tests of a difference are two-sided in any case."""
    groups: Mapping[str, GroupFitting]
    comparison: GroupTests


def compare_groups(records: Records, plan: Plan, fit: Callable[[Records], Fitting]) -> GroupComparison:
    """The first of the records' factors gives the groups, and any others the strata. `fit` fits one group."""
    refuse_unsupported(records, PLAIN_RECORDS | {"factors"}, "--by")
    refuse_unsupported(plan, SUPPORTED_PLAN, "--by")
    by, *strata = records.factors.values()
    assert isinstance(by, Category)
    if len(by.levels) > MOST_COEFFICIENTS:
        raise LimitError(
            msg(
                '"{name}" has {n} values, and at most {most} groups are compared. Choose some with --where, or give a'
                " quantity to --covariates.",
                name=by.name, n=len(by.levels), most=MOST_COEFFICIENTS,
            ),
            records.source,
        )  # fmt: skip
    records, figures = replace(records, factors={}), Figures()
    figures.warn(*records.warnings)
    parts = {level: _own(records, by.codes == code) for code, level in enumerate(by.levels)}
    groups = {level: _fitted(fit, part) for level, part in parts.items()}
    tests = GroupTests(None, None, None, ())
    if len(groups) == 1:
        figures.warn(msg('"{name}" is the same in all rows, so there is nothing to compare.', name=by.name))
    elif records.failures:
        tests = _tested(figures, records, plan, by, strata, parts)
    _gather(figures, groups, records.warnings)
    result = GroupComparison(
        by=by.name, strata=tuple(factor.name for factor in strata), units=records.units, failures=records.failures,
        time_unit=records.time_unit, confidence=plan.confidence, sides=plan.sides,
        groups=groups, comparison=tests,
        methods=figures.methods, tolerances=figures.tolerances, warnings=tuple(figures.warnings),
    )  # fmt: skip
    if not records.failures:
        reason = msg("nothing failed, so the groups cannot be compared. Each has a lower bound on its mean life.")
        raise NoAnswerError(reason, records.source, best=result)
    if not (tests.log_rank or tests.weibull) and not any(group.fits for group in groups.values()):
        reason = msg("no group could be fitted, and they cannot be compared. Join some groups, or pool them all.")
        raise NoAnswerError(reason, records.source, best=result)
    return result


def _own(records: Records, kept: Bools) -> Records:
    """A group's records as they would be read alone."""
    part = records.rows(kept)
    return part if part.entry is None or part.entry.any() else replace(part, entry=None)


def _fitted(fit: Callable[[Records], Fitting], records: Records) -> GroupFitting:
    reason = None
    try:
        found = fit(records)
    except NoAnswerError as error:
        if not isinstance(error.best, Fitting):
            raise
        found, reason = error.best, error.message
    own = {one.name: getattr(found, one.name) for one in fields(found)}
    return GroupFitting(**own, parameters=found.fits[0].parameters if found.fits else None, reason=reason)


def _gather(figures: Figures, groups: Mapping[str, GroupFitting], known: Sequence[str]) -> None:
    """The groups' own warnings, each once with the groups that it is about, and their labels."""
    about = owners_of((name, text) for name, group in groups.items() for text in group.warnings if text not in known)
    figures.warn(*(msg("{place}: {message}", place=some(names, 8), message=text) for text, names in about.items()))
    if any(group.fits for group in groups.values()):
        figures.add(NUMERICAL, _TOLERANCE, groups=groups)
    for key in "bounds", "exponential_bounds":
        if len(labels := {group.methods[key] for group in groups.values() if key in group.methods}) == 1:
            figures.methods[key] = labels.pop()


def _tested(
    figures: Figures, records: Records, plan: Plan, by: Category, strata: Sequence[Factor], parts: Mapping[str, Records]
) -> GroupTests:
    ordered = failures_are_ordered(records)
    with figures.attempt("log_rank"):
        if not ordered:
            raise NoAnswerError(
                msg("the intervals between inspections overlap, so the order of the failures is not known.")
            )
        figures.add(EXACT, log_rank=_log_rank(records, by, strata))
    with figures.attempt("weibull"):
        if strata:
            raise NoAnswerError(
                msg(
                    "they do not allow for strata. A regression does: give --covariates {names}.",
                    names=",".join(factor.name for factor in (by, *strata)),
                )
            )
        figures.add(NUMERICAL, _TOLERANCE, weibull=weibull_tests(records, by, plan.fixed.get("shape")))
    if plan.shape_prior:
        figures.warn(msg("The prior is used in each group's own fit. The tests of a difference use the records alone."))
    ranks: LogRankTest | None = figures.values["log_rank"]
    weibull: WeibullTests | None = figures.values["weibull"]
    deciding = ranks or (weibull and weibull.scales)
    if deciding and (
        records.failures < _FEWEST_FAILURES or (ranks and min(ranks.expected.values()) < _FEWEST_EXPECTED)
    ):
        figures.warn(msg("There are so few failures, in all or in some group, that the p-values are only a guide."))
    elif weibull and min(part.failures for part in parts.values()) < _FEWEST_FAILURES:
        figures.warn(msg("With under ten failures in a group, the Weibull tests find a difference too readily."))
    if ranks and ranks.df < len(parts) - 1:
        figures.warn(
            msg(
                "Some groups were never at risk at the same age as the rest, or in the same stratum. The log-rank test"
                " says nothing of how they compare."
            )
        )
    crossing = tuple(crossing_pairs(parts, records)) if ordered else ()
    if crossing:
        figures.warn(
            msg(
                "The curves cross: {pairs}. Which group is better depends on the age, and the log-rank test can miss"
                " such a difference.",
                pairs=some([msg('"{a}" is ahead early and "{b}" later', a=a, b=b) for a, b in crossing], 3),
            )
        )
    differ = deciding.p_value < significance(plan.confidence) if deciding else None
    shapes = weibull and weibull.shapes
    if not differ and (crossing or (shapes and shapes.p_value < min(significance(plan.confidence), _PLAINLY))):
        differ = None
    return GroupTests(differ, ranks, weibull, crossing)


def _log_rank(records: Records, by: Category, strata: Sequence[Factor]) -> LogRankTest:
    test = log_rank(records, by.codes, combinations(strata) if strata else None)
    if not test.df:
        raise NoAnswerError(
            msg("no two groups were at risk together at any failure, in one stratum, so nothing compares them.")
        )
    observed = dict(zip(by.levels, map(round, test.observed.tolist()), strict=True))
    expected = dict(zip(by.levels, test.expected.tolist(), strict=True))
    return LogRankTest(test.statistic, test.df, test.p_value, observed, expected)
