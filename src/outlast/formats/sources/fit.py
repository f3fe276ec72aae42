"""`life: {fit: pumps.csv}`: the law that fits the records best."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Literal

from outlast._base.arguments import Finite, Positive
from outlast._base.errors import NoAnswerError
from outlast._base.messages import msg
from outlast.formats.binding import Binder
from outlast.formats.reading import current, reading_for_model
from outlast.laws import Law


def law(
    binder: Binder,
    fit: Path,
    law: str | None = None,
    shape: Positive | None = None,
    form: Literal["plain", "shifted", "limited-failure", "two-population", "by-mode"] = "plain",
    stress: Mapping[str, Literal["arrhenius", "power", "eyring", "linear"]] | None = None,
    use: Mapping[str, Finite] | None = None,
    sheet: str | None = None,
    status_one: Literal["failed", "suspended"] | None = None,
    as_of: str | None = None,
    columns: Mapping[str, str] | None = None,
    ignore: tuple[str, ...] | None = None,
    failed_words: tuple[str, ...] | None = None,
    suspended_words: tuple[str, ...] | None = None,
    where: Mapping[str, str] | None = None,
    returns: Literal["per-period", "cumulative"] | None = None,
    returns_by: Literal["calendar", "age"] | None = None,
    return_age: Literal["interval", "period-end"] | None = None,
) -> Law:
    """Components that name the same records share one fit, and so one uncertainty."""
    from outlast.formats.fit_options import listed, plan_for
    from outlast.formats.records import read_records
    from outlast.lifedata.fitting import fit_records

    told = {"columns": columns, "ignore": ignore, "where": where, "sheet": sheet, "status_one": status_one}
    told |= {"failed_words": failed_words, "suspended_words": suspended_words}
    told |= {"returns": returns, "returns_by": returns_by, "return_age": return_age}
    key = repr(("fit", fit.resolve(), law, shape, form, stress, use, as_of, told))
    if key not in binder.memo:
        with reading_for_model(**told):
            records = read_records(fit, unit=binder.unit, stresses=list(stress or ()), as_of=as_of)
            may_be_stored = not current().requests
        plan = plan_for(records, listed(law), shape, {}, stress or {}, use, form=form)
        try:
            binder.memo[key] = fit_records(records, plan, law_only=True).law
        except NoAnswerError as error:
            if records.right_truncation is None or not may_be_stored:
                raise
            # Format 1 was released without that column, and a model that opened then must open now.
            best = fit_records(replace(records, right_truncation=None), plan, law_only=True).fits[0]
            warning = msg(
                "So that the model opens, the right truncation of its records is left out, which makes the lives too"
                " short. With it, {reason}",
                reason=error.message,
            )
            binder.memo[key] = replace(best, warnings=(warning, *best.warnings)).life
    return binder.memo[key]  # type: ignore[no-any-return]
