"""The arguments of `fit` that compare groups or regress on covariates: which go together, and what they ask for."""

from collections.abc import Mapping, Sequence
from typing import Any

from outlast._base.arguments import accept
from outlast._base.errors import InputError
from outlast._base.messages import msg
from outlast.formats.fit_options import listed
from outlast.formats.records.factors import Asked
from outlast.lifedata.model_selection import Plan
from outlast.lifedata.records import Records
from outlast.lifedata.regression.cox import Ties
from outlast.lifedata.regression.regressing import regress
from outlast.lifedata.regression.results import Regression
from outlast.lifedata.supported import not_together

Columns = Sequence[str] | str | None
Categories = Mapping[str, Any] | Sequence[str] | str | None
_FOR_REGRESSION = frozenset({"times", "percents"})
"""What a regression answers, of all that may be asked of a fit."""


def factors_asked(
    by: str | None, strata: Columns, covariates: Columns, categories: Categories, ties: str | None, use: Any
) -> Asked:
    if by is not None and not (isinstance(by, str) and by.strip()):
        raise InputError(msg("it takes the header of one column."), "--by")
    asked = Asked(by, _headers(strata, "--strata"), _headers(covariates, "--covariates"), _categories(categories))
    if asked.covariates and (asked.by or asked.strata):
        raise not_together("--covariates", "--by" if asked.by else "--strata")
    if asked.by and use not in (None, {}):
        raise not_together("--by", "--use")
    needs = (
        ("--strata", asked.strata, "--by", asked.by),
        ("--category", asked.categories, "--covariates", asked.covariates),
        ("--ties", ties, "--covariates", asked.covariates),
    )
    for flag, given, other, there in needs:
        if given and not there:
            raise InputError(msg("{flag} is for {other}. Give both, or neither.", flag=flag, other=other))
    return asked


def _headers(given: Columns, flag: str) -> list[str]:
    texts = [str(text) for text in listed(given, commas=False)]
    if texts and not (found := [header for text in texts for header in listed(text)]):
        raise InputError(msg("it names no column. Give their headers, or leave it out."), flag)
    return found if texts else []


def _categories(given: Categories) -> dict[str, str | None]:
    """Each column, with its reference level if one is given."""
    if isinstance(given, Mapping):
        return {str(name): None if level is None else str(level) for name, level in given.items()}
    found: dict[str, str | None] = {}
    for text in listed(given, commas=False):
        name, mark, level = map(str.strip, str(text).partition("="))
        if not name or (mark and not level) or name in found:
            raise InputError(msg('"{text}" cannot be used. Write it once, like {example}.', text=text, example="lot=7"))
        found[name] = level or None
    return found


def regression_of(
    records: Records, plan: Plan, asked: Asked, ties: str | None, use: Any, questions: Mapping[str, Any]
) -> Regression:
    """`questions` are the keywords that `fit_records` would get. Each is empty, 0 or None unless it was asked."""
    for name, value in questions.items():
        if value and name not in _FOR_REGRESSION:
            raise not_together("--covariates", "--" + name.replace("_", "-"))
    rule = accept("efron" if ties is None else ties, Ties, "ties")
    wanted = {name: questions[name] for name in _FOR_REGRESSION}
    return regress(records, plan, references=asked.categories, ties=rule, use=use, **wanted)
