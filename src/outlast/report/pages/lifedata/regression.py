"""The report of `fit --covariates`."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

from outlast._base.messages import msg, some
from outlast._base.units import quantity
from outlast.laws.catalogue import law_title
from outlast.lifedata.factors import Measure
from outlast.lifedata.fitting import FEW_FAILURES
from outlast.lifedata.regression.cautions import levels_in_words, plainly_failed
from outlast.lifedata.regression.design import INTERCEPT
from outlast.lifedata.regression.effects import ratio
from outlast.lifedata.regression.residuals import records_at_use
from outlast.lifedata.regression.results import (
    Covariate,
    CoxRegression,
    Effects,
    Ends,
    LifeRegression,
    Regression,
    regressed_records,
)
from outlast.lifedata.sides import asked_for
from outlast.lifedata.significance import significance
from outlast.report import group_plots
from outlast.report.digits import supported, supported_bounds
from outlast.report.document import Document, Item, KeyFigure, Table, percent
from outlast.report.laws import parameter_title, spelled
from outlast.report.pages import page
from outlast.report.pages.lifedata.chi_square import chi_square_table, p_text
from outlast.report.pages.lifedata.fitting import (
    bound_titles,
    bounds_assumption,
    bounds_note,
    prediction_tables,
    refusals,
)

_MOST_TOLD = 8
"""Effects that get a sentence."""
_WIDEST_STEP = 1.5
"""In the log of a ratio that a sentence gives."""


@page.register
def _(result: Regression) -> Document:
    document = Document(msg("Regression of lives"), result, findings=list(_findings(result)))
    document.key_figures += _key_figures(result)
    document.names = {
        "regression": msg("the regression of life"), "cox": msg("Cox's model"), "bounds": msg("bounds"),
        "parameters": msg("the law at the chosen levels"), "mean": msg("mean life"), "reliability": msg("reliability"),
        "unreliability": msg("unreliability"), "percent_life": msg("percent lives"),
    }  # fmt: skip
    if life := result.regression:
        document.add(msg("Regression of life: {law}", law=law_title(life.law)), *_life_tables(result, life))
    if result.parameters:
        document.add(msg("At {levels}", levels=_levels(result)), *_predictions(result), partial(_plots, result))
    if cox := result.cox:
        document.add(msg("Cox's proportional hazards"), *_cox_tables(result, cox))
    document.assumptions += _assumptions(result)
    return document


def _levels(result: Regression) -> str:
    return levels_in_words(result.use)


def _findings(result: Regression) -> Iterator[str]:
    life, cox = result.regression, result.cox
    model = life or cox
    assert model
    yield from _verdicts(model, result.confidence)
    if life:
        yield from _effects(result, life, msg("the life"))
        if cox:
            yield from _other_verdicts(result, life, cox)
        yield _law(life)
    elif cox:
        yield from _effects(result, cox, msg("the hazard"))
    if figure := _life_of_most(result):
        yield msg(
            "At {levels}, {share} of units last {life} or more ({bounds}). --use sets other levels.",
            levels=_levels(result), share=percent(0.9), life=figure[0], bounds=figure[1],
        )  # fmt: skip
    yield msg(
        "It rests on {failures} {failures:failure|failures} among {units} {units:unit|units}.",
        failures=result.failures, units=result.units,
    )  # fmt: skip


def _other_verdicts(result: Regression, life: LifeRegression, cox: CoxRegression) -> Iterator[str]:
    level = significance(result.confidence)
    for name, own in life.terms.items():
        if own and (other := cox.terms[name]) and (own.p_value < level) != (other.p_value < level):
            yield msg(
                "For {name}, Cox's model, which assumes no law, has {other} against {own} here. Only one of them is"
                " under {level}.",
                name=name, other=p_text(other.p_value, level), own=p_text(own.p_value, level), level=round(level, 12),
            )  # fmt: skip


def _law(life: LifeRegression) -> str:
    told = {"law": law_title(life.law), "parameters": _spelled(life)}
    if misfits := plainly_failed(life.common_shape):
        return msg(
            "The law is {law}, with {parameters} taken for all levels. The records speak against that for {names}, so"
            " the lives below may be far off.",
            names=some(misfits), **told,
        )  # fmt: skip
    return msg("The law is {law}, with {parameters} at all levels.", **told)


def _spread(life: LifeRegression) -> tuple[str, float, Ends | None]:
    """The law's other parameter, with its bounds unless it is known."""
    return ("sigma", life.sigma, life.sigma_bounds) if life.shape is None else ("shape", life.shape, life.shape_bounds)


def _spelled(life: LifeRegression) -> list[str]:
    name, value, ends = _spread(life)
    return spelled({name: supported(value, *ends) if ends else value})


def _matters(model: Effects, name: str, result: Regression) -> bool:
    test = model.terms[name]
    return test is not None and test.p_value < significance(result.confidence)


def _verdicts(model: Effects, confidence: float) -> Iterator[str]:
    shown, unshown = list[str](), list[str]()
    for name, test in model.terms.items():
        if test:
            told = msg("{law} ({parameters})", law=name, parameters=p_text(test.p_value, significance(confidence)))
            (shown if test.p_value < significance(confidence) else unshown).append(told)
    level = percent(1 - significance(confidence))
    if shown:
        yield msg("At {level} confidence, the life depends on {names}.", level=level, names=some(shown, _MOST_TOLD))
    if unshown:
        yield msg(
            "At {level} confidence, the records do not show an effect of {names}. That does not prove that there is"
            " none.",
            level=level, names=some(unshown, _MOST_TOLD),
        )  # fmt: skip
    if not shown and len(model.terms) > 1 and model.overall and model.overall.p_value < significance(confidence):
        yield msg("Taken together, the covariates do matter ({p}).", p=p_text(model.overall.p_value))


def _effects(result: Regression, model: Effects, what: str) -> Iterator[str]:
    """`what` is the thing whose log the model's coefficients are of."""
    told: list[str] = []
    for name, factor in regressed_records(result).factors.items():
        if isinstance(factor, Measure) and (ends := model.bounds[name]) and math.isfinite(model.coefficients[name]):
            step = _step(factor, model.coefficients[name], ends)
            told.append(
                msg(
                    "For each rise of {step} in {name}, {what} is multiplied by {ratio} ({bounds}).",
                    step=step, name=name, what=what, **_ratio(result, model.coefficients[name], ends, step),
                )
            )  # fmt: skip
    categories = [one for one in result.covariates if one.levels]
    for one in categories:
        for name in _coefficients_of(one):
            if (ends := model.bounds[name]) and any(map(math.isfinite, ends)):
                words = {"name": name, "reference": f"{one.name}={one.reference}", "what": what}
                told.append(_against_the_reference(result, model.coefficients[name], ends, words))
    if len(told) <= _MOST_TOLD:
        yield from told
        yield from _where_bounds_and_tests_part(result, model)
    if references := [f"{one.name}={one.reference}" for one in categories]:
        yield msg("Each level is compared with its reference: {names}.", names=references)


def _coefficients_of(covariate: Covariate) -> list[str]:
    if covariate.levels is None:
        return [covariate.name]
    return [f"{covariate.name}={level}" for level in covariate.levels if level != covariate.reference]


def _against_the_reference(result: Regression, coefficient: float, ends: Ends, words: Mapping[str, str]) -> str:
    if math.isfinite(coefficient):
        return msg(
            "With {name}, {what} is {ratio} times that with {reference} ({bounds}).",
            **words, **_ratio(result, coefficient, ends, 1.0),
        )  # fmt: skip
    end, level = ratio(ends[coefficient < 0]), percent(result.confidence)
    low, high = supported_bounds(end, 2 * end, target=1.0)[0], supported_bounds(end / 2, end, target=1.0)[1]
    if coefficient > 0:
        return msg(
            "With {name}, {what} is at least {ratio} times that with {reference} (lower {level} bound). The records set"
            " no upper one.",
            **words, ratio=low, level=level,
        )  # fmt: skip
    return msg(
        "With {name}, {what} is at most {ratio} times that with {reference} (upper {level} bound). The records set no"
        " lower one.",
        **words, ratio=high, level=level,
    )  # fmt: skip


def _where_bounds_and_tests_part(result: Regression, model: Effects) -> Iterator[str]:
    for one in result.covariates:
        test, names = model.terms[one.name], _coefficients_of(one)
        clear = [name for name in names if (ends := model.bounds[name]) and (ends[0] > 0 or ends[1] < 0)]
        if test and clear and not _matters(model, one.name, result):
            told = {
                "own": percent(result.confidence), "names": some(clear), "name": one.name, "p": p_text(test.p_value),
                "level": percent(1 - significance(result.confidence)),
            }  # fmt: skip
            yield (
                msg(
                    "The {own} bounds for {names} leave out 1, but the test of {name} asks for {level} confidence"
                    " ({p}). So its effect is suggested, and not shown.",
                    **told,
                )
                if len(names) == 1
                else msg(
                    "The {own} bounds for {names} leave out 1, but the test of {name} asks for {level} confidence, over"
                    " all its levels at once ({p}). So its effect is suggested, and not shown.",
                    **told,
                )
            )


def _step(factor: Measure, coefficient: float, ends: Ends) -> float:
    """A power of ten that lies within the range of the records, and changes the ratio by a readable amount."""
    reach = max(abs(x) for x in (*ends, coefficient) if math.isfinite(x))
    step = min(float(factor.values.max() - factor.values.min()), _WIDEST_STEP / reach if reach else math.inf)
    return float(10.0 ** math.floor(math.log10(step) + 1e-9))


def _ratio(result: Regression, coefficient: float, ends: Ends, step: float) -> dict[str, object]:
    value, low, high = (ratio(step * x) for x in (coefficient, *ends))
    note = bounds_note(value, low, high, result.confidence, result.sides, target=1.0)
    return {"ratio": supported(value, low, high), "bounds": note}


def _life_of_most(result: Regression) -> tuple[str, str] | None:
    """The age that 90% of units reach, and its bounds, in words."""
    life = (result.percent_life or {}).get(90, 0)
    if not (result.bounds and 0 < life < math.inf):
        return None
    low, high = result.bounds["percent_life"].low[90], result.bounds["percent_life"].high[90]
    rounded = quantity(supported(life, low, high), result.time_unit)
    return rounded, bounds_note(life, low, high, result.confidence, result.sides)


def _key_figures(result: Regression) -> Iterator[KeyFigure]:
    if life := result.regression:
        yield KeyFigure(msg("Law"), law_title(life.law), msg("{names}", names=_spelled(life)))
    if model := result.regression or result.cox:
        shown = [name for name in model.terms if _matters(model, name, result)]
        yield KeyFigure(msg("Life depends on"), some(shown, 3) if shown else msg("not shown"))
    if figure := _life_of_most(result):
        note = msg("{law} ({parameters})", law=figure[1], parameters=_levels(result))
        yield KeyFigure(msg("Life that {share} reach", share=percent(0.9)), figure[0], note)
    yield KeyFigure(msg("Failures"), result.failures, msg("among {n} {n:unit|units}", n=result.units))


def _ends(result: Regression, ends: Ends | None) -> list[float | None]:
    return asked_for(ends or (None, None), result.sides)


def _coefficients(result: Regression, model: Effects, caption: str) -> Table:
    rows = [
        (
            msg("intercept") if name == INTERCEPT else name,
            value,
            model.standard_errors[name],
            *_ends(result, model.bounds[name]),
        )
        for name, value in model.coefficients.items()
    ]
    titles = bound_titles(result.confidence, result.sides)
    return Table(
        [msg("Term of the model"), msg("Estimate"), msg("Standard error"), *titles], rows, caption=caption, brief=30
    )


def _ratios(result: Regression, title: str, ratios: Mapping[str, float], bounds: Mapping[str, Ends | None]) -> Table:
    rows = [(name, value, *_ends(result, bounds[name])) for name, value in ratios.items()]
    header = [msg("Term of the model"), title, *bound_titles(result.confidence, result.sides)]
    return Table(header, rows, caption=msg("For one more of a number, or for a level against its reference"), brief=30)


def _tests(model: Effects) -> Table:
    tests = dict(model.terms)
    if len(tests) > 1:
        tests[msg("all together")] = model.overall
    return chi_square_table(msg("Covariate"), tests, msg("The test of each covariate, with the others kept"))


def _life_tables(result: Regression, life: LifeRegression) -> Iterator[Item]:
    table, (name, value, ends) = _coefficients(result, life, msg("Coefficients of ln scale")), _spread(life)
    yield replace(table, rows=[*table.rows, (parameter_title(name), value, None, *_ends(result, ends))])
    yield _ratios(result, msg("Life ratio"), life.life_ratios, life.life_ratio_bounds)
    if life.hazard_ratios and life.hazard_ratio_bounds:
        yield replace(_ratios(result, msg("Hazard ratio"), life.hazard_ratios, life.hazard_ratio_bounds), brief=0)
    yield _tests(life)
    if life.common_shape:
        caption = msg("Does the shape differ by level?") if life.shape else msg("Does sigma differ by level?")
        table = chi_square_table(msg("Covariate"), life.common_shape, caption)
        yield table if plainly_failed(life.common_shape) else replace(table, brief=0)
    rows = [
        (law_title(one.law), one.loglik, life.loglik_null if one.law == life.law else None, one.aicc)
        for one in life.laws
        if not one.reason
    ]
    yield Table([msg("Law"), msg("Log-likelihood"), msg("Without covariates"), "AICc"], rows)
    yield from refusals((law_title(one.law), one.reason) for one in life.laws if one.reason)


def _cox_tables(result: Regression, cox: CoxRegression) -> Iterator[Item]:
    yield _coefficients(result, cox, msg("Coefficients of ln hazard"))
    yield _ratios(result, msg("Hazard ratio"), cox.hazard_ratios or {}, cox.hazard_ratio_bounds or {})
    yield _tests(cox)
    if cox.proportionality:
        table = chi_square_table(msg("Covariate"), cox.proportionality, msg("Does the hazard ratio change with age?"))
        yield table if plainly_failed(cox.proportionality) else replace(table, brief=0)
    ties = {"efron": msg("Efron"), "breslow": msg("Breslow")}[cox.ties]
    header = [msg("Rule for ties"), msg("Log partial likelihood"), msg("Without covariates")]
    yield Table(header, [(ties, cox.loglik, cox.loglik_null)])


def _predictions(result: Regression) -> Iterator[Item]:
    rows = [(parameter_title(name), value) for name, value in (result.parameters or {}).items()]
    yield Table([msg("Parameter"), msg("Estimate")], rows)
    yield from (replace(table, brief=50) for table in prediction_tables(result))


def _plots(result: Regression) -> Iterator[Item]:
    caption = msg(
        "Probability paper, with every record carried to these levels. A bend in the points speaks against the model."
    )
    assert result.regression
    drawn = records_at_use(result), result.law
    if plot := group_plots.paper_plot(caption, result.regression.law, {msg("records"): drawn}):
        yield plot


def _assumptions(result: Regression) -> Iterator[str]:
    yield msg(
        "Units are independent, their covariates never change, and none was suspended for looking likely to fail."
    )
    yield msg("The effects multiply one another, and each rise of a number by the same step has the same effect.")
    yield msg("An effect may come from anything else that goes with the covariate and is not in the model.")
    if result.regression:
        yield msg("The regression of life is fitted by maximum likelihood, with one shape at all levels.")
    if result.cox:
        yield msg("Cox's model assumes no law, but takes each hazard ratio as the same at all ages.")
    yield bounds_assumption(result.sides)
    if result.failures < FEW_FAILURES:
        yield msg("With so few failures, bounds hold somewhat less often than their level says.")
