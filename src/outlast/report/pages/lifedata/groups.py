"""The report of `fit --by`."""

from collections.abc import Iterator, Mapping
from functools import partial

from outlast._base.messages import msg, some
from outlast._base.units import with_unit
from outlast.laws.catalogue import law_title
from outlast.lifedata.fitting import fitted_records
from outlast.lifedata.groups.comparison import GroupComparison, GroupFitting, LogRankTest
from outlast.lifedata.groups.weibull_tests import WeibullTests
from outlast.lifedata.sides import asked_for
from outlast.lifedata.significance import ChiSquareTest, significance
from outlast.report import group_plots
from outlast.report.digits import significant
from outlast.report.document import Document, Item, KeyFigure, Table, percent, time_title
from outlast.report.laws import spelled
from outlast.report.pages import page
from outlast.report.pages.lifedata.chi_square import chi_square_table, p_text
from outlast.report.pages.lifedata.fitting import bound_titles, refusals

_FEWEST_TO_PLACE = 3
"""Failures, seen or expected. Where fewer are expected, even none at all is no surprise at the 5% level."""


@page.register
def _(result: GroupComparison) -> Document:
    document = Document(msg("Comparison of groups"), result, findings=list(_findings(result)))
    document.key_figures += _key_figures(result)
    document.names = {
        "groups": msg("parameters"), "log_rank": msg("the log-rank test"), "weibull": msg("the Weibull tests"),
        "bounds": msg("bounds"), "exponential_bounds": msg("bounds of the exponential law"),
    }  # fmt: skip
    document.add(msg("The best law of each group"), _laws(result), partial(_plots, result))
    if unfitted := [(name, group.reason) for name, group in result.groups.items() if group.reason]:
        document.add(msg("Not fitted"), *refusals(unfitted))
    if predictions := list(_predictions(result)):
        document.add(msg("Lives"), *predictions)
    if tests := list(_tests(result)):
        document.add(msg("Do the groups differ?"), *tests)
    assumptions = []
    for name, group in result.groups.items():
        own = page(group)
        assumptions += own.assumptions
        in_full = len(result.groups) <= group_plots.MOST_GROUPS
        document.add(msg('Group "{name}"', name=name), partial(_details, own, in_full))
    document.assumptions += dict.fromkeys([*assumptions, *_assumptions(result)])
    return document


def _findings(result: GroupComparison) -> Iterator[str]:
    tests, level = result.comparison, significance(result.confidence)
    if verdict := _verdict(result):
        yield verdict
    if tests.differ and tests.log_rank and tests.log_rank.df == len(result.groups) - 1 and not tests.crossing:
        yield from _extremes(tests.log_rank)
    if tests.weibull:
        yield from _weibull_findings(tests.weibull, level)
    yield msg(
        "The records have {failures} {failures:failure|failures} among {units} {units:unit|units}, in {n}"
        " {n:group|groups}.",
        failures=result.failures, units=result.units, n=len(result.groups),
    )  # fmt: skip


def _deciding(result: GroupComparison) -> str | None:
    tests = result.comparison
    if tests.log_rank and result.strata:
        return msg("log-rank test stratified by {strata}, {p}", strata=result.strata, p=p_text(tests.log_rank.p_value))
    if tests.log_rank:
        return msg("log-rank test, {p}", p=p_text(tests.log_rank.p_value))
    return msg("test of Weibull scales, {p}", p=p_text(tests.weibull.scales.p_value)) if tests.weibull else None


def _verdict(result: GroupComparison) -> str | None:
    tests, test, level = result.comparison, _deciding(result), percent(1 - significance(result.confidence))
    if test is None:
        return msg("The groups could not be compared.") if len(result.groups) > 1 else None
    if tests.differ:
        return msg(
            'At {level} confidence, the lives differ by "{name}" ({test}).', level=level, name=result.by, test=test
        )
    if tests.differ is None:
        return msg(
            'No group under "{name}" is shown to be better overall ({test}), but their curves differ in shape.',
            name=result.by, test=test,
        )  # fmt: skip
    return msg(
        'At {level} confidence, the records do not show that the lives differ by "{name}" ({test}). That does not prove'
        " the groups alike.",
        level=level, name=result.by, test=test,
    )  # fmt: skip


def _extremes(test: LogRankTest) -> Iterator[str]:
    seen, expected = test.observed, test.expected
    unknown = [name for name in seen if max(seen[name], expected[name]) < _FEWEST_TO_PLACE]
    order = sorted(
        (name for name in seen if name not in unknown), key=lambda name: (seen[name] / expected[name], -expected[name])
    )
    if order and seen[best := order[0]] < expected[best] and seen[worst := order[-1]] > expected[worst]:
        yield msg(
            '"{best}" does best, with {few} {few:failure|failures} where {more} would be expected if all were alike.'
            ' "{worst}" does worst, with {many} against {fewer}.',
            best=best, few=seen[best], more=significant(expected[best]), worst=worst, many=seen[worst],
            fewer=significant(expected[worst]),
        )  # fmt: skip
    if unknown:
        yield msg(
            "Too few failures were seen or expected to rank {names}.",
            names=some([msg('"{text}"', text=name) for name in unknown], 8),
        )


def _weibull_findings(tests: WeibullTests, level: float) -> Iterator[str]:
    if tests.shapes and tests.shapes.p_value < level:
        yield msg(
            "The Weibull shapes seem to differ ({p}), so the groups may fail in different ways. The test of scales"
            " takes them as equal, and is only a guide.",
            p=p_text(tests.shapes.p_value),
        )
        return
    if tests.shapes:
        yield msg("The Weibull shapes may be the same ({p}).", p=p_text(tests.shapes.p_value))
    told = {"shape": float(f"{tests.common_shape:.3g}"), "p": p_text(tests.scales.p_value)}
    if tests.scales.p_value < level:
        yield msg("With a common Weibull shape of {shape}, the scales differ ({p}).", **told)
    else:
        yield msg("With a common Weibull shape of {shape}, the scales may be the same ({p}).", **told)


def _key_figures(result: GroupComparison) -> Iterator[KeyFigure]:
    if test := _deciding(result):
        answers = {True: msg("yes"), False: msg("not shown"), None: msg("in shape")}
        yield KeyFigure(msg("Do the groups differ?"), answers[result.comparison.differ], test)
    yield KeyFigure(msg("Groups"), len(result.groups), result.by)
    yield KeyFigure(msg("Failures"), result.failures, msg("among {n} {n:unit|units}", n=result.units))


def _laws(result: GroupComparison) -> Table:
    header = [
        result.by, msg("Units"), msg("Failures"), msg("Law"), msg("Parameters"),
        with_unit(msg("Mean life"), result.time_unit), msg("Pearson p"), msg("Kolmogorov-Smirnov p"),
        msg("Anderson-Darling p"),
    ]  # fmt: skip
    rows = []
    for name, group in result.groups.items():
        figures: list[object] = [None] * 6
        if group.fits:
            fit = group.fits[0]
            tests = [test and test.p_value for test in (fit.pearson, fit.kolmogorov_smirnov, fit.anderson_darling)]
            figures = [law_title(fit.law), msg("{names}", names=spelled(fit.parameters)), group.mean, *tests]
        rows.append((name, group.units, group.failures, *figures))
    return Table(header, rows, brief=30).without_empty_columns()


def _predictions(result: GroupComparison) -> Iterator[Table]:
    sides = result.sides
    lives: list[tuple[object, ...]] = []
    reliabilities: list[tuple[object, ...]] = []
    for name, group in result.groups.items():
        bounds = group.bounds or {}
        for i, (time, value) in enumerate(zip(group.times or (), group.reliability or (), strict=True)):
            ends = bounds.get("reliability")
            reliabilities.append((name, time, value, *asked_for([ends and ends.low[i], ends and ends.high[i]], sides)))
        for share, life in (group.percent_life or {}).items():
            ends = bounds.get("percent_life")
            lives.append((name, share, life, *asked_for([ends and ends.low[share], ends and ends.high[share]], sides)))
    titles, unit = bound_titles(result.confidence, sides), result.time_unit
    if reliabilities:
        header = [result.by, time_title(unit), msg("Reliability"), *titles]
        yield Table(header, reliabilities, brief=50).without_empty_columns()
    if lives:
        header = [result.by, msg("Still working, %"), with_unit(msg("Life"), unit), *titles]
        yield Table(header, lives, brief=50).without_empty_columns()


def _tests(result: GroupComparison) -> Iterator[Item]:
    ranks, weibull = result.comparison.log_rank, result.comparison.weibull
    tests = {
        msg("Log-rank"): ranks and ChiSquareTest(ranks.statistic, ranks.df, ranks.p_value),
        msg("Weibull shapes"): weibull and weibull.shapes,
        msg("Weibull scales, with a common shape"): weibull and weibull.scales,
    }
    if ranks or weibull:
        yield chi_square_table(msg("Test of a difference"), tests)  # type: ignore[arg-type]
    if weibull and weibull.without_shape:
        yield msg(
            "These have no finite shape, and are left out of the test of shapes: {names}.",
            names=some(weibull.without_shape),
        )
    if ranks:
        rows = [(name, observed, ranks.expected[name]) for name, observed in ranks.observed.items()]
        yield Table([result.by, msg("Failures"), msg("Expected if all are alike")], rows, brief=30)


def _plots(result: GroupComparison) -> Iterator[Item]:
    largest = sorted(result.groups, key=lambda name: -result.groups[name].units)[: group_plots.MOST_GROUPS]
    groups: Mapping[str, GroupFitting] = {name: group for name, group in result.groups.items() if name in largest}
    if len(groups) < len(result.groups):
        yield msg("The plots show the {n} groups with the most units.", n=len(groups))
    laws = {group.best for group in groups.values() if group.best}
    paper = laws.pop() if laws <= {"lognormal"} and laws else "weibull"
    caption = msg("Probability paper ({law}), with the best law of each group.", law=law_title(paper))
    drawn = {name: (fitted_records(group), group.law if group.fits else None) for name, group in groups.items()}
    if plot := group_plots.paper_plot(caption, paper, drawn):
        yield plot
    yield group_plots.survival_plot(groups)


def _details(own: Document, in_full: bool) -> Iterator[Item]:
    """One group's own report, without its headings. Unless it is `in_full`, it has only what a terminal shows."""
    yield from own.findings
    for section in own.sections:
        yield from section.in_full() if in_full else (item for item in section.items if not callable(item))


def _assumptions(result: GroupComparison) -> Iterator[str]:
    yield msg("A difference between groups may come from anything else in which they differ.")
    if result.comparison.log_rank:
        yield msg(
            "The log-rank test assumes no law. It is strongest where one group's hazard is a multiple of another's."
        )
        if not all(fitted_records(group).timed for group in result.groups.values()):
            yield msg("In that test, failures found at one inspection are tied at the middle of their interval.")
    if result.comparison.weibull:
        yield msg("The Weibull tests compare the likelihoods of plain Weibull laws, whichever law fits a group best.")
